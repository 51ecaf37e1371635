//! The first stage: from the bytes of a log to text, with a map back to those bytes.
//!
//! A message is taken out of its JSON records, then out of its escapes, and last from behind the
//! prefixes of its lines.

mod escapes;
mod map;
mod prefixes;
mod records;
mod shape;

pub(super) use escapes::HTML;
pub(super) use map::Unwrapped;

use super::lines;
use escapes::{BACKSLASH, COLOUR, ESCAPES, Escape, FOLDED_MAIL, opening};
use map::Rewriter;
use records::Field;

/// So many bytes at the start of a message tell how it is wrapped.
pub(super) const SAMPLE: usize = 320;
/// A root may declare many namespaces.
const LONGEST_ROOT: usize = 2048;
/// The most escapes around a message.
const DEEPEST: usize = 4;

/// Whether a byte of the log belongs to an earlier message.
pub(super) type IsClaimed<'a> = &'a dyn Fn(usize) -> bool;

/// How one message is wrapped.
pub(super) struct Wrapping<'a> {
    field: Option<Field>,
    /// From the outside in.
    escapes: Vec<&'static Escape>,
    /// What stands before the message on its first line, unescaped.
    head: Unwrapped<'a>,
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

impl<'a> Wrapping<'a> {
    /// The wrapping of the message that `bytes` starts with, behind `head`.
    pub fn of(bytes: &[u8], head: &'a [u8]) -> Self {
        let start = &bytes[..sample_length(bytes)];
        // Another wrapping around the record hides where its string ends.
        let field = Field::open_in(head).filter(|_| {
            !FOLDED_MAIL.wraps_message(opening(start))
                && !lines::contains(lines::first(start), br#"=\\""#)
        });
        let mut head = Unwrapped::new(field.as_ref().map_or(head, |field| &head[field.start..]));
        // Only the first line counts, so no more of a string is unescaped.
        let line_end = field.as_ref().and_then(|_| lines::find(start, b">\\n"));
        let mut sample = Unwrapped::new(line_end.map_or(start, |at| &start[..at + 3]));
        // A plain quote shows that the message only seems to be in a string.
        let field = field.filter(|_| {
            !lines::contains(lines::first(sample.text()), b"=\"u")
                && !lines::contains(sample.text(), b"=\"1")
        });
        let mut escapes = Vec::new();
        if field.is_some() {
            BACKSLASH.undo(&mut sample);
            escapes.push(&BACKSLASH);
        }
        while escapes.len() < DEEPEST
            && let Some(escape) = undo_outermost(&mut sample)
        {
            escapes.push(escape);
        }
        escapes.push(&COLOUR);
        for escape in &escapes {
            escape.undo(&mut head);
        }
        Self { field, escapes, head }
    }

    /// Unwraps a stretch of the log that starts with the message.
    pub fn undo<'b>(&self, bytes: &'b [u8], is_claimed: IsClaimed<'_>) -> Unwrapped<'b> {
        let mut text = Unwrapped::new(bytes);
        if let Some(field) = &self.field {
            text.rewrite(|rewriter| field.join(rewriter));
        }
        for escape in &self.escapes {
            escape.undo(&mut text);
        }
        let head = lines::last(self.head.text());
        text.rewrite(|rewriter| prefixes::strip(rewriter, head, is_claimed));
        text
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
