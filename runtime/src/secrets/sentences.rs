//! What a server's sentences say of secrets: some quote one, and some only name its element.

use super::Names;
use crate::tokens::markup::{Tag, tags};
use std::collections::BTreeSet;
use std::ops::Range;

/// A validator names the element or its type within so many bytes of the value.
const NEAR: usize = 256;
const PUNCTUATION: [char; 8] = ['.', ',', ':', ';', ')', '`', '\'', '"'];

pub(super) fn is_plain_word(word: &str) -> bool {
    word.trim_end_matches(PUNCTUATION).bytes().all(|byte| byte.is_ascii_lowercase())
}

/// The values that Xerces and libxml2 quote, as in `Value 'x' is not valid for type 'pwType'`.
pub(super) fn quoted_by_validator(
    text: &str,
    names: Names<'_>,
) -> impl Iterator<Item = Range<usize>> {
    const LEAD: &str = "alue '";
    const ENDS: [char; 4] = ['<', '>', '\n', '\r'];
    let names_secret = move |part: &str| {
        let mut quoted = part.split('\'').filter(|word| !word.contains(' '));
        quoted.any(|name| names.hides_element(name.rsplit(['}', ':']).next().unwrap_or(name)))
    };
    text.match_indices(LEAD).filter_map(move |(at, _)| {
        let start = at + LEAD.len();
        let before =
            text[text.floor_char_boundary(at.saturating_sub(NEAR))..at].rsplit(ENDS).next()?;
        let rest = &text[start..text.floor_char_boundary(start + NEAR)];
        let (value, after) = rest.split_once("' ")?;
        let is_secret = names_secret(before) || names_secret(after.split(ENDS).next()?);
        (is_secret && !value.contains("</") && !value.contains('\n'))
            .then_some(start..start + value.len())
    })
}

/// Takes from `unescaped` the secret elements that `text` has escaped, and only names in a sentence.
/// Both have the same offsets.
pub(super) fn drop_mentions(text: &str, unescaped: &mut String, names: Names<'_>) {
    let is_escaped = |at: usize| text.as_bytes().get(at).is_some_and(|byte| *byte != b'<');
    let escaped =
        || tags(unescaped).filter(|tag| is_escaped(tag.start) && names.hides_element(tag.name));
    let closed: BTreeSet<_> = escaped().filter(|tag| tag.is_end).map(|tag| tag.name).collect();
    let is_mention = |tag: &Tag<'_>| {
        let Some(rest) = tag.text().filter(|_| tag.attributes().next().is_none()) else {
            return false;
        };
        let sentence = rest.trim_ascii_start();
        // The escape of `>` has left spaces in `rest`, so only the text shows whether one follows it.
        let is_set_off = text.as_bytes().get(tag.next - sentence.len() - 1) == Some(&b' ')
            || sentence.starts_with(PUNCTUATION);
        let mut words = rest.split_ascii_whitespace();
        match words.next() {
            None => !is_escaped(tag.next),
            Some(first) => {
                let is_alone = words.next().is_none() && !is_escaped(tag.next);
                is_set_off
                    && is_plain_word(first)
                    && !(is_alone && first.contains(char::is_alphabetic))
            }
        }
    };
    let mentions = escaped().filter(|tag| !closed.contains(tag.name)).filter(is_mention);
    for start in mentions.map(|tag| tag.start).collect::<Vec<_>>() {
        unescaped.replace_range(start..=start, " ");
    }
}
