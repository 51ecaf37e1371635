//! The result of decoding, and the findings about an encoding.

use crate::report::{Problem, quote, rules};
use std::borrow::Cow;

pub(super) const SAVE: &str = "save the file as UTF-8, or declare the encoding that it is in";

/// The text of an input. If there is a problem, the text is a best effort to show it in.
pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub problem: Option<Problem>,
}

impl<'a> Decoded<'a> {
    #[inline]
    pub fn sound(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), problem: None }
    }

    pub fn faulty(text: impl Into<Cow<'a, str>>, problem: Problem) -> Self {
        Self { text: text.into(), problem: Some(problem) }
    }
}

pub(super) fn problem(summary: impl Into<String>, help: &str) -> Problem {
    Problem::new(&rules::ENCODING, summary).operator_help(help)
}

pub(super) fn mismatch(label: &str, actual: &str) -> Problem {
    problem(
        format!("the XML declaration says {}, but the bytes are {actual}", quote(label)),
        "declare the encoding that the file is in",
    )
}
