//! Gathers the text between tags, and gives it its place.

use super::syntax::{self, Outcome, malformed};
use super::{Content, Engine, Frame, tags::second_message};
use crate::document::{Entry, Span, flag};
use crate::lexical::{is_blank, is_xml_char};
use crate::problem::{Problem, quote, rules};
use std::ops::Range;

/// Text from quick-xml was not scanned for its byte classes, so its value gets the full check.
const NOT_KNOWN_AS_WORD: bool = false;

impl Engine<'_> {
    /// Takes the text event at `at..end`.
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

    /// The finding for text before or after the root element.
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
            syntax::misplaced(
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
            piece if self.settings.repair && !piece.chars().all(is_xml_char) => {
                self.append_repaired(at, &piece.replace("\r\n", "\n").replace('\r', "\n"))
            }
            piece if piece.contains('\r') => {
                self.append_rewritten(at, &piece.replace("\r\n", "\n").replace('\r', "\n"))
            }
            _ => self.append_plain(at, start..end, NOT_KNOWN_AS_WORD),
        }
    }

    /// As [`append`](Self::append), for text that has no line ends to rewrite.
    #[inline]
    pub(super) fn append_plain(&mut self, at: usize, piece: Range<usize>, is_word: bool) {
        if self.text.len == 0 {
            self.text = Span::source(piece.start, piece.end - piece.start);
            self.text_at = at;
            self.text_is_word = is_word;
        } else {
            self.append_rewritten(at, &self.source[piece]);
        }
    }

    /// Adds text that differs from the source, and so goes into the arena.
    pub(super) fn append_rewritten(&mut self, at: usize, piece: &str) {
        if self.text.len == 0 {
            self.text_at = at;
        }
        self.text_is_word = false;
        self.text = self.tape.extend(self.source, self.text, piece);
    }

    /// Deals with text that has an element before or after it, or that stands where none may.
    #[inline]
    pub(super) fn flush_text(&mut self) {
        let span = std::mem::take(&mut self.text);
        let Some(frame) = self.frames.last() else { return };
        let flags = self.tape.nodes[frame.node as usize].flags & flag::SECRET;
        match frame.content {
            Content::Skipped => {
                let id = self.tape.nodes.len() as u32;
                self.tape.nodes.push(Entry::run(id, self.text_at as u32, span, flags));
            }
            _ => self.check_text(span, flags),
        }
    }

    fn check_text(&mut self, span: Span, mut flags: u8) {
        let Some(frame) = self.frames.last() else { return };
        let parent = frame.node;
        let content = frame.content;
        let id = self.tape.nodes.len() as u32;
        let text = self.tape.text(self.source, span);
        match content {
            Content::Text(simple) if !frame.has_children => {
                let normal = simple.normalize(text).into_owned();
                self.tape.nodes[parent as usize].text = self.tape.keep(&normal);
                return;
            }
            Content::Elements(_) | Content::Text(_) if is_blank(text) => return,
            Content::Elements(model) if self.secret_is_near(model) => flags = flag::SECRET,
            _ => {}
        }
        let indent = if is_blank(text) {
            0
        } else {
            self.source[self.text_at..].len() - self.source[self.text_at..].trim_ascii_start().len()
        };
        let at = (self.text_at + indent) as u32;
        self.tape.nodes.push(Entry::run(id, at, span, flags));
        if matches!(content, Content::Elements(_) | Content::Nothing) {
            self.report(id, |engine| {
                let text = engine.tape.text(engine.source, span).trim_ascii();
                let what = match text {
                    "" => "white space".to_owned(),
                    _ if flags != 0 => "text".to_owned(),
                    _ => format!("the text {}", quote(text)),
                };
                let problem = Problem::new(
                    &rules::UNEXPECTED_TEXT,
                    format!("{what} is not allowed in {}", engine.tag(parent)),
                );
                let allowed = if matches!(content, Content::Nothing) {
                    "an empty element"
                } else {
                    "child elements only"
                };
                let problem = problem.allowed(allowed);
                if flags == 0 { problem.found(text) } else { problem }
            });
        }
    }
}
