//! A message as a flat list of nodes that point into its text. Reading and writing both produce
//! one; binding, prose rules and diagnostics work on it.

use crate::lexical::runs::same_bytes;
pub(crate) use crate::problem::NONE;
use crate::secrets::Names;
use crate::tables::{Schema, Schemas, Type};
use std::{collections::BTreeSet, sync::Arc};

mod node;
mod profile;
mod shared;
mod waiver;

pub use node::Node;
pub(crate) use shared::{LazyShared, Shared};
pub(crate) use waiver::Step;
#[doc(hidden)]
pub use {profile::Move, profile::Profile, waiver::Waiver};

pub(crate) const NO_SLOT: u16 = u16::MAX;
/// The slot of an attribute that a wildcard admits.
pub(crate) const WILD_SLOT: u16 = u16::MAX - 1;
/// The slot of an `xsi` attribute that only speaks to the validator.
pub(crate) const HINT_SLOT: u16 = u16::MAX - 2;

/// The slot of an attribute that was written with its default value.
pub(crate) const DEFAULT_SLOT: u16 = u16::MAX - 3;

/// A stretch of the source, or of the arena for text that had to be rewritten.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Span {
    start: u32,
    pub len: u32,
}

const IN_ARENA: u32 = 1 << 31;

impl Span {
    /// Where it is in the source, which it must be in.
    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    pub const EMPTY: Self = Self { start: 0, len: 0 };

    #[inline]
    pub fn source(start: usize, len: usize) -> Self {
        Self { start: start as u32, len: len as u32 }
    }

    /// The same text, once its source and its arena have so many bytes before them.
    #[inline]
    pub fn shifted(self, source: u32, arena: u32) -> Self {
        Self { start: self.start + if self.start & IN_ARENA == 0 { source } else { arena }, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Element,
    Attribute,
    Text,
}

/// The bits of [`Entry::flags`].
pub(crate) mod flag {
    pub const SECRET: u8 = 1;
    /// A schema error was found in its own value.
    pub const INVALID: u8 = 2;
    pub const DATE_TIME: u8 = 4;
    /// Its children may not be in the order of its content model.
    pub const DISORDERED: u8 = 8;
    pub const NIL: u8 = 16;
    /// It has an entry in `Tape::retyped`.
    pub const RETYPED: u8 = 32;
    /// No declaration applied to it.
    pub const UNCHECKED: u8 = 64;
    /// It is the root, or a declared one in a wildcard.
    pub const TOP_LEVEL: u8 = 128;
}

/// One node. An element's attributes follow it, then its content.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    /// Where its name starts in the source, prefix included; for text, where the text does.
    pub at: u32,
    /// The first node after its descendants.
    pub end: u32,
    /// The value of an attribute, a text or an element of simple content.
    pub text: Span,
    pub binding: u32,
    /// The length of its prefix with the colon, and of its local name.
    pub name: (u16, u16),
    /// The particle or attribute of the parent's type that it matched.
    pub slot: u16,
    pub kind: Kind,
    pub flags: u8,
}

impl Entry {
    /// The node `id` for a run of text.
    pub fn run(id: u32, at: u32, text: Span, flags: u8) -> Self {
        Self {
            at,
            end: id + 1,
            text,
            binding: 0,
            name: (0, 0),
            slot: NO_SLOT,
            kind: Kind::Text,
            flags,
        }
    }
}

/// A namespace declaration.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub prefix: Span,
    pub uri: Span,
    pub schema: Option<&'static Schema>,
    /// The element that has it, and the declaration in force before it.
    pub owner: u32,
    pub outer: u32,
}

/// The nodes of a message.
#[derive(Clone, Default)]
pub struct Tape {
    pub(crate) nodes: Vec<Entry>,
    /// The first is "no namespace".
    pub(crate) bindings: Vec<Binding>,
    pub(crate) arena: String,
    /// The types that `xsi:type` named, by ascending node.
    pub(crate) retyped: Vec<(u32, &'static Type)>,
    /// The names that are secret where no declaration applies. They are only gathered once there
    /// is such a place, or a finding.
    pub(crate) secrets: Option<Vec<&'static str>>,
    /// Whether it is valid, and each slot is that of the schema that it was read by.
    pub(crate) is_sound: bool,
    /// Whether a dialect's nodes were made ready for the standard types, and namespaces changed.
    pub(crate) is_adapted: bool,
    pub(crate) is_moved: bool,
    /// The payloads that are valid where they came from, but would not fit their types.
    pub(crate) kept_raw: BTreeSet<u32>,
    pub(crate) profile: Option<Arc<Profile>>,
    /// Whether one of its waivers was needed.
    pub(crate) is_waived: bool,
}

impl Tape {
    /// Gathers the names of secrets, unless it has them.
    #[doc(hidden)]
    pub fn learn_secrets(&mut self, schemas: Schemas<'_>, profile: Option<&Profile>) {
        self.secrets.get_or_insert_with(|| {
            [schemas.secrets(), profile.map(|own| own.secrets.clone()).unwrap_or_default()].concat()
        });
    }

    pub(crate) fn secret_names(&self) -> Names<'_> {
        Names::listing(self.secrets.as_deref().unwrap_or_default())
    }

    /// Copies text to the arena.
    pub(crate) fn keep(&mut self, text: &str) -> Span {
        self.arena.push_str(text);
        Span { start: (self.arena.len() - text.len()) as u32 | IN_ARENA, len: text.len() as u32 }
    }

    /// `span` with `more` after it.
    pub(crate) fn extend(&mut self, source: &str, span: Span, more: &str) -> Span {
        let at_tail = span.start & IN_ARENA != 0
            && (span.start & !IN_ARENA) + span.len == self.arena.len() as u32;
        let span =
            if at_tail { span } else { self.keep(self.text(source, span).to_owned().as_str()) };
        self.arena.push_str(more);
        Span { start: span.start, len: span.len + more.len() as u32 }
    }

    #[inline]
    pub(crate) fn text<'a>(&'a self, source: &'a str, span: Span) -> &'a str {
        let start = (span.start & !IN_ARENA) as usize;
        let text = if span.start & IN_ARENA == 0 { source } else { &self.arena };
        text.get(start..start + span.len as usize).unwrap_or_default()
    }

    /// As [`text`](Self::text), and quicker.
    #[inline]
    pub(crate) fn bytes<'a>(&'a self, source: &'a str, span: Span) -> &'a [u8] {
        let start = (span.start & !IN_ARENA) as usize;
        let text = if span.start & IN_ARENA == 0 { source } else { &self.arena };
        text.as_bytes().get(start..start + span.len as usize).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn name<'a>(&self, source: &'a str, entry: &Entry) -> &'a str {
        let start = entry.at as usize + usize::from(entry.name.0);
        source.get(start..start + usize::from(entry.name.1)).unwrap_or_default()
    }

    /// The innermost declaration of `prefix`, looking outwards from the declaration `scope`.
    pub(crate) fn resolve(&self, source: &str, scope: u32, prefix: &str) -> Option<u32> {
        self.resolve_bytes(source, scope, prefix.as_bytes())
    }

    #[inline]
    pub(crate) fn resolve_bytes(&self, source: &str, mut scope: u32, prefix: &[u8]) -> Option<u32> {
        while let Some(binding) = self.bindings.get(scope as usize) {
            if source
                .as_bytes()
                .get(binding.prefix.range())
                .is_some_and(|own| same_bytes(own, prefix))
            {
                return Some(scope);
            }
            scope = binding.outer;
        }
        None
    }
}

/// A tape with the text that it points into.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub(crate) source: &'a str,
    pub(crate) tape: &'a Tape,
    /// While it is bound: where its raw elements point.
    pub(crate) shared: Option<&'a LazyShared>,
}

impl<'a> Document<'a> {
    /// Joins a tape to its text.
    #[inline]
    pub fn new(source: &'a str, tape: &'a Tape) -> Self {
        Self { source, tape, shared: None }
    }

    /// The root element, if reading came so far.
    pub fn root(&'a self) -> Option<Node<'a>> {
        (!self.tape.nodes.is_empty()).then(|| self.node(0))
    }

    /// The text that it was read from.
    pub fn source(&self) -> &'a str {
        self.source
    }

    /// The nodes whose values are secret.
    pub fn secrets(&'a self) -> impl Iterator<Item = Node<'a>> {
        self.nodes().filter(|node| node.is_secret())
    }

    /// Every element and attribute whose type is `dateTime` and whose value is one.
    pub fn date_times(&'a self) -> impl Iterator<Item = Node<'a>> {
        self.nodes()
            .filter(|node| node.entry.flags & (flag::DATE_TIME | flag::INVALID) == flag::DATE_TIME)
    }

    /// The prefixes that are declared for a namespace anywhere.
    pub fn prefixes_of(&self, uri: &str) -> impl Iterator<Item = &'a str> {
        self.tape
            .bindings
            .iter()
            .filter(move |binding| self.text(binding.uri) == uri)
            .map(|binding| self.text(binding.prefix))
    }

    /// A namespace name as the text has it, even where a dialect's gave way to the standard one.
    pub(crate) fn written_uri(&self, binding: &Binding) -> &'a str {
        binding.schema.map_or(self.text(binding.uri), |schema| schema.namespace.uri)
    }

    /// Each node's parent.
    pub(crate) fn parents(&'a self) -> Vec<u32> {
        let mut parents = vec![NONE; self.tape.nodes.len()];
        for parent in self.nodes() {
            parent.inside().for_each(|node| parents[node.id as usize] = parent.id);
        }
        parents
    }

    /// Whether a node is declared secret, or has no declaration and may be secret by its name.
    pub fn may_have_secrets(&self) -> bool {
        self.tape.nodes.iter().any(|entry| entry.flags & (flag::SECRET | flag::UNCHECKED) != 0)
    }

    pub(crate) fn nodes(&'a self) -> impl Iterator<Item = Node<'a>> {
        self.tape.nodes.iter().zip(0..).map(|(entry, id)| Node { document: self, entry, id })
    }

    #[inline]
    pub(crate) fn node(&'a self, id: u32) -> Node<'a> {
        Node { document: self, entry: &self.tape.nodes[id as usize], id }
    }

    #[inline]
    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.tape.text(self.source, span)
    }
}
