//! A stretch of a log without its prefixes or its escapes, and the way back to the log.

use super::prefix;

/// What to do with a line in a message that has neither the prefix nor markup. It is most likely
/// another writer's, but it may hold a secret.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strays {
    Skip,
    Keep,
}

#[derive(Debug, Clone, Default)]
pub(super) struct View {
    pub text: Vec<u8>,
    /// For each step from the log: where each piece starts after that step, and where before it.
    steps: Vec<Vec<(usize, usize)>>,
}

/// The character that the escape at the start of `text` stands for, and its length.
fn escape(text: &[u8]) -> Option<(char, usize)> {
    let unit =
        |at: usize| u16::from_str_radix(str::from_utf8(text.get(at..at + 4)?).ok()?, 16).ok();
    Some(match text.get(1)? {
        b'n' => ('\n', 2),
        b'r' => ('\r', 2),
        b't' => ('\t', 2),
        b'b' => ('\x08', 2),
        b'f' => ('\x0c', 2),
        own @ (b'"' | b'\'' | b'/' | b'\\') => (char::from(*own), 2),
        b'u' => match char::from_u32(unit(2)?.into()) {
            Some(own) => (own, 6),
            None if text.get(6..8)? == b"\\u" => {
                (char::decode_utf16([unit(2)?, unit(8)?]).next()?.ok()?, 12)
            }
            None => return None,
        },
        _ => return None,
    })
}

impl View {
    pub fn plain(raw: &[u8]) -> Self {
        Self { text: raw.to_vec(), steps: Vec::new() }
    }

    /// `raw` without the prefix of its lines. `head` is what stands before it on its first line.
    pub fn without_prefix(raw: &[u8], head: &[u8], strays: Strays) -> Self {
        if head.trim_ascii().is_empty() {
            return Self::plain(raw);
        }
        let mut later = raw.split(|byte| *byte == b'\n').skip(1);
        let second = later.find(|line| line.contains(&b'<'));
        let Some(prefix) = second.and_then(|line| prefix::of(head, line)) else {
            return Self::plain(raw);
        };
        let (mut text, mut pieces, mut start) =
            (Vec::with_capacity(raw.len()), Vec::with_capacity(raw.len() / 32), 0);
        for end in memchr::memchr_iter(b'\n', raw).map(|at| at + 1).chain([raw.len()]) {
            let line = &raw[start..end];
            let skipped = match prefix::length(prefix, line) {
                _ if start == 0 => 0,
                Some(length) => length,
                None if strays == Strays::Keep || line.contains(&b'<') => 0,
                None => line.len(),
            };
            pieces.push((text.len(), start + skipped));
            text.extend_from_slice(&line[skipped..]);
            start = end;
        }
        Self { text, steps: vec![pieces] }
    }

    /// Resolves the escapes of a JSON string.
    pub fn unescaped(mut self) -> Self {
        let (mut text, mut pieces, mut from) =
            (Vec::with_capacity(self.text.len()), Vec::with_capacity(self.text.len() / 16), 0);
        pieces.push((0, 0));
        for at in memchr::memchr_iter(b'\\', &self.text) {
            if let Some((own, length)) = escape(&self.text[at..]).filter(|_| at >= from) {
                text.extend_from_slice(&self.text[from..at]);
                if own.is_ascii() {
                    text.push(own as u8);
                } else {
                    text.extend_from_slice(own.encode_utf8(&mut [0; 4]).as_bytes());
                }
                from = at + length;
                pieces.push((text.len(), from));
            }
        }
        text.extend_from_slice(&self.text[from..]);
        self.steps.push(pieces);
        Self { text, steps: self.steps }
    }

    /// The view up to `end`, and its length in the log.
    pub fn cut(mut self, end: usize) -> (Self, usize) {
        self.text.truncate(end);
        let length = self.origin(end);
        (self, length)
    }

    /// Where in the log's stretch a byte of the text comes from.
    pub fn origin(&self, offset: usize) -> usize {
        self.steps.iter().rev().fold(offset, |offset, pieces| {
            let (after, before) = pieces[pieces.partition_point(|piece| piece.0 <= offset) - 1];
            before + offset - after
        })
    }
}
