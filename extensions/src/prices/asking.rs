//! Writing and reading the questions of a check.

use super::error::{PriceError, refuse};
use super::parts::{self, in_command, named};
use super::version::{Asking, Version};
use super::{group::grouped, question::Question, write::Markup};
use crate::fee::Action;
use epp_types::{Command, domain, epp, xsd::List};

impl Version {
    /// The checks that ask these questions: one, unless this version needs more.
    ///
    /// `charge-1.0` cannot ask for a period, a phase or a currency, so there those are an error.
    pub fn ask(self, questions: &[Question]) -> Result<Vec<Command<domain::Check>>, PriceError> {
        let checks = match self.asking() {
            Asking::Unasked | Asking::EachName => grouped(questions, |_| ()),
            Asking::OneAction => grouped(questions, |own| own.terms()),
            // Names share a check if the same is asked of each, and in one currency.
            Asking::ManyActions => {
                let names = grouped(questions, |own| (&own.name, &own.currency));
                let terms =
                    |name: &Vec<&Question>| name.iter().map(|own| own.terms()).collect::<Vec<_>>();
                grouped(names, terms).into_iter().map(|names| names.concat()).collect()
            }
        };
        checks.iter().map(|questions| self.check(questions)).collect()
    }

    fn check(self, questions: &[&Question]) -> Result<Command<domain::Check>, PriceError> {
        let names = grouped(questions.iter().copied(), |own| &own.name);
        let list = List::new(names.iter().map(|name| name[0].name.clone()))
            .or_else(|own| refuse(own.to_string()))?;
        let (command, first) = (Command::new(domain::Check::new(list)), questions[0]);
        let mut check = Markup::new(self, "check");
        match self.asking() {
            Asking::Unasked => {
                let is_plain = |own: &&Question| {
                    own.period.is_none()
                        && own.phase.is_none()
                        && own.subphase.is_none()
                        && own.currency.is_none()
                };
                return if questions.iter().all(is_plain) {
                    Ok(command)
                } else {
                    refuse("charge-1.0 cannot ask for a period, a phase or a currency")
                };
            }
            Asking::EachName => {
                for question in questions {
                    check.open(if self == Self::Fee0_9 { "object" } else { "domain" }, &[]);
                    check.name(&question.name, &[]);
                    check.currency(question.currency.as_ref());
                    check.action(question);
                    check.period(question.period.as_ref());
                    check.close();
                }
            }
            Asking::OneAction => {
                check.action(first);
                check.currency(first.currency.as_ref());
                check.period(first.period.as_ref());
            }
            Asking::ManyActions => {
                check.currency(first.currency.as_ref());
                for question in &names[0] {
                    check.open_action(question, &[]);
                    check.close();
                }
            }
        }
        Ok(command.with_extension(check.finish()?))
    }

    /// For a server: what a domain check asks in this version, if anything.
    ///
    /// In `charge-1.0`, each check asks what it costs to create, renew, transfer and restore.
    pub fn questions(self, command: &epp::Command) -> Result<Vec<Question>, PriceError> {
        let mut all = Vec::new();
        let epp::Action::Check(epp::Check::Domain(domains)) = &command.action else {
            return Ok(all);
        };
        match (self.asking(), in_command(self, command, "check")?) {
            (Asking::Unasked, _) => {
                for name in &domains.names {
                    let actions =
                        [Action::Create, Action::Renew, Action::Transfer, Action::Restore];
                    all.extend(actions.map(|action| Question::new(name.clone(), action)));
                }
            }
            (_, None) => {}
            (Asking::EachName, Some(check)) => {
                for own in check.children() {
                    let Some(action) = parts::one(own, "command")? else {
                        return refuse("the action is missing");
                    };
                    all.push(parts::question(
                        &parts::name(own)?,
                        action,
                        own,
                        parts::currency(own)?,
                    )?);
                }
            }
            (asking, Some(check)) => {
                let (currency, actions) =
                    (parts::currency(check)?, named(check, "command").collect::<Vec<_>>());
                if domains.names.len().saturating_mul(actions.len()) > MAX_QUESTIONS {
                    return refuse(format!("the check asks for more than {MAX_QUESTIONS} prices"));
                }
                for name in &domains.names {
                    for action in &actions {
                        let holder = if asking == Asking::OneAction { check } else { action };
                        all.push(parts::question(name, action, holder, currency.clone())?);
                    }
                }
            }
        }
        Ok(all)
    }
}

/// A check asks each action of each name, so a small message could fill a server's memory.
const MAX_QUESTIONS: usize = 100_000;
