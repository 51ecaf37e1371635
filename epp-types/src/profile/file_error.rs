//! Why a profile file could not be read.

use epp_runtime::{problem::Cause, report::printable};
use std::{error::Error, fmt, path::Path};

/// Why a profile could not be read. It displays the file, the key and what is wrong.
///
/// Where a lower-level error is the cause, such as an [`io::Error`](std::io::Error),
/// [`source`](Error::source) gives it.
///
/// ```
/// use epp_types::{ProfileErrorKind, Validator};
///
/// let no_schemas = |_: &_, _: &_| Err("this program loads no schemas");
/// let error = Validator::from_profile("no-such-registry.toml", no_schemas).unwrap_err();
/// assert_eq!(error.kind(), ProfileErrorKind::Io);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProfileError {
    kind: ProfileErrorKind,
    message: String,
    cause: Cause,
}

/// What a [`ProfileError`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProfileErrorKind {
    /// The file cannot be opened or read.
    Io,
    /// The file cannot be decoded as text, is too large, or is not TOML.
    Syntax,
    /// The key `format` is missing, or is not one that this release reads.
    Format,
    /// A key is unknown or missing, or its value is wrong.
    Key,
    /// The schemas or the binding files that the profile names cannot be loaded.
    Schemas,
}

impl ProfileError {
    /// What the error is about.
    pub fn kind(&self) -> ProfileErrorKind {
        self.kind
    }

    pub(super) fn new(kind: ProfileErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: Cause::default() }
    }

    pub(super) fn caused_by(self, cause: impl Error + Send + Sync + 'static) -> Self {
        Self { cause: Cause::new(cause), ..self }
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { message: format!("{}: {}", path.display(), self.message), ..self }
    }
}

impl fmt::Display for ProfileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.message))
    }
}

impl Error for ProfileError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.cause.get()
    }
}
