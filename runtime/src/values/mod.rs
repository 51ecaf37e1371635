//! The values that generated types are made of.

mod aside;
mod binary;
mod builtin;
mod error;
#[cfg(any(feature = "chrono", feature = "jiff", feature = "rust_decimal"))]
mod interop;
mod list;
mod macros;
mod mixed;
mod nillable;
mod number;
mod qname;
mod raw;
mod serde_shape;
mod serde_value;
mod time;
mod unlisted;

pub use binary::{Base64Binary, HexBinary};
pub use builtin::*;
pub use error::ValueError;
pub use list::List;
pub use mixed::MixedText;
pub use nillable::Nillable;
pub use number::{
    Decimal, Double, Float, Integer, NegativeInteger, NonNegativeInteger, NonPositiveInteger,
    PositiveInteger,
};
pub use qname::QName;
pub use raw::{AnyContent, RawAttribute, RawElement, RawNode};
pub(crate) use raw::{Enclosure, Origin};
#[doc(hidden)]
pub use serde_shape::{Key, Secret, presence, tagged, untagged};
pub use serde_value::{
    Hidden, deserialize_listed, deserialize_secret, deserialize_text, has_no_text, is_empty,
    leniently, serialize_listed, settle,
};
pub use time::{Date, DateTime, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
pub use unlisted::Unlisted;

use crate::dialect::Dialect;
use crate::document::{Node, Waiver};
use crate::lexical::is_xml_char;
use crate::problem::{Problem, quote, rules};
use crate::tables::Simple;
use std::any::Any;

/// A type whose values are text in XML.
#[doc(hidden)]
pub trait Value: Sized {
    /// Its name in errors.
    const NAME: &'static str;
    /// Whether errors must not show its values.
    const SECRET: bool = false;

    /// What it allows.
    fn table() -> &'static Simple;

    /// The value for a text, whatever the facets say; `None` if it cannot be held at all.
    fn from_text(text: &str) -> Option<Self>;

    /// The value of a node.
    #[inline]
    fn from_node(node: Node<'_>) -> Option<Self> {
        Self::from_text(node.value())
    }

    /// The value that an invalid text clearly stands for.
    fn mend(_: &str) -> Option<Self> {
        None
    }

    /// The text. A type that does not store its text appends it to `scratch`, and returns `scratch`.
    fn text<'a>(&'a self, scratch: &'a mut String) -> &'a str {
        self.as_text().unwrap_or(scratch)
    }

    /// The text, if the type stores it. A type implements either this or [`text`](Self::text).
    #[inline]
    fn as_text(&self) -> Option<&str> {
        None
    }

    /// Whether it is valid for certain, so that writing need not check it again.
    #[inline]
    fn is_sound(&self) -> bool {
        false
    }

    /// Whether it is a URI that a dialect must not move.
    #[inline]
    fn is_verbatim(&self) -> bool {
        false
    }

    /// The namespace and local name, if it is a qualified name.
    #[inline]
    fn as_qname(&self) -> Option<(&str, &str)> {
        None
    }
}

pub(crate) fn check_characters(name: &'static str, text: &str) -> Result<(), ValueError> {
    match text.chars().find(|character| !is_xml_char(*character)) {
        Some(character) => Err(ValueError::new(
            name,
            Problem::new(
                &rules::XML_SYNTAX,
                format!("XML cannot carry the character U+{:04X}", u32::from(character)),
            ),
        )),
        None => Ok(()),
    }
}

fn check_spelling(
    name: &'static str,
    simple: &Simple,
    secret: bool,
    text: &str,
) -> Result<(), ValueError> {
    check_characters(name, text)?;
    if simple.white_space_for(text).keeps(text) {
        return Ok(());
    }
    let shown = if secret { crate::problem::SECRET_VALUE.to_owned() } else { quote(text) };
    let problem = Problem::new(
        &rules::VALUE_SYNTAX,
        format!("{shown} has white space that a reader would change"),
    );
    let allowed = match simple.white_space_for(text) {
        crate::lexical::WhiteSpace::Replace => "no tabs or line ends",
        _ => "no tabs, line ends or double spaces, and no space at either end",
    };
    Err(ValueError::new(name, problem.allowed(allowed)))
}

fn check(name: &'static str, simple: &Simple, secret: bool, text: &str) -> Result<(), ValueError> {
    check_spelling(name, simple, secret, text)?;
    simple.check(text).map_err(|flaw| ValueError::new(name, simple.explain(flaw, text, secret)))
}

/// The value for `text`, if the dialect or a waiver allows it at some element of its type.
#[doc(hidden)]
pub fn parse_under<T: Value>(
    text: &str,
    dialect: &Dialect,
    waivers: &[Waiver],
) -> Result<T, ValueError> {
    check_spelling(T::NAME, T::table(), T::SECRET, text)?;
    dialect
        .check_value(T::table(), text, waivers, T::SECRET)
        .map_err(|problem| ValueError::new(T::NAME, *problem))?;
    T::from_text(text)
        .ok_or_else(|| ValueError::range(T::NAME, "the standard type cannot hold the value"))
}

/// The value for exactly this text.
///
/// # Errors
///
/// If `T` does not allow the text, or a reader would change its white space.
pub fn parse<T: Value>(text: &str) -> Result<T, ValueError> {
    check(T::NAME, T::table(), T::SECRET, text)?;
    T::from_text(text).ok_or_else(|| ValueError::range(T::NAME, "the value is too large to hold"))
}

/// Checks `value` against the facets of its type.
///
/// # Errors
///
/// If the value breaks a facet.
pub fn checked<T: Value>(value: T) -> Result<T, ValueError> {
    let mut scratch = String::new();
    let text = value.text(&mut scratch);
    check(T::NAME, T::table(), T::SECRET, text)?;
    Ok(value)
}

/// The value for a text that the generator has checked.
///
/// # Panics
///
/// If generated code was edited to pass another.
pub fn known<T: Value>(text: &str) -> T {
    T::from_text(text).expect("the generator checks each default against its type")
}

/// `value` as a `U`.
///
/// # Errors
///
/// If `T` is another type than `U`. The error gives the value back.
pub fn cast<T: 'static, U: 'static>(value: T) -> Result<U, T> {
    let mut cell = Some(value);
    let same = (&mut cell as &mut dyn Any).downcast_mut::<Option<U>>().and_then(Option::take);
    same.ok_or_else(|| cell.expect("a value that was not taken is still there"))
}

/// A list type's value is its items.
impl<T: Value> Value for Vec<T> {
    const NAME: &'static str = T::NAME;

    fn table() -> &'static Simple {
        T::table()
    }

    fn from_text(text: &str) -> Option<Self> {
        text.split_ascii_whitespace().map(T::from_text).collect()
    }

    fn text<'a>(&'a self, scratch: &'a mut String) -> &'a str {
        for (index, item) in self.iter().enumerate() {
            scratch.push_str(if index == 0 { "" } else { " " });
            // An item with a space in it would come back as two. A tab fails the white-space rule.
            scratch.push_str(&item.text(&mut String::new()).replace(' ', "\t"));
            // An empty item would vanish, so it becomes a tab too.
            if scratch.is_empty() || scratch.ends_with(' ') {
                scratch.push('\t');
            }
        }
        scratch
    }
}
