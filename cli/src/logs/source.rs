//! Where logs come from: files, folders, gzip, and pipes that stay open.

use crate::input;
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// A pipe that is silent for so long has paused, and what was found so far is printed.
const PAUSE: Duration = Duration::from_millis(200);
const CHUNK: usize = 64 * 1024;

/// A log, unpacked if it was packed.
pub struct Source {
    pub bytes: Box<dyn Read + Send>,
    pub is_gzip: bool,
}

pub fn open(path: &Path) -> io::Result<Source> {
    let mut file = input::open(path)?;
    let mut start = Vec::new();
    file.by_ref().take(GZIP_MAGIC.len() as u64).read_to_end(&mut start)?;
    let is_gzip = start == GZIP_MAGIC;
    let whole = Cursor::new(start).chain(file);
    Ok(Source {
        bytes: if is_gzip { Box::new(MultiGzDecoder::new(whole)) } else { Box::new(whole) },
        is_gzip,
    })
}

/// Whether it can be read twice, and ends without a wait.
pub fn is_regular_file(path: &Path) -> bool {
    !input::is_stdin(path) && path.is_file()
}

/// The files in a folder and below it, in order, less the hidden ones.
pub fn files_in(folder: &Path) -> impl Iterator<Item = Result<PathBuf, (PathBuf, io::Error)>> {
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    entries.filter_entry(move |entry| !is_hidden(entry)).filter_map(|entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => Some(Err((error.path().unwrap_or(folder).to_owned(), error.into()))),
    })
}

/// A stream that fails with `WouldBlock` once each time that it pauses.
pub struct Live {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    has_paused: bool,
}

impl Live {
    /// The standard library cannot wait for input with a timeout, so a thread reads it.
    pub fn new(mut stream: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(4);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = match stream.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                let has_failed = chunk.is_err();
                if sender.send(chunk).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { chunks, current: Cursor::default(), has_paused: false })
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.current.read(buffer)?;
        if count > 0 {
            return Ok(count);
        }
        let next = if self.has_paused {
            self.chunks.recv().map_err(Into::into)
        } else {
            self.chunks.recv_timeout(PAUSE)
        };
        self.has_paused = next.is_err();
        match next {
            Ok(chunk) => {
                self.current = Cursor::new(chunk?);
                self.current.read(buffer)
            }
            Err(RecvTimeoutError::Timeout) => Err(io::ErrorKind::WouldBlock.into()),
            Err(RecvTimeoutError::Disconnected) => Ok(0),
        }
    }
}
