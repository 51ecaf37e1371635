//! What is charged, what is free, and what a quote covers.

use super::*;
use epp_extensions::fee;
use epp_extensions::launch::{self, PhaseKind};
use epp_extensions::prices::{PriceError, PriceErrorKind};
use epp_types::Xml;

const FEE: &str = "epp:fee-1.0";

fn domain_data(name: &str, rest: &str) -> String {
    common::element("domain-1.0", name, &format!("<name>a.example</name>{rest}"))
}

fn info_data() -> String {
    domain_data("infData", "<roid>D1-EX</roid><clID>shop</clID>")
}

fn list_prices(root: &str) -> String {
    let set = "<set><category>premium</category><type>price</type><amount command='create'>70</amount></set>";
    format!("<{root} xmlns='{}'>{set}</{root}>", Version::Charge1_0.namespace())
}

fn receipt(body: &str) -> Result<Option<Receipt>, PriceError> {
    Receipt::of(&response_of(&common::success("", &common::element(FEE, "creData", body))))
}

fn create_answer(prices: &Prices) -> Answer {
    prices.get(&ask("a.example", Action::Create))
}

fn quoted(version: Version, terms: Question) -> Price {
    Price::new(version, terms, 10.into())
}

#[test]
fn a_list_price_is_a_price_and_no_receipt() {
    let created = domain_data("creData", &format!("<crDate>{}</crDate>", common::DATE));
    let response = response_of(&common::success(&created, &list_prices("creData")));
    assert_eq!(Receipt::of(&response), Ok(None));
    assert_eq!(create_answer(&Prices::of(&response)).price().unwrap().amount(), 70.into());
}

#[test]
fn a_delayed_fee_is_not_charged_now() {
    for (body, charged, delayed) in [
        ("<fee applied='immediate'>5</fee><fee applied='delayed'>70</fee>", 5, 70),
        ("<fee applied=' Delayed '>70</fee>", 0, 70),
        ("<fee>9</fee><fee applied='delayed'>70</fee><credit>-2</credit>", 7, 70),
        ("<fee>9</fee>", 9, 0),
    ] {
        let receipt = receipt(body).unwrap().unwrap();
        assert_eq!((receipt.charged, receipt.delayed), (charged.into(), delayed.into()), "{body}");
    }
}

#[test]
fn a_delayed_fee_is_written_as_one_or_is_an_error() {
    let command = sent(&Command::new(create("a.example")), &mut Vec::new());
    let mut receipt = Receipt::new(5.into(), "EUR".parse().unwrap());
    receipt.delayed = 70.into();
    for version in versions() {
        let response = version.receipt(success(), &command, &receipt);
        if version < Version::Fee0_6 {
            assert_eq!(response.unwrap_err().kind(), PriceErrorKind::Unsupported);
        } else {
            let response = response_of(&written(response.unwrap()));
            assert_eq!(Receipt::of(&response), Ok(Some(receipt.clone())));
        }
    }
}

#[test]
fn what_a_pending_transfer_will_cost_is_not_charged_by_a_query_or_a_notice() {
    let date = common::DATE;
    let state = format!(
        "<trStatus>pending</trStatus><reID>shop</reID><reDate>{date}</reDate><acID>rival</acID><acDate>{date}</acDate>"
    );
    for (case, code, period, charged, delayed) in [
        ("a request", 1001, "", 8, 0),
        ("a request that is answered 1000", 1000, "", 8, 0),
        ("a query", 1000, "<period unit='y'>1</period>", 0, 8),
        ("a notice", 1301, "", 0, 8),
    ] {
        let queue = if code == 1301 { "<msgQ count='1' id='q-1'/>" } else { "" };
        let result = format!("<result code='{code}'><msg>Done</msg></result>{queue}");
        let fee = common::element(FEE, "trnData", &format!("{period}<fee>8</fee>"));
        let xml = common::response(&result, &domain_data("trnData", &state), &fee);
        let receipt = Receipt::of(&response_of(&xml)).unwrap().unwrap();
        let rest = match code {
            1301 => rest_of(epp_types::epp::Poll::request(), &xml),
            _ => rest_of(domain::Transfer::new("a.example".parse().unwrap()).query(), &xml),
        };
        assert_eq!(Receipt::of(&rest), Ok(Some(receipt.clone())), "{case}");
        assert_eq!((receipt.charged, receipt.delayed), (charged.into(), delayed.into()), "{case}");
    }
}

#[test]
fn an_amount_that_could_be_misread_is_neither_zero_nor_absent() {
    for body in
        ["5.00", "<Fee>EUR 5</Fee>", "<fee currency='JPY'>5</fee>", "<fee/>", "<cost>.5</cost>"]
    {
        assert_eq!(receipt(body).unwrap_err().kind(), PriceErrorKind::Unreadable, "{body}");
        let cd =
            format!("<cd><objID>a.example</objID><command name='create'>{body}</command></cd>");
        assert_eq!(create_answer(&prices(FEE, &cd)), Answer::Unreadable, "{body}");
    }
    assert!(receipt("<fee applied='soon'>5</fee>").is_err());

    let misspelt =
        response_of(&common::success("", &common::element(FEE, "credata", "<fee>5</fee>")));
    assert!(Receipt::of(&misspelt).is_err() && !Prices::of(&misspelt).is_whole());
}

#[test]
fn two_receipts_must_agree() {
    let first = common::element(FEE, "creData", "<currency>EUR</currency><fee>5</fee>");
    for (second, is_same) in [
        ("<currency>EUR</currency><fee>5.00</fee>", true),
        ("<currency>USD</currency><fee>5</fee>", false),
        ("<currency>EUR</currency><fee>5</fee><fee applied='delayed'>1</fee>", false),
    ] {
        let both = first.clone() + &common::element("fee-0.11", "creData", second);
        let receipt = Receipt::of(&response_of(&common::success("", &both)));
        assert_eq!(receipt.is_ok(), is_same, "{second}");
    }
}

#[test]
fn a_refused_name_is_not_free() {
    let zero = "<command name='create'><fee>0.00</fee></command>";
    let answer = |avail: u8, rest: &str| {
        let cd = format!("<cd avail='{avail}'><objID>a.example</objID>{zero}{rest}</cd>");
        create_answer(&prices(FEE, &cd))
    };
    let held_back = Answer::NotAvailable(Some("Held back".to_owned()));
    assert_eq!(answer(0, "<reason>Held back</reason>"), held_back);
    assert_eq!(answer(1, "<reason>Held back</reason>"), held_back);
    assert_eq!(answer(0, ""), Answer::NotAvailable(None));
    assert!(matches!(answer(1, ""), Answer::Free(_)));

    let other_action_fails = "<command name='renew'><reason>Not yet</reason></command>";
    assert!(matches!(answer(0, other_action_fails), Answer::Free(_)));
}

#[test]
fn a_name_that_the_check_refuses_is_not_free_to_create() {
    let cd = "<cd><name avail='0'>A.example</name><reason>In use</reason></cd>";
    let quotes =
        "<command name='create'><fee>0</fee></command><command name='renew'><fee>0</fee></command>";
    let fees = common::prices(&format!("<cd><objID>a.example</objID>{quotes}</cd>"));
    let xml = common::success(&common::element("domain-1.0", "chkData", cd), &fees);
    let prices = Prices::of(&response_of(&xml));
    assert_eq!(create_answer(&prices), Answer::NotAvailable(Some("In use".to_owned())));
    assert!(matches!(prices.get(&ask("a.example", Action::Renew)), Answer::Free(_)));
}

#[test]
fn a_price_in_an_info_is_found() {
    let quote =
        "<currency>EUR</currency><command>create</command><period unit='y'>1</period><fee>70</fee>";
    let drafts =
        ["fee-0.5", "fee-0.6", "fee-0.7"].map(|draft| common::element(draft, "infData", quote));
    for extension in drafts.into_iter().chain([list_prices("infData")]) {
        let response = response_of(&common::success(&info_data(), &extension));
        let prices = Prices::of(&response);
        assert_eq!(create_answer(&prices).price().unwrap().amount(), 70.into());
        assert_eq!(prices.get(&ask("b.example", Action::Create)), Answer::NotAnswered);
        assert_eq!(Receipt::of(&response), Ok(None));

        let nameless = response_of(&common::success("", &extension));
        assert_eq!(create_answer(&Prices::of(&nameless)), Answer::Unreadable);
    }
}

#[test]
fn a_price_without_a_period_covers_one_year() {
    for version in versions() {
        let terms = ask("a.example", Action::Create).with_currency("EUR".parse().unwrap());
        let price = quoted(version, terms);
        let agree =
            |count| price.agree(Command::new(create("a.example").with_period(years(count))));
        assert!(agree(1).is_ok() && price.agree(Command::new(create("a.example"))).is_ok());
        let expected = (version != Version::Charge1_0).then_some(PriceErrorKind::NotCovered);
        assert_eq!(agree(5).err().map(|error| error.kind()), expected, "{version:?}");
    }
}

#[test]
fn a_price_covers_only_its_launch_phase() {
    let token = |text: &str| (!text.is_empty()).then(|| text.parse().unwrap());
    let split = |phase: &'static str| phase.split_once('/').unwrap_or((phase, ""));
    for (quote_phase, command_phase, is_covered) in [
        ("sunrise", "sunrise", true),
        ("sunrise", "claims", false),
        ("sunrise", "", false),
        ("", "sunrise", false),
        ("", "claims", true),
        ("open", "", true),
        ("claims", "", true),
        ("open", "claims", false),
        ("custom/day-1", "custom/day-1", true),
        ("custom/day-1", "custom/day-2", false),
        ("claims/landrush", "claims", false),
        ("claims/landrush", "", false),
        ("claims", "claims/landrush", false),
    ] {
        let mut terms = ask("a.example", Action::Create);
        let (phase, subphase) = split(quote_phase);
        terms.phase = token(phase);
        terms.subphase = token(subphase);

        let mut command = Command::new(create("a.example"));
        let (phase, subphase) = split(command_phase);
        if let Ok(kind) = phase.parse::<PhaseKind>() {
            let mut phase = launch::Phase::new(kind);
            phase.name = token(subphase);
            command = command.with_extension(launch::Create::new(phase));
        }
        let refusal = quoted(Version::Fee1_0, terms).agree(command).err();
        let expected = (!is_covered).then_some(PriceErrorKind::NotCovered);
        assert_eq!(refusal.map(|error| error.kind()), expected, "{quote_phase}, {command_phase}");
    }
}

#[test]
fn a_renewal_needs_no_launch_phase() {
    let terms = ask("a.example", Action::Renew).with_phase("sunrise".parse().unwrap());
    let renew = domain::Renew::new("a.example".parse().unwrap(), "2030-01-31".parse().unwrap());
    assert!(quoted(Version::Fee1_0, terms).agree(Command::new(renew)).is_ok());
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn the_price_in_the_types_of_the_rfc_is_a_view_of_the_same_reading() {
    let fee = "<period unit='y'>2</period><fee>9</fee><credit description='Sale'>-1</credit>";
    for (case, avail, class, quote, is_premium) in [
        ("a discount", 1, "discount", fee, Some(false)),
        ("an ordinary tier", 1, "Standard Tier", fee, Some(false)),
        ("a premium tier", 1, "Tier 2", fee, Some(true)),
        ("a class that does not tell", 1, "gold", fee, Some(true)),
        ("no fee for a reserved name", 1, "reserved", "", None),
        ("zero for a refused name", 0, "standard", "<fee>0</fee>", None),
    ] {
        let data = common::prices(&format!(
            "<cd avail='{avail}'><objID>a.example</objID><class>{class}</class><command name='create'>{quote}</command></cd>"
        ));
        let answer = create_answer(&Prices::of(&response_of(&common::success("", &data))));
        let view = fee::ChkData::from_xml(&data).unwrap().price("a.example", Action::Create);
        assert_eq!(view.as_ref().map(|view| view.is_premium), is_premium, "{case}");
        assert_eq!(
            view.map(|view| (fee::Create::from(view.clone()).total(), view.amount, view.period)),
            answer.price().map(|price| (
                price.amount(),
                price.amount(),
                price.question.period.clone()
            )),
            "{case}"
        );
    }
}

/// The response that a client gets when a registry answers its create with these bytes.
fn received(reply: &[u8]) -> Response {
    let profile = Validator::new().with_lenient_replies();
    let super::Registry { greeting, mut exchange } = registry(Version::Fee1_0, Validator::new());
    let mut client = Client::new(profile, greeting).unwrap();
    let id = "shop".parse().unwrap();
    let password = "open-sesame".parse().unwrap();
    let (xml, login) = client.login(id, password, &[domain::NAMESPACE], NAMESPACES).unwrap();
    client.receive(&login, exchange(xml)).unwrap();
    let (_, pending) = client.send(Command::new(create("a.example"))).unwrap();
    client.receive(&pending, reply).unwrap().response
}

#[test]
fn a_receipt_or_a_price_in_a_damaged_reply_is_found_or_unreadable() {
    let receipt = common::element(FEE, "creData", "<currency>EUR</currency><fee>70</fee>");
    let quote = "<cd><objID>a.example</objID><command name='create'><fee>70</fee></command></cd>";
    let sound = common::success("", &(receipt + &common::prices(quote)));
    let mut latin_1 = sound.clone().into_bytes();
    latin_1[sound.find("Done").unwrap()] = 0xC4;
    for (case, reply) in [
        ("a bare bracket", sound.replace("Done", "Balance < 100").into_bytes()),
        ("a letter in Latin-1", latin_1),
        ("a misspelt extension", sound.replace("extension>", "extensions>").into_bytes()),
        ("no extension", sound.replace("<extension>", "").replace("</extension>", "").into_bytes()),
    ] {
        let response = received(&reply);
        match Receipt::of(&response) {
            Ok(receipt) => assert_eq!(receipt.expect(case).charged, 70.into()),
            Err(error) => assert!(error.source().is_some(), "{case}"),
        }
        match create_answer(&Prices::of(&response)) {
            Answer::Price(price) => assert_eq!(price.amount(), 70.into()),
            other => assert_eq!(other, Answer::Unreadable, "{case}"),
        }
    }

    let bare = received(common::success("", "").as_bytes());
    assert_eq!(Receipt::of(&bare), Ok(None));
    assert_eq!(create_answer(&Prices::of(&bare)), Answer::NotAnswered);
}

#[test]
fn a_price_is_found_however_the_server_spells_the_name() {
    let cd =
        "<cd><objID>XN--CAF-DMA.example.</objID><command name='create'><fee>7</fee></command></cd>";
    let prices = prices(FEE, cd);
    let answer = prices.get(&ask("café.example", Action::Create));
    assert!(answer.price().unwrap().agree(Command::new(create("café.example"))).is_ok());
    for other in ["cafe.example", "café.test", "café"] {
        assert_eq!(prices.get(&ask(other, Action::Create)), Answer::NotAnswered, "{other}");
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn each_helper_knows_a_name_by_its_a_label() {
    let spelt = "XN--CAF-DMA.example.";
    let quote = "<command name='create'><fee>0</fee></command>";
    let fees = common::prices(&format!("<cd><objID>{spelt}</objID>{quote}</cd>"));
    let view = fee::ChkData::from_xml(&fees).unwrap();
    assert!(view.price("café.example", Action::Create).is_some());

    let taken =
        common::element("domain-1.0", "chkData", "<cd><name avail='0'>café.example</name></cd>");
    let prices = Prices::of(&response_of(&common::success(&taken, &fees)));
    assert_eq!(prices.get(&ask("café.example", Action::Create)), Answer::NotAvailable(None));

    let claim = format!("<cd><name exists='1'>{spelt}</name></cd>");
    let claims =
        launch::ChkData::from_xml(common::element("launch-1.0", "chkData", &claim)).unwrap();
    assert!(claims.claim("café.example").is_some());
    assert!(claims.claim("cafe.example").is_none());
}

/// What is left of a response once a client has taken its data.
fn rest_of<B: epp_types::CommandBody>(body: B, answer: &str) -> Response {
    Command::new(body).read_response(answer).unwrap().response
}

#[test]
fn a_reply_whose_data_is_taken_still_tells_what_its_prices_are_for() {
    let name = || "a.example".parse().unwrap();
    let quote = "<currency>EUR</currency><command>create</command><fee>70</fee>";
    let answer = common::success(&info_data(), &common::element("fee-0.7", "infData", quote));
    let prices = Prices::of(&rest_of(domain::Info::new(domain::InfoName::new(name())), &answer));
    assert_eq!(create_answer(&prices).price().unwrap().amount(), 70.into());

    let created = domain_data("creData", &format!("<crDate>{}</crDate>", common::DATE));
    let prices =
        Prices::of(&received(common::success(&created, &list_prices("creData")).as_bytes()));
    assert_eq!(create_answer(&prices).price().unwrap().amount(), 70.into());

    let taken =
        common::element("domain-1.0", "chkData", "<cd><name avail='0'>a.example</name></cd>");
    let zero = "<cd><objID>a.example</objID><command name='create'><fee>0</fee></command></cd>";
    let answer = common::success(&taken, &common::prices(zero));
    let prices = Prices::of(&rest_of(domain::Check::new([name()]), &answer));
    assert_eq!(create_answer(&prices), Answer::NotAvailable(None));
}
