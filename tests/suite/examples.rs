//! The example server, on loopback, with the example client.
#![cfg(feature = "secdns")]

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
