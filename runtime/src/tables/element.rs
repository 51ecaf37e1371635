//! Element and attribute declarations, wildcards and identity constraints.

use super::{LOCAL, Namespace, Particle, Term, Type, builtin};
use crate::secrets::looks_secret;
use std::sync::OnceLock;

/// Derivation by extension, as a bit of a `block` set.
pub const EXTENSION: u8 = 1;
/// Derivation by restriction, as a bit of a `block` set.
pub const RESTRICTION: u8 = 2;
/// Substitution, as a bit of a `block` set.
pub const SUBSTITUTION: u8 = 4;

/// An element's reference to its type.
#[derive(Clone, Copy)]
enum Link {
    Now(&'static Type),
    /// Tables built at run time can only close a cycle after the fact.
    Later(&'static OnceLock<Type>),
}

/// An element declaration.
#[derive(Clone, Copy)]
pub struct Element {
    /// The namespace.
    pub namespace: &'static Namespace,
    /// The local name.
    pub name: &'static str,
    ty: Link,
    pub(crate) default: Option<&'static str>,
    pub(crate) fixed: bool,
    pub(crate) nillable: bool,
    pub(crate) is_abstract: bool,
    pub(crate) secret: bool,
    pub(crate) inline: bool,
    pub(crate) block: u8,
    pub(crate) head: Option<&'static Element>,
    pub(crate) keys: &'static [Key],
    /// For a global element, the slot that it belongs in; for a local one, the slot that it holds.
    pub slot: &'static str,
    /// For an extension, the commands that it extends, and `response` if it can be in one.
    #[doc(hidden)]
    pub extends: &'static [&'static str],
}

/// Declares an element.
pub const fn element(
    namespace: &'static Namespace,
    name: &'static str,
    ty: &'static Type,
) -> Element {
    Element {
        namespace,
        name,
        ty: Link::Now(ty),
        default: None,
        fixed: false,
        nillable: false,
        is_abstract: false,
        secret: looks_secret(name),
        inline: false,
        block: 0,
        head: None,
        keys: &[],
        slot: "",
        extends: &[],
    }
}

impl Element {
    /// Takes the type from a cell that is filled later.
    pub const fn typed_later(mut self, cell: &'static OnceLock<Type>) -> Self {
        self.ty = Link::Later(cell);
        self
    }

    /// Sets the value that an empty element has.
    pub const fn default_value(mut self, value: &'static str) -> Self {
        self.default = Some(value);
        self
    }

    /// Sets the only value that it may have.
    pub const fn fixed(mut self, value: &'static str) -> Self {
        self.fixed = true;
        self.default_value(value)
    }

    /// Allows `xsi:nil`.
    pub const fn nillable(mut self) -> Self {
        self.nillable = true;
        self
    }

    /// Allows only its substitutes.
    pub const fn abstract_(mut self) -> Self {
        self.is_abstract = true;
        self
    }

    /// Keeps its content out of diagnostics and logs.
    pub const fn secret(mut self) -> Self {
        self.secret = true;
        self
    }

    /// Says that it is no secret, whatever its name suggests.
    #[doc(hidden)]
    pub const fn public(mut self) -> Self {
        self.secret = false;
        self
    }

    /// Says where it belongs as an extension.
    #[doc(hidden)]
    pub const fn extends(mut self, places: &'static [&'static str]) -> Self {
        self.extends = places;
        self
    }

    /// Binds its only particle straight to the parent's field.
    pub const fn inline(mut self) -> Self {
        self.inline = true;
        self
    }

    /// Sets the `block` bits.
    pub const fn block(mut self, block: u8) -> Self {
        self.block = block;
        self
    }

    /// Puts it in the substitution group of `head`.
    pub const fn substitutes(mut self, head: &'static Element) -> Self {
        self.head = Some(head);
        self
    }

    /// Sets the identity constraints.
    pub const fn keys(mut self, keys: &'static [Key]) -> Self {
        self.keys = keys;
        self
    }

    /// Sets the slot.
    pub const fn slot(mut self, slot: &'static str) -> Self {
        self.slot = slot;
        self
    }

    /// The particle in which this element occurs exactly once.
    pub const fn once(self) -> Particle {
        Particle { min: 1, max: 1, term: Term::Element(self) }
    }

    /// The particle in which this element occurs once at most.
    pub const fn optional(self) -> Particle {
        self.occurs(0, 1)
    }

    /// The particle in which this element occurs `min` to `max` times.
    pub const fn occurs(self, min: usize, max: usize) -> Particle {
        self.once().occurs(min, max)
    }

    /// The declared type.
    #[inline]
    pub fn ty(&self) -> &'static Type {
        match self.ty {
            Link::Now(ty) => ty,
            Link::Later(cell) => cell.get().unwrap_or(&builtin::ANY_TYPE),
        }
    }

    #[inline]
    pub(crate) fn is_unconstrained(&self) -> bool {
        !self.is_abstract && self.default.is_none() && self.keys.is_empty()
    }

    /// Whether this element can substitute for `head`. The head may come from another copy of the
    /// schema, so heads are compared by name.
    pub(crate) fn may_replace(&self, head: &Element) -> bool {
        let mut heads = std::iter::successors(self.head, |element| element.head);
        heads
            .find(|ancestor| {
                ancestor.name == head.name && ancestor.namespace.uri == head.namespace.uri
            })
            .is_some_and(|head| {
                head.block & SUBSTITUTION == 0 && self.ty().derives_from(head.ty(), head.block)
            })
    }

    pub(crate) fn tag(&self) -> String {
        format!("<{}>", self.namespace.qualify(self.name))
    }
}

/// An attribute, as one type uses it.
#[derive(Clone, Copy)]
pub struct Attribute {
    pub(crate) namespace: &'static Namespace,
    pub(crate) name: &'static str,
    pub(crate) ty: &'static Type,
    pub(crate) required: bool,
    pub(crate) default: Option<&'static str>,
    pub(crate) secret: bool,
}

/// Declares an optional attribute in no namespace.
pub const fn attribute(name: &'static str, ty: &'static Type) -> Attribute {
    Attribute {
        namespace: &LOCAL,
        name,
        ty,
        required: false,
        default: None,
        secret: looks_secret(name),
    }
}

impl Attribute {
    /// Puts it in a namespace.
    pub const fn qualified(mut self, namespace: &'static Namespace) -> Self {
        self.namespace = namespace;
        self
    }

    /// Makes it required.
    pub const fn required(mut self) -> Self {
        self.required = true;
        self
    }

    /// Sets the value that it has when absent.
    pub const fn default_value(mut self, value: &'static str) -> Self {
        self.default = Some(value);
        self
    }

    /// Says that it is no secret, whatever its name suggests.
    #[doc(hidden)]
    pub const fn public(mut self) -> Self {
        self.secret = false;
        self
    }

    /// Keeps its value out of diagnostics and logs.
    pub const fn secret(mut self) -> Self {
        self.secret = true;
        self
    }
}

/// The namespaces that a wildcard admits. The empty string stands for no namespace.
#[derive(Debug, Clone, Copy)]
pub enum Namespaces {
    /// All.
    Any,
    /// Any namespace but this one. A name in no namespace is not admitted.
    Other(&'static str),
    /// These.
    Only(&'static [&'static str]),
}

/// How a wildcard checks the content that it admits: `processContents`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    /// Not at all.
    Skip,
    /// If it is declared.
    Lax,
    /// It must be declared.
    Strict,
}

/// `any` or `anyAttribute`.
#[derive(Debug, Clone, Copy)]
pub struct Wildcard {
    pub(crate) namespaces: Namespaces,
    pub(crate) process: Process,
}

impl Wildcard {
    /// A wildcard.
    pub const fn new(namespaces: Namespaces, process: Process) -> Self {
        Self { namespaces, process }
    }

    #[inline]
    pub(crate) fn admits(&self, uri: &str) -> bool {
        match self.namespaces {
            Namespaces::Any => true,
            Namespaces::Other(excluded) => !uri.is_empty() && uri != excluded,
            Namespaces::Only(listed) => listed.contains(&uri),
        }
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        match (self.namespaces, other.namespaces) {
            (Namespaces::Only(listed), _) => listed.iter().any(|uri| other.admits(uri)),
            (_, Namespaces::Only(_)) => other.overlaps(self),
            _ => true,
        }
    }
}

/// One step of the XPath subset that identity constraints use.
#[derive(Debug, Clone, Copy)]
pub enum Step {
    /// `.//`
    Descend,
    /// Child elements of this namespace and name; `*` for either takes all.
    Child(&'static str, &'static str),
    /// Attributes, likewise.
    Attribute(&'static str, &'static str),
}

/// Paths joined by `|`.
pub type Paths = &'static [&'static [Step]];

/// What an identity constraint demands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KeyKind {
    /// `unique`
    Unique,
    /// `key`: unique, and always there.
    Key,
    /// `keyref` to the named constraint of the same element.
    Refers(&'static str),
}

/// An identity constraint.
#[derive(Debug, Clone, Copy)]
pub struct Key {
    /// Its name.
    pub name: &'static str,
    /// What it demands.
    pub kind: KeyKind,
    /// The elements that it applies to.
    pub selector: Paths,
    /// The values that identify each selected element.
    pub fields: &'static [Paths],
}
