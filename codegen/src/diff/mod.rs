//! What has changed between two versions of a schema, and whom that hurts.
//!
//! Each side is loaded as the generator loads it. The sets that validate say what happens to
//! messages, and the sets that are generated say what happens to code and to stored JSON.

mod api;
mod bindings;
mod breaks;
mod inputs;
mod modules;
mod pairs;

pub use inputs::Request;

use crate::assemble::{Catalog, Purpose};
use crate::binding::FORMAT;
use crate::change::{Change, ChangeKind};
use crate::compare::{Both, Comparison, Depth, Finding, Pair, Sides};
use crate::error::{Error, ErrorKind};
use crate::model::Set;
use crate::plan::{Plan, plan};
use crate::position::Position;
use crate::source::canonical;
use inputs::SideInputs;
use std::path::{Path, PathBuf};

/// Compares two schema files, or two folders of them with their binding files.
///
/// Each side is what [`Generator::schema`](crate::Generator::schema) makes of its path. Two files
/// are two versions of one schema, whatever their names and their namespaces. Layout, comments,
/// documentation and prefixes are no change. Where it cannot be told whether messages are
/// rejected, a change counts as if they were.
///
/// ```no_run
/// for change in epp_codegen::diff("base/xsd", "xsd")? {
///     println!("{}:{}: {change}", change.file.display(), change.line);
/// }
/// # Ok::<(), epp_codegen::Error>(())
/// ```
///
/// # Errors
///
/// If bindings cannot be generated from one of the sides.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Vec<Change>, Error> {
    Ok(diff_with_warnings(old.as_ref(), new.as_ref())?.0)
}

/// As [`diff`], with the warnings about both sides.
///
/// # Errors
///
/// As [`diff`].
pub fn diff_with_warnings(old: &Path, new: &Path) -> Result<(Vec<Change>, Vec<String>), Error> {
    diff_beside(old, new, &[])
}

/// The same, with further schemas that both sides may import.
///
/// # Errors
///
/// As [`diff`], and if it cannot be told which side one of the `imports` belongs to.
pub fn diff_beside(
    old: &Path,
    new: &Path,
    imports: &[PathBuf],
) -> Result<(Vec<Change>, Vec<String>), Error> {
    let report = diff_report(Request { old, new, schemas: imports, bindings: &[] })?;
    report.broken_base.map_or(Ok((report.changes, report.warnings)), Err)
}

/// All that `epp diff` reports.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// In the order of their modules and components.
    pub changes: Vec<Change>,
    /// About both sides.
    pub warnings: Vec<String>,
    /// The fault of the old side. The only change then has the kind [`ChangeKind::BrokenBase`].
    pub broken_base: Option<Error>,
}

/// As [`diff_beside`], but a fault in the old side's files is a part of the report.
///
/// # Errors
///
/// If a path cannot be read, the request is ambiguous, a file for both sides does not fit the old
/// one, or the new side has a fault.
pub fn diff_report(request: Request<'_>) -> Result<Report, Error> {
    let divided = inputs::divide(request)?;
    let mut new = Side::load(&divided.new)?;
    let old_inputs = match divided.old {
        Ok(inputs) => inputs,
        Err(error) => return Ok(broken_base(error, request.old, new)),
    };
    let old = match Side::load(&old_inputs) {
        Ok(old) => old,
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Usage) => {
            return Err(error);
        }
        Err(error) if is_caused_by_shared_file(&error, &old_inputs, &divided.new) => {
            let message = format!("a file that both sides get does not fit the old one: {error}");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        Err(error) => return Ok(broken_base(error, request.old, new)),
    };
    let roots = Both::zip(old.root(), new.root());
    let pairs = pairs::of_schemas(old.validating(), new.validating(), roots);
    if !request.old.is_dir() || !request.new.is_dir() {
        new.take_module_names(&old, &pairs, roots)?;
    }
    let mut changes = compare(&old, &new, pairs);
    if divided.new.inputs.bindings.is_empty() && divided.new.inputs.shared_bindings.is_empty() {
        start_binding_file(&mut changes);
    }
    let mut warnings = old.generated.warnings;
    warnings.retain(|warning| !new.generated.warnings.contains(warning));
    warnings.extend(new.generated.warnings);
    Ok(Report { changes, warnings, broken_base: None })
}

/// Puts the first line of a binding file before the first cure.
fn start_binding_file(changes: &mut [Change]) {
    if let Some(cure) = changes.iter_mut().find_map(|change| change.cure.as_mut()) {
        cure.insert_str(0, &format!("format = {FORMAT}  # if the file is new\n"));
    }
}

/// The report for an old side that has this fault.
fn broken_base(error: Error, old: &Path, new: Side) -> Report {
    let start = Position::start_of(error.file().unwrap_or(old));
    let position = start.at_line(error.line().unwrap_or(1));
    let description = format!("the old side cannot be loaded: {error}");
    let changes = vec![Change::new(description, vec![ChangeKind::BrokenBase], &position)];
    Report { changes, warnings: new.generated.warnings, broken_base: Some(error) }
}

/// Whether the old side fails only for a file that the new side loads too. The base is then
/// sound, and `--allow broken-base` must not switch the comparison off.
fn is_caused_by_shared_file(error: &Error, old: &SideInputs, new: &SideInputs) -> bool {
    let is_shared = |file: &Path| {
        new.inputs.schemas.iter().any(|schema| canonical(&schema.path) == canonical(file))
    };
    let borrowed = &old.inputs.borrowed_bindings;
    let loads_without_borrowed = || {
        let mut alone = old.clone();
        alone.inputs.shared_bindings.retain(|path| !borrowed.contains(path));
        Side::load(&alone).is_ok()
    };
    error.file().is_some_and(is_shared) || (!borrowed.is_empty() && loads_without_borrowed())
}

/// One side, loaded.
struct Side {
    generated: Set,
    plan: Plan,
    /// With all built-in schemas, unless one of them does not fit the given ones.
    with_built_in: Option<Set>,
    root_namespace: Option<String>,
}

impl Side {
    fn load(side: &SideInputs) -> Result<Self, Error> {
        let catalog = Catalog::read(&side.inputs)?;
        let generated = catalog.assemble(Purpose::Generate)?;
        Ok(Self {
            plan: plan(&generated)?,
            generated,
            with_built_in: catalog.assemble(Purpose::Validate).ok(),
            root_namespace: side.root_namespace.clone(),
        })
    }

    fn validating(&self) -> &Set {
        self.with_built_in.as_ref().unwrap_or(&self.generated)
    }

    fn root(&self) -> Option<usize> {
        self.validating().namespace(self.root_namespace.as_ref()?)
    }

    /// The name of a file that is compared is no part of its schema, so it renames no module.
    fn take_module_names(
        &mut self,
        old: &Self,
        pairs: &[Pair],
        roots: Option<Both<usize>>,
    ) -> Result<(), Error> {
        let file = |position: &Position| canonical(Path::new(&*position.file));
        let mut names = Vec::new();
        for pair in pairs.iter().filter_map(Pair::both) {
            let before = &old.validating().namespaces[pair.old];
            let after = &self.validating().namespaces[pair.new];
            let is_named_by_file = roots.is_none_or(|roots| roots == pair)
                || file(&before.position) == file(&after.position);
            let is_renamed = before.uri == after.uri && before.binding.name != after.binding.name;
            let modules = Both::zip(
                old.generated.namespace(&before.uri),
                self.generated.namespace(&after.uri),
            );
            if is_named_by_file && !(is_renamed && roots.is_some()) {
                names.extend(modules);
            }
        }
        for module in names {
            let name = &old.generated.namespaces[module.old].module;
            self.generated.namespaces[module.new].module.clone_from(name);
        }
        self.plan = plan(&self.generated)?;
        Ok(())
    }
}

fn compare(old: &Side, new: &Side, pairs: Vec<Pair>) -> Vec<Change> {
    let schemas = Sides { old: old.validating(), new: new.validating(), pairs };
    let comparison = Comparison::run(schemas, Depth::Bindings);
    let renamed_types = comparison.renamed_types();
    let Comparison { sides: schemas, mut findings, .. } = comparison;
    bindings::cure_secrets(&schemas, &mut findings);

    let pairs = pairs::of_modules(&schemas, &old.generated, &new.generated);
    let modules = Sides { old: &old.generated, new: &new.generated, pairs };
    let move_of_types = modules::compare(&modules, &mut findings);
    let mut breaks = api::compare(&modules, &old.plan, &new.plan, &renamed_types);
    breaks.extend(modules::imports(&modules));
    let harmless = breaks::account_for(&mut findings, breaks, move_of_types);
    for pair in modules::generated_pairs(&modules) {
        bindings::compare(&modules, pair.old, pair.new, &mut findings);
    }
    // Nearly each edit adds or alters an item. That is worth a line only if nothing else has one.
    if findings.list.is_empty() {
        harmless.into_iter().for_each(|finding| _ = findings.add(finding));
    }

    let mut changes = Vec::new();
    for finding in &findings.list {
        let uri = &finding.place.subject.namespace;
        let sets = [schemas.old, schemas.new, modules.old, modules.new];
        let home = sets.iter().find_map(|set| Some(&set.namespaces[set.namespace(uri)?]));
        changes.push(change(finding, home.map_or("", |home| &home.module), schemas.new));
    }
    for pair in &schemas.pairs {
        if let Pair::Added(added) = pair {
            changes.extend(added_version(&schemas, *added));
        }
    }
    changes.sort_by(|a, b| (&a.module, &a.component).cmp(&(&b.module, &b.component)));
    changes
}

/// How a schema that is added differs from the version beside it. Only a lost secret is a break.
fn added_version(schemas: &Sides<'_>, added: usize) -> Vec<Change> {
    let set = schemas.new;
    let Some(neighbour) = pairs::neighbour(set, added) else { return Vec::new() };
    // Of two versions that are both new, the later one is compared with the earlier.
    if schemas.pairs.contains(&Pair::Added(neighbour)) && pairs::is_later(set, neighbour, added) {
        return Vec::new();
    }
    let sides =
        Sides { old: set, new: set, pairs: vec![Pair::Both { old: neighbour, new: added }] };
    let Comparison { sides, mut findings, .. } = Comparison::run(sides, Depth::Bindings);
    bindings::cure_secrets(&sides, &mut findings);
    bindings::compare(&sides, neighbour, added, &mut findings);
    bindings::unpaired_commands(&sides, neighbour, added, &mut findings);
    for finding in &mut findings.list {
        finding.kinds.retain(|kind| *kind == ChangeKind::SecretUncovered);
        finding.kinds.insert(ChangeKind::VersionAdded);
    }
    let module = &set.namespaces[added].module;
    findings.list.iter().map(|finding| change(finding, module, set)).collect()
}

fn change(finding: &Finding, module: &str, new: &Set) -> Change {
    // What happens to a built-in schema has its cause among the given files.
    let given = new.namespaces.iter().find(|namespace| namespace.is_given);
    let position = match given {
        Some(given) if !finding.place.position.is_on_disk => &given.position,
        _ => &finding.place.position,
    };
    Change {
        module: module.to_owned(),
        component: finding.place.subject.component.clone(),
        cure: (!finding.cure.is_empty()).then(|| finding.cure.to_string()),
        ..Change::new(finding.text(), finding.kinds.iter().copied().collect(), position)
    }
}
