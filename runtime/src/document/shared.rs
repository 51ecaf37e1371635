//! A document that outlives its reading, since raw elements point into it.

use super::{Binding, Document, Kind, Tape, flag};
use crate::problem::Problem;
use crate::{Limits, tables::Schema};
use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

pub(crate) struct Shared {
    pub text: String,
    pub tape: Tape,
    /// The schemas of the typed value that it was written from, if it was.
    pub origins: &'static [&'static Schema],
    /// Whether it was written from a typed value, is valid for certain, and means the same inside
    /// any other element.
    pub is_portable: bool,
    /// One copy of each namespace name for all raw attributes, however long it is.
    uris: OnceLock<Vec<Arc<str>>>,
}

impl Shared {
    pub fn new(text: String, tape: Tape) -> Self {
        Self { text, tape, origins: &[], is_portable: false, uris: OnceLock::new() }
    }

    pub fn document(&self) -> Document<'_> {
        Document::new(&self.text, &self.tape)
    }

    #[inline]
    pub fn binding(&self, node: u32) -> &Binding {
        &self.tape.bindings[self.tape.nodes[node as usize].binding as usize]
    }

    pub fn uri(&self, binding: u32) -> Arc<str> {
        let all = || {
            self.tape
                .bindings
                .iter()
                .map(|binding| self.tape.text(&self.text, binding.uri).into())
                .collect()
        };
        self.uris.get_or_init(all)[binding as usize].clone()
    }
}

/// The shared copy of a document, which is made when the first raw element needs it.
#[derive(Default)]
pub(crate) struct LazyShared(OnceCell<Arc<Shared>>);

impl LazyShared {
    pub fn at(shared: &Arc<Shared>) -> Self {
        Self(shared.clone().into())
    }

    pub fn of(&self, document: &Document<'_>) -> &Arc<Shared> {
        self.0.get_or_init(|| {
            Arc::new(Shared::new(document.source.to_owned(), document.tape.clone()))
        })
    }
}

/// How many times its own size a message may come to, once its raw content is spelled out.
const MAX_EXPANSION: usize = 24;
/// The bytes that a raw element takes by itself, once it is a tree.
const ELEMENT_BYTES: usize = 96;

impl<'a> Document<'a> {
    /// Refuses a message whose raw content would be out of all proportion when it is written: each
    /// element then has its own namespace name, indentation and look-up of a prefix.
    #[inline]
    pub(crate) fn check_expansion(&'a self, limits: &Limits) -> Result<(), Box<Problem>> {
        // So few nodes cannot exceed the smallest budget.
        if self.tape.nodes.len() < 1024 { Ok(()) } else { self.weigh(limits) }
    }

    fn weigh(&'a self, limits: &Limits) -> Result<(), Box<Problem>> {
        let bindings = &self.tape.bindings;
        let longest = bindings.iter().map(|binding| binding.uri.len as usize).max().unwrap_or(0);
        let namespace_bytes = longest + 2 * bindings.len().min(limits.namespaces);
        let budget = (MAX_EXPANSION * self.source.len()).max(limits.size / 4).max(1 << 20);
        let mut open_ends = Vec::new();
        let mut total = 0;
        for node in self.nodes().filter(|node| node.has(flag::UNCHECKED)) {
            while open_ends.pop_if(|end| *end <= node.id).is_some() {}
            open_ends.push(node.entry.end);
            let indentation = 16 * open_ends.len();
            let markup = match node.entry.kind {
                Kind::Element => namespace_bytes + ELEMENT_BYTES,
                _ if node.entry.binding != 0 => namespace_bytes,
                _ => 0,
            };
            total += indentation + markup;
            if total > budget {
                let what =
                    "the raw content would take too many bytes once each element has its namespace";
                return Err(Box::new(Problem::limit("expansion", what, budget).at(node)));
            }
        }
        Ok(())
    }
}
