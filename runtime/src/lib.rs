//! The engine behind [`epp-types`](https://docs.rs/epp-types): it reads XML against schema
//! tables, binds the result to generated types, and writes them back.
//!
//! Depend on `epp-types`, which re-exports what a program needs. The rest of this crate serves
//! generated code and is released in step with it.

// The layers, lowest first. Each uses only those before it.

mod limits;

pub mod lexical;

#[doc(hidden)]
pub mod tokens;

mod automaton;

#[doc(hidden)]
pub mod secrets;

#[doc(hidden)]
pub mod problem;

pub mod tables;

pub mod document;

pub mod engine;

#[doc(hidden)]
pub mod dialect;

pub mod values;

pub mod report;

pub mod xml;

pub mod writer;

pub mod bind;

#[cfg(feature = "arbitrary")]
pub mod arbitrary_values;

/// The former name of [`arbitrary_values`].
#[cfg(feature = "arbitrary")]
#[deprecated = "use `arbitrary_values`"]
pub mod generate {
    pub use crate::arbitrary_values::{Hint, holder, value};
}

/// The former home of [`writer`], and of the typed writing in [`bind`].
#[deprecated = "use `writer` and `bind`"]
pub mod write {
    pub use crate::bind::write::{document, document_with, to_raw};
    pub use crate::writer::{Out, Style, Written, raw_document};
}

#[cfg(feature = "arbitrary")]
pub use arbitrary;
pub use compact_str::CompactString as Str;
pub use limits::{Limits, MAX_NAME};
pub use serde;
