//! Whatever a server is asked and whatever it answers, it writes an error or a faultless response.

use super::*;
use epp_extensions::prices::{Currency, PriceError};
use epp_types::xsd::{Decimal, Token};
use fastrand::Rng;

const SEEDS: u64 = 400;
const NAMES: [&str; 4] = ["a.example", "A.example", "b.example", "xn--caf-dma.example"];

/// Makes the parts of a case. Most are ordinary, so that many cases are written.
struct Dice(Rng);

impl Dice {
    fn one_in(&mut self, count: u8) -> bool {
        self.0.u8(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn parsed<T: std::str::FromStr<Err: std::fmt::Debug>>(&mut self, choices: &[&str]) -> T {
        self.pick(choices).parse().unwrap()
    }

    fn token(&mut self, one_in: u8, choices: &[&str]) -> Option<Token> {
        self.one_in(one_in).then(|| self.parsed(choices))
    }

    fn amount(&mut self) -> Decimal {
        self.parsed(&["0", "-0.00", "10", "12.50", "+.5", "-3.25", "123456789012.001"])
    }

    fn currency(&mut self) -> Currency {
        self.parsed(&["EUR", "EUR", "EUR", "EUR", "XXX"])
    }

    fn period(&mut self) -> domain::Period {
        match self.0.u8(..8) {
            0 => domain::Period::months(self.pick(&[1, 12, 18, 24, 99])).unwrap(),
            1 | 2 => years(self.pick(&[2, 10, 99])),
            _ => years(1),
        }
    }

    fn question(&mut self) -> Question {
        use Action::*;
        let action = self.pick(&[Create, Create, Renew, Transfer, Restore, Update, Delete, Custom]);
        let mut question = ask(self.pick(&NAMES), action);
        let is_named = if action == Custom { !self.one_in(4) } else { self.one_in(30) };
        question.custom_name = is_named.then(|| self.parsed(&["trade", "sync"]));
        question.period = (!self.one_in(3)).then(|| self.period());
        question.phase = self.token(6, &["sunrise", "claims", "custom", "open", "auction"]);
        let one_in = if question.phase.is_some() { 3 } else { 30 };
        question.subphase = self.token(one_in, &["early", "tier 2"]);
        question.currency = self.one_in(2).then(|| self.currency());
        question
    }

    fn price(&mut self, version: Version, question: &Question) -> Price {
        let mut terms = if self.one_in(30) { self.question() } else { question.clone() };
        if self.one_in(10) || (terms.period.is_none() && !self.one_in(6)) {
            terms.period = Some(self.period());
        }
        let mut price = Price::new(version, terms, self.amount());
        if self.one_in(2) {
            let classes = ["premium", "premium", "standard", "discount", "a <b>", " ", ""];
            price = price.with_class(self.pick(&classes));
        }
        if self.one_in(4) {
            price = price.with_grace_period(self.parsed(&["P5D", "PT0S"]));
        }
        price
    }

    fn answer(&mut self, version: Version, question: &Question) -> Answer {
        let reasons = ["Reserved", "", " two\n lines ", "<&>]]>", "bell\u{7}"];
        match self.0.u8(..16) {
            0 => Answer::NotAnswered,
            1 => Answer::Unreadable,
            2 => Answer::NotAvailable(None),
            3 => Answer::NotAvailable(Some(self.pick(&reasons).to_owned())),
            4 => {
                let count = self.0.usize(..3);
                Answer::Several((0..count).map(|_| self.price(version, question)).collect())
            }
            _ => self.price(version, question).into(),
        }
    }

    /// A success that has no data, or the data of a check or of an info.
    fn response(&mut self, questions: &[Question]) -> Response {
        let first = questions[0].name.clone();
        match self.0.u8(..8) {
            0 | 1 => success(),
            2 => {
                let roid = "D1-EX".parse().unwrap();
                success().with_data(domain::InfData::new(first, roid, "shop".parse().unwrap()))
            }
            _ => {
                let mut data = domain::ChkData::new([domain::Cd::available(first)]);
                for question in &questions[1..] {
                    let name =
                        if self.one_in(10) { self.parsed(&NAMES) } else { question.name.clone() };
                    data.cds.push(domain::Cd::available(name));
                }
                if self.one_in(4) {
                    data.cds.push(domain::Cd::available("unasked.example".parse().unwrap()));
                }
                success().with_data(data)
            }
        }
    }

    fn answered(&mut self, version: Version) -> Result<Response, PriceError> {
        let count = self.0.usize(1..=3);
        let questions: Vec<_> = (0..count).map(|_| self.question()).collect();
        let response = self.response(&questions);
        let mut answers = Vec::new();
        for question in questions {
            let answer = self.answer(version, &question);
            answers.push((question, answer));
        }
        version.answer(response, &self.currency(), &answers)
    }

    fn receipted(&mut self, version: Version) -> Result<Response, PriceError> {
        let name = || "a.example".parse().unwrap();
        let message = match self.0.u8(..5) {
            0 => Command::new(create("a.example").with_period(self.period())).to_message(),
            1 => {
                Command::new(domain::Renew::new(name(), "2030-01-31".parse().unwrap())).to_message()
            }
            2 => {
                let auth_info = domain::AuthInfo::password("k3y").unwrap();
                Command::new(domain::Transfer::new(name()).request(auth_info)).to_message()
            }
            3 => Command::new(domain::Update::new(name())).to_message(),
            _ => Command::new(domain::Delete::new(name())).to_message(),
        };
        let Message::Command(command) = message else { panic!("no command") };
        let mut receipt = Receipt::new(self.amount(), self.currency());
        receipt.currency = receipt.currency.filter(|_| !self.one_in(10));
        receipt.balance = self.one_in(2).then(|| self.amount());
        receipt.credit_limit = self.one_in(3).then(|| self.amount());
        receipt.grace_period = self.one_in(3).then(|| self.parsed(&["P5D"]));
        if self.one_in(5) {
            receipt.delayed = self.amount();
        }
        version.receipt(success(), &command, &receipt)
    }
}

/// The answers and the receipts that a version writes, of all the seeds.
fn responses(version: Version) -> Vec<Response> {
    let has_extension = |response: &Response| !response.extensions.is_empty();
    let dice = |seed| Dice(Rng::with_seed(seed * 100 + version as u64));
    let answers = (0..SEEDS).filter_map(|seed| dice(seed).answered(version).ok());
    let answers: Vec<_> = answers.filter(has_extension).collect();
    let receipts = (0..SEEDS / 4).filter_map(|seed| dice(seed).receipted(version).ok());
    let receipts: Vec<_> = receipts.filter(has_extension).collect();
    println!("{version:?}: {} answers and {} receipts", answers.len(), receipts.len());
    assert!(answers.len() >= 40 && receipts.len() >= 40, "{version:?} refuses nearly all");
    [answers, receipts].concat()
}

#[test]
fn any_answer_is_an_error_or_has_no_finding_and_can_be_read() {
    for version in versions() {
        for response in responses(version) {
            let xml = written(response);
            let response = response_of(&xml);
            assert!(Receipt::of(&response).is_ok(), "{xml}");
            // Only a check's prices name their domain, and some of these responses have no data.
            let is_named = xml.contains(":chkData") || !response.data.is_empty();
            assert!(Prices::of(&response).is_whole() || !is_named, "{xml}");
        }
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn any_answer_is_an_error_or_passes_xmllint() {
    let documents = versions().flat_map(responses).map(written);
    let documents: Vec<_> = documents.map(|xml| xml.replace("fee-0.21", "fee-0.23")).collect();
    shared::assert_xmllint_accepts_under(&published(), &documents);
}
