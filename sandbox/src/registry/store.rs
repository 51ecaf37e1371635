//! The objects, and the links between them.
//!
//! A command takes a copy of an object, changes that, and has it put back. What follows from links
//! is filled into each copy, and is not stored: a domain's host objects and subordinate hosts, the
//! status `linked`, and a host's `pendingTransfer`. So no command visits the other objects.

use super::names::lower_case;
use super::objects::{Contact, Domain, Host};
use super::refusals::{Result, refuse};
use super::schedule::{Schedule, Target};
use epp_types::eppcom::{ClId, Label, Roid};
use epp_types::xsd::List;
use epp_types::{ResultCode, contact, domain, host};
use std::collections::{BTreeMap, HashMap};

/// Domains and hosts have their names in lower case.
#[derive(Clone, Default)]
pub(crate) struct Store {
    domains: HashMap<Label, Box<StoredDomain>>,
    /// By ROID, so that a rename keeps the links.
    hosts: HashMap<Roid, StoredHost>,
    host_roids: HashMap<Label, Roid>,
    contacts: HashMap<ClId, StoredContact>,
    pub(super) schedule: Schedule,
}

#[derive(Clone)]
struct StoredDomain {
    domain: Domain,
    servers: Vec<Roid>,
    subordinates: Vec<Label>,
}

#[derive(Clone)]
struct StoredHost {
    host: Host,
    /// How many domains of each sponsor are delegated to it.
    links: BTreeMap<ClId, usize>,
}

#[derive(Clone)]
struct StoredContact {
    contact: Contact,
    links: usize,
}

#[derive(Clone, Copy)]
enum Link {
    Make,
    Break,
}

impl Link {
    fn count(self, links: &mut usize) {
        match self {
            Self::Make => *links += 1,
            Self::Break => *links -= 1,
        }
    }
}

fn missing<T>(kind: &str, name: impl std::fmt::Display) -> Result<T> {
    refuse(ResultCode::ObjectDoesNotExist, format!("There is no {kind} {name}"))
}

impl Store {
    pub(super) fn len(&self) -> usize {
        self.domains.len() + self.hosts.len() + self.contacts.len()
    }

    pub(super) fn has_domain(&self, name: &Label) -> bool {
        self.domains.contains_key(&lower_case(name))
    }

    pub(super) fn has_host(&self, name: &Label) -> bool {
        self.host_roids.contains_key(&lower_case(name))
    }

    pub(super) fn has_contact(&self, id: &ClId) -> bool {
        self.contacts.contains_key(id)
    }

    pub fn domain(&self, name: &Label) -> Result<Domain> {
        let Some(stored) = self.domains.get(&lower_case(name)) else {
            return missing("domain", name);
        };
        let mut domain = stored.domain.clone();
        domain.data.hosts.clone_from(&stored.subordinates);
        let servers = stored.servers.iter().map(|roid| self.hosts[roid].host.data.name.clone());
        if let Ok(servers) = List::new(servers) {
            domain.data.ns = Some(domain::Ns::HostObj(servers));
        }
        Ok(domain)
    }

    pub fn host(&self, name: &Label) -> Result<Host> {
        let Some(stored) = self.stored_host(name) else { return missing("host", name) };
        let mut host = stored.host.clone();
        if !stored.links.is_empty() {
            host.data.add_status(host::StatusValue::Linked)?;
        }
        if self.is_moving_with_parent(&host) {
            host.data.add_status(host::StatusValue::PendingTransfer)?;
        }
        Ok(host)
    }

    pub fn contact(&self, id: &ClId) -> Result<Contact> {
        let Some(stored) = self.contacts.get(id) else { return missing("contact", id) };
        let mut contact = stored.contact.clone();
        if stored.links > 0 {
            contact.data.add_status(contact::StatusValue::Linked)?;
        }
        Ok(contact)
    }

    /// Whether a domain of another sponsor than the host's is delegated to it.
    pub(super) fn serves_other_clients(&self, host: &Host) -> bool {
        let mut sponsors =
            self.hosts.get(&host.data.roid).into_iter().flat_map(|stored| stored.links.keys());
        sponsors.any(|sponsor| *sponsor != host.data.cl_id)
    }

    fn stored_host(&self, name: &Label) -> Option<&StoredHost> {
        self.hosts.get(self.host_roids.get(&lower_case(name))?)
    }

    /// A host has one pending status at most (RFC 5732 2.3), so any other comes first.
    fn is_moving_with_parent(&self, host: &Host) -> bool {
        use host::StatusValue::{PendingCreate, PendingDelete, PendingUpdate};
        let parent = host.parent.as_ref().and_then(|parent| self.domains.get(parent));
        parent.is_some_and(|parent| parent.domain.transfer_deadline().is_some())
            && ![PendingCreate, PendingDelete, PendingUpdate]
                .into_iter()
                .any(|status| host.data.has_status(status))
    }

    /// The hosts and contacts that it names must exist.
    pub(super) fn put_domain(&mut self, mut domain: Domain) {
        let name = domain.data.name.clone();
        let subordinates = self.take_domain(&name).map(|old| old.subordinates).unwrap_or_default();
        domain.data.hosts = Vec::new();
        let host_objects = domain.data.ns.take_if(|ns| matches!(ns, domain::Ns::HostObj(_)));
        let server_names = host_objects.iter().flat_map(domain::Ns::names);
        let servers = server_names.map(|name| self.host_roids[&lower_case(name)].clone()).collect();

        let stored = StoredDomain { domain, servers, subordinates };
        self.count_links(&stored, Link::Make);
        self.schedule.set(Target::Domain(name.clone()), stored.domain.next_event());
        self.domains.insert(name, Box::new(stored));
    }

    /// It must have no subordinate hosts.
    pub(super) fn remove_domain(&mut self, name: &Label) {
        self.take_domain(name);
    }

    fn take_domain(&mut self, name: &Label) -> Option<Box<StoredDomain>> {
        let stored = self.domains.remove(name)?;
        self.count_links(&stored, Link::Break);
        self.schedule.cancel(Target::Domain(name.clone()), stored.domain.next_event());
        Some(stored)
    }

    fn count_links(&mut self, stored: &StoredDomain, link: Link) {
        for id in stored.domain.contact_ids() {
            if let Some(contact) = self.contacts.get_mut(id) {
                link.count(&mut contact.links);
            }
        }
        for roid in &stored.servers {
            if let Some(host) = self.hosts.get_mut(roid) {
                link.count(host.links.entry(stored.domain.data.cl_id.clone()).or_default());
                host.links.retain(|_, count| *count > 0);
            }
        }
    }

    /// A host with the same ROID is replaced, whatever its name.
    pub(super) fn put_host(&mut self, mut host: Host) {
        let roid = host.data.roid.clone();
        let links = self.take_host(&roid).map(|old| old.links).unwrap_or_default();
        host.data.remove_status(host::StatusValue::Linked);
        host.data.remove_status(host::StatusValue::PendingTransfer);

        if let Some(parent) = host.parent.as_ref().and_then(|name| self.domains.get_mut(name)) {
            let position = parent.subordinates.partition_point(|name| *name < host.data.name);
            parent.subordinates.insert(position, host.data.name.clone());
        }
        self.host_roids.insert(host.data.name.clone(), roid.clone());
        self.hosts.insert(roid, StoredHost { host, links });
    }

    /// It must not be linked.
    pub(super) fn remove_host(&mut self, name: &Label) {
        if let Some(roid) = self.host_roids.get(name).cloned() {
            self.take_host(&roid);
        }
    }

    fn take_host(&mut self, roid: &Roid) -> Option<StoredHost> {
        let stored = self.hosts.remove(roid)?;
        let host = &stored.host;
        self.host_roids.remove(&host.data.name);
        if let Some(parent) = host.parent.as_ref().and_then(|name| self.domains.get_mut(name)) {
            parent.subordinates.retain(|name| *name != host.data.name);
        }
        Some(stored)
    }

    pub(super) fn put_contact(&mut self, mut contact: Contact) {
        let id = contact.data.id.clone();
        let links = self.take_contact(&id).map_or(0, |old| old.links);
        contact.data.remove_status(contact::StatusValue::Linked);
        self.schedule.set(Target::Contact(id.clone()), contact.transfer_deadline());
        self.contacts.insert(id, StoredContact { contact, links });
    }

    /// It must not be linked.
    pub(super) fn remove_contact(&mut self, id: &ClId) {
        self.take_contact(id);
    }

    fn take_contact(&mut self, id: &ClId) -> Option<StoredContact> {
        let stored = self.contacts.remove(id)?;
        self.schedule.cancel(Target::Contact(id.clone()), stored.contact.transfer_deadline());
        Some(stored)
    }
}
