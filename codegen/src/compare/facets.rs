//! Changes to simple types.

use super::findings::{BOTH, Effect, NARROWS, WIDENS};
use super::values::{self, Limit, has_text_facets, patterns_cover};
use super::{Both, Comparison, Finding, Place, Sides, align, align_named, type_name};
use crate::change::ChangeKind;
use crate::model::{Derivation, Facet, Set, TypeRef};
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::{Simple, UNBOUNDED, Variety};
use std::{cmp::Ordering, collections::BTreeMap, ops::Bound};

/// A simple type of one side.
#[derive(Clone, Copy)]
struct Type<'a> {
    set: &'a Set,
    id: TypeRef,
    /// The facets in force.
    table: &'static Simple,
}

impl<'a> Type<'a> {
    fn of(set: &'a Set, id: TypeRef) -> Option<Self> {
        Some(Self { set, id, table: set.simple_table(id)?.simple() })
    }

    fn derivation(self) -> Option<&'a Derivation> {
        self.set.simple(self.id).map(|simple| &simple.derivation)
    }

    fn base(self) -> Option<Self> {
        let Derivation::Restriction(base) = self.derivation()? else { return None };
        Self::of(self.set, *base)
    }

    /// Itself, and the types that it restricts.
    fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| ty.base())
    }

    /// The built-in type, list or union that its restrictions start from.
    fn foundation(self) -> Self {
        self.ancestry().last().unwrap_or(self)
    }

    /// The facets of these names that it gives itself.
    fn facets(self, names: &'a [&'a str]) -> impl Iterator<Item = &'a Facet> {
        let facets = self.set.simple(self.id).into_iter().flat_map(|simple| &simple.facets);
        facets.filter(move |facet| names.contains(&facet.name))
    }

    fn label(self) -> String {
        match (type_name(self.set, self.id), self.derivation()) {
            (Some(name), _) => format!("`{name}`"),
            (None, _) => format!("({})", self.table.describe()),
        }
    }

    /// What its values are made of, by name.
    fn foundation_label(self) -> String {
        let foundation = self.foundation();
        let label = |id: &TypeRef| Self::of(self.set, *id).map(Self::label).unwrap_or_default();
        match foundation.derivation() {
            Some(Derivation::List(item)) => format!("a list of {}", label(item)),
            Some(Derivation::Union(members)) => {
                format!("a union of {}", members.iter().map(label).collect::<Vec<_>>().join(", "))
            }
            _ => foundation.label(),
        }
    }
}

/// A facet that differs, and the names of the schema elements that can give it.
struct Difference {
    facets: &'static [&'static str],
    finding: Finding,
}

impl Comparison<'_> {
    pub(super) fn simple(&mut self, place: &Place, before: TypeRef, after: TypeRef) {
        let Sides { old, new, .. } = self.sides;
        let Some((from, to)) = Type::of(old, before).zip(Type::of(new, after)) else { return };
        let shared_base = from
            .base()
            .zip(to.base())
            .filter(|(old_base, new_base)| self.is_same_named_type(old_base.id, new_base.id));
        if let Some((old_base, new_base)) = shared_base {
            self.enqueue_named(old_base.id, new_base.id);
        }
        let effect = self.effect(from, to);
        let mut differences = differences(place, from, to, effect);
        // What both only inherit from one type is reported at that type.
        let is_inherited = |difference: &Difference| {
            let facets = Both { old: from, new: to }.map(|ty| {
                ty.facets(difference.facets)
                    .map(|facet| (facet.name, &facet.value))
                    .collect::<Vec<_>>()
            });
            shared_base.is_some() && facets.old == facets.new
        };
        differences.retain(|difference| !is_inherited(difference));

        let old_foundation = from.foundation().derivation();
        match (old_foundation, to.foundation().derivation()) {
            _ if shared_base.is_some() => {}
            (Some(Derivation::List(old_item)), Some(Derivation::List(new_item))) => {
                let subject = place.subject.child("#item");
                self.types(&Place { subject, ..place.clone() }, *old_item, *new_item);
            }
            (Some(Derivation::Union(olds)), Some(Derivation::Union(news))) => {
                self.members(place, olds, news, effect)
            }
            _ if from.foundation().id == to.foundation().id && old_foundation.is_none() => {}
            _ => return self.other_foundation(place, from, to, differences),
        }
        for difference in differences {
            self.add(difference.finding);
        }
    }

    fn effect(&self, from: Type<'_>, to: Type<'_>) -> Effect {
        let effect = values::effect(from.table, to.table);
        let is_id = |ty: Type<'_>| ty.table.primitive() == Some(Primitive::Id);
        // A reference to what is no longer an ID has lost its target.
        let strands = is_id(from) && !is_id(to) && has_references(self.sides.new);
        Effect { narrows: effect.narrows || strands, ..effect }
    }

    /// Another built-in type brings other facets along, and all of that is one change.
    fn other_foundation(
        &mut self,
        place: &Place,
        from: Type<'_>,
        to: Type<'_>,
        differences: Vec<Difference>,
    ) {
        let is_same_syntax = matches!(
            (from.table.variety, to.table.variety),
            (Variety::Atomic(old), Variety::Atomic(new)) if old == new
        );
        if is_same_syntax && differences.is_empty() {
            return;
        }
        let old_label = from.foundation_label();
        let new_label = to.foundation_label();
        let description = format!("the base type changes from {old_label} to {new_label}");
        let mut finding = Finding::new(place, description, self.effect(from, to)).wholesale();
        for difference in &differences {
            if difference.finding.kinds.contains(&ChangeKind::StoredJsonBreaks) {
                finding.kinds.insert(ChangeKind::StoredJsonBreaks);
            }
            let is_written = |ty: Type<'_>| {
                ty.ancestry().any(|ty| ty.facets(difference.facets).next().is_some())
            };
            if is_written(from) || is_written(to) {
                finding.add_detail(difference.finding.description.clone());
            }
        }
        let are_built_in = from.derivation().is_none() && to.derivation().is_none();
        match self.summary {
            // The summary has named both types already.
            Some(summary) if are_built_in => self.findings.list[summary].absorb(&finding),
            _ => _ = self.add(finding),
        }
    }

    /// Compares the members of two unions. `effect` is what all changes to the union do together.
    fn members(&mut self, place: &Place, olds: &[TypeRef], news: &[TypeRef], effect: Effect) {
        let Sides { old, new, .. } = self.sides;
        let describe = |set, id| Type::of(set, id).map(Type::label).unwrap_or_default();
        let foundation = |set, id| Type::of(set, id).map(Type::foundation_label);
        let mut members = align(olds.iter().copied(), news.iter().copied(), |before, after| {
            describe(old, before) == describe(new, after)
        });
        // Of the rest, those on one foundation are taken for one member that is edited or renamed.
        let edited = align(members.removed, members.added, |before, after| {
            foundation(old, before) == foundation(new, after)
        });
        members.pairs.extend(edited.pairs);
        members.pairs.sort_by_key(|(before, _)| olds.iter().position(|id| id == before));
        // A new member can take a text from a later one, and so change what the facets see.
        let added_effect = if edited.removed.is_empty() { effect } else { effect.within(WIDENS) };
        for member in &edited.removed {
            let description = format!("the member {} is removed", describe(old, *member));
            self.note(place, description, effect);
        }
        for member in &edited.added {
            let description = format!("the member {} is added", describe(new, *member));
            let is_only_change = members.pairs.iter().all(|(before, after)| {
                let tables = Type::of(old, *before).zip(Type::of(new, *after));
                tables.is_some_and(|(from, to)| !values::effect(from.table, to.table).narrows)
            });
            let limit = if is_only_change { BOTH } else { WIDENS };
            self.note(place, description, added_effect.within(limit));
        }
        if !members.pairs.is_sorted_by_key(|(_, after)| news.iter().position(|id| id == after)) {
            self.note(place, "the order of the members changes", effect);
        }
        for (before, after) in members.pairs {
            self.types(place, before, after);
        }
    }
}

/// Whether an element or an attribute has `IDREF`s.
fn has_references(set: &Set) -> bool {
    let complexes = (0..set.types.len()).filter_map(|index| set.complex(TypeRef::Defined(index)));
    let attributes =
        complexes.flat_map(|complex| &complex.attributes).map(|attribute| attribute.ty);
    let elements =
        set.local_elements().chain(&set.elements).filter_map(|element| set.text_type(element.ty));
    attributes.chain(elements).filter_map(|ty| set.simple_table(ty)).any(|table| {
        let item = match table.simple().variety {
            Variety::List(item) => item,
            _ => table,
        };
        item.simple().primitive() == Some(Primitive::IdRef)
    })
}

/// Each facet that differs, at its line. None does more than all do together, which is `limit`.
fn differences(place: &Place, from: Type<'_>, to: Type<'_>, limit: Effect) -> Vec<Difference> {
    let mut list = DifferenceList { place, new: to, limit, differences: Vec::new() };
    list.white_space(from.table, to.table);
    list.counts(from.table, to.table);
    list.range(from.table, to.table);
    list.patterns(from.table, to.table);
    list.listed_values(from.table, to.table);
    list.differences
}

struct DifferenceList<'a> {
    place: &'a Place,
    new: Type<'a>,
    limit: Effect,
    differences: Vec<Difference>,
}

impl DifferenceList<'_> {
    fn add(
        &mut self,
        facets: &'static [&'static str],
        description: String,
        effect: Effect,
    ) -> &mut Finding {
        let facet = self.new.facets(facets).next();
        let place = facet.map_or(self.place.clone(), |facet| self.place.at(&facet.position));
        let finding = Finding::new(&place, description, effect.within(self.limit));
        &mut self.differences.push_mut(Difference { facets, finding }).finding
    }

    fn white_space(&mut self, old: &Simple, new: &Simple) {
        if old.white_space == new.white_space {
            return;
        }
        let from = format!("{:?}", old.white_space).to_lowercase();
        let to = format!("{:?}", new.white_space).to_lowercase();
        let effect = Effect { narrows: has_text_facets(new), widens: has_text_facets(old) };
        let description = format!("whiteSpace changes from {from} to {to}");
        let finding = self.add(&["whiteSpace"], description, effect);
        // A value that was stored may have white space that the type now refuses.
        if new.white_space > old.white_space && old.values.is_empty() {
            finding.kinds.insert(ChangeKind::StoredJsonBreaks);
        }
    }

    fn counts(&mut self, old: &Simple, new: &Simple) {
        let (old_min, old_max) = old.length;
        let (new_min, new_max) = new.length;
        if old_min == old_max && new_min == new_max {
            self.count(&["length", "minLength", "maxLength"], old_min, new_min, BOTH);
        } else {
            self.count(&["minLength", "length"], old_min, new_min, NARROWS);
            self.count(&["maxLength", "length"], old_max, new_max, WIDENS);
        }
        let (old_total, old_fraction) = old.digits;
        let (new_total, new_fraction) = new.digits;
        self.count(&["totalDigits"], old_total, new_total, WIDENS);
        self.count(&["fractionDigits"], old_fraction, new_fraction, WIDENS);
    }

    fn count(
        &mut self,
        facets: &'static [&'static str],
        old: usize,
        new: usize,
        if_raised: Effect,
    ) {
        let effect = match new.cmp(&old) {
            Ordering::Equal => return,
            Ordering::Greater => if_raised,
            Ordering::Less => if_raised.reversed(),
        };
        let counts = Both { old, new }
            .map(|count| if count == UNBOUNDED { "none".to_owned() } else { count.to_string() });
        self.add(
            facets,
            format!("{} changes from {} to {}", facets[0], counts.old, counts.new),
            effect,
        );
    }

    fn range(&mut self, old: &Simple, new: &Simple) {
        for limit in [Limit::Minimum, Limit::Maximum] {
            let effect = match limit.room(new.primitive(), limit.of(old), limit.of(new)) {
                _ if limit.of(old) == limit.of(new) => continue,
                Some(Ordering::Equal) => continue,
                Some(Ordering::Less) => NARROWS,
                Some(Ordering::Greater) => WIDENS,
                None => BOTH,
            };
            let bounds = Both { old, new }.map(|simple| match limit.of(simple) {
                Bound::Included(value) => value.to_owned(),
                Bound::Excluded(value) => format!("{value} (exclusive)"),
                Bound::Unbounded => "none".to_owned(),
            });
            let description =
                format!("the {} changes from {} to {}", limit.name(), bounds.old, bounds.new);
            self.add(limit.facets(), description, effect);
        }
    }

    fn patterns(&mut self, old: &Simple, new: &Simple) {
        let patterns = Both { old, new }.map(|simple| {
            let sources = simple.patterns.iter().map(|pattern| format!("`{}`", pattern.source()));
            sources.reduce(|all, next| format!("{all} and {next}")).unwrap_or("none".to_owned())
        });
        if patterns.old != patterns.new {
            let effect =
                Effect { narrows: !patterns_cover(new, old), widens: !patterns_cover(old, new) };
            let description =
                format!("the pattern changes from {} to {}", patterns.old, patterns.new);
            self.add(&["pattern"], description, effect);
        }
    }

    fn listed_values(&mut self, old: &Simple, new: &Simple) {
        const FACETS: &[&str] = &["enumeration"];
        match (old.values, new.values) {
            ([], []) => {}
            ([], _) => {
                let description = format!("the values are now limited to {}", new.describe());
                self.add(FACETS, description, NARROWS).is_wholesale = true;
            }
            (_, []) => {
                let description = "the enumeration is removed".to_owned();
                self.add(FACETS, description, WIDENS).is_wholesale = true;
            }
            (olds, news) => {
                let by_key = |values: &[&'static str]| -> BTreeMap<_, _> {
                    values.iter().map(|value| (new.key(value), *value)).collect()
                };
                let values = align_named(by_key(olds), by_key(news));
                let lines: BTreeMap<_, _> = (self.new.facets(FACETS))
                    .map(|facet| (new.normalize(&facet.value), &facet.position))
                    .collect();
                let mut list = |value: &str, verb: &str, effect: Effect| {
                    let subject = self.place.subject.child(value);
                    let place = Place { subject, ..self.place.clone() };
                    let place = lines.get(value).map_or(place.clone(), |line| place.at(line));
                    let description = format!("the enumeration value `{value}` is {verb}");
                    let finding = Finding::new(&place, description, effect);
                    self.differences.push(Difference { facets: FACETS, finding });
                };
                values.removed.iter().for_each(|value| list(value, "removed", NARROWS));
                values.added.iter().for_each(|value| list(value, "added", WIDENS));
            }
        }
    }
}
