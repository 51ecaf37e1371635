//! Secrets that the logger has masked. The client has sent something else, so they are no faults.

use super::lines;
use super::unwrap::Unwrapped;
use epp_runtime::secrets::{MASK, Names};
use epp_runtime::tokens::markup::tags;
use std::ops::Range;

const WORDS: [&str; 14] = [
    "redacted",
    "masked",
    "hidden",
    "filtered",
    "removed",
    "censored",
    "scrubbed",
    "obfuscated",
    "omitted",
    "sanitized",
    "suppressed",
    "snip",
    "notshown",
    "notlogged",
];
const LONGEST: usize = 256;

/// Whether a value is such as `***`, `xxxx` or `[REDACTED]`.
pub(super) fn is_mask(value: &str) -> bool {
    let value = value.trim();
    let value =
        value.strip_prefix("<![CDATA[").and_then(|rest| rest.strip_suffix("]]>")).unwrap_or(value);
    let is_filler = |letter: char| "*xX#.•…-_?█●∗×■".contains(letter);
    let letters = || {
        value.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_ascii_lowercase()
    };
    let has_word = |letters: String| WORDS.iter().any(|word| letters.contains(word));
    let is_marked = value.starts_with(['[', '<', '(', '{', '*', '&']);
    !value.is_empty()
        && value.len() <= LONGEST
        && (value.trim_matches(['[', ']']).chars().all(is_filler)
            || value.contains("***")
            || WORDS.contains(&&*letters())
            || (is_marked && has_word(letters())))
}

/// A mask, and valid content to put in its place.
pub(super) struct StandIn {
    mask: Range<usize>,
    content: String,
}

/// One for each secret element that has only a mask in it.
pub(super) fn stand_ins(message: &[u8], names: Names<'_>) -> Vec<StandIn> {
    let text = lines::as_text(message);
    let secret =
        tags(&text).filter(|tag| !tag.is_end && !tag.is_empty() && names.hides_element(tag.name));
    let stand_in = |tag: epp_runtime::tokens::markup::Tag<'_>| {
        let start = tag.end()?;
        let near = &text[start..text.floor_char_boundary(start + LONGEST)];
        let value = &near[..near.find(&format!("</{}", tag.name))?];
        if value.contains("</") || !is_mask(value) {
            return None;
        }
        let content = match tag.name.strip_suffix("authInfo") {
            Some(prefix) => format!("<{prefix}pw>{MASK}</{prefix}pw>"),
            None if value == MASK => return None,
            None => MASK.to_owned(),
        };
        Some(StandIn { mask: start..start + value.len(), content })
    };
    secret.filter_map(stand_in).collect()
}

pub(super) fn put_in(message: &mut Unwrapped<'_>, stand_ins: Vec<StandIn>) {
    message.rewrite(|rewriter| {
        for StandIn { mask, content } in stand_ins {
            rewriter.replace(mask, content.as_bytes());
        }
    });
}

/// Whether a message ends with a secret's start tag, a mask and the root's end tag. A logger's
/// greedy pattern leaves that.
pub(super) fn has_taken_the_rest(message: &[u8], names: Names<'_>) -> bool {
    let Some(before_end) = message.strip_suffix(b"</epp>") else { return false };
    tags(&lines::as_text(before_end)).last().is_some_and(|tag| {
        !tag.is_end && names.hides_element(tag.name) && tag.text().is_some_and(is_mask)
    })
}
