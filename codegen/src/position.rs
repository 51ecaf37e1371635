//! Where something stands in a schema or a binding file.

use std::fmt;
use std::sync::Arc;

/// A line of a file.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The path as it was given, or what errors call a built-in file.
    pub file: Arc<str>,
    /// From 1.
    pub line: usize,
    /// Whether `file` is a path that the user can open.
    pub is_on_disk: bool,
}

impl Position {
    /// The first line of one of the user's files.
    pub fn start_of(path: &std::path::Path) -> Self {
        Self { file: path.display().to_string().into(), line: 1, is_on_disk: true }
    }

    /// The first line of a file that the generator carries.
    pub fn built_in(name: &str) -> Self {
        Self { file: format!("the built-in {name}").into(), line: 1, is_on_disk: false }
    }

    /// Another line of the same file.
    pub fn at_line(&self, line: usize) -> Self {
        Self { line, ..self.clone() }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
