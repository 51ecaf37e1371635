//! Checks the values of elements and attributes.

use super::{Content, Engine};
use crate::document::{Span, flag};
use crate::lexical::{Calendar, Primitive};
use crate::problem::{Problem, quote, rules};
use crate::tables::{Element, Flaw, Simple, Variety, builtin};

impl Engine<'_> {
    /// As [`check_value`](Self::check_value). Most values are one ASCII word, which no
    /// white-space rule changes, and most of those only need a length that fits.
    #[inline(always)]
    pub(super) fn take_value(
        &mut self,
        id: u32,
        simple: &'static Simple,
        span: Span,
        is_word: bool,
    ) {
        let text = || self.tape.bytes(self.source, span);
        if !is_word {
            self.check_value(id, simple, span);
        } else if self.identity.open == 0 && simple.takes_at_sight(span.len as usize, text) {
            self.tape.nodes[id as usize].text = span;
        } else {
            self.check_normal_value(id, simple, span);
        }
    }

    /// Makes `span`, after the white-space rule, the value of a node, and checks it.
    pub(super) fn check_value(&mut self, id: u32, simple: &'static Simple, mut span: Span) {
        let text = self.tape.text(self.source, span);
        let rule = simple.white_space_for(text);
        if !rule.keeps(text) {
            let normal = rule.apply(text).into_owned();
            span = self.tape.keep(&normal);
        }
        self.check_normal_value(id, simple, span);
    }

    fn check_normal_value(&mut self, id: u32, simple: &'static Simple, span: Span) {
        let verdict = simple.check(self.tape.text(self.source, span));
        self.tape.nodes[id as usize].text = span;
        if let Err(flaw) = verdict {
            let text = self.tape.text(self.source, span).to_owned();
            if !self.lets_pass(id, simple, &text, flaw) {
                return self.mark(id, flag::INVALID);
            }
        }
        match simple.variety {
            Variety::Atomic(Primitive::Calendar(Calendar::DateTime)) => {
                self.mark(id, flag::DATE_TIME)
            }
            Variety::Atomic(Primitive::Id | Primitive::IdRef | Primitive::QName)
            | Variety::List(_)
            | Variety::Union(_) => self.check_names(id, simple),
            Variety::Atomic(_) => {}
        }
        if self.identity.open > 0 {
            self.remember(id, simple);
        }
    }

    /// Reports a value's flaw. Returns `true` if the flaw is waived and the other facets hold.
    #[cold]
    fn lets_pass(&mut self, id: u32, simple: &Simple, text: &str, flaw: Flaw) -> bool {
        let passes = |engine: &mut Self, simple: &Simple, text: &str| {
            simple.check(text).err().is_none_or(|flaw| engine.lets_pass(id, simple, text, flaw))
        };
        if let (Flaw::Item, Variety::List(item)) = (flaw, simple.variety) {
            let any_items = Simple { variety: Variety::List(&builtin::STRING), ..*simple };
            return text.split(' ').all(|text| passes(self, item.simple(), text))
                && passes(self, &any_items, text);
        }
        !self.problems.is_full()
            && !self.record(simple.explain(flaw, text, self.has(id, flag::SECRET)).on(id))
            && simple.relaxed(flaw).is_some_and(|relaxed| passes(self, &relaxed, text))
    }

    /// Checks the text of an element of simple content that has a waived child.
    #[cold]
    pub(super) fn check_text_around_child(&mut self, id: u32, simple: &'static Simple) {
        let text = self.document().node(id).text();
        let first = self.tape.nodes[id as usize].text;
        let whole = self.tape.keep(&text);
        self.check_value(id, simple, whole);
        self.tape.nodes[id as usize].text = first;
    }

    /// Gives an empty element its default. The default of a qualified name is `{namespace}name`,
    /// which is not checked as XML would be.
    pub(super) fn take_default(&mut self, id: u32, simple: &'static Simple, default: &str) {
        let text = self.tape.keep(default);
        if simple.primitive() == Some(Primitive::QName) {
            self.tape.nodes[id as usize].text = text;
            self.remember(id, simple);
        } else {
            self.check_value(id, simple, text);
        }
    }

    pub(super) fn check_fixed(&mut self, id: u32, element: &Element, content: Content) {
        let Some(fixed) = element.default.filter(|_| element.fixed && !self.has(id, flag::INVALID))
        else {
            return;
        };
        let document = self.document();
        let node = document.node(id);
        let is_kept = match content {
            Content::Text(simple) if simple.primitive() == Some(Primitive::QName) => {
                self.expanded(node.value()) == fixed
            }
            Content::Text(simple) => simple.key(node.value()) == simple.key(fixed),
            Content::Mixed(_) => {
                node.children().next().is_none() && [fixed, ""].contains(&&*node.text())
            }
            _ => true,
        };
        if !is_kept {
            self.mark(id, flag::INVALID);
            let summary = format!("{} does not have its fixed value", element.tag());
            self.report(id, |_| {
                Problem::new(&rules::VALUE_ENUMERATION, summary).allowed(quote(fixed))
            });
        }
    }
}
