//! A message of a log, with its findings at the log's lines.

use super::scan::{Found, characters};
use crate::Report;

/// One message of a log.
#[derive(Clone)]
pub struct Entry {
    pub(super) line: usize,
    pub(super) xml: Vec<u8>,
    pub(super) report: Report,
    pub(super) refusal: Option<String>,
}

/// It shows no XML, since that has the secrets.
impl std::fmt::Debug for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Entry")
            .field("line", &self.line)
            .field("diagnostics", &self.report.diagnostics())
            .finish_non_exhaustive()
    }
}

/// Where each line of a message starts, as XML counts lines.
fn line_starts(text: &[u8]) -> Vec<usize> {
    let ends =
        memchr::memchr2_iter(b'\n', b'\r', text).filter(|at| !text[*at..].starts_with(b"\r\n"));
    [0].into_iter().chain(ends.map(|at| at + 1)).collect()
}

impl Entry {
    pub(super) fn new(found: Found<'_>, mut report: Report) -> Self {
        if !report.diagnostics().is_empty() {
            let (text, starts) = (&found.view.text, line_starts(&found.view.text));
            let place = |line: usize, column: usize| {
                let start = starts.get(line.wrapping_sub(1)).copied().unwrap_or(text.len());
                let mut offsets = (start..text.len()).filter(|at| text[*at] & 0xc0 != 0x80);
                let offset = offsets.nth(column.saturating_sub(1)).unwrap_or(text.len());
                let before = &found.raw[..found.view.origin(offset).min(found.raw.len())];
                let lines = memchr::memchr_iter(b'\n', before).count();
                let column = memchr::memrchr(b'\n', before).map_or_else(
                    || found.column + characters(before),
                    |at| characters(&before[at + 1..]),
                );
                (found.line + lines, column + 1)
            };
            report.diagnostics_mut().iter_mut().for_each(|own| own.relocate(place));
        }
        Self { line: found.line, xml: found.view.text, report, refusal: None }
    }

    /// The line of the log on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The message without the log's prefixes and escapes. It has its secrets.
    pub fn xml(&self) -> &[u8] {
        &self.xml
    }

    /// What it would get alone, and the warnings across messages.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// What the server has said, if it refused this command with 2001, 2003, 2004 or 2005.
    pub fn refusal(&self) -> Option<&str> {
        self.refusal.as_deref()
    }
}
