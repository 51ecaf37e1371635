//! How a session reads an answer, pairs it, and takes its data.

use super::answer::Answer;
use super::data::Purpose;
use super::pending::Take;
use super::session::{Record, inner_cl_trid, note_greeting};
use crate::conversation::{Clues, Sent};
use crate::epp::{self, ResData, TrId};
use crate::eppcom::TrStatus;
use crate::message::essentials;
use crate::profile::Reading;
use crate::rules::{self, Findings};
use crate::{
    Client, CommandOutcome, Execution, Failure, Greeting, LateReply, Message, Pending, Reply,
    ReplyData, ReplyError, Response, Validator,
};
use epp_runtime::bind::Slot;
use epp_runtime::document::Node;
use std::borrow::Cow;

/// The open command that an answer is for.
#[derive(Clone, Copy)]
struct Pairing {
    position: usize,
    /// Whether the answer's data is about something else.
    is_foreign: bool,
}

/// An answer, and the open command that it is for, if any.
struct Received {
    answer: Answer,
    pairing: Option<Pairing>,
}

/// The response to a command that was carried out, with its data still in it.
struct Success {
    reply: Reply<()>,
    is_foreign: bool,
}

impl Client {
    /// Reads the response to a command, and says whether that is done, pending, refused or in doubt.
    ///
    /// It is [`receive`](Self::receive) with its results sorted into those four cases.
    pub fn outcome<D>(
        &mut self,
        pending: &Pending<D>,
        input: impl AsRef<[u8]>,
    ) -> CommandOutcome<D> {
        let input = input.as_ref();
        let profile = self.profile_for(pending);
        let awaited = self.conversation.find(Some(pending.cl_trid.as_str()));
        match self.settle(awaited, profile.as_ref(), input) {
            Ok(success) => success.into_outcome(
                &*pending.take,
                profile.as_ref().unwrap_or(&self.profile),
                input,
            ),
            Err(error) => CommandOutcome::of_error(error),
        }
    }

    /// Reads the response to a command. Each success is `Ok`, and nothing else is. The command was
    /// then carried out, or is [pending](Reply::is_pending): [`outcome`](Self::outcome) tells which.
    ///
    /// What is wrong with a success is in its `deviations`. Its data is `None` if that is missing,
    /// unreadable or about another object; [`Reply::into_data`] makes that an error. Data that is
    /// simply absent has no deviation.
    ///
    /// # Errors
    ///
    /// [`ReplyError::Failed`] if the server has refused the command. After any other error, the
    /// command is in doubt:
    ///
    /// - After [`ReplyError::Unrelated`], it is still open, and so is the one that the response may
    ///   belong to: give the same bytes with that one.
    /// - After [`ReplyError::Late`], it is still open: read the next frame.
    pub fn receive<D>(
        &mut self,
        pending: &Pending<D>,
        input: impl AsRef<[u8]>,
    ) -> Result<Reply<Option<D>>, ReplyError> {
        match self.outcome(pending, input) {
            CommandOutcome::Done(reply) | CommandOutcome::ActionPending(reply) => Ok(reply),
            CommandOutcome::Refused(failure) => Err(ReplyError::Failed(failure)),
            CommandOutcome::InDoubt(error) => Err(error),
        }
    }

    /// Reads the answer to a [`hello`](Self::hello). The greeting replaces the last one, and the
    /// services that are agreed stay as they are.
    ///
    /// # Errors
    ///
    /// [`ReplyError::Failed`] if the server has refused the hello. The others are as for
    /// [`receive`](Self::receive).
    pub fn receive_greeting(&mut self, input: impl AsRef<[u8]>) -> Result<&Greeting, ReplyError> {
        let input = input.as_ref();
        let hello = self.conversation.open_commands().iter().position(Sent::is_hello);
        let message = match self.settle(hello, None, input) {
            Err(ReplyError::Unrelated(message)) => message,
            Err(error) => return Err(error),
            Ok(success) => Box::new(success.reply.response.into()),
        };
        let Message::Greeting(greeting) = *message else {
            return Err(ReplyError::Unrelated(message));
        };
        // Only now is it sure that the greeting can be typed, so its nodes are read once more.
        Answer::read(&self.profile, input, Reading::Lenient, |document, _| {
            note_greeting(&mut self.conversation, document, &self.profile);
        });
        if let Some(hello) = hello {
            self.conversation.take(hello);
        }
        self.greeting = greeting;
        Ok(&self.greeting)
    }

    /// The profile with the schemas of a command's own object, if it needs more than the session's.
    fn profile_for<D>(&self, pending: &Pending<D>) -> Option<Validator> {
        match self.profile.knowing(pending.schemas) {
            Cow::Owned(extended) => Some(extended),
            Cow::Borrowed(_) => None,
        }
    }

    /// Reads an answer, and closes its command if that is the `awaited` one or an abandoned one.
    fn settle(
        &mut self,
        awaited: Option<usize>,
        extended: Option<&Validator>,
        input: &[u8],
    ) -> Result<Success, ReplyError> {
        let profile = extended.unwrap_or(&self.profile);
        let Received { mut answer, pairing } = self.read_and_pair(profile, input);
        if answer.may_quote_secrets() {
            let read_again = |masked: &[u8]| self.read_and_pair(profile, masked).answer;
            let commands = self.confidential_commands(pairing);
            answer = answer.without_secrets_of(&commands, profile, input, read_again);
        }
        let mut reply = match into_reply(answer) {
            Ok(reply) => reply,
            Err(ReplyError::Unrelated(message)) => return Err(self.settle_other(awaited, message)),
            Err(error) => {
                self.conversation.lose_step();
                return Err(error);
            }
        };

        let code = reply.response.code();
        for result in &reply.response.results {
            self.conversation.end_on(result.code);
        }
        let Some(Pairing { position, is_foreign }) = pairing else {
            self.conversation.lose_step();
            return Err(ReplyError::Unrelated(Box::new(reply.response.into())));
        };
        let is_awaited = awaited == Some(position);
        if !is_awaited && !self.conversation.open_commands()[position].is_abandoned() {
            return Err(ReplyError::Unrelated(Box::new(reply.response.into())));
        }
        let closed = self.conversation.close(position, code);
        let record = closed.and_then(|sent| self.take_record(&sent));
        reply.purpose = record.as_ref().map_or(Purpose::Other, |record| record.purpose);

        let profile = extended.unwrap_or(&self.profile);
        let result = if code.is_success() {
            Ok(Success { reply, is_foreign })
        } else {
            Err(ReplyError::Failed(Failure::of(reply, profile)))
        };
        let Some(Record { cl_trid, .. }) = record.filter(|_| !is_awaited) else { return result };
        let outcome = match result {
            Ok(success) => success.into_outcome(&<()>::take, profile, input),
            Err(error) => CommandOutcome::of_error(error),
        };
        Err(ReplyError::Late(Box::new(LateReply { cl_trid, outcome })))
    }

    /// Pairing looks at the nodes, so it takes place while they are being read. It changes nothing.
    fn read_and_pair(&self, profile: &Validator, input: &[u8]) -> Received {
        let mut paired_by_nodes = None;
        let answer = Answer::read(profile, input, Reading::Lenient, |document, problems| {
            let findings = &mut Findings::new(document, profile.policy(), problems);
            if profile.checks_prose {
                rules::check(findings);
            }
            let response = document.root().and_then(|root| root.child("response"));
            paired_by_nodes = response.map(|response| self.pair(response, profile, findings));
        });
        let pairing = paired_by_nodes.unwrap_or_else(|| {
            let is_success = answer.code()?.is_success();
            let clues = Clues { echoed: answer.echoed(), is_success, nodes: None };
            let position = self.conversation.pair(clues, profile)?;
            Some(Pairing { position, is_foreign: false })
        });
        Received { answer, pairing }
    }

    fn pair(
        &self,
        response: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) -> Option<Pairing> {
        // Nearly every response has its ID in place and as it was sent, which needs no copy.
        let in_place = response.child("trID").and_then(|ids| ids.child("clTRID"));
        let position = in_place.and_then(|id| self.conversation.find(Some(id.value())));
        let position = position.or_else(|| {
            let echoed = essentials::transaction_id(response, "clTRID");
            let clues = Clues {
                echoed: echoed.as_ref().map(TrId::as_str),
                is_success: essentials::code(response).is_some_and(|code| code.is_success()),
                nodes: Some(response),
            };
            self.conversation.pair(clues, profile)
        })?;
        let sent = &self.conversation.open_commands()[position];
        let is_foreign = self.conversation.check_response(sent, response, profile, findings);
        Some(Pairing { position, is_foreign })
    }

    /// The error for a message that is no response. An `<extension>` may answer a protocol
    /// extension, and then closes it.
    fn settle_other(&mut self, awaited: Option<usize>, message: Box<Message>) -> ReplyError {
        let position = match &*message {
            Message::Greeting(_) => return ReplyError::Unrelated(message),
            Message::Extension(elements) => self.find_protocol_extension(elements),
            _ => None,
        };
        let Some(position) = position else {
            self.conversation.lose_step();
            return ReplyError::Unrelated(message);
        };
        let is_awaited = awaited == Some(position);
        if !is_awaited && !self.conversation.open_commands()[position].is_abandoned() {
            return ReplyError::Unrelated(message);
        }
        let record = self.conversation.take(position).and_then(|sent| self.take_record(&sent));
        let error = ReplyError::Untyped(Box::new((*message).into()));
        let Some(Record { cl_trid, .. }) = record.filter(|_| !is_awaited) else { return error };
        ReplyError::Late(Box::new(LateReply { cl_trid, outcome: CommandOutcome::InDoubt(error) }))
    }

    fn find_protocol_extension(&self, answer: &[epp::Extension]) -> Option<usize> {
        let echoed = answer.iter().find_map(|element| inner_cl_trid(&element.to_raw()));
        let position = self.conversation.find(echoed.as_ref().map(TrId::as_str))?;
        (self.conversation.open_commands()[position].verb == "extension").then_some(position)
    }

    /// The commands whose secrets an answer may repeat: the one that it is paired with, or else any.
    fn confidential_commands(&self, pairing: Option<Pairing>) -> Vec<&str> {
        let paired = pairing.map(|pairing| &self.conversation.open_commands()[pairing.position]);
        let may_be_answered = |record: &&Record| {
            paired.is_none_or(|sent| sent.cl_trid.as_ref() == Some(&record.cl_trid))
        };
        let records = self.records.iter().filter(may_be_answered);
        records.filter_map(|record| record.confidential.as_deref()).collect()
    }

    fn take_record(&mut self, sent: &Sent) -> Option<Record> {
        self.records.remove(self.record_index(sent)?)
    }

    /// A hello has no record.
    fn record_index(&self, sent: &Sent) -> Option<usize> {
        let cl_trid = sent.cl_trid.as_ref()?;
        self.records.iter().position(|record| record.cl_trid == *cl_trid)
    }
}

/// The response, or what is left of it, if its code tells success from failure.
fn into_reply(answer: Answer) -> Result<Reply<()>, ReplyError> {
    let tells_outcome = answer.code().is_some_and(|code| Execution::of(code) != Execution::InDoubt);
    match answer {
        Answer::Response(reply) if tells_outcome => Ok(reply),
        Answer::Response(reply) => {
            let mut untyped = crate::Lenient::from(Message::from(reply.response));
            untyped.deviations = reply.deviations;
            Err(ReplyError::Untyped(Box::new(untyped)))
        }
        Answer::Damaged { salvage, .. } => match salvage.outline().filter(|_| tells_outcome) {
            Some(outline) => Ok(Reply::of_outline(outline, salvage.deviations)),
            None => Err(ReplyError::Untyped(salvage)),
        },
        Answer::Other(message) => Err(ReplyError::Unrelated(message)),
        Answer::Unreadable(error) => Err(ReplyError::Invalid(error)),
    }
}

impl Success {
    fn into_outcome<D>(
        self,
        take: &Take<D>,
        profile: &Validator,
        input: &[u8],
    ) -> CommandOutcome<D> {
        let Self { mut reply, is_foreign } = self;
        // Some servers answer a transfer request with 1000, and only its data says that it waits.
        let is_pending = reply.is_pending()
            || (reply.purpose == Purpose::TransferRequest && may_await_transfer(&reply.response));
        let data = if is_foreign { None } else { take_data(&mut reply, take, profile, input) };
        if is_pending {
            CommandOutcome::ActionPending(reply.with(data))
        } else {
            CommandOutcome::Done(reply.with(data))
        }
    }
}

/// The data, unless it is missing or unreadable. Its faults become deviations.
fn take_data<D>(
    reply: &mut Reply<()>,
    take: &Take<D>,
    profile: &Validator,
    input: &[u8],
) -> Option<D> {
    let count = reply.response.data.len();
    take(reply, profile).unwrap_or_else(|error| {
        reply.add_deviations(&error);
        // What was taken out before the error goes back, so that it can be read by other means.
        if reply.response.data.len() < count
            && let Answer::Response(whole) =
                Answer::read(profile, input, Reading::Lenient, |_, _| {})
        {
            reply.response = whole.response;
        }
        None
    })
}

/// Whether a requested transfer may still be pending: its status says so, or cannot be read.
fn may_await_transfer(response: &Response) -> bool {
    let has_ended = |status: TrStatus| status != TrStatus::Pending;
    let is_transfer = |data: &&ResData| {
        let (_namespace, name) = data.name();
        name == "trnData"
    };
    let may_wait = |data: &ResData| {
        let status = data.to_raw().find("trStatus").map(|status| status.text());
        !status.and_then(|status| status.trim().parse().ok()).is_some_and(has_ended)
    };
    response.check_not_lost("trnData").is_err()
        || response.data.iter().filter(is_transfer).any(may_wait)
}
