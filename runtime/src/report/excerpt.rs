//! The line of source that a diagnostic points at, fit to show.

use super::{Diagnostic, Report};
use crate::problem::{is_unprintable, printable};
use crate::secrets::{self, Names};
use crate::tables::Schemas;
use std::{borrow::Cow, fmt::Write, ops::Range};

/// The most bytes of a line that are shown before the place, and after it.
const BYTES_BEFORE: usize = 50;
const BYTES_AFTER: usize = 70;

/// One line of a message, or a window on a long one, with no secrets or control characters.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The text to show.
    pub text: String,
    /// The bytes of `text` to point at.
    pub highlight: Range<usize>,
}

/// The text of a message, and where its secrets are.
pub struct Source<'a> {
    text: Cow<'a, str>,
    secrets: Vec<Range<usize>>,
}

impl<'a> Source<'a> {
    /// Finds the secrets in `text`, for which `report` was made.
    #[doc(hidden)]
    pub fn new(text: Cow<'a, str>, schemas: &Schemas<'_>, report: &Report) -> Self {
        Self::hiding(text, &schemas.secrets(), report)
    }

    /// As [`new`](Self::new), given the names that are secret in any namespace.
    #[doc(hidden)]
    pub fn hiding(text: Cow<'a, str>, listed: &[&'static str], report: &Report) -> Self {
        Self {
            secrets: secrets::find(&text, Names { listed, public: &report.public }, &report.hidden),
            text,
        }
    }

    #[doc(hidden)]
    pub fn into_secrets(self) -> Vec<Range<usize>> {
        self.secrets
    }

    /// The whole text with its secrets masked, and escapes for control characters but line ends and tabs.
    pub fn redacted(&self) -> String {
        let masked = secrets::mask(&self.text, &self.secrets).replace("\r\n", "\n");
        let mut shown = String::with_capacity(masked.len());
        for character in masked.chars() {
            if is_unprintable(character) && !matches!(character, '\n' | '\t') {
                _ = write!(shown, "&#x{:X};", u32::from(character));
            } else {
                shown.push(character);
            }
        }
        shown
    }

    /// The excerpt for one diagnostic.
    pub fn excerpt(&self, diagnostic: &Diagnostic) -> Excerpt {
        let text = &*self.text;
        let at = text.floor_char_boundary(diagnostic.detail.span.start);
        let left = text.floor_char_boundary(at.saturating_sub(BYTES_BEFORE));
        let right = text.floor_char_boundary(at + BYTES_AFTER);
        let line_start = text[left..at].rfind(['\n', '\r']).map(|index| left + index + 1);
        let line_end = text[at..right].find(['\n', '\r']).map(|index| at + index);
        let start = line_start.unwrap_or(left);
        let end = line_end.unwrap_or(right);
        // A place inside a secret is shown as the whole secret.
        let place = match self.secrets.iter().find(|secret| secret.contains(&at)) {
            Some(secret) => secret.start.max(start)..secret.end.min(end),
            None => at..text.ceil_char_boundary(diagnostic.detail.span.end.max(at + 1)).min(end),
        };
        let mut shown = String::from(if line_start.is_none() && left > 0 { "…" } else { "" });
        shown += &self.show(start..place.start);
        let from = shown.len();
        shown += &self.show(place.clone());
        let highlight = from..shown.len();
        shown += &self.show(place.end..end);
        shown += if line_end.is_none() && right < text.len() { "…" } else { "" };
        Excerpt { text: shown, highlight }
    }

    fn show(&self, range: Range<usize>) -> String {
        let inside = self
            .secrets
            .iter()
            .filter(|secret| secret.start.max(range.start) < secret.end.min(range.end));
        let spans: Vec<_> = inside
            .map(|secret| {
                secret.start.max(range.start) - range.start..secret.end.min(range.end) - range.start
            })
            .collect();
        printable(&secrets::mask(&self.text[range], &spans).replace('\t', " ")).into_owned()
    }
}
