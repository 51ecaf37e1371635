//! How a field's type says how often its particle occurs.

use super::{Bind, Bound, Cursor, cursor::Rounds};
use crate::values::{List, Value};

/// The type of a field that stands for a particle: `T`, `Option<T>`, `Vec<T>` or a [`List`].
#[doc(hidden)]
pub trait Field: Sized {
    /// What one occurrence is.
    type Item: Bind;

    /// Reads every occurrence of `part`.
    fn read(cursor: &mut Cursor<'_>, part: usize) -> Bound<Self>;

    /// The value for no occurrence.
    fn absent() -> Option<Self> {
        None
    }

    /// The occurrences.
    fn items(&self) -> &[Self::Item];
}

impl<T: Bind> Field for T {
    type Item = T;

    #[inline]
    fn read(cursor: &mut Cursor<'_>, part: usize) -> Bound<Self> {
        cursor.one(part)
    }

    fn items(&self) -> &[T] {
        std::slice::from_ref(self)
    }
}

impl<T: Bind> Field for Option<T> {
    type Item = T;

    #[inline]
    fn read(cursor: &mut Cursor<'_>, part: usize) -> Bound<Self> {
        if cursor.has_next(part) { cursor.dispensable(part) } else { Ok(None) }
    }

    fn absent() -> Option<Self> {
        Some(None)
    }

    fn items(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T: Bind> Field for Vec<T> {
    type Item = T;

    fn read(cursor: &mut Cursor<'_>, part: usize) -> Bound<Self> {
        let Rounds { expected, most } = cursor.rounds(part);
        let mut items = Self::with_capacity(expected);
        while items.len() < most && cursor.has_next(part) {
            if cursor.is_indispensable(part) {
                items.push(cursor.one(part)?);
            } else if let Some(item) = cursor.dispensable(part)? {
                items.push(item);
            }
        }
        Ok(items)
    }

    fn absent() -> Option<Self> {
        Some(Self::new())
    }

    fn items(&self) -> &[T] {
        self
    }
}

impl<T: Bind, const MIN: usize, const MAX: usize> Field for List<T, MIN, MAX> {
    type Item = T;

    fn read(cursor: &mut Cursor<'_>, part: usize) -> Bound<Self> {
        let items: Vec<T> = Field::read(cursor, part)?;
        // Even a lenient list keeps its promise of a first item.
        if !items.is_empty() || MIN == 0 {
            Ok(Self::unchecked(items))
        } else if cursor.can_lack_items() {
            Ok(Self::unchecked(vec![cursor.one(part)?]))
        } else {
            Err(cursor.unbound())
        }
    }

    fn absent() -> Option<Self> {
        Self::new([]).ok()
    }

    fn items(&self) -> &[T] {
        self
    }
}

/// The type of a field that stands for an attribute: `T` or `Option<T>`.
#[doc(hidden)]
pub trait AttributeField: Sized {
    /// The attribute's type.
    type Value: Value;

    /// The field, unless it needs a value and there is none.
    fn from_value(value: Option<Self::Value>) -> Option<Self>;

    /// The value, if there is one.
    fn value(&self) -> Option<&Self::Value>;
}

impl<T: Value> AttributeField for T {
    type Value = T;

    fn from_value(value: Option<T>) -> Option<Self> {
        value
    }

    fn value(&self) -> Option<&T> {
        Some(self)
    }
}

impl<T: Value> AttributeField for Option<T> {
    type Value = T;

    fn from_value(value: Option<T>) -> Option<Self> {
        Some(value)
    }

    fn value(&self) -> Option<&T> {
        self.as_ref()
    }
}
