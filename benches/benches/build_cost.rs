//! A cold debug build of a crate that depends on epp-types, beside one that depends on instant-epp.

use epp_benches::{race, root};
use std::{fs, process::Command};
use tempfile::TempDir;

/// Cargo builds a dependency incrementally, which is slower at first, only if it is given by path.
#[derive(Clone, Copy, PartialEq)]
enum As {
    Published,
    ByPath,
}

fn cargo(folder: &TempDir, how: As, arguments: &[&str]) {
    let output = Command::new(env!("CARGO"))
        .current_dir(folder)
        .env("CARGO_INCREMENTAL", if how == As::ByPath { "1" } else { "0" })
        .env_remove("CARGO_TARGET_DIR")
        .env_remove("CARGO_MAKEFLAGS")
        .args(arguments)
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn dependent(dependency: &str, how: As) -> impl FnMut() + use<> {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let manifest = format!(
        "[package]\nname = \"dependent\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[dependencies]\n{dependency}\n"
    );
    fs::write(folder.path().join("Cargo.toml"), manifest)
        .and(fs::write(folder.path().join("lib.rs"), ""))
        .expect("the folder is writable");
    cargo(&folder, how, &["fetch"]);
    move || {
        cargo(&folder, how, &["build", "--offline"]);
        fs::remove_dir_all(folder.path().join("target")).expect("the build left a folder");
    }
}

fn main() {
    let ours = |options: &str, how: As| {
        dependent(&format!("epp-types = {{ path = {:?}{options} }}", root()), how)
    };
    let whole = r#", default-features = false, features = ["json", "contact", "secdns", "rgp"]"#;
    let peer = r#"instant-epp = { version = "0.5", default-features = false }"#;
    let [peer, core, all, by_path, generated] = race(
        3,
        [
            &mut dependent(peer, As::Published),
            &mut ours(", default-features = false", As::Published),
            &mut ours(whole, As::Published),
            &mut ours(whole, As::ByPath),
            &mut ours("", As::Published),
        ],
    );
    println!(
        "\n| Cold debug build of a dependent | Time, as a multiple of one on instant-epp |\n|---|---|"
    );
    for (label, time) in [
        ("snapshot, core alone", core),
        ("snapshot, with `json`, `contact`, `secdns` and `rgp`", all),
        ("the same, as a path dependency", by_path),
        ("default features", generated),
    ] {
        println!("| {label} | {:.2} |", time / peer);
    }
}
