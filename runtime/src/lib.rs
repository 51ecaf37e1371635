//! The engine behind [`epp-types`](https://docs.rs/epp-types): it reads XML against schema
//! tables, binds the result to generated types, and writes them back.
//!
//! Depend on `epp-types`, which re-exports what a program needs. The rest of this crate serves
//! generated code and is released in step with it.

mod automaton;
pub mod bind;
pub mod document;
pub mod engine;
#[cfg(feature = "arbitrary")]
pub mod generate;
pub mod lexical;
mod limits;
pub mod report;
pub mod tables;
pub mod values;
pub mod write;
pub mod xml;

#[cfg(feature = "arbitrary")]
pub use arbitrary;
pub use compact_str::CompactString as Str;
pub use limits::{Limits, MAX_NAME};
pub use serde;
