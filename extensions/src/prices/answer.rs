//! The answers to a check: choosing among them, and writing them.

use super::parts::{self, sign};
use super::write::{Markup, grouped};
use super::{
    Action, Currency, Price, PriceError, Question, Version, read, refuse, version::Asking,
};
use epp_types::{Response, domain::Period, eppcom::Label, xsd::Token};

/// What a server has said to one [`Question`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    /// It costs this.
    Price(Price),
    /// It costs nothing. This price of zero can be agreed to like any other.
    Free(Price),
    /// It cannot be had, with the server's reason if there is one.
    NotAvailable(Option<String>),
    /// The response says nothing about it.
    NotAnswered,
    /// What the response says about the name cannot be read without a guess.
    Unreadable,
    /// Several prices fit. Choose one, or narrow the question.
    Several(Vec<Price>),
}

/// `Price`, or `Free` for an amount of zero.
impl From<Price> for Answer {
    fn from(price: Price) -> Self {
        if sign(&price.amount()).is_eq() { Self::Free(price) } else { Self::Price(price) }
    }
}

impl Answer {
    /// The one price, also if that is zero.
    pub fn price(&self) -> Option<&Price> {
        if let Self::Price(price) | Self::Free(price) = self { Some(price) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "nearly all are quotes")]
pub(super) enum Entry {
    Quote(Question, Answer),
    /// No action on this name can be had.
    Refused(Label, Option<String>),
    /// Something about this name, or else about any.
    Unreadable(Option<Label>),
}

/// All that a check's response says about prices, in any version.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Prices(Vec<Entry>);

fn same(a: &Option<Token>, b: &Option<Token>) -> bool {
    let [a, b] = [a, b].map(|own| own.as_ref().map_or("", Token::as_str));
    a.eq_ignore_ascii_case(b)
}

/// Whether a quote is for all that was asked. A refusal need not repeat the terms.
fn fits(asked: &Question, quoted: &Question, is_price: bool) -> bool {
    let has_period = match (&asked.period, &quoted.period) {
        (Some(asked), Some(quoted)) => asked.in_months() == quoted.in_months(),
        (Some(_), None) => !is_price || asked.action == Action::Restore,
        (None, _) => true,
    };
    let has = |asked: &Option<Token>, quoted: &Option<Token>| {
        asked.is_none() || same(asked, quoted) || (quoted.is_none() && !is_price)
    };
    (asked.action, &asked.custom_name) == (quoted.action, &quoted.custom_name)
        && has_period
        && has(&asked.phase, &quoted.phase)
        && has(&asked.subphase, &quoted.subphase)
        && asked.currency.as_ref().zip(quoted.currency.as_ref()).is_none_or(|(a, b)| a == b)
}

impl Prices {
    /// The prices in a response, valid or not.
    pub fn of(response: &Response) -> Self {
        let mut entries = Vec::new();
        for element in parts::in_response(response) {
            match Version::of(element.namespace()) {
                Some(version) if element.name() == "chkData" => {
                    read::entries(version, element, &mut entries)
                }
                None if parts::is_of_unknown_version(element) => {
                    entries.push(Entry::Unreadable(None))
                }
                _ => {}
            }
        }
        Self(entries)
    }

    /// Each price, in the response's order.
    pub fn iter(&self) -> impl Iterator<Item = &Price> {
        self.0
            .iter()
            .filter_map(|entry| if let Entry::Quote(_, own) = entry { own.price() } else { None })
    }

    /// Whether all could be read.
    pub fn is_whole(&self) -> bool {
        !self.0.iter().any(|entry| matches!(entry, Entry::Unreadable(_)))
    }

    /// The answer that fits the whole question. Names compare without regard to case.
    ///
    /// A quote with just the question's phase, or with none as the question has none, comes before
    /// the others. A price that names no currency fits any, and keeps `None` for it.
    pub fn get(&self, question: &Question) -> Answer {
        let is_named = |name: &Label| name.as_str().eq_ignore_ascii_case(question.name.as_str());
        let (mut fitting, mut otherwise) = (Vec::new(), Answer::NotAnswered);
        for entry in &self.0 {
            match entry {
                Entry::Unreadable(Some(name)) if is_named(name) => return Answer::Unreadable,
                Entry::Unreadable(None) => otherwise = Answer::Unreadable,
                Entry::Refused(name, reason) if is_named(name) => {
                    otherwise = Answer::NotAvailable(reason.clone())
                }
                Entry::Quote(own, answer)
                    if is_named(&own.name) && fits(question, own, answer.price().is_some()) =>
                {
                    fitting.push((own, answer))
                }
                _ => {}
            }
        }
        let is_exact = |own: &Question| {
            same(&own.phase, &question.phase) && same(&own.subphase, &question.subphase)
        };
        if fitting.iter().any(|(own, _)| is_exact(own)) {
            fitting.retain(|(own, _)| is_exact(own));
        }
        let mut prices: Vec<_> =
            fitting.iter().filter_map(|(_, answer)| answer.price()).cloned().collect();
        prices.dedup();
        match prices.len() {
            0 => fitting.first().map_or(otherwise, |(_, answer)| (*answer).clone()),
            1 => prices.remove(0).into(),
            _ => Answer::Several(prices),
        }
    }
}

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
