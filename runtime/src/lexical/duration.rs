//! Durations.

use super::calendar::days_since_epoch;
use std::cmp::Ordering;

/// A duration as months and seconds, which do not convert into one another.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Span<'a> {
    pub negative: bool,
    pub months: i64,
    pub seconds: i64,
    pub fraction: &'a str,
}

impl<'a> Span<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if body.is_empty() || body.ends_with('T') {
            return None;
        }
        let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
        let months = field(&mut date, 'Y')? * 12 + field(&mut date, 'M')?;
        let mut seconds = field(&mut date, 'D')? * 86_400
            + field(&mut time, 'H')? * 3600
            + field(&mut time, 'M')? * 60;
        let mut fraction = "";
        if let Some((whole, digits)) =
            time.strip_suffix('S').and_then(|number| number.split_once('.'))
        {
            if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                return None;
            }
            seconds += if whole.is_empty() { 0 } else { count(whole)? };
            fraction = digits.trim_end_matches('0');
            time = "";
        }
        seconds += field(&mut time, 'S')?;
        let negative = text.starts_with('-') && (months, seconds, fraction) != (0, 0, "");
        (date.is_empty() && time.is_empty()).then_some(Self { negative, months, seconds, fraction })
    }

    /// A text that is equal for equal durations.
    pub fn key(&self) -> String {
        format!("{:?}", (self.negative, self.months, self.seconds, self.fraction))
    }

    /// XML Schema's partial order: durations have an order if it is the same from each of the
    /// standard's four reference dates.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.negative != other.negative {
            return Some(other.negative.cmp(&self.negative));
        }
        let sign = if self.negative { -1 } else { 1 };
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
            let size = |span: &Self| {
                let days = days_since_epoch(year, month + sign * span.months)
                    - days_since_epoch(year, month);
                (days.abs() * 86_400 + span.seconds, span.fraction)
            };
            size(self).cmp(&size(other))
        });
        let is_certain = orders.iter().all(|order| *order == orders[0]);
        is_certain.then(|| if self.negative { orders[0].reverse() } else { orders[0] })
    }
}

fn count(digits: &str) -> Option<i64> {
    digits.parse::<i32>().ok().filter(|_| !digits.starts_with(['+', '-'])).map(i64::from)
}

/// Takes the number before `unit` off the front of `rest`; 0 if the unit is absent.
fn field(rest: &mut &str, unit: char) -> Option<i64> {
    let Some((digits, after)) = rest.split_once(unit) else { return Some(0) };
    *rest = after;
    count(digits)
}
