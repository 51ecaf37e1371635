//! Polls, queues and texts.

use crate::epp::*;
use crate::xsd::{DateTime, MixedText, NormalizedString};
use crate::{ValueError, eppcom};
use epp_runtime::values::known;

super::from_value!(Msg, NormalizedString);
super::from_value!(eppcom::Reason, eppcom::ReasonText);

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
