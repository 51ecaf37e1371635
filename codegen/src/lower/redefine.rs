//! `redefine`: a new definition takes a name, and only it can still refer to the old one.

use super::{Identity, Lowering, MAX_CHAIN, Scope, Symbol, Symbols, TypeSyntax};
use crate::error::Result;
use crate::source::{ExpandedName, REDEFINED};
use std::path::PathBuf;
use xsd_parser::models::schema::xs::{self, RedefineContent as Content};

/// The key under which the definition that this file redefines is kept.
pub(super) fn original(scope: Scope<'_>, name: &str) -> ExpandedName {
    ExpandedName { uri: format!("{REDEFINED}{}", scope.source.label()), local: name.to_owned() }
}

fn redefines<'a>(scope: Scope<'a>) -> impl Iterator<Item = &'a xs::Redefine> {
    scope.source.schema.content.iter().filter_map(|content| {
        if let xs::SchemaContent::Redefine(redefine) = content { Some(redefine) } else { None }
    })
}

/// Replaces the component of this name with `new`, and returns the old component.
fn replace<'a, T: Copy>(
    symbols: &mut Symbols<'a, T>,
    scope: Scope<'a>,
    identity: Identity<'_>,
    new: T,
) -> Result<T> {
    let name = identity.name.cloned().unwrap_or_default();
    let origin = scope.origin(identity.id, name.clone());
    let old = symbols.insert(scope.expand(name.clone()), Symbol { scope, value: new });
    let old = old.ok_or_else(|| {
        origin.error("the file that is redefined has nothing of this kind and name")
    })?;
    match symbols.insert(original(scope, &name), old) {
        Some(_) => Err(origin.error("this is redefined twice")),
        None => Ok(old.value),
    }
}

impl<'a> Lowering<'a> {
    /// Applies all redefinitions. If file A redefines file B, B's redefinitions are applied first.
    pub(super) fn redefine(&mut self, scopes: &[Scope<'a>]) -> Result<()> {
        let canonical = |path: Option<PathBuf>| path?.canonicalize().ok();
        let mut waiting: Vec<_> =
            scopes.iter().copied().filter(|scope| redefines(*scope).next().is_some()).collect();
        for round in (0..=MAX_CHAIN).rev() {
            let paths: Vec<_> =
                waiting.iter().map(|scope| canonical(scope.source.path.clone())).collect();
            let waits = |scope: &Scope<'_>| {
                redefines(*scope).any(|redefine| {
                    paths.contains(&canonical(scope.source.locate(&redefine.schema_location)))
                })
            };
            let ready: Vec<_> =
                waiting.extract_if(.., |scope| round == 0 || !waits(scope)).collect();
            for scope in ready {
                redefines(scope)
                    .flat_map(|redefine| &redefine.content)
                    .try_for_each(|content| self.redefine_one(scope, content))?;
            }
        }
        Ok(())
    }

    fn redefine_one(&mut self, scope: Scope<'a>, content: &'a Content) -> Result<()> {
        let (identity, syntax) = match content {
            Content::SimpleType(ty) => (Identity::new(&ty.id, &ty.name), TypeSyntax::Simple(ty)),
            Content::ComplexType(ty) => (Identity::new(&ty.id, &ty.name), TypeSyntax::Complex(ty)),
            Content::Group(group) => {
                return replace(
                    &mut self.groups,
                    scope,
                    Identity::new(&group.id, &group.name),
                    group,
                )
                .map(drop);
            }
            Content::AttributeGroup(group) => {
                return replace(
                    &mut self.attribute_groups,
                    scope,
                    Identity::new(&group.id, &group.name),
                    group,
                )
                .map(drop);
            }
            Content::Annotation(_) => return Ok(()),
        };
        let name = identity.name.cloned().unwrap_or_default();
        let index = self.reserve(scope, syntax, name.clone(), scope.origin(identity.id, name));
        let old = replace(&mut self.types, scope, identity, index)?;
        self.set.types[old].name.clear();
        if self.set.types[index].origin.doc.is_empty() {
            self.set.types[index].origin.doc = self.set.types[old].origin.doc.clone();
        }
        Ok(())
    }
}
