//! A connection as a byte stream in memory.

use crate::connection::Connection;
use crate::exchange::{Exchange, Then};
use epp_types::{ResultCode, frame};
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

/// A connection to a [`Sandbox`](crate::Sandbox) that stands in for a socket. The greeting waits
/// in it, and each frame that is written is answered at once.
///
/// It never waits. Where a socket would, a read fails:
///
/// | The read gives | If |
/// |---|---|
/// | `TimedOut`, once | a fault delays the response. The next read has it |
/// | `WouldBlock` | no response is due, so that a socket would wait for ever |
/// | the end of the stream | the session has ended, or a fault has dropped the connection. A write then gives `BrokenPipe` |
///
/// ```
/// use epp_sandbox::{Sandbox, Settings};
/// use epp_types::{Message, frame};
///
/// let sandbox = Sandbox::new(Settings::default(), std::time::SystemTime::now)?;
/// let greeting = frame::read(&mut sandbox.stream(), 1 << 20)?.ok_or("the stream has ended")?;
/// assert!(matches!(Message::from_xml(greeting)?, Message::Greeting(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Stream {
    /// `None` once it is closed.
    connection: Option<Connection>,
    message_limit: usize,
    /// The start of a frame that the client has not finished.
    incoming: Vec<u8>,
    outgoing: VecDeque<Outgoing>,
}

/// What is left to read of one exchange.
#[derive(Debug)]
struct Outgoing {
    bytes: VecDeque<u8>,
    delay: Duration,
}

impl Stream {
    pub(crate) fn new(mut connection: Connection, message_limit: usize) -> Self {
        let greeting = connection.greet();
        let mut stream = Self {
            connection: Some(connection),
            message_limit,
            incoming: Vec::new(),
            outgoing: VecDeque::new(),
        };
        stream.queue(greeting);
        stream
    }

    fn queue(&mut self, exchange: Exchange) {
        if !exchange.bytes.is_empty() {
            self.outgoing
                .push_back(Outgoing { bytes: exchange.bytes.into(), delay: exchange.delay });
        }
        if exchange.then != Then::Continue {
            self.connection = None;
        }
    }

    fn answer_whole_frames(&mut self) {
        let incoming = std::mem::take(&mut self.incoming);
        let mut unread = incoming.as_slice();
        while let Some(connection) = &mut self.connection {
            let exchange = match frame::split(unread, self.message_limit) {
                Ok(Some((message, rest))) => {
                    unread = rest;
                    connection.receive(message)
                }
                Ok(None) => break,
                Err(error) => {
                    connection.close(ResultCode::CommandFailedClosing, &error.to_string())
                }
            };
            self.queue(exchange);
        }
        self.incoming = unread.to_vec();
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(next) = self.outgoing.front_mut() else {
            return match self.connection {
                Some(_) => Err(io::Error::new(ErrorKind::WouldBlock, "no response is due")),
                None => Ok(0),
            };
        };
        let delay = std::mem::take(&mut next.delay);
        if !delay.is_zero() {
            return Err(io::Error::new(
                ErrorKind::TimedOut,
                format!("the response takes {delay:?}"),
            ));
        }
        let count = next.bytes.read(buffer)?;
        if next.bytes.is_empty() {
            self.outgoing.pop_front();
        }
        Ok(count)
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.connection.is_none() {
            return Err(io::Error::new(
                ErrorKind::BrokenPipe,
                "the registry has closed the stream",
            ));
        }
        self.incoming.extend_from_slice(bytes);
        self.answer_whole_frames();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
