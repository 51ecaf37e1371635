//! `epp validate --log`

use super::source::{self, Live};
use super::summary::Summary;
use crate::arguments::Validate;
use crate::format::{Checked, Note, Part, Reporter, Tally};
use crate::output::{self, Output};
use crate::{Status, input};
use epp_types::{Report, Validator, log, rules};
use std::io;
use std::path::Path;

/// The report is written in pieces of about this size.
const PIECE: usize = 32 * 1024;

struct Run<'a> {
    arguments: &'a Validate,
    validator: &'a Validator,
    reporter: &'a Reporter,
    output: &'a mut Output,
    total: Tally,
    summary: Summary,
    /// The parts of a report that is one document, or else the text that is not yet written.
    held: Vec<Part>,
    text: String,
}

/// Whether a log stands by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Company {
    Alone,
    /// A response may be in another file.
    InFolder,
}

pub fn validate(
    arguments: &Validate,
    validator: &Validator,
    reporter: &Reporter,
    output: &mut Output,
) -> Status {
    let summary = Summary::new(arguments.format);
    let mut run = Run {
        arguments,
        validator,
        reporter,
        output,
        total: Tally::default(),
        summary,
        held: Vec::new(),
        text: String::new(),
    };
    for path in &arguments.paths {
        let before = run.total.files;
        if !input::is_stdin(path) && path.is_dir() {
            for file in source::files_in(path) {
                match file {
                    Ok(file) => run.log(&file, Company::InFolder),
                    Err((file, error)) => run.unreadable(&file, &error),
                }
            }
        } else {
            run.log(path, Company::Alone);
        }
        if run.total.files == before {
            let cause = "it has no EPP message; decode any base64 or hex dump first";
            run.unreadable(path, &io::Error::other(cause));
        }
    }
    if reporter.has_summary() {
        run.text += &run.summary.text();
    }
    run.flush();
    reporter.finish(&run.total, "message", &run.held, run.output);
    Status::from(&run.total)
}

impl Run<'_> {
    fn log(&mut self, path: &Path, company: Company) {
        if let Err(error) = self.read(path, company) {
            self.unreadable(path, &error);
        }
    }

    fn read(&mut self, path: &Path, company: Company) -> io::Result<()> {
        let mut bytes = source::open(path)?.bytes;
        let is_live = !source::is_regular_file(path);
        if is_live {
            self.flush();
            bytes = Box::new(Live::new(bytes)?);
        }
        let mut reader = log::Reader::new(self.validator, bytes).live();
        let mut is_first = true;
        for entry in &mut reader {
            match entry {
                Ok(entry) => {
                    // Some programs write each message to a file of its own.
                    let may_be_alone =
                        company == Company::InFolder && std::mem::take(&mut is_first);
                    self.entry(path, &entry, entry.unanswered().filter(|_| !may_be_alone));
                    if is_live {
                        self.flush();
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => self.flush(),
                Err(error) => return Err(error),
            }
        }
        for command in reader.unanswered() {
            if self.summary.add_unanswered() {
                self.add(self.reporter.note(path, &Note::unanswered(&command)));
            }
        }
        Ok(())
    }

    fn entry(&mut self, path: &Path, entry: &log::Entry, unanswered: Option<&log::Mention>) {
        let mut report = entry.report().clone();
        let whole = Checked::new(
            path,
            entry.xml(),
            self.validator,
            &mut report,
            self.arguments.rules.warnings(),
        );
        self.total.add(&whole.tally());
        let fails = whole.fails;
        report.diagnostics_mut().retain(|finding| self.summary.add_finding(finding));

        if let Some(code) = entry.result_code().filter(|code| *code < 2000) {
            self.summary.add_success(code);
        }
        let refusal = entry.refused().filter(|refusal| self.summary.add_refusal(refusal));
        let unanswered = unanswered.filter(|_| self.summary.add_unanswered());
        let mut note = refusal
            .map(|refusal| Note::refusal(refusal, entry))
            .or(unanswered.map(Note::unanswered));
        if let Some(note) = &mut note {
            note.is_in_finding &= report.diagnostics().len() == entry.report().diagnostics().len();
        }
        let shown = Checked::new(
            path,
            entry.xml(),
            self.validator,
            &mut report,
            self.arguments.rules.warnings(),
        );
        let shown = Checked { fails, line: Some(entry.line()), note: note.as_ref(), ..shown };
        self.add(self.reporter.file(&shown));
    }

    fn unreadable(&mut self, path: &Path, error: &io::Error) {
        self.flush();
        output::complain(&format!("{}: {error}", path.display()));
        self.total.add(&Tally { files: 1, unreadable: 1, ..Tally::default() });
        self.add([self.reporter.unreadable(path, error)]);
    }

    fn add(&mut self, parts: impl IntoIterator<Item = Part>) {
        if self.reporter.is_one_document() {
            return self.held.extend(parts);
        }
        self.text.extend(parts.into_iter().map(|part| part.text));
        if self.text.len() > PIECE {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.output.write(&std::mem::take(&mut self.text));
    }
}

/// Names `--log` if a file that is no message has one inside it.
pub fn suggest(input: &[u8], validator: &Validator, report: &mut Report) {
    let unreadable = [&rules::XML_SYNTAX, &rules::ENCODING, &rules::LIMIT];
    let is_inside = |entry: log::Entry| entry.xml().len() + 3 < input.trim_ascii().len();
    let mut findings = report.diagnostics_mut().iter_mut();
    if let Some(first) = findings.find(|finding| unreadable.iter().any(|rule| finding.breaks(rule)))
        && log::Reader::new(validator, input).flatten().next().is_some_and(is_inside)
    {
        first.add_help("if this is a log, check it with `--log`");
    }
}
