//! Which namespace of the old side is which of the new, and so what a component is called.

use super::{Place, Subject};
use crate::error::Origin;
use crate::model::Set;

/// What has become of a namespace. Each side's is an index into its set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pair {
    Both { old: usize, new: usize },
    Removed(usize),
    Added(usize),
}

/// What the old side has, and what the new side has in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Both<T> {
    pub old: T,
    pub new: T,
}

impl<T> Both<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Both<U> {
        Both { old: convert(self.old), new: convert(self.new) }
    }

    /// `None` unless both sides have one.
    pub fn zip(old: Option<T>, new: Option<T>) -> Option<Self> {
        Some(Self { old: old?, new: new? })
    }
}

impl Pair {
    pub fn old_index(&self) -> Option<usize> {
        match *self {
            Self::Both { old, .. } | Self::Removed(old) => Some(old),
            Self::Added(_) => None,
        }
    }

    pub fn new_index(&self) -> Option<usize> {
        match *self {
            Self::Both { new, .. } | Self::Added(new) => Some(new),
            Self::Removed(_) => None,
        }
    }

    /// The old namespace and the new one.
    pub fn both(&self) -> Option<Both<usize>> {
        match *self {
            Self::Both { old, new } => Some(Both { old, new }),
            _ => None,
        }
    }
}

pub struct Sides<'a> {
    pub old: &'a Set,
    pub new: &'a Set,
    /// Where a namespace is in several, the first says what it has become.
    pub pairs: Vec<Pair>,
}

impl Sides<'_> {
    fn uris(&self) -> impl Iterator<Item = Both<&str>> {
        let pairs = self.pairs.iter().filter_map(Pair::both);
        pairs.map(|pair| Both {
            old: self.old.uri(Some(pair.old)),
            new: self.new.uri(Some(pair.new)),
        })
    }

    /// An old namespace as the new side has it.
    pub fn new_uri<'b>(&'b self, old_uri: &'b str) -> &'b str {
        self.uris().find(|uris| uris.old == old_uri).map_or(old_uri, |uris| uris.new)
    }

    /// A new namespace as the old side has it.
    pub fn old_uri<'b>(&'b self, new_uri: &'b str) -> &'b str {
        self.uris().find(|uris| uris.new == new_uri).map_or(new_uri, |uris| uris.old)
    }

    /// Whether a name in the old namespace is in the new one now. A version that imports the one
    /// before it has names in both.
    pub fn corresponds(&self, old_uri: &str, new_uri: &str) -> bool {
        old_uri == new_uri || self.new_uri(old_uri) == new_uri
    }

    pub fn old_place(&self, origin: &Origin) -> Place {
        let namespace = self.old.uri(Some(origin.namespace)).to_owned();
        let subject = Subject { namespace, component: origin.path.clone() };
        Place { subject, position: origin.position.clone() }
    }

    /// What only a built-in schema has is reported at the file that it replaces.
    pub fn new_place(&self, origin: &Origin) -> Place {
        let namespace = self.old_uri(self.new.uri(Some(origin.namespace))).to_owned();
        let replaced = self.old.namespace(&namespace).map(|old| &self.old.namespaces[old].position);
        let position = replaced.unwrap_or(&origin.position).clone();
        let subject = Subject { namespace, component: origin.path.clone() };
        Place { subject, position }.at(&origin.position)
    }

    /// A component by its old name, at its new line.
    pub fn place(&self, before: &Origin, after: &Origin) -> Place {
        self.old_place(before).at(&after.position)
    }

    pub fn old_schema(&self, namespace: usize) -> Place {
        let position = self.old.namespaces[namespace].position.clone();
        self.old_place(&Origin { namespace, position, ..Origin::default() })
    }

    pub fn new_schema(&self, namespace: usize) -> Place {
        let position = self.new.namespaces[namespace].position.clone();
        self.new_place(&Origin { namespace, position, ..Origin::default() })
    }
}
