//! When the registry next acts on each object, in the order of time.

use crate::time::Moment;
use epp_types::eppcom::{ClId, Label};
use std::collections::BTreeSet;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    Domain(Label),
    Contact(ClId),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Timer {
    pub due: Moment,
    pub target: Target,
}

#[derive(Clone, Default)]
pub(super) struct Schedule(BTreeSet<Timer>);

impl Schedule {
    pub fn set(&mut self, target: Target, due: Option<Moment>) {
        if let Some(due) = due {
            self.0.insert(Timer { due, target });
        }
    }

    pub fn cancel(&mut self, target: Target, due: Option<Moment>) {
        if let Some(due) = due {
            self.0.remove(&Timer { due, target });
        }
    }

    pub fn next_due(&self) -> Option<Moment> {
        self.0.first().map(|timer| timer.due)
    }

    pub fn take_next(&mut self) -> Option<Timer> {
        self.0.pop_first()
    }
}
