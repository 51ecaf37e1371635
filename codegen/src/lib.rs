//! Generates checked Rust bindings for [`epp-types`](https://docs.rs/epp-types) from XML schemas.
//!
//! Use it when a registry has an extension, or a dialect of the core schemas, that `epp-types` and
//! `epp-extensions` lack. Put the `.xsd` files in a folder, add this crate to
//! `[build-dependencies]`, and start from [`Generator`] in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), epp_codegen::Error> {
//!     epp_codegen::Generator::new().schema("xsd").build()
//! }
//! ```
//!
//! Then `epp_types::include_bindings!();` in the crate gives one module for each namespace.
//!
//! # What is where
//!
//! | To | Use |
//! |---|---|
//! | generate bindings in a build script | [`Generator::build`] |
//! | generate source to check in, or see whether it is stale | [`Generator::generate`], then [`Bindings`] |
//! | validate against schemas that are known only at run time | [`Generator::load`] |
//! | see what a new version of the schemas breaks | [`diff()`], which returns each [`Change`] |
//! | tell why a call failed | [`Error`] and its [`ErrorKind`] |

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
///
/// # Examples
///
/// ```
/// use epp_codegen::Generator;
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(
///     folder.path().join("lock-1.0.xsd"),
///     r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:example:lock-1.0">
///          <element name="unlock">
///            <complexType><attribute name="until" type="dateTime"/></complexType>
///          </element>
///        </schema>"#,
/// )?;
///
/// let bindings = Generator::new().schema(folder.path()).generate()?;
/// assert!(bindings.warnings().is_empty());
///
/// bindings.write_to(folder.path().join("generated"))?;
/// let module = std::fs::read_to_string(folder.path().join("generated/lock.rs"))?;
/// assert!(module.contains("pub struct Unlock"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// If a folder has several versions of one schema, also add the file of the version to use.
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
        let out_dir = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::new(ErrorKind::Usage, "`OUT_DIR` is not set: call this from a build script")
        })?;
        let bindings = self.generate()?;
        for path in self.schemas.iter().chain(bindings.inputs()) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        bindings.warnings().iter().for_each(|warning| println!("cargo::warning={warning}"));
        bindings.write_to(Path::new(&out_dir).join(name))
    }

    /// Builds tables for `epp_types::Validator::with_schemas`: the given schemas, and each built-in
    /// schema that they do not replace. The tables stay in memory until the program ends.
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate).
    pub fn load(&self) -> Result<&'static [&'static Schema], Error> {
        self.load_with_warnings().map(|(schemas, _warnings)| schemas)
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
