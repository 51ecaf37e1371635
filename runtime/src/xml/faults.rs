//! What is wrong with an encoding, in words.

use crate::report::{Problem, quote, rules};

pub(super) const SAVE: &str = "save the file as UTF-8, or declare the encoding that it is in";

pub(super) fn problem(summary: impl Into<String>, help: &str) -> Option<Problem> {
    Some(Problem::new(&rules::ENCODING, summary).operator_help(help))
}

pub(super) fn mismatch(label: &str, actual: &str) -> Option<Problem> {
    problem(
        format!("the XML declaration says {}, but the bytes are {actual}", quote(label)),
        "declare the encoding that the file is in",
    )
}
