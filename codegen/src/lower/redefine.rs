//! `redefine`: a new definition takes a name, and only it can still refer to the old one.

use super::{Lowering, MAX_CHAIN, Scope, Symbols, TypeSyntax};
use crate::error::Result;
use crate::source::REDEFINED;
use std::path::PathBuf;
use xsd_parser::models::schema::xs::{self, RedefineContent as Content};

/// The key under which the definition that this file redefines is kept.
pub(super) fn original(scope: Scope<'_>, name: &str) -> (String, String) {
    (format!("{REDEFINED}{}", scope.source.label()), name.to_owned())
}

fn redefines<'a>(scope: Scope<'a>) -> impl Iterator<Item = &'a xs::Redefine> {
    scope.source.schema.content.iter().filter_map(|content| {
        if let xs::SchemaContent::Redefine(own) = content { Some(own) } else { None }
    })
}

/// Puts `new` in the place of what has this name, and returns that.
fn replace<'a, T: Copy>(
    symbols: &mut Symbols<'a, T>,
    scope: Scope<'a>,
    (id, name): (&Option<String>, &Option<String>),
    new: T,
) -> Result<T> {
    let name = name.clone().unwrap_or_default();
    let origin = scope.origin(id.as_ref(), name.clone());
    let old = symbols.insert((scope.source.namespace.clone(), name.clone()), (scope, new));
    let old = old.ok_or_else(|| {
        origin.error("the file that is redefined has nothing of this kind and name")
    })?;
    match symbols.insert(original(scope, &name), old) {
        Some(_) => Err(origin.error("this is redefined twice")),
        None => Ok(old.1),
    }
}

impl<'a> Lowering<'a> {
    /// Applies all redefinitions, those of a file before those that redefine it in turn.
    pub(super) fn redefine(&mut self, scopes: &[Scope<'a>]) -> Result<()> {
        let real = |path: Option<PathBuf>| path?.canonicalize().ok();
        let mut waiting: Vec<_> =
            scopes.iter().copied().filter(|scope| redefines(*scope).next().is_some()).collect();
        for round in (0..=MAX_CHAIN).rev() {
            let paths: Vec<_> =
                waiting.iter().map(|scope| real(scope.source.path.clone())).collect();
            let waits = |scope: &Scope<'_>| {
                redefines(*scope)
                    .any(|own| paths.contains(&real(scope.source.locate(&own.schema_location))))
            };
            let ready: Vec<_> =
                waiting.extract_if(.., |scope| round == 0 || !waits(scope)).collect();
            for scope in ready {
                redefines(scope)
                    .flat_map(|own| &own.content)
                    .try_for_each(|content| self.redefine_one(scope, content))?;
            }
        }
        Ok(())
    }

    fn redefine_one(&mut self, scope: Scope<'a>, content: &'a Content) -> Result<()> {
        let (identity, syntax) = match content {
            Content::SimpleType(ty) => ((&ty.id, &ty.name), TypeSyntax::Simple(ty)),
            Content::ComplexType(ty) => ((&ty.id, &ty.name), TypeSyntax::Complex(ty)),
            Content::Group(own) => {
                return replace(&mut self.groups, scope, (&own.id, &own.name), own).map(drop);
            }
            Content::AttributeGroup(own) => {
                return replace(&mut self.attribute_groups, scope, (&own.id, &own.name), own)
                    .map(drop);
            }
            Content::Annotation(_) => return Ok(()),
        };
        let name = identity.1.clone().unwrap_or_default();
        let index =
            self.reserve(scope, syntax, name.clone(), scope.origin(identity.0.as_ref(), name));
        let old = replace(&mut self.types, scope, identity, index)?;
        self.set.types[old].name.clear();
        if self.set.types[index].origin.doc.is_empty() {
            self.set.types[index].origin.doc = self.set.types[old].origin.doc.clone();
        }
        Ok(())
    }
}
