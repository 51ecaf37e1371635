//! The commands on hosts (RFC 5732).

use super::Registry;
use super::call::Call;
use super::names::{MAX_CHECKED_NAMES, Obstacle, lower_case};
use super::objects::Host;
use super::plan::{Change, Plan};
use super::refusals::{At, OrFail, Result, against_policy, refuse, require_at_most};
use epp_types::eppcom::Label;
use epp_types::host::{Cd, ChkData, CreData, InfData, StatusValue};
use epp_types::xsd::List;
use epp_types::{Response, ResultCode, domain, host};

const MAX_SUBORDINATE_HOSTS: usize = 1000;

impl Registry {
    pub(super) fn check_hosts(&self, check: &host::Check) -> Result<Plan> {
        require_at_most(MAX_CHECKED_NAMES, check.names.len(), "names in one check")?;
        let mut answers = Vec::new();
        for name in &check.names {
            answers.push(if self.store.has_host(name) {
                Cd::unavailable(name.clone()).with_reason(Obstacle::InUse.to_reason()?)
            } else if self.parent_name(name).is_err() {
                Cd::unavailable(name.clone())
            } else {
                Cd::available(name.clone())
            });
        }
        let data = ChkData::new(List::new(answers).or_fail()?);
        Ok(Plan::new(Response::from(ResultCode::Success).with_data(data)))
    }

    /// Any client may delegate to a host, so any client may see it.
    pub(super) fn host_info(&self, info: &host::Info) -> Result<Plan> {
        let host = self.store.host(&info.name).at(info, "name")?;
        Ok(Plan::new(Response::from(ResultCode::Success).with_data(host.data)))
    }

    pub(super) fn create_host(&self, call: &Call, create: &host::Create) -> Result<Plan> {
        let parent = self.parent_for_new_name(call, &create.name).at(create, "name")?;
        self.require_fit_addresses(&create.addrs)?;
        self.require_room()?;

        let mut data = InfData::new(
            lower_case(&create.name),
            self.next_roid('H')?,
            [StatusValue::Ok.into()],
            call.client.clone(),
            call.client.clone(),
            self.now.date_time(),
        );
        data.addrs.clone_from(&create.addrs);
        let created = CreData::new(data.name.clone(), data.cr_date.clone());
        let response = Response::from(ResultCode::Success).with_data(created);
        Ok(Plan::new(response).with(Host { data, parent }))
    }

    pub(super) fn update_host(&self, call: &Call, update: &host::Update) -> Result<Plan> {
        let mut host = self.store.host(&update.name).at(update, "name")?;
        call.require_sponsor(&host.data.cl_id)?;
        host.data.permits(&call.command)?;
        if let Some(chg) = &update.chg
            && lower_case(&chg.name) != host.data.name
        {
            self.require_renamable(&host)?;
            host.parent = self.parent_for_new_name(call, &chg.name).at(update, "chg/name")?;
        }
        host.data.apply(update)?;
        self.require_fit_addresses(&host.data.addrs)?;
        if host.lacks_glue() && host.data.has_status(StatusValue::Linked) {
            return against_policy("Domains are delegated to this host, so it needs an address");
        }

        host.data.name = lower_case(&host.data.name);
        host.data.up_id = Some(call.client.clone());
        host.data.up_date = Some(self.now.date_time());
        Ok(Plan::new(ResultCode::Success).with(host))
    }

    pub(super) fn delete_host(&self, call: &Call, delete: &host::Delete) -> Result<Plan> {
        let host = self.store.host(&delete.name).at(delete, "name")?;
        call.require_sponsor(&host.data.cl_id)?;
        host.data.permits(&call.command)?;

        Ok(Plan::new(ResultCode::Success).with(Change::RemoveHost(host.data.name)))
    }

    /// Checks that the client can give a host this name, and gives the domain that it is then under.
    fn parent_for_new_name(&self, call: &Call, name: &Label) -> Result<Option<Label>> {
        if self.store.has_host(name) {
            return Err(Obstacle::InUse.into());
        }
        let Some(parent_name) = self.parent_name(name)? else { return Ok(None) };
        let parent = self.store.domain(&parent_name)?.data;
        if parent.cl_id != call.client {
            let reason = format!("Another client sponsors {parent_name}");
            return refuse(ResultCode::AuthorizationError, reason);
        }
        for status in [domain::StatusValue::PendingCreate, domain::StatusValue::PendingDelete] {
            if parent.has_status(status) {
                let reason = format!("{parent_name} has the status {status}");
                return refuse(ResultCode::StatusProhibitsOperation, reason);
            }
        }
        require_at_most(MAX_SUBORDINATE_HOSTS, parent.hosts.len() + 1, "hosts under one domain")?;
        Ok(Some(parent_name))
    }

    /// RFC 5732 3.2.5.
    fn require_renamable(&self, host: &Host) -> Result<()> {
        if host.parent.is_none() && self.store.serves_other_clients(host) {
            let reason = "Another client's domain is delegated to this external host";
            return refuse(ResultCode::AssociationProhibitsOperation, reason);
        }
        Ok(())
    }
}
