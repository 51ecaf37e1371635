//! A client's side of a session: starting it, and sending. `receive.rs` reads the answers.

use super::answer::Answer;
use super::data::Purpose;
use super::{echo, login, optional};
use crate::conversation::{Conversation, Sent};
use crate::epp::{self, Action, Password, TrId};
use crate::message::ids::Ids;
use crate::profile::Reading;
use crate::rules::{self, Findings};
use crate::xsd::{AnyContent, List, RawElement};
use crate::{
    Command, CommandBody, Error, Extended, Extends, Failure, Greeting, IntoElement, LoginError,
    Message, Pending, ReplyData, ReplyError, Validator, eppcom::ClId,
};
use epp_runtime::bind::{Field, Slot};
use epp_runtime::document::Document;
use epp_runtime::report::Problem;
use std::{collections::VecDeque, fmt};

/// A client's side of one connection, without its I/O. It sets the transaction IDs, refuses what
/// the session does not allow, and pairs each response with its command.
///
/// [`send`](Self::send) gives the XML to write. [`outcome`](Self::outcome) reads the answer to a
/// command that changes something, and [`receive`](Self::receive) is shorter for a query.
/// `docs/clients.md` has the rest.
///
/// ```
/// use epp_types::{Client, Command, CommandOutcome, Validator, domain};
///
/// # let greeting = std::fs::read_to_string("examples/messages/greeting.xml")?;
/// # let exchange = |_: String| r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response><result code="1000">
/// # <msg>Done</msg></result><trID><svTRID>reg-1</svTRID></trID></response></epp>"#;
/// // `exchange` writes a frame to the connection, and reads the next one.
/// let mut client = Client::new(Validator::new(), greeting)?;
/// let (xml, login) = client.login("shop".parse()?, "open-sesame".parse()?, &[domain::NAMESPACE], &[])?;
/// client.receive(&login, exchange(xml))?;
///
/// let (xml, delete) = client.send(Command::new(domain::Delete::new("bakery.example".parse()?)))?;
/// match client.outcome(&delete, exchange(xml)) {
///     CommandOutcome::Done(_) => println!("deleted"),
///     CommandOutcome::ActionPending(_) => println!("not deleted yet"),
///     CommandOutcome::Refused(failure) => println!("refused: {failure}"),
///     CommandOutcome::InDoubt(error) => println!("ask before you try again: {error}"),
/// }
/// # assert_eq!(client.in_doubt().count(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Client {
    pub(super) profile: Validator,
    pub(super) greeting: Greeting,
    pub(super) conversation: Conversation,
    /// One for each of the conversation's open commands, except a hello.
    pub(super) records: VecDeque<Record>,
    ids: Ids,
}

/// What only the client needs to know of an open command.
pub(super) struct Record {
    pub cl_trid: TrId,
    pub purpose: Purpose,
    /// The XML, if it may have secrets. It is searched for them only if the command is refused.
    pub confidential: Option<String>,
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Record").field(&self.cl_trid).finish()
    }
}

/// What a client can send that gets a response.
#[derive(Clone, Copy)]
enum Outgoing<'a> {
    Command(&'a Action),
    ProtocolExtension,
}

impl Outgoing<'_> {
    /// The name of its element inside `<epp>`.
    fn element_name(self) -> &'static str {
        match self {
            Self::Command(_) => "command",
            Self::ProtocolExtension => "extension",
        }
    }

    fn purpose(self) -> Purpose {
        match self {
            Self::Command(action) => Purpose::of(action),
            Self::ProtocolExtension => Purpose::Other,
        }
    }
}

impl Client {
    /// Starts from the first message of a connection.
    ///
    /// # Errors
    ///
    /// [`ReplyError::Failed`] if the server refuses the connection with a response, and another
    /// error if the message is not a greeting that can be read.
    pub fn new(profile: Validator, greeting: impl AsRef<[u8]>) -> Result<Self, ReplyError> {
        let mut conversation = Conversation::default();
        let answer = Answer::read(&profile, greeting.as_ref(), Reading::Lenient, |document, _| {
            note_greeting(&mut conversation, document, &profile);
        });
        match answer {
            Answer::Other(message) => match *message {
                Message::Greeting(greeting) => {
                    let records = VecDeque::new();
                    Ok(Self { profile, greeting, conversation, records, ids: Ids::new() })
                }
                other => Err(ReplyError::Unrelated(Box::new(other))),
            },
            Answer::Response(reply) if reply.response.code().is_success() => {
                Err(ReplyError::Unrelated(Box::new(reply.response.into())))
            }
            Answer::Response(reply) => Err(ReplyError::Failed(Failure::of(reply, &profile))),
            Answer::Damaged { fault: Some(error), .. } | Answer::Unreadable(error) => {
                Err(ReplyError::Invalid(error))
            }
            Answer::Damaged { salvage, fault: None } => Err(ReplyError::Untyped(salvage)),
        }
    }

    /// What the server has offered, in its last greeting.
    pub fn greeting(&self) -> &Greeting {
        &self.greeting
    }

    /// The login with the services that [`Greeting::choose`] picks, in English if that is offered.
    /// For any other login, [`send`](Self::send) it.
    ///
    /// # Errors
    ///
    /// The session is logged in already, or the greeting lacks a `needed` service. If the profile
    /// allows [`SERVICE_NOT_OFFERED`](rules::SERVICE_NOT_OFFERED), that service is named all the same.
    pub fn login(
        &mut self,
        id: ClId,
        password: Password,
        needed: &[&str],
        wanted: &[&str],
    ) -> Result<(String, Pending<()>), LoginError> {
        let mut greeting = self.greeting.clone();
        if self.profile.allowed.contains(&&rules::SERVICE_NOT_OFFERED) {
            login::assume_offered(&mut greeting, needed, &self.profile);
        }
        let services = greeting.choose(needed, wanted)?;
        let language = login::preferred_language(&greeting);
        let login = epp::Login::for_greeting(&greeting, id, password, language, &services)?;
        self.send(Command::new(login)).map_err(LoginError::Invalid)
    }

    /// Whether the session is logged in, with this service.
    pub fn agreed(&self, namespace: &str) -> bool {
        self.conversation.has_agreed(namespace, &self.profile)
    }

    /// As [`Command::extend`] if the extension's service is agreed, or for a login if it is offered.
    /// Otherwise the command goes without the extension, and has the same type.
    ///
    /// If the command would mean something else without the extension, the extension stays, and
    /// [`send`](Self::send) fails with [`SERVICE_NOT_AGREED`](rules::SERVICE_NOT_AGREED). That holds
    /// for a restore, a launch and a sync, for a delete, for an update with no other change, and for
    /// a login whose password is in the extension.
    pub fn extend<B: CommandBody, E: Extends<B>>(
        &self,
        command: Command<B>,
        extension: E,
    ) -> Command<Extended<B, E::Data<B::Data>>> {
        let namespace = self.profile.standard_namespace(E::element().namespace.uri);
        let action = &command.as_ref().action;
        let is_usable = match action {
            Action::Login(_) => self.greeting.offers(namespace),
            _ => self.agreed(namespace),
        };
        if !is_usable && optional::can_do_without(action, namespace) {
            command.retyped()
        } else {
            command.extend(extension)
        }
    }

    /// The XML to send, and what to read its response with. Several commands may be open at once.
    /// The command gets a `clTRID` unless it has one.
    ///
    /// # Errors
    ///
    /// The command breaks the schemas or the rules, comes out of order, uses a service that is not
    /// agreed, or has the `clTRID` of an open command. The session is then as it was.
    pub fn send<B: CommandBody<Data: 'static>>(
        &mut self,
        command: Command<B>,
    ) -> Result<(String, Pending<B::Data>), Error> {
        let mut command = command.into_inner();
        let cl_trid = command.cl_trid.get_or_insert_with(|| self.ids.next()).clone();
        let xml = self.open(Outgoing::Command(&command.action), &command, &cl_trid)?;
        Ok((xml, Pending::new(cl_trid, B::schemas())))
    }

    /// As [`send`](Self::send), for a protocol extension: an `<extension>` in place of a command
    /// (RFC 5730 2.7.1). `D` is the type of the response's data, or `()`.
    ///
    /// The envelope has no place for a transaction ID. If `element` has a `clTRID` inside, the
    /// response is paired by that. Otherwise it is paired by its order, and the [`Pending`] has an
    /// ID that is not sent. If the server answers with an `<extension>` too, that has no result
    /// code: it ends the wait, and is in [`ReplyError::Untyped`].
    ///
    /// # Errors
    ///
    /// As for `send`.
    pub fn send_extension<D: ReplyData + 'static>(
        &mut self,
        element: impl IntoElement,
    ) -> Result<(String, Pending<D>), Error> {
        let element = element.into_raw();
        let cl_trid = inner_cl_trid(&element).unwrap_or_else(|| self.ids.next());
        let elements: List<epp::Extension, 1> = epp::Extension::from_element(element).into();
        let xml = self.open(Outgoing::ProtocolExtension, &elements, &cl_trid)?;
        Ok((xml, Pending::new(cl_trid, &[])))
    }

    /// Writes and checks what is to be sent, and notes that it awaits a response.
    fn open(
        &mut self,
        outgoing: Outgoing<'_>,
        part: &impl Field,
        cl_trid: &TrId,
    ) -> Result<String, Error> {
        let name = outgoing.element_name();
        let purpose = outgoing.purpose();
        let is_in_use = self.conversation.find(Some(cl_trid.as_str())).is_some();
        let profile = &self.profile;
        let mut sent = Sent::default();
        let mut is_confidential = true;
        let xml = profile.write_part_and(name, part, &mut |document, problems| {
            let Some(root) = document.root() else { return };
            // A protocol extension stands in the root as a verb and its extensions do in a command.
            let command = root.child("command").unwrap_or(root);
            let findings = &mut Findings::new(document, profile.policy(), problems).denying();
            self.conversation.check_command(command, profile, findings);
            sent = Sent::of(command, profile);
            is_confidential = echo::may_have_secrets(document, profile);
            if is_in_use {
                let summary = "a command with this clTRID has no response yet";
                problems.push(Problem::new(&rules::COMMAND_ORDER, summary).denied().at(command));
            }
        })?;
        sent.cl_trid.get_or_insert_with(|| cl_trid.clone());
        self.conversation.open(sent);
        let confidential = is_confidential.then(|| xml.clone());
        self.records.push_back(Record { cl_trid: cl_trid.clone(), purpose, confidential });
        Ok(xml)
    }

    /// The XML of a hello, which keeps an idle connection open. Give its answer to
    /// [`receive_greeting`](Self::receive_greeting). Commands may be open meanwhile.
    ///
    /// # Errors
    ///
    /// The session has ended.
    pub fn hello(&mut self) -> Result<String, Error> {
        let profile = &self.profile;
        let hello = AnyContent::default();
        let xml = profile.write_part_and("hello", &hello, &mut |document, problems| {
            if let Some(root) = document.root().filter(|_| self.has_ended()) {
                let findings = &mut Findings::new(document, profile.policy(), problems).denying();
                self.conversation.check_command(root, profile, findings);
            }
        })?;
        self.conversation.open(Sent::hello());
        Ok(xml)
    }

    /// Gives up waiting for a command's response, as after a time-out.
    ///
    /// The command stays [in doubt](Self::in_doubt). If its response comes while you await another,
    /// that is [`ReplyError::Late`], which says what became of it. If you give that response with
    /// this `pending`, it is read as usual.
    pub fn abandon<D>(&mut self, pending: &Pending<D>) {
        if let Some(position) = self.conversation.find(Some(pending.cl_trid.as_str())) {
            self.conversation.abandon(position);
        }
    }

    /// The commands that have no response, abandoned ones too. If the connection is lost, each may
    /// or may not have been carried out.
    pub fn in_doubt(&self) -> impl Iterator<Item = &TrId> {
        self.records.iter().map(|record| &record.cl_trid)
    }

    /// Whether the server has ended the session, and closes the connection.
    pub fn has_ended(&self) -> bool {
        self.conversation.has_ended()
    }
}

/// Takes what is offered from a message, if it is a greeting.
pub(super) fn note_greeting(
    conversation: &mut Conversation,
    document: &Document<'_>,
    profile: &Validator,
) {
    if let Some(greeting) = document.root().and_then(|root| root.child("greeting")) {
        conversation.greet(greeting, profile);
    }
}

/// The transaction ID in a protocol extension: its last `clTRID`, at any depth.
pub(super) fn inner_cl_trid(element: &RawElement) -> Option<TrId> {
    if element.name() == "clTRID" {
        return element.text().split_whitespace().collect::<Vec<_>>().join(" ").parse().ok();
    }
    element.children().filter_map(inner_cl_trid).last()
}
