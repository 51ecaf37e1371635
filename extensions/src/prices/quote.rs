//! A server's answers, held to RFC 8748 5.1.1 before they are written.

use super::error::{PriceError, PriceErrorKind, refuse};
use super::question::{Question, is_same_phase};
use super::{answer::Answer, price::Price, version::Version};
use crate::fee::{Action, Currency};
use epp_types::domain::{Period, PeriodUnit};
use epp_types::xsd::Token;

/// The reason of a refusal for which the server has given none.
pub(super) const NO_PRICE: &str = "No price is available";

/// One price or refusal to write.
pub(super) struct Quote<'a> {
    /// What it is for, as that is written.
    pub terms: Question,
    pub outcome: Outcome<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome<'a> {
    Priced(&'a Price),
    Refused { reason: &'a str },
}

impl<'a> Quote<'a> {
    pub fn price(&self) -> Option<&'a Price> {
        match self.outcome {
            Outcome::Priced(price) => Some(price),
            Outcome::Refused { .. } => None,
        }
    }

    pub fn is_refused(&self) -> bool {
        self.price().is_none()
    }

    pub fn reason(&self) -> Option<&'a str> {
        match self.outcome {
            Outcome::Priced(_) => None,
            Outcome::Refused { reason } => Some(reason),
        }
    }

    pub fn is_premium(&self) -> bool {
        self.price().is_some_and(|price| price.is_premium == Some(true))
    }

    /// Whether it is "the standard or default fee" of RFC 8748 5.1.1. A discount is no premium, and
    /// not the standard fee either.
    pub fn is_standard(&self) -> bool {
        let is_discount = |class: &str| class.to_ascii_lowercase().contains("discount");
        self.price().is_some_and(|price| price.is_premium == Some(false))
            && !self.class().is_some_and(is_discount)
    }

    /// The class. That of an ordinary price is `standard` (RFC 8748 3.7), unless it has another.
    pub fn class(&self) -> Option<&'a str> {
        let price = self.price()?;
        let implied =
            price.is_premium.map(|is_premium| if is_premium { "premium" } else { "standard" });
        price.class.as_deref().or(implied)
    }
}

/// What a version writes for these answers.
pub(super) fn quotes<'a>(
    version: Version,
    answers: &'a [(Question, Answer)],
    default_currency: &Currency,
) -> Result<Vec<Quote<'a>>, PriceError> {
    let mut quotes = Vec::new();
    for (question, answer) in answers {
        let prices = match answer {
            Answer::Several(prices) => &prices[..],
            Answer::Price(price) | Answer::Free(price) => std::slice::from_ref(price),
            Answer::NotAvailable(_) | Answer::NotAnswered | Answer::Unreadable => &[],
        };
        for price in prices {
            let terms = terms_of_price(version, question, &price.question)?;
            check_currency(question, terms.currency.as_ref().unwrap_or(default_currency))?;
            quotes.push(Quote { terms, outcome: Outcome::Priced(price) });
        }
        if prices.is_empty() {
            quotes.extend(refusal(version, question, answer));
        }
    }
    Ok(quotes)
}

/// A server does not answer in another currency than was asked for (RFC 8748 3.2).
fn check_currency(asked: &Question, currency: &Currency) -> Result<(), PriceError> {
    match asked.currency.as_ref().filter(|wanted| *wanted != currency) {
        Some(wanted) => {
            let message = format!("the price of {} is in {currency}, not in {wanted}", asked.name);
            refuse(PriceErrorKind::NotCovered, message)
        }
        None => Ok(()),
    }
}

/// The refusal for a question that has no price, unless the version stays silent.
fn refusal<'a>(version: Version, question: &Question, answer: &'a Answer) -> Option<Quote<'a>> {
    let reason = match answer {
        Answer::NotAvailable(reason) if version.has_refusals() => reason.as_deref(),
        // RFC 8748 lets no question go unanswered.
        _ if version.has_rfc_shape() => None,
        _ => return None,
    };
    let reason = reason.filter(|reason| !reason.trim().is_empty()).unwrap_or(NO_PRICE);
    let mut terms = question.clone();
    if version.has_rfc_shape() {
        // A refused action needs a period too, and no amount depends on it.
        let period = terms.period.or_else(|| Period::years(1).ok());
        terms.period = period.filter(|_| terms.action != Action::Restore);
    }
    Some(Quote { terms, outcome: Outcome::Refused { reason } })
}

/// The terms of a price as the answer to a question.
fn terms_of_price(
    version: Version,
    asked: &Question,
    priced: &Question,
) -> Result<Question, PriceError> {
    let invalid = |fault: &str| {
        let message = format!("the price to {} {} {fault}", asked.action_name(), asked.name);
        refuse(PriceErrorKind::InvalidAnswer, message)
    };
    if !priced.has_subject_of(asked) {
        return invalid(&format!("is given as one to {} {}", priced.action_name(), priced.name));
    }
    let is_echoed = |asked: Option<&Token>, priced| asked.is_none() || is_same_phase(asked, priced);
    if !is_echoed(asked.phase.as_ref(), priced.phase.as_ref())
        || !is_echoed(asked.subphase.as_ref(), priced.subphase.as_ref())
    {
        return invalid("is not for the phase that was asked");
    }
    let period = match (&asked.period, &priced.period) {
        (_, period) if !version.has_rfc_shape() => period.clone(),
        _ if asked.action == Action::Restore => None,
        (_, None) => return invalid("has no period; give it the server's default"),
        (None, Some(period)) => Some(period.clone()),
        (Some(asked), Some(period)) => match in_unit(period, &asked.unit) {
            Some(period) => Some(period),
            None => return invalid("has a period that does not fit the unit that was asked"),
        },
    };
    Ok(Question { name: asked.name.clone(), period, ..priced.clone() })
}

/// The same length of time in this unit, if that is a period.
fn in_unit(period: &Period, unit: &PeriodUnit) -> Option<Period> {
    let months = u16::try_from(period.in_months()?).ok()?;
    match unit {
        PeriodUnit::Months => Period::months(months).ok(),
        PeriodUnit::Years if months % 12 == 0 => Period::years(months / 12).ok(),
        _ => None,
    }
}
