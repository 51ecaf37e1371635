//! A refusal, and what the server says of its cause.

use crate::epp::{Cause, TrIds};
use crate::message::unreadable;
use crate::xsd::RawElement;
use crate::{Deviation, Reply, Response, ResultCode, Schema, Validator};
use epp_runtime::secrets::{Names, mask_echo};
use epp_runtime::{bind::Slot, report::printable, writer::Setup};
use std::{borrow::Cow, fmt};

/// A response that reports a failure.
///
/// Match on its [`code`](Self::code). Wherever the server repeats a secret of the command, even in
/// free text, this has `REDACTED`.
///
/// ```
/// use epp_types::{Command, ReplyError, ResultCode, domain};
///
/// let answer = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
///   <result code="2303"><msg>Object does not exist</msg></result>
///   <trID><svTRID>reg-1</svTRID></trID></response></epp>"#;
/// let delete = Command::new(domain::Delete::new("bakery.example".parse()?));
/// let Err(ReplyError::Failed(failure)) = delete.read_response(answer) else { panic!() };
/// assert_eq!(failure.code(), ResultCode::ObjectDoesNotExist);
/// assert_eq!(failure.to_string(), "2303 Object does not exist (svTRID reg-1)");
/// # Ok::<(), epp_types::ValueError>(())
/// ```
#[derive(Clone)]
pub struct Failure {
    response: Box<Response>,
    deviations: Vec<Deviation>,
    /// The names that the profile hides.
    secrets: Vec<&'static str>,
}

impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        self.response == other.response && self.deviations == other.deviations
    }
}

impl Eq for Failure {}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Failure").field(&self.response).field(&self.deviations).finish()
    }
}

/// The most details that `Display` shows.
const MOST_DETAILS: usize = 10;
/// The most characters that it shows of each.
const LONGEST_DETAIL: usize = 300;

/// What to do with a part of the command that the server echoes beside a reason. Such an echo
/// says nothing new.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Echoes {
    Keep,
    Skip,
}

/// Adds `name: text` for an element and for each element inside it. An empty element gives its
/// attributes in place of a text.
fn gather(element: &RawElement, details: &mut Vec<String>) {
    let mut text = element.text().split_whitespace().collect::<Vec<_>>().join(" ");
    if text.is_empty() && element.children().next().is_none() {
        let attributes = element.content().attributes().iter();
        let unqualified = attributes.filter(|attribute| attribute.namespace().is_empty());
        text = unqualified
            .map(|attribute| format!("{}={}", attribute.name(), attribute.value()))
            .collect::<Vec<_>>()
            .join(" ");
    }
    if !text.is_empty() {
        details.push(format!("{}: {text}", element.name()));
    }
    element.children().for_each(|child| gather(child, details));
}

impl Failure {
    pub(crate) fn new(response: Response, deviations: Vec<Deviation>, profile: &Validator) -> Self {
        Self { response: Box::new(response), deviations, secrets: profile.secret_names() }
    }

    pub(super) fn of(refusal: Reply<()>, profile: &Validator) -> Self {
        Self::new(refusal.response, refusal.deviations, profile)
    }

    fn masked<'a>(&self, text: &'a str) -> Cow<'a, str> {
        mask_echo(text, Names::listing(&self.secrets))
    }

    fn redacted(&self, element: &RawElement) -> RawElement {
        element.redacted_with(Setup { secrets: &self.secrets, ..Setup::default() })
    }

    /// The code of the first failure.
    pub fn code(&self) -> ResultCode {
        self.response.code()
    }

    /// The server's text for that code.
    pub fn message(&self) -> &str {
        self.response.outcome().msg.value.as_str()
    }

    /// The reasons that the server gives, from all its results.
    pub fn reasons(&self) -> impl Iterator<Item = &str> {
        let causes = self.response.results.iter().flat_map(|result| &result.causes);
        causes.filter_map(|cause| {
            if let Cause::ExtValue(cause) = cause {
                Some(cause.reason.value.as_str())
            } else {
                None
            }
        })
    }

    /// What else the server says: the texts in each `<value>` and in each extension, with secrets
    /// hidden. Many registries put the real cause there.
    pub fn details(&self) -> Vec<String> {
        self.texts(Echoes::Keep)
    }

    fn texts(&self, echoes: Echoes) -> Vec<String> {
        let mut details = Vec::new();
        for cause in self.response.results.iter().flat_map(|result| &result.causes) {
            let value = match cause {
                Cause::Value(value) => value,
                Cause::ExtValue(cause) => &cause.value,
            };
            let has_reason =
                matches!(cause, Cause::ExtValue(cause) if !cause.reason.value.as_str().is_empty());
            let is_object = |schema: &&Schema| {
                schema.namespace() == value.element.namespace() && schema.mapping() != "epp"
            };
            let text = value.text.to_string();
            if !text.trim().is_empty() {
                details.push(self.masked(text.trim()).into_owned());
            }
            let is_echo = has_reason && crate::SCHEMAS.iter().any(is_object);
            if echoes == Echoes::Keep || !is_echo {
                gather(&self.redacted(&value.element), &mut details);
            }
        }
        for extension in &self.response.extensions {
            if !unreadable::is_placeholder(extension) {
                gather(&self.redacted(&extension.to_raw()), &mut details);
            }
        }
        details
    }

    /// How the response departs from its schemas, if it was read in a session, or under a profile
    /// that tolerates faults.
    pub fn deviations(&self) -> &[Deviation] {
        &self.deviations
    }

    /// The transaction IDs.
    pub fn tr_ids(&self) -> &TrIds {
        &self.response.tr_ids
    }

    /// The whole response.
    pub fn response(&self) -> &Response {
        &self.response
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut reasons: String =
            self.reasons().map(|reason| format!("; {}", self.masked(reason))).collect();
        for detail in self.texts(Echoes::Skip).iter().take(MOST_DETAILS) {
            let cut = detail
                .char_indices()
                .nth(LONGEST_DETAIL)
                .map(|(end, _)| format!("{}…", &detail[..end]));
            reasons.extend(["; ", cut.as_ref().unwrap_or(detail)]);
        }
        let cl_trid =
            self.tr_ids().cl_trid.as_ref().map(|id| format!("clTRID {id}, ")).unwrap_or_default();
        f.write_str(&printable(&format!(
            "{} {}{reasons} ({cl_trid}svTRID {})",
            self.code(),
            self.masked(self.message()),
            self.tr_ids().sv_trid
        )))
    }
}

impl std::error::Error for Failure {}
