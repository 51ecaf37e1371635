//! The tags in any text. Each `<` starts one, in comments and CDATA too.

use crate::lexical::is_name_char;
use std::ops::Range;

/// A `<`, and all that follows it up to the next one.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    /// Where the `<` is.
    pub start: usize,
    /// Where the next one is, or the text ends.
    pub next: usize,
    pub is_end: bool,
    /// With its prefix. It is empty where no name follows the `<`.
    pub name: &'a str,
    /// What follows the name.
    rest: &'a str,
}

pub fn tags(text: &str) -> impl Iterator<Item = Tag<'_>> {
    let mut pieces = text.split('<');
    let mut next = pieces.next().map_or(0, str::len);
    pieces.map(move |piece| {
        let start = next;
        next += 1 + piece.len();
        let (name, rest) = split_name(piece.strip_prefix('/').unwrap_or(piece).trim_ascii_start());
        Tag { start, next, is_end: piece.starts_with('/'), name, rest }
    })
}

/// `name` without its prefix.
pub fn local(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_name_char(c)).unwrap_or(text.len()))
}

/// The name and the value of the attribute that `text` starts with, and what follows it.
fn split_attribute(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = split_name(text.trim_ascii_start());
    let rest = rest.trim_ascii_start().strip_prefix('=')?.trim_ascii_start();
    let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (value, rest) = rest[1..].split_once(quote)?;
    Some((name, value, rest))
}

impl<'a> Tag<'a> {
    pub fn local(self) -> &'a str {
        local(self.name)
    }

    /// Its attributes as they are written, up to the first that is malformed.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        std::iter::successors(split_attribute(self.rest), |(.., rest)| split_attribute(rest))
            .map(|(name, value, _)| (name, value))
    }

    fn after_attributes(self) -> &'a str {
        let mut rest = self.rest;
        while let Some((.., after)) = split_attribute(rest) {
            rest = after;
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
            if !wanted(&before[before.trim_end_matches(is_name_char).len()..]) {
                continue;
            }
            let after = after.trim_ascii_start();
            let (value, length) = match after.chars().next() {
                Some(quote @ ('"' | '\'')) => (&after[1..], after[1..].find(quote)),
                _ => (after, after.find([' ', '\t', '\n', '\r'])),
            };
            let start = text.len() - value.len();
            from = start + length.unwrap_or(value.len());
            return Some(start..from);
        }
    })
}

/// `text` with any markup that it has escaped, padded with spaces so that each offset stays.
pub fn unescaped(text: &str) -> Option<String> {
    let plain = without_references(text);
    without_backslashes(plain.as_deref().unwrap_or(text)).or(plain)
}

/// As a JSON string has it, at any depth.
fn without_backslashes(text: &str) -> Option<String> {
    const ESCAPES: [(&str, char); 5] =
        [("u003c", '<'), ("u003C", '<'), ("u003e", '>'), ("u003E", '>'), ("/", '/')];
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(at) = rest.find('\\') {
        let escape = rest[at..].trim_start_matches('\\');
        let found =
            ESCAPES.iter().find_map(|(spelling, c)| Some((*c, escape.strip_prefix(spelling)?)));
        let (c, after) =
            found.or(escape.strip_prefix('"').map(|after| ('"', after))).unwrap_or(('\\', escape));
        plain.push_str(&rest[..at]);
        push_padded(&mut plain, c, rest.len() - at - after.len() - 1);
        rest = after;
    }
    (!plain.is_empty()).then(|| plain + rest).filter(|plain| plain != text)
}

fn push_padded(plain: &mut String, c: char, padding: usize) {
    let padding = std::iter::repeat_n(' ', padding);
    if c == '<' {
        plain.extend(padding.chain([c]))
    } else {
        plain.extend([c].into_iter().chain(padding))
    }
}

fn without_references(text: &str) -> Option<String> {
    const REFERENCES: [(char, [&str; 3]); 4] = [
        ('<', ["lt;", "#60;", "#x3c;"]),
        ('>', ["gt;", "#62;", "#x3e;"]),
        ('"', ["quot;", "#34;", "#x22;"]),
        ('\'', ["apos;", "#39;", "#x27;"]),
    ];
    let mut pieces = text.split('&');
    let mut plain = pieces.next().filter(|first| first.len() < text.len())?.to_owned();
    for piece in pieces {
        let name = piece.trim_start_matches("amp;");
        let found = REFERENCES.iter().find_map(|(c, spellings)| {
            let is_it = |spelling: &&&str| {
                name.get(..spelling.len()).is_some_and(|start| start.eq_ignore_ascii_case(spelling))
            };
            Some((*c, &name[spellings.iter().find(is_it)?.len()..]))
        });
        let (c, rest) = found.unwrap_or(('&', piece));
        push_padded(&mut plain, c, piece.len() - rest.len());
        plain.push_str(rest);
    }
    Some(plain).filter(|plain| plain != text)
}
