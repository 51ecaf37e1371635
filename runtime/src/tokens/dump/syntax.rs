//! What kind of value a text starts with, and how long that value is.

use super::key::{Link, key_length};
use super::{BLANKS, LINE_ENDS, QUOTES, start_of};

/// The most bytes in the name of a type.
const LONGEST_TYPE: usize = 80;

/// The length of the string that `text` starts with, less its quotes. A string that is never closed
/// ends with its line.
pub(super) fn quoted_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while let Some(byte) = bytes.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
        let next = bytes.get(at + 1);
        let is_quote = *byte == bytes[0];
        let is_doubled_quote = is_quote && next == Some(byte) && at > 1;
        if *byte == b'\\' || is_doubled_quote {
            at += 1;
        } else if is_quote && (at == 1 || !next.is_some_and(u8::is_ascii_alphanumeric)) {
            break;
        }
        at += 1;
    }
    text.floor_char_boundary(at) - 1
}

/// The length in PHP's `string(3) "a"b"`, which does not escape a quote. `written` starts with the
/// type, and `value` with the opening quote. `None` unless a quote follows that many bytes.
pub(super) fn stated_length(written: &str, value: &str) -> Option<usize> {
    let (digits, _) = start_of(written.strip_prefix("string(")?, 8).split_once(')')?;
    let length = digits.parse().ok()?;
    value[1..].get(length..)?.starts_with('"').then_some(length)
}

/// The text from the value that PHP's `var_dump` puts on the line after a key. In a log, a prefix
/// and the lines of other writers may stand before it.
pub(super) fn dumped_by_php(after_key: &str) -> Option<&str> {
    const TYPES: [&str; 7] = ["string(", "array(", "object(", "int(", "float(", "bool(", "NULL"];
    const FARTHEST: usize = 2048;
    let near = start_of(after_key, FARTHEST);
    if !near.trim_start_matches(BLANKS).starts_with(LINE_ENDS) {
        return None;
    }
    let mut starts = near.match_indices(' ').map(|(at, _)| &after_key[at + 1..]);
    starts.find(|value| TYPES.iter().any(|name| value.starts_with(name)))
}

/// `value` without the type that some languages write before a string or a structure.
pub(super) fn without_type(value: &str) -> &str {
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
pub(super) fn is_structure(value: &str) -> bool {
    let Some(inside) = value.strip_prefix(['{', '[', '(']) else { return false };
    let inside = inside.strip_prefix([':', '\\']).unwrap_or(inside);
    let after_word = &inside[key_length(inside)..];
    let starts_with_syntax =
        inside.starts_with(|next: char| next.is_whitespace() || "\"'{[(}])".contains(next));
    let starts_with_key = after_word.len() < inside.len()
        && ["=", ": ", "(", " {", " =>"].iter().any(|link| after_word.starts_with(link));
    starts_with_syntax || starts_with_key
}

/// Whether `rest` starts with the quote that closes a string of JSON, or a field of CSV.
pub(super) fn closes_string(rest: &str) -> bool {
    rest.strip_prefix('"').is_some_and(|after| {
        after.is_empty()
            || after.starts_with(['}', ']', '\n', '\r'])
            || after.starts_with(",\"")
            || after.starts_with(", \"")
    })
}

/// Whether a value starts with an escaped quote, or with the escaped `>` of `=>`. Such a value is
/// left to the search of the unescaped text.
pub(super) fn starts_with_escaped_syntax(value: &str) -> bool {
    let near = start_of(value, LONGEST_TYPE);
    let escaped = if near.starts_with('\\') { near.trim_start_matches('\\') } else { "" };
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
        let length = key_length(after);
        length > 0 && after[length..].starts_with(['=', '[', '%'])
    })
}

/// The length of a value without quotes. `head` is what stands before its key on the line.
pub(super) fn bare_length(value: &str, link: Link, head: &str) -> usize {
    let is_in_string = head.contains('"');
    // Java prints an object as `Login(user=a, password=two words)`.
    let is_in_list = head.ends_with(", ") || head.ends_with(['(', '{', '[']);
    let is_in_brackets = head.matches(['(', '{']).count() > head.matches([')', '}']).count();
    let ends_at = |at: usize, character: char| {
        let rest = &value[at..];
        match character {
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
        .find(|(at, character)| ends_at(*at, *character))
        .map_or(value.len(), |(at, _)| at)
}
