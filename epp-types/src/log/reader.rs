//! The messages of a log, each checked.

use super::across::Across;
use super::entry::Entry;
use super::scan::{Piece, Scanner};
use super::view::Strays;
use crate::{Validator, rules};
use std::collections::VecDeque;
use std::io::{self, Read};

/// A command waits for its response for so many messages and bytes, to show what the server said.
const PATIENCE: (usize, usize) = (64, 4 << 20);

/// Gives each message in a log, in order, and holds only a few of them at once.
///
/// A message may stand between other lines, behind a prefix on each line, inside one line, in a JSON
/// string or in a frame. `docs/logs.md` has the rules across messages.
pub struct Reader<'a, R> {
    profile: &'a Validator,
    scanner: Scanner<R>,
    across: Across,
    /// The messages that are not yet given out, and whether each is a command without a response.
    held: VecDeque<(Entry, bool)>,
    held_bytes: usize,
    count: usize,
    /// Set once the input has ended, with its error until that is given out.
    end: Option<Option<io::Error>>,
}

impl<'a, R: Read> Reader<'a, R> {
    /// Checks the messages in `log` under a profile. It needs no buffer around it.
    pub fn new(profile: &'a Validator, log: R) -> Self {
        let scanner = Scanner::new(log, profile.limits().size, Strays::Skip);
        Self {
            profile,
            scanner,
            across: Across::default(),
            held: VecDeque::new(),
            held_bytes: 0,
            count: 0,
            end: None,
        }
    }

    fn advance(&mut self) {
        let found = match self.scanner.next() {
            Ok(Some(Piece::Message(found))) => found,
            Ok(Some(Piece::Other(_))) => return,
            end => return self.end = Some(end.err()),
        };
        let (profile, place, mut seen) = (self.profile, (self.count, found.line), None);
        let report = profile.validate_and(&found.view.text, |document, problems| {
            let mut unwanted = epp_runtime::report::Problems::new(1);
            let problems = if profile.checks_prose { problems } else { &mut unwanted };
            seen = Some(self.across.look(place, &found.view.text, document, profile, problems));
        });
        let mut entry = Entry::new(found, report);
        let mut seen = seen.unwrap_or_else(|| self.across.damaged(&entry.xml));
        let is_command = self.across.conclude(place, &mut seen, &mut entry.report);
        if let Some((number, code, text)) = seen.answers
            && let Some(index) = self.held.len().checked_sub(self.count - number)
        {
            let (command, is_waiting) = &mut self.held[index];
            *is_waiting = false;
            command.refusal = text
                .map(|text| format!("the server answered {code} on line {}: {text}", entry.line));
            if let Some((text, first)) =
                command.refusal.as_ref().zip(command.report.diagnostics_mut().first_mut())
            {
                first.add_help(text);
            }
            if code < 2000 {
                withdraw_order(command);
            }
        }
        (self.count, self.held_bytes) = (self.count + 1, self.held_bytes + entry.xml.len());
        self.held.push_back((entry, is_command));
    }
}

/// A command that seems to come before the login may be another connection's, unless it is refused.
fn withdraw_order(command: &mut Entry) {
    command.report.diagnostics_mut().retain(|own| own.rule() != rules::COMMAND_ORDER.name());
}

impl<R: Read> Iterator for Reader<'_, R> {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.end.is_none()
            && self.held.front().is_none_or(|(_, is_waiting)| *is_waiting)
            && self.held.len() < PATIENCE.0
            && self.held_bytes < PATIENCE.1
        {
            self.advance();
        }
        let Some((mut entry, is_waiting)) = self.held.pop_front() else {
            return self.end.as_mut()?.take().map(Err);
        };
        self.held_bytes -= entry.xml.len();
        if is_waiting {
            withdraw_order(&mut entry);
        }
        Some(Ok(entry))
    }
}
