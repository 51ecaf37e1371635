//! `epp validate` beside `xmllint --schema`, from start to exit.

use epp_benches::{core_schema, example, race, root};
use std::process::{Command, Stdio};

/// How a program must end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success,
    Failure,
}

/// One row of the table.
struct Case<'a> {
    label: &'a str,
    files: &'a [String],
    exit: Exit,
    rounds: usize,
}

fn run(command: &mut Command, expected: Exit) {
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().expect("it starts");
    assert_eq!(status.success(), expected == Exit::Success, "{command:?}");
}

fn main() {
    let target = root().join("target");
    let mut build = Command::new(env!("CARGO"));
    build.current_dir(root()).args(["build", "--release", "--package", "epp-cli", "--target-dir"]);
    run(build.arg(&target), Exit::Success);
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let schema = core_schema(folder.path());
    let examples = [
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
    let write_files = |stem: &str, count: usize, texts: &[String]| -> Vec<String> {
        let write = |(number, xml): (usize, &String)| {
            let name = format!("{stem}{number}.xml");
            std::fs::write(folder.path().join(&name), xml).expect("the folder is writable");
            name
        };
        texts.iter().cycle().take(count).enumerate().map(write).collect()
    };
    let valid = write_files("", 20_000, &examples);
    let invalid = write_files("x", 2_000, &[example("domain-create").replace("\"y\"", "\"q\"")]);

    println!("\n| `epp validate` | Faster than one `xmllint --schema` call |\n|---|---|");
    let cases = [
        Case { label: "20,000 files", files: &valid, exit: Exit::Success, rounds: 11 },
        Case {
            label: "2,000 files with an error each",
            files: &invalid,
            exit: Exit::Failure,
            rounds: 21,
        },
        Case { label: "one file", files: &valid[..1], exit: Exit::Success, rounds: 501 },
    ];
    for Case { label, files, exit, rounds } in cases {
        let mut ours = Command::new(target.join("release/epp"));
        let mut theirs = Command::new("xmllint");
        ours.current_dir(&folder).arg("validate").args(files);
        theirs.current_dir(&folder).args(["--noout", "--schema"]).arg(&schema).args(files);
        let [our_time, their_time] =
            race(rounds, [&mut || run(&mut ours, exit), &mut || run(&mut theirs, exit)]);
        println!("| {label} | {:.2}x |", their_time / our_time);
    }
}
