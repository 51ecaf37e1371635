//! JUnit XML: one test case for each input, or for each change.

use super::{Checked, Finding, Note, Part, Tally};
use crate::input::relative;
use epp_runtime::{lexical::is_xml_char, report::printable};
use epp_types::Severity;
use std::path::Path;

fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text).replace(|c| !is_xml_char(c), "\u{fffd}")).into_owned()
}

fn element(job: &str, name: &str, path: &Path, content: &str) -> String {
    let (name, file) = (escape(name), escape(&relative(path)));
    let start =
        format!(r#"    <testcase classname="epp.{job}" name="{name}" file="{file}" time="0""#);
    if content.is_empty() {
        start + "/>\n"
    } else {
        format!("{start}>\n      {content}\n    </testcase>\n")
    }
}

pub fn case(job: &str, name: &str, path: &Path, findings: &[Finding<'_>], fails: bool) -> String {
    element(job, name, path, &content(findings, fails, ""))
}

/// The case for a file, or for a message of a log.
pub fn checked(file: &Checked<'_>, findings: &[Finding<'_>]) -> String {
    let note = file.note.map(|note| note_line(file.path, note)).unwrap_or_default();
    element("validate", &file.name(), file.path, &content(findings, file.fails, &note))
}

pub fn note(path: &Path, note: &Note) -> String {
    let name = format!("{}:{} {}", relative(path), note.line, note.kind.name());
    element("validate", &name, path, &content(&[], false, &note_line(path, note)))
}

fn note_line(path: &Path, note: &Note) -> String {
    escape(&format!("{}:{}: note: {}", relative(path), note.line, note.message())) + "\n"
}

fn content(findings: &[Finding<'_>], fails: bool, note_line: &str) -> String {
    let line = |found: &Finding<'_>| {
        let Finding { file, rule, severity, message, place, line, columns: (column, _), .. } =
            found;
        escape(&format!(
            "{}:{line}:{column}: {severity}[{rule}]: {message} (at {place})",
            relative(file)
        )) + "\n"
    };
    let lines = findings.iter().map(line).collect::<String>() + note_line;
    let first_error = findings.iter().find(|found| found.severity == Severity::Error);
    match first_error.or(findings.first()).filter(|_| fails) {
        Some(first) => {
            let message = escape(&first.message);
            format!(r#"<failure type="{}" message="{message}">{lines}</failure>"#, first.rule)
        }
        None if lines.is_empty() => lines,
        None => format!("<system-out>{lines}</system-out>"),
    }
}

pub fn trouble(path: &Path, message: &str) -> String {
    element(
        "validate",
        &relative(path),
        path,
        // GitLab shows an element's text, and not its `message`.
        &format!(
            r#"<error type="{}" message="{1}">{1}</error>"#,
            super::UNREADABLE.0,
            escape(message)
        ),
    )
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
