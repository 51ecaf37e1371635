//! The tags in any text. Each `<` starts one, in comments and CDATA too.

use crate::lexical::is_name_char;
use std::ops::Range;

pub use super::escapes::unescaped;

/// A `<`, and all that follows it up to the next one.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    /// Where the `<` is.
    pub start: usize,
    /// Where the next `<` is, or where the text ends.
    pub next: usize,
    /// Whether it is an end tag.
    pub is_end: bool,
    /// With its prefix. It is empty where no name follows the `<`.
    pub name: &'a str,
    /// What follows the name.
    rest: &'a str,
}

/// An attribute as it is written.
struct Attribute<'a> {
    name: &'a str,
    /// Without its quotes.
    value: &'a str,
    /// What follows the closing quote.
    rest: &'a str,
}

/// Each tag of `text`, in order.
pub fn tags(text: &str) -> impl Iterator<Item = Tag<'_>> {
    let mut pieces = text.split('<');
    let mut next = pieces.next().map_or(0, str::len);
    pieces.map(move |piece| {
        let start = next;
        next += 1 + piece.len();
        let written = piece.strip_prefix('/').unwrap_or(piece).trim_ascii_start();
        let (name, rest) = written.split_at(name_length(written));
        Tag { start, next, is_end: piece.starts_with('/'), name, rest }
    })
}

/// `name` without its prefix.
pub fn local(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}

/// The length of the name that `text` starts with.
fn name_length(text: &str) -> usize {
    text.find(|character| !is_name_char(character)).unwrap_or(text.len())
}

/// The attribute that `text` starts with, after any white space.
fn leading_attribute(text: &str) -> Option<Attribute<'_>> {
    let text = text.trim_ascii_start();
    let (name, after_name) = text.split_at(name_length(text));
    let quoted = after_name.trim_ascii_start().strip_prefix('=')?.trim_ascii_start();
    let quote = quoted.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let (value, rest) = quoted[1..].split_once(quote)?;
    Some(Attribute { name, value, rest })
}

impl<'a> Tag<'a> {
    /// Its name without the prefix.
    pub fn local(self) -> &'a str {
        local(self.name)
    }

    /// The names and values of its attributes as they are written, up to the first that is malformed.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let first = leading_attribute(self.rest);
        std::iter::successors(first, |previous| leading_attribute(previous.rest))
            .map(|attribute| (attribute.name, attribute.value))
    }

    fn after_attributes(self) -> &'a str {
        let mut rest = self.rest;
        while let Some(attribute) = leading_attribute(rest) {
            rest = attribute.rest;
        }
        rest.trim_ascii_start()
    }

    /// The text between its `>` and the next tag; `None` if it is malformed.
    pub fn text(self) -> Option<&'a str> {
        let rest = self.after_attributes();
        rest.strip_prefix('>').or(rest.strip_prefix("/>"))
    }

    /// Where it ends, unless it is malformed.
    pub fn end(self) -> Option<usize> {
        self.text().map(|text| self.next - text.len())
    }

    /// Where its name ends.
    pub fn name_end(self) -> usize {
        self.next - self.rest.len()
    }

    /// Whether it ends in `/>`.
    pub fn is_empty(self) -> bool {
        self.after_attributes().starts_with("/>")
    }
}

/// The values in `name="value"` and `name=value`, in a tag or not, whose names are `wanted`.
pub fn values(text: &str, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let (before, after) = text[from..].split_once('=')?;
            from = text.len() - after.len();
            let before = before.trim_ascii_end();
            let name = &before[before.trim_end_matches(is_name_char).len()..];
            if !wanted(name) {
                continue;
            }
            let written = after.trim_ascii_start();
            let quote = written.chars().next().filter(|first| matches!(first, '"' | '\''));
            let value = if quote.is_some() { &written[1..] } else { written };
            let length = match quote {
                Some(quote) => value.find(quote),
                None => value.find([' ', '\t', '\n', '\r']),
            };
            let start = text.len() - value.len();
            from = start + length.unwrap_or(value.len());
            return Some(start..from);
        }
    })
}
