//! Faults on demand, and what a seed varies.

use crate::harness::*;
use epp_sandbox::{Exchange, Sandbox, Then};
use epp_types::{Message, frame};
use std::collections::HashSet;
use std::io::{ErrorKind, Write};
use std::time::Duration;

const NAME: &str = "unlucky.example";

struct Struck {
    exchange: Exchange,
    /// Whether the domain exists afterwards.
    exists: bool,
}

/// Sends a create that meets this fault.
fn strike(fault: &str) -> Struck {
    let sandbox = sandbox(&format!("[[fault]]\nverb = 'create'\nname = '{NAME}'\n{fault}"));
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("lucky.example", "").has_code(1000);
    shop.domain("check", NAME, "").has_code(1000);
    let exchange = shop.exchange(&body("d", "create", NAME, &auth_info("d", PASSWORD), ""));
    Struck { exchange, exists: sandbox.domain(NAME).is_some() }
}

#[test]
fn a_given_code_replaces_the_command() {
    let cases = [
        ("kind = 'code'\ncode = 2400", "2400", Then::Continue),
        ("kind = 'code'\ncode = 2500", "2500", Then::Close),
        ("kind = 'session-limit'", "2502", Then::Close),
    ];
    for (fault, code, then) in cases {
        let Struck { exchange, exists } = strike(fault);
        assert!(exchange.message.unwrap().contains(&format!("code=\"{code}\"")));
        assert_eq!((exchange.then, exists), (then, false));
    }
}

#[test]
fn a_connection_drops_before_or_after_the_command() {
    for (fault, is_carried_out) in [("kind = 'drop-before'", false), ("kind = 'drop-after'", true)]
    {
        let Struck { exchange, exists } = strike(fault);
        assert_eq!((exchange.bytes.len(), exchange.then, exists), (0, Then::Drop, is_carried_out));
    }
}

#[test]
fn a_damaged_response_follows_a_command_that_was_carried_out() {
    let Struck { exchange: cut, exists } = strike("kind = 'cut'");
    assert!(exists && matches!(frame::split(&cut.bytes, 1 << 20), Ok(None)));

    let Struck { exchange: bad_length, exists } = strike("kind = 'bad-length'");
    assert!(exists && frame::split(&bad_length.bytes, 1 << 20).is_err());

    let Struck { exchange: malformed, exists } = strike("kind = 'malformed'");
    let (xml, _) = frame::split(&malformed.bytes, 1 << 20).unwrap().unwrap();
    assert!(exists && Message::from_xml(xml).is_err());

    let Struck { exchange: other_name, exists } = strike("kind = 'other-name'");
    let xml = other_name.message.unwrap();
    assert!(exists && Message::from_xml(&xml).is_ok() && !xml.contains(NAME), "{xml}");

    let Struck { exchange: late, exists } = strike("kind = 'delay'\ndelay = 'PT90S'");
    assert!(exists && late.delay == Duration::from_secs(90));
}

#[test]
fn a_fault_strikes_as_often_as_it_is_told_until_a_reset() {
    let sandbox = sandbox("[[fault]]\nkind = 'code'\ncode = 2400\nverb = 'check'\ntimes = 2");
    let mut shop = Registrar::new(&sandbox, "shop");
    let mut codes = || [(); 3].map(|()| shop.domain("check", NAME, "").code());
    assert_eq!(codes(), [2400, 2400, 1000]);
    sandbox.reset();
    assert_eq!(codes(), [2400, 2400, 1000]);
}

#[test]
fn a_seed_draws_the_same_faults_again_and_another_seed_others() {
    let codes = |seed: u64| {
        let fault = "[[fault]]\nkind = 'code'\ncode = 2400\nverb = 'check'\nchance = 0.5";
        let mut shop = Registrar::new(&sandbox(&format!("seed = {seed}\n{fault}")), "shop");
        [(); 30].map(|()| shop.domain("check", NAME, "").code())
    };
    assert_eq!(codes(1), codes(1));
    assert_ne!(codes(1), codes(2));
    assert!(codes(1).contains(&1000) && codes(1).contains(&2400));
}

#[test]
fn a_seed_varies_the_spelling_and_not_the_data() {
    let infos = |sandbox: Sandbox| {
        let mut shop = Registrar::new(&sandbox, "shop");
        shop.create_domain(NAME, "");
        [(); 40].map(|()| shop.domain("info", NAME, ""))
    };
    let [plain, ..] = infos(sandbox(""));
    let varied = infos(sandbox("seed = 7"));
    for info in &varied {
        assert_eq!(info.response.data, plain.response.data);
        assert_eq!(info.response.extensions, plain.response.extensions);
    }
    assert!(varied.iter().any(|info| !info.xml.contains("<domain:")));
    assert!(varied.iter().map(|info| info.xml.len()).collect::<HashSet<_>>().len() > 10);
}

#[test]
fn a_stream_fails_where_a_socket_would_wait() {
    let sandbox = sandbox("[[fault]]\nkind = 'delay'\ndelay = 'PT1M'\nverb = 'hello'");
    let mut stream = sandbox.stream();
    let hello =
        frame::encode("<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><hello/></epp>").unwrap();
    assert!(frame::read(&mut stream, 1 << 20).unwrap().is_some());
    stream.write_all(&hello[..10]).unwrap();
    assert_eq!(frame::read(&mut stream, 1 << 20).unwrap_err().kind(), ErrorKind::WouldBlock);
    stream.write_all(&hello[10..]).unwrap();
    assert_eq!(frame::read(&mut stream, 1 << 20).unwrap_err().kind(), ErrorKind::TimedOut);
    assert!(frame::read(&mut stream, 1 << 20).unwrap().is_some());

    stream.write_all(&[0xff; 4]).unwrap();
    let notice = frame::read(&mut stream, 1 << 20).unwrap().unwrap();
    assert!(String::from_utf8(notice).unwrap().contains("2500"));
    assert!(frame::read(&mut stream, 1 << 20).unwrap().is_none());
    assert_eq!(stream.write(&hello).unwrap_err().kind(), ErrorKind::BrokenPipe);
}
