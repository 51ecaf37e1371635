//! The secrets of recent messages, to find them where a reply or a line of the log repeats them.

use super::unwrap::{self, HTML, Unwrapped};
use super::{lines, masks};
use epp_runtime::secrets;
use std::collections::VecDeque;
use std::ops::Range;

const REMEMBERED: usize = 2048;
/// A shorter value stands in any text by chance.
const SHORTEST: usize = 3;
const LONGEST: usize = 512;
/// A shorter value only counts as a whole word.
const DISTINCT_FROM: usize = 8;
const BUCKETS: usize = 1024;
/// So many values may share a bucket, which bounds the work for each byte.
const BUCKET_SIZE: usize = 256;

#[derive(Default)]
pub(super) struct Echoes {
    /// The values by their first bytes, oldest first.
    buckets: Vec<VecDeque<Vec<u8>>>,
    /// The bucket of each value, oldest first.
    order: VecDeque<usize>,
}

fn bucket_of(start: &[u8]) -> usize {
    start[..SHORTEST].iter().fold(0, |hash, byte| hash * 37 + usize::from(*byte)) % BUCKETS
}

/// Whether a word goes on into `beside`, as `test` does in `test.example`.
fn continues_word<'a>(mut beside: impl Iterator<Item = &'a u8>) -> bool {
    match beside.next() {
        Some(b'.' | b'-' | b'_') => beside.next().is_some_and(u8::is_ascii_alphanumeric),
        next => next.is_some_and(u8::is_ascii_alphanumeric),
    }
}

impl Echoes {
    /// Remembers a value as a message spells it.
    pub fn remember_written(&mut self, written: &[u8]) {
        let inside = written
            .strip_prefix(b"<![CDATA[")
            .and_then(|rest| rest.split(|byte| *byte == b']').next());
        let mut value = Unwrapped::new(inside.unwrap_or(written));
        HTML.undo(&mut value);
        lines::ranges(value.text()).for_each(|line| self.remember(&value.text()[line]));
    }

    /// The same for an invalid message, where a secret may be unclosed, or have a bare `<` in it.
    pub fn remember_damaged(&mut self, stretch: &[u8]) {
        let line = lines::first(stretch);
        self.remember_written(line);
        let mut texts =
            stretch.split(|byte| *byte == b'<').enumerate().filter_map(|(index, piece)| {
                let start = if index == 0 { 0 } else { memchr::memchr(b'>', piece)? + 1 };
                Some(piece[start..].trim_ascii())
            });
        if let Some(first) = texts.find(|text| !text.is_empty()) {
            self.remember_written(lines::first(first));
        }
    }

    pub fn remember(&mut self, value: &[u8]) {
        let value = value.trim_ascii();
        if !(SHORTEST..=LONGEST).contains(&value.len()) {
            return;
        }
        self.buckets.resize_with(BUCKETS, VecDeque::new);
        let index = bucket_of(value);
        let bucket = &mut self.buckets[index];
        // A value that comes again is moved to the end of its bucket, and so lasts longer.
        match bucket.iter().position(|known| known == value) {
            Some(known) => {
                let known = bucket.remove(known);
                bucket.extend(known);
                return;
            }
            None if str::from_utf8(value).is_ok_and(masks::is_mask) => return,
            None if bucket.len() == BUCKET_SIZE => _ = bucket.pop_front(),
            None => self.order.push_back(index),
        }
        bucket.push_back(value.to_vec());
        if self.order.len() > REMEMBERED
            && let Some(oldest) = self.order.pop_front()
        {
            self.buckets[oldest].pop_front();
        }
    }

    /// Where `text` has one of the values as it is, ascending and apart.
    pub fn find_plain(&self, text: &[u8]) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        let mut at = 0;
        while !self.order.is_empty() && at + SHORTEST <= text.len() {
            let is_here = |value: &&Vec<u8>| {
                text[at..].starts_with(value)
                    && (value.len() >= DISTINCT_FROM
                        || !(continues_word(text[..at].iter().rev())
                            || continues_word(text[at + value.len()..].iter())))
            };
            let longest =
                self.buckets[bucket_of(&text[at..])].iter().filter(is_here).map(Vec::len).max();
            found.extend(longest.map(|length| at..at + length));
            at += longest.unwrap_or(1);
        }
        found
    }

    /// Where `text` has one of the values, however it is escaped, ascending and apart.
    pub fn find(&self, text: &str) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        if !self.order.is_empty() {
            unwrap::each_layer(Unwrapped::new(text.as_bytes()), |layer| {
                found.extend(
                    self.find_plain(layer.text())
                        .into_iter()
                        .flat_map(|echo| layer.stretches(echo)),
                );
            });
        }
        secrets::merged(text, found)
    }

    pub fn mask(&self, text: &str) -> String {
        secrets::mask(text, &self.find(text))
    }
}
