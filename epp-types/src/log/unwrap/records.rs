//! JSON lines in which each record has one line of a message, as Docker and journald write them.

use super::map::{Rewriter, Unwrapped};
use crate::log::lines;
use std::ops::Range;

/// The string of a JSON record in which a message starts.
pub(super) struct Field<'a> {
    /// Its key, with the quotes.
    key: &'a [u8],
    /// What the string has before the message.
    pub head: &'a [u8],
}

/// Where the string ends that `text` is inside of.
fn string_end(text: &[u8]) -> Option<usize> {
    let is_escaped =
        |at: usize| text[..at].iter().rev().take_while(|byte| **byte == b'\\').count() % 2 == 1;
    memchr::memchr_iter(b'"', text).find(|at| !is_escaped(*at))
}

/// Where the string under `key` starts in a record.
fn value_start(record: &[u8], key: &[u8]) -> Option<usize> {
    string_start(record, lines::find(record, key)? + key.len())
}

/// Where the string starts whose key ends at `key_end`.
fn string_start(text: &[u8], key_end: usize) -> Option<usize> {
    let value = text[key_end..].trim_ascii_start().strip_prefix(b":")?;
    Some(text.len() - value.trim_ascii_start().strip_prefix(b"\"")?.len())
}

/// The output that Docker names in a part of a record.
fn stream(part: &[u8]) -> Option<&[u8]> {
    let name = part[value_start(part, b"\"stream\"")?..].get(.."stdout".len());
    name.filter(|name| matches!(*name, b"stdout" | b"stderr"))
}

impl<'a> Field<'a> {
    /// The field that is open at the end of `head`, the start of a line.
    pub fn open_in(head: &'a [u8]) -> Option<Self> {
        let is_plain = |at: &usize| !head[..*at].ends_with(b"\\");
        let open = memchr::memrchr_iter(b'"', head).find(is_plain)?;
        let key = head[..open].trim_ascii_end().strip_suffix(b":")?.trim_ascii_end();
        let key_start = memchr::memrchr(b'"', key.strip_suffix(b"\"")?)?;
        Some(Self { key: &key[key_start..], head: &head[open + 1..] })
    }

    /// Joins this field of each record, still escaped. Returns the length of the other records.
    pub fn join(&self, rewriter: &mut Rewriter<'_>) -> usize {
        let source = rewriter.source;
        let mut first_stream = None;
        let mut passed_over = 0;
        for line in lines::ranges(source) {
            let record = &source[line.clone()];
            let start = if line.start == 0 { Some(0) } else { value_start(record, self.key) };
            let end = start.and_then(|start| Some(start + string_end(&record[start..])?));
            let stream = end.and_then(|end| stream(&record[end..]));
            if line.start == 0 {
                first_stream = stream;
            }
            // Docker mixes both outputs of a program.
            let is_same_stream =
                stream.zip(first_stream).is_none_or(|(stream, first)| stream == first);
            let Some(start) = start.filter(|_| is_same_stream) else {
                passed_over += line.len();
                rewriter.delete(line);
                continue;
            };
            rewriter.delete(line.start..line.start + start);
            let Some(end) = end else { continue };
            // Docker keeps each line end, and splits a long line over several records.
            let is_docker = self.key == b"\"log\"" && stream.is_some();
            let line_end: &[u8] =
                if is_docker || record[..end].ends_with(b"\\n") { b"" } else { b"\n" };
            rewriter.replace(line.start + end..line.end, line_end);
        }
        passed_over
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
            let is_docker = stream(lines::first(&source[between.clone()])).is_some();
            let has_line_end = source[line.clone()].ends_with(b"\\n");
            rewriter.replace(between, if is_docker || has_line_end { b"" } else { b"\n" });
        }
    });
    text.rewrite(|rewriter| recorded.into_iter().for_each(|line| rewriter.replace(line, b"-")));
    Some(joined)
}
