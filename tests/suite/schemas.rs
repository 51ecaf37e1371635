//! The project's own schemas, and what is generated from them.

use crate::common;
use epp_codegen::ChangeKind;
use epp_codegen::Generator;
use epp_types::{Validator, xsd::RawElement};
use std::{collections::BTreeMap, fs, path::Path};

const REFRESH: &str = "UPDATE_SNAPSHOT=1 cargo test snapshot";

fn read(path: impl AsRef<Path>) -> RawElement {
    RawElement::from_xml(fs::read(path).unwrap()).unwrap()
}

fn sources() -> Vec<std::path::PathBuf> {
    fs::read_dir("xsd").unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn the_snapshot_and_the_generators_copy_of_the_schemas_are_current() {
    let bindings = Generator::new().schema("xsd").generate().unwrap();
    let copy = |path: &Path| Path::new("codegen/builtin").join(path.file_name().unwrap());
    if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
        bindings.write_to("epp-types/snapshot").unwrap();
        sources().iter().for_each(|path| _ = fs::copy(path, copy(path)).unwrap());
    }
    let mut stale = bindings.stale_files("epp-types/snapshot");
    stale.extend(
        sources()
            .iter()
            .filter(|path| fs::read(path).ok() != fs::read(copy(path)).ok())
            .map(|path| copy(path)),
    );
    assert!(stale.is_empty(), "{stale:?} are stale; refresh them with `{REFRESH}`");
}

#[test]
fn the_code_for_the_four_core_schemas_is_under_ten_thousand_lines() {
    let bindings = Generator::new().schema("xsd").generate().unwrap();
    let is_core = |name: &str| {
        ["mod.", "epp.", "eppcom.", "domain.", "host."].iter().any(|stem| name.starts_with(stem))
    };
    let lines: usize = bindings
        .files()
        .filter(|(name, _)| is_core(name))
        .map(|(_, text)| text.lines().count())
        .sum();
    assert!((1000..10_000).contains(&lines), "{lines}");
}

#[test]
fn every_type_element_attribute_and_listed_value_is_documented() {
    fn check(element: &RawElement) {
        if element.attribute("name").is_some() || element.name() == "enumeration" {
            let text =
                element.find("annotation/documentation").map(RawElement::text).unwrap_or_default();
            assert!(text.trim().ends_with('.'), "{}", element.to_xml());
        }
        element.children().for_each(check);
    }
    sources()
        .iter()
        .filter(|path| path.extension().unwrap() == "xsd")
        .for_each(|path| check(&read(path)));
}

#[test]
fn a_facet_that_is_changed_in_a_copy_changes_the_bindings_and_the_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let edited = fs::read_to_string("xsd/eppcom-1.0.xsd")
        .unwrap()
        .replace(r#"<maxLength value="16"/>"#, r#"<maxLength value="21"/>"#);
    fs::write(folder.path().join("eppcom-1.0.xsd"), edited).unwrap();
    let generator = Generator::new().schema(&folder);
    assert!(
        generator
            .generate()
            .unwrap()
            .files()
            .any(|(name, text)| name == "eppcom.rs" && text.contains("MAX_LENGTH: usize = 21;"))
    );

    let login = |length: usize| {
        common::example("login").replace(">shop<", &format!(">{}<", "x".repeat(length)))
    };
    let edited = Validator::new().with_schemas(generator.load().unwrap());
    assert_eq!(
        [16, 21, 22].map(|length| Validator::new().validate(login(length)).is_valid()),
        [true, false, false]
    );
    assert_eq!(
        [16, 21, 22].map(|length| edited.validate(login(length)).is_valid()),
        [true, true, false]
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_core_schemas_declare_exactly_what_the_published_ones_do() {
    fn declaration(element: &RawElement) -> String {
        let attributes: BTreeMap<_, _> = element
            .content()
            .attributes()
            .iter()
            .map(|attribute| (attribute.name(), attribute.value()))
            .collect();
        let children: Vec<_> = element
            .children()
            .filter(|child| child.name() != "annotation")
            .map(declaration)
            .collect();
        format!("{} {attributes:?} [{}]", element.name(), children.join(", "))
    }
    for name in common::shared::CORE {
        let published = common::shared::path(&format!("schemas/published/{name}.xsd"));
        assert_eq!(
            declaration(&read(format!("xsd/{name}.xsd"))),
            declaration(&read(published)),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_independent_schemas_describe_the_published_wire_formats() {
    for name in &common::shared::BUILT_IN[4..] {
        let changes = epp_codegen::diff(
            format!("xsd/{name}.xsd"),
            common::shared::path(&format!("schemas/published/{name}.xsd")),
        )
        .unwrap();
        let is_naming = |change: &&epp_codegen::Change| {
            ["`", "the type is", "its type changes from"]
                .iter()
                .any(|start| change.description.starts_with(start))
        };
        // The binding file marks a type as secret by our name for it, which is no part of the wire.
        let is_lost_mark = |change: &&epp_codegen::Change| {
            change.component == "AuthInfo" && change.kinds == [ChangeKind::SecretUncovered]
        };
        let on_the_wire = changes.iter().find(|change| !is_naming(change) && !is_lost_mark(change));
        assert_eq!(on_the_wire, None, "{name}");
    }
}
