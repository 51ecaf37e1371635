//! The secrets of recent messages, to find them where a reply or a line of the log repeats them.

use super::unwrap::{self, HTML, Unwrapped};
use super::{lines, masks};
use epp_runtime::secrets::{self, Names};
use epp_runtime::tokens::markup::tags;
use std::collections::VecDeque;
use std::ops::Range;

const REMEMBERED: usize = 2048;
/// A shorter value stands in any text by chance.
const SHORTEST: usize = 3;
const LONGEST: usize = 512;
/// A shorter value only counts as a whole word.
const DISTINCT_FROM: usize = 8;
/// A dump only suggests what is a secret, and a cut value what it was. So these need this length.
const SHORTEST_GUESS: usize = 6;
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

/// Whether a stretch of text that is no message is surely one value, and not a part of a sentence.
fn is_one_value(text: &str, range: &Range<usize>) -> bool {
    let value = &text[range.clone()];
    let before = &text[..range.start];
    let after = &text[range.end..];
    let is_enclosed = (before.ends_with(['"', '\'']) && after.starts_with(['"', '\'']))
        || (before.ends_with('>') && after.starts_with("</"));
    let is_word = !value.contains(' ')
        && value.contains(|letter: char| letter.is_ascii_digit())
        && before.trim_end_matches(' ').ends_with(['=', ':', '>']);
    value.len() >= SHORTEST_GUESS
        && !value.contains(['\n', '\r', '\\', '<'])
        && (is_enclosed || is_word)
}

/// Whether a stretch only fills the lines between the tags in an auth info, as a logger's prefix does.
fn is_between_tags(text: &str, range: &Range<usize>) -> bool {
    let near = text.floor_char_boundary(range.start.saturating_sub(LONGEST));
    let Some(last) = tags(&text[near..range.start]).last() else { return false };
    let next = tags(&text[range.end..]).next().filter(|_| !text[range.clone()].contains('<'));
    next.is_some_and(|next| {
        let is_after_value = last.is_end && next.is_end && next.local() == "authInfo";
        let is_before_value = last.local() == "authInfo" && !next.is_end;
        let between = &text[near + last.start..range.end + next.start];
        (is_after_value || is_before_value) && between.contains('\n')
    })
}

/// How much of `value` stands at the start of `text`: all of it, or what an ellipsis has left.
fn shown_length(text: &[u8], value: &[u8]) -> Option<usize> {
    let length = text.iter().zip(value).take_while(|(shown, known)| shown == known).count();
    let is_cut =
        || ["...", "…", "**"].iter().any(|mark| text[length..].starts_with(mark.as_bytes()));
    (length == value.len() || (length >= SHORTEST_GUESS && is_cut())).then_some(length)
}

impl Echoes {
    /// Remembers the secrets in text that is no valid message, however it is wrapped.
    pub fn remember_in_text(&mut self, bytes: &[u8], names: Names<'_>) {
        unwrap::each_layer(Unwrapped::new(bytes), |layer| {
            let text = lines::as_text(layer.text());
            for secret in secrets::find_in_text(&text, names) {
                if is_one_value(&text, &secret) {
                    self.remember(&layer.text()[secret]);
                }
            }
        });
    }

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
    /// `text` is the message with the same offsets.
    pub fn remember_damaged(&mut self, message: &[u8], text: &str, secret: &Range<usize>) {
        if is_between_tags(text, secret) {
            return;
        }
        let stretch = &message[secret.clone()];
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
            let is_distinct = |length: &usize| {
                *length >= DISTINCT_FROM
                    || !(continues_word(text[..at].iter().rev())
                        || continues_word(text[at + length..].iter()))
            };
            let known = self.buckets[bucket_of(&text[at..])].iter();
            let longest = known
                .filter_map(|value| shown_length(&text[at..], value))
                .filter(is_distinct)
                .max();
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
