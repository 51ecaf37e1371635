//! The plan: Rust items, their members and their types.

use crate::error::Origin;
use crate::model::{Element, TypeRef};
use std::collections::BTreeMap;

/// A Rust type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ty {
    Item(usize),
    /// One of `epp_types::xsd`.
    Xsd(&'static str),
    Machine(&'static str),
    Boxed(Box<Ty>),
    Nillable(Box<Ty>),
    /// With its least and greatest count: an `Option<T>`, a `Vec<T>` or a `List`.
    Repeated {
        inner: Box<Ty>,
        min: usize,
        max: usize,
    },
}

pub const ANY_CONTENT: Ty = Ty::Xsd("AnyContent");
pub const RAW_ELEMENT: Ty = Ty::Xsd("RawElement");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Attribute,
    OtherAttributes,
    Value,
    Mixed,
    Child,
}

/// The name of an element or an attribute.
#[derive(Clone)]
pub struct XmlName {
    /// `None` if it is unqualified.
    pub namespace: Option<usize>,
    pub local: String,
}

impl XmlName {
    pub fn of(element: &Element) -> Self {
        Self { namespace: element.namespace, local: element.name.clone() }
    }
}

/// A field of a struct, or a variant of an enum.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    /// The name for one item of it.
    pub singular: String,
    /// For a field, the `singular` of the first release, if that was different. For a variant that
    /// keeps its name from the first release, the name that its accessor has instead.
    pub alias: Option<String>,
    /// Its name in serde formats; for an enumeration, the value.
    pub key: String,
    /// `None` unless it is an element or an attribute.
    pub xml_name: Option<XmlName>,
    pub role: Role,
    pub ty: Ty,
    /// The text of the value that it has unless it is set.
    pub default: Option<String>,
    pub is_secret: bool,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Shape {
    Text,
    Restricted(Ty),
    Enumeration(Vec<Member>),
    Struct(Vec<Member>),
    Choice(Vec<Member>),
    /// A global element around a type that is not a struct or enum of its own.
    Wrapper(Ty),
    /// The elements of a wildcard or a substitution group.
    Slot(Vec<Member>),
    /// The types that `xsi:type` can select.
    Derived(Vec<Member>),
}

pub struct Item {
    /// The namespace whose module has it.
    pub module: usize,
    pub name: String,
    pub origin: Origin,
    pub shape: Shape,
    /// The type and the global element that it stands for.
    pub ty: Option<TypeRef>,
    pub global: Option<usize>,
    pub is_secret: bool,
    /// Whether it has a `Display` although it is secret. That is so if only its uses make it secret.
    pub keeps_display: bool,
}

pub struct Plan {
    pub items: Vec<Item>,
    /// The item of each global element; an abstract one has none.
    pub globals: BTreeMap<usize, usize>,
    /// The items of the slots, by namespace and name.
    pub slots: BTreeMap<(usize, String), usize>,
    /// Warnings about names that depend on the order of declarations.
    pub warnings: Vec<String>,
}

impl Shape {
    pub fn members(&self) -> &[Member] {
        match self {
            Self::Enumeration(members)
            | Self::Struct(members)
            | Self::Choice(members)
            | Self::Slot(members)
            | Self::Derived(members) => members,
            _ => &[],
        }
    }
}

impl Member {
    /// Whether `new` takes it.
    pub fn is_required(&self) -> bool {
        self.default.is_none()
            && self.role != Role::Mixed
            && !matches!(self.ty, Ty::Repeated { min: 0, .. })
    }
}

impl Ty {
    pub fn repeated(self, min: usize, max: usize) -> Self {
        if min == 1 && max == 1 { self } else { Self::Repeated { inner: Box::new(self), min, max } }
    }

    /// The item at its core.
    pub fn item(&self) -> Option<usize> {
        match self {
            Self::Item(item) => Some(*item),
            Self::Boxed(inner) | Self::Nillable(inner) | Self::Repeated { inner, .. } => {
                inner.item()
            }
            _ => None,
        }
    }

    /// The item that it holds without indirection.
    pub(super) fn held(&mut self) -> Option<&mut Self> {
        match self {
            Self::Item(_) => Some(self),
            Self::Nillable(inner) | Self::Repeated { inner, max: 1, .. } => inner.held(),
            _ => None,
        }
    }
}
