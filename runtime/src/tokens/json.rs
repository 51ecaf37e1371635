//! The brackets, keys and values in what looks like JSON.

use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    OpenObject,
    OpenArray,
    Close,
    Comma,
    Key,
    Value,
}

/// Each token and where it is. A string's quotes are not a part of it.
pub fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([':', ' ', '\t', '\r', '\n']);
        let start = text.len() - rest.len();
        let (token, span, length) = match rest.bytes().next()? {
            b'{' => (Token::OpenObject, 0..1, 1),
            b'[' => (Token::OpenArray, 0..1, 1),
            b'}' | b']' => (Token::Close, 0..1, 1),
            b',' => (Token::Comma, 0..1, 1),
            b'"' => {
                let end = string_end(rest);
                (Token::Value, 1..end, rest.len().min(end + 1))
            }
            _ => {
                let end =
                    rest.find(['{', '}', '[', ']', ',', ':', '"', '\n']).unwrap_or(rest.len());
                (Token::Value, 0..end, end)
            }
        };
        rest = rest[length..].trim_ascii_start();
        let token = if token == Token::Value && rest.starts_with(':') { Token::Key } else { token };
        Some((token, start + span.start..start + span.end))
    })
}

/// Where the closing quote of the string that `text` starts with is, or else the text's end.
fn string_end(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return at,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    text.len()
}
