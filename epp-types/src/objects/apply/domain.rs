//! Updates of domains (RFC 5731 3.2.5).

use super::{ListChange, check_new_password, conflict};
use crate::domain::{
    AuthInfo, AuthInfoChg, Chg, HostAttr, InfData, Ns, Status, StatusValue, Update,
};
use crate::objects::domain_update::hosts;
use crate::{Refusal, ResultCode, eppcom::ClId, xsd::List};
use epp_runtime::values::known;
use std::mem::discriminant;

impl InfData {
    /// Applies an update: all of it, or nothing.
    ///
    /// Names compare without regard to case. `ok` and `inactive` follow from the rest, and empty
    /// auth info is unset. A `hostAttr` is removed by its name, whatever addresses come with it.
    ///
    /// Find the domain by the update's name, which is not compared here, and ask
    /// [`permits`](Self::permits) first. The command's extensions, `upID` and `upDate` are yours
    /// to apply.
    ///
    /// # Errors
    ///
    /// Code 2306 if the update adds what the domain has, removes what it lacks, names a server's
    /// status, gives name servers in the other form, or sets a password of only white space. Code
    /// 2004 for a registrant that is too short to be an ID.
    pub fn apply(&mut self, update: &Update) -> Result<(), Refusal> {
        let mut changed = self.clone();
        changed.ns = name_servers(self.ns.as_ref(), update)?;

        let contacts = ListChange {
            update,
            path: "contact",
            removed: update.rem.as_ref().map_or(&[][..], |rem| &rem.contacts),
            added: update.add.as_ref().map_or(&[][..], |add| &add.contacts),
        };
        changed.contacts =
            contacts.apply(&self.contacts, |contact| (contact.role, contact.id.clone()))?;

        let statuses = ListChange {
            update,
            path: "status",
            removed: update.rem.as_ref().map_or(&[][..], |rem| &rem.statuses),
            added: update.add.as_ref().map_or(&[][..], |add| &add.statuses),
        };
        changed.statuses = statuses.apply_to_statuses(&changed.statuses_for_delegation())?;

        if let Some(chg) = &update.chg {
            changed.change(chg, update)?;
        }
        *self = changed;
        Ok(())
    }

    /// Its statuses, with `inactive` just if it has no name servers.
    fn statuses_for_delegation(&self) -> Vec<Status> {
        let mut statuses = self.statuses.to_vec();
        let is_inactive = |status: &Status| status.value == StatusValue::Inactive;
        if self.ns.is_some() {
            statuses.retain(|status| !is_inactive(status));
        } else if !statuses.iter().any(is_inactive) {
            statuses.push(StatusValue::Inactive.into());
        }
        statuses
    }

    fn change(&mut self, chg: &Chg, update: &Update) -> Result<(), Refusal> {
        match chg.registrant.as_ref().map(|id| id.as_str()) {
            None => {}
            Some("") => self.registrant = None,
            Some(id) if id.chars().count() < ClId::MIN_LENGTH => {
                let reason = "No contact has so short an ID";
                let refusal = Refusal::new(ResultCode::ParameterValueRangeError, reason);
                return Err(refusal.at(update, "chg/registrant"));
            }
            Some(id) => self.registrant = Some(known(id)),
        }
        if let Some(auth_info) = chg.auth_info.clone() {
            self.auth_info = match auth_info {
                AuthInfoChg::Pw(password) => AuthInfo::Pw(password).unless_empty(),
                AuthInfoChg::Ext(other) => Some(AuthInfo::Ext(other)),
                AuthInfoChg::Null(_) => None,
            };
            check_new_password(update, self.auth_info.as_ref().and_then(AuthInfo::as_password))?;
        }
        Ok(())
    }
}

fn name_servers(stored: Option<&Ns>, update: &Update) -> Result<Option<Ns>, Refusal> {
    let removed = update.rem.as_ref().and_then(|rem| rem.ns.as_ref());
    let added = update.add.as_ref().and_then(|add| add.ns.as_ref());
    let Some(form) = stored.or(removed).or(added) else { return Ok(None) };
    for (path, ns) in [("rem/ns", removed), ("add/ns", added)] {
        if ns.is_some_and(|ns| discriminant(ns) != discriminant(form)) {
            return Err(conflict(
                update,
                path,
                "The domain has its name servers in the other form",
            ));
        }
    }
    let path = if matches!(form, Ns::HostAttr(_)) { "ns/hostAttr" } else { "ns/hostObj" };
    let change = ListChange { update, path, removed: &hosts(removed), added: &hosts(added) };
    // The addresses of a server that is removed do not count (RFC 5731 3.2.5).
    let name = |host: &HostAttr| host.host_name.as_str().to_ascii_lowercase();
    let servers = change.apply(&hosts(stored), name)?;
    // Only an empty list is refused here, and that is a domain without name servers.
    Ok(match form {
        Ns::HostAttr(_) => List::new(servers).ok().map(Ns::HostAttr),
        Ns::HostObj(_) => {
            List::new(servers.into_iter().map(|host| host.host_name)).ok().map(Ns::HostObj)
        }
    })
}
