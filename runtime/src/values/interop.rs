//! Conversions to and from `jiff`, `chrono` and `rust_decimal`. A date-time without a time zone counts as UTC.

use super::ValueError;
#[cfg(any(feature = "chrono", feature = "jiff"))]
use super::{Date, DateTime};

#[cfg(any(feature = "chrono", feature = "jiff"))]
fn too_far(type_name: &'static str) -> ValueError {
    ValueError::range(type_name, "the date is out of range")
}

macro_rules! conversion {
    ($feature:literal, $from:ty => $to:ty, |$value:ident| $body:expr) => {
        #[cfg(feature = $feature)]
        impl TryFrom<$from> for $to {
            type Error = ValueError;

            fn try_from($value: $from) -> Result<Self, ValueError> {
                $body
            }
        }
    };
}

conversion!("jiff", &DateTime => jiff::Timestamp, |value| {
    Self::new(value.unix_seconds(), value.nanosecond() as i32).map_err(|error| too_far("Timestamp").caused_by(error))
});
conversion!("jiff", jiff::Timestamp => DateTime, |value| {
    let nanoseconds = value.as_nanosecond();
    Self::from_unix(nanoseconds.div_euclid(1_000_000_000) as i64, nanoseconds.rem_euclid(1_000_000_000) as u32)
});
conversion!("jiff", &Date => jiff::civil::Date, |value| {
    let year = i16::try_from(value.year()).map_err(|error| too_far("Date").caused_by(error))?;
    Self::new(year, value.month() as i8, value.day() as i8).map_err(|error| too_far("Date").caused_by(error))
});
conversion!("jiff", jiff::civil::Date => Date, |value| {
    let year = u16::try_from(value.year()).map_err(|error| too_far("Date").caused_by(error))?;
    Self::new(year, value.month() as u8, value.day() as u8)
});
conversion!("chrono", &DateTime => chrono::DateTime<chrono::Utc>, |value| {
    Self::from_timestamp(value.unix_seconds(), value.nanosecond()).ok_or_else(|| too_far("DateTime"))
});
conversion!("chrono", chrono::DateTime<chrono::Utc> => DateTime, |value| {
    if value.timestamp_subsec_nanos() >= 1_000_000_000 {
        return Err(ValueError::range("DateTime", "the instant is in a leap second, which XML Schema cannot write"));
    }
    Self::from_unix(value.timestamp(), value.timestamp_subsec_nanos())
});
conversion!("chrono", &Date => chrono::NaiveDate, |value| {
    Self::from_ymd_opt(value.year(), value.month().into(), value.day().into()).ok_or_else(|| too_far("NaiveDate"))
});
conversion!("chrono", chrono::NaiveDate => Date, |value| {
    use chrono::Datelike;
    let year = u16::try_from(value.year()).map_err(|error| too_far("Date").caused_by(error))?;
    Self::new(year, value.month() as u8, value.day() as u8)
});
conversion!("rust_decimal", &super::Decimal => rust_decimal::Decimal, |value| {
    Self::from_str_exact(value.as_str())
        .map_err(|_| ValueError::range("Decimal", "the number has too many digits to be held exactly"))
});

#[cfg(feature = "rust_decimal")]
impl From<rust_decimal::Decimal> for super::Decimal {
    fn from(value: rust_decimal::Decimal) -> Self {
        Self::from_scaled(value.mantissa(), value.scale() as u8)
    }
}
