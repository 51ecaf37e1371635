//! A message as a flat list of nodes that point into its text. Reading and writing both produce
//! one; binding, prose rules and diagnostics work on it.

use crate::lexical::runs::same_bytes;
pub(crate) use crate::problem::NONE;
use crate::secrets::Names;
use crate::tables::{Schema, Schemas, Type};
use std::{collections::BTreeSet, ops::Range, sync::Arc};

mod node;
mod profile;
mod shared;
mod waiver;

pub use node::Node;
pub(crate) use shared::{LazyShared, Shared};
pub(crate) use waiver::PathStep;
#[doc(hidden)]
pub use {profile::Move, profile::Profile, waiver::Waiver};

/// The slot of a node that matched nothing in its parent's type.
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

/// The bit of [`Span::start`] that says that the text is in the arena.
const IN_ARENA: u32 = 1 << 31;

impl Span {
    /// The offsets in the source. The span must not be in the arena.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    pub const EMPTY: Self = Self { start: 0, len: 0 };

    #[inline]
    pub fn source(start: usize, len: usize) -> Self {
        Self { start: start as u32, len: len as u32 }
    }

    /// The span after its document is appended to another, whose source and arena have these lengths.
    #[inline]
    pub fn shifted(self, source: u32, arena: u32) -> Self {
        let shift = if self.start & IN_ARENA == 0 { source } else { arena };
        Self { start: self.start + shift, ..self }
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
    /// A schema error was found in the node's value.
    pub const INVALID: u8 = 2;
    pub const DATE_TIME: u8 = 4;
    /// Its children may not be in the order of its content model.
    pub const DISORDERED: u8 = 8;
    pub const NIL: u8 = 16;
    /// It has an entry in `Tape::retyped`.
    pub const RETYPED: u8 = 32;
    /// No declaration applied to it.
    pub const UNCHECKED: u8 = 64;
    /// It is the root, or a declared element in a wildcard.
    pub const TOP_LEVEL: u8 = 128;
}

/// The lengths of the two parts of a name, in bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NameLengths {
    /// The prefix with its colon; 0 if there is no prefix.
    pub prefix: u16,
    pub local: u16,
}

impl NameLengths {
    pub const NONE: Self = Self { prefix: 0, local: 0 };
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
    /// The declaration of its namespace, as an index into `Tape::bindings`.
    pub binding: u32,
    pub name: NameLengths,
    /// The particle or attribute of the parent's type that it matched.
    pub slot: u16,
    pub kind: Kind,
    pub flags: u8,
}

impl Entry {
    /// Where the name is in the source, prefix included.
    #[inline]
    pub fn written_name(&self) -> Range<usize> {
        let start = self.at as usize;
        start..start + usize::from(self.name.prefix) + usize::from(self.name.local)
    }

    /// Where the local name is in the source.
    #[inline]
    pub fn local_name(&self) -> Range<usize> {
        let start = self.at as usize + usize::from(self.name.prefix);
        start..start + usize::from(self.name.local)
    }

    /// The node `id` for a run of text.
    pub fn run(id: u32, at: u32, text: Span, flags: u8) -> Self {
        Self {
            at,
            end: id + 1,
            text,
            binding: 0,
            name: NameLengths::NONE,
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
    /// The element that has the declaration.
    pub owner: u32,
    /// The innermost declaration that was in force before this one.
    pub outer: u32,
}

/// An element whose `xsi:type` changed its type.
#[derive(Clone, Copy)]
pub(crate) struct Retyped {
    pub node: u32,
    pub ty: &'static Type,
}

/// The nodes of a message.
#[derive(Clone, Default)]
pub struct Tape {
    pub(crate) nodes: Vec<Entry>,
    /// The first is "no namespace".
    pub(crate) bindings: Vec<Binding>,
    /// Text that differs from the source, such as a value with its references resolved.
    pub(crate) arena: String,
    /// The types that `xsi:type` named, by ascending node.
    pub(crate) retyped: Vec<Retyped>,
    /// The names that are secret where no declaration applies. They are only gathered once there
    /// is such a place, or a finding.
    pub(crate) secrets: Option<Vec<&'static str>>,
    /// Whether the message is valid, and no dialect has changed its slots.
    pub(crate) is_sound: bool,
    /// Whether a dialect's nodes were made ready for the standard types.
    pub(crate) is_adapted: bool,
    /// Whether that changed a namespace.
    pub(crate) is_moved: bool,
    /// The payloads that are valid where they came from, but would not fit their types.
    pub(crate) kept_raw: BTreeSet<u32>,
    pub(crate) profile: Option<Arc<Profile>>,
    /// Whether a waiver of the profile was needed.
    pub(crate) is_waived: bool,
}

impl Tape {
    /// Gathers the names of secrets, unless that was done before.
    #[doc(hidden)]
    pub fn learn_secrets(&mut self, schemas: Schemas<'_>, profile: Option<&Profile>) {
        self.secrets.get_or_insert_with(|| {
            let listed = profile.map(|profile| profile.secrets.clone()).unwrap_or_default();
            [schemas.secrets(), listed].concat()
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
        source.get(entry.local_name()).unwrap_or_default()
    }

    /// The innermost declaration of `prefix`, looking outwards from the declaration `scope`.
    pub(crate) fn resolve(&self, source: &str, scope: u32, prefix: &str) -> Option<u32> {
        self.resolve_bytes(source, scope, prefix.as_bytes())
    }

    #[inline]
    pub(crate) fn resolve_bytes(&self, source: &str, mut scope: u32, prefix: &[u8]) -> Option<u32> {
        while let Some(binding) = self.bindings.get(scope as usize) {
            let declared = source.as_bytes().get(binding.prefix.range());
            if declared.is_some_and(|declared| same_bytes(declared, prefix)) {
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
    /// During binding, the shared copy that raw elements point into.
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
        self.nodes().filter(|node| may_be_secret(node.entry) && node.is_secret())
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

    /// A namespace name as the text has it, even where a dialect's was replaced by the standard's.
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
        self.tape.nodes.iter().any(may_be_secret)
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

/// Whether it is marked as secret, or is unchecked and so may have a secret's name.
#[inline]
fn may_be_secret(entry: &Entry) -> bool {
    entry.flags & (flag::SECRET | flag::UNCHECKED) != 0
}
