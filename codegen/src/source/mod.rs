//! Finds schema files, and has xsd-parser read them.

mod comments;
mod doctype;
mod files;
mod prepare;
mod vocabulary;

use crate::error::{Error, ErrorKind, Result};
use crate::position::Position;
use epp_runtime::Limits;
use std::sync::Arc;
use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};
use xsd_parser::{Parser, models::schema::xs};

pub use files::{SchemaFile, canonical, list_files, reach, read_sources};
pub use prepare::{Note, REDEFINED, decoded};
pub use vocabulary::FACETS;

/// A name with its namespace in place of a prefix.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExpandedName {
    pub uri: String,
    pub local: String,
}

/// One schema file.
#[derive(Clone)]
pub struct Source {
    /// Its first line.
    pub start: Position,
    /// `None` for a built-in one.
    pub path: Option<PathBuf>,
    pub schema: Arc<xs::Schema>,
    /// The target namespace; for an included file that has none, that of the including file.
    pub namespace: String,
    /// The prefix that the file gives its target namespace.
    pub prefix: Option<String>,
    /// The declarations without comments or layout. Two copies of one schema have the same text here.
    pub declarations: String,
    /// The file as XML, for the syntax checks.
    pub text: String,
    /// Whether it was given by its own name, and not found in a folder.
    pub is_chosen: bool,
    /// The namespaces that it imports and that no schema is given for.
    pub missing: Vec<String>,
    notes: Arc<[Note]>,
}

/// `path` itself, or for a folder its files with `extension` in any letter case, in a fixed order.
/// A file or folder that cannot be read gives an error message in its place.
pub fn find_files(path: &Path, extension: &str) -> Vec<std::result::Result<PathBuf, String>> {
    let describe = |(path, error): (PathBuf, io::Error)| format!("{}: {error}", path.display());
    walk(path, extension).into_iter().map(|file| file.map_err(describe)).collect()
}

/// As [`find_files`], with the path and the error of what cannot be read.
pub fn walk(
    path: &Path,
    extension: &str,
) -> Vec<std::result::Result<PathBuf, (PathBuf, io::Error)>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_wanted =
        |path: &Path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
    let mut found: Vec<_> = walkdir::WalkDir::new(path)
        .follow_links(true)
        .into_iter()
        .filter_map(|entry| match entry {
            Ok(entry) => (entry.file_type().is_file() && is_wanted(entry.path()))
                .then(|| Ok(entry.into_path())),
            Err(error) => {
                // An entry that may not be read could be a folder of wanted files.
                let is_refused = error.io_error()?.kind() == io::ErrorKind::PermissionDenied;
                let unreadable = error.path().unwrap_or(path).to_owned();
                (is_refused || is_wanted(&unreadable) || unreadable.is_dir())
                    .then_some(Err((unreadable, error.into_io_error()?)))
            }
        })
        .collect();
    found.sort_by_cached_key(|file| {
        file.as_ref().unwrap_or_else(|(path, _)| path).as_os_str().to_owned()
    });
    found
}

/// The text of a schema or binding file, in any encoding that a message may have.
pub fn read_text(path: &Path) -> Result<String> {
    let limit = Limits::default().size;
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::io(path, error))?;
    let text = epp_runtime::xml::decode(&bytes, limit)
        .map_err(|error| malformed(&Position::start_of(path), error))?;
    Ok(text.into_owned())
}

fn malformed(start: &Position, error: epp_runtime::report::Error) -> Error {
    let fault = error.first();
    let position = start.at_line(fault.line());
    let message = format!("{position}:{}: {}", fault.column(), fault.message());
    Error::new(ErrorKind::Schema, message).at(&position).caused_by(error)
}

/// An `<import>`.
pub struct Import {
    /// Empty for no namespace.
    pub uri: String,
    pub place: Position,
}

/// A top-level declaration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Declaration<'a> {
    /// What errors call it, such as `type`. Names must differ only within a kind.
    pub kind: &'static str,
    pub name: &'a String,
}

impl<'a> Declaration<'a> {
    fn named(kind: &'static str, name: &'a Option<String>) -> Option<Self> {
        Some(Self { kind, name: name.as_ref()? })
    }
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Self::parse(Position::start_of(path), &read_text(path)?)?;
        Ok(Self { path: Some(path.to_owned()), ..source })
    }

    pub fn parse(start: Position, text: &str) -> Result<Self> {
        let text = doctype::remove(text).map_err(|cause| Error::in_schema_file(&start, cause))?;
        let prepared = prepare::prepare(&start, &text)?;
        let refused = |cause: String| {
            Error::in_schema_file(&start, format!("this is not a valid schema: {cause}"))
        };
        let parser = Parser::new()
            .resolve_includes(false)
            .add_schema_from_str(&prepared.xml)
            .map_err(|error| refused(error.to_string()))?;
        let schema = parser
            .finish()
            .schemas_mut()
            .next()
            .map(|(_, info)| {
                // The parser gives no schema away, but its content can be taken.
                let content = std::mem::take(&mut info.schema.content);
                Arc::new(xs::Schema { content, ..info.schema.clone() })
            })
            .ok_or_else(|| refused("it is empty".to_owned()))?;
        let namespace = schema.target_namespace.as_deref().map(decoded).unwrap_or_default();
        Ok(Self {
            start,
            path: None,
            schema,
            namespace,
            prefix: prepared.prefix,
            declarations: prepared.xml,
            text: text.into_owned(),
            is_chosen: false,
            missing: Vec::new(),
            notes: prepared.notes.into(),
        })
    }

    /// The line and the documentation of the schema element with this `id`.
    pub fn note(&self, id: Option<&String>) -> &Note {
        id.and_then(|id| self.notes.get(id[1..].parse::<usize>().ok()?)).unwrap_or(&self.notes[0])
    }

    /// What errors call it.
    pub fn label(&self) -> &str {
        &self.start.file
    }

    /// Where the schema element with this `id` stands.
    pub fn position(&self, id: Option<&String>) -> Position {
        self.start.at_line(self.note(id).line)
    }

    pub fn imports(&self) -> impl Iterator<Item = Import> {
        self.schema.content.iter().filter_map(|content| match content {
            xs::SchemaContent::Import(import) => Some(Import {
                uri: import.namespace.as_deref().map(decoded).unwrap_or_default(),
                place: self.position(import.id.as_ref()),
            }),
            _ => None,
        })
    }

    pub fn declarations(&self) -> impl Iterator<Item = Declaration<'_>> {
        use xs::SchemaContent as Content;
        self.schema.content.iter().filter_map(|content| match content {
            Content::Element(element) => Declaration::named("element", &element.name),
            Content::SimpleType(ty) => Declaration::named("type", &ty.name),
            Content::ComplexType(ty) => Declaration::named("type", &ty.name),
            Content::Attribute(attribute) => Declaration::named("attribute", &attribute.name),
            Content::Group(group) => Declaration::named("group", &group.name),
            Content::AttributeGroup(group) => Declaration::named("attribute group", &group.name),
            _ => None,
        })
    }

    /// The local file that a `schemaLocation` names, if there is one.
    pub fn locate(&self, location: &str) -> Option<PathBuf> {
        let folder = self.path.as_ref()?.parent()?;
        let location = decoded(location).replace('\\', "/");
        let relative =
            if location.contains("://") { location.rsplit('/').next()? } else { &location };
        [folder.join(relative), folder.join(decoded(relative))]
            .into_iter()
            .find(|path| path.is_file())
    }

    /// The name that a reference in this file stands for.
    pub fn resolve(&self, name: &xsd_parser::models::schema::QName) -> ExpandedName {
        let uri = match name.namespace() {
            Some(uri) => decoded(&String::from_utf8_lossy(uri)),
            None if self.schema.target_namespace.is_none() => self.namespace.clone(),
            None => String::new(),
        };
        ExpandedName { uri, local: String::from_utf8_lossy(name.local_name()).into_owned() }
    }
}
