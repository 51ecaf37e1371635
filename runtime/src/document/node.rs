//! One node of a document, and how to get from it to other nodes.

use super::{Binding, Document, Entry, Kind, flag};
use crate::lexical::runs::same_bytes;
use crate::problem::{Problem, quote, safe_start};
use crate::secrets::mask_echo;
use crate::tables::{Element, Namespace, Part, Term, Type};
use std::borrow::Cow;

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
        self.document.tape.name(self.document.source, self.entry)
    }

    /// The name as it is written.
    pub(crate) fn written_name(self) -> &'a str {
        self.document.source.get(self.entry.written_name()).unwrap_or_default()
    }

    /// The local name as bytes, which is quicker to get.
    #[inline]
    pub fn name_bytes(self) -> &'a [u8] {
        self.document.source.as_bytes().get(self.entry.local_name()).unwrap_or_default()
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

    /// As [`uri`](Self::uri), without the check for character boundaries.
    #[inline]
    fn uri_bytes(self) -> &'a [u8] {
        self.document.tape.bytes(self.document.source, self.binding().uri)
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

    /// The name with its customary prefix, or with the written prefix where no schema gives one.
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

    /// Whether it is an attribute, and no element or text.
    pub fn is_attribute(self) -> bool {
        self.entry.kind == Kind::Attribute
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

    /// Whether it is secret. Unchecked content is not searched while it is read, but here.
    pub fn is_secret(self) -> bool {
        let names = self.document.tape.secret_names();
        let by_name = || match self.entry.kind {
            Kind::Element => names.hides_element(self.name()),
            Kind::Attribute => names.hides_attribute(self.name()),
            Kind::Text => false,
        };
        let is_public =
            || self.namespace().is_some_and(|namespace| namespace.is_public(self.name()));
        self.has(flag::SECRET) || (self.has(flag::UNCHECKED) && by_name() && !is_public())
    }

    /// Whether it is secret. `None` if no declaration applied and its name is not known as a secret.
    pub(crate) fn secrecy(self) -> Option<bool> {
        Some(self.is_secret()).filter(|is_secret| *is_secret || !self.has(flag::UNCHECKED))
    }

    pub(crate) fn is(self, element: &Element) -> bool {
        same_bytes(element.name.as_bytes(), self.name_bytes())
            && self.uri_bytes() == element.namespace.uri.as_bytes()
    }

    /// Whether this element matches a leaf of a content model.
    pub(crate) fn fits(self, part: &Part) -> bool {
        match &part.particle.term {
            Term::Element(element) => self.is(element),
            Term::Any(wildcard) => wildcard.admits(self.uri()),
            Term::Global(head) => {
                self.is(head) || self.global().is_some_and(|element| element.may_replace(head))
            }
            _ => false,
        }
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
            attribute.entry.name.prefix == 0 && same_bytes(attribute.name_bytes(), name.as_bytes())
        })
    }

    /// The type that its `xsi:type` names.
    pub(crate) fn retyped(self) -> Option<&'static Type> {
        let retyped = &self.document.tape.retyped;
        let index = retyped.binary_search_by_key(&self.id, |entry| entry.node).ok()?;
        Some(retyped[index].ty)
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
        self.document.tape.resolve(self.document.source, self.scope()?, prefix)
    }

    /// The innermost declaration that is in force here.
    pub(crate) fn scope(self) -> Option<u32> {
        let tape = self.document.tape;
        let declared_so_far = tape.bindings.partition_point(|binding| binding.owner <= self.id);
        let mut scope = declared_so_far.checked_sub(1)? as u32;
        // Skip the declarations of elements that have ended before this node.
        while tape.nodes.get(tape.bindings.get(scope as usize)?.owner as usize)?.end <= self.id {
            scope = tape.bindings[scope as usize].outer;
        }
        Some(scope)
    }
}

impl Problem {
    /// Places it at a node.
    pub fn at(self, node: Node<'_>) -> Self {
        self.on(node.id)
    }

    /// This problem without the value of `node` if that is secret, and without echoed secrets.
    pub(crate) fn hiding(mut self, node: Node<'_>) -> Self {
        let value = node.value();
        let names = node.document.tape.secret_names();
        let Some(found) = &self.found else { return self };
        let shown = match mask_echo(value, names) {
            _ if node.has(flag::SECRET) && !value.is_empty() => None,
            Cow::Borrowed(_) => return self,
            Cow::Owned(masked) => Some(masked.trim_ascii().to_owned()),
        };
        // What is quoted may also be one item of a list.
        let instead = shown.as_deref().map_or(crate::problem::SECRET_VALUE.to_owned(), quote);
        let parts = [value, value.trim_ascii(), if value.contains(found) { found } else { value }];
        let fault = parts
            .iter()
            .fold(self.wording.fault.clone(), |fault, part| fault.replace(&quote(part), &instead));
        if fault != self.wording.fault || value.contains(found) {
            self.wording.fault = fault;
            self.found = shown.map(|shown| safe_start(&shown, 255));
        }
        self
    }
}
