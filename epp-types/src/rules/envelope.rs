//! The prose rules of a whole message.

use super::nodes::has_children;
use super::{commands, findings::Findings, payloads, prose::EMPTY_POLICY, responses};
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

pub(super) fn check(root: Node<'_>, findings: &mut Findings<'_>) {
    for body in root.children().filter(|body| body.is_valid()) {
        match body.name() {
            "hello" => payloads::check_none(body, findings),
            "greeting" => greeting(body, findings),
            "command" => commands::check(body, findings),
            "response" => responses::check(body, findings),
            _ => payloads::check_children(body, findings),
        }
    }
}

fn greeting(greeting: Node<'_>, findings: &mut Findings<'_>) {
    let policy = greeting.child("dcp").into_iter().flat_map(Node::children);
    let parts = policy.filter(|part| part.name() == "statement").flat_map(Node::children);
    let lists = parts.filter(|part| matches!(part.name(), "purpose" | "recipient"));
    for list in lists.filter(|list| !has_children(*list)) {
        let problem = Problem::new(&EMPTY_POLICY, format!("<{}> is empty", list.name()));
        findings.add(list, problem.allowed("one child element at least"));
    }
}
