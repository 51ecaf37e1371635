//! SARIF 2.1.0.

use super::{Checked, Tally, UNREADABLE};
use crate::{input::relative, output};
use epp_types::{Diagnostic, rules};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::Path;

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

/// One result, as a line of JSON.
fn result(rule: &str, level: &str, message: &str, location: Value, properties: Value) -> String {
    let index = rules::all().position(|known| known.name() == rule).unwrap_or(rules::all().count());
    // SARIF reserves braces for placeholders.
    let message = message.replace('{', "{{").replace('}', "}}");
    let result = json!({
        "ruleId": rule, "ruleIndex": index, "level": level, "message": { "text": message }, "locations": [location], "properties": properties,
    });
    output::json(&result, false)
}

pub fn results(file: &Checked<'_>) -> String {
    let uri = uri(file.path);
    let each = |found: &Diagnostic| {
        let location = json!({
            "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": found.line(), "startColumn": found.column() } },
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
    file.report.diagnostics().iter().map(each).collect()
}

pub fn trouble(path: &Path, message: &str) -> String {
    let location = json!({ "physicalLocation": { "artifactLocation": { "uri": uri(path) }, "region": { "startLine": 1 } } });
    result(UNREADABLE.0, "error", message, location, json!({}))
}

pub fn log(tally: &Tally, parts: &[String]) -> String {
    let known =
        rules::all().map(|rule| (rule.name(), rule.description(), rule.severity().to_string()));
    let rule = |(name, text, level): (&str, &str, String)| json!({ "id": name, "shortDescription": { "text": text }, "fullDescription": { "text": text }, "defaultConfiguration": { "level": level } });
    let rules: Vec<_> =
        known.chain([(UNREADABLE.0, UNREADABLE.1, "error".to_owned())]).map(rule).collect();
    let results: Vec<Value> =
        parts.iter().flat_map(|part| part.lines()).flat_map(serde_json::from_str).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "epp", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{ "executionSuccessful": tally.unreadable == 0 && tally.files > 0 }],
            "results": results,
        }],
    });
    output::json(&log, true)
}
