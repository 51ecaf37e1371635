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
