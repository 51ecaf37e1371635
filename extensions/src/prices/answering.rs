//! Writing a server's answers.

use super::error::{PriceError, PriceErrorKind, refuse};
use super::quote::{NO_PRICE, Quote, quotes};
use super::version::{Asking, Version};
use super::write::{Element, Markup};
use super::{answer::Answer, group::grouped, price::Part, question::Question};
use crate::fee::{Action, Currency};
use epp_types::domain::Period;
use epp_types::epp::{self, ResData};
use epp_types::{Response, eppcom::Label};
use std::collections::HashSet;

impl Version {
    /// For a server: adds to the response to a check or an info what `price_of` says to each of
    /// the command's [`questions`](Self::questions). `currency` is for prices that name none.
    ///
    /// A command that asks nothing leaves the response as it is. A version may have no place for a
    /// refusal, a reason or a class; `docs/prices.md` lists those.
    ///
    /// # Errors
    ///
    /// - The errors of [`questions`](Self::questions).
    /// - [`InvalidAnswer`](PriceErrorKind::InvalidAnswer) if a price is for another name, action or
    ///   phase than its question, or lacks the period that RFC 8748 requires.
    /// - [`NotCovered`](PriceErrorKind::NotCovered) if a price is in another currency than its
    ///   question names. The code for that is 2004 (RFC 8748 3.2).
    /// - [`Unsupported`](PriceErrorKind::Unsupported) if the version has no place for a period, a
    ///   phase, a second currency or a name's second class.
    pub fn answer_command(
        self,
        response: Response,
        command: &epp::Command,
        currency: &Currency,
        mut price_of: impl FnMut(&Question) -> Answer,
    ) -> Result<Response, PriceError> {
        let mut answers = Vec::new();
        for question in self.questions(command)? {
            let answer = price_of(&question);
            answers.push((question, answer));
        }
        let verb =
            if matches!(command.action, epp::Action::Info(_)) { Verb::Info } else { Verb::Check };
        self.write_answers(verb, response, currency, &answers)
    }

    /// As [`answer_command`](Self::answer_command), for answers that are at hand. They are written
    /// for a check, unless the response has the data of a domain info.
    ///
    /// # Errors
    ///
    /// [`InvalidAnswer`](PriceErrorKind::InvalidAnswer),
    /// [`NotCovered`](PriceErrorKind::NotCovered) and
    /// [`Unsupported`](PriceErrorKind::Unsupported), as for `answer_command`.
    pub fn answer(
        self,
        response: Response,
        currency: &Currency,
        answers: &[(Question, Answer)],
    ) -> Result<Response, PriceError> {
        let is_info = matches!(response.data.first(), Some(ResData::DomainInfData(_)));
        self.write_answers(
            if is_info { Verb::Info } else { Verb::Check },
            response,
            currency,
            answers,
        )
    }

    fn write_answers(
        self,
        verb: Verb,
        response: Response,
        currency: &Currency,
        answers: &[(Question, Answer)],
    ) -> Result<Response, PriceError> {
        let mut quotes = quotes(self, answers, currency)?;
        // An info has no way to refuse.
        quotes.retain(|quote| verb == Verb::Check || !quote.is_refused());
        if quotes.is_empty() {
            return Ok(response);
        }
        let markup = Markup::new(self);
        let data = match verb {
            Verb::Info => info_data(markup, &quotes, currency)?,
            Verb::Check if self.can_refuse_a_name() => {
                let unpriced = unpriced_names(&response, &quotes)?;
                let unpriced_cds = unpriced.into_iter().map(|name| unpriced_cd(markup, name));
                check_data(markup, &quotes, currency)?.children(unpriced_cds)
            }
            Verb::Check => check_data(markup, &quotes, currency)?,
        };
        Ok(response.with_extension(markup.finish_for_response(data)?))
    }
}

/// The command that is answered.
#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Check,
    Info,
}

/// The `<infData>` of one or more prices.
fn info_data(
    markup: Markup,
    quotes: &[Quote<'_>],
    default_currency: &Currency,
) -> Result<Element, PriceError> {
    let version = markup.version;
    let data = markup.element("infData");
    let has_one_name = quotes.iter().all(|quote| quote.terms.name == quotes[0].terms.name);
    match quotes {
        [quote] if version.has_info_question() => {
            Ok(with_flat_quote(markup, data, quote, default_currency))
        }
        _ if version == Version::Charge1_0 && has_one_name => {
            one_currency(version, quotes, default_currency)?;
            Ok(data.children(charge_sets(markup, &Vec::from_iter(quotes))?))
        }
        _ => {
            let message =
                format!("{} has no place for these prices in an info", version.namespace());
            refuse(PriceErrorKind::Unsupported, message)
        }
    }
}

/// The names that the response has checked, and that no quote is about. RFC 8748 5.1.1 wants an
/// answer for each checked name, and for no other.
fn unpriced_names<'a>(
    response: &'a Response,
    quotes: &[Quote<'_>],
) -> Result<Vec<&'a Label>, PriceError> {
    let Some(ResData::DomainChkData(check)) = response.data.first() else {
        return Ok(Vec::new());
    };
    let key = |name: &Label| name.as_str().to_ascii_lowercase();
    let checked_names = || check.cds.iter().map(|cd| &cd.name.value);
    let checked: HashSet<_> = checked_names().map(key).collect();
    if let Some(stray) = quotes.iter().find(|quote| !checked.contains(&key(&quote.terms.name))) {
        let message = format!("{} has a price, but was not checked", stray.terms.name);
        return refuse(PriceErrorKind::InvalidAnswer, message);
    }
    let mut answered: HashSet<_> = quotes.iter().map(|quote| key(&quote.terms.name)).collect();
    Ok(checked_names().filter(|name| answered.insert(key(name))).collect())
}

/// The `<cd>` that refuses all the actions on a name at once.
fn unpriced_cd(markup: Markup, name: &Label) -> Element {
    let cd = markup.element("cd").attribute("avail", Some("0"));
    cd.child(markup.name(name)).child(markup.leaf("reason", NO_PRICE))
}

/// The `<chkData>` of one or more quotes.
fn check_data(
    markup: Markup,
    quotes: &[Quote<'_>],
    default_currency: &Currency,
) -> Result<Element, PriceError> {
    let mut data = markup.element("chkData");
    let asking = markup.version.asking();
    if matches!(asking, Asking::EachName | Asking::OneAction) {
        return Ok(
            data.children(quotes.iter().map(|quote| flat_cd(markup, quote, default_currency)))
        );
    }
    let currency = one_currency(markup.version, quotes, default_currency)?;
    if asking == Asking::ManyActions {
        data = data.children(markup.currency(Some(currency)));
    }
    for of_name in grouped(quotes, |quote| &quote.terms.name) {
        data = data.child(if asking == Asking::ManyActions {
            nested_cd(markup, &of_name)?
        } else {
            let name = markup.name(&of_name[0].terms.name);
            markup.element("cd").child(name).children(charge_sets(markup, &of_name)?)
        });
    }
    Ok(data)
}

/// The currency of all the quotes, for a version that has no place for a second.
fn one_currency<'a>(
    version: Version,
    quotes: &'a [Quote<'_>],
    default_currency: &'a Currency,
) -> Result<&'a Currency, PriceError> {
    let mut currencies =
        quotes.iter().map(|quote| quote.terms.currency.as_ref().unwrap_or(default_currency));
    let first = currencies.next().unwrap_or(default_currency);
    if currencies.any(|other| other != first) {
        let message = format!("{} has one currency for all prices", version.namespace());
        return refuse(PriceErrorKind::Unsupported, message);
    }
    Ok(first)
}

/// The `<cd>` of one action on one name, as up to 0.11.
fn flat_cd(markup: Markup, quote: &Quote<'_>, default_currency: &Currency) -> Element {
    let cd = markup.element("cd");
    let name = markup.name(&quote.terms.name);
    match markup.version {
        Version::Fee0_5 => {
            let name = name.attribute("premium", quote.is_premium().then_some("true"));
            with_flat_quote(markup, cd.child(name), quote, default_currency)
        }
        Version::Fee0_11 => {
            let cd = cd.attribute("avail", Some(if quote.is_refused() { "0" } else { "1" }));
            with_flat_quote(markup, cd.child(name), quote, default_currency)
                .children(quote.reason().map(|reason| markup.leaf("reason", reason)))
        }
        _ => with_flat_quote(markup, cd.child(name), quote, default_currency),
    }
}

/// Adds the terms, the amounts and the class side by side, as up to 0.11.
fn with_flat_quote(
    markup: Markup,
    parent: Element,
    quote: &Quote<'_>,
    default_currency: &Currency,
) -> Element {
    let terms = &quote.terms;
    let currency = markup.currency(terms.currency.as_ref().or(Some(default_currency)));
    let command = markup.flat_command(terms);
    let parent = if markup.version == Version::Fee0_11 {
        parent.child(command).children(currency)
    } else {
        parent.children(currency).child(command)
    };
    // 0.5 needs a period even where it means nothing.
    let is_0_5 = markup.version == Version::Fee0_5;
    let filler = Period::years(1).ok().filter(|_| is_0_5 && terms.action == Action::Restore);
    let class = quote.class().filter(|_| !is_0_5);
    parent
        .children(markup.period(terms.period.as_ref().or(filler.as_ref())))
        .children(amounts(markup, quote))
        .children(class.map(|class| markup.leaf("class", class)))
}

/// The `<cd>` of all the actions on one name, as from 0.12.
fn nested_cd(markup: Markup, quotes: &[&Quote<'_>]) -> Result<Element, PriceError> {
    let version = markup.version;
    let has_avail_on_command = !version.can_refuse_a_name();
    let has_refusal = quotes.iter().any(|quote| quote.is_refused());
    let mut cd = markup
        .element("cd")
        .attribute("avail", (has_refusal && !has_avail_on_command).then_some("0"))
        .child(markup.name(&quotes[0].terms.name));
    if version.has_class_on_name() {
        cd = cd.children(class_of_name(version, quotes)?.map(|class| markup.leaf("class", class)));
    }
    Ok(cd.children(quotes.iter().map(|quote| {
        let is_marked = version.has_class_on_name() && quote.is_standard();
        let class = quote.class().filter(|_| !version.has_class_on_name());
        markup
            .nested_command(&quote.terms)
            .attribute("standard", is_marked.then_some("1"))
            .attribute("avail", (has_avail_on_command && quote.is_refused()).then_some("0"))
            .children(amounts(markup, quote))
            .children(class.map(|class| markup.leaf("class", class)))
            .children(quote.reason().map(|reason| markup.leaf("reason", reason)))
    })))
}

/// The class of a name's special prices, or else of its ordinary prices.
fn class_of_name<'a>(
    version: Version,
    quotes: &[&Quote<'a>],
) -> Result<Option<&'a str>, PriceError> {
    let special_quotes = quotes.iter().filter(|quote| !quote.is_standard());
    let mut special_classes = special_quotes.filter_map(|quote| quote.class());
    let special_class = special_classes.next();
    if special_classes.any(|other| Some(other) != special_class) {
        let message = format!("{} has one class for a name", version.namespace());
        return refuse(PriceErrorKind::Unsupported, message);
    }
    Ok(special_class.or_else(|| quotes.iter().find_map(|quote| quote.class())))
}

/// The fees and the credits of a price; nothing for a refusal.
fn amounts(markup: Markup, quote: &Quote<'_>) -> Vec<Element> {
    let Some(price) = quote.price() else { return Vec::new() };
    markup.amounts(&price.parts, price.grace_period.as_ref())
}

/// The `<set>`s of one name in `charge-1.0`.
fn charge_sets(markup: Markup, quotes: &[&Quote<'_>]) -> Result<Vec<Element>, PriceError> {
    /// One `<amount>`.
    struct Charge<'a> {
        quote: &'a Quote<'a>,
        part: &'a Part,
    }

    let is_narrowed = |terms: &Question| {
        let has_other_period = terms.action != Action::Restore && terms.months() != Some(12);
        has_other_period || terms.phase.is_some() || terms.subphase.is_some()
    };
    if quotes.iter().any(|quote| is_narrowed(&quote.terms)) {
        let message = "charge-1.0 has no phase, and no period but a year";
        return refuse(PriceErrorKind::Unsupported, message);
    }
    let nothing = [Part::new(0.into())];
    let mut charges = Vec::new();
    // A client adds up all the amounts of an action, so each action is written once.
    for of_action in grouped(quotes, |quote| quote.terms.action_name()) {
        let quote = of_action[0];
        if of_action.iter().any(|other| other.outcome != quote.outcome) {
            return refuse(PriceErrorKind::Unsupported, "charge-1.0 has one price for an action");
        }
        let parts = quote.price().map(|price| &price.parts[..]).filter(|parts| !parts.is_empty());
        charges.extend(parts.unwrap_or(&nothing).iter().map(|part| Charge { quote, part }));
    }
    let set_of = |charge: &Charge<'_>| charge.part.charge_set(charge.quote.class());
    let set_element = |of_set: Vec<Charge<'_>>| {
        let amounts =
            of_set.iter().map(|charge| markup.charge(&charge.quote.terms, &charge.part.amount));
        markup.charge_set(&set_of(&of_set[0])).children(amounts)
    };
    Ok(grouped(charges, set_of).into_iter().map(set_element).collect())
}
