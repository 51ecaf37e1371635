//! A domain's DNSSEC data (RFC 5910).

use super::Registry;
use super::call::Call;
use super::delegation::require_distinct;
use super::refusals::{At, Result, against_policy, require_at_most};
use crate::settings::Dnssec;
use epp_types::ResultCode;
use epp_types::secdns::{self, DsData, InfData, KeyData, Records};

const MAX_RECORDS: usize = 8;
/// The algorithms that IANA lists for signing a zone, with RSA/MD5 and the private ones.
const ALGORITHMS: [u8; 16] = [1, 3, 5, 6, 7, 8, 10, 12, 13, 14, 15, 16, 17, 23, 253, 254];
const DIGEST_TYPES: std::ops::RangeInclusive<u8> = 1..=6;
/// A zone key that is a secure entry point (RFC 4034 2.1.1).
const KEY_SIGNING_KEY: u16 = 257;

impl Registry {
    /// The DNSSEC data of a new domain.
    pub(super) fn first_dnssec(&self, call: &Call) -> Result<Option<InfData>> {
        let Some(create) = call.extension::<secdns::Create>()? else { return Ok(None) };
        self.require_fit_records(&create.records).at(&create, "")?;
        let mut data = InfData::new(create.records);
        data.max_sig_life = create.max_sig_life;
        Ok(Some(data))
    }

    /// Every change is made at once here, so `urgent` needs nothing more.
    pub(super) fn update_dnssec(&self, call: &Call, data: &mut Option<InfData>) -> Result<()> {
        let Some(update) = call.extension::<secdns::Update>()? else { return Ok(()) };
        update.apply_to(data)?;
        match data {
            Some(data) if update.add.is_some() => {
                self.require_fit_records(&data.records).at(&update, "add")
            }
            _ => Ok(()),
        }
    }

    /// RFC 5910 4 has the code for the interface that a registry lacks.
    fn require_fit_records(&self, records: &Records) -> Result<()> {
        match (records, self.settings.policy.dnssec) {
            (Records::DsData(_), Dnssec::Keys) => against_policy("The registry takes keys only"),
            (Records::KeyData(_), Dnssec::Ds) => {
                against_policy("The registry takes DS records only")
            }
            (Records::DsData(records), _) => {
                require_at_most(MAX_RECORDS, records.len(), "DS records")?;
                require_distinct(records, "A DS record")?;
                records.iter().try_for_each(require_fit_ds)
            }
            (Records::KeyData(keys), _) => {
                require_at_most(MAX_RECORDS, keys.len(), "keys")?;
                require_distinct(keys, "A key")?;
                keys.iter().try_for_each(require_fit_key)
            }
            _ => Err(ResultCode::UnimplementedOption.into()),
        }
    }
}

fn require_fit_ds(record: &DsData) -> Result<()> {
    require_known_algorithm(record.alg)?;
    if !DIGEST_TYPES.contains(&record.digest_type) {
        return against_policy(format!("{} is no type of digest", record.digest_type));
    }
    record.key_data.as_ref().map_or(Ok(()), require_fit_key)
}

fn require_fit_key(key: &KeyData) -> Result<()> {
    require_known_algorithm(key.alg)?;
    if key.flags != KEY_SIGNING_KEY {
        return against_policy(format!("A key here has the flags {KEY_SIGNING_KEY}"));
    }
    Ok(())
}

fn require_known_algorithm(algorithm: u8) -> Result<()> {
    if !ALGORITHMS.contains(&algorithm) {
        return against_policy(format!("{algorithm} is no algorithm for signing a zone"));
    }
    Ok(())
}
