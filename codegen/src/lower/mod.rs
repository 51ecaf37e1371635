//! From xsd-parser's syntax trees to the model.

mod attribute;
mod complex;
mod element;
mod particle;
mod redefine;
mod simple;

use crate::error::{Origin, Result};
use crate::model::{Attribute, Body, Complex, Element, Namespace, Particle, Set, TypeDef, TypeRef};
use crate::source::{REDEFINED, Source};
use epp_runtime::report::nearest;
use epp_runtime::tables::{XSD, builtin};
use std::collections::{BTreeMap, BTreeSet};
use xsd_parser::models::schema::{QName, xs};

/// The longest chain of definitions that rest on one another.
const MAX_CHAIN: usize = 64;

/// The file that a piece of syntax is in, and the namespace that it declares things for.
#[derive(Clone, Copy)]
struct Scope<'a> {
    source: &'a Source,
    namespace: usize,
}

impl Scope<'_> {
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

/// The named components of one kind, by namespace and name.
type Symbols<'a, T> = BTreeMap<(String, String), (Scope<'a>, T)>;

#[derive(Default)]
struct Lowering<'a> {
    set: Set,
    types: Symbols<'a, usize>,
    elements: Symbols<'a, (usize, &'a xs::ElementType)>,
    attributes: Symbols<'a, &'a xs::AttributeType>,
    groups: Symbols<'a, &'a xs::GroupType>,
    attribute_groups: Symbols<'a, &'a xs::AttributeGroupType>,
    /// The named groups of both kinds that have been lowered, by namespace and address.
    used_groups: BTreeSet<(usize, usize)>,
    /// The syntax of the types that are not lowered yet.
    pending: BTreeMap<usize, (Scope<'a>, TypeSyntax<'a>)>,
    /// The anonymous types, by file and `id`: a group's are met once for each use.
    anonymous: BTreeMap<(usize, String, Option<String>), usize>,
    globals: BTreeMap<usize, Element>,
    /// The definitions that are being lowered.
    chain: Vec<(usize, String)>,
    /// How many particles and attributes the type that is being lowered has expanded to.
    size: usize,
}

/// With `every_group`, each named group gets a type, so that one that nothing uses is looked at too.
pub fn lower(sources: &[Source], namespaces: Vec<Namespace>, every_group: bool) -> Result<Set> {
    let mut this = Lowering { set: Set { namespaces, ..Set::default() }, ..Lowering::default() };
    let home = |source: &Source| {
        this.set.namespaces.iter().position(|known| known.uri == source.namespace)
    };
    let scopes: Vec<_> = sources
        .iter()
        .map(|source| Scope { source, namespace: home(source).unwrap_or_default() })
        .collect();
    for scope in &scopes {
        scope.source.schema.content.iter().try_for_each(|content| this.declare(*scope, content))?;
    }
    this.redefine(&scopes)?;
    for (scope, (index, syntax)) in this.elements.clone().into_values() {
        this.global_element(scope, index, syntax)?;
    }
    for (scope, syntax) in this.attributes.clone().into_values() {
        let attribute = this.attribute(scope, syntax, None)?;
        this.set.attributes.push(attribute);
    }
    if every_group {
        this.use_groups()?;
    }
    while let Some(index) = this.pending.keys().next().copied() {
        this.complete(TypeRef::Defined(index))?;
    }
    this.set.has_unused_group |=
        this.used_groups.len() < this.groups.len() + this.attribute_groups.len();
    this.set.elements = std::mem::take(&mut this.globals).into_values().collect();
    element::settle_defaults(&mut this.set)?;
    Ok(this.set)
}

fn add<'a, T>(
    symbols: &mut Symbols<'a, T>,
    scope: Scope<'a>,
    (id, name): (&Option<String>, &Option<String>),
    value: T,
) -> Result<()> {
    let origin = scope.origin(id.as_ref(), name.clone().unwrap_or_else(|| "the schema".to_owned()));
    let name = name.clone().ok_or_else(|| origin.error("a top-level declaration needs a name"))?;
    match symbols.insert((scope.source.namespace.clone(), name), (scope, value)) {
        Some((earlier, _)) => {
            Err(origin.error(format!("this is already declared in {}", earlier.source.label())))
        }
        None => Ok(()),
    }
}

fn find<'a, T: Copy>(
    symbols: &Symbols<'a, T>,
    kind: &str,
    scope: Scope<'_>,
    name: &QName,
    user: &Origin,
) -> Result<(Scope<'a>, T)> {
    let key = scope.source.resolve(name);
    let original = key
        .1
        .strip_suffix(REDEFINED)
        .and_then(|name| symbols.get(&redefine::original(scope, name)));
    original.or(symbols.get(&key)).copied().ok_or_else(|| {
        if scope.source.missing.contains(&key.0) {
            return user.error(format!("no schema is given for the imported namespace `{}`, which the {kind} `{}` is in; add its file", key.0, key.1));
        }
        let siblings = || symbols.iter().filter(|((uri, _), _)| *uri == key.0);
        let builtins = builtin::ALL.iter().map(|(_, ty)| ty.name()).filter(|_| key.0 == XSD);
        let elsewhere = symbols.keys().find(|(_, name)| *name == key.1);
        let help = match nearest(&key.1, siblings().map(|((_, name), _)| name.as_str()).chain(builtins)) {
            None if let Some((uri, _)) = elsewhere.filter(|_| siblings().next().is_none()) => {
                format!("; the namespace `{uri}` has one, so check the prefix")
            }
            _ if siblings().any(|(_, (home, _))| home.source.path.is_none()) => {
                "; if it is in that namespace's published schema, give that file too".to_owned()
            }
            near => near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default(),
        };
        match key.0.as_str() {
            "" => user.error(format!("there is no {kind} `{}` in no namespace{help}", key.1)),
            uri => user.error(format!("the namespace `{uri}` has no {kind} `{}`{help}", key.1)),
        }
    })
}

impl<'a> Lowering<'a> {
    fn declare(&mut self, scope: Scope<'a>, content: &'a xs::SchemaContent) -> Result<()> {
        use xs::SchemaContent as Content;
        let (identity, syntax) = match content {
            Content::SimpleType(ty) => ((&ty.id, &ty.name), TypeSyntax::Simple(ty)),
            Content::ComplexType(ty) => ((&ty.id, &ty.name), TypeSyntax::Complex(ty)),
            Content::Element(element) => {
                let index = self.elements.len();
                return add(
                    &mut self.elements,
                    scope,
                    (&element.id, &element.name),
                    (index, element),
                );
            }
            Content::Attribute(attribute) => {
                return add(
                    &mut self.attributes,
                    scope,
                    (&attribute.id, &attribute.name),
                    attribute,
                );
            }
            Content::Group(group) => {
                return add(&mut self.groups, scope, (&group.id, &group.name), group);
            }
            Content::AttributeGroup(group) => {
                return add(&mut self.attribute_groups, scope, (&group.id, &group.name), group);
            }
            _ => return Ok(()),
        };
        let name = identity.1.clone().unwrap_or_default();
        let index =
            self.reserve(scope, syntax, name.clone(), scope.origin(identity.0.as_ref(), name));
        add(&mut self.types, scope, identity, index)
    }

    fn reserve(
        &mut self,
        scope: Scope<'a>,
        syntax: TypeSyntax<'a>,
        name: String,
        origin: Origin,
    ) -> usize {
        self.pending.insert(self.set.types.len(), (scope, syntax));
        self.set.types.push(TypeDef { name, origin, is_secret: false, body: Body::Pending });
        self.set.types.len() - 1
    }

    /// The type that is defined inside the declaration at `owner`.
    fn anonymous(&mut self, scope: Scope<'a>, syntax: TypeSyntax<'a>, owner: &Origin) -> TypeRef {
        let (TypeSyntax::Simple(xs::SimpleBaseType { id, .. })
        | TypeSyntax::Complex(xs::ComplexBaseType { id, .. })) = syntax;
        let key = (scope.namespace, scope.source.label().to_owned(), id.clone());
        if !self.anonymous.contains_key(&key) {
            let mut origin = scope.origin(id.as_ref(), owner.path.clone());
            origin.doc = if origin.doc.is_empty() { owner.doc.clone() } else { origin.doc };
            let index = self.reserve(scope, syntax, String::new(), origin);
            self.anonymous.insert(key.clone(), index);
        }
        TypeRef::Defined(self.anonymous[&key])
    }

    fn named_type(&self, scope: Scope<'_>, name: &QName, user: &Origin) -> Result<TypeRef> {
        let (uri, local) = scope.source.resolve(name);
        match builtin::ALL.iter().position(|(_, ty)| ty.name() == local) {
            Some(index) if uri == XSD => Ok(TypeRef::Builtin(index)),
            _ => find(&self.types, "type", scope, name, user)
                .map(|(_, index)| TypeRef::Defined(index)),
        }
    }

    /// Lowers a definition that another rests on, unless they rest on each other.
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

    /// Makes sure that a type's body is there.
    fn complete(&mut self, ty: TypeRef) -> Result<TypeRef> {
        let TypeRef::Defined(index) = ty else { return Ok(ty) };
        let Some((scope, syntax)) = self.pending.get(&index).copied() else { return Ok(ty) };
        let (name, origin) =
            (self.set.types[index].name.clone(), self.set.types[index].origin.clone());
        let outer = std::mem::take(&mut self.size);
        self.set.types[index].body = self.nested(&origin, |this| match syntax {
            TypeSyntax::Simple(syntax) => {
                this.simple(scope, syntax, &name, &origin).map(Body::Simple)
            }
            TypeSyntax::Complex(syntax) => {
                this.complex(scope, syntax, &origin).map(|complex| Body::Complex(Box::new(complex)))
            }
        })?;
        self.size = outer;
        self.pending.remove(&index);
        Ok(ty)
    }

    fn use_groups(&mut self) -> Result<()> {
        for (scope, group) in self.attribute_groups.clone().into_values() {
            self.size = 0;
            let (origin, uses) = self.attribute_group(scope, group)?;
            self.holder(origin, uses.attributes, Vec::new())?;
        }
        for (scope, group) in self.groups.clone().into_values() {
            self.size = 0;
            let particle = self.named_group(scope, group)?;
            self.holder(particle.origin.clone(), Vec::new(), vec![particle])?;
        }
        Ok(())
    }

    fn holder(
        &mut self,
        origin: Origin,
        attributes: Vec<Attribute>,
        particles: Vec<Particle>,
    ) -> Result<()> {
        let content = particle::root(particles, false, &origin)?;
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

    /// Counts towards the size of one type, which groups inside groups can make explode.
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
