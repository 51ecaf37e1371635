//! JUnit XML: one test case for each input, or for each change.

use super::{Checked, Finding, Note, Part, Tally, UNREADABLE_RULE};
use crate::input::relative;
use epp_runtime::{lexical::is_xml_char, report::printable};
use epp_types::Severity;
use std::path::Path;

/// A test case: a file, a message of a log, a note or a change.
pub struct Case<'a> {
    /// The subcommand.
    pub job: &'a str,
    pub name: &'a str,
    pub path: &'a Path,
    pub findings: &'a [Finding<'a>],
    pub note: Option<&'a Note>,
    pub fails: bool,
}

impl Case<'_> {
    pub fn to_xml(&self) -> String {
        element(self.job, self.name, self.path, &self.content())
    }

    fn content(&self) -> String {
        let mut lines: String = self.findings.iter().map(finding_line).collect();
        lines.extend(self.note.map(|note| note_line(self.path, note)));
        let first_error = self.findings.iter().find(|finding| finding.severity == Severity::Error);
        match first_error.or(self.findings.first()).filter(|_| self.fails) {
            Some(first) => {
                let message = escape(&first.message);
                format!(r#"<failure type="{}" message="{message}">{lines}</failure>"#, first.rule)
            }
            None if lines.is_empty() => lines,
            None => format!("<system-out>{lines}</system-out>"),
        }
    }
}

fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text).replace(|c| !is_xml_char(c), "\u{fffd}")).into_owned()
}

fn element(job: &str, name: &str, path: &Path, content: &str) -> String {
    let name = escape(name);
    let file = escape(&relative(path));
    let start =
        format!(r#"    <testcase classname="epp.{job}" name="{name}" file="{file}" time="0""#);
    if content.is_empty() {
        start + "/>\n"
    } else {
        format!("{start}>\n      {content}\n    </testcase>\n")
    }
}

fn finding_line(finding: &Finding<'_>) -> String {
    let Finding { rule, severity, message, place, line, .. } = finding;
    let file = relative(finding.file);
    let column = finding.columns.start;
    escape(&format!("{file}:{line}:{column}: {severity}[{rule}]: {message} (at {place})")) + "\n"
}

fn note_line(path: &Path, note: &Note) -> String {
    escape(&format!("{}:{}: note: {}", relative(path), note.line, note.message())) + "\n"
}

/// The case for a file, or for a message of a log.
pub fn checked(file: &Checked<'_>, findings: &[Finding<'_>]) -> String {
    let Checked { path, note, fails, .. } = *file;
    Case { job: "validate", name: &file.name(), path, findings, note, fails }.to_xml()
}

pub fn note(path: &Path, note: &Note) -> String {
    let name = &format!("{}:{} {}", relative(path), note.line, note.kind.name());
    Case { job: "validate", name, path, findings: &[], note: Some(note), fails: false }.to_xml()
}

pub fn trouble(path: &Path, message: &str) -> String {
    let message = escape(message);
    // GitLab shows an element's text, and not its `message`.
    let error = format!(r#"<error type="{UNREADABLE_RULE}" message="{message}">{message}</error>"#);
    element("validate", &relative(path), path, &error)
}

pub fn suite(job: &str, tally: &Tally, cases: &[Part]) -> String {
    let counts = format!(
        r#"name="epp {job}" tests="{}" failures="{}" errors="{}" time="0""#,
        cases.len(),
        tally.failed,
        tally.unreadable
    );
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!(
        "{declaration}\n<testsuites {counts}>\n  <testsuite {counts}>\n{}  </testsuite>\n</testsuites>\n",
        cases.iter().map(|case| case.text.as_str()).collect::<String>()
    )
}
