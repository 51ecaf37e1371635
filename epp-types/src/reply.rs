//! A response as the client that sent the command sees it.

use crate::epp::{Cause, QueueMsg, ResData, TrId, TrIds};
use crate::{Error, Message, Payload, Response, ResultCode, Xml, element, eppcom, xsd};
use epp_runtime::{bind::Slot, report::printable};
use std::fmt;

/// A successful response, with the data that its command calls for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply<D> {
    /// The data.
    pub data: D,
    /// The rest of the response: its result, queue, extensions and transaction IDs.
    pub response: Response,
}

impl<D> Reply<D> {
    /// Whether the action awaits review (1001). A [`Notice`] will give the decision.
    pub fn is_pending(&self) -> bool {
        self.response.code() == ResultCode::ActionPending
    }

    /// The extension of this type, if the response has one.
    pub fn extension<T: Xml>(&self) -> Result<Option<T>, Error> {
        self.response.find_extension()
    }
}

/// What a response's data can be: a top-level element, `()`, or a poll's `Option<Notice>`.
pub trait ReplyData: Sized {
    /// Takes the data out of the response; `None` if it is not there.
    #[doc(hidden)]
    fn take(response: &mut Response) -> Result<Option<Self>, Error>;
}

impl ReplyData for () {
    fn take(_: &mut Response) -> Result<Option<Self>, Error> {
        Ok(Some(()))
    }
}

impl<T: Xml> ReplyData for T {
    fn take(response: &mut Response) -> Result<Option<Self>, Error> {
        let Some(index) = response.data.iter().position(|data| element::is::<T>(data.name()))
        else {
            return Ok(None);
        };
        match response.data.remove(index) {
            data if data.as_any().is::<T>() => {
                Ok(data.into_any().downcast().ok().map(|data| *data))
            }
            data => data.get(),
        }
    }
}

/// A message from the queue.
#[derive(Debug, Clone, PartialEq, Eq)]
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
    fn take(response: &mut Response) -> Result<Option<Self>, Error> {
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
    /// The answer is not valid EPP. The command may have succeeded: read it as a [`Lenient`](crate::Lenient).
    Invalid(Error),
    /// The command succeeded, but the response lacks the data that it calls for.
    MissingData(Box<Response>),
    /// The answer is not a response, or echoes another command's transaction ID.
    Unrelated(Box<Message>),
}

pub(crate) fn pair<D: ReplyData>(
    sent: Option<&TrId>,
    message: Message,
) -> Result<Reply<D>, ReplyError> {
    let mut response = match message {
        Message::Response(response)
            if sent
                .zip(response.tr_ids.cl_trid.as_ref())
                .is_none_or(|(sent, echoed)| sent == echoed) =>
        {
            response.into_result().map_err(ReplyError::Failed)?
        }
        other => return Err(ReplyError::Unrelated(Box::new(other))),
    };
    match D::take(&mut response).map_err(ReplyError::Invalid)? {
        Some(data) => Ok(Reply { data, response }),
        None => Err(ReplyError::MissingData(Box::new(response))),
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
        }
    }
}

impl std::error::Error for ReplyError {}

/// A response that reports a failure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure(pub(crate) Box<Response>);

impl Failure {
    /// The code of the first failure.
    pub fn code(&self) -> ResultCode {
        self.0.code()
    }

    /// The server's text for that code.
    pub fn message(&self) -> &str {
        self.0.outcome().msg.value.as_str()
    }

    /// The reasons that the server gives, from all its results.
    pub fn reasons(&self) -> impl Iterator<Item = &str> {
        let causes = self.0.results.iter().flat_map(|result| &result.causes);
        causes.filter_map(|cause| {
            if let Cause::ExtValue(cause) = cause {
                Some(cause.reason.value.as_str())
            } else {
                None
            }
        })
    }

    /// The transaction IDs.
    pub fn tr_ids(&self) -> &TrIds {
        &self.0.tr_ids
    }

    /// The whole response.
    pub fn response(&self) -> &Response {
        &self.0
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reasons: String = self.reasons().flat_map(|reason| ["; ", reason]).collect();
        let client =
            self.tr_ids().cl_trid.as_ref().map(|id| format!("clTRID {id}, ")).unwrap_or_default();
        f.write_str(&printable(&format!(
            "{} {}{reasons} ({client}svTRID {})",
            self.code(),
            self.message(),
            self.tr_ids().sv_trid
        )))
    }
}

impl std::error::Error for Failure {}
