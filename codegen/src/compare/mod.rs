//! How two models differ in what they let a message be.

mod complex;
mod facets;
mod findings;
mod language;
mod namespaces;
mod particles;
mod values;
mod wildcards;

pub use findings::{Finding, Findings, NEITHER, Place, Secret, Subject};
pub use namespaces::{Both, Pair, Sides};

use crate::change::ChangeKind;
use crate::model::{Element, Set, TypeDef, TypeRef, builtin_table};
use epp_runtime::tables::XSD;
use findings::{Effect, NARROWS, WIDENS};
use std::collections::{BTreeMap, BTreeSet};

/// What a comparison looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only what the schemas declare.
    Declarations,
    /// Also the secrets, and which of two equal types a component has.
    Bindings,
}

/// Whether `other` declares anything in one of `known`'s namespaces differently.
pub(crate) fn declarations_differ(known: &Set, other: &Set) -> bool {
    let pair = |old: usize| match other.namespace(&known.namespaces[old].uri) {
        Some(new) => Pair::Both { old, new },
        None => Pair::Removed(old),
    };
    let pairs = (0..known.namespaces.len()).map(pair).collect();
    let sides = Sides { old: known, new: other, pairs };
    !Comparison::run(sides, Depth::Declarations).findings.list.is_empty()
}

pub struct Comparison<'a> {
    pub sides: Sides<'a>,
    pub findings: Findings,
    depth: Depth,
    /// The named types that the other side has no type of that name for.
    lone_old_types: BTreeSet<TypeRef>,
    lone_new_types: BTreeSet<TypeRef>,
    /// The lone types of the old side whose users have a lone type of the new side now.
    renamed: BTreeMap<TypeRef, TypeRef>,
    /// The finding that takes all others as its details, while two unrelated types are compared.
    summary: Option<usize>,
    /// For edits that show at many components, the one finding that stands for them, by namespace
    /// and cause.
    repeated: BTreeMap<(String, String), usize>,
    seen: BTreeSet<Task>,
    /// Schemas can nest deeper than the stack would allow, so types wait here.
    queue: Vec<(Task, Place)>,
}

/// Two types to compare.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    old: TypeRef,
    new: TypeRef,
    subject: Subject,
    summary: Option<usize>,
}

/// The two sides' things, paired where they correspond.
struct Aligned<T> {
    pairs: Vec<(T, T)>,
    removed: Vec<T>,
    added: Vec<T>,
}

/// Pairs each old thing with the first new one that is the `same`.
fn align<T: Copy>(
    olds: impl IntoIterator<Item = T>,
    news: impl IntoIterator<Item = T>,
    same: impl Fn(T, T) -> bool,
) -> Aligned<T> {
    let mut aligned =
        Aligned { pairs: Vec::new(), removed: Vec::new(), added: news.into_iter().collect() };
    for old in olds {
        match aligned.added.iter().position(|new| same(old, *new)) {
            Some(index) => aligned.pairs.push((old, aligned.added.remove(index))),
            None => aligned.removed.push(old),
        }
    }
    aligned
}

/// The same for things that each have a name of their own, however many there are.
fn align_named<T, K: Ord>(olds: BTreeMap<K, T>, mut news: BTreeMap<K, T>) -> Aligned<T> {
    let mut pairs = Vec::new();
    let mut removed = Vec::new();
    for (name, old) in olds {
        match news.remove(&name) {
            Some(new) => pairs.push((old, new)),
            None => removed.push(old),
        }
    }
    Aligned { pairs, removed, added: news.into_values().collect() }
}

fn elements_of(set: &Set, namespace: usize) -> BTreeMap<&str, &Element> {
    let elements = set.elements.iter().filter(|element| element.origin.namespace == namespace);
    elements.map(|element| (element.name.as_str(), element)).collect()
}

fn named_types_of(set: &Set, namespace: usize) -> BTreeMap<&str, TypeRef> {
    let types = set.types.iter().enumerate();
    types
        .filter(|(_, ty)| ty.origin.namespace == namespace && !ty.name.is_empty())
        .map(|(index, ty)| (ty.name.as_str(), TypeRef::Defined(index)))
        .collect()
}

/// The name of a built-in or a named type.
fn type_name(set: &Set, ty: TypeRef) -> Option<&str> {
    match ty {
        TypeRef::Builtin(index) => Some(builtin_table(index).name()),
        TypeRef::Defined(index) => {
            Some(set.types[index].name.as_str()).filter(|name| !name.is_empty())
        }
    }
}

impl<'a> Comparison<'a> {
    pub fn run(sides: Sides<'a>, depth: Depth) -> Self {
        let pairs = sides.pairs.clone();
        let mut this = Self {
            sides,
            findings: Findings::default(),
            depth,
            lone_old_types: BTreeSet::new(),
            lone_new_types: BTreeSet::new(),
            renamed: BTreeMap::new(),
            summary: None,
            repeated: BTreeMap::new(),
            seen: BTreeSet::new(),
            queue: Vec::new(),
        };
        // Whether a type is renamed can only be told once all lone ones are known.
        for Both { old, new } in pairs.iter().filter_map(Pair::both) {
            this.pair_types(old, new);
        }
        for pair in pairs {
            match pair {
                Pair::Both { old, new } => this.namespace(old, new),
                Pair::Removed(old) => this.removed_namespace(old),
                Pair::Added(new) => this.added_namespace(new),
            }
        }
        while let Some((task, place)) = this.queue.pop() {
            this.summary = task.summary;
            this.definitions(&place, task.old, task.new);
        }
        this.summary = None;
        this.lone_types();
        this
    }

    /// The new name of each renamed type.
    pub fn renamed_types(&self) -> BTreeMap<Subject, String> {
        let names = |(old, new): (&TypeRef, &TypeRef)| {
            let subject = self.sides.old_place(&self.sides.old.definition(*old)?.origin).subject;
            Some((subject, self.sides.new.definition(*new)?.name.clone()))
        };
        self.renamed.iter().filter_map(names).collect()
    }

    fn add(&mut self, finding: Finding) -> usize {
        let Some(index) = self.summary else { return self.findings.add(finding) };
        let summary = &mut self.findings.list[index];
        summary.absorb(&finding);
        summary.related.insert(finding.place.subject.clone());
        summary.add_detail(if finding.place.subject == summary.place.subject {
            finding.text()
        } else {
            format!("in `{}`, {}", finding.place.subject.component, finding.text())
        });
        index
    }

    fn note(&mut self, place: &Place, description: impl Into<String>, effect: Effect) {
        self.add(Finding::new(place, description, effect));
    }

    /// Adds a finding that one `cause`, such as a schema's default, may give for many components.
    fn add_repeated(&mut self, cause: String, finding: Finding) {
        if self.summary.is_some() {
            self.add(finding);
            return;
        }
        let subject = finding.place.subject.clone();
        let key = (subject.namespace.clone(), cause);
        let Some(index) = self.repeated.get(&key) else {
            self.repeated.insert(key, self.findings.add(finding));
            return;
        };
        let first = &mut self.findings.list[*index];
        first.absorb(&finding);
        if first.place.subject != subject {
            first.add_detail(format!("likewise `{}`", subject.component));
            first.related.insert(subject);
        }
    }

    fn removed_namespace(&mut self, namespace: usize) {
        let old = self.sides.old;
        let effect = if elements_of(old, namespace).is_empty() { NEITHER } else { NARROWS };
        let description = format!("the schema for `{}` is removed", old.namespaces[namespace].uri);
        self.add(Finding::new(&self.sides.old_schema(namespace), description, effect).wholesale());
    }

    fn added_namespace(&mut self, namespace: usize) {
        let new = self.sides.new;
        let uri = &new.namespaces[namespace].uri;
        let has_elements = !elements_of(new, namespace).is_empty();
        let narrows = has_elements && wildcards::was_left_unchecked(self.sides.old, uri);
        let effect = Effect { narrows, widens: has_elements };
        let description = format!("a schema for `{uri}` is added");
        self.add(Finding::new(&self.sides.new_schema(namespace), description, effect).wholesale());
    }

    fn namespace(&mut self, before: usize, after: usize) {
        let Sides { old, new, .. } = self.sides;
        let old_uri = &old.namespaces[before].uri;
        let new_uri = &new.namespaces[after].uri;
        let schema = self.sides.old_schema(before).at(&new.namespaces[after].position);
        if old_uri != new_uri {
            let description = format!("the namespace changes from `{old_uri}` to `{new_uri}`");
            self.add(
                Finding::new(&schema, description, NEITHER).with(ChangeKind::NamespaceChanges),
            );
        }
        let elements = align_named(elements_of(old, before), elements_of(new, after));
        for element in elements.removed {
            let place = self.sides.old_place(&element.origin).at(&schema.position);
            self.add(Finding::new(&place, "the top-level element is removed", NARROWS).wholesale());
        }
        let narrows = !elements.added.is_empty() && wildcards::was_left_unchecked(old, old_uri);
        for element in elements.added {
            let place = self.sides.new_place(&element.origin);
            let effect = Effect { narrows, ..WIDENS };
            let mut finding = Finding::new(&place, "the top-level element is added", effect);
            finding.details.extend(narrows.then(|| "a lax wildcard now checks it".to_owned()));
            self.add(finding);
        }
        for (old, new) in elements.pairs {
            self.element(old, new);
        }
        self.global_attributes(&schema, before, after);
    }

    fn pair_types(&mut self, before: usize, after: usize) {
        let Sides { old, new, .. } = self.sides;
        let types = align_named(named_types_of(old, before), named_types_of(new, after));
        self.lone_old_types.extend(types.removed);
        self.lone_new_types.extend(types.added);
        for (old, new) in types.pairs {
            self.enqueue_named(old, new);
        }
    }

    /// Whether one side has the built-in schema, whose types have names that no message shows.
    fn is_stand_in(&self, before: usize, after: usize) -> bool {
        self.depth == Depth::Bindings
            && self.sides.old.namespaces[before].is_given
                != self.sides.new.namespaces[after].is_given
    }

    /// Whether one of two types is in such a pair of schemas.
    fn has_stand_in(&self, before: TypeRef, after: TypeRef) -> bool {
        let old_home = self.sides.old.definition(before).map(|ty| ty.origin.namespace);
        let new_home = self.sides.new.definition(after).map(|ty| ty.origin.namespace);
        self.sides.pairs.iter().filter_map(Pair::both).any(|Both { old, new }| {
            (old_home == Some(old) || new_home == Some(new)) && self.is_stand_in(old, new)
        })
    }

    fn lone_types(&mut self) {
        let Sides { old, new, .. } = self.sides;
        let successors: BTreeSet<_> = self.renamed.values().copied().collect();
        let pairs: Vec<_> = self.sides.pairs.iter().filter_map(Pair::both).collect();
        for Both { old: before, new: after } in pairs {
            if self.is_stand_in(before, after) {
                continue;
            }
            let types = align_named(named_types_of(old, before), named_types_of(new, after));
            for ty in types.removed {
                let Some(removed) = old.definition(ty) else { continue };
                let place = self.sides.old_place(&removed.origin);
                let finding = match self.renamed.get(&ty).and_then(|ty| new.definition(*ty)) {
                    Some(TypeDef { name, origin, .. }) => {
                        let description = format!("the type is renamed to `{name}`");
                        Finding::new(&place.at(&origin.position), description, NEITHER)
                    }
                    None => {
                        let place = place.at(&new.namespaces[after].position);
                        Finding::new(&place, "the type is removed", NEITHER)
                    }
                };
                self.add(finding.wholesale());
            }
            let added = types.added.into_iter().filter(|ty| !successors.contains(ty));
            for added in added.filter_map(|ty| new.definition(ty)) {
                self.note(&self.sides.new_place(&added.origin), "the type is added", NEITHER);
            }
        }
    }

    /// Whether two named types are one. A lone old type becomes the first lone new one that it meets.
    fn is_same_named_type(&mut self, before: TypeRef, after: TypeRef) -> bool {
        let Sides { old, new, .. } = self.sides;
        let Some((from, to)) = old.definition(before).zip(new.definition(after)) else {
            return false;
        };
        let old_uri = old.uri(Some(from.origin.namespace));
        if !self.sides.corresponds(old_uri, new.uri(Some(to.origin.namespace))) {
            return false;
        }
        if self.lone_old_types.contains(&before) && self.lone_new_types.remove(&after) {
            self.lone_old_types.remove(&before);
            self.renamed.insert(before, after);
        }
        (!from.name.is_empty() && from.name == to.name) || self.renamed.get(&before) == Some(&after)
    }

    /// A change to a named type is reported at that type, once.
    fn enqueue_named(&mut self, before: TypeRef, after: TypeRef) {
        let Sides { old, new, .. } = self.sides;
        if let Some((from, to)) = old.definition(before).zip(new.definition(after)) {
            self.enqueue(&self.sides.place(&from.origin, &to.origin), before, after, None);
        }
    }

    fn enqueue(&mut self, place: &Place, old: TypeRef, new: TypeRef, summary: Option<usize>) {
        let task = Task { old, new, subject: place.subject.clone(), summary };
        if self.seen.insert(task.clone()) {
            self.queue.push((task, place.clone()));
        }
    }

    /// Compares the types that one component has on the two sides.
    fn types(&mut self, user: &Place, before: TypeRef, after: TypeRef) {
        if self.is_same_named_type(before, after) {
            return self.enqueue_named(before, after);
        }
        if matches!(before, TypeRef::Builtin(_)) && before == after {
            return;
        }
        let Some(description) = self.switch_of_types(before, after) else {
            return self.enqueue(user, before, after, self.summary);
        };
        let summary = self.add(Finding::new(user, description, NEITHER).wholesale());
        self.enqueue(user, before, after, Some(summary));
    }

    /// Says that a component has another named type now, if that is a change of its own.
    fn switch_of_types(&self, before: TypeRef, after: TypeRef) -> Option<String> {
        let Sides { old, new, .. } = self.sides;
        let from = type_name(old, before)?;
        let to = type_name(new, after)?;
        let old_home = old.definition(before).map(|ty| &old.namespaces[ty.origin.namespace]);
        let new_home = new.definition(after).map(|ty| &new.namespaces[ty.origin.namespace]);
        if self.depth == Depth::Declarations || self.has_stand_in(before, after) {
            return None;
        }
        if from != to {
            return Some(format!("its type changes from `{from}` to `{to}`"));
        }
        let old_uri = old_home.map_or(XSD, |home| &home.uri);
        let new_uri = new_home.map_or(XSD, |home| &home.uri);
        Some(format!("its type `{from}` now comes from `{new_uri}`, not `{old_uri}`"))
    }

    /// Compares what two types allow.
    fn definitions(&mut self, place: &Place, before: TypeRef, after: TypeRef) {
        let Sides { old, new, .. } = self.sides;
        if let Some((from, to)) = old.definition(before).zip(new.definition(after))
            && self.is_same_named_type(before, after)
            && !self.has_stand_in(before, after)
        {
            let is_secret = Both { old: from.is_secret, new: to.is_secret };
            self.secrecy(place, Secret::Type(to.origin.path.clone()), is_secret);
        }
        if old.simple_table(before).is_some() && new.simple_table(after).is_some() {
            self.simple(place, before, after);
        } else if old.complex(before).is_some() && new.complex(after).is_some() {
            self.complex(place, before, after);
        } else {
            self.unlike_types(place, before, after);
        }
    }

    fn secrecy(&mut self, place: &Place, secret: Secret, is_secret: Both<bool>) {
        if self.depth == Depth::Declarations || is_secret.old == is_secret.new {
            return;
        }
        let mut finding = if is_secret.new {
            Finding::new(place, "it is now secret", NEITHER)
        } else {
            Finding::new(place, "it is no longer secret", NEITHER).with(ChangeKind::SecretUncovered)
        };
        let (Secret::Name(name) | Secret::Type(name)) = &secret;
        let cause = format!("{name}: {}", finding.description);
        finding.secret = Some(secret);
        self.add_repeated(cause, finding.wholesale());
    }
}
