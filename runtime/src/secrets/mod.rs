//! Tells secrets by their names, and finds them in text that need not be XML at all.

mod json;
mod labelled;
mod markup;
mod names;
mod sentences;
mod text;

pub use names::{Names, looks_secret};

use crate::tokens::markup::{tags, unescaped};
use std::{borrow::Cow, ops::Range};

/// What stands in for a secret. It is a valid EPP password, so a redacted message stays valid.
pub const MASK: &str = "REDACTED";

/// The stretches of `text` that are `known` or may hold secrets, ascending and apart.
pub fn find(text: &str, names: Names<'_>, known: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut spans = find_in_markup(text, names);
    spans.extend_from_slice(known);
    if text.trim_start().starts_with(['{', '[']) {
        json::find(text, names, &mut spans);
    }
    merged(text, spans)
}

/// As [`find`], for text that is no message, such as the other lines of a log.
///
/// It undoes no escapes: the caller searches the text again after each.
pub fn find_in_text(text: &str, names: Names<'_>) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    text::find(text, names, &mut spans);
    merged(text, spans)
}

/// Sorts stretches of `text`, trims their white space, and joins those that touch or overlap.
pub fn merged(text: &str, mut spans: Vec<Range<usize>>) -> Vec<Range<usize>> {
    spans.sort_by_key(|span| span.start);
    let mut merged: Vec<Range<usize>> = Vec::new();
    for span in spans.into_iter().filter_map(|span| trimmed(text, span)) {
        match merged.last_mut() {
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => merged.push(span),
        }
    }
    merged
}

/// The secrets in elements and attributes, plain or escaped, in no order.
pub fn find_in_markup(text: &str, names: Names<'_>) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    markup::find(text, names, &mut spans);
    spans.extend(sentences::quoted_by_validator(text, names));
    if let Some(mut unescaped) = unescaped(text) {
        sentences::drop_mentions(text, &mut unescaped, names);
        let mut echoed = Vec::new();
        markup::find(&unescaped, names, &mut echoed);
        spans.extend(echoed.into_iter().filter_map(|span| trimmed(&unescaped, span)));
    }
    spans.retain(|span| span.start < span.end);
    spans
}

/// `span` on character boundaries and without white space around it, unless nothing is left.
fn trimmed(text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
    let inside = text.get(span.clone())?;
    let start = span.end - inside.trim_ascii_start().len();
    Some(start..start + inside.trim_ascii().len()).filter(|span| !span.is_empty())
}

/// `span`, which is relative to a part of a text that starts at `offset`, relative to the whole.
fn shifted(span: Range<usize>, offset: usize) -> Range<usize> {
    offset + span.start..offset + span.end
}

/// `text` with [`MASK`] for each of the `spans`.
pub fn mask(text: &str, spans: &[Range<usize>]) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut from = 0;
    for span in spans {
        masked.extend([&text[from..span.start], MASK]);
        from = span.end;
    }
    masked + &text[from..]
}

/// A value without the secrets of any message that it echoes.
pub fn mask_echo<'a>(value: &'a str, names: Names<'_>) -> Cow<'a, str> {
    let may_echo = value.contains(['<', '&', '=', '{', '\\', '\'']);
    let spans = if may_echo { find(value, names, &[]) } else { Vec::new() };
    if spans.is_empty() { value.into() } else { mask(value, &spans).into() }
}

/// As [`mask_echo`], for `Debug`. That knows no profile, so any name in the echoed markup may be a
/// secret's, and all that follows the first name is masked.
pub fn mask_any_echo(value: &str) -> Cow<'_, str> {
    let plain = unescaped(value);
    let plain = plain.as_deref().unwrap_or(value);
    let first_tag = tags(plain).find(|tag| !tag.name.is_empty() && tag.end().is_some());
    let echo_start = match first_tag {
        Some(tag) if tag.is_end => Some(0),
        Some(tag) => Some(value.floor_char_boundary(tag.name_end())),
        None => value.find("{\""),
    };
    let known = echo_start.map(|start| start..value.len());
    let spans = find(value, Names::default(), known.as_slice());
    if spans.is_empty() { value.into() } else { mask(value, &spans).into() }
}
