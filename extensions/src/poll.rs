//! What a poll message is.

use epp_types::epp::ResData;
use epp_types::{Error, Notice, Reply, Xml, contact, domain, host};

/// What a message from the queue is about. A variant of an extension needs that feature.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PollMessage {
    /// A step in a domain's transfer. Both clients may be told of each step, so it waits for your
    /// approval only if `tr_status` is `Pending` and `ac_id` is your ID.
    DomainTransfer(domain::TrnData),
    /// A step in a contact's transfer.
    ContactTransfer(contact::TrnData),
    /// The decision on a domain's pending action.
    DomainDecision(domain::PanData),
    /// The decision on a host's pending action.
    HostDecision(host::PanData),
    /// The decision on a contact's pending action.
    ContactDecision(contact::PanData),
    /// The decision on an organisation's pending action.
    #[cfg(feature = "org")]
    OrgDecision(crate::org::PanData),
    /// Someone else has changed an object: how, and the object's data.
    #[cfg(feature = "change-poll")]
    Change(Box<crate::change_poll::ChangeData>, Option<ResData>),
    /// An application has a new state: that state, and the domain's data or the decision.
    #[cfg(feature = "launch")]
    Launch(Box<crate::launch::InfData>, Option<ResData>),
    /// Maintenance is announced, changed or over.
    #[cfg(feature = "maintenance")]
    Maintenance(Box<crate::maintenance::Event>),
    /// Another client has relayed DNSSEC keys.
    #[cfg(feature = "keyrelay")]
    KeyRelay(Box<crate::keyrelay::InfData>),
    /// A restore awaits its report.
    #[cfg(feature = "rgp-poll")]
    RestoreReportDue(crate::rgp_poll::PollData),
    /// The credit runs low.
    #[cfg(feature = "lowbalance-poll")]
    LowBalance(crate::lowbalance_poll::PollData),
    /// Anything else: its data, from an `extValue` too, if it has more than a text.
    Other(Option<ResData>),
}

/// A reply with its notice. Each part is looked for in `extValue` too (RFC 9038).
struct Parts<'a> {
    reply: &'a Reply<Option<Notice>>,
    notice: &'a Notice,
}

impl Parts<'_> {
    fn data<T: Xml>(&self) -> Result<Option<T>, Error> {
        let payload = self.notice.payload.as_ref();
        match payload.map_or(Ok(None), |payload| self.reply.typed(payload))? {
            None => self.reply.extension(),
            found => Ok(found),
        }
    }

    /// An extension of this namespace, and the object's data beside it.
    #[cfg(any(feature = "change-poll", feature = "launch"))]
    fn extended<T: Xml>(&self, namespace: &str) -> Result<Option<WithObject<T>>, Error> {
        let is_extension = |data: &ResData| data.namespace() == namespace;
        let Some(extension) = self.reply.extension()? else { return Ok(None) };
        let object = self.notice.payload.clone().filter(|data| !is_extension(data));
        Ok(Some(WithObject { extension: Box::new(extension), object }))
    }
}

#[cfg(any(feature = "change-poll", feature = "launch"))]
struct WithObject<T> {
    extension: Box<T>,
    object: Option<ResData>,
}

impl PollMessage {
    /// What the reply to a poll request delivers; `None` only if the queue is empty.
    ///
    /// For the reply of a [`Client`](epp_types::Client), call [`Reply::require_data`] first.
    ///
    /// ```
    /// use epp_extensions::PollMessage;
    /// use epp_types::{Client, Command, epp};
    ///
    /// fn oldest(
    ///     client: &mut Client,
    ///     exchange: impl FnOnce(String) -> String,
    /// ) -> Result<Option<PollMessage>, Box<dyn std::error::Error>> {
    ///     let (xml, request) = client.send(Command::new(epp::Poll::request()))?;
    ///     let reply = client.receive(&request, exchange(xml))?.require_data()?;
    ///     Ok(PollMessage::of(&reply)?)
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// A part of the message breaks its schema, or could not be read. The reply's [`Notice`] still
    /// has the ID to acknowledge.
    pub fn of(reply: &Reply<Option<Notice>>) -> Result<Option<Self>, Error> {
        let Some(notice) = &reply.data else { return Ok(None) };
        // An error about a lost part would name whichever type was looked for first, which
        // misleads. So the general error for a loss takes its place.
        let or_loss = |error| reply.response.check_nothing_lost().err().unwrap_or(error);
        Self::of_parts(&Parts { reply, notice }).map(Some).map_err(or_loss)
    }

    fn of_parts(parts: &Parts<'_>) -> Result<Self, Error> {
        macro_rules! take {
            ($found:expr, $make:expr) => {
                if let Some(found) = $found? {
                    return Ok($make(found));
                }
            };
        }
        #[cfg(feature = "change-poll")]
        if let Some(WithObject { extension, object }) =
            parts.extended(crate::change_poll::NAMESPACE)?
        {
            return Ok(Self::Change(extension, object));
        }
        #[cfg(feature = "launch")]
        if let Some(WithObject { extension, object }) = parts.extended(crate::launch::NAMESPACE)? {
            return Ok(Self::Launch(extension, object));
        }
        take!(parts.data(), Self::DomainTransfer);
        take!(parts.data(), Self::ContactTransfer);
        take!(parts.data(), Self::DomainDecision);
        take!(parts.data(), Self::HostDecision);
        take!(parts.data(), Self::ContactDecision);
        #[cfg(feature = "org")]
        take!(parts.data(), Self::OrgDecision);
        #[cfg(feature = "maintenance")]
        if let Some(crate::maintenance::InfData::Item(event)) = parts.data()? {
            return Ok(Self::Maintenance(Box::new(event)));
        }
        #[cfg(feature = "keyrelay")]
        take!(parts.data(), |keys| Self::KeyRelay(Box::new(keys)));
        #[cfg(feature = "rgp-poll")]
        take!(parts.data(), Self::RestoreReportDue);
        #[cfg(feature = "lowbalance-poll")]
        take!(parts.data(), Self::LowBalance);
        parts.reply.response.check_nothing_lost()?;
        Ok(Self::Other(parts.notice.payload.clone()))
    }
}
