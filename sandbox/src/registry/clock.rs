//! What the registry does by itself, as time passes.

use super::Registry;
use super::plan::Change;
use super::refusals::Result;
use super::schedule::Target;
use crate::time::Moment;
use epp_types::eppcom::Label;

impl Registry {
    pub fn now(&self) -> Moment {
        self.now
    }

    /// Does all that is due by `now`, each thing at its own time. Time never goes back.
    pub fn catch_up(&mut self, now: Moment) {
        let now = now.max(self.now);
        while let Some(due) = self.next_due().filter(|due| *due <= now) {
            self.now = self.now.max(due);
            // It fails only at the end of the calendar. The event is then off the schedule.
            self.do_next(due).ok();
        }
        self.now = now;
    }

    fn next_due(&self) -> Option<Moment> {
        let next_review = self.reviews.front().map(|review| review.due);
        next_review.into_iter().chain(self.store.schedule.next_due()).min()
    }

    fn do_next(&mut self, due: Moment) -> Result<()> {
        if let Some(review) = self.reviews.pop_front_if(|review| review.due == due) {
            return self.end_review(&review);
        }
        let changes = match self.store.schedule.take_next().map(|timer| timer.target) {
            Some(Target::Domain(name)) => self.domain_event(&name, due)?,
            Some(Target::Contact(id)) => {
                self.approve_contact_at_deadline(self.store.contact(&id)?)?
            }
            None => Vec::new(),
        };
        self.commit(changes);
        Ok(())
    }

    fn domain_event(&self, name: &Label, due: Moment) -> Result<Vec<Change>> {
        let mut domain = self.store.domain(name)?;
        if let Some(deletion) = domain.deletion.take() {
            self.end_stage(domain, deletion)
        } else if domain.transfer_deadline() == Some(due) {
            self.approve_domain_at_deadline(domain)
        } else {
            self.renew_automatically(domain)
        }
    }
}
