//! A server's side of a session.

use super::offer::Offer;
use crate::conversation::{Conversation, Sent};
use crate::epp::{self, Action, TrId, TrIds};
use crate::message::ids::Ids;
use crate::objects::refusal::cause;
use crate::profile::Reading;
use crate::rules::{self, Findings};
use crate::xsd::{DateTime, RawElement};
use crate::{Error, Greeting, Message, Response, ResultCode, Validator, eppcom::ClId};
use epp_runtime::bind::{Partial, Slot};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::VecDeque;

/// How many `svTRID`s are kept for the rule `repeated-svtrid`, so that a session does not grow.
const REMEMBERED_IDS: usize = 1000;

/// A server's side of one connection, without its I/O. It lets through only the commands that are
/// fit to carry out, sets the transaction IDs, and keeps responses to the agreed services.
///
/// `docs/servers.md` builds one step by step.
///
/// ```
/// use epp_types::epp::{self, Action, Check};
/// use epp_types::xsd::{DateTime, List};
/// use epp_types::{Greeting, Request, Response, ResultCode, Server, Validator, host};
///
/// // Carries out a login and a host check. Every name is free here.
/// fn carry_out(command: epp::Command) -> Result<Response, epp_types::ValueError> {
///     Ok(match command.action {
///         Action::Login(login) if login.pw == "open-sesame" => ResultCode::Success.into(),
///         Action::Login(_) => ResultCode::AuthenticationError.into(),
///         Action::Check(Check::Host(check)) => {
///             let answers = check.names.into_iter().map(host::Cd::available);
///             Response::from(ResultCode::Success).with_data(host::ChkData::new(List::new(answers)?))
///         }
///         _ => ResultCode::UnimplementedCommand.into(),
///     })
/// }
///
/// // The greeting names the server, its services, and what it does with personal data.
/// let now: DateTime = std::time::SystemTime::now().try_into()?;
/// let menu = epp::SvcMenu::new([epp::Version::V1_0], ["en".parse()?], [host::NAMESPACE.parse()?]);
/// let purpose = epp::DcpPurpose::new().with_prov();
/// let recipient = epp::DcpRecipient::new().with_public();
/// let statement = epp::DcpStatement::new(purpose, recipient, epp::DcpRetention::legal());
/// let policy = epp::Dcp::new(epp::DcpAccess::all(), [statement]);
/// let greeting = Greeting::new("Example registry".parse()?, now.clone(), menu, policy);
///
/// let mut session = Server::new(Validator::new(), greeting);
/// let first_message = session.greet(now.clone())?;
///
/// // Do this for each message that the client sends.
/// let input = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><poll op="req"/></command></epp>"#;
/// let answer = match session.receive(input) {
///     Request::Command(command) => session.send(carry_out(command)?)?,
///     Request::Answer(response) => session.send(response)?,
///     Request::Hello => session.greet(now)?,
/// };
/// assert!(answer.contains("the session is not logged in"));
///
/// // Write the answer, and then close the connection if the session has ended.
/// assert!(!session.has_ended());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// To refuse a command with a reason, send a [`Refusal`](crate::Refusal) as its response.
///
/// A command's names are `Label`s, and `==` on those heeds letter case. To look a name up, convert
/// it to a [`DomainName`](crate::DomainName), for which `BAKERY.example` is `bakery.example`.
#[derive(Debug)]
pub struct Server {
    /// For what it receives: a command that breaks a MUST is an error.
    incoming: Validator,
    /// For what it sends, which may be data that it stored under other rules.
    outgoing: Validator,
    greeting: Greeting,
    offer: Offer,
    conversation: Conversation,
    turn: Turn,
    /// Who sent the last login that succeeded.
    client: Option<ClId>,
    ids: Ids,
    /// The IDs for the response to the last message.
    tr_ids: TrIds,
    /// The latest `svTRID`s, if the profile denies repeating one.
    sent_ids: VecDeque<TrId>,
    rejection: Option<Error>,
}

/// What the next response answers.
#[derive(Debug)]
enum Turn {
    /// Nothing: every message has had its answer.
    Idle,
    /// A login by this client.
    Login(ClId),
    /// Any other command that has passed.
    Command,
    /// A hello, which a server may refuse with a response.
    Hello,
    /// A message that has not passed.
    Refused,
}

/// A valid message from the client.
struct Incoming {
    message: Message,
    /// What its response is checked against, if it is a command.
    sent: Sent,
}

/// What a message from the client calls for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    /// Carry it out, and [`send`](Server::send) the response. For a login, check the password in
    /// `login.pw.as_str()`, and answer with `Success` or `AuthenticationError`.
    Command(epp::Command),
    /// [`Send`](Server::send) this: a refusal, or the response to a logout.
    Answer(Response),
    /// [`Greet`](Server::greet) again.
    Hello,
}

impl Server {
    /// A session that offers what `greeting` does. The profile needs the schemas of those services,
    /// since an element that cannot be checked is refused.
    pub fn new(profile: Validator, greeting: Greeting) -> Self {
        let mut outgoing = profile;
        for rule in [&rules::EXTENSION_MISMATCH, &rules::UNKNOWN_NAMESPACE] {
            if !outgoing.allowed.contains(&rule) {
                outgoing = outgoing.deny(rule);
            }
        }
        let mut incoming = outgoing.clone();
        incoming.guards_commands = true;

        let offer = Offer::of(&greeting, &incoming);
        let mut ids = Ids::new();
        Self {
            incoming,
            outgoing,
            greeting,
            conversation: Conversation::offering(offer.services()),
            offer,
            turn: Turn::Idle,
            client: None,
            tr_ids: TrIds::new(ids.next()),
            ids,
            sent_ids: VecDeque::new(),
            rejection: None,
        }
    }

    /// The greeting to send, first of all and for each hello.
    ///
    /// # Errors
    ///
    /// If the greeting, or `now`, breaks a rule of the profile.
    pub fn greet(&mut self, now: DateTime) -> Result<String, Error> {
        self.greeting.sv_date = now;
        let xml = self.outgoing.write_part("greeting", &self.greeting)?;
        if matches!(self.turn, Turn::Hello) {
            self.turn = Turn::Idle;
        }
        Ok(xml)
    }

    /// Reads a message from the client. Answer it before you read the next.
    ///
    /// A command that breaks a MUST of an RFC is refused, even where its rule only warns
    /// elsewhere. A rule that the profile [allows](Validator::allow) lets it pass.
    pub fn receive(&mut self, input: impl AsRef<[u8]>) -> Request {
        let input = input.as_ref();
        // A command that was left without a response has changed nothing.
        self.conversation.close(0, ResultCode::CommandFailed);
        self.tr_ids = TrIds::new(self.ids.next());
        self.turn = Turn::Refused;
        self.rejection = None;

        let incoming = match self.read(input) {
            Ok(incoming) => incoming,
            Err(error) => return self.reject(error, input),
        };
        match incoming.message {
            Message::Command(command) => self.admit(command, incoming.sent),
            Message::Hello(_) => {
                self.turn = Turn::Hello;
                Request::Hello
            }
            Message::Extension(_) => Request::Answer(ResultCode::UnimplementedExtension.into()),
            _ => Request::Answer(ResultCode::UnknownCommand.into()),
        }
    }

    fn reject(&mut self, error: Error, input: &[u8]) -> Request {
        let response = Response::rejection(&error, input, self.tr_ids.sv_trid.clone());
        self.tr_ids.clone_from(&response.tr_ids);
        self.rejection = Some(error);
        Request::Answer(response)
    }

    fn read(&self, input: &[u8]) -> Result<Incoming, Error> {
        let profile = &self.incoming;
        let mut sent = Sent::default();
        let loaded = profile.load(input, Reading::Strict, |document, problems| {
            if let Some(command) = document.root().and_then(|root| root.child("command")) {
                let findings = &mut Findings::new(document, profile.policy(), problems).denying();
                self.conversation.check_incoming(command, profile, findings);
                self.offer.check(command, profile, findings);
                sent = Sent::of(command, profile);
            }
        });
        Ok(Incoming { message: loaded.and_then(Partial::whole)?, sent })
    }

    fn admit(&mut self, command: epp::Command, sent: Sent) -> Request {
        self.tr_ids.cl_trid.clone_from(&command.cl_trid);
        self.conversation.open_within_offer(sent);
        self.turn = match &command.action {
            Action::Login(login) => Turn::Login(login.cl_id.clone()),
            _ => Turn::Command,
        };
        if matches!(command.action, Action::Logout(_)) && command.extensions.is_empty() {
            Request::Answer(ResultCode::EndingSession.into())
        } else {
            Request::Command(command)
        }
    }

    /// Why the last message was refused, with each fault's rule and position, for your own log.
    ///
    /// It is `None` if that message broke no rule. That includes a valid message that is not a command.
    pub fn rejection(&self) -> Option<&Error> {
        self.rejection.as_ref()
    }

    /// The XML of the response to the last message. It gets the transaction IDs, unless it has an
    /// `svTRID` of yours. Data of a service that is not agreed moves into an `extValue` (RFC 9038).
    ///
    /// If that message has had its answer, this is a notice, such as a 2500 for an idle connection.
    /// It gets a new `svTRID`, and no `clTRID`.
    ///
    /// # Errors
    ///
    /// If the response is invalid, or breaks a rule across messages that the profile
    /// [denies](Validator::deny). The message is then still unanswered: send another response, such
    /// as code 2400.
    pub fn send(&mut self, mut response: Response) -> Result<String, Error> {
        self.set_ids(&mut response.tr_ids);
        self.check_data_before_moving(&response)?;
        self.move_unhandled(&mut response);
        let xml = self.write(&response)?;
        self.conclude(response);
        Ok(xml)
    }

    fn set_ids(&mut self, ids: &mut TrIds) {
        // An `svTRID` that the caller has only copied from `tr_ids` is not custom. On a notice it
        // would repeat the last response's.
        let has_custom_id = !ids.sv_trid.as_str().is_empty() && ids.sv_trid != self.tr_ids.sv_trid;
        let session_ids = match self.turn {
            Turn::Idle => TrIds::new(self.ids.next()),
            _ => self.tr_ids.clone(),
        };
        ids.cl_trid = session_ids.cl_trid;
        if !has_custom_id {
            ids.sv_trid = session_ids.sv_trid;
        }
    }

    /// Refuses another command's data, which no rule would see once it is in an `extValue`.
    fn check_data_before_moving(&self, response: &Response) -> Result<(), Error> {
        let rule = &rules::RESPONSE_MISMATCH;
        let will_move = || response.data.iter().any(|data| !self.is_handled(data.namespace()));
        if !self.outgoing.denied.contains(&rule) || !will_move() {
            return Ok(());
        }
        match self.write(response) {
            Err(error) if error.report().errors().any(|fault| fault.breaks(rule)) => Err(error),
            _ => Ok(()),
        }
    }

    fn move_unhandled(&self, response: &mut Response) {
        let mut moved = self.take_unhandled(&mut response.data);
        moved.extend(self.take_unhandled(&mut response.extensions));
        for element in moved {
            let namespace = self.outgoing.written_namespace(element.namespace());
            let reason = format!("{namespace} not in login services");
            response.results[0].causes.extend(cause(Some(element), &reason));
        }
    }

    fn take_unhandled(&self, payloads: &mut Vec<impl Slot>) -> Vec<RawElement> {
        let unhandled = payloads.extract_if(.., |payload| {
            let (namespace, _name) = payload.name();
            !self.is_handled(namespace)
        });
        unhandled.map(|payload| payload.to_raw()).collect()
    }

    /// The response to a login may use the services that this login names.
    fn is_handled(&self, namespace: &str) -> bool {
        let login = self.open_command().and_then(|sent| sent.services.as_deref());
        let services = login.or(self.conversation.agreed());
        self.outgoing.allowed.contains(&&rules::SERVICE_NOT_AGREED)
            || services.is_some_and(|all| all.has(self.outgoing.standard_namespace(namespace)))
    }

    fn open_command(&self) -> Option<&Sent> {
        self.conversation.open_commands().front()
    }

    fn write(&self, response: &Response) -> Result<String, Error> {
        let profile = &self.outgoing;
        profile.write_part_and("response", response, &mut |document, problems| {
            // These rules only warn, and `send` returns no warnings, so only denied ones matter.
            let is_strict = profile.denied.iter().any(|rule| rules::is_across_messages(rule));
            let nodes = document.root().and_then(|root| root.child("response"));
            if let Some(nodes) = nodes.filter(|_| is_strict) {
                let findings = &mut Findings::new(document, profile.policy(), problems);
                self.check_across(response, nodes, findings);
            }
        })
    }

    fn check_across(&self, response: &Response, nodes: Node<'_>, findings: &mut Findings<'_>) {
        // An empty conversation does not check services, which `move_unhandled` has seen to.
        let nothing = Sent::default();
        let sent = self.open_command().unwrap_or(&nothing);
        Conversation::default().check_response(sent, nodes, &self.outgoing, findings);

        let code = response.code();
        match self.turn {
            Turn::Refused if code.is_success() => {
                let summary = format!("an invalid command is answered with code {code}");
                findings.add(nodes, Problem::new(&rules::ACCEPTED_INVALID, summary));
            }
            Turn::Idle if code.code() < 2500 => {
                let problem = Problem::new(&rules::UNPAIRED_RESPONSE, "no command waits for this");
                findings.add(nodes, problem.allowed("a closing notice, with a code from 2500"));
            }
            _ => {}
        }

        let id = &response.tr_ids.sv_trid;
        if self.sent_ids.contains(id) {
            let summary = format!("an earlier response has the svTRID {}", quote(id.as_str()));
            findings.add(nodes, Problem::new(&rules::REPEATED_SVTRID, summary));
        }
    }

    /// Moves on, now that a response is written.
    fn conclude(&mut self, response: Response) {
        let code = response.code();
        if let Turn::Login(client) = std::mem::replace(&mut self.turn, Turn::Idle)
            && code.is_success()
        {
            self.client = Some(client);
        }
        self.conversation.close(0, code);
        // A notice answers no command, yet its code may end the session.
        self.conversation.end_on(code);

        if self.outgoing.denied.contains(&&rules::REPEATED_SVTRID) {
            if self.sent_ids.len() == REMEMBERED_IDS {
                self.sent_ids.pop_front();
            }
            self.sent_ids.push_back(response.tr_ids.sv_trid);
        }
    }

    /// The transaction IDs that the response to the last message gets, as a pending action's notice
    /// needs them.
    pub fn tr_ids(&self) -> &TrIds {
        &self.tr_ids
    }

    /// Who is logged in. It changes only when you send a success to a login, or the session ends.
    pub fn client(&self) -> Option<&ClId> {
        self.conversation.agreed().and(self.client.as_ref())
    }

    /// Whether the session is logged in with this service, which the greeting offers.
    pub fn agreed(&self, namespace: &str) -> bool {
        self.conversation.has_agreed(namespace, &self.incoming)
    }

    /// Whether the last response has ended the session. Close the connection then.
    pub fn has_ended(&self) -> bool {
        self.conversation.has_ended()
    }
}
