//! Diagnostics: what is wrong, where, and what would be right.

mod diagnostic;
mod excerpt;
mod locate;
mod problem;
pub mod rules;
pub mod secrets;
mod words;

pub use diagnostic::{Diagnostic, Error, Report, Severity};
pub use excerpt::{Excerpt, Source};
pub use problem::{Problem, Problems};
pub use rules::Rule;
pub(crate) use words::shorten;
pub use words::{nearest, one_of, printable, quote};
