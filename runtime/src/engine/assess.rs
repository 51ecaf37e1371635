//! Finds each element's declaration, and checks its content against it.

use super::{Content, Engine, Root, Unknown};
use crate::automaton::Part;
use crate::document::{Document, Entry, Node, Span, flag};
use crate::lexical::{Calendar, Primitive, is_blank, is_nc_name, same};
use crate::report::{Problem, nearest, one_of, quote, rules, secrets};
use crate::tables::builtin::{ANY_TYPE, SKIPPED};
use crate::tables::{Element, Process, Simple, Term, Type, Variety};
use crate::xml::syntax::{self, Outcome};

/// An element's declaration, if it has one, and the type to check it against.
pub(super) type Admitted = (Option<&'static Element>, &'static Type);

fn is_named(node: Node<'_>, element: &Element) -> bool {
    same(element.name, node.name()) && node.uri() == element.namespace.uri
}

/// Whether the element `node` is one for this leaf of a content model.
pub(super) fn fits(node: Node<'_>, part: &Part) -> bool {
    match &part.particle.term {
        Term::Element(element) => is_named(node, element),
        Term::Any(wildcard) => wildcard.admits(node.uri()),
        Term::Global(head) => {
            is_named(node, head) || node.global().is_some_and(|element| element.may_replace(head))
        }
        _ => false,
    }
}

impl Engine<'_> {
    /// Steps the parent's content model for the element `id`.
    #[inline(always)]
    pub(super) fn admit(&mut self, id: u32) -> Outcome<Admitted> {
        let Some(parent) = self.frames.last_mut() else { return self.admit_root() };
        parent.has_children = true;
        let (tape, source) = (&self.tape, self.source);
        let around = tape.nodes[parent.node as usize].flags;
        let matched = match parent.content {
            Content::Elements(model) | Content::Mixed(model) if around & flag::DISORDERED == 0 => {
                let document = Document::new(source, tape);
                let node = document.node(id);
                let slot = model.step(&mut parent.state, |part| fits(node, part));
                slot.map(|slot| (slot, &model.parts[slot]))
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
            .filter(|own| is_named(document.node(id), own))
            .or_else(|| document.node(id).global());
        Ok((element, element.map_or(&SKIPPED, Element::ty)))
    }

    /// A name that equals a declared one needs no such check.
    fn check_name(&self, id: u32) -> Outcome<()> {
        let document = self.document();
        let node = document.node(id);
        if is_nc_name(node.name()) {
            Ok(())
        } else {
            Err(syntax::bare_bracket(node.entry.at as usize - 1))
        }
    }

    fn undeclared(&mut self, id: u32, ty: &'static Type) -> Admitted {
        let is_secret =
            secrets::is_secret_element(&self.options.schemas, self.document().node(id).name());
        self.mark(id, flag::UNCHECKED | if is_secret { flag::SECRET } else { 0 });
        (None, ty)
    }

    fn admit_root(&mut self) -> Outcome<Admitted> {
        self.check_name(0)?;
        let document = self.document();
        let node = document.node(0);
        let element = match self.options.root {
            Root::Unchecked => return Ok(self.undeclared(0, &SKIPPED)),
            Root::Exactly(element) => Some(element).filter(|element| is_named(node, element)),
            Root::Declared => node.global(),
        };
        if let Some(element) = element {
            return Ok((Some(element), element.ty()));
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
            return Ok((Some(element), element.ty()));
        }
        self.check_name(id)?;
        let is_typed = node
            .attributes()
            .any(|attribute| attribute.name() == "type" && attribute.uri() == crate::tables::XSI);
        let ty = match (process, self.options.unknown) {
            (Process::Skip, _) => &SKIPPED,
            (Process::Lax, _) => &ANY_TYPE,
            (_, Unknown::Keep) if node.namespace().is_none() => &SKIPPED,
            (_, Unknown::Warn) if node.namespace().is_none() => {
                let summary = format!(
                    "no schema is loaded for the namespace {}, so {} is not checked",
                    quote(node.uri()),
                    self.tag(id)
                );
                let problem =
                    Problem::new(&rules::UNKNOWN_NAMESPACE, summary).found(node.uri()).at(node);
                let problem = self.suggest_namespace(problem, node.uri());
                self.problems.push(problem);
                &SKIPPED
            }
            _ if is_typed => &ANY_TYPE,
            _ => {
                self.report(id, |this| this.not_declared(id));
                &SKIPPED
            }
        };
        Ok(self.undeclared(id, ty))
    }

    fn suggest_namespace(&self, problem: Problem, uri: &str) -> Problem {
        let known = self.options.schemas.iter().map(|schema| schema.namespace.uri);
        problem.suggest(
            known.filter(|known| uri.len() < 200 && strsim::osa_distance(known, uri) <= 2).min(),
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
            uri => problem(format!("no schema declares {tag} in the namespace {}", quote(uri))),
        };
        let mut homes =
            self.options.schemas.iter().filter(|schema| schema.element(node.name()).is_some());
        match (homes.next(), homes.next()) {
            (Some(home), None) if id == 0 => {
                problem.help(format!("declare it with `xmlns=\"{}\"`", home.namespace.uri))
            }
            _ => self.suggest_namespace(problem.help("load its schema"), node.uri()),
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
        if let Some(element) = element
            .filter(|element| element.secret | element.is_abstract | !element.keys.is_empty())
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

    /// Closes the element whose frame is on top.
    #[inline(always)]
    pub(super) fn leave(&mut self) {
        let Some(frame) = self.frames.last() else { return };
        let (id, element, content) = (frame.node, frame.element, frame.content);
        match content {
            Content::Text(simple) if !frame.has_children => {
                let mut text = std::mem::take(&mut self.text);
                if let Some(default) =
                    element.and_then(|element| element.default).filter(|_| text.len == 0)
                {
                    (text, self.text_is_word) = (self.tape.keep(default), false);
                }
                self.take_value(id, simple, text, self.text_is_word && text.len > 0);
            }
            _ if self.text.len != 0 => self.flush_text(),
            _ => {}
        }
        self.tape.nodes[id as usize].end = self.tape.nodes.len() as u32;
        if let (Content::Elements(model) | Content::Mixed(model), Some(frame)) =
            (content, self.frames.last())
            && (self.has(id, flag::DISORDERED) || !model.accepts(&frame.state))
        {
            self.judge_children(id, model);
        }
        if let Some(element) = element.filter(|element| element.fixed || !element.keys.is_empty()) {
            self.check_fixed(id, element, content);
            self.check_keys(id, element);
        }
    }

    fn check_fixed(&mut self, id: u32, element: &Element, content: Content) {
        let (Content::Text(simple), true, Some(fixed)) = (content, element.fixed, element.default)
        else {
            return;
        };
        let value = self.tape.text(self.source, self.tape.nodes[id as usize].text);
        if !self.has(id, flag::INVALID) && simple.key(value) != simple.key(fixed) {
            self.mark(id, flag::INVALID);
            let summary = format!("{} does not have its fixed value", element.tag());
            self.report(id, |_| {
                Problem::new(&rules::VALUE_ENUMERATION, summary).allowed(quote(fixed))
            });
        }
    }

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
        match is_word {
            true if self.identity.open == 0 && simple.takes_any_of(span.len as usize) => {
                self.tape.nodes[id as usize].text = span
            }
            true => self.check_normal_value(id, simple, span),
            false => self.check_value(id, simple, span),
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
            self.mark(id, flag::INVALID);
            return self.report(id, |this| {
                simple.explain(flaw, this.tape.text(this.source, span), this.has(id, flag::SECRET))
            });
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

    /// Deals with text that has an element before or after it, or that stands where none may.
    pub(super) fn flush_text(&mut self) {
        let span = std::mem::take(&mut self.text);
        let Some(frame) = self.frames.last() else { return };
        let (parent, content) = (frame.node, frame.content);
        let text = self.tape.text(self.source, span);
        let mut flags = self.tape.nodes[parent as usize].flags & flag::SECRET;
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
        let id = self.tape.nodes.len() as u32;
        let indent = if is_blank(text) {
            0
        } else {
            self.source[self.text_at..].len() - self.source[self.text_at..].trim_ascii_start().len()
        };
        let at = (self.text_at + indent) as u32;
        self.tape.nodes.push(Entry::run(id, at, span, flags));
        if matches!(content, Content::Elements(_) | Content::Nothing) {
            self.report(id, |this| {
                let text = this.tape.text(this.source, span).trim_ascii();
                let what = match text {
                    "" => "white space".to_owned(),
                    _ if flags != 0 => "text".to_owned(),
                    _ => format!("the text {}", quote(text)),
                };
                let problem = Problem::new(
                    &rules::UNEXPECTED_TEXT,
                    format!("{what} is not allowed in {}", this.tag(parent)),
                );
                let problem = problem.allowed(if matches!(content, Content::Nothing) {
                    "an empty element"
                } else {
                    "child elements only"
                });
                if flags == 0 { problem.found(text) } else { problem }
            });
        }
    }
}
