//! The lines that `diff` prints for the binding file do end the break.

use crate::common::{schema, single, texts, with_kinds};
use epp_codegen::{Change, ChangeKind};

const PAY: &str = "<element name='pay'><complexType><sequence>\
    <element name='card' type='t:cardType'/><element name='code' type='token'/>\
    <choice><element name='a' type='t:levelType'/><element name='b' type='int'/></choice>\
    </sequence></complexType></element>\
    <simpleType name='cardType'><restriction base='token'/></simpleType>\
    <simpleType name='levelType'><restriction base='token'><enumeration value='soft'/></restriction></simpleType>";

/// Adds the lines of the cures to the modules of a binding file.
fn cured(bindings: &str, changes: &[Change]) -> String {
    let mut tables: Vec<Vec<&str>> = Vec::new();
    let mut current = 0;
    let cures = changes.iter().filter_map(|change| change.cure.as_deref());
    for line in std::iter::once(bindings).chain(cures).flat_map(str::lines) {
        if line.starts_with('[') {
            current = tables.iter().position(|table| table[0] == line).unwrap_or(tables.len());
            tables.resize(tables.len().max(current + 1), Vec::new());
        }
        if !tables[current].contains(&line) {
            tables[current].push(line);
        }
    }
    tables.concat().join("\n")
}

/// The files of one side of a change.
#[derive(Clone, Copy)]
struct Side<'a> {
    schemas: &'a [(&'a str, &'a str)],
    /// The binding file, without its first line.
    bindings: &'a str,
}

fn side<'a>(schemas: &'a [(&'a str, &'a str)], bindings: &'a str) -> Side<'a> {
    Side { schemas, bindings }
}

/// Checks that the change is a break, and none once it is cured. Returns what is reported before.
#[track_caller]
fn cure(old: Side<'_>, new: Side<'_>) -> Vec<Change> {
    let folder = |Side { schemas, bindings }: Side<'_>| {
        texts(&[schemas, &[("bindings.toml", &format!("format = 1\n{bindings}"))]].concat())
    };
    let changes = epp_codegen::diff(folder(old), folder(new)).unwrap();
    assert!(changes.iter().any(Change::is_breaking), "{changes:#?}");
    let rest =
        epp_codegen::diff(folder(old), folder(side(new.schemas, &cured(new.bindings, &changes))))
            .unwrap();
    assert!(
        !rest.iter().any(|change| change.is_breaking() || change.cure.is_some()),
        "{changes:#?}\n{rest:#?}"
    );
    changes
}

fn cure_edit(from: &str, to: &str) -> Vec<Change> {
    let edited = schema(&PAY.replace(from, to));
    cure(side(&[("t.xsd", &schema(PAY))], ""), side(&[("t.xsd", &edited)], ""))
}

#[test]
fn an_inner_choice_keeps_its_names_when_it_gains_an_alternative() {
    let changes = cure_edit("</choice>", "<element name='c'/></choice>");
    assert_eq!(changes.len(), 1, "{changes:#?}");
}

#[test]
fn a_renamed_type_keeps_its_rust_name() {
    assert_eq!(cure_edit("cardType", "numberType").len(), 1);
}

#[test]
fn a_listed_value_keeps_its_name_from_one_that_comes_before_it() {
    cure_edit("<enumeration", "<enumeration value='SOFT'/><enumeration");
}

#[test]
fn a_module_keeps_its_name_when_its_file_is_renamed_or_a_version_sorts_before_it() {
    let [old, added] =
        ["1.9", "1.10"].map(|version| schema(PAY).replace("urn:t", &format!("urn:t-{version}")));
    let old_files = [("t-1.9.xsd", &*old)];
    let before = side(&old_files, "");
    cure(before, side(&[("renamed.xsd", &old)], ""));
    cure(before, side(&[("t-1.9.xsd", &old), ("t-1.10.xsd", &added)], ""));
}

const CHOICES: &str = "secret-types = ['cardType']\nsecrets = ['code']\nalso-hide = ['pin']\n\
    commands.pay = { verb = 'update' }\nextends.pay = { commands = ['domain:create', 'login'] }";

#[test]
fn each_line_that_a_binding_file_loses_comes_back() {
    let files = [("t.xsd", &*schema(PAY))];
    let bindings = format!("[module.t]\nnamespace = \"urn:t\"\n{CHOICES}");
    for line in CHOICES.lines() {
        cure(side(&files, &bindings), side(&files, &bindings.replace(line, "")));
    }
}

#[test]
fn a_second_version_gets_the_secrets_and_the_pairings_of_the_first() {
    let [first, second] =
        ["1", "2"].map(|version| schema(PAY).replace("urn:t", &format!("urn:t-{version}")));
    let old = format!("[module.t]\nnamespace = \"urn:t-1\"\n{CHOICES}");
    let new = format!("{old}\n[module.next]\nnamespace = \"urn:t-2\"");
    let changes = cure(
        side(&[("t-1.xsd", &first)], &old),
        side(&[("t-1.xsd", &first), ("t-2.xsd", &second)], &new),
    );
    let uncovered =
        changes.iter().filter(|change| change.kinds.contains(&ChangeKind::SecretUncovered));
    let components: Vec<_> = uncovered.map(|change| change.component.as_str()).collect();
    assert_eq!(components, ["", "<pay>/code", "cardType"]);
    let found: Vec<_> = changes.iter().map(with_kinds).collect();
    let lost = "the pairing with `domain:create` is removed (version-added)";
    assert!(found.contains(&lost.to_owned()), "{found:#?}");
}

#[test]
fn an_extension_that_a_second_version_of_its_command_lacks_is_named() {
    let [first, second, bonus] =
        ["t-1", "t-2", "bonus"].map(|name| schema(PAY).replace("urn:t", &format!("urn:{name}")));
    let bindings = "format = 1\n[module.t]\nnamespace = 'urn:t-1'\ncommands.pay = { verb = 'update' }\n\
        [module.bonus]\nnamespace = 'urn:bonus'\nextends.pay = { commands = ['t:pay'] }";
    let files = [
        ("t-1.xsd", &*first),
        ("bonus.xsd", &bonus),
        ("bindings.toml", bindings),
        ("t-2.xsd", &second),
    ];
    let changes = epp_codegen::diff(texts(&files[..3]), texts(&files)).unwrap();
    let found: Vec<_> = changes.iter().map(with_kinds).collect();
    let lost = "the extension `bonus:pay` is not paired with it (version-added)";
    assert!(found.contains(&lost.to_owned()), "{found:#?}");
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_type_that_is_renamed_and_edited_has_its_cure_once() {
    let edited = PAY
        .replace("cardType", "numberType")
        .replace("base='token'/>", "base='token'><maxLength value='9'/></restriction>");
    let changes = epp_codegen::diff(single(PAY), single(&edited)).unwrap();
    let marks: Vec<_> =
        changes.iter().map(|change| (change.rejects_messages, change.cure.is_some())).collect();
    assert_eq!(marks, [(true, false), (false, true)]);
}
