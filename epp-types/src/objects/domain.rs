//! Domains.

use crate::domain::*;
use crate::eppcom::{ClId, Label};
use crate::{ValueError, rules, xsd::DateTime, xsd::List};
use epp_runtime::{report::Problem, values::known};

super::object!(name: Label, CheckName, has_subordinate_hosts: |domain: &InfData| !domain.hosts.is_empty());
super::transferable!();
super::from_value!(InfoName, Label);

impl Period {
    /// 1 to 99 years.
    ///
    /// # Errors
    ///
    /// For any other number.
    pub fn years(years: u16) -> Result<Self, ValueError> {
        Ok(Self::new(PeriodLength::new(years)?, PeriodUnit::Years))
    }

    /// 1 to 99 months.
    ///
    /// # Errors
    ///
    /// For any other number.
    pub fn months(months: u16) -> Result<Self, ValueError> {
        Ok(Self::new(PeriodLength::new(months)?, PeriodUnit::Months))
    }

    /// The date that is this long after another, in UTC. A day that the month lacks becomes its last.
    ///
    /// # Errors
    ///
    /// If the date cannot be put in UTC, the result would be after the year 9999, or lenient
    /// reading gave the period an unknown unit.
    pub fn after(&self, date: &DateTime) -> Result<DateTime, ValueError> {
        let refuse =
            |summary| ValueError::new("Period", Problem::new(&rules::VALUE_RANGE, summary));
        let date = date.to_utc()?;
        let term = self.in_months().ok_or_else(|| refuse("the unit is unknown"))?;
        let months = i64::from(date.year()) * 12 + i64::from(date.month()) - 1 + i64::from(term);
        let year = u16::try_from(months / 12).map_err(|_| refuse("the year is out of range"))?;
        let month = (months % 12) as u8 + 1;
        let on = |day| DateTime::utc(year, month, day, date.hour(), date.minute(), date.second());
        // Every month has the days up to 28.
        let later = match (29..=date.day()).rev().find_map(|day| on(day).ok()) {
            Some(later) => later,
            None => on(date.day().min(28))?,
        };
        DateTime::from_unix(later.unix_seconds(), date.nanosecond())
    }

    /// The term in months, unless lenient reading gave it an unknown unit.
    pub fn in_months(&self) -> Option<u32> {
        match self.unit {
            PeriodUnit::Years => Some(u32::from(self.value.get()) * 12),
            PeriodUnit::Months => Some(self.value.get().into()),
            _ => None,
        }
    }
}

impl Ns {
    /// Host objects of these names; one at least.
    ///
    /// # Errors
    ///
    /// If there is no name, or a name is not 1 to 255 characters long.
    pub fn hosts(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, ValueError> {
        List::parse(names).map(Self::HostObj)
    }

    /// The servers' names, in either form.
    pub fn names(&self) -> Vec<&Label> {
        match self {
            Self::HostObj(names) => names.iter().collect(),
            Self::HostAttr(hosts) => hosts.iter().map(|host| &host.host_name).collect(),
        }
    }
}

impl Contact {
    /// An administrative contact.
    pub fn admin(id: ClId) -> Self {
        Self::new(id).with_role(ContactRole::Admin)
    }

    /// A billing contact.
    pub fn billing(id: ClId) -> Self {
        Self::new(id).with_role(ContactRole::Billing)
    }

    /// A technical contact.
    pub fn tech(id: ClId) -> Self {
        Self::new(id).with_role(ContactRole::Tech)
    }
}

impl AuthInfoChg {
    /// A new password.
    ///
    /// # Errors
    ///
    /// As for [`AuthInfo::password`].
    pub fn password(password: &str) -> Result<Self, ValueError> {
        AuthInfo::password(password).map(Self::from)
    }
}

impl From<AuthInfo> for AuthInfoChg {
    fn from(auth_info: AuthInfo) -> Self {
        match auth_info {
            AuthInfo::Pw(password) => Self::Pw(password),
            AuthInfo::Ext(other) => Self::Ext(other),
        }
    }
}

impl Chg {
    /// Removes the domain's registrant.
    #[must_use]
    pub fn removing_registrant(self) -> Self {
        self.with_registrant(known(""))
    }

    /// Removes the domain's auth info.
    #[must_use]
    pub fn removing_auth_info(self) -> Self {
        self.with_auth_info(AuthInfoChg::null())
    }
}

impl From<ClId> for NewRegistrant {
    fn from(id: ClId) -> Self {
        known(id.as_str())
    }
}
