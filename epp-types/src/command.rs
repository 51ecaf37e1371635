//! Commands that know their verb and their response.

use crate::epp::{self, Action, TrId, TransferOp};
use crate::reply::{self, Notice, Reply, ReplyData, ReplyError};
use crate::{Error, IntoElement, Message, Schema, Validator, Writer, Xml};
use epp_runtime::bind::Slot;
use std::{fmt, marker::PhantomData};

/// An object's element for one verb. The generator implements it for the `commands` of a binding file.
pub trait ObjectCommand: Xml {
    /// The enum of that verb's objects, such as [`epp::Create`].
    type Verb: Slot;
    /// The data in a successful response; `()` for none.
    type Data: ReplyData;
}

/// What a [`Command`] can be made of: an object's command, a [`Transferring`], an [`epp::Login`],
/// a [`Logout`] or an [`epp::Poll`].
pub trait CommandBody {
    /// The data in a successful response.
    type Data: ReplyData;

    /// Puts it in its verb.
    fn into_action(self) -> Action;

    #[doc(hidden)]
    fn schemas() -> &'static [&'static Schema] {
        &[]
    }
}

impl<T: ObjectCommand<Verb: Into<Action>>> CommandBody for T {
    type Data = T::Data;

    fn into_action(self) -> Action {
        T::Verb::from_element(self).into()
    }

    fn schemas() -> &'static [&'static Schema] {
        <T as epp_runtime::bind::Global>::schemas()
    }
}

macro_rules! verbs {
    ($($verb:ident),*) => {$(
        impl From<epp::$verb> for Action {
            fn from(object: epp::$verb) -> Self {
                Self::$verb(object)
            }
        }
    )*};
}

verbs!(Check, Create, Delete, Info, Renew, Update);

/// An object's transfer element, with the operation to do on it.
///
/// `domain::Transfer` and `contact::Transfer` have a method for each of the five.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transferring<T> {
    op: TransferOp,
    object: T,
}

impl<T: ObjectCommand<Verb = epp::TransferObject>> Transferring<T> {
    /// `op` on `object`.
    pub fn new(op: TransferOp, object: T) -> Self {
        Self { op, object }
    }
}

impl<T: ObjectCommand<Verb = epp::TransferObject>> CommandBody for Transferring<T> {
    type Data = T::Data;

    fn into_action(self) -> Action {
        Action::Transfer(epp::Transfer::new(self.op, Slot::from_element(self.object)))
    }

    fn schemas() -> &'static [&'static Schema] {
        <T as epp_runtime::bind::Global>::schemas()
    }
}

/// The body of a logout command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Logout;

impl CommandBody for Logout {
    type Data = ();

    fn into_action(self) -> Action {
        Action::logout()
    }
}

impl CommandBody for epp::Login {
    type Data = ();

    fn into_action(self) -> Action {
        Action::Login(self)
    }
}

impl CommandBody for epp::Poll {
    /// The oldest message; `None` for an empty queue, and for an acknowledgement.
    type Data = Option<Notice>;

    fn into_action(self) -> Action {
        Action::Poll(self)
    }
}

/// A command to send. Its body gives it its verb, and the type of its response's data.
///
/// ```
/// use epp_types::{Command, domain};
///
/// let command = Command::new(domain::Check::new(["example.com".parse()?]));
/// let request = command.to_xml()?;
/// # let answer = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response><result code="1000"><msg>OK</msg></result>
/// # <resData><chkData xmlns="urn:ietf:params:xml:ns:domain-1.0"><cd><name avail="1">example.com</name></cd></chkData></resData>
/// # <trID><svTRID>SV-1</svTRID></trID></response></epp>"#;
/// // Send `request`, and receive `answer`.
/// let reply = command.read_response(answer)?;
/// assert!(reply.data.cds[0].is_available());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Command<B> {
    inner: epp::Command,
    body: PhantomData<fn() -> B>,
}

impl<B: CommandBody> Command<B> {
    /// The command for `body`, with no extensions and no transaction ID.
    pub fn new(body: B) -> Self {
        Self { inner: epp::Command::new(body.into_action()), body: PhantomData }
    }

    /// Sets the client's transaction ID.
    pub fn with_cl_trid(mut self, id: TrId) -> Self {
        self.inner.cl_trid = Some(id);
        self
    }

    /// Adds an extension.
    pub fn with_extension(mut self, element: impl IntoElement) -> Self {
        self.inner.extensions.push(Slot::from_element(element));
        self
    }

    /// The XML to send, checked against the schemas and the prose rules.
    pub fn to_xml(&self) -> Result<String, Error> {
        Writer::new().write_part("command", &self.inner)
    }

    /// The XML, unchecked: to echo a value that lenient reading gave, such as an odd message ID.
    pub fn to_xml_as_received(&self) -> String {
        Writer::new().write_as_received(&self.to_message())
    }

    /// The command as a message, for a [`Writer`] or for serde.
    pub fn to_message(&self) -> Message {
        self.inner.clone().into()
    }

    /// Reads the response, checked against the schemas. A code of 2000 or more is an error.
    pub fn read_response(&self, input: impl AsRef<[u8]>) -> Result<Reply<B::Data>, ReplyError> {
        self.read_response_with(&Validator::new().without_rules(), input)
    }

    /// As [`read_response`](Self::read_response), with your own limits, schemas and rules.
    pub fn read_response_with(
        &self,
        validator: &Validator,
        input: impl AsRef<[u8]>,
    ) -> Result<Reply<B::Data>, ReplyError> {
        let message = validator
            .clone()
            .with_schemas(B::schemas())
            .read(input)
            .map_err(ReplyError::Invalid)?;
        reply::pair(self.inner.cl_trid.as_ref(), message)
    }
}

impl<B> From<Command<B>> for Message {
    fn from(command: Command<B>) -> Self {
        command.inner.into()
    }
}

impl<B> AsRef<epp::Command> for Command<B> {
    fn as_ref(&self) -> &epp::Command {
        &self.inner
    }
}

impl<B> Clone for Command<B> {
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone(), body: PhantomData }
    }
}

impl<B> fmt::Debug for Command<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
