//! Checks an element's attributes, those of `xsi` included.

use super::Engine;
use crate::document::{HINT_SLOT, Node, Retyped, WILD_SLOT, flag};
use crate::lexical::{Primitive, class, parse_boolean, runs::same_bytes, split_qname};
use crate::problem::{Problem, nearest, one_of, quote, rules};
use crate::tables::{Attribute, Element, Process, Type, XSD, XSI, builtin};

/// A declared attribute, and its place among the attributes of its type.
struct Declaration {
    slot: usize,
    known: &'static Attribute,
}

#[inline(always)]
fn declaration(declared: &'static [Attribute], node: Node<'_>) -> Option<Declaration> {
    let name = node.name_bytes();
    let uri = if node.entry.binding == 0 { "" } else { node.uri() };
    for (slot, known) in declared.iter().enumerate() {
        if same_bytes(known.name.as_bytes(), name)
            && same_bytes(known.namespace.uri.as_bytes(), uri.as_bytes())
        {
            return Some(Declaration { slot, known });
        }
    }
    None
}

/// What an `xsi` attribute does to its element.
struct Effect {
    /// The type to check the element against.
    ty: &'static Type,
    /// The flags to set on the element.
    flags: u8,
}

/// The effect of `xsi:nil` on its element, or what is wrong with it.
fn effect_of_nil(
    value: &str,
    element: Option<&Element>,
    ty: &'static Type,
) -> Result<Effect, String> {
    let Some(is_nil) = parse_boolean(value) else {
        return Err("`xsi:nil` is not a boolean".to_owned());
    };
    match element {
        Some(element) if !element.nillable => Err(format!("{} is not nillable", element.tag())),
        Some(element) if is_nil && element.fixed => {
            Err(format!("{} has a fixed value, so it cannot be nil", element.tag()))
        }
        Some(_) if is_nil => Ok(Effect { ty, flags: flag::NIL }),
        _ => Ok(Effect { ty, flags: 0 }),
    }
}

impl Engine<'_> {
    /// Returns the element's type, which `xsi:type` may have changed.
    #[inline(always)]
    pub(super) fn check_attributes(
        &mut self,
        id: u32,
        element: Option<&'static Element>,
        mut ty: &'static Type,
    ) -> &'static Type {
        let attributes = id + 1..self.tape.nodes.len() as u32;
        for attribute in attributes.clone() {
            if self.tape.nodes[attribute as usize].binding != 0 {
                ty = self.obey_xsi(id, attribute, element, ty);
            }
        }
        let declared = ty.complex().map_or(&[][..], |complex| complex.attributes);
        // A secret element's declared attributes only describe the secret.
        let is_secret =
            self.has(id, flag::SECRET) && !element.is_some_and(|element| element.secret);
        for attribute in attributes.clone() {
            let document = self.document();
            let node = document.node(attribute);
            if node.entry.slot == HINT_SLOT {
                continue;
            }
            let Some(Declaration { slot, known }) = declaration(declared, node) else {
                self.check_undeclared(id, attribute, ty);
                continue;
            };
            let span = node.entry.text;
            let is_word = class::all(self.tape.bytes(self.source, span), class::WORD);
            let entry = &mut self.tape.nodes[attribute as usize];
            entry.slot = slot as u16;
            entry.flags |= if is_secret || known.secret { flag::SECRET } else { 0 };
            self.take_value(attribute, known.ty.simple(), span, is_word);
        }
        for (slot, known) in declared.iter().enumerate() {
            let is_needed = known.required || (known.default.is_some() && self.identity.open > 0);
            let is_absent = || {
                attributes
                    .clone()
                    .all(|attribute| usize::from(self.tape.nodes[attribute as usize].slot) != slot)
            };
            if is_needed && is_absent() {
                self.note_absent(id, known);
            }
        }
        if ty.complex().is_some_and(|complex| complex.is_abstract)
            && !element.is_some_and(|element| element.is_abstract)
        {
            self.report(id, |engine| {
                let summary = format!("the type of {} is abstract", engine.tag(id));
                Problem::new(&rules::INSTANCE_TYPE, summary).allowed(format!(
                    "an `xsi:type` that names a type derived from `{}`",
                    ty.name()
                ))
            });
        }
        ty
    }

    #[cold]
    fn note_absent(&mut self, id: u32, attribute: &'static Attribute) {
        if !attribute.required {
            return self.identity.note(id).defaults.push(attribute);
        }
        self.report(id, |engine| {
            let summary = format!(
                "{} lacks the attribute `{}`",
                engine.tag(id),
                attribute.namespace.qualify(attribute.name)
            );
            let problem = Problem::new(&rules::MISSING_ATTRIBUTE, summary)
                .allowed(attribute.ty.simple().describe());
            Problem { lacks: Some(attribute.name), ..problem }
        });
    }

    fn check_undeclared(&mut self, id: u32, attribute: u32, ty: &'static Type) {
        let document = self.document();
        let node = document.node(attribute);
        let wildcard = ty
            .complex()
            .and_then(|complex| complex.any_attribute)
            .filter(|wildcard| wildcard.admits(node.uri()));
        let schema = self.tape.bindings[node.entry.binding as usize].schema;
        let global = schema
            .and_then(|schema| schema.attributes.iter().find(|known| known.name == node.name()));
        let text = node.entry.text;
        self.mark(attribute, self.tape.nodes[id as usize].flags & flag::SECRET);
        match (wildcard.map(|wildcard| wildcard.process), global) {
            (Some(Process::Lax | Process::Strict), Some(global)) => {
                self.mark(attribute, if global.secret { flag::SECRET } else { 0 });
                self.check_value(attribute, global.ty.simple(), text);
                self.check_only_id(id, attribute, global, ty);
            }
            (Some(Process::Skip | Process::Lax), _) => self.mark_unchecked(attribute),
            _ => {
                self.mark_unchecked(attribute);
                return self
                    .report(attribute, |engine| engine.unexpected_attribute(id, attribute, ty));
            }
        }
        self.tape.nodes[attribute as usize].slot = WILD_SLOT;
    }

    /// An ID that a wildcard admits must be the only one that its element has, or can have.
    fn check_only_id(&mut self, id: u32, attribute: u32, global: &Attribute, ty: &Type) {
        let is_id = |known: &Attribute| known.ty.simple().primitive() == Some(Primitive::Id);
        if is_id(global)
            && (self.identity.last_with_id.replace(id) == Some(id)
                || ty.complex().is_some_and(|complex| complex.attributes.iter().any(is_id)))
        {
            self.report(attribute, |engine| {
                Problem::new(
                    &rules::IDENTITY,
                    format!("{} cannot have a second ID attribute", engine.tag(id)),
                )
            });
        }
    }

    fn unexpected_attribute(&self, id: u32, attribute: u32, ty: &'static Type) -> Problem {
        let name = self.document().node(attribute).qualified_name();
        let declared = ty.complex().map_or(&[][..], |complex| complex.attributes);
        let names: Vec<_> =
            declared.iter().map(|known| known.namespace.qualify(known.name)).collect();
        let allowed = if names.is_empty() {
            "no attribute".to_owned()
        } else {
            one_of(names.iter().map(|name| format!("`{name}`")))
        };
        let local = name.rsplit(':').next().unwrap_or(&name);
        Problem::new(
            &rules::UNEXPECTED_ATTRIBUTE,
            format!("the attribute {} is not allowed on {}", quote(&name), self.tag(id)),
        )
        .found(&name)
        .allowed(allowed)
        .suggest(nearest(local, names.iter().map(String::as_str)))
    }

    /// Applies `attribute` if it is `xsi:nil`, `xsi:type` or a schema location. Returns the
    /// element's type.
    fn obey_xsi(
        &mut self,
        id: u32,
        attribute: u32,
        element: Option<&'static Element>,
        ty: &'static Type,
    ) -> &'static Type {
        let document = self.document();
        let node = document.node(attribute);
        if node.uri() != XSI {
            return ty;
        }
        let value = node.value().trim_ascii();
        let outcome = match node.name() {
            "schemaLocation" | "noNamespaceSchemaLocation" => Ok(Effect { ty, flags: 0 }),
            "nil" => effect_of_nil(value, element, ty),
            "type" => self.effect_of_type(value, id, element, ty),
            _ => return ty,
        };
        self.tape.nodes[attribute as usize].slot = HINT_SLOT;
        let effect = outcome.unwrap_or_else(|summary| {
            self.mark(attribute, flag::INVALID);
            self.report(attribute, |_| Problem::new(&rules::INSTANCE_TYPE, summary));
            Effect { ty, flags: 0 }
        });
        self.mark(id, effect.flags);
        if effect.flags == flag::RETYPED {
            self.tape.retyped.push(Retyped { node: id, ty: effect.ty });
        }
        effect.ty
    }

    /// The effect of `xsi:type` on the element `id`, or what is wrong with it.
    fn effect_of_type(
        &self,
        value: &str,
        id: u32,
        element: Option<&Element>,
        declared: &'static Type,
    ) -> Result<Effect, String> {
        let Some(named) = self.named_type(value) else {
            return Err(format!("`xsi:type` names {}, which no schema defines", quote(value)));
        };
        if !named.derives_from(declared, element.map_or(0, |element| element.block)) {
            return Err(format!(
                "the type {} cannot stand for that of {}",
                quote(value),
                self.tag(id)
            ));
        }
        // A narrower simple type changes nothing about how the value is held.
        let is_held_alike = std::ptr::eq(named, declared)
            || (named.complex().is_none() && declared.complex().is_none());
        Ok(Effect { ty: named, flags: if is_held_alike { 0 } else { flag::RETYPED } })
    }

    fn named_type(&self, qname: &str) -> Option<&'static Type> {
        let (prefix, name) = split_qname(qname)?;
        let binding =
            self.tape.bindings[self.tape.resolve(self.source, self.scope, prefix)? as usize];
        if self.tape.text(self.source, binding.uri) == XSD {
            builtin::named(name)
        } else {
            binding.schema?.named_type(name)
        }
    }
}
