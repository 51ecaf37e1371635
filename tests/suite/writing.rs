//! The XML and the JSON that are written, and the helpers for other crates' tests.

use crate::common;
use crate::common::{example, examples};
use epp_types::xsd::RawElement;
use epp_types::{Command, Lenient, Logout, Message, Validator, Writer, Xml, domain, testing};

#[test]
fn indented_output_has_the_customary_prefixes_on_the_objects_element() {
    for name in ["greeting", "login", "domain-create"] {
        assert_eq!(
            Writer::new().indented().write(&Message::from_xml(example(name)).unwrap()).unwrap(),
            example(name)
        );
    }
}

#[test]
fn a_users_text_stays_text() {
    let raw = RawElement::new("urn:example:a", "a")
        .unwrap()
        .with_attribute("b", "\"<&\t\n'")
        .unwrap()
        .with_text("</a>]]>&\r\n")
        .unwrap();
    assert_eq!(
        raw.to_xml(),
        "<a:a xmlns:a=\"urn:example:a\" b=\"&quot;&lt;&amp;&#x9;&#xA;'\">&lt;/a&gt;]]&gt;&amp;&#xD;\n</a:a>"
    );
    assert_eq!(RawElement::from_xml(raw.to_xml()), Ok(raw));
}

#[test]
fn a_raw_element_is_checked_where_a_schema_has_a_say() {
    let rule = |namespace: &str, name: &str| {
        Command::new(Logout)
            .with_extension(RawElement::new(namespace, name).unwrap())
            .to_xml()
            .err()
            .map(|error| error.first().rule().to_owned())
    };
    assert_eq!(rule("urn:example:a", "a"), None);
    assert_eq!(rule(domain::NAMESPACE, "check").as_deref(), Some("missing-element"));
    assert_eq!(rule(domain::NAMESPACE, "nope").as_deref(), Some("undeclared-element"));
    assert_eq!(rule("", "a").as_deref(), Some("unexpected-element"));
}

#[test]
fn raw_content_keeps_its_namespaces_and_the_prefixes_that_its_values_use() {
    let raw = "<a:x xmlns:a='urn:1' xmlns:b='urn:2' b:k='t:v' xml:lang='de'><y xmlns=''><a:z xmlns:a='urn:2'/></y></a:x>";
    let xml = common::command(&format!("<logout/><extension xmlns:t='urn:3'>{raw}</extension>"));
    let message = Message::from_xml(&xml).unwrap();
    let stored =
        Message::from_json(serde_json::to_vec(&message).unwrap()).unwrap().to_xml().unwrap();
    assert!(stored.contains(r#"xmlns:t="urn:3""#), "{stored}");
    assert_eq!(Message::from_xml(stored), Ok(message));
}

#[test]
fn mixed_text_keeps_its_places_and_runs_past_the_last_child_follow_it() {
    use epp_types::epp::{MsgQ, QueueMsg};
    let text = epp_types::xsd::MixedText::from_runs(["a ", " b", " c"]).unwrap();
    let msg = QueueMsg::new()
        .with_text(text)
        .with_element(RawElement::new("urn:example:m", "x").unwrap());
    let Ok(Message::Response(response)) = Message::from_xml(example("poll-response")) else {
        panic!()
    };
    let message =
        Message::from(response.with_msg_q(MsgQ::new(1, "q".parse().unwrap()).with_msg(msg)));
    let xml = Writer::new().indented().write(&message).unwrap();
    assert!(xml.contains(r#">a <m:x xmlns:m="urn:example:m"/> b c</msg>"#), "{xml}");
    assert_eq!(Message::from_xml(xml), Ok(message));
}

#[test]
fn a_top_level_element_is_a_document_of_its_own() {
    let delete = domain::Delete::new("a.example".parse().unwrap());
    assert_eq!(domain::Delete::from_xml(delete.to_xml().unwrap()), Ok(delete.clone()));
    assert_eq!(
        Message::from_xml(delete.to_xml().unwrap()).unwrap_err().first().message(),
        "the root element is <domain:delete>; expected <epp>"
    );
}

/// `tests/stored` is JSON as users have it on disk. Its files are added to, and never edited.
#[test]
fn stored_json_opens_whole() {
    for name in examples() {
        let stored = std::fs::read_to_string(format!("tests/stored/{name}.json")).unwrap();
        let needs = [
            ("contact:", cfg!(feature = "contact")),
            ("secdns:", cfg!(feature = "secdns")),
            ("rgp:", cfg!(feature = "rgp")),
        ];
        let expected = Message::from_xml(example(&name)).unwrap();
        match needs.iter().find(|(key, is_on)| stored.contains(key) && !is_on) {
            Some((key, _)) => {
                assert!(Message::from_json(&stored).unwrap_err().to_string().contains(key))
            }
            None => assert_eq!(Message::from_json(&stored), Ok(expected)),
        }
    }
    let stored = std::fs::read_to_string("tests/stored/lenient.json").unwrap();
    let lenient: Lenient = Validator::new().read_json_lenient(&stored).unwrap();
    assert_eq!(
        serde_json::to_value(lenient).unwrap(),
        serde_json::from_str::<serde_json::Value>(&stored).unwrap()
    );
}

#[test]
fn an_error_in_json_has_its_path_and_position() {
    let stored =
        std::fs::read_to_string("tests/stored/domain-create.json").unwrap().replace("noc-1", "n");
    let error = Message::from_json(&stored).unwrap_err();
    assert_eq!(
        (error.first().rule(), error.first().path()),
        ("json-input", "/command/action/create/domain:create/contact/1/value")
    );
    assert!(stored.lines().nth(error.first().line() - 1).unwrap().contains(r#""n""#));
}

#[test]
fn messages_are_the_same_whatever_their_prefixes_white_space_and_spellings() {
    let xml = example("domain-info-response");
    let other = xml
        .replace("domain:", "d:")
        .replace(":domain=", ":d=")
        .replace('\n', "")
        .replace("05.0Z", "05Z")
        .replace("<msg>", "<msg lang='en'>");
    testing::assert_same(&xml, other);
    let differs = |from: &str, to: &str| testing::difference(&xml, xml.replace(from, to)).unwrap();
    let path = "/epp/response/resData/domain:infData";
    assert_eq!(
        differs("noc-1", "noc-2"),
        format!("at {path}/domain:contact[2], `noc-1` on the left and `noc-2` on the right")
    );
    assert_eq!(
        differs("-77", "-78"),
        format!(
            "at {path}/domain:authInfo/domain:pw, `REDACTED` on the left and `REDACTED` on the right"
        )
    );
    assert_eq!(
        differs(" type=\"admin\"", ""),
        format!("at {path}/domain:contact/@type, `admin` on the left and nothing on the right")
    );
    assert!(differs("</epp>", "").starts_with("the right one cannot be read"));
}

#[test]
#[should_panic(expected = "[name-syntax]\n    <domain:name>-.example</domain:name>")]
fn the_assertion_of_validity_prints_the_diagnostics() {
    testing::assert_valid(example("domain-create").replace("bakery", "-"));
}

#[test]
fn an_element_gives_way_where_its_content_has_taken_its_prefix() {
    let null = "<null xmlns:domain='urn:other' why='domain:x'/>";
    let body = format!("<name>a.example</name><chg><authInfo>{null}</authInfo></chg>");
    let message = Message::from_xml(common::verb("domain", "update", &body)).unwrap();
    assert_eq!(Message::from_xml(message.to_xml().unwrap()), Ok(message));
}
