//! Which open command a response answers.

use super::{Conversation, Sent, response};
use crate::ResultCode;
use crate::epp::TrId;
use crate::profile::Validator;
use epp_runtime::document::Node;

/// What a response shows of the command that it answers.
#[derive(Clone, Copy)]
pub(crate) struct Clues<'a> {
    /// The `clTRID` that it echoes.
    pub echoed: Option<&'a str>,
    pub is_success: bool,
    /// Its `<response>`, unless the message is not well formed.
    pub nodes: Option<Node<'a>>,
}

/// Whether a client still waits for the response to a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Wait {
    #[default]
    Awaited,
    Abandoned,
    /// It is abandoned, and a later command has been answered. So only its ID can pair it now.
    Overtaken,
}

/// Whether the IDs allow that a response answers a command. Either side may have none.
pub(crate) fn may_answer(sent: Option<&TrId>, echoed: Option<&str>) -> bool {
    sent.zip(echoed).is_none_or(|(sent, echoed)| *sent == echoed)
}

impl Sent {
    /// A hello waits among the commands, since a server may refuse it with a response.
    pub fn hello() -> Self {
        Self { verb: "hello".into(), ..Self::default() }
    }

    pub fn is_hello(&self) -> bool {
        self.verb == "hello"
    }

    pub fn is_abandoned(&self) -> bool {
        self.wait != Wait::Awaited
    }
}

impl Conversation {
    /// The position of the open command that a response with this `clTRID` answers, by the ID alone.
    pub fn find(&self, echoed: Option<&str>) -> Option<usize> {
        if echoed.is_none() {
            return self.oldest(0..self.open.len());
        }
        let has_id = |sent: &Sent| sent.cl_trid.is_some();
        self.open.iter().position(|sent| has_id(sent) && may_answer(sent.cl_trid.as_ref(), echoed))
    }

    /// As [`find`](Self::find), but a response without a `clTRID` must also fit its command.
    pub fn pair(&self, clues: Clues<'_>, profile: &Validator) -> Option<usize> {
        if clues.echoed.is_some() {
            return self.find(clues.echoed);
        }
        let is_foreign = |sent: &Sent| {
            clues.nodes.is_some_and(|nodes| response::is_foreign(sent, nodes, profile))
        };
        // A hello that succeeds gets a greeting, and an abandoned command may get nothing at all.
        let is_passed_over = |sent: &Sent| {
            (sent.is_hello() && clues.is_success) || (sent.is_abandoned() && is_foreign(sent))
        };
        let candidates = (0..self.open.len()).filter(|index| !is_passed_over(&self.open[*index]));
        self.oldest(candidates).filter(|index| !is_foreign(&self.open[*index]))
    }

    /// The first of the candidates, unless a lost response leaves a doubt between several.
    fn oldest(&self, candidates: impl Iterator<Item = usize>) -> Option<usize> {
        let mut candidates = candidates.filter(|index| self.open[*index].wait != Wait::Overtaken);
        let first = candidates.next()?;
        (!self.is_out_of_step || candidates.next().is_none()).then_some(first)
    }

    /// Notes an answer that cannot be paired with any command.
    pub fn lose_step(&mut self) {
        self.is_out_of_step = !self.open.is_empty();
    }

    /// Notes that the client no longer waits for the response to an open command.
    pub fn abandon(&mut self, index: usize) {
        if let Some(sent) = self.open.get_mut(index).filter(|sent| !sent.is_abandoned()) {
            sent.wait = Wait::Abandoned;
        }
    }

    /// Notes the response to an open command, and returns that command.
    pub fn close(&mut self, index: usize, code: ResultCode) -> Option<Sent> {
        let mut sent = self.take(index)?;
        self.move_on(&mut sent, code);
        Some(sent)
    }

    /// Takes an answered command from among the open ones.
    pub fn take(&mut self, index: usize) -> Option<Sent> {
        let sent = self.open.remove(index)?;
        for earlier in (0..index).rev() {
            if self.open[earlier].is_hello() {
                // It has had its greeting, even if nobody has shown that.
                self.open.remove(earlier);
            } else if self.open[earlier].is_abandoned() {
                self.open[earlier].wait = Wait::Overtaken;
            } else {
                self.is_out_of_step = true;
            }
        }
        self.is_out_of_step =
            self.is_out_of_step && self.open.iter().any(|sent| sent.wait != Wait::Overtaken);
        Some(sent)
    }
}
