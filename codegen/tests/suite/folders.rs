//! Folders as registries publish them, and warnings for schemas that are wrong but usable.

use crate::common::{folder, is_valid, schema, single};
use epp_codegen::Generator;

const IETF: &str = "urn:ietf:params:xml:ns:";

fn builtin(name: &str) -> String {
    std::fs::read_to_string(format!("builtin/{name}-1.0.xsd")).unwrap()
}

#[test]
fn a_slip_in_editing_is_a_warning_with_its_file_and_line_and_still_generates() {
    let simple = |base: &str, facets: &str| {
        format!(
            "<simpleType name='a'><restriction base='{base}'>{facets}</restriction></simpleType>"
        )
    };
    let complex = |content: &str| format!("<complexType name='a'>{content}</complexType>");
    let clash = "<group name='g'><sequence><element name='b' type='int'/><element name='c'/>\
        <element name='b' type='date'/></sequence></group>";
    for (body, cause) in [
        (clash.to_owned(), "two different types"),
        (complex("<group ref='t:g'/>") + clash, "two different types"),
        (complex("<group ref='t:g' minOccurs='0' maxOccurs='0'/>") + clash, "two different types"),
        (simple("token", "<length value='3'/><maxLength value='4'/>"), "cannot be given together"),
        (
            simple("decimal", "<totalDigits value='2'/><fractionDigits value='3'/>"),
            "above totalDigits",
        ),
        (
            simple("t:b", "<maxLength value='2'/>")
                + &simple("token", "<maxLength value='3' fixed='true'/>").replace("'a'", "'b'"),
            "fixes maxLength",
        ),
        (
            complex(
                "<sequence><element name='b' type='int'/><element name='c'/><element name='b' type='date'/></sequence>",
            ),
            "two different types",
        ),
        (complex("<attribute name='b'/><sequence/>"), "sequence"),
        (complex("<sequence><annotation/><annotation/></sequence>"), "annotation"),
        (complex("<attribute name='b' id='1'/>"), "`1`"),
        ("<import namespace='urn:unused'/>".to_owned(), "nothing refers to it"),
    ] {
        let folder = single(&body);
        let bindings = Generator::new().schema(&folder).generate().expect(&body);
        let is_told = |warning: &String| warning.contains("t-1.0.xsd:2") && warning.contains(cause);
        assert!(bindings.warnings().iter().any(is_told), "{body}: {:?}", bindings.warnings());
    }
}

#[test]
fn a_reference_into_a_missing_import_is_an_error() {
    let folder =
        single("<import namespace='urn:gone'/><element name='a' type='g:b' xmlns:g='urn:gone'/>");
    assert!(Generator::new().schema(&folder).load().unwrap_err().to_string().contains("urn:gone"));
}

#[test]
fn a_redefined_type_holds_wherever_it_is_used() {
    let base = schema(
        "<element name='a' type='t:b'/><simpleType name='b'><restriction base='token'/></simpleType><notation name='n' public='p'/>",
    );
    let redefining = schema(
        "<redefine schemaLocation='base.xsd'><simpleType name='b'><restriction base='t:b'><maxLength value='2'/></restriction></simpleType></redefine>",
    );
    let folder =
        folder(&[("base.xsd", base.as_bytes()), ("redefining.xsd", redefining.as_bytes())]);
    let schemas = Generator::new().schema(&folder).load().unwrap();
    assert_eq!(
        ["ab", "abc"].map(|text| is_valid(schemas, &format!("<a xmlns='urn:t'>{text}</a>"))),
        [true, false]
    );
}

#[test]
fn rival_versions_are_listed_and_the_one_that_is_given_wins() {
    let [old, new] =
        ["byte", "int"].map(|kind| schema(&format!("<element name='a' type='{kind}'/>")));
    let folder = folder(&[("t-1.0.xsd", old.as_bytes()), ("t-1.1.xsd", new.as_bytes())]);
    let error = Generator::new().schema(&folder).load().unwrap_err().to_string();
    assert!(error.contains("t-1.0.xsd") && error.contains("t-1.1.xsd"), "{error}");
    let schemas =
        Generator::new().schema(&folder).schema(folder.path().join("t-1.1.xsd")).load().unwrap();
    assert!(is_valid(schemas, "<a xmlns='urn:t'>300</a>"));
}

#[test]
fn the_envelope_that_a_moved_dialect_brings_along_has_sound_names_and_its_old_ones() {
    let files = ["epp", "eppcom", "domain", "host"].map(|name| {
        (format!("{name}-1.0.xsd"), builtin(name).replace(IETF, "https://reg.example/"))
    });
    let edited = builtin("eppcom").replace(r#"value="16""#, r#"value="20""#);
    let mut files = files.each_ref().map(|(name, text)| (name.as_str(), text.as_bytes())).to_vec();
    files.push(("ietf.xsd", edited.as_bytes()));
    let folder = folder(&files);
    let bindings = Generator::new().schema(&folder).generate().unwrap();
    let root = bindings.files().find(|(name, _)| *name == "mod.rs").unwrap().1;
    assert!(root.contains("pub mod ietf_epp {") && root.contains("ietf_epp as xml;"), "{root}");
}

#[test]
fn a_suggestion_is_never_empty_and_never_the_name_that_was_given() {
    for body in [
        "<element name='a' type='t:'/>",
        "<element name='a' type='t:a'/>",
        "<element name='a' type='int' ref=''/>",
        "<element name='a' t:type='int' maxOccurs='2'/>",
        "<simpleType name='a'><restriction base='t:token'/></simpleType>",
        "<complexType name='a'><element name='b'/></complexType>",
        "<complexType name='a'><sequence x=''/></complexType>",
    ] {
        let folder = single(body);
        let told = Generator::new()
            .schema(&folder)
            .load_with_warnings()
            .map_or_else(|error| error.to_string(), |(_, warnings)| warnings.concat());
        let (before, suggested) = told.split_once("did you mean ").unwrap_or((&told, "`none`?"));
        let suggested = suggested.split('?').next().unwrap();
        assert!(
            !told.is_empty()
                && suggested != "``"
                && !before.contains(&format!("no type {suggested}")),
            "{body}: {told}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_published_schema_gets_a_warning_and_a_dialect_differs_only_in_its_facets() {
    let shared = |path: &str| std::path::Path::new("../../shared/schemas").join(path);
    for set in ["published", "dialects/centralnic"] {
        assert_eq!(Generator::new().schema(shared(set)).load_with_warnings().unwrap().1, [""; 0]);
    }
    let core = ["epp", "eppcom", "domain", "host"].map(|name| {
        (
            format!("{name}-1.0.xsd"),
            std::fs::read(shared(&format!("published/{name}-1.0.xsd"))).unwrap(),
        )
    });
    let core = folder(&core.each_ref().map(|(name, bytes)| (name.as_str(), &bytes[..])));
    let changes: Vec<_> = epp_codegen::diff(&core, shared("dialects/centralnic"))
        .unwrap()
        .iter()
        .map(ToString::to_string)
        .collect();
    println!("{}", changes.join("\n"));
    assert!(
        (4..10).contains(&changes.len())
            && changes.iter().all(|line| !line.contains("removed") && !line.contains("added"))
            && changes.iter().all(|line| !line.contains("breaking"))
    );
}
