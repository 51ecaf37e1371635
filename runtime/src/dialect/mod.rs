//! A registry's own schemas, side by side with the standard ones that they stand for.
//!
//! The dialect's schemas judge a message, and the standard types hold it. Schemas are paired by
//! their mapping, and elements by their local name.

mod adapt;
mod compare;

pub(crate) use compare::Fit;

use crate::document::{Move, Waiver};
use crate::problem::{Problem, one_of, rules};
use crate::tables::{Element, Namespace, Schema, Simple};
use std::sync::OnceLock;

/// A standard schema, and one of the dialect for the same mapping.
#[derive(Debug)]
struct Replacement {
    standard: &'static Schema,
    dialect: &'static Schema,
    /// For each standard element, how its namesake compares.
    fits: Vec<OnceLock<Fit>>,
}

/// The schemas of one registry.
#[derive(Debug)]
pub struct Dialect {
    /// The dialect's, then the standard's.
    schemas: Vec<&'static Schema>,
    standard: &'static [&'static Schema],
    /// Schemas that the user gave come before built-in schemas that only complete the set.
    replacements: Vec<Replacement>,
    /// The standard namespaces that more than one given schema stands for.
    ambiguous: Vec<&'static str>,
    moves: Vec<Move>,
}

/// A standard element and the dialect's element of the same name.
struct Namesakes {
    standard: &'static Element,
    dialect: &'static Element,
    fit: Fit,
}

/// The declaration to write a value by.
pub(crate) struct Declaration {
    pub element: &'static Element,
    /// Whether `element` says all that the dialect demands of the value.
    pub is_complete: bool,
}

impl Replacement {
    fn namesakes(&self, name: &str) -> Option<Namesakes> {
        let index = self.standard.elements.iter().position(|element| element.name == name)?;
        let standard = self.standard.elements[index];
        let dialect = self.dialect.element(name)?;
        let fit = *self.fits[index].get_or_init(|| compare::fit(standard, dialect));
        Some(Namesakes { standard, dialect, fit })
    }

    /// Whether the user gave this schema to replace the standard namespace `uri`.
    fn is_given_for(&self, uri: &str) -> bool {
        self.standard.namespace.uri == uri && !self.dialect.is_built_in
    }
}

impl Dialect {
    /// Pairs a registry's schemas with the standard's. Of two with one namespace, the first counts.
    pub fn new(standard: &'static [&'static Schema], registry: &[&'static Schema]) -> Self {
        let is_standard =
            |schema: &Schema| standard.iter().any(|known| std::ptr::eq(*known, schema));
        let given = registry.iter().filter(|schema| !schema.is_built_in);
        let built_in = registry.iter().filter(|schema| schema.is_built_in);
        let candidates = given.chain(built_in).filter(|schema| !is_standard(schema));
        let mut schemas: Vec<&'static Schema> = Vec::new();
        for schema in candidates.chain(standard) {
            if schemas.iter().all(|known| known.namespace.uri != schema.namespace.uri) {
                schemas.push(schema);
            }
        }
        let replacement = |dialect: &'static Schema| {
            let mapping = dialect.namespace.mapping;
            if mapping.is_empty() || is_standard(dialect) {
                return None;
            }
            let standard = *standard.iter().find(|known| known.namespace.mapping == mapping)?;
            let fits = standard.elements.iter().map(|_| OnceLock::new()).collect();
            Some(Replacement { standard, dialect, fits })
        };
        let replacements: Vec<_> = schemas.iter().copied().filter_map(replacement).collect();
        let is_ambiguous = |uri: &&str| {
            replacements.iter().filter(|replacement| replacement.is_given_for(uri)).count() > 1
        };
        let ambiguous =
            standard.iter().map(|schema| schema.namespace.uri).filter(is_ambiguous).collect();
        Self { schemas, standard, replacements, ambiguous, moves: Vec::new() }
    }

    /// This dialect with standard namespaces moved. A move applies to the schema in force.
    pub fn moving(mut self, moves: &[Move]) -> Self {
        self.moves =
            moves.iter().map(|moved| Move { from: self.namespace(moved.from), ..*moved }).collect();
        self
    }

    /// The namespaces that the XML has in place of those of the schemas in force.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// The namespace of the schema that judges `uri`.
    pub(crate) fn unmoved<'a>(&self, uri: &'a str) -> &'a str {
        self.moves.iter().find(|moved| moved.to == uri).map_or(uri, |moved| moved.from)
    }

    /// The schemas in force.
    pub fn schemas(&self) -> &[&'static Schema] {
        &self.schemas
    }

    /// Whether `element` is of a standard schema. A dialect applies only to those.
    #[inline]
    pub fn covers(&self, element: &Element) -> bool {
        self.standard.iter().any(|schema| std::ptr::eq(schema.namespace, element.namespace))
    }

    /// The namespace to write for a standard one. Any other stays as it is.
    pub fn namespace<'a>(&self, uri: &'a str) -> &'a str {
        let replacement =
            self.replacements.iter().find(|replacement| replacement.standard.namespace.uri == uri);
        let uri = replacement.map_or(uri, |replacement| replacement.dialect.namespace.uri);
        self.moves.iter().find(|moved| moved.from == uri).map_or(uri, |moved| moved.to)
    }

    /// The standard namespace for one of the dialect. Any other stays as it is.
    pub fn standard_namespace<'a>(&self, uri: &'a str) -> &'a str {
        let uri = self.unmoved(uri);
        self.replacements
            .iter()
            .find(|replacement| replacement.dialect.namespace.uri == uri)
            .map_or(uri, |replacement| replacement.standard.namespace.uri)
    }

    /// Why a standard namespace cannot be written, if the dialect has several for it.
    #[inline]
    pub(crate) fn ambiguity(&self, uri: &str) -> Option<Problem> {
        if !self.ambiguous.contains(&uri) {
            return None;
        }
        let rivals = self.replacements.iter().filter(|replacement| replacement.is_given_for(uri));
        let rivals =
            one_of(rivals.map(|replacement| format!("`{}`", replacement.dialect.namespace.uri)));
        let summary =
            format!("the namespace to write for `{uri}` is ambiguous: it could be {rivals}");
        Some(
            Problem::new(&rules::UNREPRESENTABLE, summary)
                .operator_help("give only one of these schemas"),
        )
    }

    fn replacement_of(&self, namespace: &Namespace) -> Option<&Replacement> {
        self.replacements
            .iter()
            .find(|replacement| std::ptr::eq(replacement.standard.namespace, namespace))
    }

    /// The declaration to write a value of the standard `element` by.
    #[inline]
    pub(crate) fn declaration(&self, element: &'static Element) -> Declaration {
        let Some(replacement) = self.replacement_of(element.namespace) else {
            return Declaration { element, is_complete: true };
        };
        match replacement.namesakes(element.name) {
            Some(Namesakes { dialect, fit: Fit::Same, .. }) => {
                Declaration { element: dialect, is_complete: true }
            }
            _ => Declaration { element, is_complete: false },
        }
    }

    /// Checks `text` for the standard type `simple`. It passes if the dialect's facets, less the
    /// waived ones, allow it at any place where the standard has that type.
    ///
    /// # Errors
    ///
    /// If no place allows the text. The problem is from one of those places.
    pub fn check_value(
        &self,
        simple: &Simple,
        text: &str,
        waivers: &[Waiver],
        is_secret: bool,
    ) -> Result<(), Box<Problem>> {
        let mut is_allowed = false;
        let mut refusal = None;
        let roots = self
            .standard
            .iter()
            .chain(self.schemas.iter().filter(|schema| schema.namespace.mapping.is_empty()));
        for element in roots.flat_map(|schema| schema.elements) {
            let namesake = self
                .replacement_of(element.namespace)
                .and_then(|replacement| replacement.dialect.element(element.name));
            compare::walk(element, namesake, &mut |place| {
                if is_allowed || !std::ptr::eq(place.standard.simple, simple) {
                    return;
                }
                let mut remaining = Some(*place.dialect.unwrap_or(place.standard).simple);
                while let Some(facets) = remaining.take() {
                    let Err(flaw) = facets.check(text) else {
                        is_allowed = true;
                        return;
                    };
                    let problem = facets.explain(flaw, text, is_secret);
                    let is_waived = waivers
                        .iter()
                        .any(|waiver| waiver.is_at(problem.rule, place.path.iter().rev().copied()));
                    remaining = facets.relaxed(flaw).filter(|_| is_waived);
                    refusal = refusal.take().filter(|_| !is_waived).or(Some(problem));
                }
            });
        }
        match refusal {
            _ if is_allowed => Ok(()),
            Some(problem) => Err(Box::new(problem)),
            None => {
                simple.check(text).map_err(|flaw| Box::new(simple.explain(flaw, text, is_secret)))
            }
        }
    }
}
