//! No secret of the published schemas shows, with no binding file to name it.

use crate::roots;
use crate::shared;

use epp_types::{Message, Response, Validator, Writer, xsd::RawElement};
use std::collections::BTreeSet;

const MARKER: &str = "Qz7Xk9Wv";

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Secret {
    namespace: String,
    name: String,
}

/// The names that look secret in each schema, by a wider net than the library's.
fn declared() -> BTreeSet<Secret> {
    let mut found = BTreeSet::new();
    for shared::SchemaFile { namespace, file } in
        shared::imports(&shared::path("schemas/published"))
    {
        let text = std::fs::read_to_string(file).unwrap();
        let tags = text
            .split('<')
            .filter_map(|tag| tag.split_once('>')?.0.split_once(char::is_whitespace));
        for (_, rest) in
            tags.filter(|(kind, _)| kind.ends_with("element") || kind.ends_with("attribute"))
        {
            let Some(name) = rest.split("name=\"").nth(1).and_then(|rest| rest.split('"').next())
            else {
                continue;
            };
            let plain = name.to_lowercase();
            if ["pw", "pass", "authinfo", "authkey", "secret", "allocationtoken", "_token"]
                .iter()
                .any(|word| plain.contains(word))
            {
                found.insert(Secret { namespace: namespace.clone(), name: name.to_owned() });
            }
        }
    }
    found
}

/// The document with `text` as the value of the first element or attribute of this name.
fn planted(xml: &str, name: &str, text: &str) -> Option<String> {
    if let Some((before, rest)) = xml.split_once(&format!(" {name}=\"")) {
        return Some(format!("{before} {name}=\"{text}{}", &rest[rest.find('"')?..]));
    }
    let is_start = |at: &usize| {
        xml[at + 1..]
            .split([' ', '>'])
            .next()
            .is_some_and(|tag| !tag.starts_with('/') && tag.rsplit(':').next() == Some(name))
    };
    let start = xml.match_indices('<').map(|(at, _)| at).find(is_start)?;
    // In an element that has children, the value is that of its first leaf.
    let end = start + xml[start..].find("</")?;
    let head = xml[..end].rfind('>')? + 1;
    (!xml[start..head].contains("/>")).then(|| [&xml[..head], text, &xml[end..]].concat())
}

fn shown(validator: &Validator, xml: &str) -> String {
    let report = validator.validate(xml);
    let source = validator.source(xml.as_bytes(), &report);
    let mut shown = format!("{report:?} {}", validator.redact(xml));
    shown.extend(
        report
            .diagnostics()
            .iter()
            .map(|finding| format!("{finding} {:?}", source.excerpt(finding))),
    );
    shown += &match validator.read::<Message>(xml) {
        Ok(message) => format!(
            "{message:?} {}",
            Writer::new().with_validator(validator.clone()).write_redacted(&message)
        ),
        Err(error) => format!(
            "{error} {error:?} {}",
            Response::rejection(&error, xml, "reg-1".parse().unwrap()).to_xml().unwrap()
        ),
    };
    if let Ok(lenient) = validator.read_lenient(xml) {
        shown += &format!(
            "{lenient:?} {}",
            serde_json::to_string(&lenient.redacted().unwrap()).unwrap()
        );
    }
    shown
}

#[test]
fn a_marker_in_any_secret_shows_nowhere_whether_the_message_is_valid_or_not() {
    let loaded =
        epp_codegen::Generator::new().schema(shared::path("schemas/published")).load().unwrap();
    let validators =
        [epp_published::SCHEMAS, loaded, &[]].map(|schemas| Validator::new().with_schemas(schemas));
    let values = [
        MARKER.to_owned(),
        format!("{MARKER} ").repeat(40),
        "Qz7".to_owned(),
        format!("Qz7<Xk9/>{MARKER}"),
        format!("{MARKER}&Xk9"),
    ];
    let secrets = declared();
    let mut tried = BTreeSet::new();
    let mut verdicts = [0, 0];
    let mut check = |xml: &str,
                     show_typed: &dyn Fn(&str) -> String,
                     wrap: &dyn Fn(&str) -> String| {
        let namespace = RawElement::from_xml(xml).unwrap().namespace().to_owned();
        for secret in secrets.iter().filter(|secret| secret.namespace == namespace) {
            for xml in values.iter().filter_map(|value| planted(xml, &secret.name, value)) {
                let message = wrap(xml.split_once("?>").unwrap().1);
                let all = show_typed(&xml)
                    + &validators.each_ref().map(|validator| shown(validator, &message)).concat();
                assert!(!["Qz7", "Xk9"].iter().any(|part| all.contains(part)), "{message}\n{all}");
                verdicts[usize::from(
                    validators[0].clone().schema_only().validate(&message).is_valid(),
                )] += 1;
                tried.insert(secret.clone());
            }
        }
    };
    let in_command = |xml: &str| {
        format!(
            "<epp xmlns='{}'><command><logout/><extension>{xml}</extension></command></epp>",
            epp_types::epp::NAMESPACE
        )
    };
    for root in roots::published() {
        (0..25).filter_map(root.arbitrary).for_each(|xml| check(&xml, &root.debug, &in_command));
    }
    // The core has no bindings of its own here.
    let login = include_str!("../../../../examples/messages/login.xml")
        .replace("</pw>", "</pw><newPW>open-anew</newPW>");
    check(&login, &|_| String::new(), &str::to_owned);
    let auth = "<authInfo><pw>a</pw></authInfo>";
    check(
        &format!(
            "<?xml version='1.0'?><info xmlns='{}'><name>a</name>{auth}</info>",
            epp_types::domain::NAMESPACE
        ),
        &|_| String::new(),
        &in_command,
    );
    println!(
        "{} secrets; {} invalid and {} valid messages",
        secrets.len(),
        verdicts[0],
        verdicts[1]
    );
    assert_eq!(tried, secrets);
    assert!(verdicts.iter().all(|count| *count > 100));
}
