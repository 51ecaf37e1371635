//! All the prices of a response, and choosing among them.

use super::question::{Question, is_same_name, is_same_phase};
use super::read::{self, Entry};
use super::{answer::Answer, parts, price::Price, version::Version};
use crate::fee::Action;
use epp_types::{Response, xsd::Token};

/// All that a check's response says about prices, in any version.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Prices(Vec<Entry>);

/// An answer, with the terms that the server has given for it.
struct Quoted<'a> {
    terms: &'a Question,
    answer: &'a Answer,
}

impl Quoted<'_> {
    /// Whether it is for all that was asked. A refusal need not repeat the terms.
    fn fits(&self, asked: &Question) -> bool {
        let is_refusal = self.answer.price().is_none();
        let has_period = match (&asked.period, &self.terms.period) {
            (Some(asked), Some(quoted)) => asked.in_months() == quoted.in_months(),
            (Some(_), None) => is_refusal || asked.action == Action::Restore,
            (None, _) => true,
        };
        let has_phase = |asked: Option<&Token>, quoted: Option<&Token>| {
            asked.is_none() || is_same_phase(asked, quoted) || (quoted.is_none() && is_refusal)
        };
        let currencies = asked.currency.as_ref().zip(self.terms.currency.as_ref());
        self.terms.has_subject_of(asked)
            && has_period
            && has_phase(asked.phase.as_ref(), self.terms.phase.as_ref())
            && has_phase(asked.subphase.as_ref(), self.terms.subphase.as_ref())
            && currencies.is_none_or(|(asked, quoted)| asked == quoted)
    }
}

impl Prices {
    /// The prices in a response, valid or not.
    pub fn of(response: &Response) -> Self {
        let mut entries = Vec::new();
        for element in parts::in_response(response) {
            match Version::of(element.namespace()) {
                Some(version) if element.name() == "chkData" => {
                    read::check_data(version, element, &mut entries);
                }
                None if parts::is_of_unknown_version(element) => {
                    entries.push(Entry::Unreadable(None));
                }
                _ => {}
            }
        }
        Self(entries)
    }

    /// Each price, in the response's order.
    pub fn iter(&self) -> impl Iterator<Item = &Price> {
        self.0.iter().filter_map(Entry::price)
    }

    /// Whether all could be read.
    pub fn is_whole(&self) -> bool {
        !self.0.iter().any(|entry| matches!(entry, Entry::Unreadable(_)))
    }

    /// The answer that fits the whole question. Names compare without regard to case.
    ///
    /// A quote with just the question's phase, or with none as the question has none, comes before
    /// the others. A price that names no currency fits any, and keeps `None` for it.
    pub fn get(&self, question: &Question) -> Answer {
        let mut fitting = Vec::new();
        let mut otherwise = Answer::NotAnswered;
        for entry in &self.0 {
            match entry {
                Entry::Unreadable(Some(name)) if is_same_name(name, &question.name) => {
                    return Answer::Unreadable;
                }
                Entry::Unreadable(None) => otherwise = Answer::Unreadable,
                Entry::Refused { name, reason } if is_same_name(name, &question.name) => {
                    otherwise = Answer::NotAvailable(reason.clone());
                }
                Entry::Quote { terms, answer } => {
                    fitting.extend(
                        Some(Quoted { terms, answer }).filter(|quoted| quoted.fits(question)),
                    );
                }
                _ => {}
            }
        }
        let has_exact_phase = |quoted: &Quoted<'_>| quoted.terms.has_phase_of(question);
        if fitting.iter().any(has_exact_phase) {
            fitting.retain(has_exact_phase);
        }
        let mut prices: Vec<_> =
            fitting.iter().filter_map(|quoted| quoted.answer.price()).cloned().collect();
        prices.dedup();
        match prices.len() {
            0 => fitting.first().map_or(otherwise, |quoted| quoted.answer.clone()),
            1 => prices.remove(0).into(),
            _ => Answer::Several(prices),
        }
    }
}
