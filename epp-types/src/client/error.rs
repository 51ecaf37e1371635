//! Why a command has no reply.

use crate::{Error, Failure, LateReply, Lenient, Message, Response, ResultCode};
use std::fmt;

/// Why a command has no [`Reply`](crate::Reply). [`execution`](Self::execution) says what became of it.
///
/// For `Failed` and `Invalid`, `Display` includes the text of the error that `source()` gives.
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
    /// The answer is for a command that was [abandoned](crate::Client::abandon), and has settled
    /// that command. The awaited one is still open: read the next frame.
    Late(Box<LateReply>),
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

impl Execution {
    /// What a code says. Lenient reading takes any other number too.
    pub(super) fn of(code: ResultCode) -> Self {
        match code.code() {
            1000..2000 => Self::CarriedOut,
            2000..3000 => Self::Refused,
            _ => Self::InDoubt,
        }
    }
}

impl ReplyError {
    /// What became of the command.
    pub fn execution(&self) -> Execution {
        match self {
            Self::Failed(failure) => Execution::of(failure.code()),
            Self::MissingData(_) => Execution::CarriedOut,
            Self::Invalid(_) | Self::Unrelated(_) | Self::Late(_) => Execution::InDoubt,
            Self::Untyped(answer) => answer.result_code().map_or(Execution::InDoubt, Execution::of),
        }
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
            Self::Unrelated(message) => describe_unrelated(message, f),
            Self::Untyped(answer) => {
                let code = answer
                    .result_code()
                    .map(|code| format!(" with code {}", code.code()))
                    .unwrap_or_default();
                write!(f, "the response{code} cannot be typed")?;
                answer.deviations().first().map_or(Ok(()), |first| write!(f, ": {first}"))
            }
            Self::Late(late) => {
                write!(f, "the response is for the abandoned command {}", late.cl_trid)
            }
        }
    }
}

fn describe_unrelated(message: &Message, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let Message::Response(response) = message else {
        return f.write_str("the answer is not a response");
    };
    f.write_str(match response.tr_ids.cl_trid {
        Some(_) => "the response is for another command: its clTRID differs",
        None => "the response has no clTRID, and may be for another command",
    })?;
    if response.code().closes_connection() {
        write!(f, "; the server closes the connection ({})", response.code())?;
    }
    Ok(())
}

impl std::error::Error for ReplyError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Failed(failure) => Some(failure),
            Self::Invalid(error) => Some(error),
            _ => None,
        }
    }
}
