//! Values that refer beyond themselves: IDs, prefixes, and `unique`, `key` and `keyref`.

use super::Engine;
use crate::document::{Kind, Node, flag};
use crate::lexical::{Primitive, split_qname};
use crate::problem::{Problem, quote, rules};
use crate::tables::{
    Attribute, Element, Flaw, Key, KeyKind, Paths, Simple, Step, Type, Variety, XML, builtin,
};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The values that identify one element.
type Row = Vec<String>;

#[derive(Default)]
pub(super) struct Identity {
    /// How many open elements have identity constraints.
    pub open: usize,
    /// What is known of the nodes under those.
    notes: BTreeMap<u32, Note>,
    /// The keys of elements that have ended, for a `keyref` further out: element, name and rows.
    tables: Vec<(u32, &'static str, HashSet<Row>)>,
    ids: BTreeSet<String>,
    references: Vec<(u32, String)>,
    pub last_with_id: Option<u32>,
}

/// What a field needs to know of a node.
#[derive(Default)]
pub(super) struct Note {
    /// Its comparable value.
    value: Option<String>,
    /// The absent attributes that have a default.
    pub defaults: Vec<&'static Attribute>,
    is_skipped: bool,
    is_nillable: bool,
}

impl Identity {
    pub fn note(&mut self, id: u32) -> &mut Note {
        self.notes.entry(id).or_default()
    }

    fn is_skipped(&self, id: u32) -> bool {
        self.notes.get(&id).is_some_and(|note| note.is_skipped)
    }
}

fn matches(uri: &str, name: &str, test: (&str, &str)) -> bool {
    (test.0 == "*" || test.0 == uri) && (test.1 == "*" || test.1 == name)
}

/// The elements that the steps of one path lead to, an attribute step aside.
fn walk<'a>(from: Node<'a>, steps: &[Step]) -> Vec<Node<'a>> {
    steps.iter().fold(vec![from], |nodes, step| match *step {
        Step::Descend => (from.id..from.entry.end)
            .map(|id| from.document.node(id))
            .filter(|node| node.entry.kind == Kind::Element)
            .collect(),
        Step::Child(uri, name) => nodes
            .iter()
            .flat_map(|node| node.children())
            .filter(|node| matches(node.uri(), node.name(), (uri, name)))
            .collect(),
        Step::Attribute(..) => nodes,
    })
}

impl Engine<'_> {
    #[cold]
    pub(super) fn note_declaration(&mut self, id: u32, element: Option<&Element>, ty: &Type) {
        if std::ptr::eq(ty, &builtin::SKIPPED) {
            self.identity.note(id).is_skipped = true;
        }
        if element.is_some_and(|element| element.nillable) {
            self.identity.note(id).is_nillable = true;
        }
    }

    pub(super) fn remember(&mut self, id: u32, simple: &Simple) {
        let key = self.comparable(simple, self.document().node(id).value());
        self.identity.note(id).value = Some(key);
    }

    /// A text that is equal for equal values. Those of different primitives never are.
    fn comparable(&self, simple: &Simple, text: &str) -> String {
        match simple.variety {
            Variety::Atomic(Primitive::QName) => format!("QName {}", self.expanded(text)),
            Variety::Atomic(primitive) => format!("{:?} {}", primitive.family(), simple.key(text)),
            Variety::List(item) => {
                let items =
                    text.split_ascii_whitespace().map(|text| self.comparable(item.simple(), text));
                format!("{:?}", items.collect::<Vec<_>>())
            }
            Variety::Union(_) => {
                simple.member(text).map_or_else(String::new, |member| self.comparable(member, text))
            }
        }
    }

    /// A qualified name as `{namespace}name`, which is how the tables have it.
    pub(super) fn expanded(&self, text: &str) -> String {
        let Some((prefix, name)) = split_qname(text) else { return text.to_owned() };
        let binding = self.tape.resolve(self.source, self.scope, prefix);
        match binding.map_or(XML, |binding| {
            self.tape.text(self.source, self.tape.bindings[binding as usize].uri)
        }) {
            "" => name.to_owned(),
            uri => format!("{{{uri}}}{name}"),
        }
    }

    /// Checks a valid value that is, or is made of, IDs, references to IDs or qualified names.
    #[cold]
    pub(super) fn check_names(&mut self, id: u32, simple: &Simple) {
        let text = self.document().node(id).value().to_owned();
        self.check_name_in(id, simple, &text);
    }

    fn check_name_in(&mut self, id: u32, simple: &Simple, text: &str) {
        match simple.variety {
            Variety::List(item) => text
                .split_ascii_whitespace()
                .for_each(|text| self.check_name_in(id, item.simple(), text)),
            Variety::Union(_) => simple
                .member(text)
                .into_iter()
                .for_each(|member| self.check_name_in(id, member, text)),
            Variety::Atomic(Primitive::IdRef) => {
                self.identity.references.push((id, text.to_owned()))
            }
            Variety::Atomic(Primitive::Id) => {
                if !self.identity.ids.insert(text.to_owned()) {
                    self.report(id, |this| {
                        Problem::new(
                            &rules::IDENTITY,
                            format!("the ID {} is used twice", this.shown(id, text)),
                        )
                    });
                }
            }
            Variety::Atomic(Primitive::QName) => {
                let prefix = split_qname(text).map_or("", |(prefix, _)| prefix);
                if prefix != "xml" && self.tape.resolve(self.source, self.scope, prefix).is_none() {
                    self.mark(id, flag::INVALID);
                    self.report(id, |this| {
                        Problem::new(
                            &rules::VALUE_SYNTAX,
                            format!("the prefix of {} is not declared", this.shown(id, text)),
                        )
                    });
                } else if !simple.values.is_empty()
                    && !simple.values.contains(&&*self.expanded(text))
                {
                    self.mark(id, flag::INVALID);
                    self.report(id, |this| {
                        simple.explain(Flaw::Enumeration, text, this.has(id, flag::SECRET))
                    });
                }
            }
            Variety::Atomic(_) => {}
        }
    }

    fn shown(&self, id: u32, text: &str) -> String {
        quote(if self.has(id, flag::SECRET) { crate::secrets::MASK } else { text })
    }

    pub(super) fn check_references(&mut self) {
        for (id, name) in std::mem::take(&mut self.identity.references) {
            if !self.identity.ids.contains(&name) {
                self.report(id, |this| {
                    Problem::new(
                        &rules::IDENTITY,
                        format!("no element has the ID {}", this.shown(id, &name)),
                    )
                });
            }
        }
    }

    /// The values that a field selects from `node`; `None` for one that cannot identify anything.
    fn field(&self, node: Node<'_>, paths: Paths, kind: KeyKind) -> Vec<Option<String>> {
        let value = |node: Node<'_>| {
            let is_untyped = node.has(flag::INVALID) || node.entry.kind == Kind::Attribute;
            let untyped =
                || is_untyped.then(|| format!("{:?} {}", Primitive::String, node.value()));
            let note = self.identity.notes.get(&node.id);
            let may_be_nil = kind == KeyKind::Key && note.is_some_and(|note| note.is_nillable);
            note.and_then(|note| note.value.clone()).or_else(untyped).filter(|_| !may_be_nil)
        };
        // Two paths may lead to one node.
        let mut values = HashMap::new();
        for steps in paths {
            for owner in
                walk(node, steps).into_iter().filter(|owner| !self.identity.is_skipped(owner.id))
            {
                let Some(Step::Attribute(uri, name)) = steps.last() else {
                    if !owner.has(flag::NIL) {
                        values.insert((owner.id, 0), value(owner));
                    }
                    continue;
                };
                let present =
                    owner.attributes().filter(|node| matches(node.uri(), node.name(), (uri, name)));
                values.extend(present.map(|node| ((node.id, 0), value(node))));
                let note = self.identity.notes.get(&owner.id);
                let defaults = note.map_or(&[][..], |note| &note.defaults).iter().zip(1..);
                for (absent, index) in
                    defaults.filter(|(own, _)| matches(own.namespace.uri, own.name, (uri, name)))
                {
                    values.insert(
                        (owner.id, index),
                        absent.default.map(|text| self.comparable(absent.ty.simple(), text)),
                    );
                }
            }
        }
        values.into_values().collect()
    }

    /// Each selected element that has all its fields, with their values.
    fn rows(&self, scope: Node<'_>, key: &Key, problems: &mut Vec<Problem>) -> Vec<(u32, Row)> {
        let mut selected = BTreeSet::new();
        for steps in key.selector {
            selected.extend(walk(scope, steps).iter().map(|node| node.id));
        }
        let mut rows = Vec::new();
        for id in selected.into_iter().filter(|id| !self.identity.is_skipped(*id)) {
            let node = scope.document.node(id);
            let fields: Vec<_> =
                key.fields.iter().map(|paths| self.field(node, paths, key.kind)).collect();
            let is_complete = fields.iter().all(|values| !values.is_empty());
            if fields.iter().any(|values| values.len() > 1 || values.contains(&None))
                || (key.kind == KeyKind::Key && !is_complete)
            {
                let summary = format!(
                    "{} needs exactly one value for each field of `{}`",
                    self.tag(id),
                    key.name
                );
                problems.push(Problem::new(&rules::IDENTITY, summary).on(id));
            } else if is_complete {
                rows.push((id, fields.into_iter().flatten().flatten().collect()));
            }
        }
        rows
    }

    pub(super) fn check_keys(&mut self, id: u32, element: &Element) {
        self.identity.open -= usize::from(!element.keys.is_empty());
        let mut inner = HashMap::<&'static str, HashSet<Row>>::new();
        while let Some((_, name, rows)) = self.identity.tables.pop_if(|(owner, ..)| *owner > id) {
            inner.entry(name).or_default().extend(rows);
        }
        let document = self.document();
        let (mut problems, mut tables) = (Vec::new(), HashMap::<&str, HashSet<Row>>::new());
        let (references, keys): (Vec<&Key>, Vec<&Key>) =
            element.keys.iter().partition(|key| matches!(key.kind, KeyKind::Refers(_)));
        for key in keys.into_iter().chain(references) {
            for (node, row) in self.rows(document.node(id), key, &mut problems) {
                let summary = match key.kind {
                    KeyKind::Refers(target)
                        if [&tables, &inner].iter().any(|all| {
                            all.get(target).is_some_and(|table| table.contains(&row))
                        }) =>
                    {
                        continue;
                    }
                    KeyKind::Refers(target) => {
                        format!("{} refers to nothing in `{target}`", self.tag(node))
                    }
                    _ if tables.entry(key.name).or_default().insert(row) => continue,
                    _ => format!(
                        "{} repeats a value that `{}` demands to be unique",
                        self.tag(node),
                        key.name
                    ),
                };
                problems.push(Problem::new(&rules::IDENTITY, summary).on(node));
            }
        }
        problems.into_iter().for_each(|problem| _ = self.record(problem));
        if self.identity.open > 0 {
            self.identity
                .tables
                .extend(inner.into_iter().chain(tables).map(|(name, rows)| (id, name, rows)));
        }
    }
}
