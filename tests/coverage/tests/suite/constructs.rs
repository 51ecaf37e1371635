//! Each supported construct of XML Schema, through compiled bindings and through loaded tables.

use arbitrary::{Arbitrary, Unstructured};
use epp_coverage::{all, plain};
use epp_types::{Error, Message, Validator, Writer, Xml, domain, xsd};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

const NAMESPACES: &str = concat!(
    r#" xmlns="urn:example:all" xmlns:a="urn:example:all" xmlns:p="urn:example:plain" xmlns:d="urn:ietf:params:xml:ns:domain-1.0""#,
    r#" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#,
);

fn document(xml: &str) -> String {
    let (name, rest) = xml.split_at(xml.find([' ', '/', '>']).unwrap());
    format!("{name}{NAMESPACES}{rest}")
}

fn cases() -> Vec<(&'static str, String)> {
    let lines = include_str!("../cases.txt").lines().filter(|line| !line.starts_with('#'));
    lines
        .map(|line| line.split_once(' ').unwrap())
        .map(|(verdict, xml)| (verdict, document(xml)))
        .collect()
}

/// Writes a value, and checks that it comes back the same from XML and from JSON.
fn written<T: Xml + PartialEq + Debug + Serialize + DeserializeOwned>(value: &T) -> String {
    let xml = Writer::new()
        .indented()
        .with_validator(Validator::new().schema_only())
        .write(value)
        .unwrap();
    assert_eq!(&T::from_xml(&xml).unwrap(), value, "{xml}");
    assert_eq!(
        &serde_json::from_str::<T>(&serde_json::to_string(value).unwrap()).unwrap(),
        value,
        "{xml}"
    );
    xml
}

macro_rules! roots {
    ($($name:literal => $root:ty),*) => {
        fn rewrite(xml: &str) -> Result<String, Error> {
            match xsd::RawElement::from_xml(xml)?.name() {
                $($name => <$root>::from_xml(xml).map(|value| written(&value)),)*
                other => panic!("no type for <{other}>"),
            }
        }

        fn arbitrary_documents(seeds: u64) -> Vec<String> {
            let mut documents = Vec::new();
            for seed in 0..seeds {
                let mut bytes = [0; 2048];
                fastrand::Rng::with_seed(seed).fill(&mut bytes);
                $(documents.push(written(&<$root>::arbitrary(&mut Unstructured::new(&bytes)).expect($name)));)*
            }
            documents
        }
    };
}

roots!("builtins" => all::Builtins, "facets" => all::Facets, "nested" => all::Nested, "unordered" => all::Unordered, "shapes" => all::Shapes,
    "counts" => all::Counts, "presets" => all::Presets, "tree" => all::Tree, "open" => all::Open, "keyed" => all::Keyed,
    "option" => all::Option, "borrowed" => all::Borrowed, "forms" => plain::Forms);

#[test]
fn compiled_bindings_give_each_verdict_and_keep_what_is_valid() {
    for (verdict, xml) in cases() {
        let found = rewrite(&xml).err();
        assert_eq!(
            found.as_ref().map_or("ok", |error| error.first().rule()),
            verdict,
            "{xml}\n{found:?}"
        );
    }
}

#[test]
fn loaded_tables_report_exactly_what_compiled_ones_do() {
    let loaded = Validator::new()
        .schema_only()
        .with_schemas(epp_codegen::Generator::new().schema("xsd").load().unwrap());
    let compiled = Validator::new().schema_only().with_schemas(epp_coverage::SCHEMAS);
    for (verdict, xml) in cases() {
        assert_eq!(loaded.validate(&xml), compiled.validate(&xml), "{xml}");
        assert_eq!(loaded.validate(&xml).is_valid(), verdict == "ok", "{xml}");
    }
}

#[test]
fn arbitrary_values_come_back_equal() {
    let documents = arbitrary_documents(100);
    assert!(documents.iter().collect::<std::collections::BTreeSet<_>>().len() > 700);
}

#[test]
fn values_are_held_as_what_they_mean() {
    let presets =
        all::Presets::from_xml(document(r#"<presets><maybe xsi:nil="1"/><usual/></presets>"#))
            .unwrap();
    assert_eq!(
        (presets.maybe, presets.usual.map(all::Digit::get)),
        (Some(xsd::Nillable::NIL), Some(7))
    );

    let nested = all::Nested::from_xml(document(
        "<nested><key>1</key><key>2</key><value>3</value></nested>",
    ))
    .unwrap();
    let pairs: Vec<_> = nested
        .key_groups
        .iter()
        .map(|pair| (pair.key.get(), pair.value.map(all::Digit::get)))
        .collect();
    assert_eq!((pairs, nested.weight.get()), (vec![(1, None), (2, Some(3))], 5));

    let shapes = all::Shapes::from_xml(document(
        r#"<shapes><shape xsi:type="circleType"><radius>4</radius></shape></shapes>"#,
    ))
    .unwrap();
    assert!(
        matches!(&shapes.shapes[..], [all::AnyShape::Circle(circle)] if circle.radius.get() == 4)
    );

    let counts =
        all::Counts::from_xml(document("<counts><pears>2</pears><p:crate>3</p:crate></counts>"))
            .unwrap();
    assert_eq!(counts.counts[..], [all::Pears(2).into(), plain::Crate(3).into()]);

    let open = all::Open::from_xml(document("<open>a <em>b</em> c</open>")).unwrap();
    assert_eq!(open.text.runs(), ["a ", " c"]);
}

#[test]
fn references_to_the_core_are_the_types_of_epp_types() {
    let period: domain::Period = domain::Period::years(1).unwrap();
    let borrowed = all::Borrowed::new("a.example".parse().unwrap())
        .with_period(period)
        .with_delete(domain::Delete::new("b.example".parse().unwrap()));
    assert!(written(&borrowed).contains("<domain:delete"));
}

#[test]
fn a_dialect_moves_the_services_and_no_other_uri() {
    let folder = tempfile::tempdir().unwrap();
    let moved = "https://reg.example/domain";
    let schema = std::fs::read_to_string("../../xsd/domain-1.0.xsd").unwrap();
    std::fs::write(folder.path().join("domain.xsd"), schema.replace(domain::NAMESPACE, moved))
        .unwrap();
    let dialect = epp_codegen::Generator::new().schema(folder.path()).load().unwrap();
    let profile = Validator::new().with_dialect(dialect).without_rules();

    let uris = [domain::NAMESPACE, moved].map(|uri| format!("<anyURI>{uri}</anyURI>")).concat();
    let builtins =
        all::Builtins::from_xml(document(&format!("<builtins>{uris}</builtins>"))).unwrap();
    let login = Message::from_xml(include_str!("../../../../examples/messages/login.xml")).unwrap();
    let Message::Command(mut command) = login else { panic!("a login is a command") };
    command.extensions.push(epp_types::IntoElement::into_raw(builtins).into());
    let message = Message::Command(command);

    let xml = Writer::new().with_validator(profile.clone()).write(&message).unwrap();
    assert!(xml.contains(&format!("<objURI>{moved}<")), "{xml}");
    assert!(xml.contains(&format!("anyURI>{}<", domain::NAMESPACE)), "{xml}");
    assert_eq!(profile.read::<Message>(&xml).unwrap(), message);
}

#[test]
fn what_only_a_whole_document_shows_is_refused_in_writing() {
    let twins = all::Keyed::new([all::KeyedItem::new(), all::KeyedItem::new()]);
    assert_eq!(twins.to_xml().unwrap_err().first().rule(), "identity");
    let dangling = all::Keyed::new(all::KeyedItem::new().with_next("nowhere".parse().unwrap()));
    assert_eq!(dangling.to_xml().unwrap_err().first().rule(), "identity");
    assert_eq!(
        all::Presets::new().with_always(2.into()).to_xml().unwrap_err().first().rule(),
        "value-enumeration"
    );
}

#[test]
fn secret_elements_and_attributes_of_plain_types_stay_hidden() {
    let borrowed = all::Borrowed::new("a.example".parse().unwrap())
        .with_token("t0ken".parse().unwrap())
        .with_pin(4711);
    let shown = format!("{borrowed:?} {}", Writer::new().write_redacted(&borrowed));
    assert!(
        !shown.contains("t0ken") && !shown.contains("4711") && shown.contains("a.example"),
        "{shown}"
    );
}

#[test]
#[ignore = "needs xmllint"]
fn xmllint_gives_the_same_verdicts_and_accepts_what_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let import = |(uri, file): (&str, &str)| {
        format!(
            r#"<import namespace="{uri}" schemaLocation="{}/{file}.xsd"/>"#,
            env!("CARGO_MANIFEST_DIR")
        )
    };
    let core = ["eppcom", "epp", "host", "domain"].map(|name| {
        import((&format!("urn:ietf:params:xml:ns:{name}-1.0"), &format!("../../xsd/{name}-1.0")))
    });
    let imports = ["all", "plain", "rounds"]
        .map(|name| import((&format!("urn:example:{name}"), &format!("xsd/{name}"))));
    std::fs::write(
        folder.path().join("set.xsd"),
        format!(
            r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{}{}</schema>"#,
            core.concat(),
            imports.concat()
        ),
    )
    .unwrap();

    let mut documents: Vec<_> =
        cases().into_iter().map(|(verdict, xml)| (verdict == "ok", xml)).collect();
    // libxml2 2.9 lets an element with `maxOccurs="0"` through; Xerces does not.
    documents.retain(|(_, xml)| !xml.contains("<gone/>"));
    documents.extend(
        cases()
            .iter()
            .filter_map(|(_, xml)| rewrite(xml).ok())
            .chain(arbitrary_documents(100))
            .map(|xml| (true, xml)),
    );
    let names: Vec<_> = (0..documents.len()).map(|index| format!("case-{index}.xml")).collect();
    names
        .iter()
        .zip(&documents)
        .for_each(|(name, (_, xml))| std::fs::write(folder.path().join(name), xml).unwrap());
    let mut xmllint = std::process::Command::new("xmllint");
    let output = xmllint
        .current_dir(folder.path())
        .args(["--noout", "--nonet", "--schema", "set.xsd"])
        .args(&names)
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    for (name, (is_valid, xml)) in names.iter().zip(&documents) {
        let said: Vec<_> = log
            .lines()
            .filter(|line| line.starts_with(name) || line.contains("parser error"))
            .collect();
        assert_eq!(log.contains(&format!("{name} validates")), *is_valid, "{xml}\n{said:#?}");
    }
}
