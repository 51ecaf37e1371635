use crate::harness::{Folder, Run, command};
use std::path::Path;

fn wrap(folder: &Folder, arguments: &str, script: &str) -> Run {
    folder.epp(&format!("sandbox {arguments} -- sh -c")).arg(script).output().unwrap().into()
}

#[test]
fn the_command_gets_the_addresses_and_a_ca_that_is_removed_afterwards() {
    let script = r#"echo "$EPP_HOST:$EPP_PORT"; echo "$EPP_CONTROL_URL"; echo "$EPP_CA_FILE"; head -n 1 "$EPP_CA_FILE""#;
    let run = wrap(&Folder::new(), "", script);
    let [listening, control, address, url, ca_file, ca] = run.out.lines().collect::<Vec<_>>()[..]
    else {
        panic!("{run:?}")
    };
    assert_eq!(listening, format!("listening on {address}"));
    assert!(address.starts_with("127.0.0.1:") && !address.ends_with(":7700"), "{address}");
    assert_eq!(control, format!("control at {url}"));
    assert_eq!(ca, "-----BEGIN CERTIFICATE-----");
    assert!(!Path::new(ca_file).parent().unwrap().exists());
    assert!(run.status == 0 && run.err.contains("the command has sent no message"), "{run:?}");
}

#[test]
fn the_ca_file_is_found_from_any_folder_and_is_empty_without_tls() {
    let folder = Folder::new();
    assert_eq!(wrap(&folder, "--ca-file ca.pem", r#"cd / && test -s "$EPP_CA_FILE""#).status, 0);
    assert!(folder.path("ca.pem").exists());
    assert_eq!(wrap(&folder, "--plain", r#"test "${EPP_CA_FILE-unset}" = """#).status, 0);
}

#[test]
fn the_run_fails_as_the_command_does() {
    for (script, status) in [("exit 7", 7), ("kill -9 $$", 137)] {
        let run = wrap(&Folder::new(), "--plain", script);
        assert!(run.status == status && run.err.contains("error: `sh` has failed"), "{run:?}");
    }
    let run = Folder::new().run("sandbox --plain -- ./absent");
    assert!(run.status == 2 && run.err.contains("cannot run `./absent`"), "{run:?}");
}

#[test]
fn an_invalid_message_is_status_1_whatever_the_command_gives() {
    for status in [0, 7] {
        let script = format!("until [ -e done ]; do sleep 0.02; done; exit {status}");
        let mut sandbox = Folder::new().with("wait.sh", &script).start("--plain -- sh wait.sh");
        sandbox.greeted().ask(&command("<poll op='rqe'/>"));
        std::fs::write(sandbox.folder.path("done"), "").unwrap();
        assert_eq!(sandbox.wait(), 1);
    }
}

#[test]
fn a_signal_goes_on_to_the_command_which_decides_the_status() {
    let script = "trap 'exit 9' TERM; echo ready >&2; for turn in $(seq 600); do sleep 0.1; done";
    let mut sandbox = Folder::new().with("wait.sh", script).start("--plain -- sh wait.sh");
    sandbox.expect_warning("ready");
    assert_eq!(sandbox.stop().status, 9);
}

#[test]
fn a_report_for_a_program_has_standard_output_to_itself() {
    let run = wrap(&Folder::new(), "--plain --format sarif", "echo 3 tests passed");
    assert_eq!(run.out.parse::<serde_json::Value>().unwrap()["version"], "2.1.0");
    assert!(run.err.starts_with("listening on ") && run.err.contains("3 tests passed"), "{run:?}");
}
