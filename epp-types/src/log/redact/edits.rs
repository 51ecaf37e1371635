//! Changes to a text, and the way that they take back to the log.

use crate::log::unwrap::Unwrapped;
use epp_runtime::secrets::MASK;
use std::borrow::Cow;
use std::ops::Range;

/// A stretch to replace. Its new text has only characters that no wrapping escapes.
#[derive(Debug, Clone)]
pub(super) struct Edit {
    pub range: Range<usize>,
    pub with: Cow<'static, str>,
    /// Whether it is a further part of the value that the edit before it has begun.
    pub is_continuation: bool,
}

impl Edit {
    pub fn new(range: Range<usize>, with: impl Into<Cow<'static, str>>) -> Self {
        Self { range, with: with.into(), is_continuation: false }
    }

    pub fn mask(range: Range<usize>) -> Self {
        Self::new(range, MASK)
    }

    pub fn continued(self) -> Self {
        Self { is_continuation: true, ..self }
    }

    pub fn shifted(self, offset: usize) -> Self {
        Self { range: offset + self.range.start..offset + self.range.end, ..self }
    }

    /// The same change to the original of `text`. Each line of a value gets its own mask, and a
    /// line that the log has split gets one.
    pub fn through(self, text: &Unwrapped<'_>) -> impl Iterator<Item = Self> {
        let is_one_line = !text.text()[self.range.clone()].contains(&b'\n');
        text.stretches(self.range).into_iter().enumerate().map(move |(index, range)| Self {
            range,
            with: if index > 0 && is_one_line { "".into() } else { self.with.clone() },
            is_continuation: self.is_continuation || index > 0,
        })
    }
}

/// Makes edits ascending and apart. Where they overlap, the first covers the others.
pub(super) fn settle(edits: &mut Vec<Edit>) {
    edits.sort_by_key(|edit| (edit.range.start, std::cmp::Reverse(edit.range.end)));
    edits.dedup_by(|later, earlier| {
        let overlaps = later.range.start < earlier.range.end;
        if overlaps {
            earlier.range.end = earlier.range.end.max(later.range.end);
        }
        overlaps
    });
}

/// `text` after edits that are settled.
pub(super) fn apply(text: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut copy = Vec::with_capacity(text.len());
    let mut from = 0;
    for edit in edits {
        copy.extend_from_slice(&text[from..edit.range.start]);
        copy.extend_from_slice(edit.with.as_bytes());
        from = edit.range.end;
    }
    copy.extend_from_slice(&text[from..]);
    copy
}

/// How many values the edits change in `text`.
pub(super) fn count(text: &[u8], edits: &[Edit]) -> usize {
    edits
        .iter()
        .filter(|edit| !edit.is_continuation && text[edit.range.clone()] != *edit.with.as_bytes())
        .count()
}

/// Edits that keep a value's length and punctuation, with `letter` and `digit` for the rest.
pub(super) fn same_shape(
    text: &str,
    value: Range<usize>,
    letter: Option<char>,
    digit: char,
) -> Vec<Edit> {
    let mut edits: Vec<Edit> = Vec::new();
    for (at, old) in text[value.clone()].char_indices() {
        let new = match letter {
            _ if old.is_ascii_digit() => digit,
            Some(letter) if old.is_uppercase() => letter.to_ascii_uppercase(),
            Some(letter) if old.is_alphanumeric() => letter,
            _ => continue,
        };
        let range = value.start + at..value.start + at + old.len_utf8();
        match edits.last_mut() {
            Some(last) if last.range.end == range.start => {
                last.range.end = range.end;
                last.with.to_mut().push(new);
            }
            Some(_) => edits.push(Edit::new(range, new.to_string()).continued()),
            None => edits.push(Edit::new(range, new.to_string())),
        }
    }
    edits
}
