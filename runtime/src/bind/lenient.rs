//! Binding that takes what it can from an invalid document, and accounts for every other node.

use super::{Bind, Cursor, unrepresentable};
use crate::document::{Document, Entry, HINT_SLOT, Kind, NO_SLOT, Node, Span, flag};
use crate::report::{Diagnostic, Problems, secrets::MASK};
use crate::tables::Element;
use crate::values::RawElement;
use serde::{Deserialize, Serialize};
use std::{cell::Cell, collections::BTreeMap, fmt};

/// How much of a node has gone into the value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    None,
    Itself,
    Whole,
}

pub(super) struct Ledger(Vec<Cell<Use>>);

static PHANTOM: Entry = Entry {
    at: 0,
    end: 0,
    text: Span::EMPTY,
    binding: 0,
    name: (0, 0),
    slot: NO_SLOT,
    kind: Kind::Element,
    flags: 0,
};

impl Ledger {
    pub fn note(&self, node: Node<'_>, how: Use) {
        if !std::ptr::eq(node.entry, &PHANTOM) {
            self.0[node.id as usize].set(how);
        }
    }

    /// An empty element that stands in for a missing child of `parent`.
    pub fn phantom<'a>(&self, parent: Node<'a>) -> Node<'a> {
        Node { entry: &PHANTOM, ..parent }
    }

    /// The outermost nodes that have not gone into the value.
    fn leftovers<'a>(&self, document: &'a Document<'a>) -> BTreeMap<u32, Node<'a>> {
        let (mut found, mut id) = (BTreeMap::new(), 0);
        while let Some(how) = self.0.get(id as usize).map(Cell::get) {
            let node = document.node(id);
            let is_hint = node.entry.kind == Kind::Attribute
                && node.entry.slot == HINT_SLOT
                && !node.has(flag::INVALID);
            found.extend((how == Use::None && !is_hint).then_some((id, node)));
            id = if how == Use::Itself { id + 1 } else { node.entry.end };
        }
        found
    }
}

/// One way in which a message departs from its schemas. It dereferences to its [`Diagnostic`].
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deviation {
    #[serde(flatten)]
    diagnostic: Diagnostic,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    secret: bool,
}

impl Deviation {
    /// What had no place in the value: an attribute's value, stray text, or an element as XML.
    ///
    /// It is whole, so it may hold a secret. `Debug` and `Display` never show that.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    #[doc(hidden)]
    pub fn redact(&mut self) {
        if self.secret {
            self.text = Some(MASK.to_owned());
        }
    }

    #[doc(hidden)]
    pub fn diagnostic_mut(&mut self) -> &mut Diagnostic {
        &mut self.diagnostic
    }
}

impl std::ops::Deref for Deviation {
    type Target = Diagnostic;

    fn deref(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl fmt::Debug for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if self.secret { Some(MASK) } else { self.text() };
        f.debug_struct("Deviation")
            .field("diagnostic", &self.diagnostic)
            .field("text", &text)
            .finish()
    }
}

/// What lenient binding gives.
pub struct Salvage<T> {
    /// The value, or the root element if it cannot be typed.
    pub value: Result<T, RawElement>,
    /// The deviations, in the order of the text.
    pub deviations: Vec<Deviation>,
}

/// Binds the root of a well-formed document that was read as `element`.
pub fn salvage<T: Bind>(
    document: &Document<'_>,
    element: &'static Element,
    problems: Problems,
) -> Salvage<T> {
    let ledger = Ledger(vec![Cell::new(Use::None); document.tape.nodes.len()]);
    let root = document.node(0);
    let mut cursor = Cursor::root(root, Some(&ledger));
    let value = if root.has(flag::UNCHECKED) { None } else { cursor.bind(element).ok() };
    let is_raw = value.is_none();
    let value = value.ok_or_else(|| cursor.raw());
    Salvage { value, deviations: account(document, &ledger, problems, is_raw) }
}

fn account(
    document: &Document<'_>,
    ledger: &Ledger,
    mut problems: Problems,
    is_raw: bool,
) -> Vec<Deviation> {
    let mut leftovers = ledger.leftovers(document);
    let mut unexplained = leftovers.clone();
    // The note on the limit stands at a node without saying anything about it.
    problems
        .list
        .iter()
        .filter(|problem| problem.rule() != "limit")
        .for_each(|problem| _ = unexplained.remove(&problem.node));
    // These pass the limit on diagnostics: they are all that is left of their nodes.
    problems.list.extend(unexplained.into_values().map(unrepresentable));
    problems
        .list
        .extend((is_raw && problems.is_empty()).then(|| unrepresentable(document.node(0))));
    let deviation = |(id, diagnostic): (u32, Diagnostic)| {
        let node = (diagnostic.rule() != "limit").then(|| leftovers.remove(&id)).flatten();
        let text = node.map(|node| {
            if node.entry.kind == Kind::Element {
                RawElement::capture(node).to_xml()
            } else {
                node.value().to_owned()
            }
        });
        let secret = node.is_some_and(|node| {
            (node.id..node.entry.end).any(|id| document.node(id).has(flag::SECRET))
        });
        Deviation { diagnostic, text, secret }
    };
    problems.locate_each(document).into_iter().map(deviation).collect()
}
