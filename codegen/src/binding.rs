//! The binding file: the choices that a schema cannot express.

use crate::error::{Error, Result};
use serde::Deserialize;
use std::collections::BTreeMap;

const FORMAT: u32 = 1;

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
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub text: String,
    /// The components that the user's own choices name, and that must therefore exist.
    #[serde(skip)]
    pub named: Vec<String>,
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
/// The commands that have no object, and what stands for a response among an extension's places.
pub const SESSION: [&str; 3] = ["login", "logout", "poll"];
pub const RESPONSE: &str = "response";

pub fn parse(file: &str, text: &str) -> Result<Vec<Module>> {
    let parsed: File = toml::from_str(text).map_err(|error| {
        let line = error.span().map_or(1, |span| text[..span.start].matches('\n').count() + 1);
        Error::new(format!("{file}:{line}: {}", error.message()))
    })?;
    if parsed.format != FORMAT {
        return Err(Error::new(format!(
            "{file}: format {} is not known; this release reads format {FORMAT}",
            parsed.format
        )));
    }
    Ok(parsed
        .module
        .into_iter()
        .map(|(name, module)| Module {
            name,
            file: file.to_owned(),
            text: text.to_owned(),
            named: module.components(),
            ..module
        })
        .collect())
}

impl Module {
    /// The file and the line of a key, or else of the module. It is `None` without a binding file.
    pub fn place(&self, key: &str) -> Option<String> {
        let start =
            self.text.lines().position(|line| line.contains(&format!("module.{}", self.name)))?;
        let is_other = |line: &str| line.starts_with("[module.") && !line.contains(&self.name);
        let mut own = self.text.lines().skip(start).take_while(|line| !is_other(line));
        let offset = own.position(|line| !key.is_empty() && line.contains(key)).unwrap_or(0);
        Some(format!("{}:{}", self.file, start + offset + 1))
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

    /// Takes over the choices for a built-in schema, where they fit and it has none of its own.
    pub fn inherit(&mut self, base: &Self) {
        fn merge<T: Clone>(own: &mut BTreeMap<String, T>, base: &BTreeMap<String, T>) {
            *own = base.clone().into_iter().chain(std::mem::take(own)).collect();
        }
        self.mapping.clone_from(&base.mapping);
        self.prefix = self.prefix.take().or(base.prefix.clone());
        for (own, base) in [
            (&mut self.secrets, &base.secrets),
            (&mut self.secret_types, &base.secret_types),
            (&mut self.also_hide, &base.also_hide),
            (&mut self.inline, &base.inline),
            (&mut self.data, &base.data),
            (&mut self.answers, &base.answers),
            (&mut self.extensions, &base.extensions),
        ] {
            own.extend_from_slice(base);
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
