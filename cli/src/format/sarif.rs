//! SARIF 2.1.0.

use super::{Tally, UNREADABLE, counted};
use crate::{input::relative, output};
use epp_types::{Diagnostic, rules};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::Path;

/// GitHub refuses a run of 25,000 results or more.
const MOST_RESULTS: usize = 24_999;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A relative reference, or a `file:` URI for a path outside the working folder.
fn uri(path: &Path) -> String {
    let relative = relative(path);
    let encoded = utf8_percent_encode(&relative, ESCAPED).to_string();
    if Path::new(&relative).is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded
    }
}

fn region(line: usize, start: usize, end: usize) -> Value {
    json!({ "startLine": line, "startColumn": start, "endLine": line, "endColumn": end })
}

/// One result, as a line of JSON.
fn result(rule: &str, level: &str, message: &str, location: Value, properties: Value) -> String {
    let index = rules::all().position(|known| known.name() == rule).unwrap_or(rules::all().count());
    // SARIF reserves braces for placeholders.
    let message = message.replace('{', "{{").replace('}', "}}");
    let result = json!({
        "ruleId": rule, "ruleIndex": index, "level": level, "message": { "text": message }, "locations": [location], "properties": properties,
    });
    output::json(&result)
}

pub fn results(path: &Path, diagnostics: &[&Diagnostic]) -> String {
    let uri = uri(path);
    let each = |found: &Diagnostic| {
        let location = json!({
            "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region(found.line(), found.column(), found.end_column()) },
            "logicalLocations": [{ "fullyQualifiedName": found.path(), "kind": "element" }],
        });
        result(
            found.rule(),
            &found.severity().to_string(),
            found.message(),
            location,
            json!({ "resultCode": found.result_code() }),
        )
    };
    diagnostics.iter().copied().map(each).collect()
}

pub fn trouble(path: &Path, message: &str) -> String {
    let location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(path) }, "region": region(1, 1, 2) } });
    result(UNREADABLE.0, "error", message, location, json!({}))
}

fn descriptor(name: &str, text: &str, level: &str) -> Value {
    let help = match rules::find(name).filter(|rule| rules::can_allow(rule)) {
        Some(_) => format!("{text} To let it pass, run `epp validate --allow {name}`."),
        None => format!("{text} The result's message says what would be right."),
    };
    json!({
        "id": name, "shortDescription": { "text": text }, "fullDescription": { "text": text },
        "help": { "text": help }, "defaultConfiguration": { "level": level },
    })
}

pub fn log(tally: &Tally, parts: &[String]) -> Value {
    let known = rules::all()
        .map(|rule| descriptor(rule.name(), rule.description(), &rule.severity().to_string()));
    let rules: Vec<_> = known.chain([descriptor(UNREADABLE.0, UNREADABLE.1, "error")]).collect();
    // Where some must go, the warnings go first.
    let lines = || parts.iter().flat_map(|part| part.lines());
    let is_error = |line: &str| line.contains(r#""level":"error""#);
    let errors = lines().filter(|line| is_error(line)).count();
    let (all, kept) = ([lines().count() - errors, errors], errors.min(MOST_RESULTS));
    let mut room = [MOST_RESULTS - kept, kept];
    let left_out = [0, 1].map(|level| all[level].saturating_sub(room[level]));
    let has_room = |line: &&str| {
        let room = &mut room[usize::from(is_error(line))];
        std::mem::replace(room, room.saturating_sub(1)) > 0
    };
    let results: Vec<Value> = lines().filter(has_room).flat_map(serde_json::from_str).collect();
    // GitHub drops all results of a run that has failed, so an unreadable file is only a result.
    let mut invocation = json!({ "executionSuccessful": tally.files > 0 });
    if left_out != [0, 0] {
        let (errors, warnings) = (counted(left_out[1], "error"), counted(left_out[0], "warning"));
        let text = format!(
            "{errors} and {warnings} are left out, to stay under GitHub's 25,000 results; `--format json` has them all"
        );
        output::tell(&format!("note: {text}\n"));
        invocation["toolExecutionNotifications"] =
            json!([{ "level": "warning", "message": { "text": text } }]);
    }
    let driver = json!({ "name": "epp", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let mut run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "invocations": [invocation] });
    run["results"] = results.into();
    let mut log =
        json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0" });
    log["runs"] = vec![run].into();
    log
}
