//! Whether a response fits the command that it answers.

use super::{Conversation, Sent};
use crate::profile::Validator;
use crate::rules::{self, Findings};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::HashSet;

/// The verbs that are answered with data, and its name in the standard mappings.
const DATA: [(&str, &str); 5] = [
    ("check", "chkData"),
    ("create", "creData"),
    ("info", "infData"),
    ("renew", "renData"),
    ("transfer", "trnData"),
];

impl Conversation {
    /// Returns whether its data is that of another command.
    pub fn check_response(
        &self,
        sent: &Sent,
        response: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) -> bool {
        let mut is_foreign = false;
        for part in response.children() {
            match part.name() {
                "result" => check_code(sent, part, findings),
                "resData" | "extension" => {
                    if let Some(agreed) = self.agreed().or(sent.services.as_deref()) {
                        agreed.check_use(part.children(), profile, findings);
                    }
                    // A poll delivers any data.
                    if part.name() == "resData" && sent.verb != "poll" {
                        part.children()
                            .for_each(|data| is_foreign |= check_data(sent, data, findings));
                    }
                }
                _ => {}
            }
        }
        is_foreign
    }
}

fn check_code(sent: &Sent, result: Node<'_>, findings: &mut Findings<'_>) {
    let Some(code) = result.attribute("code") else { return };
    let verb = match code.value() {
        "1300" | "1301" => "poll",
        "1500" => "logout",
        _ => return,
    };
    if sent.verb != verb {
        let summary = format!(
            "{} is answered with code {}, which is for a {verb}",
            quote(&sent.verb),
            code.value()
        );
        findings.add(code, Problem::new(&rules::RESULT_MISMATCH, summary));
    }
}

/// Returns whether the data is that of another command. Only the standard mappings can tell.
fn check_data(sent: &Sent, data: Node<'_>, findings: &mut Findings<'_>) -> bool {
    let mut find = |node, summary: String| {
        findings.add(node, Problem::new(&rules::RESPONSE_MISMATCH, summary));
    };
    let is_object = |mapping| matches!(mapping, "domain" | "host" | "contact");
    let has_own_object = sent.mapping.is_empty() && !matches!(&*sent.verb, "login" | "logout");
    if !is_object(data.mapping()) || has_own_object {
        return false;
    }
    if data.mapping() != sent.mapping || !DATA.contains(&(&sent.verb, data.name())) {
        let command = format!("{} {}", sent.mapping, sent.verb);
        find(
            data,
            format!("{} is answered with <{}>", quote(command.trim_start()), data.qualified_name()),
        );
        return true;
    }
    let is_check = sent.verb == "check";
    let holders = || data.children().take(if is_check { usize::MAX } else { 1 });
    let answered =
        || holders().filter_map(|own| if is_check { own.children().next() } else { Some(own) });
    let answered = || answered().filter(|own| matches!(own.name(), "name" | "id"));
    // A server may answer a U-label with its A-label, and that cannot be compared here.
    if answered().map(Node::value).eq(sent.names.iter().map(|name| name.as_str()))
        || !sent.names.iter().all(|name| name.is_ascii())
        || !answered().all(|name| name.value().is_ascii())
        || sent.names.is_empty()
    {
        return false;
    }
    let key = |name: &str| name.trim_end_matches('.').to_ascii_lowercase();
    let asked: HashSet<_> = sent.names.iter().map(|name| key(name)).collect();
    let given: HashSet<_> = answered().map(|name| key(name.value())).collect();
    if let Some(other) = answered().find(|name| !asked.contains(&key(name.value()))) {
        find(
            other,
            format!(
                "the response is about {}, which the command does not name",
                quote(other.value())
            ),
        );
        return true;
    }
    if let Some(name) = sent.names.iter().find(|name| is_check && !given.contains(&key(name))) {
        find(data, format!("the response leaves {} unanswered", quote(name)));
    }
    false
}
