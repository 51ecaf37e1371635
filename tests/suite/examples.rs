//! The example server, on loopback, with the example client and with a client from elsewhere.
#![cfg(all(feature = "contact", feature = "secdns"))]

use crate::common::shared;
use std::net::{SocketAddr, TcpListener};

#[allow(dead_code)]
#[path = "../../examples/session.rs"]
mod client;
#[allow(dead_code)]
#[path = "../../examples/server.rs"]
mod server;

fn start() -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || server::serve(&listener));
    address
}

#[test]
fn the_client_pipelines_while_another_connection_is_open() {
    let address = start().to_string();
    let _idle = std::net::TcpStream::connect(&address).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap();
    let register = |name| runtime.block_on(client::register(&address, name)).unwrap();
    assert_eq!(register("rye.example"), ["available: true", "created: rye.example", "logged out"]);
    let again = register("RYE.example");
    assert_eq!(again[0], "available: false");
    assert!(again[1].starts_with("refused") && again[1].contains("2302"), "{again:?}");
}

#[test]
#[ignore = "needs libnet-epp-perl, xmllint and the reference corpus"]
fn net_epp_holds_a_session_and_every_reply_is_valid() {
    let port = start().port().to_string();
    let perl = ["tests/suite/net_epp.pl", "127.0.0.1", &port];
    let output = std::process::Command::new("perl").args(perl).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let replies = String::from_utf8(output.stdout).unwrap();
    let replies: Vec<_> = replies.split_terminator('\0').map(str::to_owned).collect();
    assert!(replies.len() > 17 && replies.last().unwrap().contains("1500"), "{replies:?}");
    shared::assert_xmllint_accepts_under(
        &shared::imports(&shared::path("schemas/published")),
        &replies,
    );
}
