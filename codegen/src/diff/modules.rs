//! Which modules are generated, and what they are called.

use super::breaks::Break;
use crate::change::ChangeKind::{ApiBreaks, Harmless, MeaningChanges};
use crate::compare::{Both, Finding, Findings, NEITHER, Pair, Place, Sides};
use crate::cure::Cure;
use crate::model::Namespace;

/// The modules that both sides generate.
pub fn generated_pairs(sides: &Sides<'_>) -> Vec<Both<usize>> {
    let are_generated = |pair: &Both<usize>| {
        !sides.old.namespaces[pair.old].is_external && !sides.new.namespaces[pair.new].is_external
    };
    sides.pairs.iter().filter_map(Pair::both).filter(are_generated).collect()
}

/// A module that only one side generates, while the other has or could have the built-in schema.
struct Standard<'a> {
    namespace: &'a Namespace,
    place: Place,
}

/// Returns the finding that says that types move between `epp-types` and the set, if any do.
pub fn compare(sides: &Sides<'_>, findings: &mut Findings) -> Option<usize> {
    let mut gone = Vec::new();
    let mut come = Vec::new();
    for pair in &sides.pairs {
        let before = pair.old_index().filter(|index| !sides.old.namespaces[*index].is_external);
        let after = pair.new_index().filter(|index| !sides.new.namespaces[*index].is_external);
        match (before, after) {
            (Some(before), Some(after)) => renamed(sides, before, after, findings),
            (Some(before), None) => {
                let namespace = &sides.old.namespaces[before];
                let place = sides.old_schema(before);
                heir(sides, &place, namespace, Cure::default(), findings);
                match whole_schema(findings, &place) {
                    Some(removal) => _ = removal.kinds.insert(ApiBreaks),
                    None => gone.push(Standard { namespace, place }),
                }
            }
            (None, Some(after)) => {
                let place = sides.new_schema(after);
                if whole_schema(findings, &place).is_none() {
                    come.push(Standard { namespace: &sides.new.namespaces[after], place });
                }
            }
            (None, None) => {}
        }
    }
    let was_dialect = is_dialect(&sides.old.namespaces);
    let becomes_dialect = !was_dialect && is_dialect(&sides.new.namespaces);
    let lost = report(&gone, findings, |names| {
        let cause = if was_dialect && !is_dialect(&sides.new.namespaces) {
            "the set is no longer a dialect, and "
        } else {
            ""
        };
        format!("{cause}no module is generated for {names}")
    });
    let gained = report(&come, findings, |names| {
        let cause = if becomes_dialect { "the set becomes a dialect, and " } else { "" };
        format!("{cause}a module is now generated for {names}")
    });
    for index in lost.into_iter().chain(gained.filter(|_| becomes_dialect)) {
        findings.list[index].kinds.insert(ApiBreaks);
    }
    gained.or(lost)
}

/// Whether a set generates its envelope, and so takes no type from `epp-types`.
fn is_dialect(namespaces: &[Namespace]) -> bool {
    namespaces.iter().any(|namespace| !namespace.is_external && !namespace.binding.slots.is_empty())
}

/// The finding that the schema at `place` is added or removed.
fn whole_schema<'a>(findings: &'a mut Findings, place: &Place) -> Option<&'a mut Finding> {
    findings
        .list
        .iter_mut()
        .find(|finding| finding.is_wholesale && finding.place.subject == place.subject)
}

/// Says what happens to these modules, at the edit to one of their schemas if there is one.
fn report(
    modules: &[Standard<'_>],
    findings: &mut Findings,
    describe: impl Fn(&str) -> String,
) -> Option<usize> {
    let first = modules.iter().min_by_key(|module| !module.namespace.is_given)?;
    let mut names: Vec<_> =
        modules.iter().map(|module| format!("`{}`", module.namespace.module)).collect();
    names.sort();
    let description = describe(&names.join(", "));
    let cause = findings.list.iter().position(|finding| {
        modules
            .iter()
            .any(|module| module.place.subject.namespace == finding.place.subject.namespace)
    });
    let Some(cause) = cause else {
        return Some(findings.add(Finding::new(&first.place, description, NEITHER)));
    };
    findings.list[cause].details.insert(0, description);
    Some(cause)
}

fn renamed(sides: &Sides<'_>, before: usize, after: usize, findings: &mut Findings) {
    let old = &sides.old.namespaces[before];
    let new = &sides.new.namespaces[after];
    if old.module == new.module {
        return;
    }
    let place = sides.old_schema(before).at(new.binding.start.as_ref().unwrap_or(&new.position));
    let cure = if new.is_given { Cure::module(&old.module, &new.uri) } else { Cure::default() };
    if new.former_module.as_ref() == Some(&old.module) {
        let description = format!("the module is now `{}`, and its old name an alias", new.module);
        findings.add(Finding::new(&place, description, NEITHER));
        return;
    }
    let finding = Finding::new(&place, format!("the module is now `{}`", new.module), NEITHER);
    findings.add(Finding { cure: cure.clone(), ..finding.with(ApiBreaks) });
    heir(sides, &place, old, cure, findings);
}

/// Notes another schema that now has the module of `old`.
fn heir(sides: &Sides<'_>, place: &Place, old: &Namespace, cure: Cure, findings: &mut Findings) {
    let is_heir = |new: &&Namespace| !new.is_external && new.module == old.module;
    if let Some(heir) = sides.new.namespaces.iter().find(is_heir) {
        let description = format!("the module `{}` now stands for `{}`", old.module, heir.uri);
        let finding = Finding::new(&place.at(&heir.position), description, NEITHER);
        findings.add(Finding { cure, ..finding.with(MeaningChanges) });
    }
}

/// The built-in schemas that only one side's `SCHEMAS` lists.
pub fn imports(sides: &Sides<'_>) -> Vec<Break> {
    let note = |place: Place, when: &str| {
        Break::new(&place, format!("the built-in schema is {when} imported"), Harmless)
    };
    let import = |pair: &Pair| match *pair {
        Pair::Removed(old) if sides.old.namespaces[old].is_external => {
            Some(note(sides.old_schema(old), "no longer"))
        }
        Pair::Added(new) if sides.new.namespaces[new].is_external => {
            Some(note(sides.new_schema(new), "now"))
        }
        _ => None,
    };
    sides.pairs.iter().filter_map(import).collect()
}
