//! Updates of hosts (RFC 5732 3.2.5).

use super::ListChange;
use crate::Refusal;
use crate::host::{Addr, InfData, Update};
use std::net::IpAddr;

impl InfData {
    /// As [`domain::InfData::apply`](crate::domain::InfData::apply). Addresses compare by value,
    /// and a new name is not checked against your other hosts.
    ///
    /// # Errors
    ///
    /// Code 2306 if the update adds what the host has, removes what it lacks, or names a server's
    /// status.
    pub fn apply(&mut self, update: &Update) -> Result<(), Refusal> {
        let addresses = ListChange {
            update,
            path: "addr",
            removed: update.rem.as_ref().map_or(&[][..], |rem| &rem.addrs),
            added: update.add.as_ref().map_or(&[][..], |add| &add.addrs),
        };
        let statuses = ListChange {
            update,
            path: "status",
            removed: update.rem.as_ref().map_or(&[][..], |rem| &rem.statuses),
            added: update.add.as_ref().map_or(&[][..], |add| &add.statuses),
        };
        let value = |addr: &Addr| IpAddr::try_from(addr).map_err(|_| addr.value.to_string());

        let mut changed = self.clone();
        changed.addrs = addresses.apply(&self.addrs, value)?;
        changed.statuses = statuses.apply_to_statuses(&self.statuses)?;
        if let Some(chg) = &update.chg {
            changed.name.clone_from(&chg.name);
        }
        *self = changed;
        Ok(())
    }
}
