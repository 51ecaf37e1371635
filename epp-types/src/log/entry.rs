//! A message of a log, with its findings at the log's lines.

use super::find::Found;
use super::lines::Position;
use super::refusal::{Mention, Refusal};
use crate::Report;
use crate::frame::HEADER;
use std::cell::Cell;

/// One message of a log.
#[derive(Clone)]
pub struct Entry {
    line: usize,
    xml: Vec<u8>,
    pub(super) report: Report,
    pub(super) result_code: Option<u16>,
    refused: Option<Box<Refused>>,
    pub(super) unanswered: Option<Box<Mention>>,
}

#[derive(Clone)]
struct Refused {
    refusal: Refusal,
    /// For [`Entry::refusal`], which lends it.
    sentence: String,
}

/// A byte of the log, counted from a message's start, and its position.
#[derive(Clone, Copy)]
struct Located {
    offset: usize,
    position: Position,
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

/// Moves each finding from its place in the message to its place in the log.
fn relocate(report: &mut Report, found: &Found, original: &[u8]) {
    let text = found.text.text();
    let starts = line_starts(text);
    // Findings ascend, so each search goes on from the last.
    let first = Located { offset: 0, position: found.position };
    let last = Cell::new(first);
    let place = |line: usize, column: usize| {
        let start = starts.get(line.wrapping_sub(1)).copied().unwrap_or(text.len());
        let mut characters = (start..text.len()).filter(|at| text[*at] & 0xc0 != 0x80);
        let offset = characters.nth(column.saturating_sub(1));
        let origin = offset
            .map_or(found.text.original_end(), |offset| found.text.origin(offset))
            .min(original.len());
        let from = Some(last.get()).filter(|last| last.offset <= origin).unwrap_or(first);
        let position = from.position.after(&original[from.offset..origin]);
        last.set(Located { offset: origin, position });
        (position.line, position.column)
    };
    report.diagnostics_mut().iter_mut().for_each(|diagnostic| diagnostic.relocate(place));
}

/// The line on which a message starts. `original` is the log from its start, or its header's.
pub(super) fn first_line(found: &Found, original: &[u8]) -> usize {
    let header = if found.framing.stated().is_some() { HEADER } else { 0 };
    Position::after(found.position, &original[..header]).line
}

impl Entry {
    pub(super) fn new(found: Found, original: &[u8], mut report: Report) -> Self {
        if !report.diagnostics().is_empty() {
            relocate(&mut report, &found, original);
        }
        let line = first_line(&found, original);
        Self {
            line,
            xml: found.text.into_text(),
            report,
            result_code: None,
            refused: None,
            unanswered: None,
        }
    }

    pub(super) fn set_refusal(&mut self, refusal: Refusal) {
        let sentence = refusal.to_string();
        self.refused = Some(Box::new(Refused { refusal, sentence }));
    }

    /// The line of the log on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The message without the log's prefixes and escapes. It has its secrets.
    ///
    /// Where the logger's mask for a secret would make it invalid, it has `REDACTED`.
    pub fn xml(&self) -> &[u8] {
        &self.xml
    }

    /// What it would get alone, and the warnings across messages.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The code of a response, unless it is only an earlier response that was logged again.
    pub fn result_code(&self) -> Option<u16> {
        self.result_code
    }

    /// The server's refusal of this command.
    ///
    /// Each refusal is given once. If the command is not in the log, is in doubt, or was given out
    /// before its response came, the response has the refusal.
    pub fn refused(&self) -> Option<&Refusal> {
        self.refused.as_deref().map(|refused| &refused.refusal)
    }

    /// [`refused`](Self::refused) as a sentence.
    #[deprecated(note = "use `refused`, whose `Refusal` displays the same sentence")]
    pub fn refusal(&self) -> Option<&str> {
        self.refused.as_deref().map(|refused| refused.sentence.as_str())
    }

    /// This command, if the log has ended soon after it without its response.
    ///
    /// [`Reader::unanswered`](super::Reader::unanswered) has the earlier ones.
    pub fn unanswered(&self) -> Option<&Mention> {
        self.unanswered.as_deref()
    }
}
