//! Changes to complex types: attributes, elements, their order and their counts.

use super::{BOTH, Comparison, Effect, Place, WIDENS};
use crate::change::ChangeKind;
use crate::model::{
    ANY_TYPE, Admits, Attribute, Compositor, Element, Particle, Set, Term, TypeRef, Wildcard,
};
use epp_runtime::tables::UNBOUNDED;

fn count(particle: &Particle) -> String {
    format!(
        "{}..{}",
        particle.min,
        if particle.max == UNBOUNDED { "unbounded".to_owned() } else { particle.max.to_string() }
    )
}

fn label(set: &Set, particle: &Particle) -> String {
    match (set.element(particle), particle.compositor()) {
        (Some(element), _) => format!("<{}>", element.name),
        (_, Some(compositor)) => format!(
            "{}({})",
            format!("{compositor:?}").to_lowercase(),
            labels(set, particle.children())
        ),
        _ => "a wildcard".to_owned(),
    }
}

fn labels<'a>(set: &Set, particles: impl IntoIterator<Item = &'a Particle>) -> String {
    particles.into_iter().map(|particle| label(set, particle)).collect::<Vec<_>>().join(", ")
}

fn shown(value: Option<&String>) -> String {
    value.map_or("none".to_owned(), |value| format!("`{value}`"))
}

impl Comparison<'_> {
    /// Notes a switch that has been turned; `rejects_when` is the setting that allows less.
    fn switch(
        &mut self,
        place: &Place,
        what: &str,
        (before, after): (bool, bool),
        rejects_when: bool,
    ) {
        if before != after {
            self.note(
                place,
                format!("it is {} {what}", if after { "now" } else { "no longer" }),
                Effect::one_way(after == rejects_when),
            );
        }
    }

    /// Compares types that are not both simple or both complex.
    pub(super) fn kinds(&mut self, place: &Place, before: TypeRef, after: TypeRef) {
        let (old, new) = (self.old, self.new);
        let text = |set: &Set, ty| set.text_type(ty).and_then(|text| set.simple_table(text));
        let attributes = |set: &'_ Set, ty| {
            set.complex(ty).map(|complex| complex.attributes.clone()).unwrap_or_default()
        };
        if let (Some(a), Some(b)) = (text(old, before), text(new, after)) {
            self.facets(place, a.simple(), b.simple());
            self.attributes(
                place,
                (attributes(old, before).iter().collect(), attributes(new, after).iter().collect()),
            );
        } else if (before, after) != (ANY_TYPE, ANY_TYPE) {
            let kind = |set: &Set, ty| {
                if ty == ANY_TYPE {
                    "anything"
                } else if text(set, ty).is_some() {
                    "text"
                } else {
                    "elements"
                }
            };
            self.note(
                place,
                format!("its content changes from {} to {}", kind(old, before), kind(new, after)),
                Effect { narrows: after != ANY_TYPE, widens: before != ANY_TYPE },
            );
        }
    }

    pub(super) fn complex(&mut self, before: TypeRef, after: TypeRef) {
        let (old, new) = (self.old, self.new);
        let (Some(from), Some(to), Some(a), Some(b)) = (
            old.definition(before),
            new.definition(after),
            old.complex(before),
            new.complex(after),
        ) else {
            return;
        };
        let place = self.place(&from.origin, &to.origin);
        self.switch(&place, "abstract", (a.is_abstract, b.is_abstract), true);
        self.switch(&place, "mixed", (a.mixed, b.mixed), false);
        self.block(&place, a.block, b.block);
        self.attributes(&place, (a.attributes.iter().collect(), b.attributes.iter().collect()));
        match (&a.any_attribute, &b.any_attribute) {
            (Some(a), Some(b)) => self.wildcard(&place, a, b),
            (a, b) => {
                self.switch(&place, "open to other attributes", (a.is_some(), b.is_some()), false)
            }
        }
        match (a.text, b.text) {
            (Some(a), Some(b)) => self.types(&place, a, b),
            (None, None) => self.group(&place, &a.content, &b.content),
            (Some(_), None) => {
                self.note(&place, format!("its text gives way to {}", label(new, &b.content)), BOTH)
            }
            (None, Some(_)) => {
                self.note(&place, format!("{} gives way to text", label(old, &a.content)), BOTH)
            }
        }
    }

    fn block(&mut self, place: &Place, before: u8, after: u8) {
        if before != after {
            self.note(
                place,
                "`block` changes",
                Effect { narrows: after & !before != 0, widens: before & !after != 0 },
            );
        }
    }

    pub(super) fn attributes(&mut self, holder: &Place, sides: (Vec<&Attribute>, Vec<&Attribute>)) {
        let same = |this: &Self, a: &Attribute, b: &Attribute| {
            a.name == b.name
                && this.corresponds(this.old.uri(a.namespace), this.new.uri(b.namespace))
        };
        let describe = |set: &Set, attribute: &Attribute, added: bool| {
            let what = if attribute.is_required {
                "the required attribute"
            } else {
                "the optional attribute"
            };
            let effect = if attribute.is_required { BOTH } else { Effect::one_way(!added) };
            (Place::of(set, &attribute.origin), what.to_owned(), effect)
        };
        for (a, b) in self.align(holder, sides, same, describe) {
            let place = self.place(&a.origin, &b.origin);
            self.secrecy(&place, a.is_secret, b.is_secret);
            self.switch(&place, "required", (a.is_required, b.is_required), true);
            if a.default != b.default {
                let (from, to) = (shown(a.default.as_ref()), shown(b.default.as_ref()));
                // `new` sets the default, and a message that lacks the attribute has it.
                self.add(
                    &place,
                    format!("the default changes from {from} to {to}"),
                    vec![ChangeKind::MeaningChanges],
                );
            }
            self.types(&place, a.ty, b.ty);
        }
    }

    fn secrecy(&mut self, place: &Place, before: bool, after: bool) {
        match (before, after) {
            _ if !self.is_diff => {}
            (true, false) => {
                self.add(place, "it is no longer secret", vec![ChangeKind::SecretUncovered])
            }
            (false, true) => self.add(place, "it is now secret", Vec::new()),
            _ => {}
        }
    }

    pub(super) fn element(&mut self, a: &Element, b: &Element) {
        let (old, new, place) = (self.old, self.new, self.place(&a.origin, &b.origin));
        self.secrecy(&place, a.is_secret, b.is_secret);
        if !self.corresponds(old.uri(a.namespace), new.uri(b.namespace)) {
            self.note(
                &place,
                format!(
                    "its namespace changes from `{}` to `{}`",
                    old.uri(a.namespace),
                    new.uri(b.namespace)
                ),
                BOTH,
            );
        }
        self.switch(&place, "nillable", (a.is_nillable, b.is_nillable), false);
        self.switch(&place, "abstract", (a.is_abstract, b.is_abstract), true);
        self.switch(&place, "fixed", (a.is_fixed, b.is_fixed), true);
        self.block(&place, a.block, b.block);
        if a.default != b.default {
            let takes_empty = new
                .text_type(b.ty)
                .and_then(|text| new.simple_table(text))
                .is_some_and(|table| table.simple().accepts(""));
            let description = format!(
                "the default or fixed value changes from {} to {}",
                shown(a.default.as_ref()),
                shown(b.default.as_ref())
            );
            let narrows = b.is_fixed || (b.default.is_none() && !takes_empty);
            let mut kinds = Effect { narrows, widens: a.is_fixed || a.default.is_none() }.kinds();
            if a.default.is_some() || takes_empty {
                kinds.push(ChangeKind::MeaningChanges);
            }
            self.add(&place, description, kinds);
        }
        let (from, to) = (
            a.head.map(|head| &old.elements[head].name),
            b.head.map(|head| &new.elements[head].name),
        );
        if from != to {
            self.note(
                &place,
                format!("its substitution group changes from {} to {}", shown(from), shown(to)),
                Effect { narrows: from.is_some(), widens: to.is_some() },
            );
        }
        let rule =
            |key: &epp_runtime::tables::Key| format!("{:?}", (key.kind, key.selector, key.fields));
        let (uri, translated) =
            (old.uri(a.namespace), self.translate(old.uri(a.namespace)).to_owned());
        let same = |_: &Self, a: &_, b: &_| {
            rule(a).replace(&format!("{uri:?}"), &format!("{translated:?}")) == rule(b)
        };
        self.align(
            &place,
            (a.keys.iter().collect(), b.keys.iter().collect()),
            same,
            |_, key, added| {
                (
                    place.clone(),
                    format!("the identity constraint `{}`", key.name),
                    Effect::one_way(added),
                )
            },
        );
        self.types(&place, a.ty, b.ty);
    }

    fn wildcard(&mut self, place: &Place, a: &Wildcard, b: &Wildcard) {
        let before = match &a.namespaces {
            Admits::Any => Admits::Any,
            Admits::Other(own) => Admits::Other(self.translate(own).to_owned()),
            Admits::Only(listed) => {
                Admits::Only(listed.iter().map(|uri| self.translate(uri).to_owned()).collect())
            }
        };
        if !before.covers(&b.namespaces) || !b.namespaces.covers(&before) {
            self.note(
                place,
                format!(
                    "the wildcard's namespaces change from {:?} to {:?}",
                    a.namespaces, b.namespaces
                ),
                Effect {
                    narrows: !b.namespaces.covers(&before),
                    widens: !before.covers(&b.namespaces),
                },
            );
        }
        if a.process != b.process {
            self.note(
                place,
                format!("processContents changes from {:?} to {:?}", a.process, b.process),
                Effect::one_way(b.process > a.process),
            );
        }
    }

    /// Whether two particles have a leaf in common.
    fn overlap(&self, a: &Particle, b: &Particle) -> bool {
        let names = |set: &Set, particle: &Particle| -> Vec<Option<String>> {
            let leaves =
                particle.descendants().into_iter().filter(|leaf| leaf.compositor().is_none());
            leaves.map(|leaf| set.element(leaf).map(|element| element.name.clone())).collect()
        };
        let others = names(self.new, b);
        names(self.old, a).iter().any(|name| others.contains(name))
    }

    fn particle(&mut self, a: &Particle, b: &Particle) {
        let place = self.place(&a.origin, &b.origin);
        // An element that has become one of a group's, or the reverse, is compared as a group of one.
        let around = |only: &Particle, model: &Particle| Particle {
            min: 1,
            max: 1,
            term: Term::Group(
                model.compositor().unwrap_or(Compositor::Sequence),
                vec![only.clone()],
            ),
            origin: only.origin.clone(),
        };
        match (a.compositor(), b.compositor()) {
            (None, Some(_)) => return self.particle(&around(a, b), b),
            (Some(_), None) => return self.particle(a, &around(b, a)),
            _ => {}
        }
        if (a.min, a.max) != (b.min, b.max) {
            self.note(
                &place,
                format!("the count changes from {} to {}", count(a), count(b)),
                Effect {
                    narrows: b.min > a.min || b.max < a.max,
                    widens: b.min < a.min || b.max > a.max,
                },
            );
        }
        match (&a.term, &b.term, self.old.element(a), self.new.element(b)) {
            (Term::Any(a), Term::Any(b), ..) => self.wildcard(&place, a, b),
            (.., Some(a), Some(b)) => self.element(a, b),
            _ => self.group(&place, a, b),
        }
    }

    fn group(&mut self, place: &Place, a: &Particle, b: &Particle) {
        let (old, new) = (self.old, self.new);
        let (from, to) = (a.compositor(), b.compositor());
        // A root that is a choice has become a sequence around that choice, or the reverse.
        let lifted = |choice: &Particle| Particle {
            term: Term::Group(Compositor::Sequence, vec![choice.clone()]),
            ..choice.clone()
        };
        let has_choice = |group: &Particle, other: &Particle, is_old: bool| {
            group.children().iter().any(|child| {
                child.compositor() == Some(Compositor::Choice)
                    && if is_old { self.overlap(child, other) } else { self.overlap(other, child) }
            })
        };
        match (from, to) {
            (Some(Compositor::Choice), Some(Compositor::Sequence))
                if a.is_once() && has_choice(b, a, false) =>
            {
                return self.group(place, &lifted(a), b);
            }
            (Some(Compositor::Sequence), Some(Compositor::Choice))
                if b.is_once() && has_choice(a, b, true) =>
            {
                return self.group(place, a, &lifted(b));
            }
            _ if from != to && a.children().len() > 1 && b.children().len() > 1 => {
                let description = format!("{} becomes {}", label(old, a), label(new, b));
                self.note(
                    place,
                    description,
                    match (from, to) {
                        (Some(Compositor::Sequence), Some(Compositor::All)) => WIDENS,
                        (Some(Compositor::All), Some(Compositor::Sequence)) => super::NARROWS,
                        _ => BOTH,
                    },
                );
            }
            _ => {}
        }
        let describe = |set: &Set, particle: &Particle, added: bool| {
            let is_required = !particle.is_optional()
                && if added { to } else { from } != Some(Compositor::Choice);
            let what = if !added {
                ""
            } else if is_required {
                "the required "
            } else {
                "the optional "
            };
            (
                Place::of(set, &particle.origin),
                format!("{what}{}", label(set, particle)),
                if is_required { BOTH } else { Effect::one_way(!added) },
            )
        };
        let pairs = self.align(
            place,
            (a.children().iter().collect(), b.children().iter().collect()),
            Self::overlap,
            describe,
        );
        let mut reordered: Vec<_> = pairs.iter().map(|(_, new)| *new).collect();
        reordered.sort_by_key(|particle| std::ptr::from_ref(*particle));
        if (from, to) == (Some(Compositor::Sequence), Some(Compositor::Sequence))
            && !reordered.iter().zip(&pairs).all(|(sorted, (_, new))| std::ptr::eq(*sorted, *new))
        {
            self.note(
                place,
                format!(
                    "the order changes from {} to {}",
                    labels(old, pairs.iter().map(|(old, _)| *old)),
                    labels(new, reordered)
                ),
                BOTH,
            );
        }
        pairs.into_iter().for_each(|(a, b)| self.particle(a, b));
    }
}
