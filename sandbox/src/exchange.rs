//! What the registry does in answer to one message.

use crate::faults::Fault;
use epp_types::{Error, frame};
use std::{fmt, time::Duration};

/// The registry's part of one exchange. It displays as one line without secrets, such as
/// `shop: domain create bakery.example: 2302 Object exists`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Exchange {
    /// What to write to the client, with its frame header. A fault may cut it, or leave it empty.
    pub bytes: Vec<u8>,
    /// How long to wait before writing.
    pub delay: Duration,
    /// What becomes of the connection afterwards.
    pub then: Then,
    /// The XML in `bytes`, as far as it is sent.
    pub message: Option<String>,
    /// Why the session refused the client's message before the registry saw it.
    pub rejection: Option<Error>,
    summary: String,
}

/// What becomes of a connection after an exchange.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Then {
    /// Read the next message.
    Continue,
    /// The session has ended. Close the connection in good order.
    Close,
    /// A fault: cut the connection without a word.
    Drop,
}

/// Less than the four bytes of the header itself (RFC 5734 4).
const BAD_LENGTH: [u8; 4] = [0, 0, 0, 2];

impl Exchange {
    pub(crate) fn new(summary: String, xml: String, then: Then) -> Self {
        let exchange = Self::dropped(summary);
        match frame::encode(&xml) {
            Ok(bytes) => Self { bytes, then, message: Some(xml), ..exchange },
            Err(error) => exchange.with_remark(error),
        }
    }

    /// An exchange in which nothing is sent.
    pub(crate) fn dropped(summary: String) -> Self {
        Self {
            bytes: Vec::new(),
            delay: Duration::ZERO,
            then: Then::Drop,
            message: None,
            rejection: None,
            summary,
        }
    }

    pub(crate) fn with_remark(mut self, remark: impl fmt::Display) -> Self {
        self.summary += &format!(" ({remark})");
        self
    }

    /// Does to the frame what the fault does to it, and names the fault in the summary.
    pub(crate) fn with_fault(self, fault: Fault) -> Self {
        let xml = self.message.clone().unwrap_or_default();
        let first_half = xml[..xml.floor_char_boundary(xml.len() / 2)].to_owned();
        let exchange = match fault {
            Fault::Delay(delay) => Self { delay, ..self },
            Fault::Cut => {
                let sent = self.bytes.len() - (xml.len() - first_half.len());
                let bytes = self.bytes[..sent].to_vec();
                Self { bytes, message: Some(first_half), ..Self::dropped(self.summary) }
            }
            Fault::Malformed => Self::new(self.summary, first_half, self.then),
            Fault::BadLength => {
                let bytes = [&BAD_LENGTH, xml.as_bytes()].concat();
                Self { bytes, then: Then::Drop, ..self }
            }
            Fault::DropBefore | Fault::DropAfter => Self::dropped(self.summary),
            Fault::Code(_) | Fault::OtherName => self,
        };
        exchange.with_remark(format_args!("on purpose: {fault}"))
    }
}

impl fmt::Display for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The names in it are the client's, and must not steer a terminal.
        f.write_str(&self.summary.replace(char::is_control, "\u{fffd}"))
    }
}
