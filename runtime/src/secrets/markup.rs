//! Finds secrets in what looks like XML, however damaged. It errs towards hiding.

use super::{Names, shifted};
use crate::tokens::markup::{Tag, tags, values};
use std::ops::Range;

/// Finds the values of secret attributes, and the content of secret elements. Of that content, only
/// the well-formed tags of other secret elements stay visible. An element that is never closed runs
/// to the end of the text.
pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    spans.extend(values(text, |name| names.hides_attribute(name)));
    in_elements(text, names, spans);
}

/// Finds the content of the secret elements in one stretch of `text`.
pub(super) fn in_elements_of(
    text: &str,
    stretch: Range<usize>,
    names: Names<'_>,
    spans: &mut Vec<Range<usize>>,
) {
    let mut found = Vec::new();
    in_elements(&text[stretch.clone()], names, &mut found);
    spans.extend(found.into_iter().map(|span| shifted(span, stretch.start)));
}

/// Whether an auth info has only `<null/>`, which removes it.
fn is_null(content: &str) -> bool {
    let is_bare_null =
        |tag: Tag<'_>| tag.local() == "null" && tag.text().map(str::trim_ascii) == Some("");
    content.trim_ascii_start().starts_with('<')
        && !content.contains('=')
        && tags(content).all(is_bare_null)
}

fn in_elements(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    // The names of the open secret elements, outermost first.
    let mut open: Vec<&str> = Vec::new();
    let mut secret_start = 0;
    // The offset after the `<` of the last tag.
    let mut last_tag = 0;
    let mut comment_end = 0;
    for tag in tags(text) {
        let previous_tag = std::mem::replace(&mut last_tag, tag.start + 1);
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
        let is_well_formed = tag.end().is_some();
        let end = tag.end().unwrap_or(tag.name_end());
        let is_certain = tag.local() == "pw" || names.listed.contains(&tag.local());
        match (open.last(), tag.is_end) {
            (Some(innermost), true) if *innermost == tag.name => {
                let is_removal =
                    tag.local() == "authInfo" && is_null(&text[secret_start..tag.start]);
                if !is_removal {
                    spans.push(secret_start..tag.start);
                }
                open.pop();
            }
            (Some(_), true) if open[0] == tag.name => {
                spans.push(secret_start..tag.start);
                open.clear();
            }
            (Some(_), false) if is_certain && is_well_formed => {
                spans.push(secret_start..tag.start);
                if !tag.is_empty() {
                    open.push(tag.name);
                }
            }
            (Some(_), _) => continue,
            // The start tag is damaged or missing, so what stands before the end tag is the secret.
            (None, true) => {
                let tag_length =
                    text[previous_tag..tag.start].find('>').map_or(0, |index| index + 1);
                spans.push(previous_tag + tag_length..tag.start)
            }
            // The name may run on into the secret.
            (None, false) if !is_well_formed && !is_certain => {
                open.push(tag.name);
                secret_start = tag.start + 1;
                continue;
            }
            // What follows an empty element was probably meant to be in it.
            (None, false) if tag.is_empty() => spans.push(end..tag.next),
            (None, false) => open.push(tag.name),
        }
        // A ROID says whose password it is.
        let is_secret = |name: &str| !name.starts_with("xmlns") && name != "roid";
        let attributes = values(&text[tag.start..end], is_secret);
        spans.extend(attributes.map(|span| shifted(span, tag.start)));
        secret_start = end;
    }
    if !open.is_empty() {
        spans.push(secret_start..text.len());
    }
}

/// The length of the comment or the CDATA section that `text` starts with.
fn comment_length(text: &str) -> Option<usize> {
    let close = if text.starts_with("<![CDATA[") {
        "]]>"
    } else if text.starts_with("<!--") {
        "-->"
    } else {
        return None;
    };
    Some(text.find(close).unwrap_or(text.len()))
}
