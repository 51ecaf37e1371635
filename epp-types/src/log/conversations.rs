//! The fourth stage: what the messages of a log prove about each other.
//!
//! A log may start in the middle, hold one side, reuse an ID or mix connections. So a message is
//! wrong only if it fits none of the conversations that it may be in. The rules of a session also
//! need a log that starts with one.

use super::connections::{Connection, Connections, Logged, Open, Place, Unanswered};
use super::refusal::Mention;
use super::transactions::{Earlier, Transactions};
use crate::conversation::{Conversation, Sent};
use crate::rules::{self, Findings, Rule};
use crate::{Report, Validator};
use epp_runtime::document::{Document, Node};
use epp_runtime::report::{Problem, Problems, quote};
use epp_runtime::tokens::markup::tags;

/// A response is compared with at most so many open commands, the newest.
const RIVALS: usize = 16;
/// Two commands are compared down to this depth.
const GIST_DEPTH: usize = 8;

/// A well-formed message that is being checked.
pub(super) struct Message<'a> {
    pub document: &'a Document<'a>,
    pub profile: &'a Validator,
    /// Its number among the messages, and its line.
    pub number: usize,
    pub line: usize,
}

impl Message<'_> {
    /// Whether a check finds nothing.
    fn passes(&self, check: impl FnOnce(&mut Findings<'_>)) -> bool {
        let mut problems = Problems::new(1);
        check(&mut Findings::new(self.document, self.profile.policy(), &mut problems));
        problems.is_empty()
    }
}

/// What a message has turned out to be.
#[derive(Default)]
pub(super) enum Role {
    /// A greeting, a hello, a message that is logged again, or one that cannot be read.
    #[default]
    Other,
    Command {
        sent: Sent,
        connection: usize,
    },
    Response {
        code: u16,
        answered: Option<Answered>,
    },
}

/// The command that a response answers.
pub(super) struct Answered {
    pub number: usize,
    /// It is only made for a refusal.
    pub mention: Option<Mention>,
}

/// The other message that the findings of a rule point at.
struct Citation {
    rule: &'static Rule,
    what: &'static str,
    line: usize,
}

/// The open commands that a response may answer.
struct Pairing<'a> {
    likeliest: Open<'a>,
    others: Vec<Place>,
}

#[derive(Default)]
pub(super) struct Conversations {
    connections: Connections,
    transactions: Transactions,
    /// Whether the log starts with a session, and nothing has gone missing since.
    is_whole: bool,
    has_server_side: bool,
    /// The hellos that have had no greeting yet.
    hellos: usize,
    last_command: Option<Logged>,
    /// The [`gist`] of that command.
    last_gist: u64,
    /// The `clTRID` of the last command that was logged twice, or else sent twice.
    repeated_id: Option<String>,
    /// The number of the newest command that has had its response.
    newest_answered: usize,
    /// Those of the message that is being checked.
    citations: Vec<Citation>,
}

impl Conversations {
    /// Adds the findings of a well-formed message.
    pub fn look(&mut self, message: &Message<'_>, problems: &mut Problems) -> Role {
        let Some(body) = message.document.root().and_then(|root| root.children().next()) else {
            return Role::Other;
        };
        let findings = &mut Findings::new(message.document, message.profile.policy(), problems);
        self.is_whole &= !self.connections.has_forgotten;
        match body.name() {
            "command" | "extension" => return self.command(body, message, findings),
            "response" => return self.response(body, message, findings),
            "greeting" => self.greeting(body, message),
            "hello" => self.hellos += 1,
            _ => {}
        }
        Role::Other
    }

    fn cite(&mut self, rule: &'static Rule, what: &'static str, line: Option<usize>) {
        self.citations.extend(line.map(|line| Citation { rule, what, line }));
    }

    fn greeting(&mut self, greeting: Node<'_>, message: &Message<'_>) {
        self.has_server_side = true;
        self.is_whole |= message.number == 0;
        let is_logged_in = |connection: &Connection| connection.conversation.agreed().is_some();
        let answers_hello = self.hellos > 0 && self.connections.all.iter().any(is_logged_in);
        self.hellos = self.hellos.saturating_sub(1);
        if !answers_hello {
            let index = self.connections.add();
            let connection = &mut self.connections.all[index];
            connection.conversation.greet(greeting, message.profile);
            connection.greeting_line = Some(message.line);
        }
    }

    fn command(
        &mut self,
        command: Node<'_>,
        message: &Message<'_>,
        findings: &mut Findings<'_>,
    ) -> Role {
        let is_extension = command.name() == "extension";
        let sent = if is_extension {
            Sent::protocol_extension(command)
        } else {
            Sent::of(command, message.profile)
        };
        let previous =
            self.last_command.and_then(|logged| self.connections.last_command(logged.number));
        let gist = gist(command, GIST_DEPTH);
        let says_the_same = std::mem::replace(&mut self.last_gist, gist) == gist;
        if says_the_same && previous.is_some_and(|previous| previous.is_repeated_by(&sent)) {
            self.repeated_id = sent.cl_trid.map(|id| id.to_string());
            return Role::Other;
        }
        let connection = if is_extension {
            self.any_connection()
        } else if sent.verb == "login" {
            self.place_login(command, message, findings)
        } else {
            self.place_command(command, message, findings)
        };
        Role::Command { sent, connection }
    }

    fn any_connection(&mut self) -> usize {
        let open = self.connections.likeliest(|connection| !connection.conversation.has_ended());
        open.unwrap_or_else(|| self.connections.add())
    }

    /// A login belongs to a connection that has had a greeting and no login, or else to a new one.
    fn place_login(
        &mut self,
        login: Node<'_>,
        message: &Message<'_>,
        findings: &mut Findings<'_>,
    ) -> usize {
        self.is_whole |= message.number == 0;
        let is_waiting = |connection: &Connection| connection.conversation.awaits_login();
        let fits = |connection: &Connection| {
            message
                .passes(|trial| connection.conversation.check_login(login, message.profile, trial))
        };
        let fitting =
            self.connections.likeliest(|connection| is_waiting(connection) && fits(connection));
        let waiting = fitting.or_else(|| self.connections.likeliest(is_waiting));
        // An earlier login may have been given the greeting that is this one's.
        let fits_any_greeting = || {
            self.connections.all.iter().any(|other| other.greeting_line.is_some() && fits(other))
        };
        if let Some(index) = waiting.filter(|_| fitting.is_none() && !fits_any_greeting()) {
            let connection = &self.connections.all[index];
            connection.conversation.check_login(login, message.profile, findings);
            self.cite(&rules::SERVICE_NOT_OFFERED, "last greeting", connection.greeting_line);
        }
        let index = waiting.unwrap_or_else(|| self.connections.add());
        self.connections.all[index].login_line = Some(message.line);
        index
    }

    /// Any other command belongs to a session that has agreed on its services.
    fn place_command(
        &mut self,
        command: Node<'_>,
        message: &Message<'_>,
        findings: &mut Findings<'_>,
    ) -> usize {
        let has_session = |connection: &Connection| connection.conversation.has_session();
        let fits = |connection: &Connection| {
            has_session(connection)
                && message.passes(|trial| {
                    connection.conversation.check_overheard(command, message.profile, trial)
                })
        };
        if let Some(index) = self.connections.likeliest(fits) {
            return index;
        }
        let likeliest =
            self.connections.likeliest(has_session).or(self.connections.all.len().checked_sub(1));
        let Some(index) = likeliest.filter(|_| self.is_whole) else { return self.any_connection() };
        let Connection { conversation, greeting_line, login_line, .. } =
            &self.connections.all[index];
        conversation.check_overheard(command, message.profile, findings);
        let greeting_line = greeting_line.filter(|_| login_line.is_none());
        let login_line = *login_line;
        self.cite(&rules::COMMAND_ORDER, "greeting", greeting_line);
        self.cite(&rules::COMMAND_ORDER, "last login", login_line);
        self.cite(&rules::SERVICE_NOT_AGREED, "last login", login_line);
        index
    }

    /// The command that a response most likely answers.
    fn pair(&self, response: Node<'_>, code: u16, message: &Message<'_>) -> Option<Pairing<'_>> {
        let echoed = echoed_id(response).map(Node::value);
        // A command is probably lost once a later one has had its response.
        let is_current = |open: &Open<'_>| open.logged.number >= self.newest_answered;
        let may_be_answered = |open: &Open<'_>| match (&open.sent.cl_trid, echoed) {
            (Some(id), Some(echoed)) => *id == echoed,
            (None, Some(_)) => open.sent.is_unread() && is_current(open),
            // A server that cannot read a command does not echo its ID.
            (Some(_), None) => is_current(open),
            (None, None) => true,
        };
        let mut rivals: Vec<_> = self.connections.open_commands().filter(may_be_answered).collect();
        if let [only] = rivals[..] {
            return Some(Pairing { likeliest: only, others: Vec::new() });
        }
        rivals.sort_unstable_by_key(|open| std::cmp::Reverse(open.logged.number));
        let is_crowded = rivals.len() > RIVALS;
        rivals.truncate(RIVALS);
        let fits = |open: &Open<'_>| {
            open.sent.is_unread()
                || message.passes(|trial| {
                    _ = Conversation::default().check_response(
                        open.sent,
                        response,
                        message.profile,
                        trial,
                    )
                })
        };
        let has_same_id = |open: &Open<'_>| open.sent.cl_trid.is_some() == echoed.is_some();
        let is_unreadable = |open: &Open<'_>| code == 2001 && open.logged.is_invalid;
        let tests: [&dyn Fn(&Open<'_>) -> bool; 4] =
            [&fits, &is_current, &is_unreadable, &has_same_id];
        for test in tests {
            if rivals.iter().any(test) {
                rivals.retain(test);
            }
        }
        let others = rivals.iter().skip(usize::from(!is_crowded)).map(|open| open.place).collect();
        Some(Pairing { likeliest: *rivals.first()?, others })
    }

    fn response(
        &mut self,
        response: Node<'_>,
        message: &Message<'_>,
        findings: &mut Findings<'_>,
    ) -> Role {
        self.has_server_side = true;
        let sv_trid = response.child("trID").and_then(|ids| ids.child("svTRID"));
        let earlier =
            sv_trid.and_then(|id| self.transactions.note(id.value(), response, message.line));
        if let (Some(id), Some(Earlier::Other(line))) = (sv_trid, earlier) {
            findings
                .add(id, Problem::new(&rules::REPEATED_SVTRID, "another response has this svTRID"));
            self.cite(&rules::REPEATED_SVTRID, "other response", Some(line));
        }
        let Some(code_node) = response.child("result").and_then(|result| result.attribute("code"))
        else {
            return Role::Other;
        };
        let Ok(code) = code_node.value().trim().parse::<u16>() else { return Role::Other };

        let pairing = self.pair(response, code, message);
        if let Some(Earlier::Copy(line)) = earlier
            && pairing.as_ref().is_none_or(|pairing| pairing.likeliest.logged.line < line)
        {
            return Role::Other;
        }
        let Some(Pairing { likeliest: Open { place, sent, logged }, others }) = pairing else {
            self.unpaired(response, findings);
            return Role::Response { code, answered: None };
        };
        let logged = Logged { is_in_doubt: logged.is_in_doubt || !others.is_empty(), ..*logged };
        // Without an echo of the ID, the command may be one that the log lacks.
        let is_proven = !logged.is_in_doubt
            && (echoed_id(response).is_some() == sent.cl_trid.is_some() || code >= 2000);
        if is_proven && !sent.is_unread() {
            self.check_response(sent, place, response, message, findings);
        }
        if is_proven && logged.is_invalid && !sent.is_unread() && code < 2000 {
            let summary = "the server has carried out an invalid command";
            findings.add(code_node, Problem::new(&rules::ACCEPTED_INVALID, summary));
        }
        let mention = (code >= 2000).then(|| logged.mention(sent));
        // A success without a login shows a session whose login is not in the log.
        let connection = &self.connections.all[place.connection];
        self.is_whole &= code >= 2000 || connection.conversation.has_session();
        let login_line = connection.login_line;
        self.cite(&rules::SERVICE_NOT_AGREED, "last login", login_line);
        for rule in [&rules::RESPONSE_MISMATCH, &rules::RESULT_MISMATCH, &rules::ACCEPTED_INVALID] {
            self.cite(rule, "command", Some(logged.line));
        }
        others.into_iter().for_each(|other| self.connections.doubt(other));
        self.connections.close(place, code);
        self.newest_answered = self.newest_answered.max(logged.number);
        Role::Response { code, answered: Some(Answered { number: logged.number, mention }) }
    }

    /// The services are held against it only if no session has agreed on them.
    fn check_response(
        &self,
        sent: &Sent,
        place: Place,
        response: Node<'_>,
        message: &Message<'_>,
        findings: &mut Findings<'_>,
    ) {
        let fits = |conversation: &Conversation| {
            message.passes(|trial| {
                _ = conversation.check_response(sent, response, message.profile, trial)
            })
        };
        let guessed = &self.connections.all[place.connection].conversation;
        let mut sessions = self.connections.all.iter().map(|connection| &connection.conversation);
        if !self.is_whole {
            Conversation::default().check_response(sent, response, message.profile, findings);
        } else if !fits(guessed) && !sessions.any(|other| other.has_session() && fits(other)) {
            guessed.check_response(sent, response, message.profile, findings);
        }
    }

    fn unpaired(&mut self, response: Node<'_>, findings: &mut Findings<'_>) {
        if let Some(id) = echoed_id(response)
            && self.is_whole
            && self.connections.has_open_commands()
            && self.repeated_id.as_deref() != Some(id.value())
        {
            let summary = format!("no open command has the clTRID {}", quote(id.value()));
            findings.add(id, Problem::new(&rules::UNPAIRED_RESPONSE, summary));
            self.cite(
                &rules::UNPAIRED_RESPONSE,
                "last command",
                self.last_command.map(|logged| logged.line),
            );
        }
    }

    /// Notes a message that is not well formed. It may be a command, which a server may answer.
    pub fn damaged(&mut self, text: &str) -> Role {
        self.is_whole = false;
        let has_tag = |name: &str| tags(text).take(4).any(|tag| tag.local() == name);
        let id = crate::message::essentials::last_text(text, "clTRID")
            .and_then(|id| id.trim().parse().ok());
        if has_tag("command") {
            return Role::Command { sent: Sent::unread(id), connection: self.any_connection() };
        }
        let code = tags(text).find(|tag| tag.local() == "result").and_then(|result| {
            result.attributes().find(|(name, _)| *name == "code")?.1.parse::<u16>().ok()
        });
        let Some(code) = code else { return Role::Other };
        self.has_server_side = true;
        let may_be_answered = |open: &Open<'_>| match &id {
            Some(_) => open.sent.cl_trid == id,
            None => open.logged.number >= self.newest_answered,
        };
        let rivals: Vec<_> = self.connections.open_commands().filter(may_be_answered).collect();
        let Some(&Open { place, sent, logged }) =
            rivals.iter().max_by_key(|open| open.logged.number)
        else {
            return Role::Response { code, answered: None };
        };
        let logged = Logged { is_in_doubt: logged.is_in_doubt || rivals.len() > 1, ..*logged };
        let answered = Answered {
            number: logged.number,
            mention: (code >= 2000).then(|| logged.mention(sent)),
        };
        self.connections.close(place, code);
        self.newest_answered = self.newest_answered.max(logged.number);
        Role::Response { code, answered: Some(answered) }
    }

    /// Points each finding of the last message at the other message that it is about.
    pub fn add_citations(&mut self, report: &mut Report) {
        for Citation { rule, what, line } in self.citations.drain(..) {
            let findings =
                report.diagnostics_mut().iter_mut().filter(|finding| finding.breaks(rule));
            findings.for_each(|finding| finding.add_help(&format!("the {what} is on line {line}")));
        }
    }

    pub fn open(&mut self, connection: usize, sent: Sent, logged: Logged) {
        self.last_command = Some(logged);
        self.connections.open(connection, sent, logged);
    }

    /// Makes room, and gives a command that had to go. In a log of commands alone, none is missed.
    pub fn shed(&mut self) -> Option<Unanswered> {
        let has_server_side = self.has_server_side;
        std::iter::from_fn(|| self.connections.shed()).find(|_| has_server_side)
    }

    /// The open commands, in order. Of a log of commands alone, it is only the last.
    pub fn unanswered(&self) -> Vec<Unanswered> {
        let last = self.last_command.map(|logged| logged.number);
        let missed = self
            .connections
            .open_commands()
            .filter(|open| self.has_server_side || Some(open.logged.number) == last);
        let mut all: Vec<_> = missed
            .map(|open| Unanswered {
                number: open.logged.number,
                mention: open.logged.mention(open.sent),
            })
            .collect();
        all.sort_unstable_by_key(|command| command.number);
        all
    }
}

/// A hash of what a command says, whatever its layout, and whether or not its secrets are masked.
fn gist(node: Node<'_>, depth: usize) -> u64 {
    let mix = |hash: u64, part: u64| hash.wrapping_mul(31).wrapping_add(part);
    if depth == 0 || node.is_secret() {
        return 0;
    }
    let of_value = node.value().trim_ascii().bytes().map(u64::from).fold(1, mix);
    node.attributes().chain(node.children()).map(|part| gist(part, depth - 1)).fold(of_value, mix)
}

fn echoed_id(response: Node<'_>) -> Option<Node<'_>> {
    response.child("trID")?.child("clTRID").filter(|id| !id.value().is_empty())
}
