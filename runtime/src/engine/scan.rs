//! The short cuts. Plain tags and plain text, which are most of a message, are scanned here and
//! not by quick-xml; and a tag is first compared with the few that the schema expects next.
//!
//! Both only ever accept. At anything else, well formed or not, they stop without having changed
//! anything, and quick-xml reads the next event.
//!
//! What runs once for each element, here and in the functions that this calls, is forced inline.
//! As calls, they cost a tenth more instructions.

use super::syntax::{Outcome, Pair};
use super::tags::{Expected, Tag};
use super::{Content, Engine};
use crate::document::{Span, flag};
use crate::lexical::class;
use crate::lexical::runs::{TextEnd, end_of, end_of_blank, end_of_text, end_of_value, same_bytes};
use crate::tables::{Automaton, Prediction};

/// What the scanner looks for next.
#[derive(Clone, Copy)]
enum Ahead {
    /// White space, then a child of this content model or an end tag.
    Children(&'static Automaton),
    /// Text that must be kept, then any tag.
    Text,
    /// White space before or after the root element.
    Root,
}

/// The offsets of a name that was scanned.
struct ScannedName {
    /// Where the local part starts.
    local: usize,
    end: usize,
}

#[inline(always)]
fn name_at(bytes: &[u8], at: usize) -> ScannedName {
    let first_end = end_of(bytes, at, class::NAME);
    if bytes.get(first_end) == Some(&b':') {
        ScannedName { local: first_end + 1, end: end_of(bytes, first_end + 1, class::NAME) }
    } else {
        ScannedName { local: at, end: first_end }
    }
}

/// Where the end tag of `name` ends, if that is at `at`.
#[inline]
fn end_tag(bytes: &[u8], at: usize, name: &[u8]) -> Option<usize> {
    let end = at + name.len() + 3;
    matches!(bytes.get(at..end)?, [b'<', b'/', written @ .., b'>'] if same_bytes(written, name))
        .then_some(end)
}

impl Engine<'_> {
    /// Reads on from `at` for as long as the input is plain, and returns how far that is.
    pub(super) fn scan(&mut self, mut at: usize) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        while !self.has_given_up() {
            let ahead = match self.frames.last().map(|frame| frame.content) {
                Some(Content::Elements(model)) if self.text.len == 0 => Ahead::Children(model),
                Some(_) => Ahead::Text,
                None if self.has_read_fragment() => break,
                None => Ahead::Root,
            };
            let takes_text = matches!(ahead, Ahead::Text);
            let TextEnd { end: markup, is_word } = if takes_text {
                end_of_text(bytes, at)
            } else {
                TextEnd { end: end_of_blank(bytes, at), is_word: false }
            };
            let Some(&[b'<', next]) = bytes.get(markup..markup + 2) else {
                return Ok(if markup == bytes.len() && !takes_text { markup } else { at });
            };
            if takes_text && markup > at {
                self.append_plain(at, at..markup, is_word);
            }
            at = markup;
            let end = if next == b'/' {
                let name = self.frames.last().map(|frame| &bytes[frame.name.clone()]);
                name.and_then(|name| end_tag(bytes, at, name)).inspect(|_| self.close())
            } else if let Ahead::Children(model) = ahead
                && let end = self.expected_children(model, at)?
                && end > at
            {
                Some(end)
            } else {
                self.plain_tag(at + 1)?
            };
            let Some(end) = end else { break };
            at = end;
        }
        Ok(at)
    }

    /// Reads `&lt;`, `&gt;` or `&amp;` at `at`, and returns where it ends.
    pub(super) fn plain_reference(&mut self, at: usize) -> Option<usize> {
        let (reference, text) =
            [("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")].into_iter().find(|(reference, _)| {
                self.source[at..].starts_with(reference) && !self.frames.is_empty()
            })?;
        self.append_rewritten(at, text);
        Some(at + reference.len())
    }

    /// Reads the start tag whose name is at `at`, if it is plain, and returns where it ends.
    #[inline(never)]
    fn plain_tag(&mut self, at: usize) -> Outcome<Option<usize>> {
        let bytes = self.source.as_bytes();
        let ScannedName { local, end } = name_at(bytes, at);
        let Some(after) = self.plain_attributes(end).filter(|_| end > at) else { return Ok(None) };
        let is_name = end > local && bytes[local].is_ascii_alphabetic();
        self.plain_element(Tag { at, local, end, is_name }, None, after).map(Some)
    }

    /// Reads children from the start tag at `at`, while `model` expects each child and the child is
    /// closed at once. Returns how far it has read. Such a child has its parent's prefix and
    /// declares none, so its namespace needs no look-up.
    #[inline(always)]
    fn expected_children(&mut self, model: &'static Automaton, mut at: usize) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        let depth = self.frames.len();
        let frame = &self.frames[depth - 1];
        let parent = &self.tape.nodes[frame.node as usize];
        let binding = parent.binding;
        let flags = parent.flags & flag::SECRET;
        let prefix = &bytes[frame.name.start..][..parent.name.prefix.into()];
        let namespace = match self.tape.bindings[binding as usize].schema {
            Some(schema) if parent.flags & flag::DISORDERED == 0 => schema.namespace,
            _ => return Ok(at),
        };
        while let Some((written, rest)) = bytes[at + 1..].split_at_checked(prefix.len())
            && same_bytes(written, prefix)
            && let Some(Prediction { step, element }) =
                model.predict(&self.frames[depth - 1].state, namespace, rest)
            && let local = at + 1 + prefix.len()
            && let Some(after) = self.plain_attributes(local + element.name.len())
            && !self.has_declarations
        {
            let tag = Tag { at: at + 1, local, end: local + element.name.len(), is_name: true };
            let end =
                self.plain_element(tag, Some(Expected { step, element, binding, flags }), after)?;
            if self.frames.len() > depth || self.has_given_up() {
                return Ok(end);
            }
            at = end_of_blank(bytes, end);
            match bytes.get(at..at + 2) {
                Some(b"</") => break,
                Some([b'<', _]) => {}
                _ => return Ok(end),
            }
        }
        Ok(at)
    }

    /// Opens the element whose start tag goes up to `end`, and returns how far it has read: past
    /// the end tag, if only a plain value comes before that.
    #[inline(always)]
    fn plain_element(
        &mut self,
        tag: Tag,
        expected: Option<Expected>,
        end: usize,
    ) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        let opened = self.open(tag, expected)?;
        let is_empty = bytes[end - 2] == b'/';
        if matches!(opened.content, Content::Text(_) | Content::Skipped)
            && opened.element.is_none_or(|element| element.is_unconstrained())
            && !(is_empty || self.has_given_up())
        {
            let TextEnd { end: markup, is_word } = end_of_text(bytes, end);
            if let Some(after) = end_tag(bytes, markup, &bytes[tag.at..tag.end]) {
                let text = if markup > end { Span::source(end, markup - end) } else { Span::EMPTY };
                match opened.content {
                    Content::Text(simple) => self.take_value(opened.node, simple, text, is_word),
                    _ => self.tape.nodes[opened.node as usize].text = text,
                }
                if self.scope != opened.outer {
                    self.leave_scope(opened.outer, opened.declared);
                }
                return Ok(after);
            }
        }
        self.push_frame(tag, opened);
        if is_empty {
            self.close();
        }
        Ok(end)
    }

    /// Reads the plain attributes after the name that ends at `next` into `pairs`, and returns
    /// where the start tag ends.
    #[inline(always)]
    fn plain_attributes(&mut self, mut next: usize) -> Option<usize> {
        let bytes = self.source.as_bytes();
        self.pairs.clear();
        self.has_declarations = false;
        if bytes.get(next) == Some(&b'>') {
            return Some(next + 1);
        }
        loop {
            let start = match *bytes.get(next)? {
                b'>' => return Some(next + 1),
                b'/' => return (bytes.get(next + 1) == Some(&b'>')).then_some(next + 2),
                b' ' | b'\n' | b'\r' | b'\t' if self.pairs.len() < 16 => {
                    end_of(bytes, next, class::BLANK)
                }
                _ => return None,
            };
            let ScannedName { local, end: equals } = name_at(bytes, start);
            next = start;
            if equals > start {
                let Some(&[b'=', quote @ (b'"' | b'\'')]) = bytes.get(equals..equals + 2) else {
                    return None;
                };
                let close = end_of_value(bytes, equals + 2);
                if bytes.get(close) != Some(&quote) {
                    return None;
                }
                self.pairs.push(Pair {
                    name: start..equals,
                    value: equals + 2..close,
                    plain: true,
                    has_simple_name: local == start
                        && bytes[start].is_ascii_alphabetic()
                        && equals - start < 256,
                });
                self.has_declarations |= bytes[start..].starts_with(b"xmlns");
                next = close + 1;
            }
        }
    }
}
