//! Loading schemas, and `epp generate`

use crate::arguments::{Generate, Limits, Registry, Verbosity};
use crate::output::{self, Output};
use crate::{Outcome, Status, format::counted};
use epp_codegen::Generator;
use epp_runtime::report::printable;
use epp_types::Validator;
use std::{cell::Cell, path::PathBuf};

fn generator(schemas: &[PathBuf], bindings: &[PathBuf]) -> Generator {
    let generator = schemas.iter().fold(Generator::new(), Generator::schema);
    bindings.iter().fold(generator, Generator::bindings)
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| output::tell(&format!("warning: {warning}\n")));
}

/// The profile that the options describe. `--schema` adds to a profile's own schemas.
pub fn profile(
    registry: &Registry,
    limits: &Limits,
    verbosity: Verbosity,
) -> Result<Validator, Box<dyn std::error::Error>> {
    let is_loaded = Cell::new(false);
    let load = |schemas: &[PathBuf], bindings: &[PathBuf]| {
        is_loaded.set(true);
        let combined = generator(
            &[schemas, &registry.schema].concat(),
            &[bindings, &registry.bindings].concat(),
        );
        let (schemas, warnings) = combined.load_with_warnings()?;
        if verbosity == Verbosity::Normal {
            warn(&warnings);
        }
        Ok::<_, epp_codegen::Error>(schemas)
    };
    let mut profile = match &registry.profile {
        Some(path) => Validator::from_profile(path, load)?,
        None => Validator::new(),
    };
    if !registry.schema.is_empty() && !is_loaded.get() {
        profile = profile.with_dialect(load(&[], &[])?);
    }
    let limits = limits.over(profile.limits());
    Ok(profile.with_limits(limits))
}

/// Adds the standard extensions. They come last, so a given schema replaces one. Core schemas are
/// left out, since the profile chooses those.
pub fn with_extensions(profile: Validator) -> Validator {
    let standard =
        epp_extensions::SCHEMAS.iter().copied().filter(|schema| schema.mapping().is_empty());
    profile
        .with_schemas(&standard.collect::<Vec<_>>())
        .with_schemas(epp_extensions::prices::SCHEMAS)
}

pub fn generate(arguments: &Generate, output: &mut Output) -> Outcome {
    let bindings = generator(&arguments.schemas, &arguments.bindings).generate()?;
    warn(bindings.warnings());
    if arguments.deny_warnings && !bindings.warnings().is_empty() {
        output::complain(&format!(
            "nothing is written: --deny-warnings, and {}",
            counted(bindings.warnings().len(), "warning")
        ));
        return Ok(Status::Found);
    }
    let stale = bindings.stale_files(&arguments.out);
    let folder = arguments.out.to_string_lossy();
    if stale.is_empty() {
        output.write(&format!("{} is up to date\n", printable(&folder)));
    } else if arguments.check {
        for path in &stale {
            output.write(&format!("stale: {}\n", printable(&path.to_string_lossy())));
            bindings
                .explain(path)
                .iter()
                .for_each(|line| output.write(&format!("  {}\n", printable(line))));
        }
        output.write("run the same command without --check to refresh them\n");
        return Ok(Status::Found);
    } else {
        bindings.write_to(&arguments.out)?;
        output.write(&format!(
            "updated {} in {}\n",
            counted(stale.len(), "file"),
            printable(&folder)
        ));
    }
    Ok(Status::Fine)
}
