//! Elements without a generated type, kept whole.

mod attribute;
mod content;
mod element;
mod serde_form;

pub use attribute::RawAttribute;
pub use content::{AnyContent, RawNode};
pub use element::RawElement;
pub(crate) use element::{Enclosure, Origin};

use super::aside::Aside;
