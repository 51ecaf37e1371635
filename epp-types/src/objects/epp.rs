//! Polls, queues and texts.

use crate::epp::*;
use crate::xsd::{DateTime, MixedText, NormalizedString};
use crate::{ValueError, eppcom};
use epp_runtime::{bind::Slot, values::known};

super::from_value!(Msg, NormalizedString);
super::from_value!(eppcom::Reason, eppcom::ReasonText);

impl Action {
    /// The namespace of its object; `None` for a login, a logout and a poll.
    pub fn namespace(&self) -> Option<&str> {
        let (_verb, (namespace, _name)) = self.object()?;
        Some(namespace)
    }

    /// The verb, and the namespace and the name of its object.
    pub(crate) fn object(&self) -> Option<(&'static str, (&str, &str))> {
        Some(match self {
            Self::Check(object) => ("check", object.name()),
            Self::Create(object) => ("create", object.name()),
            Self::Delete(object) => ("delete", object.name()),
            Self::Info(object) => ("info", object.name()),
            Self::Renew(object) => ("renew", object.name()),
            Self::Transfer(transfer) => ("transfer", transfer.object.name()),
            Self::Update(object) => ("update", object.name()),
            _ => return None,
        })
    }
}

impl Extension {
    /// The namespace of the element.
    pub fn namespace(&self) -> &str {
        self.name().0
    }
}

impl ResData {
    /// The namespace of the element.
    pub fn namespace(&self) -> &str {
        self.name().0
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
