//! Asking for a price, and agreeing to it.

use crate::fee::*;
use epp_types::{ValueError, domain::Period, xsd::Decimal};
use std::str::FromStr;

/// What one command costs for one name. It converts into the extension that agrees to it:
/// [`Create`], [`Renew`], [`Transfer`] or [`Update`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Price {
    /// The fees less the credits, exactly.
    pub amount: Decimal,
    /// The currency of that amount.
    pub currency: Currency,
    /// The period that it is for.
    pub period: Option<Period>,
    /// Whether the name has a class other than `standard`, and this is not the standard price.
    pub is_premium: bool,
    fees: Vec<Fee>,
    credits: Vec<Credit>,
}

fn total(fees: &[Fee], credits: &[Credit]) -> Decimal {
    let credits = credits.iter().map(|credit| credit.amount.as_ref());
    fees.iter().map(|fee| fee.amount.as_ref()).chain(credits).sum()
}

impl ChkData {
    /// The first price of `action` for a name, in any letter case. `None` if the server gave none,
    /// or if lenient reading found that name's prices or the currency unreadable.
    ///
    /// The first may be another phase's or period's. `prices::Prices::get` selects by the whole question,
    /// in any version.
    pub fn price(&self, name: &str, action: Action) -> Option<Price> {
        if self.currency.as_str().is_empty() {
            return None;
        }
        let is_named = |prices: &&Prices| prices.obj_id.value.as_str().eq_ignore_ascii_case(name);
        self.prices.iter().filter(is_named).find_map(|prices| {
            // A server that fails on one command may still give the prices of the others.
            let is_given =
                |quote: &Quote| quote.reason.is_none() && (prices.avail || !quote.fees.is_empty());
            let quote =
                prices.quotes.iter().find(|quote| quote.action == action && is_given(quote))?;
            let is_special =
                |class: &str| !class.is_empty() && !class.eq_ignore_ascii_case("standard");
            Some(Price {
                amount: total(&quote.fees, &quote.credits),
                currency: self.currency.clone(),
                period: quote.period.clone(),
                is_premium: !quote.standard
                    && prices.class.iter().any(|class| is_special(class.as_str())),
                fees: quote.fees.clone(),
                credits: quote.credits.clone(),
            })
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
                let mut fees = price.fees.into_iter().map(|fee| Fee::new(fee.amount));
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
            /// The fees less the credits, exactly.
            pub fn total(&self) -> Decimal {
                total(&self.fees, &self.credits)
            }
        }
    )*};
}

totals!(Create, Renew, Transfer, Update, CreData, RenData, TrnData, UpdData, DelData, Quote);
