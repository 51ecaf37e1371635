//! The one place where an element is opened and closed, however its tag was read.

use super::syntax::{self, Outcome, Pair, malformed, quoting};
use super::{Content, Engine, Frame, validate::Admitted};
use crate::automaton::{State, Step};
use crate::document::{Entry, Kind, NO_SLOT, NameLengths, Span, flag};
use crate::lexical::is_nc_name;
use crate::limits::MAX_NAME;
use crate::problem::{Problem, quote};
use crate::secrets::Names;
use crate::tables::Element;
use std::{collections::HashSet, ops::Range};

pub(super) fn second_message(at: usize) -> Box<Problem> {
    super::syntax::misplaced(
        at,
        "a second message follows the first",
        "put each message in a file of its own",
    )
}

#[cold]
pub(super) fn past_limit(at: usize, name: &str, what: &str, limit: usize) -> Box<Problem> {
    Box::new(Problem::limit(name, what, limit).at_offset(at))
}

/// The index of the first item that equals an earlier item.
pub(super) fn find_duplicate<T: Eq + std::hash::Hash>(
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
    /// Whether the local part is known to be an XML name.
    pub is_name: bool,
}

impl Tag {
    pub fn of(source: &str, name: Range<usize>) -> Self {
        let colon = source.as_bytes()[name.clone()].iter().position(|byte| *byte == b':');
        Self {
            at: name.start,
            local: name.start + colon.map_or(0, |colon| colon + 1),
            end: name.end,
            is_name: false,
        }
    }
}

/// An attribute's name, and the declaration of its prefix.
struct BoundName {
    tag: Tag,
    binding: u32,
}

/// What is known of an element that is just what the schema expects next.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub step: Step,
    pub element: &'static Element,
    /// Its parent's binding, which it shares.
    pub binding: u32,
    /// The flags that it inherits: its parent's secrecy.
    pub flags: u8,
}

/// An element that has been opened. It needs a frame unless it is closed at once.
#[derive(Clone, Copy)]
pub(super) struct Opened {
    pub node: u32,
    pub outer: u32,
    pub declared: usize,
    pub element: Option<&'static Element>,
    pub content: Content,
}

impl Engine<'_> {
    /// Opens an element whose attributes are in `pairs`.
    #[inline(always)]
    pub(super) fn open(&mut self, tag: Tag, expected: Option<Expected>) -> Outcome<Opened> {
        let limit = self.options.limits.depth;
        if expected.is_none() && self.text.len != 0 {
            self.flush_text();
        }
        if self.frames.len() >= limit {
            return Err(past_limit(tag.at - 1, "depth", "elements are nested too deeply", limit));
        }
        let node = self.tape.nodes.len() as u32;
        let outer = self.scope;
        let declared = self.declared;
        let binding = match expected {
            Some(expected) => expected.binding,
            None => self.take_name(tag)?,
        };
        self.push_named(Kind::Element, tag, Span::EMPTY, binding);
        if !self.pairs.is_empty() {
            self.push_attributes()?;
        }
        let Admitted { element, ty } = match (expected, self.frames.last_mut()) {
            (Some(Expected { step, element, flags, .. }), Some(parent)) => {
                let entry = &mut self.tape.nodes[node as usize];
                entry.slot = step.to as u16;
                entry.flags = flags;
                parent.state.take(step);
                parent.has_children = true;
                Admitted::declared(element)
            }
            _ => self.admit(node, tag.is_name)?,
        };
        if let Some(profile) = self.settings.profile {
            self.mark_listed(node, Names::listing(&profile.secrets));
        }
        let content = self.enter(node, element, ty);
        Ok(Opened { node, outer, declared, element, content })
    }

    #[inline]
    pub(super) fn push_frame(&mut self, tag: Tag, opened: Opened) {
        let Opened { node, outer, declared, element, content } = opened;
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
    }

    /// Closes the element whose frame is on top.
    #[inline(always)]
    pub(super) fn close(&mut self) {
        self.leave();
        if let Some(frame) = self.frames.pop() {
            self.leave_scope(frame.outer, frame.declared);
        }
    }

    /// Declares the tag's namespaces, and returns the binding of the element's name.
    #[inline(always)]
    fn take_name(&mut self, tag: Tag) -> Outcome<u32> {
        if self.frames.is_empty() && !self.tape.nodes.is_empty() {
            return Err(second_message(tag.at - 1));
        }
        if self.has_declarations {
            self.take_declarations(tag.at)?;
        }
        check_length(tag)?;
        self.binding_of(Kind::Element, tag)
    }

    #[inline(always)]
    fn push_named(&mut self, kind: Kind, tag: Tag, text: Span, binding: u32) {
        let name = NameLengths {
            prefix: (tag.local - tag.at) as u16,
            local: (tag.end - tag.local) as u16,
        };
        let end = self.tape.nodes.len() as u32 + 1;
        self.tape.nodes.push(Entry {
            at: tag.at as u32,
            end,
            text,
            binding,
            name,
            slot: NO_SLOT,
            kind,
            flags: 0,
        });
    }

    #[inline(always)]
    pub(super) fn value_of(&mut self, pair: &Pair) -> Outcome<Span> {
        if pair.plain && !self.settings.repair {
            Ok(Span::source(pair.value.start, pair.value.len()))
        } else {
            self.rewritten_value(pair.value.clone())
        }
    }

    fn rewritten_value(&mut self, value: Range<usize>) -> Outcome<Span> {
        let raw = &self.source[value.clone()];
        if crate::lexical::class::all(raw, crate::lexical::class::VALUE) {
            return Ok(Span::source(value.start, value.len()));
        }
        let text = if self.settings.repair {
            self.repaired_value(raw, value.start)?
        } else {
            syntax::attribute_value(raw, value.start)?
        };
        Ok(self.tape.keep(&text))
    }

    #[inline(always)]
    fn push_attributes(&mut self) -> Outcome<()> {
        let first = self.tape.nodes.len();
        let limit = self.options.limits.attributes;
        if let Some(pair) = self.pairs.get(limit) {
            return Err(past_limit(
                pair.name.start,
                "attribute",
                "the element has too many attributes",
                limit,
            ));
        }
        for index in 0..self.pairs.len() {
            let pair = self.pairs[index].clone();
            let value = self.value_of(&pair)?;
            let BoundName { tag, binding } = if pair.has_simple_name {
                let Range { start, end } = pair.name;
                BoundName { tag: Tag { at: start, local: start, end, is_name: true }, binding: 0 }
            } else {
                self.attribute_name(pair.name)?
            };
            self.push_named(Kind::Attribute, tag, value, binding);
        }
        self.tape.nodes[first - 1].end = self.tape.nodes.len() as u32;
        if self.pairs.len() > 1 { self.check_distinct(first as u32) } else { Ok(()) }
    }

    fn attribute_name(&mut self, name: Range<usize>) -> Outcome<BoundName> {
        let tag = Tag::of(self.source, name);
        check_length(tag)?;
        let binding = self.binding_of(Kind::Attribute, tag)?;
        if !is_nc_name(&self.source[tag.local..tag.end]) {
            return Err(malformed(
                tag.at,
                "the attribute's name is not an XML name",
                syntax::ESCAPE_BRACKET,
            ));
        }
        Ok(BoundName { tag, binding })
    }

    fn check_distinct(&self, first: u32) -> Outcome<()> {
        let document = self.document();
        let attributes = (first..self.tape.nodes.len() as u32).map(|id| document.node(id));
        // A long namespace name is only looked at where two local names are the same.
        let repeated =
            find_duplicate(attributes.clone().map(|node| node.name_bytes())).and_then(|_| {
                find_duplicate(
                    attributes.map(|node| (node.name_bytes(), CheaplyHashed(node.uri()))),
                )
            });
        let Some(name) = repeated.map(|index| &self.pairs[index].name) else { return Ok(()) };
        let text = &self.source[name.clone()];
        Err(quoting(
            text,
            name.start,
            format!("the attribute {} is repeated", quote(text)),
            "remove one",
        ))
    }

    /// Marks an element and its attributes where the profile lists their names as secret.
    #[cold]
    fn mark_listed(&mut self, element: u32, names: Names<'_>) {
        for id in element..self.tape.nodes.len() as u32 {
            if names.lists(self.document().node(id).name()) {
                self.mark(id, flag::SECRET);
            }
        }
    }
}

/// A namespace name that is hashed by its length and its last bytes, however long it is.
#[derive(PartialEq, Eq)]
struct CheaplyHashed<'a>(&'a str);

impl std::hash::Hash for CheaplyHashed<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.0.len(), self.0.as_bytes().last_chunk::<8>()).hash(state);
    }
}

#[inline]
fn check_length(Tag { at, local, end, .. }: Tag) -> Outcome<()> {
    if end - local > MAX_NAME || local - at > 2 * MAX_NAME {
        return Err(past_limit(at, "name length", "the name is too long", MAX_NAME));
    }
    Ok(())
}
