//! Forms of log that take more than one message to show, and what a logger does to a message.

use super::{entries, findings, log_of, redacted};
use crate::common::logs::{FORMS, Form, recorded};
use crate::common::{self, example};
use epp_types::{Severity, Validator, frame, log};
use std::io::{self, Read};

fn clean_count(log: impl AsRef<[u8]>) -> usize {
    let all = entries(&log);
    let found: Vec<_> = all.iter().flat_map(|entry| entry.report().diagnostics()).collect();
    assert!(found.is_empty(), "{found:?}\n{}", log.as_ref().escape_ascii());
    all.len()
}

/// Makes a line of a log from the number of its writer, the time in milliseconds, and its text.
type Logger = fn(usize, usize, &str) -> String;

fn time_of_day(milliseconds: usize) -> String {
    format!("2030-01-31 09:00:{:02},{:03}", milliseconds / 1000, milliseconds % 1000)
}

fn with_process(writer: usize, time: usize, line: &str) -> String {
    format!("{} ({}) C: {line}\n", time_of_day(time), [98, 411, 412][writer])
}

/// The lines of these texts in a random order, each text from a writer of its own.
fn mixed(texts: &[String], logger: Logger, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut writers: Vec<_> = texts.iter().map(|text| text.lines()).enumerate().collect();
    let mut log = String::new();
    let mut time = 0;
    while !writers.is_empty() {
        let index = random.usize(..writers.len());
        let (writer, lines) = &mut writers[index];
        match lines.next() {
            Some(line) => log += &logger(*writer, time, line),
            None => drop(writers.remove(index)),
        }
        time += 111;
    }
    log
}

fn assert_are_told_apart(log: &str, messages: usize) {
    let all = entries(log);
    let are_valid = all.iter().all(|entry| entry.report().is_valid());
    assert!(all.len() == messages && are_valid, "{all:?}\n{log}");
    let expected = log.replace("open-sesame", "REDACTED").replace("sourdough-77", "REDACTED");
    assert_eq!(String::from_utf8(redacted(log.as_bytes())).unwrap(), expected);
}

#[test]
fn the_lines_of_several_writers_are_told_apart() {
    let loggers: [Logger; 5] = [
        with_process,
        |writer, time, line| {
            let thread = ["MainThread", "Thread-1 (worker)", "Thread-2 (worker)"][writer];
            format!("{} - {thread} - DEBUG - {line}\n", time_of_day(time))
        },
        |writer, time, line| {
            format!("{{\"at\":\"{time}\",\"_PID\":\"{}\",\"MESSAGE\":{line:?}}}\n", 9 + writer)
        },
        |writer, time, line| {
            format!("{{\"MESSAGE\":{line:?},\"at\":\"{time}\",\"_PID\":\"{}\"}}\n", 9 + writer)
        },
        |writer, time, line| {
            let line = with_process(writer, time, line);
            format!("{{\"log\":{line:?},\"stream\":\"stdout\"}}\n")
        },
    ];
    let messages = ["login", "greeting", "domain-info-response"].map(example);
    for logger in loggers {
        for seed in 0..20 {
            assert_are_told_apart(&mixed(&messages, logger, seed), 3);
        }
    }
}

#[test]
fn a_label_before_each_message_is_no_part_of_the_prefix() {
    let labelled = |name| {
        let xml = example(name);
        format!("Sending: {}", &xml[xml.find("<epp").unwrap()..])
    };
    let messages = ["login", "greeting", "domain-info-response"].map(labelled);
    for seed in 0..20 {
        assert_are_told_apart(&mixed(&messages, with_process, seed), 3);
    }
}

#[test]
fn the_end_of_a_message_from_before_the_log_does_not_close_another() {
    for tail in ["</epp>", "</login>\n</command>\n</epp>"] {
        for seed in 0..20 {
            let texts = [example("login"), tail.to_owned(), "</command>\n</epp>".to_owned()];
            assert_are_told_apart(&mixed(&texts, with_process, seed), 1);
        }
    }
}

#[test]
fn a_message_that_is_cut_off_in_a_record_leaves_the_records_other_message() {
    let login = example("login");
    let record = serde_json::json!({
        "request": &login[..login.find("<options>").unwrap()],
        "response": common::response(2001, ""),
    });
    for between in ["\n", "\nheartbeat\n"] {
        let all = entries(format!("{record}{between}").repeat(2));
        let verdicts: Vec<_> = all.iter().map(|entry| entry.report().is_valid()).collect();
        assert_eq!(verdicts, [false, true, false, true]);
    }
}

#[test]
fn a_counter_in_the_prefix_is_not_taken_for_a_process() {
    let numbered: String = example("login")
        .lines()
        .enumerate()
        .map(|(index, line)| format!("[{index}] {line}\n"))
        .collect();
    assert_eq!(clean_count(numbered.repeat(3)), 3);
}

#[test]
fn a_line_that_docker_has_split_is_joined_and_its_secret_is_hidden() {
    let login = example("login").replace('\n', "");
    let (start, end) = login.split_at(login.find("sesame").unwrap());
    let record = |text: &str, stream: &str| {
        serde_json::json!({ "log": text, "stream": stream }).to_string() + "\n"
    };
    let log = [
        record(start, "stdout"),
        record("slow\n", "stderr"),
        record(&format!("{end}\n"), "stdout"),
    ]
    .concat();
    assert_eq!(clean_count(&log), 1);
    assert_eq!(clean_count(log.replace('\n', "\r")), 1);
    assert_eq!(
        redacted(log.as_bytes()),
        log.replace("open-", "REDACTED").replace("sesame", "").as_bytes()
    );
}

#[test]
fn sql_and_quoted_printable_are_read_and_redacted() {
    let login = example("login");
    let sql = format!("INSERT INTO log VALUES (1, '{}');\n", login.replace('"', "''"));
    let mail = login.replace('=', "=3D").replace("<pw>", "<p=\r\nw>");
    for log in [sql, mail] {
        assert_eq!(clean_count(&log), 1);
        assert_eq!(redacted(log.as_bytes()), log.replace("open-sesame", "REDACTED").as_bytes());
    }
}

#[test]
fn utf16_is_read_with_or_without_a_mark_and_its_copy_is_utf16() {
    let text = format!("09:00 é𝄞 sent {}", example("login").replace("UTF-8", "utf-16"));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let encoded = |text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for text in [format!("\u{feff}{text}"), text.clone()] {
            assert_eq!(clean_count(encoded(&text)), 1);
            assert_eq!(
                redacted(&encoded(&text)),
                encoded(&text.replace("open-sesame", "REDACTED"))
            );
        }
        let framed = |xml: &str| frame::encode(encoded(&format!("\u{feff}{xml}"))).unwrap();
        let login = example("login").replace("UTF-8", "UTF-16");
        assert_eq!(clean_count(framed(&login)), 1);
        assert_eq!(redacted(&framed(&login)), framed(&login.replace("open-sesame", "REDACTED")));
    }
}

#[test]
fn a_missing_or_wrong_frame_header_is_named() {
    let login = example("login");
    let login = login.trim();
    let length = login.len() as u32;
    let good = frame::encode(example("greeting")).unwrap();
    let cases = [
        (vec![], "is missing", Severity::Warning),
        (length.to_be_bytes().to_vec(), "does not count its own four bytes", Severity::Error),
        ((length - 30).to_be_bytes().to_vec(), "bytes, and the frame has", Severity::Error),
        ((length + 30).to_be_bytes().to_vec(), "bytes, and the frame has", Severity::Warning),
        ((length + 4).to_le_bytes().to_vec(), "wrong order", Severity::Warning),
    ];
    for (header, summary, severity) in cases {
        for after in [&[][..], &good] {
            let log = [&good, &header, login.as_bytes(), after].concat();
            let all = entries(&log);
            let found: Vec<_> = all.iter().flat_map(|entry| entry.report().diagnostics()).collect();
            assert!(
                matches!(found[..], [only] if only.summary().contains(summary) && only.severity() == severity),
                "{summary}: {found:?}"
            );
            assert!(!String::from_utf8_lossy(&redacted(&log)).contains("sesame"));
        }
    }
}

#[test]
fn a_secret_that_the_logger_has_masked_is_no_fault() {
    let done = common::response(1000, "");
    for mask in [
        "***",
        "xxx",
        "********************",
        "[FILTERED]",
        "<hidden>",
        "...",
        "*** password removed ***",
    ] {
        let login = example("login").replace("open-sesame", mask);
        let info = common::verb(
            "domain",
            "info",
            &format!("<name>a.example</name><authInfo>{mask}</authInfo>"),
        );
        assert_eq!(findings(&[&login]), [""; 0], "{mask}");
        assert_eq!(findings(&[&info, &done]), [""; 0], "{mask}");
    }
    assert_eq!(findings(&[&example("login").replace("open-sesame", "abc")]), ["0 value-length"]);
    let two_faults = example("login").replace("open-sesame", "***").replace(">1.0<", ">x<");
    assert_eq!(findings(&[&two_faults]).len(), 1);
}

#[test]
fn a_message_that_is_logged_twice_counts_once() {
    let delete = common::verb("domain", "delete", "<name>a.example</name>");
    let refusal = common::response(2303, "");
    let again = format!("<?xml version='1.0'?>\n{}", refusal.replace("><", ">\n<"));
    let messages = [&*delete, &delete, &refusal, &again];
    assert_eq!(findings(&messages), [""; 0]);
    let all = entries(log_of(Form::Banners, &messages));
    assert_eq!(all.iter().filter_map(log::Entry::refused).count(), 1);
    assert_eq!(all.iter().filter_map(log::Entry::unanswered).count(), 0);

    let poll = |id: u8| common::command(&format!("<poll op='ack' msgID='{id}'/>"));
    let all = entries(log_of(Form::Banners, &[poll(1), poll(2), refusal]));
    assert!(all[0].unanswered().is_some(), "commands that only share an ID are two");
}

#[test]
fn a_registrys_own_namespace_is_only_a_warning_and_a_slip_is_an_error() {
    let moved = |uri: &str| {
        let messages = [common::command("<logout/>"), common::response(1500, "")];
        entries(log_of(
            Form::Banners,
            &messages.map(|xml| xml.replace("urn:ietf:params:xml:ns:epp-1.0", uri)),
        ))
    };
    for entry in moved("https://registry.example/epp-1.0") {
        let [hint] = entry.report().diagnostics() else { panic!("{entry:?}") };
        assert!(entry.report().is_valid() && hint.message().contains("--schema"));
    }
    assert!(!moved("urn:ietf:params:xml:ns:epp1.0")[0].report().is_valid());
}

/// Gives so many bytes at a time, and then pauses for good.
struct Trickle<'a> {
    rest: &'a [u8],
    size: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.size);
        match self.rest.read(&mut buffer[..length])? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }
}

#[test]
fn a_live_log_gives_each_message_that_has_come_however_it_is_cut_into_reads() {
    let profile = Validator::new();
    let messages =
        [common::message("\n<hello/>\n"), example("login"), common::verb("domain", "delete", "")];
    for form in FORMS {
        let log: Vec<_> = messages.iter().flat_map(|xml| recorded(form, 0, xml)).collect();
        let expected = format!("{:?}", entries(&log));
        for size in [3, 100, 4096] {
            let given: Vec<_> = log::Reader::new(&profile, Trickle { rest: &log, size })
                .live()
                .map_while(Result::ok)
                .collect();
            assert_eq!(format!("{given:?}"), expected, "{form:?}, in reads of {size}");
        }
    }
}

#[test]
fn a_message_is_read_and_redacted_behind_what_a_program_puts_around_each_line() {
    fn each_line(xml: &str, decorated: fn(usize, &str) -> String) -> String {
        xml.lines().enumerate().map(|(index, line)| decorated(index + 1, line)).collect()
    }
    fn quoted(xml: &str) -> String {
        xml.replace('"', "\\\"").replace('\n', "\\n")
    }
    let forms: [fn(&str) -> String; 14] = [
        |xml| {
            let root = xml[xml.find("<epp").unwrap()..].replace('"', "'");
            format!("xml: {}", each_line(&root, |_, line| format!("\"{line}\\n\" +\n")))
        },
        |xml| each_line(xml, |_, line| format!("  '{line}\\n'\n")),
        |xml| each_line(xml, |_, line| format!("  '{line}\\n' +\n")),
        |xml| each_line(xml, |_, line| format!("wire >> \"{line}[\\r][\\n]\"\n")),
        |xml| each_line(xml, |number, line| format!("{number:6}\t{line}\n")),
        |xml| format!("web1 eppd: '{}", each_line(xml, |_, line| format!("09:00 [4] {line}#012"))),
        |xml| format!("x: \"{}\"\n", quoted(xml).replace("\\n ", "\\n\\\n  \\ ")),
        |xml| xml.replace("pw>", "\x1b[01;31m\x1b[Kpw\x1b[m\x1b[K>"),
        |xml| common::logs::html(xml).replace('\n', "<br />\n"),
        |xml| xml.replace('"', "\"\"\"\""),
        |xml| format!("'{{\"m\": \"{}\"}}'", quoted(xml).replace('\\', "\\\\")),
        |xml| quoted(xml).replace('<', "\\u003c").replace('"', "&quot;"),
        |xml| {
            format!("{{\"m\": \"{}\"}}", quoted(xml))
                .replace('=', "=3D")
                .replace("xmlns", "xm=\nlns")
        },
        |xml| {
            let line = xml.replace('\n', "").replace("<pw", "<p\n09:00:00Z stdout F w");
            format!("09:00:00Z stdout P {line}\n")
        },
    ];
    let login = example("login");
    let refusal = common::response(2200, "").replace("Text", "open-sesame is wrong");
    for form in forms {
        assert_eq!(clean_count(form(&login)), 1);
        let log = format!("{}\n{refusal}", form(&login));
        let copy = String::from_utf8(redacted(log.as_bytes())).unwrap();
        assert_eq!(copy, log.replace("open-sesame", "REDACTED"));
    }
}

#[test]
fn the_text_column_of_a_hex_dump_is_no_message() {
    let row = format!("00000000  {} |<epp xmlns=\"urn:|\n", "3c ".repeat(16));
    assert!(entries(row).is_empty());
}

#[test]
fn a_mask_in_cdata_or_one_that_took_the_rest_is_no_error() {
    let login = example("login");
    for mask in ["<![CDATA[XXX]]>", "●●●●"] {
        assert_eq!(clean_count(login.replace("open-sesame", mask)), 1);
    }
    let cut = format!("{}[FILTERED]</epp>", &login[..login.find("open-sesame").unwrap()]);
    let all = entries(cut);
    assert_eq!(all[0].report().diagnostics()[0].severity(), Severity::Warning);
}

#[test]
fn dockers_records_are_read_and_redacted_inside_another_wrapping() {
    fn each_record(log: &str, wrapped: fn(&str) -> String) -> String {
        log.lines().map(|record| wrapped(record) + "\n").collect()
    }
    let forms: [fn(&str) -> String; 6] = [
        |log| each_record(log, |record| format!("09:00,\"{}\"", record.replace('"', "\"\""))),
        |log| each_record(log, |record| serde_json::json!({ "event": record }).to_string()),
        |log| each_record(log, |record| format!("09:00 web1 dockerd[4]: {record}")),
        |log| format!("'{}'\n", log.replace('\\', "\\\\").replace('\n', "\\n")),
        |log| format!("body={}\n", common::logs::percent(log)),
        common::logs::html,
    ];
    let login = example("login");
    let folded_root = login[login.find("<epp").unwrap()..].replacen("\">", "\"\n>", 1);
    let prefixed = folded_root.lines().map(|line| format!("09:00 C: {line}\n")).collect();
    for xml in [login.replace('"', "'"), prefixed, login] {
        for form in forms {
            let log = form(&String::from_utf8(recorded(Form::Docker, 0, &xml)).unwrap());
            assert_eq!(clean_count(&log), 1);
            let copy = String::from_utf8(redacted(log.as_bytes())).unwrap();
            assert_eq!(copy, log.replace("open-sesame", "REDACTED"));
        }
    }
}

#[test]
fn a_mail_may_fold_html_inside_a_reference() {
    let html = common::logs::html(&example("login"));
    let mail = html.replace('=', "=3D").replace("&lt;pw", "&l=\nt;pw");
    assert_eq!(clean_count(&mail), 1);
    assert_eq!(redacted(mail.as_bytes()), mail.replace("open-sesame", "REDACTED").as_bytes());
}

#[test]
fn a_hex_escape_is_a_character_in_yaml_and_a_byte_elsewhere() {
    let reply = common::response(1000, "").replace('"', "\\\"").replace('\n', "\\n");
    let text_behind = |head: &str, spelled: &str| {
        let all = entries(format!("{head}{}\"\n", reply.replace("Text", spelled)));
        let is_valid = all[0].report().is_valid();
        is_valid.then(|| String::from_utf8(all[0].xml().to_vec()).unwrap())
    };
    for head in ["reply: \"", "  - \"", "- raw_xml: \"", "09:00 got u'"] {
        assert!(text_behind(head, r"caf\xE9 \U0001F950").unwrap().contains("café 🥐"));
        assert!(text_behind(head, r"caf\xC3\xA9").unwrap().contains("café"));
    }
    let folded = text_behind("{status: 200, body: \"", "caf\\xE9\\\n    \\ au lait");
    assert!(folded.unwrap().contains("café au lait"));
    assert_eq!(text_behind("reply: b\"", r"caf\xe9"), None);
    assert_eq!(text_behind("09:00 reply: \"", r"caf\xE9"), None);
}

#[test]
fn a_string_in_pieces_is_read_behind_prefixes() {
    let piece = |(index, line): (usize, &str)| {
        let start = if index == 0 { "{'xml': " } else { "        " };
        format!("Jan 31 09:00:{index:02} web1 python3[411]: {start}'{line}\\n'\n")
    };
    let log: String = example("login").lines().enumerate().map(piece).collect();
    assert_eq!(clean_count(&log), 1);
    assert_eq!(redacted(log.as_bytes()), log.replace("open-sesame", "REDACTED").as_bytes());
}

#[test]
fn a_message_goes_on_after_a_whole_message_of_a_thread_with_another_shape_of_name() {
    let behind = |thread: &str, xml: &str| -> String {
        xml.lines().map(|line| format!("09:00:00 [{thread}] {line}\n")).collect()
    };
    let login = example("login");
    let (declaration, root) = login.split_once('\n').unwrap();
    let other = behind("Timer 0", &example("domain-info-response"));
    assert_are_told_apart(&(behind("main", declaration) + &other + &behind("main", root)), 2);
}
