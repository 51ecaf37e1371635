//! The engine behind [`epp-types`](https://docs.rs/epp-types). It checks XML against schema
//! tables, binds the result to generated types, and writes those types as XML.
//!
//! **Depend on `epp-types`**, which re-exports all that a program needs: the [`values`], the
//! diagnostics of [`report`], and [`Limits`]. The rest of this crate serves `epp-types` and
//! generated code, and is released in step with them.
//!
//! To work on the engine itself, start at [`engine::read`]. This example spells a schema as tables,
//! as generated code does, and checks a message against it:
//!
//! ```
//! use epp_runtime::engine::{self, Options, Root};
//! use epp_runtime::tables::{Element, Namespace, Schema, Schemas, builtin, element};
//! use epp_runtime::{Limits, document::Document};
//!
//! static NAMESPACE: Namespace = Namespace::new("urn:example:stock", "");
//! static COUNT: Element = element(&NAMESPACE, "count", &builtin::UNSIGNED_BYTE);
//! static SCHEMA: Schema = Schema::new(&NAMESPACE, &[&COUNT], &[], &[]);
//!
//! let xml = r#"<count xmlns="urn:example:stock">300</count>"#;
//! let options = Options {
//!     schemas: Schemas(&[&SCHEMA], &[]),
//!     root: Root::Declared,
//!     ..Options::unchecked(Limits::default())
//! };
//! let reading = engine::read(xml, options);
//! let report = reading.problems.locate(&Document::new(xml, &reading.tape));
//! assert_eq!(report.diagnostics()[0].rule(), "value-range");
//! ```
//!
//! The modules, in the order in which a message passes through them:
//!
//! | Module | Job |
//! |---|---|
//! | [`xml`] | Decodes bytes to text |
//! | [`engine`] | Checks the text in one pass, and records its nodes |
//! | [`tables`] | Holds the schemas that the engine checks against, as data |
//! | [`lexical`] | Knows the syntax of XML's names and of the primitive types |
//! | [`document`] | Holds the nodes: elements, attributes and text, as offsets into the message |
//! | [`report`] | Gives each finding its path, line and column, and hides secrets |
//! | [`bind`] | Moves values between the nodes and generated types |
//! | [`values`] | Has the built-in types, lists and raw elements that generated types are made of |
//! | [`writer`] | Writes XML, and records the same nodes as reading would |
//! | `arbitrary_values` | Makes valid values from random bytes, with the feature `arbitrary` |
//!
//! The macros, such as [`sequence!`] and [`text!`], are for generated code to call.

// The layers, lowest first. Each module uses only the modules before it.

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
