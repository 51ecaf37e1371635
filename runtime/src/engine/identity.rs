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
    /// What is known of the nodes under those elements.
    notes: BTreeMap<u32, Note>,
    /// The keys of elements that have ended, for a `keyref` further out.
    tables: Vec<Table>,
    ids: BTreeSet<String>,
    references: Vec<Reference>,
    /// The last element on which a wildcard admitted an ID attribute.
    pub last_with_id: Option<u32>,
}

/// The rows of one `key` or `unique` constraint under one element.
struct Table {
    owner: u32,
    name: &'static str,
    rows: HashSet<Row>,
}

/// An `IDREF`, which is checked when the message ends.
struct Reference {
    node: u32,
    name: String,
}

/// An element that a selector found, with the values of its fields.
struct Selected {
    node: u32,
    row: Row,
}

/// Where a field's value comes from.
#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Node(u32),
    /// The default of an attribute that `owner` lacks.
    Default {
        owner: u32,
        index: usize,
    },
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

/// The name test of an XPath step, where `*` matches anything.
#[derive(Clone, Copy)]
struct NameTest<'a> {
    uri: &'a str,
    name: &'a str,
}

impl NameTest<'_> {
    fn matches(self, uri: &str, name: &str) -> bool {
        (self.uri == "*" || self.uri == uri) && (self.name == "*" || self.name == name)
    }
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
            .filter(|node| NameTest { uri, name }.matches(node.uri(), node.name()))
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

    /// Notes a node's value for the identity constraints around it.
    pub(super) fn remember(&mut self, id: u32, simple: &Simple) {
        let key = self.comparable(simple, self.document().node(id).value());
        self.identity.note(id).value = Some(key);
    }

    /// A text that is equal for equal values. Values of different primitives are never equal.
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
                self.identity.references.push(Reference { node: id, name: text.to_owned() })
            }
            Variety::Atomic(Primitive::Id) => {
                if !self.identity.ids.insert(text.to_owned()) {
                    self.report(id, |engine| {
                        Problem::new(
                            &rules::IDENTITY,
                            format!("the ID {} is used twice", engine.shown(id, text)),
                        )
                    });
                }
            }
            Variety::Atomic(Primitive::QName) => {
                let prefix = split_qname(text).map_or("", |(prefix, _)| prefix);
                if prefix != "xml" && self.tape.resolve(self.source, self.scope, prefix).is_none() {
                    self.mark(id, flag::INVALID);
                    self.report(id, |engine| {
                        Problem::new(
                            &rules::VALUE_SYNTAX,
                            format!("the prefix of {} is not declared", engine.shown(id, text)),
                        )
                    });
                } else if !simple.values.is_empty()
                    && !simple.values.contains(&&*self.expanded(text))
                {
                    self.mark(id, flag::INVALID);
                    self.report(id, |engine| {
                        simple.explain(Flaw::Enumeration, text, engine.has(id, flag::SECRET))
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
        for Reference { node: id, name } in std::mem::take(&mut self.identity.references) {
            if !self.identity.ids.contains(&name) {
                self.report(id, |engine| {
                    Problem::new(
                        &rules::IDENTITY,
                        format!("no element has the ID {}", engine.shown(id, &name)),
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
                        values.insert(Origin::Node(owner.id), value(owner));
                    }
                    continue;
                };
                let test = NameTest { uri, name };
                let present =
                    owner.attributes().filter(|node| test.matches(node.uri(), node.name()));
                values.extend(present.map(|node| (Origin::Node(node.id), value(node))));
                let note = self.identity.notes.get(&owner.id);
                let defaults = note.map_or(&[][..], |note| &note.defaults).iter().enumerate();
                for (index, absent) in
                    defaults.filter(|(_, absent)| test.matches(absent.namespace.uri, absent.name))
                {
                    values.insert(
                        Origin::Default { owner: owner.id, index },
                        absent.default.map(|text| self.comparable(absent.ty.simple(), text)),
                    );
                }
            }
        }
        values.into_values().collect()
    }

    /// Each selected element that has all its fields, with their values.
    fn rows(&self, scope: Node<'_>, key: &Key, problems: &mut Vec<Problem>) -> Vec<Selected> {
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
            let has_unusable_field =
                fields.iter().any(|values| values.len() > 1 || values.contains(&None));
            if has_unusable_field || (key.kind == KeyKind::Key && !is_complete) {
                let summary = format!(
                    "{} needs exactly one value for each field of `{}`",
                    self.tag(id),
                    key.name
                );
                problems.push(Problem::new(&rules::IDENTITY, summary).on(id));
            } else if is_complete {
                rows.push(Selected {
                    node: id,
                    row: fields.into_iter().flatten().flatten().collect(),
                });
            }
        }
        rows
    }

    /// Checks the identity constraints of an element that has ended.
    pub(super) fn check_keys(&mut self, id: u32, element: &Element) {
        self.identity.open -= usize::from(!element.keys.is_empty());
        let mut inner = HashMap::<&'static str, HashSet<Row>>::new();
        while let Some(table) = self.identity.tables.pop_if(|table| table.owner > id) {
            inner.entry(table.name).or_default().extend(table.rows);
        }
        let document = self.document();
        let mut problems = Vec::new();
        let mut tables = HashMap::<&str, HashSet<Row>>::new();
        // References come last, since they need the tables of the keys.
        let is_reference = |key: &&Key| matches!(key.kind, KeyKind::Refers(_));
        let keys = element.keys.iter().filter(|key| !is_reference(key));
        for key in keys.chain(element.keys.iter().filter(is_reference)) {
            for Selected { node, row } in self.rows(document.node(id), key, &mut problems) {
                let summary = match key.kind {
                    KeyKind::Refers(target) => {
                        let mut targets = tables.get(target).into_iter().chain(inner.get(target));
                        if targets.any(|rows| rows.contains(&row)) {
                            continue;
                        }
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
            let all = inner.into_iter().chain(tables);
            self.identity.tables.extend(all.map(|(name, rows)| Table { owner: id, name, rows }));
        }
    }
}
