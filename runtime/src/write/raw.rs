//! Writes what has no type. Nothing vouches for it, so all of it puts the output in doubt.

use super::Out;
use crate::document::flag;
use crate::report::secrets;
use crate::tables::{XML, XSI};
use crate::values::{AnyContent, RawAttribute, RawElement, RawNode};

impl Out {
    /// Writes a raw element.
    pub fn raw(&mut self, element: &RawElement) {
        for origin in element.origins() {
            if !self.origins.iter().any(|known| std::ptr::eq(*known, *origin)) {
                self.origins.push(origin);
            }
        }
        let (uri, content) = (element.namespace(), element.content());
        let is_taken =
            |prefix: &str| content.prefixes().any(|(own, other)| own == prefix && other != uri);
        let customary = self.schemas().find(uri).map(|schema| schema.namespace.prefix);
        // An unknown namespace keeps the prefix that it came with: a signature may cover it.
        let wanted = match uri {
            "" => Some(""),
            XML => Some("xml"),
            _ => customary.or(element.prefix()).filter(|prefix| !is_taken(prefix)),
        };
        let binding = self.find_binding(uri, |prefix| {
            wanted.is_none_or(|wanted| wanted == prefix) && !is_taken(prefix)
        });
        let prefix = match (binding, wanted) {
            (None, None) => self.free_prefix(uri, "", is_taken),
            _ => wanted.unwrap_or_default().into(),
        };
        let outer = self.start_tag(binding.ok_or(&prefix), uri, element.name());
        if element.is_secret() || secrets::is_secret_element(&self.schemas(), element.name()) {
            self.hide();
        }
        self.in_doubt = true;
        self.any_content(content);
        self.end(outer);
    }

    pub(crate) fn any_content(&mut self, content: &AnyContent) {
        if content.is_empty() {
            return;
        }
        self.in_doubt = true;
        self.open.verbatim = true;
        self.open.namespace = None;
        for (prefix, uri) in content.prefixes() {
            if self.bound(prefix) != Some(uri) {
                self.declare(prefix, uri);
            }
        }
        self.other_attributes(content.attributes());
        for node in content.nodes() {
            match node {
                RawNode::Text(text) => self.write_run(text.as_str()),
                RawNode::Element(element) => self.raw(element),
            }
        }
    }

    /// Writes the attributes that a wildcard admits.
    pub fn other_attributes(&mut self, attributes: &[RawAttribute]) {
        for attribute in attributes {
            self.in_doubt = true;
            let in_secret = self.open.secret && attribute.namespace() != XSI;
            let is_secret = in_secret
                || attribute.is_secret()
                || secrets::is_secret_attribute(&self.schemas(), attribute.name());
            let prefix = if attribute.namespace() == XSI { "xsi" } else { attribute.prefix() };
            self.write_attribute(
                (attribute.namespace(), prefix, attribute.name()),
                attribute.value(),
                if is_secret { flag::SECRET } else { 0 },
            );
        }
    }

    pub(crate) fn nil(&mut self, attributes: &[RawAttribute]) {
        self.write_attribute((XSI, "xsi", "nil"), "true", 0);
        self.other_attributes(attributes);
        self.in_doubt = true;
    }
}
