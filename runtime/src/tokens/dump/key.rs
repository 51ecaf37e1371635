//! A key, and what links it to its value.

use super::{BLANKS, LINE_ENDS, QUOTES};

/// How many bytes are looked at before a key, and after it for its link.
pub(super) const LONGEST_HEAD: usize = 512;

/// A key, with the text before it.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    /// Without its quotes.
    pub name: &'a str,
    /// All that stands before it.
    pub before: &'a str,
}

/// What stands between a key and its value, and so how far a value without quotes goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    /// `key=value`: to the next space or parameter.
    Word,
    /// `key: value`, `key = value` or `key => value`: to the end of the line.
    Line,
    /// `"key": value`, where white space does not count: to the next comma or bracket.
    Member,
}

/// A link, and the text that follows it.
pub(super) struct Linked<'a> {
    pub link: Link,
    pub rest: &'a str,
}

pub(super) fn is_key_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.')
}

/// The length of the key that `text` starts with.
pub(super) fn key_length(text: &str) -> usize {
    text.bytes().take_while(|byte| is_key_byte(*byte)).count()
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
        let start = self.before.floor_char_boundary(self.before.len().saturating_sub(LONGEST_HEAD));
        self.before[start..].rsplit(LINE_ENDS).next().unwrap_or_default()
    }

    fn is_option(self) -> bool {
        self.name.starts_with("--")
    }

    /// The link that `after` starts with. `after` is the text that follows the key's name.
    pub(super) fn link(self, after: &'a str) -> Option<Linked<'a>> {
        let after_quote = after.strip_prefix(QUOTES);
        let is_quoted = after_quote.is_some();
        let rest = after_quote.unwrap_or(after);
        // PHP's `serialize` writes `s:2:"pw";s:1:"x";`.
        if let Some(serialized) = rest.strip_prefix(";s:") {
            let (_length, value) = serialized.split_once(':')?;
            return Some(Linked { link: Link::Member, rest: value });
        }
        // A pair, or an option in a list of a command's arguments.
        let starts_pair = || self.before.trim_end_matches(QUOTES).ends_with(['(', '[']);
        if is_quoted && rest.starts_with(',') && (starts_pair() || self.is_option()) {
            return Some(Linked { link: Link::Member, rest: &rest[1..] });
        }
        // A call in a stack trace.
        if let Some(argument) = after.strip_prefix('(')
            && argument.starts_with(QUOTES)
        {
            let is_setter = self.name.rsplit('.').next()?.starts_with("set");
            return is_setter.then_some(Linked { link: Link::Member, rest: argument });
        }
        if self.is_option() && after.starts_with(' ') && !after.starts_with(" -") {
            return Some(Linked { link: Link::Word, rest: &after[1..] });
        }
        let rest = without_visibility(rest);
        let rest = rest.strip_prefix([']', '}']).unwrap_or(rest);
        let from_sign =
            if is_quoted { rest.trim_ascii_start() } else { rest.trim_start_matches(BLANKS) };
        let value = ["=>", ":=", "=", ":"].iter().find_map(|sign| from_sign.strip_prefix(sign))?;
        let is_spaced = from_sign.len() < rest.len()
            || value.is_empty()
            || value.starts_with(char::is_whitespace);
        let is_markup = self.before.ends_with("xmlns:")
            || self.before.ends_with('<')
            || self.before.ends_with("</");
        let link = match from_sign.as_bytes() {
            _ if is_markup => return None,
            [b':', b':', ..] => return None,
            [b':', ..] | [b'=', b'>', ..] if is_quoted => Link::Member,
            [b'=', b'>', ..] => Link::Line,
            _ if is_spaced => Link::Line,
            _ => Link::Word,
        };
        Some(Linked { link, rest: value })
    }
}
