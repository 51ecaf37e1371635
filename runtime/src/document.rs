//! A message as a flat list of nodes that point into its text. Reading and writing both produce
//! one; binding, prose rules and diagnostics work on it.

use crate::lexical::same_bytes;
use crate::tables::{Element, Namespace, Schema, Type};
use std::{cell::RefCell, collections::BTreeMap, sync::Arc};

/// No node, binding or slot.
pub(crate) const NONE: u32 = u32::MAX;
pub(crate) const NO_SLOT: u16 = u16::MAX;
/// The slot of an attribute that a wildcard admits.
pub(crate) const WILD_SLOT: u16 = u16::MAX - 1;
/// The slot of an `xsi` attribute that only speaks to the validator.
pub(crate) const HINT_SLOT: u16 = u16::MAX - 2;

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
#[derive(Default)]
pub struct Tape {
    pub(crate) nodes: Vec<Entry>,
    /// The first is "no namespace".
    pub(crate) bindings: Vec<Binding>,
    pub(crate) arena: String,
    /// The types that `xsi:type` named, by ascending node.
    pub(crate) retyped: Vec<(u32, &'static Type)>,
    /// One copy of each namespace name for all raw elements, however long it is.
    pub(crate) shared: RefCell<BTreeMap<u32, Arc<str>>>,
}

impl Tape {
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
        let home = if span.start & IN_ARENA == 0 { source } else { &self.arena };
        home.get(start..start + span.len as usize).unwrap_or_default()
    }

    /// The innermost declaration of `prefix`, looking outwards from the declaration `scope`.
    pub(crate) fn resolve(&self, source: &str, scope: u32, prefix: &str) -> Option<u32> {
        self.resolve_bytes(source, scope, prefix.as_bytes())
    }

    #[inline(always)]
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
}

impl<'a> Document<'a> {
    /// Joins a tape to its text.
    pub fn new(source: &'a str, tape: &'a Tape) -> Self {
        Self { source, tape }
    }

    /// The root element, if reading came so far.
    pub fn root(&'a self) -> Option<Node<'a>> {
        (!self.tape.nodes.is_empty()).then(|| self.node(0))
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

    pub(crate) fn shared_uri(&self, binding: u32) -> Arc<str> {
        let uri = || self.text(self.tape.bindings[binding as usize].uri).into();
        self.tape.shared.borrow_mut().entry(binding).or_insert_with(uri).clone()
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

/// An element, an attribute or a run of text.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(crate) document: &'a Document<'a>,
    pub(crate) entry: &'a Entry,
    pub(crate) id: u32,
}

impl<'a> Node<'a> {
    /// The local name.
    #[inline]
    pub fn name(self) -> &'a str {
        let start = self.entry.at as usize + usize::from(self.entry.name.0);
        self.document.source.get(start..start + usize::from(self.entry.name.1)).unwrap_or_default()
    }

    /// The local name as bytes, which is quicker to get.
    #[inline]
    pub fn name_bytes(self) -> &'a [u8] {
        let start = self.entry.at as usize + usize::from(self.entry.name.0);
        self.document
            .source
            .as_bytes()
            .get(start..start + usize::from(self.entry.name.1))
            .unwrap_or_default()
    }

    #[inline]
    fn binding(self) -> &'a Binding {
        &self.document.tape.bindings[self.entry.binding as usize]
    }

    /// The prefix that it was written with.
    pub fn prefix(self) -> &'a str {
        self.document.text(self.binding().prefix)
    }

    /// The namespace name; empty for none.
    #[inline]
    pub fn uri(self) -> &'a str {
        self.document.text(self.binding().uri)
    }

    /// The namespace, if a schema for it is loaded.
    #[inline]
    pub fn namespace(self) -> Option<&'static Namespace> {
        self.binding().schema.map(|schema| schema.namespace)
    }

    /// The standard mapping that its namespace is or replaces; else empty.
    #[inline]
    pub fn mapping(self) -> &'static str {
        self.namespace().map_or("", |namespace| namespace.mapping)
    }

    /// The global element of its name, if one is declared.
    pub fn global(self) -> Option<&'static Element> {
        self.binding().schema?.element(self.name())
    }

    /// The name with its customary prefix, or with its own where no schema gives one.
    pub fn qualified_name(self) -> String {
        match (self.namespace(), self.prefix()) {
            (Some(namespace), _) => namespace.qualify(self.name()),
            (None, "") => self.name().to_owned(),
            (None, prefix) => format!("{prefix}:{}", self.name()),
        }
    }

    /// The value of an attribute or of an element of simple content, after the white-space rule.
    #[inline]
    pub fn value(self) -> &'a str {
        self.document.text(self.entry.text)
    }

    /// The value and the text directly inside it.
    pub fn text(self) -> String {
        std::iter::once(self)
            .chain(self.inside().filter(|node| node.entry.kind == Kind::Text))
            .map(Node::value)
            .collect()
    }

    /// Whether a declaration applied to it, and its value passed.
    #[inline]
    pub fn is_valid(self) -> bool {
        !self.has(flag::INVALID | flag::UNCHECKED)
    }

    #[inline]
    pub(crate) fn has(self, flags: u8) -> bool {
        self.entry.flags & flags != 0
    }

    /// Its attributes, then its content.
    #[inline]
    pub(crate) fn inside(self) -> impl Iterator<Item = Node<'a>> {
        let mut next = self.id + 1;
        std::iter::from_fn(move || {
            let node = (next < self.entry.end).then(|| self.document.node(next))?;
            next = node.entry.end;
            Some(node)
        })
    }

    /// Its child elements.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.inside().filter(|node| node.entry.kind == Kind::Element)
    }

    /// Its first child element of this local name.
    pub fn child(self, name: &str) -> Option<Node<'a>> {
        self.children().find(|child| same_bytes(child.name_bytes(), name.as_bytes()))
    }

    /// Its attributes.
    #[inline]
    pub fn attributes(self) -> impl Iterator<Item = Node<'a>> {
        self.inside().take_while(|node| node.entry.kind == Kind::Attribute)
    }

    /// Its attribute of this name, in no namespace.
    #[inline]
    pub fn attribute(self, name: &str) -> Option<Node<'a>> {
        self.attributes().find(|attribute| {
            attribute.entry.name.0 == 0 && same_bytes(attribute.name_bytes(), name.as_bytes())
        })
    }

    /// The type that its `xsi:type` names.
    pub(crate) fn retyped(self) -> Option<&'static Type> {
        let retyped = &self.document.tape.retyped;
        retyped.binary_search_by_key(&self.id, |(id, _)| *id).ok().map(|index| retyped[index].1)
    }

    /// The namespace that `prefix` stands for here.
    pub fn resolve(self, prefix: &str) -> Option<&'a str> {
        self.binding_of(prefix)
            .map(|binding| self.document.text(self.document.tape.bindings[binding as usize].uri))
    }

    /// Where it starts in the source.
    pub fn offset(self) -> usize {
        self.entry.at as usize
    }

    pub(crate) fn binding_of(self, prefix: &str) -> Option<u32> {
        let tape = self.document.tape;
        let mut scope =
            tape.bindings.partition_point(|binding| binding.owner <= self.id).checked_sub(1)?
                as u32;
        while tape.nodes.get(tape.bindings.get(scope as usize)?.owner as usize)?.end <= self.id {
            scope = tape.bindings[scope as usize].outer;
        }
        tape.resolve(self.document.source, scope, prefix)
    }
}
