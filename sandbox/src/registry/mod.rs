//! The registry itself: its state, and what each command does to it.
//!
//! A command is a function that only reads the registry. It runs its checks in order, each with its
//! result code, and ends in a [`Plan`]: the response, and the changes to make. So a command that is
//! refused cannot have changed anything.
//!
//! Read [`Registry::carry_out`] first, and then `hosts.rs`, which has the simplest commands.

mod accounts;
mod auth_info;
mod billing;
mod call;
mod clock;
mod contact_transfers;
mod contacts;
mod delegation;
mod dnssec;
mod domain_transfers;
mod domains;
mod grace;
mod hosts;
mod launch;
mod login;
mod names;
mod objects;
mod plan;
mod poll;
mod quotes;
mod refusals;
mod review;
mod schedule;
mod start;
mod store;

pub(crate) use call::{Call, Origin};

use crate::settings::Settings;
use crate::time::Moment;
use accounts::Account;
use epp_types::epp::{Action, Check, Create, Delete, Info, Renew, TransferObject, Update};
use epp_types::eppcom::{ClId, Roid};
use epp_types::{Refusal, Response, ResultCode};
use plan::{Change, Plan};
use refusals::{OrFail, Result, refuse};
use review::Review;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use store::Store;

#[derive(Clone)]
pub(crate) struct Registry {
    settings: Arc<Settings>,
    now: Moment,
    pub store: Store,
    accounts: HashMap<ClId, Account>,
    /// Every review takes equally long, so the first is due first.
    reviews: VecDeque<Review>,
    /// How many notices wait, in all queues.
    notice_count: usize,
    /// The number of the next change. ROIDs and the IDs of notices are made from it.
    serial: u64,
}

impl Registry {
    /// Carries out any command but a login and a logout.
    pub fn carry_out(&mut self, call: &Call) -> Result<Response> {
        call.require_implemented_extensions()?;
        let plan = self.plan(call)?;
        let plan = self.defer_if_reviewed(call, plan)?;
        let response = self.with_receipt(plan.response, call, plan.cost)?;

        if let Some(cost) = plan.cost {
            self.book(&call.client, cost.amount);
        }
        self.commit(plan.changes);
        Ok(response)
    }

    fn plan(&self, call: &Call) -> Result<Plan> {
        match &call.command.action {
            Action::Check(Check::Domain(check)) => self.check_domains(call, check),
            Action::Info(Info::Domain(info)) => self.domain_info(call, info),
            Action::Create(Create::Domain(create)) => self.create_domain(call, create),
            Action::Renew(Renew::Domain(renew)) => self.renew_domain(call, renew),
            Action::Update(Update::Domain(update)) => self.update_domain(call, update),
            Action::Delete(Delete::Domain(delete)) => self.delete_domain(call, delete),

            Action::Check(Check::Host(check)) => self.check_hosts(check),
            Action::Info(Info::Host(info)) => self.host_info(info),
            Action::Create(Create::Host(create)) => self.create_host(call, create),
            Action::Update(Update::Host(update)) => self.update_host(call, update),
            Action::Delete(Delete::Host(delete)) => self.delete_host(call, delete),

            Action::Check(Check::Contact(check)) => self.check_contacts(check),
            Action::Info(Info::Contact(info)) => self.contact_info(call, info),
            Action::Create(Create::Contact(create)) => self.create_contact(call, create),
            Action::Update(Update::Contact(update)) => self.update_contact(call, update),
            Action::Delete(Delete::Contact(delete)) => self.delete_contact(call, delete),

            Action::Transfer(transfer) => match &transfer.object {
                TransferObject::Domain(domain) => self.transfer_domain(call, transfer.op, domain),
                TransferObject::Contact(contact) => {
                    self.transfer_contact(call, transfer.op, contact)
                }
                _ => Err(ResultCode::UnimplementedCommand.into()),
            },
            Action::Poll(poll) => self.poll(call, poll),
            _ => Err(ResultCode::UnimplementedCommand.into()),
        }
    }

    fn commit(&mut self, changes: Vec<Change>) {
        for change in changes {
            match change {
                Change::PutDomain(domain) => self.store.put_domain(*domain),
                Change::PutHost(host) => self.store.put_host(*host),
                Change::PutContact(contact) => self.store.put_contact(*contact),
                Change::RemoveDomain(name) => self.store.remove_domain(&name),
                Change::RemoveHost(name) => self.store.remove_host(&name),
                Change::RemoveContact(id) => self.store.remove_contact(&id),
                Change::Notify(notice) => self.enqueue(*notice),
                Change::Dequeue { client, position } => self.dequeue(&client, position),
                Change::Review(review) => self.reviews.push_back(*review),
            }
            self.serial += 1;
        }
    }

    /// The ROID of the object that is being created. `kind` is a letter.
    fn next_roid(&self, kind: char) -> Result<Roid> {
        format!("{kind}{}-SANDBOX", self.serial).parse().or_fail()
    }

    fn is_full(&self) -> bool {
        self.store.len() + self.accounts.len() + self.notice_count >= self.settings.limits.objects
    }

    fn require_room(&self) -> Result<(), Refusal> {
        if self.is_full() {
            let limit = self.settings.limits.objects;
            let reason = format!("The registry is full: it holds {limit} objects and notices");
            return refuse(ResultCode::DataManagementPolicyViolation, reason);
        }
        Ok(())
    }
}
