//! Hides the secrets of a command wherever its refusal repeats them.

use crate::Validator;
use crate::rules::PASSWORD_PLACEHOLDER;
use epp_runtime::document::Document;
use epp_runtime::secrets::mask;
use epp_runtime::tokens::markup::{tags, values};
use std::ops::Range;

/// A shorter secret is hidden only where it is a whole word, since other words may contain it.
const SHORTEST_DISTINCT: usize = 6;
/// The most bytes of a reference after its `&`, as in `#x10FFFF;`, with room for leading zeros.
const LONGEST_REFERENCE: usize = 12;

/// Whether a command that was written is worth the search for its secrets.
pub(super) fn may_have_secrets(command: &Document<'_>, profile: &Validator) -> bool {
    // The writer does not mark the names that only the profile hides.
    command.may_have_secrets() || !profile.secrets().is_empty()
}

/// The text of `response` with a mask for each secret of `commands`; `None` if it repeats none.
pub(super) fn masked(response: &[u8], commands: &[&str], profile: &Validator) -> Option<String> {
    let secrets: Vec<_> = commands.iter().flat_map(|command| secrets(command, profile)).collect();
    if secrets.is_empty() {
        return None;
    }
    let decoded = epp_runtime::xml::decode_lossy(response);
    // The text is UTF-8 now, whatever its declaration says.
    let declaration = decoded.trim_start().starts_with("<?xml").then(|| decoded.split_once("?>"));
    let text = declaration.flatten().map_or(&*decoded, |(_, rest)| rest);

    let folded = Folded::of(text);
    let markup = markup(text);
    let is_in_markup = |at: usize| {
        let next = markup.partition_point(|span| span.end <= at);
        markup.get(next).is_some_and(|span| span.contains(&at))
    };
    let mut found: Vec<_> = secrets.iter().flat_map(|secret| folded.find(secret)).collect();
    // A secret that is echoed without escaping may itself look like the start of a tag.
    found.retain(|span| !is_in_markup(span.start) || text[span.start..].starts_with('<'));
    found.sort_by_key(|span| span.start);
    found.dedup_by(|later, earlier| {
        let overlaps = later.start < earlier.end;
        if overlaps {
            earlier.end = earlier.end.max(later.end);
        }
        overlaps
    });
    (!found.is_empty()).then(|| mask(text, &found))
}

/// The secret values of a command, folded.
fn secrets(command: &str, profile: &Validator) -> Vec<String> {
    let mut secrets = Vec::new();
    for span in profile.secrets_in(command) {
        // A secret element may have elements inside.
        let inside = &command[span];
        let texts = inside.split('<').take(1).chain(tags(inside).filter_map(|tag| tag.text()));
        secrets.extend(texts.map(|text| Folded::of(text.trim()).text));
    }
    // A server's advice may well name the placeholder, which is no secret.
    secrets.retain(|secret| {
        !secret.trim().is_empty() && !secret.eq_ignore_ascii_case(PASSWORD_PLACEHOLDER)
    });
    secrets
}

/// The stretches that make the text a response, ascending: its tags, its code and its IDs.
fn markup(text: &str) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    let mut cdata_end = 0;
    for tag in tags(text) {
        if tag.start < cdata_end {
            continue;
        }
        let rest = &text[tag.start..];
        if rest.starts_with("<![CDATA[") {
            cdata_end = tag.start + rest.find("]]>").unwrap_or(rest.len());
        }
        let Some(end) = tag.end().filter(|_| !tag.name.is_empty()) else { continue };
        let is_envelope = matches!(tag.local(), "result" | "msgQ");
        let may_be_masked = |attribute: &str| !is_envelope && !attribute.starts_with("xmlns");
        let mut start = tag.start;
        for value in values(&text[tag.start..end], may_be_masked) {
            spans.push(start..tag.start + value.start);
            start = tag.start + value.end;
        }
        let is_id = !tag.is_end && matches!(tag.local(), "clTRID" | "svTRID");
        spans.push(start..if is_id { tag.next } else { end });
    }
    spans
}

/// A text without what an echo may change: references at any depth, ASCII case, and white space.
struct Folded {
    text: String,
    /// Where each of its bytes, and its end, is in the original.
    offsets: Vec<usize>,
}

impl Folded {
    fn of(original: &str) -> Self {
        let mut folded = Self { text: String::new(), offsets: Vec::new() };
        let mut rest = original;
        while let Some((letter, after)) = split_letter(rest) {
            let is_space = letter.is_ascii_whitespace();
            if !(is_space && folded.text.ends_with(' ')) {
                folded.text.push(if is_space { ' ' } else { letter.to_ascii_lowercase() });
                folded.offsets.resize(folded.text.len(), original.len() - rest.len());
            }
            rest = after;
        }
        folded.offsets.push(original.len());
        folded
    }

    /// Where the original has this folded secret.
    fn find(&self, secret: &str) -> Vec<Range<usize>> {
        let is_distinct = secret.chars().count() >= SHORTEST_DISTINCT;
        let is_word = |span: &Range<usize>| {
            !self.text[..span.start].ends_with(char::is_alphanumeric)
                && !self.text[span.end..].starts_with(char::is_alphanumeric)
        };
        let spans = self.text.match_indices(secret).map(|(start, _)| start..start + secret.len());
        let spans = spans.filter(|span| is_distinct || is_word(span));
        spans.map(|span| self.offsets[span.start]..self.offsets[span.end]).collect()
    }
}

/// The first character of a text, with references resolved, and the text after it.
fn split_letter(text: &str) -> Option<(char, &str)> {
    let mut letter = text.chars().next()?;
    let mut rest = &text[letter.len_utf8()..];
    while letter == '&'
        && let Some((resolved, after)) = split_reference(rest)
    {
        letter = resolved;
        rest = after;
    }
    Some((letter, rest))
}

/// The character of the reference whose `&` stood before `text`, and the text after it.
fn split_reference(text: &str) -> Option<(char, &str)> {
    let length = text.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';')?;
    let letter = match &text[..length] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        name => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        })?,
    };
    Some((letter, &text[length + 1..]))
}
