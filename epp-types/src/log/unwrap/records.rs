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
    /// The record's writer, if the record names it before the field.
    writer: Option<Writer>,
}

/// Who has written the line of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Writer {
    Output,
    Errors,
    Process(u32),
}

const DOCKER_LINE: &[u8] = b"\"log\"";
const JOURNAL_LINE: &[u8] = b"\"MESSAGE\"";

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

    /// The key that names the writer of the line under `line_key`. The journal has the lines of many
    /// processes, and Docker has both outputs of one.
    fn of_writer(line_key: &[u8]) -> Self {
        Self::new(if line_key == JOURNAL_LINE { b"\"_PID\"" } else { b"\"stream\"" })
    }

    /// Where its string starts in a record, or in a part of one.
    fn string_start(&mut self, record: &'a [u8]) -> Option<usize> {
        match self.last_lead {
            Some(lead) if record.starts_with(lead) => Some(lead.len()),
            _ => self.search(record),
        }
    }

    /// The writer that its string names. In a damaged record, the string may be anything.
    fn writer(&mut self, record: &'a [u8]) -> Option<Writer> {
        let rest = &record[self.string_start(record)?..];
        match rest.first_chunk() {
            Some(b"stdout\"") => Some(Writer::Output),
            Some(b"stderr\"") => Some(Writer::Errors),
            _ => {
                let digits = &rest[..memchr::memchr(b'"', rest)?];
                str::from_utf8(digits).ok()?.parse().ok().map(Writer::Process)
            }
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

/// Whether a record's string has the line's end, if the line has ended. Docker's has, and it splits a
/// long line over several records.
fn keeps_line_end(line_key: &[u8], writer: Option<Writer>) -> bool {
    line_key == DOCKER_LINE && writer.is_some()
}

impl Field {
    /// The field that is open at the end of `head`, the start of a line.
    pub fn open_in(head: &[u8]) -> Option<Self> {
        let is_plain = |at: &usize| !head[..*at].ends_with(b"\\");
        let open = memchr::memrchr_iter(b'"', head).find(is_plain)?;
        let key = head[..open].trim_ascii_end().strip_suffix(b":")?.trim_ascii_end();
        let key_start = memchr::memrchr(b'"', key.strip_suffix(b"\"")?)?;
        let key = &key[key_start..];
        let writer = Key::of_writer(key).writer(&head[..key_start]);
        Some(Self { key: key.to_vec(), start: open + 1, writer })
    }

    /// Joins this field of each record. The lines stay escaped, and each ends in a real line feed.
    pub fn join(&self, rewriter: &mut Rewriter<'_>) {
        let source = rewriter.source;
        if lines::first(source).len() == source.len() {
            return;
        }
        let mut line_key = Key::new(&self.key);
        let mut writer_key = Key::of_writer(&self.key);
        let mut first_writer = self.writer;
        for line in lines::ranges(source) {
            let record = &source[line.clone()];
            let start = if line.start == 0 { Some(0) } else { line_key.string_start(record) };
            let Some(start) = start else {
                rewriter.pass_over(line);
                continue;
            };
            let end = string_end(&record[start..]).map(|length| start + length);
            let writer = end
                .and_then(|end| writer_key.writer(&record[end..]))
                .or_else(|| writer_key.writer(&record[..start]));
            if line.start == 0 {
                first_writer = first_writer.or(writer);
            }
            if writer.zip(first_writer).is_some_and(|(writer, first)| writer != first) {
                rewriter.pass_over(line);
                continue;
            }
            rewriter.delete(line.start..line.start + start);
            let Some(end) = end else { continue };
            match without_line_end(&record[start..end]) {
                Some(length) => rewriter.replace(line.start + start + length..line.end, b"\n"),
                None if keeps_line_end(&self.key, writer.or(first_writer)) => {
                    rewriter.delete(line.start + end..line.end)
                }
                None => rewriter.replace(line.start + end..line.end, b"\n"),
            }
        }
    }
}

/// A string in which Docker or journald keeps a line.
struct RecordedLine {
    key: &'static [u8],
    range: Range<usize>,
}

/// Ascending.
fn recorded_lines(text: &[u8]) -> Vec<RecordedLine> {
    let line_at = |quote: usize| {
        let key =
            [DOCKER_LINE, JOURNAL_LINE].into_iter().find(|key| text[quote..].starts_with(key))?;
        let start = string_start(text, quote + key.len())?;
        let end = start + string_end(&text[start..])?;
        let is_whole = lines::first(&text[start..end]).len() == end - start
            && matches!(text[end + 1..].trim_ascii_start(), [b',' | b'}', ..]);
        (is_whole && start < end).then_some(RecordedLine { key, range: start..end })
    };
    memchr::memchr_iter(b'"', text).filter_map(line_at).collect()
}

/// Takes the lines out of the records in `text`, if it has any. They are joined, and still escaped.
pub(super) fn take_lines<'a>(text: &mut Unwrapped<'a>) -> Option<Unwrapped<'a>> {
    let recorded = Some(recorded_lines(text.text())).filter(|recorded| !recorded.is_empty())?;
    let mut joined = text.clone();
    joined.rewrite(|rewriter| {
        let source = rewriter.source;
        rewriter.delete(0..recorded[0].range.start);
        let next_starts = recorded[1..].iter().map(|next| next.range.start).chain([source.len()]);
        for (RecordedLine { key, range }, next_start) in recorded.iter().zip(next_starts) {
            let between = range.end..next_start.max(range.end);
            let writer = Key::of_writer(key).writer(lines::first(&source[between.clone()]));
            let needs_line_end =
                !keeps_line_end(key, writer) && without_line_end(&source[range.clone()]).is_none();
            rewriter.replace(between, if needs_line_end { b"\n" } else { b"" });
        }
    });
    text.rewrite(|rewriter| {
        recorded.into_iter().for_each(|line| rewriter.replace(line.range, b"-"))
    });
    Some(joined)
}
