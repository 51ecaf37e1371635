//! From xsd-parser's syntax trees to the model.

mod attribute;
mod complex;
mod element;
mod particle;
mod redefine;
mod simple;
mod symbols;

use crate::error::{Origin, Result};
use crate::model::{Attribute, Body, Complex, Element, Namespace, Particle, Set, TypeDef, TypeRef};
use crate::source::{ExpandedName, Source};
use epp_runtime::tables::{XSD, builtin};
use std::collections::{BTreeMap, BTreeSet};
use symbols::{Identity, Symbol, Symbols, add, find};
use xsd_parser::models::schema::{QName, xs};

/// The longest chain of definitions that rest on one another.
const MAX_CHAIN: usize = 64;

/// The file that a piece of syntax is in, and the namespace that it declares things for.
#[derive(Clone, Copy)]
struct Scope<'a> {
    source: &'a Source,
    namespace: usize,
}

/// Identifies a schema element: by its file, the namespace that the file serves, and its `id`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    namespace: usize,
    file: String,
    id: Option<String>,
}

impl Scope<'_> {
    fn site(&self, id: Option<&String>) -> Site {
        Site { namespace: self.namespace, file: self.source.label().to_owned(), id: id.cloned() }
    }

    /// The full name of a component that this file declares.
    fn expand(&self, local: String) -> ExpandedName {
        ExpandedName { uri: self.source.namespace.clone(), local }
    }

    fn origin(&self, id: Option<&String>, path: String) -> Origin {
        Origin {
            position: self.source.position(id),
            namespace: self.namespace,
            path,
            doc: self.source.note(id).doc.clone(),
            finals: self.source.note(id).finals.clone(),
        }
    }
}

#[derive(Clone, Copy)]
enum TypeSyntax<'a> {
    Simple(&'a xs::SimpleBaseType),
    Complex(&'a xs::ComplexBaseType),
}

#[derive(Clone, Copy)]
struct GlobalElement<'a> {
    /// Its index in `Set::elements`.
    index: usize,
    syntax: &'a xs::ElementType,
}

/// Which named groups to lower.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Groups {
    /// Only the groups that a type uses.
    Used,
    /// Each group gets a type, so that an unused group is checked too.
    All,
}

#[derive(Default)]
struct Lowering<'a> {
    set: Set,
    types: Symbols<'a, usize>,
    elements: Symbols<'a, GlobalElement<'a>>,
    attributes: Symbols<'a, &'a xs::AttributeType>,
    groups: Symbols<'a, &'a xs::GroupType>,
    attribute_groups: Symbols<'a, &'a xs::AttributeGroupType>,
    /// The named groups of both kinds that have been lowered, by namespace and address.
    used_groups: BTreeSet<(usize, usize)>,
    /// The syntax of the types that are not lowered yet.
    pending: BTreeMap<usize, Symbol<'a, TypeSyntax<'a>>>,
    /// The anonymous types. A group is lowered at each use, but its types must be made only once.
    anonymous: BTreeMap<Site, usize>,
    globals: BTreeMap<usize, Element>,
    /// The definitions that are being lowered, each by its namespace and its place.
    chain: Vec<(usize, String)>,
    /// How many particles and attributes the type that is being lowered has expanded to.
    size: usize,
}

/// Resolves `sources` into a set.
pub fn lower(sources: &[Source], namespaces: Vec<Namespace>, groups: Groups) -> Result<Set> {
    let mut lowering =
        Lowering { set: Set { namespaces, ..Set::default() }, ..Lowering::default() };
    let home = |source: &Source| {
        lowering.set.namespaces.iter().position(|known| known.uri == source.namespace)
    };
    let scopes: Vec<_> = sources
        .iter()
        .map(|source| Scope { source, namespace: home(source).unwrap_or_default() })
        .collect();
    for scope in &scopes {
        scope
            .source
            .schema
            .content
            .iter()
            .try_for_each(|content| lowering.declare(*scope, content))?;
    }
    lowering.redefine(&scopes)?;
    for Symbol { scope, value: GlobalElement { index, syntax } } in
        lowering.elements.clone().into_values()
    {
        lowering.global_element(scope, index, syntax)?;
    }
    for Symbol { scope, value: syntax } in lowering.attributes.clone().into_values() {
        let attribute = lowering.attribute(scope, syntax, None)?;
        lowering.set.attributes.push(attribute);
    }
    if groups == Groups::All {
        lowering.use_groups()?;
    }
    while let Some(index) = lowering.pending.keys().next().copied() {
        lowering.complete(TypeRef::Defined(index))?;
    }
    lowering.set.has_unused_group |=
        lowering.used_groups.len() < lowering.groups.len() + lowering.attribute_groups.len();
    lowering.set.elements = std::mem::take(&mut lowering.globals).into_values().collect();
    element::settle_defaults(&mut lowering.set)?;
    Ok(lowering.set)
}

impl<'a> Lowering<'a> {
    fn declare(&mut self, scope: Scope<'a>, content: &'a xs::SchemaContent) -> Result<()> {
        use xs::SchemaContent as Content;
        let (identity, syntax) = match content {
            Content::SimpleType(ty) => (Identity::new(&ty.id, &ty.name), TypeSyntax::Simple(ty)),
            Content::ComplexType(ty) => (Identity::new(&ty.id, &ty.name), TypeSyntax::Complex(ty)),
            Content::Element(element) => {
                let index = self.elements.len();
                return add(
                    &mut self.elements,
                    scope,
                    Identity::new(&element.id, &element.name),
                    GlobalElement { index, syntax: element },
                );
            }
            Content::Attribute(attribute) => {
                return add(
                    &mut self.attributes,
                    scope,
                    Identity::new(&attribute.id, &attribute.name),
                    attribute,
                );
            }
            Content::Group(group) => {
                return add(&mut self.groups, scope, Identity::new(&group.id, &group.name), group);
            }
            Content::AttributeGroup(group) => {
                return add(
                    &mut self.attribute_groups,
                    scope,
                    Identity::new(&group.id, &group.name),
                    group,
                );
            }
            _ => return Ok(()),
        };
        let name = identity.name.cloned().unwrap_or_default();
        let index = self.reserve(scope, syntax, name.clone(), scope.origin(identity.id, name));
        add(&mut self.types, scope, identity, index)
    }

    fn reserve(
        &mut self,
        scope: Scope<'a>,
        syntax: TypeSyntax<'a>,
        name: String,
        origin: Origin,
    ) -> usize {
        self.pending.insert(self.set.types.len(), Symbol { scope, value: syntax });
        self.set.types.push(TypeDef { name, origin, is_secret: false, body: Body::Pending });
        self.set.types.len() - 1
    }

    /// The type that is defined inside the declaration at `owner`.
    fn anonymous(&mut self, scope: Scope<'a>, syntax: TypeSyntax<'a>, owner: &Origin) -> TypeRef {
        let (TypeSyntax::Simple(xs::SimpleBaseType { id, .. })
        | TypeSyntax::Complex(xs::ComplexBaseType { id, .. })) = syntax;
        let key = scope.site(id.as_ref());
        if !self.anonymous.contains_key(&key) {
            let mut origin = scope.origin(id.as_ref(), owner.path.clone());
            origin.doc = if origin.doc.is_empty() { owner.doc.clone() } else { origin.doc };
            let index = self.reserve(scope, syntax, String::new(), origin);
            self.anonymous.insert(key.clone(), index);
        }
        TypeRef::Defined(self.anonymous[&key])
    }

    fn named_type(&self, scope: Scope<'_>, name: &QName, user: &Origin) -> Result<TypeRef> {
        let ExpandedName { uri, local } = scope.source.resolve(name);
        match builtin::ALL.iter().position(|(_, ty)| ty.name() == local) {
            Some(index) if uri == XSD => Ok(TypeRef::Builtin(index)),
            _ => find(&self.types, "type", scope, name, user)
                .map(|symbol| TypeRef::Defined(symbol.value)),
        }
    }

    /// Lowers a definition that another depends on. A cycle or too long a chain is an error.
    fn nested<T>(
        &mut self,
        origin: &Origin,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let link = (origin.namespace, format!("{} {}", origin.position, origin.path));
        if self.chain.contains(&link) {
            return Err(origin.error("the definition is cyclic"));
        }
        if self.chain.len() >= MAX_CHAIN {
            return Err(
                origin.unsupported(&format!("a chain of more than {MAX_CHAIN} definitions"))
            );
        }
        self.chain.push(link);
        let result = lower(self);
        self.chain.pop();
        result
    }

    /// Lowers the type's body, if that is still pending.
    fn complete(&mut self, ty: TypeRef) -> Result<TypeRef> {
        let TypeRef::Defined(index) = ty else { return Ok(ty) };
        let Some(Symbol { scope, value: syntax }) = self.pending.get(&index).copied() else {
            return Ok(ty);
        };
        let name = self.set.types[index].name.clone();
        let origin = self.set.types[index].origin.clone();
        let outer = std::mem::take(&mut self.size);
        self.set.types[index].body = self.nested(&origin, |lowering| match syntax {
            TypeSyntax::Simple(syntax) => {
                lowering.simple(scope, syntax, &name, &origin).map(Body::Simple)
            }
            TypeSyntax::Complex(syntax) => lowering
                .complex(scope, syntax, &origin)
                .map(|complex| Body::Complex(Box::new(complex))),
        })?;
        self.size = outer;
        self.pending.remove(&index);
        Ok(ty)
    }

    fn use_groups(&mut self) -> Result<()> {
        for Symbol { scope, value: group } in self.attribute_groups.clone().into_values() {
            self.size = 0;
            let lowered = self.attribute_group(scope, group)?;
            self.add_holder(lowered.origin, lowered.uses.attributes, Vec::new())?;
        }
        for Symbol { scope, value: group } in self.groups.clone().into_values() {
            self.size = 0;
            let particle = self.named_group(scope, group)?;
            self.add_holder(particle.origin.clone(), Vec::new(), vec![particle])?;
        }
        Ok(())
    }

    /// Adds an anonymous type that holds a group's content.
    fn add_holder(
        &mut self,
        origin: Origin,
        attributes: Vec<Attribute>,
        particles: Vec<Particle>,
    ) -> Result<()> {
        let content = particle::root(particles, particle::RootChoice::InSequence, &origin)?;
        let complex = Complex {
            attributes,
            content,
            mixed: false,
            any_attribute: None,
            ..complex::any_type(&origin)
        };
        self.set.types.push(TypeDef {
            name: String::new(),
            origin,
            is_secret: false,
            body: Body::Complex(Box::new(complex)),
        });
        Ok(())
    }

    /// Adds to the size of the current type. It is limited, since nested groups grow exponentially.
    fn grow(&mut self, by: usize, origin: &Origin) -> Result<()> {
        const MAX_SIZE: usize = 2000;
        self.size += by;
        if self.size > MAX_SIZE {
            Err(origin
                .unsupported(&format!("a type of more than {MAX_SIZE} particles and attributes")))
        } else {
            Ok(())
        }
    }
}
