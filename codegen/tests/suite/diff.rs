//! What `diff` lists, and how it marks it.

use crate::common::{self, assert_one, with_kinds};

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
#[expect(deprecated, reason = "the old names keep working")]
fn changes(edit: impl Fn(String) -> String) -> Vec<String> {
    let old = common::schema(BASE);
    let new = edit(old.clone());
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
    let id = r#"<element name="id" type="t:idType"/>"#;
    let size = r#"<element name="size" type="t:sizeType"/>"#;
    let note = r#"<element name="note" type="token" minOccurs="0"/>"#;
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
        (
            "</choice>",
            r#"<element name="x"/></choice>"#,
            "createType/x: the optional <x> is added; `old::Create::on_or_off` is gone; \
            the JSON key `onOrOff` is gone; `old::OnOrOff` is now `CreateChoice` A",
        ),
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
        assert_eq!(found, [expected]);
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
            .replace("t:", "mine:")
            .replace("xmlns:t=", "xmlns:mine=");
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
    assert_eq!(found, ["idType: the type is renamed to `keyType`; `old::Id` is now `Key` A"]);
}

/// Each change between two folders, by its text and the names of its kinds.
fn between(old: &[(&str, &str)], new: &[(&str, &str)]) -> Vec<String> {
    let changes = epp_codegen::diff(common::texts(old), common::texts(new)).unwrap();
    changes.iter().map(with_kinds).collect()
}

fn version(number: &str) -> String {
    common::schema(BASE).replace("urn:t", &format!("urn:t-{number}"))
}

#[test]
fn a_name_that_comes_to_stand_for_something_else_is_a_break() {
    let old = version("1.9");
    let added = version("1.10").replace(r#""16""#, r#""8""#);
    let found = between(&[("t-1.9.xsd", &old)], &[("t-1.9.xsd", &old), ("t-1.10.xsd", &added)]);
    for expected in [
        "the module `t` now stands for `urn:t-1.10` (meaning-changes)",
        "maxLength changes from 16 to 8 (version-added)",
    ] {
        assert!(found.contains(&expected.to_owned()), "{found:#?}");
    }
    let listed = old.replace(
        r#"<enumeration value="a"/>"#,
        r#"<enumeration value="A"/><enumeration value="a"/>"#,
    );
    let found = between(&[("t.xsd", &old)], &[("t.xsd", &listed)]);
    assert_eq!(
        found,
        [
            "the enumeration value `A` is added (old-readers-refuse)",
            "`t::Kind::A` now stands for `A`, and no longer for `a` (meaning-changes)"
        ]
    );
}

#[test]
fn the_lines_in_a_warning_pin_the_names_that_order_alone_has_settled() {
    let twice = |values: [&str; 2]| {
        let values = values.map(|value| format!(r#"<enumeration value="{value}"/>"#)).concat();
        common::schema(&BASE.replace(r#"<enumeration value="a"/>"#, &values))
    };
    let warnings = |files: &[(&str, &[u8])]| {
        let folder = common::folder(files);
        epp_codegen::Generator::new().schema(&folder).generate().unwrap().warnings().to_vec()
    };
    let old = twice(["a", "A"]);
    let new = twice(["A", "a"]);
    let [warning] = &warnings(&[("t.xsd", old.as_bytes())])[..] else { panic!() };
    let quoted: Vec<_> = warning.split('`').filter(|part| part.contains(" = ")).collect();
    assert_eq!(quoted[0], r#"fields."kindType/a" = "A""#);
    let pins = format!("format = 1\n[module.t]\n{}", quoted.join("\n"));
    assert_eq!(warnings(&[("t.xsd", new.as_bytes()), ("bindings.toml", pins.as_bytes())]), [""; 0]);
    assert_eq!(between(&[("t.xsd", &old)], &[("t.xsd", &new), ("bindings.toml", &pins)]), [""; 0]);
    let versions = [("t-1.xsd", version("1")), ("t-2.xsd", version("2"))];
    let found = warnings(&versions.each_ref().map(|(name, text)| (*name, text.as_bytes())));
    assert!(
        matches!(&found[..], [only] if only.contains(r#"`[module.t]` with `namespace = "urn:t-1"`"#)),
        "{found:?}"
    );
}

#[test]
fn what_a_binding_file_loses_is_a_break() {
    let schema = common::schema(BASE);
    let old = "format = 1\n[module.first]\nnamespace = 'urn:t'\nsecrets = ['note']\ncommands.create = {}\n\
        extends.create = { commands = ['login'] }\nfields.'createType/#choice' = 'state'";
    for (from, to, expected) in [
        ("module.first", "module.other", "the module is now `other` (api-breaks)"),
        ("secrets = ['note']", "", "it is no longer secret (secret-uncovered)"),
        ("commands.create = {}", "", "the command `create` is removed (api-breaks)"),
        ("'login'", "'poll'", "the pairing with `login` is removed (api-breaks)"),
        ("'state'", "'mode'", "`first::Create::state` is gone (api-breaks stored-json-breaks)"),
    ] {
        let found = between(
            &[("t.xsd", &schema), ("bindings.toml", old)],
            &[("t.xsd", &schema), ("bindings.toml", &old.replace(from, to))],
        );
        assert!(found.contains(&expected.to_owned()), "{found:#?}");
    }
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn two_files_are_two_versions_though_the_new_one_imports_the_old() {
    for location in ["", r#"schemaLocation="t-1.xsd""#] {
        let import = format!(
            r#"<import namespace="urn:t-1" {location}/><element name="create" xmlns:old="urn:t-1""#
        );
        let new = version("2")
            .replace(r#"<element name="create""#, &import)
            .replace(r#"type="t:sizeType""#, r#"xmlns:old="urn:t-1" type="old:sizeType""#)
            .replace(r#"<maxLength value="16"/>"#, "\n\n<maxLength value='8'/>");
        let folder =
            common::folder(&[("t-1.xsd", version("1").as_bytes()), ("t-2.xsd", new.as_bytes())]);
        let changes =
            epp_codegen::diff(folder.path().join("t-1.xsd"), folder.path().join("t-2.xsd"))
                .unwrap();
        let found: Vec<_> = changes.iter().map(with_kinds).collect();
        assert_eq!(
            found[0],
            "the namespace changes from `urn:t-1` to `urn:t-2` (namespace-changes)"
        );
        let narrowed = changes.iter().find(|change| change.component == "idType").unwrap();
        assert!(narrowed.rejects_messages && narrowed.file.ends_with("t-2.xsd"));
        assert!(new.lines().nth(narrowed.line - 1).unwrap().contains("maxLength"));
    }
}

/// The changes between two schemas with these contents.
fn edit(old: &str, new: &str) -> Vec<String> {
    between(&[("t.xsd", &common::schema(old))], &[("t.xsd", &common::schema(new))])
}

fn root(content: &str) -> String {
    format!("<element name='r'><complexType>{content}</complexType></element>")
}

/// A schema whose one child has a simple type with this content.
fn value(content: &str) -> String {
    root("<sequence><element name='a' type='t:vType'/></sequence>")
        + &format!("<simpleType name='vType'>{content}</simpleType>")
}

#[test]
fn a_new_attribute_with_a_default_changes_what_old_code_writes() {
    let found = edit(&root(""), &root("<attribute name='notify' type='boolean' default='false'/>"));
    assert_one(&found, &["unchanged code now writes it", "(meaning-changes"]);
}

#[test]
fn listed_numbers_that_become_tokens_break_messages_and_stored_json() {
    let listed =
        |base| value(&format!("<restriction base='{base}'><enumeration value='1'/></restriction>"));
    let found = edit(&listed("int"), &listed("token"));
    assert_one(&found, &["from `int` to `token`", "old-messages-refused", "stored-json-breaks"]);
}

#[test]
fn a_refused_message_is_reported_whatever_else_breaks() {
    let choice = root("<choice><element name='a'/><element name='b'/></choice>");
    assert_one(&edit(&root(""), &choice), &["old-messages-refused", "api-breaks"]);
    let limited =
        |base| value(&format!("<restriction base='{base}'><maxLength value='30'/></restriction>"));
    let found = edit(&limited("base64Binary"), &limited("token"));
    assert_one(&found, &["old-messages-refused", "api-breaks"]);
}

#[test]
fn a_member_that_a_union_gains_is_one_change_wherever_it_stands() {
    let union = |members| value(&format!("<union memberTypes='{members}'/>"));
    for members in ["boolean int date", "int boolean date", "int date boolean"] {
        let found = edit(&union("int date"), &union(members));
        assert_eq!(found, ["the member `boolean` is added (old-readers-refuse)"]);
    }
}

#[test]
fn an_optional_element_that_gains_an_alternative_is_one_change() {
    let optional = "<element name='a' type='token' minOccurs='0'/>";
    let after = |rest: &str| root(&format!("<sequence><element name='c'/>{rest}</sequence>"));
    let found =
        edit(&after(optional), &after(&format!("<choice>{optional}<element name='b'/></choice>")));
    assert_one(&found, &["the optional <b> is added", "(api-breaks"]);
}

#[test]
fn a_change_of_type_names_both_types() {
    let typed = |name| root(&format!("<sequence><element name='a' type='{name}'/></sequence>"));
    assert_one(
        &edit(&typed("NCName"), &typed("ID")),
        &["from `NCName` to `ID`", "(old-messages-refused"],
    );
}

#[test]
fn a_change_to_a_base_type_is_reported_there_alone() {
    let derived = value("<restriction base='t:base'/>")
        + "<simpleType name='base'><restriction base='int'/></simpleType>";
    assert_one(&edit(&derived, &derived.replace("'int'", "'token'")), &["from `int` to `token`"]);
}

#[test]
fn a_change_stands_at_the_line_of_its_facet() {
    let old = value(
        "<restriction base='token'>\n<!-- maxLength value -->\n<minLength value='1'/>\n<maxLength\nvalue='9'/></restriction>",
    );
    let changes =
        epp_codegen::diff(common::single(&old), common::single(&old.replace("'9'", "'8'")));
    assert_eq!(changes.unwrap()[0].line, 5);
}

#[test]
fn a_type_that_stops_hiding_a_secret_is_a_break() {
    let old = value("<restriction base='token'/>").replace("'a'", "'password'");
    let new = old
        .replace("</sequence>", "<element name='label' type='t:vType' minOccurs='0'/></sequence>");
    let found = edit(&old, &new);
    assert!(
        found.contains(&"the `Debug` of `t::V` now shows its value (secret-uncovered)".to_owned()),
        "{found:#?}"
    );
}

#[test]
fn a_change_of_the_default_form_is_one_change() {
    let old = common::schema(BASE);
    for form in ["", r#"elementFormDefault="qualified" attributeFormDefault="qualified""#] {
        let new = old.replace(r#"elementFormDefault="qualified""#, form);
        let found = between(&[("t.xsd", &old)], &[("t.xsd", &new)]);
        assert_one(&found, &["its namespace changes", "(old-messages-refused meaning-changes"]);
        assert!(!found[0].contains("stands for"), "{found:?}");
    }
}

#[test]
fn a_member_that_changes_its_form_and_its_count_breaks_the_api() {
    let child = |rest: &str| root(&format!("<sequence><element name='a' {rest}/></sequence>"));
    let found = edit(&child(""), &child("form='unqualified' maxOccurs='2'"));
    assert!(found.iter().any(|change| change.contains("api-breaks")), "{found:#?}");
}

#[test]
fn a_field_that_passes_to_a_namesake_in_another_namespace_names_both() {
    let children = |first: &str| root(&format!("<sequence>{first}<element name='a'/></sequence>"));
    let found = edit(&children(""), &children("<element name='a' form='unqualified'/>"));
    let expected = "now stands for <a> in no namespace, and no longer for <a> in `urn:t`";
    assert!(found.iter().any(|change| change.contains(expected)), "{found:#?}");
}
