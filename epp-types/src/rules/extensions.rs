//! The prose rules of the standard extensions, and where an extension may stand.
//!
//! They go by namespace, so they hold for any bindings of these schemas.

use super::{Findings, contacts, fees, has_children, named, objects, prose::*};
use crate::xsd::DateTime;
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::HashSet;

/// What stands in a login for a password that is in the extension (RFC 8807).
const PLACEHOLDER: &str = "[LOGIN-SECURITY]";
/// Digest types, with their names and their lengths in bytes.
const DIGESTS: [(u8, &str, usize); 4] =
    [(1, "SHA-1", 20), (2, "SHA-256", 32), (3, "GOST R 34.11-94", 32), (4, "SHA-384", 48)];

/// The short name of the standard that a checked element is of; empty for none.
pub(crate) fn standard(element: Node<'_>) -> &'static str {
    match element.namespace().filter(|_| element.is_valid() && element.global().is_some()) {
        Some(own) if !own.mapping.is_empty() => own.mapping,
        Some(own) => own.uri.strip_prefix("urn:ietf:params:xml:ns:").unwrap_or_default(),
        None => "",
    }
}

/// Checks what a top-level element can show by itself.
pub(super) fn check(element: Node<'_>, findings: &mut Findings<'_>) {
    match (standard(element), element.name()) {
        ("secDNS" | "epp:orgext-1.0", "update") | ("epp:loginSec-1.0", "loginSec")
            if !has_children(element) =>
        {
            let problem =
                Problem::new(&EMPTY_CHANGE, format!("<{}> is empty", element.qualified_name()));
            findings.add(element, problem.allowed("one child element at least"));
        }
        ("secDNS" | "keyrelay-1.0", _) => records(element, findings),
        ("rgp", "update") => named(element, "restore").for_each(|step| restore(step, findings)),
        ("epp:fee-1.0", _) => fees::check(element, findings),
        ("epp:org-1.0", _) => contacts::check(element, findings),
        ("epp:orgext-1.0", "update") => element.children().for_each(|links| roles(links, findings)),
        ("epp:orgext-1.0", _) => roles(element, findings),
        ("epp:loginSec-1.0", _) => named(element, "event").for_each(|own| event(own, findings)),
        ("changePoll-1.0", _) => {
            named(element, "operation").for_each(|own| operation(own, findings))
        }
        ("epp:maintenance-1.0", "infData") => windows(element, findings),
        ("launch-1.0" | "mark-1.0" | "signedMark-1.0", _) => holders(element, findings),
        _ => {}
    }
}

/// Checks the children of a command's `<extension>` against that command.
pub(super) fn in_command(command: Node<'_>, extension: Node<'_>, findings: &mut Findings<'_>) {
    let Some(verb) = command.children().next().filter(|verb| verb.is_valid()) else { return };
    let object = verb.children().next().filter(|object| objects::is_standard(*object));
    for element in extension.children() {
        placement(element, Some(verb), findings);
        let is_restore = (standard(element), element.name()) == ("rgp", "update");
        if let Some(update) = object.filter(|object| is_restore && object.name() == "update")
            && !update.children().any(|part| matches!(part.name(), "add" | "rem" | "chg"))
        {
            let problem = Problem::new(&RESTORE_UPDATE, "the update of a restore has only a name");
            findings.add(update, problem.allowed("an empty `chg` after it"));
        }
    }
}

/// Checks an extension against the verb of its command; without one, it is in a response.
pub(super) fn placement(element: Node<'_>, verb: Option<Node<'_>>, findings: &mut Findings<'_>) {
    let Some(global) = element.global().filter(|_| element.is_valid()) else { return };
    let (name, places) = (|| element.qualified_name(), global.extends);
    let object = verb.and_then(|verb| verb.children().next().filter(|_| verb.name() != "login"));
    let is_here = |place: &&str| match (verb, object) {
        (None, _) => *place == "response",
        (Some(verb), None) => *place == verb.name(),
        // No binding file can list the objects that other schemas will bring.
        (_, Some(object)) if !objects::is_standard(object) => place.contains(':'),
        (_, Some(object)) => place.rsplit_once(':') == Some((object.mapping(), object.name())),
    };
    let problem = if places.is_empty() && objects::is_standard(element) {
        Problem::new(&EXTENSION_MISMATCH, format!("<{}> is not an extension", name()))
    } else if !places.is_empty() && !places.iter().any(is_here) {
        let here = object
            .or(verb)
            .map_or("a response".to_owned(), |own| format!("<{}>", own.qualified_name()));
        Problem::new(&EXTENSION_MISMATCH, format!("<{}> does not extend {here}", name()))
            .allowed(places.join(", "))
    } else {
        return;
    };
    findings.add(element, problem);
}

/// Checks a login's passwords against the long ones in its `<extension>`.
pub(super) fn login(login: Node<'_>, extension: Option<Node<'_>>, findings: &mut Findings<'_>) {
    let mut elements = extension.into_iter().flat_map(Node::children);
    let long = elements.find(|element| element.uri() == "urn:ietf:params:xml:ns:epp:loginSec-1.0");
    for name in ["pw", "newPW"] {
        let placeholder = login.child(name).filter(|own| own.value() == PLACEHOLDER);
        let (node, summary) = match (placeholder, long.and_then(|long| long.child(name))) {
            (Some(own), None) => {
                (own, format!("<{name}> points to a long password that is not there"))
            }
            (None, Some(long)) => {
                (long, format!("the login's own <{name}> is not the placeholder"))
            }
            _ => continue,
        };
        let allowed = format!("`{PLACEHOLDER}` in the login, and the password in the extension");
        findings.add(node, Problem::new(&LOGIN_SECURITY, summary).allowed(allowed));
    }
}

/// Warns unless an element of this kind has the attribute.
pub(super) fn require(node: Node<'_>, kind: &str, attribute: &str, findings: &mut Findings<'_>) {
    if node.attribute(attribute).is_none() {
        let summary = format!("a {} <{}> has no `{attribute}`", quote(kind), node.name());
        findings.add(node, Problem::new(&MISSING_DETAIL, summary));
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
            "add" | "dsData" | "keyData" | "keyRelayData" => records(node, findings),
            _ => {}
        }
    }
}

fn digest(record: Node<'_>, digest: Node<'_>, findings: &mut Findings<'_>) {
    let number = record.child("digestType").and_then(|own| own.value().parse().ok());
    let problem = match (DIGESTS.iter().find(|known| Some(known.0) == number), digest.value().len())
    {
        (Some((_, name, bytes)), digits) if digits != bytes * 2 => {
            Problem::new(&DIGEST_LENGTH, format!("the digest has {digits} hexadecimal digits"))
                .allowed(format!("{} for {name}", bytes * 2))
        }
        (None, 0) => Problem::new(&DIGEST_LENGTH, "the digest is empty"),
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
        if link.value().is_empty() && matches!(links.name(), "add" | "chg") {
            findings.add(link, Problem::new(&MISSING_DETAIL, "the organisation's ID is empty"));
        }
    }
}

fn event(event: Node<'_>, findings: &mut Findings<'_>) {
    match event.attribute("type").map_or("", Node::value) {
        kind @ ("password" | "certificate") => require(event, kind, "exDate", findings),
        kind @ ("stat" | "custom") => require(event, kind, "name", findings),
        _ => {}
    }
}

fn operation(operation: Node<'_>, findings: &mut Findings<'_>) {
    let steps: &[&str] = match operation.value() {
        "transfer" => &["request", "approve", "cancel", "reject"],
        "restore" => &["request", "report"],
        "custom" => return require(operation, "custom", "op", findings),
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
        let time = |name| {
            named(event, name).find_map(|own| Some((own, own.value().parse::<DateTime>().ok()?)))
        };
        if let Some(((_, start), (node, end))) = time("start").zip(time("end"))
            && (end.unix_seconds(), end.nanosecond()) <= (start.unix_seconds(), start.nanosecond())
        {
            findings.add(node, Problem::new(&MAINTENANCE_WINDOW, "the end is not after the start"));
        }
    }
}

fn holders(parent: Node<'_>, findings: &mut Findings<'_>) {
    for node in parent.children().filter(|node| node.is_valid()) {
        match node.name() {
            "holder" if node.child("name").or(node.child("org")).is_none() => {
                let problem = Problem::new(&MISSING_DETAIL, "the holder of the mark has no name");
                findings.add(node, problem.allowed("`name`, `org` or both"));
            }
            "codeMark" | "signedMark" | "mark" | "trademark" | "treatyOrStatute" | "court" => {
                holders(node, findings)
            }
            _ => {}
        }
    }
}
