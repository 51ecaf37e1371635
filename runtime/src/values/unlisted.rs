//! An enumeration value that the schema does not list.

use super::Value;
use std::fmt;

const CAPACITY: usize = 46;

/// A value that an enumeration does not list. Only lenient reading makes one, and ordinary
/// writing refuses it.
///
/// It holds up to 46 bytes, which keeps the enums `Copy`. A longer value is kept in a deviation,
/// or its payload is kept raw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unlisted {
    bytes: [u8; CAPACITY],
    length: u8,
}

impl Unlisted {
    /// The value as it was received.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..usize::from(self.length)]).unwrap_or_default()
    }

    /// The listed value that `text` is another spelling of, or else an unlisted one.
    #[doc(hidden)]
    #[cold]
    pub fn resolve<T: Value + Copy + AsRef<str>>(
        text: &str,
        all: &[T],
        unlisted: fn(Self) -> T,
    ) -> Option<T> {
        let key = T::table().key(text);
        if let Some(listed) = all
            .iter()
            .find(|value| T::table().key(value.as_ref()) == key && T::table().check(text).is_ok())
        {
            return Some(*listed);
        }
        let mut bytes = [0; CAPACITY];
        bytes.get_mut(..text.len())?.copy_from_slice(text.as_bytes());
        Some(unlisted(Self { bytes, length: text.len() as u8 }))
    }
}

impl fmt::Debug for Unlisted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
