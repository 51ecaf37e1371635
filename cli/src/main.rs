//! The `epp` command.

mod arguments;
mod convert;
mod diff;
mod format;
mod input;
mod logs;
mod output;
mod progress;
mod sandbox;
mod schemas;
mod validate;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use output::Output;
use std::process::ExitCode;

/// How a run ends. The worst of its parts counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    /// An invalid message, stale output or a breaking change.
    Found = 1,
    /// A wrong call, an unreadable path, a bad schema, or nothing to check.
    Trouble = 2,
}

impl From<&format::Tally> for Status {
    fn from(total: &format::Tally) -> Self {
        if total.unreadable > 0 {
            Self::Trouble
        } else if total.failed > 0 {
            Self::Found
        } else {
            Self::Fine
        }
    }
}

/// A run's status, or the trouble that stopped it.
type Outcome = Result<Status, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let mut output = Output::default();
    let outcome = match Arguments::parse().command {
        Command::Validate(arguments) => validate::run(&arguments, &mut output),
        Command::Redact(arguments) => logs::redact(&arguments),
        Command::Sandbox(arguments) => match sandbox::run(&arguments) {
            // It may be the wrapped command's, which is no `Status`.
            Ok(status) => return ExitCode::from(status),
            Err(trouble) => Err(trouble),
        },
        Command::Convert(arguments) => convert::run(&arguments, &mut output),
        Command::Generate(arguments) => schemas::generate(&arguments, &mut output),
        Command::Diff(arguments) => diff::run(&arguments, &mut output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "epp", &mut script);
            output.write(&String::from_utf8_lossy(&script));
            Ok(Status::Fine)
        }
    };
    let outcome = outcome.and_then(|status| {
        output.finish()?;
        Ok(status)
    });
    let status = outcome.unwrap_or_else(|error| {
        output::complain(&error.to_string());
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
