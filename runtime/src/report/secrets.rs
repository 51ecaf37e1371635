//! Finds secrets by name, with the names that a set of schemas adds.

use crate::secrets::Names;
pub use crate::secrets::{MASK, mask};
use crate::tables::Schemas;
use std::ops::Range;

/// Whether an element of this name, with or without a prefix, may hold a secret.
pub fn is_secret_element(schemas: &Schemas<'_>, name: &str) -> bool {
    Names::listing(&schemas.secrets()).hides_element(name)
}

/// Whether an attribute of this name may hold a secret.
pub fn is_secret_attribute(schemas: &Schemas<'_>, name: &str) -> bool {
    Names::listing(&schemas.secrets()).hides_attribute(name)
}

/// The stretches of `text` that may hold secrets, ascending and apart.
pub fn find(text: &str, schemas: &Schemas<'_>, known: &[Range<usize>]) -> Vec<Range<usize>> {
    crate::secrets::find(text, Names::listing(&schemas.secrets()), known)
}
