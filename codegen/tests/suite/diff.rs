//! What `diff` lists, and how it marks it.

use crate::common;

const BASE: &str = r#"
<element name="create" type="t:createType"/>
<complexType name="createType">
  <sequence>
    <element name="id" type="t:idType"/>
    <element name="size" type="t:sizeType"/>
    <element name="note" type="token" minOccurs="0"/>
    <choice><element name="on" type="boolean"/><element name="off" type="boolean"/></choice>
  </sequence>
  <attribute name="kind" type="t:kindType"/>
</complexType>
<simpleType name="idType"><restriction base="token"><maxLength value="16"/><pattern value="[a-z]+"/></restriction></simpleType>
<simpleType name="sizeType"><restriction base="int"><maxInclusive value="9"/></restriction></simpleType>
<simpleType name="kindType"><restriction base="token"><enumeration value="a"/><enumeration value="b"/></restriction></simpleType>"#;

/// Each change as `component: description`, then `R` if it rejects messages and `A` if it breaks the API.
fn changes(edit: impl Fn(String) -> String) -> Vec<String> {
    let (old, new) = (common::schema(BASE), edit(common::schema(BASE)));
    assert_ne!(old, new);
    let folder = common::folder(&[("old.xsd", old.as_bytes()), ("new.xsd", new.as_bytes())]);
    let changes =
        epp_codegen::diff(folder.path().join("old.xsd"), folder.path().join("new.xsd")).unwrap();
    let marks = |change: &epp_codegen::Change| {
        format!(
            "{}{}",
            if change.rejects_messages { " R" } else { "" },
            if change.breaks_api { " A" } else { "" }
        )
    };
    changes
        .iter()
        .map(|change| format!("{}: {}{}", change.component, change.description, marks(change)))
        .collect()
}

#[test]
fn each_kind_of_change_is_named_and_marked() {
    let (id, size, note) = (
        r#"<element name="id" type="t:idType"/>"#,
        r#"<element name="size" type="t:sizeType"/>"#,
        r#"<element name="note" type="token" minOccurs="0"/>"#,
    );
    for (from, to, expected) in [
        (r#""16""#, r#""64""#, "idType: maxLength changes from 16 to 64"),
        (r#""16""#, r#""8""#, "idType: maxLength changes from 16 to 8 R"),
        (r#"<maxLength value="16"/>"#, "", "idType: maxLength changes from 16 to none"),
        ("[a-z]+", "[a-z0-9]+", "idType: the pattern changes from `[a-z]+` to `[a-z0-9]+`"),
        ("[a-z]+", "[a-y]+", "idType: the pattern changes from `[a-z]+` to `[a-y]+` R"),
        (r#""9""#, r#""10""#, "sizeType: the maximum changes from 9 to 10"),
        ("maxInclusive", "maxExclusive", "sizeType: the maximum changes from 9 to 9 (exclusive) R"),
        (r#"<enumeration value="b"/>"#, "", "kindType/b: the enumeration value `b` is removed R A"),
        (
            r#"value="b"/>"#,
            r#"value="b"/><enumeration value="c"/>"#,
            "kindType/c: the enumeration value `c` is added",
        ),
        (note, "", "createType/note: <note> is removed R A"),
        (
            note,
            &format!(r#"{note}<element name="x" minOccurs="0"/>"#),
            "createType/x: the optional <x> is added",
        ),
        (
            note,
            &format!(r#"{note}<element name="x"/>"#),
            "createType/x: the required <x> is added R A",
        ),
        (r#" minOccurs="0""#, "", "createType/note: the count changes from 0..1 to 1..1 R A"),
        (
            r#"minOccurs="0""#,
            r#"minOccurs="0" maxOccurs="3""#,
            "createType/note: the count changes from 0..1 to 0..3 A",
        ),
        ("</choice>", r#"<element name="x"/></choice>"#, "createType/x: the optional <x> is added"),
        (
            r#"type="t:kindType""#,
            r#"type="t:kindType" use="required""#,
            "createType/@kind: it is now required R A",
        ),
        (
            r#""note" type="token""#,
            r#""note" type="token" nillable="true""#,
            "createType/note: it is now nillable A",
        ),
        (
            r#"<element name="create" "#,
            r#"<element name="x"/><element name="create" "#,
            "<x>: the top-level element is added",
        ),
        ("urn:t", "urn:t2", ": the namespace changes from `urn:t` to `urn:t2` R"),
    ] {
        let found = changes(|text| text.replace(from, to));
        assert!(
            found.contains(&expected.to_owned())
                && found.iter().all(|other| other == expected || other.ends_with(" A")),
            "{expected}: {found:#?}"
        );
    }
    let swapped = changes(|text| text.replace(id, "").replace(size, &format!("{size}{id}")));
    assert!(
        matches!(&swapped[..], [only] if only.starts_with("createType: the order changes from <id>, <size>,") && only.ends_with(" R A")),
        "{swapped:?}"
    );
}

#[test]
fn layout_comments_documentation_and_prefixes_are_no_change() {
    let restyle = |text: String| {
        let text = text
            .replace("</", "<~")
            .replace('<', "<xs:")
            .replace("<xs:~", "</xs:")
            .replace("xmlns=", "xmlns:xs=")
            .replace("t:", "own:")
            .replace("xmlns:t=", "xmlns:own=");
        let text = ["token", "int", "boolean"].iter().fold(text, |text, name| {
            text.replace(&format!("=\"{name}\""), &format!("='xs:{name}'"))
        });
        text.replace('\n', "\r\n<!-- note -->").replace("<xs:sequence>", "<xs:annotation><xs:documentation>Hi</xs:documentation></xs:annotation><xs:sequence maxOccurs='1'>")
    };
    assert_eq!(changes(restyle), [""; 0]);
}

#[test]
fn a_renamed_type_breaks_the_api_and_rejects_nothing() {
    let found = changes(|text| text.replace("idType", "keyType"));
    assert!(
        found.contains(&"idType: the type is removed A".to_owned())
            && found.iter().all(|change| !change.contains(" R")),
        "{found:#?}"
    );
}
