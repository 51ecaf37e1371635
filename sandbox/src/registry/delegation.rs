//! What a domain refers to: its name servers with their addresses, and its contacts.

use super::Registry;
use super::names::{lower_case, well_formed};
use super::refusals::{Result, against_policy, refuse, require_at_most};
use crate::settings::{HostModel, Permission, Presence};
use epp_types::domain::{HostAttr, InfData, Ns};
use epp_types::eppcom::{ClId, Label};
use epp_types::{ResultCode, contact, host};
use std::collections::HashSet;
use std::hash::Hash;
use std::net::IpAddr;

const MAX_NAME_SERVERS: usize = 13;
const MAX_ADDRESSES: usize = 26;
const MAX_CONTACTS: usize = 30;

impl Registry {
    /// Checks the name servers that a command adds to a domain.
    pub(super) fn require_fit_servers(&self, domain: &Label, added: Option<&Ns>) -> Result<()> {
        let Some(added) = added else { return Ok(()) };
        require_at_most(MAX_NAME_SERVERS, added.names().len(), "name servers")?;
        require_distinct(added.names().into_iter().map(lower_case), "A name server")?;
        match (added, self.settings.hosts) {
            (Ns::HostObj(names), HostModel::Objects) => {
                names.iter().try_for_each(|name| self.require_fit_host_object(name))
            }
            (Ns::HostAttr(servers), HostModel::Attributes) => servers
                .iter()
                .try_for_each(|server| self.require_fit_host_attribute(domain, server)),
            (_, HostModel::Objects) => against_policy("Name servers are host objects here"),
            (_, HostModel::Attributes) => against_policy("Name servers are host attributes here"),
        }
    }

    fn require_fit_host_object(&self, name: &Label) -> Result<()> {
        let host = self.store.host(name)?;
        for status in [host::StatusValue::PendingCreate, host::StatusValue::PendingDelete] {
            if host.data.has_status(status) {
                let reason = format!("The host {name} has the status {status}");
                return refuse(ResultCode::StatusProhibitsOperation, reason);
            }
        }
        if host.lacks_glue() {
            return against_policy(format!("{name} is in a zone here, so it needs an address"));
        }
        Ok(())
    }

    fn require_fit_host_attribute(&self, domain: &Label, server: &HostAttr) -> Result<()> {
        let name = &server.host_name;
        self.parent_name(name)?;
        let needs_glue = well_formed(name)?.is_subordinate_to(&well_formed(domain)?);
        if needs_glue && server.host_addrs.is_empty() {
            let reason = format!("{name} is under {domain}, so it needs an address");
            return refuse(ResultCode::RequiredParameterMissing, reason);
        }
        self.require_fit_addresses(&server.host_addrs)
    }

    /// Glue is published, so an address must be one that others can reach.
    pub(super) fn require_fit_addresses(&self, addresses: &[host::Addr]) -> Result<()> {
        require_at_most(MAX_ADDRESSES, addresses.len(), "addresses of one host")?;
        let takes_documentation =
            self.settings.policy.documentation_addresses == Permission::Allowed;
        let mut values = Vec::new();
        for address in addresses {
            let value = IpAddr::try_from(address).or_else(|error| {
                refuse(ResultCode::ParameterValueSyntaxError, error.to_string())
            })?;
            if is_local(value) || (is_for_documentation(value) && !takes_documentation) {
                return against_policy(format!("{value} is no public address"));
            }
            values.push(value);
        }
        require_distinct(values, "An address")
    }

    /// Checks a contact that a command gives a domain. It may be any client's.
    pub(super) fn require_fit_contact(&self, id: &ClId) -> Result<()> {
        let contact = self.store.contact(id)?;
        for status in [contact::StatusValue::PendingCreate, contact::StatusValue::PendingDelete] {
            if contact.data.has_status(status) {
                let reason = format!("The contact {id} has the status {status}");
                return refuse(ResultCode::StatusProhibitsOperation, reason);
            }
        }
        Ok(())
    }

    /// Checks a domain as a command would leave it.
    pub(super) fn require_complete(&self, domain: &InfData) -> Result<()> {
        let server_count = domain.ns.as_ref().map_or(0, |ns| ns.names().len());
        require_at_most(MAX_NAME_SERVERS, server_count, "name servers")?;
        require_at_most(MAX_CONTACTS, domain.contacts.len(), "contacts of one domain")?;
        require_distinct(&domain.contacts, "A contact with its role")?;
        if domain.contacts.iter().any(|contact| contact.role.is_none()) {
            return refuse(ResultCode::RequiredParameterMissing, "A contact needs its type");
        }
        if self.settings.policy.registrant == Presence::Required && domain.registrant.is_none() {
            return refuse(ResultCode::RequiredParameterMissing, "A domain needs a registrant");
        }
        Ok(())
    }
}

pub(super) fn require_distinct<T: Eq + Hash>(
    values: impl IntoIterator<Item = T>,
    what: &str,
) -> Result<()> {
    let mut seen = HashSet::new();
    if values.into_iter().all(|value| seen.insert(value)) {
        Ok(())
    } else {
        against_policy(format!("{what} is given twice"))
    }
}

fn is_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => {
            let [first, ..] = address.octets();
            // From 224 on are multicast, the reserved range, and broadcast.
            first == 0
                || first >= 224
                || address.is_loopback()
                || address.is_private()
                || address.is_link_local()
        }
        IpAddr::V6(address) => {
            let [first, ..] = address.segments();
            // With 0 start the unspecified, loopback and IPv4 addresses. From fc00 on are the
            // private, link-local and multicast ones.
            first == 0 || first >= 0xfc00
        }
    }
}

/// RFC 5737 and RFC 3849.
fn is_for_documentation(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => address.is_documentation(),
        IpAddr::V6(address) => matches!(address.segments(), [0x2001, 0xdb8, ..]),
    }
}
