//! Reading the prices in a check's response. It goes by their shape, since registries mix versions.

use super::error::{PriceError, unreadable};
use super::parts::{self, flag, has_only, named, one, text_of};
use super::price::{Part, Price, is_premium};
use super::{answer::Answer, group::grouped, question::Question, version::Version};
use crate::fee::Currency;
use epp_types::{eppcom::Label, xsd::RawElement};

#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "nearly all are quotes")]
pub(super) enum Entry {
    Quote(Question, Answer),
    /// No action on this name can be had.
    Refused(Label, Option<String>),
    /// Something about this name, or else about any.
    Unreadable(Option<Label>),
}

/// What may stand beside an amount.
const QUOTE: [&str; 12] = [
    "name", "objID", "object", "currency", "command", "period", "fee", "credit", "class", "reason",
    "date", "notAfter",
];

/// Adds the entries of a `<chkData>`. Any doubt about a name's prices makes all of them unreadable.
pub(super) fn entries(version: Version, data: &RawElement, all: &mut Vec<Entry>) {
    let currency = has_only(data, &["currency", "cd"]).and_then(|()| parts::currency(data));
    let Ok(currency) = currency else { return all.push(Entry::Unreadable(None)) };
    for cd in named(data, "cd") {
        let (name, start) = (parts::name(cd), all.len());
        let read = name.as_ref().map_err(Clone::clone).and_then(|name| match version {
            Version::Charge1_0 => charges(name, cd, all),
            _ => quotes(version, name, cd, currency.clone(), all),
        });
        if read.is_err() {
            all.truncate(start);
            all.push(Entry::Unreadable(name.ok()));
        }
    }
}

fn quotes(
    version: Version,
    name: &Label,
    cd: &RawElement,
    currency: Option<Currency>,
    all: &mut Vec<Entry>,
) -> Result<(), PriceError> {
    let (is_available, reason) = (flag(cd, "avail")? != Some(false), text_of(cd, "reason")?);
    let (currency, name_class) = (parts::currency(cd)?.or(currency), text_of(cd, "class")?);
    let marked = one(cd, "name")?.map_or(Ok(None), |own| flag(own, "premium"))?;
    // Up to 0.11, an action's parts stand beside its `<command>`, and later inside it.
    let is_flat = named(cd, "command").any(|own| own.attribute("name").is_none());
    has_only(
        cd,
        if is_flat {
            &QUOTE
        } else {
            &["name", "objID", "object", "currency", "command", "class", "reason"]
        },
    )?;
    match named(cd, "command").count() {
        0 if !is_available || reason.is_some() => {
            all.push(Entry::Refused(name.clone(), reason.clone()))
        }
        0 if !version.has_free_quotes() => return unreadable("the action is missing"),
        2.. if is_flat => return unreadable("<command> comes twice"),
        _ => {}
    }
    for command in named(cd, "command") {
        let holder = if is_flat { cd } else { command };
        has_only(command, if is_flat { &[] } else { &QUOTE[3..] })?;
        let question = parts::question(
            name,
            command,
            holder,
            parts::currency(command)?.or_else(|| currency.clone()),
        )?;
        let (parts, class) =
            (parts::amounts(holder)?, text_of(command, "class")?.or_else(|| name_class.clone()));
        let is_premium = match flag(command, "standard")? {
            Some(true) => Some(false),
            _ => marked.or_else(|| {
                class.as_deref().map_or_else(|| unclassed(version, &question, &parts), is_premium)
            }),
        };
        let own_reason = text_of(holder, "reason")?;
        // A server that fails on one action may still price the others. And one that names no fee for
        // a name of a special class, such as `reserved`, does not give it away.
        let is_free = version.has_free_quotes()
            && is_available
            && reason.is_none()
            && is_premium == Some(false);
        let answer = if own_reason.is_some()
            || flag(holder, "avail")? == Some(false)
            || (parts.is_empty() && !is_free)
        {
            Answer::NotAvailable(
                own_reason
                    .or_else(|| reason.clone())
                    .or(class.filter(|_| is_premium != Some(false))),
            )
        } else {
            Price {
                version,
                question: question.clone(),
                class,
                is_premium,
                grace_period: parts::grace_period(holder),
                parts,
            }
            .into()
        };
        all.push(Entry::Quote(question, answer));
    }
    Ok(())
}

/// Whether a price without a class is premium.
fn unclassed(version: Version, question: &Question, parts: &[Part]) -> Option<bool> {
    let mut descriptions = parts.iter().filter_map(|part| part.description.as_deref());
    if question.phase.as_ref().is_some_and(|phase| *phase == "custom") {
        // Servers of 0.21 sell each tier in a subphase of its own.
        (version == Version::Fee0_21 && question.subphase.is_some()).then_some(true)
    } else {
        (!descriptions.any(|own| own.to_ascii_lowercase().contains("premium"))).then_some(false)
    }
}

/// The prices that some sets of `charge-1.0` add up to.
pub(super) fn charged(name: &Label, sets: &RawElement) -> Result<Vec<Price>, PriceError> {
    let price = |group: Vec<(Question, Part)>| {
        let question = group[0].0.clone();
        let parts: Vec<_> = group.into_iter().map(|(_, part)| part).collect();
        let mut classes = parts
            .iter()
            .filter_map(|part| part.set.as_ref())
            .filter(|set| set.kind.text == "price");
        let class = classes.next().map(|set| set.category.text.clone());
        Price {
            version: Version::Charge1_0,
            question,
            is_premium: class.as_deref().and_then(is_premium),
            class,
            grace_period: None,
            parts,
        }
    };
    Ok(grouped(parts::charges(name, sets)?, |own| own.0.clone()).into_iter().map(price).collect())
}

fn charges(name: &Label, cd: &RawElement, all: &mut Vec<Entry>) -> Result<(), PriceError> {
    all.extend(
        charged(name, cd)?
            .into_iter()
            .map(|price| Entry::Quote(price.question.clone(), price.into())),
    );
    Ok(())
}
