//! Namespace declarations, and what a prefix stands for.

use super::Engine;
use super::syntax::{self, Outcome, Pair, malformed, quoting};
use super::tags::{Tag, find_duplicate, past_limit};
use crate::document::{Binding, Kind, NONE, Node, Span};
use crate::lexical::is_nc_name;
use crate::limits::MAX_NAMESPACE;
use crate::problem::quote;
use crate::tables::XML;
use std::collections::HashMap;

const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
/// With more declarations than this in force, prefixes go into a hash map.
const MAX_UNINDEXED: usize = 16;

/// Each prefix's declarations that are in force, innermost last.
pub(super) type Index<'a> = Option<HashMap<&'a [u8], Vec<u32>>>;

impl<'a> Engine<'a> {
    /// Starts with no namespace, and with the declarations around `element` if there is one.
    #[inline]
    pub(super) fn begin_scope(&mut self, element: Option<Node<'_>>) {
        self.tape.bindings.reserve_exact(4);
        self.bind(Span::EMPTY, Span::EMPTY);
        if let Some(node) = element {
            self.inherit(node, node.scope().unwrap_or(0));
        }
    }

    /// Declares the namespaces that are in force around `node` in its document.
    fn inherit(&mut self, node: Node<'_>, innermost: u32) {
        let bindings = &node.document.tape.bindings;
        let chain = std::iter::successors(bindings.get(innermost as usize), |binding| {
            bindings.get(binding.outer as usize)
        });
        let around: Vec<_> =
            chain.filter(|binding| binding.owner < node.id && binding.outer != NONE).collect();
        for binding in around.into_iter().rev() {
            let uri = self.tape.keep(node.document.written_uri(binding));
            self.bind(binding.prefix, uri);
        }
    }

    fn count_declaration(&mut self, at: usize) -> Outcome<()> {
        self.declared += 1;
        let limit = self.options.limits.namespaces;
        if self.declared > limit {
            return Err(past_limit(
                at,
                "namespace",
                "too many namespace declarations are in force",
                limit,
            ));
        }
        Ok(())
    }

    /// Declares the tag's namespaces, and leaves its other attributes in `pairs`.
    pub(super) fn take_declarations(&mut self, at: usize) -> Outcome<()> {
        let source = self.source;
        let first = self.tape.bindings.len();
        let mut kept = 0;
        for index in 0..self.pairs.len() {
            let pair = self.pairs[index].clone();
            if let Some([] | [b':', ..]) =
                source.as_bytes()[pair.name.clone()].strip_prefix(b"xmlns")
            {
                self.count_declaration(pair.name.start)?;
                self.declare(&pair)?;
            } else {
                self.pairs[kept] = pair;
                kept += 1;
            }
        }
        self.pairs.truncate(kept);
        let declarations = &self.tape.bindings[first..];
        if declarations.len() > 1
            && find_duplicate(
                declarations.iter().map(|binding| self.tape.text(source, binding.prefix)),
            )
            .is_some()
        {
            return Err(malformed(
                at - 1,
                "the element declares a prefix twice",
                "remove one declaration",
            ));
        }
        Ok(())
    }

    fn declare(&mut self, pair: &Pair) -> Outcome<()> {
        let is_default = pair.name.len() == "xmlns".len();
        let name = (pair.name.start + "xmlns:".len()).min(pair.name.end)..pair.name.end;
        let span = self.value_of(pair)?;
        let prefix = &self.source[name.clone()];
        let uri = self.tape.text(self.source, span);
        let is_malformed = !is_default && (uri.is_empty() || !is_nc_name(prefix));
        let is_reserved = prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == XML);
        if is_malformed || is_reserved {
            let help =
                "bind a name without a colon to a namespace that is neither empty nor reserved";
            return Err(malformed(
                pair.name.start,
                "the namespace declaration is not allowed",
                help,
            ));
        }
        if uri.len() > MAX_NAMESPACE {
            return Err(past_limit(
                pair.name.start,
                "namespace length",
                "the namespace name is too long",
                MAX_NAMESPACE,
            ));
        }
        self.bind(Span::source(name.start, name.len()), span);
        Ok(())
    }

    #[inline]
    fn bind(&mut self, prefix: Span, mut uri: Span) -> u32 {
        let mut moves = self.settings.profile.into_iter().flat_map(|profile| &profile.moves);
        if let Some(moved) = moves.find(|moved| moved.to == self.tape.text(self.source, uri)) {
            uri = self.tape.keep(moved.from);
        }
        let schema = self.options.schemas.find(self.tape.text(self.source, uri));
        // The element itself is not on the tape yet, unless the prefix is first met on an attribute.
        let owner = self.tape.nodes.len() as u32;
        self.tape.bindings.push(Binding { prefix, uri, schema, owner, outer: self.scope });
        self.scope = self.tape.bindings.len() as u32 - 1;
        if self.declared > MAX_UNINDEXED || self.prefixes.is_some() {
            self.index_scope();
        }
        self.scope
    }

    fn prefix_of(&self, binding: u32) -> &'a [u8] {
        &self.source.as_bytes()[self.tape.bindings[binding as usize].prefix.range()]
    }

    /// Adds the newest declaration to the index. The first call adds all that are in force.
    #[cold]
    fn index_scope(&mut self) {
        let outer =
            |id: &u32| Some(self.tape.bindings[*id as usize].outer).filter(|id| *id != NONE);
        let count = if self.prefixes.is_some() { 1 } else { usize::MAX };
        let new: Vec<_> = std::iter::successors(Some(self.scope), outer).take(count).collect();
        for binding in new.into_iter().rev() {
            let prefix = self.prefix_of(binding);
            self.prefixes.get_or_insert_default().entry(prefix).or_default().push(binding);
        }
    }

    /// Goes back to the declarations that were in force at `outer`.
    #[inline]
    pub(super) fn leave_scope(&mut self, outer: u32, declared: usize) {
        if self.prefixes.is_some() {
            self.unindex_scope(outer);
        }
        self.scope = outer;
        self.declared = declared;
    }

    #[cold]
    fn unindex_scope(&mut self, outer: u32) {
        while self.scope != outer {
            let prefix = self.prefix_of(self.scope);
            self.prefixes.as_mut().and_then(|index| index.get_mut(prefix)?.pop());
            self.scope = self.tape.bindings[self.scope as usize].outer;
        }
    }

    /// The declaration of a name's prefix.
    #[inline(always)]
    pub(super) fn binding_of(&mut self, kind: Kind, name: Tag) -> Outcome<u32> {
        let prefix = &self.source.as_bytes()[name.at..name.at.max(name.local - 1)];
        let binding = match (name.local - name.at, &self.prefixes) {
            (0, _) if kind == Kind::Attribute => Some(0),
            (1, _) => None,
            (_, None) => self.tape.resolve_bytes(self.source, self.scope, prefix),
            (_, Some(index)) => index.get(prefix).and_then(|bindings| bindings.last().copied()),
        };
        binding.map_or_else(|| self.bind_implicitly(kind, name), Ok)
    }

    /// Binds a prefix that has no declaration: `xml`, or any prefix when lenient reading repairs it.
    #[cold]
    fn bind_implicitly(&mut self, kind: Kind, name: Tag) -> Outcome<u32> {
        let at = name.at;
        let prefix = &self.source[name.at..name.local - 1];
        if !is_nc_name(prefix) || name.local == name.end {
            return Err(syntax::bad_name(&self.source[at..name.end], at - 1));
        }
        let uri = if prefix == "xml" {
            XML.to_owned()
        } else {
            let help = format!("add the missing namespace with `xmlns:{prefix}=\"…\"`");
            let problem =
                quoting(prefix, at, format!("the prefix {} is not declared", quote(prefix)), &help);
            let Some(uri) = self.assumed_namespace(prefix) else { return Err(problem) };
            self.count_declaration(at)?;
            self.repaired(*problem);
            uri
        };
        let uri = self.tape.keep(&uri);
        let binding = self.bind(Span::source(at, prefix.len()), uri);
        if kind == Kind::Attribute {
            let element = self.tape.nodes.iter().rposition(|node| node.kind == Kind::Element);
            self.tape.bindings[binding as usize].owner = element.unwrap_or(0) as u32;
        }
        Ok(binding)
    }
}
