//! Bytes to text: the one place that knows about encodings.

use super::faults::{Decoded, SAVE, mismatch, problem};
use crate::report::{Error, Problem, rules};
use std::borrow::Cow;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// The text of a file, without its byte-order mark.
///
/// # Errors
///
/// If there are more than `limit` bytes, if the encoding is not supported or is not the declared
/// one, or if the bytes start with a frame header.
pub fn decode(bytes: &[u8], limit: usize) -> Result<Cow<'_, str>, Error> {
    if bytes.len() > limit {
        return Err(Problem::limit("size", "the input has too many bytes", limit).into_error(""));
    }
    let Decoded { text, problem } = transcode(bytes);
    match problem {
        None => Ok(text),
        Some(problem) => Err(problem.into_error(&text)),
    }
}

/// As [`decode`], with replacement characters where that would fail.
pub fn decode_lossy(bytes: &[u8]) -> Cow<'_, str> {
    transcode(bytes).text
}

fn transcode(bytes: &[u8]) -> Decoded<'_> {
    if has_frame_header(bytes) {
        let problem = Problem::new(
            &rules::XML_SYNTAX,
            "the input starts with a four-byte frame header (RFC 5734)",
        );
        let text = transcode_unframed(&bytes[4..]).text;
        return Decoded::faulty(text, problem.help("remove the first four bytes"));
    }
    transcode_unframed(bytes)
}

fn has_frame_header(bytes: &[u8]) -> bool {
    let [0, high, middle, low, first, ..] = *bytes else { return false };
    let length = u32::from_be_bytes([0, high, middle, low]) as usize;
    let starts_like_xml = matches!(first, b'<' | 0xef | 0xfe | 0xff);
    starts_like_xml && (high == 0 || length.abs_diff(bytes.len()) <= 8)
}

fn transcode_unframed(bytes: &[u8]) -> Decoded<'_> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [0, 0, 0, b'<', ..]
        | [b'<', 0, 0, 0, ..] => {
            Decoded::faulty("", problem("UTF-32 is not supported", SAVE_AS_UTF8))
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => match declared(rest) {
            Some(label) if !is_utf8(label) => Decoded::faulty(
                String::from_utf8_lossy(rest),
                mismatch(label, "UTF-8 with a byte-order mark"),
            ),
            _ => utf8(rest),
        },
        _ => match declared(bytes) {
            Some(label) if !is_utf8(label) => super::legacy::decode(bytes, label),
            _ => utf8(bytes),
        },
    }
}

fn is_utf8(label: &str) -> bool {
    label.eq_ignore_ascii_case("utf-8") || label.eq_ignore_ascii_case("utf8")
}

/// The `encoding` of the XML declaration, which is checked in full later.
fn declared(bytes: &[u8]) -> Option<&str> {
    if bytes.starts_with(br#"<?xml version="1.0" encoding="UTF-8""#) {
        return Some("UTF-8");
    }
    // A processing instruction such as `<?xml-stylesheet` starts the same way.
    let rest = bytes
        .strip_prefix(b"<?xml")
        .filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace))?;
    let declaration = rest.split(|byte| *byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Decoded::sound(text),
        Err(error) => {
            // JSON and binding files have no way to declare another encoding.
            let help = if bytes.trim_ascii_start().starts_with(b"<") { SAVE } else { SAVE_AS_UTF8 };
            let summary =
                "the bytes are not valid UTF-8, which is the declared or default encoding";
            let problem = problem(summary, help).at_offset(error.valid_up_to()).caused_by(error);
            Decoded::faulty(String::from_utf8_lossy(bytes), problem)
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded<'_> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    let mut broken_at = None;
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        broken_at = broken_at.or(decoded.is_err().then_some(text.len()));
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    if let Some(offset) = broken_at.or((!odd.is_empty()).then_some(text.len())) {
        return Decoded::faulty(
            text,
            problem("the bytes are not valid UTF-16", SAVE).at_offset(offset),
        );
    }
    let wrong_label =
        declared(text.as_bytes()).filter(|label| !label.to_ascii_lowercase().starts_with("utf-16"));
    let problem = wrong_label.map(|label| mismatch(label, "UTF-16"));
    Decoded { text: text.into(), problem }
}
