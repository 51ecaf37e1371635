//! Applies an update to an object's data: all of it, or nothing. What is removed goes first.

use crate::xsd::List;
use crate::{IntoElement, Refusal, ResultCode, domain, host};
use std::collections::HashSet;
use std::{hash::Hash, net::IpAddr};

fn refuse(update: &(impl IntoElement + Clone), path: &str, reason: &str) -> Refusal {
    Refusal::new(ResultCode::ParameterValuePolicyError, reason).at(update, path)
}

/// `own` less `rem` and with `add`. `name` is the path of an item inside `rem` and `add`.
fn changed<T: Clone, K: Eq + Hash>(
    own: &[T],
    [rem, add]: [&[T]; 2],
    key: impl Fn(&T) -> K,
    (update, name): (&(impl IntoElement + Clone), &str),
) -> Result<Vec<T>, Refusal> {
    let mut keys: HashSet<_> = own.iter().map(&key).collect();
    if let Some(index) = rem.iter().position(|item| !keys.remove(&key(item))) {
        return Err(refuse(
            update,
            &format!("rem/{name}[{}]", index + 1),
            "The object does not have this",
        ));
    }
    let kept: Vec<_> = own.iter().filter(|item| keys.contains(&key(item))).cloned().collect();
    if let Some(index) = add.iter().position(|item| !keys.insert(key(item))) {
        return Err(refuse(
            update,
            &format!("add/{name}[{}]", index + 1),
            "The object has this already",
        ));
    }
    Ok([&kept, add].concat())
}

/// The statuses after an update. `ok` is there just if nothing but `linked` is.
macro_rules! statuses {
    ($module:ident, $own:expr, $update:expr) => {{
        let changes = [&$update.rem, &$update.add]
            .map(|part| part.as_ref().map_or(&[][..], |part| &part.statuses));
        for (part, statuses) in ["rem", "add"].into_iter().zip(changes) {
            if let Some(index) =
                statuses.iter().position(|own| !own.value.as_str().starts_with("client"))
            {
                return Err(refuse(
                    $update,
                    &format!("{part}/status[{}]", index + 1),
                    "Only the server sets this status",
                ));
            }
        }
        let mut statuses = changed($own, changes, |status| status.value, ($update, "status"))?;
        statuses.retain(|status| status.value != $module::StatusValue::Ok);
        if statuses.iter().all(|status| status.value.as_str() == "linked") {
            statuses.insert(0, $module::StatusValue::Ok.into());
        }
        List::new(statuses)
            .map_err(|_| refuse($update, "add", "The object would have too many statuses"))?
    }};
}

fn servers(
    own: Option<&domain::Ns>,
    update: &domain::Update,
) -> Result<Option<domain::Ns>, Refusal> {
    use domain::{HostAttr, Ns};
    let [rem, add] =
        [&update.rem, &update.add].map(|part| part.as_ref().and_then(|part| part.ns.as_ref()));
    let Some(form) = own.or(rem).or(add) else { return Ok(None) };
    for (path, ns) in [("rem/ns", rem), ("add/ns", add)] {
        if ns.is_some_and(|ns| std::mem::discriminant(ns) != std::mem::discriminant(form)) {
            return Err(refuse(update, path, "The domain has its name servers in the other form"));
        }
    }
    let [own, rem, add] = [own, rem, add].map(super::domain_update::hosts);
    // The addresses of a server that is removed do not count (RFC 5731 3.2.5).
    let key = |host: &HostAttr| host.host_name.as_str().to_ascii_lowercase();
    Ok(match form {
        Ns::HostAttr(_) => List::new(changed(&own, [&rem, &add], key, (update, "ns/hostAttr"))?)
            .ok()
            .map(Ns::HostAttr),
        Ns::HostObj(_) => {
            let hosts = changed(&own, [&rem, &add], key, (update, "ns/hostObj"))?;
            List::new(hosts.into_iter().map(|host| host.host_name)).ok().map(Ns::HostObj)
        }
    })
}

impl domain::InfData {
    /// Applies an update. It is refused with code 2306, and changes nothing, if it adds what the
    /// domain has, removes what it lacks, or names a server's status.
    ///
    /// Names compare without regard to case. `ok` and `inactive` follow from the rest, and empty auth
    /// info is unset. Ask [`permits`](Self::permits) first; `upID` and `upDate` are yours to set.
    pub fn apply(&mut self, update: &domain::Update) -> Result<(), Refusal> {
        use domain::{AuthInfo, AuthInfoChg, StatusValue::Inactive};
        let mut new = self.clone();
        new.ns = servers(self.ns.as_ref(), update)?;
        let contacts = [&update.rem, &update.add]
            .map(|part| part.as_ref().map_or(&[][..], |part| &part.contacts));
        new.contacts = changed(
            &self.contacts,
            contacts,
            |own| (own.role, own.id.clone()),
            (update, "contact"),
        )?;
        let mut own: Vec<_> =
            self.statuses.iter().filter(|own| own.value != Inactive).cloned().collect();
        if new.ns.is_none() {
            own.push(Inactive.into());
        }
        new.statuses = statuses!(domain, &own, update);
        let chg = update.chg.clone().unwrap_or_default();
        match chg.registrant.as_ref().map(|id| id.as_str()) {
            None => {}
            Some("") => new.registrant = None,
            Some(id) if id.chars().count() < crate::eppcom::ClId::MIN_LENGTH => {
                return Err(Refusal::new(
                    ResultCode::ParameterValueRangeError,
                    "No contact has so short an ID",
                )
                .at(update, "chg/registrant"));
            }
            Some(id) => new.registrant = Some(epp_runtime::values::known(id)),
        }
        match chg.auth_info {
            None => {}
            Some(AuthInfoChg::Pw(password)) => {
                new.auth_info = AuthInfo::Pw(password).unless_empty()
            }
            Some(AuthInfoChg::Ext(other)) => new.auth_info = Some(AuthInfo::Ext(other)),
            Some(AuthInfoChg::Null(_)) => new.auth_info = None,
        }
        *self = new;
        Ok(())
    }
}

impl host::InfData {
    /// As [`domain::InfData::apply`]. Addresses compare by value, and a new name is not checked
    /// against your other hosts.
    pub fn apply(&mut self, update: &host::Update) -> Result<(), Refusal> {
        let addrs = [&update.rem, &update.add]
            .map(|part| part.as_ref().map_or(&[][..], |part| &part.addrs));
        let key = |addr: &host::Addr| IpAddr::try_from(addr).map_err(|_| addr.value.to_string());
        let addrs = changed(&self.addrs, addrs, key, (update, "addr"))?;
        (self.statuses, self.addrs) = (statuses!(host, &self.statuses, update), addrs);
        if let Some(chg) = &update.chg {
            self.name.clone_from(&chg.name);
        }
        Ok(())
    }
}

#[cfg(feature = "contact")]
impl crate::contact::InfData {
    /// As [`domain::InfData::apply`]. An empty `org`, `voice` or `fax` removes it. A postal form that
    /// the contact lacks needs its name and its address, or the code is 2003.
    pub fn apply(&mut self, update: &crate::contact::Update) -> Result<(), Refusal> {
        use crate::contact::{self, PostalInfo};
        let (mut new, chg) = (self.clone(), update.chg.clone().unwrap_or_default());
        new.statuses = statuses!(contact, &self.statuses, update);
        for (index, change) in chg.postal_info.into_iter().enumerate() {
            let path = format!("chg/postalInfo[{}]", index + 1);
            let at = new.postal_info.iter().position(|own| own.form == change.form);
            let own = at.map(|at| new.postal_info[at].clone());
            let name = change.name.or(own.as_ref().map(|own| own.name.clone()));
            let Some((name, addr)) =
                name.zip(change.addr.or(own.as_ref().map(|own| own.addr.clone())))
            else {
                let reason = "A new form needs a name and an address";
                return Err(
                    Refusal::new(ResultCode::RequiredParameterMissing, reason).at(update, &path)
                );
            };
            let mut info = PostalInfo::new(change.form, name, addr);
            info.org =
                change.org.or(own.and_then(|own| own.org)).filter(|org| !org.as_str().is_empty());
            match at {
                Some(at) => new.postal_info[at] = info,
                None => new
                    .postal_info
                    .try_push(info)
                    .map_err(|_| refuse(update, &path, "The contact has two forms"))?,
            }
        }
        for (own, change) in [(&mut new.voice, chg.voice), (&mut new.fax, chg.fax)] {
            *own = change.or(own.take()).filter(|phone| !phone.value.as_str().is_empty());
        }
        new.email = chg.email.unwrap_or(new.email);
        new.auth_info = chg.auth_info.map_or(new.auth_info, contact::AuthInfo::unless_empty);
        new.disclose = chg.disclose.or(new.disclose);
        *self = new;
        Ok(())
    }
}

#[cfg(feature = "secdns")]
impl crate::secdns::Update {
    /// Applies it to a domain's DNSSEC data, which is `None` for an unsigned domain. It is refused as
    /// [`domain::InfData::apply`] refuses, and if it would mix DS records and keys.
    ///
    /// Whether to honour `urgent` and `maxSigLife` is yours to decide, before this.
    pub fn apply_to(&self, data: &mut Option<crate::secdns::InfData>) -> Result<(), Refusal> {
        use crate::secdns::{DsData, InfData, KeyData, Records, Rem};
        fn split(records: Option<&Records>) -> (&[DsData], &[KeyData]) {
            match records {
                Some(Records::DsData(records)) => (records, &[]),
                Some(Records::KeyData(keys)) => (&[], keys),
                None => (&[], &[]),
            }
        }
        let own = split(
            data.as_ref().map(|data| &data.records).filter(|_| self.rem != Some(Rem::All(true))),
        );
        let add = split(self.add.as_ref().map(|add| &add.records));
        let rem: (&[_], &[_]) = match &self.rem {
            Some(Rem::DsData(records)) => (records, &[]),
            Some(Rem::KeyData(keys)) => (&[], keys),
            _ => (&[], &[]),
        };
        let key = |own: &DsData| (own.key_tag, own.alg, own.digest_type, own.digest.clone());
        let records = List::new(changed(own.0, [rem.0, add.0], key, (self, "dsData"))?)
            .ok()
            .map(Records::DsData);
        let keys = List::new(changed(own.1, [rem.1, add.1], KeyData::clone, (self, "keyData"))?)
            .ok()
            .map(Records::KeyData);
        if records.is_some() && keys.is_some() {
            return Err(refuse(self, "add", "The domain has its DNSSEC data in the other form"));
        }
        let lives = [
            self.chg.as_ref().map(|chg| &chg.max_sig_life),
            self.add.as_ref().map(|add| &add.max_sig_life),
            data.as_ref().map(|data| &data.max_sig_life),
        ];
        let max_sig_life = lives.into_iter().flatten().flatten().next().cloned();
        *data = records.or(keys).map(|records| InfData { max_sig_life, records });
        Ok(())
    }
}
