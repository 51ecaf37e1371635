//! A set of schemas with every reference resolved, groups expanded and inheritance applied.

use crate::{binding, error::Origin, position::Position};
use epp_runtime::tables::{self, Process, Schema, builtin};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Set {
    pub namespaces: Vec<Namespace>,
    pub types: Vec<TypeDef>,
    /// The global elements.
    pub elements: Vec<Element>,
    /// The global attributes.
    pub attributes: Vec<Attribute>,
    /// The set as run-time tables, one for each namespace.
    pub tables: &'static [&'static Schema],
    /// Each type's table.
    pub type_tables: Vec<&'static tables::Type>,
    /// Whether a named group may be missing from the types, since none of them uses it.
    pub has_unused_group: bool,
    pub warnings: Vec<String>,
    /// Warnings about module names that depend on the order of the files. They matter only when
    /// bindings are generated.
    pub name_warnings: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Namespace {
    pub uri: String,
    pub module: String,
    /// The name that the first release gave its module, if that was another. It stays an alias.
    pub former_module: Option<String>,
    /// Where its `<schema>` stands.
    pub position: Position,
    pub prefix: String,
    pub doc: String,
    pub binding: binding::Module,
    /// If the user gave this schema in place of a built-in schema, that schema's binding choices.
    pub standard: Option<binding::Module>,
    /// The names that reading hides where no declaration applies.
    pub secrets: Vec<String>,
    /// Whether the user gave its schema.
    pub is_given: bool,
    /// Whether `epp-types` has its bindings.
    pub is_external: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypeRef {
    /// An index into `builtin::ALL`.
    Builtin(usize),
    Defined(usize),
}

pub const ANY_TYPE: TypeRef = TypeRef::Builtin(0);
pub const ANY_SIMPLE_TYPE: TypeRef = TypeRef::Builtin(1);

/// The table of the type `TypeRef::Builtin(index)`.
pub fn builtin_table(index: usize) -> &'static tables::Type {
    let (_, table) = builtin::ALL[index];
    table
}

/// The name of the static that holds the table of the type `TypeRef::Builtin(index)`.
pub fn builtin_static(index: usize) -> &'static str {
    let (name, _) = builtin::ALL[index];
    name
}

pub struct TypeDef {
    /// Empty for an anonymous type.
    pub name: String,
    pub origin: Origin,
    pub is_secret: bool,
    pub body: Body,
}

pub enum Body {
    /// Not lowered yet.
    Pending,
    Simple(Simple),
    Complex(Box<Complex>),
}

pub struct Simple {
    pub derivation: Derivation,
    /// The facets in force.
    pub table: &'static tables::Type,
    /// The documentation of enumeration values.
    pub docs: BTreeMap<String, String>,
    /// The facets of this derivation step alone.
    pub facets: Vec<Facet>,
}

#[derive(Clone, Default)]
pub struct Facet {
    pub name: &'static str,
    pub value: String,
    pub doc: String,
    pub is_fixed: bool,
    pub position: Position,
}

#[derive(Clone)]
pub enum Derivation {
    Restriction(TypeRef),
    List(TypeRef),
    Union(Vec<TypeRef>),
}

/// The type that a complex type is derived from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Base {
    pub ty: TypeRef,
    pub method: Method,
}

/// How a complex type is derived from its base.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Extension,
    Restriction,
}

impl Base {
    pub fn is_extended(self) -> bool {
        self.method == Method::Extension
    }
}

#[derive(Clone)]
pub struct Complex {
    pub base: Option<Base>,
    pub block: u8,
    pub is_abstract: bool,
    pub mixed: bool,
    /// Whether the definition itself says `mixed`, whatever the base says. `None` if the definition
    /// neither says so nor has elements of its own.
    pub says_mixed: Option<bool>,
    pub attributes: Vec<Attribute>,
    pub any_attribute: Option<Wildcard>,
    /// The simple type of its content, if that is text.
    pub text: Option<TypeRef>,
    /// A group that occurs once. It is a choice only if the type has nothing else.
    pub content: Particle,
}

#[derive(Clone)]
pub struct Particle {
    pub min: usize,
    pub max: usize,
    pub term: Term,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Term {
    Element(Box<Element>),
    Global(usize),
    Any(Wildcard),
    Group(Compositor, Vec<Particle>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Compositor {
    Sequence,
    Choice,
    All,
}

#[derive(Clone)]
pub struct Element {
    /// `None` if it is unqualified.
    pub namespace: Option<usize>,
    pub name: String,
    pub ty: TypeRef,
    pub default: Option<String>,
    pub is_fixed: bool,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub block: u8,
    pub head: Option<usize>,
    pub keys: Vec<tables::Key>,
    pub is_secret: bool,
    pub is_inline: bool,
    pub slot: String,
    /// For an extension, the commands that it extends, and `response` if it can be in one.
    pub extends: Vec<String>,
    pub origin: Origin,
}

#[derive(Clone)]
pub struct Attribute {
    pub namespace: Option<usize>,
    pub name: String,
    pub ty: TypeRef,
    pub is_required: bool,
    pub is_fixed: bool,
    pub default: Option<String>,
    pub is_secret: bool,
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Wildcard {
    pub namespaces: Admits,
    pub process: Process,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Admits {
    Any,
    Other(String),
    Only(Vec<String>),
}

impl Admits {
    pub fn admits(&self, uri: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Other(excluded) => !uri.is_empty() && uri != excluded,
            Self::Only(listed) => listed.iter().any(|listed| listed == uri),
        }
    }

    /// Whether it admits all that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        match other {
            Self::Only(listed) => listed.iter().all(|uri| self.admits(uri)),
            Self::Other(_) if *self == Self::Other(String::new()) => true,
            _ => *self == Self::Any || self == other,
        }
    }
}

impl Particle {
    pub fn children(&self) -> &[Self] {
        if let Term::Group(_, children) = &self.term { children } else { &[] }
    }

    pub fn compositor(&self) -> Option<Compositor> {
        if let Term::Group(compositor, _) = self.term { Some(compositor) } else { None }
    }

    pub fn is_once(&self) -> bool {
        self.min == 1 && self.max == 1
    }

    /// Whether it can match nothing.
    pub fn is_optional(&self) -> bool {
        self.min == 0
            || match self.compositor() {
                Some(Compositor::Choice) => self.children().iter().any(Self::is_optional),
                Some(_) => self.children().iter().all(Self::is_optional),
                None => false,
            }
    }

    /// Itself and all particles in it, in document order.
    pub fn descendants(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.children().iter().flat_map(Self::descendants)).collect()
    }
}

impl Set {
    pub fn complex(&self, ty: TypeRef) -> Option<&Complex> {
        match self.body(ty)? {
            Body::Complex(complex) => Some(complex),
            _ => None,
        }
    }

    pub fn simple(&self, ty: TypeRef) -> Option<&Simple> {
        match self.body(ty)? {
            Body::Simple(simple) => Some(simple),
            _ => None,
        }
    }

    fn body(&self, ty: TypeRef) -> Option<&Body> {
        self.definition(ty).map(|definition| &definition.body)
    }

    pub fn definition(&self, ty: TypeRef) -> Option<&TypeDef> {
        if let TypeRef::Defined(index) = ty { self.types.get(index) } else { None }
    }

    /// The table of a simple type.
    pub fn simple_table(&self, ty: TypeRef) -> Option<&'static tables::Type> {
        match ty {
            ANY_TYPE => None,
            TypeRef::Builtin(index) => Some(builtin_table(index)),
            TypeRef::Defined(_) => self.simple(ty).map(|simple| simple.table),
        }
    }

    /// The simple type of a type's text, if its content is text.
    pub fn text_type(&self, ty: TypeRef) -> Option<TypeRef> {
        self.complex(ty).map_or(self.simple_table(ty).map(|_| ty), |complex| complex.text)
    }

    pub fn element<'a>(&'a self, particle: &'a Particle) -> Option<&'a Element> {
        match &particle.term {
            Term::Element(element) => Some(element),
            Term::Global(index) => Some(&self.elements[*index]),
            _ => None,
        }
    }

    /// Every local element, as often as types have it.
    pub fn local_elements(&self) -> impl Iterator<Item = &Element> {
        let particles = (0..self.types.len())
            .filter_map(|index| self.complex(TypeRef::Defined(index)))
            .flat_map(|complex| complex.content.descendants());
        particles.filter_map(|particle| {
            if let Term::Element(element) = &particle.term { Some(&**element) } else { None }
        })
    }

    /// The index of the namespace `uri`.
    pub fn namespace(&self, uri: &str) -> Option<usize> {
        self.namespaces.iter().position(|namespace| namespace.uri == uri)
    }

    pub fn uri(&self, namespace: Option<usize>) -> &str {
        namespace.map_or("", |namespace| &self.namespaces[namespace].uri)
    }

    /// A type and its complex bases, nearest first.
    pub fn ancestry(&self, ty: TypeRef) -> impl Iterator<Item = TypeRef> {
        std::iter::successors(Some(ty), |ty| Some(self.complex(*ty)?.base?.ty))
    }

    /// The namespace of the module `name`. The user's schemas are preferred to built-in schemas.
    pub fn module(&self, name: &str) -> Option<usize> {
        let named =
            (0..self.namespaces.len()).filter(|index| self.namespaces[*index].module == name);
        named.min_by_key(|index| !self.namespaces[*index].is_given)
    }

    /// The global element that a binding file calls `module:name`.
    pub fn global(&self, name: &str) -> Option<usize> {
        let (module, name) = name.split_once(':')?;
        let namespace = self.module(module)?;
        self.elements
            .iter()
            .position(|element| element.origin.namespace == namespace && element.name == name)
    }

    /// For each global element, the members of its substitution group, itself included, in order.
    pub fn substitutes(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.elements.len()];
        for index in 0..self.elements.len() {
            std::iter::successors(Some(index), |index| self.elements[*index].head)
                .for_each(|head| members[head].push(index));
        }
        members
    }

    /// The namespace whose slots take commands: the user's own envelope, or else the built-in one.
    pub fn envelope(&self) -> Option<usize> {
        let envelopes = (0..self.namespaces.len())
            .filter(|index| !self.namespaces[*index].binding.slots.is_empty());
        envelopes.min_by_key(|index| !self.namespaces[*index].is_given)
    }
}
