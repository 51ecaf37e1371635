//! Which files make up the given schemas.

use super::{Declaration, Source, decoded, walk};
use crate::error::{Error, ErrorKind, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use xsd_parser::models::schema::xs::{Import, Include, Redefine, SchemaContent};

/// A schema file that the user has given.
#[derive(Clone)]
pub struct SchemaFile {
    pub path: PathBuf,
    /// Whether it was given by its own name, and not found in a folder.
    pub is_chosen: bool,
}

/// The one name of a file, however a path leads to it.
pub fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The given files, and the schemas in the given folders.
pub fn list_files(paths: &[PathBuf]) -> Result<Vec<SchemaFile>> {
    let mut listed = Vec::new();
    for path in paths {
        let files = walk(path, "xsd");
        if files.is_empty() {
            let message = format!("{}: this folder has no *.xsd file", path.display());
            return Err(Error::new(ErrorKind::Usage, message));
        }
        for file in files {
            let file = file.map_err(|(path, error)| Error::io(&path, error))?;
            listed.push(SchemaFile { is_chosen: file == *path, path: file });
        }
    }
    Ok(listed)
}

/// The given files, with what they include and the local files that they import.
pub fn read_sources(files: &[SchemaFile], warnings: &mut Vec<String>) -> Result<Vec<Source>> {
    let sources = reach(files, warnings)?;
    refuse_rivals(&sources)?;
    Ok(sources)
}

/// As [`read_sources`], though several files may be versions of one schema.
pub fn reach(files: &[SchemaFile], warnings: &mut Vec<String>) -> Result<Vec<Source>> {
    if files.is_empty() {
        return Err(Error::new(ErrorKind::Usage, "no schema was given"));
    }
    let mut reader = Reader::default();
    files.iter().try_for_each(|file| reader.add_given(file))?;
    choose(&mut reader.sources);
    let mut next = 0;
    while let Some(source) = reader.sources.get(next).cloned() {
        for content in &source.schema.content {
            match content {
                SchemaContent::Include(Include { id, schema_location, .. })
                | SchemaContent::Redefine(Redefine { id, schema_location, .. }) => {
                    reader.include(&source, id.as_ref(), schema_location)?
                }
                SchemaContent::Import(import) => reader.import(&source, import, warnings)?,
                _ => {}
            }
        }
        reader.sources.append(&mut reader.found);
        next += 1;
    }
    // A file that is included lends its name to no module, and one without a namespace is only a part.
    let Reader { mut sources, included, .. } = reader;
    let is_included = |source: &Source| {
        source.path.as_ref().is_some_and(|path| included.contains(&canonical(path)))
    };
    sources.retain(|source| !source.namespace.is_empty() || !is_included(source));
    sources.sort_by_key(is_included);
    Ok(sources)
}

#[derive(Default)]
struct Reader {
    sources: Vec<Source>,
    /// What the file that is being followed has led to so far.
    found: Vec<Source>,
    /// Each file that has been read, with the namespace that it was read for.
    seen: BTreeSet<(PathBuf, String)>,
    included: BTreeSet<PathBuf>,
}

impl Reader {
    fn is_new(&mut self, path: &Path, uri: &str) -> bool {
        self.seen.insert((canonical(path), uri.to_owned()))
    }

    fn add_given(&mut self, file: &SchemaFile) -> Result<()> {
        let source = Source { is_chosen: file.is_chosen, ..Source::read(&file.path)? };
        let is_first = self.is_new(&file.path, &source.namespace);
        match self.sources.iter_mut().find(|known| known.declarations == source.declarations) {
            Some(copy) => copy.is_chosen |= source.is_chosen,
            None => self.sources.extend(is_first.then_some(source)),
        }
        Ok(())
    }

    fn add_found(&mut self, source: Source) {
        let is_copy = self.sources.iter().chain(&self.found).any(|known| {
            known.namespace == source.namespace && known.declarations == source.declarations
        });
        if !is_copy {
            self.found.push(source);
        }
    }

    fn include(&mut self, source: &Source, id: Option<&String>, location: &str) -> Result<()> {
        let Some(file) = source.locate(location) else {
            let cause = format!("the included file `{}` is not there", decoded(location));
            return Err(Error::in_schema(&source.position(id), cause));
        };
        if !source.namespace.is_empty() {
            self.included.insert(canonical(&file));
        }
        if !self.is_new(&file, &source.namespace) {
            return Ok(());
        }
        let mut part = Source::read(&file)?;
        if part.namespace.is_empty() {
            part.namespace.clone_from(&source.namespace);
        } else if part.namespace != source.namespace {
            let cause =
                format!("{} includes this file, but has another target namespace", source.label());
            return Err(Error::in_schema_file(&part.position(None), cause));
        }
        self.add_found(part);
        Ok(())
    }

    fn import(
        &mut self,
        source: &Source,
        import: &Import,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let uri = import.namespace.as_deref().map(decoded).unwrap_or_default();
        let location = import.schema_location.as_ref();
        let Some(file) = location.and_then(|location| source.locate(location)) else {
            return Ok(());
        };
        if self.sources.iter().any(|known| known.namespace == uri) || !self.is_new(&file, &uri) {
            return Ok(());
        }
        let imported = Source::read(&file)?;
        if imported.namespace == uri {
            self.add_found(imported);
        } else {
            warnings.push(format!(
                "{}: the import is for the namespace `{uri}`, but {} has another",
                source.position(import.id.as_ref()),
                imported.label()
            ));
        }
        Ok(())
    }
}

/// A declaration that several files of one namespace have.
struct Rivalry<'a> {
    uri: &'a str,
    declaration: Declaration<'a>,
    /// Indices of the sources.
    files: Vec<usize>,
}

fn rivalries(sources: &[Source]) -> impl Iterator<Item = Rivalry<'_>> {
    let mut homes = BTreeMap::<_, Vec<usize>>::new();
    for (index, source) in sources.iter().enumerate() {
        for declaration in source.declarations().collect::<BTreeSet<_>>() {
            homes.entry((source.namespace.as_str(), declaration)).or_default().push(index);
        }
    }
    homes
        .into_iter()
        .filter(|(_, files)| files.len() > 1)
        .map(|((uri, declaration), files)| Rivalry { uri, declaration, files })
}

/// A file that is given by its name replaces the other versions that a folder has.
fn choose(sources: &mut Vec<Source>) {
    let decided = rivalries(sources)
        .map(|rivalry| rivalry.files)
        .filter(|files| files.iter().any(|index| sources[*index].is_chosen));
    let losers: BTreeSet<_> =
        decided.flatten().filter(|index| !sources[*index].is_chosen).collect();
    losers.into_iter().rev().for_each(|index| _ = sources.remove(index));
}

fn refuse_rivals(sources: &[Source]) -> Result<()> {
    // For each namespace: its first rivalry, with the files of all of them.
    let mut choices = BTreeMap::<&str, Rivalry<'_>>::new();
    for rivalry in rivalries(sources) {
        let first = choices.entry(rivalry.uri).or_insert(Rivalry { files: Vec::new(), ..rivalry });
        first.files.extend(rivalry.files);
        first.files.sort_unstable();
        first.files.dedup();
    }
    let describe = |rivalry: Rivalry<'_>| {
        let Rivalry { uri, declaration: Declaration { kind, name }, files } = rivalry;
        let files: Vec<_> = files.into_iter().map(|index| sources[index].label()).collect();
        let home = if uri.is_empty() {
            "no namespace".to_owned()
        } else {
            format!("the namespace `{uri}`")
        };
        format!(
            "{home} has several versions, in {}: the {kind} `{name}` is already declared in one of them",
            files.join(", ")
        )
    };
    let Some(rival) = choices.values().find_map(|rivalry| rivalry.files.last().copied()) else {
        return Ok(());
    };
    let all = choices.into_values().map(describe).collect::<Vec<_>>().join("; ");
    let message = format!(
        "{all}; to choose, give the one file that is meant by its own path, beside its folder or instead of it"
    );
    Err(Error::new(ErrorKind::Schema, message).at(&sources[rival].position(None)))
}
