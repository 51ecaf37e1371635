//! Decimal numbers of any size, and floating-point numbers.

use std::{cmp::Ordering, fmt};

/// A decimal number without leading and trailing zeros.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Number<'a> {
    pub negative: bool,
    pub whole: &'a str,
    pub fraction: &'a str,
}

fn unsigned(text: &str) -> &str {
    if matches!(text.as_bytes().first(), Some(b'+' | b'-')) { &text[1..] } else { text }
}

pub(crate) fn is_integer(text: &str) -> bool {
    let digits = unsigned(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The order of two decimal numbers. Most are counts, or amounts against a bound of 0, and these
/// need no parsing.
pub(crate) fn compare(left: &str, right: &str) -> Option<Ordering> {
    let is_count = |text: &str| match text.as_bytes() {
        [b'1'..=b'9', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
        other => other == b"0",
    };
    if is_count(left) && is_count(right) {
        return Some(left.len().cmp(&right.len()).then_with(|| left.bytes().cmp(right.bytes())));
    }
    let zero = Number { negative: false, whole: "", fraction: "" };
    let left = Number::parse(left)?;
    let right = if right == "0" { zero } else { Number::parse(right)? };
    Some(left.cmp(&right))
}

impl<'a> Number<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let digits = unsigned(text);
        let (whole, rest) = digits.split_at(digits.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        if (whole.is_empty() && fraction.is_empty())
            || !fraction.bytes().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let whole = &whole[whole.bytes().take_while(|digit| *digit == b'0').count()..];
        let fraction = fraction.trim_end_matches('0');
        Some(Self {
            negative: text.starts_with('-') && !(whole.is_empty() && fraction.is_empty()),
            whole,
            fraction,
        })
    }
}

impl Ord for Number<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = |number: &Self| (number.whole.len(), number.whole, number.fraction);
        let order = size(self).cmp(&size(other));
        other.negative.cmp(&self.negative).then(if self.negative { order.reverse() } else { order })
    }
}

impl PartialOrd for Number<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let whole = if self.whole.is_empty() { "0" } else { self.whole };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{whole}{point}{}", self.fraction)
    }
}

pub(crate) fn parse_float(text: &str) -> Option<f64> {
    let is_numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    (is_numeral || matches!(text, "INF" | "-INF" | "NaN")).then(|| text.parse().ok())?
}
