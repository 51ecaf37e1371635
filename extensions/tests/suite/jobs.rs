//! The everyday jobs.

use crate::common::*;
use epp_extensions::{PollMessage, fee, launch, login_sec::LoginSec};
use epp_types::{Command, LoginError, Message, Xml, domain, epp, xsd::Decimal};

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_price_is_exact_and_knows_whether_it_is_premium() {
    let quote = |name: &str, more: &str, body: &str| {
        format!("<command name='{name}' {more}>{body}</command>")
    };
    let all = fee::ChkData::from_xml(prices(&format!(
        "<cd><objID>Gold.example</objID><class>gold</class>{}{}</cd><cd><objID>tin.example</objID><class>Standard</class>{}</cd>\
         <cd avail='0'><objID>no.example</objID>{}</cd>",
        quote("create", "", "<fee>0.1</fee><fee>0.20</fee><credit>-0.05</credit>"),
        quote("renew", "standard='1'", "<fee>9</fee>"),
        quote("create", "", ""),
        quote("create", "", "<reason>reserved</reason>"),
    )))
    .unwrap();
    let told = |name, action| {
        all.price(name, action)
            .map(|price| format!("{} {} {}", price.amount, price.currency, price.is_premium))
    };
    assert_eq!(told("gold.EXAMPLE", fee::Action::Create).unwrap(), "0.25 EUR true");
    assert_eq!(told("gold.example", fee::Action::Renew).unwrap(), "9 EUR false");
    assert_eq!(told("tin.example", fee::Action::Create).unwrap(), "0 EUR false");
    assert_eq!(
        (told("tin.example", fee::Action::Renew), told("no.example", fee::Action::Create)),
        (None, None)
    );
    for name in ["gold.example", "tin.example"] {
        let price = all.price(name, fee::Action::Create).unwrap();
        let agreed = fee::Create::from(price.clone());
        assert!(agreed.total() == price.amount && agreed.to_xml().unwrap().contains(">EUR<"));
    }
    assert!("-1".parse::<fee::Fee>().is_err() && "1,000.00".parse::<fee::Fee>().is_err());
}

#[test]
fn sums_do_not_round_and_rust_decimal_converts_only_what_it_can_hold() {
    let sum = |parts: &[&str]| {
        parts
            .iter()
            .map(|part| part.parse().unwrap())
            .collect::<Vec<Decimal>>()
            .iter()
            .sum::<Decimal>()
    };
    let huge = format!("1{}", "0".repeat(50));
    for (parts, expected) in [
        (&[][..], "0".to_owned()),
        (&["99.99", ".01"], "100.00".to_owned()),
        (&["1", "-1.005"], "-0.005".to_owned()),
        (&["-9", "-991", "+0."], "-1000".to_owned()),
        (&["-1.0", "1"], "0.0".to_owned()),
        (&[&huge, "-0.1"], format!("{}.9", "9".repeat(50))),
    ] {
        assert_eq!(sum(parts).as_str(), expected);
    }
    let cents = rust_decimal::Decimal::new(-1250, 2);
    assert_eq!(
        (Decimal::from(cents).as_str(), (&sum(&["-12.50"])).try_into()),
        ("-12.50", Ok(cents))
    );
    assert!(rust_decimal::Decimal::try_from(&sum(&[&format!("0.{}1", "0".repeat(40))])).is_err());
}

#[test]
fn an_encoded_signed_mark_passes_through_unchanged() {
    let encoded = "\nPHNtZDpzaWdu\n  ZWRNYXJrLz4=\n";
    let create = launch::Create::sunrise(encoded).unwrap();
    let xml = create.to_xml().unwrap();
    assert!(xml.contains(encoded) && launch::Create::from_xml(xml).unwrap() == create);
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_long_password_goes_into_the_extension_and_into_no_log() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/messages/greeting.xml");
    let Message::Greeting(mut greeting) = Message::from_xml(std::fs::read(path).unwrap()).unwrap()
    else {
        panic!()
    };
    let long = "sesame, and then a good deal more";
    let login = |greeting: &epp::Greeting| {
        let extension = LoginSec::new().with_new_pw("sesame anew".parse().unwrap());
        extension.login(
            greeting,
            "shop".parse().unwrap(),
            long.parse().unwrap(),
            "en",
            &[domain::NAMESPACE],
        )
    };
    assert!(matches!(login(&greeting), Err(LoginError::Service(_))));
    greeting.svc_menu.ext_uris.push(epp_extensions::login_sec::NAMESPACE.parse().unwrap());
    let command = login(&greeting).unwrap();
    let xml = command.to_xml().unwrap();
    assert!(
        xml.contains("<pw>[LOGIN-SECURITY]</pw><newPW>[LOGIN-SECURITY]</newPW>")
            && xml.contains(long)
    );
    assert_eq!(command.to_message().check().diagnostics(), []);
    assert!(!format!("{command:?}{}", command.to_redacted_xml()).contains("sesame"));
    let warning =
        element("epp:loginSec-1.0", "loginSecData", "<event type='cipher' level='warning'/>");
    assert_eq!(
        command.read_response(success("", &warning)).unwrap().data.1.unwrap().events.len(),
        1
    );
}

#[test]
fn a_poll_message_is_known_in_its_place_and_in_an_ext_value() {
    let poll = |moved: &[&str], data: &str, extension: &str| {
        let moved: String = moved.iter().map(|element| format!("<extValue><value>{element}</value><reason>not in login services</reason></extValue>")).collect();
        let head =
            format!("<result code='1301'><msg>Ack</msg>{moved}</result><msgQ count='1' id='q-1'/>");
        PollMessage::of(
            &Command::new(epp::Poll::request())
                .read_response(response(&head, data, extension))
                .unwrap(),
        )
    };
    let info = element(
        "domain-1.0",
        "infData",
        "<name>a.example</name><roid>D1-EX</roid><clID>shop</clID>",
    );
    let change = change("<operation>update</operation>");
    let event = maintenance("2030-02-01T00:00:00Z");
    assert!(matches!(
        poll(&[], &info, &change),
        Ok(Some(PollMessage::Change(_, Some(epp::ResData::DomainInfData(_)))))
    ));
    assert_eq!(poll(&[&info, &change], "", ""), poll(&[], &info, &change));
    assert!(matches!(poll(&[], &event, ""), Ok(Some(PollMessage::Maintenance(_)))));
    assert_eq!(poll(&[&event], "", ""), poll(&[], &event, ""));
    let low = "<pollData xmlns='http://www.verisign.com/epp/lowbalance-poll-1.0'><registrarName>shop</registrarName>\
               <creditLimit>9</creditLimit><creditThreshold type='FIXED'>2</creditThreshold><availableCredit>1</availableCredit></pollData>";
    assert!(
        matches!(poll(&[], low, ""), Ok(Some(PollMessage::LowBalance(low))) if low.available_credit == "1")
    );
    assert_eq!(poll(&[], "", ""), Ok(Some(PollMessage::Other(None))));
    assert_eq!(
        poll(&[], &low.replace("FIXED", "SOME"), "").unwrap_err().first().rule(),
        "value-enumeration"
    );
}

#[test]
fn sunrise_takes_the_encoded_part_of_a_file_and_only_base64() {
    let file = "Marks: Rye\n-----BEGIN ENCODED SMD-----\nPGEvPg==\n-----END ENCODED SMD-----\n";
    assert_eq!(launch::Create::sunrise(file), launch::Create::sunrise("\nPGEvPg==\n"));
    assert!(launch::Create::sunrise(file).is_ok());
    for wrong in ["", " \n", "<smd:signedMark/>", "PGEvP", &file[..50]] {
        assert!(launch::Create::sunrise(wrong).is_err(), "{wrong}");
    }
}
