//! Commands that know their verb and their response.

use super::exchange;
use crate::epp::{self, Action, TrId, TransferOp};
use crate::message::element;
use crate::{
    Error, Extended, Extends, IntoElement, Message, Notice, Reply, ReplyData, ReplyError, Schema,
    Validator, ValueError, Writer, Xml, rules,
};
use epp_runtime::bind::Slot;
use epp_runtime::report::Problem;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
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

    /// Whether `into_action` could have given this.
    #[doc(hidden)]
    fn is_body_of(_: &Action) -> bool {
        true
    }
}

fn has_object<T: Xml>(action: &Action) -> bool {
    action.object().is_some_and(|object| {
        object.verb == T::element().slot && element::is_name_of::<T>(object.namespace, object.name)
    })
}

impl<T: ObjectCommand<Verb: Into<Action>>> CommandBody for T {
    type Data = T::Data;

    fn into_action(self) -> Action {
        T::Verb::from_element(self).into()
    }

    fn schemas() -> &'static [&'static Schema] {
        <T as epp_runtime::bind::Global>::schemas()
    }

    fn is_body_of(action: &Action) -> bool {
        has_object::<T>(action)
    }
}

/// Lets the objects of a verb go into a [`Command`]: the built-in envelope's, or a dialect's.
#[doc(hidden)]
#[macro_export]
macro_rules! __verb {
    ($slot:ident, "check") => { $crate::__verb!($slot => Check); };
    ($slot:ident, "create") => { $crate::__verb!($slot => Create); };
    ($slot:ident, "delete") => { $crate::__verb!($slot => Delete); };
    ($slot:ident, "info") => { $crate::__verb!($slot => Info); };
    ($slot:ident, "renew") => { $crate::__verb!($slot => Renew); };
    ($slot:ident, "update") => { $crate::__verb!($slot => Update); };
    ($slot:ident, "transfer") => { impl $crate::__private::TransferSlot for $slot {} };
    ($slot:ident, $other:literal) => {};
    ($slot:ident => $verb:ident) => {
        impl ::core::convert::From<$slot> for $crate::epp::Action {
            fn from(object: $slot) -> Self {
                Self::$verb($crate::__private::Slot::from_element(object))
            }
        }
    };
}

/// The objects of a transfer.
pub trait TransferSlot {}

/// An object's transfer element, with the operation to do on it.
///
/// `domain::Transfer` and `contact::Transfer` make one by `request`, `query`, `approve`, `reject`
/// and `cancel`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transferring<T> {
    op: TransferOp,
    object: T,
}

impl<T: ObjectCommand<Verb: TransferSlot>> Transferring<T> {
    /// `op` on `object`.
    pub fn new(op: TransferOp, object: T) -> Self {
        Self { op, object }
    }
}

impl<T: ObjectCommand<Verb: TransferSlot>> CommandBody for Transferring<T> {
    type Data = T::Data;

    fn into_action(self) -> Action {
        Action::Transfer(epp::Transfer::new(self.op, Slot::from_element(self.object)))
    }

    fn schemas() -> &'static [&'static Schema] {
        <T as epp_runtime::bind::Global>::schemas()
    }

    fn is_body_of(action: &Action) -> bool {
        has_object::<T>(action)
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

    fn is_body_of(action: &Action) -> bool {
        matches!(action, Action::Logout(_))
    }
}

impl CommandBody for epp::Login {
    type Data = ();

    fn into_action(self) -> Action {
        Action::Login(self)
    }

    fn is_body_of(action: &Action) -> bool {
        matches!(action, Action::Login(_))
    }
}

impl CommandBody for epp::Poll {
    /// The oldest message; `None` for an empty queue, and for an acknowledgement.
    type Data = Option<Notice>;

    fn into_action(self) -> Action {
        Action::Poll(self)
    }

    fn is_body_of(action: &Action) -> bool {
        matches!(action, Action::Poll(_))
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

    /// Adds an extension that is paired with this command. If the extension has a response, the
    /// reply's data becomes a pair: the command's own data, and an `Option` of that response.
    pub fn extend<E: Extends<B>>(self, extension: E) -> Command<Extended<B, E::Data<B::Data>>> {
        self.with_extension(extension).retyped()
    }

    pub(crate) fn retyped<T>(self) -> Command<T> {
        Command { inner: self.inner, body: PhantomData }
    }

    pub(crate) fn into_inner(self) -> epp::Command {
        self.inner
    }

    /// Adds any extension.
    pub fn with_extension(mut self, element: impl IntoElement) -> Self {
        self.inner.extensions.push(Slot::from_element(element));
        self
    }

    /// The XML to send, checked against the schemas and the prose rules.
    ///
    /// # Errors
    ///
    /// The command breaks a schema or a rule. The error's report has each fault.
    pub fn to_xml(&self) -> Result<String, Error> {
        self.to_xml_with(&Validator::new())
    }

    /// The XML to send to a registry of this profile, checked against the profile's schemas and rules.
    ///
    /// # Errors
    ///
    /// The command breaks a schema or a rule of the profile.
    pub fn to_xml_with(&self, profile: &Validator) -> Result<String, Error> {
        profile.write_part("command", &self.inner)
    }

    /// The XML, unchecked, with `REDACTED` for each secret: for a log.
    #[deprecated(note = "use `Writer::write_redacted` on `to_message()`")]
    pub fn to_redacted_xml(&self) -> String {
        Writer::new().write_redacted(&self.to_message())
    }

    /// The XML, unchecked: to echo a value that lenient reading gave, such as an odd message ID.
    #[deprecated(note = "use `Writer::write_as_received` on `to_message()`")]
    pub fn to_xml_as_received(&self) -> String {
        Writer::new().write_as_received(&self.to_message())
    }

    /// The command as a message, for a [`Writer`] or for serde.
    pub fn to_message(&self) -> Message {
        self.inner.clone().into()
    }

    /// Reads the response, checked against the schemas. A success may be only
    /// [pending](Reply::is_pending).
    ///
    /// # Errors
    ///
    /// [`ReplyError::Failed`] for a code of 2000 or more. Another error if the answer is invalid,
    /// lacks its data or is another command's: [`ReplyError::execution`] says what became of the command.
    pub fn read_response(&self, input: impl AsRef<[u8]>) -> Result<Reply<B::Data>, ReplyError> {
        self.read_response_with(&Validator::new().without_rules(), input)
    }

    /// As [`read_response`](Self::read_response), under a registry's profile, or with your own
    /// limits, schemas and rules.
    ///
    /// Unlike `read_response`, it applies the prose rules, unless the profile has lenient replies. So a
    /// success whose date has another zone is [`ReplyError::Invalid`]. A [`Client`](crate::Client)
    /// takes that for the success that it is.
    ///
    /// # Errors
    ///
    /// As for `read_response`. With lenient replies, what cannot be typed is [`ReplyError::Untyped`].
    pub fn read_response_with(
        &self,
        validator: &Validator,
        input: impl AsRef<[u8]>,
    ) -> Result<Reply<B::Data>, ReplyError> {
        exchange::read_reply(&validator.knowing(B::schemas()), &self.inner, input.as_ref())
    }
}

impl<B: CommandBody> TryFrom<epp::Command> for Command<B> {
    type Error = ValueError;

    /// Fails unless the command has a body of this type.
    fn try_from(inner: epp::Command) -> Result<Self, ValueError> {
        if B::is_body_of(&inner.action) {
            return Ok(Self { inner, body: PhantomData });
        }
        let summary = format!("its body is not a `{}`", std::any::type_name::<B>());
        Err(ValueError::new("Command", Problem::new(&rules::VERB_MISMATCH, summary)))
    }
}

/// The form of its [`Message`].
impl<B> Serialize for Command<B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Message::from(self.clone()).serialize(serializer)
    }
}

impl<'de, B: CommandBody> Deserialize<'de> for Command<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Message::deserialize(deserializer)? {
            Message::Command(command) => command.try_into().map_err(de::Error::custom),
            _ => Err(de::Error::custom("the message is not a command")),
        }
    }
}

impl<B> PartialEq for Command<B> {
    fn eq(&self, other: &Self) -> bool {
        self.inner == other.inner
    }
}

impl<B> Eq for Command<B> {}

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
