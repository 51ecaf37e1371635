//! Walks a typed value in step with its type, and writes it.

use super::{AttributeField, Bind, Field, Global, Typed};
use crate::Limits;
use crate::dialect::Declaration;
use crate::document::{Document, flag};
use crate::engine::{self, Options, Reading, Root};
use crate::tables::{Element, Namespace, Part, Process, Schema, Schemas, Term};
use crate::values::{RawElement, Value};
use crate::writer::{Open, Out, Setup, Style, Written};
use std::collections::HashSet;

/// Writes `value` as a document. Its secrets are known from its own schemas and from `more`.
pub fn document<T: Global>(value: &T, more: &[&'static Schema], style: Style) -> Written {
    document_with::<T>(more, style, &|out| value.write(out))
}

/// Writes the element of `T` without a value of that type: `content` writes what is inside.
pub fn document_with<T: Global>(
    more: &[&'static Schema],
    style: Style,
    content: &dyn Fn(&mut Out),
) -> Written {
    write_as::<T>(Setup { style, schemas: more, ..Setup::default() }, content)
}

/// As [`document_with`], under any setup. A dialect applies only to the standard types.
#[inline]
pub fn write_as<T: Global>(setup: Setup<'_>, content: &dyn Fn(&mut Out)) -> Written {
    let dialect = setup.dialect.filter(|dialect| dialect.covers(T::element()));
    let mut out = Out::new(T::schemas(), Setup { dialect, ..setup });
    out.document(T::element(), content);
    out.finish()
}

/// `value` with a mask for each secret.
///
/// # Errors
///
/// If `T` cannot hold the masks. The error is the masked value as a raw element.
pub fn redacted<T: Global>(value: &T, setup: Setup<'_>) -> Result<T, RawElement> {
    let style = Style { redact: true, ..Style::default() };
    let masked = write_as::<T>(Setup { style, ..setup }, &|out| value.write(out));
    let reading = read_masked(&masked, T::schemas(), T::element());
    super::salvage(&Document::new(&masked.xml, &reading.tape), T::element(), reading.problems).value
}

fn read_masked(masked: &Written, schemas: &[&'static Schema], root: &'static Element) -> Reading {
    let options = Options {
        schemas: Schemas(schemas, &[]),
        root: Root::Exactly(root),
        lenient: true,
        ..Options::unchecked(Limits { diagnostics: 1, ..Limits::MAX })
    };
    let mut reading = engine::read(&masked.xml, options);
    // A raw payload stays raw: a profile may have been the reason to keep it whole.
    let raw = masked.tape.nodes.iter().filter(|entry| entry.flags & flag::UNCHECKED != 0);
    let raw: HashSet<_> = raw.map(|entry| entry.at).collect();
    for (entry, id) in reading.tape.nodes.iter().zip(0..) {
        if entry.flags & flag::TOP_LEVEL != 0 && raw.contains(&entry.at) {
            reading.tape.kept_raw.insert(id);
        }
    }
    reading
}

/// `value` without its type.
pub fn to_raw<T: Global>(value: &T) -> RawElement {
    raw_of(T::schemas(), T::element(), &|out| value.write(out))
}

fn raw_of(
    schemas: &'static [&'static Schema],
    element: &'static Element,
    content: &dyn Fn(&mut Out),
) -> RawElement {
    let mut out = Out::new(schemas, Setup::default());
    out.document(element, content);
    out.into_raw()
}

impl Out {
    fn document(&mut self, element: &'static Element, content: &dyn Fn(&mut Self)) {
        let outer = self.start_global(element);
        content(self);
        self.end(outer);
    }

    /// Where a dialect's element has the standard's parts, its own tables check the value.
    #[inline]
    fn start_global(&mut self, standard: &'static Element) -> Open {
        let Declaration { element, is_complete } = match &self.dialect {
            Some(dialect) => dialect.declaration(standard),
            None => Declaration { element: standard, is_complete: true },
        };
        self.in_doubt |= !is_complete;
        let outer = self.start(None, element);
        if let Some(problem) =
            self.dialect.as_ref().and_then(|dialect| dialect.ambiguity(standard.namespace.uri))
        {
            self.fail(problem);
        }
        outer
    }

    /// Writes a global element.
    pub fn global<T: Global>(&mut self, value: &T) {
        self.document(T::element(), &|out| value.write(out));
    }

    /// Moves into the group that the type stands for.
    #[inline]
    pub fn enter(&mut self) {
        self.open.part += 1;
    }

    /// Moves to an arm of the choice that the type stands for.
    pub fn choose(&mut self, arm: usize) -> &mut Self {
        self.open.part =
            self.open.model.and_then(|model| model.children(self.open.part).nth(arm)).unwrap_or(0);
        self
    }

    /// Moves to the arm that is the element `name`.
    pub fn choose_element(&mut self, name: &str) -> &mut Self {
        let has_name = |part: &Part| part.element.is_some_and(|element| element.name == name);
        self.open.part =
            self.open.model.and_then(|model| model.parts.iter().position(has_name)).unwrap_or(0);
        self
    }

    /// Writes the next field.
    #[inline]
    pub fn field<F: Field>(&mut self, field: &F) {
        let Some(model) = self.open.model else { return };
        let id = self.open.part;
        let items = field.items();
        match model.parts[id].element {
            _ if items.is_empty() && model.parts[id].min == 0 => {}
            Some(wrapper) if wrapper.inline => {
                let outer = self.start(Some(&model.parts[id]), wrapper);
                self.rounds(1, items);
                self.end(outer);
            }
            _ => self.rounds(id, items),
        }
        self.open.part = model.parts[id].end;
    }

    fn rounds<T: Bind>(&mut self, id: usize, items: &[T]) {
        let Some(part) = self.open.model.map(|model| &model.parts[id]) else { return };
        self.in_doubt |= !(part.min..=part.max).contains(&items.len());
        for item in items {
            match part.element {
                Some(element) if self.write_plainly(part, element, item) => {}
                Some(element) if !T::OPEN => {
                    let outer = self.start(Some(part), element);
                    item.write(self);
                    self.end(outer);
                }
                _ => {
                    let first = self.tape.nodes.len() as u32;
                    let copied = self.copied;
                    self.open.part = id;
                    item.write(self);
                    self.in_doubt |= self.may_not_fit(part, first, self.copied > copied);
                }
            }
        }
    }

    /// Writes a simple value by the fast path, and returns whether that was possible.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_plainly<T: Bind>(&mut self, part: &Part, element: &Element, item: &T) -> bool {
        let Some((text, is_sound)) = item.ready_text() else { return false };
        self.plain_leaf(part, element, text, is_sound)
    }

    /// Whether the nodes from `first` on may be something that `part` does not admit.
    #[inline]
    fn may_not_fit(&self, part: &Part, first: u32, is_copy: bool) -> bool {
        let is_empty = self.tape.nodes.len() as u32 == first;
        match &part.particle.term {
            Term::Any(wildcard) => {
                is_empty
                    || !wildcard.admits(Document::new(&self.xml, &self.tape).node(first).uri())
                    || (is_copy && wildcard.process == Process::Skip)
            }
            Term::Global(_) => is_copy && !is_empty,
            _ => false,
        }
    }

    /// Writes the next attribute.
    #[inline]
    pub fn attribute<F: AttributeField>(&mut self, field: &F) {
        let Some(complex) = self.open.ty.complex() else { return };
        let attribute = &complex.attributes[self.open.attribute];
        self.open.attribute += 1;
        match field.value() {
            Some(value) => self
                .with_text(value, |out, text| out.put_attribute(attribute, text, value.is_sound())),
            None => self.in_doubt |= attribute.required,
        }
    }

    /// Writes the element's content as a `T`, with an `xsi:type` if that is not its declared type.
    pub fn derived<T: Bind + Typed>(&mut self, namespace: &Namespace, value: &T) {
        self.retype(namespace, T::ty());
        value.write(self);
    }
}
