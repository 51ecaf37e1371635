//! The rules that a message is checked against, each with a stable name.
//!
//! The schemas' rules always apply. The prose rules are what the RFCs demand beyond the schemas;
//! [`Validator::allow`](crate::Validator::allow) turns one off. `docs/rules.md` has an example of each.

mod envelope;
mod names;
mod objects;
mod prose;

pub use epp_runtime::report::Rule;
pub use epp_runtime::report::rules::{
    DOCTYPE, ELEMENT_ORDER, ENCODING, IDENTITY, INSTANCE_TYPE, JSON_INPUT, LIMIT,
    MISSING_ATTRIBUTE, MISSING_ELEMENT, TOO_MANY, UNDECLARED_ELEMENT, UNEXPECTED_ATTRIBUTE,
    UNEXPECTED_ELEMENT, UNEXPECTED_TEXT, UNKNOWN_NAMESPACE, UNREPRESENTABLE, VALUE_DIGITS,
    VALUE_ENUMERATION, VALUE_LENGTH, VALUE_PATTERN, VALUE_RANGE, VALUE_SYNTAX, XML_SYNTAX,
};
pub use prose::{
    CLIENT_STATUS, DATE_TIME_UTC, EMPTY_ELEMENT, EMPTY_POLICY, EMPTY_QUEUE, EMPTY_UPDATE,
    IP_ADDRESS, NAME_SYNTAX, POLL_ACK_ID, POLL_QUEUE, QUEUE_DETAILS, QUOTED_RESULT, RESPONSE_DATA,
    RESULT_MIX, ROOT_ELEMENT, STATUS_COMBINATION, TRANSFER_AUTH_INFO, TRANSFER_PERIOD,
    VERB_MISMATCH,
};

use epp_runtime::document::{Document, Node};
use epp_runtime::report::{Problem, Problems, quote};

/// Every rule: the schemas', then the prose rules.
pub fn all() -> impl Iterator<Item = &'static Rule> {
    epp_runtime::report::rules::ALL.iter().chain(prose::ALL).copied()
}

/// The rule of this name.
pub fn find(name: &str) -> Option<&'static Rule> {
    all().find(|rule| rule.name() == name)
}

/// Whether a rule can be turned off: the prose rules, and the warning about unknown namespaces.
pub fn can_allow(rule: &Rule) -> bool {
    *rule == UNKNOWN_NAMESPACE || prose::ALL.contains(&rule)
}

/// Where the prose rules put what they find.
struct Findings<'a> {
    allowed: &'a [&'static Rule],
    problems: &'a mut Problems,
}

impl Findings<'_> {
    #[cold]
    fn add(&mut self, node: Node<'_>, problem: Problem) {
        if self.allowed.iter().all(|rule| rule.name() != problem.rule()) {
            self.problems.push(problem.at(node));
        }
    }
}

fn is_message(root: Node<'_>) -> bool {
    root.mapping() == "epp" && root.name() == "epp"
}

/// To a schema, any top-level element is a document.
pub(crate) fn check_root(
    document: &Document<'_>,
    allowed: &[&'static Rule],
    problems: &mut Problems,
) {
    if let Some(root) = document.root().filter(|root| root.is_valid() && !is_message(*root)) {
        let problem =
            Problem::new(&ROOT_ELEMENT, format!("the root element is <{}>", root.qualified_name()))
                .allowed("<epp>");
        Findings { allowed, problems }.add(root, problem);
    }
}

/// Checks a well-formed document. The rules go by mapping and local name, so they cover dialects.
pub(crate) fn check(document: &Document<'_>, allowed: &[&'static Rule], problems: &mut Problems) {
    let Some(root) = document.root() else { return };
    let findings = &mut Findings { allowed, problems };
    if is_message(root) {
        envelope::check(root, findings);
    } else {
        objects::check(root, findings);
    }
    for node in document.date_times().filter(|node| !node.value().ends_with('Z')) {
        let problem =
            Problem::new(&DATE_TIME_UTC, format!("{} is not in UTC with `Z`", quote(node.value())))
                .found(node.value());
        findings.add(node, problem.allowed("a date-time such as `2030-01-31T09:00:00Z`"));
    }
}
