//! "Could not be read" is never "not there".

use super::*;
use epp_types::rgp;

type Created = Reply<Option<domain::CreData>>;

fn whole() -> String {
    let grace = common::object("rgp", "infData", "<rgpStatus s='addPeriod'/>");
    response(1000, &format!("{}<extension>{grace}</extension>", created("domain", "a.example")))
}

fn reply(answer: impl AsRef<[u8]>) -> Created {
    let client = session_with(Validator::new(), &[rgp::NAMESPACE]);
    done(exchange(client, create("a.example"), answer))
}

fn damaged_answers() -> Vec<Vec<u8>> {
    let with_latin_1 = whole().replace("Text", "Cr\u{1}\u{1}").into_bytes();
    let mut answers =
        vec![with_latin_1.iter().map(|byte| if *byte == 1 { 0xE9 } else { *byte }).collect()];
    for (intact, damaged) in [
        ("Text", "Credit < 1000"),
        ("<rgpStatus s='addPeriod'/>", ""),
        ("<rgpStatus s='addPeriod'/>", "<rgpStatus s='addPeriod'>"),
        ("extension>", "extensions>"),
        ("<extension>", "<extension/><extension>"),
        (r#" xmlns="urn:ietf:params:xml:ns:rgp-1.0""#, ""),
        (r#" xmlns="urn:ietf:params:xml:ns:rgp-1.0""#, r#" xmlns="""#),
    ] {
        answers.push(whole().replace(intact, damaged).into_bytes());
    }
    let after_many_faults = format!("{}<extensions>", "<note/><trace/>".repeat(200));
    let buried = whole().replace("<extension>", &after_many_faults);
    answers.push(buried.replace("</extension>", "</extensions>").into_bytes());
    answers
}

#[test]
fn an_extension_is_absent_only_if_it_was_not_sent() {
    assert!(reply(whole()).extension::<rgp::InfData>().unwrap().is_some());
    let plain = response(1000, &created("domain", "a.example"));
    for answer in
        [plain.replace("Text", "Salt & rye"), plain.replace("<msg>", "<note/><msg>"), plain]
    {
        assert_eq!(reply(&answer).extension::<rgp::InfData>(), Ok(None), "{answer}");
    }
    for answer in damaged_answers() {
        let shown = String::from_utf8_lossy(&answer);
        let reply = reply(&answer);
        assert_ne!(reply.extension::<rgp::InfData>(), Ok(None), "{shown}");
        assert_ne!(reply.extensions::<rgp::InfData>(), Ok(Vec::new()), "{shown}");
        assert_ne!(reply.response.find_extension::<rgp::InfData>(), Ok(None), "{shown}");
    }
}

#[test]
fn a_stored_reply_still_knows_what_it_has_lost() {
    for answer in damaged_answers() {
        let json = serde_json::to_string(&reply(&answer)).unwrap();
        let stored: Created = serde_json::from_str(&json).unwrap();
        assert_ne!(stored.extension::<rgp::InfData>(), Ok(None), "{json}");
    }
}

#[test]
fn a_reply_that_a_release_stored_still_knows_what_it_has_lost() {
    let json = std::fs::read_to_string("tests/stored/reply-unreadable.json").unwrap();
    let stored: Created = serde_json::from_str(&json).unwrap();
    assert!(stored.extension::<rgp::InfData>().is_err());
    assert_eq!(stored.extension::<epp_types::secdns::Create>(), Ok(None));
    assert_eq!(stored.data.unwrap().name, "a.example");
}

#[test]
fn data_is_absent_only_if_it_was_not_sent() {
    let find = |answer: String| reply(answer).response.find_data::<domain::CreData>();
    assert_eq!(find(response(1000, "")), Ok(None));
    assert!(find(whole().replace("Text", "a < b")).is_err());
    assert!(find(whole().replace("resData", "resdata")).is_err());
}

#[test]
fn a_paired_extension_that_is_lost_gives_no_data() {
    let status = common::object("rgp", "upData", "<rgpStatus s='pendingRestore'/>");
    let whole = response(1000, &format!("<extension>{status}</extension>"));
    let data = |answer: &str| {
        let mut client = session_with(Validator::new(), &[rgp::NAMESPACE]);
        let update = domain::Update::new("a.example".parse().unwrap()).with_chg(domain::Chg::new());
        let (_, pending) =
            client.send(Command::new(update).extend(rgp::Update::request())).unwrap();
        done(client.outcome(&pending, echoing(&pending, answer))).data
    };
    assert!(matches!(data(&whole), Some(((), Some(_)))));
    assert_eq!(data(&response(1000, "")), Some(((), None)));
    assert_eq!(data(&whole.replace("Text", "a < b")), None);
    assert_eq!(data(&whole.replace("extension>", "extensions>")), None);
}

#[test]
fn words_in_place_of_a_payload_are_not_nothing() {
    let response_with = |body: &str| reply(response(1000, body)).response;
    assert!(response_with("<resData>created</resData>").find_data::<domain::CreData>().is_err());
    assert!(
        response_with("<extension>grace 5</extension>").find_extension::<rgp::InfData>().is_err()
    );
    for harmless in ["<extension/>", "<extension> </extension>", "<extension note='none'/>"] {
        assert_eq!(
            response_with(harmless).find_extension::<rgp::InfData>(),
            Ok(None),
            "{harmless}"
        );
    }
}
