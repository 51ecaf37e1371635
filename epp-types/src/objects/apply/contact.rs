//! Updates of contacts (RFC 5733 3.2.5).

use super::{ListChange, check_new_password, conflict};
use crate::contact::{Chg, InfData, Phone, PostalInfo, PostalInfoChg, Update};
use crate::{Refusal, ResultCode};

impl InfData {
    /// As [`domain::InfData::apply`](crate::domain::InfData::apply). An empty `org`, `voice` or
    /// `fax` removes it. An `addr` or a `disclose` replaces the stored one as a whole.
    ///
    /// # Errors
    ///
    /// Code 2306 if the update adds a status that the contact has, removes one that it lacks, names
    /// a server's status, changes one postal form twice, gives a phone extension without a number,
    /// or sets a password of only white space. Code 2003 if a new postal form lacks its name or its
    /// address.
    pub fn apply(&mut self, update: &Update) -> Result<(), Refusal> {
        let statuses = ListChange {
            update,
            path: "status",
            removed: update.rem.as_ref().map_or(&[][..], |rem| &rem.statuses),
            added: update.add.as_ref().map_or(&[][..], |add| &add.statuses),
        };
        let mut changed = self.clone();
        changed.statuses = statuses.apply_to_statuses(&self.statuses)?;
        if let Some(chg) = &update.chg {
            changed.change_postal_info(&chg.postal_info, update)?;
            changed.change(chg, update)?;
        }
        *self = changed;
        Ok(())
    }

    fn change_postal_info(
        &mut self,
        changes: &[PostalInfoChg],
        update: &Update,
    ) -> Result<(), Refusal> {
        for (index, change) in changes.iter().enumerate() {
            let path = format!("chg/postalInfo[{}]", index + 1);
            if changes[..index].iter().any(|earlier| earlier.form == change.form) {
                return Err(conflict(update, &path, "The update changes this form twice"));
            }
            let position = self.postal_info.iter().position(|info| info.form == change.form);
            let stored = position.map(|position| &self.postal_info[position]);
            let Some(info) = merged(stored, change) else {
                let reason = "A new form needs a name and an address";
                let refusal = Refusal::new(ResultCode::RequiredParameterMissing, reason);
                return Err(refusal.at(update, &path));
            };
            match position {
                Some(position) => self.postal_info[position] = info,
                None => self
                    .postal_info
                    .try_push(info)
                    .map_err(|_| conflict(update, &path, "The contact has two forms"))?,
            }
        }
        Ok(())
    }

    fn change(&mut self, chg: &Chg, update: &Update) -> Result<(), Refusal> {
        if let Some(voice) = &chg.voice {
            self.voice = phone(voice, update, "chg/voice")?;
        }
        if let Some(fax) = &chg.fax {
            self.fax = phone(fax, update, "chg/fax")?;
        }
        if let Some(email) = &chg.email {
            self.email.clone_from(email);
        }
        if let Some(auth_info) = &chg.auth_info {
            check_new_password(update, auth_info.as_password())?;
            self.auth_info = auth_info.clone().unless_empty();
        }
        if chg.disclose.is_some() {
            self.disclose.clone_from(&chg.disclose);
        }
        Ok(())
    }
}

/// A form after its change, unless it would lack a name or an address.
fn merged(stored: Option<&PostalInfo>, change: &PostalInfoChg) -> Option<PostalInfo> {
    let name = change.name.as_ref().or(stored.map(|stored| &stored.name))?;
    let address = change.addr.as_ref().or(stored.map(|stored| &stored.addr))?;
    let org = change.org.as_ref().or(stored.and_then(|stored| stored.org.as_ref()));
    let mut info = PostalInfo::new(change.form, name.clone(), address.clone());
    info.org = org.filter(|org| !org.as_str().is_empty()).cloned();
    Some(info)
}

/// The number to store: none for an empty one.
fn phone(given: &Phone, update: &Update, path: &str) -> Result<Option<Phone>, Refusal> {
    if !given.value.as_str().is_empty() {
        Ok(Some(given.clone()))
    } else if given.extension.as_ref().is_some_and(|extension| !extension.as_str().is_empty()) {
        Err(conflict(update, path, "An extension needs its number"))
    } else {
        Ok(None)
    }
}
