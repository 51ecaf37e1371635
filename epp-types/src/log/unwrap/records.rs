//! JSON lines in which each record has one line of a message, as Docker and journald write them.

use super::map::{Rewriter, Unwrapped};
use crate::log::lines;
use std::ops::Range;

/// The string of a JSON record in which a message starts.
pub(super) struct Field {
    /// Its key, with the quotes.
    key: Vec<u8>,
    /// Where the string starts on the message's first line.
    pub start: usize,
}

/// Whether a backslash before this place escapes the byte there.
fn is_escaped(text: &[u8], at: usize) -> bool {
    let before = &text[..at];
    before.ends_with(b"\\")
        && before.iter().rev().take_while(|byte| **byte == b'\\').count() % 2 == 1
}

/// Where the string ends that `text` is inside of.
fn string_end(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'"', text).find(|at| !is_escaped(text, *at))
}

/// The length of a string without the escaped line end that it ends with, if it has one.
fn without_line_end(string: &[u8]) -> Option<usize> {
    let length = string.strip_suffix(b"\\n")?.len();
    (!is_escaped(string, length)).then_some(length)
}

/// A key to look for in one record after another.
struct Key<'a> {
    /// With the quotes.
    name: &'a [u8],
    /// What the last record had before the key's string. Most records have the same.
    last_lead: Option<&'a [u8]>,
}

impl<'a> Key<'a> {
    fn new(name: &'a [u8]) -> Self {
        Self { name, last_lead: None }
    }

    /// Where its string starts in a record, or in a part of one.
    fn string_start(&mut self, record: &'a [u8]) -> Option<usize> {
        match self.last_lead {
            Some(lead) if record.starts_with(lead) => Some(lead.len()),
            _ => self.search(record),
        }
    }

    #[cold]
    fn search(&mut self, record: &'a [u8]) -> Option<usize> {
        let start = string_start(record, lines::find(record, self.name)? + self.name.len())?;
        self.last_lead = Some(&record[..start]);
        Some(start)
    }
}

/// Where the string starts whose key ends at `key_end`.
fn string_start(text: &[u8], key_end: usize) -> Option<usize> {
    let value = text[key_end..].trim_ascii_start().strip_prefix(b":")?;
    Some(text.len() - value.trim_ascii_start().strip_prefix(b"\"")?.len())
}

/// The output of a program that Docker has taken a line from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stream {
    Output,
    Errors,
}

impl Stream {
    const KEY: &[u8] = b"\"stream\"";

    /// The stream that a record names after its line.
    fn named_in<'a>(rest: &'a [u8], key: &mut Key<'a>) -> Option<Self> {
        match rest[key.string_start(rest)?..].first_chunk()? {
            b"stdout" => Some(Self::Output),
            b"stderr" => Some(Self::Errors),
            _ => None,
        }
    }
}

impl Field {
    /// The field that is open at the end of `head`, the start of a line.
    pub fn open_in(head: &[u8]) -> Option<Self> {
        let is_plain = |at: &usize| !head[..*at].ends_with(b"\\");
        let open = memchr::memrchr_iter(b'"', head).find(is_plain)?;
        let key = head[..open].trim_ascii_end().strip_suffix(b":")?.trim_ascii_end();
        let key_start = memchr::memrchr(b'"', key.strip_suffix(b"\"")?)?;
        Some(Self { key: key[key_start..].to_vec(), start: open + 1 })
    }

    /// Joins this field of each record. The lines are still escaped, but for their ends.
    pub fn join(&self, rewriter: &mut Rewriter<'_>) {
        let source = rewriter.source;
        if lines::first(source).len() == source.len() {
            return;
        }
        let mut line_key = Key::new(&self.key);
        let mut stream_key = Key::new(Stream::KEY);
        let mut first_stream = None;
        for line in lines::ranges(source) {
            let record = &source[line.clone()];
            let start = if line.start == 0 { Some(0) } else { line_key.string_start(record) };
            let end = start.and_then(|start| Some(start + string_end(&record[start..])?));
            let stream = end.and_then(|end| Stream::named_in(&record[end..], &mut stream_key));
            if line.start == 0 {
                first_stream = stream;
            }
            // Docker mixes both outputs of a program.
            let is_same_stream =
                stream.zip(first_stream).is_none_or(|(stream, first)| stream == first);
            let Some(start) = start.filter(|_| is_same_stream) else {
                rewriter.pass_over(line);
                continue;
            };
            rewriter.delete(line.start..line.start + start);
            let Some(end) = end else { continue };
            // Docker keeps each line end, and splits a long line over several records.
            let is_docker = || stream.is_some() && self.key == b"\"log\"";
            match without_line_end(&record[start..end]) {
                Some(length) => rewriter.replace(line.start + start + length..line.end, b"\n"),
                None if is_docker() => rewriter.delete(line.start + end..line.end),
                None => rewriter.replace(line.start + end..line.end, b"\n"),
            }
        }
    }
}

/// The strings in which Docker and journald keep a line, ascending.
fn recorded_lines(text: &[u8]) -> Vec<Range<usize>> {
    let string_after = |key_end: usize| {
        let start = string_start(text, key_end)?;
        let end = start + string_end(&text[start..])?;
        let is_whole = lines::first(&text[start..end]).len() == end - start
            && matches!(text[end + 1..].trim_ascii_start(), [b',' | b'}', ..]);
        is_whole.then_some(start..end)
    };
    let key_ends = memchr::memchr_iter(b'"', text).filter_map(|at| {
        let keys = ["\"log\"", "\"MESSAGE\""];
        Some(at + keys.iter().find(|key| text[at..].starts_with(key.as_bytes()))?.len())
    });
    key_ends.filter_map(string_after).filter(|line| !line.is_empty()).collect()
}

/// Takes the lines out of the records in `text`, if it has any. They are joined, and still escaped.
pub(super) fn take_lines<'a>(text: &mut Unwrapped<'a>) -> Option<Unwrapped<'a>> {
    let recorded = Some(recorded_lines(text.text())).filter(|recorded| !recorded.is_empty())?;
    let mut joined = text.clone();
    joined.rewrite(|rewriter| {
        let source = rewriter.source;
        rewriter.delete(0..recorded[0].start);
        let next_starts = recorded[1..].iter().map(|next| next.start).chain([source.len()]);
        for (line, next_start) in recorded.iter().zip(next_starts) {
            let between = line.end..next_start.max(line.end);
            let rest = lines::first(&source[between.clone()]);
            let is_docker = Stream::named_in(rest, &mut Key::new(Stream::KEY)).is_some();
            let has_line_end = without_line_end(&source[line.clone()]).is_some();
            rewriter.replace(between, if is_docker || has_line_end { b"" } else { b"\n" });
        }
    });
    text.rewrite(|rewriter| recorded.into_iter().for_each(|line| rewriter.replace(line, b"-")));
    Some(joined)
}
