//! SARIF 2.1.0.

use super::{Finding, Note, Part, UNREADABLE_RULE, counted};
use crate::{input::relative, output};
use epp_types::{Severity, rules};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::ops::Range;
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

fn region(line: usize, columns: &Range<usize>) -> Value {
    json!({ "startLine": line, "startColumn": columns.start, "endLine": line, "endColumn": columns.end })
}

/// One result, as a line of JSON. Without a severity, it is a note.
fn result(
    rule: &str,
    severity: Option<Severity>,
    message: &str,
    location: Value,
    properties: Value,
) -> Part {
    // SARIF reserves braces for placeholders.
    let message = message.replace('{', "{{").replace('}', "}}");
    let level = severity.map_or("note".to_owned(), |severity| severity.to_string());
    let result = json!({
        "ruleId": rule, "level": level, "message": { "text": message }, "locations": [location], "properties": properties,
    });
    Part { text: output::json(&result), is_error: severity == Some(Severity::Error) }
}

pub fn finding(found: &Finding<'_>) -> Part {
    let region = region(found.line, &found.columns);
    let location = json!({
        "physicalLocation": { "artifactLocation": { "uri": uri(found.file) }, "region": region },
        "logicalLocations": [{ "fullyQualifiedName": found.place, "kind": "element" }],
    });
    let properties = found.result_code.map_or(json!({}), |code| json!({ "resultCode": code }));
    result(found.rule, Some(found.severity), &found.message, location, properties)
}

fn start_of_line(path: &Path, line: usize) -> Value {
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri(path) }, "region": region(line, &Finding::FIRST_COLUMN) } })
}

pub fn trouble(path: &Path, message: &str) -> Part {
    result(UNREADABLE_RULE, Some(Severity::Error), message, start_of_line(path, 1), json!({}))
}

pub fn note(path: &Path, note: &Note) -> Part {
    result(note.kind.name(), None, &note.message(), start_of_line(path, note.line), json!({}))
}

pub fn descriptor(name: &str, text: &str, help: &str, severity: Severity) -> Value {
    json!({
        "id": name, "shortDescription": { "text": text }, "fullDescription": { "text": text },
        "help": { "text": format!("{text} {help}") }, "defaultConfiguration": { "level": severity.to_string() },
    })
}

/// The rules that messages are checked against.
pub fn message_rules() -> Vec<Value> {
    const SEE: &str = "The result's message says what would be right.";
    let known = rules::all().map(|rule| {
        let allow = format!("To let it pass, run `epp validate --allow {}`.", rule.name());
        descriptor(
            rule.name(),
            rule.description(),
            if rules::can_allow(rule) { &allow } else { SEE },
            rule.severity(),
        )
    });
    known
        .chain([descriptor(UNREADABLE_RULE, "An input can be read.", SEE, Severity::Error)])
        .collect()
}

/// How a run went. GitHub drops all results of a run that has failed, so an unreadable file is only
/// a result, and the run is still successful.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Execution {
    Successful,
    NothingChecked,
}

pub fn log(rules: Vec<Value>, parts: &[Part], execution: Execution) -> Value {
    let errors = parts.iter().filter(|part| part.is_error).count();
    let warnings = parts.len() - errors;
    // Where some must go, the warnings go first.
    let mut errors_left = errors.min(MOST_RESULTS);
    let mut warnings_left = warnings.min(MOST_RESULTS - errors_left);
    let mut invocation = json!({ "executionSuccessful": execution == Execution::Successful });
    if parts.len() > MOST_RESULTS {
        let lost_errors = counted(errors - errors_left, "error");
        let lost_warnings = counted(warnings - warnings_left, "warning");
        let text = format!(
            "{lost_errors} and {lost_warnings} are left out, to stay under GitHub's 25,000 results; `--format json` has them all"
        );
        output::tell(&format!("note: {text}\n"));
        invocation["toolExecutionNotifications"] =
            json!([{ "level": "warning", "message": { "text": text } }]);
    }
    let mut results = Vec::new();
    for part in parts {
        let left = if part.is_error { &mut errors_left } else { &mut warnings_left };
        if *left > 0
            && let Ok(mut result) = serde_json::from_str::<Value>(&part.text)
        {
            *left -= 1;
            if let Some(index) = rules.iter().position(|rule| rule["id"] == result["ruleId"]) {
                result["ruleIndex"] = index.into();
            }
            results.push(result);
        }
    }
    let driver = json!({ "name": "epp", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let mut run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "invocations": [invocation] });
    run["results"] = results.into();
    let mut log =
        json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0" });
    log["runs"] = vec![run].into();
    log
}
