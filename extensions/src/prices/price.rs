//! A price, and what its class says.

use super::{question::Question, version::Version};
use epp_types::xsd::{Decimal, Duration};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

/// What one action on one name costs.
///
/// With serde, it can be stored between the check and the command that agrees to it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Price {
    /// The version that has quoted it.
    pub version: Version,
    /// What it is for, with the period, the phase and the currency that the server has named.
    pub question: Question,
    /// The server's word for the name's class.
    pub class: Option<String>,
    /// `None` where the class does not tell, as with `reserved` or `earlyAccess`.
    pub is_premium: Option<bool>,
    /// For how long a delete refunds the fees, if the server names one period for all of them.
    pub grace_period: Option<Duration>,
    pub(crate) parts: Vec<Part>,
}

impl Price {
    /// For a server: a price of no special class.
    pub fn new(version: Version, question: Question, amount: Decimal) -> Self {
        Self {
            version,
            question,
            class: None,
            is_premium: Some(false),
            grace_period: None,
            parts: vec![Part::new(amount)],
        }
    }

    /// Sets the class, and with it `is_premium`.
    #[must_use]
    pub fn with_class(self, class: &str) -> Self {
        Self { class: Some(class.to_owned()), is_premium: is_premium(class), ..self }
    }

    /// Sets the grace period. A server that has RFC 3915 must name it (RFC 8748 3.4.2).
    #[must_use]
    pub fn with_grace_period(self, grace_period: Duration) -> Self {
        Self { grace_period: Some(grace_period), ..self }
    }

    /// The fees less the credits, exactly.
    pub fn amount(&self) -> Decimal {
        total(&self.parts)
    }

    /// The single fees, and the credits as negative numbers. There are none if the server has
    /// said that it is free by naming no fee.
    pub fn amounts(&self) -> impl Iterator<Item = &Decimal> {
        self.parts.iter().map(|part| &part.amount)
    }
}

/// What registries are known to mean by a class.
pub(super) fn is_premium(class: &str) -> Option<bool> {
    let class = class.to_ascii_lowercase();
    let has = |words: &[&str]| {
        class.split(|c: char| !c.is_ascii_alphabetic()).any(|word| words.contains(&word))
    };
    let is_ordinary = has(&["standard", "default", "normal", "discount"]);
    let is_numbered = class.contains(|c: char| c.is_ascii_digit());
    match class.contains("premium") {
        _ if has(&["non", "not", "no", "nonpremium"]) => None,
        true => (!is_ordinary).then_some(true),
        false if is_ordinary => (!is_numbered).then_some(false),
        false => (has(&["tier"]) && is_numbered).then_some(true),
    }
}

/// One fee or credit of a price.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub amount: Decimal,
    /// Some servers tell the fees of an agreement apart by this.
    pub description: Option<String>,
    /// In `charge-1.0`, the set that the amount came in, which an agreement must repeat.
    pub(super) set: Option<Box<ChargeSet>>,
}

/// What `charge-1.0` says of a set of amounts.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ChargeSet {
    pub category: SetLabel,
    /// The element `<type>`: `price`, `fee`, `credit` or `custom`.
    pub kind: SetLabel,
}

/// An element's text, and its attribute `name`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SetLabel {
    pub text: String,
    pub name: Option<String>,
}

impl ChargeSet {
    /// The set of a plain price of this class.
    pub fn of_class(class: Option<&str>) -> Self {
        let label = |text: &str| SetLabel { text: text.to_owned(), name: None };
        Self { category: label(class.unwrap_or("standard")), kind: label("price") }
    }
}

impl Part {
    pub fn new(amount: Decimal) -> Self {
        Self { amount, description: None, set: None }
    }

    pub fn is_credit(&self) -> bool {
        sign(&self.amount).is_lt()
    }

    /// The set that this part came in, or else the set of a price of this class.
    pub(super) fn charge_set(&self, class: Option<&str>) -> ChargeSet {
        self.set.as_deref().cloned().unwrap_or_else(|| ChargeSet::of_class(class))
    }
}

pub(super) fn total(parts: &[Part]) -> Decimal {
    match parts {
        [only] => only.amount.clone(),
        _ => parts.iter().map(|part| &part.amount).sum(),
    }
}

/// How an amount compares with zero.
pub(super) fn sign(amount: &Decimal) -> Ordering {
    let text = amount.as_str();
    if !text.contains(|digit| matches!(digit, '1'..='9')) {
        Ordering::Equal
    } else if text.starts_with('-') {
        Ordering::Less
    } else {
        Ordering::Greater
    }
}
