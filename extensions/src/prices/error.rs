//! Why a price cannot be read or written.

use epp_types::{ResultCode, ValueError};
use std::{error::Error, fmt};

/// Why something about prices cannot be written, or cannot be read without a guess.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriceError {
    kind: PriceErrorKind,
    message: String,
    cause: Option<Box<Cause>>,
}

/// What a [`PriceError`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PriceErrorKind {
    /// A message says something about money that cannot be read without a guess.
    Unreadable,
    /// The command has no price, or has a price element that does not belong on it.
    WrongCommand,
    /// The price is for another name, action, period, launch phase or currency than the command.
    NotCovered,
    /// The version has no way to say this.
    Unsupported,
    /// A check asks for more than 100,000 prices.
    TooManyQuestions,
    /// A server's answer or receipt lacks a part that RFC 8748 requires, or does not fit the question.
    InvalidAnswer,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Cause {
    Value(ValueError),
    Message(epp_types::Error),
}

impl PriceError {
    pub(super) fn new(kind: PriceErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: None }
    }

    pub(super) fn with_value_error(self, cause: ValueError) -> Self {
        Self { cause: Some(Box::new(Cause::Value(cause))), ..self }
    }

    pub(super) fn with_message_error(self, cause: epp_types::Error) -> Self {
        Self { cause: Some(Box::new(Cause::Message(cause))), ..self }
    }

    /// What the error is about.
    pub fn kind(&self) -> PriceErrorKind {
        self.kind
    }

    /// For a server: the code with which to refuse the command.
    pub fn result_code(&self) -> ResultCode {
        match self.kind {
            PriceErrorKind::Unreadable => ResultCode::ParameterValueSyntaxError,
            PriceErrorKind::WrongCommand => ResultCode::CommandSyntaxError,
            PriceErrorKind::NotCovered => ResultCode::ParameterValueRangeError,
            PriceErrorKind::Unsupported | PriceErrorKind::TooManyQuestions => {
                ResultCode::ParameterValuePolicyError
            }
            PriceErrorKind::InvalidAnswer => ResultCode::CommandFailed,
        }
    }
}

pub(super) fn refuse<T>(kind: PriceErrorKind, message: impl Into<String>) -> Result<T, PriceError> {
    Err(PriceError::new(kind, message))
}

pub(super) fn unreadable<T>(message: impl Into<String>) -> Result<T, PriceError> {
    refuse(PriceErrorKind::Unreadable, message)
}

impl fmt::Display for PriceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for PriceError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(match self.cause.as_deref()? {
            Cause::Value(cause) => cause,
            Cause::Message(cause) => cause,
        })
    }
}
