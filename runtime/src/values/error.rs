//! The error of constructors.

use crate::problem::{Problem, Rule, rules};
use std::fmt;

/// A value that its type does not allow. It never shows a secret.
///
/// [`rule`](Self::rule) says what kind of fault it is.
///
/// ```
/// # use epp_runtime::values::Language;
/// let error = "en_GB".parse::<Language>().unwrap_err();
/// assert_eq!(error.rule().name(), "value-syntax");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ValueError {
    type_name: &'static str,
    problem: Box<Problem>,
}

impl ValueError {
    #[doc(hidden)]
    #[cold]
    pub fn new(type_name: &'static str, problem: Problem) -> Self {
        Self { type_name, problem: Box::new(problem) }
    }

    pub(crate) fn range(type_name: &'static str, summary: &str) -> Self {
        Self::new(type_name, Problem::new(&rules::VALUE_RANGE, summary))
    }

    pub(crate) fn caused_by(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::new(self.type_name, self.problem.caused_by(cause))
    }

    /// The rule that the value breaks.
    pub fn rule(&self) -> &'static Rule {
        self.problem.rule
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "invalid {}: {}", self.type_name, self.problem.message())
    }
}

impl fmt::Debug for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ValueError").field(&self.to_string()).finish()
    }
}

/// A failed conversion to a machine integer or to a `jiff` type has that type's error as its source.
impl std::error::Error for ValueError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.problem.cause.get()
    }
}

impl From<std::convert::Infallible> for ValueError {
    fn from(never: std::convert::Infallible) -> Self {
        match never {}
    }
}
