//! Which files `diff` takes for each side, and what it sees of the set as a whole.

use crate::common::{assert_one, schema, texts, with_kinds};
use epp_codegen::{ChangeKind, Error, ErrorKind, Report, Request};

const EPPCOM: &str = "urn:ietf:params:xml:ns:eppcom-1.0";

/// Runs `epp diff` with these arguments among these files.
fn report(files: &[(&str, &str)], arguments: &str) -> Result<Report, Error> {
    let folder = texts(files);
    let paths: Vec<_> = arguments.split(' ').map(|name| folder.path().join(name)).collect();
    let (bindings, schemas): (Vec<_>, Vec<_>) = paths[2..]
        .iter()
        .cloned()
        .partition(|path| path.extension().is_some_and(|ending| ending == "toml"));
    epp_codegen::diff_report(Request {
        old: &paths[0],
        new: &paths[1],
        schemas: &schemas,
        bindings: &bindings,
    })
}

/// The changes between the first two paths. The others are given for both sides.
fn changes(files: &[(&str, &str)], arguments: &str) -> Vec<String> {
    report(files, arguments).unwrap().changes.iter().map(with_kinds).collect()
}

fn named(name: &str, body: &str) -> String {
    schema(body).replace("urn:t", &format!("urn:{name}"))
}

fn one_element(name: &str, ty: &str) -> String {
    named(name, &format!("<element name='set' type='{ty}'/>"))
}

fn import(name: &str) -> String {
    format!("<import namespace='urn:{name}' schemaLocation='{name}.xsd'/>")
}

fn built_in(name: &str) -> String {
    std::fs::read_to_string(format!("builtin/{name}-1.0.xsd")).unwrap()
}

fn owner() -> String {
    let id = format!("<element name='id' xmlns:c='{EPPCOM}' type='c:clIDType'/>");
    let set = format!(
        "<element name='set'><complexType><sequence>{id}</sequence></complexType></element>"
    );
    named("owner", &format!("<import namespace='{EPPCOM}'/>{set}"))
}

#[test]
fn a_file_that_chooses_a_version_chooses_its_twin_on_the_other_side() {
    let [token, date, legacy] = ["token", "date", "int"].map(|ty| one_element("lock", ty));
    let files = [
        ("old/lock.xsd", &*token),
        ("new/lock.xsd", &date),
        ("old/legacy.xsd", &legacy),
        ("new/legacy.xsd", &legacy),
        ("elsewhere/lock.xsd", &date),
    ];
    for choice in ["new/lock.xsd", "old/lock.xsd", "old/lock.xsd new/lock.xsd"] {
        assert_one(&changes(&files, &format!("old new {choice}")), &["from `token` to `date`"]);
    }
    assert_eq!(report(&files, "old new").unwrap_err().kind(), ErrorKind::Schema);
    let unclear = report(&files, "old new elsewhere/lock.xsd").unwrap_err();
    assert!(unclear.to_string().contains("cannot tell which side"), "{unclear}");
}

#[test]
fn a_schema_that_an_umbrella_drops_is_removed_whatever_else_is_given() {
    let [a, b] = ["a", "b"].map(|name| one_element(name, "token"));
    let both = named("all", &(import("a") + &import("b")));
    let one = named("all", &import("a"));
    let files = [
        ("old/all.xsd", &*both),
        ("old/a.xsd", &a),
        ("old/b.xsd", &b),
        ("new/all.xsd", &one),
        ("new/a.xsd", &a),
    ];
    for shared in ["", " old", " new", " old/b.xsd"] {
        assert_eq!(
            changes(&files, &format!("old/all.xsd new/all.xsd{shared}")),
            ["the schema for `urn:b` is removed (old-messages-refused api-breaks)"]
        );
    }
}

#[test]
fn a_shared_file_does_not_hide_a_change_to_what_each_side_imports() {
    let all = named("all", &import("a"));
    let [token, date] = ["token", "date"].map(|ty| one_element("a", ty));
    let files = [
        ("old/all.xsd", &*all),
        ("new/all.xsd", &all),
        ("old/a.xsd", &token),
        ("new/a.xsd", &date),
        ("library/a.xsd", &date),
    ];
    for shared in ["new/a.xsd", "new", "old", "library"] {
        let found = changes(&files, &format!("old/all.xsd new/all.xsd {shared}"));
        assert_one(&found, &["from `token` to `date`"]);
    }
}

#[test]
fn a_folder_that_has_both_versions_mirrors_no_change() {
    let old = one_element("lock-1.0", "token");
    let new = named("lock-1.1", "<element name='set' type='token'/><element name='until'/>");
    let files = [
        ("registry/lock-1.0.xsd", &*old),
        ("registry/lock-1.1.xsd", &new),
        ("registry/lock-0.9.xsd", &one_element("lock-0.9", "int")),
        ("registry/other.xsd", &named("other", &(import("lock-1.0") + &import("lock-1.1")))),
    ];
    assert_eq!(
        changes(&files, "registry/lock-1.0.xsd registry/lock-1.1.xsd registry"),
        [
            "the namespace changes from `urn:lock-1.0` to `urn:lock-1.1` (namespace-changes)",
            "the top-level element is added (old-readers-refuse)"
        ]
    );
}

#[test]
fn an_old_file_from_elsewhere_borrows_what_it_imports() {
    let lock = named(
        "lock",
        "<import namespace='urn:a' schemaLocation='a.xsd'/><element name='b' xmlns:a='urn:a' type='a:c'/>",
    );
    let types = named("a", "<simpleType name='c'><restriction base='int'/></simpleType>");
    let files = [
        ("tmp/old.xsd", &*lock),
        ("xsd/lock.xsd", &lock),
        ("xsd/a.xsd", &types),
        ("xsd/unrelated.xsd", &one_element("unrelated", "int")),
    ];
    assert_eq!(changes(&files, "tmp/old.xsd xsd/lock.xsd xsd"), [""; 0]);
}

#[test]
fn an_unchanged_copy_of_a_core_schema_is_no_change() {
    let files = [
        ("old/owner.xsd", &*owner()),
        ("new/owner.xsd", &owner()),
        ("old/eppcom.xsd", &built_in("eppcom")),
    ];
    assert_eq!(changes(&files, "old new"), [""; 0]);
    assert_eq!(changes(&files, "new old"), [""; 0]);
}

#[test]
fn a_registry_keeps_its_core_when_the_next_version_does_not_import_it() {
    let importing =
        named("lock-1", &format!("<import namespace='{EPPCOM}' schemaLocation='core.xsd'/>"));
    let files = [
        ("core.xsd", &*built_in("eppcom").replace(r#"value="16""#, r#"value="20""#)),
        ("lock-1.xsd", &importing),
        ("lock-2.xsd", &named("lock-2", "")),
        ("edited.xsd", &named("lock-1", "")),
    ];
    for arguments in ["lock-1.xsd lock-2.xsd", "lock-2.xsd lock-1.xsd"] {
        assert_one(&changes(&files, arguments), &["(namespace-changes)"]);
    }
    assert_one(&changes(&files, "lock-1.xsd edited.xsd"), &["no longer a dialect"]);
}

#[test]
fn an_edit_to_a_copy_of_a_core_schema_makes_the_set_a_dialect() {
    let files = [
        ("old/owner.xsd", &*owner()),
        ("new/owner.xsd", &owner()),
        ("old/eppcom.xsd", &built_in("eppcom")),
        ("new/eppcom.xsd", &built_in("eppcom").replace(r#"value="16""#, r#"value="20""#)),
    ];
    assert_one(
        &changes(&files, "old new"),
        &["from 16 to 20", "becomes a dialect", "`eppcom::ClId`", "(api-breaks"],
    );
    assert_one(
        &changes(&files, "new old"),
        &["no longer a dialect", "(old-messages-refused api-breaks"],
    );
}

#[test]
#[expect(deprecated, reason = "the old names keep working")]
fn a_copy_of_a_built_in_schema_that_nothing_imports_is_compared_with_that() {
    let narrow =
        built_in("contact").replace(r#"<maxLength value="255"/>"#, r#"<maxLength value="25"/>"#);
    let files =
        [("old/owner.xsd", &*owner()), ("new/owner.xsd", &owner()), ("new/contact.xsd", &narrow)];
    assert!(
        report(&files, "old new").unwrap().changes.iter().any(|change| change.rejects_messages)
    );
}

#[test]
fn a_shared_binding_file_may_speak_of_either_version() {
    let files = [
        ("lock-1.xsd", &*one_element("lock-1", "token")),
        ("lock-2.xsd", &one_element("lock-2", "token")),
        ("names.toml", "format = 1\n[module.lock]\nnamespace = 'urn:lock-1'\nsecrets = ['set']"),
    ];
    let found = changes(&files, "lock-1.xsd lock-2.xsd names.toml");
    assert_one(&found[1..], &["it is no longer secret", "secret-uncovered"]);
}

#[test]
fn the_old_side_skips_what_a_shared_binding_file_says_of_new_components() {
    let limited = |name: &str, limit: u8| {
        let facet = format!("<restriction base='token'><maxLength value='{limit}'/></restriction>");
        format!(
            "<element name='set' type='t:{name}'/><simpleType name='{name}'>{facet}</simpleType>"
        )
    };
    let names = "format = 1\n[module.a]\nnamespace = 'urn:a'\ntypes.code = 'Key'\nsecrets = ['pay']\n\
        commands.pay = { verb = 'update' }\nextends.set = { commands = ['a:pay'] }";
    let files = [
        ("old/a.xsd", &*named("a", &limited("key", 5))),
        ("new/a.xsd", &named("a", &(limited("code", 3) + "<element name='pay' type='int'/>"))),
        ("names.toml", names),
    ];
    let found = report(&files, "old new names.toml").unwrap().changes;
    let breaks: Vec<_> =
        found.iter().filter(|change| change.is_breaking()).map(with_kinds).collect();
    assert_eq!(breaks, ["maxLength changes from 5 to 3 (old-messages-refused)"]);
    // Bindings could not be generated from this new side.
    assert_eq!(report(&files, "new old names.toml").unwrap_err().kind(), ErrorKind::BindingFile);
}

#[test]
fn a_shared_file_that_does_not_fit_the_old_side_is_no_broken_base() {
    let wrapping = |content: &str| {
        let wrapper = format!("<element name='w'><complexType>{content}</complexType></element>");
        format!("<complexType name='r'><sequence>{wrapper}</sequence></complexType>")
    };
    let user = "<import namespace='urn:a'/><element name='b' xmlns:a='urn:a' type='a:added'/>";
    let new = wrapping("<sequence><element name='x' type='int'/></sequence>")
        + "<complexType name='added'/>";
    let files = [
        ("old/a.xsd", &*named("a", &wrapping(""))),
        ("new/a.xsd", &named("a", &new)),
        ("names.toml", "format = 1\n[module.a]\nnamespace = 'urn:a'\ninline = ['r/w']"),
        ("user.xsd", &named("user", user)),
    ];
    for shared in ["names.toml", "user.xsd"] {
        let error = report(&files, &format!("old new {shared}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
        assert!(error.to_string().contains("does not fit the old one"), "{error}");
    }
}

#[test]
fn an_old_folder_without_a_schema_is_a_broken_base() {
    let files = [("empty/README", ""), ("first/a.xsd", &*one_element("a", "token"))];
    assert_eq!(report(&files, "empty first").unwrap().changes[0].kinds, [ChangeKind::BrokenBase]);
    for arguments in ["first empty", "empty empty", "missing first"] {
        assert!(report(&files, arguments).is_err(), "{arguments}");
    }
}

#[test]
fn a_broken_old_side_is_reported_and_a_broken_new_one_is_an_error_with_its_line() {
    let files =
        [("sound/a.xsd", &*one_element("a", "token")), ("broken/a.xsd", &one_element("a", "tokn"))];
    let mended = report(&files, "broken sound").unwrap();
    assert_eq!(mended.changes[0].kinds, [ChangeKind::BrokenBase]);
    let error = report(&files, "sound broken").unwrap_err();
    assert!(error.file().unwrap().ends_with("broken/a.xsd"));
    assert_eq!(error.line(), Some(2));
    let folder = texts(&files);
    assert!(epp_codegen::diff(folder.path().join("broken"), folder.path().join("sound")).is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn each_reference_case_has_its_kinds() {
    use ChangeKind::*;
    for (case, expected) in [
        ("umbrella", &[OldMessagesRefused, ApiBreaks][..]),
        ("core-copy", &[ApiBreaks]),
        ("second-version", &[SecretUncovered]),
        ("default-attr", &[MeaningChanges]),
        ("int-token-enum", &[OldMessagesRefused, StoredJsonBreaks]),
        ("empty-to-choice", &[OldMessagesRefused, ApiBreaks]),
        ("b64-token-len", &[OldMessagesRefused, ApiBreaks]),
        ("union-prepend", &[OldReadersRefuse]),
        ("opt-to-optchoice", &[ApiBreaks]),
        ("ncname-id", &[OldMessagesRefused]),
        ("inner-choice-third", &[ApiBreaks]),
    ] {
        let side = |name| format!("../../shared/faults/gate/{case}/{name}");
        let changes = epp_codegen::diff(side("old"), side("new")).unwrap();
        let last = changes.last().unwrap();
        assert!(expected.iter().all(|kind| last.kinds.contains(kind)), "{case}: {changes:#?}");
        assert!(changes.len() == 1 || case == "second-version", "{case}: {changes:#?}");
    }
}
