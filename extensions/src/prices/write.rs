//! Writing the parts that all versions share.

use super::error::{PriceError, refuse};
use super::price::{Part, sign, total};
use super::{question::Question, schemas::SCHEMAS, version::Version};
use crate::fee::{Action, Currency};
use epp_types::{Validator, domain, eppcom::Label, xsd::RawElement};
use std::fmt::Display;

pub(super) type Attributes<'a> = [(&'a str, Option<&'a str>)];

/// One top-level element of a version, as it is being written.
pub(super) struct Markup {
    version: Version,
    prefix: &'static str,
    text: String,
    open: Vec<&'static str>,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Markup {
    pub fn new(version: Version, root: &'static str) -> Self {
        let prefix = if version == Version::Charge1_0 { "charge" } else { "fee" };
        let mut markup = Self { version, prefix, text: String::new(), open: Vec::new() };
        markup.open(root, &[(&format!("xmlns:{prefix}"), Some(version.namespace()))]);
        markup
    }

    pub fn open(&mut self, name: &'static str, attributes: &Attributes<'_>) {
        self.text += &format!("<{}:{name}", self.prefix);
        for (key, value) in attributes.iter().filter_map(|(key, value)| Some((key, (*value)?))) {
            self.text += &format!(" {key}=\"{}\"", escaped(value));
        }
        self.text.push('>');
        self.open.push(name);
    }

    pub fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            self.text += &format!("</{}:{name}>", self.prefix);
        }
    }

    /// An element with this text; nothing for `None`.
    pub fn leaf(
        &mut self,
        name: &'static str,
        attributes: &Attributes<'_>,
        text: Option<impl Display>,
    ) {
        if let Some(text) = text {
            self.open(name, attributes);
            self.text += &escaped(&text.to_string());
            self.close();
        }
    }

    pub fn name(&mut self, name: &Label, attributes: &Attributes<'_>) {
        match self.version.name_element() {
            "object" => {
                self.open("object", &[]);
                let (namespace, name) = (domain::NAMESPACE, escaped(name.as_str()));
                self.text +=
                    &format!("<domain:name xmlns:domain=\"{namespace}\">{name}</domain:name>");
                self.close();
            }
            element => self.leaf(element, attributes, Some(name)),
        }
    }

    pub fn currency(&mut self, currency: Option<&Currency>) {
        self.leaf("currency", &[], currency);
    }

    pub fn period(&mut self, period: Option<&domain::Period>) {
        self.leaf(
            "period",
            &[("unit", period.map(|own| own.unit.as_str()))],
            period.map(|own| &own.value),
        );
    }

    /// A `<command>` that has its action as text.
    pub fn action(&mut self, question: &Question) {
        self.leaf("command", &phase(question), Some(question.word()));
    }

    /// Opens a `<command>` that has its action as an attribute, and writes its period.
    pub fn open_action(&mut self, question: &Question, more: &Attributes<'_>) {
        let custom = question.custom_name.as_ref().filter(|_| self.version.has_custom_action());
        let name = if custom.is_some() { question.action.as_str() } else { question.word() };
        let own = [("name", Some(name)), ("customName", custom.map(|own| own.as_str()))];
        self.open("command", &[&own[..], &phase(question), more].concat());
        self.period(question.period.as_ref());
    }

    /// The fees, then the credits. There is always a fee, since most versions need one.
    pub fn amounts(&mut self, parts: &[Part]) {
        let (mut credits, mut fees): (Vec<_>, Vec<_>) =
            parts.iter().cloned().partition(|part| sign(&part.amount).is_lt());
        if !credits.is_empty() && !self.version.has_credits() {
            (fees, credits) = (vec![Part::new(total(parts))], Vec::new());
        } else if fees.is_empty() {
            fees.push(Part::new(0.into()));
        }
        for (name, parts) in [("fee", fees), ("credit", credits)] {
            for part in parts {
                self.leaf(name, &[("description", part.description.as_deref())], Some(part.amount));
            }
        }
    }

    /// Opens a set of `charge-1.0`: the one that this part came in, or else that of a price.
    pub fn open_set(&mut self, part: &Part, class: Option<&str>) {
        let own = [(class.unwrap_or("standard").to_owned(), None), ("price".to_owned(), None)];
        self.open("set", &[]);
        for (element, (text, name)) in
            ["category", "type"].into_iter().zip(part.set.as_deref().unwrap_or(&own))
        {
            self.leaf(element, &[("name", name.as_deref())], Some(text));
        }
    }

    pub fn charge(&mut self, question: &Question, part: &Part) {
        let (command, name) = match question.action {
            Action::Restore => ("update", Some("restore")),
            Action::Custom => ("custom", question.custom_name.as_ref().map(|own| own.as_str())),
            _ => (question.word(), None),
        };
        self.leaf("amount", &[("command", Some(command)), ("name", name)], Some(&part.amount));
    }

    /// The element, if its schema takes it.
    pub fn finish(mut self) -> Result<RawElement, PriceError> {
        while !self.open.is_empty() {
            self.close();
        }
        let report = Validator::new().with_schemas(SCHEMAS).without_rules().validate(&self.text);
        match report.into_result().and_then(|_| RawElement::from_xml(&self.text)) {
            Ok(element) => Ok(element),
            Err(error) => refuse(format!(
                "{} cannot say this: {}",
                self.version.namespace(),
                error.first().message()
            )),
        }
    }
}

fn phase(question: &Question) -> [(&str, Option<&str>); 2] {
    [("phase", &question.phase), ("subphase", &question.subphase)]
        .map(|(key, own)| (key, own.as_ref().map(|own| own.as_str())))
}
