//! The prices that a domain check or info asks for (RFC 8748 5.1.1).

use super::Registry;
use super::billing::price_refusal;
use super::call::Call;
use super::names::Obstacle;
use super::refusals::{Result, refuse, require_at_most};
use crate::time::schema_duration;
use epp_extensions::prices::{Action, Answer, Price, Question, Version};
use epp_types::domain::Period;
use epp_types::{Response, ResultCode};

const MAX_QUESTIONS: usize = 5000;

impl Registry {
    pub(super) fn with_quotes(&self, response: Response, call: &Call) -> Result<Response> {
        let Some(version) = call.price_version() else { return Ok(response) };
        let questions = version.questions(&call.command).map_err(price_refusal)?;
        require_at_most(MAX_QUESTIONS, questions.len(), "prices in one check")?;
        let mut answers = Vec::new();
        for question in questions {
            self.require_currency(question.currency.as_ref())?;
            require_open_phase(&question)?;
            let answer = self.quote(version, &question);
            answers.push((question, answer));
        }
        version.answer(response, &self.settings.prices.currency, &answers).map_err(price_refusal)
    }

    fn quote(&self, version: Version, question: &Question) -> Answer {
        let unavailable = |reason: &str| Answer::NotAvailable(Some(reason.to_owned()));
        let rate = self.rate(&question.name, question.action);
        if version == Version::Charge1_0 && rate.premium_class.is_none() {
            // It lists premium prices only.
            return Answer::NotAnswered;
        }
        if let Some(flaw) = self.flaw_of_name(&question.name) {
            return unavailable(flaw.text());
        }
        if question.action == Action::Create && self.is_reserved(&question.name) {
            return unavailable(Obstacle::Reserved.text());
        }
        let years = match version {
            Version::Charge1_0 => Ok(1),
            _ => self.years(question.period.as_ref()),
        };
        let Ok(years) = years else { return unavailable("The registry has no such period") };
        let amount = match question.action {
            Action::Create | Action::Renew | Action::Transfer => rate.amount.times(years),
            Action::Restore | Action::Update | Action::Delete => rate.amount,
            _ => return unavailable("The registry has no such action"),
        };

        let mut terms = question.clone();
        if question.action != Action::Restore && version != Version::Charge1_0 {
            terms.period = terms.period.or_else(|| Period::years(years).ok());
        }
        let mut price = Price::new(version, terms, amount.to_decimal());
        price.class = rate.premium_class.map(str::to_owned);
        price.is_premium = Some(rate.premium_class.is_some());
        price.grace_period = schema_duration(self.grace_period(question.action));
        price.into()
    }
}

/// RFC 8748 3.8 has the codes.
fn require_open_phase(question: &Question) -> Result<()> {
    match (&question.phase, &question.subphase) {
        (None, None) => Ok(()),
        (None, Some(_)) => {
            refuse(ResultCode::RequiredParameterMissing, "A subphase needs its phase")
        }
        (Some(phase), None) if *phase == "open" => Ok(()),
        _ => refuse(ResultCode::ParameterValueRangeError, "The only launch phase is open"),
    }
}
