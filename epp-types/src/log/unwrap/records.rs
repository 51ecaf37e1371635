//! JSON lines in which each record has one line of a message, as Docker and journald write them.

use super::map::Rewriter;
use crate::log::lines;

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
    let after_key = record[lines::find(record, key)? + key.len()..].trim_ascii_start();
    let value = after_key.strip_prefix(b":")?.trim_ascii_start().strip_prefix(b"\"")?;
    Some(record.len() - value.len())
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
