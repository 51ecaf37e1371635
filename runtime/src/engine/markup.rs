//! Tags, namespaces and text: the XML side of the pass.

use super::{Content, Engine, Frame};
use crate::automaton::State;
use crate::document::{Binding, Entry, Kind, NO_SLOT, Span};
use crate::lexical::{is_blank, is_nc_name, same};
use crate::limits::{MAX_NAME, MAX_NAMESPACE};
use crate::report::{Problem, quote};
use crate::tables::XML;
use crate::xml::syntax::{self, Outcome, Pair, malformed, quoting};
use std::{collections::HashSet, ops::Range};

const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

pub(super) fn second_message(at: usize) -> Box<Problem> {
    malformed(at, "a second message follows the first", "put each message in a file of its own")
}

#[cold]
fn past_limit(at: usize, name: &str, what: &str, limit: usize) -> Box<Problem> {
    Box::new(Problem::limit(name, what, limit).at_offset(at))
}

fn has_duplicate<T: Eq + std::hash::Hash>(
    items: impl ExactSizeIterator<Item = T> + Clone,
) -> Option<usize> {
    if items.len() > 8 {
        let mut seen = HashSet::new();
        return items.into_iter().position(|item| !seen.insert(item));
    }
    items
        .clone()
        .enumerate()
        .position(|(index, item)| items.clone().take(index).any(|earlier| earlier == item))
}

/// A name in a tag, as offsets: where it starts, where its local part does, and where it ends.
#[derive(Clone, Copy)]
pub(super) struct Tag {
    pub at: usize,
    pub local: usize,
    pub end: usize,
}

impl Tag {
    fn of(source: &str, name: Range<usize>) -> Self {
        let colon = source.as_bytes()[name.clone()].iter().position(|byte| *byte == b':');
        Self {
            at: name.start,
            local: name.start + colon.map_or(0, |colon| colon + 1),
            end: name.end,
        }
    }
}

impl Engine<'_> {
    /// A start tag from quick-xml, whose name is at `at` and whose attributes go up to `end`.
    pub(super) fn start_tag(&mut self, at: usize, length: usize, end: usize) -> Outcome<()> {
        let (source, limits) = (self.source, self.options.limits);
        // In `a < b`, what follows the bracket is taken for a tag; the bracket is the cause.
        let blame = |problem| {
            let is_tag = crate::lexical::split_qname(&source[at..at + length]).is_some();
            let is_cut = source[at..end]
                .find('<')
                .is_some_and(|index| !source[at..at + index].contains('='));
            if is_tag && !is_cut { problem } else { syntax::bare_bracket(at - 1) }
        };
        self.pairs.clear();
        let mut next = at + length;
        // One more than both limits allow is enough to tell which is passed.
        while self.pairs.len() <= limits.attributes.saturating_add(limits.namespaces)
            && let Some(pair) = syntax::next_pair(source, &mut next, end).map_err(blame)?
        {
            self.pairs.push(pair);
        }
        self.start(Tag::of(source, at..at + length))
    }

    pub(super) fn end_tag(&mut self, at: usize, name: &str) -> Outcome<()> {
        let Some(frame) = self.frames.last() else {
            return Err(malformed(at, "the end tag has no start tag", "remove it"));
        };
        let expected = &self.source[frame.name.clone()];
        if name != expected {
            let summary = format!(
                "the end tag {} does not match the start tag {}",
                quote(name),
                quote(expected)
            );
            return Err(quoting(
                name,
                at,
                summary,
                "close each element, innermost first, and write `&lt;` for `<` in a value",
            ));
        }
        self.end();
        Ok(())
    }

    /// Opens an element whose attributes are in `pairs`.
    #[inline(always)]
    pub(super) fn start(&mut self, tag: Tag) -> Outcome<()> {
        if self.text.len != 0 {
            self.flush_text();
        }
        if self.frames.len() >= self.options.limits.depth {
            return Err(past_limit(
                tag.at - 1,
                "depth",
                "elements are nested too deeply",
                self.options.limits.depth,
            ));
        }
        if self.frames.is_empty() && !self.tape.nodes.is_empty() {
            return Err(second_message(tag.at - 1));
        }
        let (node, outer, declared) = (self.tape.nodes.len() as u32, self.scope, self.declared);
        if !self.pairs.is_empty() {
            self.take_declarations(tag.at)?;
        }
        self.push_named(Kind::Element, tag, Span::EMPTY)?;
        if !self.pairs.is_empty() {
            self.push_attributes()?;
        }
        let (element, ty) = self.admit(node)?;
        let content = self.enter(node, element, ty);
        self.frames.push(Frame {
            node,
            name: tag.at..tag.end,
            outer,
            declared,
            element,
            content,
            state: State::default(),
            has_children: false,
        });
        Ok(())
    }

    /// Declares the tag's namespaces, and leaves its other attributes in `pairs`.
    fn take_declarations(&mut self, at: usize) -> Outcome<()> {
        let (source, first, mut kept) = (self.source, self.tape.bindings.len(), 0);
        for index in 0..self.pairs.len() {
            let (pair, limits) = (self.pairs[index].clone(), &self.options.limits);
            if let Some([] | [b':', ..]) =
                source.as_bytes()[pair.name.clone()].strip_prefix(b"xmlns")
            {
                self.declared += 1;
                if self.declared > limits.namespaces {
                    return Err(past_limit(
                        pair.name.start,
                        "namespace",
                        "too many namespace declarations are in force",
                        limits.namespaces,
                    ));
                }
                self.declare(&pair)?;
            } else if kept >= limits.attributes {
                return Err(past_limit(
                    pair.name.start,
                    "attribute",
                    "the element has too many attributes",
                    limits.attributes,
                ));
            } else {
                self.pairs[kept] = pair;
                kept += 1;
            }
        }
        self.pairs.truncate(kept);
        let own = &self.tape.bindings[first..];
        if own.len() > 1
            && has_duplicate(own.iter().map(|binding| self.tape.text(source, binding.prefix)))
                .is_some()
        {
            return Err(malformed(
                at - 1,
                "the element declares a prefix twice",
                "remove one declaration",
            ));
        }
        Ok(())
    }

    #[inline]
    fn value_of(&mut self, pair: &Pair) -> Outcome<Span> {
        if pair.plain {
            return Ok(Span::source(pair.value.start, pair.value.len()));
        }
        Ok(self
            .tape
            .keep(&syntax::attribute_value(&self.source[pair.value.clone()], pair.value.start)?))
    }

    fn declare(&mut self, pair: &Pair) -> Outcome<()> {
        let is_default = pair.name.len() == "xmlns".len();
        let name = (pair.name.start + "xmlns:".len()).min(pair.name.end)..pair.name.end;
        let span = self.value_of(pair)?;
        let (prefix, uri) = (&self.source[name.clone()], self.tape.text(self.source, span));
        if (!is_default && (uri.is_empty() || !is_nc_name(prefix)))
            || prefix == "xmlns"
            || uri == XMLNS
            || same(prefix, "xml") != (uri == XML)
        {
            let help =
                "bind a name without a colon to a namespace that is neither empty nor reserved";
            return Err(malformed(
                pair.name.start,
                "the namespace declaration is not allowed",
                help,
            ));
        }
        if uri.len() > MAX_NAMESPACE {
            return Err(past_limit(
                pair.name.start,
                "namespace length",
                "the namespace name is too long",
                MAX_NAMESPACE,
            ));
        }
        self.bind(Span::source(name.start, name.len()), span);
        Ok(())
    }

    fn bind(&mut self, prefix: Span, uri: Span) -> u32 {
        let schema = self.options.schemas.find(self.tape.text(self.source, uri));
        // The element itself is not on the tape yet, unless the prefix is an attribute's `xml`.
        let owner = self.tape.nodes.len() as u32;
        self.tape.bindings.push(Binding { prefix, uri, schema, owner, outer: self.scope });
        self.scope = self.tape.bindings.len() as u32 - 1;
        self.scope
    }

    /// Adds an element's or an attribute's node.
    #[inline(always)]
    fn push_named(&mut self, kind: Kind, Tag { at, local, end }: Tag, text: Span) -> Outcome<()> {
        let prefix = &self.source.as_bytes()[at..at.max(local - 1)];
        let binding = match local - at {
            0 if kind == Kind::Attribute => Some(0),
            1 => None,
            _ => self.tape.resolve_bytes(self.source, self.scope, prefix),
        };
        let binding = match binding {
            Some(binding) => binding,
            None => self.bind_implicitly(kind, at, &self.source[at..at + prefix.len()])?,
        };
        if end - local > MAX_NAME || local - at > 2 * MAX_NAME {
            return Err(past_limit(at, "name length", "the name is too long", MAX_NAME));
        }
        let (name, end) =
            (((local - at) as u16, (end - local) as u16), self.tape.nodes.len() as u32 + 1);
        self.tape.nodes.push(Entry {
            at: at as u32,
            end,
            text,
            binding,
            name,
            slot: NO_SLOT,
            kind,
            flags: 0,
        });
        Ok(())
    }

    /// Only `xml` needs no declaration.
    #[cold]
    fn bind_implicitly(&mut self, kind: Kind, at: usize, prefix: &str) -> Outcome<u32> {
        match prefix {
            "xml" => {
                let uri = self.tape.keep(XML);
                let binding = self.bind(Span::source(at, prefix.len()), uri);
                let element = self
                    .tape
                    .nodes
                    .iter()
                    .rposition(|node| kind == Kind::Attribute && node.kind == Kind::Element);
                self.tape.bindings[binding as usize].owner =
                    element.unwrap_or(self.tape.nodes.len()) as u32;
                Ok(binding)
            }
            _ if is_nc_name(prefix) => {
                let help = format!("add the missing namespace with `xmlns:{prefix}=\"…\"`");
                Err(quoting(
                    prefix,
                    at,
                    format!("the prefix {} is not declared", quote(prefix)),
                    &help,
                ))
            }
            _ => Err(syntax::bare_bracket(at - 1)),
        }
    }

    fn push_attributes(&mut self) -> Outcome<()> {
        let first = self.tape.nodes.len();
        for index in 0..self.pairs.len() {
            let pair = self.pairs[index].clone();
            let value = self.value_of(&pair)?;
            let name = Tag::of(self.source, pair.name.clone());
            self.push_named(Kind::Attribute, name, value)?;
            if !is_nc_name(&self.source[name.local..name.end]) {
                return Err(malformed(
                    pair.name.start,
                    "the attribute's name is not an XML name",
                    syntax::ESCAPE_BRACKET,
                ));
            }
        }
        self.tape.nodes[first - 1].end = self.tape.nodes.len() as u32;
        if self.pairs.len() > 1 {
            let document = self.document();
            let attributes =
                (first as u32..self.tape.nodes.len() as u32).map(|id| document.node(id));
            if let Some(index) = has_duplicate(attributes.map(|node| (node.name(), node.uri()))) {
                let name = &self.pairs[index].name;
                let text = &self.source[name.clone()];
                return Err(quoting(
                    text,
                    name.start,
                    format!("the attribute {} is repeated", quote(text)),
                    "remove one",
                ));
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn end(&mut self) {
        self.leave();
        if let Some(frame) = self.frames.pop() {
            (self.scope, self.declared) = (frame.outer, frame.declared);
        }
    }

    pub(super) fn characters(&mut self, at: usize, end: usize) -> Outcome<()> {
        if self.frames.is_empty() {
            return if is_blank(&self.source[at..end]) {
                Ok(())
            } else {
                Err(self.text_outside(at))
            };
        }
        if let Some(index) = self.source[at..end].find("]]>") {
            return Err(malformed(at + index, "text cannot hold `]]>`", "write `]]&gt;`"));
        }
        let is_layout = self.text.len == 0
            && matches!(self.frames.last(), Some(Frame { content: Content::Elements(_), .. }));
        if !(is_layout && is_blank(&self.source[at..end]) && self.source[end..].starts_with('<')) {
            self.append(at, at, end);
        }
        Ok(())
    }

    pub(super) fn text_outside(&self, at: usize) -> Box<Problem> {
        let rest = self.source[at..].trim_ascii_start();
        let at = self.source.len() - rest.len();
        if syntax::is_pasted_from_rfc(self.source) {
            malformed(
                at,
                "the lines start with `C:` or `S:`, as in an RFC",
                "remove these prefixes",
            )
        } else if !self.tape.nodes.is_empty() && rest.contains("<?xml") {
            second_message(at)
        } else if !self.tape.nodes.is_empty() {
            malformed(at, "text follows the root element", "remove it")
        } else if rest.starts_with('{') {
            malformed(
                at,
                "the input looks like JSON, not XML",
                "convert it with `epp convert --to xml`",
            )
        } else {
            malformed(at, "text comes before the root element", "remove it")
        }
    }

    /// Adds `source[start..end]` to the pending text, for an event at `at`.
    pub(super) fn append(&mut self, at: usize, start: usize, end: usize) {
        match &self.source[start..end] {
            piece if piece.contains('\r') => {
                self.append_rewritten(at, &piece.replace("\r\n", "\n").replace('\r', "\n"))
            }
            _ => self.append_plain(at, start..end, false),
        }
    }

    /// The same for text that has no line ends to rewrite.
    #[inline(always)]
    pub(super) fn append_plain(&mut self, at: usize, piece: Range<usize>, is_word: bool) {
        if self.text.len == 0 {
            (self.text, self.text_at, self.text_is_word) =
                (Span::source(piece.start, piece.end - piece.start), at, is_word);
        } else {
            self.append_rewritten(at, &self.source[piece]);
        }
    }

    pub(super) fn append_rewritten(&mut self, at: usize, piece: &str) {
        if self.text.len == 0 {
            self.text_at = at;
        }
        self.text_is_word = false;
        self.text = self.tape.extend(self.source, self.text, piece);
    }
}
