//! The rules that a message is checked against, each with a stable name.
//!
//! The schemas' rules always apply. The prose rules are what the RFCs demand beyond the schemas;
//! [`Validator::allow`](crate::Validator::allow) turns one off. `docs/rules.md` has an example of each.

mod contacts;
mod envelope;
mod extensions;
mod fees;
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
    CLIENT_STATUS, COUNTRY_CODE, DATE_TIME_UTC, DIGEST_LENGTH, EMAIL_SYNTAX, EMPTY_CHANGE,
    EMPTY_DISCLOSE, EMPTY_ELEMENT, EMPTY_POLICY, EMPTY_QUEUE, EMPTY_UPDATE, EXTENSION_MISMATCH,
    FEE_DETAILS, IP_ADDRESS, KEY_PROTOCOL, LOGIN_SECURITY, MAINTENANCE_WINDOW, MISSING_DETAIL,
    MIXED_FORMS, NAME_SYNTAX, ORG_ROLE, POLL_ACK_ID, POLL_QUEUE, POSTAL_FORM, QUEUE_DETAILS,
    QUOTED_RESULT, RESPONSE_DATA, RESTORE_REPORT, RESTORE_UPDATE, RESULT_MIX, ROOT_ELEMENT,
    STATUS_COMBINATION, TRANSFER_AUTH_INFO, TRANSFER_PERIOD, VERB_MISMATCH,
};

pub(crate) use {extensions::standard, names::check as check_name};

use crate::Validator;
use epp_runtime::document::{Document, Node};
use epp_runtime::report::{Problem, Problems, quote};
use std::cell::OnceCell;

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
    document: &'a Document<'a>,
    profile: &'a Validator,
    problems: &'a mut Problems,
    /// Each node's parent, once a waiver needs it.
    parents: OnceCell<Vec<u32>>,
}

impl<'a> Findings<'a> {
    fn new(document: &'a Document<'a>, profile: &'a Validator, problems: &'a mut Problems) -> Self {
        Self { document, profile, problems, parents: OnceCell::new() }
    }

    #[cold]
    fn add(&mut self, node: Node<'_>, problem: Problem) {
        let (problem, profile) = (problem.at(node), self.profile);
        let is_among = |rules: &[&Rule]| rules.iter().any(|rule| rule.name() == problem.rule());
        let mut waivers = profile.waivers().iter();
        if !is_among(&profile.allowed)
            && !waivers.any(|waiver| waiver.covers_in(&problem, self.document, &self.parents))
        {
            let problem = if is_among(&profile.denied) { problem.denied() } else { problem };
            self.problems.push(problem.allowable());
        }
    }
}

/// The children of this name that the schema has accepted.
fn named<'a>(parent: Node<'a>, name: &'a str) -> impl Iterator<Item = Node<'a>> {
    parent.children().filter(move |child| child.name_bytes() == name.as_bytes() && child.is_valid())
}

fn has_children(node: Node<'_>) -> bool {
    node.children().next().is_some()
}

fn is_message(root: Node<'_>) -> bool {
    root.mapping() == "epp" && root.name() == "epp"
}

/// To a schema, any top-level element is a document.
pub(crate) fn check_root(document: &Document<'_>, profile: &Validator, problems: &mut Problems) {
    if let Some(root) = document
        .root()
        .filter(|root| (root.is_valid() || !problems.has_errors()) && !is_message(*root))
    {
        let problem =
            Problem::new(&ROOT_ELEMENT, format!("the root element is <{}>", root.qualified_name()))
                .allowed("<epp>");
        Findings::new(document, profile, problems).add(root, problem);
    }
}

/// Checks a well-formed document. The rules go by mapping and local name, so they cover dialects.
#[inline]
pub(crate) fn check(document: &Document<'_>, profile: &Validator, problems: &mut Problems) {
    let Some(root) = document.root() else { return };
    let findings = &mut Findings::new(document, profile, problems);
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
