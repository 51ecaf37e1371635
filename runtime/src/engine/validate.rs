//! Finds each element's declaration, and checks its content against it.

use super::syntax::{self, Outcome};
use super::{Content, Engine, Frame, Root, Unknown};
use crate::document::{Document, NO_SLOT, flag};
use crate::lexical::is_nc_name;
use crate::problem::{Problem, Severity, nearest, one_of, quote, rules};
use crate::tables::builtin::{ANY_TYPE, SKIPPED};
use crate::tables::{Automaton, Element, Part, Process, Term, Type};

/// An element's declaration, if it has one, and the type to check it against.
pub(super) type Admitted = (Option<&'static Element>, &'static Type);

impl Engine<'_> {
    /// Steps the parent's content model for the element `id`.
    #[inline]
    pub(super) fn admit(&mut self, id: u32, is_name: bool) -> Outcome<Admitted> {
        let Some(parent) = self.frames.last_mut() else { return self.admit_root() };
        parent.has_children = true;
        let (tape, source) = (&self.tape, self.source);
        let around = tape.nodes[parent.node as usize].flags;
        let matched = match parent.content {
            Content::Elements(model) | Content::Mixed(model) if around & flag::DISORDERED == 0 => {
                let document = Document::new(source, tape);
                let node = document.node(id);
                let slot = model.step(&mut parent.state, |part| node.fits(part));
                slot.map(|slot| (slot, &model.parts[slot]))
            }
            Content::Skipped => {
                self.mark(id, around & flag::SECRET | flag::UNCHECKED);
                return if is_name { Ok(()) } else { self.check_name(id) }
                    .map(|()| (None, &SKIPPED));
            }
            _ => None,
        };
        let entry = &mut self.tape.nodes[id as usize];
        entry.flags = around & flag::SECRET;
        match matched.map(|(slot, part)| (slot, &part.particle.term)) {
            Some((slot, Term::Element(element))) => {
                entry.slot = slot as u16;
                Ok((Some(element), element.ty()))
            }
            _ => self.admit_other(id, matched),
        }
    }

    /// Admits what is not simply the next local element.
    fn admit_other(
        &mut self,
        id: u32,
        matched: Option<(usize, &'static Part)>,
    ) -> Outcome<Admitted> {
        let Some((slot, part)) = matched.or_else(|| self.admit_out_of_turn(id)) else {
            self.check_name(id)?;
            return Ok(self.undeclared(id, &SKIPPED));
        };
        self.tape.nodes[id as usize].slot = slot as u16;
        if let Term::Any(wildcard) = &part.particle.term {
            return self.admit_wild(id, wildcard.process);
        }
        let document = self.document();
        let element = part
            .element
            .filter(|own| document.node(id).is(own))
            .or_else(|| document.node(id).global());
        Ok((element, element.map_or(&SKIPPED, Element::ty)))
    }

    /// A name that equals a declared one needs no such check.
    #[inline]
    fn check_name(&self, id: u32) -> Outcome<()> {
        let document = self.document();
        let node = document.node(id);
        if is_nc_name(node.name()) {
            Ok(())
        } else {
            Err(syntax::bad_name(node.written_name(), node.entry.at as usize - 1))
        }
    }

    fn undeclared(&mut self, id: u32, ty: &'static Type) -> Admitted {
        self.mark_unchecked(id);
        (None, ty)
    }

    /// Marks a node to which no declaration applies, and as secret if its name says so.
    pub(super) fn mark_unchecked(&mut self, id: u32) {
        self.learn_secrets();
        self.mark(id, flag::UNCHECKED);
        self.mark(id, if self.document().node(id).is_secret() { flag::SECRET } else { 0 });
    }

    fn admit_root(&mut self) -> Outcome<Admitted> {
        let document = self.document();
        let node = document.node(0);
        let element = match self.options.root {
            Root::Unchecked => return self.check_name(0).map(|()| self.undeclared(0, &SKIPPED)),
            Root::Exactly(element) if self.settings.any_dialect => {
                let is_same =
                    node.mapping() == element.namespace.mapping && node.name() == element.name;
                node.global().filter(|_| is_same)
            }
            Root::Exactly(element) => node.is(element).then_some(element),
            Root::Declared => node.global(),
        };
        if let Some(element) = element {
            self.mark(0, flag::TOP_LEVEL);
            return Ok((Some(element), element.ty()));
        }
        self.check_name(0)?;
        if matches!(self.options.root, Root::Declared) && self.is_typed(0) {
            return Ok(self.undeclared(0, &ANY_TYPE));
        }
        self.report(0, |this| match this.options.root {
            Root::Exactly(element) if element.name != this.document().node(0).name() => {
                Problem::new(
                    &rules::UNDECLARED_ELEMENT,
                    format!("the root element is {}", this.tag(0)),
                )
                .allowed(element.tag())
            }
            _ => this.not_declared(0),
        });
        Ok(self.undeclared(0, &SKIPPED))
    }

    fn admit_wild(&mut self, id: u32, process: Process) -> Outcome<Admitted> {
        let document = self.document();
        let node = document.node(id);
        if let Some(element) = node.global().filter(|_| process != Process::Skip) {
            self.mark(id, flag::TOP_LEVEL);
            return Ok((Some(element), element.ty()));
        }
        self.check_name(id)?;
        let ty = match (process, self.options.unknown) {
            (Process::Skip, _) => &SKIPPED,
            (Process::Lax, _) => &ANY_TYPE,
            (_, Unknown::Keep) if node.namespace().is_none() => &SKIPPED,
            (_, Unknown::Warn)
                if node.namespace().is_none() && !self.problems.has_room(Severity::Warning) =>
            {
                &SKIPPED
            }
            (_, Unknown::Warn) if node.namespace().is_none() => {
                let summary = format!(
                    "no schema is loaded for the namespace {}, so {} is not checked",
                    quote(node.uri()),
                    self.tag(id)
                );
                let problem = Problem::new(&rules::UNKNOWN_NAMESPACE, summary)
                    .found(node.uri())
                    .lacking_schema()
                    .at(node);
                let problem = self.suggest_namespace(problem, node.uri());
                self.record(problem);
                &SKIPPED
            }
            _ if self.is_typed(id) => &ANY_TYPE,
            _ => {
                self.report(id, |this| this.not_declared(id));
                &SKIPPED
            }
        };
        Ok(self.undeclared(id, ty))
    }

    fn is_typed(&self, id: u32) -> bool {
        let document = self.document();
        document
            .node(id)
            .attributes()
            .any(|attribute| attribute.name() == "type" && attribute.uri() == crate::tables::XSI)
    }

    fn suggest_namespace(&self, problem: Problem, uri: &str) -> Problem {
        let is_near = |known: &&str| {
            let shared = |a: &mut dyn Iterator<Item = (char, char)>| {
                a.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
            };
            let start: usize = shared(&mut known.chars().zip(uri.chars()));
            let (a, b) = (&known[start..], &uri[start..]);
            let end: usize = shared(&mut a.chars().rev().zip(b.chars().rev()));
            let (a, b) = (&a[..a.len() - end], &b[..b.len() - end]);
            a.len().abs_diff(b.len()) <= 2 && (1..=2).contains(&strsim::osa_distance(a, b))
        };
        let known = self.options.schemas.iter().map(|schema| schema.namespace.uri);
        problem.suggest(
            known
                .filter(|known| !known.is_empty() && known.len().abs_diff(uri.len()) <= 2)
                .filter(is_near)
                .min(),
        )
    }

    fn not_declared(&self, id: u32) -> Problem {
        let document = self.document();
        let (node, tag) = (document.node(id), self.tag(id));
        let problem =
            |summary: String| Problem::new(&rules::UNDECLARED_ELEMENT, summary).found(node.name());
        if let Some(schema) =
            self.options.schemas.find(node.uri()).filter(|schema| !schema.elements.is_empty())
        {
            return problem(format!("{tag} is not a top-level element of its namespace"))
                .allowed(one_of(schema.elements.iter().map(|element| element.tag())))
                .suggest(nearest(node.name(), schema.elements.iter().map(|element| element.name)));
        }
        let problem = match node.uri() {
            "" => problem(format!("{tag} is missing its namespace")),
            uri => problem(format!("no schema declares {tag} in the namespace {}", quote(uri)))
                .lacking_schema(),
        };
        let mut declaring =
            self.options.schemas.iter().filter(|schema| schema.element(node.name()).is_some());
        match (declaring.next(), declaring.next()) {
            (Some(only), None) if id == 0 => {
                let problem =
                    problem.help(format!("declare it with `xmlns=\"{}\"`", only.namespace.uri));
                match node.uri() {
                    "" => problem,
                    _ => problem.operator_help(
                        "if the registry has namespaces of its own, load its schemas (`--schema`)",
                    ),
                }
            }
            _ => self.suggest_namespace(problem.operator_help("load its schema"), node.uri()),
        }
    }

    /// Checks what an element's start tag shows, and returns what the element may hold.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        id: u32,
        element: Option<&'static Element>,
        mut ty: &'static Type,
    ) -> Content {
        let has_attributes = self.tape.nodes.len() > id as usize + 1;
        if self.identity.open > 0 {
            self.note_declaration(id, element, ty);
        }
        if element.is_none() && std::ptr::eq(ty, &SKIPPED) {
            let flags = self.tape.nodes[id as usize].flags & flag::SECRET | flag::UNCHECKED;
            self.tape.nodes[id as usize + 1..]
                .iter_mut()
                .for_each(|attribute| attribute.flags |= flags);
            return Content::Skipped;
        }
        if let Some(element) = element
            .filter(|element| element.secret || element.is_abstract || !element.keys.is_empty())
        {
            self.mark(id, if element.secret { flag::SECRET } else { 0 });
            self.identity.open += usize::from(!element.keys.is_empty());
            if element.is_abstract {
                self.report(id, |_| {
                    Problem::new(&rules::INSTANCE_TYPE, format!("{} is abstract", element.tag()))
                        .allowed("one of its substitutes")
                });
            }
        }
        if has_attributes
            || ty
                .complex()
                .is_some_and(|complex| complex.is_abstract || !complex.attributes.is_empty())
        {
            ty = self.check_attributes(id, element, ty);
        }
        let content = if self.has(id, flag::NIL) { Content::Nothing } else { Content::of(ty) };
        if content.is_unordered() {
            self.mark(id, flag::DISORDERED);
        }
        content
    }

    /// Where a child could match two particles, only the end of its parent shows which it did.
    #[cold]
    fn settle_slots(&mut self, id: u32, model: &Automaton) {
        let document = self.document();
        let children: Vec<_> =
            document.node(id).children().filter(|child| child.entry.slot != NO_SLOT).collect();
        let path = model.trace(children.len(), |index, part| children[index].fits(part));
        let ids: Vec<_> = children.iter().map(|child| child.id).collect();
        for (child, (leaf, _)) in ids.into_iter().zip(path.unwrap_or_default()) {
            self.tape.nodes[child as usize].slot = leaf as u16;
        }
    }

    /// Closes the element whose frame is on top.
    #[inline(always)]
    pub(super) fn leave(&mut self) {
        let Some(frame) = self.frames.last() else { return };
        let Frame { node: id, element, content, has_children, .. } = *frame;
        match content {
            Content::Text(simple) if !frame.has_children => {
                let text = std::mem::take(&mut self.text);
                match element.and_then(|element| element.default).filter(|_| text.len == 0) {
                    Some(default) => self.take_default(id, simple, default),
                    None => self.take_value(id, simple, text, self.text_is_word && text.len > 0),
                }
            }
            Content::Skipped if !frame.has_children => {
                self.tape.nodes[id as usize].text = std::mem::take(&mut self.text)
            }
            _ if self.text.len != 0 => self.flush_text(),
            _ => {}
        }
        self.tape.nodes[id as usize].end = self.tape.nodes.len() as u32;
        match (content, self.frames.last()) {
            (Content::Elements(model) | Content::Mixed(model), Some(frame)) => {
                if self.has(id, flag::DISORDERED) || !model.accepts(&frame.state) {
                    self.judge_children(id, model);
                } else if model.ambiguous {
                    self.settle_slots(id, model);
                }
            }
            (Content::Text(simple), _) if has_children && !self.has(id, flag::INVALID) => {
                self.check_text_around_child(id, simple)
            }
            _ => {}
        }
        if let Some(element) = element.filter(|element| element.fixed || !element.keys.is_empty()) {
            self.check_fixed(id, element, content);
            self.check_keys(id, element);
        }
    }
}
