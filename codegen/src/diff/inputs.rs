//! Which files make up each side. What is given for both sides must not hide or mirror a change.

use crate::assemble::{Inputs, is_built_in};
use crate::error::{Error, ErrorKind, Result};
use crate::source::{SchemaFile, Source, canonical, reach};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The arguments of a comparison.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    /// The old file or folder.
    pub old: &'a Path,
    /// The new file or folder.
    pub new: &'a Path,
    /// Further schemas, for both sides.
    pub schemas: &'a [PathBuf],
    /// Further binding files, for both sides.
    pub bindings: &'a [PathBuf],
}

/// What the generator is given for one side.
#[derive(Clone)]
pub struct SideInputs {
    pub inputs: Inputs,
    /// The namespace of the side's file; `None` for a folder.
    pub root_namespace: Option<String>,
}

/// The inputs of both sides.
pub struct Divided {
    /// An error if the old folder has no schema.
    pub old: Result<SideInputs>,
    pub new: SideInputs,
}

pub fn divide(request: Request<'_>) -> Result<Divided> {
    let mut lack_of_schemas = None;
    let old = match Tree::read(request.old) {
        Err(error) if error.kind() == ErrorKind::Usage => {
            lack_of_schemas = Some(error);
            Tree::new(request.old, Inputs::default())
        }
        tree => tree?,
    };
    let new = Tree::read(request.new)?;
    let shared = Inputs::list(request.schemas, request.bindings)?;
    let read = |file: SchemaFile| SharedFile { source: Source::read(&file.path).ok(), file };
    let schemas: Vec<_> = shared.schemas.into_iter().map(read).collect();
    let inputs = |side, other| Division { side, other, schemas: &schemas }.inputs(&shared.bindings);
    let mut old_side = inputs(&old, &new)?;
    let new_side = inputs(&new, &old)?;
    let new_files = new_side.inputs.bindings.iter().chain(&new_side.inputs.shared_bindings);
    let new_files: BTreeSet<_> = new_files.map(|path| canonical(path)).collect();
    let shared_files = old_side.inputs.shared_bindings.iter();
    old_side.inputs.borrowed_bindings =
        shared_files.filter(|path| new_files.contains(&canonical(path))).cloned().collect();
    Ok(Divided { old: lack_of_schemas.map_or(Ok(old_side), Err), new: new_side })
}

/// A side by itself.
struct Tree<'a> {
    path: &'a Path,
    /// The folder itself, or the one that has the file, as a canonical path.
    home: PathBuf,
    inputs: Inputs,
    /// All that its files lead to. Empty if one is broken, which loading the side will report.
    sources: Vec<Source>,
}

impl<'a> Tree<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        Ok(Self::new(path, Inputs::list(&[path.to_owned()], &[])?))
    }

    fn new(path: &'a Path, inputs: Inputs) -> Self {
        let sources = reach(&inputs.schemas, &mut Vec::new()).unwrap_or_default();
        let mut home = canonical(path);
        if !path.is_dir() {
            home.pop();
        }
        Self { path, home, inputs, sources }
    }

    fn source_at(&self, path: &Path) -> Option<&Source> {
        let wanted = canonical(path);
        self.sources
            .iter()
            .find(|source| source.path.as_deref().map(canonical) == Some(wanted.clone()))
    }

    fn root_namespace(&self) -> Option<&String> {
        self.source_at(self.path).map(|source| &source.namespace)
    }

    fn declarations(&self, namespace: &str) -> BTreeSet<&String> {
        let sources = self.sources.iter().filter(|source| source.namespace == namespace);
        sources.map(|source| &source.declarations).collect()
    }

    /// The way from its home to a file that lies in there, and no nearer to the `other` side.
    fn way_to(&self, file: &Path, other: &Self) -> Option<PathBuf> {
        let file = canonical(file);
        let is_nearer_to_other =
            file.starts_with(&other.home) && other.home.starts_with(&self.home);
        file.strip_prefix(&self.home).ok().filter(|_| !is_nearer_to_other).map(Path::to_owned)
    }

    /// Its file at the end of such a way.
    fn file_at(&self, way: &Path) -> Option<PathBuf> {
        let folder = if self.path.is_dir() { self.path } else { self.path.parent()? };
        Some(folder.join(way)).filter(|file| file.is_file())
    }
}

/// A schema that is given for both sides.
struct SharedFile {
    file: SchemaFile,
    /// `None` if it is broken.
    source: Option<Source>,
}

impl SharedFile {
    fn namespace(&self) -> Option<&String> {
        self.source.as_ref().map(|source| &source.namespace)
    }
}

/// What one side does with a shared schema.
enum Share {
    Take(SchemaFile),
    /// It takes it only for an import that nothing else satisfies.
    Borrow,
    Leave,
}

/// Decides the inputs of `side`.
struct Division<'a> {
    side: &'a Tree<'a>,
    other: &'a Tree<'a>,
    schemas: &'a [SharedFile],
}

impl Division<'_> {
    fn inputs(&self, shared_bindings: &[PathBuf]) -> Result<SideInputs> {
        let mut inputs = self.side.inputs.clone();
        // One version may import the other without saying where that is.
        let mut spares: Vec<_> = self.other.source_at(self.other.path).into_iter().collect();
        for shared in self.schemas {
            match self.share(shared)? {
                Share::Take(file) => inputs.schemas.push(file),
                Share::Borrow => spares.extend(&shared.source),
                Share::Leave => {}
            }
        }
        borrow(&mut inputs.schemas, spares);
        inputs.schemas.extend(self.registry_core());
        let mut seen: BTreeSet<_> = inputs.bindings.iter().map(|path| canonical(path)).collect();
        let bindings = shared_bindings.iter().filter_map(|path| self.binding_file(path));
        inputs.shared_bindings = bindings.filter(|path| seen.insert(canonical(path))).collect();
        inputs.other_namespaces =
            self.other.sources.iter().map(|source| source.namespace.clone()).collect();
        Ok(SideInputs { inputs, root_namespace: self.side.root_namespace().cloned() })
    }

    /// The copies of built-in schemas that lie beside both versions, though only the other imports them.
    ///
    /// A registry's core stays its core when the next version of an extension has no use for it.
    fn registry_core(&self) -> Vec<SchemaFile> {
        let Self { side, other, .. } = *self;
        let roots = side.root_namespace().zip(other.root_namespace());
        let uses_built_in = missing_imports(&side.sources).iter().any(|uri| is_built_in(uri));
        if uses_built_in || roots.is_none_or(|(root, other_root)| root == other_root) {
            return Vec::new();
        }
        let is_lone_copy = |source: &&Source| {
            is_built_in(&source.namespace)
                && Some(&source.namespace) != other.root_namespace()
                && side.declarations(&source.namespace).is_empty()
        };
        let twin = |source: &Source| {
            let path = source.path.as_ref()?;
            let path =
                other.way_to(path, side).map_or(Some(path.clone()), |way| side.file_at(&way))?;
            Some(SchemaFile { path, is_chosen: false })
        };
        other.sources.iter().filter(is_lone_copy).filter_map(twin).collect()
    }

    fn binding_file(&self, path: &Path) -> Option<PathBuf> {
        let Some(way) = self.other.way_to(path, self.side) else { return Some(path.to_owned()) };
        let is_lent = !self.other.path.is_dir();
        self.side.file_at(&way).or_else(|| is_lent.then(|| path.to_owned()))
    }

    fn share(&self, shared: &SharedFile) -> Result<Share> {
        let Self { side, other, .. } = *self;
        let path = &shared.file.path;
        let reached_by_other = other.source_at(path);
        let is_other_version = canonical(path) == canonical(other.path)
            || reached_by_other
                .is_some_and(|source| Some(&source.namespace) == other.root_namespace());
        if is_other_version {
            return Ok(Share::Borrow);
        }
        if side.way_to(path, other).is_some() && side.path.is_dir() {
            return Ok(Share::Take(shared.file.clone()));
        }
        if let Some(way) = other.way_to(path, side) {
            match side.file_at(&way) {
                Some(_) if self.has_choice_for(shared) => return Ok(Share::Leave),
                Some(path) => return Ok(Share::Take(SchemaFile { path, ..shared.file })),
                None if other.path.is_dir() => return Ok(Share::Leave),
                None if reached_by_other.is_some() && !side.home.starts_with(&other.home) => {
                    return Ok(Share::Borrow);
                }
                None => {}
            }
        }
        self.share_from_outside(shared)
    }

    /// Whether another file is given that chooses this side's version of the schema.
    fn has_choice_for(&self, shared: &SharedFile) -> bool {
        self.schemas.iter().any(|choice| {
            choice.file.is_chosen
                && choice.namespace() == shared.namespace()
                && self.side.way_to(&choice.file.path, self.other).is_some()
        })
    }

    /// A given file replaces what a side would find by itself, which may be just what has changed.
    fn share_from_outside(&self, shared: &SharedFile) -> Result<Share> {
        let Some(source) = &shared.source else { return Ok(Share::Take(shared.file.clone())) };
        let found = self.side.declarations(&source.namespace);
        let hides_change = !found.is_empty()
            && !found.contains(&source.declarations)
            && found != self.other.declarations(&source.namespace);
        let chooses_for_both =
            found.len() > 1 && found != self.other.declarations(&source.namespace);
        if shared.file.is_chosen
            && self.side.source_at(&shared.file.path).is_none()
            && (hides_change || chooses_for_both)
        {
            let message = format!(
                "{}: cannot tell which side this file belongs to: the two sides differ in the \
                 namespace `{}`, and it would replace what {} has; give a file of that side instead",
                source.label(),
                source.namespace,
                self.side.path.display()
            );
            return Err(Error::new(ErrorKind::Usage, message));
        }
        Ok(if hides_change { Share::Leave } else { Share::Take(shared.file.clone()) })
    }
}

/// Adds those of the `spares` that an import needs.
fn borrow(files: &mut Vec<SchemaFile>, mut spares: Vec<&Source>) {
    while !spares.is_empty() {
        let missing = missing_imports(&reach(files, &mut Vec::new()).unwrap_or_default());
        let Some(index) = spares.iter().position(|spare| missing.contains(&spare.namespace)) else {
            return;
        };
        files.extend(
            spares.remove(index).path.clone().map(|path| SchemaFile { path, is_chosen: false }),
        );
    }
}

/// The namespaces that `sources` import and do not have.
fn missing_imports(sources: &[Source]) -> BTreeSet<String> {
    let imported = sources.iter().flat_map(Source::imports).map(|import| import.uri);
    imported.filter(|uri| sources.iter().all(|source| source.namespace != *uri)).collect()
}
