//! What ends a run: a signal, or the end of the wrapped command.

use std::io;
use std::process::ExitStatus;
use std::sync::mpsc::Sender;

pub enum Event {
    #[cfg_attr(not(unix), expect(dead_code))]
    Signal(i32),
    CommandEnded(io::Result<ExitStatus>),
}

/// Turns signals into events, so that the report is finished and the temporary file removed.
/// Once nobody listens for events, a signal has its usual effect.
#[cfg(unix)]
pub fn forward(events: Sender<Event>) -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let watch = move || {
        for signal in signals.forever() {
            if events.send(Event::Signal(signal)).is_err() {
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(not(unix))]
pub fn forward(_: Sender<Event>) -> io::Result<()> {
    Ok(())
}

/// Sends a signal on to the wrapped command, which decides whether to end.
#[cfg(unix)]
pub fn pass_on(signal: i32, process: u32) {
    use std::io::IsTerminal;

    // A terminal sends Ctrl-C to both of us.
    if signal == signal_hook::consts::SIGINT && io::stdin().is_terminal() {
        return;
    }
    // The standard library can only kill outright, and the system call is unsafe code.
    let mut shell = std::process::Command::new("/bin/sh");
    _ = shell.args(["-c", &format!("kill -{signal} {process} 2>/dev/null")]).status();
}

#[cfg(not(unix))]
pub fn pass_on(_: i32, _: u32) {}
