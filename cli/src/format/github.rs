//! Workflow commands of GitHub Actions.

use crate::input::relative;
use epp_runtime::report::printable;
use epp_types::Diagnostic;
use std::path::Path;

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn annotation(path: &Path, diagnostic: &Diagnostic) -> String {
    let (file, line, column, title) = (
        property(&relative(path)),
        diagnostic.line(),
        diagnostic.column(),
        property(diagnostic.rule()),
    );
    let message = data(&format!("{} (at {})", diagnostic.message(), diagnostic.path()));
    format!(
        "::{} file={file},line={line},col={column},title={title}::{message}\n",
        diagnostic.severity()
    )
}

pub fn trouble(path: &Path, message: &str) -> String {
    format!(
        "::error file={},title={}::{}\n",
        property(&relative(path)),
        super::UNREADABLE.0,
        data(message)
    )
}
