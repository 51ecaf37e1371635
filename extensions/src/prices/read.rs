//! Reading prices. It goes by their shape, since registries mix versions.

use super::error::{PriceError, unreadable};
use super::parts::{self, Charge, flag, has_only, named, one, text_of};
use super::price::{Part, Price, is_premium, sign, total};
use super::{answer::Answer, group::grouped, question::Question, version::Version};
use crate::fee::Currency;
use epp_types::{eppcom::Label, xsd::RawElement};

/// One thing that a response says about prices.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "nearly all are quotes")]
pub(super) enum Entry {
    Quote {
        terms: Question,
        answer: Answer,
    },
    /// No action on this name can be had.
    Refused {
        name: Label,
        reason: Option<String>,
    },
    /// Something cannot be read. It is about this name, or with `None` it may be about any name.
    Unreadable(Option<Label>),
}

impl Entry {
    pub fn price(&self) -> Option<&Price> {
        if let Self::Quote { answer, .. } = self { answer.price() } else { None }
    }
}

/// The children of a `<cd>` up to 0.11, where an action's parts stand beside its `<command>`.
const FLAT_CD: [&str; 12] = [
    "name", "objID", "object", "currency", "command", "period", "fee", "credit", "class", "reason",
    "date", "notAfter",
];
/// The children of a `<cd>` from 0.12.
const NESTED_CD: [&str; 7] = ["name", "objID", "object", "currency", "command", "class", "reason"];
/// The children of a `<command>` from 0.12.
const NESTED_COMMAND: [&str; 9] =
    ["currency", "command", "period", "fee", "credit", "class", "reason", "date", "notAfter"];

/// Adds the entries of a `<chkData>`.
pub(super) fn check_data(version: Version, data: &RawElement, entries: &mut Vec<Entry>) {
    let currency = has_only(data, &["currency", "cd"]).and_then(|()| parts::currency(data));
    let Ok(currency) = currency else { return entries.push(Entry::Unreadable(None)) };
    for cd in named(data, "cd") {
        match parts::name(cd) {
            Ok(name) => of_name(version, name, cd, currency.as_ref(), entries),
            Err(_) => entries.push(Entry::Unreadable(None)),
        }
    }
}

/// Adds the entries of an element about one name. Any doubt makes all of them unreadable.
pub(super) fn of_name(
    version: Version,
    name: Label,
    element: &RawElement,
    currency: Option<&Currency>,
    entries: &mut Vec<Entry>,
) {
    let start = entries.len();
    let result = if version == Version::Charge1_0 {
        let entry =
            |price: Price| Entry::Quote { terms: price.question.clone(), answer: price.into() };
        list_prices(&name, element).map(|prices| entries.extend(prices.into_iter().map(entry)))
    } else {
        Cd::new(version, &name, element, currency).and_then(|cd| cd.add_to(entries))
    };
    if result.is_err() {
        entries.truncate(start);
        entries.push(Entry::Unreadable(Some(name)));
    }
}

/// What a `<cd>` says of all the actions on its name.
struct Cd<'a> {
    version: Version,
    name: &'a Label,
    element: &'a RawElement,
    is_flat: bool,
    /// It has `avail="0"` or a reason.
    has_refusal: bool,
    /// The refusal is not that of a single action, which has its own reason (RFC 8748 3.9).
    refuses_name: bool,
    reason: Option<String>,
    currency: Option<Currency>,
    class: Option<String>,
    /// The attribute `premium` of 0.5.
    is_premium: Option<bool>,
}

impl<'a> Cd<'a> {
    fn new(
        version: Version,
        name: &'a Label,
        element: &'a RawElement,
        currency: Option<&Currency>,
    ) -> Result<Self, PriceError> {
        let is_flat = named(element, "command").any(|command| command.attribute("name").is_none());
        has_only(element, if is_flat { &FLAT_CD } else { &NESTED_CD })?;
        let reason = text_of(element, "reason")?;
        let is_unavailable = flag(element, "avail")? == Some(false);
        let has_reason = |command: &RawElement| named(command, "reason").next().is_some();
        Ok(Self {
            version,
            name,
            element,
            is_flat,
            has_refusal: is_unavailable || reason.is_some(),
            refuses_name: reason.is_some()
                || (is_unavailable && !named(element, "command").any(has_reason)),
            reason,
            currency: parts::currency(element)?.or_else(|| currency.cloned()),
            class: text_of(element, "class")?,
            is_premium: one(element, "name")?.map_or(Ok(None), |name| flag(name, "premium"))?,
        })
    }

    fn add_to(&self, entries: &mut Vec<Entry>) -> Result<(), PriceError> {
        match named(self.element, "command").count() {
            0 if self.has_refusal => {
                entries
                    .push(Entry::Refused { name: self.name.clone(), reason: self.reason.clone() });
            }
            0 if !self.version.has_free_quotes() => return unreadable("the action is missing"),
            2.. if self.is_flat => return unreadable("<command> comes twice"),
            _ => {}
        }
        for command in named(self.element, "command") {
            entries.push(self.quote(command)?);
        }
        Ok(())
    }

    fn quote(&self, command: &RawElement) -> Result<Entry, PriceError> {
        let holder = if self.is_flat { self.element } else { command };
        if self.is_flat {
            parts::has_only_children(command, &[])?;
        } else {
            has_only(command, &NESTED_COMMAND)?;
        }
        let currency = parts::currency(command)?.or_else(|| self.currency.clone());
        let terms = parts::question(self.name, command, holder, currency)?;
        let parts = parts::amounts(holder)?;
        let class = text_of(command, "class")?.or_else(|| self.class.clone());
        let is_premium = match (flag(command, "standard")?, self.is_premium, &class) {
            (Some(true), _, _) => Some(false),
            (_, Some(is_marked), _) => Some(is_marked),
            (_, None, Some(class)) => is_premium(class),
            (_, None, None) => is_premium_without_class(self.version, &terms, &parts),
        };
        let is_ordinary = is_premium == Some(false);
        // A server that names no fee for a special class, such as `reserved`, does not give it away.
        let may_lack_fee = self.version.has_free_quotes() && is_ordinary && !self.has_refusal;
        let reason = text_of(holder, "reason")?;
        // A server that fails on one action may still price the others. But beside the refusal of a
        // name, an amount of zero only fills the place.
        let is_refused = reason.is_some()
            || flag(holder, "avail")? == Some(false)
            || (parts.is_empty() && !may_lack_fee)
            || (self.refuses_name && sign(&total(&parts)).is_eq());
        let answer = if is_refused {
            let special_class = class.filter(|_| !is_ordinary);
            Answer::NotAvailable(reason.or_else(|| self.reason.clone()).or(special_class))
        } else {
            let question = terms.clone();
            let grace_period = parts::grace_period(holder);
            Price { version: self.version, question, class, is_premium, grace_period, parts }.into()
        };
        Ok(Entry::Quote { terms, answer })
    }
}

fn is_premium_without_class(version: Version, terms: &Question, parts: &[Part]) -> Option<bool> {
    if terms.phase.as_ref().is_some_and(|phase| *phase == "custom") {
        // Servers of 0.21 sell each tier in a subphase of its own.
        return (version == Version::Fee0_21 && terms.subphase.is_some()).then_some(true);
    }
    let mut descriptions = parts.iter().filter_map(|part| part.description.as_deref());
    let may_be_premium = descriptions.any(|text| text.to_ascii_lowercase().contains("premium"));
    (!may_be_premium).then_some(false)
}

/// The prices that some sets of `charge-1.0` add up to.
pub(super) fn list_prices(name: &Label, sets: &RawElement) -> Result<Vec<Price>, PriceError> {
    let by_action = grouped(parts::charges(name, sets)?, |charge| charge.question.clone());
    Ok(by_action.into_iter().map(list_price).collect())
}

/// The sum of one or more charges for one action.
fn list_price(charges: Vec<Charge>) -> Price {
    let question = charges[0].question.clone();
    let parts: Vec<_> = charges.into_iter().map(|charge| charge.part).collect();
    let mut sets = parts.iter().filter_map(|part| part.set.as_ref());
    let class = sets.find(|set| set.kind.text == "price").map(|set| set.category.text.clone());
    Price {
        version: Version::Charge1_0,
        question,
        is_premium: class.as_deref().and_then(is_premium),
        class,
        grace_period: None,
        parts,
    }
}
