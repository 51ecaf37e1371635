//! Takes each message of a log through the stages, and holds a command for its response.

use super::check::{Checked, Checker};
use super::connections::Logged;
use super::conversations::{Answered, Role};
use super::entry::{self, Entry};
use super::find::{Found, Piece, Scanner};
use super::refusal::{Mention, Refusal};
use crate::{Validator, rules};
use std::collections::VecDeque;
use std::io::{self, Read};

/// A command waits for its response for so many messages and bytes, to show what the server said.
const MOST_HELD: usize = 64;
const MOST_HELD_BYTES: usize = 4 << 20;
/// So many commands without a response are kept for a caller who does not take them.
const MOST_UNANSWERED: usize = 50_000;

/// Gives each message in a log, in order, and holds only a few of them at once.
///
/// `docs/logs.md` has the forms of log that it reads, and the rules across messages.
///
/// ```
/// use epp_types::{Validator, log};
///
/// let text = "sent <epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><command><logout/></command></epp>
/// got <epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='2002'><msg>Not logged in</msg>
/// </result><trID><svTRID>reg-1</svTRID></trID></response></epp>";
/// let logout = log::Reader::new(&Validator::new(), text.as_bytes()).next().unwrap()?;
/// let refusal = logout.refused().unwrap();
/// assert_eq!(refusal.to_string(), "the server answered 2002 on line 2: Not logged in");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// The last item is an error if the input fails. Its kind is `InvalidData` if the log is
/// compressed, or in another format that is neither text nor frames.
pub struct Reader<'a, R> {
    scanner: Scanner<R>,
    checker: Checker<'a>,
    /// The messages that are not yet given out.
    held: VecDeque<Held>,
    held_bytes: usize,
    /// How many messages have been found.
    count: usize,
    unanswered: Vec<Mention>,
    input: Input,
    is_live: bool,
}

struct Held {
    entry: Entry,
    /// Whether it is a command without a response.
    is_waiting: bool,
}

enum Input {
    Flowing,
    /// It has nothing for now. This error follows the messages that are held.
    Paused(io::Error),
    /// With its error, until that is given out.
    Ended(Option<io::Error>),
}

impl<'a, R: Read> Reader<'a, R> {
    /// Checks the messages in `log` under a profile. It needs no buffer around it.
    pub fn new(profile: &'a Validator, log: R) -> Self {
        Self {
            scanner: Scanner::new(log, profile.limits().size),
            checker: Checker::new(profile),
            held: VecDeque::new(),
            held_bytes: 0,
            count: 0,
            unanswered: Vec::new(),
            input: Input::Flowing,
            is_live: false,
        }
    }

    /// For a log that is still being written, whose input fails with `WouldBlock` when it pauses.
    ///
    /// Each message so far is then given out, with no wait for a response. That error follows them,
    /// and reading goes on after it.
    #[must_use]
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    /// Takes the commands that were given out, and have since turned out to have no response.
    ///
    /// Call it after the last message. Of a log that has no server's message, only the last command counts.
    pub fn unanswered(&mut self) -> Vec<Mention> {
        std::mem::take(&mut self.unanswered)
    }

    fn held_mut(&mut self, number: usize) -> Option<&mut Held> {
        let index = self.held.len().checked_sub(self.count - number)?;
        self.held.get_mut(index)
    }

    fn advance(&mut self) {
        match self.scanner.next() {
            Ok(Some(Piece::Message(found))) => self.add(found),
            Ok(Some(Piece::Between(text))) => self.checker.echoes.overhear(text),
            Ok(Some(Piece::Inside(_))) => {}
            Ok(None) => self.finish(),
            Err(error) if self.is_live && error.kind() == io::ErrorKind::WouldBlock => {
                self.input = Input::Paused(error);
            }
            Err(error) => self.input = Input::Ended(Some(error)),
        }
    }

    fn add(&mut self, mut found: Found) {
        let number = self.count;
        let line = entry::first_line(&found, self.scanner.held());
        if self.scanner.utf16().is_some() {
            declare_utf8(&mut found);
        }
        let Checked { report, role, server_text } = self.checker.check(&mut found, number, line);
        let mut entry = Entry::new(found, self.scanner.held(), report);
        self.checker.conversations.add_citations(&mut entry.report);
        let is_waiting = matches!(role, Role::Command { .. });
        match role {
            Role::Command { sent, connection } => {
                // A logger may have masked a secret in a way that nothing recognises.
                let is_invalid = entry
                    .report
                    .errors()
                    .any(|error| !error.is_about_secret() && !error.lacks_schema());
                let logged = Logged { number, line, is_invalid, is_in_doubt: false };
                self.checker.conversations.open(connection, sent, logged);
                while let Some(forgotten) = self.checker.conversations.shed() {
                    if self.unanswered.len() < MOST_UNANSWERED {
                        self.unanswered.push(forgotten.mention);
                    }
                }
            }
            Role::Response { code, answered } => {
                self.answer(&mut entry, code, answered, server_text)
            }
            Role::Other => {}
        }
        self.count += 1;
        self.held_bytes += entry.xml().len();
        self.held.push_back(Held { entry, is_waiting });
    }

    /// Ends the command's wait, and gives a refusal to the command, or else to the response.
    fn answer(
        &mut self,
        response: &mut Entry,
        code: u16,
        answered: Option<Answered>,
        text: String,
    ) {
        response.result_code = Some(code);
        let held = answered.as_ref().and_then(|answered| self.held_mut(answered.number));
        let command = held.map(|held| {
            held.is_waiting = false;
            // A refusal that is about the object shows that the session was in order.
            if matches!(code, ..2000 | 2300..2400) {
                withdraw_order(&mut held.entry);
            }
            &mut held.entry
        });
        if code < 2000 {
            return;
        }
        let refusal = Refusal {
            code,
            line: response.line(),
            text,
            command: answered.and_then(|answered| answered.mention),
        };
        match command.filter(|_| refusal.command().is_some_and(Mention::is_certain)) {
            Some(command) => {
                let findings = command.report.diagnostics_mut();
                let first_error = findings
                    .iter()
                    .position(|finding| finding.severity() == crate::Severity::Error);
                if let Some(finding) = findings.get_mut(first_error.unwrap_or(0)) {
                    finding.add_help(&refusal.to_string());
                }
                command.set_refusal(refusal);
            }
            None => response.set_refusal(refusal),
        }
    }

    fn finish(&mut self) {
        self.input = Input::Ended(None);
        for command in self.checker.conversations.unanswered() {
            match self.held_mut(command.number) {
                Some(held) => held.entry.unanswered = Some(Box::new(command.mention)),
                None => self.unanswered.push(command.mention),
            }
        }
    }
}

/// A log in UTF-16 is read as UTF-8, so a message's declaration must follow.
fn declare_utf8(found: &mut Found) {
    found.text.rewrite(|rewriter| {
        let declaration = rewriter.source.split(|byte| *byte == b'>').next().unwrap_or_default();
        if let Some(at) =
            declaration.windows(6).position(|label| label.eq_ignore_ascii_case(b"UTF-16"))
        {
            let order = declaration[at + 6..].iter().take_while(|byte| byte.is_ascii_alphabetic());
            rewriter.replace(at..at + 6 + order.count(), b"UTF-8");
        }
    });
}

/// A command that seems to come before the login may be another connection's, unless it is refused.
fn withdraw_order(command: &mut Entry) {
    command.report.diagnostics_mut().retain(|finding| !finding.breaks(&rules::COMMAND_ORDER));
}

impl<R: Read> Iterator for Reader<'_, R> {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        while matches!(self.input, Input::Flowing)
            && self.held.front().is_none_or(|held| held.is_waiting)
            && self.held.len() < MOST_HELD
            && self.held_bytes < MOST_HELD_BYTES
        {
            self.advance();
        }
        let Some(Held { mut entry, is_waiting }) = self.held.pop_front() else {
            return match std::mem::replace(&mut self.input, Input::Ended(None)) {
                Input::Paused(error) => {
                    self.input = Input::Flowing;
                    Some(Err(error))
                }
                Input::Ended(error) => error.map(Err),
                Input::Flowing => None,
            };
        };
        self.held_bytes -= entry.xml().len();
        if is_waiting {
            withdraw_order(&mut entry);
        }
        Some(Ok(entry))
    }
}
