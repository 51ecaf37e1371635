//! The EPP port: a thread for each connection.

use super::connections::Connections;
use super::printer::lock;
use super::session::Service;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// An error such as a lack of file descriptors lasts a while.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);
const STOP_TIME: Duration = Duration::from_secs(2);

pub struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

/// A listener at work.
pub struct Listening {
    address: SocketAddr,
    /// The sandbox ends the queue of clients with a connection of its own, from this address.
    last_peer: Arc<Mutex<Option<SocketAddr>>>,
    thread: JoinHandle<()>,
    connections: Arc<Connections>,
}

/// Where a client on this machine reaches a listener.
pub fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address {
        _ if !address.ip().is_unspecified() => {}
        SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
    }
    address
}

impl Listener {
    pub fn bind(address: SocketAddr) -> Result<Self, String> {
        let explain = |error: io::Error| {
            let is_taken = error.kind() == ErrorKind::AddrInUse;
            let help = if is_taken { "; port 0 takes a free port" } else { "" };
            format!("cannot listen on {address}: {error}{help}")
        };
        let socket = TcpListener::bind(address).map_err(explain)?;
        Ok(Self { address: socket.local_addr().map_err(explain)?, socket })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for a client. Each run of errors is told once.
    pub fn accept(&self, service: &Service) -> (TcpStream, SocketAddr) {
        let mut has_failed = false;
        loop {
            match self.socket.accept() {
                Ok(accepted) => return accepted,
                Err(_) if has_failed => {}
                Err(error) => {
                    service.report.warn(&format!("cannot accept a connection for now: {error}"));
                }
            }
            has_failed = true;
            thread::sleep(PAUSE_AFTER_ERROR);
        }
    }

    pub fn serve(self, service: Arc<Service>) -> io::Result<Listening> {
        let address = reachable(self.address);
        let connections = Connections::new(service.limits.connections);
        let last_peer = Arc::new(Mutex::new(None));
        let thread = thread::Builder::new().spawn({
            let connections = Arc::clone(&connections);
            let last_peer = Arc::clone(&last_peer);
            move || {
                for number in 1.. {
                    let (stream, peer) = self.accept(&service);
                    if *lock(&last_peer) == Some(peer) {
                        break;
                    }
                    if let Err(cause) = start(number, stream, &service, &connections) {
                        service
                            .report
                            .warn(&format!("connection {number}: closed at once: {cause}"));
                    }
                }
            }
        })?;
        Ok(Listening { address, last_peer, thread, connections })
    }
}

fn start(
    number: u64,
    stream: TcpStream,
    service: &Arc<Service>,
    connections: &Arc<Connections>,
) -> Result<(), String> {
    let stream = Arc::new(stream);
    let ticket = connections.admit(number, &stream).ok_or_else(|| {
        format!("far more are open than the limit of {} connections", service.limits.connections)
    })?;
    let service = Arc::clone(service);
    let thread = thread::Builder::new().spawn(move || service.serve(stream, ticket));
    thread.map(drop).map_err(|error| format!("cannot start a thread: {error}"))
}

impl Listening {
    /// Takes the clients that are already waiting, and then ends every connection.
    ///
    /// So a client that sends a message and exits at once is still judged.
    pub fn stop(self) {
        let mut last_peer = lock(&self.last_peer);
        let last = TcpStream::connect_timeout(&self.address, STOP_TIME);
        *last_peer = last.as_ref().ok().and_then(|stream| stream.local_addr().ok());
        let is_queued = last_peer.is_some();
        drop(last_peer);

        // With no file descriptor to spare, the listener cannot get that far.
        let started = Instant::now();
        while is_queued && !self.thread.is_finished() && started.elapsed() < STOP_TIME {
            thread::sleep(Duration::from_millis(1));
        }
        self.connections.stop();
    }
}
