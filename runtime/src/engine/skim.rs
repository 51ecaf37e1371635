//! A short cut past quick-xml for what most of a message is: plain tags and plain text.
//!
//! It only ever accepts. At anything else, well formed or not, it stops without having changed
//! anything, and quick-xml reads the next event.

use super::{Content, Engine, markup::Tag};
use crate::lexical::{class, same_bytes};
use crate::xml::syntax::{Outcome, Pair};

/// Where the run of bytes of these classes ends.
#[inline(always)]
fn end_of(bytes: &[u8], mut at: usize, classes: u8) -> usize {
    // One bounds check for eight bytes.
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        if let Some(index) = chunk.iter().position(|byte| class::of(*byte) & classes == 0) {
            return at + index;
        }
        at += 8;
    }
    while at < bytes.len() && class::of(bytes[at]) & classes != 0 {
        at += 1;
    }
    at
}

/// Where white space ends. Indentation goes eight spaces at a time.
#[inline(always)]
fn end_of_blank(bytes: &[u8], mut at: usize) -> usize {
    match bytes.get(at..at + 2) {
        Some([b'<', _]) => return at,
        Some([b'\n', _]) => at += 1,
        Some(b"\r\n") => at += 2,
        _ => {}
    }
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let spaces = (u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros()
            as usize
            / 8;
        at += spaces;
        if spaces < 8 {
            break;
        }
    }
    if bytes.get(at) == Some(&b'<') { at } else { end_of(bytes, at, class::BLANK) }
}

/// Where the local part of the name at `at` starts, and where it ends.
#[inline(always)]
fn name_at(bytes: &[u8], at: usize) -> (usize, usize) {
    let first = end_of(bytes, at, class::NAME);
    if bytes.get(first) == Some(&b':') {
        (first + 1, end_of(bytes, first + 1, class::NAME))
    } else {
        (at, first)
    }
}

/// Where plain text ends, and whether it is one ASCII word.
#[inline(always)]
pub(super) fn end_of_text(bytes: &[u8], at: usize) -> (usize, bool) {
    match end_of(bytes, at, class::WORD) {
        end if bytes.get(end) == Some(&b'<') => (end, true),
        word => (end_of(bytes, word, class::TEXT), false),
    }
}

/// Where the end tag of `name` ends, if that is at `at`.
#[inline(always)]
pub(super) fn end_tag(bytes: &[u8], at: usize, name: &[u8]) -> Option<usize> {
    let end = at + name.len() + 3;
    matches!(bytes.get(at..end)?, [b'<', b'/', own @ .., b'>'] if same_bytes(own, name))
        .then_some(end)
}

impl Engine<'_> {
    /// Reads on from `at` for as long as the input is plain, and returns how far that is.
    pub(super) fn skim(&mut self, mut at: usize) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        while !self.has_given_up() {
            let (model, takes_text) = match self.frames.last().map(|frame| frame.content) {
                Some(Content::Elements(model)) if self.text.len == 0 => (Some(model), false),
                content => (None, content.is_some()),
            };
            let (markup, is_word) =
                if takes_text { end_of_text(bytes, at) } else { (end_of_blank(bytes, at), false) };
            let Some(&[b'<', next]) = bytes.get(markup..markup + 2) else {
                return Ok(if markup == bytes.len() && !takes_text { markup } else { at });
            };
            if takes_text && markup > at {
                self.append_plain(at, at..markup, is_word);
            }
            at = markup;
            let end = if next == b'/' {
                let name = self.frames.last().map(|frame| &bytes[frame.name.clone()]);
                name.and_then(|name| end_tag(bytes, at, name)).inspect(|_| self.end())
            } else if let Some(end) = model.and_then(|model| self.foreseen_child(model, at + 1)) {
                Some(end)
            } else {
                self.plain_tag(at + 1)?
            };
            let Some(end) = end else { break };
            at = end;
        }
        Ok(at)
    }

    /// Reads the start tag whose name is at `at`, if it is plain, and returns where it ends.
    #[inline(never)]
    fn plain_tag(&mut self, at: usize) -> Outcome<Option<usize>> {
        let bytes = self.source.as_bytes();
        let (local, end) = name_at(bytes, at);
        let Some(after) = self.plain_attributes(end).filter(|_| end > at) else { return Ok(None) };
        self.start(Tag { at, local, end })?;
        if bytes[after - 2] == b'/' {
            self.end();
        }
        Ok(Some(after))
    }

    /// Where the start tag whose name ends at `next` does. Its attributes go to `pairs`.
    #[inline(always)]
    pub(super) fn plain_attributes(&mut self, mut next: usize) -> Option<usize> {
        let bytes = self.source.as_bytes();
        self.pairs.clear();
        loop {
            let start = match *bytes.get(next)? {
                b'>' => return Some(next + 1),
                b'/' => return (bytes.get(next + 1) == Some(&b'>')).then_some(next + 2),
                b' ' | b'\n' | b'\r' | b'\t' if self.pairs.len() < 16 => {
                    end_of(bytes, next, class::BLANK)
                }
                _ => return None,
            };
            let (_, equals) = name_at(bytes, start);
            next = start;
            if equals > start {
                let Some(&[b'=', quote @ (b'"' | b'\'')]) = bytes.get(equals..equals + 2) else {
                    return None;
                };
                let close = end_of(bytes, equals + 2, class::VALUE);
                if bytes.get(close) != Some(&quote) {
                    return None;
                }
                self.pairs.push(Pair {
                    name: start..equals,
                    value: equals + 2..close,
                    plain: true,
                });
                next = close + 1;
            }
        }
    }
}
