//! A response as the client that sent the command sees it.

use crate::epp::{QueueMsg, ResData, TrId};
use crate::message::element;
use crate::{
    Deviation, Error, Failure, Lenient, Message, Response, ResultCode, Validator, Xml, domain,
    eppcom, host, xsd,
};
use epp_runtime::bind::{Partial, Slot};
use epp_runtime::values::leniently;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::HashSet;
use std::fmt;

/// A successful response, with the data that its command calls for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reply<D> {
    /// The data.
    pub data: D,
    /// The rest of the response: its result, queue, extensions and transaction IDs.
    pub response: Response,
    /// Under a profile: how the response departs from its schemas, and what had no place in the types.
    pub deviations: Vec<Deviation>,
    #[serde(rename = "lenient")]
    is_lenient: bool,
}

/// Takes values past their facets, since a reply is what a registry sent.
impl<'de, D: Deserialize<'de>> Deserialize<'de> for Reply<D> {
    fn deserialize<F: Deserializer<'de>>(deserializer: F) -> Result<Self, F::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Reply", deny_unknown_fields)]
        struct Form<D> {
            data: D,
            response: Response,
            deviations: Vec<Deviation>,
            lenient: bool,
        }
        let Form { data, response, deviations, lenient } =
            leniently(|| Form::deserialize(deserializer))?;
        Ok(Self { data, response, deviations, is_lenient: lenient })
    }
}

impl<D> Reply<D> {
    /// Whether the action awaits review (1001). A [`Notice`] will give the decision.
    pub fn is_pending(&self) -> bool {
        self.response.code() == ResultCode::ActionPending
    }

    /// The first extension of this type, if the response has one. The server may have moved it
    /// into an `extValue` (RFC 9038).
    ///
    /// A lenient reply's is read leniently. That fails if it would lose a part for which the reply
    /// has no deviation: give the profile that extension's schemas.
    pub fn extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        self.each_extension().next().transpose()
    }

    /// As [`extension`](Self::extension), for one that comes several times.
    pub fn extensions<T: Xml>(&self) -> Result<Vec<T>, Error> {
        self.each_extension().collect()
    }

    fn each_extension<T: Xml>(&self) -> impl Iterator<Item = Result<T, Error>> {
        let own = self.response.extensions.iter().map(|element| self.typed(element));
        let moved = self.response.unhandled().map(|element| self.typed(element));
        own.chain(moved).filter_map(Result::transpose)
    }

    /// One of this reply's elements as a `T`, or `None` if it is another element.
    #[doc(hidden)]
    pub fn typed<T: Xml>(&self, element: &impl Slot) -> Result<Option<T>, Error> {
        if !element::is::<T>(element.name()) {
            return Ok(None);
        }
        element::unless_lost(element::convert(element, self.is_lenient)?, &self.deviations)
            .map(Some)
    }
}

/// What a response's data can be: a top-level element, `()`, a poll's `Option<Notice>`, or any of
/// these beside the extension that was asked for.
pub trait ReplyData: Sized {
    /// Takes the data out of the response; `None` if it is not there.
    #[doc(hidden)]
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error>;
}

impl<D> Reply<Option<D>> {
    /// The data, or [`ReplyError::MissingData`], for a caller that cannot go on without it. The
    /// command was carried out either way.
    pub fn into_data(self) -> Result<D, ReplyError> {
        self.data.ok_or_else(|| ReplyError::MissingData(Box::new(self.response)))
    }
}

impl Reply<()> {
    pub(crate) fn lenient(response: Response, deviations: Vec<Deviation>) -> Self {
        Self { data: (), response, deviations, is_lenient: true }
    }

    pub(crate) fn with<D>(self, data: D) -> Reply<D> {
        Reply {
            data,
            response: self.response,
            deviations: self.deviations,
            is_lenient: self.is_lenient,
        }
    }

    /// Adds the faults of data that could not be typed, unless it has them.
    pub(crate) fn add_deviations(&mut self, error: &Error) {
        let known: HashSet<_> = self.deviations.iter().map(element::place).collect();
        let found = error.report().diagnostics().iter().cloned().map(Deviation::of);
        let new: Vec<_> = found.filter(|own| !known.contains(&element::place(own))).collect();
        self.deviations.extend(new);
    }

    /// The value, with its deviations added to the reply's. They replace those at the same place.
    fn absorb<T>(&mut self, partial: Partial<T>) -> Result<T, Error> {
        let (value, found) = partial.typed()?;
        if !found.is_empty() {
            let places: HashSet<_> = found.iter().map(element::place).collect();
            self.deviations.retain(|known| !places.contains(&element::place(known)));
            self.deviations.extend(found);
        }
        Ok(value)
    }

    fn absorb_element<T: Xml>(
        &mut self,
        element: Option<impl Slot>,
        profile: &Validator,
    ) -> Result<Option<T>, Error> {
        // The profile has judged it, so what is left to find is only what the type has no place for.
        let is_lenient = self.is_lenient || profile.departs();
        element.map(|element| self.absorb(element::convert(&element, is_lenient)?)).transpose()
    }

    /// The `T` that the server has moved into an `extValue`.
    fn take_unhandled<T: Xml>(&mut self, profile: &Validator) -> Result<Option<T>, Error> {
        let moved = self.response.unhandled().find(|own| element::is::<T>(Slot::name(*own)));
        self.absorb_element(moved.cloned(), profile)
    }

    /// The object's data in an `extValue`, or else whatever comes first in one.
    fn unhandled_payload(&mut self, profile: &Validator) -> Option<ResData> {
        let first = self.response.unhandled().next()?.clone();
        macro_rules! known {
            ($($data:ty),*) => {$(
                if let Ok(Some(data)) = self.take_unhandled::<$data>(profile) {
                    return Some(data.into());
                }
            )*};
        }
        known!(domain::InfData, domain::TrnData, domain::PanData, host::InfData, host::PanData);
        #[cfg(feature = "contact")]
        known!(crate::contact::InfData, crate::contact::TrnData, crate::contact::PanData);
        Some(ResData::from_element(first))
    }
}

impl ReplyData for () {
    fn take(_: &mut Reply<()>, _: &Validator) -> Result<Option<Self>, Error> {
        Ok(Some(()))
    }
}

impl<T: Xml> ReplyData for T {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        let Some(index) = reply.response.data.iter().position(|data| element::is::<T>(data.name()))
        else {
            return reply.take_unhandled(profile);
        };
        match reply.response.data.remove(index) {
            data if data.as_any().is::<T>() => {
                Ok(data.into_any().downcast().ok().map(|data| *data))
            }
            data => reply.absorb_element(Some(data), profile),
        }
    }
}

impl<D: ReplyData> ReplyData for Option<D> {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        D::take(reply, profile).map(Some)
    }
}

impl<D: ReplyData, E: Xml> ReplyData for (D, Option<E>) {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        let Some(data) = D::take(reply, profile)? else { return Ok(None) };
        let found =
            reply.response.extensions.iter().find(|extension| element::is::<E>(extension.name()));
        let extension = match found.map(|extension| element::convert(extension, reply.is_lenient)) {
            Some(partial) => Some(reply.absorb(partial?)?),
            None => reply.take_unhandled(profile)?,
        };
        Ok(Some((data, extension)))
    }
}

/// A message from the queue.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Notice {
    /// The ID to acknowledge.
    pub id: eppcom::MinToken,
    /// How many messages wait, this one included.
    pub count: u64,
    /// When it was queued.
    pub date: Option<xsd::DateTime>,
    /// What it says.
    pub msg: Option<QueueMsg>,
    /// Its data, such as a [`ResData::DomainTrnData`]. Any further data stays in the response.
    ///
    /// If the server has moved the data into an `extValue` (RFC 9038), it is here all the same.
    pub payload: Option<ResData>,
}

impl ReplyData for Option<Notice> {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        if reply.response.code() != ResultCode::AckToDequeue {
            return Ok(Some(None));
        }
        let Some(queue) = reply.response.msg_q.clone() else { return Ok(None) };
        let mut payload = match reply.response.data.is_empty() {
            true => reply.unhandled_payload(profile),
            false => Some(reply.response.data.remove(0)),
        };
        if let (true, Some(ResData::Other(raw))) = (reply.is_lenient, &mut payload) {
            raw.set_lenient();
        }
        let (id, count, date, msg) = (queue.id, queue.count, queue.q_date, queue.msg);
        Ok(Some(Some(Notice { id, count, date, msg, payload })))
    }
}

/// Why a command has no [`Reply`]. [`execution`](Self::execution) says what became of it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplyError {
    /// The server refused the command.
    Failed(Failure),
    /// The answer is not valid EPP. The command may have succeeded: read it as a [`Lenient`].
    Invalid(Error),
    /// The command succeeded, but the response lacks the data that it calls for.
    MissingData(Box<Response>),
    /// The answer is not a response, or echoes another command's transaction ID. Of a response that
    /// cannot be typed, this has only the code and the IDs.
    Unrelated(Box<Message>),
    /// Not even lenient reading can type the response or its data. This has the result code and
    /// the IDs, so that a poll message can be acknowledged all the same.
    Untyped(Box<Lenient>),
}

/// What became of a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Execution {
    /// The server has done it, or has taken it for review.
    CarriedOut,
    /// The server has not done it.
    Refused,
    /// It may have been done. Look before you send it again.
    InDoubt,
}

/// Whether a code says success or failure. Lenient reading takes any other number too.
pub(super) fn tells_outcome(code: ResultCode) -> bool {
    (1000..3000).contains(&code.code())
}

impl ReplyError {
    /// What became of the command.
    pub fn execution(&self) -> Execution {
        match self {
            Self::Failed(failure) if tells_outcome(failure.code()) => Execution::Refused,
            Self::Failed(_) => Execution::InDoubt,
            Self::MissingData(_) => Execution::CarriedOut,
            Self::Invalid(_) | Self::Unrelated(_) => Execution::InDoubt,
            Self::Untyped(answer) => match answer.result_code().map(|code| code.code()) {
                Some(1000..2000) => Execution::CarriedOut,
                Some(2000..3000) => Execution::Refused,
                _ => Execution::InDoubt,
            },
        }
    }
}

/// Reads the answer to the command that had the transaction ID `sent`.
pub(crate) fn read<D: ReplyData>(
    profile: &Validator,
    sent: Option<&TrId>,
    input: &[u8],
) -> Result<Reply<D>, ReplyError> {
    let is_lenient = profile.has_lenient_replies;
    let without_reply = |error| without_reply(profile, sent, input, error);
    let (message, deviations) = profile
        .load(input, is_lenient, |_, _| {})
        .and_then(Partial::typed)
        .map_err(|error| without_reply(Some(error)))?;
    let is_echo = |response: &Response| {
        sent.zip(response.tr_ids.cl_trid.as_ref()).is_none_or(|(sent, echoed)| sent == echoed)
    };
    let response = match message {
        Message::Response(response) if is_echo(&response) => response,
        other => return Err(ReplyError::Unrelated(Box::new(other))),
    };
    // Lenient reading takes any text for a code, and only a number says what has happened.
    if response.code().code() == 0 {
        return Err(without_reply(None));
    }
    if !response.code().is_success() {
        return Err(ReplyError::Failed(Failure::new(response, deviations, profile)));
    }
    let mut reply = Reply { data: (), response, deviations, is_lenient };
    match D::take(&mut reply, profile).map_err(|error| without_reply(Some(error)))? {
        Some(data) => Ok(reply.with(data)),
        None if is_lenient && !reply.deviations.is_empty() => Err(without_reply(None)),
        None => Err(ReplyError::MissingData(Box::new(reply.response))),
    }
}

/// What is known of an answer that has a `fault`, or that cannot be typed.
#[cold]
fn without_reply(
    profile: &Validator,
    sent: Option<&TrId>,
    input: &[u8],
    fault: Option<Error>,
) -> ReplyError {
    let answer = match profile.read_lenient(input) {
        Ok(answer) => answer,
        Err(error) => return ReplyError::Invalid(fault.unwrap_or(error)),
    };
    if sent.zip(answer.cl_trid()).is_some_and(|(sent, echoed)| sent != echoed)
        && let Some(message) =
            answer.value.clone().ok().or_else(|| answer.outline().map(Message::from))
    {
        return ReplyError::Unrelated(Box::new(message));
    }
    match fault.filter(|_| !profile.has_lenient_replies) {
        Some(error) => ReplyError::Invalid(error),
        None => ReplyError::Untyped(Box::new(answer)),
    }
}

impl fmt::Display for ReplyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(failure) => failure.fmt(f),
            Self::Invalid(error) => write!(f, "the response is invalid: {error}"),
            Self::MissingData(response) => write!(
                f,
                "the command succeeded ({}), but the response lacks its data",
                response.code()
            ),
            Self::Unrelated(message) if matches!(**message, Message::Response(_)) => {
                f.write_str("the response is for another command: its clTRID differs")
            }
            Self::Unrelated(_) => f.write_str("the answer is not a response"),
            Self::Untyped(answer) => {
                let code = answer
                    .result_code()
                    .map(|code| format!(" with code {}", code.code()))
                    .unwrap_or_default();
                write!(f, "the response{code} cannot be typed")?;
                answer.deviations().first().map_or(Ok(()), |first| write!(f, ": {first}"))
            }
        }
    }
}

impl std::error::Error for ReplyError {}
