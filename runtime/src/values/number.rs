//! Numbers that no machine type holds as they are written.

use super::{ValueError, macros::by_value};
use crate::lexical::{Number, Primitive, parse_float};

by_value! {
    /// `decimal`: an exact number of any size. Its digits are kept, and it compares by value.
    ///
    /// ```
    /// # use epp_runtime::values::{Decimal, ValueError};
    /// let price: Decimal = "12.50".parse()?;
    /// assert_eq!(price.as_str(), "12.50");
    /// assert_eq!(price, "12.5".parse()?);
    /// assert_eq!(price.to_scaled(2), Some(1250));
    /// # Ok::<(), ValueError>(())
    /// ```
    Decimal, DECIMAL, text => Primitive::Decimal.accepts(text), Number::parse(text)
}

by_value! {
    /// `integer`: a whole number of any size.
    Integer, INTEGER, text => Primitive::Integer.accepts(text), Number::parse(text)
}

by_value! {
    /// `float`. Its digits are kept, and it compares by value; `NaN` equals itself.
    Float, FLOAT, text => Primitive::Float.accepts(text), ordered(f64::from(value(text) as f32))
}

by_value! {
    /// `double`. Its digits are kept, and it compares by value; `NaN` equals itself.
    Double, DOUBLE, text => Primitive::Double.accepts(text), ordered(value(text))
}

macro_rules! signed {
    ($($(#[$doc:meta])* $name:ident = $table:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(Integer);
        crate::restricted_value!($name, Integer, crate::tables::builtin::$table, false);
        crate::value_traits!(@display $name);
    )*};
}

signed! {
    /// `positiveInteger`: 1 or more.
    PositiveInteger = POSITIVE_INTEGER;
    /// `nonNegativeInteger`: 0 or more.
    NonNegativeInteger = NON_NEGATIVE_INTEGER;
    /// `negativeInteger`: -1 or less.
    NegativeInteger = NEGATIVE_INTEGER;
    /// `nonPositiveInteger`: 0 or less.
    NonPositiveInteger = NON_POSITIVE_INTEGER;
}

fn value(text: &str) -> f64 {
    parse_float(text).unwrap_or(f64::NAN)
}

/// An integer that sorts as the number does.
fn ordered(number: f64) -> i64 {
    let bits = (number + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Decimal {
    /// `units` with the point `scale` digits from the right: `from_scaled(1250, 2)` is `12.50`.
    pub fn from_scaled(units: i128, scale: u8) -> Self {
        let digits = format!("{:0width$}", units.unsigned_abs(), width = usize::from(scale) + 1);
        let (whole, fraction) = digits.split_at(digits.len() - usize::from(scale));
        let sign = if units < 0 { "-" } else { "" };
        let point = if scale > 0 { "." } else { "" };
        Self(format!("{sign}{whole}{point}{fraction}").into())
    }

    /// The number times ten to the `scale`, if that is whole and fits: cents for a scale of 2.
    pub fn to_scaled(&self, scale: u8) -> Option<i128> {
        let number =
            Number::parse(&self.0).filter(|number| number.fraction.len() <= scale.into())?;
        let sign = if number.negative { "-" } else { "" };
        format!("{sign}0{}{:0<width$}", number.whole, number.fraction, width = scale.into())
            .parse()
            .ok()
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        value(&self.0)
    }
}

/// The digits of `sign` times the number whose places, lowest first, have these sums. `None` if that
/// product is negative.
fn carried(places: &[i64], sign: i64) -> Option<String> {
    let mut digits = Vec::new();
    let mut carry = 0;
    for place in places {
        carry += place * sign;
        digits.push(char::from(b'0' + carry.rem_euclid(10) as u8));
        carry = carry.div_euclid(10);
    }
    (carry >= 0).then(|| carry.to_string().chars().chain(digits.into_iter().rev()).collect())
}

/// Exact at any size. The sum has as many digits after the point as the longest part.
impl<'a> std::iter::Sum<&'a Decimal> for Decimal {
    fn sum<I: Iterator<Item = &'a Decimal>>(parts: I) -> Self {
        let parts: Vec<_> = parts.collect();
        let fraction_digits =
            |part: &&Self| part.0.split_once('.').map_or(0, |(_, digits)| digits.len());
        let scale = parts.iter().map(fraction_digits).max().unwrap_or(0);
        // The sum of each place's digits, the lowest first.
        let mut places = vec![0_i64; scale + 1];
        for number in parts.iter().filter_map(|part| Number::parse(&part.0)) {
            places.resize(places.len().max(scale + number.whole.len()), 0);
            let digits = number.whole.bytes().chain(number.fraction.bytes()).rev();
            for (place, digit) in places[scale - number.fraction.len()..].iter_mut().zip(digits) {
                *place += i64::from(digit - b'0') * if number.negative { -1 } else { 1 };
            }
        }
        let positive = carried(&places, 1);
        let sign = if positive.is_some() { "" } else { "-" };
        let digits = positive.or_else(|| carried(&places, -1)).unwrap_or_default();
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let point = if scale > 0 { "." } else { "" };
        Self(format!("{sign}{:0>1}{point}{fraction}", whole.trim_start_matches('0')).into())
    }
}

impl From<i64> for Decimal {
    fn from(number: i64) -> Self {
        Self::from_scaled(number.into(), 0)
    }
}

impl From<i64> for Integer {
    fn from(number: i64) -> Self {
        Self(number.to_string().into())
    }
}

impl TryFrom<&Integer> for i64 {
    type Error = ValueError;

    fn try_from(number: &Integer) -> Result<Self, ValueError> {
        number.0.parse().map_err(|error: std::num::ParseIntError| {
            ValueError::range("i64", "the integer is too large").caused_by(error)
        })
    }
}

macro_rules! floats {
    ($($name:ident = $machine:ty),*) => {$(
        impl $name {
            /// The number.
            pub fn get(&self) -> $machine {
                self.0.parse().unwrap_or(<$machine>::NAN)
            }
        }

        impl From<$machine> for $name {
            fn from(number: $machine) -> Self {
                Self(format!("{number:?}").replace("inf", "INF").into())
            }
        }
    )*};
}

floats!(Float = f32, Double = f64);
