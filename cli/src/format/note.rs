//! What a report says of a log beside its findings. A note never fails a run.

use epp_types::log::{Entry, Mention, Refusal};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Refusal,
    Unanswered,
}

impl Kind {
    /// It stands where a finding has its rule.
    pub fn name(self) -> &'static str {
        match self {
            Self::Refusal => "refusal",
            Self::Unanswered => "no-response",
        }
    }
}

/// The response that has refused a command, as JSON has it.
#[derive(Clone, Copy, Serialize)]
pub struct Response {
    refusal_code: u16,
    response_line: usize,
}

pub struct Note {
    pub kind: Kind,
    pub line: usize,
    pub response: Option<Response>,
    /// What the server has said, or that it has said nothing.
    pub fact: String,
    /// Which command it is about, to follow "the command is".
    pub command: String,
    /// Whether the checks have found nothing in the command that is refused.
    is_unexplained: bool,
    /// Whether a finding that is shown has the same fact in its help.
    pub is_in_finding: bool,
}

impl Note {
    /// `entry` is the command or the response that has the refusal.
    pub fn refusal(refusal: &Refusal, entry: &Entry) -> Self {
        let is_at_command = entry.result_code().is_none();
        let command = match refusal.command() {
            Some(command) if is_at_command => command.to_string(),
            Some(command) if command.is_certain() => {
                format!("{command}, on line {}", command.line())
            }
            Some(command) => format!("probably {command}, on line {}", command.line()),
            None => "not in the log".to_owned(),
        };
        let is_unexplained = is_at_command && entry.report().diagnostics().is_empty();
        Self {
            kind: Kind::Refusal,
            line: entry.line(),
            response: Some(Response {
                refusal_code: refusal.code(),
                response_line: refusal.line(),
            }),
            fact: refusal.to_string(),
            command,
            is_in_finding: is_at_command && !is_unexplained,
            is_unexplained,
        }
    }

    pub fn unanswered(command: &Mention) -> Self {
        let fact = if command.is_certain() {
            "this command has no response in the log"
        } else {
            "this command probably has no response in the log"
        };
        Self {
            kind: Kind::Unanswered,
            line: command.line(),
            response: None,
            fact: fact.to_owned(),
            command: command.to_string(),
            is_unexplained: false,
            is_in_finding: false,
        }
    }

    /// All of it in one line.
    pub fn message(&self) -> String {
        format!("{}; the command is {}", self.fact, self.command)
    }

    /// As the text format has it, for the log with this name.
    pub fn text(&self, name: &str) -> String {
        let lead = if self.is_unexplained { "no fault is found here, but " } else { "" };
        format!(
            "note: {name}:{}: {lead}{}\n  = command: {}\n\n",
            self.line, self.fact, self.command
        )
    }
}
