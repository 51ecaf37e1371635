//! The edits for text that is no valid message, and so may be wrapped in any way.

use super::edits::Edit;
use super::message::{Scope, inside_cdata};
use super::opaque::{self, Opaque};
use super::personal;
use crate::log::echoes::Echoes;
use crate::log::lines;
use crate::log::unwrap::{self, Unwrapped};
use epp_runtime::secrets::{self, MASK, Names};
use std::ops::Range;

/// So many encodings that cannot be rewritten are looked through, one inside the other.
const DEEPEST: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub names: Names<'a>,
    pub scope: Scope,
    pub echoes: &'a Echoes,
}

/// A number in JSON has no quotes, so it must stay a number.
fn mask(text: &[u8], secret: Range<usize>) -> Edit {
    let is_number = text[secret.clone()].iter().all(u8::is_ascii_digit);
    let is_bare = text[..secret.start].trim_ascii_end().ends_with(b"\":");
    if is_number && is_bare { Edit::new(secret, "0") } else { Edit::mask(secret) }
}

/// Where the length is, if `before` ends with the start of a string that PHP has serialized. PHP
/// cannot read that back with a wrong one.
pub(super) fn stated_length(before: &[u8]) -> Option<Range<usize>> {
    let head = before.strip_suffix(b":\"")?;
    let start = head.len() - head.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    (head[..start].ends_with(b"s:") && start < head.len()).then_some(start..head.len())
}

impl Search<'_> {
    /// The edits to the original of `text`.
    pub fn edits(self, text: Unwrapped<'_>) -> Result<Vec<Edit>, Opaque> {
        let mut edits = Vec::new();
        let mut opaque = None;
        unwrap::each_layer(text, |layer| {
            let found = self.in_layer(layer.text());
            if opaque.is_none() {
                // What is masked as a whole may be in any encoding.
                let mut rest = layer.text().to_vec();
                found.iter().for_each(|edit| rest[edit.range.clone()].fill(b' '));
                opaque = opaque::find(&rest, &|decoded| self.reveals(decoded, 1))
                    .map(|opaque| Opaque { offset: layer.origin(opaque.offset), ..opaque });
            }
            edits.extend(found.into_iter().flat_map(|edit| edit.through(layer)));
        });
        opaque.map_or(Ok(edits), Err)
    }

    /// Refuses a valid message that has another in base64 or in hex.
    pub fn check_encoded(self, message: &[u8]) -> Result<(), Opaque> {
        opaque::encoded(message, &|decoded| self.reveals(decoded, 1)).map_or(Ok(()), Err)
    }

    /// Whether bytes that were read as UTF-16 have a secret in UTF-8, which then looked like other
    /// characters. A cut-off frame swallows such text, and a program may append it to a file.
    pub fn has_narrow_secret(self, wide: &[u8]) -> bool {
        const SHORTEST: usize = "pw=abc".len();
        wide.split(|byte| *byte == 0).any(|run| run.len() >= SHORTEST && self.reveals(run, 1))
    }

    fn in_layer(self, bytes: &[u8]) -> Vec<Edit> {
        let text = &*lines::as_text(bytes);
        let mut edits = Vec::new();
        for secret in secrets::find_in_text(text, self.names) {
            let length = stated_length(&bytes[..secret.start]);
            edits
                .extend(length.map(|digits| Edit::new(digits, MASK.len().to_string()).continued()));
            edits.push(mask(bytes, inside_cdata(text, &secret)));
        }
        if self.scope == Scope::SecretsAndPersonal {
            edits.extend(personal::in_text(text).iter().flat_map(|datum| datum.edits(text)));
        }
        edits.extend(self.echoes.find_plain(bytes).into_iter().map(|echo| mask(bytes, echo)));
        edits
    }

    /// Whether text that was decoded from so many encodings has anything to hide.
    fn reveals(self, decoded: &[u8], depth: usize) -> bool {
        let mut reveals = false;
        unwrap::each_layer(Unwrapped::new(decoded), |layer| {
            reveals = reveals
                || !self.in_layer(layer.text()).is_empty()
                || (depth < DEEPEST
                    && opaque::encoded(layer.text(), &|inner| self.reveals(inner, depth + 1))
                        .is_some());
        });
        reveals
    }
}
