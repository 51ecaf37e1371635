//! Which schema of the old side has become which of the new.

use crate::compare::{Both, Pair, Sides};
use crate::model::Set;
use crate::names::{self, Versioned};

fn given(set: &Set) -> Vec<usize> {
    (0..set.namespaces.len()).filter(|index| set.namespaces[*index].is_given).collect()
}

/// Pairs the given schemas. `roots` are those of two files, which are two versions of one schema.
pub fn of_schemas(old: &Set, new: &Set, roots: Option<Both<usize>>) -> Vec<Pair> {
    let mut olds = given(old);
    let mut news = given(new);
    let mut pairs = Vec::new();
    let are_alone = olds.len() == 1 && news.len() == 1;
    let tests: [&dyn Fn(usize, usize) -> bool; 4] = [
        &|before, after| roots == Some(Both { old: before, new: after }),
        &|before, after| old.namespaces[before].uri == new.namespaces[after].uri,
        &|before, after| old.namespaces[before].module == new.namespaces[after].module,
        &|before, after| {
            are_alone
                || names::stem(&old.namespaces[before].uri)
                    == names::stem(&new.namespaces[after].uri)
        },
    ];
    // Something else may import the version that the other side compares. That is no change.
    if let Some(Both { old: old_root, new: new_root }) = roots {
        olds.retain(|index| *index == old_root || old.uri(Some(*index)) != new.uri(Some(new_root)));
        news.retain(|index| *index == new_root || new.uri(Some(*index)) != old.uri(Some(old_root)));
    }
    for test in tests {
        olds.retain(|before| {
            let Some(index) = news.iter().position(|after| test(*before, *after)) else {
                return true;
            };
            pairs.push(Pair::Both { old: *before, new: news.remove(index) });
            false
        });
    }
    // What only one side gives may be built in on the other.
    for before in olds {
        let after = new.namespace(&old.namespaces[before].uri);
        pairs.push(
            after.map_or(Pair::Removed(before), |after| Pair::Both { old: before, new: after }),
        );
    }
    for after in news {
        let before = old.namespace(&new.namespaces[after].uri);
        pairs.push(
            before.map_or(Pair::Added(after), |before| Pair::Both { old: before, new: after }),
        );
    }
    pairs
}

/// The same pairs for the sets that are generated, which have other built-in schemas.
pub fn of_modules(schemas: &Sides<'_>, old: &Set, new: &Set) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (before, namespace) in old.namespaces.iter().enumerate() {
        let new_uri = schemas.new_uri(&namespace.uri);
        let is_taken = schemas.old_uri(new_uri) != namespace.uri;
        match new.namespace(new_uri) {
            Some(_) if is_taken => {}
            Some(after) => pairs.push(Pair::Both { old: before, new: after }),
            None => pairs.push(Pair::Removed(before)),
        }
    }
    let is_added = |after: &usize| {
        let uri = &new.namespaces[*after].uri;
        old.namespace(uri).is_none() && old.namespace(schemas.old_uri(uri)).is_none()
    };
    pairs.extend((0..new.namespaces.len()).filter(is_added).map(Pair::Added));
    pairs
}

/// The version that an added schema stands beside: the one before it, or else the one after it.
pub fn neighbour(set: &Set, added: usize) -> Option<usize> {
    let uri = &set.namespaces[added].uri;
    let Versioned { family, version } = Versioned::of(uri);
    let version_of = |index: &usize| Versioned::of(&set.namespaces[*index].uri).version;
    let is_relative = |index: &usize| {
        let other = &set.namespaces[*index];
        let are_numbered = !version.is_empty() && !version_of(index).is_empty();
        Versioned::of(&other.uri).family == family
            || (other.is_given && are_numbered && names::stem(&other.uri) == names::stem(uri))
    };
    let relatives = || (0..set.namespaces.len()).filter(is_relative);
    let earlier = relatives().filter(|index| version_of(index) < version).max_by_key(version_of);
    earlier.or_else(|| {
        let is_later =
            |index: &usize| set.namespaces[*index].is_given && version_of(index) > version;
        relatives().filter(is_later).min_by_key(version_of)
    })
}

/// Whether the schema `index` has a higher version than the schema `other`.
pub fn is_later(set: &Set, index: usize, other: usize) -> bool {
    Versioned::of(&set.namespaces[index].uri).version
        > Versioned::of(&set.namespaces[other].uri).version
}
