//! The first step: from bytes to as much of a response as can be typed.

use super::echo;
use crate::epp::{MsgQ, Outcome, TrId};
use crate::message::essentials::Essentials;
use crate::profile::Reading;
use crate::{Error, Lenient, Message, Reply, Response, ResultCode, Validator, rules};
use epp_runtime::bind::Partial;
use epp_runtime::document::Document;
use epp_runtime::report::{Problem, Problems};

/// What came from the server.
pub(super) enum Answer {
    /// A response whose result code is a number.
    Response(Reply<()>),
    /// Any other message.
    Other(Box<Message>),
    /// What cannot be typed as it is, but may still show its code and its IDs.
    Damaged { salvage: Box<Lenient>, fault: Option<Error> },
    /// Nothing can be told of it.
    Unreadable(Error),
}

impl Answer {
    /// `look` sees the nodes of a well-formed message, and may add to its findings.
    #[inline]
    pub fn read(
        profile: &Validator,
        input: &[u8],
        reading: Reading,
        look: impl FnOnce(&Document<'_>, &mut Problems),
    ) -> Self {
        let is_lenient = reading == Reading::Lenient;
        let mut essentials = None;
        let loaded = profile.load(input, reading, |document, problems| {
            if is_lenient && !problems.is_empty() {
                essentials = document.root().map(Essentials::of);
            }
            look(document, problems);
        });
        match loaded.and_then(Partial::typed) {
            // Lenient reading takes any text for a code, and only a number says what has happened.
            Ok((Message::Response(response), _)) if is_lenient && response.code().code() == 0 => {
                Self::salvage(profile, input, None)
            }
            Ok((Message::Response(mut response), deviations)) => {
                if !deviations.is_empty() {
                    response.mark_lost(&deviations);
                }
                if let Some(essentials) = essentials {
                    restore_ids(&mut response, essentials);
                }
                Self::Response(Reply::new(response, deviations, reading))
            }
            Ok((other, _)) => Self::Other(Box::new(other)),
            Err(fault) => Self::salvage(profile, input, Some(fault)),
        }
    }

    /// What is known of an answer that has a `fault`, or that cannot be typed.
    #[cold]
    pub fn salvage(profile: &Validator, input: &[u8], fault: Option<Error>) -> Self {
        match profile.read_lenient(input) {
            Ok(salvage) => Self::Damaged { salvage: Box::new(salvage), fault },
            Err(error) => Self::Unreadable(fault.unwrap_or(error)),
        }
    }

    pub fn code(&self) -> Option<ResultCode> {
        match self {
            Self::Response(reply) => Some(reply.response.code()),
            Self::Damaged { salvage, .. } => salvage.result_code(),
            Self::Other(_) | Self::Unreadable(_) => None,
        }
    }

    pub fn is_success(&self) -> bool {
        self.code().is_some_and(|code| code.is_success())
    }

    /// Whether it may be a refusal that quotes its command. Most have only the standard's text.
    pub fn may_quote_secrets(&self) -> bool {
        match self {
            Self::Response(reply) => {
                let response = &reply.response;
                let is_plain = || reply.deviations.is_empty() && has_only_standard_text(response);
                !response.code().is_success() && !is_plain()
            }
            Self::Other(_) => false,
            // Data that is only damaged stays as it is, secrets and all.
            Self::Damaged { .. } | Self::Unreadable(_) => !self.is_success(),
        }
    }

    /// The `clTRID` that it echoes. An empty one is none.
    pub fn echoed(&self) -> Option<&str> {
        let id = match self {
            Self::Response(reply) => reply.response.tr_ids.cl_trid.as_ref(),
            Self::Damaged { salvage, .. } => salvage.cl_trid(),
            Self::Other(_) | Self::Unreadable(_) => None,
        };
        id.map(TrId::as_str).filter(|id| !id.is_empty())
    }

    /// This answer without the secrets of `commands`, which a refusal may quote anywhere.
    ///
    /// The text is masked and given to `read_again`, so that no deviation can show them either.
    #[cold]
    pub fn without_secrets_of(
        self,
        commands: &[&str],
        profile: &Validator,
        input: &[u8],
        read_again: impl FnOnce(&[u8]) -> Self,
    ) -> Self {
        let Some(masked) = echo::masked(input, commands, profile) else { return self };
        let again = read_again(masked.as_bytes());
        if again.code() == self.code() && again.echoed() == self.echoed() {
            return again;
        }
        // The secret looks like markup, so only the code and the IDs are safe to keep.
        let outline = match &self {
            Self::Response(reply) => Lenient::from(Message::from(reply.response.clone())).outline(),
            Self::Damaged { salvage, .. } => salvage.outline(),
            Self::Other(_) | Self::Unreadable(_) => None,
        };
        match outline {
            Some(outline) => Self::Response(Reply::of_outline(outline, Vec::new())),
            None => {
                let summary = "the answer repeats a secret of its command, and cannot be read";
                Self::Unreadable(Problem::new(&rules::XML_SYNTAX, summary).into_error(""))
            }
        }
    }
}

fn has_only_standard_text(response: &Response) -> bool {
    let is_standard = |result: &Outcome| {
        result.causes.is_empty()
            && result.msg.lang.as_str() == "en"
            && result.msg.value.as_str() == result.code.text()
    };
    response.results.iter().all(is_standard)
        && response.msg_q.is_none()
        && response.data.is_empty()
        && response.extensions.is_empty()
}

/// Puts back the IDs that were left out with a misplaced or unreadable part of the envelope.
#[cold]
fn restore_ids(response: &mut Response, essentials: Essentials) {
    if response.tr_ids.cl_trid.is_none() {
        response.tr_ids.cl_trid = essentials.cl_trid;
    }
    if response.msg_q.is_none() {
        // The count is lost, but at least this message waits.
        response.msg_q = essentials.message_id.map(|id| MsgQ::new(1, id));
    }
}
