//! The parts that all versions share, as elements for the runtime's writer.

use super::error::{PriceError, PriceErrorKind, refuse};
use super::price::{ChargeSet, Part, SetLabel, total};
use super::{question::Question, schemas::SCHEMAS, version::Version};
use crate::fee::{Action, Currency};
use epp_types::xsd::{Decimal, Duration, RawElement, Token};
use epp_types::{Diagnostic, Validator, ValueError, domain, eppcom::Label, rules};

/// An element that is being built. It keeps its first fault until it is finished.
#[must_use]
pub(super) struct Element(Result<RawElement, ValueError>);

impl Element {
    /// Sets an attribute, unless it has no value.
    pub fn attribute(self, name: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => Self(self.0.and_then(|element| element.with_attribute(name, value))),
            None => self,
        }
    }

    fn text(self, text: &str) -> Self {
        Self(self.0.and_then(|element| element.with_text(text)))
    }

    pub fn child(self, child: Self) -> Self {
        Self(self.0.and_then(|element| Ok(element.with_child(child.0?))))
    }

    /// Adds each of a list of children, or an optional one.
    pub fn children(self, children: impl IntoIterator<Item = Self>) -> Self {
        children.into_iter().fold(self, Self::child)
    }

    fn phase(self, question: &Question) -> Self {
        self.attribute("phase", question.phase.as_ref().map(Token::as_str))
            .attribute("subphase", question.subphase.as_ref().map(Token::as_str))
    }
}

/// Makes the elements of one version.
#[derive(Clone, Copy)]
pub(super) struct Markup {
    pub version: Version,
}

impl Markup {
    pub fn new(version: Version) -> Self {
        Self { version }
    }

    pub fn element(self, name: &str) -> Element {
        Element(RawElement::new(self.version.namespace(), name))
    }

    pub fn leaf(self, name: &str, text: &str) -> Element {
        self.element(name).text(text)
    }

    pub fn name(self, name: &Label) -> Element {
        match self.version.name_element() {
            "object" => {
                let domain_name = Element(RawElement::new(domain::NAMESPACE, "name"));
                self.element("object").child(domain_name.text(name.as_str()))
            }
            element => self.leaf(element, name.as_str()),
        }
    }

    pub fn currency(self, currency: Option<&Currency>) -> Option<Element> {
        currency.map(|currency| self.leaf("currency", currency.as_str()))
    }

    pub fn period(self, period: Option<&domain::Period>) -> Option<Element> {
        period.map(|period| {
            self.leaf("period", &period.value.to_string())
                .attribute("unit", Some(period.unit.as_str()))
        })
    }

    pub fn number(self, name: &str, number: Option<&Decimal>) -> Option<Element> {
        number.map(|number| self.leaf(name, number.as_str()))
    }

    /// A `<command>` that has its action as text, as up to 0.11.
    pub fn flat_command(self, question: &Question) -> Element {
        self.leaf("command", question.action_name()).phase(question)
    }

    /// A `<command>` that has its action as an attribute and its period inside, as from 0.12.
    pub fn nested_command(self, question: &Question) -> Element {
        let command = self.element("command");
        let command = if self.version.has_custom_action() {
            command
                .attribute("name", Some(question.action.as_str()))
                .attribute("customName", question.custom_name.as_ref().map(Token::as_str))
        } else {
            command.attribute("name", Some(question.action_name()))
        };
        command.phase(question).children(self.period(question.period.as_ref()))
    }

    /// The fees, then the credits. There is always a fee, since most versions need one.
    pub fn amounts(self, parts: &[Part], grace_period: Option<&Duration>) -> Vec<Element> {
        if !self.version.has_credits() && parts.iter().any(Part::is_credit) {
            return vec![self.fee(&Part::new(total(parts)), grace_period)];
        }
        let fees = parts.iter().filter(|part| !part.is_credit());
        let mut amounts: Vec<_> = fees.map(|part| self.fee(part, grace_period)).collect();
        if amounts.is_empty() {
            amounts.push(self.leaf("fee", "0"));
        }
        let credits = parts.iter().filter(|part| part.is_credit());
        amounts.extend(credits.map(|part| self.amount("credit", part)));
        amounts
    }

    pub fn fee(self, part: &Part, grace_period: Option<&Duration>) -> Element {
        let grace_period = grace_period.filter(|_| self.version.has_grace_periods());
        // A fee with a grace period must be refundable (RFC 8748 3.4.3).
        self.amount("fee", part)
            .attribute("refundable", grace_period.map(|_| "1"))
            .attribute("grace-period", grace_period.map(Duration::as_str))
    }

    fn amount(self, name: &str, part: &Part) -> Element {
        self.leaf(name, part.amount.as_str()).attribute("description", part.description.as_deref())
    }

    /// A `<set>` of `charge-1.0`, as yet without amounts.
    pub fn charge_set(self, set: &ChargeSet) -> Element {
        let label = |name, label: &SetLabel| {
            self.leaf(name, &label.text).attribute("name", label.name.as_deref())
        };
        self.element("set").child(label("category", &set.category)).child(label("type", &set.kind))
    }

    /// An `<amount>` of `charge-1.0`.
    pub fn charge(self, question: &Question, amount: &Decimal) -> Element {
        let element = self.leaf("amount", amount.as_str());
        match question.action {
            Action::Restore => {
                element.attribute("command", Some("update")).attribute("name", Some("restore"))
            }
            Action::Custom => element
                .attribute("command", Some("custom"))
                .attribute("name", question.custom_name.as_ref().map(Token::as_str)),
            action => element.attribute("command", Some(action.as_str())),
        }
    }

    /// A command's extension, if the version's schema takes it. The prose rules do not apply, since
    /// a client has to ask in a registry's own terms.
    pub fn finish_for_command(self, element: Element) -> Result<RawElement, PriceError> {
        let element = self.built(element)?;
        self.validate(&element, Validator::new().without_rules())?;
        Ok(element)
    }

    /// A response's extension, if neither the version's schema nor a prose rule finds a fault.
    pub fn finish_for_response(self, element: Element) -> Result<RawElement, PriceError> {
        let element = self.built(element)?;
        let profile = Validator::new().allow(&rules::ROOT_ELEMENT);
        if let Some(warning) = self.validate(&element, profile)?.first() {
            let message = format!("the answer would break RFC 8748: {}", warning.message());
            return refuse(PriceErrorKind::InvalidAnswer, message);
        }
        Ok(element)
    }

    fn built(self, element: Element) -> Result<RawElement, PriceError> {
        element.0.map_err(|error| self.unsupported(&error.to_string()).with_value_error(error))
    }

    /// The warnings about an element that has no error.
    fn validate(
        self,
        element: &RawElement,
        profile: Validator,
    ) -> Result<Vec<Diagnostic>, PriceError> {
        let report = profile.with_schemas(SCHEMAS).validate(element.to_xml());
        report
            .into_result()
            .map_err(|error| self.unsupported(error.first().message()).with_message_error(error))
    }

    fn unsupported(self, reason: &str) -> PriceError {
        let message = format!("{} cannot say this: {reason}", self.version.namespace());
        PriceError::new(PriceErrorKind::Unsupported, message)
    }
}
