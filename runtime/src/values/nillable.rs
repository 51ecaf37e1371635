//! Elements that `xsi:nil` may empty.

use super::RawAttribute;
use crate::bind::{Bind, Bound, Cursor};
use crate::document::flag;
use crate::tables::XSI;
use crate::write::Out;
use serde::{Deserialize, Serialize};

/// The content of a nillable element.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nillable<T> {
    /// `xsi:nil="true"`, with the element's other attributes.
    Nil(Vec<RawAttribute>),
    /// Ordinary content.
    Value(T),
}

impl<T> Nillable<T> {
    /// Nil, with no attributes.
    pub const NIL: Self = Self::Nil(Vec::new());

    /// The content, unless it is nil.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Nil(_) => None,
            Self::Value(value) => Some(value),
        }
    }
}

impl<T> From<T> for Nillable<T> {
    fn from(value: T) -> Self {
        Self::Value(value)
    }
}

impl<T: Bind> Bind for Nillable<T> {
    const KEEPS: u8 = T::KEEPS | flag::NIL;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        if !cursor.is_nil() {
            return T::read(cursor).map(Self::Value);
        }
        let content = cursor.any_content();
        // Content is invalid here, and a type's name would lose its prefix.
        if !content.nodes().is_empty()
            || content
                .attributes()
                .iter()
                .any(|attribute| (attribute.namespace(), attribute.name()) == (XSI, "type"))
        {
            return Err(cursor.unbound());
        }
        Ok(Self::Nil(
            content
                .attributes()
                .iter()
                .filter(|attribute| attribute.namespace() != XSI)
                .cloned()
                .collect(),
        ))
    }

    fn write(&self, out: &mut Out) {
        match self {
            Self::Nil(attributes) => out.nil(attributes),
            Self::Value(value) => value.write(out),
        }
    }
}
