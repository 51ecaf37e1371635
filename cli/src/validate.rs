//! `epp validate`

use crate::arguments::Validate;
use crate::format::{Checked, Part, Reporter, Tally};
use crate::output::{self, Colour, Output};
use crate::progress::Progress;
use crate::{Outcome, Status, input, logs, schemas};
use epp_types::Validator;
use rayon::prelude::*;
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// Files are checked on all cores a batch at a time, and each batch is reported in order.
const BATCH: usize = 1024;
/// Fewer files than this are done before threads would have started.
const PARALLEL_FROM: usize = 16;

/// A file to check, or what could not be looked into.
type Input<'a> = Result<Cow<'a, Path>, (PathBuf, std::io::Error)>;

/// What came of checking one file.
struct FileResult {
    tally: Tally,
    /// The file's share of the report.
    parts: Vec<Part>,
    /// Why the file could not be read.
    trouble: Option<String>,
}

pub fn run(arguments: &Validate, output: &mut Output) -> Outcome {
    let profile = schemas::profile(&arguments.registry, &arguments.limits, arguments.verbosity())?;
    let mut validator = schemas::with_extensions(profile);
    validator = arguments.rules.apply_to(validator);
    if arguments.schema_only {
        validator = validator.schema_only();
    }
    if arguments.paths.iter().filter(|path| input::is_stdin(path)).count() > 1 {
        return Err("standard input (`-`) can be given only once".into());
    }
    let colour = Colour::for_stream(std::io::stdout());
    let reporter = Reporter::new(arguments.format, arguments.verbosity(), colour);
    if arguments.log {
        return Ok(logs::validate(arguments, &validator, &reporter, output));
    }
    let mut status = Status::Fine;
    let files = gather(&arguments.paths, &mut status);

    let check = |buffer: &mut Vec<u8>, input: &Input<'_>| match input {
        Ok(path) => check(path, &validator, arguments, &reporter, buffer),
        Err((path, error)) => unreadable(path, error, &reporter),
    };
    let check_all = |paths: &[Input<'_>]| -> Vec<_> {
        if paths.len() < PARALLEL_FROM {
            paths.iter().map(|path| check(&mut Vec::new(), path)).collect()
        } else {
            paths.par_iter().map_init(Vec::new, check).collect()
        }
    };
    let mut progress = Progress::new(arguments.verbosity());
    let mut total = Tally::default();
    let mut held = Vec::new();
    for batch in files.chunks(BATCH) {
        let mut results = Vec::with_capacity(batch.len());
        let checked = check_all(batch);
        progress.hide();
        for (path, result) in batch.iter().zip(checked) {
            if let Ok(path) = path
                && result.tally.unreadable > 0
                && path.is_dir()
            {
                results.extend(check_all(&find(path, &mut status)));
            } else {
                results.push(result);
            }
        }
        for result in &results {
            total.add(&result.tally);
            result.trouble.iter().for_each(|trouble| output::complain(trouble));
        }
        let parts = results.into_iter().flat_map(|result| result.parts);
        if reporter.is_one_document() {
            held.extend(parts)
        } else {
            output.write(&parts.map(|part| part.text).collect::<String>())
        }
        progress.show(total.files, files.len());
    }
    progress.hide();
    reporter.finish(&total, "file", &held, output);
    Ok(status.max(Status::from(&total)))
}

/// What to check. A path that ends in `.xml` is taken for a file until reading it fails, since
/// asking whether each of many is a folder takes a tenth of a run.
fn gather<'a>(paths: &'a [PathBuf], status: &mut Status) -> Vec<Input<'a>> {
    let mut files = Vec::with_capacity(paths.len());
    for path in paths {
        if path.as_os_str().as_encoded_bytes().ends_with(b".xml") {
            files.push(Ok(path.into()));
        } else {
            files.extend(find(path, status));
        }
    }
    files
}

/// The files that `path` stands for. A folder that cannot be read is trouble, but stops nothing.
fn find(path: &Path, status: &mut Status) -> Vec<Input<'static>> {
    let found = epp_codegen::walk(path, "xml");
    if found.is_empty() {
        output::complain(&format!(
            "{}: nothing to check: this folder has no *.xml file",
            path.display()
        ));
        *status = Status::Trouble;
    }
    found.into_iter().map(|file| file.map(Cow::Owned)).collect()
}

fn unreadable(path: &Path, error: &std::io::Error, reporter: &Reporter) -> FileResult {
    FileResult {
        tally: Tally { files: 1, unreadable: 1, ..Tally::default() },
        parts: vec![reporter.unreadable(path, error)],
        trouble: Some(format!("{}: {error}", path.display())),
    }
}

fn check(
    path: &Path,
    validator: &Validator,
    arguments: &Validate,
    reporter: &Reporter,
    buffer: &mut Vec<u8>,
) -> FileResult {
    if let Err(error) = input::read(path, validator.limits().size, buffer) {
        return unreadable(path, &error, reporter);
    }
    let mut report = validator.validate(&buffer);
    logs::suggest(buffer, validator, &mut report);
    let checked = Checked::new(path, buffer, validator, &mut report, arguments.rules.warnings());
    FileResult { tally: checked.tally(), parts: reporter.file(&checked), trouble: None }
}
