//! A client's side of a session.

use super::reply::{Reply, ReplyData, ReplyError, tells_outcome};
use crate::conversation::{Conversation, Sent};
use crate::epp::{Login, Password, TrId};
use crate::message::ids::Ids;
use crate::rules::{self, Findings};
use crate::{
    Command, CommandBody, Error, Extended, Extends, Failure, Greeting, LoginError, Message, Schema,
    Validator, eppcom::ClId,
};
use epp_runtime::bind::Partial;
use epp_runtime::report::Problem;
use std::fmt;

/// A client's side of one connection, without its I/O. It sets the transaction IDs, refuses what
/// the session does not allow, and pairs each response with its command.
///
/// `docs/clients.md` builds one step by step.
#[derive(Debug)]
pub struct Client {
    profile: Validator,
    greeting: Greeting,
    conversation: Conversation,
    ids: Ids,
}

type Take<D> = dyn Fn(&mut Reply<()>, &Validator) -> Result<Option<D>, Error> + Send + Sync;

/// A command that has been sent, and whose response has the data `D`.
#[must_use = "give it to `Client::receive` with the response"]
pub struct Pending<D> {
    cl_trid: TrId,
    schemas: &'static [&'static Schema],
    take: Box<Take<D>>,
}

impl<D: 'static> Pending<D> {
    /// The ID that the command was sent with.
    pub fn cl_trid(&self) -> &TrId {
        &self.cl_trid
    }

    /// Turns the data into another type, so that commands of several types go into one queue.
    pub fn map<T>(self, convert: impl Fn(D) -> T + Send + Sync + 'static) -> Pending<T> {
        let Self { cl_trid, schemas, take } = self;
        Pending {
            cl_trid,
            schemas,
            take: Box::new(move |reply, profile| Ok(take(reply, profile)?.map(&convert))),
        }
    }
}

impl<D> fmt::Debug for Pending<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pending").field(&self.cl_trid).finish()
    }
}

impl Client {
    /// Starts from the first message of a connection. That is a greeting, unless the server
    /// refuses the connection with a response.
    pub fn new(profile: Validator, greeting: impl AsRef<[u8]>) -> Result<Self, ReplyError> {
        let mut conversation = Conversation::default();
        let loaded = profile.load(greeting.as_ref(), true, |document, _| {
            if let Some(greeting) = document.root().and_then(|root| root.child("greeting")) {
                conversation.greet(greeting, &profile);
            }
        });
        match loaded.and_then(Partial::typed).map_err(ReplyError::Invalid)? {
            (Message::Greeting(greeting), _) => {
                Ok(Self { profile, greeting, conversation, ids: Ids::new() })
            }
            (Message::Response(response), deviations) if !response.code().is_success() => {
                Err(ReplyError::Failed(Failure::new(response, deviations, &profile)))
            }
            (other, _) => Err(ReplyError::Unrelated(Box::new(other))),
        }
    }

    /// What the server has offered.
    pub fn greeting(&self) -> &Greeting {
        &self.greeting
    }

    /// The login with the services that [`Greeting::choose`] picks, in English if that is offered.
    /// For any other login, [`send`](Self::send) it.
    pub fn login(
        &mut self,
        id: ClId,
        password: Password,
        needed: &[&str],
        wanted: &[&str],
    ) -> Result<(String, Pending<()>), LoginError> {
        let (services, langs) =
            (self.greeting.choose(needed, wanted)?, &self.greeting.svc_menu.langs);
        let lang =
            langs.iter().find(|lang| lang.as_str().eq_ignore_ascii_case("en")).unwrap_or(&langs[0]);
        let login = Login::for_greeting(&self.greeting, id, password, lang.as_str(), &services)?;
        self.send(Command::new(login)).map_err(LoginError::Invalid)
    }

    /// Whether the session is logged in, with this service.
    pub fn agreed(&self, namespace: &str) -> bool {
        self.conversation.has_agreed(namespace, &self.profile)
    }

    /// As [`Command::extend`] if the extension's service is agreed. If it is not, the command stays
    /// as it is, and has the same type.
    pub fn extend<B: CommandBody, E: Extends<B>>(
        &self,
        command: Command<B>,
        extension: E,
    ) -> Command<Extended<B, E::Data<B::Data>>> {
        if self.agreed(E::element().namespace.uri) {
            command.extend(extension)
        } else {
            command.retyped()
        }
    }

    /// The XML to send, and what to read its response with. Several commands may be open at once.
    ///
    /// The command gets a `clTRID` unless it has one. It is an error if it breaks the schemas or
    /// the rules, comes out of order, or uses a service that is not agreed.
    pub fn send<B: CommandBody<Data: 'static>>(
        &mut self,
        command: Command<B>,
    ) -> Result<(String, Pending<B::Data>), Error> {
        let mut command = command.into_inner();
        let is_in_use = command
            .cl_trid
            .as_ref()
            .is_some_and(|id| self.conversation.find(Some(id.as_str())).is_some());
        let cl_trid = command.cl_trid.get_or_insert_with(|| self.ids.next()).clone();
        let (profile, mut sent) = (&self.profile, Sent::default());
        let xml = profile.write_part_and("command", &command, &mut |document, problems| {
            let Some(command) = document.root().and_then(|root| root.child("command")) else {
                return;
            };
            let findings = &mut Findings::new(document, profile.policy(), problems).denying();
            self.conversation.check_command(command, profile, findings);
            sent = Sent::of(command, profile);
            if is_in_use {
                let problem = Problem::new(
                    &rules::COMMAND_ORDER,
                    "a command with this clTRID has no response yet",
                );
                problems.push(problem.denied().at(command));
            }
        })?;
        self.conversation.open(sent);
        Ok((xml, Pending { cl_trid, schemas: B::schemas(), take: Box::new(B::Data::take) }))
    }

    /// Reads the response to a command. It is `Ok` just if the command was carried out.
    ///
    /// What is wrong with a success is in its `deviations`. Its data is `None` if that is missing,
    /// unreadable or about another object; [`Reply::into_data`] makes that an error.
    ///
    /// After [`ReplyError::Unrelated`], the command is still open, and so is the one that the
    /// response may belong to: give the same bytes with that one.
    pub fn receive<D>(
        &mut self,
        pending: &Pending<D>,
        input: impl AsRef<[u8]>,
    ) -> Result<Reply<Option<D>>, ReplyError> {
        let (input, extended) = (input.as_ref(), self.profile.knowing(pending.schemas));
        let (profile, conversation) = (&*extended, &mut self.conversation);
        let (own, mut is_foreign) = (conversation.find(Some(pending.cl_trid.as_str())), false);
        let loaded = profile.load(input, true, |document, problems| {
            let findings = &mut Findings::new(document, profile.policy(), problems);
            if profile.checks_prose {
                rules::check(findings);
            }
            if let Some((own, response)) =
                own.zip(document.root().and_then(|root| root.child("response")))
            {
                is_foreign = conversation.check_response(
                    &conversation.open_commands()[own],
                    response,
                    profile,
                    findings,
                );
            }
        });
        let (response, deviations, is_whole) = match loaded.and_then(Partial::typed) {
            Ok((Message::Response(response), deviations)) if tells_outcome(response.code()) => {
                (response, deviations, true)
            }
            Ok((other @ Message::Greeting(_), _)) => {
                return Err(ReplyError::Unrelated(Box::new(other)));
            }
            _ => {
                let outline =
                    profile.read_lenient(input).map_err(ReplyError::Invalid).and_then(|answer| {
                        match answer.outline().filter(|own| tells_outcome(own.code())) {
                            Some(response) => Ok((response, answer.deviations, false)),
                            None => Err(ReplyError::Untyped(Box::new(answer))),
                        }
                    });
                outline.inspect_err(|_| conversation.lose_step())?
            }
        };
        let echoed = response.tr_ids.cl_trid.as_ref().map(TrId::as_str);
        let is_its_own = |own: &usize| {
            conversation.find(echoed) == Some(*own) && (echoed.is_some() || !is_foreign)
        };
        let Some(own) = own.filter(is_its_own) else {
            if conversation.find(echoed).is_none() || is_foreign && echoed.is_none() {
                conversation.lose_step();
            }
            return Err(ReplyError::Unrelated(Box::new(response.into())));
        };
        conversation.close(own, response.code());
        if !response.code().is_success() {
            return Err(ReplyError::Failed(Failure::new(response, deviations, profile)));
        }
        let mut reply = Reply::lenient(response, deviations);
        let had_data = !reply.response.data.is_empty();
        let data =
            if is_whole && !is_foreign { (pending.take)(&mut reply, profile) } else { Ok(None) };
        if let Err(error) = &data {
            reply.add_deviations(error);
            // What was taken out before the error goes back, so that it can be read by other means.
            if had_data
                && let Ok(Ok(Message::Response(whole))) =
                    profile.read_lenient(input).map(|own| own.value)
            {
                reply.response = whole;
            }
        }
        Ok(reply.with(data.unwrap_or_default()))
    }

    /// The commands that have no response. If the connection is lost, each may or may not have been carried out.
    pub fn in_doubt(&self) -> impl Iterator<Item = &TrId> {
        self.conversation.open_commands().iter().filter_map(|sent| sent.cl_trid.as_ref())
    }

    /// Whether the server has ended the session, and closes the connection.
    pub fn has_ended(&self) -> bool {
        self.conversation.has_ended()
    }
}
