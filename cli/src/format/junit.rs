//! JUnit XML: one test case for each input, or for each change.

use super::{Finding, Part, Tally};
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
    let line = |found: &Finding<'_>| {
        let Finding { file, rule, severity, message, place, line, columns: (column, _), .. } =
            found;
        escape(&format!(
            "{}:{line}:{column}: {severity}[{rule}]: {message} (at {place})",
            relative(file)
        )) + "\n"
    };
    let lines: String = findings.iter().map(line).collect();
    let content = match findings
        .iter()
        .find(|found| found.severity == Severity::Error)
        .or(findings.first())
    {
        Some(first) if fails => {
            format!(
                r#"<failure type="{}" message="{}">{lines}</failure>"#,
                first.rule,
                escape(&first.message)
            )
        }
        Some(_) => format!("<system-out>{lines}</system-out>"),
        None => String::new(),
    };
    element(job, name, path, &content)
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
