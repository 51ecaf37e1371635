//! The update from what a domain has to what it should have.

use crate::domain::{AddRem, Contact, HostAttr, InfData, Ns, Status, StatusValue, Update};
use crate::{ValueError, rules, xsd::List};
use epp_runtime::report::{Problem, quote};
use std::collections::{BTreeSet, HashSet};
use std::{hash::Hash, mem::discriminant, net::IpAddr};

/// Those of `items` that `others` lacks, each once.
fn lacking<T: Clone, K: Eq + Hash>(items: &[T], others: &[T], key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen: HashSet<_> = others.iter().map(&key).collect();
    items.iter().filter(|item| seen.insert(key(item))).cloned().collect()
}

pub(super) fn hosts(ns: Option<&Ns>) -> Vec<HostAttr> {
    match ns {
        Some(Ns::HostAttr(hosts)) => hosts.to_vec(),
        other => other.into_iter().flat_map(Ns::names).cloned().map(HostAttr::new).collect(),
    }
}

/// The servers of `ns` that `other` lacks, in the same form. Other addresses make another server.
fn servers(ns: Option<&Ns>, other: Option<&Ns>) -> Option<Ns> {
    let key = |host: &HostAttr| {
        let mut addresses = BTreeSet::new();
        for addr in &host.host_addrs {
            addresses.insert(IpAddr::try_from(addr).map_err(|_| addr.value.to_string()));
        }
        (host.host_name.as_str().trim_end_matches('.').to_ascii_lowercase(), addresses)
    };
    let hosts = lacking(&hosts(ns), &hosts(other), key);
    match ns? {
        Ns::HostAttr(_) => List::new(hosts).ok().map(Ns::HostAttr),
        Ns::HostObj(_) => {
            List::new(hosts.into_iter().map(|host| host.host_name)).ok().map(Ns::HostObj)
        }
    }
}

fn is_client_status(status: &StatusValue) -> bool {
    status.as_str().starts_with("client")
}

/// What an update can add to a domain, and remove from it.
struct Parts<'a> {
    ns: Option<&'a Ns>,
    contacts: &'a [Contact],
    client_statuses: Vec<StatusValue>,
}

impl<'a> Parts<'a> {
    fn new(ns: Option<&'a Ns>, contacts: &'a [Contact], statuses: &[StatusValue]) -> Self {
        let client_statuses = statuses.iter().copied().filter(is_client_status).collect();
        Self { ns, contacts, client_statuses }
    }

    /// All that this has and `other` lacks, if that is anything.
    fn beyond(&self, other: &Self) -> Result<Option<AddRem>, ValueError> {
        let mut change = AddRem::new();
        change.ns = servers(self.ns, other.ns);
        change.contacts =
            lacking(self.contacts, other.contacts, |contact| (contact.role, contact.id.clone()));
        let statuses = lacking(&self.client_statuses, &other.client_statuses, |status| *status);
        change.statuses = List::new(statuses.into_iter().map(Status::new))?;
        Ok(Some(change).filter(|change| *change != AddRem::new()))
    }
}

impl InfData {
    /// The update that gives this domain just these name servers, contacts and client statuses;
    /// `None` if it has them. Its other statuses are the server's, and stay.
    ///
    /// Names compare without regard to case or a final dot. To keep a part, pass what the domain
    /// has: a client status that is not among `statuses`, such as `clientHold`, is removed. The data
    /// must come from an info command that asked for the delegated hosts, as the default one does.
    ///
    /// A `hostAttr` whose addresses change is removed and added again in the one update.
    ///
    /// While the domain has `clientUpdateProhibited`, a registry takes only an update that removes
    /// that status (RFC 5731 2.3). This does not split the update: send one that only removes the
    /// status, and then the update from the new data, with the status among those wanted.
    ///
    /// # Errors
    ///
    /// `ns` is not in the form that the domain has, since a registry takes only one. Or `statuses`
    /// has a new status that only a server can set.
    pub fn update_to(
        &self,
        ns: Option<&Ns>,
        contacts: &[Contact],
        statuses: &[StatusValue],
    ) -> Result<Option<Update>, ValueError> {
        if let (Some(present), Some(wanted)) = (&self.ns, ns)
            && discriminant(present) != discriminant(wanted)
        {
            let summary = "one side has its name servers as `hostObj`, and the other as `hostAttr`";
            let problem = Problem::new(&rules::MIXED_FORMS, summary);
            return Err(ValueError::new("Update", problem.allowed("the form that the domain has")));
        }
        let held: Vec<_> = self.statuses.iter().map(|status| status.value).collect();
        if let Some(status) =
            statuses.iter().find(|status| !is_client_status(status) && !held.contains(status))
        {
            let problem = Problem::new(
                &rules::CLIENT_STATUS,
                format!("a client cannot add the status {}", quote(status.as_str())),
            );
            return Err(ValueError::new("Update", problem));
        }
        let present = Parts::new(self.ns.as_ref(), &self.contacts, &held);
        let wanted = Parts::new(ns, contacts, statuses);
        let mut update = Update::new(self.name.clone());
        update.add = wanted.beyond(&present)?;
        update.rem = present.beyond(&wanted)?;
        Ok(Some(update).filter(|update| update.add.is_some() || update.rem.is_some()))
    }
}
