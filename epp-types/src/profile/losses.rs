//! What lenient reading must not type with a part left out, since a helper would then mislead.
//!
//! A price without one of its fees is too low, and a domain without one of its statuses looks
//! unlocked. Such an element is left out as a whole, or its payload stays raw.

use crate::rules::standard;
use epp_runtime::{bind::Losses, document::Node, report::nearest};
use std::collections::HashSet;

pub(super) fn spoiled<'a>(losses: &Losses<'a>) -> Vec<Node<'a>> {
    let root = losses.root;
    if root.mapping() != "epp" {
        return in_payload(root, losses);
    }
    let parts = || root.child("response").into_iter().flat_map(Node::children);
    // The result that is left out may be the failure.
    if parts().any(|part| part.name() == "result" && is_lost(part, losses)) {
        return vec![root];
    }
    parts().flat_map(Node::children).flat_map(|payload| in_payload(payload, losses)).collect()
}

fn in_payload<'a>(payload: Node<'a>, losses: &Losses<'a>) -> Vec<Node<'a>> {
    let loses_from = |names: &[&str]| {
        let has_loss = |part: &Node<'a>| losses.within(*part).any(says_something);
        payload.children().filter(has_loss).any(|part| is_meant_as(part, names))
    };
    // Even an empty status stands for one that the server has failed to name.
    let loses_status = |name: &str| {
        loses_from(&[name])
            || payload.children().any(|part| is_lost(part, losses) && is_meant_as(part, &[name]))
            || losses.within(payload).any(has_status_value)
    };
    let is_spoiled = match (standard(payload), payload.name()) {
        ("epp:fee-1.0", "chkData") if !loses_from(&["currency"]) => {
            return in_prices(payload, losses);
        }
        ("epp:fee-1.0", _) => has_doubtful_amount(payload, losses),
        ("launch-1.0", "chkData") => losses.within(payload).any(|lost| !lost.is_attribute()),
        ("domain", "infData") => {
            loses_status("status") || loses_from(&["contact", "ns", "authInfo"])
        }
        ("host" | "contact", "infData") => loses_status("status") || loses_from(&["authInfo"]),
        ("secDNS", "infData") => loses_from(&["dsData", "keyData"]),
        ("rgp", _) => loses_status("rgpStatus"),
        _ => false,
    };
    if is_spoiled { vec![payload] } else { Vec::new() }
}

fn is_lost<'a>(part: Node<'a>, losses: &Losses<'a>) -> bool {
    losses.within(part).any(|lost| lost.offset() == part.offset())
}

/// Whether it has one of these names, or one that a diagnostic takes for a slip for one of them.
fn is_meant_as(part: Node<'_>, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(part.name()))
        || nearest(part.name(), names.iter().copied()).is_some()
}

/// Whether it, or an element inside it, has the attribute of a status, whatever its name.
fn has_status_value(lost: Node<'_>) -> bool {
    lost.attribute("s").is_some() || lost.children().any(has_status_value)
}

/// Registries often send an empty `<ns/>` or `<contact type="tech"/>`, or an attribute of their own.
fn says_something(lost: Node<'_>) -> bool {
    if lost.is_attribute() {
        return ["s", "type", "ip", "roid"]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(lost.name()));
    }
    !lost.text().trim_ascii().is_empty() || lost.children().any(says_something)
}

/// Each answer for a name that has a doubtful one, since the first price for a name is the one given.
fn in_prices<'a>(data: Node<'a>, losses: &Losses<'a>) -> Vec<Node<'a>> {
    let name = |cd: Node<'_>| cd.child("objID").map(|id| id.value().to_ascii_lowercase());
    let doubtful: HashSet<_> =
        data.children().filter(|cd| has_doubtful_amount(*cd, losses)).filter_map(name).collect();
    data.children().filter(|cd| name(*cd).is_some_and(|name| doubtful.contains(&name))).collect()
}

/// Any part may be an amount in the wrong place, and a credit above zero may be meant either way.
fn has_doubtful_amount<'a>(holder: Node<'a>, losses: &Losses<'a>) -> bool {
    let mut parts = holder.children().chain(holder.children().flat_map(Node::children));
    losses.within(holder).next().is_some()
        || parts.any(|part| matches!(part.name(), "fee" | "credit") && !part.is_valid())
}
