//! A short cut past quick-xml for what most of a message is: plain tags and plain text.
//!
//! It only ever accepts. At anything else, well formed or not, it stops without having changed
//! anything, and quick-xml reads the next event.

use super::{Content, Engine, markup::Tag};
use crate::lexical::{class, same_bytes};
use crate::xml::syntax::{Outcome, Pair};

/// Where the run of bytes of these classes ends.
#[inline(always)]
fn end_of(bytes: &[u8], mut at: usize, classes: u8) -> usize {
    // One bounds check for eight bytes.
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        if let Some(index) = chunk.iter().position(|byte| class::of(*byte) & classes == 0) {
            return at + index;
        }
        at += 8;
    }
    while at < bytes.len() && class::of(bytes[at]) & classes != 0 {
        at += 1;
    }
    at
}

/// Where white space ends. Indentation goes eight spaces at a time.
#[inline(always)]
fn end_of_blank(bytes: &[u8], mut at: usize) -> usize {
    at += usize::from(bytes.get(at) == Some(&b'\n'));
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let spaces = (u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros()
            as usize
            / 8;
        at += spaces;
        if spaces < 8 {
            break;
        }
    }
    if bytes.get(at) == Some(&b'<') { at } else { end_of(bytes, at, class::BLANK) }
}

/// Where the local part of the name at `at` starts, and where it ends.
#[inline(always)]
fn name_at(bytes: &[u8], at: usize) -> (usize, usize) {
    let first = end_of(bytes, at, class::NAME);
    if bytes.get(first) == Some(&b':') {
        (first + 1, end_of(bytes, first + 1, class::NAME))
    } else {
        (at, first)
    }
}

impl Engine<'_> {
    /// Reads on from `at` for as long as the input is plain, and returns how far that is.
    pub(super) fn skim(&mut self, mut at: usize) -> Outcome<usize> {
        let bytes = self.source.as_bytes();
        while !self.has_given_up() {
            let frame = self.frames.last();
            let open_name = frame.map(|frame| frame.name.clone());
            let takes_text = frame.is_some_and(|frame| {
                self.text.len != 0 || !matches!(frame.content, Content::Elements(_))
            });
            let word =
                if takes_text { end_of(bytes, at, class::WORD) } else { end_of_blank(bytes, at) };
            let markup = if takes_text { end_of(bytes, word, class::TEXT) } else { word };
            let Some(&[b'<', next]) = bytes.get(markup..markup + 2) else {
                return Ok(if markup == bytes.len() && !takes_text { markup } else { at });
            };
            if takes_text && markup > at {
                self.append_plain(at, at..markup, word == markup);
            }
            at = markup;
            if next == b'/' {
                let Some(name) = open_name.map(|name| &bytes[name]) else { break };
                match bytes.get(at + 2..at + 3 + name.len()).and_then(<[u8]>::split_last) {
                    Some((b'>', own)) if same_bytes(own, name) => self.end(),
                    _ => break,
                }
                at += name.len() + 3;
            } else {
                let Some((tag, end)) = self.plain_tag(at + 1) else { break };
                self.start(tag)?;
                if bytes[end - 2] == b'/' {
                    self.end();
                }
                at = end;
            }
        }
        Ok(at)
    }

    /// The start tag whose name is at `at`, and where it ends. Its attributes go to `pairs`.
    #[inline(always)]
    fn plain_tag(&mut self, at: usize) -> Option<(Tag, usize)> {
        let bytes = self.source.as_bytes();
        let (local, end) = name_at(bytes, at);
        let (tag, mut next) = (Tag { at, local, end }, end);
        self.pairs.clear();
        loop {
            let start = match *bytes.get(next)? {
                b'>' if end > at => return Some((tag, next + 1)),
                b'/' if end > at => {
                    return (bytes.get(next + 1) == Some(&b'>')).then_some((tag, next + 2));
                }
                b' ' | b'\n' if self.pairs.len() < 16 => end_of(bytes, next, class::BLANK),
                _ => return None,
            };
            let (_, equals) = name_at(bytes, start);
            next = start;
            if equals > start {
                let Some(&[b'=', quote @ (b'"' | b'\'')]) = bytes.get(equals..equals + 2) else {
                    return None;
                };
                let close = end_of(bytes, equals + 2, class::VALUE);
                if bytes.get(close) != Some(&quote) {
                    return None;
                }
                self.pairs.push(Pair {
                    name: start..equals,
                    value: equals + 2..close,
                    plain: true,
                });
                next = close + 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::{Options, Reading, Root, read_by};
    use crate::tables::{
        Element, LOCAL, Type, UNBOUNDED, attribute, builtin, complex, element, sequence,
    };

    static A: Element = element(&LOCAL, "a", &A_TYPE);
    static A_TYPE: Type = Type::Complex(
        complex("").attributes(&[attribute("n", &builtin::INT)]).content(sequence(&[
            element(&LOCAL, "b", &builtin::TOKEN).occurs(0, UNBOUNDED),
            element(&LOCAL, "c", &builtin::ANY_TYPE).optional(),
        ])),
    );

    #[test]
    fn the_short_cut_changes_no_result() {
        let original = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<a n='1'>\n          <b>x y</b><b/>\n<c xmlns:p=\"u\" p:q='r' >t<p:d/>é</c></a>\n";
        let pieces = [
            "",
            "<",
            ">",
            "/",
            ":",
            " ",
            "\r",
            "'",
            "\"",
            "=",
            "&amp;",
            "]]>",
            "é",
            "\u{feff}",
            "<!---->",
            "<![CDATA[ ]]>",
            "<b>",
            "</b>",
            " n='2'",
            "1",
        ];
        let outcome = |reading: Reading| {
            format!("{:?} {:?} {:?}", reading.tape.nodes, reading.tape.arena, reading.problems)
        };
        let options =
            Options { root: Root::Exactly(&A), ..Options::unchecked(crate::Limits::default()) };
        for (at, c) in original.char_indices() {
            for (piece, rest) in
                pieces.iter().flat_map(|piece| [(piece, at), (piece, at + c.len_utf8())])
            {
                let text = format!("{}{piece}{}", &original[..at], &original[rest..]);
                assert_eq!(
                    outcome(read_by::<true>(&text, options)),
                    outcome(read_by::<false>(&text, options)),
                    "{text:?}"
                );
            }
        }
    }
}
