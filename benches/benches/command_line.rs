//! `epp validate` beside `xmllint --schema`, from start to exit.

use epp_benches::{core_schema, example, race, root};
use std::process::{Command, Stdio};

fn run(command: &mut Command, is_valid: bool) {
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().expect("it starts");
    assert_eq!(status.success(), is_valid, "{command:?}");
}

fn main() {
    let target = root().join("target");
    let mut build = Command::new(env!("CARGO"));
    build.current_dir(root()).args(["build", "--release", "--package", "epp-cli", "--target-dir"]);
    run(build.arg(&target), true);
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let schema = core_schema(folder.path());
    let kinds = [
        "domain-info-response",
        "greeting",
        "login",
        "domain-check-response",
        "domain-create",
        "host-update",
        "poll-response",
        "error-response",
    ]
    .map(example);
    let files = |stem: &str, count: usize, texts: &[String]| -> Vec<String> {
        let write = |(number, xml): (usize, &String)| {
            let name = format!("{stem}{number}.xml");
            std::fs::write(folder.path().join(&name), xml).expect("the folder is writable");
            name
        };
        texts.iter().cycle().take(count).enumerate().map(write).collect()
    };
    let valid = files("", 20_000, &kinds);
    let invalid = files("x", 2_000, &[example("domain-create").replace("\"y\"", "\"q\"")]);

    println!("\n| `epp validate` | Faster than one `xmllint --schema` call |\n|---|---|");
    for (label, files, is_valid, rounds) in [
        ("20,000 files", &valid[..], true, 11),
        ("2,000 files with an error each", &invalid[..], false, 21),
        ("one file", &valid[..1], true, 501),
    ] {
        let mut ours = Command::new(target.join("release/epp"));
        let mut theirs = Command::new("xmllint");
        ours.current_dir(&folder).arg("validate").args(files);
        theirs.current_dir(&folder).args(["--noout", "--schema"]).arg(&schema).args(files);
        let [ours, theirs] =
            race(rounds, [&mut || run(&mut ours, is_valid), &mut || run(&mut theirs, is_valid)]);
        println!("| {label} | {:.2}x |", theirs / ours);
    }
}
