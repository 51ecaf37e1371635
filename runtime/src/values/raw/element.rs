//! Raw elements: making them, and finding things in them.

use super::{AnyContent, RawAttribute, RawNode};
use crate::Str;
use crate::document::{Kind, Node, Shared};
use crate::lexical::is_blank;
use crate::problem::safe_start;
use crate::secrets::{MASK, mask_echo};
use crate::tables::{Schema, XSI};
use crate::values::{ValueError, check_characters, qname::check_name};
use std::sync::{Arc, OnceLock};
use std::{fmt, hash};

/// An element that has no generated type: one of an unknown namespace, say.
///
/// It keeps names, namespaces, attributes, text and white space, and is always well formed. If a
/// loaded schema declares it, writing checks it. `Debug` shows names alone, since nothing says
/// which of its values are secret.
///
/// ```
/// # use epp_runtime::values::{RawElement, ValueError};
/// let colour = RawElement::new("urn:example:paint", "colour")?.with_text("red")?;
/// let order = RawElement::new("urn:example:paint", "order")?
///     .with_attribute("tins", "2")?
///     .with_child(colour);
/// assert_eq!(order.attribute("tins"), Some("2"));
/// assert_eq!(order.find("colour").map(RawElement::text).as_deref(), Some("red"));
/// # Ok::<(), ValueError>(())
/// ```
pub struct RawElement {
    head: Head,
    /// For a node, it is only made when someone looks inside.
    content: OnceLock<AnyContent>,
}

/// Whether an element stands inside a secret, which makes it secret too.
#[derive(Clone, Copy)]
pub(crate) enum Enclosure {
    Plain,
    Secret,
}

/// The node of a document that a raw element stands for.
pub(crate) struct Origin<'a> {
    pub shared: &'a Arc<Shared>,
    pub id: u32,
}

/// Where an element's name and namespace are kept.
#[derive(Clone)]
enum Head {
    /// A node of the document that it was read from or written as.
    Node {
        shared: Arc<Shared>,
        id: u32,
        enclosure: Enclosure,
        /// Whether a type is to be read from it leniently.
        is_lenient: bool,
    },
    /// An element that a program made or changed.
    Detached(Box<Detached>),
}

#[derive(Clone)]
struct Detached {
    namespace: Str,
    name: Str,
    prefix: Option<Str>,
    secret: Option<bool>,
    origins: &'static [&'static Schema],
}

impl RawElement {
    /// An empty element.
    ///
    /// # Errors
    ///
    /// If `name` is not an XML name without a colon, if the namespace is reserved or has a
    /// character that XML cannot carry, or if either is too long.
    pub fn new(namespace: &str, name: &str) -> Result<Self, ValueError> {
        check_name("RawElement", namespace, name)?;
        Ok(Self::detached(Detached {
            namespace: namespace.into(),
            name: name.into(),
            prefix: None,
            secret: None,
            origins: &[],
        }))
    }

    fn detached(head: Detached) -> Self {
        Self { head: Head::Detached(Box::new(head)), content: OnceLock::new() }
    }

    #[inline]
    pub(crate) fn at(shared: &Arc<Shared>, id: u32) -> Self {
        Self::enclosed(shared, id, Enclosure::Plain)
    }

    #[inline]
    pub(super) fn enclosed(shared: &Arc<Shared>, id: u32, enclosure: Enclosure) -> Self {
        Self {
            head: Head::Node { shared: shared.clone(), id, enclosure, is_lenient: false },
            content: OnceLock::new(),
        }
    }

    /// The root of a document.
    pub(crate) fn root(shared: Shared) -> Self {
        Self {
            head: Head::Node {
                shared: Arc::new(shared),
                id: 0,
                enclosure: Enclosure::Plain,
                is_lenient: false,
            },
            content: OnceLock::new(),
        }
    }

    /// Its document and its node, unless it was made or changed since.
    #[inline]
    pub(crate) fn node(&self) -> Option<Origin<'_>> {
        if let Head::Node { shared, id, .. } = &self.head {
            Some(Origin { shared, id: *id })
        } else {
            None
        }
    }

    /// Marks the payload of a lenient reply, if it is still a node of that reply.
    #[doc(hidden)]
    pub fn set_lenient(&mut self) {
        if let Head::Node { is_lenient, .. } = &mut self.head {
            *is_lenient = true;
        }
    }

    #[doc(hidden)]
    pub fn is_lenient(&self) -> bool {
        matches!(self.head, Head::Node { is_lenient: true, .. })
    }

    /// Whether its schema was known when it was read, so that its faults were reported then.
    #[doc(hidden)]
    pub fn was_checked(&self) -> bool {
        self.node().is_some_and(|Origin { shared, id }| shared.document().node(id).is_valid())
    }

    /// A short copy for a diagnostic: no children, no secrets, and no instructions to a validator.
    pub(crate) fn outline(node: Node<'_>) -> Self {
        let shown = |part: Node<'_>| {
            if part.is_secret() || (part.entry.kind == Kind::Text && node.is_secret()) {
                MASK.into()
            } else {
                safe_start(&mask_echo(part.value(), node.document.tape.secret_names()), 255)
            }
        };
        let mut content = AnyContent::default();
        for attribute in node.attributes().filter(|attribute| attribute.uri() != XSI).take(16) {
            let mut copy = RawAttribute::capture(attribute, attribute.uri().into());
            copy.value = shown(attribute).into();
            content.parts().attributes.push(copy);
        }
        let text = node.inside().find(|part| part.entry.kind != Kind::Attribute);
        let text = text.filter(|_| node.children().next().is_none()).unwrap_or(node);
        if !is_blank(text.value()) {
            content.push_text(&shown(text));
        }
        content.shrink();
        let namespace = node.uri().into();
        let name = node.name().into();
        let prefix = Some(node.prefix().into());
        Self::detached(Detached { namespace, name, prefix, secret: node.secrecy(), origins: &[] })
            .with_content(content)
    }

    pub(crate) fn with_content(self, content: AnyContent) -> Self {
        let head = match self.head {
            Head::Detached(head) => head,
            Head::Node { .. } => Box::new(Detached {
                namespace: self.namespace().into(),
                name: self.name().into(),
                prefix: self.prefix().map(Str::from),
                secret: self.secrecy(),
                origins: self.origins(),
            }),
        };
        Self { head: Head::Detached(head), content: content.into() }
    }

    pub(super) fn into_content(mut self) -> AnyContent {
        self.content();
        self.content.take().unwrap_or_default()
    }

    fn changed(mut self, change: impl FnOnce(&mut AnyContent)) -> Self {
        self.content();
        let mut content = self.content.take().unwrap_or_default();
        change(&mut content);
        self.with_content(content)
    }

    /// Sets an attribute in no namespace.
    ///
    /// # Errors
    ///
    /// As [`RawAttribute::new`].
    pub fn with_attribute(self, name: &str, value: &str) -> Result<Self, ValueError> {
        let attribute = RawAttribute::new("", name, value)?;
        Ok(self.changed(|content| {
            let attributes = &mut content.parts().attributes;
            attributes.retain(|earlier| earlier.name != name || !earlier.namespace.is_empty());
            attributes.push(attribute);
        }))
    }

    /// Adds text at the end.
    ///
    /// # Errors
    ///
    /// If the text has a character that XML cannot carry.
    pub fn with_text(self, text: &str) -> Result<Self, ValueError> {
        check_characters("RawElement", text)?;
        Ok(self.changed(|content| content.push_text(text)))
    }

    /// Adds a child at the end.
    #[must_use]
    pub fn with_child(self, child: Self) -> Self {
        self.changed(|content| content.push_element(child))
    }

    /// The namespace; empty for none.
    #[inline]
    pub fn namespace(&self) -> &str {
        match &self.head {
            Head::Node { shared, id, .. } => {
                shared.tape.text(&shared.text, shared.binding(*id).uri)
            }
            Head::Detached(head) => &head.namespace,
        }
    }

    /// The local name.
    #[inline]
    pub fn name(&self) -> &str {
        match &self.head {
            Head::Node { shared, id, .. } => {
                shared.tape.name(&shared.text, &shared.tape.nodes[*id as usize])
            }
            Head::Detached(head) => &head.name,
        }
    }

    /// The attributes and the content.
    pub fn content(&self) -> &AnyContent {
        self.content.get_or_init(|| match self.node() {
            Some(Origin { shared, id }) => {
                let enclosure =
                    if self.secrecy() == Some(true) { Enclosure::Secret } else { Enclosure::Plain };
                AnyContent::capture(shared, id, enclosure)
            }
            None => AnyContent::default(),
        })
    }

    /// The value of the attribute of this name in no namespace.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.content()
            .attributes()
            .iter()
            .find(|attribute| attribute.name == name && attribute.namespace.is_empty())
            .map(RawAttribute::value)
    }

    /// The child elements.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.content().nodes().iter().filter_map(|node| {
            if let RawNode::Element(element) = node { Some(element) } else { None }
        })
    }

    /// The elements at a path of local names, such as `ns/hostObj`, in order.
    pub fn find_all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |parents, name| {
            parents
                .into_iter()
                .flat_map(Self::children)
                .filter(|child| child.name() == name)
                .collect()
        })
    }

    /// The first element at a path of local names.
    pub fn find(&self, path: &str) -> Option<&Self> {
        self.find_all(path).first().copied()
    }

    /// The text directly inside it.
    pub fn text(&self) -> String {
        self.content()
            .nodes()
            .iter()
            .filter_map(
                |node| if let RawNode::Text(text) = node { Some(text.as_str()) } else { None },
            )
            .collect()
    }

    #[doc(hidden)]
    pub fn prefix(&self) -> Option<&str> {
        match &self.head {
            Head::Node { shared, id, .. } => {
                Some(shared.tape.text(&shared.text, shared.binding(*id).prefix))
            }
            Head::Detached(head) => head.prefix.as_deref(),
        }
    }

    /// Whether it is secret, unless only its name can tell.
    pub(crate) fn secrecy(&self) -> Option<bool> {
        match &self.head {
            Head::Node { enclosure: Enclosure::Secret, .. } => Some(true),
            Head::Node { shared, id, .. } => shared.document().node(*id).secrecy(),
            Head::Detached(head) => head.secret,
        }
    }

    /// The schemas of the typed value that it was made from.
    pub(crate) fn origins(&self) -> &'static [&'static Schema] {
        match &self.head {
            Head::Node { shared, .. } => shared.origins,
            Head::Detached(head) => head.origins,
        }
    }

    fn parts(&self) -> (&str, &str, &AnyContent) {
        (self.namespace(), self.name(), self.content())
    }
}

impl Clone for RawElement {
    fn clone(&self) -> Self {
        let content = if self.node().is_some() { OnceLock::new() } else { self.content.clone() };
        Self { head: self.head.clone(), content }
    }
}

impl PartialEq for RawElement {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for RawElement {}

impl hash::Hash for RawElement {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}

impl fmt::Debug for RawElement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("RawElement");
        shown.field("namespace", &self.namespace()).field("name", &self.name());
        // In a secret, what looks like the name of a child may be a part of that secret.
        if self.secrecy() == Some(true) {
            shown.finish_non_exhaustive()
        } else {
            shown.field("content", self.content()).finish()
        }
    }
}
