//! The prose rules of the domain, host and contact mappings.

use super::nodes::changes;
use super::{contacts, findings::Findings, names, prose::*, statuses};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::net::{Ipv4Addr, Ipv6Addr};

pub(super) fn check(object: Node<'_>, findings: &mut Findings<'_>) {
    // A check response may echo a bad name, to say that it is one.
    if object.name() == "chkData" {
        return;
    }
    if object.mapping() == "contact" {
        contacts::check(object, findings);
    } else {
        values(object, findings);
    }
    match object.name() {
        "infData" => statuses::combinations(object, findings),
        "update" => {
            statuses::in_update(object, findings);
            one_form(changes(object).filter_map(|change| change.child("ns")), findings);
        }
        _ => {}
    }
}

/// Warns unless these lists of name servers, or of DNSSEC records, all have one form.
pub(super) fn one_form<'a>(lists: impl Iterator<Item = Node<'a>>, findings: &mut Findings<'_>) {
    let is_item = |node: &Node<'_>| !matches!(node.name(), "all" | "maxSigLife");
    let mut firsts = lists.filter_map(|list| list.children().find(is_item));
    if let Some(first) = firsts.next()
        && let Some(other) = firsts.find(|other| other.name() != first.name())
    {
        let summary = format!("the update has both <{}> and <{}>", first.name(), other.name());
        findings.add(other, Problem::new(&MIXED_FORMS, summary).allowed("only one of the two"));
    }
}

/// Names and addresses, at any depth.
fn values(parent: Node<'_>, findings: &mut Findings<'_>) {
    for node in parent.children().filter(|node| node.is_valid()) {
        match node.name_bytes() {
            b"name" | b"host" | b"hostObj" | b"hostName" => {
                if let Err(problem) = names::check(node.value()) {
                    findings.add(node, *problem);
                }
            }
            b"addr" | b"hostAddr" => address(node, findings),
            b"ns" | b"hostAttr" | b"add" | b"rem" | b"chg" => values(node, findings),
            _ => {}
        }
    }
}

fn address(node: Node<'_>, findings: &mut Findings<'_>) {
    let text = node.value();
    let kind = node.attribute("ip").map_or("v4", Node::value);
    let is_v4 = || text.parse::<Ipv4Addr>().is_ok();
    let is_v6 = || text.parse::<Ipv6Addr>().is_ok();
    let allowed = match kind {
        "v4" if !is_v4() => "an address such as `192.0.2.1`",
        "v6" if !is_v6() => "an address such as `2001:db8::1`",
        _ => return,
    };
    let summary = format!("{} is not an IP{kind} address", quote(text));
    let mut problem = Problem::new(&IP_ADDRESS, summary).found(text).allowed(allowed);
    if is_v4() {
        problem = problem.help("mark it `ip=\"v4\"`");
    } else if is_v6() {
        problem = problem.help("mark it `ip=\"v6\"`");
    }
    findings.add(node, problem);
}
