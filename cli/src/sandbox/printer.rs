//! Output that never holds up a session.
//!
//! A test often reads the first line from a pipe and no more. A write to that pipe blocks once it
//! is full, so a thread of its own does the writing.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// With this many bytes unread, further lines about exchanges are counted and not kept.
const MOST_UNREAD_BYTES: usize = 16 << 20;
const SHORT_PATIENCE: Duration = Duration::from_secs(2);

/// How long to wait at the end for a reader that takes nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Whoever has sent a signal may be waiting for the exit, and never read.
    Short,
    Endless,
}

/// A handle to one stream. What is written through [`Write`] is never left out.
#[derive(Clone)]
pub struct Printer(Arc<Shared>);

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    pieces: VecDeque<Vec<u8>>,
    /// The bytes of the pieces, and of the piece that is being written.
    unread_bytes: usize,
    left_out_lines: usize,
    failure: Option<io::Error>,
}

/// Locks a mutex also after a panic: one session's must not end the others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Printer {
    pub fn new(stream: impl Write + Send + 'static) -> io::Result<Self> {
        let shared = Arc::new(Shared::default());
        let printer = Self(Arc::clone(&shared));
        std::thread::Builder::new().spawn(move || shared.copy_to(stream))?;
        Ok(printer)
    }

    /// Prints the text, unless the reader is too far behind.
    pub fn offer(&self, text: &str) {
        let mut queue = lock(&self.0.queue);
        if queue.unread_bytes > MOST_UNREAD_BYTES {
            queue.left_out_lines += text.lines().count();
        } else {
            queue.push(text.as_bytes());
            self.0.changed.notify_all();
        }
    }

    /// Waits until all is written. A reader that has gone away is no error.
    pub fn drain(&self, patience: Patience) -> io::Result<()> {
        let mut queue = lock(&self.0.queue);
        queue.push(b"");
        self.0.changed.notify_all();
        while queue.unread_bytes > 0 {
            let waited = self.0.changed.wait_timeout(queue, SHORT_PATIENCE);
            let (woken, wait) = waited.unwrap_or_else(PoisonError::into_inner);
            queue = woken;
            if wait.timed_out() && patience == Patience::Short {
                break;
            }
        }
        match queue.failure.take() {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")))
            }
            _ => Ok(()),
        }
    }
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0.queue).push(bytes);
        self.0.changed.notify_all();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Queue {
    /// Adds the bytes, after a note of any lines that were left out before them.
    fn push(&mut self, bytes: &[u8]) {
        let mut piece = match std::mem::take(&mut self.left_out_lines) {
            0 => Vec::new(),
            count => format!("note: lines left out, since nobody read them: {count}\n").into(),
        };
        piece.extend(bytes);
        if !piece.is_empty() {
            self.unread_bytes += piece.len();
            self.pieces.push_back(piece);
        }
    }
}

impl Shared {
    fn copy_to(&self, mut stream: impl Write) {
        loop {
            let waited =
                self.changed.wait_while(lock(&self.queue), |queue| queue.pieces.is_empty());
            let piece = waited.unwrap_or_else(PoisonError::into_inner).pieces.pop_front();
            let piece = piece.unwrap_or_default();
            let written = stream.write_all(&piece).and_then(|()| stream.flush());

            let mut queue = lock(&self.queue);
            queue.unread_bytes -= piece.len();
            queue.failure = queue.failure.take().or(written.err());
            self.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn lines_that_nobody_reads_are_counted_and_block_nothing() {
        let (mut reader, writer) = io::pipe().unwrap();
        let mut printer = Printer::new(writer).unwrap();
        printer.offer(&"x".repeat(MOST_UNREAD_BYTES + 1));
        printer.offer("one\ntwo\n");
        printer.write_all(b"kept\n").unwrap();

        let expected = "note: lines left out, since nobody read them: 2\nkept\n";
        let mut printed = vec![0; MOST_UNREAD_BYTES + 1 + expected.len()];
        reader.read_exact(&mut printed).unwrap();
        assert!(printed.ends_with(expected.as_bytes()));
    }
}
