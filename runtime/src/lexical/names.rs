//! XML's characters and names (XML 1.0, fifth edition), and language tags.

use super::class;

/// The characters that can start a name.
pub const NAME_START: &[(char, char)] = &[
    ('a', 'z'),
    ('A', 'Z'),
    ('_', '_'),
    (':', ':'),
    ('\u{c0}', '\u{d6}'),
    ('\u{d8}', '\u{f6}'),
    ('\u{f8}', '\u{2ff}'),
    ('\u{370}', '\u{37d}'),
    ('\u{37f}', '\u{1fff}'),
    ('\u{200c}', '\u{200d}'),
    ('\u{2070}', '\u{218f}'),
    ('\u{2c00}', '\u{2fef}'),
    ('\u{3001}', '\u{d7ff}'),
    ('\u{f900}', '\u{fdcf}'),
    ('\u{fdf0}', '\u{fffd}'),
    ('\u{10000}', '\u{effff}'),
];

/// The characters that can follow the first of a name, besides [`NAME_START`].
pub const NAME_PART: &[(char, char)] = &[
    ('0', '9'),
    ('-', '.'),
    ('\u{b7}', '\u{b7}'),
    ('\u{300}', '\u{36f}'),
    ('\u{203f}', '\u{2040}'),
];

fn within(ranges: &[(char, char)], character: char) -> bool {
    ranges.iter().any(|(first, last)| (*first..=*last).contains(&character))
}

/// Whether XML 1.0 can carry `character`.
pub fn is_xml_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

#[inline]
pub(crate) fn is_name_char(character: char) -> bool {
    match character {
        '\0'..='\x7f' => character == ':' || class::of(character as u8) & class::NAME != 0,
        _ => within(NAME_PART, character) || within(NAME_START, character),
    }
}

pub(crate) fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|character| within(NAME_START, character)) && chars.all(is_name_char)
}

/// Whether `text` is an XML name without a colon.
pub fn is_nc_name(text: &str) -> bool {
    let is_plain = text.as_bytes().first().is_some_and(u8::is_ascii_alphabetic)
        && class::all(text, class::NAME);
    is_plain || (is_name(text) && !text.contains(':'))
}

/// Splits a valid qualified name at its colon, as `split_once` does. No prefix gives an empty one.
pub(crate) fn split_qname(text: &str) -> Option<(&str, &str)> {
    match text.split_once(':') {
        Some((prefix, local)) => {
            (is_nc_name(prefix) && is_nc_name(local)).then_some((prefix, local))
        }
        None => is_name(text).then_some(("", text)),
    }
}

pub(crate) fn is_language(text: &str) -> bool {
    text == "en"
        || text.as_bytes().split(|byte| *byte == b'-').enumerate().all(|(index, part)| {
            (1..=8).contains(&part.len())
                && part
                    .iter()
                    .all(|byte| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit()))
        })
}
