//! What a server's sentences say of secrets: some quote one, and some only name its element.

use super::Names;
use crate::tokens::markup::{Tag, tags};
use std::collections::BTreeSet;
use std::ops::Range;

/// A validator names the element or its type within this many bytes of the value.
const NEAR: usize = 256;
const PUNCTUATION: [char; 8] = ['.', ',', ':', ';', ')', '`', '\'', '"'];

/// Whether it has only lower-case letters, before any punctuation at its end.
pub(super) fn is_plain_word(word: &str) -> bool {
    word.trim_end_matches(PUNCTUATION).bytes().all(|byte| byte.is_ascii_lowercase())
}

/// The values that Xerces and libxml2 quote, as in `Value 'x' is not valid for type 'pwType'`.
pub(super) fn quoted_by_validator(
    text: &str,
    names: Names<'_>,
) -> impl Iterator<Item = Range<usize>> {
    // Both `Value` and `value` occur.
    const LEAD: &str = "alue '";
    const ENDS: [char; 4] = ['<', '>', '\n', '\r'];
    let names_secret = move |part: &str| {
        let mut quoted = part.split('\'').filter(|word| !word.contains(' '));
        quoted.any(|name| names.hides_element(name.rsplit(['}', ':']).next().unwrap_or(name)))
    };
    text.match_indices(LEAD).filter_map(move |(at, _)| {
        let start = at + LEAD.len();
        let near_start = text.floor_char_boundary(at.saturating_sub(NEAR));
        let before = text[near_start..at].rsplit(ENDS).next()?;
        let rest = &text[start..text.floor_char_boundary(start + NEAR)];
        let (value, after) = rest.split_once("' ")?;
        let is_secret = names_secret(before) || names_secret(after.split(ENDS).next()?);
        (is_secret && !value.contains("</") && !value.contains('\n'))
            .then_some(start..start + value.len())
    })
}

/// Blanks the `<` of each secret element that a sentence only mentions, as in `&lt;pw&gt; is missing`.
/// `unescaped` is `text` without its escapes, at the same offsets.
pub(super) fn drop_mentions(text: &str, unescaped: &mut String, names: Names<'_>) {
    let is_escaped = |at: usize| text.as_bytes().get(at).is_some_and(|byte| *byte != b'<');
    let escaped_tags =
        || tags(unescaped).filter(|tag| is_escaped(tag.start) && names.hides_element(tag.name));
    let closed: BTreeSet<_> = escaped_tags().filter(|tag| tag.is_end).map(|tag| tag.name).collect();
    let is_mention = |tag: &Tag<'_>| {
        let Some(rest) = tag.text().filter(|_| tag.attributes().next().is_none()) else {
            return false;
        };
        let sentence = rest.trim_ascii_start();
        // The escape of `>` has left spaces in `rest`, so only the text shows whether one follows it.
        let is_set_off = text.as_bytes().get(tag.next - sentence.len() - 1) == Some(&b' ')
            || sentence.starts_with(PUNCTUATION);
        let mut words = rest.split_ascii_whitespace();
        let ends_text = !is_escaped(tag.next);
        let Some(first_word) = words.next() else { return ends_text };
        // One last word may be a password that was cut off.
        let is_lone_word =
            ends_text && words.next().is_none() && first_word.contains(char::is_alphabetic);
        is_set_off && is_plain_word(first_word) && !is_lone_word
    };
    let mentions = escaped_tags().filter(|tag| !closed.contains(tag.name)).filter(is_mention);
    for start in mentions.map(|tag| tag.start).collect::<Vec<_>>() {
        unescaped.replace_range(start..=start, " ");
    }
}
