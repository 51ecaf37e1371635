//! A profile as a TOML file. `docs/registries.md` describes it.

use crate::rules::{self, Rule};
use crate::{Limits, Schema, Validator};
use epp_runtime::report::{nearest, one_of, printable};
use std::fmt;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

const FORMAT: i64 = 1;

/// Why a profile could not be read: the file, the key and the cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProfileError(String);

impl fmt::Display for ProfileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0))
    }
}

impl std::error::Error for ProfileError {}

impl Validator {
    /// Reads a profile. `load` gets the paths of its schemas and of its binding files, and is not
    /// called if it has none. Pass `epp_codegen::load`, or a closure that gives generated `SCHEMAS`.
    pub fn from_profile<E: fmt::Display>(
        path: impl AsRef<Path>,
        load: impl FnOnce(&[PathBuf], &[PathBuf]) -> Result<&'static [&'static Schema], E>,
    ) -> Result<Self, ProfileError> {
        let path = path.as_ref();
        let read = || {
            let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
            let text = epp_runtime::xml::decode(&bytes, Limits::default().size)
                .map_err(|error| error.first().message().to_owned())?;
            let table = text.parse().map_err(|error: toml::de::Error| {
                let start = error.span().map_or(0, |span| span.start);
                let line = text[..text.floor_char_boundary(start)].matches('\n').count();
                let key = text
                    .lines()
                    .nth(line)
                    .and_then(|line| line.split('=').next())
                    .unwrap_or_default();
                format!("line {}: `{}`: {}", line + 1, key.trim(), error.message())
            })?;
            profile(&table, path.parent().unwrap_or(Path::new("")), load)
        };
        read().map_err(|cause| ProfileError(format!("{}: {cause}", path.display())))
    }
}

/// A table, and the keys that lead to it.
struct Keys<'a>(&'a Table, String);

impl<'a> Keys<'a> {
    fn new(table: &'a Table, path: String, known: &[&str]) -> Result<Self, String> {
        let this = Self(table, path);
        match table.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => {
                Err(this.slip(key, format!("there is no such key; {}", choices(key, known))))
            }
            None => Ok(this),
        }
    }

    fn slip(&self, key: &str, cause: impl fmt::Display) -> String {
        format!("`{}{key}`: {cause}", self.1)
    }

    fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, String> {
        self.0
            .get(key)
            .map(|value| {
                convert(value).ok_or_else(|| self.slip(key, format!("expected {expected}")))
            })
            .transpose()
    }

    fn flag(&self, key: &str) -> Result<bool, String> {
        Ok(self.get(key, "`true` or `false`", Value::as_bool)?.unwrap_or(false))
    }

    fn text(&self, key: &str) -> Result<&'a str, String> {
        self.get(key, "a string", Value::as_str)?
            .ok_or_else(|| self.slip(key, "this key is missing"))
    }

    fn list(&self, key: &str) -> Result<Vec<&'a str>, String> {
        let strings = |value: &'a Value| value.as_array()?.iter().map(Value::as_str).collect();
        Ok(self.get(key, "a list of strings", strings)?.unwrap_or_default())
    }

    fn table(&self, key: &str, known: &[&str]) -> Result<Option<Self>, String> {
        self.get(key, "a table", Value::as_table)?
            .map(|table| Self::new(table, format!("{key}."), known))
            .transpose()
    }

    fn rule(
        &self,
        key: &str,
        name: &str,
        is_fit: fn(&Rule) -> bool,
    ) -> Result<&'static Rule, String> {
        let names: Vec<_> = rules::all().filter(|rule| is_fit(rule)).map(Rule::name).collect();
        match rules::find(name) {
            Some(rule) if is_fit(rule) => Ok(rule),
            Some(_) if key == "rule" => {
                Err(self.slip(key, format!("`{name}` is about a message as a whole")))
            }
            Some(_) => Err(self
                .slip(key, format!("`{name}` is the schemas' own rule; waive it at one element"))),
            None => {
                Err(self.slip(key, format!("there is no rule `{name}`; {}", choices(name, &names))))
            }
        }
    }
}

fn choices(found: &str, known: &[&str]) -> String {
    match nearest(found, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("expected {}", one_of(known.iter().map(|name| format!("`{name}`")))),
    }
}

fn profile<E: fmt::Display>(
    table: &Table,
    folder: &Path,
    load: impl FnOnce(&[PathBuf], &[PathBuf]) -> Result<&'static [&'static Schema], E>,
) -> Result<Validator, String> {
    if table.get("format").and_then(Value::as_integer) != Some(FORMAT) {
        return Err(format!(
            "`format`: expected `format = {FORMAT}`, which is the one that this release reads"
        ));
    }
    let known = [
        "format",
        "schemas",
        "bindings",
        "allow",
        "deny",
        "waive",
        "lenient-replies",
        "secrets",
        "namespaces",
        "spelling",
        "limits",
    ];
    let keys = Keys::new(table, String::new(), &known)?;
    let mut profile =
        Validator::new().with_secrets(&keys.list("secrets")?).with_limits(limits(&keys)?);
    for name in keys.list("allow")? {
        profile = profile.allow(keys.rule("allow", name, rules::can_allow)?);
    }
    for name in keys.list("deny")? {
        if keys.list("allow")?.contains(&name) {
            return Err(keys.slip("deny", format!("`{name}` is under `allow` too")));
        }
        profile = profile.deny(keys.rule("deny", name, rules::can_allow)?);
    }
    let waivers = keys.get("waive", "tables: `[[waive]]`", |value| {
        value.as_array()?.iter().map(Value::as_table).collect::<Option<Vec<_>>>()
    })?;
    for (table, number) in waivers.unwrap_or_default().into_iter().zip(1..) {
        let waiver = Keys::new(table, format!("waive[{number}]."), &["rule", "at"])?;
        let rule = waiver.rule("rule", waiver.text("rule")?, super::registry::can_waive)?;
        profile =
            profile.waive(rule, waiver.text("at")?).map_err(|error| waiver.slip("at", error))?;
    }
    let mappings: Vec<_> = crate::SCHEMAS.iter().map(|schema| schema.mapping()).collect();
    if let Some(namespaces) = keys.table("namespaces", &mappings)? {
        for mapping in namespaces.0.keys() {
            profile = profile
                .with_namespace(mapping, namespaces.text(mapping)?)
                .map_err(|error| namespaces.slip(mapping, error))?;
        }
    }
    profile.has_lenient_replies = keys.flag("lenient-replies")?;
    if let Some(spelling) = keys.table("spelling", &["omit-defaults", "schema-locations"])? {
        profile.spelling.omits_defaults = spelling.flag("omit-defaults")?;
        profile.spelling.has_schema_location = spelling.flag("schema-locations")?;
    }
    let paths = |key| {
        Ok::<Vec<_>, String>(keys.list(key)?.into_iter().map(|path| folder.join(path)).collect())
    };
    match (paths("schemas")?, paths("bindings")?) {
        (schemas, bindings) if !schemas.is_empty() => Ok(profile
            .with_dialect(load(&schemas, &bindings).map_err(|error| keys.slip("schemas", error))?)),
        (_, bindings) if !bindings.is_empty() => Err(keys.slip("bindings", "these need `schemas`")),
        _ => Ok(profile),
    }
}

fn limits(keys: &Keys<'_>) -> Result<Limits, String> {
    let (mut limits, most) = (Limits::default(), Limits::MAX);
    let fields = [
        ("size", &mut limits.size, most.size),
        ("depth", &mut limits.depth, most.depth),
        ("attributes", &mut limits.attributes, u32::MAX as usize),
        ("namespaces", &mut limits.namespaces, u32::MAX as usize),
        ("diagnostics", &mut limits.diagnostics, u32::MAX as usize),
    ];
    if let Some(table) = keys.table("limits", &fields.each_ref().map(|(key, ..)| *key))? {
        for (key, limit, most) in fields {
            let number = |value: &Value| {
                usize::try_from(value.as_integer()?)
                    .ok()
                    .filter(|number| (1..=most).contains(number))
            };
            *limit =
                table.get(key, &format!("a number from 1 to {most}"), number)?.unwrap_or(*limit);
        }
    }
    Ok(limits)
}
