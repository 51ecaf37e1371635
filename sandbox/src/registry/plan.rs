//! What a command comes to, before anything is changed.

use super::billing::Cost;
use super::objects::{Contact, Domain, Host};
use super::poll::Notice;
use super::review::Review;
use epp_types::Response;
use epp_types::eppcom::{ClId, Label};

pub(super) struct Plan {
    pub response: Response,
    /// What the command's client pays. The response gets a receipt for it.
    pub cost: Option<Cost>,
    pub changes: Vec<Change>,
}

impl Plan {
    pub fn new(response: impl Into<Response>) -> Self {
        Self { response: response.into(), cost: None, changes: Vec::new() }
    }

    pub fn costing(self, cost: Cost) -> Self {
        Self { cost: Some(cost), ..self }
    }

    pub fn with(mut self, change: impl Into<Change>) -> Self {
        self.changes.push(change.into());
        self
    }

    pub fn with_all(mut self, changes: Vec<Change>) -> Self {
        self.changes.extend(changes);
        self
    }
}

pub(super) enum Change {
    PutDomain(Box<Domain>),
    PutHost(Box<Host>),
    PutContact(Box<Contact>),
    RemoveDomain(Label),
    RemoveHost(Label),
    RemoveContact(ClId),
    Notify(Box<Notice>),
    Dequeue { client: ClId, position: usize },
    Review(Box<Review>),
}

impl From<Domain> for Change {
    fn from(domain: Domain) -> Self {
        Self::PutDomain(Box::new(domain))
    }
}

impl From<Host> for Change {
    fn from(host: Host) -> Self {
        Self::PutHost(Box::new(host))
    }
}

impl From<Contact> for Change {
    fn from(contact: Contact) -> Self {
        Self::PutContact(Box::new(contact))
    }
}

impl From<Notice> for Change {
    fn from(notice: Notice) -> Self {
        Self::Notify(Box::new(notice))
    }
}

impl From<Review> for Change {
    fn from(review: Review) -> Self {
        Self::Review(Box::new(review))
    }
}
