//! Hosts.

use crate::host::*;
use crate::{ValueError, eppcom::Label, rules};
use epp_runtime::report::{Problem, quote};
use epp_runtime::values::known;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

super::object!(name: Label, CheckName, has_subordinate_hosts: |_| false);

impl From<IpAddr> for Addr {
    fn from(address: IpAddr) -> Self {
        // `::` is shorter than the schema's three characters.
        let text =
            if address == Ipv6Addr::UNSPECIFIED { "::0".to_owned() } else { address.to_string() };
        Self::new(known(&text)).with_ip(if address.is_ipv4() { IpKind::V4 } else { IpKind::V6 })
    }
}

impl From<Ipv4Addr> for Addr {
    fn from(address: Ipv4Addr) -> Self {
        IpAddr::from(address).into()
    }
}

impl From<Ipv6Addr> for Addr {
    fn from(address: Ipv6Addr) -> Self {
        IpAddr::from(address).into()
    }
}

fn not_an_address(text: &str, kind: &str) -> ValueError {
    ValueError::new(
        "Addr",
        Problem::new(&rules::IP_ADDRESS, format!("{} is not an IP{kind} address", quote(text))),
    )
}

impl std::str::FromStr for Addr {
    type Err = ValueError;

    /// An address of either kind, marked as what it is. Its spelling is kept.
    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut addr = Self::from(text.parse::<IpAddr>().map_err(|_| not_an_address(text, ""))?);
        addr.value = text.parse().unwrap_or(addr.value);
        Ok(addr)
    }
}

impl TryFrom<&Addr> for IpAddr {
    type Error = ValueError;

    /// Fails unless the text is an address of the kind that it is marked as.
    fn try_from(addr: &Addr) -> Result<Self, ValueError> {
        let is_of_kind =
            |address: &Self| addr.ip == if address.is_ipv4() { IpKind::V4 } else { IpKind::V6 };
        addr.value
            .as_str()
            .parse()
            .ok()
            .filter(is_of_kind)
            .ok_or_else(|| not_an_address(addr.value.as_str(), addr.ip.as_str()))
    }
}
