//! Elements without a generated type, kept whole.

use super::{Text, Value, ValueError, check_characters, qname::check_name};
use crate::bind::{Bind, Bound, Cursor};
use crate::document::{Document, Kind, Node, flag};
use crate::lexical::{is_blank, is_nc_name, split_qname};
use crate::report::{Error, Problem, rules, secrets::MASK};
use crate::tables::{Schema, XML, XSI};
use crate::write::{self, Out, Style};
use crate::{Limits, Str, engine};
use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

/// Something that a value remembers without it being a part of the value.
#[derive(Clone, Default)]
struct Aside<T>(T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Aside<T> {}

impl<T> Hash for Aside<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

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

/// An attribute of a [`RawElement`], or one that a wildcard admits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RawAttribute {
    namespace: Arc<str>,
    name: Str,
    value: Str,
    prefix: Aside<Str>,
    secret: Aside<bool>,
}

/// One piece of raw content.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum RawNode {
    /// A run of text.
    Text(Text),
    /// A child element.
    Element(RawElement),
}

/// The attributes and content of an element whose type is `anyType`.
///
/// EPP uses such elements as flags, for which [`AnyContent::default`] is all that is needed.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct AnyContent(Option<Box<Parts>>);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Parts {
    attributes: Vec<RawAttribute>,
    nodes: Vec<RawNode>,
    /// The prefixes that its values use, as in `xsi:type="a:b"`.
    prefixes: BTreeMap<Str, Arc<str>>,
}

fn uri_of(node: Node<'_>) -> Arc<str> {
    node.document.shared_uri(node.entry.binding)
}

impl RawAttribute {
    /// An attribute; its namespace is usually empty.
    pub fn new(namespace: &str, name: &str, value: &str) -> Result<Self, ValueError> {
        check_name("RawAttribute", namespace, name)?;
        check_characters("RawAttribute", value)?;
        if namespace.is_empty() && name == "xmlns" {
            return Err(ValueError::new(
                "RawAttribute",
                Problem::new(&rules::XML_SYNTAX, "`xmlns` is not an attribute"),
            ));
        }
        Ok(Self {
            namespace: namespace.into(),
            name: name.into(),
            value: value.into(),
            prefix: Aside::default(),
            secret: Aside(false),
        })
    }

    pub(crate) fn capture(node: Node<'_>) -> Self {
        let (prefix, secret) = (Aside(node.prefix().into()), Aside(node.has(flag::SECRET)));
        Self {
            namespace: uri_of(node),
            name: node.name().into(),
            value: node.value().into(),
            prefix,
            secret,
        }
    }

    /// The namespace; empty for none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The local name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value.
    pub fn value(&self) -> &str {
        &self.value
    }

    pub(crate) fn prefix(&self) -> &str {
        &self.prefix.0
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.secret.0
    }
}

impl AnyContent {
    pub(crate) fn capture(node: Node<'_>) -> Self {
        let mut this = Self::default();
        for part in std::iter::once(node).chain(node.inside()) {
            match part.entry.kind {
                Kind::Element if part.id != node.id => {
                    this.parts().nodes.push(RawNode::Element(RawElement::capture(part)))
                }
                Kind::Attribute => this.capture_attribute(node, part),
                _ => {
                    this.note_prefix(node, part.value());
                    this.push_text(part.value());
                }
            }
        }
        this
    }

    fn capture_attribute(&mut self, owner: Node<'_>, node: Node<'_>) {
        let mut attribute = RawAttribute::capture(node);
        let default = owner
            .resolve("")
            .filter(|_| node.uri() == XSI && node.name() == "type" && is_nc_name(node.value()));
        if let Some(uri) = default.filter(|uri| !uri.is_empty()) {
            // The default namespace may be another when this is written.
            attribute.value = format!("type-ns:{}", node.value()).into();
            self.parts().prefixes.insert("type-ns".into(), uri.into());
        }
        self.note_prefix(owner, node.value());
        self.parts().attributes.push(attribute);
    }

    fn note_prefix(&mut self, owner: Node<'_>, value: &str) {
        if let Some((prefix, _)) =
            split_qname(value.trim_ascii()).filter(|(prefix, _)| !matches!(*prefix, "" | "xml"))
            && let Some(binding) = owner.binding_of(prefix)
        {
            self.parts().prefixes.insert(prefix.into(), owner.document.shared_uri(binding));
        }
    }

    fn parts(&mut self) -> &mut Parts {
        self.0.get_or_insert_default()
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        if !text.is_empty() {
            let nodes = &mut self.parts().nodes;
            let joined = match nodes.pop_if(|node| matches!(node, RawNode::Text(_))) {
                Some(RawNode::Text(earlier)) => Text::from_text(&format!("{earlier}{text}")),
                _ => Text::from_text(text),
            };
            nodes.extend(joined.map(RawNode::Text));
        }
    }

    pub(crate) fn push_element(&mut self, element: RawElement) {
        self.parts().nodes.push(RawNode::Element(element));
    }

    /// Sets all attributes, and returns whether their names differ.
    pub(crate) fn set_attributes(&mut self, attributes: Vec<RawAttribute>) -> bool {
        let names: BTreeSet<_> =
            attributes.iter().map(|attribute| (attribute.namespace(), attribute.name())).collect();
        let differ = names.len() == attributes.len();
        if !attributes.is_empty() {
            self.parts().attributes = attributes;
        }
        differ
    }

    pub(crate) fn set_prefix(&mut self, prefix: &str, uri: &str) -> Result<(), ValueError> {
        check_name("prefix", uri, prefix)?;
        if uri.is_empty() || uri == XML || matches!(prefix, "xml" | "xmlns") {
            return Err(ValueError::new(
                "prefix",
                Problem::new(
                    &rules::XML_SYNTAX,
                    "the prefix or its namespace is empty or reserved",
                ),
            ));
        }
        self.parts().prefixes.insert(prefix.into(), uri.into());
        Ok(())
    }

    /// Whether it has neither attributes nor content.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The attributes.
    pub fn attributes(&self) -> &[RawAttribute] {
        self.0.as_ref().map_or(&[], |parts| &parts.attributes)
    }

    /// The text and the child elements, in order.
    pub fn nodes(&self) -> &[RawNode] {
        self.0.as_ref().map_or(&[], |parts| &parts.nodes)
    }

    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .flat_map(|parts| &parts.prefixes)
            .map(|(prefix, uri)| (prefix.as_str(), &**uri))
    }
}

impl From<RawElement> for AnyContent {
    /// The element's attributes and content, without its name.
    fn from(element: RawElement) -> Self {
        element.content
    }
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

    #[doc(hidden)]
    pub fn read(source: &str, limits: Limits) -> Result<Self, Error> {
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

    #[doc(hidden)]
    pub fn capture(node: Node<'_>) -> Self {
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

impl Bind for AnyContent {
    const KEEPS: u8 = flag::RETYPED;

    fn read(cursor: &mut Cursor<'_>) -> Bound<Self> {
        Ok(cursor.any_content())
    }

    fn write(&self, out: &mut Out) {
        out.any_content(self);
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

impl fmt::Debug for RawAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.name)
    }
}

impl fmt::Debug for RawNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(_) => f.write_str("Text(..)"),
            Self::Element(element) => element.fmt(f),
        }
    }
}

impl fmt::Debug for AnyContent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self
            .nodes()
            .iter()
            .filter(|node| !matches!(node, RawNode::Text(text) if is_blank(text.as_str())));
        f.debug_list().entries(self.attributes()).entries(nodes).finish()
    }
}
