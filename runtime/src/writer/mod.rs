//! Writes XML, and records the nodes as reading would.
//!
//! The types keep most constraints, but lenient reading can put any text into them. So each value
//! is checked again as it is written. If the output may still be invalid, it is "in doubt", and the
//! caller has the engine read it.

mod markup;
mod prefixes;
mod raw;
mod values;

use crate::Limits;
use crate::dialect::Dialect;
use crate::document::{NONE, Shared, Tape};
use crate::problem::{Problem, rules};
use crate::secrets::Names;
use crate::tables::{Automaton, Element, Namespace, Part, Schema, Schemas, Type, builtin};
use crate::values::RawElement;
use std::sync::Arc;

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

/// All that bears on the output.
#[doc(hidden)]
#[derive(Clone, Copy, Default)]
pub struct Setup<'a> {
    pub style: Style,
    /// Further schemas, for their prefixes and their secrets.
    pub schemas: &'a [&'static Schema],
    pub dialect: Option<&'a Arc<Dialect>>,
    /// Names that are secret, declared or not.
    pub secrets: &'a [&'static str],
    pub spelling: Spelling,
    /// Past these limits, writing stops and sets [`Written::loss`].
    pub limits: Option<Limits>,
}

/// Spellings that some registries demand, although the standard does not.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Spelling {
    pub omits_defaults: bool,
    pub has_schema_location: bool,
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
pub(crate) struct Open {
    node: u32,
    end_tag: Option<&'static str>,
    pub ty: &'static Type,
    pub model: Option<&'static Automaton>,
    /// The particle that the next field stands for.
    pub part: usize,
    /// The attribute that the next attribute field stands for.
    pub attribute: usize,
    /// Its namespace, while the customary prefix is sure to stand for that namespace.
    namespace: Option<&'static Namespace>,
    /// The declaration of its prefix.
    binding: u32,
    /// The innermost binding around it.
    outer: u32,
    /// How many declarations are in force on it.
    declared: usize,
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
    pub(crate) xml: String,
    pub(crate) tape: Tape,
    pub(crate) open: Open,
    scope: u32,
    /// Whether the start tag still lacks its `>`.
    in_tag: bool,
    /// Mixed text that is yet to be written, last first.
    runs: Vec<String>,
    scratch: String,
    style: Style,
    schemas: &'static [&'static Schema],
    origins: Vec<&'static Schema>,
    pub(crate) dialect: Option<Arc<Dialect>>,
    /// For redaction: the secret names of the profile.
    listed: Vec<&'static str>,
    /// For redaction: the secret names of the profile and of the schemas.
    secrets: Vec<&'static str>,
    spelling: Spelling,
    limits: Limits,
    pub(crate) in_doubt: bool,
    /// How many raw elements were copied as they stood, with no doubt about them.
    pub(crate) copied: usize,
    /// Whether it has a name in no namespace, which another default namespace would change.
    needs_empty_scope: bool,
    loss: Option<Box<Problem>>,
}

/// Writes a raw element as a document.
pub fn raw_document(element: &RawElement, schemas: &[&'static Schema], style: Style) -> Written {
    element.write_with(Setup { style, schemas, ..Setup::default() })
}

impl RawElement {
    /// The element as XML, with no declaration and with its secrets.
    pub fn to_xml(&self) -> String {
        self.write_with(Setup::default()).xml
    }

    #[doc(hidden)]
    pub fn write_with(&self, setup: Setup<'_>) -> Written {
        let mut out = Out::new(&[], setup);
        out.raw(self);
        out.finish()
    }

    /// A copy with a mask for each secret.
    #[doc(hidden)]
    pub fn redacted(&self) -> Self {
        self.redacted_with(Setup::default())
    }

    #[doc(hidden)]
    pub fn redacted_with(&self, setup: Setup<'_>) -> Self {
        let style = Style { redact: true, ..Style::default() };
        let mut out = Out::new(self.origins(), Setup { style, ..setup });
        out.raw(self);
        out.into_raw()
    }
}

impl Out {
    #[inline]
    fn schemas(&self) -> Schemas<'_> {
        Schemas(
            self.dialect.as_ref().map_or(self.schemas, |dialect| dialect.schemas()),
            &self.origins,
        )
    }

    /// The schema for a namespace as it is written.
    fn schema(&self, uri: &str) -> Option<&'static Schema> {
        self.schemas().find(self.dialect.as_ref().map_or(uri, |dialect| dialect.unmoved(uri)))
    }

    /// Notes that a value would not read back as itself.
    #[cold]
    fn lose(&mut self, summary: &str) {
        self.fail(Problem::new(&rules::UNREPRESENTABLE, summary));
    }

    #[cold]
    pub(crate) fn fail(&mut self, problem: Problem) {
        self.loss.get_or_insert(Box::new(problem.on(self.open.node)));
    }

    #[inline]
    pub(crate) fn set_type(&mut self, ty: &'static Type) {
        let complex = ty.complex().filter(|complex| complex.text.is_none());
        self.open.ty = ty;
        self.open.model = complex.map(|complex| complex.automaton());
        self.open.verbatim |= complex.is_some_and(|complex| complex.mixed);
    }

    /// Starts a declared element, and returns the one around it.
    #[inline]
    pub(crate) fn start(&mut self, part: Option<&'static Part>, element: &'static Element) -> Open {
        let outer = self.open;
        self.start_inside(part, element);
        outer
    }

    fn start_inside(&mut self, part: Option<&'static Part>, element: &'static Element) {
        match part {
            Some(part) if self.takes_tags_of(element) => self.start_sibling(part, element),
            _ => self.start_declared(element.namespace, element.name),
        }
        self.set_type(element.ty());
        self.open.has_default = element.default.is_some();
        self.in_doubt |= element.fixed || element.is_abstract || !element.keys.is_empty();
        if element.secret || self.is_listed(element.name) {
            self.hide();
        }
    }

    /// Whether the profile lists this name as a secret. The list is empty unless redacting.
    #[inline]
    fn is_listed(&self, name: &str) -> bool {
        !self.listed.is_empty() && Names::listing(&self.listed).lists(name)
    }

    #[inline]
    pub(crate) fn new(schemas: &'static [&'static Schema], setup: Setup<'_>) -> Self {
        let style = setup.style;
        let mut out = Self {
            xml: String::with_capacity(1024),
            tape: Tape {
                nodes: Vec::with_capacity(32),
                bindings: Vec::with_capacity(4),
                ..Tape::default()
            },
            open: Open {
                node: NONE,
                end_tag: None,
                ty: &builtin::ANY_TYPE,
                model: None,
                part: 0,
                attribute: 0,
                namespace: None,
                binding: 0,
                outer: 0,
                declared: 0,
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
            origins: setup.schemas.to_vec(),
            dialect: setup.dialect.cloned(),
            listed: Vec::new(),
            secrets: Vec::new(),
            spelling: setup.spelling,
            limits: setup.limits.unwrap_or(Limits::MAX),
            copied: 0,
            needs_empty_scope: false,
            in_doubt: false,
            loss: None,
        };
        if style.redact {
            out.listed = setup.secrets.to_vec();
            out.secrets = [out.schemas().secrets(), out.listed.clone()].concat();
        }
        out.begin();
        out
    }

    /// The output as a raw element, which keeps its text and its nodes.
    pub(crate) fn into_raw(self) -> RawElement {
        let is_portable = !self.in_doubt && self.loss.is_none() && !self.needs_empty_scope;
        let mut shared = Shared::new(self.xml, self.tape);
        shared.origins = self.schemas;
        shared.is_portable = is_portable;
        RawElement::root(shared)
    }

    #[inline]
    pub(crate) fn finish(mut self) -> Written {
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
