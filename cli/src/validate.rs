//! `epp validate`

use crate::arguments::Validate;
use crate::format::{Checked, Reporter, Tally};
use crate::output::{self, Output};
use crate::{Outcome, Status, input, schemas};
use epp_types::{Severity, Validator};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Files are checked on all cores a batch at a time, and each batch is reported in order.
const BATCH: usize = 1024;
/// Fewer files than this are done before threads would have started.
const PARALLEL_FROM: usize = 16;
const PROGRESS_AFTER: Duration = Duration::from_millis(300);

pub fn run(arguments: &Validate, output: &mut Output) -> Outcome {
    let mut validator = Validator::new().with_limits(arguments.limits.get());
    if !arguments.schema.is_empty() {
        validator = validator
            .with_schemas(schemas::generator(&arguments.schema, &arguments.bindings).load()?);
    }
    validator = arguments.allow.iter().fold(validator, |validator, rule| validator.allow(rule));
    if arguments.schema_only {
        validator = validator.schema_only();
    }
    let (files, mut status) = find(&arguments.paths)?;

    let reporter =
        Reporter::new(arguments.format, arguments.quiet, output::wants_colour(std::io::stdout()));
    let check = |buffer: &mut Vec<u8>, path: &PathBuf| {
        check(path, &validator, arguments, &reporter, buffer)
    };
    let (started, mut progress, mut total, mut held) =
        (Instant::now(), None::<ProgressBar>, Tally::default(), Vec::new());
    for batch in files.chunks(BATCH) {
        let results: Vec<_> = if files.len() < PARALLEL_FROM {
            batch.iter().map(|path| check(&mut Vec::new(), path)).collect()
        } else {
            batch.par_iter().map_init(Vec::new, check).collect()
        };
        let mut report = || {
            for (tally, _, trouble) in &results {
                total.add(tally);
                trouble.iter().for_each(|trouble| output::complain(trouble));
            }
            let texts =
                results.iter().map(|(_, text, _)| text.as_str()).filter(|text| !text.is_empty());
            if reporter.is_one_document() {
                held.extend(texts.map(str::to_owned))
            } else {
                output.write(&texts.collect::<String>())
            }
        };
        match &progress {
            Some(bar) => bar.suspend(report),
            None => report(),
        }
        if progress.is_none()
            && !arguments.quiet
            && started.elapsed() > PROGRESS_AFTER
            && std::io::stderr().is_terminal()
        {
            progress = Some(
                ProgressBar::new(files.len() as u64)
                    .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} files")?),
            );
        }
        progress.iter().for_each(|bar| bar.set_position(total.files as u64));
    }
    progress.iter().for_each(ProgressBar::finish_and_clear);
    output.write(&reporter.finish(&total, &held));
    status = status.max(if total.unreadable > 0 {
        Status::Trouble
    } else if total.failed > 0 {
        Status::Found
    } else {
        Status::Fine
    });
    Ok(status)
}

/// The files to check. A folder that cannot be read is trouble, but stops nothing.
fn find(paths: &[PathBuf]) -> Result<(Vec<PathBuf>, Status), String> {
    if paths.iter().filter(|path| input::is_stdin(path)).count() > 1 {
        return Err("standard input (`-`) can be given only once".to_owned());
    }
    let (mut files, mut status) = (Vec::with_capacity(paths.len()), Status::Fine);
    let look = |path: &PathBuf| epp_codegen::find_files(path, "xml");
    let lists: Vec<_> = if paths.len() < PARALLEL_FROM {
        paths.iter().map(look).collect()
    } else {
        paths.par_iter().map(look).collect()
    };
    for (path, found) in paths.iter().zip(lists) {
        let nothing = found.is_empty().then(|| {
            Err(format!("{}: nothing to check: this folder has no *.xml file", path.display()))
        });
        for file in found.into_iter().chain(nothing) {
            match file {
                Ok(file) => files.push(file),
                Err(trouble) => {
                    output::complain(&trouble);
                    status = Status::Trouble;
                }
            }
        }
    }
    Ok((files, status))
}

/// One file's counts, its part of the report, and why it could not be read.
fn check(
    path: &Path,
    validator: &Validator,
    arguments: &Validate,
    reporter: &Reporter,
    buffer: &mut Vec<u8>,
) -> (Tally, String, Option<String>) {
    if let Err(error) = input::read(path, arguments.limits.get().size, buffer) {
        let trouble = format!("{}: {error}", path.display());
        return (
            Tally { files: 1, unreadable: 1, ..Tally::default() },
            reporter.unreadable(path, &error),
            Some(trouble),
        );
    }
    let report = validator.validate(&buffer);
    let errors = report.errors().count();
    let warnings = report
        .diagnostics()
        .iter()
        .filter(|diagnostic| diagnostic.severity() == Severity::Warning)
        .count();
    let fails = errors > 0 || (warnings > 0 && arguments.deny_warnings);
    let checked = Checked {
        path,
        input: buffer,
        validator,
        report: &report,
        fails,
        deny_warnings: arguments.deny_warnings,
    };
    (
        Tally { files: 1, failed: fails.into(), unreadable: 0, errors, warnings },
        reporter.file(&checked),
        None,
    )
}
