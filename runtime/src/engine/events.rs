//! What quick-xml reads: all markup that is not plain.

use super::syntax::{self, Outcome, malformed, quoting};
use super::{Engine, tags::Tag};
use crate::lexical::{is_blank, is_name, split_qname};
use crate::problem::quote;
use quick_xml::{Reader, events::Event};

impl Engine<'_> {
    /// Has quick-xml read the event at `at`, and returns where that ends.
    pub(super) fn next_event(&mut self, at: usize) -> Outcome<usize> {
        let source = self.source;
        let rest = &self.source[at..];
        // quick-xml would drop this as a byte-order mark, but here it is text.
        if rest.starts_with('\u{feff}') {
            return self.characters(at, at + 3).map(|()| at + 3);
        }
        // The frames know which elements are open, so each event can have a reader of its own.
        let mut reader = Reader::from_str(rest);
        reader.config_mut().check_comments = true;
        reader.config_mut().allow_unmatched_ends = true;
        if self.settings.repair
            && let Some(end) = self.repair(at)
        {
            return Ok(end);
        }
        let event = reader.read_event().map_err(|error| syntax::explain(&error, source, at))?;
        let end = source.len() - reader.get_ref().len();
        if let Err(problem) = syntax::check_characters(&source[at..end], at) {
            if !self.settings.repair {
                return Err(problem);
            }
            self.repaired(*problem);
        }
        self.event(&event, at, end).map(|()| end)
    }

    fn event(&mut self, event: &Event<'_>, at: usize, end: usize) -> Outcome<()> {
        match event {
            Event::Start(tag) => self.start_tag(at + 1, tag.name().as_ref().len(), end - 1),
            Event::Empty(tag) => {
                self.start_tag(at + 1, tag.name().as_ref().len(), end - 2).map(|()| self.close())
            }
            Event::End(tag) => self.end_tag(at, tag.name().as_ref()),
            Event::Text(_) => self.characters(at, end),
            Event::Decl(_) if at == 0 => syntax::declaration(self.source, at..end),
            Event::Decl(_) if self.settings.repair && is_blank(&self.source[..at]) => {
                self.repaired(*malformed(
                    at,
                    "a blank line or space comes before the XML declaration",
                    "remove it",
                ));
                syntax::declaration(self.source, at..end)
            }
            Event::Decl(_) if self.tape.nodes.is_empty() => {
                let cause = if is_blank(&self.source[..at]) {
                    "a blank line or space"
                } else {
                    "something"
                };
                Err(malformed(
                    at,
                    format!("{cause} comes before the XML declaration"),
                    "remove it, so that the input starts with `<?xml`",
                ))
            }
            Event::Decl(_) if self.frames.is_empty() => Err(super::tags::second_message(at)),
            Event::Decl(_) => {
                Err(malformed(at, "an XML declaration is only allowed at the start", "remove it"))
            }
            Event::DocType(_) => Err(syntax::doctype(at)),
            Event::PI(instruction)
                if !is_name(instruction.target())
                    || instruction.target().eq_ignore_ascii_case("xml") =>
            {
                Err(malformed(
                    at,
                    "the processing instruction has no valid name",
                    "remove it, or write `<?xml` in lower case",
                ))
            }
            Event::CData(_) | Event::GeneralRef(_) if self.frames.is_empty() => {
                Err(self.text_outside(at))
            }
            Event::CData(_) => {
                self.append(at, at + "<![CDATA[".len(), end - "]]>".len());
                Ok(())
            }
            Event::GeneralRef(_) => {
                let character = syntax::reference(&self.source[at + 1..end - 1], at)?;
                self.append_rewritten(at, character.encode_utf8(&mut [0; 4]));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// A start tag from quick-xml, whose name is at `at` and whose attributes go up to `end`.
    fn start_tag(&mut self, at: usize, length: usize, end: usize) -> Outcome<()> {
        let source = self.source;
        let limits = self.options.limits;
        // In `a < b`, quick-xml takes the rest for a tag. The finding should name the bare bracket.
        let blame = |problem| {
            let is_tag = split_qname(&source[at..at + length]).is_some();
            let is_cut = source[at..end]
                .find('<')
                .is_some_and(|index| !source[at..at + index].contains('='));
            if is_tag && !is_cut {
                problem
            } else {
                syntax::bad_name(&source[at..at + length], at - 1)
            }
        };
        self.pairs.clear();
        let mut next = at + length;
        // One attribute more than both limits allow is enough to tell which limit is exceeded.
        while self.pairs.len() <= limits.attributes.saturating_add(limits.namespaces)
            && let Some(pair) = syntax::next_pair(source, &mut next, end).map_err(blame)?
        {
            self.pairs.push(pair);
        }
        self.has_declarations = true;
        let tag = Tag::of(source, at..at + length);
        let opened = self.open(tag, None)?;
        self.push_frame(tag, opened);
        Ok(())
    }

    fn end_tag(&mut self, at: usize, name: &str) -> Outcome<()> {
        let Some(frame) = self.frames.last() else {
            return Err(malformed(at, "the end tag has no start tag", "remove it"));
        };
        let expected = &self.source[frame.name.clone()];
        if name != expected {
            let summary = format!(
                "the end tag {} does not match the start tag {} of",
                quote(name),
                quote(expected),
            );
            let help = "close each element, innermost first, and write `&lt;` for `<` in a value";
            // A name that a schema has declared is no part of a secret, wherever it stands.
            let is_declared = frame.element.is_some()
                && self.frames.iter().any(|outer| {
                    outer.element.is_some() && &self.source[outer.name.clone()] == name
                });
            let problem = if is_declared {
                malformed(at, summary, help)
            } else {
                quoting(name, at, summary, help)
            };
            let line = syntax::line(self.source, frame.name.start);
            return Err(Box::new(problem.citing_line(line, ", which is not closed")));
        }
        self.close();
        Ok(())
    }
}
