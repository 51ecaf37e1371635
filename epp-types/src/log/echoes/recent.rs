//! A bounded set of values, to look for at each byte of a text.

use crate::log::masks;
use std::collections::VecDeque;

const REMEMBERED: usize = 2048;
/// A shorter value stands in any text by chance.
const SHORTEST: usize = 3;
pub(super) const LONGEST: usize = 512;
/// A shorter value only counts as a whole word.
const DISTINCT_FROM: usize = 8;
/// A dump only suggests what is a secret, and a cut value what it was. So these need this length.
pub(super) const SHORTEST_GUESS: usize = 6;
const BUCKETS: usize = 1024;
/// So many values may share a bucket, which bounds the work for each byte.
const BUCKET_SIZE: usize = 256;

#[derive(Default)]
pub(super) struct Recent {
    /// The values by their first bytes, oldest first.
    buckets: Vec<VecDeque<Vec<u8>>>,
    /// The bucket of each value, oldest first.
    order: VecDeque<usize>,
}

fn bucket_of(start: &[u8]) -> Option<usize> {
    let start = start.first_chunk::<SHORTEST>()?;
    Some(start.iter().fold(0, |hash, byte| hash * 37 + usize::from(*byte)) % BUCKETS)
}

/// Whether a word goes on into `beside`, as `test` does in `test.example`.
fn continues_word<'a>(mut beside: impl Iterator<Item = &'a u8>) -> bool {
    match beside.next() {
        Some(b'.' | b'-' | b'_') => beside.next().is_some_and(u8::is_ascii_alphanumeric),
        next => next.is_some_and(u8::is_ascii_alphanumeric),
    }
}

/// How much of `value` stands at the start of `text`: all of it, or what an ellipsis has left.
fn shown_length(text: &[u8], value: &[u8]) -> Option<usize> {
    let length = text.iter().zip(value).take_while(|(shown, known)| shown == known).count();
    let is_cut =
        || ["...", "…", "**"].iter().any(|mark| text[length..].starts_with(mark.as_bytes()));
    (length == value.len() || (length >= SHORTEST_GUESS && is_cut())).then_some(length)
}

/// A value in UTF-8 as Latin-1, or the other way round. An escape such as `\xE9` may mean either.
fn in_other_encoding(value: &[u8]) -> Option<Vec<u8>> {
    match str::from_utf8(value) {
        Ok(text) => text.chars().map(|letter| u8::try_from(letter).ok()).collect(),
        Err(_) => Some(value.iter().copied().map(char::from).collect::<String>().into()),
    }
}

impl Recent {
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn add(&mut self, value: &[u8]) {
        let value = value.trim_ascii();
        if value.len() > LONGEST {
            return;
        }
        self.add_spelling(value);
        if !value.is_ascii()
            && let Some(other) = in_other_encoding(value)
        {
            self.add_spelling(&other);
        }
    }

    fn add_spelling(&mut self, value: &[u8]) {
        let Some(index) = bucket_of(value) else { return };
        self.buckets.resize_with(BUCKETS, VecDeque::new);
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

    /// The length of the longest value that `text` has at this place.
    #[inline]
    pub fn longest_at(&self, text: &[u8], at: usize) -> Option<usize> {
        let is_distinct = |length: &usize| {
            *length >= DISTINCT_FROM
                || !(continues_word(text[..at].iter().rev())
                    || continues_word(text[at + length..].iter()))
        };
        let known = self.buckets.get(bucket_of(&text[at..])?)?.iter();
        known.filter_map(|value| shown_length(&text[at..], value)).filter(is_distinct).max()
    }
}
