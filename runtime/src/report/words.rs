//! Puts pieces of input into messages, safely.

use std::borrow::Cow;

/// Control characters, and those that reorder or break a line on display.
pub(super) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with escapes for the characters that could steer a terminal or forge a line of a log.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// The first `most` characters of `text`, with an ellipsis if there are more.
pub(crate) fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    text.char_indices()
        .nth(most)
        .map_or(Cow::Borrowed(text), |(end, _)| format!("{}…", &text[..end]).into())
}

/// `text` in backticks, printable and not too long.
pub fn quote(text: &str) -> String {
    if text.is_empty() {
        "the empty value".to_owned()
    } else {
        format!("`{}`", printable(&shorten(text, 80)))
    }
}

/// "a", "a or b", "a, b or c".
pub fn one_of(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} or {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The candidate that `found` is most likely a slip for.
pub fn nearest<'a>(found: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if found.is_empty() || found.len() > 100 || found.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let found = found.to_lowercase();
    let scored = candidates.into_iter().map(|candidate| {
        let known = candidate.to_lowercase();
        let shares_start =
            found.len() > 2 && (known.starts_with(&found) || found.starts_with(&known));
        let distance = strsim::osa_distance(&found, &known);
        (
            distance,
            candidate,
            distance <= known.len().max(found.len()) / 3 || (shares_start && known.len() > 2),
        )
    });
    scored
        .filter(|(_, _, near)| *near)
        .min_by_key(|(distance, ..)| *distance)
        .map(|(_, candidate, _)| candidate)
}
