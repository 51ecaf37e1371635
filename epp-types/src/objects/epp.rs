//! Polls, queues and texts.

use crate::epp::*;
use crate::xsd::{DateTime, MixedText, NormalizedString};
use crate::{ValueError, eppcom};
use epp_runtime::{bind::Slot, values::known};

super::from_value!(Msg, NormalizedString);
super::from_value!(eppcom::Reason, eppcom::ReasonText);

/// The element that a verb holds.
pub(crate) struct Object<'a> {
    pub verb: &'static str,
    pub namespace: &'a str,
    pub name: &'a str,
}

impl<'a> Object<'a> {
    fn new(verb: &'static str, element: &'a impl Slot) -> Self {
        let (namespace, name) = element.name();
        Self { verb, namespace, name }
    }
}

impl Action {
    /// The namespace of its object; `None` for a login, a logout and a poll.
    pub fn namespace(&self) -> Option<&str> {
        self.object().map(|object| object.namespace)
    }

    pub(crate) fn object(&self) -> Option<Object<'_>> {
        Some(match self {
            Self::Check(object) => Object::new("check", object),
            Self::Create(object) => Object::new("create", object),
            Self::Delete(object) => Object::new("delete", object),
            Self::Info(object) => Object::new("info", object),
            Self::Renew(object) => Object::new("renew", object),
            Self::Transfer(transfer) => Object::new("transfer", &transfer.object),
            Self::Update(object) => Object::new("update", object),
            _ => return None,
        })
    }
}

impl Extension {
    /// The namespace of the element.
    pub fn namespace(&self) -> &str {
        let (namespace, _name) = self.name();
        namespace
    }
}

impl ResData {
    /// The namespace of the element.
    pub fn namespace(&self) -> &str {
        let (namespace, _name) = self.name();
        namespace
    }
}

impl Poll {
    /// Asks for the oldest message.
    pub fn request() -> Self {
        Self::new(PollOp::Request)
    }

    /// Takes the message with this ID off the queue.
    pub fn ack(id: &eppcom::MinToken) -> Self {
        Self::new(PollOp::Ack).with_msg_id(known(id.as_str()))
    }
}

impl MsgQ {
    /// The queue as it delivers a message, for a response with code 1301.
    ///
    /// # Errors
    ///
    /// If the text has a character that XML cannot carry.
    pub fn delivering(
        count: u64,
        id: eppcom::MinToken,
        date: DateTime,
        text: &str,
    ) -> Result<Self, ValueError> {
        Ok(Self::new(count, id)
            .with_q_date(date)
            .with_msg(QueueMsg::new().with_text(MixedText::new(text)?)))
    }
}
