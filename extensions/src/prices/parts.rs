//! The parts that all versions share, read from raw elements. What may be misread is an error.

use super::error::{PriceError, PriceErrorKind, refuse, unreadable};
use super::price::{ChargeSet, Part, SetLabel, sign};
use super::{question::Question, version::Version};
use crate::fee::{Action, Currency};
use epp_types::epp::{self, Extension, ResData};
use epp_types::xsd::{Decimal, Duration, RawElement, RawNode, Token};
use epp_types::{Response, domain::Period, eppcom::Label};

pub(super) fn raw(extensions: &[Extension]) -> impl Iterator<Item = &RawElement> {
    extensions.iter().filter_map(|extension| {
        if let Extension::Other(raw) = extension { Some(raw) } else { None }
    })
}

/// A response's raw elements, also those that are misplaced in `resData` or moved to an `extValue`.
pub(super) fn in_response(response: &Response) -> impl Iterator<Item = &RawElement> {
    let data = response
        .data
        .iter()
        .filter_map(|data| if let ResData::Other(raw) = data { Some(raw) } else { None });
    raw(&response.extensions).chain(data).chain(response.unhandled())
}

/// The elements of a response that tell what a command has cost.
pub(super) const RECEIPTS: [&str; 5] = ["creData", "renData", "trnData", "updData", "delData"];

/// Fails if a part of the response could not be read, and may be an element of one of these names.
pub(super) fn require_not_lost(response: &Response, names: &[&str]) -> Result<(), PriceError> {
    names.iter().try_for_each(|name| response.check_not_lost(name)).map_err(|cause| {
        let message = "a part of the response could not be read, and may be about money";
        PriceError::new(PriceErrorKind::Unreadable, message).with_message_error(cause)
    })
}

/// Whether it is about prices, but of a version or a name that no response is known to have.
pub(super) fn is_unknown(element: &RawElement) -> bool {
    let name = element.name();
    match Version::of(element.namespace()) {
        Some(_) => !RECEIPTS.contains(&name) && !matches!(name, "chkData" | "infData" | "upData"),
        None => is_of_unknown_version(element),
    }
}

/// Whether it is about prices, in a version that is not known.
fn is_of_unknown_version(element: &RawElement) -> bool {
    let short_name = element.namespace().rsplit([':', '/']).next().unwrap_or_default();
    let is_about_prices = short_name.starts_with("fee-")
        || short_name.starts_with("charge-")
        || matches!(element.prefix(), Some("fee" | "charge"));
    is_about_prices && Version::of(element.namespace()).is_none()
}

/// A command's one element about prices, if it has one. It must be of this version and name.
pub(super) fn in_command<'a>(
    version: Version,
    command: &'a epp::Command,
    name: &str,
) -> Result<Option<&'a RawElement>, PriceError> {
    let is_about_prices = |element: &&RawElement| {
        Version::of(element.namespace()).is_some() || is_of_unknown_version(element)
    };
    match raw(&command.extensions).filter(is_about_prices).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [element] if element.namespace() == version.namespace() && element.name() == name => {
            Ok(Some(element))
        }
        _ => refuse(
            PriceErrorKind::WrongCommand,
            format!("the command can have only one <{name}> of {}", version.namespace()),
        ),
    }
}

pub(super) fn named<'a>(
    parent: &'a RawElement,
    name: &'a str,
) -> impl Iterator<Item = &'a RawElement> {
    parent.children().filter(move |child| child.name() == name)
}

/// The child of this name. It is an error if there are two that differ.
pub(super) fn one<'a>(
    parent: &'a RawElement,
    name: &'a str,
) -> Result<Option<&'a RawElement>, PriceError> {
    let mut all = named(parent, name);
    let first = all.next();
    if all.any(|other| Some(other) != first) {
        unreadable(format!("<{name}> comes twice"))
    } else {
        Ok(first)
    }
}

pub(super) fn text(element: &RawElement) -> String {
    let text = element.text();
    if text.contains(char::is_whitespace) {
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    } else {
        text
    }
}

pub(super) fn text_of(parent: &RawElement, name: &str) -> Result<Option<String>, PriceError> {
    Ok(one(parent, name)?.map(text).filter(|text| !text.is_empty()))
}

pub(super) fn parse<T: std::str::FromStr>(text: &str, what: &str) -> Result<T, PriceError> {
    text.trim().parse().or_else(|_| unreadable(format!("the {what} cannot be read")))
}

pub(super) fn amount(element: &RawElement) -> Result<Decimal, PriceError> {
    let text = if element.children().next().is_none() { element.text() } else { String::new() };
    parse(&text, element.name())
}

pub(super) fn flag(element: &RawElement, name: &str) -> Result<Option<bool>, PriceError> {
    let value = element.attribute(name).map(|value| value.trim().to_ascii_lowercase());
    match value.as_deref() {
        None => Ok(None),
        Some("1" | "true") => Ok(Some(true)),
        Some("0" | "false") => Ok(Some(false)),
        Some(_) => unreadable(format!("`{name}` is neither true nor false")),
    }
}

pub(super) fn currency(parent: &RawElement) -> Result<Option<Currency>, PriceError> {
    text_of(parent, "currency")?
        .map(|code| parse(&code.to_ascii_uppercase(), "currency"))
        .transpose()
}

/// The name that an element is about, wherever a version has it.
pub(super) fn name(parent: &RawElement) -> Result<Label, PriceError> {
    let mut names =
        parent.children().filter(|child| matches!(child.name(), "name" | "objID" | "object"));
    match (names.next(), names.next()) {
        (Some(child), None) => parse(&text(child.children().next().unwrap_or(child)), "name"),
        _ => unreadable("the name cannot be read"),
    }
}

/// Refuses what may be a misplaced amount: any text, and a child of another name than these
/// that looks like an amount or has children.
pub(super) fn has_only(parent: &RawElement, names: &[&str]) -> Result<(), PriceError> {
    let is_text =
        |node: &RawNode| matches!(node, RawNode::Text(text) if !text.as_str().trim().is_empty());
    if parent.content().nodes().iter().any(is_text) {
        return unreadable(format!("<{}> has stray text, which may be an amount", parent.name()));
    }
    has_only_children(parent, names)
}

/// As [`has_only`], for an element that has text.
pub(super) fn has_only_children(parent: &RawElement, names: &[&str]) -> Result<(), PriceError> {
    let may_be_amount = |child: &RawElement| {
        child.children().next().is_some()
            || ["fee", "credit", "amount"]
                .iter()
                .any(|name| child.name().eq_ignore_ascii_case(name))
            || child.text().trim().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    };
    match parent.children().find(|child| !names.contains(&child.name()) && may_be_amount(child)) {
        Some(stray) => {
            unreadable(format!("<{}> has no place here, and may be an amount", stray.name()))
        }
        None => Ok(()),
    }
}

pub(super) fn fees_and_credits(parent: &RawElement) -> impl Iterator<Item = &RawElement> {
    parent.children().filter(|child| matches!(child.name(), "fee" | "credit"))
}

pub(super) fn amounts(parent: &RawElement) -> Result<Vec<Part>, PriceError> {
    fees_and_credits(parent).map(part).collect()
}

/// A fee or a credit. One of the wrong sign may be meant either way.
pub(super) fn part(element: &RawElement) -> Result<Part, PriceError> {
    let amount = amount(element)?;
    let has_wrong_sign =
        if element.name() == "fee" { sign(&amount).is_lt() } else { sign(&amount).is_gt() };
    if has_wrong_sign {
        return unreadable(format!("the {} has the wrong sign", element.name()));
    }
    if element.attribute("currency").is_some() {
        return unreadable(format!("the {} has a currency of its own", element.name()));
    }
    let description = element.attribute("description").map(str::to_owned);
    Ok(Part { amount, description, set: None })
}

/// The grace period that all the fees have. It is no part of an amount, so a doubt only drops it.
pub(super) fn grace_period(parent: &RawElement) -> Option<Duration> {
    let mut periods = named(parent, "fee").map(|fee| fee.attribute("grace-period"));
    let first = periods.next()??;
    let is_shared = periods.all(|other| other == Some(first));
    if is_shared { first.trim().parse().ok() } else { None }
}

pub(super) fn token(element: &RawElement, name: &str) -> Result<Option<Token>, PriceError> {
    let value = element.attribute(name).filter(|value| !value.trim().is_empty());
    value.map(|value| parse(value, name)).transpose()
}

/// A question with only its name and its action, which is `word` or else the registry's own.
pub(super) fn action(name: &Label, word: &str) -> Result<Question, PriceError> {
    let word = word.trim();
    let known = word.parse().or_else(|_| word.to_ascii_lowercase().parse()).ok();
    let mut question = Question::new(name.clone(), known.unwrap_or(Action::Custom));
    match known {
        None if word.is_empty() => return unreadable("the action is missing"),
        None => question.custom_name = Some(parse(word, "action")?),
        Some(_) => {}
    }
    Ok(question)
}

/// What a `<command>` is about. `holder` has its period.
pub(super) fn question(
    name: &Label,
    command: &RawElement,
    holder: &RawElement,
    currency: Option<Currency>,
) -> Result<Question, PriceError> {
    let mut question =
        action(name, &command.attribute("name").map_or_else(|| command.text(), str::to_owned))?;
    if question.action == Action::Custom && question.custom_name.is_none() {
        question.custom_name = token(command, "customName")?;
    }
    question.phase = token(command, "phase")?;
    question.subphase = token(command, "subphase")?;
    question.currency = currency;
    question.period = one(holder, "period")?.map_or(Ok(None), period)?;
    Ok(question)
}

fn period(element: &RawElement) -> Result<Option<Period>, PriceError> {
    let length = parse(&element.text(), "period")?;
    let period = match element.attribute("unit").map(str::trim) {
        // Servers write this where an action has no period.
        _ if length == 0 => return Ok(None),
        Some("y" | "Y") => Period::years(length).ok(),
        Some("m" | "M") => Period::months(length).ok(),
        _ => None,
    };
    period.map_or_else(|| unreadable("the period cannot be read"), |period| Ok(Some(period)))
}

/// An `<amount>` of `charge-1.0`, with what it is for.
pub(super) struct Charge {
    pub question: Question,
    pub part: Part,
}

/// Each amount in the sets of `charge-1.0`.
pub(super) fn charges(name: &Label, parent: &RawElement) -> Result<Vec<Charge>, PriceError> {
    has_only(parent, &["name", "set"])?;
    let mut charges = Vec::new();
    for set in named(parent, "set") {
        has_only(set, &["category", "type", "amount"])?;
        let labels = ChargeSet { category: label(set, "category")?, kind: label(set, "type")? };
        for element in named(set, "amount") {
            let command = element.attribute("command").unwrap_or_default().trim();
            let custom_name = element.attribute("name");
            let word = custom_name.filter(|_| matches!(command, "update" | "custom"));
            let amount = amount(element)?;
            if labels.kind.text == "credit" && sign(&amount).is_gt() {
                return unreadable("the credit has the wrong sign");
            }
            charges.push(Charge {
                question: action(name, word.unwrap_or(command))?,
                part: Part { amount, description: None, set: Some(Box::new(labels.clone())) },
            });
        }
    }
    Ok(charges)
}

fn label(set: &RawElement, name: &str) -> Result<SetLabel, PriceError> {
    let element = one(set, name)?;
    Ok(SetLabel {
        text: element.map(text).unwrap_or_default(),
        name: element.and_then(|element| element.attribute("name")).map(str::to_owned),
    })
}
