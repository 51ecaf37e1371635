//! What happens to the generated items and to their JSON form, found in the plans of both sides.

use super::breaks::Break;
use super::modules::generated_pairs;
use crate::change::ChangeKind::{
    ApiBreaks, Harmless, MeaningChanges, SecretUncovered, StoredJsonBreaks,
};
use crate::compare::{Both, Place, Sides, Subject};
use crate::cure::{Cure, Setting, quoted};
use crate::error::Origin;
use crate::model::{Derivation, Set, TypeRef};
use crate::plan::{Item, Member, Plan, Role, Shape, Ty, XmlName};
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::UNBOUNDED;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

/// How the items of the modules that both sides generate differ.
pub fn compare(
    sides: &Sides<'_>,
    old_plan: &Plan,
    new_plan: &Plan,
    renamed_types: &BTreeMap<Subject, String>,
) -> Vec<Break> {
    let mut api = Api {
        sides,
        old: Side { set: sides.old, plan: old_plan },
        new: Side { set: sides.new, plan: new_plan },
        modules: generated_pairs(sides).into_iter().map(|pair| (pair.old, pair.new)).collect(),
        by_name: BTreeMap::new(),
        successors: BTreeMap::new(),
        breaks: Vec::new(),
    };
    for (index, item) in new_plan.items.iter().enumerate() {
        api.by_name.insert((item.module, &item.name), index);
    }
    api.find_successors(renamed_types);
    (0..old_plan.items.len()).for_each(|index| api.item(index));
    api.added_items();
    api.breaks
}

#[derive(Clone, Copy)]
struct Side<'a> {
    set: &'a Set,
    plan: &'a Plan,
}

impl<'a> Side<'a> {
    fn is_external(self, item: &Item) -> bool {
        self.set.namespaces[item.module].is_external
    }

    fn path(self, item: &Item) -> String {
        let home = if self.is_external(item) { "epp_types::" } else { "" };
        format!("{home}{}::{}", self.set.namespaces[item.module].module, item.name)
    }

    /// The namespace of a member's element or attribute; empty if it has none.
    fn xml_namespace(self, member: &Member) -> &'a str {
        self.set.uri(member.xml_name.as_ref().and_then(|name| name.namespace))
    }

    /// A type as the generated code has it.
    fn ty(self, ty: &Ty) -> String {
        match ty {
            Ty::Item(item) => self.path(&self.plan.items[*item]),
            Ty::Xsd(name) | Ty::Machine(name) => (*name).to_owned(),
            Ty::Boxed(inner) => format!("Box<{}>", self.ty(inner)),
            Ty::Nillable(inner) => format!("Nillable<{}>", self.ty(inner)),
            Ty::Repeated { inner, min: 0, max: 1 } => format!("Option<{}>", self.ty(inner)),
            Ty::Repeated { inner, min: 0, max: UNBOUNDED } => format!("Vec<{}>", self.ty(inner)),
            Ty::Repeated { inner, min, max: UNBOUNDED } => {
                format!("List<{}, {min}>", self.ty(inner))
            }
            Ty::Repeated { inner, min, max } => format!("List<{}, {min}, {max}>", self.ty(inner)),
        }
    }

    /// The item at the core of a type.
    fn core(self, ty: &Ty) -> Option<&'a Item> {
        ty.item().map(|item| &self.plan.items[item])
    }

    /// The kind of JSON value that a type is.
    fn json(self, ty: &Ty) -> String {
        match ty {
            Ty::Item(item) => self.json_of_item(&self.plan.items[*item]),
            Ty::Boxed(inner) | Ty::Repeated { inner, max: 1, .. } => self.json(inner),
            Ty::Repeated { inner, .. } => format!("[{}]", self.json(inner)),
            Ty::Nillable(inner) => format!("nillable {}", self.json(inner)),
            Ty::Machine("bool") => "boolean".to_owned(),
            Ty::Machine(_) => "number".to_owned(),
            Ty::Xsd("AnyContent" | "RawElement" | "RawAttribute") => "object".to_owned(),
            Ty::Xsd(_) => "string".to_owned(),
        }
    }

    fn json_of_item(self, item: &Item) -> String {
        let table = item.ty.and_then(|ty| self.set.simple_table(ty));
        let is_integer =
            table.is_some_and(|table| table.simple().primitive() == Some(Primitive::Integer));
        match &item.shape {
            Shape::Restricted(inner) | Shape::Wrapper(inner) => self.json(inner),
            Shape::Enumeration(_) if is_integer => "number".to_owned(),
            Shape::Text | Shape::Enumeration(_) => "string".to_owned(),
            _ => "object".to_owned(),
        }
    }

    /// The limits that an item has constants for.
    fn constants(self, item: &Item) -> Vec<&'static str> {
        let table = item.ty.and_then(|ty| self.set.simple_table(ty)).filter(|_| is_value(item));
        table
            .map(|table| crate::emit::constant_names(table.simple(), inner(item)))
            .unwrap_or_default()
    }

    /// Where an item's content is declared. For a top-level element, that is its type.
    fn definition(self, item: &'a Item) -> &'a Origin {
        item.ty.and_then(|ty| self.set.definition(ty)).map_or(&item.origin, |ty| &ty.origin)
    }

    /// Where an item and the types that it is made from are declared.
    fn lineage(self, item: &'a Item) -> Vec<&'a Origin> {
        let base = |ty: &TypeRef| match self.set.simple(*ty).map(|simple| &simple.derivation) {
            Some(Derivation::Restriction(base) | Derivation::List(base)) => Some(*base),
            _ => Some(self.set.complex(*ty)?.base?.ty),
        };
        let ty = item.ty.or(item.global.map(|global| self.set.elements[global].ty));
        let types = std::iter::successors(ty, base).filter_map(|ty| self.set.definition(ty));
        std::iter::once(&item.origin).chain(types.map(|ty| &ty.origin)).collect()
    }
}

/// The one type that an item holds.
fn inner(item: &Item) -> Option<&Ty> {
    match &item.shape {
        Shape::Restricted(inner) | Shape::Wrapper(inner) => Some(inner),
        _ => None,
    }
}

fn is_value(item: &Item) -> bool {
    matches!(item.shape, Shape::Text | Shape::Restricted(_))
}

/// Whether an item is a group within a type. Such a one has only its number in its path.
fn is_inner_group(item: &Item) -> bool {
    item.ty.is_none()
        && item.global.is_none()
        && matches!(item.shape, Shape::Struct(_) | Shape::Choice(_))
}

/// Whether a binding file can name the members of an item.
fn has_nameable_members(item: &Item) -> bool {
    !matches!(item.shape, Shape::Slot(_) | Shape::Derived(_))
}

/// What a member stands for in XML.
fn meaning(member: &Member, item: &Item) -> String {
    match (&member.xml_name, member.role, &item.shape) {
        (Some(XmlName { local: name, .. }), Role::Attribute, _) => {
            format!("the attribute `{name}`")
        }
        (Some(XmlName { local: name, .. }), ..) => format!("<{name}>"),
        (.., Shape::Enumeration(_) | Shape::Derived(_)) => format!("`{}`", member.key),
        (_, Role::Child, _) => "a group or a wildcard".to_owned(),
        (_, Role::OtherAttributes, _) => "other attributes".to_owned(),
        _ => "the text".to_owned(),
    }
}

/// An item on the old side, and the one of the new side that it is compared with.
type Items<'a> = Both<&'a Item>;

struct Api<'a> {
    sides: &'a Sides<'a>,
    old: Side<'a>,
    new: Side<'a>,
    /// The new module for each old one.
    modules: BTreeMap<usize, usize>,
    /// The new items.
    by_name: BTreeMap<(usize, &'a String), usize>,
    /// For each old item, the new one for the same component, whatever its name.
    successors: BTreeMap<usize, usize>,
    breaks: Vec<Break>,
}

impl<'a> Api<'a> {
    /// The new item that has an old one's name.
    fn namesake(&self, item: &'a Item) -> Option<usize> {
        self.by_name.get(&(*self.modules.get(&item.module)?, &item.name)).copied()
    }

    fn find_successors(&mut self, renamed_types: &BTreeMap<Subject, String>) {
        let news = &self.new.plan.items;
        let mut by_path = BTreeMap::<_, Vec<usize>>::new();
        for (index, item) in news.iter().enumerate() {
            by_path.entry((item.module, item.origin.path.clone())).or_default().push(index);
        }
        for (index, item) in self.old.plan.items.iter().enumerate() {
            let Some(module) = self.modules.get(&item.module) else { continue };
            let path = &item.origin.path;
            let (top, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
            let namespace = self.old.set.uri(Some(item.origin.namespace)).to_owned();
            let renamed = renamed_types.get(&Subject { namespace, component: top.to_owned() });
            let path = renamed.map_or(path.clone(), |name| format!("{name}{rest}"));
            let at_path = by_path.get(&(*module, path)).map_or(&[][..], Vec::as_slice);
            let is_like = |other: &usize| {
                let other = &news[*other];
                let keys: BTreeSet<_> =
                    other.shape.members().iter().map(|member| &member.key).collect();
                let has_common_member =
                    item.shape.members().iter().any(|member| keys.contains(&member.key));
                item.global.is_some() == other.global.is_some()
                    && (!is_inner_group(item) || has_common_member)
            };
            let namesake = self.namesake(item).filter(|namesake| {
                let is_sibling = is_inner_group(item)
                    && news[*namesake].origin.path.split('#').next()
                        == item.origin.path.split('#').next();
                at_path.contains(namesake) || is_sibling
            });
            let successor = namesake.iter().chain(at_path).copied().find(is_like);
            self.successors.extend(successor.map(|successor| (index, successor)));
        }
    }

    /// Whether the type of a member of `holder` is the same. A new name is reported at the type.
    fn is_same_type(&self, before: &Ty, after: &Ty, holder: Items<'_>) -> bool {
        match (before, after) {
            (Ty::Item(before), Ty::Item(after)) => {
                let old = &self.old.plan.items[*before];
                let new = &self.new.plan.items[*after];
                let is_same_module = if old.module == holder.old.module {
                    new.module == holder.new.module
                } else {
                    let old_uri = self.old.set.uri(Some(old.module));
                    self.old.is_external(old) == self.new.is_external(new)
                        && self.sides.corresponds(old_uri, self.new.set.uri(Some(new.module)))
                };
                (is_same_module && old.name == new.name)
                    || self.successors.get(before) == Some(after)
            }
            (Ty::Boxed(before), Ty::Boxed(after)) | (Ty::Nillable(before), Ty::Nillable(after)) => {
                self.is_same_type(before, after, holder)
            }
            (
                Ty::Repeated { inner: before, min: old_min, max: old_max },
                Ty::Repeated { inner: after, min, max },
            ) => (old_min, old_max) == (min, max) && self.is_same_type(before, after, holder),
            _ => before == after,
        }
    }

    fn is_same_xml(&self, before: &Member, after: &Member, items: Items<'_>) -> bool {
        meaning(before, items.old) == meaning(after, items.new)
            && self.sides.corresponds(self.old.xml_namespace(before), self.new.xml_namespace(after))
    }

    /// Whether `after` is `before` in another namespace, and not another member that took its name.
    fn is_requalified(&self, before: &Member, after: &Member, items: Items<'a>) -> bool {
        before.xml_name.is_some()
            && meaning(before, items.old) == meaning(after, items.new)
            && self.member_successor(before, items).is_none()
    }

    /// Says what a name or a key has come to stand for.
    fn change_of_meaning(&self, before: &Member, after: &Member, items: Items<'_>) -> String {
        let mut from = meaning(before, items.old);
        let mut to = meaning(after, items.new);
        if from == to {
            let home = |uri: &str| match uri {
                "" => " in no namespace".to_owned(),
                uri => format!(" in `{uri}`"),
            };
            from += &home(self.old.xml_namespace(before));
            to += &home(self.new.xml_namespace(after));
        }
        format!("now stands for {to}, and no longer for {from}")
    }

    /// The line of the binding file that gives a component of the new side this name.
    fn pin(&self, table: &str, origin: &Origin, name: &str) -> Cure {
        let home = &self.new.set.namespaces[origin.namespace];
        if !home.is_given {
            return Cure::default();
        }
        let key = format!("{table}.{}", quoted(&origin.path));
        Cure::module(&home.module, &home.uri).with(&key, Setting::Value(quoted(name)))
    }

    /// A place at the line of the binding file that names its component, if one does.
    fn at_choice(&self, place: Place, table: &str, origin: &Origin) -> Place {
        let binding = &self.new.set.namespaces[origin.namespace].binding;
        place.at(&binding.position(&[table, &origin.path]).unwrap_or_default())
    }

    fn old_lineage(&self, item: &'a Item) -> Vec<Subject> {
        self.old
            .lineage(item)
            .into_iter()
            .map(|origin| self.sides.old_place(origin).subject)
            .collect()
    }

    /// A break that follows from a change of type.
    fn retyped(&self, found: Break, before: &Ty, after: &Ty) -> Break {
        let old_core = self.old.core(before);
        let new_core = self.new.core(after);
        let has_moved = old_core
            .zip(new_core)
            .is_some_and(|(old, new)| self.old.is_external(old) != self.new.is_external(new));
        let mut causes = found.causes;
        causes.extend(old_core.map(|item| self.old_lineage(item)).unwrap_or_default());
        causes.extend(new_core.map(|item| self.sides.new_place(&item.origin).subject));
        Break { has_moved, causes, ..found }
    }

    fn item(&mut self, index: usize) {
        let old = &self.old.plan.items[index];
        let Some(module) = self.modules.get(&old.module).copied() else { return };
        let news = &self.new.plan.items;
        let namesake = self.namesake(old).map(|namesake| &news[namesake]);
        let successor = self.successors.get(&index).map(|successor| &news[*successor]);
        let path = self.old.path(old);
        let place = self.sides.old_place(&old.origin).at(&self.new.set.namespaces[module].position);
        let Some(new) = successor.or(namesake) else {
            let causes = self.old_lineage(old);
            self.breaks.push(Break {
                causes,
                ..Break::new(&place, format!("`{path}` is gone"), ApiBreaks)
            });
            return;
        };
        let place = place.at(&new.origin.position);
        // A type that the schema has only moved or renamed is still the same type.
        let is_usurped = |other: &&Item| match successor {
            Some(successor) => !std::ptr::eq(successor, *other),
            None => old.global.is_some() || other.global.is_some(),
        };
        let naming = match namesake.filter(is_usurped) {
            Some(other) => {
                Some((format!("`{path}` now stands for `{}`", other.origin.path), MeaningChanges))
            }
            None if namesake.is_none() => {
                Some((format!("`{path}` is now `{}`", new.name), ApiBreaks))
            }
            None => None,
        };
        if let Some((description, kind)) = naming {
            let mut found =
                Break::new(&self.at_choice(place, "types", &new.origin), description, kind);
            if successor.is_some() && has_nameable_members(new) {
                found.cure = self.pin("types", &new.origin, &old.name);
            }
            self.breaks.push(found);
        }
        let items = Items { old, new };
        self.shape(items);
        self.keys(items);
    }

    fn shape(&mut self, items: Items<'a>) {
        let Items { old, new } = items;
        let path = self.old.path(old);
        let place = self.sides.place(self.old.definition(old), self.new.definition(new));
        let causes = self.old_lineage(old);
        let note = |description, kind| Break {
            causes: causes.clone(),
            ..Break::new(&place, description, kind)
        };
        if self.old.json_of_item(old) != self.new.json_of_item(new) {
            self.breaks
                .push(note(format!("`{path}` is another kind of JSON value"), StoredJsonBreaks));
        }
        if discriminant(&old.shape) != discriminant(&new.shape) {
            return self.breaks.push(note(format!("`{path}` has another shape"), ApiBreaks));
        }
        if let Some((before, after)) = inner(old).zip(inner(new))
            && !self.is_same_type(before, after, items)
        {
            let from = self.old.ty(before);
            let to = self.new.ty(after);
            let found = note(format!("`{path}` holds `{to}`, and no longer `{from}`"), ApiBreaks);
            return self.breaks.push(self.retyped(found, before, after));
        }
        let kept = self.new.constants(new);
        for name in self.old.constants(old).into_iter().filter(|name| !kept.contains(name)) {
            self.breaks.push(note(format!("`{path}::{name}` is gone"), ApiBreaks));
        }
        let has_display = |item: &Item| !item.is_secret || item.keeps_display;
        if is_value(old) && has_display(old) && !has_display(new) {
            self.breaks.push(note(format!("`{path}` has no `Display`"), ApiBreaks));
        }
        if old.is_secret != new.is_secret {
            let verb = if new.is_secret { "hides" } else { "shows" };
            let kind =
                if old.is_secret && self.holds_secrets(new) { SecretUncovered } else { Harmless };
            self.breaks.push(note(format!("the `Debug` of `{path}` now {verb} its value"), kind));
        }
        self.members(items);
        if matches!(old.shape, Shape::Struct(_)) {
            self.constructor(items, &place);
        }
    }

    /// Whether a secret member of the new side has this type.
    fn holds_secrets(&self, item: &Item) -> bool {
        let members = self.new.plan.items.iter().flat_map(|holder| holder.shape.members());
        let mut types = members
            .filter(|member| member.is_secret)
            .filter_map(|member| self.new.core(&member.ty));
        types.any(|ty| std::ptr::eq(ty, item))
    }

    /// The new member for the same component, whatever its name.
    fn member_successor(&self, member: &Member, items: Items<'a>) -> Option<&'a Member> {
        let is_group = member.xml_name.is_none() && member.role == Role::Child;
        items.new.shape.members().iter().find(|other| {
            self.is_same_xml(member, other, items)
                && (!is_group || self.is_same_type(&member.ty, &other.ty, items))
        })
    }

    /// A break at an old member, and at the line of what it is compared with.
    fn member_break(&self, member: &Member, other: Option<&Member>, items: Items<'a>) -> Break {
        let holder = self.new.definition(items.new);
        let mut place =
            self.sides.place(&member.origin, other.map_or(holder, |other| &other.origin));
        if let Some(other) = other.filter(|other| other.name != member.name) {
            place = self.at_choice(place, "fields", &other.origin);
        }
        // A listed value may be inherited, and a member without a name has no findings of its own.
        let mut causes = Vec::new();
        for ty in self.old_lineage(items.old) {
            causes.push(ty.child(&member.key));
            causes.extend((member.xml_name.is_none() && member.role != Role::Child).then_some(ty));
        }
        Break { causes, ..Break::new(&place, String::new(), ApiBreaks) }
    }

    fn members(&mut self, items: Items<'a>) {
        let holder = self.old.path(items.old);
        let mut news: BTreeMap<_, _> =
            items.new.shape.members().iter().map(|member| (&member.name, member)).collect();
        for member in items.old.shape.members() {
            let path = format!("{holder}::{}", member.name);
            let namesake = news.remove(&member.name);
            if let Some(other) = namesake.filter(|other| self.is_same_xml(member, other, items)) {
                self.member(&path, member, other, items);
                continue;
            }
            let successor = self.member_successor(member, items);
            let mut found = self.member_break(member, successor.or(namesake), items);
            found.description = format!("`{path}` is gone");
            if let Some(other) = namesake {
                let change = self.change_of_meaning(member, other, items);
                found.description = format!("`{path}` {change}");
                found.kind = MeaningChanges;
                found.is_requalified = self.is_requalified(member, other, items);
                if found.is_requalified {
                    self.member(&path, member, other, items);
                }
            }
            let is_curable = |successor: &&Member| {
                has_nameable_members(items.new)
                    && self.is_same_type(&member.ty, &successor.ty, items)
            };
            if let Some(successor) = successor.filter(is_curable) {
                found.cure = self.pin("fields", &successor.origin, &member.name);
            }
            self.breaks.push(found);
        }
        for added in news.into_values() {
            let description = format!("`{holder}::{}` is added", added.name);
            self.breaks.push(Break::new(
                &self.sides.new_place(&added.origin),
                description,
                Harmless,
            ));
        }
    }

    /// Compares two members that have one name and stand for the same XML.
    fn member(&mut self, path: &str, before: &Member, after: &Member, items: Items<'a>) {
        let is_field = matches!(items.old.shape, Shape::Struct(_));
        let is_retyped = !self.is_same_type(&before.ty, &after.ty, items);
        let description = if is_retyped {
            let from = self.old.ty(&before.ty);
            let to = self.new.ty(&after.ty);
            format!("`{path}` has the type `{to}`, and no longer `{from}`")
        } else if before.is_required() != after.is_required() {
            let when = if after.is_required() { "now" } else { "no longer" };
            format!("`{path}` is {when} an argument of `new`")
        } else if is_field && !before.is_required() && before.singular != after.singular {
            format!("`{path}` is now set by `with_{}`", after.singular)
        } else {
            return;
        };
        let mut found = Break { description, ..self.member_break(before, Some(after), items) };
        if is_retyped {
            found = self.retyped(found, &before.ty, &after.ty);
        }
        self.breaks.push(found);
    }

    /// Compares the arguments of `new`.
    fn constructor(&mut self, items: Items<'a>, place: &Place) {
        let path = self.old.path(items.old);
        let olds = items.old.shape.members();
        let news = items.new.shape.members();
        let required = |members: &'a [Member]| members.iter().filter(|member| member.is_required());
        let old_names: BTreeSet<_> = olds.iter().map(|member| &member.name).collect();
        let new_names: BTreeSet<_> = news.iter().map(|member| &member.name).collect();
        let renamed = required(olds).filter(|member| !new_names.contains(&member.name));
        let renamed: BTreeSet<_> = renamed
            .filter_map(|member| self.member_successor(member, items))
            .map(|successor| &successor.name)
            .collect();
        for added in required(news) {
            if !old_names.contains(&added.name) && !renamed.contains(&added.name) {
                let description = format!("`{path}::new` takes `{}` too", added.name);
                let found =
                    Break::new(&self.sides.new_place(&added.origin), description, ApiBreaks);
                self.breaks.push(Break { causes: vec![place.subject.clone()], ..found });
            }
        }
        let kept = |members: &'a [Member], others: &'a [Member]| {
            let others: BTreeSet<_> = required(others).map(|member| &member.name).collect();
            required(members).map(|member| &member.name).filter(move |name| others.contains(name))
        };
        if !kept(olds, news).eq(kept(news, olds)) {
            let description = format!("`{path}::new` takes its arguments in another order");
            let causes = self.old_lineage(items.old);
            self.breaks.push(Break { causes, ..Break::new(place, description, ApiBreaks) });
        }
    }

    fn keys(&mut self, items: Items<'a>) {
        // A listed value is its own key, and what the schema says of it is a change already.
        if matches!(items.old.shape, Shape::Enumeration(_)) {
            return;
        }
        let is_same_shape = discriminant(&items.old.shape) == discriminant(&items.new.shape);
        let news = items.new.shape.members().iter().filter(|_| is_same_shape);
        let by_key: BTreeMap<_, _> = news.map(|member| (&member.key, member)).collect();
        for member in items.old.shape.members() {
            let other = by_key.get(&member.key).copied();
            // A new namespace is reported with the member.
            let is_other_xml = |other: &Member| {
                !self.is_same_xml(member, other, items)
                    && !self.is_requalified(member, other, items)
            };
            let (what, kind) = match other {
                None => ("is gone".to_owned(), StoredJsonBreaks),
                Some(other) if is_other_xml(other) => {
                    (self.change_of_meaning(member, other, items), MeaningChanges)
                }
                Some(other) if self.old.json(&member.ty) != self.new.json(&other.ty) => {
                    ("takes another kind of value".to_owned(), StoredJsonBreaks)
                }
                Some(_) => continue,
            };
            let description = format!("the JSON key `{}` {what}", member.key);
            let mut found = Break { description, kind, ..self.member_break(member, other, items) };
            match other {
                Some(other) => found = self.retyped(found, &member.ty, &other.ty),
                None if !is_same_shape => found.causes.extend(self.old_lineage(items.old)),
                None => {}
            }
            self.breaks.push(found);
        }
    }

    fn added_items(&mut self) {
        let modules: BTreeSet<_> = self.modules.values().copied().collect();
        let olds = self.old.plan.items.iter();
        let kept: BTreeSet<_> = olds.filter_map(|item| self.namesake(item)).collect();
        for (index, item) in self.new.plan.items.iter().enumerate() {
            if modules.contains(&item.module) && !kept.contains(&index) {
                let description = format!("`{}` is added", self.new.path(item));
                self.breaks.push(Break::new(
                    &self.sides.new_place(&item.origin),
                    description,
                    Harmless,
                ));
            }
        }
    }
}
