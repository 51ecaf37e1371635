//! Finding schemas, and refusing those that are broken or not supported.

use crate::common;
use crate::common::{folder, is_valid, schema, single};
use epp_codegen::Generator;

fn simple(base: &str, facets: &str) -> String {
    format!(
        r#"<simpleType name="a"><restriction base="{base}">{facets}</restriction></simpleType>"#
    )
}

fn complex(content: &str) -> String {
    format!(r#"<complexType name="a">{content}</complexType>"#)
}

fn file(generator: &Generator, name: &str) -> Option<String> {
    generator
        .generate()
        .unwrap()
        .files()
        .find(|(file, _)| *file == name)
        .map(|(_, text)| text.to_owned())
}

#[test]
fn a_broken_or_unsupported_schema_fails_with_its_file_component_and_cause() {
    for (body, cause) in [
        (simple("tokn", ""), "has no type `tokn`"),
        (simple("x:token", ""), "the prefix `x` is not declared"),
        (simple("t:a", ""), "cyclic"),
        (simple("int", r#"<maxLength value="3"/>"#), "does not apply"),
        (simple("token", r#"<maxLength value="many"/>"#), "not a count"),
        (simple("token", r#"<minLength value="3"/><maxLength value="2"/>"#), "above the upper"),
        (simple("token", r#"<maxLenght value="3"/>"#), "did you mean `maxLength`?"),
        (simple("byte", r#"<maxInclusive value="300"/>"#), "out of range"),
        (simple("int", r#"<enumeration value="x"/>"#), "not a valid integer"),
        (simple("token", r#"<pattern value="(a"/>"#), "a `)` is missing"),
        (simple("token", r#"<pattern value="(a{1000}){1000}"/>"#), "not supported"),
        (simple("token", r#"<assertion test="true()"/>"#), "`assertion` is XML Schema 1.1"),
        (simple("QName", r#"<enumeration value="x:a"/>"#), "`x:a` is not a name of its type"),
        (complex(r#"<sequence><element name="b" minOccur="0"/></sequence>"#), "did you mean `minOccurs`?"),
        (complex(r#"<sequence><element name="b" minOccurs="2" maxOccurs="1"/></sequence>"#), "above maxOccurs"),
        (complex(r#"<sequence><element name="b" minOccurs="0"/><any/></sequence>"#), "ambiguous"),
        (complex(r#"<sequence><element name="b" type="int" default="x"/></sequence>"#), "default or fixed value is invalid"),
        (complex(r#"<attribute name="b"/><attribute name="b"/>"#), "twice"),
        (complex(r#"<attribute name="xmlns"/>"#), "a name that XML does not reserve"),
        (complex(&format!(r#"<attribute name="{}"/>"#, "b".repeat(70_000))), "16384 bytes at most"),
        (complex(r#"<attribute name="b" type="t:a"/>"#), "a simple type is needed"),
        (complex(r#"<complexContent><extension base="t:a"/></complexContent>"#), "cyclic"),
        (complex(r#"<assert test="true()"/>"#), "`assert` is XML Schema 1.1"),
        (complex("") + &complex(""), "already declared"),
        (r#"<element name="a" substitutionGroup="t:a"/>"#.to_owned(), "cyclic"),
        (r#"<group name="a"><sequence><group ref="t:a"/></sequence></group><complexType name="b"><group ref="t:a"/></complexType>"#.to_owned(), "cyclic"),
    ] {
        let folder = single(&body);
        let error = Generator::new().schema(&folder).generate().map(drop).unwrap_err().to_string();
        assert!(error.contains("t-1.0.xsd:2: in ") && ["`a", "`<a>", "`(a)"].iter().any(|name| error.contains(name)) && error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn what_is_wrong_with_a_file_as_a_whole_is_named_too() {
    for (body, cause) in [
        (
            r#"<import namespace="urn:missing" schemaLocation="https://schemas.example/missing.xsd"/><element name="a" xmlns:m="urn:missing" type="m:a"/>"#,
            "imported namespace `urn:missing`",
        ),
        (r#"<include schemaLocation="gone.xsd"/>"#, "`gone.xsd` is not there"),
        (r#"<redefine schemaLocation="gone.xsd"/>"#, "`gone.xsd` is not there"),
        ("<element>", "does not match"),
    ] {
        let folder = single(body);
        let error = Generator::new().schema(&folder).load().unwrap_err().to_string();
        assert!(error.contains("t-1.0.xsd:2") && error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn definitions_that_explode_are_refused_and_huge_counts_cost_nothing() {
    let doubling_group = |level: usize| {
        let next = format!(r#"<group ref="t:g{}"/>"#, level + 1);
        format!(r#"<group name="g{level}"><sequence>{next}{next}</sequence></group>"#)
    };
    let groups: String = (0..40).map(doubling_group).collect();
    let folder = single(&format!(
        r#"{groups}<group name="g40"><sequence><element name="b"/></sequence></group>{}"#,
        complex(r#"<group ref="t:g0"/>"#)
    ));
    assert!(
        Generator::new()
            .schema(&folder)
            .load()
            .unwrap_err()
            .to_string()
            .contains("more than 2000 particles")
    );

    let entities: String =
        (0..40).map(|level| format!("<!ENTITY e{} '&e{level};&e{level};'>", level + 1)).collect();
    let folder = common::folder(&[(
        "t.xsd",
        format!("<!DOCTYPE schema [<!ENTITY e0 'x'>{entities}]>{}", schema("")).as_bytes(),
    )]);
    assert!(
        Generator::new()
            .schema(&folder)
            .load()
            .unwrap_err()
            .to_string()
            .contains("more than 16 MiB")
    );

    let inner = r#"<sequence maxOccurs="999999999"><element name="b" maxOccurs="99999999999999999999"/><element name="c" minOccurs="0" maxOccurs="2000000000"/></sequence>"#;
    let folder =
        single(&format!(r#"<element name="a"><complexType>{inner}</complexType></element>"#));
    let generator = Generator::new().schema(&folder);
    assert!(
        generator.generate().is_ok()
            && is_valid(
                generator.load().unwrap(),
                &format!("<a xmlns='urn:t'>{}</a>", "<b/><b/><c/>".repeat(3000))
            )
    );
}

#[test]
fn a_schema_file_can_be_in_any_encoding_that_a_message_can() {
    let text = schema(r#"<element name="größe"/>"#);
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin: Vec<u8> = format!("<?xml version='1.0' encoding='ISO-8859-1'?>\r\n{text}")
        .chars()
        .map(|c| c as u8)
        .collect();
    for bytes in [utf16, latin, format!("\u{feff}{text}").into_bytes()] {
        assert!(is_valid(
            Generator::new().schema(folder(&[("T.XSD", &bytes)]).path()).load().unwrap(),
            "<größe xmlns='urn:t'/>"
        ));
    }
}

#[test]
fn imports_resolve_by_namespace_or_through_a_local_file() {
    let other = schema(&simple("token", "")).replace("urn:t", "urn:other");
    let user = |location: &str| {
        schema(&format!(
            r#"<import namespace="urn:other"{location}/><element name="a" xmlns:o="urn:other" type="o:a"/>"#
        ))
    };
    let located = user(r#" schemaLocation="other.xsd""#);
    let bare = user("");
    let folder = folder(&[
        ("other.xsd", other.as_bytes()),
        ("located.xsd", located.as_bytes()),
        ("bare.xsd", bare.as_bytes()),
    ]);
    let with = |names: &[&str]| {
        names
            .iter()
            .fold(Generator::new(), |generator, name| generator.schema(folder.path().join(name)))
    };
    assert!(
        file(&with(&["located.xsd"]), "other.rs").is_some()
            && file(&with(&["bare.xsd", "other.xsd"]), "other.rs").is_some()
    );
    assert!(with(&["bare.xsd"]).generate().is_err());
}

#[test]
fn unusual_but_legal_spellings_and_copies_of_one_file_are_taken() {
    let body = r##"
        <attributeGroup name="base"><attribute name="x"/></attributeGroup>
        <attributeGroup name="more"><attributeGroup ref="t:base"/></attributeGroup>
        <element name=" a " block="" final="#all" nillable="0" abstract="false">
          <complexType mixed="1">
            <sequence minOccurs="+1" maxOccurs=" 1 "><sequence/><any namespace="" minOccurs="0"/></sequence>
            <attributeGroup ref="t:base"/><attributeGroup ref="t:more"/>
          </complexType>
        </element>
        <simpleType name="b"><union memberTypes=""><simpleType><restriction base="int"/></simpleType></union></simpleType>"##;
    let text = schema(body);
    let folder =
        folder(&[("t.xsd", text.as_bytes()), ("copy.xsd", text.replace('\n', "\r\n").as_bytes())]);
    let generator = Generator::new().schema(&folder);
    assert!(
        generator.generate().is_ok()
            && is_valid(generator.load().unwrap(), "<a xmlns='urn:t' x='1'>text</a>")
    );
}

#[test]
fn the_xml_namespace_is_built_in() {
    let folder = single(
        r#"<import namespace="http://www.w3.org/XML/1998/namespace"/><element name="a"><complexType><attribute ref="xml:lang"/></complexType></element>"#,
    );
    let schemas = Generator::new().schema(&folder).load().unwrap();
    assert_eq!(
        ["de", "", "!"]
            .map(|lang| is_valid(schemas, &format!("<a xmlns='urn:t' xml:lang='{lang}'/>"))),
        [true, true, false]
    );
}

#[test]
fn an_unedited_copy_of_a_core_schema_is_not_generated_again_and_an_edited_one_is() {
    let eppcom = include_str!("../../builtin/eppcom-1.0.xsd");
    let user = schema(
        r#"<import namespace="urn:ietf:params:xml:ns:eppcom-1.0"/><element name="a" xmlns:e="urn:ietf:params:xml:ns:eppcom-1.0" type="e:clIDType"/>"#,
    );
    for (core, is_external) in
        [(eppcom.replace("registrar", "client"), true), (eppcom.replace("\"16\"", "\"64\""), false)]
    {
        let folder = folder(&[("eppcom-1.0.xsd", core.as_bytes()), ("t.xsd", user.as_bytes())]);
        let generator = Generator::new().schema(&folder);
        assert_eq!(
            (
                file(&generator, "t.rs").unwrap().contains("::epp_types::eppcom::ClId"),
                file(&generator, "epp.rs").is_none()
            ),
            (is_external, is_external)
        );
    }
}

#[test]
fn a_slip_in_a_binding_file_is_an_error() {
    let text = schema(
        r#"<element name="info"><complexType><sequence><element name="token"/></sequence></complexType></element>"#,
    );
    for (line, cause) in [
        (r#"secrets = ["tokne"]"#, "did you mean `token`?"),
        (r#"secret = ["token"]"#, "bindings.toml:4: unknown field `secret`"),
        (r#"commands.info = { response = "infData" }"#, "has no `<infData>`"),
        (r#"commands.info = { verb = "ask" }"#, "not an EPP verb"),
        (r#"types = { "<info>" = "not valid" }"#, "not a Rust identifier"),
    ] {
        let bindings = format!("format = 1\n[module.t]\nnamespace = \"urn:t\"\n{line}\n");
        let folder = folder(&[("t.xsd", text.as_bytes()), ("bindings.toml", bindings.as_bytes())]);
        let error = Generator::new().schema(&folder).generate().map(drop).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn an_error_gives_the_error_that_led_to_it() {
    use std::error::Error as _;
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn has_its_traits(_: &(impl Clone + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe)) {}
    let failure = |generator: Generator| generator.load().unwrap_err();

    let valid = single("");
    let absent = Generator::new().schema(&valid).bindings(valid.path().join("absent.toml"));
    let unreadable = failure(absent.clone());
    has_its_traits(&unreadable);
    assert_eq!(unreadable, failure(absent));
    let cause = unreadable.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);

    let malformed = failure(Generator::new().schema(single("<element>").path()));
    assert!(malformed.source().unwrap().is::<epp_runtime::report::Error>());

    let bad_toml = common::texts(&[("t.xsd", &schema("")), ("bindings.toml", "format =")]);
    assert!(failure(Generator::new().schema(&bad_toml)).source().unwrap().is::<toml::de::Error>());

    assert!(failure(Generator::new()).source().is_none());
}

#[test]
fn only_generated_files_are_replaced_or_removed() {
    let schemas = single(&complex(""));
    let out = folder(&[("mine.rs", b"// mine"), ("old.rs", b"// @generated by epp-codegen")]);
    let bindings = Generator::new().schema(&schemas).generate().unwrap();
    assert_eq!(bindings.stale_files(&out).len(), 4);
    bindings.write_to(&out).unwrap();
    assert!(
        bindings.stale_files(&out).is_empty()
            && out.path().join("mine.rs").exists()
            && !out.path().join("old.rs").exists()
    );
    std::fs::write(out.path().join("mod.rs"), "// mine").unwrap();
    assert!(bindings.write_to(&out).unwrap_err().to_string().contains("not generated"));
}
