//! Builds a set's tables in memory. `emit::tables` spells the same calls as source.

use crate::error::Result;
use crate::leak::{leak, leak_all, leak_str};
use crate::model::{self, Admits, Compositor, Method, Set, Term, TypeRef};
use epp_runtime::tables::{self, Type, builtin};
use std::{collections::BTreeMap, sync::OnceLock};

struct Builder<'a> {
    set: &'a Set,
    namespaces: Vec<&'static tables::Namespace>,
    types: Vec<&'static OnceLock<Type>>,
    elements: Vec<OnceLock<&'static tables::Element>>,
}

/// Fills in the set's `tables` and `type_tables`.
pub fn attach(set: &mut Set) -> Result<()> {
    let namespace = |namespace: &model::Namespace| {
        let secrets = leak_all(namespace.secrets.iter().map(|name| leak_str(name)));
        leak(
            tables::Namespace::new(leak_str(&namespace.uri), leak_str(&namespace.prefix))
                .mapping(leak_str(&namespace.binding.mapping))
                .secrets(secrets),
        )
    };
    let builder = Builder {
        set,
        namespaces: set.namespaces.iter().map(namespace).collect(),
        types: set.types.iter().map(|_| leak(OnceLock::new())).collect(),
        elements: set.elements.iter().map(|_| OnceLock::new()).collect(),
    };
    for (index, definition) in set.types.iter().enumerate() {
        if let Some((first, second)) =
            builder.ty(TypeRef::Defined(index)).complex().and_then(tables::Complex::ambiguity)
            && !has_one_meaning(set, TypeRef::Defined(index))
        {
            return Err(definition.origin.error(format!(
                "the content model is ambiguous: one element can match both {first} and {second}"
            )));
        }
    }
    for element in &set.elements {
        let Some(head) = element.head.map(|head| &set.elements[head]) else { continue };
        let is_derived = builder.ty(element.ty).derives_from(builder.ty(head.ty), 0);
        let blocks_nothing = set.complex(head.ty).is_none_or(|complex| complex.block == 0);
        if !is_derived && blocks_nothing {
            return Err(element
                .origin
                .error("its type is not derived from that of its substitution group's head"));
        }
    }
    let types = (0..set.types.len()).map(|index| builder.ty(TypeRef::Defined(index))).collect();
    let schemas = leak_all((0..set.namespaces.len()).map(|namespace| builder.schema(namespace)));
    set.tables = schemas;
    set.type_tables = types;
    Ok(())
}

/// Whether each child is checked alike whichever particle it matches, so that ambiguity is harmless.
fn has_one_meaning(set: &Set, ty: TypeRef) -> bool {
    let mut declarations = BTreeMap::new();
    let mut particles =
        set.complex(ty).into_iter().flat_map(|complex| complex.content.descendants());
    particles.all(|particle| match set.element(particle) {
        Some(element) => {
            let meaning = (
                element.ty,
                &element.default,
                element.is_fixed,
                element.is_nillable,
                element.keys.len(),
            );
            *declarations.entry((element.namespace, &element.name)).or_insert(meaning) == meaning
        }
        None => !matches!(particle.term, Term::Any(_) | Term::Group(Compositor::All, _)),
    })
}

fn wildcard(wildcard: &model::Wildcard) -> tables::Wildcard {
    let namespaces = match &wildcard.namespaces {
        Admits::Any => tables::Namespaces::Any,
        Admits::Other(excluded) => tables::Namespaces::Other(leak_str(excluded)),
        Admits::Only(listed) => {
            tables::Namespaces::Only(leak_all(listed.iter().map(|uri| leak_str(uri))))
        }
    };
    tables::Wildcard::new(namespaces, wildcard.process)
}

fn with<T, A>(value: T, argument: Option<A>, change: impl FnOnce(T, A) -> T) -> T {
    match argument {
        Some(argument) => change(value, argument),
        None => value,
    }
}

impl Builder<'_> {
    fn schema(&self, namespace: usize) -> &'static tables::Schema {
        let set = self.set;
        let elements = (0..set.elements.len())
            .filter(|index| set.elements[*index].origin.namespace == namespace)
            .map(|index| self.global(index));
        let attributes = set
            .attributes
            .iter()
            .filter(|attribute| attribute.origin.namespace == namespace)
            .map(|attribute| self.attribute(attribute));
        let types = (0..set.types.len()).filter(|index| {
            set.types[*index].origin.namespace == namespace && !set.types[*index].name.is_empty()
        });
        let types = types.map(|index| self.ty(TypeRef::Defined(index)));
        leak(
            tables::Schema::new(
                self.namespaces[namespace],
                leak_all(elements),
                leak_all(attributes),
                leak_all(types),
            )
            .built_in(!set.namespaces[namespace].is_given),
        )
    }

    fn ty(&self, ty: TypeRef) -> &'static Type {
        match (ty, self.set.complex(ty)) {
            (TypeRef::Defined(index), Some(complex)) => {
                self.types[index].get_or_init(|| self.complex(&self.set.types[index].name, complex))
            }
            _ => self.set.simple_table(ty).unwrap_or(&builtin::ANY_TYPE),
        }
    }

    fn complex(&self, name: &str, complex: &model::Complex) -> Type {
        let attributes =
            leak_all(complex.attributes.iter().map(|attribute| self.attribute(attribute)));
        let table = tables::complex(leak_str(name))
            .block(complex.block)
            .attributes(attributes)
            .content(self.particle(&complex.content));
        let table = with(table, complex.base, |table, base| match base.method {
            Method::Extension => table.extends(self.ty(base.ty)),
            Method::Restriction => table.restricts(self.ty(base.ty)),
        });
        let table = with(
            table,
            complex.any_attribute.as_ref().map(wildcard),
            tables::Complex::any_attribute,
        );
        let table = with(table, complex.text.map(|text| self.ty(text)), tables::Complex::text);
        let table = if complex.mixed { table.mixed() } else { table };
        Type::Complex(if complex.is_abstract { table.abstract_() } else { table })
    }

    fn attribute(&self, attribute: &model::Attribute) -> tables::Attribute {
        let table = tables::attribute(leak_str(&attribute.name), self.ty(attribute.ty)).public();
        let table = with(
            table,
            attribute.namespace.map(|namespace| self.namespaces[namespace]),
            tables::Attribute::qualified,
        );
        let table = with(
            table,
            attribute.default.as_deref().map(leak_str),
            tables::Attribute::default_value,
        );
        let table = if attribute.is_required { table.required() } else { table };
        if attribute.is_secret { table.secret() } else { table }
    }

    fn particle(&self, particle: &model::Particle) -> tables::Particle {
        let children = || leak_all(particle.children().iter().map(|child| self.particle(child)));
        let table = match &particle.term {
            Term::Element(element) => self.element(element).once(),
            Term::Global(index) => tables::reference(self.global(*index)),
            Term::Any(any) => tables::any(wildcard(any)),
            Term::Group(Compositor::Sequence, _) => tables::sequence(children()),
            Term::Group(Compositor::Choice, _) => tables::choice(children()),
            Term::Group(Compositor::All, _) => tables::all(children()),
        };
        table.occurs(particle.min, particle.max)
    }

    fn global(&self, index: usize) -> &'static tables::Element {
        self.elements[index].get_or_init(|| leak(self.element(&self.set.elements[index])))
    }

    fn element(&self, element: &model::Element) -> tables::Element {
        let namespace =
            element.namespace.map_or(&tables::LOCAL, |namespace| self.namespaces[namespace]);
        let table = tables::element(
            namespace,
            leak_str(&element.name),
            self.set.simple_table(element.ty).unwrap_or(&builtin::ANY_TYPE),
        );
        let table = match element.ty {
            TypeRef::Defined(index) if self.set.complex(element.ty).is_some() => {
                table.typed_later(self.types[index])
            }
            _ => table,
        };
        let table = table
            .public()
            .extends(leak_all(element.extends.iter().map(|place| leak_str(place))))
            .block(element.block)
            .keys(leak_all(element.keys.iter().copied()))
            .slot(leak_str(&element.slot));
        let table = with(
            table,
            element.default.as_deref().map(leak_str),
            if element.is_fixed { tables::Element::fixed } else { tables::Element::default_value },
        );
        let table =
            with(table, element.head.map(|head| self.global(head)), tables::Element::substitutes);
        let table = if element.is_nillable { table.nillable() } else { table };
        let table = if element.is_abstract { table.abstract_() } else { table };
        let table = if element.is_secret { table.secret() } else { table };
        if element.is_inline { table.inline() } else { table }
    }
}
