//! The single pass that checks a message and records its nodes.

mod assess;
mod attributes;
mod foresee;
mod identity;
mod markup;
mod recover;
mod skim;
#[cfg(test)]
mod tests;

use crate::Limits;
use crate::automaton::{Automaton, State};
use crate::document::{Binding, Document, NONE, Span, Tape, flag};
use crate::lexical::is_name;
use crate::report::{Problem, Problems, secrets};
use crate::tables::{Element, Schemas, Simple, Type};
use crate::xml::syntax::{self, Outcome, Pair, malformed};
use quick_xml::{Reader, events::Event};

/// What to make of an element in a strict wildcard whose namespace has no schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    /// An error, as for any XSD validator.
    Reject,
    /// A warning.
    Warn,
    /// Nothing.
    Keep,
}

/// The element that the root must be.
#[derive(Clone, Copy)]
pub enum Root {
    /// Any global element.
    Declared,
    /// This one.
    Exactly(&'static Element),
    /// Any element: only well-formedness is checked.
    Unchecked,
}

/// How to read.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The schemas in force.
    pub schemas: Schemas<'a>,
    /// What the root must be.
    pub root: Root,
    /// What to make of unknown namespaces.
    pub unknown: Unknown,
    /// The limits.
    pub limits: Limits,
    /// Whether to read on past the limit on diagnostics.
    pub lenient: bool,
}

impl Options<'_> {
    /// Checks well-formedness alone.
    pub fn unchecked(limits: Limits) -> Self {
        Self {
            schemas: Schemas::default(),
            root: Root::Unchecked,
            unknown: Unknown::Keep,
            limits,
            lenient: false,
        }
    }
}

/// The result of the pass.
pub struct Reading {
    /// The nodes.
    pub tape: Tape,
    /// What is wrong.
    pub problems: Problems,
    /// Whether the text is well formed and was read to its end.
    pub complete: bool,
}

/// What an open element may hold.
#[derive(Clone, Copy)]
enum Content {
    Text(&'static Simple),
    Elements(&'static Automaton),
    Mixed(&'static Automaton),
    Nothing,
}

/// An open element.
struct Frame {
    node: u32,
    /// Its name as it is written.
    name: std::ops::Range<usize>,
    /// The innermost namespace declaration around it.
    outer: u32,
    /// How many declarations are in force around it.
    declared: usize,
    element: Option<&'static Element>,
    content: Content,
    state: State,
    has_children: bool,
}

struct Engine<'a> {
    source: &'a str,
    options: Options<'a>,
    tape: Tape,
    problems: Problems,
    frames: Vec<Frame>,
    scope: u32,
    declared: usize,
    /// The text since the last tag.
    text: Span,
    text_at: usize,
    /// Whether that text is known to be ASCII without white space.
    text_is_word: bool,
    /// The attributes and namespace declarations of the tag that is being read.
    pairs: Vec<Pair>,
    recovery: recover::Recovery,
    identity: identity::Identity,
}

/// Reads and checks one message.
pub fn read(source: &str, options: Options<'_>) -> Reading {
    read_by::<true>(source, options)
}

/// A test turns the short cuts off, to show that they change nothing.
fn read_by<const SKIM: bool>(source: &str, options: Options<'_>) -> Reading {
    let limits = options.limits.effective();
    let mut engine = Engine {
        source,
        options: Options { limits, ..options },
        tape: Tape::default(),
        problems: Problems::new(limits.diagnostics),
        frames: Vec::with_capacity(10),
        scope: NONE,
        declared: 0,
        text: Span::default(),
        text_at: 0,
        text_is_word: false,
        pairs: Vec::new(),
        recovery: recover::Recovery::default(),
        identity: identity::Identity::default(),
    };
    let complete = engine.run::<SKIM>().unwrap_or_else(|problem| {
        engine.problems = engine.place_fatal(*problem).into();
        false
    });
    for frame in &engine.frames {
        engine.tape.nodes[frame.node as usize].end = engine.tape.nodes.len() as u32;
    }
    Reading { tape: engine.tape, problems: engine.problems, complete }
}

/// A guess that spares a large message the doubling of its node list.
fn expected_nodes(source: &str) -> usize {
    if source.len() < 8192 {
        return source.len() / 32 + 4;
    }
    let weigh = |chunk: &[u8]| {
        chunk
            .iter()
            .fold(0, |sum, byte| sum + u8::from(*byte == b'<') + 2 * u8::from(*byte == b'='))
    };
    let halves: usize = source.as_bytes().chunks(96).map(|chunk| usize::from(weigh(chunk))).sum();
    (halves / 2 + 16).min(source.len() / 16)
}

impl Engine<'_> {
    /// Returns whether it came to the end.
    fn run<const SKIM: bool>(&mut self) -> Outcome<bool> {
        let source = self.source;
        if source.starts_with('\u{feff}') {
            return Err(malformed(0, "the input has a second byte-order mark", "remove it"));
        }
        self.tape.nodes.reserve_exact(expected_nodes(source));
        self.tape.bindings.reserve_exact(4);
        let (schema, none) = (self.options.schemas.find(""), Span::default());
        self.tape.bindings.push(Binding { prefix: none, uri: none, schema, owner: 0, outer: NONE });
        self.scope = 0;

        let mut at = syntax::usual_declaration(source).filter(|_| SKIM).unwrap_or(0);
        loop {
            if SKIM {
                at = self.skim(at)?;
            }
            match at {
                _ if self.has_given_up() => return Ok(false),
                _ if at == source.len() => return self.finish(),
                _ => at = self.next_event(at)?,
            }
        }
    }

    #[inline]
    fn has_given_up(&self) -> bool {
        self.problems.is_full() && !self.options.lenient
    }

    /// Has quick-xml read the event at `at`, and returns where that ends.
    fn next_event(&mut self, at: usize) -> Outcome<usize> {
        let (source, rest) = (self.source, &self.source[at..]);
        // quick-xml would drop this as a byte-order mark, but here it is text.
        if rest.starts_with('\u{feff}') {
            return self.characters(at, at + 3).map(|()| at + 3);
        }
        // The frames know which elements are open, so each event can have a reader of its own.
        let mut reader = Reader::from_str(rest);
        (reader.config_mut().check_comments, reader.config_mut().allow_unmatched_ends) =
            (true, true);
        let event = reader.read_event().map_err(|error| syntax::explain(&error, source, at))?;
        let end = source.len() - reader.get_ref().len();
        syntax::check_characters(&source[at..end], at)?;
        self.event(&event, at, end).map(|()| end)
    }

    fn event(&mut self, event: &Event<'_>, at: usize, end: usize) -> Outcome<()> {
        match event {
            Event::Start(tag) => self.start_tag(at + 1, tag.name().as_ref().len(), end - 1),
            Event::Empty(tag) => {
                self.start_tag(at + 1, tag.name().as_ref().len(), end - 2).map(|()| self.end())
            }
            Event::End(tag) => self.end_tag(at, tag.name().as_ref()),
            Event::Text(_) => self.characters(at, end),
            Event::Decl(_) if at == 0 => syntax::declaration(self.source, end),
            Event::Decl(_) if self.tape.nodes.is_empty() => {
                let cause = if crate::lexical::is_blank(&self.source[..at]) {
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
            Event::Decl(_) if self.frames.is_empty() => Err(markup::second_message(at)),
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
                let c = syntax::reference(&self.source[at + 1..end - 1], at)?;
                self.append_rewritten(at, c.encode_utf8(&mut [0; 4]));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn finish(&mut self) -> Outcome<bool> {
        if let Some(frame) = self.frames.last() {
            let (tag, help) =
                (self.tag(frame.node), "check that the message is whole, and close each element");
            return Err(syntax::quoting(
                &tag,
                self.source.trim_ascii_end().len(),
                format!("the input ends inside {tag}"),
                help,
            ));
        }
        if self.tape.nodes.is_empty() {
            let summary = if crate::lexical::is_blank(self.source) {
                "the input is empty"
            } else {
                "the input has no element"
            };
            return Err(malformed(0, summary, "give it one XML message"));
        }
        self.check_references();
        Ok(true)
    }

    /// Puts an error that ends the pass at the open element. Inside a secret, what looks like a
    /// name may be a part of that secret, so none is given.
    fn place_fatal(&self, mut problem: Problem) -> Problem {
        let is_secret =
            |frame: &Frame| self.tape.nodes[frame.node as usize].flags & flag::SECRET != 0;
        let outermost = self.frames.iter().position(is_secret);
        let offset = problem.offset.unwrap_or(0);
        let in_secret = outermost.is_some()
            || secrets::find(self.source, &self.options.schemas, &[])
                .iter()
                .any(|span| span.contains(&offset));
        // Each of these errors that quotes the input also records it as found.
        if in_secret && problem.found.take().is_some() {
            problem.summary = "the markup in or after a secret is malformed".to_owned();
            problem.help =
                Some("close each element, and write `&amp;` for `&` and `&lt;` for `<`".to_owned());
        }
        let named = outermost.map_or(self.frames.len(), |index| {
            index + usize::from(self.frames[index].element.is_some())
        });
        problem.on(self.frames[..named].last().map_or(NONE, |frame| frame.node))
    }

    fn document(&self) -> Document<'_> {
        Document::new(self.source, &self.tape)
    }

    /// An element's name, for a message.
    fn tag(&self, node: u32) -> String {
        format!("<{}>", self.document().node(node).qualified_name())
    }

    fn mark(&mut self, node: u32, flags: u8) {
        self.tape.nodes[node as usize].flags |= flags;
    }

    fn has(&self, node: u32, flags: u8) -> bool {
        self.tape.nodes[node as usize].flags & flags != 0
    }

    /// Records a finding. Past the limit, it is not even put into words.
    #[cold]
    fn report(&mut self, node: u32, describe: impl FnOnce(&Self) -> Problem) {
        if !self.problems.is_full() {
            let problem = describe(self).on(node);
            self.problems.push(problem);
        }
    }
}

impl Content {
    /// Whether it has an `all` group, whose children come in any order.
    #[inline]
    fn is_unordered(self) -> bool {
        matches!(self, Self::Elements(model) | Self::Mixed(model) if model.unordered)
    }

    #[inline]
    fn of(ty: &'static Type) -> Self {
        match ty {
            Type::Simple(simple) => Self::Text(simple),
            Type::Complex(complex) => match (complex.text, complex.mixed) {
                (Some(simple), _) => Self::Text(simple),
                (None, true) => Self::Mixed(complex.automaton()),
                (None, false) => match complex.automaton() {
                    model if model.parts.len() == 1 => Self::Nothing,
                    model => Self::Elements(model),
                },
            },
        }
    }
}
