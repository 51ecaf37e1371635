//! Renewing a domain (RFC 5731 3.2.3).

use crate::domain::{InfData, Period, RenData, Renew};
use crate::xsd::{Date, DateTime};
use crate::{Refusal, ResultCode};

/// Whether the instant falls on that date, in the date's time zone or else in UTC.
fn is_on(instant: &DateTime, date: &Date) -> bool {
    let offset = i64::from(date.offset_minutes().unwrap_or(0)) * 60;
    DateTime::from_unix(instant.unix_seconds().saturating_add(offset), 0).is_ok_and(|local| {
        local.year() == date.year() && local.month() == date.month() && local.day() == date.day()
    })
}

impl InfData {
    /// For a server: moves the expiry on by the command's period, or else by `default_period`, and
    /// gives the response's data.
    ///
    /// Ask [`permits`](Self::permits) first. How far ahead a domain may expire is your policy.
    ///
    /// # Errors
    ///
    /// Nothing changes after an error. The code is 2306 if `curExpDate` is not the day on which the
    /// domain expires, so a repeated command renews nothing. It is 2105 if the domain has no
    /// expiry, and 2004 if the new one would be after the year 9999.
    pub fn renew(&mut self, renew: &Renew, default_period: &Period) -> Result<RenData, Refusal> {
        let Some(expiry) = &self.ex_date else {
            return Err(Refusal::new(ResultCode::NotEligibleForRenewal, "It does not expire"));
        };
        if !is_on(expiry, &renew.cur_exp_date) {
            let reason = format!("The domain expires at {expiry}");
            let refusal = Refusal::new(ResultCode::ParameterValuePolicyError, reason);
            return Err(refusal.at(renew, "curExpDate"));
        }
        let period = renew.period.as_ref().unwrap_or(default_period);
        let new_expiry = period.after(expiry).map_err(|error| {
            Refusal::new(ResultCode::ParameterValueRangeError, error.to_string())
                .at(renew, "period")
        })?;
        self.ex_date = Some(new_expiry.clone());
        Ok(RenData::new(self.name.clone()).with_ex_date(new_expiry))
    }
}
