//! What the tests share. Each test crate uses a part of it.
#![allow(dead_code)]

use epp_runtime::engine::{self, Options, Root, Unknown};
use epp_runtime::tables::{Schema, Schemas};
use tempfile::TempDir;

pub fn schema(body: &str) -> String {
    format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t" elementFormDefault="qualified">{}{body}</schema>"#,
        "\n"
    )
}

pub fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

pub fn single(body: &str) -> TempDir {
    folder(&[("t-1.0.xsd", schema(body).as_bytes())])
}

pub fn is_valid(schemas: &[&'static Schema], xml: &str) -> bool {
    let options = Options {
        schemas: Schemas(schemas, &[]),
        root: Root::Declared,
        unknown: Unknown::Reject,
        limits: Default::default(),
        lenient: false,
    };
    engine::read(xml, options).problems.is_empty()
}

/// A folder of text files.
pub fn texts(files: &[(&str, &str)]) -> TempDir {
    folder(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>())
}

/// A change by its text and the names of its kinds.
pub fn with_kinds(change: &epp_codegen::Change) -> String {
    let kinds: Vec<_> = change.kinds.iter().map(|kind| kind.name()).collect();
    format!("{} ({})", change.description, kinds.join(" "))
}

/// Asserts that one change is found, and that its text has all these parts.
#[track_caller]
pub fn assert_one(found: &[String], parts: &[&str]) {
    let [only] = found else { panic!("{found:#?}") };
    assert!(parts.iter().all(|part| only.contains(part)), "{only}");
}
