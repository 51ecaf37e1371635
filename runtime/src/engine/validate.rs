//! Finds each element's declaration, and checks its content against it.

use super::syntax::{self, Outcome};
use super::{Content, Engine, Frame, Root, Unknown};
use crate::document::{Document, NO_SLOT, flag};
use crate::lexical::is_nc_name;
use crate::problem::{Problem, Severity, nearest, one_of, quote, rules};
use crate::tables::builtin::{ANY_TYPE, SKIPPED};
use crate::tables::{Automaton, Element, Part, Process, Term, Type};

/// An element's declaration, if it has one, and the type to check it against.
#[derive(Clone, Copy)]
pub(super) struct Admitted {
    pub element: Option<&'static Element>,
    pub ty: &'static Type,
}

impl Admitted {
    #[inline(always)]
    pub fn declared(element: &'static Element) -> Self {
        Self { element: Some(element), ty: element.ty() }
    }
}

/// The leaf of a content model that a child matched.
#[derive(Clone, Copy)]
pub(super) struct Matched {
    pub slot: usize,
    pub part: &'static Part,
}

/// Whether two namespace names differ by one or two edits. Their common start and end are cut off
/// first, since the edit distance takes quadratic time.
fn is_near(known: &str, found: &str) -> bool {
    fn common_bytes(pairs: impl Iterator<Item = (char, char)>) -> usize {
        pairs.take_while(|(left, right)| left == right).map(|(left, _)| left.len_utf8()).sum()
    }

    if known.len().abs_diff(found.len()) > 2 {
        return false;
    }
    let start = common_bytes(known.chars().zip(found.chars()));
    let known = &known[start..];
    let found = &found[start..];
    let end = common_bytes(known.chars().rev().zip(found.chars().rev()));
    let distance = strsim::osa_distance(&known[..known.len() - end], &found[..found.len() - end]);
    (1..=2).contains(&distance)
}

impl Engine<'_> {
    /// Steps the parent's content model for the element `id`.
    #[inline(always)]
    pub(super) fn admit(&mut self, id: u32, is_name: bool) -> Outcome<Admitted> {
        let Some(parent) = self.frames.last_mut() else { return self.admit_root() };
        parent.has_children = true;
        let tape = &self.tape;
        let source = self.source;
        let parent_flags = tape.nodes[parent.node as usize].flags;
        let matched = match parent.content {
            Content::Elements(model) | Content::Mixed(model)
                if parent_flags & flag::DISORDERED == 0 =>
            {
                let document = Document::new(source, tape);
                let node = document.node(id);
                let slot = model.step(&mut parent.state, |part| node.fits(part));
                slot.map(|slot| Matched { slot, part: &model.parts[slot] })
            }
            Content::Skipped => {
                self.mark(id, parent_flags & flag::SECRET | flag::UNCHECKED);
                if !is_name {
                    self.check_name(id)?;
                }
                return Ok(Admitted { element: None, ty: &SKIPPED });
            }
            _ => None,
        };
        let entry = &mut self.tape.nodes[id as usize];
        entry.flags = parent_flags & flag::SECRET;
        if let Some(Matched { slot, part }) = matched
            && let Term::Element(element) = &part.particle.term
        {
            entry.slot = slot as u16;
            return Ok(Admitted::declared(element));
        }
        self.admit_other(id, matched)
    }

    /// Admits what is not simply the next local element.
    fn admit_other(&mut self, id: u32, matched: Option<Matched>) -> Outcome<Admitted> {
        let Some(Matched { slot, part }) = matched.or_else(|| self.admit_out_of_turn(id)) else {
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
            .filter(|declared| document.node(id).is(declared))
            .or_else(|| document.node(id).global());
        Ok(Admitted { element, ty: element.map_or(&SKIPPED, Element::ty) })
    }

    /// Checks that an element's name is an XML name. A name that matches a declaration is one.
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
        Admitted { element: None, ty }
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
            return Ok(Admitted::declared(element));
        }
        self.check_name(0)?;
        if matches!(self.options.root, Root::Declared) && self.has_xsi_type(0) {
            return Ok(self.undeclared(0, &ANY_TYPE));
        }
        self.report(0, |engine| match engine.options.root {
            Root::Exactly(element) if element.name != engine.document().node(0).name() => {
                Problem::new(
                    &rules::UNDECLARED_ELEMENT,
                    format!("the root element is {}", engine.tag(0)),
                )
                .allowed(element.tag())
            }
            _ => engine.not_declared(0),
        });
        Ok(self.undeclared(0, &SKIPPED))
    }

    fn admit_wild(&mut self, id: u32, process: Process) -> Outcome<Admitted> {
        let document = self.document();
        let node = document.node(id);
        if let Some(element) = node.global().filter(|_| process != Process::Skip) {
            self.mark(id, flag::TOP_LEVEL);
            return Ok(Admitted::declared(element));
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
            _ if self.has_xsi_type(id) => &ANY_TYPE,
            _ => {
                self.report(id, |engine| engine.not_declared(id));
                &SKIPPED
            }
        };
        Ok(self.undeclared(id, ty))
    }

    fn has_xsi_type(&self, id: u32) -> bool {
        let document = self.document();
        document
            .node(id)
            .attributes()
            .any(|attribute| attribute.name() == "type" && attribute.uri() == crate::tables::XSI)
    }

    fn suggest_namespace(&self, problem: Problem, uri: &str) -> Problem {
        let known = self.options.schemas.iter().map(|schema| schema.namespace.uri);
        problem.suggest(known.filter(|known| !known.is_empty() && is_near(known, uri)).min())
    }

    fn not_declared(&self, id: u32) -> Problem {
        let document = self.document();
        let node = document.node(id);
        let tag = self.tag(id);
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

    /// Where a child could match two particles, only the end of its parent shows which one.
    #[cold]
    fn settle_slots(&mut self, id: u32, model: &Automaton) {
        let document = self.document();
        let children: Vec<_> =
            document.node(id).children().filter(|child| child.entry.slot != NO_SLOT).collect();
        let path = model.trace(children.len(), |index, part| children[index].fits(part));
        let ids: Vec<_> = children.iter().map(|child| child.id).collect();
        for (child, matched) in ids.into_iter().zip(path.unwrap_or_default()) {
            self.tape.nodes[child as usize].slot = matched.leaf as u16;
        }
    }

    /// Checks the content of the element whose frame is on top, which has ended.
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
