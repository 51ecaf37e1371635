//! Puts pieces of input into messages, safely.

use crate::secrets::{Names, mask_echo};
use std::borrow::Cow;

/// Control characters, and those that reorder or break a line on display.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}')
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with escapes for the characters that could steer a terminal or forge a line of a log.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_plain = text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    if is_plain || !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
    }
    shown.into()
}

/// The start of a value, without the secrets of a message that it echoes.
pub(crate) fn safe_start(value: &str, most: usize) -> String {
    shorten(&mask_echo(&shorten(value, 4 * most), Names::default()), most).into_owned()
}

/// The first `most` characters of `text`, with an ellipsis if there are more.
pub(crate) fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    let cut = (text.len() > most).then(|| text.char_indices().nth(most)).flatten();
    cut.map_or(Cow::Borrowed(text), |(end, _)| format!("{}…", &text[..end]).into())
}

/// `text` in backticks, printable and not too long.
pub fn quote(text: &str) -> String {
    if text.is_empty() {
        "the empty value".to_owned()
    } else {
        format!("`{}`", printable(&safe_start(text, 80)))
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
    let lower = found.to_lowercase();
    let others =
        candidates.into_iter().filter(|candidate| !candidate.is_empty() && *candidate != found);
    let near = others.filter_map(|candidate| {
        let known = candidate.to_lowercase();
        let shares_start = lower.len().min(known.len()) > 2
            && (known.starts_with(&lower) || lower.starts_with(&known));
        let gap = known.len().abs_diff(lower.len());
        let most_edits = known.len().max(lower.len()) / 3;
        let distance = if gap > most_edits { gap } else { strsim::osa_distance(&lower, &known) };
        (distance <= most_edits || shares_start).then_some((distance, candidate))
    });
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}
