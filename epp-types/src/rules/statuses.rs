//! Which statuses an object can have together, and which a client can set.

use super::{findings::Findings, prose::*};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

/// An organisation has just one of these (RFC 8543 3.4).
const STAGES: [&str; 4] = ["pendingCreate", "ok", "hold", "terminated"];

/// The node that holds each status's value: its attribute `s`, or for an organisation the element.
pub(super) fn statuses(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parent
        .children()
        .filter(|child| child.name_bytes() == b"status")
        .filter_map(|status| {
            status.attribute("s").or(status.mapping().is_empty().then_some(status))
        })
        .filter(|value| value.is_valid())
}

/// Adds a finding about a status. For an organisation, which has no mapping, it only warns.
fn add(status: Node<'_>, object: Node<'_>, problem: Problem, findings: &mut Findings<'_>) {
    match object.mapping() {
        "" => findings.warn(status, problem),
        _ => findings.add(status, problem),
    }
}

pub(super) fn in_update(update: Node<'_>, findings: &mut Findings<'_>) {
    let changes = update.children().filter(|part| matches!(part.name(), "add" | "rem"));
    // If an organisation has a parent, a server may let its client set `hold` and `terminated`.
    let is_client_status = |status: &str| {
        status.starts_with("client")
            || (update.mapping().is_empty() && matches!(status, "hold" | "terminated"))
    };
    for status in
        changes.flat_map(statuses_with_roles).filter(|status| !is_client_status(status.value()))
    {
        add(status, update, not_a_client_status(status), findings);
    }
}

/// Only an organisation's create has statuses. It may say `ok`, which the server would set anyway.
pub(super) fn in_create(create: Node<'_>, findings: &mut Findings<'_>) {
    for status in statuses_with_roles(create).filter(|status| status.value().starts_with("server"))
    {
        add(status, create, not_a_client_status(status), findings);
    }
}

fn statuses_with_roles(parent: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let roles = parent.children().filter(|part| part.name_bytes() == b"role");
    std::iter::once(parent).chain(roles).flat_map(statuses)
}

fn not_a_client_status(status: Node<'_>) -> Problem {
    let summary = format!("a client cannot add or remove the status {}", quote(status.value()));
    let problem = Problem::new(&CLIENT_STATUS, summary).found(status.value());
    problem.allowed("a status that starts with `client`")
}

/// Whether an object of this mapping cannot have both statuses.
pub(crate) fn are_exclusive(mapping: &str, status: &str, other: &str) -> bool {
    status != other && (excludes(mapping, status, other) || excludes(mapping, other, status))
}

/// Whether `status` forbids `other`.
fn excludes(mapping: &str, status: &str, other: &str) -> bool {
    let is_pending = |status: &str| {
        matches!(
            status.strip_prefix("pending"),
            Some("Create" | "Delete" | "Renew" | "Transfer" | "Update")
        )
    };
    let prohibited_verb = || {
        other.strip_prefix("client").or(other.strip_prefix("server"))?.strip_suffix("Prohibited")
    };
    let is_organisation = mapping.is_empty();
    match status {
        _ if is_organisation && STAGES.contains(&status) && STAGES.contains(&other) => true,
        // The RFC wants a stage beside any prohibition, so it cannot mean that `ok` excludes those.
        "ok" if is_organisation => false,
        "ok" => mapping == "domain" || other != "linked",
        _ if is_pending(status) => {
            is_pending(other) || prohibited_verb() == status.strip_prefix("pending")
        }
        _ => false,
    }
}

pub(super) fn combinations(object: Node<'_>, findings: &mut Findings<'_>) {
    // No schema allows this many statuses, so a longer list has its finding already.
    const MOST_STATUSES: usize = 32;
    if object.mapping().is_empty()
        && !statuses(object).any(|status| STAGES.contains(&status.value()))
    {
        let problem = Problem::new(&STATUS_COMBINATION, "the organisation lacks its main status");
        findings.warn(object, problem.allowed("`pendingCreate`, `ok`, `hold` or `terminated`"));
    }
    // A quick way out, by first letters: each conflict has `ok`, `hold`, `terminated` or a pending status in it.
    if !statuses(object).any(|status| status.value().starts_with(['o', 'h', 't', 'p'])) {
        return;
    }
    for (index, status) in statuses(object).enumerate().take(MOST_STATUSES).skip(1) {
        let mapping = object.mapping();
        let value = status.value();
        let mut earlier = statuses(object).take(index).map(Node::value);
        if let Some(other) = earlier.find(|other| are_exclusive(mapping, value, other)) {
            let kind = if mapping.is_empty() {
                "an organisation".to_owned()
            } else {
                format!("a {mapping}")
            };
            let summary = format!(
                "{kind} cannot have the status {} together with {}",
                quote(value),
                quote(other)
            );
            let problem = Problem::new(&STATUS_COMBINATION, summary).found(value);
            add(status, object, problem.allowed("only one of the two"), findings);
        }
    }
}
