//! Findings as a caller gets them.

use super::{Rule, Severity, printable};
use crate::problem::{Audience, Cause, Wording};
use crate::{Str, values::RawElement};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::Range};

/// One finding: its rule, its place, what was found and what is allowed.
///
/// Its kind is its rule: ask [`breaks`](Self::breaks), or match on the name that
/// [`rule`](Self::rule) gives. Its texts hold no secrets and no control characters.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "Stored")]
pub struct Diagnostic {
    pub(super) severity: Severity,
    pub(super) rule: std::borrow::Cow<'static, str>,
    pub(super) message: String,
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

/// The facts behind a diagnostic, which are not stored.
#[derive(Debug, Clone, Default)]
pub(super) struct Detail {
    pub wording: Wording,
    /// What was learnt after the check, such as a server's answer in a log.
    pub notes: Vec<String>,
    pub advice: Advice,
    pub found: Option<String>,
    pub cause: Cause,
    pub lacks_schema: bool,
    pub is_about_secret: bool,
    pub steps: Vec<Step>,
    pub span: Range<usize>,
    /// The characters in the span.
    pub width: usize,
    pub element: Option<RawElement>,
    /// Made by `make_text`, as the message is.
    pub summary: String,
    pub help: Option<String>,
}

/// Where a diagnostic says how to turn its rule off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Advice {
    /// Nowhere, since the rule always applies.
    #[default]
    None,
    /// In the help and in `Display`.
    Beside,
    /// In the help and in the message.
    InMessage,
}

/// One element or attribute of a path.
#[derive(Debug, Clone)]
pub(super) struct Step {
    pub name: Str,
    /// Its number among its namesakes, or 0 if it has none.
    pub ordinal: u32,
}

/// The stored form. It is input like any other, and must not bring control characters in.
#[derive(Deserialize)]
#[serde(rename = "Diagnostic", expecting = "struct Diagnostic")]
struct Stored {
    severity: Severity,
    rule: String,
    message: String,
    path: String,
    line: usize,
    column: usize,
    result_code: u16,
}

impl From<Stored> for Diagnostic {
    fn from(stored: Stored) -> Self {
        let wording = Wording::new(printable(&stored.message).into_owned());
        let mut diagnostic = Self {
            severity: stored.severity,
            rule: printable(&stored.rule).into_owned().into(),
            message: String::new(),
            path: printable(&stored.path).into_owned(),
            line: stored.line,
            column: stored.column,
            result_code: stored.result_code,
            detail: Box::new(Detail { wording, ..Detail::default() }),
        };
        diagnostic.make_text();
        diagnostic
    }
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
        &self.detail.summary
    }

    /// The offending value or name, unless it is secret. A long one is cut.
    pub fn found(&self) -> Option<&str> {
        self.detail.found.as_deref()
    }

    /// What would be right.
    pub fn allowed(&self) -> Option<&str> {
        self.detail.wording.allowed.as_deref()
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

    /// The offending element with its attributes and its own text. It has no children, and its
    /// secrets are hidden.
    pub fn element(&self) -> Option<&RawElement> {
        self.detail.element.as_ref()
    }

    /// The column after the name that it points at, on the same line.
    #[doc(hidden)]
    pub fn end_column(&self) -> usize {
        self.column + self.detail.width.max(1)
    }

    /// Whether it is a finding of this rule, such as `&rules::VALUE_LENGTH`.
    pub fn breaks(&self, rule: &Rule) -> bool {
        self.rule == rule.name()
    }

    /// Whether its element is of a namespace for which no schema is loaded.
    #[doc(hidden)]
    pub fn lacks_schema(&self) -> bool {
        self.detail.lacks_schema
    }

    /// Whether it is at a password or another secret.
    #[doc(hidden)]
    pub fn is_about_secret(&self) -> bool {
        self.detail.is_about_secret
    }

    /// The names on the way from the root of what was read, as the path has them.
    #[doc(hidden)]
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.detail.steps.iter().map(|step| step.name.as_str())
    }

    /// The message for a remote sender, who has no files here and cannot load a schema.
    #[doc(hidden)]
    pub fn message_for_sender(&self) -> String {
        self.detail.wording.message(Audience::Sender)
    }

    /// Adds to the message how to turn its rule off.
    #[doc(hidden)]
    pub fn advise(&mut self) {
        if self.detail.advice == Advice::Beside {
            self.detail.advice = Advice::InMessage;
            self.make_text();
        }
    }

    /// Adds to the help, which is a part of the message.
    #[doc(hidden)]
    pub fn add_help(&mut self, more: &str) {
        self.detail.notes.push(printable(more).into_owned());
        self.make_text();
    }

    /// Moves it, and any line that it cites, to where its message stands in a larger text.
    #[doc(hidden)]
    pub fn relocate(&mut self, place: impl Fn(usize, usize) -> (usize, usize)) {
        (self.line, self.column) = place(self.line, self.column);
        if let Some(cited) = &mut self.detail.wording.cited_line {
            (cited.number, _) = place(cited.number, 1);
            self.make_text();
        }
    }

    #[doc(hidden)]
    pub fn set_result_code(&mut self, code: u16) {
        self.result_code = code;
    }

    #[doc(hidden)]
    pub fn set_severity(&mut self, severity: Severity) {
        self.severity = severity;
    }

    #[doc(hidden)]
    pub fn set_path(&mut self, path: &str) {
        self.path = printable(path).into_owned();
    }

    fn advice(&self) -> String {
        format!("allow it with `--allow {}` or `Validator::allow`", self.rule)
    }

    /// Makes the summary, the help and the message from the facts, after each change to them.
    pub(super) fn make_text(&mut self) {
        let advice = (self.detail.advice != Advice::None).then(|| self.advice());
        let detail = &mut *self.detail;
        detail.summary = detail.wording.summary();

        self.message = detail.wording.message(Audience::Operator);
        let shown_advice = advice.iter().filter(|_| detail.advice == Advice::InMessage);
        for addition in detail.notes.iter().chain(shown_advice) {
            self.message.extend(["; ", addition]);
        }

        let remedies = detail.wording.help(Audience::Operator).into_iter().chain(advice);
        let remedies = remedies.reduce(|help, advice| format!("{help}, or {advice}"));
        let parts = remedies.into_iter().chain(detail.notes.iter().cloned());
        detail.help = parts.reduce(|help, note| format!("{help}; {note}"));
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { message, path, line, column, rule, .. } = self;
        f.write_str(message)?;
        if self.detail.advice == Advice::Beside {
            write!(f, "; {}", self.advice())?;
        }
        write!(f, " (at {path}, line {line}, column {column}) [{rule}]")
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
    ///
    /// # Errors
    ///
    /// If a diagnostic is an error. The [`Error`] holds the whole report.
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

    /// Hides more stretches of its source, which `mask` takes out of any text that quotes them.
    #[doc(hidden)]
    pub fn hide(&mut self, stretches: Vec<Range<usize>>, mask: impl Fn(&str) -> String) {
        self.hidden.extend(stretches);
        for diagnostic in &mut self.diagnostics {
            let detail = &mut *diagnostic.detail;
            detail.wording.texts_mut().chain(&mut detail.found).for_each(|text| *text = mask(text));
            detail.element = None;
            diagnostic.make_text();
        }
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
///
/// Its kind is the rule that its [`first`](Self::first) error breaks. The module `rules` has each
/// rule, and their names never change.
///
/// ```
/// # use epp_runtime::{report::rules, values::RawElement};
/// let error = RawElement::from_xml("<name>bakery.example").unwrap_err();
/// assert!(error.first().breaks(&rules::XML_SYNTAX));
///
/// let advice = match error.first().rule() {
///     "xml-syntax" | "encoding" => "look for damage on the way",
///     "limit" => "raise the limit",
///     _ => "mend the message",
/// };
/// assert_eq!(advice, "look for damage on the way");
/// ```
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

/// The source is the lower-level error behind the first diagnostic, such as a `Utf8Error`. The JSON
/// parser's error is never given, since it may quote a secret.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.first().detail.cause.get()
    }
}
