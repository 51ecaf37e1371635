//! `epp diff`

use crate::arguments::{Diff, Format};
use crate::format::{Finding, Part, Tally, counted, github, junit, sarif};
use crate::output::{self, Output};
use crate::{Outcome, Status, schemas};
use epp_codegen::{Change, ChangeKind};
use epp_types::Severity;
use serde_json::json;

impl Diff {
    fn fails(&self, kind: ChangeKind) -> bool {
        self.deny.contains(&kind) || (kind.is_breaking() && !self.allow.contains(&kind))
    }

    fn severity(&self, kind: ChangeKind) -> Severity {
        if self.fails(kind) { Severity::Error } else { Severity::Warning }
    }

    /// One for each of its kinds, so that a tool can go by the kind alone.
    fn findings<'a>(&self, change: &'a Change) -> Vec<Finding<'a>> {
        let finding = |kind: &ChangeKind| Finding {
            file: &change.file,
            rule: kind.name(),
            severity: self.severity(*kind),
            message: format!("{}; {kind}", change.description),
            place: format!("{} {}", change.module, change.component).trim_end().to_owned(),
            line: change.line,
            columns: (1, 2),
            result_code: None,
        };
        change.kinds.iter().map(finding).collect()
    }
}

pub fn run(arguments: &Diff, output: &mut Output) -> Outcome {
    if let Some(kind) = arguments.allow.iter().find(|kind| arguments.deny.contains(kind)) {
        return Err(format!("`{}` is both allowed and denied", kind.name()).into());
    }
    let (changes, warnings) =
        epp_codegen::diff_beside(&arguments.old, &arguments.new, &arguments.schema)?;
    schemas::warn(&warnings);
    let fails = |change: &Change| change.kinds.iter().any(|kind| arguments.fails(*kind));
    let failed = changes.iter().filter(|change| fails(change)).count();
    let findings = || changes.iter().flat_map(|change| arguments.findings(change));
    let summary = match (changes.len(), failed) {
        (0, _) => "no changes\n".to_owned(),
        (all, 0) if changes.iter().any(Change::is_breaking) => {
            format!("{}, all allowed\n", counted(all, "change"))
        }
        (all, 0) => format!("{}, all compatible\n", counted(all, "change")),
        (all, failed) => format!("{}, {failed} breaking\n", counted(all, "change")),
    };
    match arguments.format {
        Format::Text => {
            let line = |change: &Change| {
                let failing = change.mark("breaking: ", |kind| arguments.fails(kind));
                let passing =
                    change.mark("", |kind| !arguments.fails(kind) && kind != ChangeKind::Harmless);
                format!("{}{failing}{passing}\n", change.summary())
            };
            output.write(&(changes.iter().map(line).collect::<String>() + &summary));
            let is_found =
                |kind: &&ChangeKind| changes.iter().any(|change| change.kinds.contains(kind));
            let failing =
                ChangeKind::ALL.iter().filter(is_found).filter(|kind| arguments.fails(**kind));
            let names: Vec<_> = failing.map(|kind| kind.name()).collect();
            if !names.is_empty() {
                output::tell(&format!(
                    "note: the kinds that fail are {}; `--allow` lets one pass\n",
                    names.join(", ")
                ));
            }
        }
        Format::Json => {
            let lines = changes
                .iter()
                .flat_map(|change| change.kinds.iter().map(move |kind| (change, kind)));
            let line = |(change, kind): (&Change, &ChangeKind)| {
                output::json(&json!({
                    "kind": kind.name(), "module": change.module, "component": change.component, "message": change.description,
                    "breaking": arguments.fails(*kind), "file": change.file.to_string_lossy(), "line": change.line,
                }))
            };
            output.write(&lines.map(line).collect::<String>());
        }
        Format::Github => output.write(
            &(findings().map(|found| github::annotation(&found)).collect::<String>() + &summary),
        ),
        Format::Sarif => {
            let rule = |kind: &ChangeKind| {
                let help = format!(
                    "`epp diff --allow {0}` lets it pass, and `--deny {0}` makes it fail.",
                    kind.name()
                );
                sarif::descriptor(
                    kind.name(),
                    &format!("A change to a schema: {kind}."),
                    &help,
                    arguments.severity(*kind),
                )
            };
            let results: Vec<_> = findings().map(|found| sarif::finding(&found)).collect();
            output.json(
                &sarif::log(ChangeKind::ALL.iter().map(rule).collect(), &results, true),
                true,
            );
        }
        Format::Junit => {
            let case = |change: &Change| {
                let findings = arguments.findings(change);
                let name = format!("{}: {}", findings[0].place, change.description);
                Part::from(junit::case("diff", &name, &change.file, &findings, fails(change)))
            };
            let mut cases: Vec<_> = changes.iter().map(case).collect();
            // A report without a test case fails some CI systems.
            if cases.is_empty() {
                cases.push(junit::case("diff", "no changes", &arguments.new, &[], false).into());
            }
            output.write(&junit::suite("diff", &Tally { failed, ..Tally::default() }, &cases));
        }
    }
    Ok(if failed > 0 { Status::Found } else { Status::Fine })
}
