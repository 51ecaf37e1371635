//! Decides which schemas make up a set, and which binding choices apply to each.

use crate::error::Result;
use crate::model::{Namespace, Set};
use crate::names::{self, Claim, Grant, Taken, Tie, Versioned};
use crate::position::Position;
use crate::source::{Import, SchemaFile, Source, list_files, read_sources, read_text};
use crate::{binding, builtin, choices, compare, lint, lower, memory_tables};
use epp_runtime::report::printable;
use epp_runtime::tables::{XML, XSD};
use std::{collections::BTreeSet, path::PathBuf, sync::LazyLock};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Core schemas that equal the built-in ones give way to the types of `epp-types`.
    Generate,
    /// Each given schema is used as it is, beside all other built-in ones.
    Validate,
}

static BUILT_IN: LazyLock<Result<Vec<Source>>> = LazyLock::new(|| {
    let parse = |(name, text): &(&str, &str)| Source::parse(Position::built_in(name), text);
    builtin::SCHEMAS.iter().map(parse).collect()
});

/// Whether the generator carries a schema for this namespace.
pub fn is_built_in(uri: &str) -> bool {
    BUILT_IN.iter().flatten().any(|builtin| builtin.namespace == uri)
}

/// The files that a call names.
#[derive(Clone, Default)]
pub struct Inputs {
    pub schemas: Vec<SchemaFile>,
    pub bindings: Vec<PathBuf>,
    /// Binding files that serve another set too. They come after `bindings`.
    pub shared_bindings: Vec<PathBuf>,
    /// The namespaces of that other set. A shared binding file may speak of them.
    pub other_namespaces: BTreeSet<String>,
    /// Those of `shared_bindings` that are written for the other set. They may name components
    /// that this one lacks.
    pub borrowed_bindings: Vec<PathBuf>,
}

impl Inputs {
    /// A folder among `schemas` stands for its schemas and its `bindings.toml`.
    pub fn list(schemas: &[PathBuf], bindings: &[PathBuf]) -> Result<Self> {
        let in_folders = schemas
            .iter()
            .map(|folder| folder.join("bindings.toml"))
            .filter(|path| path.is_file() && !bindings.contains(path));
        Ok(Self {
            schemas: list_files(schemas)?,
            bindings: bindings.iter().cloned().chain(in_folders).collect(),
            ..Self::default()
        })
    }
}

/// All that a set can be made of.
pub struct Catalog {
    given: Vec<Source>,
    builtins: Vec<Source>,
    /// The choices for the built-in schemas.
    choices: Vec<binding::Module>,
    /// The user's choices.
    modules: Vec<binding::Module>,
    /// The binding files and the schemas that have been read.
    pub files: Vec<PathBuf>,
    /// The warnings from reading these files.
    warnings: Vec<String>,
}

/// The names of the top-level declarations of one `kind` in the namespace `uri`.
fn declared<'a>(kind: &str, uri: &str, sources: &'a [Source]) -> BTreeSet<&'a String> {
    let declarations =
        sources.iter().filter(|source| source.namespace == uri).flat_map(Source::declarations);
    declarations.filter(|found| found.kind == kind).map(|found| found.name).collect()
}

/// Where the bindings for the built-in schemas of a set are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BuiltIns {
    /// They are generated with the set.
    InSet,
    /// They are those of `epp-types`.
    External,
}

/// The namespaces of a set, and the module names that only the order of the files decided.
struct Naming {
    namespaces: Vec<Namespace>,
    ties: Vec<Tie>,
}

impl Catalog {
    pub fn read(inputs: &Inputs) -> Result<Self> {
        let mut warnings = Vec::new();
        let given = read_sources(&inputs.schemas, &mut warnings)?;
        let is_given = |uri: &str| given.iter().any(|source| source.namespace == uri);
        let parse = |path: &PathBuf| binding::parse(&Position::start_of(path), &read_text(path)?);
        let mut modules = Vec::new();
        for path in &inputs.bindings {
            modules.extend(parse(path)?);
        }
        for path in &inputs.shared_bindings {
            let is_borrowed = inputs.borrowed_bindings.contains(path);
            let applies = |module: &binding::Module| {
                let is_for_other_set =
                    is_borrowed || inputs.other_namespaces.contains(&module.namespace);
                is_given(&module.namespace) || !is_for_other_set
            };
            for mut module in parse(path)?.into_iter().filter(applies) {
                module.is_borrowed = is_borrowed;
                modules.push(module);
            }
        }
        if let Some(module) = modules.iter().find(|module| !is_given(&module.namespace)) {
            let cause = format!("no given schema has the namespace `{}`", module.namespace);
            return Err(module.error(&["namespace"], cause));
        }
        let schemas = given.iter().filter_map(|source| source.path.clone());
        Ok(Self {
            files: inputs.bindings.iter().cloned().chain(schemas).collect(),
            given,
            builtins: BUILT_IN.clone()?,
            choices: binding::parse(&Position::built_in("bindings.toml"), builtin::BINDINGS)?,
            modules,
            warnings,
        })
    }

    pub fn assemble(&self, purpose: Purpose) -> Result<Set> {
        let given = self.given.clone();
        let mut set = match purpose {
            Purpose::Validate => self.build(given, builtin::SCHEMAS.len(), BuiltIns::InSet)?,
            Purpose::Generate => self.build_to_generate(given)?,
        };
        let mut seen = BTreeSet::new();
        let warnings = self.warnings.iter().chain(&set.warnings);
        set.warnings = warnings
            .filter(|warning| seen.insert(*warning))
            .map(|warning| printable(warning).into_owned())
            .collect();
        Ok(set)
    }

    fn build_to_generate(&self, mut given: Vec<Source>) -> Result<Set> {
        let is_core =
            |uri: &str| self.builtins[..builtin::CORE].iter().any(|core| core.namespace == uri);
        let mut warnings = Vec::new();
        if given.iter().any(|source| is_core(&source.namespace)) {
            let whole = self.build(given.clone(), builtin::CORE, BuiltIns::InSet)?;
            given.retain(|source| !is_core(&source.namespace));
            let is_rebound = self.modules.iter().any(|module| is_core(&module.namespace));
            if given.is_empty() || is_rebound {
                return Ok(whole);
            }
            let standard = self.build(Vec::new(), builtin::CORE, BuiltIns::InSet)?;
            if compare::declarations_differ(&standard, &whole) {
                return Ok(whole);
            }
            warnings = whole.warnings;
        }
        let has_envelope = given.iter().any(|source| {
            self.likeness(&source.namespace, &given)
                .is_some_and(|choices| !choices.slots.is_empty())
        });
        let always = if has_envelope { 0 } else { builtin::ENVELOPE };
        let mut set = self.build(given, always, BuiltIns::External)?;
        set.warnings.extend(warnings);
        Ok(set)
    }

    /// The built-in schemas whose commands the user's extensions extend, except those that a given
    /// schema replaces.
    fn extended(&self, sources: &[Source]) -> Vec<&Source> {
        let modules = self
            .modules
            .iter()
            .filter(|module| sources.iter().any(|source| source.namespace == module.namespace));
        let commands = modules
            .flat_map(|module| module.extends.values())
            .flat_map(|extension| &extension.commands);
        let wanted: BTreeSet<_> =
            commands.filter_map(|command| Some(command.split_once(':')?.0)).collect();
        let is_given = |name: &str| {
            self.modules.iter().any(|module| module.name == name)
                || sources.iter().any(|source| {
                    self.likeness(&source.namespace, sources).is_some_and(|base| base.name == name)
                })
        };
        let lacking = self
            .choices
            .iter()
            .filter(|choices| wanted.contains(choices.name.as_str()) && !is_given(&choices.name));
        lacking
            .filter_map(|choices| {
                self.builtins.iter().find(|builtin| builtin.namespace == choices.namespace)
            })
            .collect()
    }

    /// The choices for the built-in schema that a namespace is, or is a dialect of.
    fn likeness(&self, uri: &str, sources: &[Source]) -> Option<&binding::Module> {
        let resembles = |choices: &&binding::Module| {
            // The percentage of the built-in schema's names that the namespace has too.
            let share = |kind: &str| {
                let known = declared(kind, &choices.namespace, &self.builtins);
                let shared = known.intersection(&declared(kind, uri, sources)).count();
                100 * shared / known.len().max(1)
            };
            let type_share = share("type");
            let has_same_name =
                || names::module(names::stem(uri)) == names::module(&choices.mapping);
            type_share >= 90 || (has_same_name() && share("element").max(type_share) >= 50)
        };
        let with_mapping = self
            .modules
            .iter()
            .find(|module| module.namespace == uri && !module.mapping.is_empty());
        match with_mapping {
            Some(module) => self.choices.iter().find(|choices| choices.mapping == module.mapping),
            None => self
                .choices
                .iter()
                .find(|choices| choices.namespace == uri)
                .or_else(|| self.choices.iter().find(resembles)),
        }
    }

    /// The set of `sources`, the first `always` built-in schemas, and whatever these import.
    fn build(&self, mut sources: Vec<Source>, always: usize, built_ins: BuiltIns) -> Result<Set> {
        let has =
            |sources: &[Source], uri: &str| sources.iter().any(|source| source.namespace == uri);
        let missing: Vec<_> = self.builtins[..always]
            .iter()
            .filter(|builtin| !has(&sources, &builtin.namespace))
            .cloned()
            .collect();
        sources.extend(missing);
        let extended: Vec<_> = self.extended(&sources).into_iter().cloned().collect();
        sources.extend(extended);
        let mut index = 0;
        let mut warnings = Vec::new();
        while let Some(source) = sources.get(index) {
            for Import { uri, place } in source.imports().collect::<Vec<_>>() {
                match self.builtins.iter().find(|builtin| builtin.namespace == uri) {
                    _ if uri == XSD || has(&sources, &uri) => {}
                    Some(builtin) => sources.push(builtin.clone()),
                    None if uri == XML => {
                        sources.push(Source::parse(Position::built_in("xml.xsd"), builtin::XML)?)
                    }
                    // Without a namespace or a location, an import only says that such names may be used.
                    None if uri.is_empty() => sources[index].missing.push(uri),
                    None => {
                        warnings.push(format!("{place}: no schema is given for the imported namespace `{uri}`; nothing refers to it"));
                        sources[index].missing.push(uri);
                    }
                }
            }
            index += 1;
        }
        let Naming { namespaces, ties } = self.namespaces(&sources, built_ins)?;
        let mut set = lower::lower(&sources, namespaces, lower::Groups::Used)?;
        set.name_warnings = ties.iter().filter_map(|tie| module_tie(&set, tie)).collect();
        choices::apply(&mut set)?;
        memory_tables::attach(&mut set)?;
        warnings.extend(lint::check(&sources, &set));
        set.warnings.extend(warnings);
        Ok(set)
    }

    fn namespaces(&self, sources: &[Source], built_ins: BuiltIns) -> Result<Naming> {
        let mut namespaces: Vec<Namespace> = Vec::new();
        let mut taken = Taken::of(self.modules.iter().map(|module| &module.name));
        for source in sources {
            let uri = &source.namespace;
            if namespaces.iter().any(|known| known.uri == *uri) {
                continue;
            }
            let mut modules = self.modules.iter().filter(|module| module.namespace == *uri);
            let mut binding = modules.next().cloned().unwrap_or_default();
            let complain = |steps: &[&str], cause: &str| Err(binding.error(steps, cause));
            let likeness = self.likeness(uri, sources);
            let states_mapping = !binding.mapping.is_empty();
            let is_restated = states_mapping && likeness.is_some_and(|base| base.namespace == *uri);
            let has_bad_prefix = binding
                .prefix
                .as_ref()
                .is_some_and(|prefix| !prefix.is_empty() && !is_prefix(prefix));
            match likeness {
                _ if modules.next().is_some() => {
                    return complain(&["namespace"], "another module has the same namespace");
                }
                _ if !binding.name.is_empty() && names::module(&binding.name) != binding.name => {
                    return complain(&[], "this cannot name a Rust module");
                }
                _ if has_bad_prefix => {
                    return complain(&["prefix"], "its prefix is not valid");
                }
                None if !binding.mapping.is_empty() => {
                    return complain(&["mapping"], "its mapping is not that of a built-in schema");
                }
                // A module that restates a built-in one in full, as `epp-types` itself does, takes nothing over.
                Some(base) if !is_restated => binding.inherit(base),
                _ => {}
            }
            let is_version =
                |base: &binding::Module| is_other_version(uri, base) && !states_mapping;
            if likeness.is_some_and(is_version) {
                binding.mapping.clear();
            }
            let standard = likeness
                .filter(|_| source.path.is_some() && !binding.mapping.is_empty() && !is_restated)
                .cloned();
            let is_external =
                built_ins == BuiltIns::External && source.path.is_none() && uri != XML;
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
                    let claim = Claim { rank: u8::from(source.path.is_some()), key: uri.clone() };
                    taken.claim(claim, candidates.map(names::module))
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
                former_module: None,
                position: source.position(None),
                prefix,
                doc,
                binding,
                standard,
                secrets: Vec::new(),
                is_given: source.path.is_some(),
                is_external,
            });
        }
        // If a dialect has taken a built-in schema's module name, the built-in one gets `ietf_`.
        for namespace in
            namespaces.iter_mut().filter(|namespace| !namespace.is_given && !namespace.is_external)
        {
            if let Some(base) = self
                .choices
                .iter()
                .find(|base| base.namespace == namespace.uri && base.name != namespace.module)
            {
                let name = names::unique(&mut taken, [format!("ietf_{}", base.name)]);
                namespace.former_module = Some(std::mem::replace(&mut namespace.module, name));
            }
        }
        Ok(Naming { namespaces, ties: taken.ties })
    }
}

/// Whether a namespace that looks like a built-in extension's is another version of that standard,
/// and so an extension of its own. A registry that moves a schema may give it a higher number.
fn is_other_version(uri: &str, base: &binding::Module) -> bool {
    let standard = Versioned::of(&base.namespace);
    let Versioned { family, version } = Versioned::of(uri);
    !base.extends.is_empty()
        && !version.is_empty()
        && version != standard.version
        && (family == standard.family || version < standard.version)
}

fn module_tie(set: &Set, tie: &Tie) -> Option<String> {
    let Grant { key: uri, name } = &tie.later;
    let Grant { key: first_uri, name: first } = &tie.earlier;
    let place = &set
        .namespaces
        .iter()
        .find(|namespace| namespace.uri == *uri && namespace.is_given)?
        .position;
    Some(printable(&format!(
        "{place}: only the order of the files gives this schema the module `{name}`, and `{first}` to `{first_uri}`; \
         to pin them, put into the binding file `[module.{first}]` with `namespace = {first_uri:?}`, and `[module.{name}]` with `namespace = {uri:?}`"
    )).into_owned())
}

fn is_prefix(text: &str) -> bool {
    epp_runtime::lexical::is_nc_name(text) && !matches!(text, "xml" | "xmlns" | "xsi")
}
