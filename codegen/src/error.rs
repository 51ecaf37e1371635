//! The generator's error.

use crate::position::Position;
use epp_runtime::report::printable;
use std::{fmt, io, panic::AssertUnwindSafe, path::Path, sync::Arc};

/// Why schemas could not be used: the file, the component and the cause.
///
/// Match on its [`kind`](Self::kind). If another error led to it, such as an [`io::Error`] or an
/// error in the XML or TOML of a file, [`source`](std::error::Error::source) returns that error.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
    cause: Option<Cause>,
}

/// The error that led to an [`Error`]. It is shared and never changed, so `Error` can be cloned
/// and is unwind safe.
#[derive(Clone)]
struct Cause(Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>);

/// An [`Error`]'s message repeats its cause, so comparing the messages is enough.
impl PartialEq for Cause {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Cause {}

/// What an [`Error`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a folder cannot be read or written.
    Io,
    /// The call gives no schema, or is not made from where it must be, or is ambiguous.
    Usage,
    /// A schema is wrong, or contradicts another.
    Schema,
    /// A schema uses what the generator does not support.
    Unsupported,
    /// A binding file is wrong, or does not fit its schemas.
    BindingFile,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl AsRef<str>) -> Self {
        Self {
            kind,
            message: printable(message.as_ref()).into_owned(),
            position: None,
            cause: None,
        }
    }

    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("{}: {cause}", path.display())).caused_by(cause)
    }

    pub(crate) fn caused_by(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { cause: Some(Cause(Arc::new(AssertUnwindSafe(Box::new(cause))))), ..self }
    }

    /// A fault of a schema, at a line.
    pub(crate) fn in_schema(position: &Position, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Schema, format!("{position}: {cause}")).at(position)
    }

    /// A fault of a schema file as a whole.
    pub(crate) fn in_schema_file(start: &Position, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Schema, format!("{}: {cause}", start.file)).at(start)
    }

    pub(crate) fn at(self, position: &Position) -> Self {
        Self { position: position.is_on_disk.then(|| position.clone()), ..self }
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The schema or the binding file that has the fault, if one of the given files does.
    pub fn file(&self) -> Option<&Path> {
        self.position.as_ref().map(|position| Path::new(&*position.file))
    }

    /// The line of the fault in [that file](Self::file), from 1.
    pub fn line(&self) -> Option<usize> {
        self.position.as_ref().map(|position| position.line)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The same as `Display`, since this is what a failed build script prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let Cause(shared) = self.cause.as_ref()?;
        let AssertUnwindSafe(cause) = &**shared;
        Some(&**cause)
    }
}

/// Where a component is declared.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub position: Position,
    /// The namespace whose binding choices apply.
    pub namespace: usize,
    /// The component, as binding files and `epp diff` name it.
    pub path: String,
    pub doc: String,
    /// The derivations that its `final` forbids.
    pub finals: String,
}

impl Origin {
    pub fn error(&self, cause: impl fmt::Display) -> Error {
        Error::in_schema(&self.position, format!("in `{}`: {cause}", self.path))
    }

    pub fn unsupported(&self, what: &str) -> Error {
        Error { kind: ErrorKind::Unsupported, ..self.error(format!("{what} is not supported")) }
    }

    /// The origin of something that has no declaration of its own.
    pub fn child(&self, step: &str) -> Self {
        Self {
            path: format!("{}/{step}", self.path),
            doc: String::new(),
            finals: String::new(),
            ..self.clone()
        }
    }
}
