//! A TCP stream with a deadline, which a peer cannot put off by sending a byte now and then.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long a peer has to take the last bytes and to close its side.
const LINGER: Duration = Duration::from_secs(2);

pub struct Socket {
    stream: Arc<TcpStream>,
    /// `None` if it is too far off for the clock.
    deadline: Option<Instant>,
}

/// Whether the error only says that the peer has gone.
pub fn has_left(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}

impl Socket {
    pub fn new(stream: Arc<TcpStream>, time: Duration) -> Self {
        // Without it, a response can wait 40 ms for the acknowledgement of the one before.
        _ = stream.set_nodelay(true);
        Self { stream, deadline: Instant::now().checked_add(time) }
    }

    /// Gives all reads and writes from now on this much time together.
    pub fn allow(&mut self, time: Duration) {
        self.deadline = Instant::now().checked_add(time);
    }

    /// The next byte, which stays to be read. `None` if the peer has closed the connection.
    pub fn peek(&self) -> io::Result<Option<u8>> {
        let mut byte = [0];
        let count = self.in_time(TcpStream::set_read_timeout, |stream| stream.peek(&mut byte))?;
        Ok((count > 0).then_some(byte[0]))
    }

    /// Closes in order. To close with bytes unread would reset the connection, and the peer could
    /// lose the very response that says why.
    pub fn close(&mut self) {
        _ = self.stream.shutdown(Shutdown::Write);
        self.allow(LINGER);
        _ = io::copy(self, &mut io::sink());
    }

    pub fn cut(&self) {
        _ = self.stream.shutdown(Shutdown::Both);
    }

    fn in_time(
        &self,
        set_timeout: fn(&TcpStream, Option<Duration>) -> io::Result<()>,
        mut operation: impl FnMut(&TcpStream) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
            if left == Some(Duration::ZERO) {
                return Err(ErrorKind::TimedOut.into());
            }
            // Some systems refuse this once the peer has gone. The operation then ends at once.
            _ = set_timeout(&self.stream, left);
            match operation(&self.stream) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                outcome => return outcome,
            }
        }
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.in_time(TcpStream::set_read_timeout, |mut stream| stream.read(buffer))
    }
}

impl Write for Socket {
    /// A peer that has gone takes everything, so that all that it sent before is still judged.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.in_time(TcpStream::set_write_timeout, |mut stream| stream.write(bytes)) {
            Err(error) if has_left(&error) => Ok(bytes.len()),
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
