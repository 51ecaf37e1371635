//! Replies that are wrong, paired with their commands.

use crate::common;
use crate::common::{example, response};
use epp_types::{
    Command, Lenient, Logout, Message, ReplyError, ResultCode, Validator, domain, epp,
};

fn lenient() -> Validator {
    Validator::new().with_lenient_replies()
}

fn rules(deviations: &[epp_types::Deviation]) -> Vec<&str> {
    deviations.iter().map(|deviation| deviation.rule()).collect()
}

#[test]
fn damage_whose_meaning_is_clear_is_one_deviation_and_strict_reading_refuses_it() {
    let poll = Command::new(epp::Poll::request());
    let clean = example("poll-response");
    for xml in [
        clean.replace("requested.", "requested.\u{c}"),
        clean.replace("requested.", "requested.&#12;"),
        clean.replace("requested.", "requested by R&D."),
        clean.replace(r#" xmlns:domain="urn:ietf:params:xml:ns:domain-1.0""#, ""),
        format!("\n{clean}"),
        format!("{clean}\0"),
    ] {
        assert!(matches!(poll.read_response(&xml), Err(ReplyError::Invalid(_))), "{xml}");
        let reply = poll.read_response_with(&lenient(), &xml).unwrap();
        assert_eq!(rules(&reply.deviations), ["xml-syntax"], "{xml}");
        assert!(
            matches!(reply.data.unwrap().payload, Some(epp::ResData::DomainTrnData(data)) if data.re_id == "rival")
        );
    }
}

#[test]
fn damage_that_needs_a_guess_still_gives_the_code_and_the_ids() {
    let xml = example("poll-response").replace("rival", "ri<val");
    let Err(ReplyError::Untyped(answer)) =
        Command::new(epp::Poll::request()).read_response_with(&lenient(), xml)
    else {
        panic!()
    };
    assert_eq!(
        (answer.result_code(), answer.message_id().unwrap().as_str()),
        (Some(ResultCode::AckToDequeue), "q-881")
    );
    assert!(answer.sv_trid().unwrap() == "reg-706" && answer.message().is_err());
}

#[test]
fn a_date_for_a_date_time_is_that_midnight_and_the_deviation_has_the_text() {
    let xml = example("domain-info-response").replace("2032-01-31T09:00:05.0Z", "2032-01-31");
    let reply = Command::new(domain::Info::new("a.example".parse().unwrap()))
        .read_response_with(&lenient(), xml)
        .unwrap();
    assert_eq!(reply.data.ex_date.unwrap().as_str(), "2032-01-31T00:00:00Z");
    assert!(reply.deviations.len() == 1 && reply.deviations[0].message().contains("2032-01-31"));
}

#[test]
fn a_greeting_without_a_policy_is_typed() {
    let clean = example("greeting");
    let xml =
        [&clean[..clean.find("<dcp>").unwrap()], clean.split("</dcp>").nth(1).unwrap()].concat();
    let greeting = Lenient::from_xml(xml).unwrap();
    assert!(
        matches!(greeting.message(), Ok(Message::Greeting(read)) if read.offers(domain::NAMESPACE) && read.to_xml().is_err())
    );
    assert_eq!(rules(greeting.deviations()), ["missing-element"]);
}

#[test]
fn a_failure_shows_its_cause_wherever_that_is_and_no_secret() {
    let cause = "<why xmlns='urn:reg'><text>Out of credit</text><pw>hunter-22</pw></why>";
    for (inside, after, deviations) in [
        ("<value>Out of credit</value>", "", 1),
        ("<value/><extValue><reason>Out of credit</reason></extValue>", "", 2),
        (&format!("<value>{cause}</value>"), "", 0),
        ("", &format!("<extension>{cause}</extension>"), 0),
    ] {
        let xml = response(2104, after).replace("</result>", &format!("{inside}</result>"));
        let Err(ReplyError::Failed(failure)) =
            Command::new(Logout).read_response_with(&lenient(), &xml)
        else {
            panic!("{xml}")
        };
        let shown = format!("{failure} {:?}", failure.details());
        assert!(
            failure.to_string().contains("Out of credit") && !shown.contains("hunter"),
            "{shown}"
        );
        assert_eq!(failure.deviations().len(), deviations, "{xml}");
    }
}

#[test]
#[cfg(feature = "contact")]
fn a_contact_without_its_id_status_and_address_to_write_to_is_typed() {
    use epp_types::contact;
    let body = "<id>c-1</id><postalInfo type='loc'><addr><city>Bonn</city><cc>DE</cc></addr></postalInfo>\
                <clID>shop</clID><crID>shop</crID><crDate>2030-01-31T09:00:00Z</crDate>";
    let xml = common::data("contact", "infData", body);
    let reply = Command::new(contact::Info::new("c-1".parse().unwrap()))
        .read_response_with(&lenient(), &xml)
        .unwrap();
    let data = &reply.data;
    assert_eq!(
        [
            data.roid.as_str(),
            data.statuses[0].value.as_str(),
            data.email.as_str(),
            data.cl_id.as_str()
        ],
        ["", "", "", "shop"]
    );
    assert_eq!(rules(&reply.deviations), ["missing-element"; 4]);
    assert_eq!(Lenient::from_xml(&xml).unwrap().find(), Some(reply.data));
    common::robustness::lenient(xml.as_bytes());
}

#[test]
#[ignore = "needs ../shared"]
#[cfg(feature = "contact")]
fn what_registries_are_reported_to_send_is_typed_or_gives_its_ids() {
    let files: Vec<_> = std::fs::read_dir(common::shared::path("faults/replies"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    for file in &files {
        let answer = Lenient::from_xml(std::fs::read(file).unwrap()).unwrap();
        let is_typed = answer.message().is_ok()
            && !serde_json::to_string(&answer).unwrap().contains(r#""raw":"#);
        assert_eq!(is_typed, !file.ends_with("bare-bracket-in-password.xml"), "{file:?}");
        assert!(!answer.deviations().is_empty() && (is_typed || answer.sv_trid().is_some()));
    }
    assert!(files.len() >= 7);
}

#[test]
fn a_damaged_reply_to_another_command_is_unrelated() {
    let command = Command::new(Logout).with_cl_trid("shop-2".parse().unwrap());
    for damage in ["<odd/>", "<resData>a < b</resData>"] {
        for profile in [Validator::new(), lenient()] {
            let error = command.read_response_with(&profile, response(1000, damage)).unwrap_err();
            let ReplyError::Unrelated(message) = error else { panic!("{error}") };
            assert!(
                matches!(*message, Message::Response(response) if response.tr_ids.sv_trid == "reg-1")
            );
        }
    }
}

#[test]
fn a_result_without_a_number_is_no_refusal() {
    for code in ["", r#"code="OK""#] {
        let xml = response(1000, "").replace(r#"code="1000""#, code);
        let error = Command::new(Logout).read_response_with(&lenient(), xml).unwrap_err();
        assert!(matches!(error, ReplyError::Untyped(_)), "{error}");
    }
}
