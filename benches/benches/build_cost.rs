//! A cold debug build of a crate that depends on epp-types, beside one that depends on instant-epp.

use epp_benches::{race, root};
use std::{fs, process::Command};
use tempfile::TempDir;

/// Cargo builds a dependency incrementally, which is slower at first, only if it is given by path.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Registry,
    Path,
}

fn cargo(folder: &TempDir, origin: Origin, arguments: &[&str]) {
    let output = Command::new(env!("CARGO"))
        .current_dir(folder)
        .env("CARGO_INCREMENTAL", if origin == Origin::Path { "1" } else { "0" })
        .env_remove("CARGO_TARGET_DIR")
        .env_remove("CARGO_MAKEFLAGS")
        .args(arguments)
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// Makes a crate with this dependency, and returns the job that builds it from cold.
fn dependent(dependency: &str, origin: Origin) -> impl FnMut() + use<> {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let manifest = format!(
        "[package]\nname = \"dependent\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[dependencies]\n{dependency}\n"
    );
    fs::write(folder.path().join("Cargo.toml"), manifest)
        .and(fs::write(folder.path().join("lib.rs"), ""))
        .expect("the folder is writable");
    cargo(&folder, origin, &["fetch"]);
    move || {
        cargo(&folder, origin, &["build", "--offline"]);
        fs::remove_dir_all(folder.path().join("target")).expect("the build left a folder");
    }
}

fn main() {
    let ours = |options: &str, origin: Origin| {
        dependent(&format!("epp-types = {{ path = {:?}{options} }}", root()), origin)
    };
    let all_features =
        r#", default-features = false, features = ["json", "contact", "secdns", "rgp"]"#;
    let instant_epp = r#"instant-epp = { version = "0.5", default-features = false }"#;
    let [peer, core, all, by_path, generated] = race(
        3,
        [
            &mut dependent(instant_epp, Origin::Registry),
            &mut ours(", default-features = false", Origin::Registry),
            &mut ours(all_features, Origin::Registry),
            &mut ours(all_features, Origin::Path),
            &mut ours("", Origin::Registry),
        ],
    );
    println!(
        "\n| Cold debug build of a dependent | Time, as a multiple of one on instant-epp |\n|---|---|"
    );
    let print_row = |label: &str, time: f64| println!("| {label} | {:.2} |", time / peer);
    print_row("snapshot, core alone", core);
    print_row("snapshot, with `json`, `contact`, `secdns` and `rgp`", all);
    print_row("the same, as a path dependency", by_path);
    print_row("default features", generated);
}
