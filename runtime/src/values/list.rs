//! A list with bounds.

use super::{ValueError, serde_value::is_lenient};
use crate::problem::{Problem, rules};
use crate::tables::UNBOUNDED;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use std::{
    fmt,
    ops::{Deref, DerefMut},
};

/// A list of `MIN` to `MAX` items. It dereferences to a slice.
///
/// An array or a single item converts with `into`, and its length is checked at compile time.
///
/// ```
/// # use epp_runtime::values::{List, ValueError};
/// let mut pair: List<u8, 1, 2> = [10].into();
/// pair.try_push(20)?;
/// assert!(pair.try_push(30).is_err());
/// assert_eq!(pair[..], [10, 20]);
/// # Ok::<(), ValueError>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct List<T, const MIN: usize, const MAX: usize = UNBOUNDED>(Vec<T>);

fn check(length: usize, min: usize, max: usize) -> Result<(), ValueError> {
    let rule = match length {
        _ if length < min => &rules::MISSING_ELEMENT,
        _ if length > max => &rules::TOO_MANY,
        _ => return Ok(()),
    };
    let allowed =
        if max == UNBOUNDED { format!("at least {min}") } else { format!("{min} to {max}") };
    Err(ValueError::new(
        "List",
        Problem::new(rule, format!("it would have {length} items")).allowed(allowed),
    ))
}

impl<T, const MIN: usize, const MAX: usize> List<T, MIN, MAX> {
    /// The fewest items.
    pub const MIN: usize = MIN;
    /// The most items; `usize::MAX` if there is no bound.
    pub const MAX: usize = MAX;

    /// A list of these items.
    ///
    /// # Errors
    ///
    /// If there are fewer than `MIN` items, or more than `MAX`.
    pub fn new(items: impl IntoIterator<Item = T>) -> Result<Self, ValueError> {
        let items: Vec<T> = items.into_iter().collect();
        check(items.len(), MIN, MAX)?;
        Ok(Self(items))
    }

    pub(crate) fn unchecked(items: Vec<T>) -> Self {
        Self(items)
    }

    /// Adds an item at the end.
    ///
    /// # Errors
    ///
    /// If the list has `MAX` items already.
    pub fn try_push(&mut self, item: T) -> Result<(), ValueError> {
        check(self.0.len() + 1, 0, MAX)?;
        self.0.push(item);
        Ok(())
    }

    /// Takes out the item at `index`.
    ///
    /// # Errors
    ///
    /// If there is no item at `index`, or fewer than `MIN` items would be left.
    pub fn try_remove(&mut self, index: usize) -> Result<T, ValueError> {
        if index >= self.0.len() {
            return Err(ValueError::range("List", "it has no item at that index"));
        }
        check(self.0.len() - 1, MIN, UNBOUNDED)?;
        Ok(self.0.remove(index))
    }

    /// The items.
    pub fn into_vec(self) -> Vec<T> {
        self.0
    }
}

impl<T: std::str::FromStr<Err = ValueError>, const MIN: usize, const MAX: usize> List<T, MIN, MAX> {
    /// A list of the values that these texts spell.
    ///
    /// # Errors
    ///
    /// If a text is not a valid `T`, or the number of texts is out of bounds.
    pub fn parse(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, ValueError> {
        Self::new(
            texts.into_iter().map(|text| text.as_ref().parse()).collect::<Result<Vec<T>, _>>()?,
        )
    }
}

impl<T, const MIN: usize> List<T, MIN> {
    /// Adds an item at the end.
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }
}

impl<T, const MAX: usize> Default for List<T, 0, MAX> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T, const MIN: usize, const MAX: usize, const N: usize> From<[T; N]> for List<T, MIN, MAX> {
    fn from(items: [T; N]) -> Self {
        const { assert!(MIN <= N && N <= MAX, "the list cannot have that many items") };
        Self(items.into())
    }
}

impl<T, const MIN: usize, const MAX: usize> From<T> for List<T, MIN, MAX> {
    fn from(item: T) -> Self {
        [item].into()
    }
}

impl<T, const MIN: usize, const MAX: usize> TryFrom<Vec<T>> for List<T, MIN, MAX> {
    type Error = ValueError;

    fn try_from(items: Vec<T>) -> Result<Self, ValueError> {
        Self::new(items)
    }
}

impl<T, const MIN: usize, const MAX: usize> Deref for List<T, MIN, MAX> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const MIN: usize, const MAX: usize> DerefMut for List<T, MIN, MAX> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T, const MIN: usize, const MAX: usize> IntoIterator for List<T, MIN, MAX> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T, const MIN: usize, const MAX: usize> IntoIterator for &'a List<T, MIN, MAX> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<T: fmt::Debug, const MIN: usize, const MAX: usize> fmt::Debug for List<T, MIN, MAX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Serialize, const MIN: usize, const MAX: usize> Serialize for List<T, MIN, MAX> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>, const MIN: usize, const MAX: usize> Deserialize<'de>
    for List<T, MIN, MAX>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = Vec::deserialize(deserializer)?;
        let min = if is_lenient() { MIN.min(1) } else { MIN };
        let max = if is_lenient() { UNBOUNDED } else { MAX };
        check(items.len(), min, max).map_err(D::Error::custom)?;
        Ok(Self(items))
    }
}
