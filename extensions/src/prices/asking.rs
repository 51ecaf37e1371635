//! Writing and reading questions.

use super::error::{PriceError, PriceErrorKind, refuse, unreadable};
use super::parts::{self, in_command, named};
use super::version::{Asking, Version};
use super::write::{Element, Markup};
use super::{group::grouped, question::Question};
use crate::fee::Action;
use epp_types::xsd::{List, RawElement};
use epp_types::{Command, domain, epp, eppcom::Label};

/// A check asks each action of each name, so a small message could fill a server's memory.
const MAX_QUESTIONS: usize = 100_000;

/// What `charge-1.0` lists for each name.
const LISTED_ACTIONS: [Action; 4] =
    [Action::Create, Action::Renew, Action::Transfer, Action::Restore];

impl Version {
    /// The checks that ask these questions: one, unless this version needs more.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](PriceErrorKind::Unsupported) if the version cannot ask a question:
    /// `charge-1.0` cannot ask for a period, a phase or a currency.
    pub fn ask(self, questions: &[Question]) -> Result<Vec<Command<domain::Check>>, PriceError> {
        let checks = match self.asking() {
            Asking::Unasked | Asking::EachName => grouped(questions, |_| ()),
            Asking::OneAction => grouped(questions, |question| question.terms()),
            // Names share a check if the same is asked of each, and in one currency.
            Asking::ManyActions => {
                let by_name = grouped(questions, |question| (&question.name, &question.currency));
                let all_terms = |of_name: &Vec<&Question>| -> Vec<_> {
                    of_name.iter().map(|question| question.terms()).collect()
                };
                grouped(by_name, all_terms).into_iter().map(|names| names.concat()).collect()
            }
        };
        checks.iter().map(|questions| self.check(questions)).collect()
    }

    /// One check, of questions that this version can ask together.
    fn check(self, questions: &[&Question]) -> Result<Command<domain::Check>, PriceError> {
        let by_name = grouped(questions.iter().copied(), |question| &question.name);
        let names = List::new(by_name.iter().map(|of_name| of_name[0].name.clone()));
        let names = names.map_err(|error| {
            PriceError::new(PriceErrorKind::Unsupported, error.to_string()).with_value_error(error)
        })?;
        let command = Command::new(domain::Check::new(names));
        let markup = Markup::new(self);
        let first = questions[0];
        let check = markup.element("check");
        let check = match self.asking() {
            Asking::Unasked => {
                questions.iter().copied().try_for_each(require_listed)?;
                return Ok(command);
            }
            Asking::EachName => check.children(questions.iter().map(|question| {
                let name = if self == Self::Fee0_9 { "object" } else { "domain" };
                with_terms(
                    markup,
                    markup.element(name).child(markup.name(&question.name)),
                    question,
                )
            })),
            Asking::OneAction => check
                .child(markup.flat_command(first))
                .children(markup.currency(first.currency.as_ref()))
                .children(markup.period(first.period.as_ref())),
            Asking::ManyActions => check
                .children(markup.currency(first.currency.as_ref()))
                .children(by_name[0].iter().map(|question| markup.nested_command(question))),
        };
        Ok(command.with_extension(markup.finish_for_command(check)?))
    }

    /// An info that also asks for a price of its domain.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](PriceErrorKind::Unsupported) from 0.8, where only a check has prices, and
    /// for a question that the version cannot ask: 0.5 needs a currency and a period.
    pub fn ask_in_info(self, question: &Question) -> Result<Command<domain::Info>, PriceError> {
        let command = Command::new(domain::Info::new(question.name.clone().into()));
        if self == Self::Charge1_0 {
            return require_listed(question).map(|()| command);
        }
        if !self.has_info_question() {
            let message = format!("{} has prices only in a check", self.namespace());
            return refuse(PriceErrorKind::Unsupported, message);
        }
        let markup = Markup::new(self);
        let info = with_terms(markup, markup.element("info"), question);
        Ok(command.with_extension(markup.finish_for_command(info)?))
    }

    /// For a server: what a domain check or info asks in this version, if anything.
    ///
    /// In `charge-1.0`, each asks what it costs to create, renew, transfer and restore.
    ///
    /// # Errors
    ///
    /// - [`WrongCommand`](PriceErrorKind::WrongCommand) if the command has another version's
    ///   element, or more than one.
    /// - [`Unreadable`](PriceErrorKind::Unreadable) if a question cannot be read.
    /// - [`TooManyQuestions`](PriceErrorKind::TooManyQuestions) beyond 100,000.
    pub fn questions(self, command: &epp::Command) -> Result<Vec<Question>, PriceError> {
        match &command.action {
            epp::Action::Check(epp::Check::Domain(check)) => {
                self.questions_of_check(&check.names, in_command(self, command, "check")?)
            }
            epp::Action::Info(epp::Info::Domain(info)) if self == Self::Charge1_0 => {
                Ok(listed_questions(&info.name.value).into())
            }
            epp::Action::Info(epp::Info::Domain(info)) if self.has_info_question() => {
                let query = in_command(self, command, "info")?;
                query.into_iter().map(|query| flat_question(&info.name.value, query)).collect()
            }
            _ => Ok(Vec::new()),
        }
    }

    fn questions_of_check(
        self,
        names: &[Label],
        extension: Option<&RawElement>,
    ) -> Result<Vec<Question>, PriceError> {
        match (self.asking(), extension) {
            (Asking::Unasked, _) => Ok(names.iter().flat_map(listed_questions).collect()),
            (_, None) => Ok(Vec::new()),
            (Asking::EachName, Some(check)) => {
                check.children().map(|query| flat_question(&parts::name(query)?, query)).collect()
            }
            (Asking::OneAction, Some(check)) => {
                names.iter().map(|name| flat_question(name, check)).collect()
            }
            (Asking::ManyActions, Some(check)) => nested_questions(names, check),
        }
    }
}

/// Adds the currency, the action and the period, in the order of 0.5 to 0.9.
fn with_terms(markup: Markup, parent: Element, question: &Question) -> Element {
    parent
        .children(markup.currency(question.currency.as_ref()))
        .child(markup.flat_command(question))
        .children(markup.period(question.period.as_ref()))
}

/// Refuses a question that the list of `charge-1.0` cannot answer.
fn require_listed(question: &Question) -> Result<(), PriceError> {
    let is_narrowed = question.period.is_some()
        || question.phase.is_some()
        || question.subphase.is_some()
        || question.currency.is_some();
    if is_narrowed {
        let message = "charge-1.0 cannot ask for a period, a phase or a currency";
        return refuse(PriceErrorKind::Unsupported, message);
    }
    Ok(())
}

fn listed_questions(name: &Label) -> [Question; 4] {
    LISTED_ACTIONS.map(|action| Question::new(name.clone(), action))
}

/// The question of an element that has its `<command>`, its currency and its period side by side.
fn flat_question(name: &Label, query: &RawElement) -> Result<Question, PriceError> {
    let Some(command) = parts::one(query, "command")? else {
        return unreadable("the action is missing");
    };
    parts::question(name, command, query, parts::currency(query)?)
}

/// Each `<command>` of a check, for each name.
fn nested_questions(names: &[Label], check: &RawElement) -> Result<Vec<Question>, PriceError> {
    let currency = parts::currency(check)?;
    let commands: Vec<_> = named(check, "command").collect();
    if names.len().saturating_mul(commands.len()) > MAX_QUESTIONS {
        let message = format!("the check asks for more than {MAX_QUESTIONS} prices");
        return refuse(PriceErrorKind::TooManyQuestions, message);
    }
    let mut questions = Vec::new();
    for name in names {
        for command in &commands {
            questions.push(parts::question(name, command, command, currency.clone())?);
        }
    }
    Ok(questions)
}
