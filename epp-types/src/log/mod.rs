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

// Each uses only those before it.

mod prefix;

mod view;

mod extent;

mod scan;

mod entry;

mod across;

mod reader;

mod redact;

pub use entry::Entry;
pub use reader::Reader;
pub use redact::redact;
