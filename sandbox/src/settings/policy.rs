//! The tables that hold the registry's policy: periods, prices and accounts.

use crate::amount::Amount;
use crate::subject::Pattern;
use crate::time::{DAY, Moment, duration};
use epp_extensions::{login_sec, prices::Currency};
use epp_types::{eppcom::ClId, xsd};
use serde::Deserialize;
use serde::de::{Deserializer, Error as _};
use std::time::Duration;

/// How a domain names its servers (RFC 5731 1.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum HostModel {
    #[default]
    Objects,
    Attributes,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Permission {
    #[default]
    Allowed,
    Refused,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Presence {
    #[default]
    Optional,
    Required,
}

/// Which interface of RFC 5910 4 the registry has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Dnssec {
    #[default]
    Either,
    Ds,
    Keys,
}

/// Which sessions are held to RFC 9154.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SecureAuthInfo {
    /// Those whose login names it.
    #[default]
    OnRequest,
    Always,
    /// The greeting does not offer it.
    Never,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Policy {
    pub secure_auth_info: SecureAuthInfo,
    pub auth_info_at_creation: Permission,
    pub documentation_addresses: Permission,
    pub registrant: Presence,
    pub dnssec: Dnssec,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Periods {
    #[serde(deserialize_with = "years")]
    pub default_years: u16,
    #[serde(deserialize_with = "years")]
    pub max_years: u16,
    #[serde(deserialize_with = "duration")]
    pub add_grace: Duration,
    #[serde(deserialize_with = "duration")]
    pub renew_grace: Duration,
    #[serde(deserialize_with = "duration")]
    pub auto_renew_grace: Duration,
    #[serde(deserialize_with = "duration")]
    pub transfer_grace: Duration,
    #[serde(deserialize_with = "duration")]
    pub redemption: Duration,
    #[serde(deserialize_with = "duration")]
    pub restore_report: Duration,
    #[serde(deserialize_with = "duration")]
    pub purge: Duration,
    #[serde(deserialize_with = "duration")]
    pub transfer_approval: Duration,
    #[serde(deserialize_with = "duration")]
    pub transfer_lock: Duration,
    #[serde(deserialize_with = "duration")]
    pub review: Duration,
}

impl Default for Periods {
    fn default() -> Self {
        let days = |count| Duration::from_secs(count * DAY);
        Self {
            default_years: 1,
            max_years: 10,
            add_grace: days(5),
            renew_grace: days(5),
            auto_renew_grace: days(45),
            transfer_grace: days(5),
            redemption: days(30),
            restore_report: days(7),
            purge: days(5),
            transfer_approval: days(5),
            transfer_lock: Duration::ZERO,
            review: days(1),
        }
    }
}

fn years<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u16, D::Error> {
    match u16::deserialize(deserializer) {
        Ok(years @ 1..=99) => Ok(years),
        _ => Err(D::Error::custom("expected a number of years from 1 to 99, without quotes")),
    }
}

/// Which commands must agree to their price (RFC 8748 4).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Agreement {
    #[default]
    Premium,
    Always,
    Never,
}

/// The ordinary prices: for a year, and for one restore.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Prices {
    pub currency: Currency,
    #[serde(deserialize_with = "price")]
    pub create: Amount,
    #[serde(deserialize_with = "price")]
    pub renew: Amount,
    #[serde(deserialize_with = "price")]
    pub transfer: Amount,
    #[serde(deserialize_with = "price")]
    pub restore: Amount,
    pub agreement: Agreement,
}

impl Default for Prices {
    fn default() -> Self {
        Self {
            currency: "USD".parse().expect("three capital letters are a currency"),
            create: Amount::whole(10),
            renew: Amount::whole(10),
            transfer: Amount::whole(10),
            restore: Amount::whole(40),
            agreement: Agreement::default(),
        }
    }
}

/// The prices of some names. One that is left out is the ordinary price.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Premium {
    pub name: Pattern,
    pub class: Option<xsd::Token>,
    #[serde(default, deserialize_with = "optional_price")]
    pub create: Option<Amount>,
    #[serde(default, deserialize_with = "optional_price")]
    pub renew: Option<Amount>,
    #[serde(default, deserialize_with = "optional_price")]
    pub transfer: Option<Amount>,
    #[serde(default, deserialize_with = "optional_price")]
    pub restore: Option<Amount>,
}

fn price<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Amount, D::Error> {
    match Amount::deserialize(deserializer)? {
        amount if amount < Amount::ZERO => Err(D::Error::custom("expected zero or more")),
        amount => Ok(amount),
    }
}

fn optional_price<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Amount>, D::Error> {
    price(deserializer).map(Some)
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AccountEntry {
    pub id: ClId,
    pub password: Option<login_sec::Password>,
    pub password_expires: Option<Moment>,
    pub balance: Option<Amount>,
    #[serde(default, deserialize_with = "optional_price")]
    pub credit_limit: Option<Amount>,
    #[serde(default, deserialize_with = "fingerprint")]
    pub certificate_sha256: Option<[u8; 32]>,
}

/// Hexadecimal digits, with or without the colons that OpenSSL prints.
fn fingerprint<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<[u8; 32]>, D::Error> {
    let digits = String::deserialize(deserializer)?.replace(':', "");
    let bytes = digits.parse::<xsd::HexBinary>().ok();
    match bytes.and_then(|bytes| bytes.as_ref().try_into().ok()) {
        Some(sha256) => Ok(Some(sha256)),
        None => Err(D::Error::custom("expected 64 hexadecimal digits")),
    }
}
