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
//! | any | a logout that succeeds | `Ended` |
//! | any | code 1500, or one from 2500, whichever `clTRID` it has | `Ended` |

mod command;
mod names;
mod overheard;
mod pairing;
mod response;

pub(crate) use command::{Sent, Services};
pub use names::{domain_key, is_same_domain};
pub(crate) use pairing::{Clues, may_answer};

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
    /// The commands and hellos that have no answer yet, oldest first.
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

    /// Ends the session if this code closes the connection, whichever command it answers.
    pub fn end_on(&mut self, code: ResultCode) {
        if matches!(code.code(), 1500 | 2500..2600) {
            self.phase = Phase::Ended;
        }
    }

    /// Moves to the phase that follows from a command's result.
    fn move_on(&mut self, sent: &mut Sent, code: ResultCode) {
        self.end_on(code);
        if self.has_ended() || !code.is_success() {
            return;
        }
        if sent.verb == "logout" {
            self.phase = Phase::Ended;
        } else if let Some(services) = sent.services.take() {
            self.phase = Phase::LoggedIn(*services);
        }
    }
}
