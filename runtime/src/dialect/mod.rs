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
    own: &'static Schema,
    /// For each standard element, how its namesake compares.
    fits: Vec<OnceLock<Fit>>,
}

/// The schemas of one registry.
#[derive(Debug)]
pub struct Dialect {
    /// The dialect's, then the standard's.
    schemas: Vec<&'static Schema>,
    standard: &'static [&'static Schema],
    /// Those that were given come before those that only fill the set.
    replacements: Vec<Replacement>,
    /// The standard namespaces that more than one given schema stands for.
    ambiguous: Vec<&'static str>,
    moves: Vec<Move>,
}

impl Replacement {
    fn element(&self, name: &str) -> Option<(&'static Element, &'static Element, Fit)> {
        let index = self.standard.elements.iter().position(|element| element.name == name)?;
        let (standard, own) = (self.standard.elements[index], self.own.element(name)?);
        Some((standard, own, *self.fits[index].get_or_init(|| compare::fit(standard, own))))
    }
}

impl Dialect {
    /// Pairs `own` with `standard`. Of two with one namespace, the first counts.
    pub fn new(standard: &'static [&'static Schema], own: &[&'static Schema]) -> Self {
        let mut schemas: Vec<&'static Schema> = Vec::new();
        let (built_in, given): (Vec<&'static Schema>, Vec<_>) =
            own.iter().copied().partition(|schema| schema.is_built_in);
        let is_standard =
            |schema: &Schema| standard.iter().any(|known| std::ptr::eq(*known, schema));
        for schema in given
            .into_iter()
            .chain(built_in)
            .filter(|schema| !is_standard(schema))
            .chain(standard.iter().copied())
        {
            if schemas.iter().all(|known| known.namespace.uri != schema.namespace.uri) {
                schemas.push(schema);
            }
        }
        let replacement = |own: &'static Schema| {
            let mapping = Some(own.namespace.mapping)
                .filter(|mapping| !mapping.is_empty() && !is_standard(own))?;
            let standard = *standard.iter().find(|known| known.namespace.mapping == mapping)?;
            Some(Replacement {
                standard,
                own,
                fits: standard.elements.iter().map(|_| OnceLock::new()).collect(),
            })
        };
        let replacements: Vec<_> = schemas.iter().copied().filter_map(replacement).collect();
        let given = |uri: &str| {
            replacements
                .iter()
                .filter(|replacement| {
                    replacement.standard.namespace.uri == uri && !replacement.own.is_built_in
                })
                .count()
        };
        let ambiguous = standard
            .iter()
            .map(|schema| schema.namespace.uri)
            .filter(|uri| given(uri) > 1)
            .collect();
        Self { schemas, standard, replacements, ambiguous, moves: Vec::new() }
    }

    /// The same, with standard namespaces moved. Each move is then from the schema in force.
    pub fn moving(mut self, moves: &[Move]) -> Self {
        self.moves =
            moves.iter().map(|own| Move { from: self.namespace(own.from), ..*own }).collect();
        self
    }

    /// The namespaces that the XML has in place of those of the schemas in force.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// The namespace of the schema that judges `uri`.
    pub(crate) fn unmoved<'a>(&self, uri: &'a str) -> &'a str {
        self.moves.iter().find(|own| own.to == uri).map_or(uri, |own| own.from)
    }

    /// The schemas in force.
    pub fn schemas(&self) -> &[&'static Schema] {
        &self.schemas
    }

    /// Whether `element` is a standard one, for which the dialect has a say.
    #[inline]
    pub fn covers(&self, element: &Element) -> bool {
        self.standard.iter().any(|schema| std::ptr::eq(schema.namespace, element.namespace))
    }

    /// The namespace to write for a standard one. Any other stays as it is.
    pub fn namespace<'a>(&self, uri: &'a str) -> &'a str {
        let replacement =
            self.replacements.iter().find(|replacement| replacement.standard.namespace.uri == uri);
        let uri = replacement.map_or(uri, |replacement| replacement.own.namespace.uri);
        self.moves.iter().find(|own| own.from == uri).map_or(uri, |own| own.to)
    }

    /// The standard namespace for one of the dialect. Any other stays as it is.
    pub fn standard_namespace<'a>(&self, uri: &'a str) -> &'a str {
        let uri = self.unmoved(uri);
        self.replacements
            .iter()
            .find(|replacement| replacement.own.namespace.uri == uri)
            .map_or(uri, |replacement| replacement.standard.namespace.uri)
    }

    /// Why a standard namespace cannot be written, if the dialect has several for it.
    #[inline]
    pub(crate) fn ambiguity(&self, uri: &str) -> Option<Problem> {
        if !self.ambiguous.contains(&uri) {
            return None;
        }
        let rivals = self.replacements.iter().filter(|replacement| {
            replacement.standard.namespace.uri == uri && !replacement.own.is_built_in
        });
        let rivals =
            one_of(rivals.map(|replacement| format!("`{}`", replacement.own.namespace.uri)));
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

    /// The declaration to write a value of `element` by, and whether that says all that the
    /// dialect demands of it.
    #[inline]
    pub(crate) fn declaration(&self, element: &'static Element) -> (&'static Element, bool) {
        match self
            .replacement_of(element.namespace)
            .map(|replacement| replacement.element(element.name))
        {
            None => (element, true),
            Some(Some((_, own, Fit::Same))) => (own, true),
            Some(_) => (element, false),
        }
    }

    /// Whether `text` is a value of the standard type `simple` in some place, by the dialect's
    /// facets there and less those that are waived there.
    pub fn check_value(
        &self,
        simple: &Simple,
        text: &str,
        waivers: &[Waiver],
        is_secret: bool,
    ) -> Result<(), Box<Problem>> {
        let (mut is_allowed, mut refusal) = (false, None);
        let roots = self
            .standard
            .iter()
            .chain(self.schemas.iter().filter(|schema| schema.namespace.mapping.is_empty()));
        for element in roots.flat_map(|schema| schema.elements) {
            let own = self
                .replacement_of(element.namespace)
                .and_then(|replacement| replacement.own.element(element.name));
            compare::walk(element, own, &mut |place| {
                if is_allowed || !std::ptr::eq(place.standard.0, simple) {
                    return;
                }
                let mut facets = Some(*place.own.unwrap_or(place.standard).0);
                while let Some(own) = facets.take() {
                    let Err(flaw) = own.check(text) else { return is_allowed = true };
                    let problem = own.explain(flaw, text, is_secret);
                    let is_waived = waivers
                        .iter()
                        .any(|waiver| waiver.is_at(problem.rule, place.path.iter().rev().copied()));
                    facets = own.relaxed(flaw).filter(|_| is_waived);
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
