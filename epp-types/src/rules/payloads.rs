//! What commands and responses share: their objects, data and extensions.

use super::nodes::{has_children, is_object};
use super::{extensions, findings::Findings, objects, prose::EMPTY_ELEMENT};
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

/// The verbs that have an object.
pub(super) const VERBS: [&str; 7] =
    ["check", "create", "delete", "info", "renew", "transfer", "update"];

/// Checks what a top-level element can show by itself.
pub(super) fn check(element: Node<'_>, findings: &mut Findings<'_>) {
    if is_object(element) {
        objects::check(element, findings);
    } else {
        extensions::check(element, findings);
    }
}

pub(super) fn check_children(holder: Node<'_>, findings: &mut Findings<'_>) {
    holder.children().for_each(|element| check(element, findings));
}

/// Checks a `hello` or a `logout`, which the schema lets have any content.
pub(super) fn check_none(node: Node<'_>, findings: &mut Findings<'_>) {
    if has_children(node) || !node.text().trim_ascii().is_empty() {
        let problem = Problem::new(&EMPTY_ELEMENT, format!("<{}> has content", node.name()));
        findings.add(node, problem.allowed("an empty element"));
    }
}
