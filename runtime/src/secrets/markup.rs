//! Finds secrets in what looks like XML, however damaged. It errs towards hiding.

use super::Names;
use crate::lexical::{is_name_char, is_space};
use std::ops::Range;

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

pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    in_elements(text, names, spans);
    in_pairs(text, 0, |name| names.hides_attribute(name), spans);
}

/// `text` with any markup that it has escaped, padded with spaces so that each offset stays.
pub(super) fn unescaped(text: &str) -> Option<String> {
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
            let is_it = |own: &&&str| {
                name.get(..own.len()).is_some_and(|start| start.eq_ignore_ascii_case(own))
            };
            Some((*c, &name[spellings.iter().find(is_it)?.len()..]))
        });
        let (c, rest) = found.unwrap_or(('&', piece));
        let padding = std::iter::repeat_n(' ', piece.len() - rest.len());
        if c == '<' {
            plain.extend(padding.chain([c]))
        } else {
            plain.extend([c].into_iter().chain(padding))
        }
        plain.push_str(rest);
    }
    Some(plain).filter(|plain| plain != text)
}

/// Inside a secret element, all but the names in the well-formed tags of secret elements. One that
/// is never closed runs to the end of the text.
fn in_elements(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let mut open: Vec<&str> = Vec::new();
    let (mut from, mut next, mut previous) = (0, 0, 0);
    // Most end tags follow their start tag, and need no second verdict.
    let mut cleared = None;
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
        if cleared == Some(name) || !names.hides_element(name) {
            cleared = Some(name);
            continue;
        }
        let rest = rest_of_tag(&tag[name.len()..]);
        let end = text.len() - tag.len() + name.len() + rest.unwrap_or(0);
        let is_exact = matches!(name.rsplit(':').next(), Some(own) if own == "pw" || names.listed.contains(&own));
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
