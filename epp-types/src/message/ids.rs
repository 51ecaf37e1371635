//! Transaction IDs that do not repeat.

use crate::epp::TrId;
use epp_runtime::{Str, values::known};
use std::hash::{BuildHasher, RandomState};

/// A random start for the session, and a count.
#[derive(Debug)]
pub(crate) struct Ids {
    start: String,
    count: u64,
}

impl Ids {
    pub fn new() -> Self {
        Self { start: format!("{:016x}-", RandomState::new().hash_one(0)), count: 0 }
    }

    pub fn next(&mut self) -> TrId {
        self.count += 1;
        let mut id = Str::new(&self.start);
        id.push_str(&self.count.to_string());
        known(&id)
    }
}
