//! Serde support. Deserializing checks what the constructors check.

use super::{Value, ValueError, check_characters, checked, parse};
use crate::lexical::Primitive;
use serde::{Deserialize, Deserializer, Serializer, de};
use std::{cell::Cell, fmt, marker::PhantomData};

thread_local! {
    /// Serde passes no context down, so this is how a lenient message's values learn of it.
    static LENIENT: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn is_lenient() -> bool {
    LENIENT.get()
}

/// Runs `deserialize` with facets and list bounds unchecked, as lenient reading leaves them.
pub fn leniently<T>(deserialize: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            LENIENT.set(self.0);
        }
    }
    let _restore = Restore(LENIENT.replace(true));
    deserialize()
}

/// Checks a deserialized value.
///
/// # Errors
///
/// If the value breaks a facet of its type, unless this runs inside [`leniently`].
pub fn settle<T: Value, E: de::Error>(value: T) -> Result<T, E> {
    if is_lenient() { Ok(value) } else { checked(value).map_err(E::custom) }
}

fn from_data<T: Value>(text: &str) -> Result<T, ValueError> {
    check_characters(T::NAME, text)?;
    if is_lenient()
        && let Some(value) = T::from_text(&T::table().normalize(text))
    {
        return Ok(value);
    }
    parse(text)
}

struct TextVisitor<T>(PhantomData<T>);

impl<T: Value> de::Visitor<'_> for TextVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a string for {}", T::NAME)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        from_data(text).map_err(E::custom)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}

/// Deserializes a value from a string.
///
/// # Errors
///
/// If the input is no string, or `T` does not allow it.
pub fn deserialize_text<'de, T: Value, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let value = deserializer.deserialize_str(TextVisitor(PhantomData));
    if T::SECRET { value.map_err(hide) } else { value }
}

fn is_numeric<T: Value>() -> bool {
    T::table().primitive() == Some(Primitive::Integer)
}

/// Serializes an enumeration's value: as a number, if it is one.
///
/// # Errors
///
/// The serializer's error.
pub fn serialize_listed<T: Value, S: Serializer>(
    text: &str,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match text.parse::<i64>() {
        Ok(number) if is_numeric::<T>() && number.to_string() == text => {
            serializer.serialize_i64(number)
        }
        _ => serializer.serialize_str(text),
    }
}

/// Deserializes an enumeration's value.
///
/// # Errors
///
/// If the enumeration does not list the value.
pub fn deserialize_listed<'de, T: Value, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    if is_numeric::<T>() {
        deserializer.deserialize_any(TextVisitor(PhantomData))
    } else {
        deserialize_text(deserializer)
    }
}

/// Lets an error through only if it is known not to quote the input. Serde's errors are only text.
pub(super) fn hide<E: de::Error>(error: E) -> E {
    let text = error.to_string();
    let is_masked = text.split_once(": ").is_some_and(|(name, rest)| {
        name.strip_prefix("invalid ").is_some_and(crate::lexical::is_nc_name)
            && rest.starts_with(crate::problem::SECRET_VALUE)
    });
    if is_masked || text.starts_with("missing field") {
        error
    } else {
        E::custom("invalid secret: its form is not one that the schema allows")
    }
}

/// Deserializes a secret. Serde's own errors quote the input, so they are replaced.
///
/// # Errors
///
/// If the input is not a valid `T`.
pub fn deserialize_secret<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::deserialize(deserializer).map_err(hide)
}

/// Whether an `Option` or a list has nothing in it, so that its field can be left out.
pub fn is_empty<'a, F>(field: &'a F) -> bool
where
    &'a F: IntoIterator,
{
    field.into_iter().next().is_none()
}

/// Whether an element's value can be left out.
pub fn has_no_text<T: Value>(value: &T) -> bool {
    value.text(&mut String::new()).is_empty()
}

/// Stands for a secret in `Debug`.
pub struct Hidden;

impl fmt::Debug for Hidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(crate::secrets::MASK)
    }
}
