//! The registry at its start. The settings' objects are made by commands, so they keep every rule.

use super::Registry;
use super::call::{Call, Origin};
use super::poll::Notice;
use super::refusals::{OrFail, Result, against_policy, refuse};
use crate::settings::{ContactEntry, DomainEntry, HostEntry, HostModel, NoticeEntry, Placed};
use crate::settings::{Settings, SettingsError, SettingsErrorKind};
use crate::time::{Moment, years_after};
use epp_types::epp::{self, Action};
use epp_types::eppcom::{AuthPassword, ClId, PwAuthInfo};
use epp_types::xsd::{DateTime, List};
use epp_types::{Message, ResultCode, contact, domain, host, secdns};
use std::collections::VecDeque;
use std::sync::Arc;

impl Registry {
    pub fn start(settings: Arc<Settings>, now: Moment) -> Result<Self, SettingsError> {
        let accounts = settings.accounts.iter().map(|entry| (entry.id.clone(), entry.into()));
        let mut registry = Self {
            settings: Arc::clone(&settings),
            now,
            store: super::Store::default(),
            accounts: accounts.collect(),
            reviews: VecDeque::new(),
            notice_count: 0,
            serial: 1,
        };
        let start = &settings.start;
        registry.add_each(&start.contacts, Self::start_contact)?;
        // A host needs its domain, and a delegation needs its hosts.
        registry.add_each(&start.domains, Self::start_domain)?;
        registry.add_each(&start.hosts, Self::start_host)?;
        registry.add_each(&start.domains, Self::finish_domain)?;
        registry.add_each(&start.notices, Self::start_notice)?;
        Ok(registry)
    }

    fn add_each<Entry>(
        &mut self,
        entries: &[Placed<Entry>],
        add: fn(&mut Self, &Entry) -> Result<()>,
    ) -> Result<(), SettingsError> {
        for Placed { line, entry } in entries {
            add(self, entry).map_err(|refusal| {
                let message = format!("the registry refuses this: {refusal}");
                SettingsError::new(SettingsErrorKind::Object, *line, message).with_cause(refusal)
            })?;
        }
        Ok(())
    }

    /// Carries out a command as if `client` had sent it at that time, or else now.
    fn run(&mut self, client: &ClId, command: epp::Command, time: Option<Moment>) -> Result<()> {
        self.require_account(client)?;
        self.require_faultless(&Message::Command(command.clone()))?;
        let call = Call {
            client: client.clone(),
            command,
            tr_ids: tr_ids()?,
            services: Vec::new(),
            origin: Origin::Settings,
        };
        let now = self.now;
        if time.is_some_and(|time| time > now) {
            return against_policy(format!("It is only {}", now.date_time()));
        }
        self.now = time.unwrap_or(now);
        let outcome = self.carry_out(&call);
        self.now = now;
        outcome.map(drop)
    }

    /// No session stands before these messages, so the profile is asked here.
    fn require_faultless(&self, message: &Message) -> Result<()> {
        match self.settings.profile.check(message).diagnostics().first() {
            Some(fault) => refuse(ResultCode::ParameterValueSyntaxError, fault.message()),
            None => Ok(()),
        }
    }

    fn start_contact(&mut self, entry: &ContactEntry) -> Result<()> {
        let address = contact::Address::new(
            given_or(entry.city.as_ref(), "Anytown")?,
            given_or(entry.country.as_ref(), "US")?,
        );
        let name = given_or(entry.name.as_ref(), entry.id.as_str())?;
        let is_ascii = name.as_str().is_ascii() && address.city.as_str().is_ascii();
        let form = if is_ascii { contact::Form::International } else { contact::Form::Local };
        let create = contact::Create::new(
            entry.id.clone(),
            contact::PostalInfo::new(form, name, address),
            given_or(entry.email.as_ref(), "contact@mail.example")?,
            contact::AuthInfo::Pw(password(entry.auth_info.as_ref())?),
        );
        self.run(&entry.sponsor, epp::Command::new(Action::Create(create.into())), None)?;

        let mut contact = self.store.contact(&entry.id)?;
        for status in &entry.statuses {
            require_settable(status.as_str())?;
            contact.data.add_status(*status)?;
        }
        self.store.put_contact(contact);
        Ok(())
    }

    fn start_host(&mut self, entry: &HostEntry) -> Result<()> {
        let mut create = host::Create::new(entry.name.clone());
        create.addrs = entry.addresses.iter().copied().map(host::Addr::from).collect();
        self.run(&entry.sponsor, epp::Command::new(Action::Create(create.into())), None)?;

        let mut host = self.store.host(&entry.name)?;
        for status in &entry.statuses {
            require_settable(status.as_str())?;
            host.data.add_status(*status)?;
        }
        self.store.put_host(host);
        Ok(())
    }

    fn start_domain(&mut self, entry: &DomainEntry) -> Result<()> {
        let auth_info = domain::AuthInfo::Pw(password(entry.auth_info.as_ref())?);
        let mut create = domain::Create::new(entry.name.clone(), auth_info);
        create.registrant.clone_from(&entry.registrant);
        create.contacts.extend(entry.admin.clone().map(domain::Contact::admin));
        create.contacts.extend(entry.billing.clone().map(domain::Contact::billing));
        create.contacts.extend(entry.tech.clone().map(domain::Contact::tech));
        let mut command = epp::Command::new(Action::Create(create.into()));
        if let Ok(records) = List::new(entry.ds.iter().map(|record| record.0.clone())) {
            command.extensions.push(secdns::Create::new(secdns::Records::DsData(records)).into());
        }
        self.run(&entry.sponsor, command, entry.created.or(entry.deleted))
    }

    /// Gives a domain its name servers, its dates and its statuses, and deletes it if it is to be.
    fn finish_domain(&mut self, entry: &DomainEntry) -> Result<()> {
        if let Some(ns) = self.name_servers(entry)? {
            let add = domain::AddRem::new().with_ns(ns);
            let update = domain::Update::new(entry.name.clone()).with_add(add);
            self.run(&entry.sponsor, epp::Command::new(Action::Update(update.into())), None)?;
        }

        let mut domain = self.store.domain(&entry.name)?;
        domain.data.up_id = None;
        domain.data.up_date = None;
        domain.data.ex_date = Some(self.first_expiry(entry, &domain.data)?);
        // Only a domain that is said to be new is in its add grace period.
        if entry.created.is_none() || entry.deleted.is_some() {
            domain.graces = Vec::new();
        }
        for status in &entry.statuses {
            require_settable(status.as_str())?;
            domain.data.add_status(*status)?;
        }
        self.store.put_domain(domain);

        let Some(deleted) = entry.deleted else { return Ok(()) };
        if entry.created.is_some_and(|created| created > deleted) {
            return against_policy("`deleted` is before `created`");
        }
        let delete = domain::Delete::new(entry.name.clone());
        self.run(&entry.sponsor, epp::Command::new(Action::Delete(delete.into())), Some(deleted))
    }

    fn name_servers(&self, entry: &DomainEntry) -> Result<Option<domain::Ns>> {
        let servers = entry.name_servers.iter().map(|server| server.0.clone());
        if self.settings.hosts == HostModel::Attributes {
            return Ok(List::new(servers).ok().map(domain::Ns::HostAttr));
        }
        if servers.clone().any(|server| !server.host_addrs.is_empty()) {
            return against_policy("With host objects, the addresses belong in a `[[host]]` table");
        }
        Ok(List::new(servers.map(|server| server.host_name)).ok().map(domain::Ns::HostObj))
    }

    /// The given expiry, or else the first anniversary of the domain that is still to come.
    fn first_expiry(&self, entry: &DomainEntry, data: &domain::InfData) -> Result<DateTime> {
        if let Some(expires) = entry.expires {
            if entry.created.is_some_and(|created| created >= expires) {
                return against_policy("`expires` is not after `created`");
            }
            return Ok(expires.date_time());
        }
        let mut expiry = data.ex_date.clone().unwrap_or_else(|| self.now.date_time());
        while expiry.unix_seconds() <= self.now.date_time().unix_seconds() {
            expiry = years_after(&expiry, 1).or_fail()?;
        }
        Ok(expiry)
    }

    fn start_notice(&mut self, entry: &NoticeEntry) -> Result<()> {
        self.require_account(&entry.client)?;
        self.require_room()?;
        let mut notice = Notice::new(&entry.client, entry.text.clone());
        notice.response.data.extend(entry.data.clone().map(epp::ResData::Other));
        notice.response.extensions.extend(entry.extension.clone().map(epp::Extension::Other));

        let msg_q = epp::MsgQ::delivering(1, "1".parse().or_fail()?, self.now.date_time(), "Trial");
        let mut trial = notice.response.clone().with_msg_q(msg_q.or_fail()?);
        trial.tr_ids = tr_ids()?;
        self.require_faultless(&Message::Response(trial))?;
        self.commit(vec![notice.into()]);
        Ok(())
    }
}

fn tr_ids() -> Result<epp::TrIds> {
    "settings".parse().map(epp::TrIds::new).or_fail()
}

fn given_or<T>(given: Option<&T>, default: &str) -> Result<T>
where
    T: Clone + std::str::FromStr<Err = epp_types::ValueError>,
{
    given.cloned().map_or_else(|| default.parse().or_fail(), Ok)
}

fn password(given: Option<&AuthPassword>) -> Result<PwAuthInfo> {
    given_or(given, "").map(PwAuthInfo::new)
}

/// The other statuses follow from what has happened to an object.
fn require_settable(status: &str) -> Result<()> {
    if !status.starts_with("client") && !status.starts_with("server") {
        return against_policy(format!(
            "Only a client's or the server's status can be set, not {status}"
        ));
    }
    Ok(())
}
