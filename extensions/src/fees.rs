//! Asking for a price and agreeing to it, in the types of RFC 8748.

#![allow(deprecated, reason = "this file implements the deprecated `Price`")]

use crate::fee::*;
use crate::prices;
use epp_types::__private::is_same_domain;
use epp_types::{IntoElement, ValueError, domain::Period, xsd::Decimal};
use std::str::FromStr;

/// What one command costs for one name. It converts into the extension that agrees to it:
/// [`Create`], [`Renew`], [`Transfer`] or [`Update`].
///
/// This is a view of `prices::Price`, for RFC 8748 alone. Start with the module `prices`: it reads
/// each version, and checks that a price covers the command that agrees to it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[deprecated(note = "use `prices::Price`, of the feature `prices`")]
pub struct Price {
    /// The fees less the credits, exactly.
    pub amount: Decimal,
    /// The currency of that amount.
    pub currency: Currency,
    /// The period that it is for.
    pub period: Option<Period>,
    /// Whether the price is premium, or has a class that is not known to be ordinary.
    pub is_premium: bool,
    fees: Vec<Fee>,
    credits: Vec<Credit>,
}

fn total(fees: &[Fee], credits: &[Credit]) -> Decimal {
    let credits = credits.iter().map(|credit| credit.amount.as_ref());
    fees.iter().map(|fee| fee.amount.as_ref()).chain(credits).sum()
}

impl ChkData {
    /// The first price of `action` for a name, in any letter case or as its A-label. `None` if the
    /// server gave none, or if lenient reading found that name's prices or the currency unreadable.
    ///
    /// The first may be another phase's or period's. `prices::Prices::get` selects by the whole question,
    /// in any version.
    #[deprecated(note = "use `prices::Prices::get`, of the feature `prices`")]
    pub fn price(&self, name: &str, action: Action) -> Option<Price> {
        let is_named = |cd: &&Prices| is_same_domain(cd.obj_id.value.as_str(), name);
        self.prices.iter().filter(is_named).find_map(|cd| {
            let data = Self::new(self.currency.clone(), [cd.clone()]).into_raw();
            let prices = prices::Prices::of_check_data(prices::Version::Fee1_0, &data);
            prices.iter().find(|price| price.question.action == action).and_then(Price::view_of)
        })
    }
}

impl Price {
    /// `None` if the price names no currency.
    fn view_of(price: &prices::Price) -> Option<Self> {
        let mut fees = Vec::new();
        let mut credits = Vec::new();
        for part in &price.parts {
            if part.is_credit() {
                let mut credit: Credit = part.amount.as_str().parse().ok()?;
                credit.description = part.description.as_ref().and_then(|text| text.parse().ok());
                credits.push(credit);
            } else {
                fees.push(part.amount.as_str().parse().ok()?);
            }
        }
        Some(Self {
            amount: price.amount(),
            currency: price.question.currency.clone()?,
            period: price.question.period.clone(),
            is_premium: price.is_premium.unwrap_or(price.class.is_some()),
            fees,
            credits,
        })
    }
}

impl From<Action> for Query {
    fn from(action: Action) -> Self {
        Self::new(action)
    }
}

macro_rules! amounts {
    ($($name:ident),*) => {$(
        impl FromStr for $name {
            type Err = ValueError;

            fn from_str(text: &str) -> Result<Self, ValueError> {
                text.parse().map(Self::new)
            }
        }
    )*};
}

amounts!(Fee, Credit);

macro_rules! agreements {
    ($($name:ident),*) => {$(
        impl From<Price> for $name {
            fn from(price: Price) -> Self {
                // The schema wants a fee even for what is free.
                let mut fees = price.fees.into_iter();
                let first = fees.next().unwrap_or_else(|| Fee::new(epp_types::__private::known("0")));
                let mut agreement = fees.fold(Self::new([first]), Self::with_fee);
                agreement.credits = price.credits;
                agreement.with_currency(price.currency)
            }
        }
    )*};
}

agreements!(Create, Renew, Transfer, Update);

macro_rules! totals {
    ($($name:ident),*) => {$(
        impl $name {
            /// The fees less the credits, exactly. A delayed fee counts too.
            pub fn total(&self) -> Decimal {
                total(&self.fees, &self.credits)
            }
        }
    )*};
}

totals!(Create, Renew, Transfer, Update, CreData, RenData, TrnData, UpdData, DelData, Quote);
