//! Generates checked Rust bindings for [`epp-types`](https://docs.rs/epp-types) from XML schemas.
//!
//! In `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), epp_codegen::Error> {
//!     epp_codegen::Generator::new().schema("xsd").build()
//! }
//! ```
//!
//! Then `epp_types::include_bindings!();` in the crate gives one module for each namespace.

// The layers, lowest first. Each uses only those before it.

mod leak;

mod names;

mod position;

mod error;

mod change;

mod binding;

mod cure;

mod builtin;

mod output;

mod pattern;

mod source;

mod model;

mod lower;

mod choices;

mod memory_tables;

mod lint;

mod compare;

mod assemble;

mod plan;

mod emit;

mod diff;

pub use change::{Change, ChangeKind};
pub use diff::diff;
pub use error::{Error, ErrorKind};
pub use output::Bindings;
#[doc(hidden)]
pub use {
    diff::{Report, Request, diff_beside, diff_report, diff_with_warnings},
    pattern::compile as compile_pattern,
    source::{find_files, walk},
};

use assemble::{Catalog, Inputs, Purpose};
use epp_runtime::tables::Schema;
use std::path::{Path, PathBuf};

/// Turns schemas into bindings, or into tables to validate with.
///
/// Imports resolve by namespace: among the given schemas first, then through a `schemaLocation`
/// that is a local file, then among the built-in ones. Nothing is fetched.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Generator {
    schemas: Vec<PathBuf>,
    bindings: Vec<PathBuf>,
}

impl Generator {
    /// A generator with no schemas yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a schema file, or a folder with its `*.xsd` at any depth and its `bindings.toml`.
    ///
    /// Where a folder has several versions of one schema, add the file that is meant too.
    pub fn schema(mut self, path: impl AsRef<Path>) -> Self {
        self.schemas.push(path.as_ref().to_owned());
        self
    }

    /// Adds a binding file: names, commands and secrets.
    pub fn bindings(mut self, path: impl AsRef<Path>) -> Self {
        self.bindings.push(path.as_ref().to_owned());
        self
    }

    /// Generates the Rust source. The same input always gives the same output.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or a schema or a binding file is wrong or unsupported.
    /// [`Error::kind`] says which.
    pub fn generate(&self) -> Result<Bindings, Error> {
        let catalog = self.catalog()?;
        let set = catalog.assemble(Purpose::Generate)?;
        let plan = plan::plan(&set)?;
        let warnings = [&set.warnings[..], &set.name_warnings, &plan.warnings].concat();
        Ok(Bindings::new(emit::files(&set, &plan)?, catalog.files, warnings))
    }

    /// For a build script: writes the bindings where `epp_types::include_bindings!()` finds them,
    /// and has Cargo run the script again when, and only when, an input changes. Cargo shows the
    /// [warnings](Bindings::warnings).
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate), and if `OUT_DIR` is not set or cannot be written.
    pub fn build(&self) -> Result<(), Error> {
        self.build_as("bindings")
    }

    /// As [`build`](Self::build), for a crate with several sets: `include_bindings!("name")`.
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build).
    pub fn build_as(&self, name: &str) -> Result<(), Error> {
        let out = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::new(ErrorKind::Usage, "`OUT_DIR` is not set: call this from a build script")
        })?;
        let bindings = self.generate()?;
        for path in self.schemas.iter().chain(bindings.inputs()) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        bindings.warnings().iter().for_each(|warning| println!("cargo::warning={warning}"));
        bindings.write_to(Path::new(&out).join(name))
    }

    /// Builds the schemas, with the built-in ones that they do not replace, for
    /// `epp_types::Validator::with_schemas`. They stay in memory until the program ends.
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate).
    pub fn load(&self) -> Result<&'static [&'static Schema], Error> {
        Ok(self.load_with_warnings()?.0)
    }

    /// As [`load`](Self::load), with the [warnings](Bindings::warnings).
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate).
    pub fn load_with_warnings(&self) -> Result<(&'static [&'static Schema], Vec<String>), Error> {
        let set = self.catalog()?.assemble(Purpose::Validate)?;
        Ok((set.tables, set.warnings))
    }

    fn catalog(&self) -> Result<Catalog, Error> {
        Catalog::read(&Inputs::list(&self.schemas, &self.bindings)?)
    }
}

/// [`Generator::load`] for these schemas and binding files, as `Validator::from_profile` takes it.
///
/// # Errors
///
/// As [`Generator::generate`].
pub fn load(
    schemas: &[PathBuf],
    bindings: &[PathBuf],
) -> Result<&'static [&'static Schema], Error> {
    Generator { schemas: schemas.to_vec(), bindings: bindings.to_vec() }.load()
}
