//! Binding that takes what it can from an invalid document, and accounts for every other node.

use super::Deviation;
use crate::Limits;
use crate::document::{
    Document, Entry, HINT_SLOT, Kind, LazyShared, NO_SLOT, NameLengths, Node, Span, flag,
};
use crate::problem::{Problem, Problems, rules};
use crate::report::Located;
use crate::secrets::mask_echo;
use crate::values::RawElement;
use std::cell::Cell;
use std::collections::HashSet;

/// How much of a node has gone into the value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    None,
    /// The node, while its attributes and children are noted one by one.
    Itself,
    /// The node, but with another value than its text.
    Mended,
    /// The node and all that is in it, as raw content.
    Whole,
}

#[derive(Clone)]
struct NodeUsage {
    how: Cell<Use>,
    /// Whether a missing child was taken for empty.
    lacks_child: Cell<bool>,
}

/// The nodes that the value does not show as they are.
#[derive(Default)]
struct Leftovers {
    /// The outermost nodes that were left out or mended, ascending.
    unused: Vec<u32>,
    /// The elements that lack a child.
    lacking: Vec<u32>,
}

/// Which nodes of a document went into its value.
pub(super) struct Usage {
    nodes: Vec<NodeUsage>,
    /// How many deviations, and how many missing elements, the message may have.
    budget: usize,
    stand_ins: Cell<usize>,
    /// The elements that must not be typed.
    spoiled: HashSet<u32>,
}

/// The parts of a document that have no place in its value.
pub struct Losses<'a> {
    /// The element that was bound.
    pub root: Node<'a>,
    /// The outermost nodes that were left out, ascending.
    lost: Vec<u32>,
}

impl<'a> Losses<'a> {
    /// The lost nodes inside `node`, and `node` itself if it was lost.
    pub fn within(&self, node: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        let first = self.lost.partition_point(|lost| *lost < node.id);
        let end = self.lost.partition_point(|lost| *lost < node.entry.end);
        self.lost[first..end].iter().map(move |id| node.document.node(*id))
    }
}

static STAND_IN: Entry = Entry {
    at: 0,
    end: 0,
    text: Span::EMPTY,
    binding: 0,
    name: NameLengths::NONE,
    slot: NO_SLOT,
    kind: Kind::Element,
    flags: 0,
};

pub(super) fn is_stand_in(node: Node<'_>) -> bool {
    std::ptr::eq(node.entry, &STAND_IN)
}

pub(super) fn unrepresentable(node: Node<'_>) -> Problem {
    let problem =
        Problem::new(&rules::UNREPRESENTABLE, "this has no place in the generated types").at(node);
    if node.retyped().is_some() {
        problem.operator_help("list its declared type under `polymorphic` in the binding file")
    } else {
        problem
    }
}

impl Usage {
    /// A deviation takes a few hundred bytes, so their number has to stay in proportion.
    pub fn new(document: &Document<'_>, limits: &Limits, spoiled: &[Node<'_>]) -> Self {
        let budget =
            limits.diagnostics.saturating_mul(50).max(5000).max(document.source.len() / 64);
        let unused = NodeUsage { how: Cell::new(Use::None), lacks_child: Cell::new(false) };
        Self {
            nodes: vec![unused; document.tape.nodes.len()],
            budget,
            stand_ins: Cell::new(0),
            spoiled: spoiled.iter().map(|node| node.id).collect(),
        }
    }

    pub fn is_spoiled(&self, node: Node<'_>) -> bool {
        self.spoiled.contains(&node.id)
    }

    pub fn losses<'a>(&self, root: Node<'a>) -> Losses<'a> {
        let mut lost = self.leftovers(root).unused;
        lost.retain(|id| self.nodes[*id as usize].how.get() == Use::None);
        Losses { root, lost }
    }

    pub fn note(&self, node: Node<'_>, how: Use) {
        if !is_stand_in(node) {
            self.nodes[node.id as usize].how.set(how);
        }
    }

    /// An empty element that stands in for a missing child of `parent`.
    pub fn stand_in<'a>(&self, parent: Node<'a>) -> Option<Node<'a>> {
        self.nodes[parent.id as usize].lacks_child.set(true);
        (self.stand_ins.replace(self.stand_ins.get() + 1) < self.budget)
            .then_some(Node { entry: &STAND_IN, ..parent })
    }

    /// The leftovers under `root`. The search stops at one more unused node than the budget allows.
    fn leftovers(&self, root: Node<'_>) -> Leftovers {
        let mut leftovers = Leftovers::default();
        let mut id = root.id;
        while id < root.entry.end && leftovers.unused.len() <= self.budget {
            let node = root.document.node(id);
            let usage = &self.nodes[id as usize];
            let how = usage.how.get();
            let is_hint = node.entry.kind == Kind::Attribute
                && node.entry.slot == HINT_SLOT
                && !node.has(flag::INVALID);
            if matches!(how, Use::None | Use::Mended) && !is_hint {
                leftovers.unused.push(id);
            } else if how == Use::Itself && usage.lacks_child.get() {
                leftovers.lacking.push(id);
            }
            id = if matches!(how, Use::Itself | Use::Mended) { id + 1 } else { node.entry.end };
        }
        leftovers
    }

    /// The deviations: the `problems`, and whatever else the value does not show.
    pub fn account(
        &self,
        root: Node<'_>,
        shared: &LazyShared,
        mut problems: Problems,
        is_raw: bool,
    ) -> Result<Vec<Deviation>, Box<Problem>> {
        let document = root.document;
        let Leftovers { unused, lacking } = self.leftovers(root);
        if let Some(id) = unused.get(self.budget) {
            return Err(Box::new(
                Problem::limit(
                    "deviations",
                    "too many parts have no place in the types",
                    self.budget,
                )
                .on(*id),
            ));
        }
        // Neither the note on the limit nor damage that was read past is about its node as a whole.
        let is_about_node =
            |rule: &str| rule != rules::LIMIT.name() && rule != rules::XML_SYNTAX.name();
        let explained: HashSet<_> = problems
            .list
            .iter()
            .filter(|problem| is_about_node(problem.rule()))
            .map(|problem| problem.node)
            .collect();
        let unexplained = |ids: Vec<u32>| {
            ids.into_iter().filter(|id| !explained.contains(id)).map(|id| document.node(id))
        };
        if !problems.is_full() {
            // A misnamed child is the finding for the one that it was meant to be.
            let is_silent =
                |node: &Node<'_>| node.children().all(|child| !explained.contains(&child.id));
            let lacks = |node| {
                Problem::new(
                    &rules::MISSING_ELEMENT,
                    "a part that the types require is missing, and is taken for empty",
                )
                .at(node)
            };
            problems.list.extend(unexplained(lacking).filter(is_silent).map(lacks));
        }
        // These ignore the limit on diagnostics, since they are all that is left of their nodes.
        problems.list.extend(unexplained(unused.clone()).map(unrepresentable));
        if is_raw && problems.is_empty() {
            problems.list.push(unrepresentable(root));
        }
        let mut unused: HashSet<_> = unused.into_iter().collect();
        let deviation = |Located { node: id, diagnostic }| {
            let node =
                (is_about_node(diagnostic.rule()) && unused.remove(&id)).then(|| document.node(id));
            let text = node.map(|node| match node.entry.kind {
                Kind::Element => {
                    RawElement::at(shared.of(document), id).to_xml().as_str().to_owned()
                }
                _ => node.value().to_owned(),
            });
            let is_secret = |node: Node<'_>| {
                let names = document.tape.secret_names();
                node.is_secret() || mask_echo(node.value(), names) != node.value()
            };
            let secret = node
                .is_some_and(|node| (id..node.entry.end).any(|id| is_secret(document.node(id))));
            Deviation { diagnostic, text, secret }
        };
        Ok(problems.locate_each(document).into_iter().map(deviation).collect())
    }
}
