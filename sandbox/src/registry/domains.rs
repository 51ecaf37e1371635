//! The commands on domains (RFC 5731), but for transfers and restores.

use super::Registry;
use super::auth_info::password_to_check;
use super::billing::Cost;
use super::call::{Call, Origin};
use super::launch;
use super::names::{MAX_CHECKED_NAMES, Obstacle, lower_case, well_formed};
use super::objects::{Domain, Term};
use super::plan::{Change, Plan};
use super::refusals::{At, OrFail, Result, against_policy, require_at_most};
use crate::time::years_after;
use epp_extensions::prices::{Action, Version};
use epp_types::domain::{AuthInfo, Cd, ChkData, CreData, InfData, Period, StatusValue};
use epp_types::eppcom::Label;
use epp_types::xsd::{DateTime, List};
use epp_types::{Response, ResultCode, domain, rgp, secdns};

impl Registry {
    pub(super) fn check_domains(&self, call: &Call, check: &domain::Check) -> Result<Plan> {
        require_at_most(MAX_CHECKED_NAMES, check.names.len(), "names in one check")?;
        if let Some(claims) = launch::claims(call, check)? {
            return Ok(Plan::new(self.with_quotes(claims, call)?));
        }
        let mut answers = Vec::new();
        for name in &check.names {
            let obstacle = self.obstacle(call, name).or_else(|| self.unseen_price(call, name));
            answers.push(match obstacle {
                Some(obstacle) => Cd::unavailable(name.clone()).with_reason(obstacle.to_reason()?),
                None => Cd::available(name.clone()),
            });
        }
        let data = ChkData::new(List::new(answers).or_fail()?);
        let response = Response::from(ResultCode::Success).with_data(data);
        Ok(Plan::new(self.with_quotes(response, call)?))
    }

    pub(super) fn domain_info(&self, call: &Call, info: &domain::Info) -> Result<Plan> {
        let domain = self.store.domain(&info.name.value).at(info, "name")?;
        let password = password_to_check(call, &domain.data.cl_id, &info.auth_info)?;
        if let Some(password) = password {
            self.check_domain_password(&domain, password)?;
        }
        let launch_data = launch::info(call)?;

        let rgp_data = self.rgp_data(&domain).filter(|_| self.shows(call, rgp::NAMESPACE));
        let dnssec = domain.dnssec.filter(|_| self.shows(call, secdns::NAMESPACE));
        let is_sponsor = call.client == domain.data.cl_id;
        let mut data = domain.data.showing_hosts(&info.name.hosts);
        let auth_info = data.auth_info.take().filter(|_| is_sponsor);
        data.auth_info = self.shown_auth_info(call, auth_info, AuthInfo::unset());
        if !is_sponsor && password.is_none() {
            data = data.for_stranger();
        }
        let mut response = Response::from(ResultCode::Success).with_data(data);
        if let Some(rgp_data) = rgp_data {
            response = response.with_extension(rgp_data);
        }
        if let Some(dnssec) = dnssec {
            response = response.with_extension(dnssec);
        }
        if let Some(launch_data) = launch_data {
            response = response.with_extension(launch_data);
        }
        Ok(Plan::new(self.with_quotes(response, call)?))
    }

    pub(super) fn create_domain(&self, call: &Call, create: &domain::Create) -> Result<Plan> {
        well_formed(&create.name).at(create, "name")?;
        if let Some(obstacle) = self.obstacle(call, &create.name) {
            return Err(obstacle.into()).at(create, "name");
        }
        launch::require_registration(call)?;
        let years = self.years(create.period.as_ref()).at(create, "period")?;
        let mut domain = self.new_domain(call, create, years)?;
        self.require_complete(&domain.data)?;
        self.require_fit_servers(&create.name, create.ns.as_ref()).at(create, "ns")?;
        domain.contact_ids().try_for_each(|id| self.require_fit_contact(id))?;
        self.require_room()?;
        let cost = self.cost(call, &create.name, Action::Create, years)?;

        let term = Term { start: None, years };
        self.start_grace(&mut domain, rgp::StatusValue::AddPeriod, cost, term);
        let mut created = CreData::new(domain.data.name.clone(), self.now.date_time());
        created.ex_date.clone_from(&domain.data.ex_date);
        let response = Response::from(ResultCode::Success).with_data(created);
        Ok(Plan::new(response).costing(cost).with(domain))
    }

    fn new_domain(&self, call: &Call, create: &domain::Create, years: u16) -> Result<Domain> {
        let now = self.now.date_time();
        let mut data =
            InfData::new(lower_case(&create.name), self.next_roid('D')?, call.client.clone());
        data.add_status(if create.ns.is_some() { StatusValue::Ok } else { StatusValue::Inactive })?;
        data.ns.clone_from(&create.ns);
        data.registrant.clone_from(&create.registrant);
        data.contacts.clone_from(&create.contacts);
        data.auth_info = self.first_auth_info(call, &create.auth_info).at(create, "authInfo")?;
        data.ex_date = Some(years_after(&now, years.into()).or_fail()?);
        data.cr_id = Some(call.client.clone());
        data.cr_date = Some(now);
        Ok(Domain { dnssec: self.first_dnssec(call)?, ..Domain::new(data) })
    }

    pub(super) fn renew_domain(&self, call: &Call, renew: &domain::Renew) -> Result<Plan> {
        let mut domain = self.store.domain(&renew.name).at(renew, "name")?;
        call.require_sponsor(&domain.data.cl_id)?;
        domain.data.permits(&call.command)?;
        let years = self.years(renew.period.as_ref()).at(renew, "period")?;
        let term = domain.next_term(years);
        let renewed = domain.data.renew(renew, &Period::years(years).or_fail()?)?;
        if let Some(expiry) = &renewed.ex_date {
            self.require_within_horizon(expiry).at(renew, "period")?;
        }
        let cost = self.cost(call, &renew.name, Action::Renew, years)?;

        self.start_grace(&mut domain, rgp::StatusValue::RenewPeriod, cost, term);
        self.mark_updated(call, &mut domain);
        let response = Response::from(ResultCode::Success).with_data(renewed);
        Ok(Plan::new(response).costing(cost).with(domain))
    }

    pub(super) fn update_domain(&self, call: &Call, update: &domain::Update) -> Result<Plan> {
        let mut domain = self.store.domain(&update.name).at(update, "name")?;
        call.require_sponsor(&domain.data.cl_id)?;
        launch::require_no_application(call)?;
        domain.data.permits(&call.command)?;
        if let Some(restore) = call.extension::<rgp::Update>()? {
            return self.restore_domain(call, domain, restore.restore.op);
        }
        if let Some(chg) = &update.chg {
            self.require_fit_to_set(call, &chg.auth_info).at(update, "chg/authInfo")?;
        }
        let added_servers = update.add.as_ref().and_then(|add| add.ns.as_ref());
        self.require_fit_servers(&update.name, added_servers).at(update, "add/ns")?;
        domain.data.apply(update)?;
        self.require_complete(&domain.data)?;
        domain.contact_ids().try_for_each(|id| self.require_fit_contact(id))?;
        self.update_dnssec(call, &mut domain.dnssec)?;
        let cost = self.cost(call, &update.name, Action::Update, 1)?;

        self.mark_updated(call, &mut domain);
        let plan = Plan::new(ResultCode::Success).with(domain);
        // An update is free, and gets a receipt only if it has asked about that.
        Ok(if call.has_price_element() { plan.costing(cost) } else { plan })
    }

    pub(super) fn delete_domain(&self, call: &Call, delete: &domain::Delete) -> Result<Plan> {
        let mut domain = self.store.domain(&delete.name).at(delete, "name")?;
        call.require_sponsor(&domain.data.cl_id)?;
        launch::require_no_application(call)?;
        domain.data.permits(&call.command)?;

        let is_purged_at_once = self.is_purged_at_once(&domain);
        let refund = Cost::refund(self.take_back_graces(&mut domain, |_| true)?);
        if is_purged_at_once {
            let purge = Change::RemoveDomain(domain.data.name);
            return Ok(Plan::new(ResultCode::Success).costing(refund).with(purge));
        }
        self.start_redemption(call, &mut domain)?;
        self.mark_updated(call, &mut domain);
        Ok(Plan::new(ResultCode::ActionPending).costing(refund).with(domain))
    }

    /// Why the name cannot be created, whatever else the command says.
    fn obstacle(&self, call: &Call, name: &Label) -> Option<Obstacle> {
        if self.store.has_domain(name) {
            return Some(Obstacle::InUse);
        }
        let is_reserved = call.origin == Origin::Client && self.is_reserved(name);
        self.flaw_of_name(name).or(is_reserved.then_some(Obstacle::Reserved))
    }

    /// If a create must agree to its price, the name is available only to a check that asks for
    /// prices (RFC 8748 4). `charge-1.0` gives prices without being asked.
    fn unseen_price(&self, call: &Call, name: &Label) -> Option<Obstacle> {
        let sees_price =
            call.has_price_element() || call.price_version() == Some(Version::Charge1_0);
        let needs_agreement = self.needs_agreement(&self.rate(name, Action::Create));
        (needs_agreement && !sees_price).then_some(Obstacle::NeedsAgreement)
    }

    /// Whether an info response has the data of this extension.
    pub(super) fn shows(&self, call: &Call, namespace: &str) -> bool {
        self.settings.services.contains(&namespace) && call.wants(namespace)
    }

    /// A period in whole years, or else the default.
    pub(super) fn years(&self, period: Option<&Period>) -> Result<u16> {
        let periods = &self.settings.periods;
        let Some(period) = period else { return Ok(periods.default_years) };
        let months = period.in_months().filter(|months| months % 12 == 0);
        match months.and_then(|months| u16::try_from(months / 12).ok()) {
            Some(years) if years <= periods.max_years => Ok(years),
            _ => against_policy(format!("A period is 1 to {} whole years", periods.max_years)),
        }
    }

    pub(super) fn require_within_horizon(&self, expiry: &DateTime) -> Result<()> {
        let max_years = self.settings.periods.max_years;
        let horizon = years_after(&self.now.date_time(), max_years.into()).or_fail()?;
        if expiry.unix_seconds() > horizon.unix_seconds() {
            return against_policy(format!("A domain can expire at most {max_years} years ahead"));
        }
        Ok(())
    }

    pub(super) fn mark_updated(&self, call: &Call, domain: &mut Domain) {
        domain.data.up_id = Some(call.client.clone());
        domain.data.up_date = Some(self.now.date_time());
    }
}
