//! Hiding the secrets that a profile and its schemas know.

use super::Validator;
use crate::{Report, Source};
use epp_runtime::document::Document;
use epp_runtime::engine::{self, Options, Root, Settings};
use epp_runtime::xml;
use std::borrow::Cow;

impl Validator {
    /// The text of `input` with its secrets found, to show the diagnostics of `report` in.
    pub fn source<'a>(&self, input: &'a [u8], report: &Report) -> Source<'a> {
        self.hiding(xml::decode_lossy(input), report)
    }

    /// As [`redact`], for the secrets of this validator's schemas too.
    pub fn redact(&self, input: impl AsRef<[u8]>) -> String {
        let input = input.as_ref();
        let Ok(source) = xml::decode(input, self.limits.size) else {
            return self.source(input, &Report::default()).redacted();
        };
        self.hiding(Cow::Borrowed(&source), &self.declared_secrets(&source)).redacted()
    }

    /// The stretches of a message that are secret, ascending.
    pub(crate) fn secrets_in(&self, text: &str) -> Vec<std::ops::Range<usize>> {
        self.hiding(text.into(), &self.declared_secrets(text)).into_secrets()
    }

    /// A report with no diagnostics, which knows where the schemas declare secrets in `text`.
    fn declared_secrets(&self, text: &str) -> Report {
        let options = Options { lenient: true, ..self.options(self.in_force(), Root::Declared) };
        let reading =
            engine::read_with(text, options, Settings { repair: true, ..self.settings() });
        Report::of_secrets(&Document::new(text, &reading.tape))
    }

    fn hiding<'a>(&self, text: Cow<'a, str>, report: &Report) -> Source<'a> {
        Source::hiding(text, &self.secret_names(), report)
    }

    /// The names that its schemas and its profile hide.
    pub(crate) fn secret_names(&self) -> Vec<&'static str> {
        [&self.in_force().secrets(), self.secrets()].concat()
    }
}

/// Any bytes from the wire as text that is fit for a log, with `REDACTED` for passwords and auth info.
///
/// The input need not be valid, or even well formed. Its layout is kept.
///
/// ```
/// assert_eq!(epp_types::redact("<login><pw>hunter-22</pw>"), "<login><pw>REDACTED</pw>");
/// ```
pub fn redact(input: impl AsRef<[u8]>) -> String {
    Validator::new().redact(input)
}
