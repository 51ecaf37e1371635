//! The prose rules of commands (RFC 5730 2.9).

use super::nodes::{changes, has_children, is_object, standard};
use super::payloads::VERBS;
use super::{findings::Findings, payloads, placement, prose::*};
use crate::ResultCode;
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

const DATA: [&str; 6] = ["chkData", "creData", "infData", "panData", "renData", "trnData"];

pub(super) fn check(command: Node<'_>, findings: &mut Findings<'_>) {
    findings.enter_command();
    let extension = command.child("extension");
    for part in command.children().filter(|part| part.is_valid()) {
        match part.name() {
            "login" => placement::login(part, extension, findings),
            "clTRID" => {}
            "logout" => payloads::check_none(part, findings),
            "extension" => {
                payloads::check_children(part, findings);
                placement::in_command(command, part, findings);
            }
            "poll" => poll(part, findings),
            _ => part.children().for_each(|object| verb(part, object, extension, findings)),
        }
    }
}

fn poll(poll: Node<'_>, findings: &mut Findings<'_>) {
    let is_ack = poll.attribute("op").is_some_and(|op| op.value() == "ack");
    if is_ack && poll.attribute("msgID").is_none_or(|id| id.value().is_empty()) {
        let problem = Problem::new(&POLL_ACK_ID, "the acknowledgement has no `msgID`");
        findings.add(poll, problem.allowed("the `id` of the poll response's <msgQ>"));
    }
}

/// The slot that an element belongs in, as the binding file says or else as its name suggests.
fn slot_of(element: Node<'_>) -> Option<&'static str> {
    let by_name = || {
        VERBS
            .into_iter()
            .find(|verb| *verb == element.name())
            .or(DATA.contains(&element.name()).then_some("data"))
    };
    element.global().map(|global| global.slot).filter(|slot| !slot.is_empty()).or_else(by_name)
}

fn verb(
    verb: Node<'_>,
    object: Node<'_>,
    extension: Option<Node<'_>>,
    findings: &mut Findings<'_>,
) {
    payloads::check(object, findings);
    let other_slot =
        slot_of(object).filter(|slot| *slot != verb.name() && VERBS.contains(&verb.name()));
    match (other_slot, verb.name()) {
        (Some(slot), _) => findings.add(object, verb_mismatch(verb, object, slot)),
        (None, "update") if extension.is_none() => update(object, findings),
        (None, "transfer") if is_object(object) => transfer(verb, object, findings),
        _ => {}
    }
}

fn verb_mismatch(verb: Node<'_>, object: Node<'_>, slot: &str) -> Problem {
    let what = match slot {
        "data" => "response data".to_owned(),
        "extension" => "an extension".to_owned(),
        other => format!("for <{other}>"),
    };
    let summary = format!("<{}> holds <{}>, which is {what}", verb.name(), object.qualified_name());
    Problem::new(&VERB_MISMATCH, summary).allowed(format!("an object's `{}` element", verb.name()))
}

fn transfer(verb: Node<'_>, object: Node<'_>, findings: &mut Findings<'_>) {
    let Some(op) = verb.attribute("op").filter(|op| op.is_valid()).map(Node::value) else { return };
    if op == "request" {
        transfer_request(object, findings);
    } else if let Some(period) = object.child("period") {
        let summary = format!("a transfer's `{op}` ignores the period");
        findings.remark(period, Problem::new(&TRANSFER_PERIOD, summary).help("remove it"));
    }
}

fn transfer_request(object: Node<'_>, findings: &mut Findings<'_>) {
    let Some(auth_info) = object.child("authInfo") else {
        let problem = Problem::new(&TRANSFER_AUTH_INFO, "the transfer request has no auth info");
        return findings.add(object, problem.allowed("an `authInfo` element"));
    };
    if auth_info.child("pw").is_some_and(|password| password.value().is_empty()) {
        let problem = Problem::new(&TRANSFER_AUTH_INFO, "the transfer request has empty auth info")
            .allowed("the password, since an empty one never matches")
            .with_result_code(ResultCode::InvalidAuthInfo.code());
        findings.warn(object, problem);
    }
}

fn update(object: Node<'_>, findings: &mut Findings<'_>) {
    const WITH_CONTENT: &str = "something in `add`, `rem` or `chg`, or an extension";
    let is_organisation = || standard(object) == "epp:org-1.0";
    if changes(object).any(has_children) || !(is_object(object) || is_organisation()) {
        return;
    }
    let problem = Problem::new(&EMPTY_UPDATE, "the update changes nothing");
    match changes(object).next() {
        None if is_object(object) => {
            findings.add(object, problem.allowed("`add`, `rem` or `chg`, or an extension"))
        }
        // `empty-change` reports the empty `chg` of a contact or an organisation.
        _ if object.child("chg").is_some() && !matches!(object.mapping(), "domain" | "host") => {}
        None => findings.warn(object, problem.allowed(WITH_CONTENT)),
        Some(_) => findings.remark(object, problem.allowed(WITH_CONTENT)),
    }
}
