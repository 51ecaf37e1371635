//! Finds, checks and redacts the messages in a log, or in a capture of RFC 5734 frames.
//!
//! ```
//! use epp_types::{Validator, log};
//!
//! let text = "09:00 C: <epp xmlns='urn:ietf:params:xml:ns:epp-1.0'>\n09:01 C: <helo/></epp>\n";
//! let entry = log::Reader::new(&Validator::new(), text.as_bytes()).next().unwrap()?;
//! assert_eq!((entry.line(), entry.report().diagnostics()[0].line()), (1, 2));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! [`Reader`] checks a log, and [`Redactor`] copies it without its secrets. They share their first stages:
//!
//! ```text
//! bytes ─> unwrap ─> find messages ─> check each ─> conversations ─> entries
//!            │ text, and a map back to the bytes
//!            └──> find secrets ─> mask through the map ─> copy
//! ```

// Each uses only those before it.

mod lines;

mod encoding;

mod unwrap;

mod find;

mod masks;

mod echoes;

mod refusal;

mod transactions;

mod connections;

mod conversations;

mod check;

mod entry;

mod reader;

mod redact;

pub use entry::Entry;
pub use reader::Reader;
pub use redact::Redactor;
#[expect(deprecated, reason = "the old name keeps working")]
pub use redact::redact;
pub use refusal::{Mention, Refusal};
