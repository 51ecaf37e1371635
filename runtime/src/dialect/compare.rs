//! How a dialect's declaration differs from the standard's.

use crate::document::PathStep;
use crate::tables::{Attribute, Complex, Element, Namespace, Part, Simple, Term, Type};
use std::mem::discriminant;

/// What it takes to hold a dialect's element in the standard type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fit {
    /// Nothing: it has the same parts in the same order, whatever their facets.
    Same,
    /// Its parts must be matched by name, and one message may fit where another does not.
    ByName,
    /// It has other defaults, so the standard type would change its meaning.
    Never,
}

pub(super) fn fit(standard: &'static Element, dialect: &'static Element) -> Fit {
    if same_element(standard, dialect, &mut Vec::new()) {
        return Fit::Same;
    }
    let mut fit = Fit::ByName;
    walk(standard, Some(dialect), &mut |place| {
        let default = place.standard.default;
        if default.is_some() && place.dialect.is_some_and(|value| value.default != default) {
            fit = Fit::Never;
        }
    });
    fit
}

fn same_namespace(standard: &Namespace, dialect: &Namespace) -> bool {
    standard.uri == dialect.uri
        || (!standard.mapping.is_empty() && standard.mapping == dialect.mapping)
}

/// Two types that are compared, by their addresses.
#[derive(PartialEq)]
struct TypePair {
    standard: *const Type,
    dialect: *const Type,
}

/// The pairs that were compared before, so that a recursive type ends.
type Seen = Vec<TypePair>;

fn same_element(standard: &'static Element, dialect: &'static Element, seen: &mut Seen) -> bool {
    standard.name == dialect.name
        && standard.inline == dialect.inline
        && standard.default == dialect.default
        && standard.nillable == dialect.nillable
        && (dialect.secret || !standard.secret)
        && same_namespace(standard.namespace, dialect.namespace)
        && same_type(standard.ty(), dialect.ty(), seen)
}

fn same_attribute(standard: &Attribute, dialect: &Attribute) -> bool {
    standard.name == dialect.name
        && standard.default == dialect.default
        && standard.ty.simple().primitive() == dialect.ty.simple().primitive()
        && (dialect.secret || !standard.secret)
        && same_namespace(standard.namespace, dialect.namespace)
}

fn same_type(standard: &'static Type, dialect: &'static Type, seen: &mut Seen) -> bool {
    let pair = TypePair { standard, dialect };
    if std::ptr::eq(standard, dialect) || seen.contains(&pair) {
        return true;
    }
    seen.push(pair);
    standard.text().map(Simple::primitive) == dialect.text().map(Simple::primitive)
        && match (standard.complex(), dialect.complex()) {
            (None, None) => true,
            (Some(standard), Some(dialect)) => same_complex(standard, dialect, seen),
            _ => false,
        }
}

fn same_complex(standard: &'static Complex, dialect: &'static Complex, seen: &mut Seen) -> bool {
    let standard_parts = &standard.automaton().parts;
    let dialect_parts = &dialect.automaton().parts;
    let mut attributes = standard.attributes.iter().zip(dialect.attributes);
    standard.mixed == dialect.mixed
        && standard.is_abstract == dialect.is_abstract
        && standard.any_attribute.is_some() == dialect.any_attribute.is_some()
        && standard.attributes.len() == dialect.attributes.len()
        && standard_parts.len() == dialect_parts.len()
        && attributes.all(|(standard, dialect)| same_attribute(standard, dialect))
        && (0..standard_parts.len())
            .all(|id| same_part(id, &standard_parts[id], &dialect_parts[id], seen))
}

fn same_part(id: usize, standard: &'static Part, dialect: &'static Part, seen: &mut Seen) -> bool {
    // The standard's field can hold fewer occurrences than its bound. A list can also hold more.
    let has_room = (standard.min, standard.max) == (dialect.min, dialect.max)
        || (standard.is_leaf() && standard.rank == id && (standard.max > 1 || dialect.max == 1));
    has_room
        && standard.end == dialect.end
        && discriminant(&standard.particle.term) == discriminant(&dialect.particle.term)
        && !matches!(standard.particle.term, Term::Global(_))
        && standard
            .element
            .zip(dialect.element)
            .is_none_or(|(standard, dialect)| same_element(standard, dialect, seen))
}

/// What a schema says of one value.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub simple: &'static Simple,
    pub default: Option<&'static str>,
}

/// A place where the standard has a value, and what the dialect has there.
pub(super) struct Place<'a> {
    pub standard: Declared,
    pub dialect: Option<Declared>,
    pub path: &'a [PathStep<'static>],
}

/// Visits each value under a standard element, with its namesake under the dialect's.
pub(super) fn walk(
    standard: &'static Element,
    dialect: Option<&'static Element>,
    visit: &mut dyn FnMut(Place<'_>),
) {
    descend(standard, dialect, &mut Vec::new(), &mut Vec::new(), visit);
}

fn descend(
    standard: &'static Element,
    dialect: Option<&'static Element>,
    path: &mut Vec<PathStep<'static>>,
    ancestors: &mut Vec<*const Type>,
    visit: &mut dyn FnMut(Place<'_>),
) {
    if ancestors.contains(&std::ptr::from_ref(standard.ty())) {
        return;
    }
    ancestors.push(standard.ty());
    path.push(PathStep {
        is_attribute: false,
        prefix: standard.namespace.label(),
        name: standard.name,
    });
    let text = |element: &'static Element| {
        Some(Declared { simple: element.ty().text()?, default: element.default })
    };
    if let Some(standard) = text(standard) {
        visit(Place { standard, dialect: dialect.and_then(text), path });
    }
    if let Some(complex) = standard.ty().complex() {
        let counterpart = dialect.and_then(|element| element.ty().complex());
        for attribute in complex.attributes {
            let namesake = counterpart.and_then(|counterpart| {
                counterpart.attributes.iter().find(|other| other.name == attribute.name)
            });
            let value = |attribute: &'static Attribute| Declared {
                simple: attribute.ty.simple(),
                default: attribute.default,
            };
            path.push(PathStep { is_attribute: true, prefix: "", name: attribute.name });
            visit(Place { standard: value(attribute), dialect: namesake.map(value), path });
            path.pop();
        }
        for child in complex.automaton().parts.iter().filter_map(|part| part.element) {
            let mut others = counterpart
                .into_iter()
                .flat_map(|counterpart| &counterpart.automaton().parts)
                .filter_map(|part| part.element);
            descend(child, others.find(|other| other.name == child.name), path, ancestors, visit);
        }
    }
    path.pop();
    ancestors.pop();
}
