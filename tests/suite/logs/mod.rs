//! Finding, checking and redacting the messages in logs.

mod forms;
mod redaction;
mod refusals;

use crate::common::logs::{FORMS, Form, recorded};
use crate::common::{self, shared};
use epp_types::{Command, Report, Validator, domain, epp, log};

fn entries(log: impl AsRef<[u8]>) -> Vec<log::Entry> {
    log::Reader::new(&Validator::new(), log.as_ref()).map(Result::unwrap).collect()
}

fn log_of(form: Form, messages: &[impl AsRef<str>]) -> Vec<u8> {
    messages
        .iter()
        .enumerate()
        .flat_map(|(number, xml)| recorded(form, number, xml.as_ref()))
        .collect()
}

fn redacted(log: &[u8]) -> Vec<u8> {
    let mut copy = Vec::new();
    log::Redactor::new(&Validator::new()).copy(log, &mut copy).unwrap();
    copy
}

fn errors(report: &Report) -> Vec<(&str, &str)> {
    report.errors().map(|error| (error.rule(), error.path())).collect()
}

/// The number of each message with a finding, and its rule.
fn findings(messages: &[&str]) -> Vec<String> {
    let all = entries(log_of(Form::Banners, messages));
    assert_eq!(all.len(), messages.len());
    let each = all.iter().enumerate().flat_map(|(number, entry)| {
        entry
            .report()
            .diagnostics()
            .iter()
            .map(move |finding| format!("{number} {}", finding.rule()))
    });
    each.collect()
}

fn assert_verdicts_are_kept(messages: &[String]) {
    let alone: Vec<_> = messages.iter().map(|xml| Validator::new().validate(xml)).collect();
    for form in FORMS {
        let found = entries(log_of(form, messages));
        for ((entry, alone), xml) in found.iter().zip(&alone).zip(messages) {
            assert_eq!(
                errors(entry.report()),
                errors(alone),
                "{form:?}: {xml}\n{}",
                entry.xml().escape_ascii()
            );
        }
        assert_eq!(found.len(), messages.len(), "{form:?}");
    }
}

#[test]
fn each_message_has_its_own_verdict_in_each_form() {
    let mut messages: Vec<_> =
        common::examples().iter().map(|name| common::example(name)).collect();
    let hello = common::message("<hello/>");
    let echo = |inner: &str| {
        common::response(2001, "").replace("</msg>", &format!("</msg><value>{inner}</value>"))
    };
    messages.extend([
        common::command("<frobnicate/>"),
        format!("<?xml version='1.0'?>\n{hello}"),
        common::message("\n<hello/>\n").replacen(
            '>',
            &format!(" xmlns:long='urn:{}'>", "x".repeat(600)),
            1,
        ),
        "<e:epp xmlns:e='urn:ietf:params:xml:ns:epp-1.0'><e:hello/></e:epp>".to_owned(),
        echo(&hello),
        echo(&format!("<a><![CDATA[<?xml version='1.0'?>{}<hello>]]></a>", common::EPP)),
        hello,
    ]);
    assert_verdicts_are_kept(&messages);
}

#[test]
#[ignore = "needs ../shared"]
fn each_corpus_message_has_its_own_verdict_in_each_form() {
    let cases = shared::files()
        .into_iter()
        .chain(shared::mutants("core"))
        .chain(shared::mutants("published"));
    assert_verdicts_are_kept(&cases.map(|case| case.xml).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_logs_have_their_two_findings() {
    for name in
        ["banners.log", "prefixed-lines.log", "one-line.log", "structured.jsonl", "frames.bin"]
    {
        let log = std::fs::read(shared::path("logs").join(name)).unwrap();
        for log in [redacted(&log), log] {
            let all = entries(&log);
            let rules: Vec<_> = all
                .iter()
                .map(|entry| {
                    entry
                        .report()
                        .diagnostics()
                        .iter()
                        .map(|finding| finding.rule())
                        .collect::<String>()
                })
                .collect();
            assert_eq!(
                rules,
                ["", "", "", "", "response-mismatch", "missing-element", "", "", ""],
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_exchanges_of_the_rfcs_have_only_the_mismatch_that_they_deserve() {
    let mut count = 0;
    let mut mismatches = Vec::new();
    for number in [5730, 5731, 5732, 5733] {
        for pair in shared::rfc_examples(number)
            .windows(2)
            .filter(|pair| pair[0].contains("<command>") && pair[1].contains("<response>"))
        {
            let found = entries(log_of(Form::Banners, pair));
            let across = found[1]
                .report()
                .diagnostics()
                .iter()
                .filter(|finding| finding.result_code() == 2400);
            mismatches.extend(
                across.map(|finding| finding.found().unwrap_or(finding.summary()).to_owned()),
            );
            count += 1;
        }
    }
    assert!(count > 25, "{count}");
    // RFC 5732 answers a check of `ns2.example.com` with another name.
    assert!(
        matches!(&mismatches[..], [only] if only.contains("ns2.example2.com")),
        "{mismatches:?}"
    );
}

#[test]
fn a_finding_has_the_line_and_the_column_of_the_log() {
    let xml = common::message("\n<command>\n<poll op=\"req\"/> <é/>\n</command>");
    for form in FORMS {
        let log = log_of(form, &[&xml, &xml]);
        let all = entries(&log);
        let found = &all[1].report().diagnostics()[0];
        let text = String::from_utf8_lossy(&log).replace("\r\n", "\n");
        let line = text.split(['\n', '\r']).nth(found.line() - 1).unwrap();
        let there: String = line.chars().skip(found.column() - 1).take(9).collect();
        assert!(
            ["<é", "\\u003cé", "&lt;é", "%3C%C3%A9"].iter().any(|tag| there.starts_with(tag)),
            "{form:?}: {there}"
        );
    }
}

#[test]
fn a_message_that_is_cut_off_does_not_swallow_the_next() {
    let login = common::example("login");
    let hello = common::message("<hello/>");
    for form in FORMS {
        for end in (login.find("<command>").unwrap()..login.rfind("</epp>").unwrap()).step_by(17) {
            let all = entries(log_of(form, &[&login[..end], &hello, &login]));
            let verdicts: Vec<_> = all.iter().map(|entry| entry.report().is_valid()).collect();
            assert_eq!(verdicts, [false, true, true], "{form:?}, cut at {end}");
        }
    }
    let cut =
        [&recorded(Form::Frame, 0, &login)[..200], &recorded(Form::Frame, 0, &login)].concat();
    assert_eq!(
        entries(cut).iter().map(|entry| entry.report().is_valid()).collect::<Vec<_>>(),
        [false, true]
    );
}

#[test]
fn redacting_changes_only_the_secrets() {
    let login = common::example("login");
    let secret = login.split("pw>").nth(1).unwrap().trim_end_matches("</");
    for form in FORMS {
        let messages = [common::example("greeting"), login.clone()];
        let expected =
            log_of(form, &messages.each_ref().map(|xml| xml.replace(secret, "REDACTED")));
        assert_eq!(
            redacted(&log_of(form, &messages)).escape_ascii().to_string(),
            expected.escape_ascii().to_string()
        );
    }
    let text =
        b"\xff user=a password=k3y\n{\"a\": \"b\", \"password\": \"k3y\"}\nk3y</pw><options>\n"
            .repeat(9000);
    let copy = String::from_utf8_lossy(&redacted(&text)).into_owned();
    assert!(!copy.contains("k3y") && copy.lines().count() == 27_000);
}

#[test]
fn the_rules_across_messages_need_proof() {
    let greeting = &*common::example("greeting");
    let hello = &*common::message("<hello/>");
    let login_for = |object| {
        Command::new(epp::Login::for_services("shop", "open-sesame", &[object], &[]).unwrap())
            .with_cl_trid("shop-1".parse().unwrap())
            .to_xml()
            .unwrap()
    };
    let odd_login = &*login_for("urn:x");
    let login = &*login_for(domain::NAMESPACE);
    let check = |name| common::verb("domain", "check", &format!("<name>{name}</name>"));
    let checked = |name| {
        common::data("domain", "chkData", &format!("<cd><name avail='1'>{name}</name></cd>"))
            .replace("reg-1", name)
    };
    let check_a = &*check("a.example");
    let check_b = &*check("b.example");
    let for_a = &*checked("a.example");
    let for_b = &*checked("b.example");
    let code = |code: u16| common::response(code, "").replace("reg-1", &code.to_string());
    let done = &*code(1000);
    let foreign = &*for_a.replace("shop-1", "shop-2");
    let host = &*common::verb("host", "delete", "<name>a.example</name>");
    let invalid = &*common::verb("domain", "delete", "");
    let cases: [(&[&str], &[&str]); 16] = [
        (&[greeting, login, done, check_a, for_a, hello, greeting], &[]),
        (&[check_a, for_b], &["1 response-mismatch"]),
        (&[check_a, check_b, for_b, for_a], &[]),
        (&[check_a, &code(1500)], &["1 result-mismatch"]),
        (&[invalid, done], &["0 missing-element", "1 accepted-invalid"]),
        (&[greeting, odd_login], &["1 service-not-offered"]),
        (&[odd_login], &[]),
        (&[greeting, login, done, host], &["3 service-not-agreed"]),
        (&[check_a, for_a, login, done, host], &[]),
        (&[greeting, check_a, &code(2002)], &["1 command-order"]),
        (&[greeting, check_a, for_a], &[]),
        (&[greeting, login, done, check_a, foreign], &["4 unpaired-response"]),
        (&[check_a, foreign], &[]),
        (&[greeting, done, for_a], &[]),
        (&[for_a, foreign], &["1 repeated-svtrid"]),
        (&[for_a, for_a], &[]),
    ];
    for (messages, expected) in cases {
        assert_eq!(findings(messages), expected, "{messages:#?}");
    }
    let all = entries(log_of(Form::OneLine, &[invalid, &code(2003), check_a, for_b]));
    assert!(all[0].report().diagnostics()[0].message().ends_with("answered 2003 on line 3: Text"));
    assert!(all[3].report().diagnostics()[0].message().ends_with("the command is on line 5"));
}

#[test]
fn no_log_panics_or_shows_a_secret() {
    let hello = common::message("<hello/>");
    let pieces = [
        "<epp",
        "<epp>",
        common::EPP,
        &hello,
        "</epp>",
        "<?xml version='1.0'?>",
        "<!--",
        "<![CDATA[",
        "]]>",
        "\\",
        "\\u003c",
        "\\n",
        "\"",
        "\":",
        "\n",
        "\0\0\0\x40",
        "\0\0\x01\x40<a",
        "S: ",
        "é",
        "<",
        ">",
        " ",
    ];
    for seed in 0..std::env::var("ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut input =
            vec![random.u8(..), if random.bool() { 0 } else { random.u8(..100) }, random.u8(..)];
        (0..random.usize(..12))
            .for_each(|_| input.extend(pieces[random.usize(..pieces.len())].bytes()));
        common::logs::check(&input);
    }
}

#[test]
#[ignore = "needs ../shared"]
#[expect(deprecated, reason = "the old names keep working")]
fn each_reported_log_has_its_findings_and_loses_its_secrets() {
    let expected = |name: &str| match name {
        "echo-in-reason.log" => "value-length 2001",
        "no-frame-header.bin" | "short-frame-header.bin" => "frame",
        "other-refusals.log" => "2306",
        "own-namespace.log" => "undeclared-element undeclared-element",
        "phone.log" => "value-pattern 2400",
        "refusal-after-timeout.log" | "stream.log" => "missing-element 2001",
        "refusal-without-command.log" => "2001",
        _ => "",
    };
    let results = |log: &[u8]| {
        let mut results = Vec::new();
        for entry in entries(log) {
            results
                .extend(entry.report().diagnostics().iter().map(|found| found.rule().to_owned()));
            results.extend(entry.refused().map(|refusal| refusal.code().to_string()));
        }
        results.join(" ")
    };
    for file in std::fs::read_dir(shared::path("faults/logs")).unwrap() {
        let file = file.unwrap();
        let name = file.file_name().into_string().unwrap();
        let log = std::fs::read(file.path()).unwrap();
        if ["base64.log", "hexdump.log", "capture.pcap"].contains(&&*name) {
            assert!(log::redact(&Validator::new(), &log[..], std::io::sink()).is_err(), "{name}");
            continue;
        }
        let copy = redacted(&log);
        assert_eq!(results(&log), expected(&name), "{name}");
        assert_eq!(results(&copy), expected(&name).replace("value-length ", ""), "{name}");
        assert!(!String::from_utf8_lossy(&copy).contains("Zq9"), "{name}");
    }
}
