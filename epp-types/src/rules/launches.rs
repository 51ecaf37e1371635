//! The prose rules of launches (RFC 8334) and marks (RFC 7848).

use super::nodes::{Delivery, named};
use super::{contacts, emails, findings::Findings, prose::*, statuses::statuses};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

pub(super) fn check(element: Node<'_>, findings: &mut Findings<'_>) {
    let form = element.attribute("type").map_or("claims", Node::value);
    if element.name() == "check" && form != "trademark" && element.child("phase").is_none() {
        let summary = format!("a {} check does not name its phase", quote(form));
        findings.add(element, Problem::new(&MISSING_DETAIL, summary).allowed("a `phase` element"));
    }
    parts(element, findings);
}

fn parts(parent: Node<'_>, findings: &mut Findings<'_>) {
    for node in parent.children().filter(|node| node.is_valid()) {
        match node.name() {
            "phase" if node.value() == "custom" && node.attribute("name").is_none() => {
                let problem = Problem::new(&MISSING_DETAIL, "a `custom` <phase> has no `name`");
                findings.remark(node, problem);
            }
            "status" if node.attribute("s").is_some_and(|status| status.value() == "custom") => {
                findings.require(node, "custom", "name")
            }
            "holder" if node.child("name").or(node.child("org")).is_none() => {
                let problem = Problem::new(&MISSING_DETAIL, "the holder of the mark has no name");
                findings.add(node, problem.allowed("`name`, `org` or both"));
            }
            "cc" | "jurisdiction" => contacts::country_form(node, findings),
            "email" => emails::check(node, findings),
            _ => {}
        }
        parts(node, findings);
    }
}

/// Checks an application's state against the domain's data in the same response.
pub(super) fn beside_info(
    state: Node<'_>,
    domain: Node<'_>,
    delivery: Delivery,
    findings: &mut Findings<'_>,
) {
    let Some(status) = named(state, "status").find_map(|status| status.attribute("s")) else {
        return;
    };
    let is_pending = || statuses(domain).any(|held| held.value() == "pendingCreate");
    match status.value() {
        "allocated" | "rejected" if delivery == Delivery::Poll => {
            let problem =
                Problem::new(&QUEUE_DETAILS, "the decision on an application comes with <infData>");
            findings.add(status, problem.allowed("<domain:panData>"));
        }
        "allocated" | "rejected" => {}
        // A client that does not sponsor the domain may be shown no status at all.
        _ if statuses(domain).next().is_some() && !is_pending() => {
            let summary = "the application is not decided, yet the domain is not `pendingCreate`";
            findings.warn(status, Problem::new(&STATUS_COMBINATION, summary));
        }
        _ => {}
    }
}
