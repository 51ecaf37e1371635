//! Takes the prefix from each line of a message, and passes over the lines of other writers.
//!
//! Nothing says which word of a prefix names the writer. But a clock or a counter only moves on,
//! so a word that changes and then comes back is taken for a process, a thread or a program.

use super::map::Unwrapped;
use super::shape;
use crate::log::lines::{self, contains};
use epp_runtime::secrets::looks_secret;
use std::ops::Range;

/// A line of the message comes this soon, among the lines that have a tag.
const TRIED_LINES: usize = 4;
const LEVELS: [&str; 8] = ["trace", "debug", "info", "notice", "warn", "warning", "error", "fine"];

struct Line {
    range: Range<usize>,
    /// The length of its prefix, if it has one of the right shape.
    prefix: Option<usize>,
    /// A bit for each word of that prefix which may name a writer, and is not the first line's.
    differences: u64,
}

/// A prefix may start with syslog's priority, such as `<13>`, which is no tag.
fn starts_with_tag(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'<', next, ..] if !next.is_ascii_digit())
}

/// The prefix of the message that `text` starts with. `head` stands before it on its first line.
fn prefix_of<'a>(head: &'a [u8], text: &[u8]) -> Option<&'a [u8]> {
    let later = lines::ranges(text).skip(1).map(|line| &text[line]);
    // The message may stand in a quoted field or a parameter, and its prefixes with it.
    let inner_head = memchr::memrchr2(b'"', b'=', head).map(|at| &head[at + 1..]);
    // Or a second logger has put its own prefix before the first line alone.
    let end_of_head = |line: &[u8]| {
        let starts = memchr::memchr2_iter(b' ', b'\'', head).map(|at| &head[at + 1..]);
        starts
            .filter(|end| end.iter().any(u8::is_ascii_digit))
            .find(|end| shape::is_in_step(end, line) && starts_with_tag(&line[end.len()..]))
    };
    later
        .filter(|line| line.contains(&b'<'))
        .take(TRIED_LINES)
        .take_while(|line| !starts_with_tag(line))
        .find_map(|line| {
            shape::shared(head, line)
                .or_else(|| shape::shared(inner_head?, line))
                .or_else(|| end_of_head(line))
        })
}

fn is_clock(word: &[u8]) -> bool {
    word[0].is_ascii_digit() && word.contains(&b':')
}

fn is_level(word: &[u8]) -> bool {
    LEVELS.iter().any(|level| word.eq_ignore_ascii_case(level.as_bytes()))
}

/// A container runtime (CRI) says in each prefix whether the line is partial or full.
fn is_cri_flag(word: &[u8]) -> bool {
    matches!(word, b"P" | b"F")
}

/// Whether a prefix says that its line goes on in the next.
fn is_partial(prefix: &[u8]) -> bool {
    prefix.ends_with(b" stdout P ") || prefix.ends_with(b" stderr P ")
}

/// The prefix of a message's first line, which the others are compared with.
struct Model<'a> {
    prefix: &'a [u8],
    /// Where each of its first 64 words is, if that may name a writer.
    words: Vec<Option<Range<usize>>>,
    /// Where its time of day is. That is empty if it has none.
    clock: Range<usize>,
}

impl<'a> Model<'a> {
    fn new(prefix: &'a [u8]) -> Self {
        let mut model = Self { prefix, words: Vec::with_capacity(8), clock: 0..0 };
        for word in shape::words(prefix).take(64) {
            let text = &prefix[word.clone()];
            if is_clock(text) && word.end < prefix.len() {
                model.clock = word.clone();
            }
            model
                .words
                .push((!is_clock(text) && !is_level(text) && !is_cri_flag(text)).then_some(word));
        }
        model
    }

    /// Whether a line has this prefix with only another time, as nearly all lines do.
    fn differs_only_in_time(&self, line: &[u8]) -> bool {
        let Range { start, end } = self.clock;
        line.get(end..self.prefix.len()) == Some(&self.prefix[end..])
            && line[..start] == self.prefix[..start]
            && shape::differ_only_in_digits(&self.prefix[start..end], &line[start..end])
    }

    fn line(&self, text: &[u8], range: Range<usize>) -> Line {
        let line = &text[range.clone()];
        if self.differs_only_in_time(line) {
            return Line { range, prefix: Some(self.prefix.len()), differences: 0 };
        }
        if shape::is_in_step(self.prefix, line) {
            // Its words are where the model has them.
            let is_other = |word: &Range<usize>| self.prefix[word.clone()] != line[word.clone()];
            let differences =
                bits(self.words.iter().map(|word| word.as_ref().is_some_and(is_other)));
            return Line { range, prefix: Some(self.prefix.len()), differences };
        }
        let length = shape::length(self.prefix, line);
        let pairs = self.words.iter().zip(shape::words(&line[..length.unwrap_or(0)]));
        let differences = bits(pairs.map(|(word, other)| {
            word.clone().is_some_and(|word| self.prefix[word] != line[other])
        }));
        Line { range, prefix: length, differences }
    }
}

fn bits(flags: impl Iterator<Item = bool>) -> u64 {
    flags.enumerate().fold(0, |bits, (index, flag)| bits | u64::from(flag) << index)
}

/// The words that name the writer, as a bit for each.
fn writer_words(text: &[u8], later: &[Line]) -> u64 {
    let mut changed = 0;
    let mut returned = 0;
    for line in later.iter().filter(|line| line.prefix.is_some()) {
        let is_back = changed & !line.differences & !returned;
        // A count of the lines in each message comes back too, where the next message starts.
        let content = &text[line.range.clone()];
        if is_back != 0 && !contains(content, b"<?xml") && !contains(content, b"<epp") {
            returned |= is_back;
        }
        changed |= line.differences;
    }
    returned
}

/// Whether a line leaves the element of a password open.
fn opens_password(line: &[u8]) -> bool {
    let Some(at) = memchr::memrchr(b'<', line) else { return false };
    let tag = lines::as_text(&line[at..]);
    let tag = epp_runtime::tokens::markup::tags(&tag).next();
    tag.is_some_and(|tag| {
        !tag.is_end && !tag.is_empty() && looks_secret(tag.local()) && tag.local() != "authInfo"
    })
}

/// Returns the length of the lines that are passed over. `is_taken` tells whether a byte of the
/// original belongs to an earlier message.
pub(super) fn strip(
    text: &mut Unwrapped<'_>,
    head: &[u8],
    is_taken: Option<&dyn Fn(usize) -> bool>,
) -> usize {
    if head.trim_ascii().is_empty() {
        return 0;
    }
    let source = text.text();
    let Some(prefix) = prefix_of(head, source) else { return 0 };
    let model = Model::new(prefix);
    let later: Vec<_> =
        lines::ranges(source).skip(1).map(|line| model.line(source, line)).collect();
    let writer_words = writer_words(source, &later);

    let mut deleted = Vec::with_capacity(later.len());
    let mut passed_over = 0;
    let mut last_kept = lines::first(source);
    if is_partial(prefix) {
        deleted.push(last_kept.len()..last_kept.len() + 1);
    }
    for Line { range, prefix: length, differences } in later {
        let line = &source[range.clone()];
        let is_ours = match length {
            Some(_) => differences & writer_words == 0,
            None => starts_with_tag(line) || contains(line, b"</"),
        };
        let last_byte = || text.origin(lines::trimmed(source, range.clone()).end.saturating_sub(1));
        let is_free = || is_taken.is_none_or(|is_taken| !is_taken(last_byte()));
        // A line that may be a password is never left outside its message.
        if (is_ours || (!line.contains(&b'<') && opens_password(last_kept))) && is_free() {
            deleted.push(range.start..range.start + length.unwrap_or(0));
            if is_partial(&line[..length.unwrap_or(0)]) && line.ends_with(b"\n") {
                deleted.push(range.end - 1..range.end);
            }
            last_kept = if is_ours { line } else { last_kept };
        } else {
            passed_over += range.len();
            deleted.push(range);
        }
    }
    text.rewrite(|rewriter| deleted.into_iter().for_each(|range| rewriter.delete(range)));
    passed_over
}
