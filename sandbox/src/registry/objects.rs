//! Domains, hosts and contacts: the data of an info response, and what else the registry keeps.

use crate::amount::Amount;
use crate::time::Moment;
use epp_types::eppcom::{ClId, Label, TrStatus};
use epp_types::{contact, domain, epp, host, rgp, secdns};

#[derive(Clone)]
pub(crate) struct Domain {
    pub data: domain::InfData,
    pub(super) dnssec: Option<secdns::InfData>,
    /// Some may have ended.
    pub(super) graces: Vec<Grace>,
    pub(super) deletion: Option<Box<Deletion>>,
    /// The latest one.
    pub(super) transfer: Option<Box<DomainTransfer>>,
}

/// A time in which a delete takes back a paid step (RFC 3915 3.1).
#[derive(Clone)]
pub(super) struct Grace {
    pub status: rgp::StatusValue,
    pub ends: Moment,
    pub paid: Amount,
    pub term: Term,
}

/// What a paid step has added to a registration.
#[derive(Clone, Copy)]
pub(super) struct Term {
    /// The expiry before the step. A create has none.
    pub start: Option<Moment>,
    pub years: u16,
}

/// A deleted domain's way to its purge (RFC 3915 2).
#[derive(Clone)]
pub(super) struct Deletion {
    pub stage: Stage,
    pub stage_ends: Moment,
    pub redemption_ends: Moment,
    /// The delete's, for the notice of the purge.
    pub tr_ids: epp::TrIds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Redemption,
    PendingRestore,
    PendingPurge,
}

#[derive(Clone)]
pub(super) struct DomainTransfer {
    pub data: domain::TrnData,
    /// What the gaining client has paid with its request.
    pub paid: Amount,
    /// How far an approval moves the expiry.
    pub years: u16,
}

impl Domain {
    pub(super) fn new(data: domain::InfData) -> Self {
        Self { data, dnssec: None, graces: Vec::new(), deletion: None, transfer: None }
    }

    /// The term that a step of this many years would add.
    pub(super) fn next_term(&self, years: u16) -> Term {
        Term { start: self.data.ex_date.as_ref().map(Moment::of), years }
    }

    /// The registrant and the other contacts.
    pub(super) fn contact_ids(&self) -> impl Iterator<Item = &ClId> {
        self.data.registrant.iter().chain(self.data.contacts.iter().map(|contact| &contact.id))
    }

    /// When the registry approves its transfer, if one is pending.
    pub(super) fn transfer_deadline(&self) -> Option<Moment> {
        let transfer = &self.transfer.as_ref()?.data;
        (transfer.tr_status == TrStatus::Pending).then(|| Moment::of(&transfer.ac_date))
    }

    /// When the registry next acts on it.
    pub(super) fn next_event(&self) -> Option<Moment> {
        if let Some(deletion) = &self.deletion {
            return Some(deletion.stage_ends);
        }
        let is_registered = !self.data.has_status(domain::StatusValue::PendingCreate);
        let expiry = self.data.ex_date.as_ref().filter(|_| is_registered).map(Moment::of);
        self.transfer_deadline().into_iter().chain(expiry).min()
    }
}

#[derive(Clone)]
pub(crate) struct Host {
    pub data: host::InfData,
    /// The domain to which it is subordinate. An external host has none.
    pub(super) parent: Option<Label>,
}

impl Host {
    pub(super) fn lacks_glue(&self) -> bool {
        self.parent.is_some() && self.data.addrs.is_empty()
    }
}

#[derive(Clone)]
pub(crate) struct Contact {
    pub data: contact::InfData,
    /// The latest one.
    pub(super) transfer: Option<Box<contact::TrnData>>,
}

impl Contact {
    /// When the registry approves its transfer, if one is pending.
    pub(super) fn transfer_deadline(&self) -> Option<Moment> {
        let transfer = self.transfer.as_ref()?;
        (transfer.tr_status == TrStatus::Pending).then(|| Moment::of(&transfer.ac_date))
    }
}
