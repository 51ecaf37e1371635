//! Tags, attributes, text and escapes.

use super::{Open, Out};
use crate::document::{Binding, Document, Entry, Kind, NO_SLOT, NONE, NameLengths, Span, flag};
use crate::lexical::class;
use crate::secrets::{MASK, Names, mask_echo};
use crate::tables::{Element, Namespace, Part, XSI, builtin};
use std::fmt::Write;

/// The prefix of a name that is being written.
#[derive(Clone, Copy)]
pub(super) enum Prefix<'a> {
    /// The prefix of a declaration that is in force.
    Bound(u32),
    /// A prefix that is yet to be declared.
    New(&'a str),
}

/// The name of an attribute that is being written.
#[derive(Clone, Copy)]
pub(super) struct AttributeName<'a> {
    pub uri: &'a str,
    /// The prefix to declare, if the namespace has none yet.
    pub prefix: &'a str,
    pub local: &'a str,
}

impl<'a> AttributeName<'a> {
    pub fn xsi(local: &'a str) -> Self {
        Self { uri: XSI, prefix: "xsi", local }
    }
}

/// The arguments for [`Out::escape`], which is compiled once for each.
pub(super) const FOR_ATTRIBUTE: bool = true;
const FOR_TEXT: bool = false;

impl Out {
    /// The flags that a new node inherits from the open element.
    #[inline(always)]
    fn inherited_flags(&self) -> u8 {
        if self.open.secret { flag::SECRET } else { 0 }
    }
    pub(super) fn begin(&mut self) {
        self.tape.bindings.push(Binding {
            prefix: Span::EMPTY,
            uri: Span::EMPTY,
            schema: None,
            owner: 0,
            outer: NONE,
        });
        if self.style.declaration {
            self.xml.push_str(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
        }
    }

    #[inline]
    pub(super) fn put(&mut self, text: &str) -> Span {
        self.xml.push_str(text);
        Span::source(self.xml.len() - text.len(), text.len())
    }

    /// Control characters are escaped too, so that the output is safe to show.
    #[inline]
    pub(super) fn escape<const IN_ATTRIBUTE: bool>(&mut self, text: &str) -> Span {
        if class::all(text, class::UNESCAPED) {
            self.put(text)
        } else {
            self.escape_each::<IN_ATTRIBUTE>(text)
        }
    }

    #[cold]
    fn escape_each<const IN_ATTRIBUTE: bool>(&mut self, text: &str) -> Span {
        for character in text.chars() {
            match character {
                '&' => self.xml.push_str("&amp;"),
                '<' => self.xml.push_str("&lt;"),
                '>' => self.xml.push_str("&gt;"),
                '"' if IN_ATTRIBUTE => self.xml.push_str("&quot;"),
                '\t' | '\n' if !IN_ATTRIBUTE => self.xml.push(character),
                _ if character.is_control() => {
                    _ = write!(self.xml, "&#x{:X};", u32::from(character))
                }
                _ => self.xml.push(character),
            }
        }
        self.tape.keep(text)
    }

    #[inline]
    fn close_tag(&mut self) {
        if std::mem::take(&mut self.in_tag) {
            self.xml.push('>');
        }
    }

    #[cold]
    fn new_line(&mut self, depth: usize) {
        if !self.xml.is_empty() {
            self.xml.push('\n');
            (0..depth).for_each(|_| self.xml.push_str("  "));
        }
    }

    /// Writes `prefix:name`, and adds its node.
    #[inline]
    fn put_name(&mut self, kind: Kind, prefix: Prefix<'_>, name: &str, flags: u8) -> u32 {
        let at = self.xml.len();
        match prefix {
            Prefix::Bound(0) => {}
            Prefix::Bound(binding) => {
                self.xml.extend_from_within(self.tape.bindings[binding as usize].prefix.range())
            }
            Prefix::New(undeclared) => self.xml.push_str(undeclared),
        }
        if self.xml.len() > at {
            self.xml.push(':');
        }
        let id = self.tape.nodes.len() as u32;
        let lengths =
            NameLengths { prefix: (self.xml.len() - at) as u16, local: name.len() as u16 };
        self.xml.push_str(name);
        let binding = if let Prefix::Bound(binding) = prefix { binding } else { 0 };
        self.tape.nodes.push(Entry {
            at: at as u32,
            end: id + 1,
            text: Span::EMPTY,
            binding,
            name: lengths,
            slot: NO_SLOT,
            kind,
            flags,
        });
        id
    }

    #[inline]
    pub(super) fn start_tag(&mut self, prefix: Prefix<'_>, uri: &str, name: &str) {
        self.make_room();
        self.xml.push('<');
        let node = self.put_name(Kind::Element, prefix, name, self.inherited_flags());
        self.descend(node, None);
        self.open.namespace = None;
        self.open.binding = match prefix {
            Prefix::Bound(binding) => binding,
            Prefix::New(prefix) => self.declare(prefix, uri),
        };
        self.tape.nodes[node as usize].binding = self.open.binding;
    }

    pub(super) fn start_declared(&mut self, namespace: &'static Namespace, name: &str) {
        let uri = self.moved(namespace.uri);
        let binding = self.find_binding(uri, |prefix| prefix == namespace.prefix);
        self.start_tag(binding.map_or(Prefix::New(namespace.prefix), Prefix::Bound), uri, name);
        self.needs_empty_scope |= uri.is_empty();
        if self.spelling.has_schema_location && binding.is_none() {
            self.locate_schema(uri);
        }
        self.open.namespace = Some(namespace);
    }

    /// Writes the open start tag again, with a prefix that is not `is_taken`. It has no attributes yet.
    pub(super) fn change_prefix(&mut self, is_taken: impl Fn(&str) -> bool) {
        let id = self.open.node;
        let document = Document::new(&self.xml, &self.tape);
        let node = document.node(id);
        let flags = node.entry.flags;
        let uri = node.uri().to_owned();
        let name = node.name().to_owned();
        let prefix = self.free_prefix(&uri, node.prefix(), is_taken).into_owned();
        let start = node.offset();
        self.xml.truncate(start);
        self.tape.nodes.truncate(id as usize);
        while self
            .tape
            .bindings
            .pop_if(|binding| binding.owner == id && binding.outer != NONE)
            .is_some()
        {}
        self.scope = self.open.outer;
        self.put_name(Kind::Element, Prefix::New(&prefix), &name, flags);
        self.open.binding = self.declare(&prefix, &uri);
        self.open.end_tag = None;
        self.tape.nodes[id as usize].binding = self.open.binding;
    }

    /// The fast path: writes a whole element of simple content at once. Returns `false`, with
    /// nothing written, if the element needs the general path.
    #[inline]
    pub(crate) fn plain_leaf(
        &mut self,
        part: &Part,
        element: &Element,
        text: &str,
        is_sound: bool,
    ) -> bool {
        let simple = element.ty().simple();
        let text = self.spelled(simple, text);
        let classes = class::shared(text);
        if !part.is_plain
            || self.open.secret
            || self.style.redact
            || !self.takes_tags_of(element)
            || text.is_empty()
            || classes & class::UNESCAPED == 0
        {
            return false;
        }
        let flags = self.check(self.tape.nodes.len(), simple, text, classes, is_sound);
        self.make_room();
        let at = self.xml.len() + 1;
        self.xml.push_str(&part.start_tag);
        let text = self.put(text);
        self.xml.push_str(&part.end_tag);
        self.push_declared(at, element, text, flags);
        true
    }

    /// Whether the open element has `element`'s namespace under its customary prefix.
    #[inline]
    pub(super) fn takes_tags_of(&self, element: &Element) -> bool {
        self.open.namespace.is_some_and(|namespace| std::ptr::eq(namespace, element.namespace))
    }

    #[inline]
    fn push_declared(&mut self, at: usize, element: &Element, text: Span, flags: u8) -> u32 {
        let id = self.tape.nodes.len() as u32;
        let prefix = element.namespace.prefix.len();
        let name = NameLengths {
            prefix: prefix as u16 + u16::from(prefix > 0),
            local: element.name.len() as u16,
        };
        let binding = self.open.binding;
        self.tape.nodes.push(Entry {
            at: at as u32,
            end: id + 1,
            text,
            binding,
            name,
            slot: NO_SLOT,
            kind: Kind::Element,
            flags,
        });
        id
    }

    /// Starts an element whose start tag is ready in `part`.
    #[inline]
    pub(super) fn start_sibling(&mut self, part: &'static Part, element: &Element) {
        self.make_room();
        let at = self.xml.len() + 1;
        self.xml.push_str(&part.start_tag);
        // Attributes may follow.
        self.xml.pop();
        let node = self.push_declared(at, element, Span::EMPTY, self.inherited_flags());
        self.descend(node, Some(&part.end_tag));
    }

    /// Writes what comes before a child.
    #[inline]
    pub(super) fn make_room(&mut self) {
        self.close_tag();
        if self.runs.len() > self.open.runs {
            self.next_run();
        } else if !self.open.verbatim {
            self.new_line(self.open.depth);
        }
    }

    /// Makes `node` the open element. The caller keeps the previous one, and passes it to `end`.
    #[inline]
    fn descend(&mut self, node: u32, end_tag: Option<&'static str>) {
        let open = &mut self.open;
        open.node = node;
        open.end_tag = end_tag;
        open.ty = &builtin::ANY_TYPE;
        open.model = None;
        open.part = 0;
        open.attribute = 0;
        open.has_default = false;
        open.outer = self.scope;
        open.runs = self.runs.len();
        open.depth += 1;
        self.in_tag = true;
    }

    /// Makes the open element, and all that will be in it, secret.
    pub(super) fn hide(&mut self) {
        self.open.secret = true;
        self.tape.nodes[self.open.node as usize].flags |= flag::SECRET;
    }

    /// Writes an attribute that has no namespace, no secret and nothing to escape.
    #[inline]
    pub(super) fn plain_attribute(&mut self, name: &str, text: &str, flags: u8) {
        self.xml.push(' ');
        let at = self.put(name).range().start as u32;
        let end = self.tape.nodes.len() as u32 + 1;
        self.xml.push_str("=\"");
        let text = self.put(text);
        let name = NameLengths { prefix: 0, local: name.len() as u16 };
        self.xml.push('"');
        self.tape.nodes.push(Entry {
            at,
            end,
            text,
            binding: 0,
            name,
            slot: NO_SLOT,
            kind: Kind::Attribute,
            flags,
        });
    }

    pub(super) fn write_attribute(&mut self, name: AttributeName<'_>, text: &str, flags: u8) {
        let binding = if name.uri.is_empty() { 0 } else { self.prefixed(name.uri, name.prefix) };
        self.xml.push(' ');
        let id = self.put_name(Kind::Attribute, Prefix::Bound(binding), name.local, flags);
        self.xml.push_str("=\"");
        self.tape.nodes[id as usize].text = if self.style.redact {
            self.escape::<FOR_ATTRIBUTE>(&self.masked(text, flags & flag::SECRET != 0))
        } else {
            self.escape::<FOR_ATTRIBUTE>(text)
        };
        self.xml.push('"');
    }

    /// `classes` are those that the bytes of `text` share.
    #[inline(always)]
    pub(super) fn write_text(&mut self, text: &str, classes: u8) -> Span {
        if text.is_empty() {
            return Span::EMPTY;
        }
        self.close_tag();
        self.open.verbatim = true;
        if !self.style.redact {
            return match classes & class::UNESCAPED {
                0 => self.escape_each::<FOR_TEXT>(text),
                _ => self.put(text),
            };
        }
        let is_layout = self.open.ty.text().is_none() && crate::lexical::is_blank(text);
        self.escape::<FOR_TEXT>(&self.masked(text, self.open.secret && !is_layout))
    }

    #[cold]
    fn masked<'a>(&self, text: &'a str, is_secret: bool) -> std::borrow::Cow<'a, str> {
        if is_secret { MASK.into() } else { mask_echo(text, Names::listing(&self.secrets)) }
    }

    /// Writes text that stands beside elements.
    pub(super) fn write_run(&mut self, text: &str) {
        if !text.is_empty() {
            let span = self.write_text(text, class::shared(text));
            let id = self.tape.nodes.len() as u32;
            let at = self.xml.len().saturating_sub(text.len()) as u32;
            let flags = self.inherited_flags();
            self.tape.nodes.push(Entry::run(id, at, span, flags));
        }
    }

    #[cold]
    fn next_run(&mut self) {
        let run = self.runs.pop().unwrap_or_default();
        self.write_run(&run);
    }

    /// Ends the open element, and goes back to the one around it.
    #[inline]
    pub(crate) fn end(&mut self, outer: Open) {
        while self.runs.len() > self.open.runs {
            self.next_run();
        }
        if std::mem::take(&mut self.in_tag) {
            self.xml.push_str("/>");
        } else {
            if !self.open.verbatim {
                self.new_line(outer.depth);
            }
            if let Some(tag) = self.open.end_tag {
                self.xml.push_str(tag);
            } else {
                let name = self.tape.nodes[self.open.node as usize].written_name();
                self.xml.push_str("</");
                self.xml.extend_from_within(name);
                self.xml.push('>');
            }
        }
        self.tape.nodes[self.open.node as usize].end = self.tape.nodes.len() as u32;
        self.scope = self.open.outer;
        self.open = outer;
    }
}
