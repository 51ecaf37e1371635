//! Makes Rust identifiers.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use std::collections::BTreeMap;

/// Whether `name` can be an identifier in every edition.
pub fn is_identifier(name: &str) -> bool {
    !matches!(name, "gen" | "try" | "async" | "await" | "dyn")
        && !name.starts_with("r#")
        && name.trim() == name
        && syn::parse_str::<syn::Ident>(name).is_ok()
}

/// Letters beyond ASCII are written as their code points: rustc warns about many of them.
fn ascii(text: &str) -> String {
    text.chars()
        .map(|character| {
            if character.is_ascii() || !character.is_alphanumeric() {
                character.to_string()
            } else {
                format!("u{:x}", u32::from(character))
            }
        })
        .collect()
}

/// Makes `name` an identifier: `filler` goes before a first character that is no letter, and `_`
/// after a keyword.
fn into_identifier(name: String, filler: &str) -> String {
    let name = if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("{filler}{name}").trim_end_matches('_').to_owned()
    };
    if is_identifier(&name) { name } else { name + "_" }
}

pub fn field(text: &str) -> String {
    into_identifier(ascii(text).to_snake_case(), "field_")
}

pub fn constant(text: &str) -> String {
    into_identifier(ascii(text).to_shouty_snake_case(), "N_")
}

pub fn module(text: &str) -> String {
    let name = into_identifier(ascii(text).to_snake_case(), "schema_");
    let reserved = [
        "rt",
        "xsd",
        "tables",
        "builtin",
        "std",
        "core",
        "alloc",
        "serde",
        "epp_types",
        "u8",
        "u16",
        "u32",
        "u64",
        "i8",
        "i16",
        "i32",
        "i64",
        "bool",
        "str",
    ];
    if reserved.contains(&name.as_str()) { name + "_" } else { name }
}

pub fn camel(text: &str) -> String {
    into_identifier(ascii(text).to_upper_camel_case(), "V")
}

/// A type's name without the customary `Type`.
pub fn type_name(text: &str) -> String {
    camel(text.strip_suffix("Type").filter(|stem| !stem.is_empty()).unwrap_or(text))
}

/// The variant for an enumeration value: `ClientHold`, `V1_0`, `Minus1`, `Empty`.
pub fn variant(value: &str) -> String {
    let digits = value.trim_start_matches(['-', '+']);
    match value {
        "" => "Empty".to_owned(),
        _ if digits.starts_with(|c: char| c.is_ascii_digit())
            && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') =>
        {
            let parts: Vec<_> = digits.split('.').filter(|part| !part.is_empty()).collect();
            format!("{}{}", if value.starts_with('-') { "Minus" } else { "V" }, parts.join("_"))
        }
        _ => camel(value),
    }
}

/// The name for a list of `name`.
pub fn plural(name: &str) -> String {
    let name = name.trim_end_matches('_');
    let ends = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    field(&match name.strip_suffix('y') {
        _ if ends(&["us", "ss", "x", "ch", "sh"]) => format!("{name}es"),
        _ if ends(&["s", "data", "info"]) => name.to_owned(),
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u']) => format!("{stem}ies"),
        _ => format!("{name}s"),
    })
}

/// The name for one item of a list that the binding file calls `name`, and the schema
/// `schema_name`.
pub fn singular(name: &str, schema_name: &str) -> String {
    let ends = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    let stem = match name.strip_suffix("ies") {
        _ if plural(schema_name) == name => Some(schema_name.to_owned()),
        Some(stem) => Some(format!("{stem}y")),
        // Statuses and bonuses, but causes and houses.
        None if ends(&[
            "sses", "xes", "ches", "shes", "nuses", "puses", "ruses", "suses", "tuses",
        ]) =>
        {
            name.strip_suffix("es").map(str::to_owned)
        }
        None => name.strip_suffix('s').map(str::to_owned),
    };
    stem.filter(|stem| plural(stem) == name).unwrap_or_else(|| name.to_owned())
}

/// What [`singular`] gave in the first release. Setters keep that name too.
pub fn first_singular(name: &str) -> String {
    let stems = ["es", "s"].into_iter().filter_map(|ending| name.strip_suffix(ending));
    stems.into_iter().find(|stem| plural(stem) == name).unwrap_or(name).to_owned()
}

/// What a file name or a namespace calls its schema: `fee` for `fee-1.0` and `urn:…:fee-1.0`.
pub fn stem(text: &str) -> &str {
    let last = text
        .rsplit([':', '/', '#'])
        .find(|segment| segment.contains(char::is_alphabetic))
        .unwrap_or(text);
    let is_version =
        |rest: &str| rest.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit());
    last.match_indices(['-', '_'])
        .find(|(index, _)| *index > 0 && is_version(&last[index + 1..]))
        .map_or(last, |(index, _)| &last[..index])
}

/// A component that asks for a name. Between two claims of the same rank, the first one wins.
#[derive(Clone, Default)]
pub struct Claim {
    pub rank: u8,
    /// What a binding file calls the component.
    pub key: String,
}

/// Two claims of the same rank that wanted one name, so that only their order decided.
#[derive(Clone)]
pub struct Tie {
    pub earlier: Grant,
    pub later: Grant,
}

/// The name that a claim was given.
#[derive(Clone)]
pub struct Grant {
    /// The claim's key.
    pub key: String,
    pub name: String,
}

/// The names that are in use in one place.
#[derive(Clone, Default)]
pub struct Taken {
    /// Each name with the claim that holds it; `None` if it is reserved or pinned.
    names: BTreeMap<String, Option<Claim>>,
    /// For a name that has been numbered, the last number.
    numbers: BTreeMap<String, usize>,
    /// The names that a binding file has kept for a component that is yet to come.
    pins: BTreeMap<String, String>,
    pub ties: Vec<Tie>,
}

impl Taken {
    pub fn of(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            names: names.into_iter().map(|name| (name.into(), None)).collect(),
            ..Self::default()
        }
    }

    /// Reserves `name` for the claim `key`, even if other claims come first.
    pub fn pin(&mut self, name: &str, key: &str) {
        self.pins.entry(name.to_owned()).or_insert_with(|| key.to_owned());
    }

    /// As [`unique`], and notes a tie if a claim of the same rank has come first.
    pub fn claim(&mut self, claim: Claim, candidates: impl IntoIterator<Item = String>) -> String {
        let mut refused = Vec::new();
        let mut free = candidates.into_iter().filter(|name| {
            let is_free = !self.names.contains_key(name)
                && self.pins.get(name).is_none_or(|key| *key == claim.key);
            if !is_free {
                refused.push(name.clone());
            }
            is_free
        });
        let name = free.next().unwrap_or_else(|| {
            let stem = refused.last().map_or("", |last| last.trim_end_matches('_')).to_owned();
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            refused.push(format!("{stem}{number}"));
            loop {
                *number += 1;
                let name = format!("{stem}{number}");
                if !self.names.contains_key(&name) && !self.pins.contains_key(&name) {
                    return name;
                }
            }
        });
        let rival = |name: &String| {
            let rival = self.names.get(name)?.as_ref()?;
            (rival.rank == claim.rank && rival.key != claim.key)
                .then(|| Grant { key: rival.key.clone(), name: name.clone() })
        };
        if let Some(earlier) = refused.iter().find_map(rival) {
            let later = Grant { key: claim.key.clone(), name: name.clone() };
            self.ties.push(Tie { earlier, later });
        }
        self.names.insert(name.clone(), Some(claim).filter(|_| !self.pins.contains_key(&name)));
        name
    }
}

/// Takes the first candidate that is free; if none is, the last with a number.
pub fn unique(taken: &mut Taken, candidates: impl IntoIterator<Item = String>) -> String {
    taken.claim(Claim::default(), candidates)
}

/// A namespace, split before the version that it ends in.
pub struct Versioned<'a> {
    /// The namespace without its version.
    pub family: &'a str,
    /// The numbers of the version. There are none if the namespace does not end in one.
    pub version: Vec<u64>,
}

impl<'a> Versioned<'a> {
    pub fn of(uri: &'a str) -> Self {
        let family = uri.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        Self { family, version: uri[family.len()..].split('.').flat_map(str::parse).collect() }
    }
}
