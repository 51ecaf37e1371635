//! The `svTRID`s of recent responses.

use epp_runtime::document::Node;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

/// At least so many are remembered.
const MEMORY: usize = 100_000;

#[derive(Clone, Copy)]
struct Seen {
    /// A hash of what the response says, whatever its layout.
    gist: u64,
    line: usize,
}

/// An earlier response with the same `svTRID`, and its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Earlier {
    /// It says the same, so it may be this response, logged twice.
    Copy(usize),
    Other(usize),
}

#[derive(Default)]
pub(super) struct Transactions {
    /// By the hash of the ID.
    newer: HashMap<u64, Seen>,
    older: HashMap<u64, Seen>,
    hasher: RandomState,
}

impl Transactions {
    pub fn note(&mut self, id: &str, response: Node<'_>, line: usize) -> Option<Earlier> {
        let echoed = response.child("trID").and_then(|ids| ids.child("clTRID")).map(Node::value);
        let code =
            response.child("result").and_then(|result| result.attribute("code")).map(Node::value);
        let first_datum =
            std::iter::successors(response.child("resData"), |node| node.children().next()).last();
        let gist = self.hasher.hash_one((echoed, code, first_datum.map(Node::value)));
        let id = self.hasher.hash_one(id);
        if self.newer.len() >= MEMORY {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        let earlier =
            self.newer.insert(id, Seen { gist, line }).or_else(|| self.older.get(&id).copied())?;
        Some(if earlier.gist == gist {
            Earlier::Copy(earlier.line)
        } else {
            Earlier::Other(earlier.line)
        })
    }
}
