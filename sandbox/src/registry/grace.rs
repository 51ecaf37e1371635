//! Grace periods, redemption and restores (RFC 3915), and the automatic renewal.
//!
//! ```text
//! registered ── delete ──> redemptionPeriod ── time ──> pendingDelete ── time ──> purged
//!     ^                      │      │   ^
//!     ├─────── report ───────┘   request│ time
//!     │                             v   │
//!     └─────── report ─────────  pendingRestore
//! ```

use super::Registry;
use super::billing::Cost;
use super::call::Call;
use super::objects::{Deletion, Domain, Grace, Stage, Term};
use super::plan::{Change, Plan};
use super::poll::Notice;
use super::refusals::{OrFail, Result, refuse};
use crate::amount::Amount;
use crate::time::{Moment, years_after};
use epp_extensions::change_poll::{self, ChangeData, Operation, OperationKind};
use epp_extensions::prices::Action;
use epp_types::domain::{PaName, PanData, RenData, Renew, StatusValue};
use epp_types::rgp::{self, RestoreOp};
use epp_types::xsd::List;
use epp_types::{Response, ResultCode, epp};

impl Stage {
    fn status(self) -> rgp::StatusValue {
        match self {
            Self::Redemption => rgp::StatusValue::RedemptionPeriod,
            Self::PendingRestore => rgp::StatusValue::PendingRestore,
            Self::PendingPurge => rgp::StatusValue::PendingDelete,
        }
    }
}

impl Registry {
    fn running_graces<'a>(&self, domain: &'a Domain) -> impl Iterator<Item = &'a Grace> + use<'a> {
        let now = self.now;
        domain.graces.iter().filter(move |grace| grace.ends > now)
    }

    /// What an info response says about the domain's periods, if it is in one.
    pub(super) fn rgp_data(&self, domain: &Domain) -> Option<rgp::InfData> {
        let stage = domain.deletion.as_ref().map(|deletion| deletion.stage.status());
        let mut statuses = Vec::from_iter(stage);
        for grace in self.running_graces(domain) {
            if !statuses.contains(&grace.status) {
                statuses.push(grace.status);
            }
        }
        List::new(statuses.into_iter().map(rgp::Status::new)).ok().map(rgp::InfData::new)
    }

    /// Starts the grace period of a paid step. That ends the add grace period.
    pub(super) fn start_grace(
        &self,
        domain: &mut Domain,
        status: rgp::StatusValue,
        cost: Cost,
        term: Term,
    ) {
        domain
            .graces
            .retain(|grace| grace.ends > self.now && grace.status != rgp::StatusValue::AddPeriod);
        let ends = self.now.plus(cost.grace);
        // `push` alone would make room for four, in each of very many domains.
        domain.graces.reserve_exact(1);
        domain.graces.push(Grace { status, ends, paid: cost.amount, term });
    }

    /// Ends all grace periods, and moves the expiry back by the years of the chosen ones. Gives what
    /// was paid for those years.
    pub(super) fn take_back_graces(
        &self,
        domain: &mut Domain,
        is_chosen: impl Fn(rgp::StatusValue) -> bool,
    ) -> Result<Amount> {
        let chosen = || self.running_graces(domain).filter(|grace| is_chosen(grace.status));
        let paid = chosen().map(|grace| grace.paid).sum();
        let years: i32 = chosen().map(|grace| i32::from(grace.term.years)).sum();
        let first_start = chosen().next().and_then(|grace| grace.term.start).map(Moment::date_time);
        if let Some(expiry) = &mut domain.data.ex_date {
            let counted_back = years_after(expiry, -years).or_fail()?;
            // Counting back does not find a 29 February again.
            let remembered = first_start.filter(|start| start.year() == counted_back.year());
            *expiry = remembered.unwrap_or(counted_back);
        }
        domain.graces = Vec::new();
        Ok(paid)
    }

    pub(super) fn is_purged_at_once(&self, domain: &Domain) -> bool {
        let periods = &self.settings.periods;
        (periods.redemption.is_zero() && periods.purge.is_zero())
            || self.running_graces(domain).any(|grace| grace.status == rgp::StatusValue::AddPeriod)
    }

    pub(super) fn start_redemption(&self, call: &Call, domain: &mut Domain) -> Result<()> {
        let redemption_ends = self.now.plus(self.settings.periods.redemption);
        domain.data.add_status(StatusValue::PendingDelete)?;
        domain.deletion = Some(Box::new(Deletion {
            stage: Stage::Redemption,
            stage_ends: redemption_ends,
            redemption_ends,
            tr_ids: call.tr_ids.clone(),
        }));
        Ok(())
    }

    /// The first step of a restore pays for it. A domain that has expired meanwhile is then renewed
    /// like any other.
    pub(super) fn restore_domain(
        &self,
        call: &Call,
        mut domain: Domain,
        op: RestoreOp,
    ) -> Result<Plan> {
        let prohibited = |reason| refuse(ResultCode::StatusProhibitsOperation, reason);
        let Some(mut deletion) = domain.deletion.take() else {
            return prohibited("Its delete is still under review");
        };
        let payments = match (deletion.stage, op) {
            (Stage::Redemption, _) => 1,
            (Stage::PendingRestore, RestoreOp::Report) => 0,
            (Stage::PendingRestore, _) => return prohibited("Its restore waits for the report"),
            (Stage::PendingPurge, _) => return prohibited("Its redemption period is over"),
        };
        let cost = self.cost(call, &domain.data.name, Action::Restore, payments)?;

        let mut response = Response::from(ResultCode::Success);
        let report_time = self.settings.periods.restore_report;
        if op == RestoreOp::Report || report_time.is_zero() {
            domain.data.remove_status(StatusValue::PendingDelete);
        } else {
            deletion.stage = Stage::PendingRestore;
            deletion.stage_ends = self.now.plus(report_time);
            let status = rgp::Status::new(deletion.stage.status());
            response = response.with_extension(rgp::UpData::new(status));
            domain.deletion = Some(deletion);
        }
        self.mark_updated(call, &mut domain);
        Ok(Plan::new(response).costing(cost).with(domain))
    }

    /// Moves a deleted domain on, now that its stage has ended.
    pub(super) fn end_stage(
        &self,
        mut domain: Domain,
        mut deletion: Box<Deletion>,
    ) -> Result<Vec<Change>> {
        match deletion.stage {
            Stage::Redemption => {
                deletion.stage = Stage::PendingPurge;
                deletion.stage_ends = deletion.stage_ends.plus(self.settings.periods.purge);
                domain.deletion = Some(deletion);
                Ok(vec![domain.into()])
            }
            Stage::PendingRestore => {
                deletion.stage = Stage::Redemption;
                deletion.stage_ends = deletion.stage_ends.max(deletion.redemption_ends);
                domain.deletion = Some(deletion);
                let notice = self.notice_of_lapsed_restore(&domain)?;
                Ok(vec![domain.into(), notice.into()])
            }
            Stage::PendingPurge => {
                let name = domain.data.name;
                let done = PaName::new(name.clone(), true);
                let data = PanData::new(done, deletion.tr_ids, self.now.date_time());
                let notice = Notice::about(&domain.data.cl_id, &format!("{name} is purged"), data)?;
                Ok(vec![Change::RemoveDomain(name), notice.into()])
            }
        }
    }

    /// It shows the domain as it is now, and says what has happened (RFC 8590).
    fn notice_of_lapsed_restore(&self, domain: &Domain) -> Result<Notice> {
        let mut data = domain.data.clone();
        data.auth_info = None;
        let text = format!("The restore of {} has lapsed without a report", data.name);
        let mut notice = Notice::about(&domain.data.cl_id, &text, data)?;
        if let Some(rgp_data) = self.rgp_data(domain) {
            notice.response = notice.response.with_extension(rgp_data);
        }
        if self.settings.services.contains(&change_poll::NAMESPACE) {
            let change = ChangeData::new(
                Operation::new(OperationKind::Update),
                self.now.date_time(),
                format!("registry-{}", self.serial).parse().or_fail()?,
                "The registry".parse().or_fail()?,
            );
            notice.response = notice.response.with_extension(change);
        }
        Ok(notice)
    }

    /// Renews a domain by a year at its expiry, whatever its statuses and its sponsor's credit.
    pub(super) fn renew_automatically(&self, mut domain: Domain) -> Result<Vec<Change>> {
        let name = domain.data.name.clone();
        let term = domain.next_term(1);
        let old_expiry = domain.data.ex_date.take().unwrap_or_else(|| self.now.date_time());
        let expiry = years_after(&old_expiry, 1).or_fail()?;
        let amount = self.rate(&name, Action::Renew).amount;
        let cost = Cost { amount, grace: self.settings.periods.auto_renew_grace };
        domain.data.ex_date = Some(expiry.clone());
        self.start_grace(&mut domain, rgp::StatusValue::AutoRenewPeriod, cost, term);

        let renew = Renew::new(name.clone(), old_expiry.date());
        let text = format!("{name} is renewed automatically");
        let data = RenData::new(name).with_ex_date(expiry);
        let notice = Notice::about(&domain.data.cl_id, &text, data)?
            .costing(cost, epp::Action::Renew(renew.into()));
        Ok(vec![domain.into(), notice.into()])
    }
}
