//! The state of one session. It does not know whether it serves a client, a server or a log.
//!
//! It has two rules. What may be sent is settled by the greeting and the login. And each response
//! belongs to one open command: the one whose `clTRID` it echoes, or else the oldest.
//!
//! It is shown each message's nodes in order. A `check_…` method says what is wrong with a message
//! at this point, and changes nothing; `greet`, `open` and `close` then move on.
//!
//! | Phase | On | Becomes |
//! |---|---|---|
//! | `LoggedOut` | a login that succeeds | `LoggedIn`, with the login's services |
//! | any | code 1500, or one from 2500 | `Ended` |

mod command;
mod names;
mod overheard;
mod response;

pub(crate) use command::{Sent, Services};

use crate::ResultCode;
use crate::profile::Validator;
use epp_runtime::document::Node;
use std::collections::VecDeque;

#[derive(Debug, Clone, Default)]
enum Phase {
    #[default]
    LoggedOut,
    LoggedIn(Services),
    Ended,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Conversation {
    offered: Option<Services>,
    phase: Phase,
    /// The commands that have no response yet, oldest first.
    open: VecDeque<Sent>,
    /// Whether a response may have gone missing, so that the next need not be the oldest command's.
    is_out_of_step: bool,
}

impl Conversation {
    pub fn greet(&mut self, greeting: Node<'_>, profile: &Validator) {
        self.offered = greeting.child("svcMenu").map(|menu| Services::of(menu, menu, profile));
    }

    /// The services of the session, if it is logged in.
    pub fn agreed(&self) -> Option<&Services> {
        if let Phase::LoggedIn(services) = &self.phase { Some(services) } else { None }
    }

    pub fn has_agreed(&self, namespace: &str, profile: &Validator) -> bool {
        self.agreed().is_some_and(|agreed| agreed.has(profile.standard_namespace(namespace)))
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.phase, Phase::Ended)
    }

    pub fn open(&mut self, command: Sent) {
        self.open.push_back(command);
    }

    pub fn open_commands(&self) -> &VecDeque<Sent> {
        &self.open
    }

    /// Where among the open commands the one is that a response with this `clTRID` answers.
    pub fn find(&self, echoed: Option<&str>) -> Option<usize> {
        match (echoed, self.open.len()) {
            (Some(id), _) => self
                .open
                .iter()
                .position(|sent| sent.cl_trid.as_ref().is_some_and(|own| *own == id)),
            (None, 0) => None,
            (None, count) => (count == 1 || !self.is_out_of_step).then_some(0),
        }
    }

    /// Notes an answer that cannot be paired with any command.
    pub fn lose_step(&mut self) {
        self.is_out_of_step = !self.open.is_empty();
    }

    /// Notes the response to an open command, and returns that command.
    pub fn close(&mut self, index: usize, code: ResultCode) -> Option<Sent> {
        let mut sent = self.open.remove(index)?;
        self.is_out_of_step = (self.is_out_of_step || index > 0) && !self.open.is_empty();
        match (sent.services.take(), code.code()) {
            (_, 1500 | 2500..2600) => self.phase = Phase::Ended,
            (_, 1000..2000) if sent.verb == "logout" => self.phase = Phase::Ended,
            (Some(services), 1000..2000) => self.phase = Phase::LoggedIn(*services),
            _ => {}
        }
        Some(sent)
    }
}
