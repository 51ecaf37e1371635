//! Agreeing to a price.

use super::error::{PriceError, PriceErrorKind, refuse, unreadable};
use super::{parts, price::Price, question::Question, read, version::Version, write::Markup};
use crate::fee::Action;
use epp_types::epp::{self, TransferObject, TransferOp};
use epp_types::{Command, CommandBody, Message, domain::Period};

/// What a command does, if that can have a price.
pub(super) fn subject(command: &epp::Command) -> Result<Question, PriceError> {
    let is_restore =
        command.extensions.iter().any(|own| own.namespace() == epp_types::rgp::NAMESPACE);
    let (name, action, period) = match &command.action {
        epp::Action::Create(epp::Create::Domain(own)) => (&own.name, Action::Create, &own.period),
        epp::Action::Renew(epp::Renew::Domain(own)) => (&own.name, Action::Renew, &own.period),
        epp::Action::Transfer(epp::Transfer { object: TransferObject::Domain(own), .. }) => {
            (&own.name, Action::Transfer, &own.period)
        }
        epp::Action::Update(epp::Update::Domain(own)) if is_restore => {
            (&own.name, Action::Restore, &None)
        }
        epp::Action::Update(epp::Update::Domain(own)) => (&own.name, Action::Update, &None),
        epp::Action::Delete(epp::Delete::Domain(own)) => (&own.name, Action::Delete, &None),
        _ => return refuse(PriceErrorKind::WrongCommand, "the command does not change a domain"),
    };
    Ok(Question { period: period.clone(), ..Question::new(name.clone(), action) })
}

impl Version {
    /// The element that agrees to the price of a command.
    fn agreeing(self, command: &epp::Command, action: Action) -> Result<&'static str, PriceError> {
        Ok(match (&command.action, action) {
            (epp::Action::Transfer(own), _) if own.op != TransferOp::Request => {
                return refuse(
                    PriceErrorKind::WrongCommand,
                    "only the request of a transfer agrees to a price",
                );
            }
            (_, Action::Delete) => {
                return refuse(PriceErrorKind::WrongCommand, "a delete agrees to no price");
            }
            _ if self == Self::Charge1_0 => "agreement",
            (_, Action::Create) => "create",
            (_, Action::Renew) => "renew",
            (_, Action::Transfer) => "transfer",
            _ => "update",
        })
    }

    /// For a server: the price that a create, renew, transfer request or update agrees to, if any.
    /// Its name, action and period are the command's.
    pub fn agreement(self, command: &epp::Command) -> Result<Option<Price>, PriceError> {
        let mut question = subject(command)?;
        let Some(element) =
            parts::in_command(self, command, self.agreeing(command, question.action)?)?
        else {
            return Ok(None);
        };
        if self == Self::Charge1_0 {
            let own = read::charged(&question.name, element)?
                .into_iter()
                .find(|own| own.question.action == question.action);
            return own.map_or_else(
                || refuse(PriceErrorKind::WrongCommand, "the agreement is for another action"),
                |own| Ok(Some(Price { question, ..own })),
            );
        }
        parts::has_only(element, &["currency", "fee", "credit"])?;
        question.currency = parts::currency(element)?;
        match parts::amounts(element)? {
            parts if parts.is_empty() => unreadable("the agreement has no fee"),
            parts => Ok(Some(Price {
                version: self,
                question,
                class: None,
                is_premium: None,
                grace_period: None,
                parts,
            })),
        }
    }
}

impl Price {
    /// Adds to a command that it agrees to this price, in the version that has quoted it.
    ///
    /// It is an error if the command has another action, name or period. A restore is an update
    /// that has its `rgp` extension already.
    pub fn agree<B: CommandBody>(&self, command: Command<B>) -> Result<Command<B>, PriceError> {
        let Message::Command(inner) = command.to_message() else {
            return refuse(PriceErrorKind::WrongCommand, "it is no command");
        };
        let (own, quoted) = (subject(&inner)?, &self.question);
        if own.action != quoted.action
            || !own.name.as_str().eq_ignore_ascii_case(quoted.name.as_str())
        {
            return refuse(
                PriceErrorKind::NotCovered,
                format!(
                    "the price is to {} {}, and the command is to {} {}",
                    quoted.action_name(),
                    quoted.name,
                    own.action_name(),
                    own.name
                ),
            );
        }
        // Without a period, a command is for the server's default, which is a year nearly everywhere.
        let own_months = own.period.as_ref().map_or(Some(12), Period::in_months);
        let quoted_months = quoted.period.as_ref().map(|own| own.in_months().unwrap_or_default());
        if let Some(quoted) = quoted_months.filter(|quoted| Some(*quoted) != own_months)
            && matches!(own.action, Action::Create | Action::Renew | Action::Transfer)
        {
            return refuse(
                PriceErrorKind::NotCovered,
                format!("the price is for {quoted} months; give the command that period"),
            );
        }
        let root = self.version.agreeing(&inner, own.action)?;
        if parts::in_command(self.version, &inner, root)?.is_some() {
            return refuse(PriceErrorKind::WrongCommand, "the command agrees to a price already");
        }
        let markup = Markup::new(self.version);
        let agreement = markup.element(root);
        let agreement = if self.version == Version::Charge1_0 {
            agreement.children(self.parts.iter().map(|part| {
                let set = markup.charge_set(&part.charge_set(self.class.as_deref()));
                set.child(markup.charge(quoted, &part.amount))
            }))
        } else {
            agreement
                .children(markup.currency(quoted.currency.as_ref()))
                .children(markup.amounts(&self.parts, None))
        };
        Ok(command.with_extension(markup.finish_for_command(agreement)?))
    }
}
