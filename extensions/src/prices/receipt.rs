//! What a command has cost.

use super::error::{PriceError, unreadable};
use super::{parts, price::total, read, version::Version};
use crate::fee::{Action, Currency};
use epp_types::Response;
use epp_types::xsd::{Decimal, Duration, RawElement};

/// What a server has charged, and how the account stands then.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// The fees less the credits. In `charge-1.0`, this is the action's list price.
    pub charged: Decimal,
    /// The currency, if the server has named it.
    pub currency: Option<Currency>,
    /// The account's balance.
    pub balance: Option<Decimal>,
    /// How far below zero that may go.
    pub credit_limit: Option<Decimal>,
    /// For how long a delete refunds the fees, if the server names one period for all of them.
    pub grace_period: Option<Duration>,
}

/// The element of each action's receipt.
const ELEMENTS: [(Action, &str); 6] = [
    (Action::Create, "creData"),
    (Action::Renew, "renData"),
    (Action::Transfer, "trnData"),
    (Action::Delete, "delData"),
    (Action::Update, "updData"),
    (Action::Restore, "updData"),
];

fn element(version: Version, name: &'static str) -> &'static str {
    if version == Version::Charge1_0 && name == "updData" { "upData" } else { name }
}

impl Receipt {
    /// For a server: a receipt that does not show the account.
    pub fn new(charged: Decimal, currency: Currency) -> Self {
        Self {
            charged,
            currency: Some(currency),
            balance: None,
            credit_limit: None,
            grace_period: None,
        }
    }

    /// The receipt in a response, if it has one.
    pub fn of(response: &Response) -> Result<Option<Self>, PriceError> {
        let mut found = None;
        for own in parts::in_response(response) {
            let is_receipt = |version: &Version| {
                ELEMENTS.iter().any(|(_, name)| element(*version, name) == own.name())
            };
            if let Some(version) = Version::of(own.namespace()).filter(is_receipt) {
                let receipt = Self::read(version, own)?;
                if found.as_ref().is_some_and(|first: &Self| first.charged != receipt.charged) {
                    return unreadable("the response has two receipts that differ");
                }
                found.get_or_insert(receipt);
            } else if parts::is_of_unknown_version(own) {
                return unreadable("the receipt is in a version that is not known");
            }
        }
        Ok(found)
    }

    fn read(version: Version, data: &RawElement) -> Result<Self, PriceError> {
        let charged = if version == Version::Charge1_0 {
            let mut prices = read::list_prices(&parts::parse("unnamed", "name")?, data)?;
            prices.retain(|own| {
                ELEMENTS.iter().any(|(action, name)| {
                    *action == own.question.action && element(version, name) == data.name()
                })
            });
            let [price] = &prices[..] else {
                return unreadable("the receipt does not tell which amount was charged");
            };
            price.amount()
        } else {
            parts::has_only(
                data,
                &["currency", "period", "fee", "credit", "balance", "creditLimit"],
            )?;
            total(&parts::amounts(data)?)
        };
        let number = |name| parts::one(data, name)?.map(parts::amount).transpose();
        Ok(Self {
            charged,
            currency: parts::currency(data)?,
            balance: number("balance")?,
            credit_limit: number("creditLimit")?,
            grace_period: parts::grace_period(data),
        })
    }
}
