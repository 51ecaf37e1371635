//! Copies a log without its secrets.

use super::scan::{Found, Piece, Scanner};
use super::view::{Strays, View};
use crate::Validator;
use epp_runtime::secrets::{self, MASK, Names};
use std::io::{self, Read, Write};
use std::ops::Range;

/// Text outside messages is searched in blocks of this size, which overlap by the second.
const BLOCK: (usize, usize) = (256 * 1024, 4096);

/// Copies any text or capture, with `REDACTED` for each secret and all else unchanged. A frame's
/// header gets its new length.
///
/// Outside messages, it finds secret elements, `password=…` and `"password": "…"`.
pub fn redact(profile: &Validator, log: impl Read, mut copy: impl Write) -> io::Result<()> {
    let (mut scanner, mut other) =
        (Scanner::new(log, profile.limits().size, Strays::Keep), Vec::new());
    let listed = profile.secret_names();
    let names = Names::listing(&listed);
    while let Some(piece) = scanner.next()? {
        match piece {
            Piece::Other(text) => {
                other.extend_from_slice(text);
                if other.len() > BLOCK.0 {
                    copy_other(&mut other, BLOCK.1, names, &mut copy)?;
                }
            }
            Piece::Message(found) => {
                copy_other(&mut other, 0, names, &mut copy)?;
                let masked = message(profile, &found);
                if let Some(stated) = found.frame {
                    let length = (stated as usize + masked.len()).saturating_sub(found.raw.len());
                    copy.write_all(&u32::try_from(length).unwrap_or(u32::MAX).to_be_bytes())?;
                }
                copy.write_all(&masked)?;
            }
        }
    }
    copy_other(&mut other, 0, names, &mut copy)?;
    copy.flush()
}

/// The bytes as text with the same offsets.
fn as_text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

/// The stretches of the log for those of a view. Each line gets its own, so that prefixes stay.
fn origins(view: &View, spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for span in spans {
        let mut start = span.start;
        for line in view.text[span].split(|byte| *byte == b'\n') {
            let from = start + line.len() - line.trim_ascii_start().len();
            let length = line.trim_ascii().len();
            if length > 0 {
                found.push(view.origin(from)..view.origin(from + length));
            }
            start += line.len() + 1;
        }
    }
    found
}

/// `raw` with a mask for each of the spans, which ascend and may overlap.
fn masked(raw: &[u8], spans: &[Range<usize>]) -> Vec<u8> {
    let (mut copy, mut from) = (Vec::with_capacity(raw.len()), 0);
    for span in spans.iter().filter(|span| span.start < raw.len()) {
        if span.start >= from {
            copy.extend_from_slice(&raw[from..span.start]);
            copy.extend_from_slice(MASK.as_bytes());
        }
        from = span.end.clamp(from, raw.len());
    }
    copy.extend_from_slice(&raw[from..]);
    copy
}

fn message(profile: &Validator, found: &Found<'_>) -> Vec<u8> {
    type Order = (fn([u8; 2]) -> u16, fn(u16) -> [u8; 2]);
    let (read, write): Order = match found.raw {
        [0xff, 0xfe, ..] => (u16::from_le_bytes, u16::to_le_bytes),
        [0xfe, 0xff, ..] => (u16::from_be_bytes, u16::to_be_bytes),
        _ => {
            return masked(
                found.raw,
                &origins(&found.view, profile.secrets_in(&as_text(&found.view.text))),
            );
        }
    };
    let units: Vec<_> = found.raw.as_chunks().0.iter().copied().map(read).collect();
    let text = String::from_utf16_lossy(&units);
    secrets::mask(&text, &profile.secrets_in(&text)).encode_utf16().flat_map(write).collect()
}

/// The values of JSON's keys that name a secret. The text may start anywhere, even inside a string.
fn json_values(text: &str, names: Names<'_>) -> impl Iterator<Item = Range<usize>> {
    text.match_indices("\":").filter_map(move |(at, _)| {
        let key = text[..at].rsplit(|c: char| !c.is_alphanumeric() && !"_-.".contains(c)).next()?;
        let value = text[at + 2..]
            .trim_start_matches(' ')
            .strip_prefix('"')
            .filter(|_| names.hides_attribute(key))?;
        let mut is_escaped = false;
        let length = value.find(|c| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == '"' || c == '\n'
            }
        });
        let start = text.len() - value.len();
        Some(start..start + length.unwrap_or(value.len()))
    })
}

/// Writes all of `text` but about `kept` bytes, in which a secret may start that has not ended.
fn copy_other(
    text: &mut Vec<u8>,
    kept: usize,
    names: Names<'_>,
    copy: &mut impl Write,
) -> io::Result<()> {
    let (mut view, mut spans) = (View::plain(text), Vec::new());
    // What is left of a message may be in a string, and that in another.
    for _ in 0..3 {
        let own = as_text(&view.text);
        let found =
            secrets::find_in_markup(&own, names).into_iter().chain(json_values(&own, names));
        spans.extend(origins(&view, found.collect()));
        if !own.contains('\\') {
            break;
        }
        view = view.unescaped();
    }
    spans.sort_by_key(|span| span.start);
    let mut end = text.len() - kept;
    for span in spans.iter().filter(|span| span.start < text.len() - kept / 2) {
        end = end.max(span.end);
    }
    copy.write_all(&masked(&text[..end], &spans))?;
    text.drain(..end);
    Ok(())
}
