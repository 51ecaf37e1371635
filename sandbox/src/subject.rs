//! What a message is about, and how the settings choose messages by that.

use epp_types::epp::{self, Action, TransferObject};
use epp_types::eppcom::Label;
use epp_types::xsd::RawElement;
use epp_types::{contact, domain, host, rgp};
use serde::Deserialize;
use serde::de::value::{Error as SerdeError, StrDeserializer};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verb {
    Greeting,
    Hello,
    Login,
    Logout,
    Poll,
    Check,
    Info,
    Create,
    Renew,
    Transfer,
    Update,
    Restore,
    Delete,
}

impl Verb {
    /// Whether its success has data that names the command's object.
    pub fn is_answered_with_name(self) -> bool {
        matches!(self, Self::Check | Self::Info | Self::Create | Self::Renew | Self::Transfer)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Object {
    Domain,
    Host,
    Contact,
}

#[derive(Debug, Clone)]
pub(crate) struct Subject {
    pub verb: Verb,
    pub object: Option<Object>,
    /// The `op` of a poll or a transfer.
    step: Option<String>,
    /// The objects' names or IDs, or the client ID of a login.
    pub names: Vec<String>,
}

impl Subject {
    pub fn bare(verb: Verb) -> Self {
        Self { verb, object: None, step: None, names: Vec::new() }
    }

    fn about(verb: Verb, object: Object, names: &[impl ToString]) -> Self {
        let names = names.iter().map(ToString::to_string).collect();
        Self { object: Some(object), names, ..Self::bare(verb) }
    }

    pub fn of(command: &epp::Command) -> Self {
        use Object::{Contact, Domain, Host};
        match &command.action {
            Action::Login(login) => {
                Self { names: vec![login.cl_id.to_string()], ..Self::bare(Verb::Login) }
            }
            Action::Poll(poll) => {
                Self { step: Some(poll.op.to_string()), ..Self::bare(Verb::Poll) }
            }
            Action::Check(check) => match check {
                epp::Check::Domain(check) => Self::about(Verb::Check, Domain, &check.names),
                epp::Check::Host(check) => Self::about(Verb::Check, Host, &check.names),
                epp::Check::Contact(check) => Self::about(Verb::Check, Contact, &check.ids),
                _ => Self::bare(Verb::Check),
            },
            Action::Info(info) => match info {
                epp::Info::Domain(info) => Self::about(Verb::Info, Domain, &[&info.name.value]),
                epp::Info::Host(info) => Self::about(Verb::Info, Host, &[&info.name]),
                epp::Info::Contact(info) => Self::about(Verb::Info, Contact, &[&info.id]),
                _ => Self::bare(Verb::Info),
            },
            Action::Create(create) => match create {
                epp::Create::Domain(create) => Self::about(Verb::Create, Domain, &[&create.name]),
                epp::Create::Host(create) => Self::about(Verb::Create, Host, &[&create.name]),
                epp::Create::Contact(create) => Self::about(Verb::Create, Contact, &[&create.id]),
                _ => Self::bare(Verb::Create),
            },
            Action::Renew(renew) => match renew {
                epp::Renew::Domain(renew) => Self::about(Verb::Renew, Domain, &[&renew.name]),
                _ => Self::bare(Verb::Renew),
            },
            Action::Transfer(transfer) => {
                Self { step: Some(transfer.op.to_string()), ..Self::of_transfer(&transfer.object) }
            }
            Action::Update(update) => match update {
                epp::Update::Domain(update) if is_restore(command) => {
                    Self::about(Verb::Restore, Domain, &[&update.name])
                }
                epp::Update::Domain(update) => Self::about(Verb::Update, Domain, &[&update.name]),
                epp::Update::Host(update) => Self::about(Verb::Update, Host, &[&update.name]),
                epp::Update::Contact(update) => Self::about(Verb::Update, Contact, &[&update.id]),
                _ => Self::bare(Verb::Update),
            },
            Action::Delete(delete) => match delete {
                epp::Delete::Domain(delete) => Self::about(Verb::Delete, Domain, &[&delete.name]),
                epp::Delete::Host(delete) => Self::about(Verb::Delete, Host, &[&delete.name]),
                epp::Delete::Contact(delete) => Self::about(Verb::Delete, Contact, &[&delete.id]),
                _ => Self::bare(Verb::Delete),
            },
            _ => Self::bare(Verb::Logout),
        }
    }

    /// What a message that is no valid command was meant to be, as far as its XML says.
    pub fn of_refused(message: &[u8]) -> Option<Self> {
        let root = RawElement::from_xml(message).ok()?;
        let command = root.children().find(|child| child.name() == "command")?;
        let action = command.children().next()?;
        let verb = Verb::deserialize(StrDeserializer::<SerdeError>::new(action.name())).ok()?;
        let mut subject = Self::bare(verb);
        let Some(payload) = action.children().next() else { return Some(subject) };
        subject.object = match payload.namespace() {
            domain::NAMESPACE => Some(Object::Domain),
            host::NAMESPACE => Some(Object::Host),
            contact::NAMESPACE => Some(Object::Contact),
            _ => None,
        };
        for field in payload.children() {
            // An element that was closed too late may have a secret inside.
            if matches!(field.name(), "name" | "id") && field.children().next().is_none() {
                subject
                    .names
                    .extend(field.text().parse::<Label>().ok().map(|name| name.to_string()));
            }
        }
        Some(subject)
    }

    fn of_transfer(object: &TransferObject) -> Self {
        match object {
            TransferObject::Domain(transfer) => {
                Self::about(Verb::Transfer, Object::Domain, &[&transfer.name])
            }
            TransferObject::Contact(transfer) => {
                Self::about(Verb::Transfer, Object::Contact, &[&transfer.id])
            }
            _ => Self::bare(Verb::Transfer),
        }
    }
}

pub(crate) fn is_restore(command: &epp::Command) -> bool {
    command.extensions.iter().any(|extension| extension.namespace() == rgp::NAMESPACE)
}

/// Such as `domain transfer request bakery.example`.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words = Vec::new();
        words.extend(self.object.map(|object| format!("{object:?}").to_lowercase()));
        words.push(format!("{:?}", self.verb).to_lowercase());
        words.extend(self.step.clone());
        words.extend(self.names.first().cloned());
        if self.names.len() > 1 {
            words.push(format!("and {} more", self.names.len() - 1));
        }
        f.write_str(&words.join(" "))
    }
}

/// A name in which `*` stands for any text. Letter case does not count.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Pattern(String);

impl TryFrom<String> for Pattern {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.is_empty() || text.ends_with('.') || text.trim() != text {
            return Err("expected a name such as \"gold.example\" or \"gold-*.example\"");
        }
        Ok(Self(text.to_ascii_lowercase()))
    }
}

impl Pattern {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn matches(&self, name: &str) -> bool {
        let name = name.to_ascii_lowercase();
        let Some((start, after_first_star)) = self.0.split_once('*') else { return name == self.0 };
        let (middle, end) = after_first_star.rsplit_once('*').unwrap_or(("", after_first_star));
        let between = name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
        let Some(mut rest) = between else { return false };
        for piece in middle.split('*') {
            let Some((_, after_piece)) = rest.split_once(piece) else { return false };
            rest = after_piece;
        }
        true
    }
}

/// Chooses messages. A part that is left out fits any.
#[derive(Debug, Clone)]
pub(crate) struct Selector {
    pub verb: Option<Verb>,
    pub object: Option<Object>,
    pub name: Option<Pattern>,
}

impl Selector {
    pub fn matches(&self, subject: &Subject) -> bool {
        // The greeting is no answer to a message, so only a rule that names it applies to it.
        let has_verb =
            self.verb.map_or(subject.verb != Verb::Greeting, |verb| verb == subject.verb);
        let has_object = self.object.is_none() || self.object == subject.object;
        let has_name = self
            .name
            .as_ref()
            .is_none_or(|pattern| subject.names.iter().any(|name| pattern.matches(name)));
        has_verb && has_object && has_name
    }
}
