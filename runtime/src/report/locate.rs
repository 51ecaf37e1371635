//! Gives findings their paths and positions, in time about linear in the message and their number.

use super::{
    Diagnostic, Error, Report,
    diagnostic::{Advice, Detail, Step},
};
use crate::document::{Document, HINT_SLOT, Kind, NONE, Node, Tape, flag};
use crate::problem::{Problem, Problems, printable, shorten};
use crate::secrets::looks_secret;
use crate::{Str, values::RawElement};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Each node's parent, and its number among namesakes (0 if it has none), once that is needed.
struct Family {
    parents: Vec<u32>,
    ordinals: Vec<u32>,
}

impl Family {
    fn new(document: &Document<'_>) -> Self {
        Self { parents: document.parents(), ordinals: vec![NONE; document.tape.nodes.len()] }
    }

    fn ordinal(&mut self, node: Node<'_>) -> u32 {
        let parent = self.parents[node.id as usize];
        if parent != NONE && self.ordinals[node.id as usize] == NONE {
            let mut last = BTreeMap::new();
            for sibling in node.document.node(parent).children() {
                self.ordinals[sibling.id as usize] =
                    last.insert(sibling.written_name(), sibling.id).map_or(0, |previous| {
                        let ordinal = &mut self.ordinals[previous as usize];
                        *ordinal = (*ordinal).max(1);
                        *ordinal + 1
                    });
            }
        }
        if parent == NONE { 0 } else { self.ordinals[node.id as usize] }
    }

    fn lineage(&self, id: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(id), |id| self.parents.get(*id as usize).copied())
            .take_while(|id| *id != NONE)
    }

    /// The elements and the attribute on the way from the root to a node.
    fn steps(&mut self, document: &Document<'_>, id: u32) -> Vec<Step> {
        let lineage: Vec<_> = self.lineage(id).map(|id| document.node(id)).collect();
        let mut steps = Vec::with_capacity(lineage.len());
        for node in lineage.into_iter().rev() {
            let name = || Str::new(printable(&shorten(&node.qualified_name(), 80)));
            match node.entry.kind {
                Kind::Element => steps.push(Step { name: name(), ordinal: self.ordinal(node) }),
                Kind::Attribute => steps.push(Step { name: Str::new("@") + &name(), ordinal: 0 }),
                Kind::Text => {}
            }
        }
        steps
    }
}

fn path(steps: &[Step]) -> String {
    let mut path = String::new();
    for step in steps {
        path.extend(["/", &step.name]);
        if step.ordinal > 0 {
            path += &format!("[{}]", step.ordinal);
        }
    }
    if path.is_empty() { "/".to_owned() } else { path }
}

/// The path of the element around `node`; empty for the root.
pub(crate) fn path_around(node: Node<'_>) -> String {
    let mut family = Family::new(node.document);
    Some(family.parents[node.id as usize])
        .filter(|id| *id != NONE)
        .map(|id| path(&family.steps(node.document, id)))
        .unwrap_or_default()
}

/// Counts lines and columns forwards. CR, LF and CRLF each end a line.
struct Position<'a> {
    bytes: &'a [u8],
    offset: usize,
    line: usize,
    column: usize,
}

impl Position<'_> {
    fn advance(&mut self, to: usize) {
        for index in self.offset..to.min(self.bytes.len()) {
            match self.bytes[index] {
                b'\r' if self.bytes.get(index + 1) == Some(&b'\n') => {}
                b'\r' | b'\n' => {
                    self.line += 1;
                    self.column = 1;
                }
                0x80..0xc0 => {}
                _ => self.column += 1,
            }
        }
        self.offset = to;
    }
}

fn span(document: &Document<'_>, problem: &Problem) -> Range<usize> {
    match (problem.offset, document.tape.nodes.get(problem.node as usize)) {
        (Some(offset), _) => offset..offset,
        (None, None) => 0..0,
        (None, Some(entry)) => {
            let at = entry.at as usize;
            at.saturating_sub(usize::from(entry.kind == Kind::Element))..entry.written_name().end
        }
    }
}

/// The source of every secret value, from its node up to the next node.
fn hidden(document: &Document<'_>) -> Vec<Range<usize>> {
    let source = document.source;
    let secret = document
        .nodes()
        .filter(|node| node.has(flag::SECRET) && !crate::lexical::is_blank(node.value()));
    let range = |node: Node<'_>| {
        let at = node.entry.at as usize;
        let rest = source.get(at..)?;
        if node.entry.kind == Kind::Attribute {
            let open = rest.find(['"', '\''])?;
            return Some(at + open + 1..at + open + 1 + rest[open + 1..].find(&rest[open..=open])?);
        }
        let start = if node.entry.kind == Kind::Text { at } else { at + rest.find('>')? + 1 };
        let limit = document
            .tape
            .nodes
            .get(node.entry.end as usize)
            .map_or(source.len(), |next| next.at as usize);
        Some(start..start + text_length(source.get(start..limit)?))
    };
    secret.filter_map(range).collect()
}

/// Where the first tag is. CDATA, comments and instructions can hold what only looks like one.
fn text_length(content: &str) -> usize {
    let mut at = 0;
    while let Some(skipped) = content[at..].find('<') {
        at += skipped;
        let quotings = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>")];
        let Some((open, close)) = quotings.iter().find(|(open, _)| content[at..].starts_with(open))
        else {
            return at;
        };
        at += open.len();
        let Some(length) = content[at..].find(close) else { break };
        at += length + close.len();
    }
    content.len()
}

/// Makes a text fit to show: not too long, and without control characters.
fn clean(text: &mut String) {
    let short = shorten(text, 1000);
    let shown = printable(&short);
    if shown != **text {
        *text = shown.into_owned();
    }
}

/// A diagnostic, and the node that it is about.
pub(crate) struct Located {
    pub node: u32,
    pub diagnostic: Diagnostic,
}

impl Problems {
    /// Places the findings in their document.
    pub fn locate(self, document: &Document<'_>) -> Report {
        if self.list.is_empty() {
            return Report::default();
        }
        let diagnostics =
            self.locate_each(document).into_iter().map(|located| located.diagnostic).collect();
        Report { diagnostics, ..Report::of_secrets(document) }
    }

    /// The diagnostics in the order of the text, each with its node.
    pub(crate) fn locate_each(self, document: &Document<'_>) -> Vec<Located> {
        if self.list.is_empty() {
            return Vec::new();
        }
        let mut family = Family::new(document);
        let mut position =
            Position { bytes: document.source.as_bytes(), offset: 0, line: 1, column: 1 };
        let mut problems = self.list;
        problems.sort_by_key(|problem| span(document, problem).start);
        let mut copied = BTreeMap::new();
        let mut located = Vec::with_capacity(problems.len());
        for mut problem in problems {
            if problem.node != NONE {
                let node = document.node(problem.node);
                problem = problem.hiding(node);
            }
            let mut problem = super::lookalikes::explain(problem, document.source);
            let span = span(document, &problem);
            position.advance(span.start);
            // An element inside a secret's text is probably a part of that text, so it is not named.
            let is_damaged_secret = |id: &u32| {
                document.node(*id).entry.flags & (flag::SECRET | flag::INVALID)
                    == flag::SECRET | flag::INVALID
            };
            let place = family
                .lineage(problem.node)
                .filter(is_damaged_secret)
                .last()
                .unwrap_or(problem.node);
            let element = family
                .lineage(place)
                .map(|id| document.node(id))
                .find(|node| node.entry.kind == Kind::Element);
            let element = element.map(|node| {
                copied.entry(node.id).or_insert_with(|| RawElement::outline(node)).clone()
            });
            problem.wording.texts_mut().chain(&mut problem.found).for_each(clean);
            let steps = family.steps(document, place);
            let mut diagnostic = Diagnostic {
                severity: problem.severity,
                rule: problem.rule.name().into(),
                message: String::new(),
                path: path(&steps),
                line: position.line,
                column: position.column,
                result_code: problem.result_code,
                detail: Box::new(Detail {
                    wording: problem.wording,
                    advice: if problem.can_allow { Advice::Beside } else { Advice::None },
                    found: problem.found,
                    cause: problem.cause,
                    lacks_schema: problem.lacks_schema,
                    is_about_secret: place != NONE && document.node(place).has(flag::SECRET),
                    steps,
                    width: document.source.get(span.clone()).map_or(0, |text| text.chars().count()),
                    span,
                    element,
                    ..Detail::default()
                }),
            };
            diagnostic.make_text();
            located.push(Located { node: problem.node, diagnostic });
        }
        located
    }
}

impl Report {
    /// A report with no diagnostics, that only knows where the document's secrets are.
    #[doc(hidden)]
    pub fn of_secrets(document: &Document<'_>) -> Self {
        let is_public = |node: &Node<'_>| {
            !node.has(flag::SECRET | flag::UNCHECKED)
                && node.entry.slot != HINT_SLOT
                && looks_secret(node.name())
        };
        let mut public = BTreeSet::new();
        public.extend(document.nodes().filter(is_public).map(Node::written_name));
        let public = public.into_iter().take(64).map(str::to_owned).collect();
        Self { diagnostics: Vec::new(), hidden: hidden(document), public }
    }
}

impl Problem {
    /// The error for a finding in text that has no nodes.
    pub fn into_error(self, source: &str) -> Error {
        Problems::from(self).locate(&Document::new(source, &Tape::default())).into_error()
    }
}
