//! The brackets, keys and values in what looks like JSON.

use std::ops::Range;

/// The kind of a piece of JSON.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    OpenObject,
    OpenArray,
    /// The end of an object or of an array.
    Close,
    Comma,
    Key,
    /// A string, a number or any other word that no colon follows.
    Value,
}

/// The token that a text starts with.
struct Leading {
    token: Token,
    /// Where it is, without a string's quotes.
    span: Range<usize>,
    /// Its length, with a string's quotes.
    length: usize,
}

/// Each token and where it is. A string's quotes are not a part of it.
pub fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([':', ' ', '\t', '\r', '\n']);
        let start = text.len() - rest.len();
        let Leading { token, span, length } = leading_token(rest)?;
        rest = rest[length..].trim_ascii_start();
        let token = if token == Token::Value && rest.starts_with(':') { Token::Key } else { token };
        Some((token, start + span.start..start + span.end))
    })
}

/// It takes a key for a value, since only the colon that follows tells them apart.
#[inline]
fn leading_token(text: &str) -> Option<Leading> {
    let punctuation = |token| Leading { token, span: 0..1, length: 1 };
    Some(match text.bytes().next()? {
        b'{' => punctuation(Token::OpenObject),
        b'[' => punctuation(Token::OpenArray),
        b'}' | b']' => punctuation(Token::Close),
        b',' => punctuation(Token::Comma),
        b'"' => {
            let end = string_end(text);
            Leading { token: Token::Value, span: 1..end, length: text.len().min(end + 1) }
        }
        _ => {
            let end = text.find(['{', '}', '[', ']', ',', ':', '"', '\n']).unwrap_or(text.len());
            Leading { token: Token::Value, span: 0..end, length: end }
        }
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
