//! The conversations in a log, and the guess at which one a message is in.

use super::refusal::Mention;
use crate::ResultCode;
use crate::conversation::{Conversation, Sent};
use std::collections::VecDeque;

const MOST_CONNECTIONS: usize = 256;
/// The open commands may take this much memory, by [`Sent::size`].
const MEMORY: usize = 100_000;

/// Where an open command stands in the log.
#[derive(Clone, Copy)]
pub(super) struct Logged {
    /// Its number among the messages.
    pub number: usize,
    pub line: usize,
    pub is_invalid: bool,
    /// Whether a response that was given to another command may have been this one's.
    pub is_in_doubt: bool,
}

impl Logged {
    pub fn mention(&self, sent: &Sent) -> Mention {
        Mention { line: self.line, description: sent.description(), is_certain: !self.is_in_doubt }
    }
}

#[derive(Default)]
pub(super) struct Connection {
    pub conversation: Conversation,
    /// One for each of the conversation's open commands.
    logged: VecDeque<Logged>,
    pub greeting_line: Option<usize>,
    pub login_line: Option<usize>,
}

impl Connection {
    pub fn is_idle(&self) -> bool {
        self.logged.is_empty()
    }
}

/// An open command.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    pub place: Place,
    pub sent: &'a Sent,
    pub logged: &'a Logged,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub connection: usize,
    index: usize,
}

/// A command that was open when it had to be forgotten, or when the log ended.
pub(super) struct Unanswered {
    pub number: usize,
    pub mention: Mention,
}

#[derive(Default)]
pub(super) struct Connections {
    /// Oldest first.
    pub all: Vec<Connection>,
    open_size: usize,
    /// Whether a session or a command has been forgotten to save memory.
    pub has_forgotten: bool,
}

impl Connections {
    /// Adds one, and returns its index.
    pub fn add(&mut self) -> usize {
        self.all
            .retain(|connection| !(connection.is_idle() && connection.conversation.has_ended()));
        if self.all.len() == MOST_CONNECTIONS {
            self.has_forgotten = true;
            // The open commands of the connection that goes may still get their responses.
            let mut oldest =
                self.all.remove(self.all.iter().position(Connection::is_idle).unwrap_or(1));
            while let Some((sent, logged)) =
                oldest.conversation.take(0).zip(oldest.logged.pop_front())
            {
                self.all[0].conversation.open(sent);
                self.all[0].logged.push_back(logged);
            }
        }
        self.all.push(Connection::default());
        self.all.len() - 1
    }

    /// The first that passes `test` among the idle ones, or else among the others. The newest come first.
    pub fn likeliest(&self, test: impl Fn(&Connection) -> bool) -> Option<usize> {
        let newest_first = || self.all.iter().enumerate().rev();
        let idle = newest_first().filter(|(_, connection)| connection.is_idle());
        let busy = newest_first().filter(|(_, connection)| !connection.is_idle());
        idle.chain(busy).find(|(_, connection)| test(connection)).map(|(index, _)| index)
    }

    pub fn open_commands(&self) -> impl Iterator<Item = Open<'_>> {
        self.all.iter().enumerate().flat_map(|(number, connection)| {
            let commands = connection.conversation.open_commands().iter().zip(&connection.logged);
            commands.enumerate().map(move |(index, (sent, logged))| Open {
                place: Place { connection: number, index },
                sent,
                logged,
            })
        })
    }

    /// The open command with this number, if it is the last of its connection.
    pub fn last_command(&self, number: usize) -> Option<&Sent> {
        let is_there = |connection: &&Connection| {
            connection.logged.back().is_some_and(|logged| logged.number == number)
        };
        self.all.iter().rfind(is_there)?.conversation.open_commands().back()
    }

    pub fn has_open_commands(&self) -> bool {
        self.open_size > 0
    }

    pub fn open(&mut self, connection: usize, sent: Sent, logged: Logged) {
        self.open_size += sent.size();
        self.all[connection].conversation.open(sent);
        self.all[connection].logged.push_back(logged);
    }

    pub fn doubt(&mut self, place: Place) {
        self.all[place.connection].logged[place.index].is_in_doubt = true;
    }

    pub fn close(&mut self, place: Place, code: u16) {
        let connection = &mut self.all[place.connection];
        self.open_size -= connection.conversation.open_commands()[place.index].size();
        // A registry may have codes of its own, which only say whether the command has failed.
        let general = if code < 2000 { 1000 } else { 2400 };
        match ResultCode::from_code(code).or_else(|| ResultCode::from_code(general)) {
            Some(code) => connection.conversation.close(place.index, code),
            None => connection.conversation.take(place.index),
        };
        connection.logged.remove(place.index);
    }

    /// Forgets the oldest open command, if they take too much memory.
    pub fn shed(&mut self) -> Option<Unanswered> {
        if self.open_size <= MEMORY {
            return None;
        }
        self.has_forgotten = true;
        let busy = self.all.iter_mut().filter(|connection| !connection.is_idle());
        let oldest = busy.min_by_key(|connection| connection.logged[0].number)?;
        let (sent, logged) = oldest.conversation.take(0).zip(oldest.logged.pop_front())?;
        self.open_size -= sent.size();
        Some(Unanswered {
            number: logged.number,
            mention: Mention { is_certain: false, ..logged.mention(&sent) },
        })
    }
}
