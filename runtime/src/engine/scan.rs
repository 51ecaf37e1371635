//! The short cuts. Plain tags and plain text, which are most of a message, are scanned here and
//! not by quick-xml; and a tag is first compared with the few that the schema expects next.
//!
//! Both only ever accept. At anything else, well formed or not, they stop without having changed
//! anything, and quick-xml reads the next event.

use super::syntax::{Outcome, Pair};
use super::tags::{Expected, Tag};
use super::{Content, Engine};
use crate::document::{Span, flag};
use crate::lexical::{class, same_bytes};
use crate::tables::Automaton;

/// Where the run of bytes of these classes ends.
#[inline(always)]
fn end_of(bytes: &[u8], mut at: usize, classes: u8) -> usize {
    // One bounds check for eight bytes.
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        if let Some(index) = chunk.iter().position(|byte| class::of(*byte) & classes == 0) {
            return at + index;
        }
        at += 8;
    }
    while at < bytes.len() && class::of(bytes[at]) & classes != 0 {
        at += 1;
    }
    at
}

/// Where the printable ASCII bytes of a class with `N` gaps end, or up to seven bytes before.
#[inline(always)]
fn past_ascii<const CLASS: u8, const N: usize>(bytes: &[u8], mut at: usize) -> usize {
    let (least, stops) = const { class::gaps::<N>(CLASS) };
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        // A subtraction sets a byte's top bit where it borrows. Only the first such byte counts.
        let word = u64::from_le_bytes(*chunk);
        let outside = word | word.wrapping_sub(each(least));
        let stop = |found, stop: &u8| found | (word ^ each(*stop)).wrapping_sub(each(1));
        match stops.iter().fold(outside, stop) & each(0x80) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// Where spaces end, or up to seven bytes before. Indentation goes eight at a time.
#[inline(always)]
fn past_spaces(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        match u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]) {
            0 => at += 8,
            other => return at + other.trailing_zeros() as usize / 8,
        }
    }
    at
}

/// Where white space ends.
#[inline(always)]
fn end_of_blank(bytes: &[u8], mut at: usize) -> usize {
    match bytes.get(at..at + 2) {
        Some([b'<', _]) => return at,
        Some([b'\n', _]) => at += 1,
        Some(b"\r\n") => at += 2,
        _ => {}
    }
    at = past_spaces(bytes, at);
    if bytes.get(at) == Some(&b'<') { at } else { end_of(bytes, at, class::BLANK) }
}

/// Where the local part of the name at `at` starts, and where it ends.
#[inline(always)]
fn name_at(bytes: &[u8], at: usize) -> (usize, usize) {
    let first = end_of(bytes, at, class::NAME);
    if bytes.get(first) == Some(&b':') {
        (first + 1, end_of(bytes, first + 1, class::NAME))
    } else {
        (at, first)
    }
}

/// Where plain text ends, and whether it is one ASCII word.
#[inline(always)]
fn end_of_text(bytes: &[u8], at: usize) -> (usize, bool) {
    let line = if bytes.get(at) == Some(&b'\n') {
        past_spaces(bytes, at + 1)
    } else {
        match past_ascii::<{ class::WORD }, 3>(bytes, at) {
            word if bytes.get(word) == Some(&b'<') => return (word, true),
            word => past_ascii::<{ class::TEXT }, 3>(bytes, word),
        }
    };
    (if bytes.get(line) == Some(&b'<') { line } else { end_of(bytes, line, class::TEXT) }, false)
}

/// Where the end tag of `name` ends, if that is at `at`.
#[inline(always)]
fn end_tag(bytes: &[u8], at: usize, name: &[u8]) -> Option<usize> {
    let end = at + name.len() + 3;
    matches!(bytes.get(at..end)?, [b'<', b'/', own @ .., b'>'] if same_bytes(own, name))
        .then_some(end)
}

impl Engine<'_> {
    /// Reads on from `at` for as long as the input is plain, and returns how far that is.
    pub(super) fn scan(&mut self, mut at: usize) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        while !self.has_given_up() {
            let (model, takes_text) = match self.frames.last().map(|frame| frame.content) {
                Some(Content::Elements(model)) if self.text.len == 0 => (Some(model), false),
                None if self.has_fragment() => break,
                content => (None, content.is_some()),
            };
            let (markup, is_word) =
                if takes_text { end_of_text(bytes, at) } else { (end_of_blank(bytes, at), false) };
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
            } else if let Some(model) = model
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

    /// Reads the start tag whose name is at `at`, if it is plain, and returns where it ends.
    #[inline(never)]
    fn plain_tag(&mut self, at: usize) -> Outcome<Option<usize>> {
        let bytes = self.source.as_bytes();
        let (local, end) = name_at(bytes, at);
        let Some(after) = self.plain_attributes(end).filter(|_| end > at) else { return Ok(None) };
        let is_name = end > local && bytes[local].is_ascii_alphabetic();
        self.plain_element(Tag { at, local, end, is_name }, None, after).map(Some)
    }

    /// Reads on from the start tag at `at` for as long as `model` expects each child and that ends
    /// at once, and returns how far that is. Such a tag has its parent's prefix and declares none,
    /// so its namespace needs no look-up.
    #[inline(always)]
    fn expected_children(&mut self, model: &'static Automaton, mut at: usize) -> Outcome<usize> {
        let (bytes, depth) = (self.source.as_bytes(), self.frames.len());
        let frame = &self.frames[depth - 1];
        let parent = &self.tape.nodes[frame.node as usize];
        let (binding, flags) = (parent.binding, parent.flags & flag::SECRET);
        let prefix = &bytes[frame.name.start..][..parent.name.0.into()];
        let namespace = match self.tape.bindings[binding as usize].schema {
            Some(schema) if parent.flags & flag::DISORDERED == 0 => schema.namespace,
            _ => return Ok(at),
        };
        while let Some((own, rest)) = bytes[at + 1..].split_at_checked(prefix.len())
            && same_bytes(own, prefix)
            && let Some((step, element)) =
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
        let (bytes, opened) = (self.source.as_bytes(), self.open(tag, expected)?);
        let is_empty = bytes[end - 2] == b'/';
        if matches!(opened.content, Content::Text(_) | Content::Skipped)
            && opened.element.is_none_or(|element| element.is_unconstrained())
            && !(is_empty || self.has_given_up())
        {
            let (markup, is_word) = end_of_text(bytes, end);
            if let Some(after) = end_tag(bytes, markup, &bytes[tag.at..tag.end]) {
                let text = if markup > end { Span::source(end, markup - end) } else { Span::EMPTY };
                match opened.content {
                    Content::Text(simple) => self.take_value(opened.node, simple, text, is_word),
                    _ => self.tape.nodes[opened.node as usize].text = text,
                }
                self.leave_scope(opened.outer, opened.declared);
                return Ok(after);
            }
        }
        self.push_frame(tag, opened);
        if is_empty {
            self.close();
        }
        Ok(end)
    }

    /// Where the start tag whose name ends at `next` does. Its attributes go to `pairs`.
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
            let (local, equals) = name_at(bytes, start);
            next = start;
            if equals > start {
                let Some(&[b'=', quote @ (b'"' | b'\'')]) = bytes.get(equals..equals + 2) else {
                    return None;
                };
                let ascii = past_ascii::<{ class::VALUE }, 4>(bytes, equals + 2);
                let close = end_of(bytes, ascii, class::VALUE);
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
