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

fn ten(version: Version, terms: Question) -> Answer {
    Price::new(version, terms, 10.into()).into()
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
fn a_discount_is_not_marked_standard_and_keeps_its_class() {
    let version = Version::Fee1_0;
    let priced = |action, class| {
        let question = ask("a.example", action).with_period(years(1));
        let price = Price::new(version, question.clone(), 10.into()).with_class(class);
        (question, Answer::from(price))
    };
    let with_renewal = |class| {
        let answers = [priced(Action::Renew, class), priced(Action::Create, "discount")];
        version.answer(success(), &euro(), &answers).map(written)
    };
    let xml = with_renewal("standard").unwrap();
    assert!(xml.contains(">discount<"), "{xml}");
    assert_eq!(xml.matches(r#"standard="1""#).count(), 1, "{xml}");
    assert_eq!(with_renewal("premium").unwrap_err().kind(), PriceErrorKind::Unsupported);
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
fn a_price_in_another_currency_than_was_asked_gets_2004() {
    let unnamed = ask("a.example", Action::Create).with_period(years(1));
    let in_dollars = unnamed.clone().with_currency("USD".parse().unwrap());
    for version in versions() {
        for terms in [unnamed.clone(), unnamed.clone().with_currency(euro())] {
            let error = answer_one(version, &in_dollars, ten(version, terms)).unwrap_err();
            assert_eq!(error.result_code().code(), 2004);
        }
        assert!(answer_one(version, &in_dollars, ten(version, in_dollars.clone())).is_ok());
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

#[test]
fn a_command_is_answered_in_its_own_version_when_two_are_agreed() {
    let question = ask("a.example", Action::Create).with_period(years(1));
    let fee_versions = || versions().filter(|version| *version != Version::Charge1_0);
    for used in fee_versions() {
        let check = sent(&used.ask(std::slice::from_ref(&question)).unwrap()[0], &mut Vec::new());
        for other in versions() {
            let is_agreed =
                |namespace: &str| [used.namespace(), other.namespace()].contains(&namespace);
            let version = Version::for_command(&check, is_agreed).unwrap();
            let price_of = |question: &Question| ten(version, question.clone());
            let response = version.answer_command(success(), &check, &euro(), price_of).unwrap();
            assert_eq!(Prices::of(&response).get(&question).price().unwrap().version, used);

            let delete = command("delete", "<name>a.example</name>", "");
            assert_eq!(Version::for_command(&delete, is_agreed), Some(used.max(other)));
        }
        assert_eq!(Version::for_command(&check, |_| false), None);
    }
}

#[test]
fn an_info_is_answered_up_to_0_7() {
    for version in versions() {
        let mut question = ask("a.example", Action::Renew);
        if version != Version::Charge1_0 {
            question = question.with_period(years(2)).with_currency(euro());
        }
        let info = version.ask_in_info(&question);
        if version > Version::Fee0_7 {
            assert_eq!(info.unwrap_err().kind(), PriceErrorKind::Unsupported);
            continue;
        }
        let info = sent(&info.unwrap(), &mut Vec::new());
        assert!(version.questions(&info).unwrap().contains(&question));
        let price_of = |question: &Question| ten(version, question.clone());
        let xml = written(version.answer_command(success(), &info, &euro(), price_of).unwrap());
        assert!(xml.contains(":infData") && xml.contains(">10<"), "{xml}");

        let refuse = |_: &Question| Answer::NotAvailable(None);
        assert_eq!(version.answer_command(success(), &info, &euro(), refuse), Ok(success()));
    }
}

#[test]
fn a_fee_with_a_grace_period_is_refundable() {
    let question = ask("a.example", Action::Renew).with_period(years(1));
    let renew = command("renew", "<name>a.example</name><curExpDate>2030-01-31</curExpDate>", "");
    let five_days = || "P5D".parse().unwrap();
    for version in versions().filter(|version| *version >= Version::Fee0_6) {
        let price = Price::new(version, question.clone(), 10.into()).with_grace_period(five_days());
        let xml = answer_one(version, &question, price.into()).unwrap();
        assert!(xml.contains(r#"refundable="1""#), "{xml}");
        let answer = Prices::of(&response_of(&xml)).get(&question);
        assert_eq!(answer.price().unwrap().grace_period, Some(five_days()));

        let mut receipt = Receipt::new(10.into(), euro());
        receipt.grace_period = Some(five_days());
        let xml = written(version.receipt(success(), &renew, &receipt).unwrap());
        assert_eq!(Receipt::of(&response_of(&xml)), Ok(Some(receipt)));
    }
}

#[test]
fn a_delete_has_its_credit_and_the_balance() {
    let delete = command("delete", "<name>a.example</name>", "");
    let mut receipt = Receipt::new("-8.50".parse().unwrap(), euro());
    receipt.balance = Some(100.into());
    for version in versions() {
        let xml = written(version.receipt(success(), &delete, &receipt).unwrap());
        let expected = Some(receipt.clone()).filter(|_| version != Version::Charge1_0);
        assert_eq!(Receipt::of(&response_of(&xml)), Ok(expected));
    }
}

#[test]
fn markup_in_a_reason_is_text_and_a_control_character_is_an_error() {
    let question = ask("a.example", Action::Create);
    let refusal = |reason: &str| Answer::NotAvailable(Some(reason.to_owned()));
    let markup = refusal(r#"</fee:reason><fee:fee>0</fee:fee> & "]]>""#);
    let xml = answer_one(Version::Fee1_0, &question, markup.clone()).unwrap();
    assert_eq!(Prices::of(&response_of(&xml)).get(&question), markup);

    let error = answer_one(Version::Fee1_0, &question, refusal("a\u{1}b")).unwrap_err();
    assert_eq!(error.kind(), PriceErrorKind::Unsupported);
    assert!(error.source().is_some());
}
