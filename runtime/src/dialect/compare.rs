//! How a dialect's declaration differs from the standard's.

use crate::document::Step;
use crate::tables::{Attribute, Element, Namespace, Part, Simple, Term, Type};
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

pub(super) fn fit(standard: &'static Element, own: &'static Element) -> Fit {
    if same_element(standard, own, &mut Vec::new()) {
        return Fit::Same;
    }
    let mut fit = Fit::ByName;
    walk(standard, Some(own), &mut |place| {
        if place.standard.1.is_some() && place.own.is_some_and(|own| own.1 != place.standard.1) {
            fit = Fit::Never;
        }
    });
    fit
}

fn same_namespace(a: &Namespace, b: &Namespace) -> bool {
    a.uri == b.uri || (!a.mapping.is_empty() && a.mapping == b.mapping)
}

/// The pairs of types that have been met.
type Seen = Vec<(*const Type, *const Type)>;

fn same_element(a: &'static Element, b: &'static Element, seen: &mut Seen) -> bool {
    (a.name, a.inline, a.default, a.nillable) == (b.name, b.inline, b.default, b.nillable)
        && (b.secret || !a.secret)
        && same_namespace(a.namespace, b.namespace)
        && same_type(a.ty(), b.ty(), seen)
}

fn same_type(a: &'static Type, b: &'static Type, seen: &mut Seen) -> bool {
    if std::ptr::eq(a, b) || seen.contains(&(a, b)) {
        return true;
    }
    seen.push((a, b));
    let same_attribute = |a: &Attribute, b: &Attribute| {
        (a.name, a.default, a.ty.simple().primitive())
            == (b.name, b.default, b.ty.simple().primitive())
            && (b.secret || !a.secret)
            && same_namespace(a.namespace, b.namespace)
    };
    a.text().map(Simple::primitive) == b.text().map(Simple::primitive)
        && match (a.complex(), b.complex()) {
            (None, None) => true,
            (Some(a), Some(b)) => {
                let (ours, theirs) = (&a.automaton().parts, &b.automaton().parts);
                (a.mixed, a.is_abstract, a.any_attribute.is_some())
                    == (b.mixed, b.is_abstract, b.any_attribute.is_some())
                    && (a.attributes.len(), ours.len()) == (b.attributes.len(), theirs.len())
                    && a.attributes.iter().zip(b.attributes).all(|(a, b)| same_attribute(a, b))
                    && ours
                        .iter()
                        .zip(theirs)
                        .enumerate()
                        .all(|(id, (a, b))| same_part(id, a, b, seen))
            }
            _ => false,
        }
}

fn same_part(id: usize, a: &'static Part, b: &'static Part, seen: &mut Seen) -> bool {
    // A field has room for fewer, and a list for more too.
    let has_room = (a.min, a.max) == (b.min, b.max)
        || (a.is_leaf() && a.rank == id && (a.max > 1 || b.max == 1));
    has_room
        && a.end == b.end
        && discriminant(&a.particle.term) == discriminant(&b.particle.term)
        && !matches!(a.particle.term, Term::Global(_))
        && a.element.zip(b.element).is_none_or(|(a, b)| same_element(a, b, seen))
}

/// A value's facets and its default.
type Facets = (&'static Simple, Option<&'static str>);

/// A place where the standard has a value, and what the dialect has there.
pub(super) struct Place<'a> {
    pub standard: Facets,
    pub own: Option<Facets>,
    pub path: &'a [Step<'static>],
}

/// Visits each value under a standard element, with its namesake under the dialect's.
pub(super) fn walk(
    standard: &'static Element,
    own: Option<&'static Element>,
    visit: &mut dyn FnMut(Place<'_>),
) {
    descend(standard, own, &mut Vec::new(), &mut Vec::new(), visit);
}

fn descend(
    standard: &'static Element,
    own: Option<&'static Element>,
    path: &mut Vec<Step<'static>>,
    around: &mut Vec<*const Type>,
    visit: &mut dyn FnMut(Place<'_>),
) {
    if around.contains(&std::ptr::from_ref(standard.ty())) {
        return;
    }
    around.push(standard.ty());
    path.push((false, standard.namespace.label(), standard.name));
    let text = |element: &'static Element| Some((element.ty().text()?, element.default));
    if let Some(standard) = text(standard) {
        visit(Place { standard, own: own.and_then(text), path });
    }
    if let Some(complex) = standard.ty().complex() {
        let counterpart = own.and_then(|own| own.ty().complex());
        for attribute in complex.attributes {
            let own = counterpart.and_then(|counterpart| {
                counterpart.attributes.iter().find(|own| own.name == attribute.name)
            });
            let value = |own: &'static Attribute| (own.ty.simple(), own.default);
            path.push((true, "", attribute.name));
            visit(Place { standard: value(attribute), own: own.map(value), path });
            path.pop();
        }
        for child in complex.automaton().parts.iter().filter_map(|part| part.element) {
            let mut others = counterpart
                .into_iter()
                .flat_map(|counterpart| &counterpart.automaton().parts)
                .filter_map(|part| part.element);
            descend(child, others.find(|own| own.name == child.name), path, around, visit);
        }
    }
    path.pop();
    around.pop();
}
