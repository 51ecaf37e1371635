//! The first stage: from the bytes of a log to text, with a map back to those bytes.
//!
//! The start of a message shows its layers: JSON records, escapes, and the prefixes of its lines.
//! They are taken off from the outside in.

mod escapes;
mod map;
mod prefixes;
mod records;
mod shape;

pub(super) use escapes::HTML;
pub(super) use map::Unwrapped;

use super::lines;
use escapes::{BACKSLASH, COLOUR, ESCAPES, Escape, OUTER_MAIL, PIECES, opening};
use map::Rewriter;
use records::Field;

/// So many bytes at the start of a message tell how it is wrapped.
pub(super) const SAMPLE: usize = 320;
/// So much of a line is kept, to know what stands before a message. A record of the journal is long.
pub(super) const LONGEST_HEAD: usize = 2048;
/// A root may declare many namespaces.
const LONGEST_ROOT: usize = 2048;
/// The most layers around a message.
const DEEPEST: usize = 4;

/// Whether a byte of the log belongs to an earlier message.
pub(super) type IsClaimed<'a> = &'a dyn Fn(usize) -> bool;

/// How one message is wrapped.
pub(super) struct Wrapping {
    /// From the outside in.
    layers: Vec<Layer>,
}

/// A stretch of a log that starts with a message, unwrapped.
pub(super) struct View<'a> {
    pub text: Unwrapped<'a>,
    pub writers: Writers,
}

/// Whether it is clear which lines are the message's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writers {
    Known,
    /// The last lines may be another writer's, which only later lines can show.
    InDoubt,
}

enum Layer {
    /// JSON records, each of which has a line of the message in this field.
    Records(Field),
    Escape(&'static Escape),
    /// A prefix on each line, which this start of the first line shows.
    Prefixes(Vec<u8>),
}

/// The sample goes on past the root's start tag, since the first escape may be the line end after it.
fn sample_length(bytes: &[u8]) -> usize {
    let near = &bytes[..bytes.len().min(LONGEST_ROOT)];
    let root = lines::find(&near[..near.len().min(SAMPLE)], b"epp").unwrap_or(0);
    let root_end =
        memchr::memchr3(b'>', b'\n', b'\r', &near[root..]).map_or(near.len(), |at| root + at);
    bytes.len().min(SAMPLE.max(root_end + 16))
}

/// A sample may end anywhere, and so only seem to have an escape. Then the next one is tried.
fn undo_outermost(sample: &mut Unwrapped<'_>) -> Option<&'static Escape> {
    let length = opening(sample.text()).len();
    ESCAPES
        .into_iter()
        .find(|escape| escape.wraps_message(&sample.text()[..length]) && escape.undo(sample))
}

/// The first line of a message in a JSON string. No more of it tells how the message is wrapped.
fn first_escaped_line(sample: &[u8]) -> &[u8] {
    lines::find(sample, br">\n").map_or(sample, |at| &sample[..at + 3])
}

/// The field of a JSON record that a message stands in, if nothing else is around that record.
fn enclosing_field(head: &[u8], sample: &[u8]) -> Option<Field> {
    let field = Field::open_in(head)?;
    let start = first_escaped_line(sample);
    let first_line = lines::first(start);
    // A plain quote, as in `xmlns="urn:` or `version="1.0"`, shows that the message only seems to be
    // in a string.
    let is_plain = lines::contains(first_line, b"=\"u") || lines::contains(start, b"=\"1");
    // Two backslashes belong to another string, around the record.
    let is_in_other_string = lines::contains(first_line, br#"=\\""#)
        || (field.start == head.len() && lines::contains(first_line, br">\\n"));
    let is_outermost =
        !is_plain && !is_in_other_string && !OUTER_MAIL.wraps_message(opening(sample));
    is_outermost.then_some(field)
}

/// Whether a string goes on in pieces, but something else starts the line of the next piece.
fn has_prefixed_pieces(sample: &[u8]) -> bool {
    PIECES.wraps_message(lines::first(sample)) && !PIECES.undo(&mut Unwrapped::new(sample))
}

/// What is left of a message's start, while its layers are taken off.
struct Peeling<'a> {
    sample: Unwrapped<'a>,
    /// What stands before the sample on its line.
    head: Vec<u8>,
    layers: Vec<Layer>,
}

impl Peeling<'_> {
    /// Takes off the outermost layer, and returns whether there was one.
    fn step(&mut self) -> bool {
        if let Some(field) = enclosing_field(&self.head, self.sample.text()) {
            self.sample.truncate(first_escaped_line(self.sample.text()).len());
            self.head.drain(..field.start);
            self.layers.push(Layer::Records(field));
            BACKSLASH.undo(&mut self.sample);
            self.add(&BACKSLASH);
        } else if let Some(escape) = escapes::announced(&self.head, self.sample.text()) {
            escape.undo(&mut self.sample);
            self.add(escape);
        } else if !self.head.is_empty()
            && has_prefixed_pieces(self.sample.text())
            && self.sample.rewrite(|rewriter| _ = prefixes::strip(rewriter, &self.head, &|_| false))
        {
            self.layers.push(Layer::Prefixes(std::mem::take(&mut self.head)));
        } else if let Some(escape) = undo_outermost(&mut self.sample) {
            self.add(escape);
        } else {
            return false;
        }
        true
    }

    /// Adds an escape that the sample has lost, and takes it off the head too.
    fn add(&mut self, escape: &'static Escape) {
        self.layers.push(Layer::Escape(escape));
        let mut head = Unwrapped::new(&self.head);
        if !self.head.is_empty() && escape.undo(&mut head) {
            self.head = lines::last(head.text()).to_vec();
        }
    }
}

impl Wrapping {
    /// The wrapping of the message that `bytes` starts with, behind `head`.
    pub fn of(bytes: &[u8], head: &[u8]) -> Self {
        let sample = Unwrapped::new(&bytes[..sample_length(bytes)]);
        let mut peeling = Peeling { sample, head: head.to_vec(), layers: Vec::new() };
        for _ in 0..DEEPEST {
            if !peeling.step() {
                break;
            }
        }
        peeling.add(&COLOUR);
        let Peeling { head, mut layers, .. } = peeling;
        layers.push(Layer::Prefixes(head));
        Self { layers }
    }

    /// The first `length` bytes of `held`. A record may name its writer last, so it is taken whole.
    pub fn window<'a>(&self, held: &'a [u8], length: usize) -> &'a [u8] {
        let (start, rest) = held.split_at(length.min(held.len()));
        if !self.layers.iter().any(|layer| matches!(layer, Layer::Records(_))) {
            return start;
        }
        &held[..start.len() + lines::first(&rest[..rest.len().min(LONGEST_HEAD)]).len()]
    }

    /// Unwraps a stretch of the log that starts with the message.
    pub fn undo<'a>(&self, bytes: &'a [u8], is_claimed: IsClaimed<'_>) -> View<'a> {
        let mut text = Unwrapped::new(bytes);
        let mut writers = Writers::Known;
        for layer in &self.layers {
            match layer {
                Layer::Records(field) => text.rewrite(|rewriter| field.join(rewriter)),
                Layer::Escape(escape) => escape.undo(&mut text),
                Layer::Prefixes(head) => {
                    text.rewrite(|rewriter| writers = prefixes::strip(rewriter, head, is_claimed))
                }
            };
        }
        View { text, writers }
    }
}

/// The start of `bytes` without the escapes that it starts with.
pub(super) fn plain_start(bytes: &[u8]) -> Unwrapped<'_> {
    let mut sample = Unwrapped::new(bytes);
    for _ in 0..DEEPEST {
        let is_plain = !matches!(sample.text(), [b'\\' | b'&' | b'%', ..]);
        if is_plain || undo_outermost(&mut sample).is_none() {
            break;
        }
    }
    sample
}

/// Shows `look` a text whose wrapping is unknown: as it is, and after each escape is undone.
///
/// The lines that JSON records hold are shown joined, and apart from the text around them.
pub(super) fn each_layer(text: Unwrapped<'_>, mut look: impl FnMut(&Unwrapped<'_>)) {
    peel(text, DEEPEST, &mut look);
}

/// `depth` is how many records may still be opened, one inside the other.
fn peel(mut text: Unwrapped<'_>, depth: usize, look: &mut dyn FnMut(&Unwrapped<'_>)) {
    let mut show = |text: &mut Unwrapped<'_>| {
        if depth > 0
            && let Some(mut recorded) = records::take_lines(text)
        {
            BACKSLASH.undo(&mut recorded);
            peel(recorded, depth - 1, look);
        }
        look(text);
    };
    show(&mut text);
    for _ in 0..DEEPEST {
        let mut has_changed = false;
        for escape in ESCAPES {
            if escape.may_wrap(text.text()) && escape.undo(&mut text) {
                has_changed = true;
                show(&mut text);
            }
        }
        if !has_changed {
            break;
        }
    }
    if text.rewrite(join_folded_names) {
        show(&mut text);
    }
}

/// A terminal or a mailer may fold a line in the middle of a tag's name.
fn join_folded_names(rewriter: &mut Rewriter<'_>) {
    let source = rewriter.source;
    let name_end = |from: usize| {
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"/:".contains(byte);
        from + source[from..].iter().take_while(is_in_name).count()
    };
    for start in memchr::memchr_iter(b'<', source) {
        let fold = name_end(start + 1);
        let next_line =
            fold + source[fold..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        if next_line > fold && source.get(name_end(next_line)) == Some(&b'>') {
            rewriter.delete(fold..next_line);
        }
    }
}
