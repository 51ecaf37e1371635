//! What happens to the generated names and to the JSON form, found by planning both sides.

use crate::change::ChangeKind::{self, ApiBreaks, MeaningChanges, StoredJsonBreaks};
use crate::compare::{Comparison, Place};
use crate::error::Result;
use crate::model::Set;
use crate::plan::{Item, Member, Plan, Role, Shape, Ty, plan};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::{Discriminant, discriminant};

struct Side<'a> {
    set: &'a Set,
    plan: Plan,
    /// Each namespace's module, by its name on the old side. So a new name is one change, not many.
    modules: Vec<String>,
}

impl Side<'_> {
    fn path(&self, item: &Item) -> String {
        format!("{}::{}", self.modules[item.module], item.name)
    }

    fn ty(&self, ty: &Ty) -> String {
        match ty {
            Ty::Item(item) => self.path(&self.plan.items[*item]),
            Ty::Xsd(name) | Ty::Machine(name) => (*name).to_owned(),
            Ty::Boxed(inner) => format!("Box<{}>", self.ty(inner)),
            Ty::Nillable(inner) => format!("Nillable<{}>", self.ty(inner)),
            Ty::Repeated(inner, min, max) => format!("{}[{min}..{max}]", self.ty(inner)),
        }
    }

    /// The kind of JSON value that a type is.
    fn json(&self, ty: &Ty) -> String {
        match ty {
            Ty::Item(item) => match &self.plan.items[*item].shape {
                Shape::Restricted(inner) | Shape::Wrapper(inner) => self.json(inner),
                Shape::Text | Shape::Enumeration(_) => "string".to_owned(),
                _ => "object".to_owned(),
            },
            Ty::Boxed(inner) | Ty::Repeated(inner, _, 1) => self.json(inner),
            Ty::Repeated(inner, ..) => format!("[{}]", self.json(inner)),
            Ty::Nillable(inner) => format!("nillable {}", self.json(inner)),
            Ty::Machine("bool") => "boolean".to_owned(),
            Ty::Machine(_) => "number".to_owned(),
            Ty::Xsd("AnyContent" | "RawElement" | "RawAttribute") => "object".to_owned(),
            Ty::Xsd(_) => "string".to_owned(),
        }
    }

    /// All about an item that users' code can depend on, its members aside.
    fn kind(&self, item: &Item) -> (Discriminant<Shape>, Option<String>) {
        let inner = match &item.shape {
            Shape::Restricted(inner) | Shape::Wrapper(inner) => Some(self.ty(inner)),
            _ => None,
        };
        (discriminant(&item.shape), inner)
    }

    /// The limits that an item has constants for.
    fn constants(&self, item: &Item) -> Vec<&'static str> {
        let facets = item
            .ty
            .and_then(|ty| self.set.simple_table(ty))
            .filter(|_| matches!(item.shape, Shape::Text | Shape::Restricted(_)));
        let inner = if let Shape::Restricted(inner) = &item.shape { Some(inner) } else { None };
        facets.map(|table| crate::emit::constant_names(table.simple(), inner)).unwrap_or_default()
    }

    /// Where a change to an item is. A global element shows one to its type as its own.
    fn place(&self, item: &Item) -> Place {
        let definition = item.ty.and_then(|ty| self.set.definition(ty));
        Place::of(self.set, definition.map_or(&item.origin, |own| &own.origin))
    }
}

/// What a member stands for in XML.
fn meaning(member: &Member, item: &Item) -> String {
    match (&member.xml_name, member.role, &item.shape) {
        (Some((_, name)), Role::Attribute, _) => format!("the attribute `{name}`"),
        (Some((_, name)), ..) => format!("<{name}>"),
        (.., Shape::Enumeration(_) | Shape::Derived(_)) => format!("`{}`", member.key),
        (_, Role::Child, _) => "a group or a wildcard".to_owned(),
        (_, Role::OtherAttributes, _) => "other attributes".to_owned(),
        _ => "the text".to_owned(),
    }
}

struct Breaks<'a> {
    comparison: &'a Comparison<'a>,
    old: Side<'a>,
    new: Side<'a>,
    found: Vec<(Place, String, ChangeKind)>,
}

impl Breaks<'_> {
    fn same_xml(&self, (a, before): (&Member, &Item), (b, after): (&Member, &Item)) -> bool {
        let uri = |side: &Side<'_>, own: &Member| {
            side.set.uri(own.xml_name.as_ref().and_then(|(namespace, _)| *namespace)).to_owned()
        };
        meaning(a, before) == meaning(b, after)
            && self.comparison.corresponds(&uri(&self.old, a), &uri(&self.new, b))
    }

    /// `named` has the item's name now, and `declared` its component.
    fn item(
        &self,
        before: &Item,
        named: Option<&Item>,
        declared: Option<&Item>,
    ) -> Vec<(Place, String, ChangeKind)> {
        let (old, new, path) = (&self.old, &self.new, self.old.path(before));
        let holder = declared.or(named).map(|own| new.place(own).at);
        let at = |place: Place| holder.as_ref().map_or(place.clone(), |holder| place.at(holder));
        let (own, whole) = (at(Place::of(old.set, &before.origin)), at(old.place(before)));
        let mut found = Vec::new();
        let Some(after) = named else {
            found.push((own, format!("`{path}` is gone"), ApiBreaks));
            return found;
        };
        // A type that is only renamed in the schema is still the same type.
        if before.origin.path != after.origin.path
            && (declared.is_some() || before.global.is_some() || after.global.is_some())
        {
            found.push((
                own,
                format!("`{path}` now stands for `{}`", after.origin.path),
                MeaningChanges,
            ));
        } else if old.kind(before) != new.kind(after) {
            found.push((whole, format!("`{path}` has another shape"), ApiBreaks));
        } else {
            let (has_display, kept) =
                (|item: &Item| !item.is_secret || item.keeps_display, new.constants(after));
            for name in old.constants(before).into_iter().filter(|name| !kept.contains(name)) {
                found.push((whole.clone(), format!("`{path}::{name}` is gone"), ApiBreaks));
            }
            let is_value = matches!(before.shape, Shape::Text | Shape::Restricted(_));
            if is_value && has_display(before) && !has_display(after) {
                found.push((whole.clone(), format!("`{path}` has no `Display`"), ApiBreaks));
            }
            found.extend(self.members(before, after, &whole));
        }
        found
    }

    /// A member's old name, at the line of what it is compared with.
    fn place(&self, member: &Member, other: Option<&&Member>, holder: &Item) -> Place {
        let at = other.map_or_else(|| self.new.place(holder).at, |own| own.origin.place.clone());
        Place::of(self.old.set, &member.origin).at(&at)
    }

    fn members(
        &self,
        before: &Item,
        after: &Item,
        whole: &Place,
    ) -> Vec<(Place, String, ChangeKind)> {
        let (old, new, path) = (&self.old, &self.new, self.old.path(before));
        let (olds, news) = (before.shape.members(), after.shape.members());
        let by_name: BTreeMap<_, _> = news.iter().map(|own| (&own.name, own)).collect();
        let (is_struct, mut found) = (matches!(before.shape, Shape::Struct(_)), Vec::new());
        for member in olds {
            let other = by_name.get(&member.name);
            let (what, kind) = match other {
                None => ("is gone".to_owned(), ApiBreaks),
                Some(other) if !self.same_xml((member, before), (other, after)) => {
                    let (from, to) = (meaning(member, before), meaning(other, after));
                    (format!("now stands for {to}, and no longer for {from}"), MeaningChanges)
                }
                Some(other)
                    if old.ty(&member.ty) != new.ty(&other.ty)
                        || member.is_required() != other.is_required() =>
                {
                    ("has another type".to_owned(), ApiBreaks)
                }
                Some(other)
                    if is_struct && !member.is_required() && member.singular != other.singular =>
                {
                    (format!("is now set by `with_{}`", other.singular), ApiBreaks)
                }
                Some(_) => continue,
            };
            found.push((
                self.place(member, other, after),
                format!("`{path}::{}` {what}", member.name),
                kind,
            ));
        }
        if is_struct {
            let required = |members: &[Member]| -> Vec<String> {
                members.iter().filter(|own| own.is_required()).map(|own| own.name.clone()).collect()
            };
            let (mut from, mut to) = (required(olds), required(news));
            let names: BTreeSet<_> = olds.iter().map(|own| &own.name).collect();
            for added in news.iter().filter(|own| own.is_required() && !names.contains(&own.name)) {
                let what = format!("`{path}::new` takes `{}` too", added.name);
                found.push((Place::of(new.set, &added.origin), what, ApiBreaks));
            }
            from.retain(|name| to.contains(name));
            to.retain(|name| from.contains(name));
            if from != to {
                found.push((
                    whole.clone(),
                    format!("`{path}::new` takes its arguments in another order"),
                    ApiBreaks,
                ));
            }
        }
        found
    }

    fn keys(&self, before: &Item, after: &Item) -> Vec<(Place, String, ChangeKind)> {
        let (old, new, mut found) = (&self.old, &self.new, Vec::new());
        // A listed value is its own key, and what the schema says of it is a change already.
        if matches!(before.shape, Shape::Enumeration(_)) {
            return found;
        }
        let is_same_shape = discriminant(&before.shape) == discriminant(&after.shape);
        let by_key: BTreeMap<_, _> = after
            .shape
            .members()
            .iter()
            .filter(|_| is_same_shape)
            .map(|own| (&own.key, own))
            .collect();
        for member in before.shape.members() {
            let other = by_key.get(&member.key);
            let (what, kind) = match other {
                None => ("is gone".to_owned(), StoredJsonBreaks),
                Some(other) if !self.same_xml((member, before), (other, after)) => {
                    (format!("now stands for {}", meaning(other, after)), MeaningChanges)
                }
                Some(other) if old.json(&member.ty) != new.json(&other.ty) => {
                    ("takes another kind of value".to_owned(), StoredJsonBreaks)
                }
                Some(_) => continue,
            };
            found.push((
                self.place(member, other, after),
                format!("the JSON key `{}` {what}", member.key),
                kind,
            ));
        }
        found
    }

    fn module(&mut self, before: usize, after: Option<usize>) {
        let (old, new) = (self.old.set, self.new.set);
        let name = &old.namespaces[before].module;
        let whole = Place::of_schema(old, before);
        let Some(after) = after else {
            self.found.push((whole.clone(), format!("the module `{name}` is gone"), ApiBreaks));
            return self.heir(whole, name);
        };
        let own = &new.namespaces[after];
        let whole = whole.at(&own.binding.place("").unwrap_or_else(|| own.place.clone()));
        if own.module != *name {
            self.found.push((
                whole.clone(),
                format!("the module is now `{}`", own.module),
                ApiBreaks,
            ));
            self.heir(whole, name);
        }
    }

    /// Notes another schema that has the module `name` now.
    fn heir(&mut self, place: Place, name: &str) {
        if let Some(heir) =
            self.new.set.namespaces.iter().find(|own| own.is_given && own.module == name)
        {
            let what = format!("the module `{name}` now stands for `{}`", heir.uri);
            self.found.push((place.at(&heir.place), what, MeaningChanges));
        }
    }
}

/// Notes what happens to the names and the keys of these pairs of namespaces.
pub(super) fn mark(
    comparison: &mut Comparison<'_>,
    pairs: &[(usize, Option<usize>)],
) -> Result<()> {
    let (from, to) = (comparison.old, comparison.new);
    let old = Side {
        set: from,
        plan: plan(from)?,
        modules: from.namespaces.iter().map(|own| own.module.clone()).collect(),
    };
    let module = |(index, own): (usize, &crate::model::Namespace)| {
        let paired = comparison
            .pairs
            .iter()
            .find(|(_, after)| *after == Some(index))
            .and_then(|pair| pair.0);
        let built_in =
            || from.namespaces.iter().position(|other| !own.is_given && other.uri == own.uri);
        paired
            .or_else(built_in)
            .map_or_else(|| own.uri.clone(), |before| old.modules[before].clone())
    };
    let new = Side {
        set: to,
        plan: plan(to)?,
        modules: to.namespaces.iter().enumerate().map(module).collect(),
    };
    let mut breaks = Breaks { comparison, old, new, found: Vec::new() };
    pairs.iter().for_each(|(before, after)| breaks.module(*before, *after));
    let items = || breaks.new.plan.items.iter();
    let by_name: BTreeMap<_, _> = items().map(|item| ((item.module, &item.name), item)).collect();
    let by_path: BTreeMap<_, _> =
        items().map(|item| ((item.module, &item.origin.path), item)).collect();
    let afters: BTreeMap<_, _> =
        pairs.iter().filter_map(|(before, after)| Some((*before, (*after)?))).collect();
    let (mut of_items, mut of_keys) = (Vec::new(), Vec::new());
    for item in &breaks.old.plan.items {
        let Some(after) = afters.get(&item.module).copied() else { continue };
        let named = by_name.get(&(after, &item.name)).copied();
        let declared = named.filter(|own| own.origin.path == item.origin.path);
        let declared = declared.or(by_path.get(&(after, &item.origin.path)).copied());
        of_items.extend(breaks.item(item, named, declared));
        of_keys.extend(declared.or(named).map_or(Vec::new(), |after| breaks.keys(item, after)));
    }
    for (place, what, kind) in breaks.found {
        comparison.add(&place, what, vec![kind]);
    }
    account_for(comparison, of_items);
    account_for(comparison, of_keys);
    Ok(())
}

/// Adds each kind to the changes that cause it, and adds the breaks that no change accounts for.
fn account_for(comparison: &mut Comparison<'_>, breaks: Vec<(Place, String, ChangeKind)>) {
    let mut at_place = BTreeMap::<_, Vec<usize>>::new();
    for (index, change) in comparison.changes.iter().enumerate() {
        at_place.entry((change.module.clone(), change.component.clone())).or_default().push(index);
    }
    for (place, what, kind) in breaks {
        // What a name has come to mean is always said.
        let causes = at_place
            .get(&(place.module.clone(), place.component.clone()))
            .filter(|_| kind != MeaningChanges);
        match causes {
            None => comparison.add(&place, what, vec![kind]),
            Some(causes) => {
                for change in causes {
                    let change = &mut comparison.changes[*change];
                    change.set_kinds([&change.kinds[..], &[kind]].concat());
                }
            }
        }
    }
}
