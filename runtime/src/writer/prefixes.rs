//! Namespace declarations, and the choice of prefixes.

use super::Out;
use super::markup::{AttributeName, FOR_ATTRIBUTE};
use crate::document::{Binding, NONE, Span};
use crate::lexical::Primitive;
use crate::problem::Problem;
use crate::tables::{Simple, XML};
use std::borrow::Cow;

/// A prefix for a namespace that came without one: `fee` for `urn:…:fee-1.0`.
fn prefix_for(uri: &str) -> &str {
    let last = uri
        .rsplit([':', '/', '#'])
        .find(|segment| segment.starts_with(|character: char| character.is_ascii_alphabetic()))
        .unwrap_or("ns");
    let word = &last
        [..last.find(|character: char| !character.is_ascii_alphanumeric()).unwrap_or(last.len())];
    if word.to_ascii_lowercase().starts_with("xml") { "ns" } else { word }
}

impl Out {
    fn text(&self, span: Span) -> &str {
        self.tape.text(&self.xml, span)
    }

    /// The namespace to write for `uri`: the dialect's, if that has moved it.
    #[inline(never)]
    pub(super) fn moved<'a>(&mut self, uri: &'a str) -> &'a str {
        let Some(dialect) = &self.dialect else { return uri };
        let written = dialect.namespace(uri);
        let ambiguity = dialect.ambiguity(uri);
        ambiguity.into_iter().for_each(|problem| self.fail(problem));
        written
    }

    /// A value as it is written. A dialect applies only to the standard types, whose only URIs
    /// are the namespaces that a greeting or a login lists.
    #[inline]
    pub(super) fn spelled<'a>(&mut self, simple: &Simple, text: &'a str) -> &'a str {
        let is_uri = || simple.primitive() == Some(Primitive::AnyUri);
        if self.dialect.is_some() && is_uri() { self.moved(text) } else { text }
    }

    /// Adds the `xsi:schemaLocation` that is customary: the namespace's last part, with `.xsd`.
    #[cold]
    pub(super) fn locate_schema(&mut self, uri: &str) {
        if let Some(name) = uri.rsplit([':', '/']).find(|part| !part.is_empty()) {
            self.write_attribute(
                AttributeName::xsi("schemaLocation"),
                &format!("{uri} {name}.xsd"),
                0,
            );
        }
    }

    /// The namespace that `prefix` stands for now.
    pub(super) fn bound(&self, prefix: &str) -> Option<&str> {
        self.tape
            .resolve(&self.xml, self.scope, prefix)
            .map(|binding| self.text(self.tape.bindings[binding as usize].uri))
    }

    /// A binding of `uri` that is in force, and whose prefix passes `test`.
    pub(super) fn find_binding(&self, uri: &str, test: impl Fn(&str) -> bool) -> Option<u32> {
        let scopes = std::iter::successors(Some(self.scope), |scope| {
            Some(self.tape.bindings[*scope as usize].outer).filter(|outer| *outer != NONE)
        });
        scopes.into_iter().find(|scope| {
            let binding = &self.tape.bindings[*scope as usize];
            let prefix = || self.text(binding.prefix);
            binding.uri.len as usize == uri.len()
                && self.tape.bytes(&self.xml, binding.uri) == uri.as_bytes()
                && test(prefix())
                && self.tape.resolve(&self.xml, self.scope, prefix()) == Some(*scope)
        })
    }

    /// Declares a prefix on the open tag.
    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> u32 {
        self.open.declared += 1;
        if self.open.declared > self.limits.namespaces {
            self.fail(Problem::limit(
                "namespace",
                "too many namespace declarations are in force",
                self.limits.namespaces,
            ));
        }
        self.xml.push_str(if prefix.is_empty() { " xmlns" } else { " xmlns:" });
        let prefix = self.put(prefix);
        self.xml.push_str("=\"");
        let schema = self.schema(uri);
        let uri = self.escape::<FOR_ATTRIBUTE>(uri);
        self.xml.push('"');
        self.tape.bindings.push(Binding {
            prefix,
            uri,
            schema,
            owner: self.open.node,
            outer: self.scope,
        });
        self.scope = self.tape.bindings.len() as u32 - 1;
        self.scope
    }

    /// A prefix that is not in force: the wanted one, or the customary one, numbered if need be.
    pub(super) fn free_prefix<'a>(
        &self,
        uri: &'a str,
        wanted: &'a str,
        is_taken: impl Fn(&str) -> bool,
    ) -> Cow<'a, str> {
        let customary = self
            .schema(uri)
            .map(|schema| schema.namespace.prefix)
            .filter(|prefix| !prefix.is_empty());
        let stem =
            if wanted.is_empty() { customary.unwrap_or_else(|| prefix_for(uri)) } else { wanted };
        // Past the first few numbers, the count of all declarations is almost certainly free.
        let candidates = std::iter::once(Cow::Borrowed(stem)).chain(
            (2..6)
                .chain(self.tape.bindings.len().max(6)..)
                .map(|number| format!("{stem}{number}").into()),
        );
        candidates
            .into_iter()
            .find(|prefix| self.bound(prefix).is_none() && !is_taken(prefix))
            .unwrap_or_default()
    }

    /// A binding with a prefix, for an attribute or a value of the open tag.
    pub(super) fn prefixed(&mut self, uri: &str, wanted: &str) -> u32 {
        let uri = self.moved(uri);
        self.find_binding(uri, |prefix| !prefix.is_empty()).unwrap_or_else(|| {
            let prefix =
                if uri == XML { "xml".into() } else { self.free_prefix(uri, wanted, |_| false) };
            self.declare(&prefix, uri)
        })
    }

    /// A qualified name as text, with its prefix declared.
    pub(super) fn qualify(&mut self, uri: &str, wanted: &str, name: &str) -> String {
        if !uri.is_empty() {
            let binding = self.prefixed(uri, wanted);
            return format!("{}:{name}", self.text(self.tape.bindings[binding as usize].prefix));
        }
        self.needs_empty_scope = true;
        if self.tape.nodes[self.open.node as usize].name.prefix == 0 && self.bound("") != Some("") {
            self.lose("a name in no namespace cannot be written in an element without a prefix");
        } else if self.bound("") != Some("") {
            self.declare("", "");
            self.open.namespace = None;
        }
        name.to_owned()
    }
}
