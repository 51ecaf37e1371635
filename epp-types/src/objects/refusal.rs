//! Why a server does not carry out a command.

use crate::epp::{self, Cause, ErrValue, ExtValue, Msg};
use crate::xsd::{NormalizedString, RawElement};
use crate::{IntoElement, Response, ResultCode};
use epp_runtime::{
    lexical::is_xml_char,
    report::{printable, quote},
    values::known,
};
use std::fmt;

/// A result code, a reason, and the element at fault. It converts into the [`Response`] to send.
///
/// ```
/// use epp_types::{Refusal, Response, ResultCode, domain};
///
/// let create = domain::Create::new("a.example".parse()?, domain::AuthInfo::unset()).with_period(domain::Period::years(11)?);
/// let refusal = Refusal::new(ResultCode::ParameterValuePolicyError, "At most 10 years").at(&create, "period");
/// assert_eq!(Response::from(refusal).into_result().unwrap_err().details(), ["period: 11"]);
/// # Ok::<(), epp_types::ValueError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    code: ResultCode,
    reason: String,
    element: Option<Box<RawElement>>,
}

impl Refusal {
    /// A refusal with a reason for the client to read.
    pub fn new(code: ResultCode, reason: impl Into<String>) -> Self {
        Self { code, reason: reason.into(), element: None }
    }

    /// Points at a part of an object or an extension, with its secrets masked.
    ///
    /// `path` has local names, each with its number among its namesakes if that is not 1:
    /// `add/status[2]`. Where it leads nowhere, this points at the last element on the way.
    #[must_use]
    pub fn at(mut self, payload: &(impl IntoElement + Clone), path: &str) -> Self {
        let whole = payload.clone().into_raw().redacted();
        let mut element = &whole;
        for step in path.split('/') {
            let (name, number) = step.trim_end_matches(']').split_once('[').unwrap_or((step, "1"));
            let index = number.parse().ok().and_then(|number: usize| number.checked_sub(1));
            let mut namesakes = element.children().filter(|child| child.name() == name);
            match index.and_then(|index| namesakes.nth(index)) {
                Some(child) => element = child,
                None => break,
            }
        }
        self.element = Some(Box::new(element.clone()));
        self
    }

    /// The result code.
    pub fn code(&self) -> ResultCode {
        self.code
    }
}

/// A refusal with nothing to add to the code's standard text.
impl From<ResultCode> for Refusal {
    fn from(code: ResultCode) -> Self {
        Self::new(code, "")
    }
}

/// The `extValue` that names an element at fault. Without one it has `<undef/>`, as is customary.
pub(crate) fn cause(element: Option<RawElement>, reason: &str) -> Option<Cause> {
    let element = element.or_else(|| RawElement::new(epp::NAMESPACE, "undef").ok())?;
    let reason = NormalizedString::normalized(&reason.replace(|c| !is_xml_char(c), "\u{fffd}"));
    Some(Cause::ExtValue(ExtValue::new(
        ErrValue::new(element),
        Msg::new(reason.unwrap_or_else(|_| known(""))),
    )))
}

impl From<Refusal> for Response {
    fn from(Refusal { code, reason, element }: Refusal) -> Self {
        let mut response = Self::from(code);
        if element.is_some() || !reason.is_empty() {
            let reason = if reason.is_empty() { code.text() } else { &reason };
            response.results[0].causes.extend(cause(element.map(|element| *element), reason));
        }
        response
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.reason.is_empty() { "" } else { "; " };
        write!(f, "{} {}{separator}{}", self.code, self.code.text(), printable(&self.reason))?;
        let Some(element) = &self.element else { return Ok(()) };
        // A status has its value in an attribute.
        let value = element.attribute("s").map_or_else(|| element.text(), str::to_owned);
        match value.trim_ascii() {
            "" => write!(f, " (at {})", element.name()),
            value => write!(f, " (at {} {})", element.name(), quote(value)),
        }
    }
}

impl std::error::Error for Refusal {}
