//! What makes a schema invalid, yet does not keep it from being used. All of it is a warning, with
//! its file, line and cause. What does keep a schema from being used is an error in `lower`.

mod declarations;
mod facets;
mod grammar;
mod restriction;
mod syntax;

use crate::error::{ErrorKind, Origin, Result};
use crate::model::Set;
use crate::source::Source;
use crate::{lower, memory_tables};
use std::fmt::Display;

struct Lint<'a> {
    set: &'a Set,
    substitutes: Vec<Vec<usize>>,
    warnings: Vec<String>,
}

/// The warnings about the user's schemas. `set` was made from `sources`.
pub fn check(sources: &[Source], set: &Set) -> Vec<String> {
    let mut warnings = syntax::check(sources.iter().filter(|source| source.path.is_some()));
    let mut whole = None;
    if set.has_unused_group {
        match with_every_group(sources, set) {
            Ok(set) => whole = Some(set),
            Err(error) if error.kind() == ErrorKind::Unsupported => {}
            Err(error) => warnings.push(error.to_string()),
        }
    }
    let set = whole.as_ref().unwrap_or(set);
    let mut lint = Lint { set, substitutes: set.substitutes(), warnings };
    lint.declarations();
    lint.warnings
}

/// The set again, with the groups that no type uses, so that these are checked too.
fn with_every_group(sources: &[Source], set: &Set) -> Result<Set> {
    let mut whole = lower::lower(sources, set.namespaces.clone(), lower::Groups::All)?;
    memory_tables::attach(&mut whole)?;
    Ok(whole)
}

impl Lint<'_> {
    fn warn(&mut self, origin: &Origin, cause: impl Display) {
        if self.set.namespaces[origin.namespace].is_given {
            self.warnings.push(origin.error(cause).to_string());
        }
    }

    /// Warns of each cause whose condition holds.
    fn warn_of<const N: usize>(&mut self, origin: &Origin, causes: [(bool, &str); N]) {
        causes
            .into_iter()
            .filter(|(holds, _)| *holds)
            .for_each(|(_, cause)| self.warn(origin, cause));
    }
}

/// Whether a component's `final` forbids this method of derivation.
fn is_final(origin: &Origin, method: &str) -> bool {
    origin.finals.split_whitespace().any(|word| word == method || word == "#all")
}
