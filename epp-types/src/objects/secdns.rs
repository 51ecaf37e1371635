//! DNSSEC data.

use crate::secdns::*;
use crate::{ValueError, xsd::List};

impl DsData {
    /// A DS record from its fields as a zone file has them. The digest may have spaces.
    ///
    /// # Errors
    ///
    /// If the digest is not an even number of hexadecimal digits.
    pub fn from_hex(
        key_tag: u16,
        alg: u8,
        digest_type: u8,
        digest: &str,
    ) -> Result<Self, ValueError> {
        Ok(Self::new(
            key_tag,
            alg,
            digest_type,
            digest.split_ascii_whitespace().collect::<String>().parse()?,
        ))
    }
}

impl KeyData {
    /// A DNSKEY record from its fields as a zone file has them. The key may have spaces.
    ///
    /// # Errors
    ///
    /// If the key is empty, or is not Base64.
    pub fn from_base64(flags: u16, protocol: u8, alg: u8, key: &str) -> Result<Self, ValueError> {
        Ok(Self::new(
            flags,
            protocol,
            alg,
            key.split_ascii_whitespace().collect::<String>().parse()?,
        ))
    }
}

impl Records {
    /// DS records: one, an array or a list.
    pub fn ds(records: impl Into<List<DsData, 1>>) -> Self {
        Self::DsData(records.into())
    }

    /// Keys: one, an array or a list.
    pub fn keys(keys: impl Into<List<KeyData, 1>>) -> Self {
        Self::KeyData(keys.into())
    }
}

impl Update {
    /// Replaces all of a domain's DNSSEC data.
    pub fn replacing_all(records: Records) -> Self {
        Self::new().with_rem(Rem::All(true)).with_add(Add::new(records))
    }
}

impl From<Records> for Rem {
    fn from(records: Records) -> Self {
        match records {
            Records::DsData(records) => Self::DsData(records),
            Records::KeyData(keys) => Self::KeyData(keys),
        }
    }
}
