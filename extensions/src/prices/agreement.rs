//! Agreeing to a price.

use super::error::{PriceError, PriceErrorKind, refuse, unreadable};
use super::write::{Element, Markup};
use super::{parts, price::Price, question::Question, read, version::Version};
use crate::fee::Action;
use epp_types::epp::{self, TransferObject, TransferOp};
use epp_types::{Command, CommandBody, Message, domain::Period, eppcom::Label, rgp};

/// What a command does, if that can have a price.
pub(super) fn subject(command: &epp::Command) -> Result<Question, PriceError> {
    let question = |name: &Label, action, period: Option<&Period>| {
        Ok(Question { period: period.cloned(), ..Question::new(name.clone(), action) })
    };
    match &command.action {
        epp::Action::Create(epp::Create::Domain(create)) => {
            question(&create.name, Action::Create, create.period.as_ref())
        }
        epp::Action::Renew(epp::Renew::Domain(renew)) => {
            question(&renew.name, Action::Renew, renew.period.as_ref())
        }
        epp::Action::Transfer(epp::Transfer {
            object: TransferObject::Domain(transfer), ..
        }) => question(&transfer.name, Action::Transfer, transfer.period.as_ref()),
        epp::Action::Update(epp::Update::Domain(update)) => {
            let mut namespaces = command.extensions.iter().map(epp::Extension::namespace);
            let is_restore = namespaces.any(|namespace| namespace == rgp::NAMESPACE);
            question(&update.name, if is_restore { Action::Restore } else { Action::Update }, None)
        }
        epp::Action::Delete(epp::Delete::Domain(delete)) => {
            question(&delete.name, Action::Delete, None)
        }
        _ => refuse(PriceErrorKind::WrongCommand, "the command does not change a domain"),
    }
}

/// The namespace of RFC 8334, whose types are behind another feature.
const LAUNCH: &str = "urn:ietf:params:xml:ns:launch-1.0";

/// Gives a command's subject the phase of its `launch` extension, if it has one.
fn with_launch_phase(
    mut subject: Question,
    command: &epp::Command,
) -> Result<Question, PriceError> {
    let mut extensions = parts::raw(&command.extensions);
    let Some(launch) = extensions.find(|element| element.namespace() == LAUNCH) else {
        return Ok(subject);
    };
    let Some(phase) = parts::one(launch, "phase")? else {
        return unreadable("the launch extension has no phase");
    };
    subject.phase = Some(parts::parse(&phase.text(), "phase")?);
    subject.subphase = parts::token(phase, "name")?;
    Ok(subject)
}

fn phase_name(terms: &Question) -> String {
    match (&terms.phase, &terms.subphase) {
        (Some(phase), Some(subphase)) => format!("the phase {phase} ({subphase})"),
        (Some(phase), None) => format!("the phase {phase}"),
        (None, Some(subphase)) => format!("the subphase {subphase}"),
        (None, None) => "no launch phase".to_owned(),
    }
}

impl Version {
    /// The element that agrees to the price of a command.
    fn agreeing(self, command: &epp::Command, action: Action) -> Result<&'static str, PriceError> {
        Ok(match (&command.action, action) {
            (epp::Action::Transfer(transfer), _) if transfer.op != TransferOp::Request => {
                let message = "only the request of a transfer agrees to a price";
                return refuse(PriceErrorKind::WrongCommand, message);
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
    /// Its name, action and period are the command's. In `charge-1.0`, its amount is the list price,
    /// whatever the period.
    ///
    /// # Errors
    ///
    /// - [`WrongCommand`](PriceErrorKind::WrongCommand) for any other command, and for an
    ///   agreement to another action or in another version.
    /// - [`Unreadable`](PriceErrorKind::Unreadable) if the amount cannot be read.
    pub fn agreement(self, command: &epp::Command) -> Result<Option<Price>, PriceError> {
        let mut question = subject(command)?;
        let root = self.agreeing(command, question.action)?;
        let Some(element) = parts::in_command(self, command, root)? else { return Ok(None) };
        if self == Self::Charge1_0 {
            let mut prices = read::list_prices(&question.name, element)?.into_iter();
            return match prices.find(|price| price.question.action == question.action) {
                Some(price) => Ok(Some(Price { question, ..price })),
                None => refuse(PriceErrorKind::WrongCommand, "the agreement is for another action"),
            };
        }
        parts::has_only(element, &["currency", "fee", "credit"])?;
        question.currency = parts::currency(element)?;
        let parts = parts::amounts(element)?;
        if parts.is_empty() {
            return unreadable("the agreement has no fee");
        }
        Ok(Some(Price {
            version: self,
            question,
            class: None,
            is_premium: None,
            grace_period: None,
            parts,
        }))
    }
}

impl Price {
    /// Adds to a command that it agrees to this price, in the version that has quoted it.
    ///
    /// Add the command's `launch` or `rgp` extension first: the one tells its phase, and the other
    /// makes an update a restore.
    ///
    /// # Errors
    ///
    /// - [`NotCovered`](PriceErrorKind::NotCovered) if the command has another name, action, period
    ///   or launch phase. No period counts as a year, and no phase as `open` or `claims`. A list
    ///   price of `charge-1.0` is agreed to for any period and phase.
    /// - [`WrongCommand`](PriceErrorKind::WrongCommand) if the command cannot agree to a price, or
    ///   does so already.
    pub fn agree<B: CommandBody>(&self, command: Command<B>) -> Result<Command<B>, PriceError> {
        let Message::Command(untyped) = command.to_message() else {
            return refuse(PriceErrorKind::WrongCommand, "it is no command");
        };
        let wanted = subject(&untyped)?;
        self.require_subject(&wanted)?;
        // The agreement of charge-1.0 accepts the list, and names no total.
        if self.version != Version::Charge1_0 {
            self.require_period(&wanted)?;
            self.require_phase(&with_launch_phase(wanted.clone(), &untyped)?)?;
        }
        let root = self.version.agreeing(&untyped, wanted.action)?;
        if parts::in_command(self.version, &untyped, root)?.is_some() {
            return refuse(PriceErrorKind::WrongCommand, "the command agrees to a price already");
        }
        let markup = Markup::new(self.version);
        Ok(command.with_extension(markup.finish_for_command(self.agreement(markup, root))?))
    }

    fn require_subject(&self, wanted: &Question) -> Result<(), PriceError> {
        let quoted = &self.question;
        if quoted.has_subject_of(wanted) {
            return Ok(());
        }
        let message = format!(
            "the price is to {} {}, and the command is to {} {}",
            quoted.action_name(),
            quoted.name,
            wanted.action_name(),
            wanted.name
        );
        refuse(PriceErrorKind::NotCovered, message)
    }

    fn require_period(&self, wanted: &Question) -> Result<(), PriceError> {
        let has_period = matches!(wanted.action, Action::Create | Action::Renew | Action::Transfer);
        if !has_period {
            return Ok(());
        }
        let months = self.question.months().unwrap_or_default();
        if wanted.months() == Some(months) {
            return Ok(());
        }
        let message = format!("the price is for {months} months; give the command that period");
        refuse(PriceErrorKind::NotCovered, message)
    }

    fn require_phase(&self, wanted: &Question) -> Result<(), PriceError> {
        let quoted = &self.question;
        let is_covered = match (&quoted.phase, &wanted.phase) {
            // Only a create takes part in a phase, but a server names its phase on each price.
            (_, None) if wanted.action != Action::Create => true,
            (Some(_), Some(_)) => quoted.has_phase_of(wanted),
            _ => quoted.is_in_general_availability() && wanted.is_in_general_availability(),
        };
        if is_covered {
            return Ok(());
        }
        let message = format!(
            "the price is for {}, and the command is for {}; add the launch extension before agreeing, and ask for the price of its phase",
            phase_name(quoted),
            phase_name(wanted)
        );
        refuse(PriceErrorKind::NotCovered, message)
    }

    fn agreement(&self, markup: Markup, root: &str) -> Element {
        let agreement = markup.element(root);
        if self.version == Version::Charge1_0 {
            return agreement.children(self.parts.iter().map(|part| {
                let set = markup.charge_set(&part.charge_set(self.class.as_deref()));
                set.child(markup.charge(&self.question, &part.amount))
            }));
        }
        agreement
            .children(markup.currency(self.question.currency.as_ref()))
            .children(markup.amounts(&self.parts, None))
    }
}
