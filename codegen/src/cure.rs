//! Lines of the binding file that would undo a break.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// Settings for the binding file, by namespace.
#[derive(Clone, Default)]
pub struct Cure(BTreeMap<String, Table>);

#[derive(Clone)]
struct Table {
    module: String,
    settings: BTreeMap<String, Setting>,
}

/// The value of a key.
#[derive(Clone)]
pub enum Setting {
    /// As TOML.
    Value(String),
    /// A list of texts. Two cures for one list make one line.
    List(BTreeSet<String>),
}

/// `text` as a TOML string.
pub fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

impl Cure {
    /// Gives the schema for `namespace` the name `module`.
    pub fn module(module: &str, namespace: &str) -> Self {
        let table = Table { module: module.to_owned(), settings: BTreeMap::new() };
        Self(BTreeMap::from([(namespace.to_owned(), table)]))
    }

    /// Sets a key of its module.
    pub fn with(mut self, key: &str, setting: Setting) -> Self {
        for table in self.0.values_mut() {
            table.settings.insert(key.to_owned(), setting.clone());
        }
        self
    }

    pub fn merge(&mut self, other: &Self) {
        for (namespace, added) in &other.0 {
            let table = self.0.entry(namespace.clone()).or_insert_with(|| added.clone());
            for (key, setting) in &added.settings {
                let known = table.settings.entry(key.clone()).or_insert_with(|| setting.clone());
                if let (Setting::List(known), Setting::List(more)) = (known, setting) {
                    known.extend(more.iter().cloned());
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Cure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (namespace, table) in &self.0 {
            writeln!(f, "[module.{}]\nnamespace = {}", table.module, quoted(namespace))?;
            for (key, setting) in &table.settings {
                match setting {
                    Setting::Value(value) => writeln!(f, "{key} = {value}")?,
                    Setting::List(items) => {
                        let items: Vec<_> = items.iter().map(|item| quoted(item)).collect();
                        writeln!(f, "{key} = [{}]", items.join(", "))?
                    }
                }
            }
        }
        Ok(())
    }
}
