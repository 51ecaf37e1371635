//! The standard types under a registry's profile.

use crate::common;
use crate::common::{example, examples, shared, verb};
use epp_types::{Command, Message, Validator, Writer, domain, epp, eppcom, rules};
use std::path::Path;
use tempfile::TempDir;

const IETF: &str = "urn:ietf:params:xml:ns:";
const MOVED: &str = "https://reg.example/xml/";

/// The built-in schemas after an edit, as files.
fn edited(edit: impl Fn(String) -> String) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in std::fs::read_dir("xsd").unwrap().map(|entry| entry.unwrap()) {
        if file.file_name() != "bindings.toml" {
            std::fs::write(
                folder.path().join(file.file_name()),
                edit(std::fs::read_to_string(file.path()).unwrap()),
            )
            .unwrap();
        }
    }
    folder
}

fn dialect(folder: impl AsRef<Path>) -> Validator {
    Validator::new()
        .with_dialect(epp_codegen::Generator::new().schema(folder.as_ref()).load().unwrap())
}

fn written(profile: &Validator, message: &Message) -> Result<String, epp_types::Error> {
    Writer::new().indented().with_validator(profile.clone()).write(message)
}

#[test]
#[cfg(all(feature = "contact", feature = "secdns", feature = "rgp"))]
fn moved_namespaces_read_to_the_same_values_and_are_written_back() {
    let profile = dialect(edited(|text| text.replace(IETF, MOVED)));
    for xml in examples().iter().map(|name| example(name)) {
        let message = Message::from_xml(&xml).unwrap();
        let moved = xml.replace(IETF, MOVED);
        assert_eq!(profile.read::<Message>(&moved).unwrap(), message);
        assert_eq!(
            written(&profile, &message).unwrap(),
            written(&Validator::new(), &message).unwrap().replace(IETF, MOVED)
        );
    }
}

fn long_ids_and_short_periods(text: String) -> String {
    text.replace(r#"<maxLength value="16"/>"#, r#"<maxLength value="64"/>"#)
        .replace(r#"<maxInclusive value="99"/>"#, r#"<maxInclusive value="10"/>"#)
}

#[test]
fn each_side_refuses_what_it_forbids() {
    let profile = dialect(edited(long_ids_and_short_periods));
    let create =
        domain::Create::new("a.example".parse().unwrap(), domain::AuthInfo::password("x").unwrap());
    let long = Command::new(
        create.clone().with_registrant(profile.value("a-holder-of-20-chars").unwrap()),
    );
    assert!(
        long.to_xml_with(&profile).is_ok()
            && profile.value::<eppcom::ClId>(&"x".repeat(65)).is_err()
    );
    assert_eq!(long.to_xml().unwrap_err().first().rule(), "value-length");
    let lasting = Command::new(create.with_period(domain::Period::years(11).unwrap()));
    assert_eq!(lasting.to_xml_with(&profile).unwrap_err().first().rule(), "value-range");
    assert!(profile.read::<Message>(lasting.to_xml().unwrap()).is_err());
}

#[test]
fn two_dialects_of_one_mapping_are_read_and_not_written() {
    let folders = [MOVED, "urn:other:"].map(|base| {
        edited(|text| text.replace(&format!("{IETF}domain"), &format!("{base}domain")))
    });
    let load = |folder: &TempDir| {
        epp_codegen::Generator::new().schema(folder.path().join("domain-1.0.xsd")).load().unwrap()
    };
    let profile = Validator::new().with_dialect(load(&folders[0])).with_dialect(load(&folders[1]));
    let xml = verb("domain", "check", "<name>a.example</name>");
    let message = profile.read(xml.replace(&format!("{IETF}domain"), "urn:other:domain")).unwrap();
    assert_eq!(message, Message::from_xml(xml).unwrap());
    assert!(written(&profile, &message).unwrap_err().to_string().contains("ambiguous"));
}

#[test]
fn a_waiver_holds_for_one_rule_at_one_element() {
    let profile = Validator::new().waive(&rules::VALUE_LENGTH, "login/pw").unwrap();
    let long = example("login").replace("open-sesame", "eighteen-letters-!");
    let message: Message = profile.read(&long).unwrap();
    assert_eq!(written(&profile, &message).unwrap(), long);
    assert!(
        message.to_xml().is_err() && profile.value::<eppcom::ClId>("eighteen-letters-!").is_err()
    );
    assert!(!profile.validate(long.replace(">shop<", ">eighteen-letters-!<")).is_valid());
    assert!(
        !profile
            .validate(long.replace("</pw>", "</pw><newPW>eighteen-letters-!</newPW>"))
            .is_valid()
    );
    assert!(Validator::new().waive(&rules::XML_SYNTAX, "pw").is_err());
}

#[test]
fn spelling_leaves_defaults_out_and_adds_locations() {
    let info = Command::new(domain::Info::new("a.example".parse().unwrap()));
    let picky =
        info.to_xml_with(&Validator::new().omitting_defaults().with_schema_locations()).unwrap();
    assert!(info.to_xml().unwrap().contains("hosts=") && !picky.contains("hosts="));
    assert!(
        picky.contains("urn:ietf:params:xml:ns:domain-1.0 domain-1.0.xsd")
            && picky.contains("epp-1.0 epp-1.0.xsd")
    );
    assert_eq!(Message::from_xml(picky).unwrap(), info.to_message());
}

#[test]
fn a_transfer_without_auth_info_is_told_how_to_be_allowed() {
    let request = Command::new(
        domain::Transfer::new("a.example".parse().unwrap()).request_without_auth_info(),
    );
    assert!(request.to_xml().unwrap_err().to_string().contains("allow"));
    assert!(request.to_xml_with(&Validator::new().allow(&rules::TRANSFER_AUTH_INFO)).is_ok());
}

fn from_file(folder: &TempDir, text: &str) -> Result<Validator, String> {
    let path = folder.path().join("registry.toml");
    std::fs::write(&path, text).unwrap();
    Validator::from_profile(path, epp_codegen::load).map_err(|error| error.to_string())
}

#[test]
fn a_file_that_cannot_be_read_gives_a_kind_and_its_cause() {
    use epp_types::{ProfileErrorKind as Kind, ValueError};
    use std::error::Error;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("registry.toml");
    let read = || Validator::from_profile(&path, epp_codegen::load).unwrap_err();
    let absent = read();
    assert_eq!(absent.kind(), Kind::Io);
    let cause = absent.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);
    assert_eq!(absent.clone(), read());

    let error_for = |text: &[u8]| {
        std::fs::write(&path, text).unwrap();
        read()
    };
    for text in [&b"format = "[..], b"format = 1 # \xff"] {
        let error = error_for(text);
        assert_eq!(error.kind(), Kind::Syntax);
        assert!(error.source().is_some());
    }
    assert_eq!(error_for(b"format = 2").kind(), Kind::Format);
    assert_eq!(error_for(b"format = 1\nsecret = []").kind(), Kind::Key);
    assert_eq!(error_for(b"format = 1\nschemas = ['absent']").kind(), Kind::Schemas);
    let bad_path = error_for(b"format = 1\n[[waive]]\nrule = 'value-length'\nat = 'a b'");
    assert_eq!(bad_path.kind(), Kind::Key);
    assert!(bad_path.source().unwrap().is::<ValueError>());
}

#[test]
fn the_file_in_the_manual_is_a_profile() {
    let folder = tempfile::tempdir().unwrap();
    let schemas = edited(long_ids_and_short_periods);
    std::fs::rename(&schemas, folder.path().join("xsd")).unwrap();
    let manual = std::fs::read_to_string("docs/registries.md").unwrap();
    let profile =
        from_file(&folder, manual.split("```toml").nth(1).unwrap().split("```").next().unwrap())
            .unwrap();
    assert!(
        profile.value::<eppcom::ClId>("a-holder-of-20-chars").is_ok()
            && profile.value::<epp::Password>(&"x".repeat(99)).is_ok()
    );
    assert!(profile.validate(verb("domain", "check", "<name>bücher.example</name>")).is_valid());
    assert_eq!(profile.redact("<pin>1234</pin>"), "<pin>REDACTED</pin>");
}

#[test]
fn a_slip_in_the_file_names_its_key() {
    let folder = tempfile::tempdir().unwrap();
    assert!(from_file(&folder, "format = 2").unwrap_err().contains("`format`"));
    for (text, expected) in [
        ("alow = []", "`alow`: there is no such key; did you mean `allow`?"),
        ("allow = 'name-syntax'", "`allow`: expected a list"),
        ("allow = ['value-length']", "waive it at one element"),
        ("deny = ['digest-lenght']", "did you mean `digest-length`?"),
        ("[[waive]]\nrule = 'value-length'", "`waive[1].at`: this key is missing"),
        ("[limits]\ndepth = 0", "`limits.depth`: expected a number"),
        ("schemas = ['nowhere']", "`schemas`: "),
        ("lenient-replies = yes", "line 2: `lenient-replies`"),
    ] {
        let error = from_file(&folder, &format!("format = 1\n{text}")).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
#[cfg(all(feature = "contact", feature = "secdns", feature = "rgp"))]
fn the_corpus_is_the_same_under_a_dialect_and_xmllint_accepts_what_is_written() {
    let moved = edited(|text| text.replace(IETF, MOVED));
    let plain = Validator::new().without_rules();
    let names =
        shared::BUILT_IN.iter().flat_map(|name| ['"', '\'', '<'].map(|end| format!("{name}{end}")));
    let rename = |xml: &str| {
        names.clone().fold(xml.to_owned(), |xml, name| {
            xml.replace(&format!("{IETF}{name}"), &format!("{MOVED}{name}"))
        })
    };
    let centralnic = shared::path("schemas/dialects/centralnic");
    let cases = [shared::files(), shared::mutants("core")].into_iter().flatten();
    let cases: Vec<_> =
        cases.filter(|case| case.core == Some(true) || case.published == Some(true)).collect();
    for (folder, rename) in
        [(moved.path(), &rename as &dyn Fn(&str) -> String), (&centralnic, &str::to_owned)]
    {
        let profile = dialect(folder).without_rules();
        let mut count = 0;
        let mut whole = Vec::new();
        for case in cases
            .iter()
            .filter(|case| folder == moved.path() || profile.validate(&case.xml).is_valid())
        {
            let message = profile.read(rename(&case.xml)).expect(&case.name);
            let standard = Message::from_xml(&case.xml).unwrap();
            assert_eq!(message, standard, "{}", case.name);
            let xml = written(&profile, &message).expect(&case.name);
            assert_eq!(xml, rename(&written(&plain, &standard).unwrap()), "{}", case.name);
            whole.extend((case.core == Some(true)).then_some(xml));
            count += 1;
        }
        println!("{count} of {} messages; {} for xmllint", cases.len(), whole.len());
        assert!(whole.len() > 1700);
        shared::assert_xmllint_accepts_under(&shared::imports(folder), &whole);
    }
}

fn broken_under(profile: &Validator, xml: &str) -> Vec<String> {
    profile.validate(xml).errors().map(|error| error.summary().to_owned()).collect()
}

#[test]
fn a_waiver_hides_no_other_fault() {
    let info = |body: &str| {
        common::data(
            "domain",
            "infData",
            &format!("<name>a.example</name><roid>D1-EX</roid>{body}"),
        )
    };
    let contact = "<contact>c-1</contact>";
    let host = "<host>h.a.example</host>";
    for (rule, at, body, expected) in [
        (&rules::UNEXPECTED_ELEMENT, "clIDs", "<clIDs/>".to_owned(), "lacks <domain:clID>"),
        (
            &rules::ELEMENT_ORDER,
            "contact",
            [host, contact].concat().repeat(200),
            "lacks <domain:clID>",
        ),
        (
            &rules::ELEMENT_ORDER,
            "contact",
            format!("<clID>shop</clID>{contact}{host}"),
            "<domain:host> is out of order",
        ),
        (
            &rules::TOO_MANY,
            "roid",
            "<clID>shop</clID><roid>D2-EX</roid>".to_owned(),
            "<domain:roid> is out of order",
        ),
        (&rules::UNEXPECTED_ELEMENT, "clID/b", "<clID>s<b/></clID>".to_owned(), "too short"),
    ] {
        let broken = broken_under(&Validator::new().waive(rule, at).unwrap(), &info(&body));
        assert!(broken.len() == 1 && broken[0].contains(expected), "{at}: {broken:?}");
    }
}

#[test]
fn a_waiver_hides_no_broken_round_of_a_group() {
    let folder = tempfile::tempdir().unwrap();
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'><complexType><sequence>\
        <element name='id'/><sequence maxOccurs='unbounded'><element name='k'/><element name='v'/></sequence>\
        </sequence></complexType></element></schema>";
    std::fs::write(folder.path().join("r.xsd"), schema).unwrap();
    let profile = dialect(&folder).without_rules().waive(&rules::MISSING_ELEMENT, "r/id").unwrap();
    assert!(profile.validate("<r><k/><v/><k/><v/></r>").is_valid());
    assert!(!profile.validate("<r><k/><v/><k/></r>").is_valid());
}

#[test]
fn plain_writing_refuses_white_space_that_only_a_dialect_keeps() {
    let profile = dialect(edited(|text| {
        text.replace(
            r#"name="registrant" type="eppcom:clIDType""#,
            r#"name="registrant" type="string""#,
        )
    }));
    for registrant in [" 42 ", "a  b", "holder "] {
        let body = format!(
            "<name>a.example</name><roid>D1-EX</roid><registrant>{registrant}</registrant><clID>shop</clID>"
        );
        let message: Message = profile.read(common::data("domain", "infData", &body)).unwrap();
        assert!(written(&profile, &message).unwrap().contains(registrant));
        assert!(message.to_xml().unwrap_err().to_string().contains("white space"));
    }
}

fn moved_by_name(mappings: &[&str]) -> Validator {
    mappings.iter().fold(Validator::new(), |profile, name| {
        let version = if *name == "secDNS" { "1.1" } else { "1.0" };
        profile.with_namespace(name, &format!("{MOVED}{name}-{version}")).unwrap()
    })
}

#[test]
#[cfg(all(feature = "contact", feature = "secdns", feature = "rgp"))]
fn namespaces_move_by_name_as_they_do_with_schemas() {
    let profile = moved_by_name(&["epp", "eppcom", "domain", "host", "contact", "secDNS", "rgp"]);
    let folder = edited(long_ids_and_short_periods);
    let with_schemas =
        profile.clone().with_dialect(epp_codegen::Generator::new().schema(&folder).load().unwrap());
    for xml in examples().iter().map(|name| example(name)) {
        let message = Message::from_xml(&xml).unwrap();
        let moved = xml.replace(IETF, MOVED);
        let expected = written(&Validator::new(), &message).unwrap().replace(IETF, MOVED);
        for profile in [&profile, &with_schemas] {
            assert_eq!(profile.read::<Message>(&moved).unwrap(), message);
            assert_eq!(profile.read_lenient(&moved).unwrap().message(), Ok(&message));
            assert_eq!(written(profile, &message).unwrap(), expected);
        }
    }
    let wrong = verb("domain", "check", "<name>-a.example</name>").replace(IETF, MOVED);
    assert_eq!(profile.read::<Message>(wrong).unwrap_err().first().rule(), "name-syntax");
    for (mapping, namespace) in [("domains", "urn:x"), ("host", ""), ("host", domain::NAMESPACE)] {
        assert!(Validator::new().with_namespace(mapping, namespace).is_err());
    }
}

#[test]
fn a_login_names_each_service_once_and_as_the_greeting_offers_it() {
    let standard = domain::NAMESPACE;
    let moved = &*format!("{MOVED}domain-1.0");
    let profile = moved_by_name(&["domain"]);
    for (offered, expected) in
        [(&[standard][..], standard), (&[moved], moved), (&[standard, moved, moved], moved)]
    {
        let xml = example("greeting").replace(standard, &offered.join("</objURI><objURI>"));
        let Ok(Message::Greeting(greeting)) = profile.read(&xml) else { panic!() };
        let id = "shop".parse().unwrap();
        let pw = "sesame-1".parse().unwrap();
        let login =
            epp::Login::for_greeting(&greeting, id, pw, "en", &[standard, standard]).unwrap();
        let xml = Command::new(login).to_xml_with(&profile).unwrap();
        assert!(xml.contains(&format!("<svcs><objURI>{expected}</objURI></svcs>")), "{xml}");
    }
}

#[test]
#[cfg(feature = "secdns")]
fn two_versions_of_a_standard_are_two_extensions() {
    let folder = tempfile::tempdir().unwrap();
    let older = |text: &str| text.replace("secDNS-1.1", "secDNS-1.0");
    let schema = std::fs::read_to_string("xsd/secDNS-1.1.xsd").unwrap();
    std::fs::write(folder.path().join("secDNS-1.0.xsd"), older(&schema)).unwrap();
    let alone = dialect(&folder);
    std::fs::write(folder.path().join("secDNS-1.1.xsd"), schema).unwrap();
    for profile in [alone, dialect(&folder)] {
        for xml in [example("domain-update-dnssec"), older(&example("domain-update-dnssec"))] {
            let message = profile.read(&xml).unwrap();
            epp_types::testing::assert_same(written(&profile, &message).unwrap(), xml);
        }
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_greeting_and_a_response_are_written_for_a_profile_as_the_writer_writes_them() {
    let profile = Validator::new().with_namespace("epp", "urn:example:epp-2.1").unwrap();
    let writer = Writer::new().with_validator(profile.clone());
    for name in ["greeting", "domain-info-response"] {
        let message = Message::from_xml(example(name)).unwrap();
        let xml = match &message {
            Message::Greeting(greeting) => greeting.to_xml_with(&profile).unwrap(),
            Message::Response(response) => response.to_xml_with(&profile).unwrap(),
            other => panic!("{other:?}"),
        };
        assert!(xml.contains("urn:example:epp-2.1"));
        assert_eq!(xml, writer.write(&message).unwrap());
    }
}
