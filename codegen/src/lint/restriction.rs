//! Complex types that do not keep to their base.
//!
//! These are not the full rules for restricting a content model, only what follows from them for
//! certain: a restriction takes no element, and no number of one, that its base would not.

use super::{Lint, is_final};
use crate::error::Origin;
use crate::model::{
    ANY_TYPE, Attribute, Base, Complex, Compositor, Element, Method, Particle, Term, TypeRef,
    Wildcard,
};
use epp_runtime::tables::EXTENSION;

/// Comparing two content models takes quadratic time, so larger ones are not compared.
const MAX_LEAF_PAIRS: usize = 40_000;

/// The least and the greatest number of occurrences.
#[derive(Clone, Copy, Default)]
struct Occurrences {
    min: usize,
    max: usize,
}

/// How often something occurs in what `particle` matches, given how often it does in each leaf.
fn occurrences<'a>(
    particle: &'a Particle,
    in_leaf: &dyn Fn(&'a Particle) -> Occurrences,
) -> Occurrences {
    let children = particle.children().iter().map(|child| occurrences(child, in_leaf));
    let either = |left: Occurrences, right: Occurrences| Occurrences {
        min: left.min.min(right.min),
        max: left.max.max(right.max),
    };
    let both = |left: Occurrences, right: Occurrences| Occurrences {
        min: left.min.saturating_add(right.min),
        max: left.max.saturating_add(right.max),
    };
    let once = match particle.compositor() {
        None => in_leaf(particle),
        Some(Compositor::Choice) => children.reduce(either).unwrap_or_default(),
        Some(_) => children.fold(Occurrences::default(), both),
    };
    Occurrences {
        min: once.min.saturating_mul(particle.min),
        max: once.max.saturating_mul(particle.max),
    }
}

fn leaves(particle: &Particle) -> Vec<&Particle> {
    particle.descendants().into_iter().filter(|part| part.compositor().is_none()).collect()
}

fn wildcard(leaf: &Particle) -> Option<&Wildcard> {
    if let Term::Any(wildcard) = &leaf.term { Some(wildcard) } else { None }
}

impl<'a> Lint<'a> {
    pub(super) fn derivation(&mut self, origin: &Origin, derived: &'a Complex) {
        let Some(Base { ty, method }) = derived.base else { return };
        let extends = method == Method::Extension;
        let way = if extends { "extension" } else { "restriction" };
        if let Some(base) = self.set.definition(ty).filter(|base| is_final(&base.origin, way)) {
            self.warn(origin, format!("`{}` is final for derivation by {way}", base.origin.path));
        }
        let Some(base) = self.set.complex(ty) else {
            return self.warn_of(
                origin,
                [
                    (
                        !extends && ty != ANY_TYPE,
                        "simple content can only restrict a complex type; extend a simple one",
                    ),
                    (
                        extends && ty == ANY_TYPE && derived.says_mixed == Some(false),
                        "its base is mixed, so it must be too",
                    ),
                ],
            );
        };
        let is_empty = base.content.children().is_empty() && !base.mixed;
        if extends {
            let differs = derived.says_mixed.is_some_and(|mixed| mixed != base.mixed)
                && !(is_empty && base.text.is_none());
            return self.warn_of(
                origin,
                [(differs, "an extension must be mixed if, and only if, its base is")],
            );
        }
        let narrows = |text: TypeRef| match base.text {
            Some(base) => self.narrows(text, base),
            None => base.mixed && base.content.is_optional(),
        };
        let admits = |wildcard: &Wildcard| {
            base.any_attribute.as_ref().is_some_and(|base| {
                base.namespaces.covers(&wildcard.namespaces) && wildcard.process >= base.process
            })
        };
        self.warn_of(
            origin,
            [
                (derived.mixed && !base.mixed, "its base is not mixed, so it cannot be"),
                (
                    derived.text.is_some_and(|text| !narrows(text)),
                    "its text is not a restriction of its base's content",
                ),
                (
                    derived.text.is_none() && base.text.is_some(),
                    "its base has simple content, so it must have that too",
                ),
                (
                    derived.any_attribute.as_ref().is_some_and(|wildcard| !admits(wildcard)),
                    "its <anyAttribute> allows more than its base does",
                ),
            ],
        );
        self.restricted_attributes(origin, derived, base);

        let pairs = leaves(&base.content).len() * leaves(&derived.content).len();
        if derived.text.is_none() && pairs < MAX_LEAF_PAIRS {
            self.restricted_content(origin, &derived.content, &base.content);
        }
    }

    fn narrows(&self, derived: TypeRef, base: TypeRef) -> bool {
        // A complex base may block what stands for it in a message, which is another matter.
        let is_restricted = |ty: &TypeRef| {
            self.set
                .complex(*ty)
                .and_then(|complex| complex.base)
                .is_none_or(|base| !base.is_extended())
        };
        let mut ancestry =
            self.set.ancestry(derived).take_while(|ty| *ty == base || is_restricted(ty));
        base == ANY_TYPE
            || ancestry.any(|ty| ty == base)
            || self.table(derived).derives_from(self.table(base), EXTENSION)
    }

    fn has_same_value(
        &self,
        ty: TypeRef,
        value: Option<&String>,
        base_value: Option<&String>,
    ) -> bool {
        let simple = self.table(ty).simple();
        value.map(|text| simple.key(text)) == base_value.map(|text| simple.key(text))
    }

    fn restricted_attributes(&mut self, origin: &Origin, derived: &Complex, base: &Complex) {
        let same = |first: &Attribute, second: &Attribute| {
            (self.set.uri(first.namespace), &first.name)
                == (self.set.uri(second.namespace), &second.name)
        };
        let mut causes = Vec::new();
        for attribute in &derived.attributes {
            let is_admitted = base
                .any_attribute
                .as_ref()
                .is_some_and(|any| any.namespaces.admits(self.set.uri(attribute.namespace)));
            // A fixed value is kept as a restriction of the declared type.
            let declared = |attribute: &Attribute| match self
                .set
                .simple(attribute.ty)
                .map(|simple| &simple.derivation)
            {
                Some(crate::model::Derivation::Restriction(ty)) if attribute.is_fixed => *ty,
                _ => attribute.ty,
            };
            causes.push((
                &attribute.name,
                match base.attributes.iter().find(|known| same(known, attribute)) {
                    None if !is_admitted => "is not one of its base",
                    Some(base) if base.is_required && !attribute.is_required => {
                        "is required in its base"
                    }
                    Some(base) if !self.narrows(attribute.ty, declared(base)) => {
                        "has a type that does not restrict the one in its base"
                    }
                    Some(base)
                        if base.is_fixed
                            && !(attribute.is_fixed
                                && self.has_same_value(
                                    base.ty,
                                    attribute.default.as_ref(),
                                    base.default.as_ref(),
                                )) =>
                    {
                        "must keep the fixed value of its base"
                    }
                    _ => continue,
                },
            ));
        }
        let dropped = base.attributes.iter().filter(|base| {
            base.is_required && derived.attributes.iter().all(|kept| !same(kept, base))
        });
        causes.extend(dropped.map(|base| (&base.name, "is required in its base")));
        causes
            .into_iter()
            .for_each(|(name, cause)| self.warn(origin, format!("the attribute `{name}` {cause}")));
    }

    /// The declaration by which a leaf takes an element of this name; `Some(None)` for a wildcard.
    fn declaration(&self, leaf: &'a Particle, element: &Element) -> Option<Option<&'a Element>> {
        let uri = self.set.uri(element.namespace);
        let named = self.takes(leaf).into_iter().find(|declared| {
            declared.name == element.name && self.set.uri(declared.namespace) == uri
        });
        named.map(Some).or(wildcard(leaf).filter(|any| any.namespaces.admits(uri)).map(|_| None))
    }

    fn restricted_content(&mut self, origin: &Origin, derived: &'a Particle, base: &'a Particle) {
        if let Some(cause) = self.widening(derived, base) {
            self.warn(origin, format!("it does not restrict its base: {cause}"));
        }
    }

    /// What `derived` allows and `base` does not, if anything.
    fn widening(&self, derived: &'a Particle, base: &'a Particle) -> Option<String> {
        let derived_leaves = leaves(derived);
        let base_leaves = leaves(base);
        for any in derived_leaves
            .iter()
            .filter_map(|leaf| wildcard(leaf))
            .filter(|any| any.namespaces != crate::model::Admits::Only(Vec::new()))
        {
            if !base_leaves
                .iter()
                .filter_map(|leaf| wildcard(leaf))
                .any(|base| base.namespaces.covers(&any.namespaces) && any.process >= base.process)
            {
                return Some("its wildcard allows more than any there".to_owned());
            }
        }
        for element in derived_leaves.iter().filter_map(|leaf| self.set.element(leaf)) {
            let keeps = |base: &Element| {
                std::ptr::eq(base, element)
                    || (self.narrows(element.ty, base.ty)
                        && (base.is_nillable || !element.is_nillable)
                        && base.block & !element.block == 0
                        && (!base.is_fixed
                            || (element.is_fixed
                                && self.has_same_value(
                                    base.ty,
                                    element.default.as_ref(),
                                    base.default.as_ref(),
                                ))))
            };
            let twins: Vec<_> =
                base_leaves.iter().filter_map(|leaf| self.declaration(leaf, element)).collect();
            if twins.is_empty() {
                return Some(format!("that has no <{}>", element.name));
            } else if !twins.iter().any(|twin| twin.is_none_or(keeps)) {
                return Some(format!(
                    "<{}> must keep to the type, `nillable`, `fixed` and `block` that it has there",
                    element.name
                ));
            }
        }
        for element in derived_leaves
            .iter()
            .chain(&base_leaves)
            .filter_map(|leaf| self.set.element(leaf))
            .filter(|element| !element.is_abstract)
        {
            // A leaf surely has the element if it matches nothing else, and may if it matches it at all.
            let in_leaf = |leaf| {
                let twin = self.declaration(leaf, element);
                let is_certain = twin.flatten().is_some() && self.takes(leaf).len() == 1;
                Occurrences { min: usize::from(is_certain), max: usize::from(twin.is_some()) }
            };
            let in_derived = occurrences(derived, &in_leaf);
            let in_base = occurrences(base, &in_leaf);
            if in_derived.min < in_base.min || in_derived.max > in_base.max {
                return Some(format!(
                    "<{}> can occur {} often than there",
                    element.name,
                    if in_derived.min < in_base.min { "less" } else { "more" }
                ));
            }
        }
        let one_child = |_| Occurrences { min: 1, max: 1 };
        let children = occurrences(derived, &one_child);
        let base_children = occurrences(base, &one_child);
        if children.min < base_children.min || children.max > base_children.max {
            return Some(format!(
                "it can have {} children",
                if children.min < base_children.min { "fewer" } else { "more" }
            ));
        }
        self.reordering(derived, base)
    }

    /// If both are flat sequences, the derived type's elements must be in the order of the base's.
    fn reordering(&self, derived: &'a Particle, base: &'a Particle) -> Option<String> {
        let is_flat =
            |group: &Particle| group.children().iter().all(|child| child.compositor().is_none());
        if base.compositor() != Some(Compositor::Sequence)
            || !is_flat(base)
            || !is_flat(derived)
            || derived.compositor() != base.compositor()
        {
            return None;
        }
        let mut rest = base.children();
        for element in derived.children().iter().filter_map(|leaf| self.set.element(leaf)) {
            let Some(index) =
                rest.iter().position(|leaf| self.declaration(leaf, element).is_some())
            else {
                return Some(format!("<{}> is out of order", element.name));
            };
            rest = &rest[index..];
        }
        None
    }
}
