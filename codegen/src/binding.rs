//! The binding file: the choices that a schema cannot express.

use crate::error::{Error, ErrorKind, Result};
use crate::position::Position;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt::Display;
use toml::de::{DeTable, DeValue};

pub const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    #[serde(default)]
    module: BTreeMap<String, Module>,
}

/// The choices for one namespace. `docs/extensions.md` describes each.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Module {
    pub namespace: String,
    pub prefix: Option<String>,
    pub mapping: String,
    pub feature: Option<String>,
    pub secrets: Vec<String>,
    pub secret_types: Vec<String>,
    pub also_hide: Vec<String>,
    pub public: Vec<String>,
    pub inline: Vec<String>,
    pub polymorphic: Vec<String>,
    pub data: Vec<String>,
    pub extensions: Vec<String>,
    pub commands: BTreeMap<String, Command>,
    pub extends: BTreeMap<String, Extension>,
    pub answers: Vec<String>,
    pub slots: BTreeMap<String, Slot>,
    pub types: BTreeMap<String, String>,
    pub fields: BTreeMap<String, String>,
    /// The module's name; empty if the schema's file gives it.
    #[serde(skip)]
    pub name: String,
    /// Where its table starts; `None` without a binding file.
    #[serde(skip)]
    pub start: Option<Position>,
    #[serde(skip)]
    entries: Vec<Entry>,
    /// The components that the user's own choices name, and that must therefore exist.
    #[serde(skip)]
    pub named: Vec<String>,
    /// Whether its file is written for a later version of the schemas. What that names and this
    /// version lacks is skipped.
    #[serde(skip)]
    pub is_borrowed: bool,
}

/// A key or a text in a module's table.
#[derive(Debug, Clone)]
struct Entry {
    /// The keys that lead to the entry, followed by the entry's key or text.
    path: Vec<String>,
    line: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Command {
    pub verb: Option<String>,
    pub response: Option<String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Extension {
    pub commands: Vec<String>,
    pub response: Option<String>,
    /// Whether `response` may come in place of the command's own data.
    #[serde(default)]
    pub optional_data: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slot {
    #[serde(rename = "type")]
    pub name: String,
    pub doc: String,
    pub at: Vec<String>,
    #[serde(default)]
    pub boxed: bool,
}

/// The slots that `data` and `extensions` fill.
pub const DATA: &str = "data";
pub const EXTENSION: &str = "extension";
/// The commands that have no object.
pub const SESSION: [&str; 3] = ["login", "logout", "poll"];
/// Among the places where an extension belongs, this stands for a response.
pub const RESPONSE: &str = "response";

/// Reads the binding file that begins at `start`.
pub fn parse(start: &Position, text: &str) -> Result<Vec<Module>> {
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_of = |offset: usize| line_ends.partition_point(|end| *end < offset) + 1;
    let refused = |error: toml::de::Error| {
        let position = start.at_line(error.span().map_or(1, |span| line_of(span.start)));
        Error::new(ErrorKind::BindingFile, format!("{position}: {}", error.message()))
            .at(&position)
            .caused_by(error)
    };
    let file: File = toml::from_str(text).map_err(refused)?;
    let mut entries = Vec::new();
    let root = DeValue::Table(DeTable::parse(text).map_err(refused)?.into_inner());
    list_entries(&root, &[], &line_of, &mut entries);
    let position_of = |path: &[&str]| {
        start.at_line(entries.iter().find(|entry| entry.path == path).map_or(1, |entry| entry.line))
    };
    if file.format != FORMAT {
        let message = format!(
            "{}: format {} is not known; this release reads format {FORMAT}",
            start.file, file.format
        );
        return Err(Error::new(ErrorKind::BindingFile, message).at(&position_of(&["format"])));
    }
    let complete = |(name, module): (String, Module)| {
        let in_module = entries.iter().filter_map(|entry| match &entry.path[..] {
            [_, module, path @ ..] if *module == name => {
                Some(Entry { path: path.to_vec(), line: entry.line })
            }
            _ => None,
        });
        Module {
            start: Some(position_of(&["module", &name])),
            entries: in_module.collect(),
            named: module.components(),
            name,
            ..module
        }
    };
    Ok(file.module.into_iter().map(complete).collect())
}

fn list_entries(
    value: &DeValue<'_>,
    path: &[String],
    line_of: &dyn Fn(usize) -> usize,
    entries: &mut Vec<Entry>,
) {
    let extended = |step: &str| [path, &[step.to_owned()]].concat();
    match value {
        DeValue::Table(table) => {
            for (key, value) in table {
                let path = extended(key.get_ref());
                entries.push(Entry { path: path.clone(), line: line_of(key.span().start) });
                if let DeValue::String(text) = value.get_ref() {
                    let path = [&path[..], &[text.to_string()]].concat();
                    entries.push(Entry { path, line: line_of(value.span().start) });
                }
                list_entries(value.get_ref(), &path, line_of, entries);
            }
        }
        DeValue::Array(items) => {
            for item in items {
                if let DeValue::String(text) = item.get_ref() {
                    entries.push(Entry { path: extended(text), line: line_of(item.span().start) });
                }
            }
        }
        _ => {}
    }
}

impl Module {
    /// The position of the first entry whose path contains `steps`, in this order.
    pub fn position(&self, steps: &[&str]) -> Option<Position> {
        let has_steps = |entry: &&Entry| {
            let mut path = entry.path.iter();
            steps.iter().all(|wanted| path.any(|step| step == wanted))
        };
        let entry = self.entries.iter().find(has_steps)?;
        Some(self.start.as_ref()?.at_line(entry.line))
    }

    /// A fault at the entry with these `steps`, or else at the module.
    pub fn error(&self, steps: &[&str], cause: impl Display) -> Error {
        let position = self.position(steps).or(self.start.clone()).unwrap_or_default();
        let message = format!("{}: module `{}`: {cause}", position.file, self.name);
        Error::new(ErrorKind::BindingFile, message).at(&position)
    }

    /// The elements that extend responses.
    pub fn answering(&self) -> impl Iterator<Item = &String> {
        self.extends
            .values()
            .filter_map(|extension| extension.response.as_ref())
            .chain(&self.answers)
    }

    fn components(&self) -> Vec<String> {
        let responses = self.commands.values().filter_map(|command| command.response.as_ref());
        let globals = self
            .commands
            .keys()
            .chain(responses)
            .chain(&self.data)
            .chain(&self.extensions)
            .chain(self.extends.keys())
            .chain(self.answering())
            .map(|name| format!("<{name}>"));
        let paths = self
            .secret_types
            .iter()
            .chain(&self.inline)
            .chain(&self.polymorphic)
            .chain(self.types.keys())
            .chain(self.fields.keys());
        let secrets = self.secrets.iter().chain(&self.public).map(|name| format!("secret {name}"));
        paths
            .chain(self.slots.values().flat_map(|slot| &slot.at))
            .cloned()
            .chain(globals)
            .chain(secrets)
            .collect()
    }

    /// Adds the choices of the built-in schema `base`. Where both have an entry, this module's wins.
    pub fn inherit(&mut self, base: &Self) {
        fn merge<T: Clone>(choices: &mut BTreeMap<String, T>, base: &BTreeMap<String, T>) {
            *choices = base.clone().into_iter().chain(std::mem::take(choices)).collect();
        }
        self.mapping.clone_from(&base.mapping);
        self.prefix = self.prefix.take().or(base.prefix.clone());
        for (choices, base) in [
            (&mut self.secrets, &base.secrets),
            (&mut self.secret_types, &base.secret_types),
            (&mut self.also_hide, &base.also_hide),
            (&mut self.inline, &base.inline),
            (&mut self.data, &base.data),
            (&mut self.answers, &base.answers),
            (&mut self.extensions, &base.extensions),
        ] {
            choices.extend_from_slice(base);
        }
        merge(&mut self.commands, &base.commands);
        merge(&mut self.extends, &base.extends);
        merge(&mut self.slots, &base.slots);
        merge(&mut self.types, &base.types);
        merge(&mut self.fields, &base.fields);
    }

    /// The slot that a global element belongs in; empty for none.
    pub fn slot_of<'a>(&'a self, name: &'a str) -> &'a str {
        let is_response =
            self.commands.values().any(|command| command.response.as_deref() == Some(name));
        match self.commands.get(name) {
            Some(command) => command.verb.as_deref().unwrap_or(name),
            None if is_response || self.data.iter().any(|data| data == name) => DATA,
            None if self.extensions.iter().any(|extension| extension == name) => EXTENSION,
            None => "",
        }
    }
}
