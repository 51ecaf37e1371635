//! The command after `--`, which runs with the sandbox's addresses in its environment.

use super::Trouble;
use super::certificates;
use super::session::Service;
use super::signals::{self, Event};
use crate::arguments::Sandbox as Arguments;
use std::hash::{BuildHasher, RandomState};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{Receiver, Sender};
use std::{fs, io, thread};

/// Shells give this plus the signal's number for a command that a signal has ended.
#[cfg(unix)]
const SIGNAL_BASE: i32 = 128;

pub struct Addresses {
    pub epp: SocketAddr,
    pub control_url: String,
}

pub struct Ending {
    /// The command's exit status.
    pub status: u8,
    /// Whether the sandbox was told to stop.
    pub was_signalled: bool,
}

/// Runs the command to its end.
pub fn run(
    arguments: &Arguments,
    addresses: &Addresses,
    service: &Service,
    sender: Sender<Event>,
    events: &Receiver<Event>,
) -> Result<Ending, Trouble> {
    let (program, rest) = arguments.command.split_first().ok_or("there is no command to run")?;
    let mut scratch = None;
    let ca_file = match (&service.tls, &arguments.ca_file) {
        (None, _) => PathBuf::new(),
        // The command may change its folder.
        (Some(_), Some(path)) => std::path::absolute(path)?,
        (Some(tls), None) => {
            let path = scratch.insert(Scratch::create()?).0.join("ca.pem");
            certificates::write(&path, tls.trusted_pem())?;
            path
        }
    };
    let mut command = Command::new(program);
    command
        .args(rest)
        .env("EPP_HOST", addresses.epp.ip().to_string())
        .env("EPP_PORT", addresses.epp.port().to_string())
        .env("EPP_CA_FILE", ca_file)
        .env("EPP_CONTROL_URL", &addresses.control_url);
    if service.report.has_stdout_to_itself() {
        command.stdout(io::stderr());
    }
    let name = program.display();
    let mut child = command.spawn().map_err(|error| format!("cannot run `{name}`: {error}"))?;
    let process = child.id();
    thread::Builder::new().spawn(move || sender.send(Event::CommandEnded(child.wait())))?;

    let mut was_signalled = false;
    loop {
        match events.recv()? {
            Event::Signal(signal) => {
                was_signalled = true;
                signals::pass_on(signal, process);
            }
            Event::CommandEnded(status) => {
                let status = status?;
                if !status.success() {
                    service.report.complain(&format!("`{name}` has failed ({status})"));
                }
                return Ok(Ending { status: exit_code(status), was_signalled });
            }
        }
    }
}

fn exit_code(status: ExitStatus) -> u8 {
    let code = status.code();
    #[cfg(unix)]
    let code = code.or_else(|| {
        std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| SIGNAL_BASE + signal)
    });
    code.and_then(|code| u8::try_from(code).ok()).unwrap_or(u8::MAX)
}

/// A new temporary folder, which is removed with this.
///
/// The crate `tempfile` would add its system-call crates to every build of the command.
struct Scratch(PathBuf);

impl Scratch {
    fn create() -> Result<Self, Trouble> {
        let name = format!("epp-sandbox-{:016x}", RandomState::new().hash_one(std::process::id()));
        let path = std::path::absolute(std::env::temp_dir().join(name))?;
        fs::create_dir(&path).map_err(|error| {
            format!("{}: {error}; `--ca-file` names another place for the CA", path.display())
        })?;
        Ok(Self(path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}
