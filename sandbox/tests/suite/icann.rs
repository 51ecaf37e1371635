//! The data tables of ICANN's tests for a registry's EPP server.

use crate::harness::{Registrar, sandbox};
use crate::shared;
use std::collections::HashMap;

/// Plays a file's commands in order, and gives how many there are.
fn play(file: &str, keys: &str) -> usize {
    let sandbox = sandbox(keys);
    let mut registrars = HashMap::new();
    let rows = std::fs::read_to_string(shared::path(file)).unwrap();
    let mut wrong = Vec::new();
    for line in rows.lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let client = row["client"].as_str().unwrap();
        let registrar =
            registrars.entry(client.to_owned()).or_insert_with(|| Registrar::new(&sandbox, client));
        let verdict = match registrar.send_message(row["xml"].as_str().unwrap()).code() {
            ..2000 => "accept",
            2000 | 2002 | 2100..=2103 | 2307 | 2400.. => "no verdict",
            _ => "refuse",
        };
        if row["expect"] != verdict {
            wrong.push(format!("{verdict}: {line}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));

    let responses: Vec<_> = registrars.into_values().flat_map(|client| client.received).collect();
    let schemas = shared::imports(&shared::path("schemas/published"));
    shared::assert_xmllint_accepts_under(&schemas, &responses);
    rows.lines().count()
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn each_row_with_host_objects_gets_its_verdict() {
    assert_eq!(play("icann/host-objects.jsonl", ""), 269);
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn each_row_with_host_attributes_gets_its_verdict() {
    assert_eq!(play("icann/host-attributes.jsonl", "hosts = 'attributes'"), 225);
}
