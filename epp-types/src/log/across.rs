//! What the messages of a log prove about each other.
//!
//! A log may start in the middle, hold one side, reuse an ID or mix connections. So a response is
//! wrong only if it fits none of the commands that it may answer, and a service is missing only if
//! no greeting or no login has it. The rules of a session need a log that starts with one.

use crate::conversation::{Conversation, Sent};
use crate::rules::{self, Findings};
use crate::{Report, Validator};
use epp_runtime::document::{Document, Node};
use epp_runtime::report::{Problem, Problems, printable, quote};
use epp_runtime::secrets::{Names, mask_echo};
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

/// So many open commands and their names, and so many `svTRID`s, are remembered.
const MEMORY: usize = 100_000;
/// With more open commands under one ID, nothing is said of their responses.
const RIVALS: usize = 8;

/// A command without a response yet.
struct Open {
    sent: Sent,
    /// Its number among the messages, and its line.
    number: usize,
    line: usize,
    is_invalid: bool,
}

/// The commands that share a `clTRID`. All are kept until each has had a response.
#[derive(Default)]
struct Rivals {
    commands: Vec<Open>,
    unanswered: usize,
}

/// What a message has shown, beside its findings.
#[derive(Default)]
pub(super) struct Seen {
    sent: Option<Sent>,
    /// The lines of the command that it answers, and of the earlier response with its `svTRID`.
    command: Option<usize>,
    repeated: Option<usize>,
    /// The number of the command that it surely answers, its code, and its text if that is to be shown.
    pub answers: Option<(usize, u16, Option<String>)>,
}

#[derive(Default)]
pub(super) struct Across {
    conversation: Conversation,
    /// Whether the log starts with a session, and nothing has gone missing since.
    is_whole: bool,
    /// The lines of the last greeting, login and command.
    greeting: usize,
    login: usize,
    command: usize,
    greetings: usize,
    logins: usize,
    /// The logins that have not been refused or ended.
    sessions: usize,
    open: HashMap<String, Rivals>,
    open_size: usize,
    /// For the hash of each `svTRID`, that of its message and its line: the newer, and the older.
    sv_trids: [HashMap<u64, (u64, usize)>; 2],
    hasher: RandomState,
}

impl Across {
    /// Adds the findings of a well-formed message.
    pub fn look(
        &mut self,
        (number, line): (usize, usize),
        xml: &[u8],
        document: &Document<'_>,
        profile: &Validator,
        problems: &mut Problems,
    ) -> Seen {
        let mut seen = Seen::default();
        let Some(body) = document.root().and_then(|root| root.children().next()) else {
            return seen;
        };
        let findings = &mut Findings::new(document, profile.policy(), problems);
        match body.name() {
            "greeting" => {
                self.is_whole |= number == 0;
                self.conversation.overhear_greeting(body, profile);
                (self.greeting, self.greetings) = (line, self.greetings + 1);
            }
            "command" => {
                let sent = Sent::of(body, profile);
                if let Some(services) = &sent.services {
                    self.is_whole |= number == 0;
                    (self.login, self.logins, self.sessions) =
                        (line, self.logins + 1, self.sessions + 1);
                    if self.logins <= self.greetings {
                        self.conversation.check_login(body, profile, findings);
                    }
                    self.conversation.overhear_login(services);
                } else if self.is_whole && self.sessions == 0 && sent.verb != "login" {
                    Conversation::default().check_command(body, profile, findings);
                } else if self.is_whole && sent.verb != "login" {
                    self.conversation.check_command(body, profile, findings);
                }
                seen.sent = Some(sent);
            }
            "response" => self.response((line, xml), body, profile, findings, &mut seen),
            _ => {}
        }
        seen
    }

    fn response(
        &mut self,
        (line, xml): (usize, &[u8]),
        response: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
        seen: &mut Seen,
    ) {
        let id = |name| response.child("trID").and_then(|ids| ids.child(name));
        if let Some(own) = id("svTRID") {
            seen.repeated = self.repeated(own.value(), xml, line);
            if seen.repeated.is_some() {
                findings.add(
                    own,
                    Problem::new(&rules::REPEATED_SVTRID, "another response has this svTRID"),
                );
            }
        }
        let code_node = response.child("result").and_then(|result| result.attribute("code"));
        let Some((code_node, code)) =
            code_node.and_then(|own| Some((own, own.value().parse::<u16>().ok()?)))
        else {
            return;
        };
        // A server that cannot read a command does not echo its ID.
        let only = self.open.keys().next().filter(|_| code >= 2000 && self.open.len() == 1);
        let key = id("clTRID").map_or(only.map_or("", String::as_str), Node::value).to_owned();
        let Some(rivals) = self.open.get_mut(&key) else {
            if let Some(own) = id("clTRID").filter(|_| self.is_whole && !self.open.is_empty()) {
                seen.command = Some(self.command);
                let summary = format!("no open command has the clTRID {}", quote(own.value()));
                findings.add(own, Problem::new(&rules::UNPAIRED_RESPONSE, summary));
            }
            return;
        };
        let fits =
            |own: &&Open| Conversation::fits(&own.sent, response, profile, findings.document);
        let fitting = match &rivals.commands[..] {
            [only] => vec![only],
            all => all.iter().filter(fits).collect(),
        };
        let command = match fitting[..] {
            _ if rivals.commands.len() > RIVALS => None,
            [] => rivals.commands.last(),
            [only] => Some(only),
            _ => None,
        };
        if let Some(command) = command {
            seen.command = Some(command.line);
            let unknown = Conversation::default();
            let session = if self.is_whole { &self.conversation } else { &unknown };
            if !command.sent.verb.is_empty() {
                session.check_response(&command.sent, response, profile, findings);
            }
            if command.is_invalid && code < 2000 {
                findings.add(
                    code_node,
                    Problem::new(
                        &rules::ACCEPTED_INVALID,
                        "the server has carried out an invalid command",
                    ),
                );
            }
            seen.answers = Some((
                command.number,
                code,
                matches!(code, 2001 | 2003..=2005).then(|| said(response, profile)),
            ));
            match (&*command.sent.verb, code) {
                ("login", 2000..) | (_, 1500) => self.sessions = self.sessions.saturating_sub(1),
                // So there is a session whose login is not in the log.
                (_, ..2000) if self.logins == 0 => self.is_whole = false,
                _ => {}
            }
        }
        rivals.unanswered -= 1;
        if rivals.unanswered == 0 {
            self.open_size -= rivals.commands.iter().map(|own| own.sent.size()).sum::<usize>();
            self.open.remove(&key);
        }
    }

    /// The line of an earlier response with this ID. The same text is one response, logged twice.
    fn repeated(&mut self, id: &str, text: &[u8], line: usize) -> Option<usize> {
        // Its length and its end, which has both IDs, stand for the text.
        let text = (text.len(), &text[text.len().saturating_sub(256)..]);
        let (id, text) = (self.hasher.hash_one(id), self.hasher.hash_one(text));
        if self.sv_trids[0].len() >= MEMORY {
            self.sv_trids.swap(0, 1);
            self.sv_trids[0].clear();
        }
        let earlier = self.sv_trids[0]
            .insert(id, (text, line))
            .or_else(|| self.sv_trids[1].get(&id).copied());
        earlier.filter(|own| own.0 != text).map(|own| own.1)
    }

    /// Notes a message that is not well formed. It may be a command, which a server may answer.
    pub fn damaged(&mut self, xml: &[u8]) -> Seen {
        self.is_whole = false;
        let text = String::from_utf8_lossy(xml);
        let is_command =
            epp_runtime::tokens::markup::tags(&text).take(4).any(|tag| tag.local() == "command");
        let cl_trid = crate::message::essentials::last_text(&text, "clTRID")
            .and_then(|id| id.trim().parse().ok());
        Seen { sent: is_command.then(|| Sent::unread(cl_trid)), ..Seen::default() }
    }

    /// Points each finding at its other message, and opens a command. Returns whether it was one.
    pub fn conclude(
        &mut self,
        (number, line): (usize, usize),
        seen: &mut Seen,
        report: &mut Report,
    ) -> bool {
        for diagnostic in report.diagnostics_mut() {
            let (other, line) = match diagnostic.rule() {
                "command-order" if self.login == 0 => ("greeting", Some(self.greeting)),
                "command-order" | "service-not-agreed" => ("last login", Some(self.login)),
                "service-not-offered" => ("last greeting", Some(self.greeting)),
                "repeated-svtrid" => ("other response", seen.repeated),
                "unpaired-response" => ("last command", seen.command),
                "response-mismatch" | "result-mismatch" | "accepted-invalid" => {
                    ("command", seen.command)
                }
                _ => continue,
            };
            line.into_iter()
                .for_each(|line| diagnostic.add_help(&format!("the {other} is on line {line}")));
        }
        let Some(sent) = seen.sent.take() else { return false };
        if self.open_size > MEMORY {
            (self.open, self.open_size, self.is_whole) = (HashMap::new(), 0, false);
        }
        let rivals = self
            .open
            .entry(sent.cl_trid.as_ref().map_or(String::new(), ToString::to_string))
            .or_default();
        (self.command, rivals.unanswered) = (line, rivals.unanswered + 1);
        if rivals.commands.len() <= RIVALS {
            // The logger may have done the damage, and it may have masked a secret.
            let is_invalid =
                !sent.verb.is_empty() && report.errors().any(|own| !own.path().ends_with("pw"));
            self.open_size += sent.size();
            rivals.commands.push(Open { sent, number, line, is_invalid });
        }
        true
    }
}

/// A response's messages and reasons, less any secret that they echo.
fn said(response: Node<'_>, profile: &Validator) -> String {
    let results = response.children().filter(|own| own.name() == "result").flat_map(Node::children);
    let texts =
        results.filter_map(|own| if own.name() == "msg" { Some(own) } else { own.child("reason") });
    let names = profile.secret_names();
    let shown = |own: Node<'_>| {
        let text = mask_echo(own.value(), Names::listing(&names))
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        printable(&text[..text.floor_char_boundary(500)]).into_owned()
    };
    texts.take(5).map(shown).collect::<Vec<_>>().join("; ")
}
