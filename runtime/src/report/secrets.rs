//! Finds secrets by name in text that need not be XML at all.
//!
//! It errs towards hiding: any namespace counts, letter case does not, and a name that merely
//! starts or ends with a secret's name counts too, since that is what a slip looks like.

use crate::lexical::{is_name_char, is_space};
use crate::tables::Schemas;
use std::ops::Range;

/// What stands in for a secret. It is a valid EPP password, so a redacted message stays valid.
pub const MASK: &str = "REDACTED";

fn names<'a>(schemas: &'a Schemas<'_>) -> impl Iterator<Item = &'static str> + 'a {
    schemas.iter().flat_map(|schema| schema.namespace.secrets).copied()
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Whether an element of this name, with or without a prefix, may hold a secret.
pub fn is_secret_element(schemas: &Schemas<'_>, name: &str) -> bool {
    let name = local(name).as_bytes();
    names(schemas).map(str::as_bytes).any(|secret| {
        name.len() >= secret.len()
            && (name[..secret.len()].eq_ignore_ascii_case(secret)
                || name[name.len() - secret.len()..].eq_ignore_ascii_case(secret))
    })
}

/// Whether an attribute of this name may hold a secret.
pub fn is_secret_attribute(schemas: &Schemas<'_>, name: &str) -> bool {
    names(schemas).any(|secret| secret.trim_start_matches('@').eq_ignore_ascii_case(local(name)))
}

fn name_at(text: &str) -> &str {
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// The length of `a="b"` pairs and the closing bracket, if that is what `text` starts with.
fn rest_of_tag(text: &str) -> Option<usize> {
    let mut rest = text;
    loop {
        rest = rest.trim_ascii_start();
        if let Some(after) = rest.strip_prefix('>').or(rest.strip_prefix("/>")) {
            return Some(text.len() - after.len());
        }
        let value =
            rest[name_at(rest).len()..].trim_ascii_start().strip_prefix('=')?.trim_ascii_start();
        let quote = value.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        rest = value[1 + value[1..].find([quote, '<'])?..].strip_prefix(quote)?;
    }
}

/// The stretches of `text` that may hold secrets, ascending and apart.
pub fn find(text: &str, schemas: &Schemas<'_>, known: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut spans = known.to_vec();
    in_elements(text, schemas, &mut spans);
    in_pairs(text, 0, |name| is_secret_attribute(schemas, name), &mut spans);
    spans.sort_by_key(|span| span.start);
    let mut merged: Vec<Range<usize>> = Vec::new();
    for span in spans {
        let Some(inside) = text.get(span.clone()) else { continue };
        let start = span.end - inside.trim_ascii_start().len();
        let end = start + inside.trim_ascii().len();
        match merged.last_mut() {
            _ if start == end => {}
            Some(last) if start <= last.end => last.end = last.end.max(end),
            _ => merged.push(start..end),
        }
    }
    merged
}

/// Inside a secret element, all but the names in the well-formed tags of secret elements. One that
/// is never closed runs to the end of the text.
fn in_elements(text: &str, schemas: &Schemas<'_>, spans: &mut Vec<Range<usize>>) {
    let mut open: Vec<&str> = Vec::new();
    let (mut from, mut next, mut previous) = (0, 0, 0);
    while let Some(at) = text[next..].find('<').map(|index| next + index) {
        next = at + 1;
        let before = std::mem::replace(&mut previous, next);
        if !open.is_empty()
            && let Some((_, close)) = [("![CDATA[", "]]>"), ("!--", "-->")]
                .into_iter()
                .find(|(start, _)| text[next..].starts_with(start))
        {
            next = text[next..].find(close).map_or(text.len(), |index| next + index);
            continue;
        }
        let is_end = text[next..].starts_with('/');
        let tag = text[next + usize::from(is_end)..].trim_ascii_start();
        let name = name_at(tag);
        if !is_secret_element(schemas, name) {
            continue;
        }
        let rest = rest_of_tag(&tag[name.len()..]);
        let end = text.len() - tag.len() + name.len() + rest.unwrap_or(0);
        let is_exact = names(schemas).any(|secret| secret == local(name));
        match (open.last(), is_end) {
            (Some(innermost), true) if *innermost == name || open[0] == name => {
                spans.push(from..at);
                open.truncate(if *innermost == name { open.len() - 1 } else { 0 });
            }
            (Some(_), false) if is_exact && rest.is_some() => {
                spans.push(from..at);
                open.extend((!text[..end].ends_with("/>")).then_some(name));
            }
            (Some(_), _) => continue,
            // The start tag is damaged or missing, so what stands before the end tag is the secret.
            (None, true) => {
                spans.push(before + text[before..at].find('>').map_or(0, |index| index + 1)..at)
            }
            (None, false) if rest.is_none() && !is_exact => {
                open.push(name);
                from = next;
                continue;
            }
            // What follows an empty one was probably meant to be in it.
            (None, false) if text[..end].ends_with("/>") => {
                spans.push(end..text[end..].find('<').map_or(text.len(), |index| end + index))
            }
            (None, false) => open.push(name),
        }
        in_pairs(&text[..end], at, |name| !name.starts_with("xmlns"), spans);
        (from, next) = (end, end);
    }
    if !open.is_empty() {
        spans.push(from..text.len());
    }
}

/// From `start` on, the values in `name="value"` whose names pass the test.
fn in_pairs(
    text: &str,
    start: usize,
    is_secret: impl Fn(&str) -> bool,
    spans: &mut Vec<Range<usize>>,
) {
    let mut done = start;
    for at in text[start..].match_indices('=').map(|(index, _)| start + index) {
        let before = text[..at].trim_ascii_end();
        if at < done || !is_secret(&before[before.trim_end_matches(is_name_char).len()..]) {
            continue;
        }
        let value = text[at + 1..].trim_ascii_start();
        let start = text.len() - value.len();
        let span = match value.bytes().next() {
            Some(quote @ (b'"' | b'\'')) => {
                start + 1
                    ..value[1..]
                        .find(char::from(quote))
                        .map_or(text.len(), |index| start + 1 + index)
            }
            _ => start..value.bytes().position(is_space).map_or(text.len(), |index| start + index),
        };
        done = span.end;
        spans.push(span);
    }
}

/// `text` with [`MASK`] for each of the `spans`.
pub fn mask(text: &str, spans: &[Range<usize>]) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut from = 0;
    for span in spans {
        masked.extend([&text[from..span.start], MASK]);
        from = span.end;
    }
    masked + &text[from..]
}
