//! Transfers of domains (RFC 5731 3.1.3 and 3.2.4).
//!
//! The gaining client pays with its request, and is refunded unless the transfer is approved.

use super::Registry;
use super::auth_info::{password_to_check, required_password};
use super::billing::Cost;
use super::call::Call;
use super::objects::{Domain, DomainTransfer, Term};
use super::plan::{Change, Plan};
use super::poll::Notice;
use super::refusals::{At, OrFail, Result, refuse};
use crate::amount::Amount;
use crate::time::{Moment, years_after};
use epp_extensions::prices::Action;
use epp_types::domain::{Transfer, TrnData};
use epp_types::epp::{self, TransferOp};
use epp_types::eppcom::{ClId, TrStatus};
use epp_types::xsd::DateTime;
use epp_types::{Refusal, Response, ResultCode, rgp};

/// Who ends a transfer.
#[derive(Clone, Copy)]
enum Decision<'a> {
    Client { op: TransferOp, client: &'a ClId },
    Deadline,
}

/// How a notice says where a transfer stands.
pub(super) fn progress(status: TrStatus) -> &'static str {
    match status {
        TrStatus::Pending => "is requested",
        TrStatus::ClientApproved => "is approved",
        TrStatus::ServerApproved => "is approved automatically",
        TrStatus::ClientRejected => "is rejected",
        _ => "is cancelled",
    }
}

pub(super) fn never_transferred() -> Refusal {
    Refusal::new(ResultCode::ObjectNotPendingTransfer, "No transfer of it has been requested")
}

/// A transfer takes the place of an automatic renewal that is still in its grace period.
fn is_automatic_renewal(status: rgp::StatusValue) -> bool {
    status == rgp::StatusValue::AutoRenewPeriod
}

impl Registry {
    pub(super) fn transfer_domain(
        &self,
        call: &Call,
        op: TransferOp,
        transfer: &Transfer,
    ) -> Result<Plan> {
        let domain = self.store.domain(&transfer.name).at(transfer, "name")?;
        match op {
            TransferOp::Request => self.request_domain(call, transfer, domain),
            TransferOp::Query => self.query_domain_transfer(call, transfer, domain),
            _ => self.end_domain_transfer(domain, Decision::Client { op, client: &call.client }),
        }
    }

    pub(super) fn approve_domain_at_deadline(&self, domain: Domain) -> Result<Vec<Change>> {
        Ok(self.end_domain_transfer(domain, Decision::Deadline)?.changes)
    }

    fn request_domain(&self, call: &Call, transfer: &Transfer, mut domain: Domain) -> Result<Plan> {
        self.check_domain_password(&domain, required_password(&transfer.auth_info)?)?;
        domain.data.permits(&call.command)?;
        let deadline = self.now.plus(self.settings.periods.transfer_approval).date_time();
        let mut data =
            domain.data.request_transfer(&call.client, self.now.date_time(), deadline)?;
        self.require_past_transfer_lock(&domain)?;
        let years = self.transfer_years(transfer, &domain).at(transfer, "period")?;
        // A transfer that adds no year costs as much as one that adds one.
        let cost = self.cost(call, &transfer.name, Action::Transfer, years.max(1))?;

        data.ex_date = self.expiry_after_transfer(&domain, years)?;
        let notice = notice(&domain.data.cl_id, &data)?;
        let response = Response::from(ResultCode::ActionPending).with_data(data.clone());
        domain.transfer = Some(Box::new(DomainTransfer { data, paid: cost.amount, years }));
        Ok(Plan::new(response).costing(cost).with(domain).with(notice))
    }

    fn require_past_transfer_lock(&self, domain: &Domain) -> Result<()> {
        let Some(since) = domain.data.tr_date.as_ref().or(domain.data.cr_date.as_ref()) else {
            return Ok(());
        };
        let lock_ends = Moment::of(since).plus(self.settings.periods.transfer_lock);
        if self.now < lock_ends {
            let reason = format!("It can be transferred from {}", lock_ends.date_time());
            return refuse(ResultCode::NotEligibleForTransfer, reason);
        }
        Ok(())
    }

    /// A transfer without a period adds the default, or nothing if that would go too far ahead.
    fn transfer_years(&self, transfer: &Transfer, domain: &Domain) -> Result<u16> {
        let years = self.years(transfer.period.as_ref())?;
        let expiry = self.expiry_after_transfer(domain, years)?;
        let Some(expiry) = expiry else { return Ok(years) };
        match self.require_within_horizon(&expiry) {
            Ok(()) => Ok(years),
            Err(_) if transfer.period.is_none() => Ok(0),
            Err(refusal) => Err(refusal),
        }
    }

    /// What an approval would add now. It starts where a replaced automatic renewal has started.
    fn term_of_transfer(&self, domain: &Domain, years: u16) -> Result<Term> {
        let mut domain = domain.clone();
        self.take_back_graces(&mut domain, is_automatic_renewal)?;
        Ok(domain.next_term(years))
    }

    /// The expiry that an approval would set now, if it changes the expiry.
    fn expiry_after_transfer(&self, domain: &Domain, years: u16) -> Result<Option<DateTime>> {
        match self.term_of_transfer(domain, years)?.start {
            Some(start) if years > 0 => {
                years_after(&start.date_time(), years.into()).map(Some).or_fail()
            }
            _ => Ok(None),
        }
    }

    fn query_domain_transfer(&self, call: &Call, query: &Transfer, domain: Domain) -> Result<Plan> {
        let is_party = domain.transfer.as_ref().is_some_and(|transfer| {
            call.client == transfer.data.re_id || call.client == transfer.data.ac_id
        });
        match password_to_check(call, &domain.data.cl_id, &query.auth_info)? {
            // An approval unsets the auth info with which the gaining client goes on asking.
            _ if is_party => {}
            Some(password) => self.check_domain_password(&domain, password)?,
            None => call.require_sponsor(&domain.data.cl_id)?,
        }
        let transfer = domain.transfer.ok_or_else(never_transferred)?;
        Ok(Plan::new(Response::from(ResultCode::Success).with_data(transfer.data)))
    }

    fn end_domain_transfer(&self, mut domain: Domain, decision: Decision<'_>) -> Result<Plan> {
        let mut transfer = domain.transfer.take().ok_or_else(never_transferred)?;
        let losing = domain.data.cl_id.clone();
        let gaining = transfer.data.re_id.clone();
        let now = self.now.date_time();
        let term = self.term_of_transfer(&domain, transfer.years)?;
        transfer.data.ex_date = self.expiry_after_transfer(&domain, transfer.years)?;
        match decision {
            Decision::Client { op, client } => {
                domain.data.answer_transfer(&mut transfer.data, op, client, now)?;
            }
            Decision::Deadline => {
                domain.data.approve_transfer_as_server(&mut transfer.data, now)?
            }
        }

        let mut plan =
            Plan::new(Response::from(ResultCode::Success).with_data(transfer.data.clone()));
        let mut losing_refund = Amount::ZERO;
        let mut gaining_refund = transfer.paid;
        if domain.data.cl_id == gaining {
            losing_refund = self.settle_graces(&mut domain, transfer.paid, term)?;
            gaining_refund = Amount::ZERO;
            plan = plan.with_all(self.moved_hosts(&domain)?);
        }
        // RFC 5731 2.3 has all who are involved notified, also the client that has acted.
        plan = plan.with(notice_of_end(&losing, &transfer, losing_refund)?);
        plan = plan.with(notice_of_end(&gaining, &transfer, gaining_refund)?);
        domain.transfer = Some(transfer);
        Ok(plan.with(domain))
    }

    /// Ends an approved domain's grace periods, and starts the transfer's. Gives the refund for an
    /// automatic renewal that the transfer has replaced.
    fn settle_graces(&self, domain: &mut Domain, paid: Amount, term: Term) -> Result<Amount> {
        let expiry = domain.data.ex_date.clone();
        let is_replaced = |status| term.years > 0 && is_automatic_renewal(status);
        let refund = self.take_back_graces(domain, is_replaced)?;
        // The transfer's expiry has that renewal taken back already.
        domain.data.ex_date = expiry;
        let cost = Cost { amount: paid, grace: self.grace_period(Action::Transfer) };
        self.start_grace(domain, rgp::StatusValue::TransferPeriod, cost, term);
        Ok(refund)
    }

    /// Subordinate hosts go with their domain (RFC 5732 3.2.4).
    fn moved_hosts(&self, domain: &Domain) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for name in &domain.data.hosts {
            let mut host = self.store.host(name)?;
            host.data.cl_id.clone_from(&domain.data.cl_id);
            host.data.tr_date.clone_from(&domain.data.tr_date);
            changes.push(host.into());
        }
        Ok(changes)
    }
}

fn notice(client: &ClId, data: &TrnData) -> Result<Notice> {
    let text = format!("The transfer of {} {}", data.name, progress(data.tr_status));
    Notice::about(client, &text, data.clone())
}

fn notice_of_end(client: &ClId, transfer: &DomainTransfer, refund: Amount) -> Result<Notice> {
    let data = &transfer.data;
    let query = epp::Transfer::new(TransferOp::Query, Transfer::new(data.name.clone()).into());
    Ok(notice(client, data)?.costing(Cost::refund(refund), epp::Action::Transfer(query)))
}
