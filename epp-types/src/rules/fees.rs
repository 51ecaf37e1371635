//! The prose rules of prices (RFC 8748).

use super::{findings::Findings, nodes::named, prose::*};
use crate::xsd::Decimal;
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::HashSet;

/// The launch phases of RFC 8334.
const PHASES: [&str; 5] = ["sunrise", "landrush", "claims", "open", "custom"];

fn flag(node: Node<'_>, name: &str) -> Option<bool> {
    node.attribute(name).map(|flag| matches!(flag.value(), "1" | "true"))
}

fn add_finding(node: Node<'_>, summary: &str, allowed: &str, findings: &mut Findings<'_>) {
    findings.add(node, Problem::new(&FEE_DETAILS, summary).allowed(allowed));
}

pub(super) fn check(element: Node<'_>, findings: &mut Findings<'_>) {
    match element.name() {
        "check" => named(element, "command").for_each(|query| terms(query, findings)),
        "chkData" => named(element, "cd").for_each(|prices| quotes(prices, findings)),
        name => {
            if name.ends_with("Data") && element.child("currency").is_none() {
                add_finding(
                    element,
                    "the response does not name its currency",
                    "a `currency` element",
                    findings,
                );
            }
            amounts(element, findings);
        }
    }
}

fn action(command: Node<'_>) -> &str {
    command.attribute("name").map_or("", Node::value)
}

/// Checks the name and the phase of a `<command>`, in a question or in its answer.
fn terms(command: Node<'_>, findings: &mut Findings<'_>) {
    if action(command) == "custom" {
        findings.require(command, "custom", "customName");
    }
    match (command.attribute("phase"), command.attribute("subphase")) {
        (Some(phase), _) if !PHASES.contains(&phase.value()) => {
            let summary = format!("{} is not a launch phase", quote(phase.value()));
            let problem = Problem::new(&FEE_DETAILS, summary).found(phase.value());
            findings.add(phase, problem.allowed(PHASES.join(", ")).with_result_code(2004));
        }
        (None, Some(subphase)) => {
            let problem = Problem::new(&FEE_DETAILS, "the subphase has no phase");
            findings.add(subphase, problem.allowed("a `phase` beside it").with_result_code(2003));
        }
        _ => {}
    }
}

/// Checks that a response prices just the names that it has checked.
pub(super) fn beside_check(prices: Node<'_>, check: Node<'_>, findings: &mut Findings<'_>) {
    let checked = || named(check, "cd").filter_map(|cd| cd.children().next());
    let priced = || named(prices, "cd").filter_map(|cd| cd.child("objID"));
    // A server mostly keeps the order of the names, and then they are compared without allocating.
    let mut last_priced = None;
    let distinct =
        priced().map(Node::value).filter(|name| last_priced.replace(*name) != Some(*name));
    if distinct.eq(checked().map(Node::value)) {
        return;
    }
    let key = |name: Node<'_>| name.value().to_ascii_lowercase();
    let are_checked: HashSet<_> = checked().map(key).collect();
    let are_priced: HashSet<_> = priced().map(key).collect();
    let stray = priced().find(|name| !are_checked.contains(&key(*name)));
    let unanswered = || checked().find(|name| !are_priced.contains(&key(*name)));
    let Some(name) = stray.or_else(unanswered) else { return };
    let fault = if stray.is_some() {
        "has a price, but was not checked"
    } else {
        "was checked, but has no answer on its price"
    };
    let problem = Problem::new(&FEE_DETAILS, format!("{} {fault}", quote(name.value())));
    findings.add(name, problem.found(name.value()).allowed("a `cd` for each checked name"));
}

fn quotes(prices: Node<'_>, findings: &mut Findings<'_>) {
    let is_priced = flag(prices, "avail") != Some(false);
    let mut has_reason = false;
    for quote in named(prices, "command") {
        let mut period = None;
        let mut reason = None;
        for part in quote.children() {
            match part.name_bytes() {
                b"period" => period = Some(part),
                b"reason" => reason = Some(part),
                _ => {}
            }
        }
        match (action(quote), period) {
            ("restore", Some(period)) => {
                add_finding(period, "a restore has a period", "none", findings)
            }
            ("restore", None) | (_, Some(_)) => {}
            _ if is_priced => {
                add_finding(quote, "the price has no period", "a `period` element", findings)
            }
            _ => {}
        }
        if let Some(reason) = reason.filter(|_| is_priced) {
            add_finding(
                reason,
                "a price that is available has a reason for failing",
                "`avail=\"0\"`, or no reason",
                findings,
            );
        }
        has_reason |= reason.is_some();
        terms(quote, findings);
        amounts(quote, findings);
    }
    if !is_priced && !has_reason && prices.child("reason").is_none() {
        add_finding(
            prices,
            "the price is not available, and no reason is given",
            "a `reason` element",
            findings,
        );
    }
}

fn amounts(parent: Node<'_>, findings: &mut Findings<'_>) {
    for part in parent.children().filter(|part| part.is_valid()) {
        match part.name_bytes() {
            b"fee"
                if part.attribute("grace-period").is_some()
                    && flag(part, "refundable") != Some(true) =>
            {
                add_finding(
                    part,
                    "a fee that is not refundable has a grace period",
                    "`refundable=\"1\"` beside it",
                    findings,
                );
            }
            b"credit" if part.value().parse() == Ok(Decimal::from(0)) => {
                add_finding(part, "the credit is zero", "a negative amount", findings);
            }
            _ => {}
        }
    }
}
