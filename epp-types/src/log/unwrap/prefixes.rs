//! Takes the prefix from each line of a message, and passes over the lines of other writers.
//!
//! Nothing says which word of a prefix names the writer. But a clock or a counter only moves on,
//! so a word that changes and then comes back is taken for a process, a thread or a program.

use super::map::Rewriter;
use super::{IsClaimed, Writers, shape};
use crate::log::lines::{self, contains};
use epp_runtime::secrets::looks_secret;
use std::ops::Range;

/// A line of the message comes this soon, among the lines that have a tag.
const TRIED_LINES: usize = 64;
/// Few logs have shorter lines on average.
const USUAL_LINE: usize = 48;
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

fn has_tag(line: &[u8]) -> bool {
    starts_with_tag(line) || contains(line, b"<")
}

/// The prefix of the message that `text` starts with. `head` stands before it on its first line.
fn prefix_of<'a>(head: &'a [u8], text: &[u8]) -> Option<&'a [u8]> {
    let later = lines::ranges(text).skip(1).map(|line| &text[line]);
    // The message may stand in a quoted field or a parameter, and its prefixes with it.
    let inner_head = || memchr::memrchr2(b'"', b'=', head).map(|at| &head[at + 1..]);
    // Or a second logger has put its own prefix before the first line alone.
    let end_of_head = |line: &[u8]| {
        let starts = memchr::memchr2_iter(b' ', b'\'', head).map(|at| &head[at + 1..]);
        starts
            .filter(|end| end.iter().any(u8::is_ascii_digit))
            .find(|end| shape::is_in_step(end, line) && starts_with_tag(&line[end.len()..]))
    };
    let shared_with = |line: &[u8]| {
        shape::shared(head, line)
            .or_else(|| shape::shared(inner_head()?, line))
            .or_else(|| end_of_head(line))
    };
    let tried = later.filter(|line| has_tag(line)).take(TRIED_LINES);
    // The first line of another message may also share a label, such as `Sending: `.
    let mut with_label = None;
    for line in tried.take_while(|line| !starts_with_tag(line)) {
        match shared_with(line) {
            Some(prefix) if prefix.len() == head.len() && has_message_start(line) => {
                with_label = Some(prefix);
            }
            Some(prefix) => return Some(prefix),
            None => {}
        }
    }
    with_label
}

fn has_message_start(line: &[u8]) -> bool {
    let mut tags = memchr::memchr_iter(b'<', line).map(|at| &line[at..]);
    tags.any(|tag| tag.starts_with(b"<?xml") || tag.starts_with(b"<epp"))
}

fn is_clock(word: &[u8]) -> bool {
    word[0].is_ascii_digit() && word.contains(&b':')
}

/// Whether a line starts as the prefix does, up to its time of day. A line that has no more of the
/// prefix is from a writer whose name has another shape.
fn has_same_clock(prefix: &[u8], line: &[u8]) -> bool {
    let clock = shape::words(prefix).find(|word| is_clock(&prefix[word.clone()]));
    clock.is_some_and(|clock| shape::length(&prefix[..clock.end], line).is_some())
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

fn may_name_writer(word: &[u8]) -> bool {
    !is_clock(word) && !is_level(word) && !is_cri_flag(word)
}

/// The prefix of a message's first line, which the others are compared with.
struct Model<'a> {
    prefix: &'a [u8],
    /// Where each of its first 64 words is, if that may name a writer.
    words: Vec<Option<Range<usize>>>,
    /// For each of its bytes, the bit of such a word.
    bits: Vec<u64>,
}

impl<'a> Model<'a> {
    fn new(prefix: &'a [u8]) -> Self {
        let mut words = Vec::with_capacity(8);
        let mut bits = vec![0; prefix.len()];
        for (word, index) in shape::words(prefix).zip(0..u64::BITS) {
            let counts = may_name_writer(&prefix[word.clone()]);
            bits[word.clone()].fill(u64::from(counts) << index);
            words.push(counts.then_some(word));
        }
        Self { prefix, words, bits }
    }

    #[inline(always)]
    fn line(&self, text: &[u8], range: Range<usize>) -> Line {
        let line = &text[range.clone()];
        let mut differences = 0;
        if shape::compare_digits(self.prefix, line, |changed| differences |= self.bits[changed]) {
            return Line { range, prefix: Some(self.prefix.len()), differences };
        }
        self.line_out_of_step(line, range)
    }

    /// A line whose words have other letters or lengths, or that has no such prefix.
    fn line_out_of_step(&self, line: &[u8], range: Range<usize>) -> Line {
        let length = shape::length(self.prefix, line);
        let pairs = self.words.iter().zip(shape::words(&line[..length.unwrap_or(0)]));
        let changed = pairs.filter_map(|(word, other)| {
            word.clone().filter(|word| self.prefix[word.clone()] != line[other])
        });
        let differences = changed.fold(0, |bits, word| bits | self.bits[word.start]);
        Line { range, prefix: length, differences }
    }
}

/// The words that name the writer, as a bit for each.
fn writer_words(text: &[u8], later: &[Line]) -> u64 {
    let mut changed = 0;
    let mut returned = 0;
    for line in later.iter().filter(|line| line.prefix.is_some()) {
        let is_back = changed & !line.differences & !returned;
        // A count of the lines in each message comes back too, where the next message starts.
        if is_back != 0 && !has_message_start(&text[line.range.clone()]) {
            returned |= is_back;
        }
        changed |= line.differences;
    }
    returned
}

/// Whether the last line has a word that has changed, has not come back, and is no counter.
fn may_end_in_other_writer(text: &[u8], later: &[Line], writer_words: u64) -> bool {
    let mut prefixed = later.iter().rev().filter_map(|line| Some((line, line.prefix?)));
    let Some((last, length)) = prefixed.next() else { return false };
    let changed = last.differences & !writer_words;
    if changed == 0 {
        return false;
    }
    let Some((previous, _)) = prefixed.clone().next() else { return true };
    // A counter differs from the first line on each later one, and also between the last two.
    let always_changed = prefixed.fold(changed, |words, (line, _)| words & line.differences);
    let last_step =
        Model::new(&text[last.range.start..][..length]).line(text, previous.range.clone());
    changed != always_changed & last_step.differences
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

/// `head` stands before the message on its first line.
pub(super) fn strip(
    rewriter: &mut Rewriter<'_>,
    head: &[u8],
    is_claimed: IsClaimed<'_>,
) -> Writers {
    if head.trim_ascii().is_empty() {
        return Writers::Known;
    }
    let source = rewriter.source;
    let Some(prefix) = prefix_of(head, source) else { return Writers::Known };
    let model = Model::new(prefix);
    let mut later = Vec::with_capacity(source.len() / USUAL_LINE);
    later.extend(lines::ranges(source).skip(1).map(|line| model.line(source, line)));
    let writer_words = writer_words(source, &later);

    let is_in_doubt = may_end_in_other_writer(source, &later, writer_words);

    let mut last_kept = lines::first(source);
    let is_from_cri = is_partial(prefix) || prefix.ends_with(b" F ");
    if is_partial(prefix) {
        rewriter.delete(last_kept.len()..last_kept.len() + 1);
    }
    for Line { range, prefix: length, differences } in later {
        let line = &source[range.clone()];
        let is_ours = match length {
            Some(_) => differences & writer_words == 0,
            None => {
                starts_with_tag(line) || (contains(line, b"</") && !has_same_clock(prefix, line))
            }
        };
        let length = length.unwrap_or(0);
        // A line that may be a password is never left outside its message.
        let is_kept = is_ours || (!has_tag(&line[length..]) && opens_password(last_kept));
        if !is_kept || is_claimed(rewriter.origin(range.start)) {
            rewriter.pass_over(range);
            continue;
        }
        rewriter.delete(range.start..range.start + length);
        if is_from_cri && is_partial(&line[..length]) && line.ends_with(b"\n") {
            rewriter.delete(range.end - 1..range.end);
        }
        if is_ours {
            last_kept = line;
        }
    }
    if is_in_doubt { Writers::InDoubt } else { Writers::Known }
}
