//! Elements, attributes and content models.

use super::{Lint, is_final};
use crate::error::Origin;
use crate::model::{
    Attribute, Body, Complex, Compositor, Element, Particle, Term, TypeRef, builtin_table,
};
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::{EXTENSION, Key, KeyKind, RESTRICTION, SUBSTITUTION, Type, builtin};
use std::collections::{BTreeMap, BTreeSet};

impl<'a> Lint<'a> {
    pub(super) fn declarations(&mut self) {
        let set = self.set;
        let heads: BTreeMap<_, _> = set
            .elements
            .iter()
            .enumerate()
            .map(|(index, element)| ((set.uri(element.namespace), element.name.as_str()), index))
            .collect();
        for (index, definition) in set
            .types
            .iter()
            .enumerate()
            .filter(|(_, definition)| set.namespaces[definition.origin.namespace].is_given)
        {
            match &definition.body {
                Body::Simple(simple) => self.simple(&definition.origin, simple),
                Body::Complex(complex) => {
                    self.attributes(&definition.origin, &complex.attributes);
                    self.content(&definition.origin, complex, index, &heads);
                    self.derivation(&definition.origin, complex);
                }
                Body::Pending => {}
            }
        }
        set.attributes.iter().for_each(|attribute| {
            self.attributes(&attribute.origin, std::slice::from_ref(attribute))
        });
        let elements = || set.local_elements().chain(&set.elements);
        let keys: BTreeMap<_, _> =
            elements().flat_map(|element| &element.keys).map(|key| (key.name, key)).collect();
        elements().for_each(|element| self.element(element, &keys));
    }

    pub(super) fn table(&self, ty: TypeRef) -> &'static Type {
        match ty {
            TypeRef::Builtin(index) => builtin_table(index),
            TypeRef::Defined(index) => self.set.type_tables[index],
        }
    }

    fn is_id(&self, ty: TypeRef) -> bool {
        self.table(ty).text().is_some_and(|text| text.primitive() == Some(Primitive::Id))
    }

    fn value(&mut self, origin: &Origin, ty: TypeRef, default: Option<&str>) {
        self.warn_of(
            origin,
            [
                (default.is_some() && self.is_id(ty), "an ID cannot have a default or fixed value"),
                (
                    std::ptr::eq(self.table(ty), &builtin::NOTATION),
                    "`NOTATION` can only be used through a type that lists its values",
                ),
            ],
        );
    }

    fn attributes(&mut self, owner: &Origin, attributes: &[Attribute]) {
        attributes.iter().for_each(|attribute| {
            self.value(&attribute.origin, attribute.ty, attribute.default.as_deref())
        });
        let distinct: BTreeSet<_> = attributes
            .iter()
            .map(|attribute| (attribute.namespace, &attribute.name, &attribute.origin.position))
            .collect();
        let names: BTreeSet<_> =
            distinct.iter().map(|(namespace, name, _)| (namespace, name)).collect();
        let ids: BTreeSet<_> = attributes
            .iter()
            .filter(|attribute| self.is_id(attribute.ty))
            .map(|attribute| (attribute.namespace, &attribute.name))
            .collect();
        self.warn_of(
            owner,
            [
                (names.len() < distinct.len(), "it has an attribute twice"),
                (ids.len() > 1, "it has two attributes of the type ID"),
            ],
        );
    }

    fn element(&mut self, element: &Element, keys: &BTreeMap<&str, &Key>) {
        self.value(&element.origin, element.ty, element.default.as_deref());
        for key in &element.keys {
            let KeyKind::Refers(name) = key.kind else { continue };
            match keys.get(name).filter(|target| !matches!(target.kind, KeyKind::Refers(_))) {
                None => self.warn(
                    &element.origin,
                    format!("the keyref `{}` refers to `{name}`, which is no key", key.name),
                ),
                Some(target) if target.fields.len() != key.fields.len() => self.warn(
                    &element.origin,
                    format!(
                        "the keyref `{}` and `{name}` differ in their number of fields",
                        key.name
                    ),
                ),
                Some(_) => {}
            }
        }
        let Some(head) = element.head.map(|head| &self.set.elements[head]) else { return };
        for (method, bit) in [("extension", EXTENSION), ("restriction", RESTRICTION)] {
            let ty = self.table(element.ty);
            let head_ty = self.table(head.ty);
            if is_final(&head.origin, method)
                && ty.derives_from(head_ty, 0)
                && !ty.derives_from(head_ty, bit)
            {
                self.warn(
                    &element.origin,
                    format!("`{}` is final for substitutes derived by {method}", head.origin.path),
                );
            }
        }
    }

    /// The declarations of the elements that a leaf matches, substitutes included.
    pub(super) fn takes(&self, leaf: &'a Particle) -> Vec<&'a Element> {
        match &leaf.term {
            Term::Element(element) => vec![element],
            Term::Global(head) => self.members(*head).collect(),
            _ => Vec::new(),
        }
    }

    fn members(&self, head: usize) -> impl Iterator<Item = &'a Element> {
        let set = self.set;
        let head_element = &self.set.elements[head];
        let may_stand = move |index: &&usize| {
            **index == head
                || (head_element.block & SUBSTITUTION == 0
                    && self
                        .table(set.elements[**index].ty)
                        .derives_from(self.table(head_element.ty), head_element.block))
        };
        self.substitutes[head].iter().filter(may_stand).map(move |index| &set.elements[*index])
    }

    fn content(
        &mut self,
        origin: &Origin,
        complex: &'a Complex,
        index: usize,
        heads: &BTreeMap<(&str, &str), usize>,
    ) {
        let set = self.set;
        let parts = complex.content.descendants();
        let mut seen = BTreeMap::new();
        let is_all = parts.iter().any(|part| part.compositor() == Some(Compositor::All));
        for element in parts.iter().flat_map(|leaf| self.takes(leaf)).collect::<Vec<_>>() {
            match seen.insert((set.uri(element.namespace), &element.name), element.ty) {
                Some(other) if other != element.ty => {
                    return self.warn(
                        origin,
                        format!("it has <{}> with two different types", element.name),
                    );
                }
                Some(_) if is_all => {
                    return self.warn(
                        origin,
                        format!(
                            "the content model is ambiguous: <all> has <{}> twice",
                            element.name
                        ),
                    );
                }
                _ => {}
            }
        }
        let names = |element: &'static epp_runtime::tables::Element, is_global: bool| {
            let name = (element.namespace.uri, element.name);
            match heads.get(&name).filter(|_| is_global) {
                Some(head) => self
                    .members(*head)
                    .map(|member| (set.uri(member.namespace), member.name.as_str()))
                    .collect(),
                None => vec![name],
            }
        };
        let has_heads = parts.iter().any(
            |part| matches!(part.term, Term::Global(head) if self.substitutes[head].len() > 1),
        );
        let table = set.type_tables[index].complex();
        if let Some((first, second)) = table.and_then(|table| table.ambiguity()) {
            self.warn(
                origin,
                format!("the content model is ambiguous: one element can match both {first} and {second}"),
            );
        } else if let Some((first, second)) =
            table.filter(|_| has_heads).and_then(|table| table.ambiguity_among(&names))
        {
            self.warn(
                origin,
                format!("the content model is ambiguous: a substitute can match both {first} and {second}"),
            );
        }
    }
}
