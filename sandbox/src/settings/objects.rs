//! The objects and notices that exist at the start.

use crate::time::Moment;
use epp_types::eppcom::{AuthPassword, ClId, Label, MinToken};
use epp_types::xsd::{MixedText, RawElement};
use epp_types::{contact, domain, host, secdns};
use serde::Deserialize;
use serde::de::{Deserializer, Error as _};
use std::net::IpAddr;

/// An entry, and the line of its table.
#[derive(Clone)]
pub(crate) struct Placed<T> {
    pub line: usize,
    pub entry: T,
}

#[derive(Clone)]
pub(crate) struct Start {
    pub contacts: Vec<Placed<ContactEntry>>,
    pub hosts: Vec<Placed<HostEntry>>,
    pub domains: Vec<Placed<DomainEntry>>,
    pub notices: Vec<Placed<NoticeEntry>>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ContactEntry {
    pub id: ClId,
    pub sponsor: ClId,
    pub name: Option<contact::Line>,
    pub city: Option<contact::Line>,
    pub country: Option<contact::CountryCode>,
    pub email: Option<MinToken>,
    pub auth_info: Option<AuthPassword>,
    #[serde(default)]
    pub statuses: Vec<contact::StatusValue>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HostEntry {
    pub name: Label,
    pub sponsor: ClId,
    #[serde(default)]
    pub addresses: Vec<IpAddr>,
    #[serde(default)]
    pub statuses: Vec<host::StatusValue>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DomainEntry {
    pub name: Label,
    pub sponsor: ClId,
    pub registrant: Option<ClId>,
    pub admin: Option<ClId>,
    pub billing: Option<ClId>,
    pub tech: Option<ClId>,
    #[serde(default)]
    pub name_servers: Vec<NameServer>,
    #[serde(default)]
    pub ds: Vec<DsRecord>,
    pub auth_info: Option<AuthPassword>,
    #[serde(default)]
    pub statuses: Vec<domain::StatusValue>,
    pub created: Option<Moment>,
    pub expires: Option<Moment>,
    pub deleted: Option<Moment>,
}

/// A name, and as a host attribute also its addresses: `ns1.bakery.example 192.0.2.1`.
#[derive(Clone)]
pub(crate) struct NameServer(pub domain::HostAttr);

impl<'de> Deserialize<'de> for NameServer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let mut words = text.split_whitespace();
        let name = words.next().unwrap_or_default().parse().map_err(D::Error::custom)?;
        let mut server = domain::HostAttr::new(name);
        for address in words {
            server.host_addrs.push(address.parse().map_err(D::Error::custom)?);
        }
        Ok(Self(server))
    }
}

/// As a zone file has it: the key tag, the algorithm, the digest's type and the digest.
#[derive(Clone)]
pub(crate) struct DsRecord(pub secdns::DsData);

impl DsRecord {
    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        let key_tag = words.next()?.parse().ok()?;
        let algorithm = words.next()?.parse().ok()?;
        let digest_type = words.next()?.parse().ok()?;
        let digest: String = words.collect();
        secdns::DsData::from_hex(key_tag, algorithm, digest_type, &digest).ok().map(Self)
    }
}

impl<'de> Deserialize<'de> for DsRecord {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?).ok_or_else(|| {
            D::Error::custom(
                "expected a key tag, an algorithm, a digest's type and a digest in hex",
            )
        })
    }
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoticeEntry {
    pub client: ClId,
    pub text: MixedText,
    #[serde(default, deserialize_with = "element")]
    pub data: Option<RawElement>,
    #[serde(default, deserialize_with = "element")]
    pub extension: Option<RawElement>,
}

fn element<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<RawElement>, D::Error> {
    let xml = String::deserialize(deserializer)?;
    RawElement::from_xml(xml.trim()).map(Some).map_err(D::Error::custom)
}
