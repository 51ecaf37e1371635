//! Writes typed values as XML, and records the nodes as reading would.
//!
//! The types keep most constraints, and each value is checked again on its way out, since lenient
//! reading can make any. Whenever that leaves a doubt, the caller has the engine read the output.

mod markup;
mod prefixes;
mod raw;

use crate::automaton::{Automaton, Part};
use crate::bind::{AttributeField, Bind, Field, Global, Typed};
use crate::document::{Document, Tape, flag};
use crate::lexical::{Calendar, Primitive, class};
use crate::report::{Problem, rules};
use crate::tables::{
    Attribute, Element, Namespace, Schema, Schemas, Simple, Term, Type, Variety, XSI, builtin,
};
use crate::values::{MixedText, RawElement, Value};

/// How the output looks.
#[derive(Debug, Clone, Copy, Default)]
pub struct Style {
    /// Whether to start with an XML declaration.
    pub declaration: bool,
    /// Whether to put each element on a line of its own.
    pub indent: bool,
    /// Whether to mask secrets.
    pub redact: bool,
}

/// The output.
pub struct Written {
    /// The text.
    pub xml: String,
    /// Its nodes.
    pub tape: Tape,
    /// Whether it may be invalid.
    pub in_doubt: bool,
    /// The schemas of the typed values that went in as raw elements.
    pub origins: Vec<&'static Schema>,
    /// A value that would not read back as itself, although the text is valid.
    pub loss: Option<Box<Problem>>,
}

/// The element that is being written.
#[derive(Clone, Copy)]
struct Open {
    node: u32,
    /// Empty unless it is ready.
    end_tag: &'static str,
    ty: &'static Type,
    model: Option<&'static Automaton>,
    part: usize,
    attribute: usize,
    /// Its namespace, while the customary prefix is sure to stand for that, and its binding.
    namespace: Option<&'static Namespace>,
    binding: u32,
    /// The innermost binding around it.
    outer: u32,
    /// Where its runs of mixed text start in `Out::runs`.
    runs: usize,
    depth: usize,
    /// Whether white space in it would be content.
    verbatim: bool,
    secret: bool,
    has_default: bool,
}

/// The writer, as generated code sees it.
pub struct Out {
    xml: String,
    tape: Tape,
    open: Open,
    scope: u32,
    /// Whether the start tag still lacks its `>`.
    in_tag: bool,
    /// Mixed text that is yet to be written, last first.
    runs: Vec<String>,
    scratch: String,
    style: Style,
    schemas: &'static [&'static Schema],
    origins: Vec<&'static Schema>,
    in_doubt: bool,
    loss: Option<Box<Problem>>,
}

/// Writes `value` as a document. Its secrets are known from its own schemas and from `more`.
pub fn document<T: Global>(value: &T, more: &[&'static Schema], style: Style) -> Written {
    document_with::<T>(more, style, &|out| value.write(out))
}

/// Writes a `T` that is not at hand as a whole: `content` writes what would be in it.
pub fn document_with<T: Global>(
    more: &[&'static Schema],
    style: Style,
    content: &dyn Fn(&mut Out),
) -> Written {
    let mut out = Out::new(T::schemas(), style);
    out.origins.extend(more);
    let outer = out.start(None, T::element());
    content(&mut out);
    out.end(outer);
    out.finish()
}

/// `value` without its type.
pub fn to_raw<T: Global>(value: &T) -> RawElement {
    let written = document(value, &[], Style::default());
    RawElement::capture(Document::new(&written.xml, &written.tape).node(0))
        .with_origins(T::schemas())
}

/// Writes a raw element as a document.
pub fn raw_document(element: &RawElement, schemas: &[&'static Schema], style: Style) -> Written {
    let mut out = Out::new(&[], style);
    out.origins.extend(schemas);
    out.raw(element);
    out.finish()
}

impl Out {
    fn schemas(&self) -> Schemas<'_> {
        Schemas(self.schemas, &self.origins)
    }

    fn set_type(&mut self, ty: &'static Type) {
        let complex = ty.complex().filter(|complex| complex.text.is_none());
        (self.open.ty, self.open.model) = (ty, complex.map(|complex| complex.automaton()));
        self.open.verbatim |= complex.is_some_and(|complex| complex.mixed);
    }

    /// Starts a declared element, and returns the one around it.
    fn start(&mut self, part: Option<&'static Part>, element: &'static Element) -> Open {
        let outer = match part {
            Some(part) if self.takes_tags_of(element) => self.start_sibling(part, element),
            _ => self.start_declared(element.namespace, element.name),
        };
        self.set_type(element.ty());
        self.open.has_default = element.default.is_some();
        self.in_doubt |= element.fixed || element.is_abstract || !element.keys.is_empty();
        if element.secret {
            self.hide();
        }
        outer
    }

    /// Writes a global element.
    pub fn global<T: Global>(&mut self, value: &T) {
        let outer = self.start(None, T::element());
        value.write(self);
        self.end(outer);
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
        let is_it = |part: &Part| part.element.is_some_and(|element| element.name == name);
        self.open.part =
            self.open.model.and_then(|model| model.parts.iter().position(is_it)).unwrap_or(0);
        self
    }

    /// Writes the next field.
    #[inline]
    pub fn field<F: Field>(&mut self, field: &F) {
        let Some(model) = self.open.model else { return };
        let (id, items) = (self.open.part, field.items());
        match model.parts[id].element {
            _ if items.is_empty() && model.parts[id].particle.min == 0 => {}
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
        self.in_doubt |= !(part.particle.min..=part.particle.max).contains(&items.len());
        for item in items {
            match part.element {
                Some(element)
                    if item
                        .ready_text()
                        .is_some_and(|ready| self.plain_leaf(part, element, ready)) => {}
                Some(element) if !T::OPEN => {
                    let outer = self.start(Some(part), element);
                    item.write(self);
                    self.end(outer);
                }
                _ => {
                    let first = self.tape.nodes.len() as u32;
                    self.open.part = id;
                    item.write(self);
                    if let Term::Any(wildcard) = &part.particle.term {
                        self.in_doubt |= !wildcard
                            .admits(Document::new(&self.xml, &self.tape).node(first).uri());
                    }
                }
            }
        }
    }

    /// Writes the next attribute.
    #[inline]
    pub fn attribute<F: AttributeField>(&mut self, field: &F) {
        let Some(complex) = self.open.ty.complex() else { return };
        let attribute = &complex.attributes[self.open.attribute];
        self.open.attribute += 1;
        if let Some(value) = field.value() {
            self.with_text(value, |out, text| out.put_attribute(attribute, text, value.is_sound()));
        }
    }

    fn put_attribute(&mut self, attribute: &Attribute, text: &str, is_sound: bool) {
        let flags = self.check(attribute.ty.simple(), text, is_sound)
            | if attribute.secret { flag::SECRET } else { 0 };
        if attribute.namespace.uri.is_empty()
            && !attribute.secret
            && class::all(text, class::UNESCAPED)
        {
            return self.plain_attribute(attribute.name, text, flags);
        }
        self.write_attribute(
            (attribute.namespace.uri, attribute.namespace.prefix, attribute.name),
            text,
            flags,
        );
    }

    /// Writes the element's value.
    #[inline]
    pub fn value<T: Value>(&mut self, value: &T) {
        self.with_text(value, |out, text| out.put_value(text, value.is_sound()));
    }

    fn put_value(&mut self, text: &str, is_sound: bool) {
        let flags = self.check(self.open.ty.simple(), text, is_sound);
        if self.open.has_default && text.is_empty() {
            self.lose("an empty value here would be read as the element's default");
        }
        let span = self.write_text(text);
        let entry = &mut self.tape.nodes[self.open.node as usize];
        (entry.text, entry.flags) = (span, entry.flags | flags);
    }

    #[cold]
    fn lose(&mut self, summary: &str) {
        self.loss =
            Some(Box::new(Problem::new(&rules::UNREPRESENTABLE, summary).on(self.open.node)));
    }

    #[inline(always)]
    fn with_text<T: Value>(&mut self, value: &T, write: impl FnOnce(&mut Self, &str)) {
        match (value.as_text(), value.as_qname()) {
            (Some(text), _) => write(self, text),
            (_, Some((uri, name))) => {
                let text = self.qualify(uri, "", name);
                write(self, &text);
            }
            _ => {
                let mut scratch = std::mem::take(&mut self.scratch);
                scratch.clear();
                write(self, value.text(&mut scratch));
                self.scratch = scratch;
            }
        }
    }

    /// Returns the flags for the value's node.
    #[inline(always)]
    fn check(&mut self, simple: &Simple, text: &str, is_sound: bool) -> u8 {
        self.in_doubt |= !is_sound && simple.check(text).is_err();
        match simple.variety {
            Variety::Atomic(Primitive::Calendar(Calendar::DateTime)) => return flag::DATE_TIME,
            Variety::Atomic(Primitive::Id | Primitive::IdRef)
            | Variety::List(_)
            | Variety::Union(_) => self.in_doubt = true,
            Variety::Atomic(_) => {}
        }
        0
    }

    /// Sets the text to write between the children.
    pub fn mixed(&mut self, text: &MixedText) {
        self.runs.extend(text.runs().iter().rev().cloned());
    }

    /// Writes the element's content as a `T`, with an `xsi:type` if that is not its declared type.
    pub fn derived<T: Bind + Typed>(&mut self, namespace: &Namespace, value: &T) {
        if !std::ptr::eq(T::ty(), self.open.ty) {
            let name = self.qualify(namespace.uri, namespace.prefix, T::ty().name());
            self.write_attribute((XSI, "xsi", "type"), &name, 0);
            self.set_type(T::ty());
            self.in_doubt = true;
        }
        value.write(self);
    }

    fn new(schemas: &'static [&'static Schema], style: Style) -> Self {
        let mut out = Self {
            xml: String::with_capacity(1024),
            tape: Tape {
                nodes: Vec::with_capacity(32),
                bindings: Vec::with_capacity(4),
                ..Tape::default()
            },
            open: Open {
                node: crate::document::NONE,
                end_tag: "",
                ty: &builtin::ANY_TYPE,
                model: None,
                part: 0,
                attribute: 0,
                namespace: None,
                binding: 0,
                outer: 0,
                runs: 0,
                depth: 0,
                verbatim: !style.indent,
                secret: false,
                has_default: false,
            },
            scope: 0,
            in_tag: false,
            runs: Vec::new(),
            scratch: String::new(),
            style,
            schemas,
            origins: Vec::new(),
            in_doubt: false,
            loss: None,
        };
        out.begin();
        out
    }

    fn finish(mut self) -> Written {
        if self.style.indent {
            self.xml.push('\n');
        }
        Written {
            xml: self.xml,
            tape: self.tape,
            in_doubt: self.in_doubt,
            origins: self.origins,
            loss: self.loss,
        }
    }
}
