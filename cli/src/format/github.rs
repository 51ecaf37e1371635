//! Workflow commands of GitHub Actions.

use super::{Finding, Note, UNREADABLE_RULE};
use crate::input::relative;
use epp_runtime::report::printable;
use std::path::Path;

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn annotation(finding: &Finding<'_>) -> String {
    let Finding { severity, line, .. } = finding;
    let file = property(&relative(finding.file));
    let column = finding.columns.start;
    let title = property(finding.rule);
    let message = data(&format!("{} (at {})", finding.message, finding.place));
    format!("::{severity} file={file},line={line},col={column},title={title}::{message}\n")
}

pub fn note(path: &Path, note: &Note) -> String {
    let file = property(&relative(path));
    let message = data(&note.message());
    format!("::notice file={file},line={},title={}::{message}\n", note.line, note.kind.name())
}

pub fn trouble(path: &Path, message: &str) -> String {
    format!(
        "::error file={},title={}::{}\n",
        property(&relative(path)),
        UNREADABLE_RULE,
        data(message)
    )
}
