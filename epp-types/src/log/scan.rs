//! Splits a stream into messages and other text, holding little more than one message.

use super::extent::{self, Extent, is_epp, name};
use super::view::{Strays, View};
use crate::frame::HEADER;
use memchr::memmem::find;
use std::io::{self, Read};

/// Enough bytes to tell whether a message starts, and in which form.
const PEEK: usize = 256;
const CHUNK: usize = 64 * 1024;
/// The longest prefix of a line.
const HEAD: usize = 512;

/// A message as it stands in a log.
pub(super) struct Found<'a> {
    /// Its stretch of the log, less a frame's header.
    pub raw: &'a [u8],
    pub view: View,
    /// The length that its header states, if it is a frame.
    pub frame: Option<u32>,
    pub line: usize,
    /// The characters before it on that line.
    pub column: usize,
}

pub(super) enum Piece<'a> {
    Other(&'a [u8]),
    Message(Found<'a>),
}

pub(super) struct Scanner<R> {
    input: R,
    buffer: Vec<u8>,
    /// The part of the buffer that is read and not yet given out.
    start: usize,
    end: usize,
    is_at_end: bool,
    limit: usize,
    strays: Strays,
    line: usize,
    column: usize,
    /// The start of the current line.
    head: Vec<u8>,
}

pub(super) fn characters(text: &[u8]) -> usize {
    text.iter().filter(|byte| **byte & 0xc0 != 0x80).count()
}

/// The length in the header that `text` starts with, if XML follows it.
fn frame_length(text: &[u8]) -> Option<u32> {
    let (header, rest) = text.split_first_chunk::<HEADER>()?;
    let start = rest[..rest.len().min(16)].trim_ascii_start();
    let is_xml = matches!(
        start,
        [b'<', b'?' | b'!' | b'A'..=b'z', ..]
            | [0xef, 0xbb, ..]
            | [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
    );
    Some(u32::from_be_bytes(*header)).filter(|length| is_xml && (8..1 << 24).contains(length))
}

/// What follows the `<` that `text` starts with, which JSON may have escaped.
fn after_bracket(text: &[u8]) -> Option<&[u8]> {
    let escaped = || text.strip_prefix(b"\\\\").or(text.strip_prefix(b"\\"))?.split_at_checked(5);
    text.strip_prefix(b"<")
        .or_else(|| escaped().filter(|own| own.0.eq_ignore_ascii_case(b"u003c")).map(|own| own.1))
}

fn may_start(text: &[u8]) -> bool {
    after_bracket(text).is_some_and(|rest| rest.starts_with(b"?xml") || is_epp(name(rest)))
        || frame_length(text).is_some()
}

/// How many times the message that `text` starts with was escaped as a string.
fn escapings(text: &[u8], head: &[u8]) -> usize {
    let line = &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())];
    let first_tag =
        &line[..memchr::memchr(b'>', line).map_or(line.len(), |end| line.len().min(end + 2))];
    let is_in_json = || {
        head.iter().filter(|byte| **byte == b'"').count() % 2 == 1 && find(head, b"\":").is_some()
    };
    let escape = memchr::memchr(b'\\', line).map(|at| line.split_at(at));
    let is_markup = |before: &[u8], own: &[u8]| {
        before.ends_with(b"=")
            || (before.ends_with(b">") && matches!(own.get(1), Some(b'n' | b'r' | b't' | b'\\')))
    };
    let is_escaped = escape
        .is_some_and(|(before, own)| before.len() < first_tag.len() || is_markup(before, own))
        || (!first_tag.contains(&b'"') && is_in_json());
    let is_doubled = escape.is_some_and(|(_, own)| own.starts_with(b"\\\\"));
    usize::from(is_escaped) + usize::from(is_escaped && is_doubled)
}

/// Where the `count`th word `epp` that may name a tag ends.
fn after_roots(text: &[u8], count: usize) -> Option<usize> {
    let is_tag = |at: &usize| {
        *at > 0
            && b"</:cC".contains(&text[at - 1])
            && text.get(at + 3).is_some_and(|next| b"> \t\r\n\\".contains(next))
    };
    extent::EPP.find_iter(text).filter(is_tag).nth(count - 1).map(|at| at + 3)
}

impl<R: Read> Scanner<R> {
    pub fn new(input: R, limit: usize, strays: Strays) -> Self {
        Self {
            input,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            is_at_end: false,
            limit,
            strays,
            line: 1,
            column: 0,
            head: Vec::new(),
        }
    }

    fn rest(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Reads until `length` bytes wait, or the input ends. Returns how many of those there are.
    fn fill(&mut self, length: usize) -> io::Result<usize> {
        while self.rest().len() < length && !self.is_at_end {
            if self.end == self.buffer.len() {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
                self.buffer.resize(self.buffer.len().max(2 * self.end + CHUNK), 0);
            }
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(count) => (self.end, self.is_at_end) = (self.end + count, count == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.rest().len().min(length))
    }

    fn take(&mut self, length: usize) -> &[u8] {
        let taken = &self.buffer[self.start..self.start + length];
        let last_line = memchr::memrchr(b'\n', taken).map_or(taken, |at| &taken[at + 1..]);
        if last_line.len() < length {
            self.line += memchr::memchr_iter(b'\n', taken).count();
            self.column = 0;
            self.head.clear();
        }
        self.column += characters(last_line);
        self.head.extend_from_slice(&last_line[..last_line.len().min(HEAD - self.head.len())]);
        self.start += length;
        taken
    }

    pub fn next(&mut self) -> io::Result<Option<Piece<'_>>> {
        if self.fill(2 * PEEK)? == 0 {
            return Ok(None);
        }
        let rest = self.rest();
        // Nothing would be found in these, so a copy would keep its secrets.
        if (self.line, self.column) == (1, 0)
            && let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0x1f, 0x8b, ..] = rest
        {
            let advice = if rest[0] == 0x1f {
                "it is compressed; unpack it"
            } else {
                "it is UTF-16; save it as UTF-8"
            };
            return Err(io::Error::new(io::ErrorKind::InvalidData, advice));
        }
        let searched =
            &rest[..if self.is_at_end { rest.len() } else { rest.len() - PEEK }.min(CHUNK)];
        let start =
            memchr::memchr3_iter(b'<', b'\\', 0, searched).find(|at| may_start(&rest[*at..]));
        let (other, frame) = (start.unwrap_or(searched.len()), frame_length(rest));
        let message = match frame {
            _ if other > 0 => None,
            Some(length) => Some(self.frame(length as usize)?),
            None => self.in_text()?,
        };
        let Some((view, length)) = message else {
            return Ok(Some(Piece::Other(self.take(other.max(1)))));
        };
        let (line, column) = (self.line, self.column);
        Ok(Some(Piece::Message(Found { raw: self.take(length), view, frame, line, column })))
    }

    /// Takes a frame's header. A frame that is cut off ends where the next one starts.
    fn frame(&mut self, stated: usize) -> io::Result<(View, usize)> {
        self.take(HEADER);
        let (longest, mut window) = (self.limit.saturating_add(1), 4096);
        let mut most = (stated - HEADER).min(longest);
        self.fill(most + 32)?;
        // A length that is too short may split a secret, so the stray text goes with the frame.
        if let Some((own, after)) = self.rest().split_at_checked(most)
            && self.strays == Strays::Keep
            && !own.trim_ascii_end().ends_with(b"epp>")
            && frame_length(after).is_none()
        {
            most = longest;
        }
        loop {
            let (length, rest) =
                (self.fill(window.min(most) + 16)?.min(most).min(window), self.rest());
            let is_header = |at: &usize| {
                frame_length(&rest[*at..]).is_some() && may_start(&rest[at + HEADER..])
            };
            let next = memchr::memchr_iter(0, &rest[..length]).find(is_header);
            if next.is_some() || length < window {
                let length = next.unwrap_or(length);
                return Ok((View::plain(&rest[..length]), length));
            }
            window *= 2;
        }
    }

    /// The message that starts here, and its length in the log.
    fn in_text(&mut self) -> io::Result<Option<(View, usize)>> {
        let start = &self.rest()[..self.rest().len().min(PEEK)];
        let (escapings, has_root) = (escapings(start, &self.head), after_roots(start, 1).is_some());
        // Most messages end at the second `epp`, so one view is enough.
        let near = &self.rest()[..self.rest().len().min(if has_root { 4096 } else { 0 })];
        let mut window = after_roots(near, 2).map_or(near.len().max(PEEK), |end| end + 8);
        loop {
            let length = self.fill(window)?;
            let mut raw = &self.rest()[..length];
            let view = if escapings == 0 {
                View::without_prefix(raw, &self.head, self.strays)
            } else {
                raw = &raw[..memchr::memchr(b'\n', raw).unwrap_or(length)];
                (0..escapings).fold(View::plain(raw), |view, _| view.unescaped())
            };
            // Prefixes and escapes take room, so a message within the limit may be longer in the log.
            let is_last =
                raw.len() < window || view.text.len() > self.limit || window / 4 > self.limit;
            match extent::of(&view.text) {
                Extent::Open(_) if !is_last => window *= 2,
                Extent::NoMessage | Extent::Open(None) => return Ok(None),
                Extent::Ends(end) => return Ok(Some(view.cut(end))),
                Extent::Open(Some(end)) => {
                    // The next message may be in another form, which this view does not show.
                    let mut others = memchr::memchr2_iter(b'\\', 0, &view.text[..end]);
                    let end =
                        others.find(|at| *at > 0 && may_start(&view.text[*at..])).unwrap_or(end);
                    return Ok(Some(view.cut(end)));
                }
            }
        }
    }
}
