//! Gives findings their paths and positions, in time linear in the message and their number.

use super::{
    Diagnostic, Error, Problem, Problems, Report,
    diagnostic::{Detail, compose},
    printable,
    words::shorten,
};
use crate::document::{Document, Kind, NONE, Node, Tape, flag};
use crate::values::RawElement;
use std::{collections::HashMap, ops::Range};

/// Each node's parent, and its number among namesakes (0 if it has none).
struct Family {
    parents: Vec<u32>,
    ordinals: Vec<u32>,
}

impl Family {
    fn new(document: &Document<'_>) -> Self {
        let count = document.tape.nodes.len();
        let mut this = Self { parents: vec![NONE; count], ordinals: vec![0; count] };
        for parent in document.nodes().filter(|node| node.entry.end > node.id + 1) {
            let mut last = HashMap::<(&str, &str), u32>::new();
            for node in parent.inside() {
                this.parents[node.id as usize] = parent.id;
                if node.entry.kind == Kind::Element
                    && let Some(previous) = last.insert((node.prefix(), node.name()), node.id)
                {
                    let ordinal = this.ordinals[previous as usize].max(1);
                    this.ordinals[previous as usize] = ordinal;
                    this.ordinals[node.id as usize] = ordinal + 1;
                }
            }
        }
        this
    }

    fn lineage(&self, id: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(id), |id| self.parents.get(*id as usize).copied())
            .take_while(|id| *id != NONE)
    }

    fn path(&self, document: &Document<'_>, id: u32) -> String {
        let step = |node: Node<'_>| {
            let name = node.qualified_name();
            match (node.entry.kind, shorten(&name, 80), self.ordinals[node.id as usize]) {
                (Kind::Text, ..) => String::new(),
                (Kind::Attribute, name, _) => format!("/@{name}"),
                (Kind::Element, name, 0) => format!("/{name}"),
                (Kind::Element, name, ordinal) => format!("/{name}[{ordinal}]"),
            }
        };
        let steps: Vec<_> = self.lineage(id).map(|id| step(document.node(id))).collect();
        if steps.is_empty() { "/".to_owned() } else { steps.into_iter().rev().collect() }
    }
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
                b'\r' | b'\n' => (self.line, self.column) = (self.line + 1, 1),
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
            at.saturating_sub(usize::from(entry.kind == Kind::Element))
                ..at + usize::from(entry.name.0) + usize::from(entry.name.1)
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
        let rest = source.get(start..limit)?;
        // CDATA and comments can hold what looks like a tag, so all up to the next node goes.
        let end = rest
            .find('<')
            .filter(|end| !rest[*end..].starts_with("<!") && !rest[*end..].starts_with("<?"));
        Some(start..start + end.unwrap_or(rest.len()))
    };
    secret.filter_map(range).collect()
}

impl Problems {
    /// Places the findings in their document.
    pub fn locate(self, document: &Document<'_>) -> Report {
        if self.list.is_empty() {
            return Report::default();
        }
        let diagnostics =
            self.locate_each(document).into_iter().map(|(_, diagnostic)| diagnostic).collect();
        Report { diagnostics, hidden: hidden(document) }
    }

    /// The diagnostics in the order of the text, each with its node.
    pub(crate) fn locate_each(self, document: &Document<'_>) -> Vec<(u32, Diagnostic)> {
        if self.list.is_empty() {
            return Vec::new();
        }
        let family = Family::new(document);
        let mut position =
            Position { bytes: document.source.as_bytes(), offset: 0, line: 1, column: 1 };
        let mut problems = self.list;
        problems.sort_by_key(|problem| span(document, problem).start);
        let clean = |text: String| printable(&shorten(&text, 1000)).into_owned();
        let mut copied = HashMap::new();
        let mut located = Vec::with_capacity(problems.len());
        for problem in problems {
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
            let (summary, allowed, help) =
                (clean(problem.summary), problem.allowed.map(clean), problem.help.map(clean));
            let diagnostic = Diagnostic {
                severity: problem.severity,
                rule: problem.rule.name().into(),
                message: compose(&summary, allowed.as_deref(), help.as_deref()),
                path: printable(&family.path(document, place)).into_owned(),
                line: position.line,
                column: position.column,
                result_code: problem.rule.result_code(),
                detail: Box::new(Detail {
                    summary: Some(summary),
                    found: problem.found.map(clean),
                    allowed,
                    help,
                    span,
                    element,
                }),
            };
            located.push((problem.node, diagnostic));
        }
        located
    }
}

impl Report {
    /// A report with no diagnostics, that only knows where the document's secrets are.
    #[doc(hidden)]
    pub fn of_secrets(document: &Document<'_>) -> Self {
        Self { diagnostics: Vec::new(), hidden: hidden(document) }
    }
}

impl Problem {
    /// The error for a finding in text that has no nodes.
    pub fn into_error(self, source: &str) -> Error {
        Problems::from(self).locate(&Document::new(source, &Tape::default())).into_error()
    }
}
