//! Writes raw elements and attributes. They put the output in doubt, unless a typed value made them.

use super::{
    Out, Spelling,
    markup::{AttributeName, Prefix},
};
use crate::document::{Binding, Entry, Shared, flag};
use crate::lexical::is_blank;
use crate::problem::Problem;
use crate::secrets::Names;
use crate::tables::{XML, XSI};
use crate::values::{AnyContent, Origin, RawAttribute, RawElement, RawNode};

/// The text of a node, unless that is only white space.
fn words(node: &RawNode) -> Option<&str> {
    match node {
        RawNode::Text(text) => Some(text.as_str()).filter(|text| !is_blank(text)),
        RawNode::Element(_) => None,
    }
}

impl Out {
    /// Writes a raw element.
    pub fn raw(&mut self, element: &RawElement) {
        for origin in element.origins() {
            let is_origin = |known: &&_| std::ptr::eq(*known, *origin);
            if !self.schemas.iter().chain(&self.origins).any(is_origin) {
                self.origins.push(origin);
                if self.style.redact {
                    self.secrets.extend(crate::tables::Schemas(&[origin], &[]).secrets());
                }
            }
        }
        match element.node() {
            Some(Origin { shared, id: 0 }) if shared.is_portable && self.can_copy(shared) => {
                self.copy(shared)
            }
            _ if self.is_past_limit() => {}
            _ => self.raw_tree(element),
        }
    }

    fn is_past_limit(&self) -> bool {
        self.loss.as_ref().is_some_and(|loss| loss.breaks(&crate::problem::rules::LIMIT))
    }

    /// Whether a document would be written here just as it stands, and by the same schemas.
    fn can_copy(&self, shared: &Shared) -> bool {
        let is_in_force = |binding: &Binding| {
            binding.schema.is_some_and(|schema| {
                let uri = schema.namespace.uri;
                self.schema(uri).is_some_and(|known| std::ptr::eq(known, schema))
                    && self.dialect.as_ref().is_none_or(|dialect| dialect.namespace(uri) == uri)
            })
        };
        !(self.style.redact || self.open.secret)
            && self.spelling == Spelling::default()
            && shared.tape.bindings[1..].iter().all(is_in_force)
    }

    /// Appends the text and the nodes of a document as they are.
    fn copy(&mut self, shared: &Shared) {
        self.make_room();
        // Each offset and index of the copy moves by what is already here.
        let text = self.xml.len() as u32;
        let arena = self.tape.arena.len() as u32;
        let nodes = self.tape.nodes.len() as u32;
        let bindings = (self.tape.bindings.len() - 1) as u32;
        // Room for the end tags that follow, so that they do not cause a second copy.
        self.xml.reserve(shared.text.len() + 256);
        self.tape.nodes.reserve(shared.tape.nodes.len() + 8);
        self.xml.push_str(&shared.text);
        self.tape.arena.push_str(&shared.tape.arena);
        self.tape.nodes.extend(shared.tape.nodes.iter().map(|entry| Entry {
            at: entry.at + text,
            end: entry.end + nodes,
            text: entry.text.shifted(text, arena),
            binding: if entry.binding == 0 { 0 } else { entry.binding + bindings },
            ..*entry
        }));
        self.tape.bindings.extend(shared.tape.bindings[1..].iter().map(|binding| Binding {
            prefix: binding.prefix.shifted(text, arena),
            uri: binding.uri.shifted(text, arena),
            owner: binding.owner + nodes,
            outer: if binding.outer == 0 { self.scope } else { binding.outer + bindings },
            ..*binding
        }));
        self.copied += 1;
    }

    /// Whether to mask something of this name, given what is known of it.
    fn hides(
        &self,
        secrecy: Option<bool>,
        uri: &str,
        name: &str,
        by_name: fn(Names<'_>, &str) -> bool,
    ) -> bool {
        let is_public = || self.schema(uri).is_some_and(|schema| schema.namespace.is_public(name));
        let guess =
            || self.style.redact && by_name(Names::listing(&self.secrets), name) && !is_public();
        secrecy.unwrap_or_else(guess) || self.is_listed(name)
    }

    fn raw_tree(&mut self, element: &RawElement) {
        let uri = self.moved(element.namespace());
        let content = element.content();
        let dialect = self.dialect.clone();
        let moved = |other| dialect.as_ref().map_or(other, |dialect| dialect.namespace(other));
        let is_taken = |prefix: &str| {
            content.prefixes().any(|(used, other)| used == prefix && moved(other) != uri)
        };
        let customary = self.schema(uri).map(|schema| schema.namespace.prefix);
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
        let outer = self.open;
        self.start_tag(binding.map_or(Prefix::New(&prefix), Prefix::Bound), uri, element.name());
        if self
            .hides(element.secrecy(), uri, element.name(), |names, name| names.hides_element(name))
        {
            self.hide();
        }
        self.tape.nodes[self.open.node as usize].flags |= flag::UNCHECKED;
        let is_located = content
            .attributes()
            .iter()
            .any(|attribute| attribute.namespace() == XSI && attribute.name() == "schemaLocation");
        if self.spelling.has_schema_location
            && binding.is_none()
            && customary.is_some()
            && !is_located
        {
            self.locate_schema(uri);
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
        let binding = self.tape.bindings[self.open.binding as usize];
        let open_prefix = self.tape.text(&self.xml, binding.prefix).to_owned();
        if let Some((_, uri)) = content.prefixes().find(|(prefix, _)| *prefix == open_prefix)
            && self.moved(uri) != self.tape.text(&self.xml, binding.uri)
        {
            self.change_prefix(|prefix| content.prefixes().any(|(taken, _)| taken == prefix));
        }
        for (prefix, uri) in content.prefixes() {
            let uri = self.moved(uri);
            if !self.is_past_limit() && self.bound(prefix) != Some(uri) {
                self.declare(prefix, uri);
            }
        }
        self.other_attributes(content.attributes());
        // Beside a secret's text, what looks like an element may be a part of that text.
        if self.style.redact
            && self.open.secret
            && let Some(text) = content.nodes().iter().find_map(words)
        {
            return self.write_run(text);
        }
        for node in content.nodes() {
            match node {
                RawNode::Text(text) => self.write_run(text.as_str()),
                RawNode::Element(element) => self.raw(element),
            }
        }
    }

    /// Writes the attributes that a wildcard admits.
    pub fn other_attributes(&mut self, attributes: &[RawAttribute]) {
        if attributes.len() > self.limits.attributes {
            self.fail(Problem::limit(
                "attribute",
                "the element has too many attributes",
                self.limits.attributes,
            ));
        }
        for attribute in attributes {
            self.in_doubt = true;
            if self.is_past_limit() || (self.spelling.omits_defaults && attribute.is_default()) {
                continue;
            }
            let owner = self.tape.bindings[self.open.binding as usize]
                .schema
                .map_or("", |schema| schema.namespace.uri);
            let is_secret = (self.open.secret && attribute.namespace() != XSI)
                || self.hides(attribute.secrecy(), owner, attribute.name(), |names, name| {
                    names.hides_attribute(name)
                });
            let prefix = if attribute.namespace() == XSI { "xsi" } else { attribute.prefix() };
            self.write_attribute(
                AttributeName { uri: attribute.namespace(), prefix, local: attribute.name() },
                attribute.value(),
                flag::UNCHECKED | if is_secret { flag::SECRET } else { 0 },
            );
        }
    }

    pub(crate) fn nil(&mut self, attributes: &[RawAttribute]) {
        self.write_attribute(AttributeName::xsi("nil"), "true", 0);
        self.other_attributes(attributes);
        self.in_doubt = true;
    }
}
