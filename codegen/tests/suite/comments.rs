//! Which XML comments become documentation, and that they stay text.

use crate::common::single;
use epp_codegen::Generator;

const TYPE: &str = "<simpleType name='level'><restriction base='token'/></simpleType>";

fn source(body: &str) -> String {
    let folder = single(body);
    let bindings = Generator::new().schema(&folder).generate().unwrap();
    bindings.files().find(|(name, _)| *name == "t.rs").unwrap().1.to_owned()
}

/// The first paragraph of the docs of `level`, when `before` stands before it.
fn docs(before: &str) -> String {
    let source = source(&format!("{before}{TYPE}"));
    let item = source.split("\n\n").find(|item| item.contains("pub struct Level")).unwrap();
    item.lines().map_while(|line| line.strip_prefix("/// ")).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_comment_directly_before_a_declaration_is_its_documentation() {
    for before in [
        "<!-- How hard a lock is. -->",
        "<!--\n   How hard\n   a lock is.\n-->\n",
        "<!-- How hard -->\n<!-- a lock is. -->\n",
        "<!-- Something else. -->\n\n<!-- How hard a lock is. -->\n",
        "<!-- *\n * How hard\n * a lock is.\n -->\n",
        "<element name='a'/> <!-- About a, -->\n     <!-- and more. -->\n<!-- How hard a lock is. -->\n",
        "<!-- <element name='a' -->\n<!-- type='int'/> -->\n<!-- How hard a lock is. -->\n",
    ] {
        assert_eq!(docs(before), "How hard a lock is.", "{before}");
    }
}

#[test]
fn fields_and_listed_values_get_their_comments() {
    let source = source(
        "<complexType name='a'><sequence>\n<!-- The child. -->\n<element name='b'/></sequence>\n\
         <!-- The attribute -->\n<attribute name='c' default='x'/></complexType>\
         <simpleType name='d'><restriction base='token'>\n<!-- The value. -->\n<enumeration value='e'/></restriction></simpleType>",
    );
    for expected in
        ["/// The child.\n", "/// The attribute. The default is `x`.\n", "/// `e`: The value.\n"]
    {
        assert!(source.contains(expected), "{expected}\n{source}");
    }
}

#[test]
fn an_annotation_comes_before_a_comment() {
    let annotated = TYPE.replace(
        "<restriction",
        "<annotation><documentation>Said.</documentation></annotation><restriction",
    );
    let source = source(&format!("<!-- Noted. -->{annotated}"));
    assert!(source.contains("/// Said.") && !source.contains("Noted"));
}

#[test]
fn banners_licences_disabled_markup_and_remarks_on_other_lines_are_left_out() {
    for before in [
        "<!-- ================ -->\n",
        "<!-- ===== Simple types ===== -->\n",
        "<!-- Utility types. -->\n",
        "<!-- Copyright 2024 Example Registry. -->\n",
        "<!-- SPDX-License-Identifier: MIT -->\n",
        "<!-- <element name='old' type='int'/> -->\n",
        "<!-- dropped: <xs:attribute name='old'/> -->\n",
        "<element name='other'/> <!-- About the other. -->\n",
        "<!-- About the other. -->\n<element name='other'/>\n",
        "<element name='other'/> <!-- About -->\n     <!-- the other. -->\n",
        "<!-- <element name='old' -->\n<!-- type='int' -->\n<!-- minOccurs='0'/> -->\n",
        "<!-- minOccurs=\"0\" -->\n",
        "<!-- Child elements found in EPP commands and responses -->\n",
        "<!-- Response elements. -->\n",
        "<!-- End of schema. -->\n",
        "<!-- (C) 2024 Example Registry -->\n",
    ] {
        assert_eq!(docs(before), "`level` of the schema.", "{before}");
    }
}

#[test]
fn a_comment_stays_text() {
    for (comment, expected) in [
        ("For <info> and [RFC5730].", r"For \<info\> and \[RFC5730\]."),
        ("See https://example.com/a.", "See `https://example.com/a.`"),
        ("Like so:\n```\npanic!()\n```", r"Like so: \`\`\` panic!() \`\`\`"),
        ("# One _or_ *two* &amp; a_b", r"\# One \_or\_ \*two\* \&amp; a_b"),
        ("\n        indented();\n", "indented();"),
        ("1. First", r"1\. First"),
        ("<a> is written as <a>1</a>", r"\<a\> is written as \<a\>1\</a\>"),
        ("At most <max>9</max> days", r"At most \<max\>9\</max\> days"),
        ("For type='full'", "For type='full'"),
    ] {
        assert_eq!(docs(&format!("<!-- {comment} -->")), expected);
    }
}

#[test]
fn a_change_of_comments_is_no_change() {
    let [old, new] = ["One.", "Another."].map(|text| single(&format!("<!-- {text} -->{TYPE}")));
    assert_eq!(epp_codegen::diff(old, new).unwrap(), []);
}

#[test]
fn each_item_of_a_list_is_a_paragraph() {
    let source = source(&format!("<!-- One of:\n - soft,\n   for a day\n - hard -->{TYPE}"));
    let expected = "/// One of:\n///\n/// \\- soft, for a day\n///\n/// \\- hard\n";
    assert!(source.contains(expected), "{source}");
}
