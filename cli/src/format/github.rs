//! Workflow commands of GitHub Actions.

use super::{Finding, Note};
use crate::input::relative;
use epp_runtime::report::printable;

use std::path::Path;

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn annotation(found: &Finding<'_>) -> String {
    let (file, line, column, title) =
        (property(&relative(found.file)), found.line, found.columns.0, property(found.rule));
    let message = data(&format!("{} (at {})", found.message, found.place));
    format!("::{} file={file},line={line},col={column},title={title}::{message}\n", found.severity)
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
        super::UNREADABLE.0,
        data(message)
    )
}
