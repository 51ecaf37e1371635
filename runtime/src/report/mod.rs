//! Diagnostics: what is wrong, where, and what would be right.

mod diagnostic;
mod excerpt;
mod locate;
mod lookalikes;
pub mod secrets;

pub use crate::problem::{
    Problem, Problems, Rule, Severity, nearest, one_of, printable, quote, rules,
};
pub use diagnostic::{Diagnostic, Error, Report};
pub use excerpt::{Excerpt, Source};
pub(crate) use locate::{Located, path_around};
