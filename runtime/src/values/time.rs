//! Dates, times and durations. Each keeps its digits and its offset, and compares by value.

use super::{ValueError, macros::by_value, parse};
use crate::lexical::{Calendar, Moment, Span};
use std::time::{SystemTime, UNIX_EPOCH};

macro_rules! calendar {
    ($(#[$doc:meta])* $name:ident, $table:ident, $kind:ident: $($field:ident),* $(; $mend:expr)?) => {
        by_value! {
            $(#[$doc])*
            $name, $table,
            text => Moment::parse_leniently(text, Calendar::$kind).is_some(),
            Moment::parse_leniently(text, Calendar::$kind).map(|moment| moment.key())
            $(, mend: $mend)?
        }

        impl $name {
            pub(super) fn moment(&self) -> Moment<'_> {
                Moment::parse_leniently(&self.0, Calendar::$kind).unwrap_or(Moment::BLANK)
            }

            $(calendar!(@$field);)*

            /// Minutes east of UTC, if the value has a time zone.
            pub fn offset_minutes(&self) -> Option<i16> {
                self.moment().offset
            }
        }
    };
    (@year) => {
        /// The year.
        pub fn year(&self) -> i32 {
            self.moment().year
        }
    };
    (@nanosecond) => {
        /// The first nine digits of the second's fraction.
        pub fn nanosecond(&self) -> u32 {
            nanoseconds(self.moment().fraction)
        }
    };
    (@$field:ident) => {
        #[doc = concat!("The ", stringify!($field), ", as it is written.")]
        pub fn $field(&self) -> u8 {
            self.moment().$field
        }
    };
}

calendar! {
    /// `dateTime`, such as `2030-01-31T09:00:00Z`.
    ///
    /// Its digits and its offset are kept. Values compare as instants, where one without a time
    /// zone counts as UTC yet equals none that has a zone. The features `jiff` and `chrono` add
    /// conversions.
    ///
    /// ```
    /// # use epp_runtime::values::{DateTime, ValueError};
    /// let expiry: DateTime = "2030-01-31T10:00:00+01:00".parse()?;
    /// assert_eq!(expiry, DateTime::utc(2030, 1, 31, 9, 0, 0)?);
    /// assert_eq!(expiry.date().as_str(), "2030-01-31");
    /// # Ok::<(), ValueError>(())
    /// ```
    DateTime, DATE_TIME, DateTime: year, month, day, hour, minute, second, nanosecond; midnight
}
calendar! {
    /// `date`, such as `2030-01-31`.
    Date, DATE, Date: year, month, day
}
calendar! {
    /// `time`, such as `09:00:00`.
    Time, TIME, Time: hour, minute, second, nanosecond
}
calendar! {
    /// `gYearMonth`, such as `2030-01`.
    GYearMonth, G_YEAR_MONTH, YearMonth: year, month
}
calendar! {
    /// `gYear`, such as `2030`.
    GYear, G_YEAR, Year: year
}
calendar! {
    /// `gMonthDay`, such as `--01-31`.
    GMonthDay, G_MONTH_DAY, MonthDay: month, day
}
calendar! {
    /// `gDay`, such as `---31`.
    GDay, G_DAY, Day: day
}
calendar! {
    /// `gMonth`, such as `--01`.
    GMonth, G_MONTH, Month: month
}

/// For a date where a date-time is due: the start of that day, in UTC unless the date has a zone.
fn midnight(text: &str) -> Option<DateTime> {
    let (day, zone) =
        parse::<Date>(text).ok().and_then(|_| text.split_at_checked("2030-01-31".len()))?;
    parse(&format!("{day}T00:00:00{}", if zone.is_empty() { "Z" } else { zone })).ok()
}

fn nanoseconds(fraction: &str) -> u32 {
    fraction
        .bytes()
        .chain(std::iter::repeat(b'0'))
        .take(9)
        .fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
}

fn fraction(nanoseconds: u32) -> String {
    format!(".{nanoseconds:09}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl DateTime {
    /// A date and time in UTC.
    ///
    /// # Errors
    ///
    /// If there is no such date or time of day.
    pub fn utc(
        year: u16,
        month: u8,
        day: u8,
        hour: u8,
        minute: u8,
        second: u8,
    ) -> Result<Self, ValueError> {
        parse(&format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z"))
    }

    /// The instant so long after the start of 1970, in UTC.
    ///
    /// # Errors
    ///
    /// If the instant is not in the years 1 to 9999, or `nanoseconds` is a second or more.
    pub fn from_unix(seconds: i64, nanoseconds: u32) -> Result<Self, ValueError> {
        let moment = Moment::from_seconds(seconds).filter(|_| nanoseconds < 1_000_000_000);
        let Moment { year, month, day, hour, minute, second, .. } = moment.ok_or_else(|| {
            ValueError::range("DateTime", "the instant is not in the years 1 to 9999")
        })?;
        parse(&format!(
            "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{}Z",
            fraction(nanoseconds)
        ))
    }

    /// Whole seconds since the start of 1970. A value without a time zone counts as UTC.
    pub fn unix_seconds(&self) -> i64 {
        self.moment().seconds()
    }

    /// The same instant in UTC with `Z`, as EPP demands. A value without a time zone counts as UTC.
    ///
    /// # Errors
    ///
    /// If the instant is not in the years 1 to 9999.
    pub fn to_utc(&self) -> Result<Self, ValueError> {
        Self::from_unix(self.unix_seconds(), self.nanosecond())
    }

    /// The date as it is written, without the time zone: what a renewal needs of an expiry.
    pub fn date(&self) -> Date {
        Date(self.0.split(['T', ' ']).next().unwrap_or_default().into())
    }
}

impl TryFrom<SystemTime> for DateTime {
    type Error = ValueError;

    fn try_from(time: SystemTime) -> Result<Self, ValueError> {
        let nanoseconds = time.duration_since(UNIX_EPOCH).map_or_else(
            |error| -(error.duration().as_nanos() as i128),
            |since| since.as_nanos() as i128,
        );
        let seconds = i64::try_from(nanoseconds.div_euclid(1_000_000_000)).unwrap_or(i64::MAX);
        Self::from_unix(seconds, nanoseconds.rem_euclid(1_000_000_000) as u32)
    }
}

impl Date {
    /// A date without a time zone.
    ///
    /// # Errors
    ///
    /// If there is no such date.
    pub fn new(year: u16, month: u8, day: u8) -> Result<Self, ValueError> {
        parse(&format!("{year:04}-{month:02}-{day:02}"))
    }
}

by_value! {
    /// `duration`, such as `P1Y6M` or `PT36H`.
    ///
    /// Months and seconds do not convert into one another; values sort by months, then by seconds.
    Duration, DURATION, text => Span::parse(text).is_some(), Span::parse(text).map(|span| {
        let sign = if span.negative { -1 } else { 1 };
        (sign * span.months, sign * span.seconds, sign * i64::from(nanoseconds(span.fraction)), span.fraction)
    })
}

impl Duration {
    fn span(&self) -> Span<'_> {
        Span::parse(&self.0).unwrap_or_default()
    }

    /// Whether it goes backwards.
    pub fn is_negative(&self) -> bool {
        self.span().negative
    }

    /// Its years and months, in months.
    pub fn months(&self) -> u64 {
        self.span().months.unsigned_abs()
    }

    /// Its days, hours, minutes and seconds, at 24 hours a day.
    pub fn days_and_time(&self) -> std::time::Duration {
        std::time::Duration::new(
            self.span().seconds.unsigned_abs(),
            nanoseconds(self.span().fraction),
        )
    }
}

impl TryFrom<std::time::Duration> for Duration {
    type Error = ValueError;

    fn try_from(duration: std::time::Duration) -> Result<Self, ValueError> {
        let days = duration.as_secs() / 86_400;
        let seconds = duration.as_secs() % 86_400;
        parse(&format!("P{days}DT{seconds}{}S", fraction(duration.subsec_nanos())))
    }
}
