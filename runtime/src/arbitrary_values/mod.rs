//! Makes up valid XML from the tables, to be read into arbitrary values.

mod text;

use crate::bind::{self, Bind};
use crate::document::Document;
use crate::engine::{self, Options, Root, Unknown};
use crate::tables::{
    Complex, Element, LOCAL, Namespace, Namespaces, Particle, Process, Schema, Schemas, Term, Type,
    Wildcard, XSI, builtin, element,
};
use crate::values::{AnyContent, RawAttribute, RawElement};
use arbitrary::{Error, Result, Unstructured};

/// Proposes a value for an element or attribute, given the element's namespace and its own name.
/// A proposal that the type does not allow is passed over.
pub type Hint = fn(&Namespace, &str, &mut Unstructured<'_>) -> Result<Option<String>>;

/// Deeper than this, only what is required is made.
const CALM_DEPTH: usize = 9;
const MAX_DEPTH: usize = 40;
/// The most elements in one value.
const BUDGET: usize = 5000;
/// A draw can break what only a whole message shows, such as a `unique`.
const ATTEMPTS: usize = 16;

struct Maker<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    schemas: Schemas<'static>,
    hint: Option<Hint>,
    /// How many elements were made so far.
    made: usize,
    ids: Vec<String>,
    depth: usize,
}

/// An arbitrary valid `T`, which must stand for the type of `root`.
///
/// With a `hint`, elements also keep to the slots that they belong in, and `anyType` stays empty.
///
/// # Errors
///
/// `IncorrectFormat` if no attempt gives a valid value, as for a schema that nothing satisfies.
pub fn value<T: Bind>(
    input: &mut Unstructured<'_>,
    root: &'static Element,
    schemas: &'static [&'static Schema],
    hint: Option<Hint>,
) -> Result<T> {
    let schemas = Schemas(schemas, &[]);
    for _ in 0..ATTEMPTS {
        let mut maker = Maker { input, schemas, hint, made: 0, ids: Vec::new(), depth: 0 };
        let Ok(element) = maker.element(root) else {
            continue;
        };
        let xml = element.to_xml();
        let limits = crate::Limits::MAX;
        let reading = engine::read(
            &xml,
            Options {
                schemas,
                root: Root::Exactly(root),
                unknown: Unknown::Reject,
                limits,
                lenient: false,
            },
        );
        if reading.problems.is_empty()
            && let Ok(value) = bind::root(&Document::new(&xml, &reading.tape), root)
        {
            return Ok(value);
        }
    }
    Err(Error::IncorrectFormat)
}

/// A declaration under which a type that is no element can be made.
pub const fn holder(ty: &'static Type) -> Element {
    element(&LOCAL, "value", ty)
}

fn valid<T, E>(result: std::result::Result<T, E>) -> Result<T> {
    result.map_err(|_| Error::IncorrectFormat)
}

impl Maker<'_, '_> {
    /// True once in so many `times`, and never once the input has run out.
    fn one_in(&mut self, times: u8) -> Result<bool> {
        Ok(self.input.int_in_range(0..=times - 1)? == times - 1)
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> Result<T> {
        self.input.choose(options).copied()
    }

    fn globals(&self) -> impl Iterator<Item = &'static Element> {
        self.schemas
            .iter()
            .flat_map(|schema| schema.elements)
            .copied()
            .filter(|element| !element.is_abstract)
    }

    fn element(&mut self, declared: &'static Element) -> Result<RawElement> {
        self.made += 1;
        if self.depth > MAX_DEPTH || self.made > BUDGET {
            return Err(Error::IncorrectFormat);
        }
        self.depth += 1;
        let mut content = AnyContent::default();
        let mut attributes = Vec::new();
        let ty = self.concrete_type(declared, &mut content, &mut attributes)?;
        for attribute in ty.complex().map_or(&[][..], |complex| complex.attributes) {
            if attribute.required || self.one_in(2)? {
                let value = self.value(declared.namespace, attribute.name, attribute.ty)?;
                attributes.push(valid(RawAttribute::new(
                    attribute.namespace.uri,
                    attribute.name,
                    &value,
                ))?);
            }
        }
        let is_flag =
            std::ptr::eq(ty, &builtin::ANY_TYPE) && (self.hint.is_some() || !self.one_in(8)?);
        if let Some(wildcard) = ty
            .complex()
            .and_then(|complex| complex.any_attribute)
            .filter(|wildcard| wildcard.process != Process::Strict)
            && !is_flag
            && self.one_in(3)?
        {
            attributes.push(valid(RawAttribute::new(
                self.foreign_namespace(wildcard)?,
                "note",
                &self.free_text(0, 12)?,
            ))?);
        }
        match (ty.text(), ty.complex()) {
            _ if declared.nillable && !declared.fixed && self.one_in(4)? => {
                attributes.push(valid(RawAttribute::new(XSI, "nil", "true"))?)
            }
            (Some(_), _) if declared.fixed => {}
            (Some(_), _) => {
                content.push_text(&self.value(declared.namespace, declared.name, ty)?);
            }
            (None, Some(complex)) if !is_flag => {
                let particle = complex.automaton().parts[0].particle;
                self.particle(particle, declared.slot, complex, &mut content)?;
                self.mixed_text(complex, &mut content)?;
            }
            _ => {}
        }
        content.set_attributes(attributes);
        self.depth -= 1;
        Ok(valid(RawElement::new(declared.namespace.uri, declared.name))?.with_content(content))
    }

    /// The declared type, or for an abstract one a derived type, with its `xsi:type`.
    fn concrete_type(
        &mut self,
        declared: &Element,
        content: &mut AnyContent,
        attributes: &mut Vec<RawAttribute>,
    ) -> Result<&'static Type> {
        let is_abstract = |ty: &Type| ty.complex().is_some_and(|complex| complex.is_abstract);
        if !is_abstract(declared.ty()) {
            return Ok(declared.ty());
        }
        let named = self
            .schemas
            .iter()
            .flat_map(|schema| schema.types.iter().map(|ty| (schema.namespace.uri, *ty)));
        let derived: Vec<_> = named
            .filter(|(_, ty)| !is_abstract(ty) && ty.derives_from(declared.ty(), declared.block))
            .collect();
        let (uri, ty) = self.pick(&derived)?;
        valid(content.set_prefix("derived", uri))?;
        attributes.push(valid(RawAttribute::new(XSI, "type", &format!("derived:{}", ty.name())))?);
        Ok(ty)
    }

    fn value(&mut self, namespace: &Namespace, name: &str, ty: &'static Type) -> Result<String> {
        let proposal =
            self.hint.map(|hint| hint(namespace, name, self.input)).transpose()?.flatten();
        proposal.filter(|text| ty.simple().accepts(text)).map_or_else(|| self.text(ty.simple()), Ok)
    }

    fn mixed_text(&mut self, parent: &Complex, content: &mut AnyContent) -> Result<()> {
        if parent.mixed && self.one_in(2)? {
            content.push_text(&self.free_text(0, 20)?);
        }
        Ok(())
    }

    fn particle(
        &mut self,
        particle: &'static Particle,
        slot: &str,
        parent: &Complex,
        content: &mut AnyContent,
    ) -> Result<()> {
        let spare = particle.max - particle.min;
        let may_grow = self.depth < CALM_DEPTH && self.made < BUDGET / 20 && spare > 0;
        let extra = if !may_grow {
            0
        } else if spare <= 12 && self.hint.is_none() && self.one_in(16)? {
            spare
        } else {
            self.input.int_in_range(0..=spare.min(2))?
        };
        for _ in 0..(particle.min + extra).min(BUDGET + 1) {
            let child = match &particle.term {
                Term::Element(element) => self.element(element)?,
                Term::Global(head) => {
                    let members: Vec<_> = self
                        .globals()
                        .filter(|element| {
                            std::ptr::eq(*element, *head) || element.may_replace(head)
                        })
                        .collect();
                    let member = self.pick(&members)?;
                    self.element(member)?
                }
                Term::Any(wildcard) => match self.wild(*wildcard, slot) {
                    Err(_) if particle.min == 0 => continue,
                    child => child?,
                },
                Term::Choice(arms) => {
                    let arm = &arms[self.input.choose_index(arms.len())?];
                    self.particle(arm, slot, parent, content)?;
                    continue;
                }
                Term::Sequence(parts) | Term::All(parts) => {
                    parts.iter().try_for_each(|part| self.particle(part, slot, parent, content))?;
                    continue;
                }
            };
            self.mixed_text(parent, content)?;
            content.push_element(child);
        }
        Ok(())
    }

    fn wild(&mut self, wildcard: Wildcard, slot: &str) -> Result<RawElement> {
        if wildcard.process != Process::Strict {
            let element = RawElement::new(self.foreign_namespace(wildcard)?, "note");
            return valid(element.and_then(|element| {
                element.with_text(&self.free_text(0, 12).unwrap_or_default())
            }));
        }
        let mut candidates: Vec<_> = self
            .globals()
            .filter(|element| {
                wildcard.admits(element.namespace.uri) && element.namespace.mapping != "epp"
            })
            .collect();
        if candidates.iter().any(|element| element.slot == slot)
            && (self.hint.is_some() || !self.one_in(16)?)
        {
            candidates.retain(|element| element.slot == slot);
        }
        let element = self.pick(&candidates)?;
        self.element(element)
    }

    fn foreign_namespace(&mut self, wildcard: Wildcard) -> Result<&'static str> {
        match wildcard.namespaces {
            Namespaces::Only(listed) => self.pick(listed),
            _ => Ok("urn:example:note-1.0"),
        }
    }
}
