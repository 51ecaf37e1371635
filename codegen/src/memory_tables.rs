//! Builds a set's tables in memory. `emit::tables` spells the same calls as source.

use crate::error::Result;
use crate::leak::{leak, leak_all, leak_str};
use crate::model::{self, Admits, Compositor, Set, Term, TypeRef};
use epp_runtime::tables::{self as t, Type, builtin};
use std::{collections::BTreeMap, sync::OnceLock};

struct Builder<'a> {
    set: &'a Set,
    namespaces: Vec<&'static t::Namespace>,
    types: Vec<&'static OnceLock<Type>>,
    elements: Vec<OnceLock<&'static t::Element>>,
}

/// The table of each namespace, and of each type.
pub fn tables(set: &Set) -> Result<(&'static [&'static t::Schema], Vec<&'static Type>)> {
    let namespace = |own: &model::Namespace| {
        let secrets = leak_all(own.secrets.iter().map(|name| leak_str(name)));
        leak(
            t::Namespace::new(leak_str(&own.uri), leak_str(&own.prefix))
                .mapping(leak_str(&own.binding.mapping))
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
        if let Some((a, b)) =
            builder.ty(TypeRef::Defined(index)).complex().and_then(t::Complex::ambiguity)
            && !has_one_meaning(set, TypeRef::Defined(index))
        {
            return Err(definition.origin.error(format!(
                "the content model is ambiguous: one element can match both {a} and {b}"
            )));
        }
    }
    for element in &set.elements {
        if element.head.is_some_and(|head| {
            !builder.ty(element.ty).derives_from(builder.ty(set.elements[head].ty), 0)
        }) && element
            .head
            .and_then(|head| set.complex(set.elements[head].ty))
            .is_none_or(|complex| complex.block == 0)
        {
            return Err(element
                .origin
                .error("its type is not derived from that of its substitution group's head"));
        }
    }
    let types = (0..set.types.len()).map(|index| builder.ty(TypeRef::Defined(index))).collect();
    Ok((leak_all((0..set.namespaces.len()).map(|namespace| builder.schema(namespace))), types))
}

/// Whether each child is checked alike whichever particle it matches, so that ambiguity is harmless.
fn has_one_meaning(set: &Set, ty: TypeRef) -> bool {
    let mut declarations = BTreeMap::new();
    let mut particles = set.complex(ty).into_iter().flat_map(|own| own.content.descendants());
    particles.all(|particle| match set.element(particle) {
        Some(own) => {
            let meaning = (own.ty, &own.default, own.is_fixed, own.is_nillable, own.keys.len());
            *declarations.entry((own.namespace, &own.name)).or_insert(meaning) == meaning
        }
        None => !matches!(particle.term, Term::Any(_) | Term::Group(Compositor::All, _)),
    })
}

fn wildcard(wildcard: &model::Wildcard) -> t::Wildcard {
    let namespaces = match &wildcard.namespaces {
        Admits::Any => t::Namespaces::Any,
        Admits::Other(own) => t::Namespaces::Other(leak_str(own)),
        Admits::Only(listed) => {
            t::Namespaces::Only(leak_all(listed.iter().map(|uri| leak_str(uri))))
        }
    };
    t::Wildcard::new(namespaces, wildcard.process)
}

fn when<T>(value: T, condition: bool, change: impl FnOnce(T) -> T) -> T {
    if condition { change(value) } else { value }
}

fn with<T, A>(value: T, argument: Option<A>, change: impl FnOnce(T, A) -> T) -> T {
    match argument {
        Some(argument) => change(value, argument),
        None => value,
    }
}

impl Builder<'_> {
    fn schema(&self, namespace: usize) -> &'static t::Schema {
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
            t::Schema::new(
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
        let table = t::complex(leak_str(name))
            .block(complex.block)
            .attributes(attributes)
            .content(self.particle(&complex.content));
        let table = with(table, complex.base, |table, (base, extends)| {
            if extends { table.extends(self.ty(base)) } else { table.restricts(self.ty(base)) }
        });
        let table =
            with(table, complex.any_attribute.as_ref().map(wildcard), t::Complex::any_attribute);
        let table = with(table, complex.text.map(|text| self.ty(text)), t::Complex::text);
        Type::Complex(when(
            when(table, complex.mixed, t::Complex::mixed),
            complex.is_abstract,
            t::Complex::abstract_,
        ))
    }

    fn attribute(&self, attribute: &model::Attribute) -> t::Attribute {
        let table = t::attribute(leak_str(&attribute.name), self.ty(attribute.ty));
        let table = with(
            table,
            attribute.namespace.map(|namespace| self.namespaces[namespace]),
            t::Attribute::qualified,
        );
        let table =
            with(table, attribute.default.as_deref().map(leak_str), t::Attribute::default_value);
        when(
            when(table.public(), attribute.is_required, t::Attribute::required),
            attribute.is_secret,
            t::Attribute::secret,
        )
    }

    fn particle(&self, particle: &model::Particle) -> t::Particle {
        let children = || leak_all(particle.children().iter().map(|child| self.particle(child)));
        let table = match &particle.term {
            Term::Element(element) => self.element(element).once(),
            Term::Global(index) => t::reference(self.global(*index)),
            Term::Any(any) => t::any(wildcard(any)),
            Term::Group(Compositor::Sequence, _) => t::sequence(children()),
            Term::Group(Compositor::Choice, _) => t::choice(children()),
            Term::Group(Compositor::All, _) => t::all(children()),
        };
        table.occurs(particle.min, particle.max)
    }

    fn global(&self, index: usize) -> &'static t::Element {
        self.elements[index].get_or_init(|| leak(self.element(&self.set.elements[index])))
    }

    fn element(&self, element: &model::Element) -> t::Element {
        let namespace = element.namespace.map_or(&t::LOCAL, |namespace| self.namespaces[namespace]);
        let table = t::element(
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
            if element.is_fixed { t::Element::fixed } else { t::Element::default_value },
        );
        let table =
            with(table, element.head.map(|head| self.global(head)), t::Element::substitutes);
        let table = when(
            when(table, element.is_nillable, t::Element::nillable),
            element.is_abstract,
            t::Element::abstract_,
        );
        when(
            when(table, element.is_secret, t::Element::secret),
            element.is_inline,
            t::Element::inline,
        )
    }
}
