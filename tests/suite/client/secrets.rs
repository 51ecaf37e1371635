//! A refusal never shows a secret of its command.

use super::*;
use epp_types::ReplyError;

fn create_with(password: &str) -> domain::Create {
    domain::Create::new("a.example".parse().unwrap(), domain::AuthInfo::password(password).unwrap())
}

/// The errors for this answer: in a session, and without one in both ways of reading.
fn errors(password: &str, answer: &str) -> [ReplyError; 3] {
    let mut client = session();
    let pending = send(&mut client, create_with(password));
    let command = Command::new(create_with(password)).with_cl_trid("shop-1".parse().unwrap());
    [
        client.receive(&pending, answer).unwrap_err(),
        command.read_response(answer).unwrap_err(),
        command.read_response_with(&Validator::new().with_lenient_replies(), answer).unwrap_err(),
    ]
}

fn all_that_it_shows(error: &ReplyError) -> String {
    let mut shown = format!("{error} {error:?}");
    if let ReplyError::Failed(failure) = error {
        let reasons: Vec<_> = failure.reasons().collect();
        let json = serde_json::to_string(&(failure.response(), failure.deviations())).unwrap();
        shown += &format!("{} {reasons:?} {:?} {json}", failure.message(), failure.details());
    }
    shown.to_lowercase()
}

#[test]
fn a_secret_is_hidden_wherever_a_refusal_repeats_it() {
    for quote in [
        "<msg>The value 'k3y&amp;mine' is too weak</msg>",
        "<msg>K3Y&#38;MINE</msg>",
        "<msg>k3y&amp;amp;mine</msg>",
        "<msg><![CDATA[k3y&mine]]></msg>",
        "<msg>k3y&mine</msg>",
        "<msg>k3y&amp;mine < 10 letters</msg>",
        "<msg>No</msg><value><text xmlns='urn:x'>k3y&amp;mine</text></value>",
        "<msg>No</msg><value><text xmlns='urn:x' was='k3y&amp;mine'/></value>",
        "<msg>No</msg><extValue><value><undef/></value><reason>k3y&amp;mine</reason></extValue>",
        "<msg>No</msg><note>k3y&amp;mine</note>",
    ] {
        let answer = response(2306, "").replace("<msg>Text</msg>", quote);
        for answer in [answer.replace("shop-1", "other"), without_echo(&answer), answer] {
            for error in errors("k3y&mine", &answer) {
                let shown = all_that_it_shows(&error);
                assert!(!shown.contains("k3y"), "{answer}\n{shown}");
            }
        }
    }
}

#[test]
fn the_rest_of_the_refusal_stays() {
    let answer = response(2306, "").replace("Text", "The value 'k3y-of-mine' is too weak");
    for error in errors("k3y-of-mine", &answer) {
        let ReplyError::Failed(failure) = error else { panic!("{error}") };
        assert_eq!(failure.message(), "The value 'REDACTED' is too weak");
    }
}

#[test]
fn a_secret_that_looks_like_the_envelope_leaves_it_whole() {
    for password in ["2306", "shop-1", "result", "msg", "e"] {
        let answer = response(2306, "").replace("Text", &format!("Never use {password} here"));
        for error in errors(password, &answer) {
            let ReplyError::Failed(failure) = error else { panic!("{password}: {error}") };
            assert_eq!(failure.code().code(), 2306);
            assert_eq!(failure.message(), "Never use REDACTED here");
        }
    }
}

#[test]
fn a_secret_in_a_raw_extension_or_of_the_profile_is_hidden_too() {
    let profile = Validator::new().with_secrets(&["registrant"]);
    let vendor =
        format!("<extra xmlns='{VENDOR}'><sharedSecret>k3y-of-mine</sharedSecret></extra>");
    let delete = Command::new(domain::Delete::new("a.example".parse().unwrap()))
        .with_extension(epp_types::xsd::RawElement::from_xml(vendor).unwrap());
    let change = domain::Chg::new().with_registrant("k3y-of-mine".parse().unwrap());
    let update = Command::new(domain::Update::new("a.example".parse().unwrap()).with_chg(change));
    let answer = without_echo(&response(2306, "").replace("Text", "Not k3y-of-mine"));

    let mut errors = vec![
        delete.read_response(&answer).unwrap_err(),
        update.read_response_with(&profile, &answer).unwrap_err(),
    ];
    let mut client = session_with(Validator::new(), &[VENDOR]);
    let (_, pending) = client.send(delete).unwrap();
    errors.push(client.receive(&pending, &answer).unwrap_err());
    let mut client = session_with(profile, &[]);
    let (_, pending) = client.send(update).unwrap();
    errors.push(client.receive(&pending, &answer).unwrap_err());
    for error in errors {
        assert!(error.to_string().contains("Not REDACTED"), "{error}");
    }
}

#[test]
fn a_refusal_that_cannot_be_paired_hides_the_secrets_of_each_open_command() {
    let mut client = session();
    let first = send(&mut client, create_with("k3y-of-mine"));
    let _second = client.send(Command::new(create_with("k3y-of-yours"))).unwrap();
    let answer = response(2306, "").replace("Text", "k3y-of-mine k3y-of-yours");
    let error = client.receive(&first, answer.replace("shop-1", "other")).unwrap_err();
    assert!(!all_that_it_shows(&error).contains("k3y"), "{error:?}");
}

#[test]
fn a_refused_login_hides_its_password() {
    let mut client = Client::new(Validator::new(), greeting(&OBJECTS, &[])).unwrap();
    let password = "open-sesame".parse().unwrap();
    let (_, login) = client.login("shop".parse().unwrap(), password, &OBJECTS, &[]).unwrap();
    let answer = response(2200, "").replace("Text", "No user shop/open-sesame");
    let error = client.receive(&login, echoing(&login, &answer)).unwrap_err();
    assert!(error.to_string().contains("No user shop/REDACTED"), "{error}");
}

#[test]
fn a_client_does_not_show_the_commands_that_it_keeps() {
    let mut client = session();
    let _pending = send(&mut client, create_with("k3y-of-mine"));
    assert!(!format!("{client:?}").contains("k3y"));
}

#[test]
fn a_secret_that_is_echoed_as_markup_is_hidden() {
    for password in ["<k3y>mine", "<k3y-of-mine", "k3y</epp>mine", "k3y<!--mine", "</k3y>"] {
        let answer = response(2306, "").replace("Text", &format!("Not {password} again"));
        for error in errors(password, &answer) {
            let shown = all_that_it_shows(&error);
            assert!(!shown.contains("k3y"), "{password}\n{shown}");
        }
    }
}

#[test]
fn a_secret_beside_the_standard_text_is_hidden() {
    let standard = epp_types::ResultCode::ParameterValuePolicyError.text();
    let quote = format!("<note xmlns='{VENDOR}'>k3y-of-mine</note>");
    let refusal = |body: &str| response(2306, body).replace("Text", standard);
    let second_result = "</result><result code='2306'><msg>k3y-of-mine</msg></result>";
    for answer in [
        refusal(&format!("<extension>{quote}</extension>")),
        refusal(&format!("<resData>{quote}</resData>")),
        refusal("<msgQ count='1' id='q-1'><msg>k3y-of-mine</msg></msgQ>"),
        refusal(&quote),
        refusal("").replace("</msg>", &format!("</msg><value>{quote}</value>")),
        refusal("").replace("</result>", second_result),
    ] {
        for error in errors("k3y-of-mine", &answer) {
            assert!(!all_that_it_shows(&error).contains("k3y"), "{answer}");
        }
    }
}
