//! One command and its reply, without a session.

use super::answer::Answer;
use super::data::{Purpose, ReplyData};
use super::echo;
use crate::conversation::may_answer;
use crate::profile::{Checking, Reading};
use crate::{Error, Failure, Message, Reply, ReplyError, Validator, Writer, epp};
use epp_runtime::document::Document;

/// Reads the answer to a command. Whatever keeps it from giving its data is an error.
pub(super) fn read_reply<D: ReplyData>(
    profile: &Validator,
    command: &epp::Command,
    input: &[u8],
) -> Result<Reply<D>, ReplyError> {
    let reading = if profile.has_lenient_replies { Reading::Lenient } else { Reading::Strict };
    let read = |input: &[u8]| Answer::read(profile, input, reading, |_, _| {});
    let answer = read(input);
    let is_paired = may_answer(command.cl_trid.as_ref(), answer.echoed());
    let mut reply = match answer {
        Answer::Response(reply) if is_paired && reply.response.code().is_success() => reply,
        other if other.may_quote_secrets() => {
            let other = match confidential_xml(command, profile) {
                Some(xml) => other.without_secrets_of(&[&xml], profile, input, read),
                None => other,
            };
            return Err(error(other, command, profile));
        }
        other => return Err(error(other, command, profile)),
    };
    let untyped = |fault| error(Answer::salvage(profile, input, fault), command, profile);
    reply.purpose = Purpose::of(&command.action);
    match D::take(&mut reply, profile).map_err(|fault: Error| untyped(Some(fault)))? {
        Some(data) => Ok(reply.with(data)),
        None if reading == Reading::Lenient && !reply.deviations.is_empty() => Err(untyped(None)),
        None => Err(ReplyError::MissingData(Box::new(reply.response))),
    }
}

/// The XML of a command, if that may have secrets.
fn confidential_xml(command: &epp::Command, profile: &Validator) -> Option<String> {
    let sent = Writer::new().written(&Message::from(command.clone()), Checking::Unchecked);
    echo::may_have_secrets(&Document::new(&sent.xml, &sent.tape), profile).then_some(sent.xml)
}

/// The error for an answer that is not the command's own, typed success.
#[cold]
fn error(answer: Answer, command: &epp::Command, profile: &Validator) -> ReplyError {
    let is_paired = may_answer(command.cl_trid.as_ref(), answer.echoed());
    match answer {
        Answer::Response(reply) if is_paired => ReplyError::Failed(Failure::of(reply, profile)),
        Answer::Response(reply) => ReplyError::Unrelated(Box::new(reply.response.into())),
        Answer::Other(message) => ReplyError::Unrelated(message),
        Answer::Unreadable(error) => ReplyError::Invalid(error),
        Answer::Damaged { salvage, fault } => {
            let message = || salvage.value.clone().ok().or_else(|| Some(salvage.outline()?.into()));
            if !is_paired && let Some(message) = message() {
                return ReplyError::Unrelated(Box::new(message));
            }
            match fault.filter(|_| !profile.has_lenient_replies) {
                Some(error) => ReplyError::Invalid(error),
                None => ReplyError::Untyped(salvage),
            }
        }
    }
}
