//! A server's side of a session.

use crate::conversation::{Conversation, Sent};
use crate::epp::{self, Action, TrIds};
use crate::message::ids::Ids;
use crate::objects::refusal::cause;
use crate::rules::{self, Findings};
use crate::xsd::{DateTime, RawElement};
use crate::{Error, Greeting, Message, Response, ResultCode, Validator, eppcom::ClId};
use epp_runtime::bind::{Partial, Slot};

/// A server's side of one connection, without its I/O. It lets through only the commands that are
/// fit to carry out, sets the transaction IDs, and keeps responses to the agreed services.
///
/// `docs/servers.md` builds one step by step.
#[derive(Debug)]
pub struct Server {
    profile: Validator,
    greeting: Greeting,
    conversation: Conversation,
    ids: Ids,
    /// Those of the message that is being answered.
    tr_ids: TrIds,
    /// Who has sent the last login.
    client: Option<ClId>,
}

/// What a message from the client calls for.
#[derive(Debug, Clone, PartialEq, Eq)]

pub enum Request {
    /// Carry it out, and [`send`](Server::send) the response. For a login, check its password.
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
        let refused =
            [&rules::EXTENSION_MISMATCH, &rules::REPEATED_EXTENSION, &rules::UNKNOWN_NAMESPACE];
        let profile = refused.into_iter().fold(profile, |profile, rule| {
            if profile.allowed.contains(&rule) { profile } else { profile.deny(rule) }
        });
        let (conversation, mut ids) = (Conversation::default(), Ids::new());
        Self { profile, greeting, conversation, tr_ids: TrIds::new(ids.next()), ids, client: None }
    }

    /// The greeting to send, first of all and for each hello.
    pub fn greet(&mut self, now: DateTime) -> Result<String, Error> {
        self.greeting.sv_date = now;
        self.profile.write_part_and("greeting", &self.greeting, &mut |document, _| {
            if let Some(greeting) = document.root().and_then(|root| root.child("greeting")) {
                self.conversation.greet(greeting, &self.profile);
            }
        })
    }

    /// Reads a message from the client. Answer it before you read the next.
    pub fn receive(&mut self, input: impl AsRef<[u8]>) -> Request {
        let (input, profile, mut sent) = (input.as_ref(), &self.profile, Sent::default());
        // A command that was left without a response has changed nothing.
        self.conversation.close(0, ResultCode::CommandFailed);
        self.tr_ids = TrIds::new(self.ids.next());
        let loaded = profile.load(input, false, |document, problems| {
            if let Some(command) = document.root().and_then(|root| root.child("command")) {
                let findings = &mut Findings::new(document, profile.policy(), problems).denying();
                self.conversation.check_command(command, profile, findings);
                sent = Sent::of(command, profile);
            }
        });
        let command = match loaded.and_then(Partial::whole) {
            Ok(Message::Command(command)) => command,
            Ok(Message::Hello(_)) => return Request::Hello,
            Ok(Message::Extension(_)) => {
                return Request::Answer(ResultCode::UnimplementedExtension.into());
            }
            Ok(_) => return Request::Answer(ResultCode::UnknownCommand.into()),
            Err(error) => {
                let response = Response::rejection(&error, input, self.tr_ids.sv_trid.clone());
                self.tr_ids.clone_from(&response.tr_ids);
                return Request::Answer(response);
            }
        };
        self.tr_ids.cl_trid.clone_from(&command.cl_trid);
        self.conversation.open(sent);
        match &command.action {
            Action::Login(login) => self.client = Some(login.cl_id.clone()),
            Action::Logout(_) if command.extensions.is_empty() => {
                return Request::Answer(ResultCode::EndingSession.into());
            }
            _ => {}
        }
        Request::Command(command)
    }

    /// The XML of the response to the last message. It gets the transaction IDs, unless it has an
    /// `svTRID` of yours. Data of a service that is not agreed moves into an `extValue` (RFC 9038).
    ///
    /// After an error, the message is still unanswered: send another response, such as code 2400.
    pub fn send(&mut self, mut response: Response) -> Result<String, Error> {
        response.tr_ids.cl_trid.clone_from(&self.tr_ids.cl_trid);
        if response.tr_ids.sv_trid.as_str().is_empty() {
            response.tr_ids.sv_trid.clone_from(&self.tr_ids.sv_trid);
        }
        let mut moved = self.take_unhandled(&mut response.data);
        moved.extend(self.take_unhandled(&mut response.extensions));
        for element in moved {
            let reason = format!(
                "{} not in login services",
                self.profile.written_namespace(element.namespace())
            );
            response.results[0].causes.extend(cause(Some(element), &reason));
        }
        let xml = response.to_xml_with(&self.profile)?;
        if self.conversation.open_commands().is_empty() {
            self.conversation.open(Sent::default());
        }
        self.conversation.close(0, response.code());
        Ok(xml)
    }

    fn take_unhandled(&self, payloads: &mut Vec<impl Slot>) -> Vec<RawElement> {
        let login = || self.conversation.open_commands().front()?.services.as_deref();
        let agreed = self.conversation.agreed().or_else(login);
        let is_handled = |namespace: &str| {
            self.profile.allowed.contains(&&rules::SERVICE_NOT_AGREED)
                || agreed
                    .is_some_and(|agreed| agreed.has(self.profile.standard_namespace(namespace)))
        };
        payloads
            .extract_if(.., |payload| !is_handled(payload.name().0))
            .map(|payload| payload.to_raw())
            .collect()
    }

    /// The transaction IDs that the response to the last message gets, as a pending action's notice needs them.
    pub fn tr_ids(&self) -> &TrIds {
        &self.tr_ids
    }

    /// Who is logged in.
    pub fn client(&self) -> Option<&ClId> {
        self.conversation.agreed().and(self.client.as_ref())
    }

    /// Whether the session is logged in, with this service.
    pub fn agreed(&self, namespace: &str) -> bool {
        self.conversation.has_agreed(namespace, &self.profile)
    }

    /// Whether the last response has ended the session. Close the connection then.
    pub fn has_ended(&self) -> bool {
        self.conversation.has_ended()
    }
}
