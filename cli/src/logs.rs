//! `epp validate --log` and `epp redact`

use crate::arguments::{Redact, Validate};
use crate::format::{Checked, Reporter, Tally};
use crate::output::{self, Output};
use crate::{Outcome, Status, input, schemas};
use epp_types::{Report, Validator, log, rules};
use std::io::{self, BufWriter};
use std::path::Path;

/// The report is written in pieces of about this size.
const PIECE: usize = 32 * 1024;

pub fn validate(
    arguments: &Validate,
    validator: &Validator,
    reporter: &Reporter,
    output: &mut Output,
) -> Status {
    let (mut total, mut held, mut text) = (Tally::default(), Vec::new(), String::new());
    for path in &arguments.paths {
        let mut count = 0;
        let read = input::open(path).and_then(|file| {
            for entry in log::Reader::new(validator, file) {
                let entry = entry?;
                let mut report = entry.report().clone();
                let checked = Checked::new(
                    path,
                    entry.xml(),
                    validator,
                    &mut report,
                    arguments.deny_warnings,
                );
                let checked =
                    Checked { line: Some(entry.line()), refusal: entry.refusal(), ..checked };
                total.add(&checked.tally());
                count += 1;
                match reporter.file(&checked) {
                    parts if reporter.is_one_document() => held.extend(parts),
                    parts => text.extend(parts.into_iter().map(|part| part.text)),
                }
                // Standard input may be a log that is still being written.
                if text.len() > PIECE || input::is_stdin(path) {
                    output.write(&std::mem::take(&mut text));
                }
            }
            if count == 0 { Err(io::Error::other("it has no EPP message")) } else { Ok(()) }
        });
        if let Err(error) = read {
            output::complain(&format!("{}: {error}", path.display()));
            total.add(&Tally { files: 1, unreadable: 1, ..Tally::default() });

            match reporter.unreadable(path, &error) {
                part if reporter.is_one_document() => held.push(part),
                part => text += &part.text,
            }
        }
    }
    output.write(&text);
    reporter.finish(&total, "message", &held, output);
    Status::from(&total)
}

/// Names `--log` if a file that is no message has one inside it.
pub fn suggest(input: &[u8], validator: &Validator, report: &mut Report) {
    let unreadable = [&rules::XML_SYNTAX, &rules::ENCODING, &rules::LIMIT].map(|rule| rule.name());
    let is_inside = |entry: log::Entry| entry.xml().len() + 3 < input.trim_ascii().len();
    if let Some(first) =
        report.diagnostics_mut().iter_mut().find(|own| unreadable.contains(&own.rule()))
        && log::Reader::new(validator, input).flatten().next().is_some_and(is_inside)
    {
        first.add_help("if this is a log, check it with `--log`");
    }
}

pub fn redact(arguments: &Redact) -> Outcome {
    let profile =
        schemas::with_extensions(schemas::profile(&arguments.registry, &arguments.limits, false)?);
    let path = arguments.path.as_deref().unwrap_or(Path::new("-"));
    let copy = BufWriter::with_capacity(PIECE, io::stdout().lock());
    match input::open(path).and_then(|file| log::redact(&profile, file, copy)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("{}: {error}", path.display()).into())
        }
        _ => Ok(Status::Fine),
    }
}
