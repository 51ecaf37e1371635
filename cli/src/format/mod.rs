//! The forms of a report.

mod finding;
pub mod github;
pub mod junit;
mod note;
pub mod sarif;
pub mod text;

pub use finding::Finding;
pub use note::Note;

use crate::arguments::{Format, Verbosity, Warnings};
use crate::input::relative;
use crate::output::{self, Colour, Layout, Output};
use epp_runtime::report::printable;
use epp_types::{Diagnostic, Report, Severity, Validator};
use sarif::Execution;
use serde::Serialize;
use std::{borrow::Cow, io, path::Path};

/// The rule under which a file that cannot be read is reported.
const UNREADABLE_RULE: &str = "unreadable";

/// A piece of a report.
pub struct Part {
    pub text: String,
    /// For SARIF, where each is one result: whether that is an error.
    pub is_error: bool,
}

impl From<String> for Part {
    fn from(text: String) -> Self {
        Self { text, is_error: false }
    }
}

/// One file, or one message of a log, that was read and checked.
pub struct Checked<'a> {
    pub path: &'a Path,
    pub input: &'a [u8],
    pub validator: &'a Validator,
    pub report: &'a Report,
    /// Whether it fails the run.
    pub fails: bool,
    pub warnings: Warnings,
    /// In a log: where it starts, and whether it was refused or never answered.
    pub line: Option<usize>,
    pub note: Option<&'a Note>,
}

impl<'a> Checked<'a> {
    pub fn new(
        path: &'a Path,
        input: &'a [u8],
        validator: &'a Validator,
        report: &'a mut Report,
        warnings: Warnings,
    ) -> Self {
        report.diagnostics_mut().iter_mut().for_each(Diagnostic::advise);
        let fails = match warnings {
            Warnings::Pass => !report.is_valid(),
            Warnings::Fail => !report.is_valid() || !report.diagnostics().is_empty(),
        };
        Self { path, input, validator, report, fails, warnings, line: None, note: None }
    }

    pub fn tally(&self) -> Tally {
        let errors = self.report.errors().count();
        let warnings = self.report.diagnostics().len() - errors;
        Tally { files: 1, failed: self.fails.into(), unreadable: 0, errors, warnings }
    }

    /// Its path, and its line if it is in a log.
    fn name(&self) -> String {
        relative(self.path) + &self.line.map_or(String::new(), |line| format!(":{line}"))
    }
}

#[derive(Default)]
pub struct Tally {
    pub files: usize,
    pub failed: usize,
    pub unreadable: usize,
    pub errors: usize,
    pub warnings: usize,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.files += other.files;
        self.failed += other.failed;
        self.unreadable += other.unreadable;
        self.errors += other.errors;
        self.warnings += other.warnings;
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Serialize)]
struct Line<'a, D> {
    file: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    valid: bool,
    diagnostics: &'a [D],
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<&'a str>,
    #[serde(flatten)]
    response: Option<note::Response>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unanswered: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    command: Option<&'a str>,
}

impl<'a, D> Line<'a, D> {
    fn new(path: &'a Path, diagnostics: &'a [D], note: Option<&'a Note>) -> Self {
        let fact_of = |kind| note.filter(|note| note.kind == kind).map(|note| note.fact.as_str());
        Self {
            file: path.to_string_lossy(),
            line: note.map(|note| note.line),
            valid: true,
            diagnostics,
            refusal: fact_of(note::Kind::Refusal),
            response: note.and_then(|note| note.response),
            unanswered: fact_of(note::Kind::Unanswered),
            command: note.map(|note| note.command.as_str()),
        }
    }
}

pub struct Reporter {
    format: Format,
    verbosity: Verbosity,
    colour: Colour,
}

impl Reporter {
    pub fn new(format: Format, verbosity: Verbosity, colour: Colour) -> Self {
        Self { format, verbosity, colour }
    }

    fn is_quiet(&self) -> bool {
        self.verbosity == Verbosity::Quiet
    }

    /// Whether the files' parts must be held for [`finish`](Self::finish).
    pub fn is_one_document(&self) -> bool {
        matches!(self.format, Format::Sarif | Format::Junit)
    }

    /// One file's part of the report.
    pub fn file(&self, file: &Checked<'_>) -> Vec<Part> {
        let is_shown = |found: &&Diagnostic| {
            !self.is_quiet()
                || file.warnings == Warnings::Fail
                || found.severity() == Severity::Error
        };
        let diagnostics: Vec<_> = file.report.diagnostics().iter().filter(is_shown).collect();
        let findings = || diagnostics.iter().map(|found| Finding::of(file.path, found));
        let mut parts: Vec<Part> = match self.format {
            _ if self.is_quiet() && !file.fails => return Vec::new(),
            Format::Json => {
                let line = Line::new(file.path, &diagnostics, file.note);
                return vec![
                    output::json(&Line { line: file.line, valid: !file.fails, ..line }).into(),
                ];
            }
            Format::Junit => {
                let findings: Vec<_> = findings().collect();
                return vec![junit::checked(file, &findings).into()];
            }
            _ if diagnostics.is_empty() => Vec::new(),
            Format::Sarif => findings().map(|found| sarif::finding(&found)).collect(),
            Format::Github => findings().map(|found| github::annotation(&found).into()).collect(),
            Format::Text => {
                let source = file.validator.source(file.input, file.report);
                let render =
                    |found| text::render(file.path, found, Some(&source), self.colour) + "\n";
                diagnostics.iter().copied().map(render).map(Part::from).collect()
            }
        };
        let note = file.note.filter(|note| !note.is_in_finding);
        parts.extend(note.into_iter().flat_map(|note| self.note(file.path, note)));
        parts
    }

    /// The part for a note that stands apart from any findings.
    pub fn note(&self, path: &Path, note: &Note) -> Option<Part> {
        match self.format {
            _ if self.is_quiet() => None,
            Format::Text => Some(note.text(&printable(&relative(path))).into()),
            Format::Github => Some(github::note(path, note).into()),
            Format::Json => {
                Some(output::json(&Line::<Diagnostic>::new(path, &[], Some(note))).into())
            }
            Format::Junit => Some(junit::note(path, note).into()),
            Format::Sarif => Some(sarif::note(path, note)),
        }
    }

    /// Whether the report ends with counts for people.
    pub fn has_summary(&self) -> bool {
        matches!(self.format, Format::Text | Format::Github) && !self.is_quiet()
    }

    /// The part for a file that could not be read. Standard error has the same news.
    pub fn unreadable(&self, path: &Path, error: &io::Error) -> Part {
        let message = format!("the file cannot be read: {error}");
        Part::from(match self.format {
            Format::Text => String::new(),
            Format::Github => github::trouble(path, &message),
            Format::Sarif => return sarif::trouble(path, &message),
            Format::Junit => junit::trouble(path, &message),
            Format::Json => {
                let diagnostic = serde_json::json!({
                    "severity": "error", "rule": UNREADABLE_RULE, "message": message, "path": "/", "line": 1, "column": 1, "result_code": 2400,
                });
                output::json(&Line { valid: false, ..Line::new(path, &[diagnostic], None) })
            }
        })
    }

    pub fn finish(&self, tally: &Tally, noun: &str, parts: &[Part], output: &mut Output) {
        match self.format {
            Format::Sarif => {
                let execution =
                    if tally.files > 0 { Execution::Successful } else { Execution::NothingChecked };
                output.json(&sarif::log(sarif::message_rules(), parts, execution), Layout::Indented)
            }
            Format::Junit => output.write(&junit::suite("validate", tally, parts)),
            _ if self.has_summary() && tally.files > 0 => output.write(&text::summary(tally, noun)),
            _ => {}
        }
    }
}
