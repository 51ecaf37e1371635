//! A cold debug build of a crate that depends on epp-types, beside one that depends on instant-epp.

use epp_benches::{race, root};
use std::{fs, process::Command};
use tempfile::TempDir;

fn cargo(folder: &TempDir, arguments: &[&str]) {
    let output = Command::new(env!("CARGO"))
        .current_dir(folder)
        .env_remove("CARGO_TARGET_DIR")
        .env_remove("CARGO_MAKEFLAGS")
        .args(arguments)
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn dependent(dependency: &str) -> impl FnMut() + use<> {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let manifest = format!(
        "[package]\nname = \"dependent\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[dependencies]\n{dependency}\n"
    );
    fs::write(folder.path().join("Cargo.toml"), manifest)
        .and(fs::write(folder.path().join("lib.rs"), ""))
        .expect("the folder is writable");
    cargo(&folder, &["fetch"]);
    move || {
        cargo(&folder, &["build", "--offline"]);
        fs::remove_dir_all(folder.path().join("target")).expect("the build left a folder");
    }
}

fn main() {
    let ours =
        |options: &str| dependent(&format!("epp-types = {{ path = {:?}{options} }}", root()));
    let [peer, core, all, generated] = race(
        3,
        [
            &mut dependent(r#"instant-epp = { version = "0.5", default-features = false }"#),
            &mut ours(", default-features = false"),
            &mut ours(
                r#", default-features = false, features = ["json", "contact", "secdns", "rgp"]"#,
            ),
            &mut ours(""),
        ],
    );
    println!(
        "\n| Cold debug build of a dependent | Time, as a multiple of one on instant-epp |\n|---|---|"
    );
    for (label, time) in [
        ("snapshot, core alone", core),
        ("snapshot, with `json`, `contact`, `secdns` and `rgp`", all),
        ("default features", generated),
    ] {
        println!("| {label} | {:.2} |", time / peer);
    }
}
