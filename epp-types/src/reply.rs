//! A response as the client that sent the command sees it.

use crate::epp::{QueueMsg, ResData, TrId};
use crate::{
    Deviation, Error, Failure, Lenient, Message, Response, ResultCode, Validator, Xml, element,
    eppcom, xsd,
};
use epp_runtime::bind::{Salvage, Slot};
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

    /// The extension of this type, if the response has one.
    ///
    /// A lenient reply's is read leniently. That fails if it would lose a part for which the reply
    /// has no deviation: give the profile that extension's schemas.
    pub fn extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        if !self.is_lenient {
            return self.response.find_extension();
        }
        element::find_leniently(&self.response.extensions)
            .map(|found| element::unless_lost(found?, &self.deviations))
            .transpose()
    }
}

/// What a response's data can be: a top-level element, `()`, a poll's `Option<Notice>`, or any of
/// these beside the extension that was asked for.
pub trait ReplyData: Sized {
    /// Takes the data out of the response; `None` if it is not there.
    #[doc(hidden)]
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error>;
}

impl Reply<()> {
    /// The value, with its deviations added to the reply's. One that has a text replaces its twin.
    fn absorb<T>(&mut self, salvage: Salvage<T>) -> Result<T, Error> {
        let (value, found) = salvage.typed()?;
        if !found.is_empty() {
            let places: HashSet<_> = found.iter().map(element::place).collect();
            self.deviations.retain(|known| !places.contains(&element::place(known)));
            self.deviations.extend(found);
        }
        Ok(value)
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
            return Ok(None);
        };
        match reply.response.data.remove(index) {
            data if data.as_any().is::<T>() => {
                Ok(data.into_any().downcast().ok().map(|data| *data))
            }
            // The profile has judged it, so what is left to find is only what the type has no place for.
            data => {
                let is_lenient = reply.is_lenient || profile.departs();
                reply.absorb(element::convert(&data, is_lenient)?).map(Some)
            }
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
            Some(salvage) => Some(reply.absorb(salvage?)?),
            None => reply.response.find_unhandled()?,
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
    pub payload: Option<ResData>,
}

impl ReplyData for Option<Notice> {
    fn take(Reply { response, .. }: &mut Reply<()>, _: &Validator) -> Result<Option<Self>, Error> {
        if response.code() != ResultCode::AckToDequeue {
            return Ok(Some(None));
        }
        Ok(response.msg_q.clone().map(|queue| {
            let payload = (!response.data.is_empty()).then(|| response.data.remove(0));
            Some(Notice {
                id: queue.id,
                count: queue.count,
                date: queue.q_date,
                msg: queue.msg,
                payload,
            })
        }))
    }
}

/// Why a command has no [`Reply`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplyError {
    /// The server refused the command.
    Failed(Failure),
    /// The answer is not valid EPP. The command may have succeeded: read it as a [`Lenient`].
    Invalid(Error),
    /// The command succeeded, but the response lacks the data that it calls for.
    MissingData(Box<Response>),
    /// The answer is not a response, or echoes another command's transaction ID.
    Unrelated(Box<Message>),
    /// Not even lenient reading can type the response or its data. This has the result code and
    /// the IDs, so that a poll message can be acknowledged all the same.
    Untyped(Box<Lenient>),
}

/// Reads the answer to the command that had the transaction ID `sent`.
pub(crate) fn read<D: ReplyData>(
    profile: &Validator,
    sent: Option<&TrId>,
    input: &[u8],
) -> Result<Reply<D>, ReplyError> {
    let is_lenient = profile.has_lenient_replies;
    let untyped = || {
        profile
            .read_lenient(input)
            .map_or_else(ReplyError::Invalid, |all| ReplyError::Untyped(Box::new(all)))
    };
    let invalid = |error| if is_lenient { untyped() } else { ReplyError::Invalid(error) };
    let (message, deviations) =
        profile.load(input, is_lenient, |_| {}, Salvage::typed).map_err(invalid)?;
    let is_echo = |response: &Response| {
        sent.zip(response.tr_ids.cl_trid.as_ref()).is_none_or(|(sent, echoed)| sent == echoed)
    };
    let response = match message {
        Message::Response(response) if is_echo(&response) => response,
        other => return Err(ReplyError::Unrelated(Box::new(other))),
    };
    if !response.code().is_success() {
        return Err(ReplyError::Failed(Failure::new(response, deviations, profile)));
    }
    let mut reply = Reply { data: (), response, deviations, is_lenient };
    match D::take(&mut reply, profile).map_err(invalid)? {
        Some(data) => {
            Ok(Reply { data, response: reply.response, deviations: reply.deviations, is_lenient })
        }
        None if is_lenient && !reply.deviations.is_empty() => Err(untyped()),
        None => Err(ReplyError::MissingData(Box::new(reply.response))),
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
