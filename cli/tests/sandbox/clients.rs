//! Clients that others wrote, each over TLS.

use crate::harness::{Folder, Run};
use crate::shared;
use std::path::Path;

/// Runs a script that keeps each reply in the file `replies`, and judges both sides.
fn assert_session_is_sound(interpreter: &str, script: &str, fewest_replies: usize) {
    let folder = Folder::new();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sandbox").join(script);
    let mut epp = folder.epp("sandbox --transcript log --");
    let run = Run::from(epp.arg(interpreter).arg(script).arg("replies").output().unwrap());
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);

    let replies = folder.read("replies");
    let replies: Vec<_> = replies.split_terminator('\0').map(str::to_owned).collect();
    assert!(replies.len() >= fewest_replies, "{replies:#?}");
    assert_eq!(folder.read("log").matches(" from server\n").count(), replies.len());
    shared::assert_xmllint_accepts_under(
        &shared::imports(&shared::path("schemas/published")),
        &replies,
    );

    let transcript = folder.read("log");
    let lines: Vec<_> = transcript.lines().collect();
    let checked = folder.run("validate --log --format json log");
    assert_eq!(checked.status, 0, "{}", checked.out);
    let entries = checked.out.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
    let header = |entry: &serde_json::Value| lines[entry["line"].as_u64().unwrap() as usize - 2];
    let responses: Vec<_> =
        entries.filter(|entry| header(entry).ends_with("from server")).collect();
    assert_eq!(responses.len(), replies.len());
    for response in responses {
        assert_eq!(response["diagnostics"], serde_json::json!([]));
    }
}

#[test]
#[ignore = "needs libnet-epp-perl, xmllint and the reference corpus"]
fn net_epp_holds_a_session_and_every_reply_is_valid() {
    assert_session_is_sound("perl", "net_epp.pl", 30);
}

#[test]
#[ignore = "needs a python3 with pyepp, xmllint and the reference corpus"]
fn pyepp_holds_a_session_and_every_reply_is_valid() {
    assert_session_is_sound("python3", "with_pyepp.py", 30);
}

#[test]
#[ignore = "needs a python3 with pyepp and pytest"]
fn the_python_test_in_the_manual_passes() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/sandbox.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let (_, from_code) = manual.split_once("```python\n").unwrap();
    let (code, _) = from_code.split_once("```").unwrap();
    let folder = Folder::new().with("test_manual.py", code);
    let mut epp = folder.epp("sandbox -- python3 -m pytest");
    let run = Run::from(epp.env("no_proxy", "127.0.0.1").output().unwrap());
    assert!(run.status == 0 && run.out.contains("1 passed"), "{}{}", run.out, run.err);
}
