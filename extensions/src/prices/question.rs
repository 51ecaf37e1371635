//! What a client wants to know the price of.

use crate::fee::{Action, Currency};
use epp_types::{domain::Period, eppcom::Label, xsd::Token};
use serde::{Deserialize, Serialize};

/// One action on one name. What it leaves out is the server's choice.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Question {
    /// The domain's name.
    pub name: Label,
    /// What is to be done with it.
    pub action: Action,
    /// For [`Action::Custom`], the registry's name for it.
    pub custom_name: Option<Token>,
    /// For how long.
    pub period: Option<Period>,
    /// The launch phase, such as `sunrise`.
    pub phase: Option<Token>,
    /// A part of that phase.
    pub subphase: Option<Token>,
    /// The currency of the price.
    pub currency: Option<Currency>,
}

impl Question {
    /// A question with no period, phase or currency.
    pub fn new(name: Label, action: Action) -> Self {
        Self {
            name,
            action,
            custom_name: None,
            period: None,
            phase: None,
            subphase: None,
            currency: None,
        }
    }

    /// Sets the period.
    #[must_use]
    pub fn with_period(self, period: Period) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Sets the launch phase.
    #[must_use]
    pub fn with_phase(self, phase: Token) -> Self {
        Self { phase: Some(phase), ..self }
    }

    /// Sets the currency.
    #[must_use]
    pub fn with_currency(self, currency: Currency) -> Self {
        Self { currency: Some(currency), ..self }
    }

    /// The action's name, which for a custom action is the registry's.
    pub(super) fn action_name(&self) -> &str {
        match (&self.action, &self.custom_name) {
            (Action::Custom, Some(custom_name)) => custom_name.as_str(),
            (action, _) => action.as_str(),
        }
    }

    /// The period in months. No period counts as a year, which is the default nearly everywhere.
    pub(super) fn months(&self) -> Option<u32> {
        self.period.as_ref().map_or(Some(12), Period::in_months)
    }

    /// Whether both are about one action on one name.
    pub(super) fn has_subject_of(&self, other: &Self) -> bool {
        self.action == other.action
            && self.custom_name == other.custom_name
            && is_same_name(&self.name, &other.name)
    }

    /// Whether both have the same phase and subphase, or lack them.
    pub(super) fn has_phase_of(&self, other: &Self) -> bool {
        is_same_phase(self.phase.as_ref(), other.phase.as_ref())
            && is_same_phase(self.subphase.as_ref(), other.subphase.as_ref())
    }

    /// Whether it names no phase, or one in which anybody can register a name (RFC 8748 3.8).
    pub(super) fn is_in_general_availability(&self) -> bool {
        let is_general = |phase: &Token| {
            ["open", "claims"].iter().any(|name| phase.as_str().eq_ignore_ascii_case(name))
        };
        self.subphase.is_none() && self.phase.as_ref().is_none_or(is_general)
    }

    /// All that it asks but the name.
    pub(super) fn terms(&self) -> impl Eq + std::hash::Hash + use<> {
        let Self { name: _, action, custom_name, period, phase, subphase, currency } = self.clone();
        (action, custom_name, period, phase, subphase, currency)
    }
}

pub(super) fn is_same_name(name: &Label, other: &Label) -> bool {
    epp_types::__private::is_same_domain(name.as_str(), other.as_str())
}

/// Whether two phases or subphases are the same, or are both missing.
pub(super) fn is_same_phase(phase: Option<&Token>, other: Option<&Token>) -> bool {
    phase.map_or("", Token::as_str).eq_ignore_ascii_case(other.map_or("", Token::as_str))
}
