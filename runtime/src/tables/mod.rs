//! A schema as data. Generated code spells these tables as statics; `epp-codegen` builds the
//! same ones at run time.

pub mod builtin;
mod complex;
mod content_model;
mod element;
mod facets;
mod pattern;
mod simple;

pub use crate::lexical::WhiteSpace;
pub use complex::*;
pub(crate) use content_model::{Automaton, Part, Prediction};
pub use element::*;
pub use facets::Flaw;
pub use pattern::*;
pub use simple::*;

use crate::lexical::runs::same_bytes;

/// `maxOccurs="unbounded"`, or no upper limit on a length.
pub const UNBOUNDED: usize = usize::MAX;

/// A namespace, and the binding choices that apply to all of it.
#[derive(Debug)]
pub struct Namespace {
    /// The namespace name; empty for names in no namespace.
    pub uri: &'static str,
    /// The prefix to write; empty to make it the default namespace.
    pub prefix: &'static str,
    /// The standard mapping that it is or replaces, such as `domain`; else empty.
    pub mapping: &'static str,
    /// Names of the elements and (after `@`) attributes that hold secrets. After `!`, a
    /// name that only looks like one.
    pub secrets: &'static [&'static str],
}

impl Namespace {
    /// A namespace that is written with `prefix`.
    pub const fn new(uri: &'static str, prefix: &'static str) -> Self {
        Self { uri, prefix, mapping: "", secrets: &[] }
    }

    /// Says which standard mapping's prose rules apply.
    pub const fn mapping(mut self, mapping: &'static str) -> Self {
        self.mapping = mapping;
        self
    }

    /// Names the secrets, so that they stay hidden where no declaration applies.
    pub const fn secrets(mut self, names: &'static [&'static str]) -> Self {
        self.secrets = names;
        self
    }

    /// The prefix that this namespace has in a diagnostic's path.
    pub(crate) fn label(&self) -> &'static str {
        if self.mapping.is_empty() { self.prefix } else { self.mapping }
    }

    /// Whether the binding file says that this name is no secret.
    pub(crate) fn is_public(&self, name: &str) -> bool {
        let mut public = self.secrets.iter().filter_map(|entry| entry.strip_prefix('!'));
        public.any(|entry| entry.trim_start_matches('@') == name)
    }

    /// `name` with the customary prefix.
    pub(crate) fn qualify(&self, name: &str) -> String {
        match self.prefix {
            "" => name.to_owned(),
            prefix => format!("{prefix}:{name}"),
        }
    }
}

/// No namespace: that of unqualified names.
pub static LOCAL: Namespace = Namespace::new("", "");
pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The namespace of XML Schema itself.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of the `xml` prefix.
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// The global declarations of one namespace, compiled. Each generated module has one, `SCHEMA`.
pub struct Schema {
    pub(crate) namespace: &'static Namespace,
    pub(crate) elements: &'static [&'static Element],
    pub(crate) attributes: &'static [Attribute],
    pub(crate) types: &'static [&'static Type],
    pub(crate) is_built_in: bool,
}

impl Schema {
    #[doc(hidden)]
    pub const fn new(
        namespace: &'static Namespace,
        elements: &'static [&'static Element],
        attributes: &'static [Attribute],
        types: &'static [&'static Type],
    ) -> Self {
        Self { namespace, elements, attributes, types, is_built_in: false }
    }

    /// Marks a built-in schema that only completes a loaded set.
    #[doc(hidden)]
    pub const fn built_in(self, is_built_in: bool) -> Self {
        Self { is_built_in, ..self }
    }

    /// The name of [`built_in`](Self::built_in) in bindings that users have checked in.
    #[doc(hidden)]
    pub const fn filler(self, is_built_in: bool) -> Self {
        self.built_in(is_built_in)
    }

    /// The target namespace.
    pub fn namespace(&self) -> &'static str {
        self.namespace.uri
    }

    /// The standard mapping that it is or replaces; else empty.
    #[doc(hidden)]
    pub fn mapping(&self) -> &'static str {
        self.namespace.mapping
    }

    /// The top-level element of this local name.
    #[doc(hidden)]
    pub fn element(&self, name: &str) -> Option<&'static Element> {
        self.elements
            .iter()
            .copied()
            .find(|element| same_bytes(element.name.as_bytes(), name.as_bytes()))
    }

    pub(crate) fn named_type(&self, name: &str) -> Option<&'static Type> {
        self.types.iter().copied().find(|ty| ty.name() == name)
    }
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Schema").field(&self.namespace.uri).finish()
    }
}

/// The schemas in force, in two lists. Where both have a namespace, the first one counts.
#[derive(Clone, Copy, Default)]
pub struct Schemas<'a>(pub &'a [&'static Schema], pub &'a [&'static Schema]);

impl Schemas<'_> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static Schema> {
        self.0.iter().chain(self.1).copied()
    }

    /// The names that these schemas hide where no declaration applies.
    #[doc(hidden)]
    pub fn secrets(&self) -> Vec<&'static str> {
        let mut names = Vec::with_capacity(8);
        for name in self.iter().flat_map(|schema| schema.namespace.secrets) {
            if !name.starts_with('!') && !names.contains(name) {
                names.push(*name);
            }
        }
        names
    }

    #[inline]
    pub(crate) fn find(&self, uri: &str) -> Option<&'static Schema> {
        // Most namespaces differ in their length or their last bytes, which need no call to compare.
        let digest = |uri: &str| (uri.len(), uri.as_bytes().last_chunk::<8>().copied());
        let has_uri = |schema: &&&Schema| {
            digest(schema.namespace.uri) == digest(uri) && schema.namespace.uri == uri
        };
        self.0.iter().find(has_uri).or_else(|| self.1.iter().find(has_uri)).copied()
    }
}

/// A type definition.
pub enum Type {
    /// Text alone.
    Simple(Simple),
    /// Attributes, and text or child elements.
    Complex(Complex),
}

impl Type {
    /// The local name in the schema; empty for an anonymous type.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Simple(simple) => simple.name,
            Self::Complex(complex) => complex.name,
        }
    }

    /// The rules for the text, if the content is text.
    #[inline]
    pub const fn text(&self) -> Option<&Simple> {
        match self {
            Self::Simple(simple) => Some(simple),
            Self::Complex(complex) => complex.text,
        }
    }

    /// The rules for the text; content that is not text has none.
    #[inline]
    pub const fn simple(&self) -> &Simple {
        match self.text() {
            Some(simple) => simple,
            None => &Simple::ANY,
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn complex(&self) -> Option<&Complex> {
        match self {
            Self::Simple(_) => None,
            Self::Complex(complex) => Some(complex),
        }
    }

    /// Whether this type may stand for `ancestor` without a step of the `blocked` kinds.
    pub fn derives_from(&self, ancestor: &Type, blocked: u8) -> bool {
        let blocked = blocked | ancestor.complex().map_or(0, |complex| complex.block);
        let mut current = self;
        while !std::ptr::eq(current, ancestor) {
            let (base, step) = match current {
                Self::Simple(simple) => (simple.base, RESTRICTION),
                Self::Complex(complex) => (complex.base, complex.derivation),
            };
            match base {
                _ if blocked & step != 0 => return false,
                Some(base) => current = base,
                None => {
                    return std::ptr::eq(ancestor, &builtin::ANY_TYPE)
                        || self.derives_from_member(ancestor, blocked);
                }
            }
        }
        true
    }

    /// Whether `ancestor` is a union, and this type may stand for one of its members.
    fn derives_from_member(&self, ancestor: &Type, blocked: u8) -> bool {
        let Self::Simple(Simple { variety: Variety::Union(members), .. }) = ancestor else {
            return false;
        };
        members.iter().any(|member| self.derives_from(member, blocked))
    }
}
