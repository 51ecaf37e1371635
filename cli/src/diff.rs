//! `epp diff`

use crate::arguments::{Diff, Format};
use crate::format::junit::{self, Case};
use crate::format::sarif::{self, Execution};
use crate::format::{Finding, Part, Tally, counted, github};
use crate::output::{self, Layout, Output};
use crate::{Outcome, Status, schemas};
use epp_codegen::{Change, ChangeKind, Request};
use epp_runtime::report::printable;
use epp_types::Severity;
use serde_json::{Value, json};

/// The rule for a fault in the files of the new side. Nothing lets that pass.
const BROKEN_SCHEMA: &str = "broken-schema";

const CURE: &str = "to prevent that, the binding file needs";

pub fn run(arguments: &Diff, output: &mut Output) -> Outcome {
    if let Some(kind) = arguments.allow.iter().find(|kind| arguments.deny.contains(kind)) {
        return Err(format!("`{}` is both allowed and denied", kind.name()).into());
    }
    let request = Request {
        old: &arguments.old,
        new: &arguments.new,
        schemas: &arguments.schema,
        bindings: &arguments.bindings,
    };
    let report = match epp_codegen::diff_report(request) {
        Ok(report) => report,
        Err(error) => {
            annotate_fault(arguments.format, &error, output);
            output::complain(&error.to_string());
            return Ok(Status::Trouble);
        }
    };
    schemas::warn(&report.warnings);
    let listing = Listing { arguments, changes: &report.changes };
    match arguments.format {
        Format::Text => listing.text(output),
        Format::Json => listing.json(output),
        Format::Github => listing.github(output),
        Format::Sarif => listing.sarif(output),
        Format::Junit => listing.junit(output),
    }
    Ok(match (listing.failed(), report.broken_base) {
        (0, _) => Status::Fine,
        (_, None) => Status::Found,
        (_, Some(error)) => {
            output::complain(&error.to_string());
            Status::Trouble
        }
    })
}

/// Reports a fault of a schema or a binding file at its line, in the formats for CI.
fn annotate_fault(format: Format, error: &epp_codegen::Error, output: &mut Output) {
    let Some((file, line)) = error.file().zip(error.line()) else { return };
    let found = Finding {
        file,
        rule: BROKEN_SCHEMA,
        severity: Severity::Error,
        message: error.to_string(),
        place: "the new side".to_owned(),
        line,
        columns: Finding::FIRST_COLUMN,
        result_code: None,
    };
    match format {
        Format::Text => {}
        Format::Json => output.write(&output::json(&json!({
            "kind": BROKEN_SCHEMA, "module": "", "component": "", "message": found.message,
            "breaking": true, "file": file.to_string_lossy(), "line": line,
        }))),
        Format::Github => output.write(&github::annotation(&found)),
        Format::Sarif => {
            let text = "A schema or a binding file cannot be loaded.";
            let help = "The result's message says why.";
            let rule = sarif::descriptor(BROKEN_SCHEMA, text, help, Severity::Error);
            let log = sarif::log(vec![rule], &[sarif::finding(&found)], Execution::Successful);
            output.json(&log, Layout::Indented);
        }
        Format::Junit => {
            let case = Case {
                job: "diff",
                name: "the new side loads",
                path: file,
                findings: &[found],
                note: None,
                fails: true,
            };
            let tally = Tally { failed: 1, ..Tally::default() };
            output.write(&junit::suite("diff", &tally, &[case.to_xml().into()]));
        }
    }
}

/// The changes, and the options that say which of them fail.
struct Listing<'a> {
    arguments: &'a Diff,
    changes: &'a [Change],
}

impl<'a> Listing<'a> {
    fn fails(&self, kind: ChangeKind) -> bool {
        let Diff { allow, deny, .. } = self.arguments;
        deny.contains(&kind) || (kind.is_breaking() && !allow.contains(&kind))
    }

    fn has_failing_kind(&self, change: &Change) -> bool {
        change.kinds.iter().any(|kind| self.fails(*kind))
    }

    fn failed(&self) -> usize {
        self.changes.iter().filter(|change| self.has_failing_kind(change)).count()
    }

    fn severity(&self, kind: ChangeKind) -> Severity {
        if self.fails(kind) { Severity::Error } else { Severity::Warning }
    }

    /// One for each of its kinds, so that a tool can go by the kind alone.
    fn findings(&self, change: &'a Change) -> Vec<Finding<'a>> {
        let cure =
            change.cure.as_ref().map_or(String::new(), |lines| format!("; {CURE}:\n{lines}"));
        let place = match format!("{} {}", change.module, change.component).trim_end() {
            "" => "the old side".to_owned(),
            place => place.to_owned(),
        };
        let finding = |kind: &ChangeKind| Finding {
            file: &change.file,
            rule: kind.name(),
            severity: self.severity(*kind),
            message: format!("{}; {kind}{cure}", change.description),
            place: place.clone(),
            line: change.line,
            columns: Finding::FIRST_COLUMN,
            result_code: None,
        };
        change.kinds.iter().map(finding).collect()
    }

    fn all_findings(&self) -> impl Iterator<Item = Finding<'a>> {
        self.changes.iter().flat_map(|change| self.findings(change))
    }

    fn summary(&self) -> String {
        let all = counted(self.changes.len(), "change");
        match self.failed() {
            _ if self.changes.is_empty() => "no changes\n".to_owned(),
            _ if self.has_kind(ChangeKind::BrokenBase) => "nothing is compared\n".to_owned(),
            0 if self.changes.iter().any(Change::is_breaking) => format!("{all}, all allowed\n"),
            0 => format!("{all}, all compatible\n"),
            failed => format!("{all}, {failed} breaking\n"),
        }
    }

    fn has_kind(&self, kind: ChangeKind) -> bool {
        self.changes.iter().any(|change| change.kinds.contains(&kind))
    }

    fn text(&self, output: &mut Output) {
        for change in self.changes {
            let failing = change.mark("breaking: ", |kind| self.fails(kind));
            let passing = change.mark("", |kind| !self.fails(kind) && kind != ChangeKind::Harmless);
            output.write(&format!("{}{failing}{passing}\n", change.summary()));
            if let Some(cure) = &change.cure {
                output.write(&format!("  help: {CURE}:\n"));
                cure.lines().for_each(|line| output.write(&format!("    {}\n", printable(line))));
            }
        }
        output.write(&self.summary());
        let failing =
            ChangeKind::ALL.iter().filter(|kind| self.has_kind(**kind) && self.fails(**kind));
        let names: Vec<_> = failing.map(|kind| kind.name()).collect();
        if !names.is_empty() {
            let names = names.join(", ");
            output::tell(&format!(
                "note: the kinds that fail are {names}; `--allow` lets one pass\n"
            ));
        }
    }

    fn json(&self, output: &mut Output) {
        for change in self.changes {
            for kind in &change.kinds {
                let mut line = json!({
                    "kind": kind.name(), "module": change.module, "component": change.component,
                    "message": change.description, "breaking": self.fails(*kind),
                    "file": change.file.to_string_lossy(), "line": change.line,
                });
                if let Some(cure) = &change.cure {
                    line["cure"] = Value::from(cure.as_str());
                }
                output.write(&output::json(&line));
            }
        }
    }

    fn github(&self, output: &mut Output) {
        self.all_findings().for_each(|found| output.write(&github::annotation(&found)));
        output.write(&self.summary());
    }

    fn sarif(&self, output: &mut Output) {
        let rule = |kind: &ChangeKind| {
            let name = kind.name();
            let text = format!("A change to a schema: {kind}.");
            let help = format!(
                "`epp diff --allow {name}` lets it pass, and `--deny {name}` makes it fail."
            );
            sarif::descriptor(name, &text, &help, self.severity(*kind))
        };
        let results: Vec<_> = self.all_findings().map(|found| sarif::finding(&found)).collect();
        let rules = ChangeKind::ALL.iter().map(rule).collect();
        output.json(&sarif::log(rules, &results, Execution::Successful), Layout::Indented);
    }

    fn junit(&self, output: &mut Output) {
        let case = |change: &'a Change| {
            let findings = self.findings(change);
            let case = Case {
                job: "diff",
                name: &format!("{}: {}", findings[0].place, change.description),
                path: &change.file,
                findings: &findings,
                note: None,
                fails: self.has_failing_kind(change),
            };
            Part::from(case.to_xml())
        };
        let mut cases: Vec<_> = self.changes.iter().map(case).collect();
        // A report without a test case fails some CI systems.
        if cases.is_empty() {
            let case = Case {
                job: "diff",
                name: "no changes",
                path: &self.arguments.new,
                findings: &[],
                note: None,
                fails: false,
            };
            cases.push(case.to_xml().into());
        }
        let tally = Tally { failed: self.failed(), ..Tally::default() };
        output.write(&junit::suite("diff", &tally, &cases));
    }
}
