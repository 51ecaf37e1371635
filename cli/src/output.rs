//! Standard output and standard error, without panics.

use epp_runtime::report::printable;
use std::io::{self, Write};

/// Standard output, or a stream in its place. A reader that has gone away is no error: the run
/// still earns its status.
pub struct Output {
    stream: Box<dyn Write + Send>,
    failure: Option<io::Error>,
}

/// How JSON is laid out.
#[derive(Clone, Copy)]
pub enum Layout {
    OneLine,
    Indented,
}

impl Default for Output {
    fn default() -> Self {
        Self::to(io::stdout())
    }
}

impl Output {
    pub fn to(stream: impl Write + Send + 'static) -> Self {
        Self { stream: Box::new(stream), failure: None }
    }

    pub fn write(&mut self, text: &str) {
        if self.failure.is_none() && !text.is_empty() {
            let stream = &mut self.stream;
            self.failure = stream.write_all(text.as_bytes()).and_then(|()| stream.flush()).err();
        }
    }

    /// Writes a value as JSON while it is serialized, so that it is never held whole.
    pub fn json(&mut self, value: &impl serde::Serialize, layout: Layout) {
        if self.failure.is_none() {
            let mut stream = io::BufWriter::with_capacity(1 << 16, &mut self.stream);
            let sink = Escaping(&mut stream);
            let written = match layout {
                Layout::OneLine => serde_json::to_writer(sink, value),
                Layout::Indented => serde_json::to_writer_pretty(sink, value),
            };
            let ended = written.map_err(io::Error::from).and_then(|()| stream.write_all(b"\n"));
            self.failure = ended.and_then(|()| stream.flush()).err();
        }
    }

    pub fn finish(self) -> io::Result<()> {
        let failure = self.failure.filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        failure.map_or(Ok(()), |error| {
            Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")))
        })
    }
}

/// Writes to standard error; if that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn complain(message: &str) {
    tell(&format!("error: {}\n", printable(message)));
}

/// Whether text is written with colour.
#[derive(Clone, Copy)]
pub enum Colour {
    On,
    Off,
}

impl Colour {
    /// Colour goes only to a terminal, and never with `NO_COLOR`.
    pub fn for_stream<S: anstream::stream::RawStream>(stream: S) -> Self {
        if !stream.is_terminal() {
            return Self::Off;
        }
        // On Windows, making the stream turns escape sequences on.
        match anstream::AutoStream::auto(stream).current_choice() {
            anstream::ColorChoice::AlwaysAnsi => Self::On,
            _ => Self::Off,
        }
    }
}

/// Whether the text may have a character from U+007F to U+009F. JSON allows these raw, but they
/// can steer a terminal.
#[inline]
fn has_control(json: &[u8]) -> bool {
    json.iter().fold(false, |found, byte| found | matches!(byte, 0x7f | 0xc2))
}

#[cold]
fn escaped(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if character > '~' && character.is_control() {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Escapes the characters from U+007F to U+009F. Each piece that it gets is whole UTF-8.
struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.write_all(piece).map(|()| piece.len())
    }

    #[inline]
    fn write_all(&mut self, piece: &[u8]) -> io::Result<()> {
        if !has_control(piece) {
            return self.0.write_all(piece);
        }
        self.0.write_all(escaped(&String::from_utf8_lossy(piece)).as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// A line of JSON.
pub fn json(value: &impl serde::Serialize) -> String {
    let line = serde_json::to_string(value)
        .expect("these values have string keys only, so JSON can hold them")
        + "\n";
    if has_control(line.as_bytes()) { escaped(&line) } else { line }
}
