//! Moves checked values between a document's nodes and generated types.
//!
//! A type's fields are its attributes and particles in the schema's order, so generated code only
//! has to name them: the tables say the rest.

mod builtin;
mod cursor;
mod deviation;
mod field;
mod lenient;
mod macros;
mod open;
mod read;
#[doc(hidden)]
pub mod write;

pub use cursor::Cursor;
pub use deviation::Deviation;
pub use field::{AttributeField, Field};
pub use open::{IntoElement, Slot};
pub use read::{Partial, root, salvage};

/// The former name of [`Partial`].
#[deprecated = "use `Partial`"]
pub type Salvage<T> = Partial<T>;
#[doc(hidden)]
pub use {
    lenient::Losses,
    read::{Manner, extract, value},
};

use crate::tables::{Element, Schema, Type};
use crate::writer::Out;

/// The built-in types need no schema to be made up.
#[cfg(feature = "arbitrary")]
const SCHEMAS: &[&Schema] = &[];

/// The node that has no place in the types.
#[derive(Debug, Clone, Copy)]
pub struct Unbound(u32);

/// The result of binding.
pub type Bound<T> = Result<T, Unbound>;

/// A type that holds an element's content, or one round of a group.
#[doc(hidden)]
pub trait Bind: Sized {
    /// The node flags for `xsi:nil` and `xsi:type` that it has room for.
    const KEEPS: u8 = 0;
    /// Whether it holds the element's name too, and so can stand for any element.
    const OPEN: bool = false;
    /// Whether it is a simple value, which needs no table to be read.
    const IS_VALUE: bool = false;

    /// Takes the value from the nodes.
    fn read(cursor: &mut Cursor<'_>) -> Bound<Self>;

    /// Writes the value.
    fn write(&self, out: &mut Out);

    /// Its text and whether that is valid for certain, if it is a simple value that keeps its text.
    #[inline]
    fn ready_text(&self) -> Option<(&str, bool)> {
        None
    }
}

/// [`Bind::KEEPS`] for a type that holds `xsi:type`.
pub const KEEPS_TYPE: u8 = crate::document::flag::RETYPED;

/// A type that stands for a type of a schema.
#[doc(hidden)]
pub trait Typed {
    /// Its table.
    fn ty() -> &'static Type;
}

/// A generated type that stands for a global element, and so can be a document or a payload.
#[doc(hidden)]
pub trait Global: Bind + Clone + 'static {
    #[doc(hidden)]
    fn element() -> &'static Element;

    /// The schemas that it was generated with.
    #[doc(hidden)]
    fn schemas() -> &'static [&'static Schema];
}

impl<T: Bind> Bind for Box<T> {
    const KEEPS: u8 = T::KEEPS;
    const OPEN: bool = T::OPEN;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        T::read(cursor).map(Box::new)
    }

    fn write(&self, out: &mut Out) {
        T::write(self, out);
    }
}
