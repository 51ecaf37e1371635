//! The single pass that checks a message and records its nodes.

mod attributes;
mod events;
mod identity;
mod namespaces;
mod recover;
mod repair;
mod scan;
mod syntax;
mod tags;
#[cfg(test)]
mod tests;
mod text;
mod validate;
mod values;

use crate::Limits;
use crate::automaton::State;
use crate::document::{Document, Kind, NONE, Node, Profile, Span, Tape, flag};
use crate::problem::{Problem, Problems, Wording, rules};
use crate::secrets;
use crate::tables::{Automaton, Element, Schemas, Simple, Type};
use std::{collections::BTreeMap, sync::Arc};
use syntax::{Outcome, Pair, malformed};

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

/// What a profile adds to the [`Options`].
#[doc(hidden)]
#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    pub profile: Option<&'a Arc<Profile>>,
    /// Whether to read on past damage whose meaning is clear.
    pub repair: bool,
    /// Whether a root of the same mapping and name is accepted for [`Root::Exactly`].
    pub any_dialect: bool,
    /// For tests, which show that the short cuts change nothing.
    pub without_short_cuts: bool,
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
    /// Anything that is well formed.
    Skipped,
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
    /// How far its children have come in the content model.
    state: State,
    has_children: bool,
}

struct Engine<'a> {
    source: &'a str,
    options: Options<'a>,
    settings: Settings<'a>,
    /// Whether it reads one element of the source, and stops there.
    is_fragment: bool,
    tape: Tape,
    problems: Problems,
    frames: Vec<Frame>,
    /// The innermost namespace declaration in force.
    scope: u32,
    /// How many declarations are in force.
    declared: usize,
    prefixes: namespaces::Index<'a>,
    /// The text since the last tag.
    text: Span,
    /// Where that text starts in the source.
    text_at: usize,
    /// Whether that text is known to be ASCII without white space.
    text_is_word: bool,
    /// The attributes and namespace declarations of the tag that is being read.
    pairs: Vec<Pair>,
    /// Whether one of the pairs may be a namespace declaration.
    has_declarations: bool,
    /// The open elements whose children did not fit, by node.
    recovery: BTreeMap<u32, recover::Recovery>,
    identity: identity::Identity,
}

/// Reads and checks one message.
pub fn read(source: &str, options: Options<'_>) -> Reading {
    read_with(source, options, Settings::default())
}

/// As [`read`], under a profile.
#[doc(hidden)]
#[inline]
pub fn read_with(source: &str, options: Options<'_>, settings: Settings<'_>) -> Reading {
    Engine::new(source, options, settings).read(None)
}

/// Reads one element of a document again, where it stands in the text.
pub(crate) fn read_element(
    node: Node<'_>,
    options: Options<'_>,
    settings: Settings<'_>,
) -> Reading {
    Engine::new(node.document.source, options, settings).read(Some(node))
}

/// A guess that spares a large message the doubling of its node list.
fn expected_nodes(source: &str) -> usize {
    if source.len() < 8192 {
        return source.len() / 32 + 4;
    }
    // An element has two `<`, and an attribute one `=`. Summing in bytes lets the compiler use vectors.
    let weigh = |chunk: &[u8]| {
        chunk
            .iter()
            .fold(0, |sum, byte| sum + u8::from(*byte == b'<') + 2 * u8::from(*byte == b'='))
    };
    let halves: usize = source.as_bytes().chunks(96).map(|chunk| usize::from(weigh(chunk))).sum();
    (halves / 2 + 16).min(source.len() / 16)
}

impl<'a> Engine<'a> {
    #[inline]
    fn new(source: &'a str, options: Options<'a>, settings: Settings<'a>) -> Self {
        let limits = options.limits.effective();
        Self {
            source,
            options: Options { limits, ..options },
            settings,
            is_fragment: false,
            tape: Tape { profile: settings.profile.cloned(), ..Tape::default() },
            problems: Problems::new(limits.diagnostics),
            // Deep enough for most messages, and under the 1 KiB that allocators serve fastest.
            frames: Vec::with_capacity(8),
            scope: NONE,
            declared: 0,
            prefixes: None,
            text: Span::default(),
            text_at: 0,
            text_is_word: false,
            pairs: Vec::new(),
            has_declarations: false,
            recovery: BTreeMap::new(),
            identity: identity::Identity::default(),
        }
    }

    #[inline]
    fn read(mut self, element: Option<Node<'_>>) -> Reading {
        let outcome = self.run(element);
        for frame in &self.frames {
            self.tape.nodes[frame.node as usize].end = self.tape.nodes.len() as u32;
        }
        if outcome.is_err() || !self.problems.is_empty() || self.tape.is_waived {
            self.learn_secrets();
        }
        let complete = outcome.unwrap_or_else(|problem| {
            self.problems = self.place_fatal(*problem).into();
            false
        });
        self.tape.is_sound = complete && !self.problems.has_errors() && !self.tape.is_waived;
        Reading { tape: self.tape, problems: self.problems, complete }
    }

    /// Returns whether it read to the end. Reading stops early at the limit on diagnostics.
    #[inline(never)]
    fn run(&mut self, element: Option<Node<'_>>) -> Outcome<bool> {
        let source = self.source;
        let takes_short_cuts = !self.settings.without_short_cuts;
        self.begin_scope(element);
        self.is_fragment = element.is_some();
        let mut at = match element {
            Some(node) => node.offset() - 1,
            None if source.starts_with('\u{feff}') => {
                return Err(malformed(0, "the input has a second byte-order mark", "remove it"));
            }
            None => syntax::usual_declaration(source).filter(|_| takes_short_cuts).unwrap_or(0),
        };
        let nodes = match element {
            Some(node) => (node.entry.end - node.id) as usize,
            None => expected_nodes(source),
        };
        self.tape.nodes.reserve_exact(nodes);
        loop {
            if takes_short_cuts {
                at = self.scan(at)?;
            }
            match at {
                _ if self.has_given_up() => return Ok(false),
                _ if at == source.len() || self.has_read_fragment() => return self.finish(),
                _ if takes_short_cuts && let Some(end) = self.plain_reference(at) => at = end,
                _ => at = self.next_event(at)?,
            }
        }
    }

    #[inline]
    fn has_read_fragment(&self) -> bool {
        self.is_fragment && self.frames.is_empty() && !self.tape.nodes.is_empty()
    }

    #[inline]
    fn has_given_up(&self) -> bool {
        self.problems.is_full() && !self.options.lenient
    }

    fn finish(&mut self) -> Outcome<bool> {
        if let Some(frame) = self.frames.last() {
            let tag = self.tag(frame.node);
            let summary = format!("the input ends inside {tag}, which starts on");
            let help = "check that the message is whole, and close each element";
            let problem = syntax::quoting(&tag, self.source.trim_ascii_end().len(), summary, help);
            let line = syntax::line(self.source, frame.name.start);
            return Err(Box::new(problem.citing_line(line, "")));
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
    /// name may be a part of that secret, so the error quotes no name.
    fn place_fatal(&self, mut problem: Problem) -> Problem {
        let outermost_secret =
            self.frames.iter().position(|frame| self.document().node(frame.node).is_secret());
        let offset = problem.offset.unwrap_or(0);
        let names = self.tape.secret_names();
        let in_secret = outermost_secret.is_some()
            || secrets::find(self.source, names, &[]).iter().any(|span| span.contains(&offset));
        // Each of these errors that quotes the input also records it as found.
        if in_secret && problem.found.take().is_some() {
            problem.wording =
                Wording::new("the markup in or after a secret is malformed".to_owned());
            problem =
                problem.help("close each element, and write `&amp;` for `&` and `&lt;` for `<`");
        }
        let safe_frames = outermost_secret.map_or(self.frames.len(), |index| {
            index + usize::from(self.frames[index].element.is_some())
        });
        problem.on(self.frames[..safe_frames].last().map_or(NONE, |frame| frame.node))
    }

    fn learn_secrets(&mut self) {
        self.tape.learn_secrets(self.options.schemas, self.settings.profile.map(Arc::as_ref));
    }

    #[inline]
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
            self.record(problem);
        }
    }

    /// A node, then the open elements around it.
    fn lineage(&self, id: u32) -> impl Iterator<Item = u32> + Clone {
        let kind = |id: u32| self.tape.nodes[id as usize].kind;
        // An attribute's element has no frame yet.
        let owner = match kind(id) {
            Kind::Attribute => (0..id).rfind(|id| kind(*id) == Kind::Element),
            _ => None,
        };
        let open = self.frames.iter().rev().map(|frame| frame.node);
        std::iter::once(id).chain(owner).chain(open.filter(move |node| *node < owner.unwrap_or(id)))
    }

    fn is_waived(&self, problem: &Problem) -> bool {
        let document = self.document();
        let lineage = self.lineage(problem.node).map(|id| document.node(id));
        let mut waivers = self.settings.profile.into_iter().flat_map(|profile| &profile.waivers);
        waivers.any(|waiver| waiver.covers(problem, lineage.clone()))
    }

    /// Adds a finding unless it is waived, and returns whether it did.
    #[cold]
    fn record(&mut self, problem: Problem) -> bool {
        if !self.is_waived(&problem) {
            self.problems.push(problem);
            return true;
        }
        // The types can hold an odd value or an odd order, but not a part too many or too few.
        let types_can_hold =
            rules::OF_VALUES.contains(&problem.rule) || problem.breaks(&rules::ELEMENT_ORDER);
        let payload = self.lineage(problem.node).find(|id| self.has(*id, flag::TOP_LEVEL));
        if let Some(payload) = payload.filter(|id| *id != 0 && !types_can_hold) {
            self.tape.kept_raw.insert(payload);
        }
        self.tape.is_waived = true;
        false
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
