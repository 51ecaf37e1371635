//! Changes to complex types, to their attributes, and to the declarations of elements.

use super::findings::{BOTH, Effect, NARROWS, WIDENS};
use super::particles::{self, label};
use super::values::takes_any_text;
use super::{Both, Comparison, Finding, Place, Secret, Sides, align, wildcards};
use crate::change::ChangeKind;
use crate::model::{ANY_TYPE, Attribute, Derivation, Element, Set, TypeRef, Wildcard};
use epp_runtime::tables::{Key, Process};

/// The attributes that an element may have.
#[derive(Default)]
struct Attributes<'a> {
    declared: Vec<&'a Attribute>,
    wildcard: Option<&'a Wildcard>,
}

impl<'a> Attributes<'a> {
    fn of_type(set: &'a Set, ty: TypeRef) -> Self {
        set.complex(ty).map_or_else(Self::default, |complex| Self {
            declared: complex.attributes.iter().collect(),
            wildcard: complex.any_attribute.as_ref(),
        })
    }

    fn of_schema(set: &'a Set, namespace: usize) -> Self {
        let declared =
            set.attributes.iter().filter(|attribute| attribute.origin.namespace == namespace);
        Self { declared: declared.collect(), wildcard: None }
    }
}

fn shown(value: Option<&String>) -> String {
    value.map_or("none".to_owned(), |value| format!("`{value}`"))
}

/// The default or the fixed value of a declaration.
#[derive(Clone, Copy)]
struct Preset<'a> {
    value: Option<&'a String>,
    is_fixed: bool,
}

impl Preset<'_> {
    fn noun(self) -> &'static str {
        if self.is_fixed { "fixed value" } else { "default" }
    }
}

/// Says what has happened to a default or a fixed value.
fn describe_preset(old: Preset<'_>, new: Preset<'_>) -> String {
    let from = shown(old.value);
    let to = shown(new.value);
    if old.is_fixed == new.is_fixed || old.value.is_none() || new.value.is_none() {
        let noun = if old.is_fixed { old.noun() } else { new.noun() };
        format!("the {noun} changes from {from} to {to}")
    } else {
        format!("the {} {from} becomes the {} {to}", old.noun(), new.noun())
    }
}

/// The type that an attribute declares. A fixed value has put another around it.
fn declared_type(set: &Set, attribute: &Attribute) -> TypeRef {
    match set.simple(attribute.ty).map(|simple| &simple.derivation) {
        Some(Derivation::Restriction(base)) if attribute.is_fixed => *base,
        _ => attribute.ty,
    }
}

impl Comparison<'_> {
    /// Notes a switch that has been turned. `if_set` is what turning it on does.
    fn switch(&mut self, place: &Place, what: &str, is_set: Both<bool>, if_set: Effect) {
        if is_set.new && !is_set.old {
            self.note(place, format!("it is now {what}"), if_set);
        } else if is_set.old && !is_set.new {
            self.note(place, format!("it is no longer {what}"), if_set.reversed());
        }
    }

    /// Compares types that are not both simple or both complex.
    pub(super) fn unlike_types(&mut self, place: &Place, before: TypeRef, after: TypeRef) {
        let Sides { old, new, .. } = self.sides;
        if let Some((old_text, new_text)) = old.text_type(before).zip(new.text_type(after)) {
            let is_abstract =
                |set: &Set, ty| set.complex(ty).is_some_and(|complex| complex.is_abstract);
            let settings = Both { old: is_abstract(old, before), new: is_abstract(new, after) };
            self.switch(place, "abstract", settings, NARROWS);
            self.types(place, old_text, new_text);
            self.attributes(
                place,
                Attributes::of_type(old, before),
                Attributes::of_type(new, after),
            );
            return;
        }
        let content = |set: &Set, ty| match set.complex(ty) {
            _ if ty == ANY_TYPE => "anything",
            _ if set.text_type(ty).is_some() => "text",
            Some(complex) if complex.content.children().is_empty() => "nothing",
            _ => "elements",
        };
        let description =
            format!("its content changes from {} to {}", content(old, before), content(new, after));
        let effect = Effect { narrows: after != ANY_TYPE, widens: before != ANY_TYPE };
        self.add(Finding::new(place, description, effect).wholesale());
    }

    pub(super) fn complex(&mut self, place: &Place, before: TypeRef, after: TypeRef) {
        let Sides { old, new, .. } = self.sides;
        let Some((from, to)) = old.complex(before).zip(new.complex(after)) else { return };
        if let Some(old_base) = from.base.map(|base| base.ty)
            && let Some(new_base) = to.base.map(|base| base.ty)
            && self.is_same_named_type(old_base, new_base)
        {
            self.enqueue_named(old_base, new_base);
        }
        self.switch(
            place,
            "abstract",
            Both { old: from.is_abstract, new: to.is_abstract },
            NARROWS,
        );
        self.switch(place, "mixed", Both { old: from.mixed, new: to.mixed }, WIDENS);
        self.block(place, from.block, to.block);
        self.attributes(place, Attributes::of_type(old, before), Attributes::of_type(new, after));
        let description = match (from.text, to.text) {
            (Some(old_text), Some(new_text)) => return self.types(place, old_text, new_text),
            (None, None) => {
                let content = particles::compare(&self.sides, place, &from.content, &to.content);
                for finding in content.findings {
                    self.add(finding);
                }
                for (old_element, new_element) in content.elements {
                    self.element(old_element, new_element);
                }
                return;
            }
            (Some(_), None) => format!("its text gives way to {}", label(new, &to.content)),
            (None, Some(_)) => format!("{} gives way to text", label(old, &from.content)),
        };
        self.add(Finding::new(place, description, BOTH).wholesale());
    }

    fn block(&mut self, place: &Place, before: u8, after: u8) {
        if before != after {
            let effect = Effect { narrows: after & !before != 0, widens: before & !after != 0 };
            let finding = Finding::new(place, "`block` changes", effect);
            self.add_repeated(format!("block {before} {after}"), finding);
        }
    }

    pub(super) fn global_attributes(&mut self, schema: &Place, before: usize, after: usize) {
        let Sides { old, new, .. } = self.sides;
        self.attributes(
            schema,
            Attributes::of_schema(old, before),
            Attributes::of_schema(new, after),
        );
    }

    fn attributes(&mut self, holder: &Place, olds: Attributes<'_>, news: Attributes<'_>) {
        let Sides { old, new, .. } = self.sides;
        let mut attributes = align(olds.declared, news.declared, |before, after| {
            before.name == after.name
                && self.sides.corresponds(old.uri(before.namespace), new.uri(after.namespace))
        });
        let rest =
            align(attributes.removed, attributes.added, |before, after| before.name == after.name);
        attributes.pairs.extend(rest.pairs);
        for attribute in rest.removed {
            let place = self.sides.old_place(&attribute.origin).at(&holder.position);
            let finding = if attribute.is_required {
                Finding::new(&place, "the required attribute is removed", BOTH)
            } else {
                let effect = Effect { widens: news.wildcard.is_some(), ..NARROWS };
                Finding::new(&place, "the optional attribute is removed", effect)
            };
            self.add(Finding { related: [holder.subject.clone()].into(), ..finding.wholesale() });
        }
        for attribute in rest.added {
            self.added_attribute(holder, attribute, olds.wildcard);
        }
        for (before, after) in attributes.pairs {
            self.attribute(before, after);
        }
        match (olds.wildcard, news.wildcard) {
            (Some(before), Some(after)) => {
                for finding in wildcards::compare(&self.sides, holder, before, after) {
                    self.add(finding);
                }
            }
            (before, after) => {
                let settings = Both { old: before.is_some(), new: after.is_some() };
                self.switch(holder, "open to other attributes", settings, WIDENS);
            }
        }
    }

    fn added_attribute(
        &mut self,
        holder: &Place,
        added: &Attribute,
        old_wildcard: Option<&Wildcard>,
    ) {
        let new = self.sides.new;
        let place = self.sides.new_place(&added.origin);
        // A wildcard let it pass with any value.
        let was_unchecked = old_wildcard.is_some_and(|wildcard| {
            let uri = self.sides.old_uri(new.uri(added.namespace));
            wildcard.process != Process::Strict && wildcard.namespaces.admits(uri)
        });
        let is_limited =
            new.simple_table(added.ty).is_some_and(|table| !takes_any_text(table.simple()));
        let mut finding = if added.is_required {
            Finding::new(&place, "the required attribute is added", BOTH)
        } else {
            let effect = Effect { narrows: was_unchecked && is_limited, ..WIDENS };
            Finding::new(&place, "the optional attribute is added", effect)
        };
        let is_global = holder.subject.component.is_empty();
        if let Some(default) = added.default.as_ref().filter(|_| !is_global) {
            finding.kinds.insert(ChangeKind::MeaningChanges);
            finding.add_detail(format!("unchanged code now writes it, as `{default}`"));
        }
        finding.related.insert(holder.subject.clone());
        self.add(finding);
    }

    fn attribute(&mut self, before: &Attribute, after: &Attribute) {
        let Sides { old, new, .. } = self.sides;
        let place = self.sides.place(&before.origin, &after.origin);
        if !self.is_secret_by_type(before.ty, after.ty) {
            let secret = Secret::Name(format!("@{}", after.name));
            self.secrecy(&place, secret, Both { old: before.is_secret, new: after.is_secret });
        }
        self.form(&place, before.namespace, after.namespace);
        self.switch(
            &place,
            "required",
            Both { old: before.is_required, new: after.is_required },
            NARROWS,
        );
        if before.default != after.default || before.is_fixed != after.is_fixed {
            let description = describe_preset(
                Preset { value: before.default.as_ref(), is_fixed: before.is_fixed },
                Preset { value: after.default.as_ref(), is_fixed: after.is_fixed },
            );
            let effect = Effect { narrows: after.is_fixed, widens: before.is_fixed };
            let mut finding = Finding::new(&place, description, effect).wholesale();
            // `new` sets the default, and a message that lacks the attribute has it.
            if before.default != after.default {
                finding.kinds.insert(ChangeKind::MeaningChanges);
            }
            self.add(finding);
        }
        self.types(&place, declared_type(old, before), declared_type(new, after));
    }

    /// Whether a change of secrecy is that of the named type that both have, and so is reported there.
    fn is_secret_by_type(&mut self, before: TypeRef, after: TypeRef) -> bool {
        let Sides { old, new, .. } = self.sides;
        let definitions = old.definition(before).zip(new.definition(after));
        definitions.is_some_and(|(from, to)| from.is_secret != to.is_secret)
            && !self.has_stand_in(before, after)
            && self.is_same_named_type(before, after)
    }

    /// Notes a name that has moved to another namespace, or into or out of its schema's.
    fn form(&mut self, place: &Place, before: Option<usize>, after: Option<usize>) {
        let old_uri = self.sides.old.uri(before);
        let new_uri = self.sides.new.uri(after);
        if !self.sides.corresponds(old_uri, new_uri) {
            let label =
                |uri: &str| if uri.is_empty() { "none".to_owned() } else { format!("`{uri}`") };
            let description =
                format!("its namespace changes from {} to {}", label(old_uri), label(new_uri));
            self.add_repeated(description.clone(), Finding::new(place, description, BOTH));
        }
    }

    pub(super) fn element(&mut self, before: &Element, after: &Element) {
        let Sides { old, new, .. } = self.sides;
        let place = self.sides.place(&before.origin, &after.origin);
        if !self.is_secret_by_type(before.ty, after.ty) {
            self.secrecy(
                &place,
                Secret::Name(after.name.clone()),
                Both { old: before.is_secret, new: after.is_secret },
            );
        }
        self.form(&place, before.namespace, after.namespace);
        self.switch(
            &place,
            "nillable",
            Both { old: before.is_nillable, new: after.is_nillable },
            WIDENS,
        );
        self.switch(
            &place,
            "abstract",
            Both { old: before.is_abstract, new: after.is_abstract },
            NARROWS,
        );
        self.block(&place, before.block, after.block);
        self.element_default(&place, before, after);
        let old_head = before.head.map(|head| &old.elements[head].name);
        let new_head = after.head.map(|head| &new.elements[head].name);
        if old_head != new_head {
            let from = shown(old_head);
            let to = shown(new_head);
            let effect = Effect { narrows: old_head.is_some(), widens: new_head.is_some() };
            self.note(
                &place,
                format!("its substitution group changes from {from} to {to}"),
                effect,
            );
        }
        self.identity_constraints(&place, before, after);
        self.types(&place, before.ty, after.ty);
    }

    fn element_default(&mut self, place: &Place, before: &Element, after: &Element) {
        if before.default == after.default && before.is_fixed == after.is_fixed {
            return;
        }
        let new = self.sides.new;
        let text = new.text_type(after.ty).and_then(|text| new.simple_table(text));
        let takes_empty = text.is_some_and(|table| table.simple().accepts(""));
        let effect = Effect {
            narrows: after.is_fixed || (after.default.is_none() && !takes_empty),
            widens: before.is_fixed || before.default.is_none(),
        };
        let description = describe_preset(
            Preset { value: before.default.as_ref(), is_fixed: before.is_fixed },
            Preset { value: after.default.as_ref(), is_fixed: after.is_fixed },
        );
        let mut finding = Finding::new(place, description, effect);
        if before.default != after.default && (before.default.is_some() || takes_empty) {
            finding.kinds.insert(ChangeKind::MeaningChanges);
        }
        self.add(finding);
    }

    fn identity_constraints(&mut self, place: &Place, before: &Element, after: &Element) {
        let old_uri = self.sides.old.uri(Some(before.origin.namespace));
        let from = format!("{old_uri:?}");
        let to = format!("{:?}", self.sides.new_uri(old_uri));
        let rule = |key: &Key| format!("{:?}", (key.kind, key.selector, key.fields));
        let keys = align(&before.keys, &after.keys, |old_key, new_key| {
            rule(old_key) == rule(new_key) || rule(old_key).replace(&from, &to) == rule(new_key)
        });
        let rest = align(keys.removed, keys.added, |old_key, new_key| old_key.name == new_key.name);
        let mut note = |key: &Key, what: &str, effect: Effect| {
            self.note(place, format!("the identity constraint `{}` {what}", key.name), effect);
        };
        rest.pairs.iter().for_each(|(_, key)| note(key, "changes", BOTH));
        rest.removed.iter().for_each(|key| note(key, "is removed", WIDENS));
        rest.added.iter().for_each(|key| note(key, "is added", NARROWS));
    }
}
