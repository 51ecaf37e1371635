//! A short cut past the general steps, for a child that is just what the schema expects next.
//!
//! Such a child has its parent's prefix, one of the few names that may come, and only declared
//! attributes. So its tag is compared and not scanned, and its namespace needs no look-up. As in
//! `skim`, anything else is left untouched for the general steps.

use super::{Content, Engine, Frame, skim};
use crate::automaton::{Automaton, State, Step};
use crate::document::{Entry, Kind, Span, flag};
use crate::lexical::{class, same_bytes};
use crate::tables::{Attribute, Element, Type};

/// The most attributes that the short cut takes.
const FEW: usize = 4;

impl Engine<'_> {
    /// Reads the start tag whose name is at `at`, and all of an element that has only a value.
    /// The open element has `model` for its content. Returns how far it has read.
    #[inline(always)]
    pub(super) fn foreseen_child(&mut self, model: &'static Automaton, at: usize) -> Option<usize> {
        let bytes = self.source.as_bytes();
        let (step, element, &Entry { binding, name: (prefix, _), .. }) = self.foresee(model, at)?;
        let (ty, name) = (element.ty(), at..at + usize::from(prefix) + element.name.len());
        let (end, slots) = self.foresee_attributes(ty, name.end)?;

        // Nothing has changed so far, and from here on nothing is taken back.
        let frame = self.frames.last_mut()?;
        frame.state.take(step);
        frame.has_children = true;
        let node = self.tape.nodes.len() as u32;
        self.tape.nodes.push(Entry {
            at: at as u32,
            end: node + 1 + self.pairs.len() as u32,
            text: Span::EMPTY,
            binding,
            name: (prefix, element.name.len() as u16),
            slot: step.to as u16,
            kind: Kind::Element,
            flags: 0,
        });
        if !self.pairs.is_empty() {
            self.take_attributes(attributes_of(ty), slots);
        }

        let (content, is_empty) = (Content::of(ty), bytes[end - 2] == b'/');
        if let (Content::Text(simple), false) = (content, is_empty || self.has_given_up()) {
            let (markup, is_word) = skim::end_of_text(bytes, end);
            if let Some(after) = skim::end_tag(bytes, markup, &bytes[name.clone()]) {
                let text = if markup > end { Span::source(end, markup - end) } else { Span::EMPTY };
                self.take_value(node, simple, text, is_word);
                return Some(after);
            }
        }
        if content.is_unordered() {
            self.mark(node, flag::DISORDERED);
        }
        self.frames.push(Frame {
            node,
            name,
            outer: self.scope,
            declared: self.declared,
            element: Some(element),
            content,
            state: State::default(),
            has_children: false,
        });
        if is_empty {
            self.end();
        }
        Some(end)
    }

    /// The step to the element whose name is at `at`, that element, and its parent's node.
    #[inline(always)]
    fn foresee(
        &self,
        model: &'static Automaton,
        at: usize,
    ) -> Option<(Step, &'static Element, &Entry)> {
        let (bytes, frame) = (self.source.as_bytes(), self.frames.last()?);
        let parent = &self.tape.nodes[frame.node as usize];
        let (prefix, rest) = bytes[at..].split_at_checked(parent.name.0.into())?;
        if parent.flags & (flag::DISORDERED | flag::SECRET) != 0
            || self.identity.open > 0
            || self.frames.len() >= self.options.limits.depth
            || !same_bytes(prefix, &bytes[frame.name.start..][..prefix.len()])
        {
            return None;
        }
        let namespace = self.tape.bindings[parent.binding as usize].schema?.namespace;
        let step = model.foresee(&frame.state, namespace, rest)?;
        let part = &model.parts[step.to];
        Some((step, part.element.filter(|_| part.is_plain)?, parent))
    }

    /// Where the tag ends, and the slot of each attribute, which is in `pairs`. They must all be
    /// declared and unqualified, and none may be secret, repeated or missing.
    #[inline(always)]
    fn foresee_attributes(&mut self, ty: &Type, at: usize) -> Option<(usize, [u8; FEW])> {
        let (bytes, mut slots, mut found) = (self.source.as_bytes(), [0; FEW], 0);
        match ty.complex() {
            None if bytes[at] == b'>' => {
                self.pairs.clear();
                return Some((at + 1, slots));
            }
            Some(complex) if complex.is_abstract => return None,
            _ => {}
        }
        let end = self.plain_attributes(at)?;
        for (slot, known) in attributes_of(ty).iter().enumerate() {
            let is_it = |name: &[u8]| same_bytes(name, known.name.as_bytes());
            match self.pairs.iter().position(|pair| is_it(&bytes[pair.name.clone()])) {
                Some(index) if known.namespace.uri.is_empty() && !known.secret => {
                    *slots.get_mut(index)? = u8::try_from(slot).ok()?;
                    found += 1;
                }
                None if !known.required => {}
                _ => return None,
            }
        }
        (found == self.pairs.len() && found <= self.options.limits.attributes)
            .then_some((end, slots))
    }

    #[inline(always)]
    fn take_attributes(&mut self, declared: &'static [Attribute], slots: [u8; FEW]) {
        for (index, slot) in slots.into_iter().enumerate().take(self.pairs.len()) {
            let (pair, id) = (&self.pairs[index], self.tape.nodes.len() as u32);
            let text = Span::source(pair.value.start, pair.value.len());
            let is_word = class::shared(&self.source[pair.value.clone()]) & class::WORD != 0;
            self.tape.nodes.push(Entry {
                at: pair.name.start as u32,
                end: id + 1,
                text,
                binding: 0,
                name: (0, pair.name.len() as u16),
                slot: slot.into(),
                kind: Kind::Attribute,
                flags: 0,
            });
            self.take_value(id, declared[usize::from(slot)].ty.simple(), text, is_word);
        }
    }
}

#[inline(always)]
fn attributes_of(ty: &Type) -> &'static [Attribute] {
    ty.complex().map_or(&[], |complex| complex.attributes)
}
