//! Wrappings that spell some characters in another way. To add one, add it to [`ESCAPES`].

use super::map::{Rewriter, Unwrapped};
use crate::log::lines::{self, contains};

/// What an escape stands for.
enum Meaning {
    Byte(u8),
    Character(char),
    Nothing,
}

/// One escape in a text.
struct Escaped {
    meaning: Meaning,
    length: usize,
}

/// One way of escaping.
pub(in crate::log) struct Escape {
    /// The bytes with which an escape may start.
    leads: [u8; 2],
    /// Reads the escape that a text starts with.
    read: fn(&[u8]) -> Option<Escaped>,
    /// Whether a message that starts with this line is escaped in this way.
    wraps_message: fn(&[u8]) -> bool,
    /// Other text is unescaped if it has one of these. Without them, its leads are ordinary text.
    signs: &'static [&'static [u8]],
}

/// Those that spell `<` come first, since the others can only be told once that is plain.
pub(in crate::log) const ESCAPES: [&Escape; 9] =
    [&FORM, &PERCENT, &URL_IN_TEXT, &HTML, &BACKSLASH, &CSV, &SQL, &SYSLOG, &QUOTED_PRINTABLE];

impl Escape {
    pub fn wraps_message(&self, start: &[u8]) -> bool {
        let line = opening(start);
        memchr::memchr2(self.leads[0], self.leads[1], line).is_some() && (self.wraps_message)(line)
    }

    pub fn may_wrap(&self, text: &[u8]) -> bool {
        self.signs.iter().any(|sign| contains(text, sign))
    }

    /// Returns whether there was any escape.
    pub fn undo(&self, text: &mut Unwrapped<'_>) -> bool {
        text.rewrite(|rewriter| self.rewrite(rewriter))
    }

    fn rewrite(&self, rewriter: &mut Rewriter<'_>) {
        let source = rewriter.source;
        let mut done = 0;
        for at in memchr::memchr2_iter(self.leads[0], self.leads[1], source) {
            if at < done {
                continue;
            }
            let Some(Escaped { meaning, length }) = (self.read)(&source[at..]) else { continue };
            done = at + length;
            match meaning {
                Meaning::Byte(byte) => rewriter.replace(at..done, &[byte]),
                Meaning::Character(character) => {
                    rewriter.replace(at..done, character.encode_utf8(&mut [0; 4]).as_bytes());
                }
                Meaning::Nothing => rewriter.delete(at..done),
            }
        }
    }
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    let add = |sum: u32, digit: &u8| {
        sum.checked_mul(radix)?.checked_add(char::from(*digit).to_digit(radix)?)
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

fn byte(byte: u8, length: usize) -> Option<Escaped> {
    Some(Escaped { meaning: Meaning::Byte(byte), length })
}

fn character(code: u32, length: usize) -> Option<Escaped> {
    Some(Escaped { meaning: Meaning::Character(char::from_u32(code)?), length })
}

/// The byte whose digits are at `digits` in an escape that ends with them.
fn numbered_byte(text: &[u8], digits: std::ops::Range<usize>, radix: u32) -> Option<Escaped> {
    byte(number(text.get(digits.clone())?, radix)?.try_into().ok()?, digits.end)
}

/// The first line, or two if the first has only the declaration, whose quotes may be the other kind.
fn opening(start: &[u8]) -> &[u8] {
    let first = lines::first(start);
    if !first.ends_with(b"?>") {
        return first;
    }
    let rest = start[first.len()..].trim_ascii_start();
    &start[..start.len() - rest.len() + lines::first(rest).len()]
}

/// The first tag, in which a lead can only be an escape.
fn first_tag(line: &[u8]) -> &[u8] {
    &line[..memchr::memchr(b'>', line).unwrap_or(line.len())]
}

/// A string in JSON, or in Python, Perl, PHP, Ruby or C.
pub(super) const BACKSLASH: Escape = Escape {
    leads: [b'\\'; 2],
    read: read_backslash,
    wraps_message: |line| {
        let Some(at) = memchr::memchr(b'\\', line) else { return false };
        at < first_tag(line).len()
            || matches!(
                line[at - 1..],
                [b'=', ..] | [b'>', _, b'n' | b'r' | b't' | b'\\', ..] | [b'<', _, b'/', ..]
            )
    },
    signs: &[b"\\"],
};

fn read_backslash(text: &[u8]) -> Option<Escaped> {
    match text[1..] {
        [b'n', ..] => byte(b'\n', 2),
        [b'r', ..] => byte(b'\r', 2),
        [b't', ..] => byte(b'\t', 2),
        [b'b', ..] => byte(0x08, 2),
        [b'f', ..] => byte(0x0c, 2),
        [plain @ (b'"' | b'\'' | b'/' | b'\\' | b'@' | b'$' | b'#'), ..] => byte(plain, 2),
        [b'x' | b'u', b'{', ..] => {
            let close = text.iter().take(10).position(|byte| *byte == b'}')?;
            character(number(&text[3..close], 16)?, close + 1)
        }
        [b'x', ..] => numbered_byte(text, 2..4, 16),
        [b'0'..=b'3', ..] => numbered_byte(text, 1..4, 8),
        [b'u', ..] => {
            let unit = |at: usize| u16::try_from(number(text.get(at..at + 4)?, 16)?).ok();
            character(unit(2)?.into(), 6).or_else(|| {
                text.get(6..8).filter(|lead| lead == b"\\u")?;
                character(char::decode_utf16([unit(2)?, unit(8)?]).next()?.ok()?.into(), 12)
            })
        }
        _ => None,
    }
}

/// Text in HTML or XML.
pub(in crate::log) const HTML: Escape = Escape {
    leads: [b'&'; 2],
    read: read_reference,
    wraps_message: |line| line.starts_with(b"&"),
    signs: &[b"&"],
};

fn read_reference(text: &[u8]) -> Option<Escaped> {
    let length = text.iter().take(12).position(|byte| *byte == b';')? + 1;
    match &text[1..length - 1] {
        b"lt" => byte(b'<', length),
        b"gt" => byte(b'>', length),
        b"amp" => byte(b'&', length),
        b"quot" => byte(b'"', length),
        b"apos" => byte(b'\'', length),
        b"nbsp" => byte(b' ', length),
        [b'#', b'x' | b'X', digits @ ..] => character(number(digits, 16)?, length),
        [b'#', digits @ ..] => character(number(digits, 10)?, length),
        _ => None,
    }
}

/// A part of a URL.
const PERCENT: Escape = Escape {
    leads: [b'%'; 2],
    read: |text| numbered_byte(text, 1..3, 16),
    wraps_message: |line| line.starts_with(b"%"),
    signs: &[],
};

/// A field of a web form, which also has `+` for a space.
const FORM: Escape = Escape {
    leads: [b'%', b'+'],
    read: |text| if text[0] == b'+' { byte(b' ', 1) } else { numbered_byte(text, 1..3, 16) },
    wraps_message: |line| {
        line.starts_with(b"%") && (contains(line, b"+xmlns") || contains(line, b"+version%"))
    },
    signs: &[],
};

/// Either of those, among other text. A `+` is a space if an escape follows in its word.
const URL_IN_TEXT: Escape = Escape {
    leads: [b'%', b'+'],
    read: |text| {
        let is_unescaped = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._*~".contains(byte);
        let next = text.iter().take(128).position(|byte| !is_unescaped(byte))?;
        let escape = numbered_byte(&text[next..], 1..3, 16).filter(|_| text[next] == b'%')?;
        if next == 0 { Some(escape) } else { byte(b' ', 1) }
    },
    wraps_message: |_| false,
    signs: &[b"%"],
};

/// Whether an attribute's value starts with its quote twice.
fn has_doubled(line: &[u8], quote: u8) -> bool {
    let is_doubled = |at: usize| matches!(line[at + 1..], [a, b, next, ..] if a == quote && b == quote && next.is_ascii_alphanumeric());
    memchr::memchr_iter(b'=', line).any(is_doubled)
}

/// A quoted field of CSV.
const CSV: Escape = Escape {
    leads: [b'"'; 2],
    read: |text| byte(b'"', 2).filter(|_| text.starts_with(b"\"\"")),
    wraps_message: |line| has_doubled(line, b'"'),
    signs: &[b"\"\":", b"\"\"=", b"\"\" =", b"\"\"]=", b"=\"\"", b": \"\"", b"> \"\""],
};

/// A string in SQL.
const SQL: Escape = Escape {
    leads: [b'\''; 2],
    read: |text| byte(b'\'', 2).filter(|_| text.starts_with(b"''")),
    wraps_message: |line| has_doubled(line, b'\''),
    signs: &[b"'':", b"'' =", b"=''", b": ''"],
};

/// Tabs and line ends as rsyslog writes them.
const SYSLOG: Escape = Escape {
    leads: [b'#'; 2],
    read: |text| match text.get(1..4)? {
        b"011" | b"012" | b"015" => numbered_byte(text, 1..4, 8),
        _ => None,
    },
    wraps_message: |line| contains(line, b">#01") || contains(first_tag(line), b"#01"),
    signs: &[b"#01"],
};

/// The body of an e-mail.
const QUOTED_PRINTABLE: Escape = Escape {
    leads: [b'='; 2],
    read: |text| match text[1..] {
        [b'\n', ..] => Some(Escaped { meaning: Meaning::Nothing, length: 2 }),
        [b'\r', b'\n', ..] => Some(Escaped { meaning: Meaning::Nothing, length: 3 }),
        _ => numbered_byte(text, 1..3, 16),
    },
    wraps_message: |line| contains(first_tag(line), b"=3D"),
    signs: &[b"=3D"],
};
