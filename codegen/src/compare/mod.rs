//! How two models differ in what they let a message be.

mod content;
mod facets;

use crate::change::{Change, ChangeKind};
use crate::error::Origin;
use crate::model::{Set, TypeRef};
use std::collections::{BTreeMap, BTreeSet};

/// What a change does to the messages that are valid.
#[derive(Clone, Copy)]
pub struct Effect {
    /// Some that were valid may not be now.
    narrows: bool,
    /// Some that were not may be.
    widens: bool,
}

const NARROWS: Effect = Effect { narrows: true, widens: false };
const WIDENS: Effect = Effect { narrows: false, widens: true };
const BOTH: Effect = Effect { narrows: true, widens: true };
const NEITHER: Effect = Effect { narrows: false, widens: false };

impl Effect {
    fn kinds(self) -> Vec<ChangeKind> {
        let all = [
            (self.narrows, ChangeKind::OldMessagesRefused),
            (self.widens, ChangeKind::OldReadersRefuse),
        ];
        all.into_iter().filter(|(is_so, _)| *is_so).map(|(_, kind)| kind).collect()
    }

    fn one_way(narrows: bool) -> Self {
        if narrows { NARROWS } else { WIDENS }
    }
}

/// Whether `other` declares anything in one of `known`'s namespaces differently.
pub(crate) fn declarations_differ(known: &Set, other: &Set) -> bool {
    let pairs = known.namespaces.iter().enumerate().map(|(index, own)| {
        (Some(index), other.namespaces.iter().position(|other| other.uri == own.uri))
    });
    !Comparison::run(known, other, pairs.collect(), false).changes.is_empty()
}

/// The namespaces that correspond, on the old side and on the new.
pub type Pairs = Vec<(Option<usize>, Option<usize>)>;

pub struct Comparison<'a> {
    pub old: &'a Set,
    pub new: &'a Set,
    pub pairs: Pairs,
    /// Whether it is for `diff`, and not only to tell whether declarations differ.
    is_diff: bool,
    pub changes: Vec<Change>,
    /// The changes so far, since one can be met on several ways.
    noted: BTreeSet<(String, String, String)>,
    seen: BTreeSet<(TypeRef, TypeRef)>,
    /// Complex types that are yet to be compared.
    queue: Vec<(TypeRef, TypeRef)>,
}

/// Where a change is reported.
#[derive(Clone)]
pub struct Place {
    pub module: String,
    pub component: String,
    /// The file and the line.
    pub at: String,
}

impl Place {
    pub fn of(set: &Set, origin: &Origin) -> Self {
        let module = set.namespaces[origin.namespace].module.clone();
        Self { module, component: origin.path.clone(), at: origin.place.clone() }
    }

    pub fn of_schema(set: &Set, namespace: usize) -> Self {
        let own = &set.namespaces[namespace];
        Self { module: own.module.clone(), component: String::new(), at: own.place.clone() }
    }

    /// The same component at another line.
    pub fn at(self, at: &str) -> Self {
        Self { at: at.to_owned(), ..self }
    }
}

/// For what only one side has: its place, what it is, and the effect of removing or adding it.
type Lone = (Place, String, Effect);

impl<'a> Comparison<'a> {
    pub fn run(old: &'a Set, new: &'a Set, pairs: Pairs, is_diff: bool) -> Self {
        let mut this = Self {
            old,
            new,
            pairs: pairs.clone(),
            is_diff,
            changes: Vec::new(),
            noted: BTreeSet::new(),
            seen: BTreeSet::new(),
            queue: Vec::new(),
        };
        for pair in pairs {
            match pair {
                (Some(before), Some(after)) => this.namespace(before, after),
                (Some(before), None) => {
                    let what =
                        format!("the schema for `{}` is removed", old.namespaces[before].uri);
                    this.note(&Place::of_schema(old, before), what, NARROWS)
                }
                (None, Some(after)) => {
                    let what = format!("a schema for `{}` is added", new.namespaces[after].uri);
                    this.note(&Place::of_schema(new, after), what, NEITHER)
                }
                (None, None) => {}
            }
        }
        while let Some((before, after)) = this.queue.pop() {
            this.complex(before, after);
        }
        this
    }

    fn note(&mut self, place: &Place, description: impl Into<String>, effect: Effect) {
        self.add(place, description, effect.kinds());
    }

    pub fn add(&mut self, place: &Place, description: impl Into<String>, kinds: Vec<ChangeKind>) {
        let (Place { module, component, at }, description) = (place.clone(), description.into());
        if self.noted.insert((module.clone(), component.clone(), description.clone())) {
            let (file, line) = at.rsplit_once(':').unwrap_or((&at, ""));
            let (file, line) = (file.into(), line.parse().unwrap_or(1).max(1));
            let mut change = Change {
                module,
                component,
                description,
                kinds: Vec::new(),
                rejects_messages: false,
                breaks_api: false,
                file,
                line,
            };
            change.set_kinds(kinds);
            self.changes.push(change);
        }
    }

    /// A component by its old name, at its new line.
    fn place(&self, before: &Origin, after: &Origin) -> Place {
        Place::of(self.old, before).at(&after.place)
    }

    /// Whether a name in the old namespace is in the new one now. A version that imports the one
    /// before it has names in both.
    pub fn corresponds(&self, before: &str, after: &str) -> bool {
        before == after || self.translate(before) == after
    }

    /// An old namespace name as the new side has it.
    fn translate<'b>(&self, uri: &'b str) -> &'b str
    where
        'a: 'b,
    {
        let (old, new) = (self.old, self.new);
        let pair = self
            .pairs
            .iter()
            .filter_map(|(before, after)| before.zip(*after))
            .find(|(before, _)| old.namespaces[*before].uri == uri);
        pair.map_or(uri, |(_, after)| &new.namespaces[after].uri)
    }

    /// Pairs things by `same`, notes those that only one side has, and returns the pairs.
    fn align<'b, T>(
        &mut self,
        holder: &Place,
        (before, after): (Vec<&'b T>, Vec<&'b T>),
        same: impl Fn(&Self, &T, &T) -> bool,
        describe: impl Fn(&Set, &T, bool) -> Lone,
    ) -> Vec<(&'b T, &'b T)> {
        let mut rest: Vec<_> = after.into_iter().map(Some).collect();
        let counterpart = |this: &Self, old: &T| {
            rest.iter_mut().find_map(|new| new.take_if(|new| same(this, old, new)))
        };
        let pairs = self.pair(holder, before, counterpart, &describe);
        self.added(rest.into_iter().flatten(), &describe);
        pairs
    }

    /// The same for things that each have a name of their own, however many there are.
    fn align_named<'b, T>(
        &mut self,
        holder: &Place,
        (before, after): (Vec<&'b T>, Vec<&'b T>),
        name: impl Fn(&Set, &T) -> String,
        describe: impl Fn(&Set, &T, bool) -> Lone,
    ) -> Vec<(&'b T, &'b T)> {
        let mut rest: BTreeMap<_, _> =
            after.into_iter().map(|new| (name(self.new, new), new)).collect();
        let pairs =
            self.pair(holder, before, |this, old| rest.remove(&name(this.old, old)), &describe);
        self.added(rest.into_values(), &describe);
        pairs
    }

    fn pair<'b, T>(
        &mut self,
        holder: &Place,
        before: Vec<&'b T>,
        mut counterpart: impl FnMut(&Self, &T) -> Option<&'b T>,
        describe: &impl Fn(&Set, &T, bool) -> Lone,
    ) -> Vec<(&'b T, &'b T)> {
        let mut pairs = Vec::new();
        for old in before {
            match counterpart(self, old) {
                Some(new) => pairs.push((old, new)),
                None => {
                    let (place, what, effect) = describe(self.old, old, false);
                    self.note(&place.at(&holder.at), format!("{what} is removed"), effect);
                }
            }
        }
        pairs
    }

    fn added<'b, T: 'b>(
        &mut self,
        rest: impl Iterator<Item = &'b T>,
        describe: &impl Fn(&Set, &T, bool) -> Lone,
    ) {
        for new in rest {
            let (place, what, effect) = describe(self.new, new, true);
            self.note(&place, format!("{what} is added"), effect);
        }
    }

    fn namespace(&mut self, before: usize, after: usize) {
        let (old, new) = (self.old, self.new);
        let (from, to) = (&old.namespaces[before], &new.namespaces[after]);
        let whole = Place::of_schema(old, before).at(&to.place);
        if from.uri != to.uri {
            let what = format!("the namespace changes from `{}` to `{}`", from.uri, to.uri);
            self.add(&whole, what, vec![ChangeKind::NamespaceChanges]);
        }
        let elements = |set: &'a Set, namespace| {
            set.elements.iter().filter(|element| element.origin.namespace == namespace).collect()
        };
        let describe = |set: &Set, element: &crate::model::Element, added: bool| {
            (
                Place::of(set, &element.origin),
                "the top-level element".to_owned(),
                Effect::one_way(!added),
            )
        };
        for (old, new) in self.align_named(
            &whole,
            (elements(old, before), elements(new, after)),
            |_, element| element.name.clone(),
            describe,
        ) {
            self.element(old, new);
        }
        let attributes = |set: &'a Set, namespace| {
            set.attributes
                .iter()
                .filter(|attribute| attribute.origin.namespace == namespace)
                .collect()
        };
        self.attributes(&whole, (attributes(old, before), attributes(new, after)));

        let named = |set: &Set, namespace| {
            (0..set.types.len())
                .filter(|index| {
                    set.types[*index].origin.namespace == namespace
                        && !set.types[*index].name.is_empty()
                })
                .collect::<Vec<_>>()
        };
        let (olds, news) = (named(old, before), named(new, after));
        let describe = |set: &Set, index: &usize, _| {
            (Place::of(set, &set.types[*index].origin), "the type".to_owned(), NEITHER)
        };
        // A built-in schema that stands in for one side has type names of its own, which no message shows.
        let is_stand_in = self.is_diff && from.is_given != to.is_given;
        let in_both = |own: &[usize], set: &Set, other: &[usize], other_set: &Set| {
            let names: BTreeSet<_> =
                other.iter().map(|index| &other_set.types[*index].name).collect();
            own.iter()
                .copied()
                .filter(|index| !is_stand_in || names.contains(&set.types[*index].name))
                .collect::<Vec<_>>()
        };
        let (olds, news) = (in_both(&olds, old, &news, new), in_both(&news, new, &olds, old));
        let sides = (olds.iter().collect(), news.iter().collect());
        for (a, b) in
            self.align_named(&whole, sides, |set, index| set.types[*index].name.clone(), describe)
        {
            self.types(
                &self.place(&old.types[*a].origin, &new.types[*b].origin),
                TypeRef::Defined(*a),
                TypeRef::Defined(*b),
            );
        }
    }

    /// Compares the types of one component. A change to a named type is reported at that type, once.
    fn types(&mut self, user: &Place, before: TypeRef, after: TypeRef) {
        let (old, new) = (self.old, self.new);
        let own = old
            .definition(before)
            .zip(new.definition(after))
            .filter(|(a, b)| !a.name.is_empty() && a.name == b.name);
        let own = own.filter(|(a, b)| {
            self.corresponds(
                &old.namespaces[a.origin.namespace].uri,
                &new.namespaces[b.origin.namespace].uri,
            )
        });
        // The changes that follow go by the types' names, and this says whose they are.
        if let Some((a, b)) = old.definition(before).zip(new.definition(after))
            && self.is_diff
            && old.complex(before).is_some()
            && !(a.name == b.name || a.name.is_empty() || b.name.is_empty())
            && old.namespaces[a.origin.namespace].is_given
            && new.namespaces[b.origin.namespace].is_given
        {
            self.note(user, format!("its type changes from `{}` to `{}`", a.name, b.name), NEITHER);
        }
        let place = own.map_or(user.clone(), |(a, b)| self.place(&a.origin, &b.origin));
        match (old.simple_table(before), new.simple_table(after)) {
            (Some(a), Some(b)) => self.facets(&place, a.simple(), b.simple()),
            _ if old.complex(before).is_some() && new.complex(after).is_some() => {
                if self.seen.insert((before, after)) {
                    self.queue.push((before, after));
                }
            }
            _ => self.kinds(&place, before, after),
        }
    }
}
