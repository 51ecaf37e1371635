//! What has changed between two versions of a schema, and whom that hurts.

mod api;
mod bindings;
mod lines;

use crate::assemble::{Purpose, assemble};
use crate::change::{Change, ChangeKind};
use crate::compare::{Comparison, Pairs};
use crate::error::Error;
use crate::model::Set;
use crate::names;
use std::path::{Path, PathBuf};

/// Compares two schema files, or two folders of them with their binding files. Layout, comments,
/// documentation and prefixes are no change. Where it cannot be told whether messages are
/// rejected, a change counts as if they were.
///
/// Two files are two versions of one schema, whatever their namespaces and their imports.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Vec<Change>, Error> {
    Ok(diff_with_warnings(old.as_ref(), new.as_ref())?.0)
}

/// As [`diff`], with the warnings about both sides.
pub fn diff_with_warnings(old: &Path, new: &Path) -> Result<(Vec<Change>, Vec<String>), Error> {
    diff_beside(old, new, &[])
}

/// The same, with further schemas that both sides may import.
pub fn diff_beside(
    old: &Path,
    new: &Path,
    imports: &[PathBuf],
) -> Result<(Vec<Change>, Vec<String>), Error> {
    let load = |own: &[&Path]| {
        let paths: Vec<_> = own.iter().map(PathBuf::from).chain(imports.iter().cloned()).collect();
        assemble(&paths, &[], Purpose::Validate).map(|(set, _)| set)
    };
    let are_files = !old.is_dir() && !new.is_dir();
    // One version may import the other without saying where that is.
    let load_side = |own: &Path, other: &Path| match load(&[own]) {
        Err(error) if are_files => load(&[own, other]).map_err(|_| error),
        loaded => loaded,
    };
    let (from, mut to) = (load_side(old, new)?, load_side(new, old)?);
    let mut pairs = pair_namespaces(&from, &to, own_schema(&from, old).zip(own_schema(&to, new)));
    if !old.is_dir() || !new.is_dir() {
        // A file's name is not a part of its schema, and neither is what it imports.
        pairs.retain(|(before, after)| !are_files || (before.is_some() && after.is_some()));
        for (before, after) in pairs.iter().filter_map(|(before, after)| before.zip(*after)) {
            to.namespaces[after].module.clone_from(&from.namespaces[before].module);
        }
    }
    let mut changes = compare(&from, &to, pairs.clone())?;
    for added in pairs.iter().filter(|(before, _)| before.is_none()).filter_map(|pair| pair.1) {
        changes.extend(from_earlier_version(&to, added));
    }
    lines::refine(&mut changes);
    changes.sort_by(|a, b| (&a.module, &a.component).cmp(&(&b.module, &b.component)));
    Ok((changes, [&from.warnings[..], &to.warnings].concat()))
}

fn compare(old: &Set, new: &Set, pairs: Pairs) -> Result<Vec<Change>, Error> {
    // Nobody generates bindings from the built-in schema that stands in for one side.
    let is_generated = |(before, after): &(usize, Option<usize>)| {
        old.namespaces[*before].is_given && after.is_none_or(|after| new.namespaces[after].is_given)
    };
    let generated = pairs.iter().filter_map(|(before, after)| Some(((*before)?, *after)));
    let generated: Vec<_> = generated.filter(is_generated).collect();
    let mut comparison = Comparison::run(old, new, pairs, true);
    api::mark(&mut comparison, &generated)?;
    for (before, after) in generated {
        after.into_iter().for_each(|after| bindings::compare(&mut comparison, before, after));
    }
    Ok(comparison.changes)
}

/// How a schema that is added differs from the version before it, if that stays.
fn from_earlier_version(set: &Set, added: usize) -> Vec<Change> {
    let version = |index: &usize| names::version(&set.namespaces[*index].uri);
    let (family, own) = version(&added);
    let earlier = (0..set.namespaces.len())
        .filter(|other| version(other).0 == family && version(other).1 < own);
    let Some(earlier) = earlier.max_by_key(version) else { return Vec::new() };
    let mut changes = Comparison::run(set, set, vec![(Some(earlier), Some(added))], true).changes;
    for change in &mut changes {
        change.module.clone_from(&set.namespaces[added].module);
        change.set_kinds(vec![ChangeKind::VersionAdded]);
    }
    changes
}

/// The namespace that a file declares.
fn own_schema(set: &Set, file: &Path) -> Option<usize> {
    let is_it = |place: &str| place.rsplit_once(':').is_some_and(|(own, _)| Path::new(own) == file);
    set.namespaces.iter().position(|own| is_it(&own.place))
}

fn pair_namespaces(old: &Set, new: &Set, files: Option<(usize, usize)>) -> Pairs {
    let given = |set: &Set| -> Vec<_> {
        (0..set.namespaces.len()).filter(|index| set.namespaces[*index].is_given).collect()
    };
    let (mut olds, mut news, mut pairs) = (given(old), given(new), Pairs::new());
    let are_alone = (olds.len(), news.len()) == (1, 1);
    let tests: [&dyn Fn(usize, usize) -> bool; 4] = [
        &|a, b| files == Some((a, b)),
        &|a, b| old.namespaces[a].uri == new.namespaces[b].uri,
        &|a, b| old.namespaces[a].module == new.namespaces[b].module,
        &|a, b| {
            are_alone || names::stem(&old.namespaces[a].uri) == names::stem(&new.namespaces[b].uri)
        },
    ];
    for test in tests {
        olds.retain(|before| {
            let after =
                news.iter().position(|after| test(*before, *after)).map(|index| news.remove(index));
            pairs.extend(after.map(|after| (Some(*before), Some(after))));
            after.is_none()
        });
    }
    // A schema that only one side gives may still be built in on the other.
    let built_in = |set: &Set, uri: &str| {
        set.namespaces.iter().position(|own| own.uri == uri && !own.is_given)
    };
    pairs.extend(
        olds.into_iter().map(|before| (Some(before), built_in(new, &old.namespaces[before].uri))),
    );
    pairs.extend(
        news.into_iter().map(|after| (built_in(old, &new.namespaces[after].uri), Some(after))),
    );
    pairs
}
