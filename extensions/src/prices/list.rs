//! All the prices of a response, and choosing among them.

use super::question::{Question, is_same_name, is_same_phase};
use super::read::{self, Entry};
use super::{answer::Answer, parts, price::Price, version::Version};
use crate::fee::Action;
use epp_types::xsd::{RawElement, Token};
use epp_types::{__private::domain_key, Response, epp::ResData, eppcom::Label};
use std::collections::HashMap;

/// All that a response says about prices, in any version.
///
/// ```
/// use epp_extensions::prices::{Action, Answer, Prices, Question};
///
/// let xml = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
///   <result code="1000"><msg>Done</msg></result>
///   <extension><chkData xmlns="urn:ietf:params:xml:ns:fee-0.7"><cd>
///     <name>gold.example</name><currency>EUR</currency><command>create</command><fee>500</fee>
///   </cd></chkData></extension>
///   <trID><svTRID>reg-1</svTRID></trID>
/// </response></epp>"#;
/// # let message = epp_types::Lenient::from_xml(xml)?;
/// # let response = message.response().ok_or("no response")?;
/// let prices = Prices::of(response);
/// let create = Question::new("gold.example".parse()?, Action::Create);
/// assert_eq!(prices.get(&create).price().ok_or("no price")?.amount(), 500.into());
/// assert_eq!(prices.get(&Question::new(create.name, Action::Renew)), Answer::NotAnswered);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Prices(Vec<Entry>);

/// The elements that have prices, in one version or another.
const HOLDERS: [&str; 5] = ["chkData", "infData", "creData", "renData", "trnData"];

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
    /// The prices in the response to a check or an info, valid or not. In `charge-1.0`, the
    /// response to a create, a renew or a transfer has the name's list prices too.
    pub fn of(response: &Response) -> Self {
        let mut entries = Vec::new();
        if parts::require_not_lost(response, &HOLDERS).is_err() {
            entries.push(Entry::Unreadable(None));
        }
        for element in parts::in_response(response) {
            match (Version::of(element.namespace()), element.name()) {
                _ if parts::is_unknown(element) => entries.push(Entry::Unreadable(None)),
                (Some(version), "chkData") => read::check_data(version, element, &mut entries),
                (Some(version), "infData")
                | (Some(version @ Version::Charge1_0), "creData" | "renData" | "trnData") => {
                    match domain_name(response) {
                        Some(name) => read::of_name(version, name, element, None, &mut entries),
                        None => entries.push(Entry::Unreadable(None)),
                    }
                }
                _ => {}
            }
        }
        refuse_free_creates_of_taken_names(response, &mut entries);
        Self(entries)
    }

    /// The prices of one `<chkData>`.
    pub(crate) fn of_check_data(version: Version, data: &RawElement) -> Self {
        let mut entries = Vec::new();
        read::check_data(version, data, &mut entries);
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

    /// The answer that fits the whole question. A name may come back in another case, or as its A-label.
    ///
    /// If several quotes fit, those with exactly the question's phase are preferred; for a question
    /// without a phase, those without one. A price that names no currency fits any currency, and its
    /// own stays `None`.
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

/// The one domain that a response is about.
fn domain_name(response: &Response) -> Option<Label> {
    let name = response.data.iter().find_map(|data| match data {
        ResData::DomainInfData(info) => Some(&info.name),
        ResData::DomainCreData(created) => Some(&created.name),
        ResData::DomainRenData(renewed) => Some(&renewed.name),
        ResData::DomainTrnData(transfer) => Some(&transfer.name),
        _ => None,
    })?;
    // Lenient reading may have left it empty.
    name.as_str().parse().ok()
}

/// A server may give zero as the price to create a name that its check has refused.
fn refuse_free_creates_of_taken_names(response: &Response, entries: &mut [Entry]) {
    let is_free_create = |entry: &Entry| match entry {
        Entry::Quote { terms, answer: Answer::Free(_) } => terms.action == Action::Create,
        _ => false,
    };
    if !entries.iter().any(is_free_create) {
        return;
    }
    let Some(ResData::DomainChkData(check)) = response.data.first() else { return };
    let key = |name: &Label| domain_key(name.as_str());
    let taken = check.cds.iter().filter(|cd| !cd.is_available());
    let reasons: HashMap<_, _> = taken.map(|cd| (key(&cd.name.value), &cd.reason)).collect();
    for entry in entries.iter_mut().filter(|entry| is_free_create(entry)) {
        if let Entry::Quote { terms, answer } = entry
            && let Some(reason) = reasons.get(&key(&terms.name))
        {
            *answer = Answer::NotAvailable(reason.as_ref().map(|reason| reason.value.to_string()));
        }
    }
}
