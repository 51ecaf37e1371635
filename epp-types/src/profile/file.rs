//! A profile as a TOML file. `docs/registries.md` describes it.

use super::file_error::{ProfileError, ProfileErrorKind};
use crate::rules::{self, Rule};
use crate::{Limits, Schema, Validator, ValueError};
use epp_runtime::report::{nearest, one_of};
use std::fmt;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

const FORMAT: i64 = 1;

const KEYS: [&str; 11] = [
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

impl Validator {
    /// Reads a profile. `load` gets the paths of its schemas and of its binding files, and is not
    /// called if it has none. Pass `epp_codegen::load`, or a closure that gives generated `SCHEMAS`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is not a valid profile, or `load` fails. The error's
    /// [`kind`](ProfileError::kind) says which.
    pub fn from_profile<E: fmt::Display>(
        path: impl AsRef<Path>,
        load: impl FnOnce(&[PathBuf], &[PathBuf]) -> Result<&'static [&'static Schema], E>,
    ) -> Result<Self, ProfileError> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        read_table(path)
            .and_then(|table| profile(&table, folder, load))
            .map_err(|error| error.in_file(path))
    }
}

fn read_table(path: &Path) -> Result<Table, ProfileError> {
    let bytes = std::fs::read(path).map_err(|error| {
        ProfileError::new(ProfileErrorKind::Io, error.to_string()).caused_by(error)
    })?;
    let text = epp_runtime::xml::decode(&bytes, Limits::default().size).map_err(|error| {
        ProfileError::new(ProfileErrorKind::Syntax, error.first().message()).caused_by(error)
    })?;
    text.parse().map_err(|error: toml::de::Error| {
        let start = error.span().map_or(0, |span| span.start);
        let lines_before = text[..text.floor_char_boundary(start)].matches('\n').count();
        let line = text.lines().nth(lines_before).unwrap_or_default();
        let key = line.split('=').next().unwrap_or_default().trim();
        let message = format!("line {}: `{key}`: {}", lines_before + 1, error.message());
        ProfileError::new(ProfileErrorKind::Syntax, message).caused_by(error)
    })
}

/// A table whose keys are all known.
struct Keys<'a> {
    table: &'a Table,
    /// The keys that lead to the table, such as `waive[2].`
    path: String,
}

impl<'a> Keys<'a> {
    fn new(table: &'a Table, path: String, known: &[&str]) -> Result<Self, ProfileError> {
        let keys = Self { table, path };
        match table.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => {
                Err(keys.error_at(key, format!("there is no such key; {}", choices(key, known))))
            }
            None => Ok(keys),
        }
    }

    fn error_at(&self, key: &str, fault: impl fmt::Display) -> ProfileError {
        ProfileError::new(ProfileErrorKind::Key, format!("`{}{key}`: {fault}", self.path))
    }

    fn wrong_value(&self, key: &str, error: ValueError) -> ProfileError {
        self.error_at(key, &error).caused_by(error)
    }

    fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>, ProfileError> {
        self.table
            .get(key)
            .map(|value| {
                convert(value).ok_or_else(|| self.error_at(key, format!("expected {expected}")))
            })
            .transpose()
    }

    fn flag(&self, key: &str) -> Result<bool, ProfileError> {
        Ok(self.get(key, "`true` or `false`", Value::as_bool)?.unwrap_or(false))
    }

    fn text(&self, key: &str) -> Result<&'a str, ProfileError> {
        self.get(key, "a string", Value::as_str)?
            .ok_or_else(|| self.error_at(key, "this key is missing"))
    }

    fn list(&self, key: &str) -> Result<Vec<&'a str>, ProfileError> {
        let strings = |value: &'a Value| value.as_array()?.iter().map(Value::as_str).collect();
        Ok(self.get(key, "a list of strings", strings)?.unwrap_or_default())
    }

    fn paths(&self, key: &str, folder: &Path) -> Result<Vec<PathBuf>, ProfileError> {
        Ok(self.list(key)?.into_iter().map(|path| folder.join(path)).collect())
    }

    fn table(&self, key: &str, known: &[&str]) -> Result<Option<Self>, ProfileError> {
        self.get(key, "a table", Value::as_table)?
            .map(|table| Self::new(table, format!("{key}."), known))
            .transpose()
    }

    fn rule(
        &self,
        key: &str,
        name: &str,
        is_fit: fn(&Rule) -> bool,
    ) -> Result<&'static Rule, ProfileError> {
        let names: Vec<_> = rules::all().filter(|rule| is_fit(rule)).map(Rule::name).collect();
        match rules::find(name) {
            Some(rule) if is_fit(rule) => Ok(rule),
            Some(_) if key == "rule" => {
                Err(self.error_at(key, format!("`{name}` is about a message as a whole")))
            }
            Some(_) => Err(self.error_at(
                key,
                format!("`{name}` is the schemas' own rule; waive it at one element"),
            )),
            None => {
                Err(self
                    .error_at(key, format!("there is no rule `{name}`; {}", choices(name, &names))))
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
) -> Result<Validator, ProfileError> {
    if table.get("format").and_then(Value::as_integer) != Some(FORMAT) {
        let message = format!(
            "`format`: expected `format = {FORMAT}`, which is the one that this release reads"
        );
        return Err(ProfileError::new(ProfileErrorKind::Format, message));
    }
    let keys = Keys::new(table, String::new(), &KEYS)?;
    let mut profile =
        Validator::new().with_secrets(&keys.list("secrets")?).with_limits(limits(&keys)?);
    for name in keys.list("allow")? {
        profile = profile.allow(keys.rule("allow", name, rules::can_allow)?);
    }
    for name in keys.list("deny")? {
        if keys.list("allow")?.contains(&name) {
            return Err(keys.error_at("deny", format!("`{name}` is under `allow` too")));
        }
        profile = profile.deny(keys.rule("deny", name, rules::can_allow)?);
    }
    let waivers = keys.get("waive", "tables: `[[waive]]`", |value| {
        value.as_array()?.iter().map(Value::as_table).collect::<Option<Vec<_>>>()
    })?;
    for (table, number) in waivers.unwrap_or_default().into_iter().zip(1..) {
        let waiver = Keys::new(table, format!("waive[{number}]."), &["rule", "at"])?;
        let rule = waiver.rule("rule", waiver.text("rule")?, super::registry::can_waive)?;
        profile = profile
            .waive(rule, waiver.text("at")?)
            .map_err(|error| waiver.wrong_value("at", error))?;
    }
    let mappings: Vec<_> = crate::SCHEMAS.iter().map(|schema| schema.mapping()).collect();
    if let Some(namespaces) = keys.table("namespaces", &mappings)? {
        for mapping in namespaces.table.keys() {
            profile = profile
                .with_namespace(mapping, namespaces.text(mapping)?)
                .map_err(|error| namespaces.wrong_value(mapping, error))?;
        }
    }
    profile.has_lenient_replies = keys.flag("lenient-replies")?;
    if let Some(spelling) = keys.table("spelling", &["omit-defaults", "schema-locations"])? {
        profile.spelling.omits_defaults = spelling.flag("omit-defaults")?;
        profile.spelling.has_schema_location = spelling.flag("schema-locations")?;
    }
    let schemas = keys.paths("schemas", folder)?;
    let bindings = keys.paths("bindings", folder)?;
    if schemas.is_empty() {
        return if bindings.is_empty() {
            Ok(profile)
        } else {
            Err(keys.error_at("bindings", "these need `schemas`"))
        };
    }
    let loaded = load(&schemas, &bindings).map_err(|error| {
        ProfileError::new(ProfileErrorKind::Schemas, format!("`schemas`: {error}"))
    })?;
    Ok(profile.with_dialect(loaded))
}

fn limits(keys: &Keys<'_>) -> Result<Limits, ProfileError> {
    const MAX_COUNT: usize = u32::MAX as usize;
    let mut limits = Limits::default();
    let known = ["size", "depth", "attributes", "namespaces", "diagnostics"];
    let Some(table) = keys.table("limits", &known)? else { return Ok(limits) };
    let set = |limit: &mut usize, key: &str, most: usize| {
        let in_range = |value: &Value| {
            usize::try_from(value.as_integer()?).ok().filter(|number| (1..=most).contains(number))
        };
        let given = table.get(key, &format!("a number from 1 to {most}"), in_range);
        given.map(|given| *limit = given.unwrap_or(*limit))
    };
    set(&mut limits.size, "size", Limits::MAX.size)?;
    set(&mut limits.depth, "depth", Limits::MAX.depth)?;
    set(&mut limits.attributes, "attributes", MAX_COUNT)?;
    set(&mut limits.namespaces, "namespaces", MAX_COUNT)?;
    set(&mut limits.diagnostics, "diagnostics", MAX_COUNT)?;
    Ok(limits)
}
