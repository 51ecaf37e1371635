//! Responses, as a server builds them.

use crate::epp::{self, Cause, ErrValue, ExtValue, Msg, Outcome, TrId, TrIds};
use crate::message::element;
use crate::message::essentials;
use crate::objects::refusal::cause;
use crate::{
    Diagnostic, Error, Failure, IntoElement, Limits, Payload, Response, ResultCode, Validator, Xml,
};
use crate::{rules, xsd::RawElement};
use epp_runtime::{report::quote, values::known};

/// The most faults that a rejection names, so that a hostile command cannot make it large.
const MAX_CAUSES: usize = 10;

impl epp::Command {
    /// Starts the response to this command: the code with its standard text, and both transaction IDs.
    /// With a [`Server`](crate::Server), start from `Response::from(code)`, since `send` sets the IDs.
    ///
    /// ```
    /// # use epp_types::{ResultCode, epp, host};
    /// # let command = epp::Command::new(epp::Action::logout());
    /// let created = host::CreData::new("ns1.example.com".parse()?, "2030-01-31T09:00:00Z".parse()?);
    /// let xml = command.respond(ResultCode::ActionPending, "SV-1".parse()?).with_data(created).to_xml()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn respond(&self, code: ResultCode, sv_trid: TrId) -> Response {
        let mut ids = TrIds::new(sv_trid);
        ids.cl_trid.clone_from(&self.cl_trid);
        Response::new(Outcome::from(code), ids)
    }

    /// The extension of this type, if the command has one.
    ///
    /// # Errors
    ///
    /// If the element is there, but is not a valid `T`.
    pub fn find_extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        element::find(&self.extensions)
    }
}

impl From<ResultCode> for Outcome {
    /// The code with its standard text.
    fn from(code: ResultCode) -> Self {
        Self::new(code, Msg::new(known(code.text())))
    }
}

/// A response for [`Server::send`](crate::Server::send), which gives it its transaction IDs.
impl From<ResultCode> for Response {
    fn from(code: ResultCode) -> Self {
        Self::new(Outcome::from(code), TrIds::new(known("")))
    }
}

/// What a diagnostic says to a remote client, which has no files here and cannot load a schema.
fn reason(diagnostic: &Diagnostic) -> String {
    match diagnostic.element().filter(|_| diagnostic.lacks_schema()) {
        Some(element) => {
            format!("this server does not implement the namespace {}", quote(element.namespace()))
        }
        None => diagnostic.message_for_sender(),
    }
}

fn result_code(diagnostic: &Diagnostic) -> ResultCode {
    ResultCode::from_code(diagnostic.result_code()).unwrap_or(ResultCode::CommandSyntaxError)
}

fn faults_to_name(error: &Error) -> Vec<&Diagnostic> {
    let errors = || error.report().errors();
    // Out of order, nothing else about a command matters.
    if let Some(order) = errors().find(|fault| fault.breaks(&rules::COMMAND_ORDER)) {
        return vec![order];
    }
    let mut faults: Vec<_> = errors().take(MAX_CAUSES).collect();
    // A service that is not agreed is often unknown too.
    faults.dedup_by(|later, earlier| {
        rules::is_about_service(later)
            && later.path() == earlier.path()
            && later.result_code() == earlier.result_code()
    });
    faults
}

impl Response {
    /// The error response to a command that could not be read from `input`.
    ///
    /// Each fault has its result code, its element and its message, and none shows a secret. The
    /// `clTRID` is echoed if a valid one can be found, even in malformed input.
    pub fn rejection(error: &Error, input: impl AsRef<[u8]>, sv_trid: TrId) -> Self {
        let faults = faults_to_name(error);
        let first = faults.first().copied().unwrap_or(error.first());
        let mut response = Self::new(Outcome::from(result_code(first)), TrIds::new(sv_trid));
        response.tr_ids.cl_trid = find_cl_trid(input.as_ref());
        for fault in faults {
            let code = result_code(fault);
            let position = response.results.iter().position(|result| result.code == code);
            let index = position.unwrap_or(response.results.len());
            if position.is_none() {
                response.results.push(code.into());
            }
            response.results[index].causes.extend(cause(fault.element().cloned(), &reason(fault)));
        }
        response
    }

    /// Names an element of the command that led to the first result, and says why. The secrets in
    /// it are masked. A [`Refusal`](crate::Refusal) can point at one child.
    #[must_use]
    pub fn with_reason(mut self, element: impl IntoElement, reason: Msg) -> Self {
        self.results[0].causes.push(Cause::ExtValue(ExtValue::new(
            ErrValue::new(element.into_raw().redacted()),
            reason,
        )));
        self
    }

    /// The code of the first failure, or else of the success.
    pub fn code(&self) -> ResultCode {
        self.outcome().code
    }

    pub(crate) fn outcome(&self) -> &Outcome {
        self.results.iter().find(|result| !result.code.is_success()).unwrap_or(&self.results[0])
    }

    /// The response if it reports a success, and else the failure.
    ///
    /// # Errors
    ///
    /// If a result has a code from 2000.
    pub fn into_result(self) -> Result<Self, Failure> {
        if self.code().is_success() {
            Ok(self)
        } else {
            Err(Failure::new(self, Vec::new(), &Validator::new()))
        }
    }

    /// The data of this type, if the response has it.
    ///
    /// # Errors
    ///
    /// If the element is there, but is not a valid `T`. Also if the response is a reply's, and a
    /// part of it that may hold a `T` could not be read.
    pub fn find_data<T: Xml>(&self) -> Result<Option<T>, Error> {
        element::find(&self.data)
    }

    /// The extension of this type, if the response has one.
    ///
    /// # Errors
    ///
    /// If the element is there, but is not a valid `T`. Also if the response is a reply's, and a
    /// part of it that may hold a `T` could not be read.
    pub fn find_extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        element::find(&self.extensions)
    }

    /// The data or extension of this type, if the server has moved it into an `extValue` since
    /// the login did not name its namespace (RFC 9038).
    ///
    /// # Errors
    ///
    /// If the element is there, but is not a valid `T`.
    pub fn find_unhandled<T: Xml>(&self) -> Result<Option<T>, Error> {
        self.unhandled().find_map(|element| element.get().transpose()).transpose()
    }

    /// The elements in the `extValue`s of a success.
    #[doc(hidden)]
    pub fn unhandled(&self) -> impl Iterator<Item = &RawElement> + Clone {
        let successes = self.results.iter().filter(|result| result.code.is_success());
        successes.flat_map(|result| &result.causes).filter_map(|cause| match cause {
            Cause::ExtValue(moved) => Some(&moved.value.element),
            Cause::Value(_) => None,
        })
    }

    /// Writes the response as a message, checked against the schemas and the prose rules.
    ///
    /// # Errors
    ///
    /// If it breaks a schema, or a prose rule that is an error.
    ///
    /// A response from `Response::from(code)` has no `svTRID` until [`Server::send`](crate::Server::send)
    /// sets it. Without a session, start from [`command.respond`](crate::epp::Command::respond).
    pub fn to_xml(&self) -> Result<String, Error> {
        Validator::new().write_part("response", self)
    }

    /// Writes the response as a message, as a registry of this profile does.
    ///
    /// # Errors
    ///
    /// If it breaks the profile's schemas, or a rule that is an error in the profile.
    #[deprecated(note = "use `Server::send`, or `Writer::with_validator` and `write`")]
    pub fn to_xml_with(&self, profile: &Validator) -> Result<String, Error> {
        profile.write_part("response", self)
    }
}

fn find_cl_trid(input: &[u8]) -> Option<TrId> {
    if input.len() > Limits::default().size {
        return None;
    }
    if let Ok(root) = RawElement::from_xml(input) {
        return TrId::normalized(&root.find("command/clTRID")?.text()).ok();
    }
    // The message is malformed, but this one element may be whole.
    let id = essentials::last_text(&crate::redact(input), "clTRID")?;
    TrId::normalized(&id).ok().filter(|id| !id.as_str().contains("REDACTED"))
}
