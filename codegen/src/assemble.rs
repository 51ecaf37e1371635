//! Decides which schemas make up a set, and which binding choices apply to each.

use crate::error::{Error, Result};
use crate::model::{Namespace, Set};
use crate::plan::names;
use crate::source::{Source, decoded, find_files, read_text};
use crate::{Generator, binding, builtin, choices, diff, live, lower};
use epp_runtime::tables::{XML, XSD};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use xsd_parser::models::schema::xs::SchemaContent;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Core schemas that equal the built-in ones give way to the types of `epp-types`.
    Generate,
    /// Each given schema is used as it is, beside all other built-in ones.
    Validate,
}

/// The set, and the files that it was made from.
pub fn assemble(generator: &Generator, purpose: Purpose) -> Result<(Set, Vec<PathBuf>)> {
    let builtins = builtin::SCHEMAS
        .iter()
        .map(|(name, text)| Source::parse(&format!("the built-in {name}"), text))
        .collect::<Result<Vec<_>>>()?;
    let mut given = read_sources(&generator.schemas)?;
    let folders = generator
        .schemas
        .iter()
        .map(|folder| folder.join("bindings.toml"))
        .filter(|path| path.is_file() && !generator.bindings.contains(path));
    let mut inputs: Vec<PathBuf> = generator.bindings.iter().cloned().chain(folders).collect();
    let mut modules = Vec::new();
    for path in &inputs {
        modules.extend(binding::parse(&path.display().to_string(), &read_text(path)?)?);
    }
    inputs.extend(given.iter().filter_map(|source| source.path.clone()));

    let catalog = Catalog {
        builtins,
        choices: binding::parse("the built-in bindings.toml", builtin::BINDINGS)?,
        modules,
    };
    if purpose == Purpose::Validate {
        return Ok((catalog.build(given, builtin::SCHEMAS.len(), false)?, inputs));
    }
    let is_core =
        |uri: &str| catalog.builtins[..builtin::CORE].iter().any(|core| core.namespace == uri);
    if given.iter().any(|source| is_core(&source.namespace)) {
        let whole = catalog.build(given.clone(), builtin::CORE, false)?;
        given.retain(|source| !is_core(&source.namespace));
        let is_rebound = catalog.modules.iter().any(|module| is_core(&module.namespace));
        if given.is_empty()
            || is_rebound
            || diff::declarations_differ(&catalog.build(Vec::new(), builtin::CORE, false)?, &whole)
        {
            return Ok((whole, inputs));
        }
    }
    let has_envelope = given.iter().any(|source| {
        catalog.likeness(&source.namespace, &given).is_some_and(|choices| !choices.slots.is_empty())
    });
    Ok((catalog.build(given, if has_envelope { 0 } else { 2 }, true)?, inputs))
}

/// The given files, with what they include and the local files that they import.
fn read_sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let mut sources: Vec<Source> = Vec::new();
    let mut seen = BTreeSet::new();
    let mut is_new = |path: &Path, uri: &str| {
        seen.insert((path.canonicalize().unwrap_or_else(|_| path.to_owned()), uri.to_owned()))
    };
    for path in paths {
        let files = find_files(path, "xsd");
        if files.is_empty() {
            return Err(Error::in_file(path, "this folder has no *.xsd file"));
        }
        for file in files {
            let file = file.map_err(Error::new)?;
            let source = Source::read(&file)?;
            let is_copy = sources.iter().any(|known| known.declarations == source.declarations);
            sources.extend((is_new(&file, &source.namespace) && !is_copy).then_some(source));
        }
    }
    if sources.is_empty() {
        return Err(Error::new("no schema was given"));
    }
    let (mut index, mut included) = (0, BTreeSet::new());
    while let Some(source) = sources.get(index) {
        let mut found = Vec::new();
        for content in &source.schema.content {
            let (file, uri) = match content {
                SchemaContent::Include(include) => {
                    let missing = || {
                        format!(
                            "{}: the included file `{}` is not there",
                            source.place(include.id.as_ref()),
                            decoded(&include.schema_location)
                        )
                    };
                    let file = source
                        .locate(&include.schema_location)
                        .ok_or_else(|| Error::new(missing()))?;
                    included
                        .extend(file.canonicalize().ok().filter(|_| !source.namespace.is_empty()));
                    (file, source.namespace.clone())
                }
                SchemaContent::Import(import) => {
                    let uri = import.namespace.as_deref().map(decoded).unwrap_or_default();
                    let file = import
                        .schema_location
                        .as_ref()
                        .and_then(|location| source.locate(location));
                    let Some(file) =
                        file.filter(|_| sources.iter().all(|known| known.namespace != uri))
                    else {
                        continue;
                    };
                    (file, uri)
                }
                _ => continue,
            };
            if is_new(&file, &uri) {
                let mut other = Source::read(&file)?;
                match content {
                    SchemaContent::Include(_) if other.namespace.is_empty() => {
                        other.namespace.clone_from(&uri)
                    }
                    SchemaContent::Include(_) if other.namespace != uri => {
                        return Err(Error::in_file(
                            &file,
                            format!(
                                "{} includes this file, but has another target namespace",
                                source.label
                            ),
                        ));
                    }
                    _ => {}
                }
                found.extend((other.namespace == uri).then_some(other));
            }
        }
        sources.extend(found);
        index += 1;
    }
    // A file that is included lends its name to no module, and one without a namespace is only a part.
    let is_included = |source: &Source| {
        source
            .path
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
            .is_some_and(|path| included.contains(&path))
    };
    sources.retain(|source| !source.namespace.is_empty() || !is_included(source));
    sources.sort_by_key(is_included);
    Ok(sources)
}

struct Catalog {
    builtins: Vec<Source>,
    /// The choices for the built-in schemas.
    choices: Vec<binding::Module>,
    /// The user's choices.
    modules: Vec<binding::Module>,
}

/// The names of the global elements and of the types.
fn declared<'a>(uri: &str, sources: &'a [Source]) -> [BTreeSet<&'a String>; 2] {
    let mut names = [BTreeSet::new(), BTreeSet::new()];
    for content in sources
        .iter()
        .filter(|source| source.namespace == uri)
        .flat_map(|source| &source.schema.content)
    {
        match content {
            SchemaContent::Element(element) => names[0].extend(&element.name),
            SchemaContent::SimpleType(ty) => names[1].extend(&ty.name),
            SchemaContent::ComplexType(ty) => names[1].extend(&ty.name),
            _ => {}
        }
    }
    names
}

impl Catalog {
    /// The choices for the built-in schema that a namespace is, or is a dialect of.
    fn likeness(&self, uri: &str, sources: &[Source]) -> Option<&binding::Module> {
        let own = declared(uri, sources);
        let resembles = |choices: &&binding::Module| {
            let known = declared(&choices.namespace, &self.builtins);
            let share = |kind: usize| {
                100 * known[kind].intersection(&own[kind]).count() / known[kind].len().max(1)
            };
            share(1) >= 90
                || (names::module(names::stem(uri)) == names::module(&choices.mapping)
                    && share(0).max(share(1)) >= 50)
        };
        let said = self
            .modules
            .iter()
            .find(|module| module.namespace == uri && !module.mapping.is_empty());
        match said {
            Some(module) => self.choices.iter().find(|choices| choices.mapping == module.mapping),
            None => self
                .choices
                .iter()
                .find(|choices| choices.namespace == uri)
                .or_else(|| self.choices.iter().find(resembles)),
        }
    }

    /// The set of `sources`, the first `always` built-in schemas, and whatever these import.
    fn build(&self, mut sources: Vec<Source>, always: usize, external: bool) -> Result<Set> {
        let has =
            |sources: &[Source], uri: &str| sources.iter().any(|source| source.namespace == uri);
        let missing: Vec<_> = self.builtins[..always]
            .iter()
            .filter(|builtin| !has(&sources, &builtin.namespace))
            .cloned()
            .collect();
        sources.extend(missing);
        let mut index = 0;
        while index < sources.len() {
            for content in sources[index].schema.content.clone() {
                let SchemaContent::Import(import) = content else { continue };
                let uri = import.namespace.as_deref().map(decoded).unwrap_or_default();
                match self.builtins.iter().find(|builtin| builtin.namespace == uri) {
                    _ if uri == XSD || has(&sources, &uri) => {}
                    Some(builtin) => sources.push(builtin.clone()),
                    None if uri == XML => {
                        sources.push(Source::parse("the built-in xml.xsd", builtin::XML)?)
                    }
                    None => {
                        let place = sources[index].place(import.id.as_ref());
                        return Err(Error::new(format!(
                            "{place}: no schema is given for the imported namespace `{uri}`; add its file"
                        )));
                    }
                }
            }
            index += 1;
        }
        if let Some(module) = self.modules.iter().find(|module| {
            !sources
                .iter()
                .any(|source| source.namespace == module.namespace && source.path.is_some())
        }) {
            return Err(Error::new(format!(
                "{}: module `{}`: no given schema has the namespace `{}`",
                module.file, module.name, module.namespace
            )));
        }
        let mut set = lower::lower(&sources, self.namespaces(&sources, external)?)?;
        choices::apply(&mut set)?;
        set.tables = live::tables(&set)?;
        Ok(set)
    }

    fn namespaces(&self, sources: &[Source], external: bool) -> Result<Vec<Namespace>> {
        let mut namespaces: Vec<Namespace> = Vec::new();
        let mut taken: BTreeSet<String> =
            self.modules.iter().map(|module| module.name.clone()).collect();
        for source in sources {
            let uri = &source.namespace;
            if namespaces.iter().any(|known| known.uri == *uri) {
                continue;
            }
            let mut own = self.modules.iter().filter(|module| module.namespace == *uri);
            let mut binding = own.next().cloned().unwrap_or_default();
            let complain = |cause: &str| {
                Err(Error::new(format!("{}: module `{}`: {cause}", binding.file, binding.name)))
            };
            let likeness = self.likeness(uri, sources);
            match likeness {
                _ if own.next().is_some() => {
                    return complain("another module has the same namespace");
                }
                _ if !binding.name.is_empty() && names::module(&binding.name) != binding.name => {
                    return complain("this cannot name a Rust module");
                }
                _ if binding
                    .prefix
                    .as_ref()
                    .is_some_and(|prefix| !prefix.is_empty() && !is_prefix(prefix)) =>
                {
                    return complain("its prefix is not valid");
                }
                None if !binding.mapping.is_empty() => {
                    return complain("its mapping is not that of a built-in schema");
                }
                // A module that restates a built-in one in full, as `epp-types` itself does, takes nothing over.
                Some(base) if binding.mapping.is_empty() || base.namespace != *uri => {
                    binding.inherit(base)
                }
                _ => {}
            }
            let is_external = external && source.path.is_none() && uri != XML;
            let module = match likeness {
                _ if !binding.name.is_empty() => binding.name.clone(),
                Some(base) if is_external => base.name.clone(),
                _ => {
                    let file = source
                        .path
                        .as_ref()
                        .and_then(|path| path.file_stem())
                        .map(|stem| stem.to_string_lossy());
                    let file = file.as_deref().unwrap_or("xml");
                    let candidates = likeness.map(|base| base.name.as_str()).into_iter().chain([
                        names::stem(file),
                        file,
                        uri,
                    ]);
                    names::unique(&mut taken, candidates.map(names::module))
                }
            };
            let customary = source
                .prefix
                .clone()
                .or(Some(names::stem(uri).to_owned()))
                .filter(|prefix| is_prefix(prefix));
            let prefix = match uri.as_str() {
                "" => String::new(),
                XML => "xml".to_owned(),
                _ => binding.prefix.clone().or(customary).unwrap_or_else(|| "ns".to_owned()),
            };
            let doc = source.note(None).doc.clone();
            namespaces.push(Namespace {
                uri: uri.clone(),
                module,
                prefix,
                doc,
                binding,
                secrets: Vec::new(),
                is_given: source.path.is_some(),
                is_external,
            });
        }
        Ok(namespaces)
    }
}

fn is_prefix(text: &str) -> bool {
    epp_runtime::lexical::is_nc_name(text) && !matches!(text, "xml" | "xmlns" | "xsi")
}
