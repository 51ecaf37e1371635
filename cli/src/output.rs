//! Standard output and standard error, without panics.

use epp_runtime::report::printable;
use std::io::{self, Write};

/// Standard output. A reader that has gone away is no error: the run still earns its status.
#[derive(Default)]
pub struct Output {
    failure: Option<io::Error>,
}

impl Output {
    pub fn write(&mut self, text: &str) {
        if self.failure.is_none() && !text.is_empty() {
            let mut stdout = io::stdout().lock();
            self.failure = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).err();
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

/// Whether to write colour: only to a terminal, and never with `NO_COLOR`.
pub fn wants_colour<S: anstream::stream::RawStream>(stream: S) -> bool {
    // On Windows, making the stream turns escape sequences on.
    stream.is_terminal()
        && matches!(
            anstream::AutoStream::auto(stream).current_choice(),
            anstream::ColorChoice::AlwaysAnsi
        )
}

/// JSON with escapes for the control characters that it allows raw.
pub fn json(value: &impl serde::Serialize, pretty: bool) -> String {
    let text =
        if pretty { serde_json::to_string_pretty(value) } else { serde_json::to_string(value) };
    let text = text.expect("these values have string keys only, so JSON can hold them") + "\n";
    let is_raw_control = |c: char| c > '~' && c.is_control();
    if !text.contains(is_raw_control) {
        return text;
    }
    text.chars()
        .map(|c| if is_raw_control(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}
