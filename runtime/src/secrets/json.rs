//! Finds secrets in what looks like JSON.

use super::Names;
use crate::tokens::json::{Token, tokens};
use std::ops::Range;

/// An open object or array.
struct Level<'a> {
    /// The index of its first value in the list of undecided values.
    first_undecided: usize,
    /// The last key in it.
    key: &'a str,
    has_secret_key: bool,
    /// Whether each value in it is secret.
    is_secret: bool,
}

/// Finds each value under a secret's key, or in a raw element or attribute with a secret's name.
pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let mut levels: Vec<Level<'_>> = Vec::new();
    // A raw element's name may come after its content, which is undecided until then.
    let mut undecided = Vec::new();
    for (token, span) in tokens(text) {
        let word = &text[span.clone()];
        match (token, levels.last_mut()) {
            (Token::OpenObject | Token::OpenArray, outer) => {
                let is_secret = outer.is_some_and(|outer| outer.is_secret || outer.has_secret_key);
                let first_undecided = undecided.len();
                levels.push(Level { first_undecided, key: "", has_secret_key: false, is_secret });
            }
            (Token::Close, _) => {
                if let Some(level) = levels.pop().filter(|level| level.is_secret) {
                    spans.extend(undecided.drain(level.first_undecided..));
                }
            }
            (Token::Key, Some(level)) => {
                // Escapes are not undone here, so a key that has one may be any name.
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
    // The text may be cut off inside a secret.
    if let Some(level) = levels.iter().find(|level| level.is_secret) {
        spans.extend(undecided.drain(level.first_undecided..));
    }
}
