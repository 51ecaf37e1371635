//! XML below the schema: encodings, and the well-formedness checks that quick-xml leaves out.

mod decode;
pub(crate) mod syntax;

pub use decode::{decode, decode_lossy};
