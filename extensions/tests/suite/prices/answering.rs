//! A server's answers and receipts keep RFC 8748, or are errors.

use super::*;
use epp_extensions::prices::{Currency, PriceError, PriceErrorKind};

/// The versions that have the shape of RFC 8748.
fn later_versions() -> impl Iterator<Item = Version> {
    versions().filter(|version| *version >= Version::Fee0_12)
}

fn euro() -> Currency {
    "EUR".parse().unwrap()
}

fn success() -> Response {
    let mut response = Response::from(ResultCode::Success);
    response.tr_ids.sv_trid = "reg-1".parse().unwrap();
    response
}

fn ten(version: Version, terms: Question) -> Answer {
    Price::new(version, terms, 10.into()).into()
}

/// The response as text, which must have no finding at all.
fn written(response: Response) -> String {
    let xml = response.to_xml().unwrap();
    let report = Validator::new().with_schemas(SCHEMAS).validate(&xml);
    assert_eq!(report.diagnostics(), [], "{xml}");
    xml
}

fn answer_one(version: Version, question: &Question, answer: Answer) -> Result<String, PriceError> {
    version.answer(success(), &euro(), &[(question.clone(), answer)]).map(written)
}

fn command(verb: &str, body: &str, extension: &str) -> epp::Command {
    let xml = common::command(&common::verb("domain-1.0", verb, body), extension);
    let Message::Command(command) = Message::from_xml(xml).unwrap() else { panic!("no command") };
    command
}

#[test]
fn the_price_of_a_restore_has_no_period() {
    let question = ask("a.example", Action::Restore);
    for version in later_versions() {
        let price = ten(version, question.clone().with_period(years(1)));
        let xml = answer_one(version, &question, price).unwrap();
        assert!(!xml.contains("period"), "{xml}");
    }
}

#[test]
fn any_other_price_without_a_period_is_an_error() {
    for version in later_versions() {
        for action in [Action::Create, Action::Renew, Action::Transfer, Action::Update] {
            let question = ask("a.example", action);
            let error = answer_one(version, &question, ten(version, question.clone())).unwrap_err();
            assert_eq!(error.kind(), PriceErrorKind::InvalidAnswer);
            assert_eq!(error.result_code(), ResultCode::CommandFailed);
        }
    }
}

#[test]
fn a_period_is_answered_in_the_unit_of_the_question() {
    let create = ask("a.example", Action::Create);
    let months = |count| domain::Period::months(count).unwrap();
    let answer = |asked, priced| {
        let price = ten(Version::Fee1_0, create.clone().with_period(priced));
        answer_one(Version::Fee1_0, &create.clone().with_period(asked), price)
    };
    assert!(answer(months(24), years(2)).unwrap().contains(r#"unit="m">24<"#));
    assert!(answer(years(2), months(24)).unwrap().contains(r#"unit="y">2<"#));
    assert_eq!(answer(years(1), months(18)).unwrap_err().kind(), PriceErrorKind::InvalidAnswer);
}

#[test]
fn a_refusal_always_has_a_reason() {
    let question = ask("a.example", Action::Create);
    let blank = Answer::NotAvailable(Some(" ".to_owned()));
    for version in later_versions() {
        for refusal in [Answer::NotAvailable(None), blank.clone(), Answer::NotAnswered] {
            let xml = answer_one(version, &question, refusal).unwrap();
            let answer = Prices::of(&response_of(&xml)).get(&question);
            assert_eq!(answer, Answer::NotAvailable(Some("No price is available".to_owned())));
        }
    }
}

#[test]
fn an_ordinary_price_is_marked_standard() {
    let question = ask("a.example", Action::Create).with_period(years(1));
    for version in versions().filter(|version| *version != Version::Fee0_5) {
        let xml = answer_one(version, &question, ten(version, question.clone())).unwrap();
        assert!(xml.contains(">standard<"), "{xml}");
        assert_eq!(xml.contains(r#"standard="1""#), version >= Version::Fee1_0Draft, "{xml}");
    }
}

#[test]
fn a_price_for_something_else_than_the_question_is_an_error() {
    let for_a_year = |name, action| ask(name, action).with_period(years(1));
    let create = for_a_year("a.example", Action::Create);
    let in_phase = |phase: &str| create.clone().with_phase(phase.parse().unwrap());
    let mut subphase_alone = create.clone();
    subphase_alone.subphase = Some("early".parse().unwrap());
    let nameless = for_a_year("a.example", Action::Custom);
    for (case, question, terms) in [
        ("another name", &create, for_a_year("b.example", Action::Create)),
        ("another action", &create, for_a_year("a.example", Action::Renew)),
        ("another phase", &in_phase("sunrise"), in_phase("claims")),
        ("no phase", &in_phase("sunrise"), create.clone()),
        ("a phase that RFC 8334 lacks", &create, in_phase("auction")),
        ("a subphase alone", &create, subphase_alone),
        ("a custom action without a name", &nameless, nameless.clone()),
    ] {
        let result = answer_one(Version::Fee1_0, question, ten(Version::Fee1_0, terms));
        assert_eq!(
            result.map_err(|error| error.kind()),
            Err(PriceErrorKind::InvalidAnswer),
            "{case}"
        );
    }
}

#[test]
fn each_checked_name_is_answered_and_no_other() {
    let cd = |name: &str| domain::Cd::available(name.parse().unwrap());
    let checked = success().with_data(domain::ChkData::new([cd("a.example"), cd("b.example")]));
    let answer = |name| {
        let question = ask(name, Action::Create).with_period(years(1));
        let answers = [(question.clone(), ten(Version::Fee1_0, question))];
        Version::Fee1_0.answer(checked.clone(), &euro(), &answers)
    };
    let prices = Prices::of(&response_of(&written(answer("A.example").unwrap())));
    assert!(matches!(prices.get(&ask("b.example", Action::Create)), Answer::NotAvailable(Some(_))));
    assert_eq!(answer("c.example").unwrap_err().kind(), PriceErrorKind::InvalidAnswer);
}

#[test]
fn a_name_that_is_checked_twice_does_not_cost_double() {
    let question = ask("a.example", Action::Create);
    let answers = vec![(question.clone(), ten(Version::Charge1_0, question.clone())); 2];
    let response = Version::Charge1_0.answer(success(), &euro(), &answers).unwrap();
    assert_eq!(Prices::of(&response).get(&question).price().unwrap().amount(), 10.into());
}

#[test]
fn a_credit_is_never_zero() {
    let delete = command("delete", "<name>a.example</name>", "");
    for version in versions() {
        for nothing in ["0", "-0.00"] {
            let receipt = Receipt::new(nothing.parse().unwrap(), euro());
            let xml = written(version.receipt(success(), &delete, &receipt).unwrap());
            assert!(!xml.contains(":credit>"), "{xml}");
        }
    }
}

#[test]
fn a_receipt_without_a_currency_is_an_error() {
    let delete = command("delete", "<name>a.example</name>", "");
    let mut receipt = Receipt::new((-5).into(), euro());
    receipt.currency = None;
    for version in versions().filter(|version| *version != Version::Charge1_0) {
        let error = version.receipt(success(), &delete, &receipt).unwrap_err();
        assert_eq!(error.kind(), PriceErrorKind::InvalidAnswer);
    }
}
