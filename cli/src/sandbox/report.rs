//! What a run tells: a line for each exchange, the findings, and the transcript.

use super::Trouble;
use super::judge::Judge;
use super::printer::{Patience, Printer, lock};
use super::transcript::{self, Entry, Transcript};
use crate::Status;
use crate::arguments::{Format, Sandbox as Arguments, Verbosity, Warnings};
use crate::format::{Checked, Part, Reporter, Tally};
use crate::output::{self, Colour, Output};
use epp_runtime::report::printable;
use epp_sandbox::Exchange;
use epp_types::xsd::DateTime;
use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Mutex;

/// Where and when something happened.
pub struct Moment {
    pub time: DateTime,
    pub connection: u64,
    /// How many messages the client has begun on that connection.
    pub message: u64,
}

/// The stream that has the lines for people.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Console {
    Stdout,
    /// Standard output has a report for a program.
    Stderr,
}

pub struct Report {
    judge: Judge,
    transcript: Option<Transcript>,
    stdout: Printer,
    stderr: Printer,
    console: Console,
    for_people: Reporter,
    for_program: Option<Mutex<Document>>,
    total: Mutex<Tally>,
    is_wrapping: bool,
    verbosity: Verbosity,
    warnings: Warnings,
}

/// The report in `--format`, where that is apart from the lines for people.
struct Document {
    reporter: Reporter,
    output: Output,
    held: Vec<Part>,
}

impl Report {
    pub fn new(
        arguments: &Arguments,
        judge: Judge,
        transcript: Option<Transcript>,
    ) -> Result<Self, Trouble> {
        let stdout = Printer::new(io::stdout())?;
        let mut console = Console::Stdout;
        let document_output = match (&arguments.report, arguments.format) {
            (Some(path), _) => {
                let file =
                    File::create(path).map_err(|error| format!("{}: {error}", path.display()))?;
                Some(Output::to(file))
            }
            (None, Format::Text | Format::Github) => None,
            (None, Format::Json | Format::Sarif | Format::Junit) => {
                console = Console::Stderr;
                Some(Output::to(stdout.clone()))
            }
        };
        let console_format =
            if document_output.is_some() { Format::Text } else { arguments.format };
        let colour = match console {
            Console::Stdout => Colour::for_stream(io::stdout()),
            Console::Stderr => Colour::for_stream(io::stderr()),
        };
        let for_program = document_output.map(|output| {
            let reporter = Reporter::new(arguments.format, arguments.verbosity(), Colour::Off);
            Mutex::new(Document { reporter, output, held: Vec::new() })
        });
        Ok(Self {
            judge,
            transcript,
            stdout,
            stderr: Printer::new(io::stderr())?,
            console,
            for_people: Reporter::new(console_format, arguments.verbosity(), colour),
            for_program,
            total: Mutex::default(),
            is_wrapping: !arguments.command.is_empty(),
            verbosity: arguments.verbosity(),
            warnings: arguments.rules.warnings(),
        })
    }

    /// Whether nothing but a report for a program may go to standard output.
    pub fn has_stdout_to_itself(&self) -> bool {
        self.console == Console::Stderr && self.is_wrapping
    }

    /// Prints the addresses, before anything else. Without a wrapped command they are the only way
    /// to learn the ports, so they stay on standard output in every format.
    pub fn announce(&self, addresses: &str) {
        if self.has_stdout_to_itself() {
            output::tell(addresses);
        } else {
            Output::default().write(addresses);
        }
    }

    /// Says on standard error what went wrong outside any message.
    pub fn warn(&self, text: &str) {
        self.stderr.offer(&format!("warning: {}\n", printable(text)));
    }

    /// Says on standard error why the run fails, where no message is the reason.
    pub fn complain(&self, text: &str) {
        self.stderr.offer(&format!("error: {}\n", printable(text)));
    }

    /// Prints what was asked at the control port.
    pub fn control(&self, text: &str) {
        self.console().offer(&self.line("control", text));
    }

    /// Notes in the transcript that a connection has begun or ended.
    pub fn event(&self, moment: &Moment, what: &str) {
        self.record(moment, &[Entry::Event(what)]);
    }

    /// Tells of what the server sends unasked: the greeting, or a closing notice.
    pub fn notice(&self, moment: &Moment, exchange: &Exchange) {
        let sent = self.redacted(exchange.message.as_ref().map(String::as_bytes));
        self.record(moment, sent.as_deref().map(Entry::FromServer).as_slice());
        self.console().offer(&self.line(moment.connection, exchange));
    }

    /// Tells of a message from the client, and of its response.
    pub fn exchange(&self, moment: &Moment, message: &[u8], exchange: &Exchange) {
        let received = self.redacted(Some(message));
        let sent = match exchange.rejection {
            // The session has hidden its secrets. A second search would take a tag that a reason
            // names, such as `<pw>`, for the start of one.
            Some(_) => exchange.message.clone(),
            None => self.redacted(exchange.message.as_ref().map(String::as_bytes)),
        };
        let entries =
            [received.as_deref().map(Entry::FromClient), sent.as_deref().map(Entry::FromServer)];
        let lines = self.record(moment, &entries.into_iter().flatten().collect::<Vec<_>>());

        let findings = self.judge.message(message, exchange.rejection.as_ref());
        let shown = self.count(moment, lines, message, findings);
        self.console().offer(&(self.line(moment.connection, exchange) + &shown));
    }

    /// Tells of bytes from the client that are no frame. They count as an invalid message.
    pub fn broken_frame(&self, moment: &Moment, cause: &str) {
        let lines = self.record(moment, &[Entry::Event(&format!("has a broken frame: {cause}"))]);
        self.console().offer(&self.count(moment, lines, b"", Judge::broken_frame(cause)));
    }

    /// Ends the report, and gives the status that the clients' messages have earned.
    pub fn finish(&self, patience: Patience) -> Result<Status, Trouble> {
        let total = lock(&self.total);
        if self.is_wrapping && total.files == 0 {
            self.warn(
                "the command has sent no message; it should connect to EPP_HOST and EPP_PORT",
            );
        }
        self.for_people.finish(&total, "message", &[], &mut Output::to(self.console().clone()));
        let mut written = Ok(());
        if let Some(document) = &self.for_program {
            let document = &mut *lock(document);
            document.reporter.finish(&total, "message", &document.held, &mut document.output);
            written = std::mem::replace(&mut document.output, Output::to(io::sink())).finish();
        }
        let printed = self.stdout.drain(patience);
        // There is nowhere left to say that standard error has failed.
        _ = self.stderr.drain(patience);
        written.and(printed)?;
        self.transcript.as_ref().map(Transcript::finish).transpose()?;
        Ok(Status::from(&*total))
    }

    fn console(&self) -> &Printer {
        match self.console {
            Console::Stdout => &self.stdout,
            Console::Stderr => &self.stderr,
        }
    }

    fn line(&self, source: impl std::fmt::Display, text: impl ToString) -> String {
        if self.verbosity == Verbosity::Quiet {
            return String::new();
        }
        format!("[{source}] {}\n", printable(&text.to_string()))
    }

    /// A message as the transcript has it, if there is a transcript.
    fn redacted(&self, message: Option<&[u8]>) -> Option<String> {
        let message = message.filter(|_| self.transcript.is_some())?;
        Some(transcript::redact(message, self.judge.validator()))
    }

    fn record(&self, moment: &Moment, entries: &[Entry<'_>]) -> Option<RangeInclusive<usize>> {
        Some(self.transcript.as_ref()?.write(&moment.time, moment.connection, entries))
    }

    /// Counts a message and adds it to the report for a program. Gives its findings for people.
    ///
    /// They point at its `lines` in the transcript, or without one into the message itself.
    fn count(
        &self,
        moment: &Moment,
        lines: Option<RangeInclusive<usize>>,
        message: &[u8],
        mut findings: epp_types::Report,
    ) -> String {
        let path = match &self.transcript {
            Some(transcript) => transcript.path().to_owned(),
            None => PathBuf::from(format!(
                "connection-{}/message-{}",
                moment.connection, moment.message
            )),
        };
        if let Some(lines) = &lines {
            let place =
                |line: usize, column: usize| ((lines.start() + line - 1).min(*lines.end()), column);
            findings.diagnostics_mut().iter_mut().for_each(|finding| finding.relocate(place));
        }
        let validator = self.judge.validator();
        let mut checked = Checked::new(&path, message, validator, &mut findings, self.warnings);
        checked.line = lines.map(|lines| *lines.start());

        lock(&self.total).add(&checked.tally());
        if let Some(document) = &self.for_program {
            lock(document).add(&checked);
        }
        self.for_people.file(&checked).into_iter().map(|part| part.text).collect()
    }
}

impl Document {
    fn add(&mut self, checked: &Checked<'_>) {
        let parts = self.reporter.file(checked);
        if self.reporter.is_one_document() {
            self.held.extend(parts);
        } else {
            parts.iter().for_each(|part| self.output.write(&part.text));
        }
    }
}
