//! Frames to and from one client, with TLS or without, within the limits.

use super::socket::{self, Socket};
use super::tls;
use epp_sandbox::Limits;
use epp_types::frame;
use rustls::ServerConnection;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

const HEADER_BYTES: usize = 4;
const READ_BYTES: usize = 16 * 1024;

pub struct Channel {
    socket: Socket,
    tls: Option<ServerConnection>,
    /// What has arrived of the next frames.
    unread: Vec<u8>,
}

/// What came of waiting for a message.
pub enum Arrival {
    Message(Vec<u8>),
    /// The client has closed the connection between two messages.
    End,
    /// No frame has begun within the limit.
    Silence,
    /// A TLS handshake stands where a frame should.
    Handshake,
    /// What came is no frame, is too large, or did not come whole.
    BrokenFrame(String),
    Failure(io::Error),
}

impl Channel {
    pub fn new(socket: Socket, tls: Option<ServerConnection>) -> Self {
        Self { socket, tls, unread: Vec::new() }
    }

    pub fn receive(&mut self, limits: &Limits) -> Arrival {
        if self.unread.is_empty() {
            self.socket.allow(limits.idle);
            match self.read_more() {
                Ok(0) => return Arrival::End,
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::TimedOut => return Arrival::Silence,
                Err(error) => return Arrival::Failure(error),
            }
        }
        self.socket.allow(limits.message_time);
        loop {
            if self.tls.is_none() && self.unread.starts_with(&[tls::HANDSHAKE_RECORD, 3]) {
                return Arrival::Handshake;
            }
            match frame::split(&self.unread, limits.message_bytes) {
                Ok(Some((message, _))) => {
                    let message = message.to_vec();
                    self.unread.drain(..HEADER_BYTES + message.len());
                    return Arrival::Message(message);
                }
                Ok(None) => {}
                Err(error) => return Arrival::BrokenFrame(error.to_string()),
            }
            let cause = match self.read_more() {
                Ok(0) => "the connection ends inside a frame".to_owned(),
                Ok(_) => continue,
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    format!("a frame is not whole within the limit of {:?}", limits.message_time)
                }
                Err(error) => return Arrival::Failure(error),
            };
            return Arrival::BrokenFrame(format!("{cause}: {}", self.progress()));
        }
    }

    /// Writes the bytes as they are.
    pub fn send(&mut self, bytes: &[u8], time: Duration) -> io::Result<()> {
        self.socket.allow(time);
        match &mut self.tls {
            Some(tls) => {
                let mut stream = rustls::Stream::new(tls, &mut self.socket);
                stream.write_all(bytes)?;
                stream.flush()
            }
            None => self.socket.write_all(bytes),
        }
    }

    /// Ends the connection in order.
    pub fn close(mut self) {
        if let Some(tls) = &mut self.tls {
            tls.send_close_notify();
            self.socket.allow(Duration::from_secs(1));
            while tls.wants_write() && tls.write_tls(&mut self.socket).is_ok() {}
        }
        self.socket.close();
    }

    /// Ends the connection as a failing network would: with no word from TLS.
    pub fn cut(self) {
        self.socket.cut();
    }

    /// Gives 0 at the end. Most clients leave with no `close_notify`, so that is an end too.
    fn read_more(&mut self) -> io::Result<usize> {
        let mut piece = [0; READ_BYTES];
        let outcome = match &mut self.tls {
            Some(tls) => rustls::Stream::new(tls, &mut self.socket).read(&mut piece),
            None => self.socket.read(&mut piece),
        };
        let count =
            outcome.or_else(|error| if socket::has_left(&error) { Ok(0) } else { Err(error) })?;
        self.unread.extend_from_slice(&piece[..count]);
        Ok(count)
    }

    /// How much of a frame is there.
    fn progress(&self) -> String {
        let arrived = self.unread.len();
        match self.unread.first_chunk() {
            Some(header) => {
                format!(
                    "its header counts {} bytes, and {arrived} came",
                    u32::from_be_bytes(*header)
                )
            }
            None => format!("only {arrived} of its header's {HEADER_BYTES} bytes came"),
        }
    }
}
