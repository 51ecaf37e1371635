//! Findings as a caller gets them.

use super::Severity;
use crate::values::RawElement;
use serde::{Deserialize, Serialize};
use std::{fmt, ops::Range};

/// One finding: its rule, its place, what was found and what is allowed.
///
/// Its texts hold no secrets and no control characters.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Diagnostic {
    pub(super) severity: Severity,
    #[serde(deserialize_with = "stored")]
    pub(super) rule: std::borrow::Cow<'static, str>,
    #[serde(deserialize_with = "stored")]
    pub(super) message: String,
    #[serde(deserialize_with = "stored")]
    pub(super) path: String,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) result_code: u16,
    #[serde(skip)]
    pub(super) detail: Box<Detail>,
}

/// The details are not stored, so they do not count.
impl PartialEq for Diagnostic {
    fn eq(&self, other: &Self) -> bool {
        (self.severity, &self.rule, &self.message, &self.path)
            == (other.severity, &other.rule, &other.message, &other.path)
            && (self.line, self.column, self.result_code)
                == (other.line, other.column, other.result_code)
    }
}

impl Eq for Diagnostic {}

#[derive(Debug, Clone, Default)]
pub(super) struct Detail {
    pub summary: Option<String>,
    pub found: Option<String>,
    pub allowed: Option<String>,
    pub help: Option<String>,
    /// How to turn its rule off. It is no part of the message, which a server sends to its client.
    pub advice: Option<String>,
    pub span: Range<usize>,
    /// The characters in that span.
    pub width: usize,
    pub element: Option<RawElement>,
}

/// A stored diagnostic is input like any other, and must not bring control characters in.
fn stored<'de, T: From<String>, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    Ok(super::printable(&String::deserialize(deserializer)?).into_owned().into())
}

impl Diagnostic {
    /// Whether it makes the message invalid.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The stable name of the rule, such as `value-length`.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The summary, what is allowed and the help, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What is wrong.
    pub fn summary(&self) -> &str {
        self.detail.summary.as_deref().unwrap_or(&self.message)
    }

    /// The offending value or name, unless it is secret. A long one is cut.
    pub fn found(&self) -> Option<&str> {
        self.detail.found.as_deref()
    }

    /// What would be right.
    pub fn allowed(&self) -> Option<&str> {
        self.detail.allowed.as_deref()
    }

    /// How to mend it, or what was probably meant. For a prose rule, also how to allow it.
    pub fn help(&self) -> Option<&str> {
        self.detail.help.as_deref()
    }

    /// The way from the root, such as `/epp/command/check/domain:check/domain:name[2]`.
    ///
    /// Prefixes are the customary ones, whatever the message uses. An attribute is `@name`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, from 1, in characters.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The EPP result code with which a server would refuse this.
    pub fn result_code(&self) -> u16 {
        self.result_code
    }

    /// The offending element with its attributes and its own text, less secrets and children.
    pub fn element(&self) -> Option<&RawElement> {
        self.detail.element.as_ref()
    }

    /// The column after the name that it points at, on the same line.
    #[doc(hidden)]
    pub fn end_column(&self) -> usize {
        self.column + self.detail.width.max(1)
    }

    /// Adds to the message how to turn its rule off.
    #[doc(hidden)]
    pub fn advise(&mut self) {
        self.message.extend(self.detail.advice.take().map(|advice| format!("; {advice}")));
    }

    /// Adds to the help, which is a part of the message.
    #[doc(hidden)]
    pub fn add_help(&mut self, more: &str) {
        let more = super::printable(more);
        self.message += &format!("; {more}");
        self.detail.help =
            Some(self.help().map_or(more.to_string(), |own| format!("{own}; {more}")));
    }

    /// Moves it, and any line that its text names, to where its message stands in a larger text.
    #[doc(hidden)]
    pub fn relocate(&mut self, place: impl Fn(usize, usize) -> (usize, usize)) {
        (self.line, self.column) = place(self.line, self.column);
        let Detail { summary, help, .. } = &mut *self.detail;
        for text in [Some(&mut self.message), summary.as_mut(), help.as_mut()].into_iter().flatten()
        {
            if self.rule == "xml-syntax"
                && let Some((before, after)) = text.rsplit_once(" line ")
            {
                let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
                if let Ok(line) = after[..after.len() - rest.len()].parse() {
                    *text = format!("{before} line {}{rest}", place(line, 1).0);
                }
            }
        }
    }

    #[doc(hidden)]
    pub fn set_result_code(&mut self, code: u16) {
        self.result_code = code;
    }

    #[doc(hidden)]
    pub fn set_path(&mut self, path: &str) {
        self.path = super::printable(path).into_owned();
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { message, path, line, column, rule, .. } = self;
        let advice =
            self.detail.advice.as_ref().map(|advice| format!("; {advice}")).unwrap_or_default();
        write!(f, "{message}{advice} (at {path}, line {line}, column {column}) [{rule}]")
    }
}

/// Everything that was found in one message, in the order of the text.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[must_use]
pub struct Report {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Stretches of the source that are secret, though their names do not say so.
    pub(super) hidden: Vec<Range<usize>>,
    /// Names, as they are written, that look like secrets and are declared to be none.
    pub(super) public: Vec<String>,
}

impl Report {
    /// Whether there is no error. There may be warnings.
    pub fn is_valid(&self) -> bool {
        self.errors().next().is_none()
    }

    /// The errors and the warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The errors alone.
    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The warnings, or an [`Error`] if the message is invalid.
    pub fn into_result(self) -> Result<Vec<Diagnostic>, Error> {
        match self.diagnostics.iter().position(|diagnostic| diagnostic.severity == Severity::Error)
        {
            Some(first) => Err(Error { report: self, first }),
            None => Ok(self.diagnostics),
        }
    }

    #[doc(hidden)]
    pub fn diagnostics_mut(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.diagnostics
    }

    /// The error for a report that is known to have a finding.
    #[doc(hidden)]
    pub fn into_error(self) -> Error {
        let first =
            self.diagnostics.iter().position(|diagnostic| diagnostic.severity == Severity::Error);
        Error { report: self, first: first.unwrap_or(0) }
    }
}

/// Why a message could not be read or written. It displays the first error and holds them all.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    report: Report,
    first: usize,
}

impl Error {
    /// The first error.
    pub fn first(&self) -> &Diagnostic {
        &self.report.diagnostics[self.first]
    }

    /// Every error and warning.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.report.errors().count() {
            0 | 1 => self.first().fmt(f),
            count => write!(f, "{} (and {} more)", self.first(), count - 1),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.report.errors().map(ToString::to_string)).finish()
    }
}

impl std::error::Error for Error {}
