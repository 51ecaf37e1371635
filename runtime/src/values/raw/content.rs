//! The attributes and content of a raw element.

use super::{Enclosure, RawAttribute, RawElement};
use crate::Str;
use crate::document::{Kind, Node, Shared};
use crate::lexical::{is_blank, is_nc_name, split_qname};
use crate::problem::{Problem, rules};
use crate::tables::{XML, XSI};
use crate::values::{Text, Value, ValueError, qname::check_name};
use std::collections::{BTreeMap, HashSet};
use std::{fmt, sync::Arc};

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
pub(super) struct Parts {
    pub(super) attributes: Vec<RawAttribute>,
    pub(super) nodes: Vec<RawNode>,
    /// The prefixes that its values use, as in `xsi:type="a:b"`.
    prefixes: BTreeMap<Str, Arc<str>>,
}

impl AnyContent {
    /// The content of a node of `shared`. Its children stay in that document until they are looked into.
    pub(crate) fn capture(shared: &Arc<Shared>, id: u32, enclosure: Enclosure) -> Self {
        let document = shared.document();
        let mut content = Self::default();
        let node = document.node(id);
        let attributes = node.attributes().count();
        let nodes = node.inside().count() - attributes + usize::from(!node.value().is_empty());
        if attributes + nodes > 0 {
            content.parts().attributes.reserve_exact(attributes);
            content.parts().nodes.reserve_exact(nodes);
        }
        for part in std::iter::once(node).chain(node.inside()) {
            match part.entry.kind {
                Kind::Element if part.id != node.id => {
                    content.push_element(RawElement::enclosed(shared, part.id, enclosure))
                }
                Kind::Attribute => content.capture_attribute(shared, node, part),
                _ => {
                    content.note_prefix(shared, node, part.value());
                    content.push_text(part.value());
                }
            }
        }
        content
    }

    fn capture_attribute(&mut self, shared: &Shared, owner: Node<'_>, node: Node<'_>) {
        let mut attribute = RawAttribute::capture(node, shared.uri(node.entry.binding));
        let is_bare_type =
            node.uri() == XSI && node.name() == "type" && is_nc_name(node.value().trim_ascii());
        let default = is_bare_type.then(|| owner.resolve("")).flatten();
        if let Some(uri) = default.filter(|uri| !uri.is_empty()) {
            // The default namespace may be another when this is written.
            attribute.value = format!("type-ns:{}", node.value().trim_ascii()).into();
            self.parts().prefixes.insert("type-ns".into(), uri.into());
        }
        self.note_prefix(shared, owner, node.value());
        self.parts().attributes.push(attribute);
    }

    fn note_prefix(&mut self, shared: &Shared, owner: Node<'_>, value: &str) {
        if let Some((prefix, _)) =
            split_qname(value.trim_ascii()).filter(|(prefix, _)| !matches!(*prefix, "" | "xml"))
            && let Some(binding) = owner.binding_of(prefix)
        {
            self.parts().prefixes.insert(prefix.into(), shared.uri(binding));
        }
    }

    pub(super) fn parts(&mut self) -> &mut Parts {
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

    pub(super) fn shrink(&mut self) {
        if let Some(parts) = &mut self.0 {
            parts.nodes.shrink_to_fit();
            parts.attributes.shrink_to_fit();
        }
    }

    /// Sets all attributes, and returns whether no name is repeated.
    pub(crate) fn set_attributes(&mut self, attributes: Vec<RawAttribute>) -> bool {
        let names: HashSet<_> =
            attributes.iter().map(|attribute| (attribute.namespace(), attribute.name())).collect();
        let are_distinct = names.len() == attributes.len();
        if !attributes.is_empty() {
            self.parts().attributes = attributes;
        }
        are_distinct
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
        element.into_content()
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
