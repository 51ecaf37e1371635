//! Raw elements: making them, and finding things in them.

use super::{AnyContent, Aside, RawAttribute, RawNode, uri_of};
use crate::bind::{Bind, Bound, Cursor};
use crate::document::{Document, Kind, Node, flag};
use crate::lexical::is_blank;
use crate::report::{Error, secrets::MASK};
use crate::tables::{Schema, XSI};
use crate::values::{ValueError, check_characters, qname::check_name};
use crate::write::{self, Out, Style};
use crate::{Limits, Str, engine};
use std::{fmt, sync::Arc};

/// An element that has no generated type: one of an unknown namespace, say.
///
/// It keeps names, namespaces, attributes, text and white space, and is always well formed. If a
/// loaded schema declares it, writing checks it. `Debug` shows names alone, since nothing says
/// which of its values are secret.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RawElement {
    namespace: Arc<str>,
    name: Str,
    pub(crate) content: AnyContent,
    prefix: Aside<Option<Str>>,
    secret: Aside<bool>,
    origins: Aside<&'static [&'static Schema]>,
}

impl RawElement {
    /// An empty element.
    pub fn new(namespace: &str, name: &str) -> Result<Self, ValueError> {
        check_name("RawElement", namespace, name)?;
        let content = AnyContent::default();
        Ok(Self {
            namespace: namespace.into(),
            name: name.into(),
            content,
            prefix: Aside(None),
            secret: Aside(false),
            origins: Aside(&[]),
        })
    }

    /// Reads any well-formed XML, within the default [`Limits`].
    pub fn from_xml(xml: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::read(&crate::xml::decode(xml.as_ref(), Limits::default().size)?, Limits::default())
    }

    fn read(source: &str, limits: Limits) -> Result<Self, Error> {
        let reading = engine::read(source, engine::Options::unchecked(limits));
        let document = Document::new(source, &reading.tape);
        reading.problems.locate(&document).into_result()?;
        Ok(Self::capture(document.node(0)))
    }

    /// The element as XML, with no declaration and with its secrets.
    pub fn to_xml(&self) -> String {
        write::raw_document(self, &[], Style::default()).xml
    }

    fn named(node: Node<'_>, content: AnyContent) -> Self {
        let (prefix, secret) = (Aside(Some(node.prefix().into())), Aside(node.has(flag::SECRET)));
        Self {
            namespace: uri_of(node),
            name: node.name().into(),
            content,
            prefix,
            secret,
            origins: Aside(&[]),
        }
    }

    pub(crate) fn capture(node: Node<'_>) -> Self {
        Self::named(node, AnyContent::capture(node))
    }

    /// A short copy for a diagnostic: no children, no secrets, and no instructions to a validator.
    pub(crate) fn outline(node: Node<'_>) -> Self {
        let shown = |node: Node<'_>, text: &str| {
            if node.has(flag::SECRET) {
                MASK.into()
            } else {
                crate::report::shorten(text, 255).into_owned()
            }
        };
        let mut content = AnyContent::default();
        for attribute in node.attributes().filter(|attribute| attribute.uri() != XSI).take(16) {
            content.parts().attributes.push(RawAttribute {
                value: shown(attribute, attribute.value()).into(),
                ..RawAttribute::capture(attribute)
            });
        }
        let text = if node.children().next().is_none() {
            node.inside().find(|node| node.entry.kind == Kind::Text).unwrap_or(node)
        } else {
            node
        };
        if !is_blank(text.value()) {
            content.push_text(&shown(text, text.value()));
        }
        Self::named(node, content)
    }

    pub(crate) fn with_origins(mut self, schemas: &'static [&'static Schema]) -> Self {
        self.origins = Aside(schemas);
        self
    }

    /// Sets an attribute in no namespace.
    pub fn with_attribute(mut self, name: &str, value: &str) -> Result<Self, ValueError> {
        let attribute = RawAttribute::new("", name, value)?;
        let attributes = &mut self.content.parts().attributes;
        attributes.retain(|earlier| earlier.name != name || !earlier.namespace.is_empty());
        attributes.push(attribute);
        Ok(self)
    }

    /// Adds text at the end.
    pub fn with_text(mut self, text: &str) -> Result<Self, ValueError> {
        check_characters("RawElement", text)?;
        self.content.push_text(text);
        Ok(self)
    }

    /// Adds a child at the end.
    #[must_use]
    pub fn with_child(mut self, child: Self) -> Self {
        self.content.push_element(child);
        self
    }

    /// The namespace; empty for none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The local name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The attributes and the content.
    pub fn content(&self) -> &AnyContent {
        &self.content
    }

    /// The value of the attribute of this name in no namespace.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.content
            .attributes()
            .iter()
            .find(|attribute| attribute.name == name && attribute.namespace.is_empty())
            .map(RawAttribute::value)
    }

    /// The child elements.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.content.nodes().iter().filter_map(|node| {
            if let RawNode::Element(element) = node { Some(element) } else { None }
        })
    }

    /// The elements at a path of local names, such as `ns/hostObj`, in order.
    pub fn find_all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |parents, name| {
            parents
                .into_iter()
                .flat_map(Self::children)
                .filter(|child| child.name == name)
                .collect()
        })
    }

    /// The first element at a path of local names.
    pub fn find(&self, path: &str) -> Option<&Self> {
        self.find_all(path).first().copied()
    }

    /// The text directly inside it.
    pub fn text(&self) -> String {
        self.content
            .nodes()
            .iter()
            .filter_map(
                |node| if let RawNode::Text(text) = node { Some(text.as_str()) } else { None },
            )
            .collect()
    }

    #[doc(hidden)]
    pub fn prefix(&self) -> Option<&str> {
        self.prefix.0.as_deref()
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.secret.0
    }

    pub(crate) fn origins(&self) -> &'static [&'static Schema] {
        self.origins.0
    }
}

impl Bind for RawElement {
    const OPEN: bool = true;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        Ok(cursor.raw())
    }

    fn write(&self, out: &mut Out) {
        out.raw(self);
    }
}

impl fmt::Debug for RawElement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RawElement")
            .field("namespace", &self.namespace)
            .field("name", &self.name)
            .field("content", &self.content)
            .finish()
    }
}
