//! From the text of a settings file to [`Settings`]: its top level, and what must hold across keys.

use super::Settings;
use super::error::{Lines, Misfit, SettingsError, SettingsErrorKind};
use super::objects::{ContactEntry, DomainEntry, HostEntry, NoticeEntry, Placed, Start};
use super::policy::{AccountEntry, HostModel, Periods, Policy, Premium, Prices, SecureAuthInfo};
use super::rules::{FaultEntry, PendingEntry};
use super::transport::{ClientCertificate, Limits, Tls};
use crate::services;
use crate::subject::Pattern;
use epp_types::{DomainName, Greeting, SECURE_AUTH_INFO, Validator, ValueError, domain, epp, host};
use serde::{Deserialize, de::DeserializeOwned, de::IgnoredAny};
use toml::Spanned;

const FORMAT: i64 = 1;

/// It is read first, so that a later format is not refused for its new keys.
#[derive(Deserialize)]
struct Head {
    format: Option<Spanned<toml::Value>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    name: Option<epp::ServerId>,
    seed: Option<u64>,
    zones: Option<Spanned<Vec<DomainName>>>,
    hosts: HostModel,
    services: Option<Spanned<Vec<Spanned<String>>>>,
    reserved: Vec<Spanned<Pattern>>,
    policy: Policy,
    periods: Option<Spanned<Periods>>,
    prices: Prices,
    premium: Vec<Spanned<Premium>>,
    account: Vec<Spanned<AccountEntry>>,
    pending: Vec<Spanned<PendingEntry>>,
    fault: Vec<Spanned<FaultEntry>>,
    contact: Vec<Spanned<ContactEntry>>,
    host: Vec<Spanned<HostEntry>>,
    domain: Vec<Spanned<DomainEntry>>,
    notice: Vec<Spanned<NoticeEntry>>,
    limits: Limits,
    tls: Option<Spanned<Tls>>,
}

pub(super) fn read(text: &str) -> Result<Settings, SettingsError> {
    let lines = Lines::of(text);
    let head: Head = parse(text, &lines, SettingsErrorKind::Syntax)?;
    let Some(format) = head.format else {
        let message = format!("the settings need `format = {FORMAT}` before their first table");
        return Err(SettingsError::new(SettingsErrorKind::Format, 1, message));
    };
    if format.get_ref().as_integer() != Some(FORMAT) {
        let line = lines.at(format.span().start);
        let hint = if format.get_ref().is_str() { ", without quotes" } else { "" };
        let message = format!("this release reads only `format = {FORMAT}`{hint}");
        return Err(SettingsError::new(SettingsErrorKind::Format, line, message));
    }
    let file: File = parse(text, &lines, SettingsErrorKind::Key)?;
    file.into_settings(&lines).map_err(|misfit| {
        SettingsError::new(SettingsErrorKind::Key, lines.at(misfit.offset), misfit.message)
    })
}

fn parse<T: DeserializeOwned>(
    text: &str,
    lines: &Lines,
    kind: SettingsErrorKind,
) -> Result<T, SettingsError> {
    toml::from_str(text).map_err(|mut error| {
        let line = lines.at(error.span().map_or(0, |span| span.start));
        // With its input, the cause would show the line, which may have a password.
        error.set_input(None);
        let hint = match kind {
            SettingsErrorKind::Syntax => text.lines().nth(line - 1).map_or("", look_alike_hint),
            _ => "",
        };
        SettingsError::new(kind, line, format!("{}{hint}", error.message())).with_cause(error)
    })
}

/// A line that was copied from a web page may look right, and not be TOML.
fn look_alike_hint(line: &str) -> &'static str {
    if line.contains(|character: char| character.is_whitespace() && !character.is_ascii()) {
        "; the line has a special space, such as a no-break space"
    } else if line.contains(['‘', '’', '“', '”']) {
        "; the line has curly quotes, and TOML has straight ones"
    } else {
        ""
    }
}

impl File {
    fn into_settings(self, lines: &Lines) -> Result<Settings, Misfit> {
        let zones = self.zones()?;
        let services = self.services()?;
        let premium_names = self
            .premium
            .iter()
            .map(|premium| Spanned::new(premium.span(), premium.get_ref().name.clone()));
        for pattern in self.reserved.iter().cloned().chain(premium_names) {
            require_in_zone(&pattern, &zones)?;
        }
        self.require_distinct_accounts()?;
        if let Some(host) = self.host.first().filter(|_| self.hosts == HostModel::Attributes) {
            let message = "with host attributes, give the addresses in a domain's `name_servers`";
            return Err(Misfit::at(host, message));
        }
        Ok(Settings {
            tls: self.tls()?,
            periods: self.periods()?,
            greeting: self.greeting(&services).map_err(invalid_default)?,
            pending: rules(&self.pending, PendingEntry::to_rule)?,
            faults: rules(&self.fault, FaultEntry::to_rule)?,
            profile: profile(),
            services,
            zones,
            limits: self.limits,
            seed: self.seed,
            hosts: self.hosts,
            reserved: unplaced(self.reserved),
            policy: self.policy,
            prices: self.prices,
            premium: unplaced(self.premium),
            accounts: unplaced(self.account),
            start: Start {
                contacts: placed(self.contact, lines),
                hosts: placed(self.host, lines),
                domains: placed(self.domain, lines),
                notices: placed(self.notice, lines),
            },
        })
    }

    fn zones(&self) -> Result<Vec<DomainName>, Misfit> {
        match &self.zones {
            None => Ok(vec!["example".parse().map_err(invalid_default)?]),
            Some(zones) if zones.get_ref().is_empty() => {
                Err(Misfit::at(zones, "expected one zone at least"))
            }
            Some(zones) => Ok(zones.get_ref().clone()),
        }
    }

    fn services(&self) -> Result<Vec<&'static str>, Misfit> {
        let Some(listed) = &self.services else {
            let can_offer = |service: &&str| self.objection_to(service).is_none();
            return Ok(services::implemented().filter(can_offer).collect());
        };
        let mut found = Vec::new();
        for name in listed.get_ref() {
            let service = services::find(name.get_ref()).ok_or_else(|| unknown_service(name))?;
            if let Some(objection) = self.objection_to(service) {
                return Err(Misfit::at(name, objection));
            }
            if !found.contains(&service) {
                found.push(service);
            }
        }
        if !found.contains(&domain::NAMESPACE) {
            return Err(Misfit::at(listed, "the services need `domain-1.0`"));
        }
        if self.hosts == HostModel::Objects && !found.contains(&host::NAMESPACE) {
            return Err(Misfit::at(listed, "add `host-1.0`, or set `hosts = \"attributes\"`"));
        }
        let is_always_secure = self.policy.secure_auth_info == SecureAuthInfo::Always;
        if is_always_secure && !found.contains(&SECURE_AUTH_INFO) {
            let message = "add `secure-authinfo-transfer-1.0`, or leave out `secure_auth_info`";
            return Err(Misfit::at(listed, message));
        }
        Ok(found)
    }

    /// Why the other keys rule a service out, if they do.
    fn objection_to(&self, service: &str) -> Option<&'static str> {
        match service {
            host::NAMESPACE if self.hosts == HostModel::Attributes => {
                Some("with host attributes there are no host objects")
            }
            SECURE_AUTH_INFO if self.policy.secure_auth_info == SecureAuthInfo::Never => {
                Some("`secure_auth_info = \"never\"` turns this service off")
            }
            _ => None,
        }
    }

    fn greeting(&self, services: &[&str]) -> Result<Greeting, ValueError> {
        let name = self.name.clone().map_or_else(|| "EPP sandbox".parse(), Ok)?;
        // A session puts in the time of each greeting.
        services::greeting(name, services, "1970-01-01T00:00:00Z".parse()?)
    }

    fn periods(&self) -> Result<Periods, Misfit> {
        let Some(periods) = &self.periods else { return Ok(Periods::default()) };
        if periods.get_ref().default_years > periods.get_ref().max_years {
            return Err(Misfit::at(periods, "`default_years` is more than `max_years`"));
        }
        Ok(periods.get_ref().clone())
    }

    fn tls(&self) -> Result<Tls, Misfit> {
        let Some(table) = &self.tls else { return Ok(Tls::default()) };
        let tls = table.get_ref();
        if tls.certificate.is_some() != tls.key.is_some() {
            return Err(Misfit::at(table, "give both `certificate` and `key`, or neither"));
        }
        if tls.client_ca.is_some() && tls.client_certificate == ClientCertificate::NotAsked {
            let message = "`client_ca` needs `client_certificate = \"optional\"` or `\"required\"`";
            return Err(Misfit::at(table, message));
        }
        Ok(tls.clone())
    }

    fn require_distinct_accounts(&self) -> Result<(), Misfit> {
        let mut ids = std::collections::HashSet::new();
        match self.account.iter().find(|account| !ids.insert(&account.get_ref().id)) {
            Some(repeated) => Err(Misfit::at(repeated, "an earlier account has this `id`")),
            None => Ok(()),
        }
    }
}

fn profile() -> Validator {
    let extensions = epp_extensions::SCHEMAS.iter().filter(|schema| schema.mapping().is_empty());
    Validator::new()
        .with_schemas(&extensions.copied().collect::<Vec<_>>())
        .with_schemas(epp_extensions::prices::SCHEMAS)
}

/// A built-in default has no place in the text, so its fault is put at the start.
fn invalid_default(error: ValueError) -> Misfit {
    Misfit { offset: 0, message: error.to_string() }
}

fn unknown_service(name: &Spanned<String>) -> Misfit {
    let mut known: Vec<_> = services::implemented().map(services::short_name).collect();
    known.dedup();
    let message =
        format!("{:?} is no service; expected one of {}", name.get_ref(), known.join(", "));
    Misfit::at(name, message)
}

/// A name outside the zones is most likely a slip, such as a label without its zone.
fn require_in_zone(pattern: &Spanned<Pattern>, zones: &[DomainName]) -> Result<(), Misfit> {
    let text = pattern.get_ref().as_str();
    let zone = text.split_once('.').map(|(_, zone)| zone);
    let is_in_zone = zone.is_some_and(|zone| zones.iter().any(|known| *known == zone));
    if text.is_ascii() && (is_in_zone || text.contains('*')) {
        return Ok(());
    }
    let message = format!("{text:?} is in none of the zones; expected a whole name, in A-labels");
    Err(Misfit::at(pattern, message))
}

fn rules<Entry, Rule>(
    entries: &[Spanned<Entry>],
    to_rule: fn(&Entry) -> Result<Rule, String>,
) -> Result<Vec<Rule>, Misfit> {
    let rule_of = |entry: &Spanned<Entry>| {
        to_rule(entry.get_ref()).map_err(|message| Misfit::at(entry, message))
    };
    entries.iter().map(rule_of).collect()
}

fn unplaced<T>(entries: Vec<Spanned<T>>) -> Vec<T> {
    entries.into_iter().map(Spanned::into_inner).collect()
}

fn placed<T>(entries: Vec<Spanned<T>>, lines: &Lines) -> Vec<Placed<T>> {
    let place = |entry: Spanned<T>| Placed {
        line: lines.at(entry.span().start),
        entry: entry.into_inner(),
    };
    entries.into_iter().map(place).collect()
}
