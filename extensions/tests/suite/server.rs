//! What a server's session lets through, and what it refuses to send.

use crate::common::{DATE, command, element, verb};
use crate::shared;
use epp_types::{
    Greeting, Message, Request, Response, ResultCode, Server, Severity, Validator, contact, domain,
    host, rules, xsd::List,
};

const PASSED: u16 = 0;
const NAME: &str = "<name>a.example</name>";
const ORG: &str = "urn:ietf:params:xml:ns:epp:org-1.0";
const OBJECTS: [&str; 3] = [domain::NAMESPACE, contact::NAMESPACE, host::NAMESPACE];
const EXTENSIONS: [&str; 6] = [
    "urn:ietf:params:xml:ns:secDNS-1.1",
    "urn:ietf:params:xml:ns:rgp-1.0",
    "urn:ietf:params:xml:ns:launch-1.0",
    "urn:ietf:params:xml:ns:epp:fee-1.0",
    "urn:ietf:params:xml:ns:epp:loginSec-1.0",
    "urn:ietf:params:xml:ns:epp:addlEmail-1.0",
];

fn profile() -> Validator {
    Validator::new().with_schemas(epp_extensions::SCHEMAS)
}

fn greeting(objects: &[&str]) -> Greeting {
    let xml = std::fs::read("../examples/messages/greeting.xml").unwrap();
    let Message::Greeting(mut greeting) = Message::from_xml(xml).unwrap() else { panic!() };
    greeting.svc_menu.obj_uris = List::parse(objects).unwrap();
    greeting.svc_menu.ext_uris = EXTENSIONS.iter().map(|uri| uri.parse().unwrap()).collect();
    greeting
}

fn login(client: &str, objects: &[&str], extensions: &[&str]) -> String {
    let list = |name: &str, uris: &[&str]| -> String {
        uris.iter().map(|uri| format!("<{name}>{uri}</{name}>")).collect()
    };
    let mut services = list("objURI", objects);
    if !extensions.is_empty() {
        services += &format!("<svcExtension>{}</svcExtension>", list("extURI", extensions));
    }
    let options = "<options><version>1.0</version><lang>en</lang></options>";
    let body = format!("<clID>{client}</clID><pw>open-sesame</pw>{options}<svcs>{services}</svcs>");
    command(&format!("<login>{body}</login><clTRID>login-1</clTRID>"), "")
}

/// The code with which the session refuses a message. What passes is answered with `answer`.
fn exchange(server: &mut Server, xml: &str, answer: ResultCode) -> u16 {
    let refusal = match server.receive(xml) {
        Request::Command(_) => None,
        Request::Answer(response) => Some(response),
        Request::Hello => panic!("{xml}"),
    };
    let verdict = refusal.as_ref().map_or(PASSED, |refusal| refusal.code().code());
    server.send(refusal.unwrap_or_else(|| answer.into())).unwrap();
    verdict
}

fn verdict(server: &mut Server, xml: &str) -> u16 {
    exchange(server, xml, ResultCode::Success)
}

fn logged_in(profile: Validator, objects: &[&str]) -> Server {
    let mut server = Server::new(profile, greeting(objects));
    assert_eq!(verdict(&mut server, &login("shop", objects, &EXTENSIONS)), PASSED);
    server
}

fn new_contact(form: &str, name: &str, country: &str, email: &str) -> String {
    let address = format!("<addr><city>Bonn</city><cc>{country}</cc></addr>");
    let body = format!(
        "<id>c-100</id><postalInfo type='{form}'><name>{name}</name>{address}</postalInfo>\
         <email>{email}</email><authInfo><pw/></authInfo>"
    );
    command(&verb("contact-1.0", "create", &body), "")
}

fn further_email(address: &str) -> String {
    let extension = element("epp:addlEmail-1.0", "addlEmail", &format!("<email>{address}</email>"));
    command(&verb("contact-1.0", "update", "<id>c-100</id>"), &extension)
}

fn update(body: &str, extension: &str) -> String {
    command(&verb("domain-1.0", "update", &format!("{NAME}{body}")), extension)
}

fn check(extension: &str) -> String {
    command(&verb("domain-1.0", "check", NAME), extension)
}

fn host_check() -> String {
    command(&verb("host-1.0", "check", NAME), "")
}

fn transfer(op: &str, rest: &str) -> String {
    let object = element("domain-1.0", "transfer", &format!("{NAME}{rest}"));
    command(&format!("<transfer op='{op}'>{object}</transfer>"), "")
}

fn dnssec(body: &str) -> String {
    element("secDNS-1.1", "update", body)
}

fn ds(bytes: usize) -> String {
    let head = "<keyTag>1</keyTag><alg>13</alg><digestType>2</digestType>";
    format!("<dsData>{head}<digest>{}</digest></dsData>", "AB".repeat(bytes))
}

fn key(flags: u16, protocol: u8) -> String {
    let tail = "<alg>13</alg><pubKey>AQID</pubKey>";
    format!("<keyData><flags>{flags}</flags><protocol>{protocol}</protocol>{tail}</keyData>")
}

fn restore(op: &str) -> String {
    element("rgp-1.0", "update", &format!("<restore op='{op}'/>"))
}

fn price_check(attributes: &str) -> String {
    check(&element("epp:fee-1.0", "check", &format!("<command name='create' {attributes}/>")))
}

#[test]
fn a_command_that_breaks_a_must_is_refused_though_it_only_warns_elsewhere() {
    let email = |address: &str| new_contact("loc", "Desk", "DE", address);
    let signed = |body: String| update("", &dnssec(&body));
    let mixed = |head: &str| format!("<rem>{}</rem><add>{head}{}</add>", ds(32), key(257, 3));
    let new_owner = "<chg><registrant>c-200</registrant></chg>";
    for (xml, rule, code) in [
        (email("@"), &rules::EMAIL_SYNTAX, 2005),
        (further_email("@"), &rules::EMAIL_SYNTAX, 2005),
        (email(&format!("{}@b.example", "a".repeat(65))), &rules::EMAIL_SYNTAX, 2005),
        (new_contact("loc", "Desk", "1!", "a@b.example"), &rules::COUNTRY_CODE, 2005),
        (new_contact("loc", "Desk", "XX", "a@b.example"), &rules::COUNTRY_CODE, 2005),
        (new_contact("int", "Bäckerei", "DE", "a@b.example"), &rules::POSTAL_FORM, 2005),
        (signed(format!("<add>{}</add>", ds(0))), &rules::DIGEST_LENGTH, 2005),
        (signed(format!("<add>{}</add>", key(257, 1))), &rules::KEY_PROTOCOL, 2005),
        (signed(format!("<add>{}</add>", key(1, 3))), &rules::KEY_FLAGS, 2005),
        (signed(mixed("")), &rules::MIXED_FORMS, 2306),
        (signed(mixed("<maxSigLife>60</maxSigLife>")), &rules::MIXED_FORMS, 2306),
        (signed(String::new()), &rules::EMPTY_CHANGE, 2003),
        (update("<chg/>", &restore("report")), &rules::RESTORE_REPORT, 2003),
        (update(new_owner, &restore("request")), &rules::RESTORE_UPDATE, 2003),
        (price_check("subphase='x'"), &rules::FEE_DETAILS, 2003),
        (price_check("phase='x'"), &rules::FEE_DETAILS, 2004),
        (transfer("request", "<authInfo><pw/></authInfo>"), &rules::TRANSFER_AUTH_INFO, 2202),
    ] {
        let report = profile().validate(&xml);
        let severities: Vec<_> =
            report.diagnostics().iter().map(|found| found.severity()).collect();
        assert_eq!(severities, [Severity::Warning], "{xml}");

        let mut server = logged_in(profile(), &OBJECTS);
        assert_eq!(verdict(&mut server, &xml), code, "{xml}");
        assert_eq!(server.rejection().unwrap().first().rule(), rule.name(), "{xml}");

        let mut lenient = logged_in(profile().allow(rule), &OBJECTS);
        assert_eq!(verdict(&mut lenient, &xml), PASSED, "{xml}");
    }
}

#[test]
fn what_the_rfcs_allow_passes_even_if_it_gets_a_warning() {
    let mut server = logged_in(profile(), &OBJECTS);
    let unnamed_phase = element("launch-1.0", "check", "<phase>custom</phase>");
    for xml in [
        update("<add/><rem/><chg/>", &dnssec(&format!("<add>{}</add>", ds(32)))),
        update("", &dnssec(&format!("<rem>{}</rem>", ds(1)))),
        update("<add/><rem/><chg/>", ""),
        update("<chg/>", &restore("request")),
        transfer("approve", "<period unit='y'>1</period>"),
        check(&unnamed_phase),
        further_email(""),
        further_email("bäcker@b.example"),
        new_contact("loc", "Bäckerei", "DE", &format!("{}@b.example", "a".repeat(64))),
    ] {
        assert_eq!(verdict(&mut server, &xml), PASSED, "{xml}");
    }

    let mut strict = logged_in(profile().deny(&rules::TRANSFER_PERIOD), &OBJECTS);
    assert_eq!(verdict(&mut strict, &transfer("approve", "<period unit='y'>1</period>")), 2306);
}

#[test]
fn a_new_organisation_cannot_bring_a_servers_status() {
    let mut server = logged_in(profile(), &[ORG]);
    let status = |value: &str| format!("<status>{value}</status>");
    for (of_role, of_organisation, expected) in [
        ("clientLinkProhibited", "clientDeleteProhibited", PASSED),
        ("ok", "ok", PASSED),
        ("serverLinkProhibited", "ok", 2306),
        ("ok", "serverDeleteProhibited", 2306),
    ] {
        let role = format!("<role><type>reseller</type>{}</role>", status(of_role));
        let body = format!("<id>o-1</id>{role}{}", status(of_organisation));
        let xml = command(&verb("epp:org-1.0", "create", &body), "");
        assert!(profile().validate(&xml).is_valid(), "{xml}");
        assert_eq!(verdict(&mut server, &xml), expected, "{xml}");
    }
}

#[test]
fn a_server_can_send_stored_data_that_it_would_not_accept_today() {
    let mut server = logged_in(profile(), &OBJECTS);
    let Request::Command(_) = server.receive(command(&verb("domain-1.0", "info", NAME), "")) else {
        panic!()
    };
    let stored = crate::common::success("", &element("secDNS-1.1", "infData", &ds(1)));
    let Message::Response(response) = Message::from_xml(stored).unwrap() else { panic!() };
    assert!(server.send(response).unwrap().contains("digest>AB<"));
}

#[test]
fn name_servers_have_the_form_that_the_greeting_implies() {
    let add = |server: &str| update(&format!("<add><ns>{server}</ns></add>"), "");
    let object = add("<hostObj>ns.b.example</hostObj>");
    let attribute = add("<hostAttr><hostName>ns.b.example</hostName></hostAttr>");
    for (offered, expected) in [(&OBJECTS[..], [PASSED, 2306]), (&OBJECTS[..2], [2306, PASSED])] {
        let mut server = logged_in(profile(), offered);
        assert_eq!([&object, &attribute].map(|xml| verdict(&mut server, xml)), expected);
    }
    for lenient in [profile().allow(&rules::MIXED_FORMS), profile().without_rules()] {
        assert_eq!(verdict(&mut logged_in(lenient, &OBJECTS), &attribute), PASSED);
    }
}

#[test]
fn a_login_is_held_to_the_greeting_even_before_that_is_sent() {
    let good = login("shop", &OBJECTS[..2], &EXTENSIONS);
    for (xml, expected) in [
        (login("shop", &OBJECTS, &[]), 2307),
        (login("shop", &EXTENSIONS[..1], &[]), 2307),
        (login("shop", &OBJECTS[..1], &OBJECTS[1..2]), 2103),
        (good.replace(">en<", ">xx<"), 2102),
        (good.replace("</pw>", "</pw><newPW>[LOGIN-SECURITY]</newPW>"), 2003),
        (good, PASSED),
    ] {
        let mut server = Server::new(profile(), greeting(&OBJECTS[..2]));
        assert_eq!(verdict(&mut server, &xml), expected, "{xml}");
        assert_eq!(server.client().is_some(), expected == PASSED);
    }
}

#[test]
fn what_is_no_verb_is_an_unknown_command_before_the_login_too() {
    let mut server = Server::new(profile(), greeting(&OBJECTS));
    for first in ["<frob/>", "<check xmlns='urn:example:other'/>"] {
        assert_eq!(verdict(&mut server, &command(first, "")), 2000, "{first}");
    }
    assert_eq!(verdict(&mut server, &command("<poll op='peek'/>", "")), 2002);
}

#[test]
fn only_a_successful_login_changes_the_client_and_its_services() {
    let mut server = logged_in(profile().allow(&rules::COMMAND_ORDER), &OBJECTS[..2]);
    let state =
        |server: &Server| (server.client().unwrap().to_string(), server.agreed(contact::NAMESPACE));
    let second = login("rival", &OBJECTS[..1], &[]);
    let first_state = ("shop".to_owned(), true);

    assert!(matches!(server.receive(&second), Request::Command(_)));
    assert_eq!(state(&server), first_state, "while it is open");
    assert_eq!(verdict(&mut server, &check("")), PASSED);
    assert_eq!(state(&server), first_state, "after it was left unanswered");
    assert_eq!(exchange(&mut server, &second, ResultCode::AuthenticationError), PASSED);
    assert_eq!(state(&server), first_state, "after it failed");
    assert_eq!(verdict(&mut server, &login("rival", &OBJECTS, &[])), 2307);
    assert_eq!(state(&server), first_state, "after it went beyond the greeting");

    assert_eq!(verdict(&mut server, &second), PASSED);
    assert_eq!(state(&server), ("rival".to_owned(), false));
}

#[test]
fn a_service_that_is_not_offered_is_never_agreed() {
    let lenient = profile().allow(&rules::SERVICE_NOT_OFFERED);
    let mut server = Server::new(lenient, greeting(&OBJECTS[..2]));
    assert_eq!(verdict(&mut server, &login("shop", &OBJECTS, &[])), PASSED);
    assert!(server.agreed(domain::NAMESPACE) && !server.agreed(host::NAMESPACE));
    assert_eq!(verdict(&mut server, &host_check()), 2307);

    let mut open = Server::new(profile().allow(&rules::COMMAND_ORDER), greeting(&OBJECTS[..2]));
    assert_eq!([check(""), host_check()].map(|xml| verdict(&mut open, &xml)), [PASSED, 2307]);
}

#[test]
fn a_rejection_is_kept_until_the_next_message() {
    let mut server = logged_in(profile(), &OBJECTS);
    assert_eq!(verdict(&mut server, "<epp"), 2001);
    assert_eq!(server.rejection().unwrap().first().rule(), "xml-syntax");
    assert_eq!(verdict(&mut server, &check("")), PASSED);
    assert!(server.rejection().is_none());
}

#[test]
fn send_refuses_a_response_that_breaks_a_denied_rule_across_messages() {
    let success = || Response::from(ResultCode::Success);
    let created = || {
        let name = "a.example".parse().unwrap();
        success().with_data(host::CreData::new(name, DATE.parse().unwrap()))
    };
    let with_id = || {
        let mut response = success();
        response.tr_ids.sv_trid = "reg-1".parse().unwrap();
        response
    };
    let invalid = "<epp".to_owned();
    for (rule, objects, xml, response) in [
        (&rules::RESPONSE_MISMATCH, &OBJECTS[..], Some(check("")), created()),
        (&rules::RESPONSE_MISMATCH, &OBJECTS[..1], Some(check("")), created()),
        (&rules::RESULT_MISMATCH, &OBJECTS[..], Some(check("")), ResultCode::NoMessages.into()),
        (&rules::ACCEPTED_INVALID, &OBJECTS[..], Some(invalid), success()),
        (&rules::UNPAIRED_RESPONSE, &OBJECTS[..], None, success()),
        (&rules::REPEATED_SVTRID, &OBJECTS[..], Some(check("")), with_id()),
    ] {
        let prepared = |profile| {
            let mut server = logged_in(profile, objects);
            server.receive(check(""));
            server.send(with_id()).unwrap();
            if let Some(xml) = &xml {
                server.receive(xml);
            }
            server
        };
        assert!(prepared(profile()).send(response.clone()).is_ok(), "{}", rule.name());

        let mut strict = prepared(profile().deny(rule));
        assert_eq!(strict.send(response).unwrap_err().first().rule(), rule.name());
        assert!(strict.send(ResultCode::from_code(2500).unwrap().into()).is_ok());
    }
}

#[test]
fn a_closing_notice_has_an_svtrid_of_its_own_and_no_cltrid() {
    let mut server = logged_in(profile(), &OBJECTS);
    let last = server.tr_ids().clone();
    assert!(last.cl_trid.is_some());

    let xml = server.send(ResultCode::from_code(2500).unwrap().into()).unwrap();
    let Message::Response(notice) = Message::from_xml(xml).unwrap() else { panic!() };
    assert_eq!(notice.tr_ids.cl_trid, None);
    assert_ne!(notice.tr_ids.sv_trid, last.sv_trid);
    assert!(server.has_ended() && server.client().is_none());
}

#[test]
fn a_notice_that_copies_the_last_ids_gets_new_ones() {
    let mut server = logged_in(profile(), &OBJECTS);
    let last = server.tr_ids().clone();
    let mut copy = Response::from(ResultCode::from_code(2500).unwrap());
    copy.tr_ids = last.clone();
    let xml = server.send(copy).unwrap();
    assert!(!xml.contains(last.sv_trid.as_str()) && !xml.contains("clTRID"), "{xml}");
}

#[test]
#[ignore = "needs the reference corpus"]
fn a_session_passes_each_command_that_icann_expects_a_registry_to_accept() {
    for (name, objects, least_refused) in
        [("host-objects", &OBJECTS[..], 189), ("host-attributes", &OBJECTS[..2], 164)]
    {
        let rows = std::fs::read_to_string(shared::path(&format!("icann/{name}.jsonl"))).unwrap();
        let mut server = logged_in(profile(), objects);
        let mut refused = 0;
        for (index, row) in rows.lines().enumerate() {
            let row: serde_json::Value = serde_json::from_str(row).unwrap();
            let code = verdict(&mut server, row["xml"].as_str().unwrap());
            assert!(code == PASSED || row["expect"] == "refuse", "{name}, line {}", index + 1);
            refused += usize::from(code != PASSED);
        }
        // The other refusals need the registry's objects or its policy.
        assert!(refused >= least_refused, "{name}: {refused}");
    }
}
