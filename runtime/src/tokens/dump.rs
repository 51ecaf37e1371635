//! The keys and values in the dump of a value: JSON, YAML, Perl, PHP, Python, Ruby, Rust or Java,
//! a query string, a header or a command line. The text may start anywhere, even inside a string.

use std::ops::Range;

/// So much of a line before a key is looked at.
const LONGEST_HEAD: usize = 512;
/// A structure is searched for so many bytes.
const LONGEST_STRUCTURE: usize = 8192;
/// The name of a type ends this soon.
const LONGEST_TYPE: usize = 80;

const QUOTES: [char; 3] = ['"', '\'', '`'];
const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// What stands between a key and its value, and so how far a value without quotes goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    /// `key=value`: to the next space or parameter.
    Word,
    /// `key: value`, `key = value` or `key => value`: to the end of the line.
    Line,
    /// `"key": value`, where white space does not count: to the next comma or bracket.
    Member,
}

/// A key, with the text around it.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    /// Without its quotes.
    pub name: &'a str,
    /// All that stands before it.
    pub before: &'a str,
}

fn is_key_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.')
}

fn key_length(text: &str) -> usize {
    text.bytes().take_while(|byte| is_key_byte(*byte)).count()
}

fn first_line(text: &str) -> &str {
    &text[..text.find(LINE_ENDS).unwrap_or(text.len())]
}

fn start_of(text: &str, most: usize) -> &str {
    &text[..text.floor_char_boundary(most)]
}

/// PHP says after a property's name that it is protected, or to which class it is private.
fn without_visibility(rest: &str) -> &str {
    let Some(words) = rest.strip_prefix(':') else { return rest };
    let is_inside = |byte: &u8| is_key_byte(*byte) || b":\"\\".contains(byte);
    let (visibility, after) = rest.split_at(1 + words.bytes().take_while(is_inside).count());
    if visibility.ends_with(":private") || visibility == ":protected" { after } else { rest }
}

impl<'a> Key<'a> {
    /// What stands before it on its line.
    pub fn head(self) -> &'a str {
        let near = &self.before
            [self.before.floor_char_boundary(self.before.len().saturating_sub(LONGEST_HEAD))..];
        near.rsplit(LINE_ENDS).next().unwrap_or_default()
    }

    /// Its link, and what follows that.
    fn link(self, after: &'a str) -> Option<(Link, &'a str)> {
        let unquoted = after.strip_prefix(QUOTES);
        let rest = unquoted.unwrap_or(after);
        if let Some(serialized) = rest.strip_prefix(";s:") {
            return Some((Link::Member, serialized.split_once(':')?.1));
        }
        // A pair, or an option among a command's arguments.
        if unquoted.is_some()
            && rest.starts_with(',')
            && (self.before.trim_end_matches(QUOTES).ends_with(['(', '['])
                || self.name.starts_with("--"))
        {
            return Some((Link::Member, &rest[1..]));
        }
        // A call in a stack trace.
        if let Some(argument) =
            after.strip_prefix('(').filter(|argument| argument.starts_with(QUOTES))
        {
            return self
                .name
                .rsplit('.')
                .next()?
                .starts_with("set")
                .then_some((Link::Member, argument));
        }
        if self.name.starts_with("--") && after.starts_with(' ') && !after.starts_with(" -") {
            return Some((Link::Word, &after[1..]));
        }
        let rest = without_visibility(rest);
        let rest = rest.strip_prefix([']', '}']).unwrap_or(rest);
        let sign = if unquoted.is_some() {
            rest.trim_ascii_start()
        } else {
            rest.trim_start_matches(BLANKS)
        };
        let value = ["=>", ":=", "=", ":"].iter().find_map(|link| sign.strip_prefix(link))?;
        let is_spaced =
            sign.len() < rest.len() || value.is_empty() || value.starts_with(char::is_whitespace);
        let is_markup = self.before.ends_with("xmlns:")
            || self.before.ends_with('<')
            || self.before.ends_with("</");
        match sign.as_bytes() {
            _ if is_markup => None,
            [b':', b':', ..] => None,
            [b':', ..] | [b'=', b'>', ..] if unquoted.is_some() => Some((Link::Member, value)),
            [b'=', b'>', ..] => Some((Link::Line, value)),
            _ if is_spaced => Some((Link::Line, value)),
            _ => Some((Link::Word, value)),
        }
    }
}

/// The values whose keys are `wanted`, without their quotes. Of a structure, it is each value in it.
pub fn values(text: &str, wanted: impl Fn(Key<'_>) -> bool) -> Vec<Range<usize>> {
    let mut search = Search { text, found: Vec::new() };
    let mut at = 0;
    while let Some(skipped) = text.as_bytes()[at..].iter().position(|byte| is_key_byte(*byte)) {
        let start = at + skipped;
        at = start + key_length(&text[start..]);
        let key = Key { name: &text[start..at], before: &text[..start] };
        let Some((link, rest)) =
            key.link(start_of(&text[at..], LONGEST_HEAD)).filter(|_| wanted(key))
        else {
            continue;
        };
        let value_at = at + start_of(&text[at..], LONGEST_HEAD).len() - rest.len();
        // In `loginSec:pw`, the key is the second word.
        let next = Key { name: &rest[..key_length(rest)], before: &text[..value_at] };
        if !(text[..value_at].ends_with(':')
            && next.link(&rest[next.name.len()..]).is_some()
            && wanted(next))
        {
            at = search.value(key, link, value_at).max(value_at);
        }
    }
    search.found
}

struct Search<'a> {
    text: &'a str,
    found: Vec<Range<usize>>,
}

/// The length of the string that `text` starts with, less its quotes. One that is never closed
/// ends with its line.
fn quoted_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while let Some(byte) = bytes.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
        let next = bytes.get(at + 1);
        if *byte == b'\\' || (*byte == bytes[0] && next == Some(byte) && at > 1) {
            at += 1;
        } else if *byte == bytes[0] && (at == 1 || !next.is_some_and(u8::is_ascii_alphanumeric)) {
            break;
        }
        at += 1;
    }
    text.floor_char_boundary(at) - 1
}

/// `value` without the type that some languages write before a string or a structure.
fn without_type(value: &str) -> &str {
    let near = start_of(value, LONGEST_TYPE);
    let name = &near[..near.bytes().take_while(u8::is_ascii_alphabetic).count()];
    let after = &near[name.len()..];
    let is_counted =
        after.strip_prefix('(').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
    let is_type = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    let skipped = match name {
        "u" | "b" | "r" if after.starts_with(QUOTES) => Some(1),
        "string" if is_counted => near.find('"'),
        "array" | "object" if is_counted => near.find('{'),
        "Array" | "array" | "stdClass" | "bless" | "dict" => near.find('('),
        _ if is_type && (after.starts_with('(') || after.starts_with(" {")) => {
            near.find(['(', '{'])
        }
        _ => None,
    };
    &value[skipped.unwrap_or(0)..]
}

/// Whether a bracket opens a structure, and is not just the start of a password.
fn is_structure(value: &str) -> bool {
    let Some(inside) = value.strip_prefix(['{', '[', '(']) else { return false };
    let inside = inside.strip_prefix([':', '\\']).unwrap_or(inside);
    let after_word = &inside[key_length(inside)..];
    inside.starts_with(|next: char| next.is_whitespace() || "\"'{[(}])".contains(next))
        || (after_word.len() < inside.len()
            && ["=", ": ", "(", " {", " =>"].iter().any(|link| after_word.starts_with(link)))
}

/// Whether `rest` starts with the quote that closes a string of JSON, or a field of CSV.
fn closes_string(rest: &str) -> bool {
    rest.strip_prefix('"').is_some_and(|after| {
        after.is_empty()
            || after.starts_with(['}', ']', '\n', '\r'])
            || after.starts_with(",\"")
            || after.starts_with(", \"")
    })
}

/// Whether a value is only the rest of a link, or a quote, that is escaped. It is found unescaped.
fn starts_with_escaped_syntax(value: &str) -> bool {
    let escaped = Some(start_of(value, LONGEST_TYPE)).filter(|value| value.starts_with('\\'));
    let escaped = escaped.map(|value| value.trim_start_matches('\\')).unwrap_or_default();
    let reference = value.strip_prefix('&').or(escaped.strip_prefix("u0026")).unwrap_or_default();
    let reference = reference.strip_prefix("amp;").unwrap_or(reference);
    ["\"", "'", "u003e", "u0027", "u0022"].iter().any(|escape| escaped.starts_with(escape))
        || ["gt;", "quot;", "apos;", "#34;", "#39;", "#039;", "#x27;"]
            .iter()
            .any(|name| reference.starts_with(name))
}

/// Whether `rest` starts with `separator`, a key and `=`.
fn starts_parameter(rest: &str, separator: &str) -> bool {
    rest.strip_prefix(separator).is_some_and(|after| {
        let after = start_of(after, LONGEST_TYPE);
        key_length(after) > 0 && after[key_length(after)..].starts_with(['=', '[', '%'])
    })
}

/// The length of a value without quotes.
fn bare_length(value: &str, link: Link, head: &str) -> usize {
    let is_in_string = head.contains('"');
    // Java prints an object as `Login(user=a, password=two words)`.
    let is_in_list = head.ends_with(", ") || head.ends_with(['(', '{', '[']);
    let is_in_brackets = head.matches(['(', '{']).count() > head.matches([')', '}']).count();
    let ends_at = |at: usize, letter: char| {
        let rest = &value[at..];
        match letter {
            '\n' | '\r' => true,
            '#' => rest.starts_with("#012") || rest.starts_with("#015"),
            '\\' => is_in_string && (rest.starts_with("\\n") || rest.starts_with("\\r")),
            '"' => is_in_string && closes_string(rest) && !value[..at].ends_with('\\'),
            ',' | '}' | ']' if link == Link::Member => true,
            ')' | '}' => link == Link::Word && is_in_brackets && rest[1..].starts_with(LINE_ENDS),
            ',' => link == Link::Word && starts_parameter(rest, ", "),
            '&' => {
                link == Link::Word
                    && (starts_parameter(rest, "&") || starts_parameter(rest, "&amp;"))
            }
            '<' => rest.starts_with("</"),
            ' ' | '\t' => link == Link::Word && !is_in_list,
            _ => false,
        }
    };
    value
        .char_indices()
        .find(|(at, letter)| ends_at(*at, *letter))
        .map_or(value.len(), |(at, _)| at)
}

impl Search<'_> {
    /// Where a suffix of the text starts.
    fn offset(&self, rest: &str) -> usize {
        self.text.len() - rest.len()
    }

    /// Finds the value that follows a link, and returns where it ends.
    fn value(&mut self, key: Key<'_>, link: Link, at: usize) -> usize {
        let rest = &self.text[at..];
        let may_break_line = link == Link::Member || self.text[..at].ends_with("]=>");
        let written =
            if may_break_line { rest.trim_ascii_start() } else { rest.trim_start_matches(BLANKS) };
        let value = without_type(written);
        let start = self.offset(value);
        if starts_with_escaped_syntax(value) || (link != Link::Member && closes_string(value)) {
            return start;
        }
        if value.starts_with(QUOTES) {
            // PHP does not escape a quote in a string, and says how long it is.
            let stated = written
                .strip_prefix("string(")
                .and_then(|rest| start_of(rest, 8).split_once(')')?.0.parse().ok());
            let stated = stated.filter(|length| {
                value[1..].get(*length..).is_some_and(|rest| rest.starts_with('"'))
            });
            return self.add(start + 1, stated.unwrap_or_else(|| quoted_length(value)));
        }
        if is_structure(value) {
            let count = self.found.len();
            let end = self.structure(start);
            if self.found.len() > count || link == Link::Member {
                return end;
            }
        }
        let length = bare_length(written, link, key.head());
        match written[..length].trim_ascii_end() {
            "" | "|" | "|-" | "|+" | ">" | ">-" if link == Link::Line => {
                self.block(key, self.offset(written) + length)
            }
            _ => self.bare(self.offset(written), length),
        }
    }

    fn add(&mut self, start: usize, length: usize) -> usize {
        self.found.push(start..start + length);
        start + length
    }

    fn bare(&mut self, start: usize, length: usize) -> usize {
        let word = self.text[start..start + length].trim_ascii_end().trim_end_matches([',', ';']);
        let absent = [
            "", "null", "NULL", "None", "nil", "undef", "true", "false", "True", "False", "~",
            "{}", "[]",
        ];
        if absent.contains(&word) { start + length } else { self.add(start, length) }
    }

    /// Finds the values between a bracket and its partner.
    fn structure(&mut self, start: usize) -> usize {
        let limit = self.text.floor_char_boundary(start + LONGEST_STRUCTURE);
        let mut depth = 0;
        let mut at = start;
        let mut is_public = false;
        while let Some(letter) = self.text.get(at..limit).and_then(|rest| rest.chars().next()) {
            let rest = &self.text[at..limit];
            let mut length = letter.len_utf8();
            match letter {
                '{' | '[' | '(' => depth += 1,
                '}' | ']' | ')' if depth == 1 => return at + 1,
                '}' | ']' | ')' => depth -= 1,
                '\\' if rest[1..].starts_with(QUOTES) => return at,
                '"' | '\'' => {
                    let inside = quoted_length(rest);
                    let after = rest.get(inside + 2..).unwrap_or_default();
                    let is_key = [":", "=>", "]=>"]
                        .iter()
                        .any(|link| after.trim_ascii_start().starts_with(link));
                    if !is_key && !is_public {
                        self.add(at + 1, inside);
                    }
                    is_public = is_key && matches!(&rest[1..=inside], "roid" | "namespace");
                    length = rest.ceil_char_boundary(inside + 2);
                }
                ':' | '=' | '>'
                    if !rest[1..].starts_with('>')
                        && (letter != ':'
                            || rest[1..].starts_with(' ')
                            || self.text[..at].ends_with('"')) =>
                {
                    let value = without_type(rest[1..].trim_start_matches(BLANKS));
                    length = rest.len() - value.len();
                    if !value.starts_with(|next| "\"'{[(\\".contains(next)) {
                        let line = first_line(value);
                        let bare = line
                            .find([',', '}'])
                            .unwrap_or_else(|| line.trim_end_matches([')', ']']).len());
                        length = self.bare(at + length, bare) - at;
                    }
                }
                _ => {}
            }
            at += length;
        }
        limit
    }

    /// Finds the values on the lines that are indented below a key, as in YAML.
    fn block(&mut self, key: Key<'_>, key_line_end: usize) -> usize {
        let head = key.head();
        let margin = head.trim_end_matches([' ', '-', ':']).len()..head.len() + 1;
        let mut end = key_line_end;
        loop {
            let rest = &self.text[end..];
            let Some(next) = rest.strip_prefix("\r\n").or(rest.strip_prefix(LINE_ENDS)) else {
                return end;
            };
            let line = first_line(next);
            let is_margin =
                |indent: &str| indent.ends_with("  ") || indent.trim_start_matches(' ').is_empty();
            // The items of a list need no indentation.
            let is_item = line.get(margin.start..).is_some_and(|rest| {
                rest.trim_start_matches(' ').starts_with("- ")
                    && line.get(head.len()..margin.end) == Some("-")
            });
            if !is_item && !line.get(margin.clone()).is_some_and(is_margin) {
                return end;
            }
            let content = line[margin.end..].trim_start_matches(' ');
            let after_key = content[key_length(content)..]
                .strip_prefix(':')
                .filter(|rest| rest.is_empty() || rest.starts_with(' '));
            let value = after_key.unwrap_or(content).trim_start_matches(' ');
            end = self.offset(next) + line.len();
            if value.len() > 2 && value.starts_with(QUOTES) && value.ends_with(&value[..1]) {
                self.add(end - value.len() + 1, value.len() - 2);
            } else {
                self.bare(end - value.len(), value.len());
            }
        }
    }
}
