//! The named components of a set, and how references find them.

use super::{Scope, redefine};
use crate::error::{Origin, Result};
use crate::source::{ExpandedName, REDEFINED};
use epp_runtime::report::nearest;
use epp_runtime::tables::{XSD, builtin};
use std::collections::BTreeMap;
use xsd_parser::models::schema::QName;

/// A named component, and the file that declares it.
#[derive(Clone, Copy)]
pub(super) struct Symbol<'a, T> {
    pub scope: Scope<'a>,
    pub value: T,
}

/// The named components of one kind.
pub(super) type Symbols<'a, T> = BTreeMap<ExpandedName, Symbol<'a, T>>;

/// The `id` and the `name` of a top-level declaration.
#[derive(Clone, Copy)]
pub(super) struct Identity<'a> {
    pub id: Option<&'a String>,
    pub name: Option<&'a String>,
}

impl<'a> Identity<'a> {
    pub fn new(id: &'a Option<String>, name: &'a Option<String>) -> Self {
        Self { id: id.as_ref(), name: name.as_ref() }
    }
}

/// Declares a component. Two components of one kind cannot share a name.
pub(super) fn add<'a, T>(
    symbols: &mut Symbols<'a, T>,
    scope: Scope<'a>,
    identity: Identity<'_>,
    value: T,
) -> Result<()> {
    let name = identity.name.cloned();
    let origin = scope.origin(identity.id, name.clone().unwrap_or_else(|| "the schema".to_owned()));
    let name = name.ok_or_else(|| origin.error("a top-level declaration needs a name"))?;
    match symbols.insert(scope.expand(name), Symbol { scope, value }) {
        Some(Symbol { scope: earlier, .. }) => {
            Err(origin.error(format!("this is already declared in {}", earlier.source.label())))
        }
        None => Ok(()),
    }
}

/// The component that a reference in `user` means.
pub(super) fn find<'a, T: Copy>(
    symbols: &Symbols<'a, T>,
    kind: &str,
    scope: Scope<'_>,
    name: &QName,
    user: &Origin,
) -> Result<Symbol<'a, T>> {
    let name = scope.source.resolve(name);
    let redefined = name.local.strip_suffix(REDEFINED);
    let original = redefined.and_then(|local| symbols.get(&redefine::original(scope, local)));
    let symbol = original.or(symbols.get(&name)).copied();
    symbol.ok_or_else(|| user.error(explain_missing(symbols, kind, scope, &name)))
}

/// Says that there is no component `name`, and what may have been meant.
fn explain_missing<T>(
    symbols: &Symbols<'_, T>,
    kind: &str,
    scope: Scope<'_>,
    name: &ExpandedName,
) -> String {
    let ExpandedName { uri, local } = name;
    if scope.source.missing.contains(uri) {
        return format!(
            "no schema is given for the imported namespace `{uri}`, which the {kind} `{local}` is in; add its file"
        );
    }
    let siblings = || symbols.iter().filter(|(known, _)| known.uri == *uri);
    let builtins = builtin::ALL.iter().map(|(_, ty)| ty.name()).filter(|_| uri == XSD);
    let candidates = siblings().map(|(known, _)| known.local.as_str()).chain(builtins);
    let elsewhere = symbols.keys().find(|known| known.local == *local);
    let help = match nearest(local, candidates) {
        None if let Some(namesake) = elsewhere.filter(|_| siblings().next().is_none()) => {
            format!("; the namespace `{}` has one, so check the prefix", namesake.uri)
        }
        _ if siblings().any(|(_, symbol)| symbol.scope.source.path.is_none()) => {
            "; if it is in that namespace's published schema, give that file too".to_owned()
        }
        near => near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default(),
    };
    match uri.as_str() {
        "" => format!("there is no {kind} `{local}` in no namespace{help}"),
        _ => format!("the namespace `{uri}` has no {kind} `{local}`{help}"),
    }
}
