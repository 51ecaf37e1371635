//! Dates, times and the parts of a date.

use std::cmp::Ordering;

/// Which fields a date or time type has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Calendar {
    /// `dateTime`
    DateTime,
    /// `date`
    Date,
    /// `time`
    Time,
    /// `gYearMonth`
    YearMonth,
    /// `gYear`
    Year,
    /// `gMonthDay`
    MonthDay,
    /// `gDay`
    Day,
    /// `gMonth`
    Month,
}

/// The fields of a date or a time. Fields that its type lacks are from 1 January of a leap year.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment<'a> {
    pub year: i32,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub fraction: &'a str,
    /// Minutes east of UTC.
    pub offset: Option<i16>,
}

/// What moments are compared by, in the order of the fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MomentKey<'a> {
    seconds: i64,
    fraction: &'a str,
    has_offset: bool,
}

/// What may stand between the date and the time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    OnlyT,
    TOrSpace,
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    #[inline]
    fn eat(&mut self, byte: u8) -> Option<()> {
        (self.text.as_bytes().get(self.at) == Some(&byte)).then(|| self.at += 1)
    }

    #[inline(always)]
    fn digits(&mut self) -> &'a str {
        let start = self.at;
        self.at +=
            self.text.as_bytes()[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        &self.text[start..self.at]
    }

    /// Takes a number of two digits, if it is from `min` to `max`.
    #[inline(always)]
    fn pair(&mut self, min: u8, max: u8) -> Option<u8> {
        let [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] =
            *self.text.as_bytes().get(self.at..self.at + 2)?
        else {
            return None;
        };
        self.at += 2;
        Some((tens - b'0') * 10 + (ones - b'0')).filter(|value| (min..=max).contains(value))
    }

    #[inline(always)]
    fn pair_after(&mut self, separator: u8, min: u8, max: u8) -> Option<u8> {
        self.eat(separator)?;
        self.pair(min, max)
    }

    #[inline(always)]
    fn year(&mut self) -> Option<i32> {
        let sign = if self.eat(b'-').is_some() { -1 } else { 1 };
        let digits = self.digits();
        let well_formed = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
        let year = digits.bytes().try_fold(0_i32, |year, digit| {
            year.checked_mul(10)?.checked_add((digit - b'0').into())
        });
        year.filter(|year| well_formed && *year != 0).map(|year| sign * year)
    }

    /// Takes the time zone. The outer `None` is for a malformed zone, and the inner for no zone.
    #[inline(always)]
    fn offset(&mut self) -> Option<Option<i16>> {
        if self.at == self.text.len() {
            return Some(None);
        }
        if self.eat(b'Z').is_some() {
            return Some(Some(0));
        }
        let sign = self.eat(b'+').map(|()| 1).or_else(|| self.eat(b'-').map(|()| -1))?;
        let minutes = i16::from(self.pair(0, 14)?) * 60 + i16::from(self.pair_after(b':', 0, 59)?);
        (minutes <= 14 * 60).then_some(Some(sign * minutes))
    }
}

impl<'a> Moment<'a> {
    pub const BLANK: Self = Self {
        year: 1972,
        month: 1,
        day: 1,
        hour: 0,
        minute: 0,
        second: 0,
        fraction: "",
        offset: None,
    };

    pub fn parse(text: &'a str, kind: Calendar) -> Option<Self> {
        Self::scan(text, kind, Separator::OnlyT)
    }

    /// Also takes a date-time with a space for its `T`.
    pub fn parse_leniently(text: &'a str, kind: Calendar) -> Option<Self> {
        Self::scan(text, kind, Separator::TOrSpace)
    }

    /// Inlined, so that a caller who knows the kind gets code for that kind alone.
    #[inline(always)]
    fn scan(text: &'a str, kind: Calendar, separator: Separator) -> Option<Self> {
        use Calendar::{Date, DateTime, Day, Month, MonthDay, Time, Year, YearMonth};
        let mut scanner = Scanner { text, at: 0 };
        let mut moment = Self::BLANK;
        match kind {
            DateTime | Date | YearMonth | Year => moment.year = scanner.year()?,
            MonthDay | Month => scanner.eat(b'-')?,
            Day => scanner.eat(b'-').and(scanner.eat(b'-'))?,
            Time => {}
        }
        if matches!(kind, DateTime | Date | YearMonth | MonthDay | Month) {
            moment.month = scanner.pair_after(b'-', 1, 12)?;
        }
        if matches!(kind, DateTime | Date | MonthDay | Day) {
            moment.day = scanner.pair_after(b'-', 1, days_in_month(moment.year, moment.month))?;
        }
        if kind == DateTime {
            scanner
                .eat(b'T')
                .or_else(|| scanner.eat(b' ').filter(|()| separator == Separator::TOrSpace))?;
        }
        if matches!(kind, DateTime | Time) {
            moment.hour = scanner.pair(0, 24)?;
            moment.minute = scanner.pair_after(b':', 0, 59)?;
            moment.second = scanner.pair_after(b':', 0, 59)?;
            if scanner.eat(b'.').is_some() {
                moment.fraction = Some(scanner.digits()).filter(|digits| !digits.is_empty())?;
            }
            let is_past_the_hour = || {
                moment.minute > 0
                    || moment.second > 0
                    || moment.fraction.bytes().any(|digit| digit != b'0')
            };
            if moment.hour == 24 && is_past_the_hour() {
                return None;
            }
        }
        moment.offset = scanner.offset()?;
        (scanner.at == text.len()).then_some(moment)
    }

    /// Seconds since 1970; without an offset, as if in UTC.
    pub fn seconds(&self) -> i64 {
        let minutes = i64::from(self.hour) * 60 + i64::from(self.minute)
            - i64::from(self.offset.unwrap_or(0));
        let days = days_since_epoch(self.year.into(), self.month.into()) + i64::from(self.day) - 1;
        days * 86_400 + minutes * 60 + i64::from(self.second)
    }

    /// The UTC fields of a count of seconds since 1970, for the years 1 to 9999.
    pub fn from_seconds(seconds: i64) -> Option<Self> {
        let days = seconds.div_euclid(86_400);
        let time = seconds.rem_euclid(86_400);
        if !(days_since_epoch(1, 1)..days_since_epoch(10_000, 1)).contains(&days) {
            return None;
        }
        // 400 years have 146,097 days.
        let guess = 1970 + days * 400 / 146_097;
        let year = (guess - 2..=guess + 1).rfind(|year| days_since_epoch(*year, 1) <= days)?;
        let month = (1..=12).rfind(|month| days_since_epoch(year, *month) <= days)?;
        Some(Self {
            year: year as i32,
            month: month as u8,
            day: (days - days_since_epoch(year, month) + 1) as u8,
            hour: (time / 3600) as u8,
            minute: (time / 60 % 60) as u8,
            second: (time % 60) as u8,
            fraction: "",
            offset: Some(0),
        })
    }

    pub fn key(&self) -> MomentKey<'a> {
        MomentKey {
            seconds: self.seconds(),
            fraction: self.fraction.trim_end_matches('0'),
            has_offset: self.offset.is_some(),
        }
    }

    /// XML Schema's partial order: a value without an offset may be 14 hours either way.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let left = self.key();
        let right = other.key();
        let is_certain =
            left.has_offset == right.has_offset || (left.seconds - right.seconds).abs() > 14 * 3600;
        is_certain.then(|| left.cmp(&right))
    }
}

fn days_in_month(year: i32, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Days from 1970 to the first of a month, which may lie outside 1 to 12.
pub(super) fn days_since_epoch(year: i64, month: i64) -> i64 {
    // Counting from March puts the leap day at the end of the year.
    let months = year * 12 + month - 3;
    let year = months.div_euclid(12);
    let month = months.rem_euclid(12);
    year * 365 + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        - 719_468
}
