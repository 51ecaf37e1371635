//! Makes the nodes that a dialect's schemas gave ready for the standard types.

use super::{Dialect, Fit, Namesakes};
use crate::automaton::State;
use crate::document::{Document, HINT_SLOT, Kind, NO_SLOT, Tape, WILD_SLOT, flag};
use crate::lexical::Primitive;
use crate::tables::{Automaton, Simple, Type, builtin};

impl Dialect {
    /// Gives the nodes the standard namespaces, and the slots that the standard types expect.
    pub fn adapt(&self, source: &str, tape: &mut Tape) {
        tape.is_adapted = true;
        let replacement_of = |tape: &Tape, binding: usize| {
            let schema = tape.bindings[binding].schema?;
            self.replacements.iter().find(|replacement| std::ptr::eq(replacement.dialect, schema))
        };
        for binding in 0..tape.bindings.len() {
            if let Some(replacement) = replacement_of(tape, binding)
                && replacement.dialect.namespace.uri != replacement.standard.namespace.uri
            {
                tape.arena.reserve(128);
                tape.bindings[binding].uri = tape.keep(replacement.standard.namespace.uri);
                tape.is_moved = true;
            }
        }
        for id in 0..tape.nodes.len() {
            let entry = &tape.nodes[id];
            if entry.flags & flag::TOP_LEVEL == 0 {
                continue;
            }
            let namesakes = replacement_of(tape, entry.binding as usize)
                .and_then(|replacement| replacement.namesakes(tape.name(source, entry)));
            let Some(Namesakes { standard, fit, .. }) = namesakes else { continue };
            if fit == Fit::Same {
                continue;
            }
            let fits =
                Reslotter { source, tape }.element(id as u32, standard.ty()) && fit != Fit::Never;
            tape.is_sound = false;
            if !fits {
                tape.kept_raw.insert(id as u32);
            }
        }
    }
}

/// Matches nodes with a standard type by their names. Each function returns whether all fit.
struct Reslotter<'a> {
    source: &'a str,
    tape: &'a mut Tape,
}

impl Reslotter<'_> {
    fn element(&mut self, id: u32, ty: &'static Type) -> bool {
        if std::ptr::eq(ty, &builtin::ANY_TYPE) {
            return true;
        }
        let complex = ty.complex();
        let entry = self.tape.nodes[id as usize];
        let model =
            complex.filter(|complex| complex.text.is_none()).map(|complex| complex.automaton());
        let mut fits = ty.text().map_or(entry.text.len == 0, |simple| self.value(id, simple));
        let mut state = State::default();
        let mut next = id + 1;
        while next < entry.end {
            let node = self.tape.nodes[next as usize];
            fits &= match (node.kind, model) {
                (Kind::Attribute, _) => self.attribute(next, ty),
                (Kind::Text, _) => complex.is_some_and(|complex| complex.mixed),
                (Kind::Element, Some(model)) if node.slot != NO_SLOT => {
                    self.child(id, next, model, &mut state)
                }
                (Kind::Element, _) => {
                    std::mem::replace(&mut self.tape.nodes[next as usize].slot, NO_SLOT) == NO_SLOT
                }
            };
            next = node.end;
        }
        fits
    }

    fn child(
        &mut self,
        parent: u32,
        id: u32,
        model: &'static Automaton,
        state: &mut State,
    ) -> bool {
        let document = Document::new(self.source, self.tape);
        let node = document.node(id);
        let fits = |leaf: &usize| node.fits(&model.parts[*leaf]);
        // A list can hold more items than its bound.
        let once_more = |state: &State| {
            Some(state.leaf()).filter(|leaf| model.parts[*leaf].max > 1).filter(fits)
        };
        let in_turn = model.step(state, |part| node.fits(part)).or_else(|| once_more(state));
        let slot = in_turn.or_else(|| model.leaves(0).find(fits));
        // If the dialect has refused the order too, that is reported already.
        let is_reported = document.node(parent).has(flag::DISORDERED);
        self.tape.nodes[id as usize].slot = slot.map_or(NO_SLOT, |slot| slot as u16);
        self.tape.nodes[parent as usize].flags |=
            if in_turn.is_none() { flag::DISORDERED } else { 0 };
        let content_fits = slot
            .and_then(|slot| model.parts[slot].element)
            .is_none_or(|element| self.element(id, element.ty()));
        content_fits
            && (in_turn.is_some() || (is_reported && slot.is_some() && !self.tape.is_sound))
    }

    fn attribute(&mut self, id: u32, ty: &'static Type) -> bool {
        let document = Document::new(self.source, self.tape);
        let node = document.node(id);
        let declared = ty.complex().map_or(&[][..], |complex| complex.attributes);
        let found = declared
            .iter()
            .position(|known| known.name == node.name() && known.namespace.uri == node.uri());
        let is_wild = ty
            .complex()
            .and_then(|complex| complex.any_attribute)
            .is_some_and(|wildcard| wildcard.admits(node.uri()));
        let slot = &mut self.tape.nodes[id as usize].slot;
        if matches!(*slot, HINT_SLOT | NO_SLOT) {
            return true;
        }
        *slot = found.map_or(if is_wild { WILD_SLOT } else { NO_SLOT }, |slot| slot as u16);
        found.map_or(is_wild, |slot| self.value(id, declared[slot].ty.simple()))
    }

    /// A generated type can hold a value that breaks a facet, but not one of another primitive.
    fn value(&mut self, id: u32, simple: &Simple) -> bool {
        let entry = self.tape.nodes[id as usize];
        let primitive = simple
            .primitive()
            .filter(|primitive| !primitive.is_text())
            .unwrap_or(Primitive::String);
        let fits = entry.flags & flag::INVALID != 0
            || primitive.accepts(self.tape.text(self.source, entry.text));
        self.tape.nodes[id as usize].flags |= if fits { 0 } else { flag::INVALID };
        fits
    }
}
