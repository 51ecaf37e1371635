//! The checked-in bindings.

#[test]
fn the_snapshot_is_current_and_the_schemas_raise_no_warning() {
    let bindings = epp_codegen::Generator::new().schema("xsd").generate().unwrap();
    if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
        bindings.write_to("snapshot").unwrap();
    }
    assert_eq!(bindings.warnings(), [""; 0]);
    let stale = bindings.stale_files("snapshot");
    assert!(
        stale.is_empty(),
        "{stale:?} are stale; refresh them with `UPDATE_SNAPSHOT=1 cargo test snapshot`"
    );
}

#[test]
fn the_snapshot_of_the_drafts_tables_is_current() {
    let bindings = epp_codegen::Generator::new().schema("drafts").generate().unwrap();
    assert_eq!(bindings.warnings(), [""; 0]);
    for (name, text) in bindings.files().filter(|(name, _)| name.ends_with(".tables.rs")) {
        let path = format!("drafts/tables/{name}");
        if std::env::var_os("UPDATE_SNAPSHOT").is_some() {
            std::fs::write(&path, text).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|stored| stored == text);
        assert!(
            is_current,
            "{path} is stale; refresh it with `UPDATE_SNAPSHOT=1 cargo test snapshot`"
        );
    }
}
