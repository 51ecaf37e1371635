//! JUnit XML: one test case for each input.

use super::{Checked, Tally};
use crate::input::relative;
use epp_runtime::{lexical::is_xml_char, report::printable};
use epp_types::Diagnostic;
use std::path::Path;

fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text).replace(|c| !is_xml_char(c), "\u{fffd}")).into_owned()
}

fn element(path: &Path, content: &str) -> String {
    let name = escape(&relative(path));
    let start =
        format!(r#"    <testcase classname="epp.validate" name="{name}" file="{name}" time="0""#);
    if content.is_empty() {
        start + "/>\n"
    } else {
        format!("{start}>\n      {content}\n    </testcase>\n")
    }
}

pub fn case(file: &Checked<'_>, diagnostics: &[&Diagnostic]) -> String {
    let line = |found: &Diagnostic| {
        let place = format!("{}:{}:{}", relative(file.path), found.line(), found.column());
        escape(&format!(
            "{place}: {}[{}]: {} (at {})",
            found.severity(),
            found.rule(),
            found.message(),
            found.path()
        )) + "\n"
    };
    let lines: String = diagnostics.iter().copied().map(line).collect();
    let content = match file.report.errors().chain(file.report.diagnostics()).next() {
        Some(first) if file.fails => format!(
            r#"<failure type="{}" message="{}">{lines}</failure>"#,
            first.rule(),
            escape(first.message())
        ),
        Some(_) => format!("<system-out>{lines}</system-out>"),
        None => String::new(),
    };
    element(file.path, &content)
}

pub fn trouble(path: &Path, message: &str) -> String {
    element(
        path,
        // GitLab shows an element's text, and not its `message`.
        &format!(
            r#"<error type="{}" message="{1}">{1}</error>"#,
            super::UNREADABLE.0,
            escape(message)
        ),
    )
}

pub fn suite(tally: &Tally, cases: &[String]) -> String {
    let counts = format!(
        r#"name="epp validate" tests="{}" failures="{}" errors="{}" time="0""#,
        cases.len(),
        tally.failed,
        tally.unreadable
    );
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!(
        "{declaration}\n<testsuites {counts}>\n  <testsuite {counts}>\n{}  </testsuite>\n</testsuites>\n",
        cases.concat()
    )
}
