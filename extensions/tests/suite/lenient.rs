//! The helpers under lenient replies: the right answer, or none.

use crate::common::*;
use epp_extensions::{PollMessage, fee, launch, lowbalance_poll};
use epp_types::{Command, Lenient, Payload, ReplyError, Validator, domain, epp, host, rgp, secdns};

/// With the extensions' schemas, and without.
fn profiles() -> [Validator; 2] {
    let lenient = Validator::new().with_lenient_replies();
    [lenient.clone().with_schemas(epp_extensions::SCHEMAS), lenient]
}

fn check() -> Command<domain::Check> {
    Command::new(domain::Check::new(["a.example".parse().unwrap()]))
}

fn names() -> String {
    element("domain-1.0", "chkData", "<cd><name avail='1'>a.example</name></cd>")
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_name_whose_prices_lost_a_part_has_none_and_the_others_keep_theirs() {
    let cd = |name: &str, body: &str| {
        format!(
            "<cd><objID>{name}</objID><command name='create'><period unit='y'>1</period>{body}</command></cd>"
        )
    };
    let command = check().extend(fee::Check::new([fee::Action::Create.into()]));
    for body in [
        "<fee>1,200.00</fee>",
        "<fee>5</fee><fee/>",
        "<Fee>5</Fee>",
        "5.00",
        "<fee currency='JPY'>5</fee>",
        "<fee>5</fee><credit>2</credit>",
    ] {
        let all = [
            cd("a.example", body),
            cd("A.example", "<fee>9</fee>"),
            cd("b.example", "<fee>7</fee>"),
        ];
        let xml = success(&names(), &prices(&all.concat()));
        let (late, _) =
            Lenient::from_xml(&xml).unwrap().find_with_deviations::<fee::ChkData>().unwrap();
        let paired = profiles().map(|profile| {
            let (_, prices) = command.read_response_with(&profile, &xml).unwrap().data;
            prices.unwrap()
        });
        for all in paired.iter().chain([&late]) {
            assert_eq!(all.price("a.example", fee::Action::Create), None, "{body}");
            assert_eq!(all.price("b.example", fee::Action::Create).unwrap().amount.as_str(), "7");
        }
        let receipt = Lenient::from_xml(success("", &element("epp:fee-1.0", "creData", body)));
        assert!(receipt.unwrap().find_with_deviations::<fee::CreData>().is_none(), "{body}");
    }
}

#[test]
fn a_claim_is_read_in_any_letter_case_and_never_left_out() {
    let command = check().extend(launch::Check::claims());
    let answer = |exists: &str| {
        let cds = format!(
            "<cd><name exists='{exists}'>a.example</name></cd><cd><name exists='0'>b.example</name></cd>"
        );
        success("", &element("launch-1.0", "chkData", &cds))
    };
    for profile in profiles() {
        let reply = command.read_response_with(&profile, answer("True")).unwrap();
        let (_, claims) = &reply.data;
        assert!(claims.as_ref().unwrap().claim("a.example").is_some());
        assert_eq!((reply.deviations.len(), reply.extension().unwrap()), (1, claims.clone()));
        let unreadable = command.read_response_with(&profile, answer("yes"));
        assert!(matches!(unreadable, Err(ReplyError::Untyped(_))));
    }
}

#[test]
fn a_domain_that_lost_a_status_a_server_or_a_key_is_not_typed() {
    let info = Command::new(domain::Info::new("a.example".parse().unwrap()));
    let data = |body: &str| {
        element(
            "domain-1.0",
            "infData",
            &format!("<name>a.example</name><roid>D1-EX</roid>{body}<clID>shop</clID>"),
        )
    };
    let read = |xml: String| info.read_response_with(&profiles()[1], xml);
    for body in [
        "<status>clientHold</status>",
        "<Status s='clientHold'/>",
        "<status/>",
        "<status s='ok'/><status/>",
        "<state s='clientHold'/>",
        "<state>clientHold</state>",
        "<statuses value='clientHold'/>",
        "<flag s='clientHold'/>",
        "<flags><flag s='clientHold'/></flags>",
        "<contacts type='tech'>desk-1</contacts>",
        "<authInf><pw>k3y-of-mine</pw></authInf>",
        "<ns>ns.b.example</ns>",
        "<ns><hostObj>ns.b.example</hostObj><hostAttr><hostName>ns.c.example</hostName></hostAttr></ns>",
    ] {
        assert!(matches!(read(success(&data(body), "")), Err(ReplyError::Untyped(_))), "{body}");
    }
    let harmless = data("<status s='CLIENTHOLD' note='x'/><contact type='tech'/><ns/><odd>1</odd>");
    assert!(read(success(&harmless, "")).unwrap().data.has_status(domain::StatusValue::ClientHold));
    let ds = |tag| {
        format!(
            "<dsData><keyTag>{tag}</keyTag><alg>8</alg><digestType>9</digestType><digest>AB</digest></dsData>"
        )
    };
    let keys = element("secDNS-1.1", "infData", &(ds("1") + &ds("x")));
    assert!(read(success(&data(""), &keys)).unwrap().extension::<secdns::InfData>().is_err());
}

#[test]
fn a_host_or_a_grace_period_that_lost_a_status_is_not_typed() {
    let read = |data: &str, extension: &str| Lenient::from_xml(success(data, extension)).unwrap();
    let host = |status: &str| {
        let rest = format!("<clID>shop</clID><crID>shop</crID><crDate>{DATE}</crDate>");
        let body = format!(
            "<name>ns.a.example</name><roid>H1-EX</roid><status s='linked'/>{status}{rest}"
        );
        read(&element("host-1.0", "infData", &body), "").find::<host::InfData>()
    };
    let grace = |status: &str| {
        let body = format!("<rgpStatus s='addPeriod'/>{status}");
        read("", &element("rgp-1.0", "infData", &body)).find::<rgp::InfData>()
    };
    assert!(host("<odd>1</odd>").is_some() && grace("<odd>1</odd>").is_some());
    for status in ["<status/>", "<state s='clientDeleteProhibited'/>"] {
        assert_eq!(host(status), None, "{status}");
    }
    for status in ["<rgpStatus/>", "<status s='redemptionPeriod'/>"] {
        assert_eq!(grace(status), None, "{status}");
    }
}

fn moved(code: u16, elements: &[&str], rest: &str) -> String {
    let value = |element| {
        format!(
            "<extValue><value>{element}</value><reason>not in login services</reason></extValue>"
        )
    };
    let values: String = elements.iter().map(value).collect();
    response(&format!("<result code='{code}'><msg>Done</msg>{values}</result>{rest}"), "", "")
}

#[test]
fn what_the_server_moved_or_repeated_is_found() {
    let receipt = element("epp:fee-1.0", "creData", "<currency>EUR</currency>");
    let reply = check().read_response(moved(1000, &[&names(), &receipt, &receipt], "")).unwrap();
    assert!(
        reply.data.cds[0].is_available() && reply.extension::<fee::CreData>().unwrap().is_some()
    );
    assert_eq!(reply.extensions::<fee::CreData>().unwrap().len(), 2);
    let poll = |element: &str| {
        let xml = moved(1301, &[element], "<msgQ count='1' id='q'/>");
        PollMessage::of(&Command::new(epp::Poll::request()).read_response(xml).unwrap()).unwrap()
    };
    assert!(matches!(poll("<news xmlns='urn:x'/>"), Some(PollMessage::Other(Some(_)))));
    assert!(matches!(
        poll(&change("<operation>update</operation>")),
        Some(PollMessage::Change(_, None))
    ));
}

#[test]
fn the_payload_of_a_lenient_poll_reply_is_read_leniently() {
    let low = "<pollData xmlns='http://www.verisign.com/epp/lowbalance-poll-1.0'><creditLimit>9</creditLimit>\
        <registrarName>shop</registrarName><creditThreshold type='SOME'>2</creditThreshold><availableCredit>1</availableCredit></pollData>";
    let head = "<result code='1301'><msg>Ack</msg></result><msgQ count='1' id='q'/>";
    for profile in profiles() {
        let poll = Command::new(epp::Poll::request());
        let reply = poll.read_response_with(&profile, response(head, low, "")).unwrap();
        assert!(matches!(PollMessage::of(&reply), Ok(Some(PollMessage::LowBalance(_)))));
        let payload = reply.data.unwrap().payload.unwrap();
        assert!(
            payload.get::<lowbalance_poll::PollData>().unwrap().unwrap().available_credit == "1"
        );
    }
}
