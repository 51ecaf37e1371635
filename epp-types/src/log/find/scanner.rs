//! Finds the messages in a stream, and holds little more than one of them.
//!
//! It reads only when what it holds decides nothing, so a message on a pipe is found at once.

use super::extent::{self, Extent};
use super::frames::{self, Framing, Supply};
use super::unclaimed::Unclaimed;
use crate::frame::HEADER;
use crate::log::encoding::{Decoder, Utf16};
use crate::log::lines::{self, Position, contains};
use crate::log::unwrap::{self, LONGEST_HEAD, SAMPLE, Unwrapped, View, Wrapping, Writers};
use memchr::memmem::Finder;
use std::io::{self, Read};
use std::sync::LazyLock;

const CHUNK: usize = 64 * 1024;
/// Enough bytes for the start of a root, however it is escaped.
const OPENING: usize = 96;
/// Most messages end this soon.
const USUAL_LENGTH: usize = 4096;
/// So many end tags are tried as the end of a message, before the search widens in steps.
const GUESSES: usize = 3;
/// The lines of other writers are read again for each message that they interrupt. Each byte of
/// the log pays for so many bytes of that, which keeps the work linear.
const REREADS: usize = 64;
/// A shorter line costs as much time and memory as one of this length.
const LEAST_LINE_COST: usize = 64;
const MOST_CREDIT: usize = 16 << 20;

static END_TAG: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("/epp"));

/// A message as it stands in a log.
pub(in crate::log) struct Found {
    /// Its map counts from `offset`.
    pub text: Unwrapped<'static>,
    pub framing: Framing,
    /// Where it starts in the log, with its header.
    pub offset: usize,
    pub position: Position,
}

/// Each byte of the log comes once, in order. A message comes before its first byte.
pub(in crate::log) enum Piece<'a> {
    Message(Found),
    /// Bytes of a message that was given out before. The prefix of its first line is `Between`.
    Inside(&'a [u8]),
    /// Bytes of no message.
    Between(&'a [u8]),
}

/// What to do next with the bytes that are held.
enum Step {
    PassInside(usize),
    PassBetween(usize),
    Give(Message),
    ReadMore,
}

struct Message {
    text: Unwrapped<'static>,
    framing: Framing,
}

pub(in crate::log) struct Scanner<R> {
    input: Decoder<R>,
    buffer: Vec<u8>,
    /// The part of the buffer that is read and not yet given out.
    start: usize,
    end: usize,
    is_at_end: bool,
    /// How many bytes before `end` may be the start of a message that is still arriving.
    undecided: usize,
    /// The most bytes in a message.
    limit: usize,
    /// Where the bytes that are held start in the log.
    offset: usize,
    position: Position,
    /// What stands before them on their line.
    head: Vec<u8>,
    unclaimed: Unclaimed,
    /// Where the last message ends, if that was in a frame.
    frame_end: Option<usize>,
    /// How many bytes of other writers may still be read again.
    credit: usize,
}

/// Whether a message may start here, in any wrapping.
fn may_start(bytes: &[u8]) -> bool {
    let opening = &bytes[..bytes.len().min(OPENING)];
    match opening {
        [b'<', ..] => extent::may_start(opening),
        [0, ..] => frames::stated_length(opening).is_some(),
        // The commonest escapes spell no `<`.
        [b'\\', b'n' | b'r' | b't' | b'"', ..] => false,
        [b'\\' | b'&' | b'%', ..] => {
            (extent::EPP.find(opening).is_some() || contains(opening, b"xml"))
                && extent::may_start(unwrap::plain_start(opening).text())
        }
        _ => false,
    }
}

/// Whether a line starts as the row of a hex dump, whose column of text is only a hint of a message.
fn is_row_of_hex(head: &[u8]) -> bool {
    const DIGITS_IN_ROW: usize = 32;
    let is_group =
        |word: &&[u8]| matches!(word.len(), 2 | 4 | 8) && word.iter().all(u8::is_ascii_hexdigit);
    const LONGEST_ROW: usize = 256;
    (DIGITS_IN_ROW + 1..LONGEST_ROW).contains(&head.len())
        && head.split(|byte| *byte == b' ').filter(is_group).map(<[u8]>::len).sum::<usize>()
            >= DIGITS_IN_ROW
}

impl<R: Read> Scanner<R> {
    pub fn new(input: R, limit: usize) -> Self {
        Self {
            input: Decoder::new(input),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            is_at_end: false,
            undecided: 0,
            limit,
            offset: 0,
            position: Position::START,
            head: Vec::new(),
            unclaimed: Unclaimed::new(),
            frame_end: None,
            credit: MOST_CREDIT,
        }
    }

    /// The byte order, if the log is UTF-16. The pieces are UTF-8 then.
    pub fn utf16(&self) -> Option<Utf16> {
        self.input.utf16()
    }

    /// The bytes that are held. After a message is given out, they start with it.
    pub fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// After an error of the input, it can be called again.
    pub fn next(&mut self) -> io::Result<Option<Piece<'_>>> {
        loop {
            match self.step() {
                Step::PassInside(length) => return Ok(Some(Piece::Inside(self.pass(length)))),
                Step::PassBetween(length) => return Ok(Some(Piece::Between(self.pass(length)))),
                Step::Give(message) => return Ok(Some(Piece::Message(self.claim(message)))),
                Step::ReadMore if self.is_at_end => return Ok(None),
                Step::ReadMore => self.read_more()?,
            }
        }
    }

    /// A long message is looked at again only when it has grown by a share, to keep the work linear.
    fn read_more(&mut self) -> io::Result<()> {
        let held = self.held().len();
        let wanted = held + 1 + held.saturating_sub(2 * USUAL_LENGTH) / 2;
        while self.held().len() < wanted && !self.is_at_end {
            if self.end == self.buffer.len() {
                self.buffer.copy_within(self.start..self.end, 0);
                self.end -= std::mem::take(&mut self.start);
                self.buffer.resize(self.buffer.len().max(2 * self.end + CHUNK), 0);
            }
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.is_at_end = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            self.undecided = if self.is_at_end { 0 } else { undecided_end(self.held()) };
        }
        Ok(())
    }

    fn pass(&mut self, length: usize) -> &[u8] {
        let passed = &self.buffer[self.start..self.start + length];
        let last_line = lines::last(passed);
        if last_line.len() < length {
            self.head.clear();
        }
        self.head.extend_from_slice(&last_line[last_line.len().saturating_sub(LONGEST_HEAD)..]);
        if self.head.len() > 2 * LONGEST_HEAD {
            self.head.drain(..self.head.len() - LONGEST_HEAD);
        }
        self.position = self.position.after(passed);
        self.start += length;
        self.offset += length;
        self.credit = MOST_CREDIT.min(self.credit + REREADS * length.min(CHUNK));
        passed
    }

    fn claim(&mut self, message: Message) -> Found {
        let Message { text, framing } = message;
        let end = self.offset + text.original_end().max(1);
        self.unclaimed.claim(self.offset..end, text.passed_over());
        self.frame_end = (framing != Framing::None).then_some(end);
        Found { text, framing, offset: self.offset, position: self.position }
    }

    fn step(&mut self) -> Step {
        let unclaimed = self.unclaimed.next_from(self.offset);
        let held = self.held();
        if unclaimed.start > self.offset && !held.is_empty() {
            let length = (unclaimed.start - self.offset).min(held.len());
            return Step::PassInside(with_line_feed(held, length));
        }
        let searched =
            held.len().saturating_sub(self.undecided).min(unclaimed.end - self.offset).min(CHUNK);
        let is_lead = |at: &usize| matches!(held[*at], b'<' | b'\\' | b'&' | b'%' | 0);
        let start = (0..searched).filter(is_lead).find(|at| may_start(&held[*at..]));
        if start != Some(0) {
            return match start.unwrap_or(searched) {
                0 => Step::ReadMore,
                length => Step::PassBetween(with_line_feed(held, length)),
            };
        }
        match frames::stated_length(held) {
            Some(stated) => self.in_frame(stated),
            None if is_row_of_hex(&self.head) => Step::PassBetween(1),
            None => self.in_text(),
        }
    }

    fn in_frame(&self, stated: u32) -> Step {
        let held = self.held();
        let longest = self.limit.saturating_add(HEADER + 1);
        let mut window = USUAL_LENGTH;
        loop {
            let bytes = &held[..held.len().min(window).min(longest)];
            let is_all = bytes.len() == longest || (self.is_at_end && bytes.len() == held.len());
            let supply = if is_all { Supply::Ended } else { Supply::MayGoOn };
            match frames::measure(bytes, stated, supply) {
                Some(frame) => {
                    let mut text = Unwrapped::new(&bytes[..frame.end]);
                    text.rewrite(|rewriter| rewriter.delete(0..HEADER));
                    let text = text.cut(frame.end - HEADER);
                    return Step::Give(Message { text, framing: frame.framing });
                }
                None if bytes.len() == held.len() => return Step::ReadMore,
                None => window *= 2,
            }
        }
    }

    fn in_text(&mut self) -> Step {
        let held = &self.buffer[self.start..self.end];
        let wrapping = Wrapping::of(held, &self.head);
        let mut credit = self.credit;
        let is_claimed = |index: usize| !self.unclaimed.contains(self.offset + index);
        let mut guesses = likely_ends(held).filter(|end| !is_claimed(end - 1)).take(GUESSES);
        let mut window = guesses.next().unwrap_or(4 * SAMPLE);
        let mut has_looked_ahead = false;
        let step = loop {
            let bytes = wrapping.window(held, window);
            let View { text: unwrapped, writers } = wrapping.undo(bytes, &is_claimed);
            let text = unwrapped.text();
            let costs = unwrapped.passed_over().iter().map(|line| line.len().max(LEAST_LINE_COST));
            let passed_over: usize = costs.sum();
            credit = credit.saturating_sub(passed_over);
            // Prefixes and escapes take room, so a message within the limit may be longer in the log.
            let is_last = (self.is_at_end && bytes.len() == held.len())
                || text.len() > self.limit
                || bytes.len() / 4 > self.limit
                || (credit == 0 && passed_over > USUAL_LENGTH);
            let extent = match extent::of(text) {
                // What follows a declaration may be another writer's line, which only later lines show.
                Extent::NoMessage
                    if text.len() < bytes.len()
                        && bytes.len() < USUAL_LENGTH
                        && text.starts_with(b"<?xml")
                        && !self.head.is_empty() =>
                {
                    Extent::Undecided
                }
                extent => extent,
            };
            let end = match extent {
                Extent::Open(_) | Extent::Undecided if !is_last => {
                    if bytes.len() == held.len() {
                        // The search starts anew with more bytes, and is charged then.
                        return Step::ReadMore;
                    }
                    window = guesses.find(|end| *end > bytes.len()).unwrap_or(2 * bytes.len());
                    continue;
                }
                // Only what is held is looked at, so a message on a pipe does not wait for more.
                Extent::Whole(_) if writers == Writers::InDoubt && !has_looked_ahead => {
                    has_looked_ahead = true;
                    window = bytes.len() + USUAL_LENGTH;
                    continue;
                }
                Extent::NoMessage | Extent::Undecided => break Step::PassBetween(1),
                Extent::Whole(end) => end,
                Extent::Open(_) if text.len() > self.limit => text.len(),
                Extent::Open(end) | Extent::Cut(end) => cut_off_length(text, end),
            };
            let text = unwrapped.cut(end);
            let framing = self.framing_around(text.original_end());
            break Step::Give(Message { text, framing });
        };
        self.credit = credit;
        step
    }

    /// Whether a message of this length, which has no proper header, should have had one.
    fn framing_around(&self, length: usize) -> Framing {
        let reversed = self.head.last_chunk().map(|header| u32::from_le_bytes(*header) as usize);
        let after = &self.held()[length..];
        if reversed.is_some_and(|stated| stated == length || stated == length + HEADER) {
            Framing::Reversed
        } else if self.frame_end == Some(self.offset)
            || (self.offset == 0 && frames::stated_length(after).is_some())
        {
            Framing::Missing
        } else {
            Framing::None
        }
    }
}

/// The length of a message that is cut off before `end`.
fn cut_off_length(text: &[u8], end: usize) -> usize {
    // The next message may have another wrapping, which is not undone in this text.
    let other = (1..end).find(|at| text[*at] != b'<' && may_start(&text[*at..]));
    let length = extent::without_later_lines(&text[..other.unwrap_or(end)]);
    // A last line end may stand for the rest of a record, which may have another message.
    text[..length].trim_ascii_end().len()
}

/// A CR and its LF pass together, so that they count as one line end.
fn with_line_feed(held: &[u8], length: usize) -> usize {
    length + usize::from(held[length - 1..].starts_with(b"\r\n"))
}

/// Where the first end tags of roots end, so that little more than a message is unwrapped.
fn likely_ends(held: &[u8]) -> impl Iterator<Item = usize> {
    const LONGEST_BRACKET: usize = r"\\u003e".len();
    let near = &held[..held.len().min(2 * USUAL_LENGTH)];
    let names = END_TAG.find_iter(near).map(|at| at + END_TAG.needle().len());
    names.map(|end| end + if held.get(end) == Some(&b'>') { 1 } else { LONGEST_BRACKET })
}

/// How many bytes at the end of `held` can only be judged with those that follow.
fn undecided_end(held: &[u8]) -> usize {
    let tail = &held[held.len().saturating_sub(OPENING)..];
    // A frame's header may have the byte of a line end, and a CR may be waiting for its LF.
    let last_line = memchr::memrchr(b'\n', tail).map_or(tail.len(), |at| tail.len() - at - 1);
    let header = &tail[tail.len().saturating_sub(frames::PEEK)..];
    let from_header = memchr::memchr(0, header).map_or(0, |at| header.len() - at);
    // A short message is whole before it fills the tail.
    if tail.ends_with(b"epp>") && from_header == 0 { 0 } else { last_line.max(from_header) }
}
