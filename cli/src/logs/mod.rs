//! The commands for logs.

mod redact;
mod source;
mod summary;
mod validate;

pub use redact::redact;
pub use validate::{suggest, validate};
