//! Files as people save them, and input past the limits.

use crate::common;
use crate::common::{example, message, verb};
use epp_types::{Limits, Message, Validator};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect()
}

fn clean() -> String {
    example("error-response").replace("Ten years at most", "Höchstens zehn Jahre")
}

#[test]
fn every_way_to_save_a_message_gives_the_clean_result() {
    let declared = |name: &str| clean().replace("UTF-8", name);
    let clean = clean();
    let prefixed = clean
        .replace('<', "<e:")
        .replace("<e:/", "</e:")
        .replace("e:?", "?")
        .replace("e:domain:", "d:")
        .replace("xmlns=", "xmlns:e=")
        .replace("xmlns:domain", "xmlns:d");
    for (kind, bytes) in [
        ("UTF-8 with a mark", format!("\u{feff}{clean}").into_bytes()),
        ("UTF-16LE", utf16(&format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&format!("\u{feff}{}", declared("UTF-16")), u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(&declared("UTF-16BE"), u16::to_be_bytes)),
        ("ISO-8859-1", latin(&declared("iso-8859-1"))),
        ("Windows-1252", latin(&declared("windows-1252"))),
        ("no declaration", clean.split_once('\n').unwrap().1.into()),
        ("CRLF", clean.replace('\n', "\r\n").into_bytes()),
        ("CR", clean.replace('\n', "\r").into_bytes()),
        ("other prefixes", prefixed.into_bytes()),
        ("CDATA", clean.replace("zehn", "<![CDATA[ze]]><![CDATA[]]>hn").into_bytes()),
        ("references", clean.replace('ö', "&#xF6;").replace("2306", "&#50;306").into_bytes()),
        ("comments and instructions", (clean.replace("zehn", "z<!-- a -->e<?b c?>hn").replace("<trID>", "<!-- d --><trID>") + "<!-- e -->").into_bytes()),
        ("a schema location", clean.replace("<trID>", "<trID xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:schemaLocation='a b'>").into_bytes()),
    ] {
        assert_eq!(Message::from_xml(bytes), Message::from_xml(&clean), "{kind}");
    }
    let euro = Message::from_xml(latin(&declared("cp1252").replace("zehn", "€"))).unwrap();
    assert!(euro.to_xml().unwrap().contains("Höchstens € Jahre"));
}

#[test]
fn a_damaged_file_gets_its_cause_and_its_cure() {
    let clean = clean();
    let framed =
        [&u32::try_from(clean.len() + 4).unwrap().to_be_bytes()[..], clean.as_bytes()].concat();
    let pasted: String = clean.lines().flat_map(|line| ["S:", line, "\n"]).collect();
    for (bytes, cause, cure) in [
        (latin(&clean), "not valid UTF-8", "declare the encoding"),
        (
            clean.replace("UTF-8", "ISO-8859-1").into_bytes(),
            "but the bytes are UTF-8",
            "declare the encoding",
        ),
        (
            clean.replace("UTF-8", "UTF-16").into_bytes(),
            "but the bytes are in an 8-bit",
            "declare the encoding",
        ),
        (
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            "but the bytes are UTF-16",
            "declare the encoding",
        ),
        (latin(&clean.replace("UTF-8", "IBM037")), "`IBM037` is not supported", "use UTF-8"),
        (format!("\n{clean}").into_bytes(), "a blank line", "remove it"),
        (framed, "four-byte frame header", "remove the first four bytes"),
        (pasted.into_bytes(), "`C:` or `S:`", "remove these prefixes"),
        (clean.replace("zehn", "R & D").into_bytes(), "a bare `&`", "&amp;"),
        (clean.replace("zehn", "R&D").into_bytes(), "a bare `&`", "&amp;"),
        (clean.replace("zehn", "1 < 2").into_bytes(), "a bare `<`", "&lt;"),
        (clean.replace("zehn", "a<b").into_bytes(), "a bare `<`", "&lt;"),
        (clean.repeat(2).into_bytes(), "a second message", "a file of its own"),
        (message("<hello/>").repeat(2).into_bytes(), "a second message", "a file of its own"),
        (Vec::new(), "is empty", "one XML message"),
        (
            b"<epp><hello/></epp>".to_vec(),
            "missing its namespace",
            r#"xmlns="urn:ietf:params:xml:ns:epp-1.0""#,
        ),
        (message("<domain:check/>").into_bytes(), "`domain` is not declared", "xmlns:domain"),
    ] {
        for error in [
            Message::from_xml(&bytes).unwrap_err(),
            Validator::new().validate(&bytes).into_result().unwrap_err(),
        ] {
            assert!(
                error.first().summary().contains(cause)
                    && error.first().help().unwrap().contains(cure),
                "{cause}: {error}"
            );
        }
    }
}

#[test]
fn json_gets_the_same_care_for_encodings() {
    let message = Message::from_xml(clean()).unwrap();
    let json = serde_json::to_string(&message).unwrap();
    for bytes in [
        format!("\u{feff}{json}").into_bytes(),
        utf16(&format!("\u{feff}{json}"), u16::to_le_bytes),
        utf16(&json, u16::to_be_bytes),
    ] {
        assert_eq!(Message::from_json(bytes).as_ref(), Ok(&message));
    }
    let error = Message::from_json(latin(&json)).unwrap_err();
    assert_eq!(
        (error.first().rule(), error.first().help()),
        ("encoding", Some("save the file as UTF-8"))
    );
}

#[test]
fn a_doctype_is_refused_and_nothing_in_it_is_used() {
    let xml = format!(
        "<!DOCTYPE epp [<!ENTITY a SYSTEM 'secret.txt'>]>{}",
        message("<hello>&a;</hello>")
    );
    assert_eq!(common::broken(xml), ["doctype"]);
}

#[test]
fn each_limit_is_exact_can_be_set_and_is_named_for_xml_and_for_json() {
    let nested = |depth: usize| {
        message(&format!("<hello>{}{}</hello>", "<a>".repeat(depth - 2), "</a>".repeat(depth - 2)))
    };
    let attributes = |count: usize| {
        message(&format!(
            "<hello {}/>",
            (0..count).map(|index| format!("a{index}='' ")).collect::<String>()
        ))
    };
    let namespaces = |count: usize| {
        message(&format!(
            "<hello {}/>",
            (1..count).map(|index| format!("xmlns:a{index}='u' ")).collect::<String>()
        ))
    };
    let mut wider = Limits::default();
    wider.depth = 65;
    wider.attributes = 129;
    wider.namespaces = 257;
    for (name, within, past) in [
        ("depth", nested(64), nested(65)),
        ("attribute", attributes(128), attributes(129)),
        ("namespace", namespaces(256), namespaces(257)),
    ] {
        let within = Message::from_xml(within).unwrap();
        assert_eq!(Message::from_json(serde_json::to_vec(&within).unwrap()), Ok(within));
        for error in [
            Message::from_xml(&past).unwrap_err(),
            epp_types::Lenient::from_xml(&past).unwrap_err(),
        ] {
            assert!(
                error.first().rule() == "limit"
                    && error.to_string().contains(&format!("the {name} limit")),
                "{error}"
            );
        }
        let past: Message =
            Validator::new().without_rules().with_limits(wider).read(&past).unwrap();
        let from_json = Message::from_json(serde_json::to_vec(&past).unwrap());
        assert!(
            name == "namespace"
                || from_json.unwrap_err().to_string().contains(&format!("the {name} limit"))
        );
    }
    let long_namespace = message(&format!("<hello xmlns:a='{}'/>", "u".repeat(1025)));
    assert_eq!(common::broken(long_namespace), ["limit"]);
    let large = vec![b' '; Limits::default().size + 1];
    for error in [
        Message::from_xml(&large),
        Message::from_json(&large),
        Message::from_json("[".repeat(100_000)),
    ]
    .map(Result::unwrap_err)
    {
        assert_eq!(error.first().rule(), "limit");
    }
}

#[test]
fn diagnostics_stop_at_their_limit_and_say_so() {
    let rules = common::broken(verb("domain", "check", &"<name/>".repeat(5000)));
    assert_eq!(
        (rules.len(), rules[99].as_str(), rules[100].as_str()),
        (101, "value-length", "limit")
    );
    let warned = Validator::new().validate(common::command(&format!(
        "<logout/><extension>{}</extension>",
        "<a xmlns='u'/>".repeat(500)
    )));
    assert!(warned.is_valid() && warned.diagnostics().len() == 101);
}

#[test]
fn the_deepest_message_that_can_be_allowed_fits_a_threads_stack() {
    let xml = message(&format!("<hello>{}{}</hello>", "<a>".repeat(254), "</a>".repeat(254)));
    let validator = Validator::new().without_rules().with_limits(Limits::MAX);
    let message: Message = validator.read(xml).unwrap();
    assert_eq!(validator.read_json(serde_json::to_vec(&message).unwrap()), Ok(message));
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn control_characters_reach_no_diagnostic_excerpt_or_output() {
    let xml = verb("domain", "check", "<name>a\u{9b}31m\u{202e}&#13;b\u{7f}</name>");
    let validator = Validator::new();
    let is_raw = |c: char| c.is_control() || c == '\u{202e}';
    let report = validator.validate(&xml);
    let found = &report.diagnostics()[0];
    assert!(
        found.message().contains(r"a\u{9b}31m\u{202e}")
            && !validator.source(xml.as_bytes(), &report).excerpt(found).text.contains(is_raw)
    );
    assert!(!Message::from_xml(&xml).unwrap().to_redacted_xml().contains(char::is_control));
}

#[test]
fn each_common_encoding_is_read_as_it_is_declared() {
    for (encoding, bytes, expected) in [
        ("windows-1251", &b"\xc4\xe0"[..], "Да"),
        ("KOI8-R", b"\xe4\xc1", "Да"),
        ("ISO-8859-2", b"\xb3", "ł"),
        ("ISO-8859-15", b"\xa4", "€"),
        ("GBK", b"\xd6\xd0", "中"),
        ("Big5", b"\xa4\xa4", "中"),
        ("Shift_JIS", b"\x95\x5c", "表"),
        ("EUC-JP", b"\xc3\xe6", "中"),
        ("EUC-KR", b"\xc7\xd1", "한"),
    ] {
        let input =
            [format!("<?xml version='1.0' encoding='{encoding}'?><a>").as_bytes(), bytes, b"</a>"]
                .concat();
        assert_eq!(
            epp_types::xsd::RawElement::from_xml(input).unwrap().text(),
            expected,
            "{encoding}"
        );
    }
    assert_eq!(common::broken(b"<?xml version='1.0' encoding='GBK'?><a>\xd6</a>"), ["encoding"]);
}

#[test]
fn an_instruction_is_no_declaration_and_a_name_is_not_missing_in_silence() {
    assert_eq!(
        common::broken(format!("<?xml-stylesheet encoding='x'?>{}", message("<hello/>"))),
        [""; 0]
    );
    assert_eq!(
        common::broken(format!("<?xml version='1.0' encoding='UTF 8'?>{}", message("<hello/>")))
            .len(),
        1
    );
    assert!(
        Message::from_xml(message("<a:/>")).unwrap_err().to_string().contains("after the colon")
    );
}

#[test]
fn a_cause_that_cannot_be_seen_is_named() {
    let chg = |body| format!("<name>a.example</name>\n<chg>{body}</chg>");
    for (xml, expected) in [
        (common::command("\u{a0}<logout/>"), "no-break space (U+00A0): replace it"),
        (common::command("<poll\u{a0}op='req'/>"), "U+00A0"),
        (common::command("<poll op=“req”/>"), "curly quote (U+201C): replace it"),
        (common::verb("domain", "delete", "<name>a\u{200b}.example</name>"), "U+200B"),
        (
            common::verb("domain", "update", &chg("<registrant>a\n")),
            "`registrant` of line 2, which is not closed",
        ),
        (
            common::verb("domain", "update", &chg("<authInfo>\n<null>\n</authInfo>")),
            "`null` of line 3",
        ),
    ] {
        let error = Validator::new().read::<Message>(&xml).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
