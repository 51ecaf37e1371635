//! Commands that end as pending, and their later notices (section 3.3 of RFC 5731 to 5733).
//!
//! A create is carried out at once, and a rejection undoes it. Any other command is only checked,
//! and is carried out when it is approved. Meanwhile the object has a pending status.

use super::Registry;
use super::billing::Cost;
use super::call::{Call, Origin};
use super::plan::{Change, Plan};
use super::poll::Notice;
use super::refusals::{OrFail, Result};
use crate::settings::Verdict;
use crate::subject::{Object, Subject, Verb};
use crate::time::Moment;
use epp_types::epp::{self, ResData};
use epp_types::{Refusal, Response, ResultCode, contact, domain, host};

#[derive(Clone)]
pub(super) struct Review {
    pub due: Moment,
    call: Call,
    verb: Verb,
    target: Target,
    verdict: Verdict,
    /// What a create has cost.
    paid: Option<Cost>,
}

/// The object of a command, by the name that it has during the review.
#[derive(Clone)]
struct Target {
    kind: Object,
    name: String,
}

impl Target {
    fn of(subject: &Subject) -> Option<Self> {
        Some(Self { kind: subject.object?, name: subject.names.first()?.clone() })
    }
}

/// The status that an object has while a command of this verb is pending.
fn pending_status(verb: Verb) -> &'static str {
    match verb {
        Verb::Create => "pendingCreate",
        Verb::Renew => "pendingRenew",
        Verb::Delete => "pendingDelete",
        _ => "pendingUpdate",
    }
}

/// Adds the verb's pending status to the object that a change stores.
fn hold(change: &mut Change, verb: Verb) -> Result<()> {
    let status = pending_status(verb);
    match change {
        Change::PutDomain(domain) => domain.data.add_status(status.parse().or_fail()?),
        Change::PutHost(host) => host.data.add_status(status.parse().or_fail()?),
        Change::PutContact(contact) => contact.data.add_status(status.parse().or_fail()?),
        _ => Ok(()),
    }
}

/// Takes that status away again.
fn release(change: &mut Change, verb: Verb) -> Result<()> {
    let status = pending_status(verb);
    match change {
        Change::PutDomain(domain) => domain.data.remove_status(status.parse().or_fail()?),
        Change::PutHost(host) => host.data.remove_status(status.parse().or_fail()?),
        Change::PutContact(contact) => contact.data.remove_status(status.parse().or_fail()?),
        _ => {}
    }
    Ok(())
}

impl Registry {
    /// The plan as it is, or one that leaves the command pending if the settings say so.
    pub(super) fn defer_if_reviewed(&self, call: &Call, plan: Plan) -> Result<Plan> {
        if self.settings.pending.is_empty() || call.origin == Origin::Settings {
            return Ok(plan);
        }
        let subject = Subject::of(&call.command);
        let rule = self.settings.pending.iter().find(|rule| rule.selector.matches(&subject));
        let Some(rule) = rule else { return Ok(plan) };
        let Some(target) = Target::of(&subject) else { return Ok(plan) };
        let mut plan = match subject.verb {
            Verb::Create => plan,
            // `pendingUpdate` cannot stand beside `clientUpdateProhibited`, so an unlock is not held.
            Verb::Update if self.is_locked(&target)? => return Ok(plan),
            _ => Plan::new(without_new_expiry(plan.response)).with(self.put_as_it_is(&target)?),
        };
        plan.response.results[0] = ResultCode::ActionPending.into();
        for change in &mut plan.changes {
            hold(change, subject.verb)?;
        }
        let review = Review {
            due: self.now.plus(self.settings.periods.review),
            call: call.clone(),
            verb: subject.verb,
            target,
            verdict: rule.verdict,
            paid: plan.cost,
        };
        Ok(plan.with(review))
    }

    pub(super) fn end_review(&mut self, review: &Review) -> Result<()> {
        let mut released = self.put_as_it_is(&review.target)?;
        release(&mut released, review.verb)?;
        self.commit(vec![released]);

        let changes = match (review.verb, review.verdict) {
            (Verb::Create, Verdict::Approve) => vec![self.approval(review)?.into()],
            (Verb::Create, Verdict::Reject) => self.undo_create(review)?,
            (_, Verdict::Approve) => self.carry_out_late(review)?,
            (_, Verdict::Reject) => vec![self.rejection(review, None)?.into()],
        };
        self.commit(changes);
        Ok(())
    }

    /// The registry may have changed since the command was checked, so it can still be refused.
    fn carry_out_late(&self, review: &Review) -> Result<Vec<Change>> {
        let plan = match self.plan(&review.call) {
            Ok(plan) => plan,
            Err(refusal) => return Ok(vec![self.rejection(review, Some(&refusal))?.into()]),
        };
        let mut notice = self.approval(review)?;
        if let Some(cost) = plan.cost {
            notice = notice.costing(cost, review.call.command.action.clone());
        }
        if plan.response.code() == ResultCode::ActionPending {
            // A domain goes into redemption, and the delete's own notice comes with the purge.
            notice.response.data.clear();
        }
        Ok(plan.with(notice).changes)
    }

    fn undo_create(&self, review: &Review) -> Result<Vec<Change>> {
        let mut notice = self.rejection(review, None)?;
        let removal = match self.put_as_it_is(&review.target)? {
            Change::PutDomain(domain) => {
                let name = domain.data.name;
                let refund = Cost::refund(review.paid.map(|cost| cost.amount).unwrap_or_default());
                let delete = epp::Action::Delete(domain::Delete::new(name.clone()).into());
                notice = notice.costing(refund, delete);
                Change::RemoveDomain(name)
            }
            Change::PutHost(host) => Change::RemoveHost(host.data.name),
            _ => Change::RemoveContact(review.target.name.parse().or_fail()?),
        };
        Ok(vec![removal, notice.into()])
    }

    /// A change that puts the object back unchanged, for a caller to amend or to look into.
    fn put_as_it_is(&self, target: &Target) -> Result<Change> {
        let name = &target.name;
        Ok(match target.kind {
            Object::Domain => self.store.domain(&name.parse().or_fail()?)?.into(),
            Object::Host => self.store.host(&name.parse().or_fail()?)?.into(),
            Object::Contact => self.store.contact(&name.parse().or_fail()?)?.into(),
        })
    }

    fn is_locked(&self, target: &Target) -> Result<bool> {
        Ok(match self.put_as_it_is(target)? {
            Change::PutDomain(domain) => {
                domain.data.has_status(domain::StatusValue::ClientUpdateProhibited)
            }
            Change::PutHost(host) => {
                host.data.has_status(host::StatusValue::ClientUpdateProhibited)
            }
            Change::PutContact(contact) => {
                contact.data.has_status(contact::StatusValue::ClientUpdateProhibited)
            }
            _ => false,
        })
    }

    fn approval(&self, review: &Review) -> Result<Notice> {
        let text = format!("The {} is approved", Subject::of(&review.call.command));
        Notice::about(&review.call.client, &text, self.outcome(review, Verdict::Approve)?)
    }

    fn rejection(&self, review: &Review, cause: Option<&Refusal>) -> Result<Notice> {
        let cause = cause.map(|refusal| format!(": {refusal}")).unwrap_or_default();
        let text = format!("The {} is rejected{cause}", Subject::of(&review.call.command));
        Notice::about(&review.call.client, &text, self.outcome(review, Verdict::Reject)?)
    }

    fn outcome(&self, review: &Review, verdict: Verdict) -> Result<ResData> {
        let name = &review.target.name;
        let is_done = verdict == Verdict::Approve;
        let ids = review.call.tr_ids.clone();
        let now = self.now.date_time();
        Ok(match review.target.kind {
            Object::Domain => {
                let name = domain::PaName::new(name.parse().or_fail()?, is_done);
                domain::PanData::new(name, ids, now).into()
            }
            Object::Host => {
                let name = host::PaName::new(name.parse().or_fail()?, is_done);
                host::PanData::new(name, ids, now).into()
            }
            Object::Contact => {
                let id = contact::PaId::new(name.parse().or_fail()?, is_done);
                contact::PanData::new(id, ids, now).into()
            }
        })
    }
}

/// A renewal that is pending has not moved the expiry.
fn without_new_expiry(mut response: Response) -> Response {
    if let Some(ResData::DomainRenData(renewed)) = response.data.first_mut() {
        renewed.ex_date = None;
    }
    response
}
