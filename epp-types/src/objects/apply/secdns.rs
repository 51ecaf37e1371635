//! Updates of DNSSEC data (RFC 5910 5.2.5).

use super::{ListChange, conflict};
use crate::secdns::{DsData, InfData, KeyData, Records, Rem, Update};
use crate::{Refusal, xsd::List};

/// Records in whichever of the two forms they come.
#[derive(Default)]
struct BothForms<'a> {
    digests: &'a [DsData],
    keys: &'a [KeyData],
}

impl<'a> BothForms<'a> {
    fn of(records: Option<&'a Records>) -> Self {
        match records {
            Some(Records::DsData(digests)) => Self { digests, keys: &[] },
            Some(Records::KeyData(keys)) => Self { digests: &[], keys },
            None => Self::default(),
        }
    }

    fn removed_by(update: &'a Update) -> Self {
        match &update.rem {
            Some(Rem::DsData(digests)) => Self { digests, keys: &[] },
            Some(Rem::KeyData(keys)) => Self { digests: &[], keys },
            _ => Self::default(),
        }
    }
}

impl Update {
    /// Applies it to a domain's DNSSEC data, which is `None` for an unsigned domain: all of it, or
    /// nothing.
    ///
    /// Whether to honour `urgent` and `maxSigLife` is yours to decide, before this.
    ///
    /// # Errors
    ///
    /// Code 2306 if the update adds a record that the domain has, removes one that it lacks, or
    /// would mix DS records and keys. The same if it gives two different `maxSigLife`, or gives one
    /// and leaves the domain unsigned.
    pub fn apply_to(&self, data: &mut Option<InfData>) -> Result<(), Refusal> {
        let records = self.records_after(data.as_ref().map(|data| &data.records))?;

        let changed_life = self.chg.as_ref().and_then(|chg| chg.max_sig_life.as_ref());
        let added_life = self.add.as_ref().and_then(|add| add.max_sig_life.as_ref());
        if changed_life.is_some() && records.is_none() {
            let reason = "A domain without DNSSEC data has no signature lifetime";
            return Err(conflict(self, "chg/maxSigLife", reason));
        }
        if changed_life.zip(added_life).is_some_and(|(changed, added)| changed != added) {
            return Err(conflict(self, "chg/maxSigLife", "The update gives two lifetimes"));
        }
        let stored_life = data.as_ref().and_then(|data| data.max_sig_life.as_ref());
        let max_sig_life = changed_life.or(added_life).or(stored_life).cloned();

        *data = records.map(|records| InfData { max_sig_life, records });
        Ok(())
    }

    fn records_after(&self, stored: Option<&Records>) -> Result<Option<Records>, Refusal> {
        let stored = BothForms::of(stored.filter(|_| self.rem != Some(Rem::All(true))));
        let removed = BothForms::removed_by(self);
        let added = BothForms::of(self.add.as_ref().map(|add| &add.records));

        // The key beside a DS record is only there to check it by.
        let identity = |ds: &DsData| (ds.key_tag, ds.alg, ds.digest_type, ds.digest.clone());
        let digests = ListChange {
            update: self,
            path: "dsData",
            removed: removed.digests,
            added: added.digests,
        };
        let digests = List::new(digests.apply(stored.digests, identity)?).ok();
        let keys =
            ListChange { update: self, path: "keyData", removed: removed.keys, added: added.keys };
        let keys = List::new(keys.apply(stored.keys, KeyData::clone)?).ok();

        if digests.is_some() && keys.is_some() {
            return Err(conflict(self, "add", "The domain has its DNSSEC data in the other form"));
        }
        Ok(digests.map(Records::DsData).or(keys.map(Records::KeyData)))
    }
}
