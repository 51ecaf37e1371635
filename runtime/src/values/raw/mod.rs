//! Elements without a generated type, kept whole.

mod attribute;
mod content;
mod element;
mod serde_form;

pub use attribute::RawAttribute;
pub use content::{AnyContent, RawNode};
pub use element::RawElement;

use super::aside::Aside;
