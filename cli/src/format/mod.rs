//! The forms of a report.

mod finding;
pub mod github;
pub mod junit;
pub mod sarif;
pub mod text;

pub use finding::Finding;

use crate::arguments::Format;
use crate::input::relative;
use crate::output::{self, Output};
use epp_runtime::report::printable;
use epp_types::{Diagnostic, Report, Severity, Validator};
use serde::Serialize;
use std::{borrow::Cow, io, path::Path};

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
    pub deny_warnings: bool,
    /// In a log: where it starts, and what the server has said in refusing it.
    pub line: Option<usize>,
    pub refusal: Option<&'a str>,
}

impl<'a> Checked<'a> {
    pub fn new(
        path: &'a Path,
        input: &'a [u8],
        validator: &'a Validator,
        report: &'a mut Report,
        deny_warnings: bool,
    ) -> Self {
        report.diagnostics_mut().iter_mut().for_each(Diagnostic::advise);
        let fails = !report.is_valid() || (deny_warnings && !report.diagnostics().is_empty());
        Self { path, input, validator, report, fails, deny_warnings, line: None, refusal: None }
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
}

pub struct Reporter {
    format: Format,
    quiet: bool,
    colour: bool,
}

impl Reporter {
    pub fn new(format: Format, quiet: bool, colour: bool) -> Self {
        Self { format, quiet, colour }
    }

    /// Whether the files' parts must be held for [`finish`](Self::finish).
    pub fn is_one_document(&self) -> bool {
        matches!(self.format, Format::Sarif | Format::Junit)
    }

    /// One file's part of the report.
    pub fn file(&self, file: &Checked<'_>) -> Vec<Part> {
        let is_shown = |found: &&Diagnostic| {
            !self.quiet || file.deny_warnings || found.severity() == Severity::Error
        };
        let diagnostics: Vec<_> = file.report.diagnostics().iter().filter(is_shown).collect();
        let findings = || diagnostics.iter().map(|found| Finding::of(file.path, found));
        let text = match self.format {
            _ if self.quiet && !file.fails => return Vec::new(),
            Format::Json => output::json(&Line {
                file: file.path.to_string_lossy(),
                line: file.line,
                refusal: file.refusal,
                valid: !file.fails,
                diagnostics: &diagnostics,
            }),
            Format::Junit => junit::case(
                "validate",
                &file.name(),
                file.path,
                &findings().collect::<Vec<_>>(),
                file.fails,
            ),
            Format::Text | Format::Github if diagnostics.is_empty() => {
                let note = |said| {
                    format!(
                        "note: {}: no fault is found here, but {said}\n\n",
                        printable(&file.name())
                    )
                };
                file.refusal.map(note).unwrap_or_default()
            }
            _ if diagnostics.is_empty() => return Vec::new(),
            Format::Sarif => return findings().map(|found| sarif::finding(&found)).collect(),
            Format::Github => findings().map(|found| github::annotation(&found)).collect(),
            Format::Text => {
                let source = file.validator.source(file.input, file.report);
                diagnostics
                    .iter()
                    .map(|found| text::render(file.path, found, Some(&source), self.colour) + "\n")
                    .collect()
            }
        };
        vec![text.into()]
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
                    "severity": "error", "rule": UNREADABLE.0, "message": message, "path": "/", "line": 1, "column": 1, "result_code": 2400,
                });
                output::json(&Line {
                    file: path.to_string_lossy(),
                    line: None,
                    refusal: None,
                    valid: false,
                    diagnostics: &[diagnostic],
                })
            }
        })
    }

    pub fn finish(&self, tally: &Tally, noun: &str, parts: &[Part], output: &mut Output) {
        match self.format {
            Format::Sarif => {
                output.json(&sarif::log(sarif::message_rules(), parts, tally.files > 0), true)
            }
            Format::Junit => output.write(&junit::suite("validate", tally, parts)),
            Format::Text | Format::Github if !self.quiet && tally.files > 0 => {
                output.write(&text::summary(tally, noun))
            }
            _ => {}
        }
    }
}

/// The name and the description under which a file that cannot be read is reported.
const UNREADABLE: (&str, &str) = ("unreadable", "An input can be read.");
