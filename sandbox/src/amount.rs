//! Money, in hundredths of the registry's currency.

use epp_types::xsd::Decimal;
use serde::de::{Deserialize, Deserializer, Error as _};
use std::{fmt, iter, ops};

const DECIMALS: u8 = 2;
/// The largest amount in the settings. It is so far below `i128::MAX` that no sum can overflow.
const LARGEST: i128 = 10_i128.pow(18);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Amount(i128);

impl Amount {
    pub const ZERO: Self = Self(0);

    pub const fn whole(units: i128) -> Self {
        Self(units * 100)
    }

    pub fn times(self, count: u16) -> Self {
        Self(self.0 * i128::from(count))
    }

    pub fn to_decimal(self) -> Decimal {
        Decimal::from_scaled(self.0, DECIMALS)
    }
}

impl ops::Add for Amount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl ops::Sub for Amount {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl ops::Neg for Amount {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl iter::Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, ops::Add::add)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_decimal().fmt(f)
    }
}

/// From a number, or from a text that holds one.
impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) => number.to_string(),
            _ => String::new(),
        };
        let hundredths = text.parse::<Decimal>().ok().and_then(|number| number.to_scaled(DECIMALS));
        match hundredths {
            Some(hundredths) if (-LARGEST..=LARGEST).contains(&hundredths) => Ok(Self(hundredths)),
            _ => {
                Err(D::Error::custom("expected an amount with at most two decimals, such as 12.50"))
            }
        }
    }
}
