//! The last step: taking out of a response the data that its command calls for.

use super::optional::PRICES;
use crate::epp::{Action, PollOp, QueueMsg, ResData, TransferOp};
use crate::message::element;
use crate::message::unreadable;
use crate::profile::Reading;
use crate::{Deviation, Error, Reply, ResultCode, Validator, Xml, domain, eppcom, host, xsd};
use epp_runtime::bind::{Partial, Slot};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// What a command asks for. The same response means different things after different commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    PollRequest,
    TransferRequest,
    Other,
}

impl Purpose {
    pub fn of(action: &Action) -> Self {
        match action {
            Action::Poll(poll) if poll.op == PollOp::Request => Self::PollRequest,
            Action::Transfer(transfer) if transfer.op == TransferOp::Request => {
                Self::TransferRequest
            }
            _ => Self::Other,
        }
    }
}

/// What a response's data can be: a top-level element, `()`, a poll's `Option<Notice>`, or any of
/// these beside the extension that was asked for.
pub trait ReplyData: Sized {
    /// Takes the data out of the response; `None` if it is not there.
    #[doc(hidden)]
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error>;
}

impl ReplyData for () {
    fn take(_: &mut Reply<()>, _: &Validator) -> Result<Option<Self>, Error> {
        Ok(Some(()))
    }
}

impl<T: Xml> ReplyData for T {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        let Some(index) = reply.response.data.iter().position(|data| element::is::<T>(data)) else {
            let moved = reply.take_unhandled(profile)?;
            if moved.is_none() {
                unreadable::check(&reply.response.data, T::element().name)?;
            }
            return Ok(moved);
        };
        match reply.take_data_at(index) {
            data if data.as_any().is::<T>() => {
                Ok(data.into_any().downcast().ok().map(|data| *data))
            }
            data => reply.absorb_element(&data, profile).map(Some),
        }
    }
}

impl<D: ReplyData> ReplyData for Option<D> {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        D::take(reply, profile).map(Some)
    }
}

impl<D: ReplyData, E: Xml> ReplyData for (D, Option<E>) {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        let Some(data) = D::take(reply, profile)? else { return Ok(None) };
        let found = reply.response.extensions.iter().find(|extension| element::is::<E>(*extension));
        let extension = match found.map(|extension| element::convert(extension, reply.reading())) {
            Some(partial) => Some(reply.absorb(partial?)?),
            None => reply.take_unhandled(profile)?,
        };
        if extension.is_none() {
            reply.response.check_not_lost(E::element().name)?;
        }
        Ok(Some((data, extension)))
    }
}

/// A message from the queue.
///
/// A damaged one has its ID too, so that it can be acknowledged. If only that ID could be read,
/// the count is 1, and there is no date and no text.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Notice {
    /// The ID to acknowledge.
    pub id: eppcom::MinToken,
    /// How many messages wait, this one included.
    pub count: u64,
    /// When it was queued.
    pub date: Option<xsd::DateTime>,
    /// What it says.
    pub msg: Option<QueueMsg>,
    /// Its data, such as a [`ResData::DomainTrnData`]. Any further data stays in the response.
    ///
    /// If the server has moved the data into an `extValue` (RFC 9038), it is here all the same.
    /// `None` means that it has none. Data that could not be read is a raw element, for which
    /// [`Payload::get`](crate::Payload::get) gives an error.
    pub payload: Option<ResData>,
}

impl ReplyData for Option<Notice> {
    fn take(reply: &mut Reply<()>, profile: &Validator) -> Result<Option<Self>, Error> {
        if !reply.delivers_notice() {
            return Ok(Some(None));
        }
        // Lenient reading takes an empty ID, which no acknowledgement can name.
        let queue = reply.response.msg_q.clone().filter(|queue| !queue.id.as_str().is_empty());
        let Some(queue) = queue else { return Ok(None) };
        let mut payload = reply.take_payload(profile);
        if reply.is_lenient
            && let Some(ResData::Other(raw)) = &mut payload
        {
            raw.set_lenient();
        }
        Ok(Some(Some(Notice {
            id: queue.id,
            count: queue.count,
            date: queue.q_date,
            msg: queue.msg,
            payload,
        })))
    }
}

impl Reply<()> {
    fn delivers_notice(&self) -> bool {
        let response = &self.response;
        match response.code() {
            ResultCode::AckToDequeue => true,
            // The code is wrong if a message stands beside it.
            ResultCode::NoMessages => response.msg_q.as_ref().is_some_and(|queue| {
                let has_data = !response.data.iter().all(unreadable::is_placeholder);
                self.purpose == Purpose::PollRequest
                    && queue.count > 0
                    && (queue.msg.is_some() || has_data)
            }),
            // Some servers deliver with 1000. The response to an acknowledgement has a queue too.
            _ if self.purpose == Purpose::PollRequest => {
                let has_message = response
                    .msg_q
                    .as_ref()
                    .is_some_and(|queue| queue.count > 0 || queue.msg.is_some());
                has_message || !response.data.is_empty() || self.has_lost_message()
            }
            _ => false,
        }
    }

    /// Whether lenient reading has left out a `<msgQ>` that is not plainly empty.
    fn has_lost_message(&self) -> bool {
        let left_out = self.deviations.iter().filter_map(Deviation::text);
        left_out.flat_map(xsd::RawElement::from_xml).any(|element| {
            let is_empty =
                element.attribute("count") == Some("0") && element.children().next().is_none();
            element.name() == "msgQ" && !is_empty
        })
    }

    /// If the response has a price or a receipt, a copy of the data stays in it, since only the
    /// data says which name is priced, whether it is taken, and whether a transfer waits.
    fn take_data_at(&mut self, index: usize) -> ResData {
        let response = &mut self.response;
        let is_price = |namespace: &str| PRICES.iter().any(|family| namespace.starts_with(family));
        let has_price = response.extensions.iter().any(|element| is_price(element.namespace()))
            || response.unhandled().any(|element| is_price(element.namespace()));
        if has_price { response.data[index].clone() } else { response.data.remove(index) }
    }

    /// A notice's data. A placeholder for unreadable data is copied, and stays in the response.
    fn take_payload(&mut self, profile: &Validator) -> Option<ResData> {
        let first = self.response.data.first();
        if first.is_some_and(|first| !unreadable::is_placeholder(first)) {
            return Some(self.take_data_at(0));
        }
        self.unhandled_payload(profile).or_else(|| unreadable::merged(&self.response.data))
    }

    /// The object's data in an `extValue`, or else whatever comes first in one.
    fn unhandled_payload(&mut self, profile: &Validator) -> Option<ResData> {
        let first = self.response.unhandled().next()?.clone();
        macro_rules! known {
            ($($data:ty),*) => {$(
                if let Ok(Some(data)) = self.take_unhandled::<$data>(profile) {
                    return Some(data.into());
                }
            )*};
        }
        known!(domain::InfData, domain::TrnData, domain::PanData, host::InfData, host::PanData);
        #[cfg(feature = "contact")]
        known!(crate::contact::InfData, crate::contact::TrnData, crate::contact::PanData);
        Some(ResData::from_element(first))
    }

    /// The `T` that the server has moved into an `extValue`.
    fn take_unhandled<T: Xml>(&mut self, profile: &Validator) -> Result<Option<T>, Error> {
        let moved = self.response.unhandled().find(|moved| element::is::<T>(*moved));
        moved.cloned().map(|moved| self.absorb_element(&moved, profile)).transpose()
    }

    fn absorb_element<T: Xml>(
        &mut self,
        element: &impl Slot,
        profile: &Validator,
    ) -> Result<T, Error> {
        // The profile has judged it, so what is left to find is only what the type has no place for.
        let reading = if profile.departs() { Reading::Lenient } else { self.reading() };
        self.absorb(element::convert(element, reading)?)
    }

    /// The value, with its deviations added to the reply's. They replace those at the same place.
    fn absorb<T>(&mut self, partial: Partial<T>) -> Result<T, Error> {
        let (value, found) = partial.typed()?;
        if !found.is_empty() {
            let places: HashSet<_> = found.iter().map(element::place).collect();
            self.deviations.retain(|known| !places.contains(&element::place(known)));
            self.deviations.extend(found);
        }
        Ok(value)
    }

    /// Adds the faults of data that could not be typed to the deviations, unless they are there.
    pub(super) fn add_deviations(&mut self, error: &Error) {
        let known: HashSet<_> = self.deviations.iter().map(element::place).collect();
        let found = error.report().diagnostics().iter().cloned().map(Deviation::of);
        let new: Vec<_> = found.filter(|fault| !known.contains(&element::place(fault))).collect();
        self.deviations.extend(new);
    }
}
