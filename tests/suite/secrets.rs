//! Passwords and auth info go into XML and JSON, and nowhere else.

use crate::common;
use crate::common::{example, verb};
use epp_types::{Lenient, Message, Response, Validator, Writer, domain, epp};

/// No part of this may show: it has none in common with any other text here.
const SECRET: &str = "Qz7Xk9Wv";

fn assert_hidden(shown: &str, input: &str) {
    assert!(!["Qz7", "Xk9", "9Wv"].iter().any(|part| shown.contains(part)), "{shown}\nfor {input}");
}

fn login(password: &str) -> String {
    example("login").replace("<pw>open-sesame</pw>", password)
}

fn info(auth: &str) -> String {
    verb("domain", "info", &format!("<name>-.example</name>{auth}"))
}

/// Everything that the library says about an input, but its XML and its JSON.
#[expect(deprecated, reason = "the old names keep working")]
fn all_that_is_shown(xml: &str) -> String {
    let validator = Validator::new();
    let report = validator.validate(xml);
    let source = validator.source(xml.as_bytes(), &report);
    let mut shown = format!("{report:?} {}", epp_types::redact(xml));
    shown.extend(report.diagnostics().iter().map(|found| {
        format!(
            "{found} {:?} {:?}",
            source.excerpt(found),
            found.element().map(|element| element.to_xml())
        )
    }));
    match validator.read::<Message>(xml) {
        Ok(message) => shown += &format!("{message:#?} {}", message.to_redacted_xml()),
        Err(error) => {
            shown += &format!(
                "{error} {error:?} {}",
                Response::rejection(&error, xml, "reg-1".parse().unwrap()).to_xml().unwrap()
            )
        }
    }
    if let Ok(lenient) = Lenient::from_xml(xml) {
        shown += &format!(
            "{lenient:?} {}",
            serde_json::to_string(&lenient.redacted().unwrap()).unwrap()
        );
    }
    shown
}

#[test]
fn no_secret_shows_however_the_message_is_wrong() {
    let logins = [
        "<pw>@</pw>",
        "<pw>secret</pw><newPW>@</newPW>",
        "<pw>@@@</pw>",
        "<pw>Qz7</pw>",
        "<pw><![CDATA[@</pw>@@]]></pw>",
        "<pw>Qz7<!-- @ -->Xk9Wv</pw>",
        "<pw>secret</pw><pw>@</pw>",
        "<PW>@</PW>",
        "<password>@</password>",
        "<passphrase>@</passphrase>",
        "<pw xmlns='urn:other'>@</pw>",
        "<pw/>@",
        "<pw value='@'/>",
        "<pw>Qz7<Xk9Wv/></pw>",
        "<!-- <pw>@</pw> --><pw/>",
        "<pw>Qz7&Xk9Wv</pw>",
        "<pw>Qz7&Xk9;Wv</pw>",
        "<pw>Qz7<Xk9Wv</pw>",
        "<pw>Qz7<Xk9>Wv</pw>",
        "<pw>Qz7</Xk9>Wv</pw>",
        "<pw>Qz7<Xk9:Wv/></pw>",
        "<pw>Qz7\u{1}Xk9Wv</pw>",
        "<pw>@",
        "<pw>@</p>",
        "<pw @</pw>",
        "<pw@</pw>",
        "pw>@</pw>",
        "<pw>\n@\n@\n@</pw>",
        "<x:pw>@</x:pw>",
    ];
    let infos = [
        "<authInfo><pw>@</pw></authInfo>",
        "<authInfo><pw roid='!'>@</pw></authInfo>",
        "<authInfo>@</authInfo>",
        "<pw>@</pw>",
        "<authinfo><pw>@</pw></authinfo>",
        "<authInfo><ext><k:key xmlns:k='urn:example:key' v='@'>@</k:key></ext></authInfo>",
        "<authInfo><word>@</word></authInfo>",
        "<authInfo><pw>a</pw></authInfo><authInfo><pw>@</pw></authInfo>",
        "<authInfo><pw>@</authInfo>",
    ];
    let others = [
        common::command(
            "<logout/><extension><s:loginSec xmlns:s='urn:example:sec'><s:pw>@</s:pw></s:loginSec></extension>",
        ),
        example("error-response").replace("domain:period", "domain:pw").replace(">50<", ">@<"),
        login("<pw>@</pw>").replace(" xmlns=\"urn:ietf:params:xml:ns:epp-1.0\"", ""),
        login("<pw>@</pw>").split("</pw>").next().unwrap().to_owned(),
    ];
    for xml in logins
        .map(login)
        .into_iter()
        .chain(infos.map(info))
        .chain(others)
        .map(|xml| xml.replace('@', SECRET))
    {
        // A second fault beside the secret puts it into an excerpt, also on one line.
        let one_line = xml.lines().map(str::trim).collect::<String>();
        for xml in [one_line.replace(">shop<", ">s<"), one_line, format!("\n{xml}"), xml] {
            assert_hidden(&all_that_is_shown(&xml), &xml);
        }
    }
}

#[test]
fn no_secret_shows_in_the_debug_or_the_errors_of_values() {
    let auth = domain::AuthInfo::password(SECRET).unwrap();
    let domain::AuthInfo::Pw(inner) = &auth else { panic!() };
    let password: epp::Password = SECRET.parse().unwrap();
    let errors = [
        epp::Password::new(SECRET.repeat(3)).unwrap_err(),
        domain::AuthInfo::password(&format!("{SECRET}\n")).unwrap_err(),
    ];
    assert_hidden(
        &format!(
            "{auth:?} {inner:?} {:?} {password:?} {errors:?} {} {}",
            inner.value, errors[0], errors[1]
        ),
        "values",
    );
    assert_eq!((auth.as_password(), password.as_str()), (Some(SECRET), SECRET));
}

#[test]
fn no_secret_shows_in_an_error_about_json() {
    let json = |xml: String| serde_json::to_string(&Message::from_xml(xml).unwrap()).unwrap();
    let login = json(login("<pw>marker</pw>"));
    let info = json(info("<authInfo><pw>marker</pw></authInfo>"));
    for input in [
        login.replace("marker", "@@@"),
        login.replace(r#""marker""#, r#"["@"]"#),
        info.replace(r#"{"value":"marker"}"#, r#""@""#),
        info.replace(r#"{"pw":{"value":"marker"}}"#, r#""@""#),
        info.replace(r#""value":"marker""#, r#""@":1"#),
        info.replace("marker", r"@\n"),
    ] {
        let input = input.replace('@', SECRET);
        assert_hidden(
            &format!(
                "{:?} {}",
                Message::from_json(&input).unwrap_err(),
                serde_json::from_str::<Message>(&input).unwrap_err()
            ),
            &input,
        );
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn secrets_go_into_xml_and_json_and_a_redacted_message_is_valid_and_otherwise_whole() {
    for (name, secret) in [("login", "open-sesame"), ("domain-info-response", "sourdough-77")] {
        let message = Message::from_xml(example(name)).unwrap();
        assert!(
            message.to_xml().unwrap().contains(secret)
                && serde_json::to_string(&message).unwrap().contains(secret)
        );
        assert_eq!(
            Writer::new().indented().write_redacted(&message),
            Writer::new().indented().write(&message).unwrap().replace(secret, "REDACTED")
        );
        assert_eq!(epp_types::redact(example(name)), example(name).replace(secret, "REDACTED"));
        epp_types::testing::assert_valid(message.to_redacted_xml());
    }
}

#[test]
fn the_words_of_a_name_decide_and_an_echo_hides_nothing_from_them() {
    let redacted = |body: &str| {
        let xml = common::command(&format!(
            "<logout/><extension><x xmlns='urn:x'>{body}</x></extension>"
        ));
        epp_types::redact(&xml) + &all_that_is_shown(&xml)
    };
    for name in [
        "allocationToken",
        "authorization_key",
        "domainAuthKey",
        "client-secret",
        "newPassword",
        "NEW_PW",
    ] {
        let element = format!("<{name}>{SECRET}</{name}>");
        for body in [
            element.clone(),
            format!("<a {name}='{SECRET}'/>"),
            element.replace('<', "&lt;"),
            format!("<![CDATA[{element}]]>"),
        ] {
            assert_hidden(&redacted(&body), &body);
        }
    }
    for name in ["pubKey", "keyData", "claimKey", "passport"] {
        assert!(redacted(&format!("<{name}>{SECRET}</{name}>")).contains(SECRET), "{name}");
    }
    let json = format!(r#"{{"login": {{"pw": "{SECRET}"}}}}"#);
    assert_hidden(&all_that_is_shown(&json), &json);
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_reason_does_not_echo_the_auth_info() {
    let create = domain::Create::new(
        "a.example".parse().unwrap(),
        domain::AuthInfo::password(SECRET).unwrap(),
    );
    let command = epp_types::Command::new(create.clone());
    let response =
        command.as_ref().respond(epp::ResultCode::ObjectExists, "reg-1".parse().unwrap());
    let xml = response.with_reason(create, "Taken".parse().unwrap()).to_xml().unwrap();
    assert!(xml.contains("a.example"));
    assert_hidden(&(xml + &command.to_redacted_xml()), "a create");
}

#[test]
fn what_looks_like_an_element_in_a_secrets_text_is_hidden_with_it() {
    let raw = epp_types::xsd::RawElement::from_xml("<a><pw>one<two/>three</pw></a>").unwrap();
    assert_eq!(raw.redacted().to_xml(), "<a><pw>REDACTED</pw></a>");
}

#[test]
fn a_profiles_secret_shows_nowhere_when_a_server_echoes_it() {
    let profile = Validator::new().with_secrets(&["pin"]).with_lenient_replies();
    let echo = "&lt;pin&gt;ZqSEKRET&lt;/pin&gt;";
    let value = format!("<value>{echo}<x xmlns='urn:x' a='{echo}'>{echo}</x></value>");
    for inside in [
        format!("<msg>No</msg>{echo}"),
        format!("<msg>{echo}</msg>"),
        format!("<msg lang='{echo}'>No</msg>"),
        format!("<msg>No</msg><odd>{echo}</odd>"),
        format!("<msg>No</msg><extValue>{value}<reason>{echo}</reason></extValue>"),
    ] {
        let xml = common::response(2001, "").replace("<msg>Text</msg>", &inside);
        let report = profile.validate(&xml);
        let error = epp_types::Command::new(epp_types::Logout).read_response_with(&profile, &xml);
        let Err(epp_types::ReplyError::Failed(failure)) = error else { panic!("{xml}") };
        let shown = format!("{report:?} {failure} {failure:?} {:?}", failure.details());
        assert!(!shown.contains("SEKRET"), "{shown}");
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn mark_codes_and_one_time_passwords_are_secrets() {
    for secret in ["<codeMark><code>ZqSEKRET</code></codeMark>", "<otp>ZqSEKRET</otp>"] {
        let xml = common::command(&format!(
            "<logout/><extension><a xmlns='urn:x'>{secret}</a></extension>"
        ));
        let shown = epp_types::redact(&xml) + &Message::from_xml(&xml).unwrap().to_redacted_xml();
        assert!(!shown.contains("SEKRET") && shown.contains("REDACTED"), "{shown}");
    }
}
