//! `epp redact`

use super::source;
use crate::arguments::{Redact, Verbosity};
use crate::format::counted;
use crate::{Outcome, Status, output, schemas};
use epp_types::log::Redactor;
use flate2::Compression;
use flate2::write::GzEncoder;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

/// Standard output, which knows whether it has had anything.
struct Watched {
    stdout: io::StdoutLock<'static>,
    has_written: bool,
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_written |= !bytes.is_empty();
        self.stdout.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush()
    }
}

pub fn redact(arguments: &Redact) -> Outcome {
    let profile = schemas::with_extensions(schemas::profile(
        &arguments.registry,
        &arguments.limits,
        Verbosity::Normal,
    )?);
    let redactor = Redactor::new(&profile);
    let redactor = if arguments.personal { redactor.with_personal() } else { redactor };
    let path = arguments.path.as_deref().unwrap_or(Path::new("-"));
    if path.is_dir() {
        return Err(format!("{} is a folder; give one log at a time", path.display()).into());
    }
    let mut stdout = Watched { stdout: io::stdout().lock(), has_written: false };
    match copy(redactor, path, &mut stdout) {
        Ok(hidden) => output::tell(&format!("{} hidden\n", counted(hidden, "value"))),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        Err(error) => {
            let outcome = if stdout.has_written {
                "the copy stops before that"
            } else {
                "nothing is written"
            };
            return Err(format!("{}: {error}; {outcome}", path.display()).into());
        }
    }
    Ok(Status::Fine)
}

/// Returns how many values it has hidden.
fn copy(redactor: Redactor<'_>, path: &Path, stdout: &mut Watched) -> io::Result<usize> {
    // A file is read twice, so that a refusal at its end leaves no copy of its start.
    if source::is_regular_file(path) {
        redactor.copy(source::open(path)?.bytes, io::sink())?;
    }
    let log = source::open(path)?;
    if !log.is_gzip || stdout.stdout.is_terminal() {
        return redactor.copy(log.bytes, stdout);
    }
    let hidden = redactor.copy(log.bytes, Packed(&mut *stdout))?;
    output::tell("note: the copy is gzip, as the log is\n");
    Ok(hidden)
}

/// Packs each block as a member of a gzip file, so that a refused log leaves not even a header.
struct Packed<W>(W);

impl<W: Write> Write for Packed<W> {
    fn write(&mut self, block: &[u8]) -> io::Result<usize> {
        let mut member = GzEncoder::new(&mut self.0, Compression::default());
        member.write_all(block)?;
        member.finish().map(|_| block.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
