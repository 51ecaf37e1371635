//! What a client sends, and what it refuses to.

use super::*;
use epp_types::xsd::RawElement;
use epp_types::{LoginError, ReplyError, rgp, rules, secdns};

fn empty_update() -> Command<domain::Update> {
    Command::new(domain::Update::new("a.example".parse().unwrap()).with_chg(domain::Chg::new()))
}

#[test]
fn an_extension_that_is_the_command_is_never_left_out() {
    let mut client = session();
    let restore = client.extend(empty_update(), rgp::Update::request());
    let error = client.send(restore).unwrap_err();
    assert!(error.report().errors().any(|found| found.rule() == "service-not-agreed"), "{error}");

    let unsign = secdns::Update::new().with_rem(secdns::Rem::All(true));
    let error = client.send(client.extend(empty_update(), unsign)).unwrap_err();
    assert!(error.report().errors().any(|found| found.rule() == "service-not-agreed"), "{error}");
    assert_eq!(client.in_doubt().count(), 0);
}

#[test]
fn a_login_names_what_is_not_offered_if_the_profile_allows_that() {
    let login = |profile| {
        let mut client =
            Client::new(profile, greeting(&["urn:ietf:params:xml:ns:domain"], &[])).unwrap();
        let needed = [domain::NAMESPACE, host::NAMESPACE, rgp::NAMESPACE];
        let password = "open-sesame".parse().unwrap();
        client.login("shop".parse().unwrap(), password, &needed, &[secdns::NAMESPACE])
    };
    assert!(matches!(login(Validator::new()), Err(LoginError::Service(_))));
    let (xml, _) = login(Validator::new().allow(&rules::SERVICE_NOT_OFFERED)).unwrap();
    assert!(xml.contains(&format!("<objURI>{}<", domain::NAMESPACE)), "{xml}");
    assert!(xml.contains(&format!("<objURI>{}<", host::NAMESPACE)), "{xml}");
    assert!(xml.contains(&format!("<extURI>{}<", rgp::NAMESPACE)), "{xml}");
    assert!(!xml.contains(secdns::NAMESPACE), "{xml}");
}

fn undelete(inside: &str) -> RawElement {
    RawElement::from_xml(format!("<command xmlns='{VENDOR}'><undelete/>{inside}</command>"))
        .unwrap()
}

#[test]
fn a_protocol_extension_is_paired_by_its_order_or_by_the_id_inside_it() {
    let mut client = session_with(Validator::new(), &[VENDOR]);
    let (xml, plain) = client.send_extension::<domain::CreData>(undelete("")).unwrap();
    assert!(xml.contains(r#"epp-1.0"><extension>"#), "{xml}");
    let answer = without_echo(&response(1000, &created("domain", "a.example")));
    assert_eq!(done(client.outcome(&plain, answer)).data.unwrap().name, "a.example");

    let (_, earlier) = client.send(Command::new(create("a.example"))).unwrap();
    let (_, with_id) = client.send_extension::<()>(undelete("<clTRID>shop-1</clTRID>")).unwrap();
    let refusal = response(2303, "");
    assert!(matches!(client.receive(&earlier, &refusal), Err(ReplyError::Unrelated(_))));
    assert!(matches!(client.outcome(&with_id, &refusal), CommandOutcome::Refused(_)));
    assert_eq!(client.in_doubt().collect::<Vec<_>>(), [earlier.cl_trid()]);
}

#[test]
fn a_protocol_extension_may_be_answered_with_another() {
    let mut client = session_with(Validator::new(), &[VENDOR]);
    let (_, pending) = client.send_extension::<()>(undelete("")).unwrap();
    let answer = common::message(&format!("<extension><undeleted xmlns='{VENDOR}'/></extension>"));
    assert!(matches!(client.receive(&pending, answer), Err(ReplyError::Untyped(_))));
    assert_eq!(client.in_doubt().count(), 0);
}

#[test]
fn a_protocol_extension_needs_its_service() {
    let error = session().send_extension::<()>(undelete("")).unwrap_err();
    assert!(error.report().errors().any(|found| found.rule() == "service-not-agreed"), "{error}");
}
