//! A server's answers, made ready for writing.

use super::{answer::Answer, price::Price, question::Question, version::Version};

/// One price or refusal to write.
pub(super) struct Quote<'a> {
    /// What it is for, as that is written.
    pub terms: Question,
    pub outcome: Outcome<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome<'a> {
    Priced(&'a Price),
    Refused { reason: Option<&'a str> },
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
            Outcome::Refused { reason } => reason,
        }
    }

    pub fn is_premium(&self) -> bool {
        self.price().is_some_and(|price| price.is_premium == Some(true))
    }

    pub fn is_standard(&self) -> bool {
        self.price().is_some_and(|price| price.is_premium == Some(false))
    }

    pub fn class(&self) -> Option<&'a str> {
        self.price()?.class.as_deref().or(self.is_premium().then_some("premium"))
    }
}

/// What a version writes for these answers.
pub(super) fn quotes(version: Version, answers: &[(Question, Answer)]) -> Vec<Quote<'_>> {
    let mut quotes = Vec::new();
    for (question, answer) in answers {
        let prices = match answer {
            Answer::Several(prices) => &prices[..],
            Answer::Price(price) | Answer::Free(price) => std::slice::from_ref(price),
            Answer::NotAvailable(reason) if version.has_refusals() => {
                let outcome = Outcome::Refused { reason: reason.as_deref() };
                quotes.push(Quote { terms: question.clone(), outcome });
                continue;
            }
            _ => continue,
        };
        for price in prices {
            quotes.push(Quote { terms: price.question.clone(), outcome: Outcome::Priced(price) });
        }
    }
    quotes
}
