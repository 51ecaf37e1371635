//! What is wrong with the settings, and where.

use std::{error::Error, fmt};

/// A fault in the settings. It displays with its line.
#[derive(Debug)]
pub struct SettingsError {
    kind: SettingsErrorKind,
    line: usize,
    message: String,
    cause: Option<Box<dyn Error + Send + Sync>>,
}

/// What a [`SettingsError`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingsErrorKind {
    /// The text is not TOML.
    Syntax,
    /// The key `format` is missing, or is not 1.
    Format,
    /// A key is unknown or missing, or its value is wrong.
    Key,
    /// The registry would refuse an object or a notice that is to exist at the start.
    Object,
}

impl SettingsError {
    pub(crate) fn new(kind: SettingsErrorKind, line: usize, message: impl Into<String>) -> Self {
        Self { kind, line, message: message.into(), cause: None }
    }

    pub(crate) fn with_cause(self, cause: impl Error + Send + Sync + 'static) -> Self {
        Self { cause: Some(Box::new(cause)), ..self }
    }

    /// What the error is about.
    pub fn kind(&self) -> SettingsErrorKind {
        self.kind
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl Error for SettingsError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.cause.as_deref()?)
    }
}

/// A value that is wrong beside the others, and the offset at which it stands in the text.
pub(super) struct Misfit {
    pub offset: usize,
    pub message: String,
}

impl Misfit {
    pub fn at<T>(value: &toml::Spanned<T>, message: impl Into<String>) -> Self {
        Self { offset: value.span().start, message: message.into() }
    }
}

/// Finds the line of an offset in a text.
pub(super) struct Lines {
    ends: Vec<usize>,
}

impl Lines {
    pub fn of(text: &str) -> Self {
        Self { ends: text.match_indices('\n').map(|(offset, _)| offset).collect() }
    }

    pub fn at(&self, offset: usize) -> usize {
        self.ends.partition_point(|end| *end < offset) + 1
    }
}
