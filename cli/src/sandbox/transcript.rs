//! The file of all messages, which `epp validate --log` reads.

use super::printer::lock;
use epp_runtime::report::printable;
use epp_types::xsd::DateTime;
use epp_types::{Validator, log};
use std::fs::File;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub struct Transcript {
    path: PathBuf,
    state: Mutex<State>,
}

struct State {
    file: File,
    lines: usize,
    failure: Option<io::Error>,
}

/// What happened on a connection. A message has lost its secrets already.
pub enum Entry<'a> {
    FromClient(&'a str),
    FromServer(&'a str),
    Event(&'a str),
}

/// A message without its secrets, as `epp redact` writes it. If it was valid, it still is.
pub fn redact(message: &[u8], profile: &Validator) -> String {
    let text = epp_runtime::xml::decode_lossy(message);
    let mut copy = Vec::new();
    match log::Redactor::new(profile).copy(text.as_bytes(), &mut copy) {
        Ok(_hidden) => String::from_utf8_lossy(&copy).into_owned(),
        // The message has an encoded part, such as base64, that may hold a secret.
        Err(error) => format!("(left out: {})", printable(&error.to_string())),
    }
}

impl Transcript {
    pub fn create(path: &Path) -> io::Result<Self> {
        let file = File::create(path).map_err(|error| at(path, &error))?;
        let state = Mutex::new(State { file, lines: 0, failure: None });
        Ok(Self { path: path.to_owned(), state })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes entries with no other connection's between them, and gives the lines of the first.
    ///
    /// Nothing is buffered, so a client that has a response finds it in the file.
    pub fn write(
        &self,
        time: &DateTime,
        connection: u64,
        entries: &[Entry<'_>],
    ) -> RangeInclusive<usize> {
        let header = format!("=== {time} connection {connection}");
        let texts: Vec<_> = entries.iter().map(|entry| entry.text(&header)).collect();
        let all = texts.concat();
        let first_lines = texts.first().map_or(0, |text| text.lines().count());

        let mut state = lock(&self.state);
        let last_line = state.lines + first_lines;
        // A message starts below its header, and an event is in the header.
        let first_line = last_line.min(state.lines + 2);
        state.lines += all.lines().count();
        if state.failure.is_none() {
            state.failure = state.file.write_all(all.as_bytes()).err();
        }
        first_line..=last_line
    }

    /// Whether all was written.
    pub fn finish(&self) -> io::Result<()> {
        lock(&self.state).failure.take().map_or(Ok(()), |error| Err(at(&self.path, &error)))
    }
}

impl Entry<'_> {
    fn text(&self, header: &str) -> String {
        match self {
            Self::FromClient(xml) => format!("{header} from client\n{}\n", xml.trim_end()),
            Self::FromServer(xml) => format!("{header} from server\n{}\n", xml.trim_end()),
            Self::Event(what) => format!("{header} {}\n", printable(what)),
        }
    }
}

fn at(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
