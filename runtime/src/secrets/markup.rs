//! Finds secrets in what looks like XML, however damaged. It errs towards hiding.

use super::Names;
use crate::tokens::markup::{tags, values};
use std::ops::Range;

/// The values of secret attributes, and inside a secret element all but the names in the
/// well-formed tags of secret elements. One that is never closed runs to the end of the text.
pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    spans.extend(values(text, |name| names.hides_attribute(name)));
    in_elements(text, names, spans);
}

/// Those in the secret elements of one stretch of `text`.
pub(super) fn in_elements_of(
    text: &str,
    stretch: Range<usize>,
    names: Names<'_>,
    spans: &mut Vec<Range<usize>>,
) {
    let mut found = Vec::new();
    in_elements(&text[stretch.clone()], names, &mut found);
    spans
        .extend(found.into_iter().map(|span| stretch.start + span.start..stretch.start + span.end));
}

/// Whether an auth info has only `<null/>`, which removes it.
fn is_null(content: &str) -> bool {
    let mut inside = tags(content).map(|tag| (tag.local(), tag.text().map(str::trim_ascii)));
    content.trim_ascii_start().starts_with('<')
        && !content.contains('=')
        && inside.all(|tag| tag == ("null", Some("")))
}

fn in_elements(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let mut open: Vec<&str> = Vec::new();
    // Where the secret text in the open element starts, and where the last tag's name did.
    let (mut from, mut previous) = (0, 0);
    let mut comment_end = 0;
    for tag in tags(text) {
        let before = std::mem::replace(&mut previous, tag.start + 1);
        if tag.start < comment_end {
            continue;
        }
        if !open.is_empty()
            && let Some(length) = comment_length(&text[tag.start..])
        {
            comment_end = tag.start + length;
            continue;
        }
        if !names.hides_element(tag.name) {
            continue;
        }
        let (is_whole, end) = (tag.end().is_some(), tag.end().unwrap_or(tag.name_end()));
        let is_certain = tag.local() == "pw" || names.listed.contains(&tag.local());
        match (open.last(), tag.is_end) {
            (Some(innermost), true) if *innermost == tag.name => {
                if !(tag.local() == "authInfo" && is_null(&text[from..tag.start])) {
                    spans.push(from..tag.start);
                }
                open.pop();
            }
            (Some(_), true) if open[0] == tag.name => {
                spans.push(from..tag.start);
                open.clear();
            }
            (Some(_), false) if is_certain && is_whole => {
                spans.push(from..tag.start);
                if !tag.is_empty() {
                    open.push(tag.name);
                }
            }
            (Some(_), _) => continue,
            // The start tag is damaged or missing, so what stands before the end tag is the secret.
            (None, true) => {
                let tag_length = text[before..tag.start].find('>').map_or(0, |index| index + 1);
                spans.push(before + tag_length..tag.start)
            }
            // The name may run on into the secret.
            (None, false) if !is_whole && !is_certain => {
                open.push(tag.name);
                from = tag.start + 1;
                continue;
            }
            // What follows an empty one was probably meant to be in it.
            (None, false) if tag.is_empty() => spans.push(end..tag.next),
            (None, false) => open.push(tag.name),
        }
        // A ROID says whose password it is.
        let is_secret = |name: &str| !name.starts_with("xmlns") && name != "roid";
        let attributes = values(&text[tag.start..end], is_secret);
        spans.extend(attributes.map(|span| tag.start + span.start..tag.start + span.end));
        from = end;
    }
    if !open.is_empty() {
        spans.push(from..text.len());
    }
}

/// The length of the comment or the CDATA section that `text` starts with.
fn comment_length(text: &str) -> Option<usize> {
    let (_, close) = [("<![CDATA[", "]]>"), ("<!--", "-->")]
        .into_iter()
        .find(|(open, _)| text.starts_with(open))?;
    Some(text.find(close).unwrap_or(text.len()))
}
