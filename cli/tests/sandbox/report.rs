//! These stop the sandbox with a signal.
#![cfg(unix)]

use crate::harness::{Folder, HELLO, Run, Sandbox, command, create, domain, login};
use epp_types::frame;
use serde_json::Value;
use std::io::Write;

fn invalid_create() -> String {
    create("rye.example").replace("<authInfo>", "<period unit='y'>100</period><authInfo>")
}

struct Sent {
    run: Run,
    /// It keeps its folder.
    sandbox: Sandbox,
}

/// Logs in, sends the message, and stops the sandbox.
fn send(arguments: &str, message: &str) -> Sent {
    let mut sandbox = Folder::new().start(&format!("--plain {arguments}"));
    sandbox.logged_in("shop").ask(message);
    Sent { run: sandbox.stop(), sandbox }
}

#[test]
fn each_exchange_has_a_line_and_a_refusal_alone_fails_nothing() {
    let run = send("", &domain("info", "rye.example", "")).run;
    let lines: Vec<_> = run.out.lines().collect();
    assert_eq!((run.status, lines.len(), run.err.as_str()), (0, 4, ""), "{run:?}");
    assert!(
        lines[2].starts_with("[1] shop: ") && lines[2].contains("rye.example: 2303"),
        "{run:?}"
    );
    assert_eq!(lines[3], "2 messages checked: 2 valid");
    assert_eq!(send("--quiet", &domain("info", "rye.example", "")).run.out, "");
}

#[test]
fn an_invalid_message_gets_the_diagnostic_of_validate_and_fails_the_run() {
    let run = send("--quiet", &invalid_create()).run;
    let folder = Folder::new().with("connection-1/message-2", &invalid_create());
    let expected = folder.run("validate --quiet connection-1/message-2");
    assert!(expected.out.contains("error[value-range]"));
    assert_eq!((run.status, run.out), (1, expected.out));
}

#[test]
fn no_secret_is_printed_or_written() {
    let mut sandbox = Folder::new().start("--plain --transcript log --format json --report report");
    let mut client = sandbox.greeted();
    client.ask(&login("shop").replace("open-sesame", "open-sesame-and-much-too-long"));
    client.ask(&login("shop").replace("</pw>", "</pv>"));
    client.ask(&login("shop"));
    client.ask(&invalid_create());
    client.ask(&create("rye.example"));
    assert!(client.ask(&domain("info", "rye.example", "")).contains("Wheat-42"));
    let run = sandbox.stop();
    for text in [run.out, sandbox.folder.read("log"), sandbox.folder.read("report")] {
        assert!(!text.is_empty() && !text.contains("sesame") && !text.contains("Wheat"), "{text}");
    }
}

#[test]
fn a_rule_across_messages_warns_unless_it_is_denied() {
    for (arguments, status, expected) in [
        ("", 0, "warning[command-order]"),
        ("--deny command-order", 1, "error[command-order]"),
        ("--deny-warnings", 1, "warning[command-order]"),
    ] {
        let run = send(arguments, &login("shop")).run;
        assert!(run.status == status && run.out.contains(expected), "{arguments}: {run:?}");
    }
}

#[test]
fn an_unknown_extension_is_refused_and_only_warns_as_in_validate() {
    let extension = "<extension><oven xmlns='urn:example:oven-1.0'/></extension><clTRID>";
    let check = domain("check", "rye.example", "").replace("<clTRID>", extension);
    let run = send("", &check).run;
    assert!(run.out.contains("domain check rye.example: 2103"), "{run:?}");
    assert!(run.status == 0 && run.out.contains("warning[unknown-namespace]"), "{run:?}");
    assert_eq!(send("--deny unknown-namespace", &check).run.status, 1);
}

#[test]
fn an_allowed_rule_is_no_finding() {
    let empty_update = domain("update", "rye.example", "");
    let strict = send("", &empty_update).run;
    assert!(strict.status == 1 && strict.out.contains("error[empty-update]"), "{strict:?}");
    let lenient = send("--allow empty-update", &empty_update).run;
    assert!(lenient.status == 0 && !lenient.out.contains("[empty-update]"), "{lenient:?}");
}

#[test]
fn a_broken_frame_is_an_invalid_message() {
    let whole = frame::encode(HELLO).unwrap();
    for (bytes, expected) in [
        (HELLO.as_bytes(), "the stream has XML where a frame's length should be"),
        (&[0, 0, 0, 3], "less than the four bytes"),
        (&whole[..20], "ends inside a frame: its header counts 62 bytes, and 20 came"),
        (&whole[..2], "only 2 of its header's 4 bytes came"),
    ] {
        let mut sandbox = Folder::new().start("--plain");
        let mut client = sandbox.greeted();
        client.stream.write_all(bytes).unwrap();
        client.stream.shutdown(std::net::Shutdown::Write).unwrap();
        client.expect_dismissal(2500, "Broken frame");
        let run = sandbox.stop();
        assert!(run.status == 1 && run.out.contains("error[frame]"), "{run:?}");
        assert!(run.out.contains(expected), "{run:?}");
    }
}

#[test]
fn a_frame_that_the_stop_cuts_off_is_no_fault_of_the_client() {
    let mut sandbox = Folder::new().start("--plain");
    let mut client = sandbox.greeted();
    client.stream.write_all(&frame::encode(HELLO).unwrap()[..20]).unwrap();
    assert_eq!(sandbox.stop().status, 0);
}

#[test]
fn messages_are_judged_although_their_client_has_left_without_reading() {
    let mut sandbox = Folder::new().start("--plain");
    let mut client = sandbox.greeted();
    let messages = [vec![HELLO.to_owned(); 20], vec![invalid_create()]].concat();
    let frames: Vec<_> = messages.iter().flat_map(|xml| frame::encode(xml).unwrap()).collect();
    client.stream.write_all(&frames).unwrap();
    drop(client);
    let run = sandbox.stop();
    assert!(run.status == 1 && run.out.contains("21 messages checked: 20 valid"), "{run:?}");
}

#[test]
fn a_report_for_a_program_follows_the_addresses_and_the_rest_goes_to_standard_error() {
    let run = send("--format json", &invalid_create()).run;
    let lines: Vec<Value> = run.out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines.iter().map(|line| &line["valid"]).collect::<Vec<_>>(), [true, false]);
    assert_eq!(lines[1]["diagnostics"][0]["rule"], "value-range");
    assert!(run.err.contains("[1] shop: ") && run.err.contains("error[value-range]"), "{run:?}");
}

#[test]
fn each_format_for_ci_has_the_finding() {
    let run = send("--format github", &invalid_create()).run;
    assert!(run.out.contains("\n::error file=connection-1/message-2,line=2,"), "{run:?}");
    for (format, expected) in
        [("sarif", r#""ruleId": "value-range""#), ("junit", r#"<failure type="value-range""#)]
    {
        let Sent { run, sandbox } =
            send(&format!("--format {format} --report report"), &invalid_create());
        assert!(run.status == 1 && run.out.contains("error[value-range]"), "{run:?}");
        assert!(sandbox.folder.read("report").contains(expected), "{format}");
    }
}

#[test]
fn a_finding_points_into_the_transcript_where_validate_finds_it_too() {
    let Sent { run, sandbox } = send("--transcript log --format json", &invalid_create());
    let again = sandbox.folder.run("validate --log --quiet --format json log");
    let finding = |report: &str| {
        let line: Value = report.lines().last().unwrap().parse().unwrap();
        let place = ["rule", "line", "column"].map(|key| line["diagnostics"][0][key].clone());
        (line["file"].clone(), line["line"].clone(), place)
    };
    assert_eq!(finding(&run.out), finding(&again.out));
}

#[test]
fn a_transcript_of_mixed_connections_has_no_finding() {
    let mut sandbox = Folder::new().start("--plain --transcript log");
    let mut clients = ["first", "second", "third"].map(|id| sandbox.logged_in(id));
    for (number, client) in clients.iter_mut().enumerate() {
        frame::write(&mut client.stream, create(&format!("loaf-{number}.example"))).unwrap();
    }
    for client in &mut clients {
        client.receive();
        assert_eq!(client.code(&command("<logout/>")), 1500);
    }
    sandbox.stop();
    assert!(sandbox.folder.read("log").contains(" connection 3 from client\n<epp "));
    let run = sandbox.folder.run("validate --log --deny-warnings log");
    assert!(run.status == 0 && run.out.contains("21 messages checked: 21 valid\n"), "{run:?}");
}

#[test]
fn a_valid_command_is_still_valid_in_the_transcript() {
    let mut sandbox = Folder::new().start("--plain --transcript log");
    let mut client = sandbox.greeted();
    let namespace = "urn:ietf:params:xml:ns:epp:loginSec-1.0";
    let services = format!("<svcExtension><extURI>{namespace}</extURI></svcExtension></svcs>");
    let long_password = format!(
        "</login><extension><loginSec xmlns='{namespace}'><pw>open-sesame</pw></loginSec></extension>"
    );
    let login = login("shop")
        .replace("open-sesame", "[LOGIN-SECURITY]")
        .replace("</svcs>", &services)
        .replace("</login>", &long_password);
    assert_eq!(client.code(&login), 1000);
    assert_eq!(client.code(&create("rye.example")), 1000);
    let with_roid = "<authInfo><pw roid='D1-SANDBOX'>rye&amp;Wheat-42-Barley</pw></authInfo>";
    assert_eq!(client.code(&domain("info", "rye.example", with_roid)), 1000);
    let unset = "<chg><authInfo><null/></authInfo></chg>";
    assert_eq!(client.code(&domain("update", "rye.example", unset)), 1000);
    assert_eq!(client.code(&command("<logout/>")), 1500);
    sandbox.stop();

    let log = sandbox.folder.read("log");
    assert!(!log.contains("sesame") && !log.contains("Wheat"), "{log}");
    let run = sandbox.folder.run("validate --log --deny-warnings log");
    assert!(run.status == 0 && run.out.contains("11 messages checked: 11 valid"), "{run:?}");
}

#[test]
fn a_refusal_that_names_a_secret_element_is_whole_in_the_transcript() {
    let mut sandbox = Folder::new().start("--plain --transcript log");
    let mut client = sandbox.greeted();
    let no_password = client.ask(&login("shop").replace("<pw>open-sesame</pw>", ""));
    client.ask(&login("shop"));
    let no_auth_info = client.ask(&domain("create", "rye.example", ""));
    sandbox.stop();

    let log = sandbox.folder.read("log");
    for refusal in [no_password, no_auth_info] {
        assert!(refusal.contains("&lt;") && log.contains(&refusal), "{refusal}\n{log}");
    }
}

#[test]
fn a_file_that_cannot_be_made_stops_the_start() {
    for flag in ["--transcript", "--report", "--ca-file"] {
        let run = Folder::new().run(&format!("sandbox --listen 127.0.0.1:0 {flag} absent/file"));
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains("absent/file: "),
            "{run:?}"
        );
    }
}

#[test]
fn settings_may_be_in_utf_16_and_another_encoding_is_named_with_its_line() {
    let folder = Folder::new();
    let text = "\u{feff}format = 1\r\nname = 'Bäckerei'\r\n";
    let utf_16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path("settings.toml"), utf_16).unwrap();
    std::fs::write(folder.path("latin.toml"), b"format = 1\nname = 'B\xe4ckerei'").unwrap();
    let run = folder.run("sandbox --listen 127.0.0.1:0 --settings latin.toml");
    assert!(run.status == 2 && run.err.contains("latin.toml: line 2: "), "{run:?}");
    assert!(folder.start("--plain").greeted().ask(HELLO).contains("Bäckerei"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_trouble() {
    for flag in ["--transcript", "--report"] {
        let run = send(&format!("{flag} /dev/full"), HELLO).run;
        assert!(run.status == 2 && run.err.contains("error: "), "{flag}: {run:?}");
    }
}

#[test]
fn a_seed_varies_the_spelling_and_repeats_it() {
    let prefix = |seed: u64| {
        let sandbox = Folder::new().start(&format!("--plain --seed {seed}"));
        let response = sandbox.logged_in("shop").ask(&domain("check", "rye.example", ""));
        let (before_name, _) = response.split_once("chkData").unwrap();
        let (_, prefix) = before_name.rsplit_once('<').unwrap();
        prefix.to_owned()
    };
    let prefixes: Vec<_> = (1..=6).map(prefix).collect();
    assert!(prefixes.iter().any(|other| *other != prefixes[0]), "{prefixes:?}");
    assert_eq!(prefix(1), prefixes[0]);
}
