//! Finds secrets in what looks like JSON.

use super::Names;
use crate::tokens::json::{Token, tokens};
use std::ops::Range;

/// An open object or array.
struct Level<'a> {
    /// Where its values start among those that are undecided.
    first: usize,
    key: &'a str,
    has_secret_key: bool,
    is_secret: bool,
}

/// Each value under a secret's key, and each in a raw element or attribute with a secret's name.
pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    // A raw element's name may come after its content, which is undecided until then.
    let (mut levels, mut undecided) = (Vec::<Level<'_>>::new(), Vec::new());
    for (token, span) in tokens(text) {
        let word = &text[span.clone()];
        match (token, levels.last_mut()) {
            (Token::OpenObject | Token::OpenArray, outer) => {
                let is_secret = outer.is_some_and(|outer| outer.is_secret || outer.has_secret_key);
                let first = undecided.len();
                levels.push(Level { first, key: "", has_secret_key: false, is_secret });
            }
            (Token::Close, _) => {
                if let Some(level) = levels.pop().filter(|level| level.is_secret) {
                    spans.extend(undecided.drain(level.first..));
                }
            }
            (Token::Key, Some(level)) => {
                // Nothing says what a key with an escape in it is.
                level.has_secret_key = word.contains('\\') || names.hides_element(word);
                level.key = word;
            }
            (Token::Value, Some(level)) if level.is_secret || level.has_secret_key => {
                spans.push(span)
            }
            (Token::Value, Some(level)) => match level.key {
                "name" if !word.contains(['.', ' ']) && names.hides_element(word) => {
                    level.is_secret = true
                }
                "namespace" => {}
                _ => undecided.push(span),
            },
            _ => {}
        }
    }
    if let Some(level) = levels.iter().find(|level| level.is_secret) {
        spans.extend(undecided.drain(level.first..));
    }
}
