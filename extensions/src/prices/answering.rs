//! Writing a server's answers.

use super::error::{PriceError, refuse};
use super::version::{Asking, Version};
use super::{answer::Answer, group::grouped, price::Price, question::Question, write::Markup};
use crate::fee::{Action, Currency};
use epp_types::{Response, domain::Period};

/// One price or refusal to write.
struct Quote<'a> {
    question: &'a Question,
    price: Result<&'a Price, Option<&'a str>>,
}

impl Quote<'_> {
    fn class(&self) -> Option<&str> {
        let price = self.price.ok()?;
        price.class.as_deref().or((price.is_premium == Some(true)).then_some("premium"))
    }

    fn is_standard(&self) -> bool {
        self.price.is_ok_and(|price| price.is_premium == Some(false))
    }

    fn write_amounts(&self, data: &mut Markup) {
        self.price.iter().for_each(|price| data.amounts(&price.parts));
    }
}

impl Version {
    /// For a server: adds the answers to a check's response. `currency` is for those that name none.
    ///
    /// A version may have no place for a reason or a class; `docs/prices.md` lists those. Where it
    /// has none for a period, a phase or a second currency, that is an error.
    pub fn answer(
        self,
        response: Response,
        currency: &Currency,
        answers: &[(Question, Answer)],
    ) -> Result<Response, PriceError> {
        let mut quotes = Vec::new();
        for (question, answer) in answers {
            let prices = match answer {
                Answer::Several(prices) => &prices[..],
                Answer::Price(price) | Answer::Free(price) => std::slice::from_ref(price),
                // These two cannot say no.
                Answer::NotAvailable(reason) if self > Self::Fee0_5 => {
                    quotes.push(Quote { question, price: Err(reason.as_deref()) });
                    continue;
                }
                _ => continue,
            };
            quotes
                .extend(prices.iter().map(|own| Quote { question: &own.question, price: Ok(own) }));
        }
        let Some(first) = quotes.first() else { return Ok(response) };
        let mut data = Markup::new(self, "chkData");
        let currency_of =
            |quote: &Quote<'_>| quote.question.currency.as_ref().unwrap_or(currency).clone();
        match self.asking() {
            Asking::EachName | Asking::OneAction => {
                quotes.iter().for_each(|own| self.flat(own, &currency_of(own), &mut data))
            }
            _ if quotes.iter().any(|own| currency_of(own) != currency_of(first)) => {
                return refuse(format!("{} has one currency for all prices", self.namespace()));
            }
            Asking::Unasked => grouped(&quotes, |own| &own.question.name)
                .iter()
                .try_for_each(|name| charges(name, &mut data))?,
            Asking::ManyActions => {
                data.currency(Some(&currency_of(first)));
                grouped(&quotes, |own| &own.question.name)
                    .iter()
                    .try_for_each(|name| self.nested(name, &mut data))?;
            }
        }
        Ok(response.with_extension(data.finish()?))
    }

    fn flat(self, quote: &Quote<'_>, currency: &Currency, data: &mut Markup) {
        let (question, is_0_5, is_0_11) =
            (quote.question, self == Self::Fee0_5, self == Self::Fee0_11);
        data.open(
            "cd",
            &[("avail", is_0_11.then_some(if quote.price.is_ok() { "1" } else { "0" }))],
        );
        let is_premium = quote.price.is_ok_and(|price| price.is_premium == Some(true));
        data.name(&question.name, &[("premium", (is_0_5 && is_premium).then_some("true"))]);
        data.currency(Some(currency).filter(|_| !is_0_11));
        data.action(question);
        data.currency(Some(currency).filter(|_| is_0_11));
        // 0.5 needs a period even where it means nothing.
        let filler = Period::years(1).ok().filter(|_| is_0_5 && question.action == Action::Restore);
        data.period(question.period.as_ref().or(filler.as_ref()));
        quote.write_amounts(data);
        data.leaf("class", &[], quote.class().filter(|_| !is_0_5));
        data.leaf("reason", &[], quote.price.err().flatten().filter(|_| is_0_11));
        data.close();
    }

    fn nested(self, quotes: &[&Quote<'_>], data: &mut Markup) -> Result<(), PriceError> {
        let (is_0_12, on_name) = (self == Self::Fee0_12, self.has_class_on_name());
        let is_refused = quotes.iter().any(|own| own.price.is_err());
        data.open("cd", &[("avail", (is_refused && !is_0_12).then_some("0"))]);
        data.name(&quotes[0].question.name, &[]);
        let mut special =
            quotes.iter().filter(|own| !own.is_standard()).filter_map(|own| own.class());
        let class = special.next();
        if on_name && special.any(|other| Some(other) != class) {
            return refuse(format!("{} has one class for a name", self.namespace()));
        }
        data.leaf("class", &[], class.or(quotes[0].class()).filter(|_| on_name));
        for quote in quotes {
            let standard = (on_name && class.is_some() && quote.is_standard()).then_some("1");
            let avail = (is_0_12 && quote.price.is_err()).then_some("0");
            data.open_action(quote.question, &[("standard", standard), ("avail", avail)]);
            quote.write_amounts(data);
            data.leaf("class", &[], quote.class().filter(|_| !on_name));
            data.leaf("reason", &[], quote.price.err().flatten());
            data.close();
        }
        data.close();
        Ok(())
    }
}

fn charges(quotes: &[&Quote<'_>], data: &mut Markup) -> Result<(), PriceError> {
    let has_terms = |own: &Question| {
        own.phase.is_some() || own.period.as_ref().is_some_and(|own| own.in_months() != Some(12))
    };
    if quotes.iter().any(|own| has_terms(own.question)) {
        return refuse("charge-1.0 has no phase, and no period but a year");
    }
    data.open("cd", &[]);
    data.name(&quotes[0].question.name, &[]);
    let parts = quotes.iter().flat_map(|quote| {
        quote.price.into_iter().flat_map(|own| &own.parts).map(move |part| (quote, part))
    });
    for set in grouped(parts, |(quote, part)| (quote.class(), &part.set)) {
        data.open_set(set[0].1, set[0].0.class());
        set.iter().for_each(|(quote, part)| data.charge(quote.question, part));
        data.close();
    }
    data.close();
    Ok(())
}
