//! All the prices of a response, and choosing among them.

use super::read::{self, Entry};
use super::{answer::Answer, parts, price::Price, question::Question, version::Version};
use crate::fee::Action;
use epp_types::{Response, eppcom::Label, xsd::Token};

/// All that a check's response says about prices, in any version.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Prices(Vec<Entry>);

fn same(a: &Option<Token>, b: &Option<Token>) -> bool {
    let [a, b] = [a, b].map(|own| own.as_ref().map_or("", Token::as_str));
    a.eq_ignore_ascii_case(b)
}

/// Whether a quote is for all that was asked. A refusal need not repeat the terms.
fn fits(asked: &Question, quoted: &Question, is_price: bool) -> bool {
    let has_period = match (&asked.period, &quoted.period) {
        (Some(asked), Some(quoted)) => asked.in_months() == quoted.in_months(),
        (Some(_), None) => !is_price || asked.action == Action::Restore,
        (None, _) => true,
    };
    let has = |asked: &Option<Token>, quoted: &Option<Token>| {
        asked.is_none() || same(asked, quoted) || (quoted.is_none() && !is_price)
    };
    (asked.action, &asked.custom_name) == (quoted.action, &quoted.custom_name)
        && has_period
        && has(&asked.phase, &quoted.phase)
        && has(&asked.subphase, &quoted.subphase)
        && asked.currency.as_ref().zip(quoted.currency.as_ref()).is_none_or(|(a, b)| a == b)
}

impl Prices {
    /// The prices in a response, valid or not.
    pub fn of(response: &Response) -> Self {
        let mut entries = Vec::new();
        for element in parts::in_response(response) {
            match Version::of(element.namespace()) {
                Some(version) if element.name() == "chkData" => {
                    read::entries(version, element, &mut entries)
                }
                None if parts::is_of_unknown_version(element) => {
                    entries.push(Entry::Unreadable(None))
                }
                _ => {}
            }
        }
        Self(entries)
    }

    /// Each price, in the response's order.
    pub fn iter(&self) -> impl Iterator<Item = &Price> {
        self.0
            .iter()
            .filter_map(|entry| if let Entry::Quote(_, own) = entry { own.price() } else { None })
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
        let is_named = |name: &Label| name.as_str().eq_ignore_ascii_case(question.name.as_str());
        let (mut fitting, mut otherwise) = (Vec::new(), Answer::NotAnswered);
        for entry in &self.0 {
            match entry {
                Entry::Unreadable(Some(name)) if is_named(name) => return Answer::Unreadable,
                Entry::Unreadable(None) => otherwise = Answer::Unreadable,
                Entry::Refused(name, reason) if is_named(name) => {
                    otherwise = Answer::NotAvailable(reason.clone())
                }
                Entry::Quote(own, answer)
                    if is_named(&own.name) && fits(question, own, answer.price().is_some()) =>
                {
                    fitting.push((own, answer))
                }
                _ => {}
            }
        }
        let is_exact = |own: &Question| {
            same(&own.phase, &question.phase) && same(&own.subphase, &question.subphase)
        };
        if fitting.iter().any(|(own, _)| is_exact(own)) {
            fitting.retain(|(own, _)| is_exact(own));
        }
        let mut prices: Vec<_> =
            fitting.iter().filter_map(|(_, answer)| answer.price()).cloned().collect();
        prices.dedup();
        match prices.len() {
            0 => fitting.first().map_or(otherwise, |(_, answer)| (*answer).clone()),
            1 => prices.remove(0).into(),
            _ => Answer::Several(prices),
        }
    }
}
