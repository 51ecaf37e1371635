//! Who uses what, worked out once for a whole set.

use crate::model::{Element, Set, TypeRef};
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Uses<'a> {
    locals: BTreeMap<TypeRef, Vec<&'a Element>>,
    selectable: BTreeMap<TypeRef, Vec<TypeRef>>,
    /// For each type in use, whether every element, attribute and text of that type is secret.
    secrecy: BTreeMap<TypeRef, bool>,
    pub substitutes: Vec<Vec<usize>>,
}

impl<'a> Uses<'a> {
    pub fn new(set: &'a Set) -> Self {
        let mut locals = BTreeMap::<_, Vec<_>>::new();
        let mut secrecy = BTreeMap::new();
        set.local_elements()
            .for_each(|element| locals.entry(element.ty).or_default().push(element));
        let elements = || locals.values().flatten().copied().chain(&set.elements);
        let complexes = || {
            (0..set.types.len()).map(TypeRef::Defined).filter_map(|ty| Some((ty, set.complex(ty)?)))
        };
        let attributes = complexes()
            .flat_map(|(_, complex)| &complex.attributes)
            .map(|attribute| (attribute.ty, attribute.is_secret));
        for (ty, is_secret) in
            elements().map(|element| (element.ty, element.is_secret)).chain(attributes)
        {
            *secrecy.entry(ty).or_insert(true) &= is_secret;
        }
        for (ty, text) in complexes().filter_map(|(ty, complex)| Some((ty, complex.text?))) {
            let is_secret = secrecy.get(&ty) == Some(&true);
            *secrecy.entry(text).or_insert(true) &= is_secret;
        }
        let needed = elements().flat_map(|element| set.ancestry(element.ty)).collect();
        Self {
            selectable: selectable(set, &needed),
            locals,
            secrecy,
            substitutes: set.substitutes(),
        }
    }

    /// The local elements of a type.
    pub fn locals(&self, ty: TypeRef) -> impl Iterator<Item = &'a Element> {
        self.locals.get(&ty).into_iter().flatten().copied()
    }

    /// The types that `xsi:type` is meant to select for a type; none if it is not meant to.
    pub fn selectable(&self, ty: TypeRef) -> &[TypeRef] {
        self.selectable.get(&ty).map_or(&[], Vec::as_slice)
    }

    pub fn is_only_secret(&self, ty: TypeRef) -> bool {
        self.secrecy.get(&ty) == Some(&true)
    }
}

/// `needed` has the types of elements, and all that those are derived from.
fn selectable(set: &Set, needed: &BTreeSet<TypeRef>) -> BTreeMap<TypeRef, Vec<TypeRef>> {
    let mut derived = BTreeMap::<_, Vec<_>>::new();
    let named = (0..set.types.len())
        .filter(|index| !set.types[*index].name.is_empty())
        .map(TypeRef::Defined);
    for ty in named.filter(|ty| set.complex(*ty).is_some_and(|complex| !complex.is_abstract)) {
        set.ancestry(ty).for_each(|base| derived.entry(base).or_default().push(ty));
    }
    derived.retain(|base, derived| {
        let (Some(definition), Some(complex)) = (set.definition(*base), set.complex(*base)) else {
            return false;
        };
        let home = &set.namespaces[definition.origin.namespace];
        // A derived type that no element has, and that no other is derived from, can only be there for `xsi:type`.
        let is_spare = |ty: &TypeRef| {
            ty != base
                && !needed.contains(ty)
                && set.definition(*ty).is_some_and(|candidate| {
                    candidate.origin.namespace == definition.origin.namespace
                })
        };
        !home.is_external
            && (complex.is_abstract
                || home.binding.polymorphic.contains(&definition.origin.path)
                || derived.iter().any(is_spare))
    });
    derived
}
