//! `epp validate` beside `xmllint --schema`, from start to exit.

use epp_benches::{core_schema, example, race, root};
use std::process::{Command, Stdio};

fn run(command: &mut Command) {
    assert!(
        command.stdout(Stdio::null()).stderr(Stdio::null()).status().expect("it starts").success(),
        "{command:?}"
    );
}

fn main() {
    let target = root().join("target");
    run(Command::new(env!("CARGO"))
        .current_dir(root())
        .args(["build", "--release", "--package", "epp-cli", "--target-dir"])
        .arg(&target));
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
    let names: Vec<_> = (0..20_000).map(|n| format!("{n}.xml")).collect();
    names.iter().zip(kinds.iter().cycle()).for_each(|(name, xml)| {
        std::fs::write(folder.path().join(name), xml).expect("the folder is writable")
    });

    println!("\n| `epp validate` | Faster than one `xmllint --schema` call |\n|---|---|");
    for (label, files, rounds) in [("20,000 files", &names[..], 11), ("one file", &names[..1], 501)]
    {
        let (mut ours, mut theirs) =
            (Command::new(target.join("release/epp")), Command::new("xmllint"));
        ours.current_dir(&folder).arg("validate").args(files);
        theirs.current_dir(&folder).args(["--noout", "--schema"]).arg(&schema).args(files);
        let [ours, theirs] = race(rounds, [&mut || run(&mut ours), &mut || run(&mut theirs)]);
        println!("| {label} | {:.2}x |", theirs / ours);
    }
}
