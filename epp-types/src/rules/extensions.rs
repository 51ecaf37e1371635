//! The prose rules of the standard extensions.
//!
//! They go by namespace, so they hold for any bindings of these schemas.

use super::nodes::{changes, has_children, named, standard};
use super::{
    contacts, emails, fees, findings::Findings, launches, names, objects, prose::*, statuses,
};
use crate::xsd::DateTime;
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::HashSet;

struct DigestType {
    number: u8,
    name: &'static str,
    bytes: usize,
}

const DIGEST_TYPES: [DigestType; 4] = [
    DigestType { number: 1, name: "SHA-1", bytes: 20 },
    DigestType { number: 2, name: "SHA-256", bytes: 32 },
    DigestType { number: 3, name: "GOST R 34.11-94", bytes: 32 },
    DigestType { number: 4, name: "SHA-384", bytes: 48 },
];

/// The flag of a key that a DS record may refer to (RFC 4034 2.1.1 and 5.2).
const ZONE_KEY: u16 = 256;

/// Checks what a top-level element can show by itself.
pub(super) fn check(element: Node<'_>, findings: &mut Findings<'_>) {
    match (standard(element), element.name()) {
        ("secDNS" | "secDNS-1.0" | "epp:orgext-1.0", "update")
        | ("epp:loginSec-1.0", "loginSec")
            if !has_children(element) =>
        {
            let problem =
                Problem::new(&EMPTY_CHANGE, format!("<{}> is empty", element.qualified_name()));
            findings.add(element, problem.allowed("one child element at least"));
        }
        ("secDNS" | "secDNS-1.0", _) => {
            records(element, findings);
            let lists = changes(element).filter(|change| change.name() != "chg");
            objects::one_form(lists.filter(|_| element.mapping() == "secDNS"), findings);
        }
        ("keyrelay-1.0", _) => {
            named(element, "name").for_each(|name| name_syntax(name, findings));
            records(element, findings);
        }
        ("rgp", "update") => named(element, "restore").for_each(|step| restore(step, findings)),
        ("epp:fee-1.0", _) => fees::check(element, findings),
        ("rgp", "upData") => {
            named(element, "rgpStatus").for_each(|status| restored(status, findings))
        }
        ("epp:org-1.0", _) => organisation(element, findings),
        ("epp:orgext-1.0", "update") => element.children().for_each(|links| roles(links, findings)),
        ("epp:orgext-1.0", _) => roles(element, findings),
        ("epp:loginSec-1.0", _) => named(element, "event").for_each(|node| event(node, findings)),
        ("changePoll-1.0", _) => {
            named(element, "operation").for_each(|node| operation(node, findings));
            named(element, "operation").for_each(|node| state(element, node, findings));
        }
        ("epp:addlEmail-1.0", _) => {
            // An empty element says that the contact has no further address.
            let addresses = named(element, "email").filter(|email| !email.value().is_empty());
            addresses.for_each(|email| emails::check(email, findings));
        }
        ("epp:maintenance-1.0", "infData") => windows(element, findings),
        ("launch-1.0" | "mark-1.0" | "signedMark-1.0", _) => launches::check(element, findings),
        _ => {}
    }
}

fn records(parent: Node<'_>, findings: &mut Findings<'_>) {
    // A record that is removed is named as the registry has it, right or wrong.
    for node in parent.children().filter(|node| node.is_valid() && node.name() != "rem") {
        match node.name() {
            "digest" => digest(parent, node, findings),
            "protocol" if node.value().parse() != Ok(3_u8) => {
                let problem =
                    Problem::new(&KEY_PROTOCOL, format!("the protocol is {}", quote(node.value())));
                findings.add(node, problem.found(node.value()).allowed("3"));
            }
            "flags" if node.value().parse().is_ok_and(|flags: u16| flags & ZONE_KEY == 0) => {
                let summary =
                    format!("the flags {} are not those of a zone key", quote(node.value()));
                let problem = Problem::new(&KEY_FLAGS, summary).found(node.value());
                findings.add(node, problem.allowed("flags with the bit 256, such as 257"));
            }
            "add" | "dsData" | "keyData" | "keyRelayData" => records(node, findings),
            _ => {}
        }
    }
}

fn digest(record: Node<'_>, digest: Node<'_>, findings: &mut Findings<'_>) {
    let number = record.child("digestType").and_then(|number| number.value().parse().ok());
    let digest_type = DIGEST_TYPES.iter().find(|known| Some(known.number) == number);
    let digits = digest.value().len();
    let problem = match digest_type {
        Some(DigestType { name, bytes, .. }) if digits != bytes * 2 => {
            Problem::new(&DIGEST_LENGTH, format!("the digest has {digits} hexadecimal digits"))
                .allowed(format!("{} for {name}", bytes * 2))
        }
        None if digits == 0 => Problem::new(&DIGEST_LENGTH, "the digest is empty"),
        _ => return,
    };
    findings.add(digest, problem);
}

fn restore(step: Node<'_>, findings: &mut Findings<'_>) {
    match (step.attribute("op").map(Node::value), step.child("report")) {
        (Some("request"), Some(report)) => {
            let problem = Problem::new(&RESTORE_REPORT, "a restore request has a report");
            findings.add(report, problem.help("send it afterwards, with `op=\"report\"`"));
        }
        (Some("report"), None) => {
            let problem = Problem::new(&RESTORE_REPORT, "the report of the restore is missing");
            findings.add(step, problem.allowed("a `report` element"));
        }
        _ => {}
    }
}

fn roles(links: Node<'_>, findings: &mut Findings<'_>) {
    let mut seen = HashSet::new();
    for link in named(links, "id") {
        if let Some(role) = link.attribute("role").filter(|role| !seen.insert(role.value())) {
            findings.add(
                role,
                Problem::new(&ORG_ROLE, format!("the role {} comes twice", quote(role.value()))),
            );
        }
        if link.value().is_empty() && matches!(links.name(), "create" | "add" | "chg") {
            findings.add(link, Problem::new(&MISSING_DETAIL, "the organisation's ID is empty"));
        }
    }
}

fn event(event: Node<'_>, findings: &mut Findings<'_>) {
    match event.attribute("type").map_or("", Node::value) {
        kind @ ("password" | "certificate") => findings.require(event, kind, "exDate"),
        kind @ ("stat" | "custom") => findings.require(event, kind, "name"),
        _ => {}
    }
}

fn operation(operation: Node<'_>, findings: &mut Findings<'_>) {
    let steps: &[&str] = match operation.value() {
        "transfer" => &["request", "approve", "cancel", "reject"],
        "restore" => &["request", "report"],
        "custom" => return findings.require(operation, "custom", "op"),
        _ => return,
    };
    if !operation.attribute("op").is_some_and(|op| steps.contains(&op.value())) {
        let problem = Problem::new(
            &MISSING_DETAIL,
            format!("the {} does not name its step", operation.value()),
        );
        findings.add(operation, problem.allowed(format!("an `op` of {}", steps.join(", "))));
    }
}

fn windows(parent: Node<'_>, findings: &mut Findings<'_>) {
    let events = named(parent, "list").flat_map(Node::children).chain(named(parent, "item"));
    for event in events {
        let systems = named(event, "systems").flat_map(Node::children);
        let zones = named(event, "tlds").flat_map(|tlds| named(tlds, "tld"));
        for name in systems.flat_map(|system| named(system, "host")).chain(zones) {
            name_syntax(name, findings);
        }
        if let Some(start) = named(event, "start").find_map(instant)
            && let Some(end) = named(event, "end").next()
            && instant(end).is_some_and(|end| end <= start)
        {
            findings.add(end, Problem::new(&MAINTENANCE_WINDOW, "the end is not after the start"));
        }
    }
}

/// The nanoseconds since 1970.
fn instant(node: Node<'_>) -> Option<i128> {
    let time: DateTime = node.value().parse().ok()?;
    Some(i128::from(time.unix_seconds()) * 1_000_000_000 + i128::from(time.nanosecond()))
}

fn name_syntax(name: Node<'_>, findings: &mut Findings<'_>) {
    if let Err(problem) = names::check(name.value()) {
        findings.warn(name, *problem);
    }
}

fn restored(status: Node<'_>, findings: &mut Findings<'_>) {
    if let Some(value) =
        status.attribute("s").filter(|value| value.is_valid() && value.value() != "pendingRestore")
    {
        let summary = format!("an accepted restore has the status {}", quote(value.value()));
        findings.add(value, Problem::new(&RESTORE_REPORT, summary).allowed("`pendingRestore`"));
    }
}

fn organisation(element: Node<'_>, findings: &mut Findings<'_>) {
    contacts::check(element, findings);
    match element.name() {
        "infData" => statuses::combinations(element, findings),
        "create" => statuses::in_create(element, findings),
        "update" => statuses::in_update(element, findings),
        _ => {}
    }
    let id = element.child("id").map(Node::value);
    let parent = element.child("chg").unwrap_or(element).child("parentId");
    if let Some(parent) = parent.filter(|parent| Some(parent.value()) == id) {
        findings.add(parent, Problem::new(&ORG_ROLE, "the organisation is its own parent"));
    }
}

/// The RFC's own examples leave the state out for a purge, so only one that is written counts.
fn state(change: Node<'_>, operation: Node<'_>, findings: &mut Findings<'_>) {
    let is_purge = operation.value() == "autoPurge"
        || operation.attribute("op").is_some_and(|op| op.value() == "purge");
    let Some(state) = change.attribute("state") else { return };
    let problem = match state.value() {
        "before" if operation.value() == "create" => {
            Problem::new(&CHANGE_STATE, "a created object has no state before").allowed("`after`")
        }
        "after" if is_purge => {
            Problem::new(&CHANGE_STATE, "a purged object has no state after").allowed("`before`")
        }
        _ => return,
    };
    findings.add(state, problem);
}
