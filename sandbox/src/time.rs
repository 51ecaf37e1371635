//! The registry's time, in whole seconds.

use epp_types::ValueError;
use epp_types::xsd::{self, DateTime};
use serde::de::{Deserialize, Deserializer, Error as _};
use std::time::{Duration, SystemTime};

pub(crate) const DAY: u64 = 24 * 60 * 60;
/// The longest period of the settings, and the furthest that the clock can be moved.
pub(crate) const CENTURY: Duration = Duration::from_secs(36_525 * DAY);
/// The start of the year 9000. Any expiry after it still has a year of four digits.
const LAST_SECOND: u64 = 221_845_392_000;

/// An instant from 1970 to 9000. One outside those years counts as the nearer end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(u64);

impl Moment {
    pub fn of(time: &DateTime) -> Self {
        Self(u64::try_from(time.unix_seconds()).unwrap_or(0).min(LAST_SECOND))
    }

    pub fn of_system(time: SystemTime) -> Self {
        Self(0).plus(time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
    }

    pub fn plus(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration.as_secs()).min(LAST_SECOND))
    }

    pub fn date_time(self) -> DateTime {
        DateTime::from_unix(self.0.cast_signed(), 0).expect("a moment is in the years 1970 to 9000")
    }
}

/// The same day and time, in UTC, this many years later or earlier. 29 February may become the 28th.
pub(crate) fn years_after(time: &DateTime, years: i32) -> Result<DateTime, ValueError> {
    let year = u16::try_from(i64::from(time.year()) + i64::from(years)).unwrap_or(u16::MAX);
    let on =
        |day| DateTime::utc(year, time.month(), day, time.hour(), time.minute(), time.second());
    on(time.day()).or_else(|_| on(28))
}

/// A length of time as a message has it, unless it is zero.
pub(crate) fn schema_duration(duration: Duration) -> Option<xsd::Duration> {
    let text = match duration.as_secs() {
        0 => return None,
        seconds if seconds % DAY == 0 => format!("P{}D", seconds / DAY),
        seconds => format!("PT{seconds}S"),
    };
    text.parse().ok()
}

/// From a TOML date and time, or from a text that holds one.
impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Datetime(time) => time.to_string(),
            _ => String::new(),
        };
        let time = text
            .parse::<DateTime>()
            .ok()
            .filter(|time| time.offset_minutes().is_some() && (1970..9000).contains(&time.year()));
        time.map(|time| Self::of(&time)).ok_or_else(|| {
            D::Error::custom("expected a time from 1970 on, such as 2030-01-31T09:00:00Z")
        })
    }
}

/// Reads a duration of ISO 8601. Months and years have no fixed length, so they are refused.
pub(crate) fn duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let written = toml::Value::deserialize(deserializer)?;
    let parsed = written.as_str().and_then(|text| text.parse::<xsd::Duration>().ok());
    let fixed = parsed.filter(|duration| !duration.is_negative() && duration.months() == 0);
    let duration = fixed.map(|duration| duration.days_and_time());
    duration.filter(|duration| *duration <= CENTURY).ok_or_else(|| {
        D::Error::custom(
            "expected days, hours, minutes and seconds, up to a century, such as \"P5D\" or \"PT1M30S\"",
        )
    })
}
