use crate::harness::{Folder, Sandbox, command, connect, create, domain};
use epp_types::xsd::DateTime;
use std::io::{Read, Write};

const DAY: i64 = 24 * 60 * 60;

struct Answer {
    status: u16,
    text: String,
}

fn send(sandbox: &Sandbox, request: &[u8]) -> Answer {
    let mut stream = connect(sandbox.control);
    stream.write_all(request).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    let response = response.trim_start_matches("HTTP/1.1 100 Continue\r\n\r\n");
    let (head, text) = response.split_once("\r\n\r\n").unwrap();
    assert!(head.contains(&format!("Content-Length: {}\r\n", text.len())), "{response}");
    Answer { status: head[9..12].parse().unwrap(), text: text.trim_end().to_owned() }
}

fn ask(sandbox: &Sandbox, target: &str, body: &str) -> Answer {
    let request = format!("{target} HTTP/1.1\r\nContent-Length: {}\r\n\r\n{body}", body.len());
    send(sandbox, request.as_bytes())
}

fn time(sandbox: &Sandbox, target: &str) -> DateTime {
    ask(sandbox, target, "").text.parse().unwrap()
}

#[test]
fn the_clock_moves_by_days_and_by_the_calendar() {
    let sandbox = Folder::new().start("--plain");
    let start = time(&sandbox, "GET /clock");
    let later = time(&sandbox, "POST /clock?advance=P5D");
    assert_eq!((later.unix_seconds() - start.unix_seconds()) / DAY, 5);

    let last = time(&sandbox, "POST /clock?advance=P2Y1M");
    let months = |time: &DateTime| time.year() * 12 + i32::from(time.month());
    assert_eq!(months(&last) - months(&later), 25);
    let created = sandbox.logged_in("shop").ask(&create("rye.example"));
    assert!(created.contains(&format!("crDate>{}", last.date())), "{created}");
}

#[test]
fn a_notice_reaches_its_client_in_each_form_of_body() {
    let sandbox = Folder::new().start("--plain");
    let chunked = "POST /notices?client=other HTTP/1.1\r\nExpect: 100-continue\r\n\
        Transfer-Encoding: chunked\r\n\r\n4\r\nLow \r\n7;x\r\nbalance\r\n0\r\n\r\n";
    for (client, answer, text) in [
        ("shop@1", ask(&sandbox, "POST /notices?client=shop%401", "Rye & Käse"), "Rye &amp; Käse"),
        ("other", send(&sandbox, chunked.as_bytes()), "Low balance"),
    ] {
        let notice = sandbox.logged_in(client).ask(&command("<poll op='req'/>"));
        let id = format!("id=\"{}\"", answer.text);
        assert!(notice.contains(text) && notice.contains(&id), "{notice}");
    }
}

#[test]
fn a_reset_forgets_objects_and_the_clock_and_keeps_sessions() {
    let sandbox = Folder::new().start("--plain");
    let mut client = sandbox.logged_in("shop");
    assert_eq!(client.code(&create("rye.example")), 1000);
    let moved = time(&sandbox, "POST /clock?advance=P30D");
    assert!(time(&sandbox, "POST /reset").unix_seconds() < moved.unix_seconds() - 29 * DAY);
    assert_eq!(client.code(&domain("info", "rye.example", "")), 2303);
}

#[test]
fn a_wrong_request_is_told_what_would_be_right_and_changes_nothing() {
    let sandbox = Folder::new().start("--plain");
    let start = time(&sandbox, "GET /clock");
    let long = "x".repeat(70_000);
    for (target, body, status, text) in [
        ("POST /clock", "", 400, "/clock?advance=P5D"),
        ("POST /clock?advance=P1D&advance=P1D", "", 400, "expected one parameter"),
        ("POST /clock?advance=5days", "", 400, "such as P5D"),
        ("POST /clock?advance=-P1D", "", 400, "no duration forwards"),
        ("POST /clock?advance=P70000Y", "", 400, "less than 100 years"),
        ("POST /clock?advance=P99999999999D", "", 400, ""),
        ("GET /clock?advance=P1D", "", 400, "takes no parameter"),
        ("POST /notices?client=shop", "", 400, "the notice's text"),
        ("POST /notices?client=x", "Hello", 400, ""),
        ("POST /notices?client=shop", &long, 413, "at most 65536 bytes"),
        ("GET /reset", "", 405, "/reset takes POST"),
        ("GET /", "", 404, "/clock, /notices and /reset"),
        ("nonsense", "", 400, "plain HTTP"),
    ] {
        let answer = ask(&sandbox, target, body);
        assert!(answer.status == status && answer.text.contains(text), "{target}: {}", answer.text);
    }
    assert!(time(&sandbox, "GET /clock").unix_seconds() - start.unix_seconds() < DAY);
}
