//! The rules that a message is checked against, each with a stable name.
//!
//! The schemas' rules always apply. The prose rules are what the RFCs demand beyond the schemas;
//! [`Validator::allow`](crate::Validator::allow) turns one off. `docs/rules.md` has an example of each.

// Each module uses only the modules before it. The blank lines keep rustfmt from sorting them.

mod prose;

mod across;

mod nodes;

mod findings;

mod names;

mod statuses;

mod countries;

mod emails;

mod contacts;

mod objects;

mod fees;

mod launches;

mod extensions;

mod placement;

mod payloads;

mod commands;

mod responses;

mod envelope;

pub use across::{
    ACCEPTED_INVALID, COMMAND_ORDER, REPEATED_SVTRID, RESPONSE_MISMATCH, RESULT_MISMATCH,
    SERVICE_NOT_AGREED, SERVICE_NOT_OFFERED, UNPAIRED_RESPONSE,
};
pub use epp_runtime::report::Rule;
pub use epp_runtime::report::rules::{
    DOCTYPE, ELEMENT_ORDER, ENCODING, FRAME, IDENTITY, INSTANCE_TYPE, JSON_INPUT, LIMIT,
    MISSING_ATTRIBUTE, MISSING_ELEMENT, TOO_MANY, UNDECLARED_ELEMENT, UNEXPECTED_ATTRIBUTE,
    UNEXPECTED_ELEMENT, UNEXPECTED_TEXT, UNKNOWN_NAMESPACE, UNREPRESENTABLE, VALUE_DIGITS,
    VALUE_ENUMERATION, VALUE_LENGTH, VALUE_PATTERN, VALUE_RANGE, VALUE_SYNTAX, XML_SYNTAX,
};
pub use prose::{
    CHANGE_STATE, CLIENT_STATUS, COUNTRY_CODE, DATE_TIME_UTC, DIGEST_LENGTH, EMAIL_SYNTAX,
    EMPTY_CHANGE, EMPTY_DISCLOSE, EMPTY_ELEMENT, EMPTY_POLICY, EMPTY_QUEUE, EMPTY_UPDATE,
    EXTENSION_MISMATCH, FEE_DETAILS, IP_ADDRESS, KEY_FLAGS, KEY_PROTOCOL, LOGIN_SECURITY,
    MAINTENANCE_WINDOW, MISSING_DETAIL, MIXED_FORMS, NAME_SYNTAX, ORG_ROLE, POLL_ACK_ID,
    POLL_QUEUE, POSTAL_FORM, QUEUE_DETAILS, QUOTED_RESULT, REPEATED_EXTENSION, RESPONSE_DATA,
    RESTORE_REPORT, RESTORE_UPDATE, RESULT_MIX, ROOT_ELEMENT, STATUS_COMBINATION,
    TRANSFER_AUTH_INFO, TRANSFER_PERIOD, VERB_MISMATCH,
};

pub(crate) use placement::PASSWORD_PLACEHOLDER;
pub(crate) use {
    findings::Findings, findings::Policy, names::check as check_name, nodes::standard,
    statuses::are_exclusive,
};

use epp_runtime::document::Node;
use epp_runtime::report::{Diagnostic, Problem, quote};

/// Every rule: the schemas', then the prose rules, then those across messages.
pub fn all() -> impl Iterator<Item = &'static Rule> {
    epp_runtime::report::rules::ALL.iter().chain(prose::ALL).chain(across::ALL).copied()
}

/// The rule of this name.
pub fn find(name: &str) -> Option<&'static Rule> {
    all().find(|rule| rule.name() == name)
}

/// Whether a rule can be turned off: the prose rules, the rules across messages, and the warning
/// about unknown namespaces.
pub fn can_allow(rule: &Rule) -> bool {
    *rule == UNKNOWN_NAMESPACE || prose::ALL.contains(&rule) || across::ALL.contains(&rule)
}

pub(crate) fn is_across_messages(rule: &Rule) -> bool {
    across::ALL.contains(&rule)
}

/// Whether a diagnostic says that a service is not offered, or not agreed.
pub(crate) fn is_about_service(diagnostic: &Diagnostic) -> bool {
    diagnostic.breaks(&SERVICE_NOT_OFFERED) || diagnostic.breaks(&SERVICE_NOT_AGREED)
}

fn is_message(root: Node<'_>) -> bool {
    root.mapping() == "epp" && root.name() == "epp"
}

/// Checks that the root is `<epp>`, since a schema takes any top-level element as a root. If the
/// schemas have refused the root already, this adds nothing.
pub(crate) fn check_root(findings: &mut Findings<'_>) {
    let has_errors = findings.has_errors();
    let root = findings.document.root();
    if let Some(root) = root.filter(|root| (root.is_valid() || !has_errors) && !is_message(*root)) {
        let summary = format!("the root element is <{}>", root.qualified_name());
        findings.add(root, Problem::new(&ROOT_ELEMENT, summary).allowed("<epp>"));
    }
}

/// Checks a well-formed document. The rules go by mapping and local name, so they cover dialects.
pub(crate) fn check(findings: &mut Findings<'_>) {
    let document = findings.document;
    let Some(root) = document.root() else { return };
    if is_message(root) {
        envelope::check(root, findings);
    } else {
        payloads::check(root, findings);
    }
    for node in document.date_times().filter(|node| !node.value().ends_with('Z')) {
        let problem =
            Problem::new(&DATE_TIME_UTC, format!("{} is not in UTC with `Z`", quote(node.value())))
                .found(node.value());
        findings.add(node, problem.allowed("a date-time such as `2030-01-31T09:00:00Z`"));
    }
}
