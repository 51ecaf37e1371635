use crate::harness::{
    Client, Folder, HELLO, Sandbox, code, command, connect, create, domain, login,
};
use epp_types::frame;
use std::io::Write;
use std::time::Duration;

fn with_limits(limits: &str) -> Sandbox {
    Folder::new().with_settings(&format!("[limits]\n{limits}")).start("--plain")
}

#[test]
fn sessions_at_once_share_one_registry_and_one_of_them_gets_a_contested_name() {
    let sandbox = Folder::new().start("--plain");
    let clients: Vec<_> =
        (0..30).map(|number| sandbox.logged_in(&format!("shop-{number}"))).collect();
    let race =
        |mut client: Client<_>| std::thread::spawn(move || client.code(&create("rye.example")));
    let threads: Vec<_> = clients.into_iter().map(race).collect();
    let mut codes: Vec<_> = threads.into_iter().map(|thread| thread.join().unwrap()).collect();
    codes.sort();
    assert_eq!(codes, [vec![1000], vec![2302; 29]].concat());
}

#[test]
fn frames_may_come_together_or_a_byte_at_a_time() {
    let sandbox = Folder::new().start("--plain");
    let mut client = sandbox.greeted();
    let frames = [login("shop"), create("rye.example")].map(|xml| frame::encode(xml).unwrap());
    client.stream.write_all(&frames.concat()).unwrap();
    client.stream.set_nodelay(true).unwrap();
    frames[1].iter().for_each(|byte| client.stream.write_all(&[*byte]).unwrap());
    assert_eq!([(); 3].map(|()| code(&client.receive().unwrap())), [1000, 1000, 2302]);
}

#[test]
fn a_connection_past_the_limit_is_refused_until_another_ends() {
    let sandbox = with_limits("connections = 2");
    let mut first = sandbox.logged_in("first");
    let mut second = sandbox.logged_in("second");
    let mut third = sandbox.greeted();
    frame::write(&mut third.stream, login("third")).unwrap();
    third.expect_dismissal(2502, "The limit of 2 connections");
    sandbox.expect_warning("connection 3: refused: the limit of 2 connections");

    assert_eq!(first.code(&command("<logout/>")), 1500);
    assert_eq!(first.receive(), None);
    sandbox.logged_in("third");
    assert_eq!(second.code(&create("rye.example")), 1000);
}

#[test]
fn a_silent_client_is_told_why_it_is_closed() {
    with_limits("idle = 'PT0.2S'").greeted().expect_dismissal(2500, "within the limit of 200ms");
}

#[test]
fn a_client_cannot_put_off_the_limit_by_sending_a_byte_now_and_then() {
    let sandbox = with_limits("message_time = 'PT1S'");
    let mut client = sandbox.greeted();
    let mut writer = client.stream.try_clone().unwrap();
    std::thread::spawn(move || {
        writer.write_all(&100_000_u32.to_be_bytes()).unwrap();
        while writer.write_all(b" ").is_ok() {
            std::thread::sleep(Duration::from_millis(20));
        }
    });
    client
        .expect_dismissal(2500, "not whole within the limit of 1s: its header counts 100000 bytes");
}

#[test]
fn a_handshake_has_the_time_of_a_message() {
    let sandbox = Folder::new().with_settings("[limits]\nmessage_time = 'PT1S'").start("");
    assert_eq!(Client { stream: connect(sandbox.address) }.receive(), None);
    sandbox.expect_warning("no TLS handshake within the limit of 1s");
    let mut begun = Client { stream: connect(sandbox.address) };
    begun.stream.write_all(&[0x16, 3]).unwrap();
    assert_eq!(begun.receive(), None);
    sandbox.expect_warning("the TLS handshake failed: the client is too slow");
}

#[test]
fn an_oversized_message_gets_its_refusal_although_it_is_not_read() {
    let sandbox = with_limits("message_bytes = 2000");
    let mut client = sandbox.greeted();
    assert!(client.ask(&format!("{HELLO:2000}")).contains("greeting"));
    frame::write(&mut client.stream, " ".repeat(3_000_000)).unwrap();
    client.expect_dismissal(2500, "3000000 bytes, and the size limit is 2000");
}

#[test]
fn a_client_that_reads_nothing_is_closed_and_stalls_nobody() {
    let sandbox = with_limits("message_time = 'PT2S'");
    let mut deaf = sandbox.greeted();
    std::thread::spawn(move || while frame::write(&mut deaf.stream, HELLO).is_ok() {});
    assert_eq!(sandbox.logged_in("shop").code(&create("rye.example")), 1000);
    sandbox.expect_warning("connection 1: closed: the client has not read its response");
}

#[cfg(unix)]
#[test]
fn output_that_nobody_reads_holds_up_neither_a_session_nor_the_exit() {
    let mut sandbox = Folder::new().start("--plain");
    let mut client = sandbox.logged_in("shop");
    // Each prints some hundred bytes, so together they fill any pipe.
    let invalid = domain("create", "rye.example", "<period unit='y'>100</period>");
    (0..500).for_each(|_| assert!(client.code(&invalid) > 2000));
    sandbox.terminate();
    assert_eq!(sandbox.wait(), 1);
}

#[test]
fn a_delay_holds_up_one_session_and_a_dropped_connection_gets_no_response() {
    let folder = Folder::new().with_settings(
        "[[fault]]\nname = 'slow.example'\nkind = 'delay'\ndelay = 'PT1H'\n\
         [[fault]]\nverb = 'create'\nname = 'lost.example'\nkind = 'drop-after'",
    );
    let sandbox = folder.start("--plain");
    let mut slow = sandbox.logged_in("slow");
    frame::write(&mut slow.stream, create("slow.example")).unwrap();

    let mut dropped = sandbox.logged_in("shop");
    frame::write(&mut dropped.stream, create("lost.example")).unwrap();
    assert_eq!(dropped.receive(), None);
    assert_eq!(sandbox.logged_in("shop").code(&domain("info", "lost.example", "")), 1000);
    slow.stream.set_read_timeout(Some(Duration::from_millis(100))).unwrap();
    assert!(slow.try_receive().is_err());
}

#[test]
fn a_port_that_is_taken_stops_the_start_and_spares_the_files_of_its_owner() {
    let sandbox = Folder::new().start("--ca-file ca.pem");
    let ca = sandbox.folder.read("ca.pem");
    let run = sandbox.folder.run(&format!("sandbox --listen {} --ca-file ca.pem", sandbox.address));
    assert!(run.status == 2 && run.err.contains("port 0 takes a free port"), "{run:?}");
    assert_eq!(sandbox.folder.read("ca.pem"), ca);
}

#[test]
fn bad_settings_are_named_with_their_file_and_line() {
    let folder = Folder::new().with_settings("\nzonez = 1");
    for (file, expected) in
        [("settings.toml", "settings.toml: line 3: "), ("absent.toml", "absent.toml: ")]
    {
        let run = folder.run(&format!("sandbox --listen 127.0.0.1:0 --settings {file}"));
        assert!(run.status == 2 && run.out.is_empty() && run.err.contains(expected), "{run:?}");
    }
}
