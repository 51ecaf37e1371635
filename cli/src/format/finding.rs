//! What the formats for CI show of a diagnostic, or of a change to a schema.

use epp_types::{Diagnostic, Severity};
use std::ops::Range;
use std::path::Path;

pub struct Finding<'a> {
    pub file: &'a Path,
    pub rule: &'a str,
    pub severity: Severity,
    pub message: String,
    /// The way to the element, or the component of a schema.
    pub place: String,
    pub line: usize,
    /// Counted from 1.
    pub columns: Range<usize>,
    pub result_code: Option<u16>,
}

impl<'a> Finding<'a> {
    /// The columns of a finding that is known only by its line.
    pub const FIRST_COLUMN: Range<usize> = 1..2;

    pub fn of(file: &'a Path, diagnostic: &'a Diagnostic) -> Self {
        Self {
            file,
            rule: diagnostic.rule(),
            severity: diagnostic.severity(),
            message: diagnostic.message().to_owned(),
            place: diagnostic.path().to_owned(),
            line: diagnostic.line(),
            columns: diagnostic.column()..diagnostic.end_column(),
            result_code: Some(diagnostic.result_code()),
        }
    }
}
