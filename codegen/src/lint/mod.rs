//! What makes a schema invalid, yet does not keep it from being used. All of it is a warning, with
//! its file, line and cause. What does keep a schema from being used is an error in `lower`.

mod declarations;
mod facets;
mod restriction;
mod syntax;

use crate::error::{Error, ErrorKind, Origin};
use crate::model::Set;
use crate::source::Source;
use crate::{lower, memory_tables};
use std::fmt::Display;

struct Lint<'a> {
    set: &'a Set,
    substitutes: Vec<Vec<usize>>,
    warnings: Vec<String>,
}

/// The warnings for the given ones of `sources`, of which `set` was made.
pub fn check(sources: &[Source], set: &Set) -> Vec<String> {
    let mut warnings = syntax::check(sources.iter().filter(|source| source.path.is_some()));
    let whole = set.has_unused_group.then(|| {
        let mut whole = lower::lower(sources, set.namespaces.clone(), true)?;
        (whole.tables, whole.type_tables) = memory_tables::tables(&whole)?;
        Ok(whole)
    });
    let whole: Option<Set> = match whole {
        Some(Ok(whole)) => Some(whole),
        Some(Err::<_, Error>(error)) if error.kind() != ErrorKind::Unsupported => {
            warnings.push(error.to_string());
            None
        }
        _ => None,
    };
    let set = whole.as_ref().unwrap_or(set);
    let mut lint = Lint { set, substitutes: set.substitutes(), warnings };
    lint.declarations();
    lint.warnings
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

/// Whether a component's `final` forbids this way to derive from it.
fn is_final(origin: &Origin, way: &str) -> bool {
    origin.finals.split_whitespace().any(|word| word == way || word == "#all")
}
