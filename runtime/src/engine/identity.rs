//! Values that refer beyond themselves: IDs, prefixes, and `unique`, `key` and `keyref`.

use super::Engine;
use crate::document::{Kind, Node, flag};
use crate::lexical::{Primitive, split_qname};
use crate::report::{Problem, quote, rules};
use crate::tables::{Attribute, Element, Key, KeyKind, Paths, Simple, Step, Variety};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Identity {
    /// How many open elements have identity constraints.
    pub open: usize,
    /// Under those, each node's comparable value, and the absent attributes that have a default.
    values: BTreeMap<u32, String>,
    pub defaults: BTreeMap<u32, Vec<&'static Attribute>>,
    ids: BTreeSet<String>,
    references: Vec<(u32, String)>,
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
    pub(super) fn remember(&mut self, id: u32, simple: &Simple) {
        let key = simple.key(self.document().node(id).value()).into_owned();
        self.identity.values.insert(id, key);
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
                }
            }
            Variety::Atomic(_) => {}
        }
    }

    fn shown(&self, id: u32, text: &str) -> String {
        quote(if self.has(id, flag::SECRET) { crate::report::secrets::MASK } else { text })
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

    /// The values that a field selects from `node`; `None` for an element that has no value.
    fn field(&self, node: Node<'_>, paths: Paths) -> Vec<Option<String>> {
        let value = |node: Node<'_>| {
            let unchecked =
                || node.has(flag::UNCHECKED | flag::INVALID | flag::NIL).then(|| node.text());
            self.identity.values.get(&node.id).cloned().or_else(unchecked)
        };
        let mut values = Vec::new();
        for steps in paths {
            for owner in walk(node, steps) {
                let Some(Step::Attribute(uri, name)) = steps.last() else {
                    values.extend((!owner.has(flag::NIL)).then(|| value(owner)));
                    continue;
                };
                values.extend(
                    owner
                        .attributes()
                        .filter(|node| matches(node.uri(), node.name(), (uri, name)))
                        .map(value),
                );
                let defaults = self.identity.defaults.get(&owner.id).into_iter().flatten();
                let defaults = defaults.filter(|attribute| {
                    matches(attribute.namespace.uri, attribute.name, (uri, name))
                });
                values.extend(defaults.map(|attribute| {
                    attribute.default.map(|text| attribute.ty.simple().key(text).into_owned())
                }));
            }
        }
        values
    }

    /// Each selected element that has all its fields, with their values.
    fn rows(
        &self,
        scope: Node<'_>,
        key: &Key,
        problems: &mut Vec<Problem>,
    ) -> Vec<(u32, Vec<String>)> {
        let selected: BTreeMap<_, _> = key
            .selector
            .iter()
            .flat_map(|steps| walk(scope, steps))
            .map(|node| (node.id, node))
            .collect();
        let mut rows = Vec::new();
        for (id, node) in selected {
            let fields: Vec<_> = key.fields.iter().map(|paths| self.field(node, paths)).collect();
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
        let document = self.document();
        let (mut problems, mut tables) =
            (Vec::new(), BTreeMap::<&str, BTreeSet<Vec<String>>>::new());
        let (references, keys): (Vec<&Key>, Vec<&Key>) =
            element.keys.iter().partition(|key| matches!(key.kind, KeyKind::Refers(_)));
        for key in keys.into_iter().chain(references) {
            for (node, row) in self.rows(document.node(id), key, &mut problems) {
                let summary = match key.kind {
                    KeyKind::Refers(target)
                        if tables.get(target).is_some_and(|table| table.contains(&row)) =>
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
        problems.into_iter().for_each(|problem| self.problems.push(problem));
    }
}
