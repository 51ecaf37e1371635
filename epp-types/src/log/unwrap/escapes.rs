//! Wrappings that spell some characters in another way. To add one, add it to [`ESCAPES`], or to
//! [`announced`] if only the text before a message tells it from another.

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
    leads: &'static [u8],
    /// Reads the escape that a text starts with.
    read: fn(&[u8]) -> Option<Escaped>,
    /// Whether a message that starts with this line is escaped in this way.
    wraps_message: fn(&[u8]) -> bool,
    /// Other text is unescaped if it has one of these. Without them, its leads are ordinary text.
    signs: &'static [&'static [u8]],
}

/// Those that mark the ends of lines come first, since they may split another escape. Then come
/// those that spell `<`, since the rest can only be told once that is plain.
pub(in crate::log) const ESCAPES: [&Escape; 14] = [
    &OUTER_MAIL,
    &WIRE,
    &PIECES,
    &BREAKS,
    &FORM,
    &PERCENT,
    &URL_IN_TEXT,
    &HTML,
    &BACKSLASH,
    &CSV,
    &SQL,
    &SYSLOG,
    &QUOTED_PRINTABLE,
    &COLOUR,
];

impl Escape {
    /// Whether a message with this [`opening`] is escaped in this way.
    pub fn wraps_message(&self, opening: &[u8]) -> bool {
        (self.wraps_message)(opening)
    }

    pub fn may_wrap(&self, text: &[u8]) -> bool {
        self.signs.iter().any(|sign| contains(text, sign))
    }

    /// Returns whether there was any escape.
    pub fn undo(&self, text: &mut Unwrapped<'_>) -> bool {
        text.rewrite(|rewriter| self.rewrite(rewriter))
    }

    fn next_lead(&self, text: &[u8]) -> Option<usize> {
        match self.leads {
            [only] => memchr::memchr(*only, text),
            [first, second] => memchr::memchr2(*first, *second, text),
            [first, second, third] => memchr::memchr3(*first, *second, *third, text),
            more => text.iter().position(|byte| more.contains(byte)),
        }
    }

    fn rewrite(&self, rewriter: &mut Rewriter<'_>) {
        let source = rewriter.source;
        let mut done = 0;
        while let Some(distance) = self.next_lead(&source[done..]) {
            let at = done + distance;
            let Some(Escaped { meaning, length }) = (self.read)(&source[at..]) else {
                done = at + 1;
                continue;
            };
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

/// An escape that can only be told from `head`, which stands before the message on its line.
pub(super) fn announced(head: &[u8], start: &[u8]) -> Option<&'static Escape> {
    let is_json_in_csv = contains(head, br#""":"#);
    if !is_json_in_csv && !head.ends_with(b"\"") && !head.ends_with(b"u'") {
        return None;
    }
    let line = opening(start);
    let is_around =
        |outer: &&Escape| outer.wraps_message(line) && outer.undo(&mut Unwrapped::new(start));
    if [&OUTER_MAIL, &WIRE, &PIECES].iter().any(is_around) {
        return None;
    }
    if is_json_in_csv {
        return Some(&CSV);
    }
    let is_folded_by_yaml = line.ends_with(b"\\");
    let is_text =
        is_folded_by_yaml || head.ends_with(b"u'") || is_before_yaml_value(&head[..head.len() - 1]);
    (is_text && YAML.wraps_message(line)).then_some(&YAML)
}

/// Whether the start of a line has only a key, or the dash of a list, or both.
fn is_before_yaml_value(start: &[u8]) -> bool {
    let start = start.trim_ascii_start();
    let is_in_key = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    let key = start.strip_prefix(b"- ").unwrap_or(start).strip_suffix(b": ");
    start == b"- " || key.is_some_and(|key| key.iter().all(is_in_key))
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

fn nothing(length: usize) -> Option<Escaped> {
    Some(Escaped { meaning: Meaning::Nothing, length })
}

/// What follows the line end that `text` starts with, and the next line's indentation.
fn on_next_line(text: &[u8]) -> Option<&[u8]> {
    let line = text.strip_prefix(b"\n").or(text.strip_prefix(b"\r\n"))?;
    Some(&line[line.iter().take_while(|byte| **byte == b' ').count()..])
}

fn character(code: u32, length: usize) -> Option<Escaped> {
    Some(Escaped { meaning: Meaning::Character(char::from_u32(code)?), length })
}

/// The byte whose digits are at `digits` in an escape that ends with them.
fn numbered_byte(text: &[u8], digits: std::ops::Range<usize>, radix: u32) -> Option<Escaped> {
    byte(number(text.get(digits.clone())?, radix)?.try_into().ok()?, digits.end)
}

/// The first line, or two if the first has only the declaration, whose quotes may be the other kind.
pub(super) fn opening(start: &[u8]) -> &[u8] {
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
    leads: b"\\",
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
        [plain @ (b'"' | b'\'' | b'/' | b'\\' | b'@' | b'$' | b'#' | b' '), ..] => byte(plain, 2),
        [b'e', b'[', ..] => byte(0x1b, 2),
        // YAML folds a long string so.
        [b'\n' | b'\r', ..] => nothing(text.len() - on_next_line(&text[1..])?.len()),
        [b'x' | b'u', b'{', ..] => {
            let close = text.iter().take(10).position(|byte| *byte == b'}')?;
            character(number(&text[3..close], 16)?, close + 1)
        }
        [b'x', ..] => numbered_byte(text, 2..4, 16),
        [b'0'..=b'3', ..] => numbered_byte(text, 1..4, 8),
        [b'U', ..] => character(number(text.get(2..10)?, 16)?, 10),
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

/// A string in YAML or a Unicode string of Python 2, where `\xE9` is a character and not a byte.
const YAML: Escape = Escape { read: read_yaml, ..BACKSLASH };

fn read_yaml(text: &[u8]) -> Option<Escaped> {
    const LENGTH: usize = r"\xE9".len();
    let code = |escape: &[u8]| u8::try_from(number(escape.strip_prefix(b"\\x")?, 16)?).ok();
    let codes: Vec<u8> = text.chunks_exact(LENGTH).take(4).map_while(code).collect();
    let Some(chunk) = codes.utf8_chunks().next() else { return read_backslash(text) };
    // A line that only looks like YAML may spell the bytes of UTF-8.
    match chunk.valid().chars().next() {
        Some(spelled) => character(spelled.into(), LENGTH * spelled.len_utf8()),
        None => character(codes[0].into(), LENGTH),
    }
}

/// Text in HTML or XML.
pub(in crate::log) const HTML: Escape = Escape {
    leads: b"&",
    read: read_reference,
    wraps_message: |line| line.starts_with(b"&") || contains(first_tag(line), b"\\&quot;"),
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
    leads: b"%",
    read: |text| numbered_byte(text, 1..3, 16),
    wraps_message: |line| line.starts_with(b"%"),
    signs: &[],
};

/// A field of a web form, which also has `+` for a space.
const FORM: Escape = Escape {
    leads: b"%+",
    read: |text| if text[0] == b'+' { byte(b' ', 1) } else { numbered_byte(text, 1..3, 16) },
    wraps_message: |line| {
        line.starts_with(b"%") && (contains(line, b"+xmlns") || contains(line, b"+version%"))
    },
    signs: &[],
};

/// Either of those, among other text. A `+` is a space if an escape follows in its word.
const URL_IN_TEXT: Escape = Escape {
    leads: b"%+",
    read: |text| {
        let is_unescaped = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._*~".contains(byte);
        let next = text.iter().take(128).position(|byte| !is_unescaped(byte))?;
        let escape = numbered_byte(&text[next..], 1..3, 16).filter(|_| text[next] == b'%')?;
        if next == 0 { Some(escape) } else { byte(b' ', 1) }
    },
    wraps_message: |_| false,
    signs: &[b"%"],
};

/// Whether an attribute's value starts with its quote twice, or that twice again.
fn has_doubled(line: &[u8], quote: u8) -> bool {
    let is_doubled = |at: usize| {
        let value = &line[at + 1..];
        let quotes = value.iter().take_while(|byte| **byte == quote).count();
        matches!(quotes, 2 | 4) && value.get(quotes).is_some_and(u8::is_ascii_alphanumeric)
    };
    memchr::memchr_iter(b'=', line).any(is_doubled)
}

/// A quoted field of CSV.
const CSV: Escape = Escape {
    leads: b"\"",
    read: |text| byte(b'"', 2).filter(|_| text.starts_with(b"\"\"")),
    wraps_message: |line| has_doubled(line, b'"'),
    signs: &[b"\"\":", b"\"\"=", b"\"\" =", b"\"\"]=", b"=\"\"", b": \"\"", b"> \"\""],
};

/// A string in SQL.
const SQL: Escape = Escape {
    leads: b"'",
    read: |text| byte(b'\'', 2).filter(|_| text.starts_with(b"''")),
    wraps_message: |line| has_doubled(line, b'\''),
    signs: &[b"'':", b"'' =", b"=''", b": ''"],
};

/// Tabs and line ends as rsyslog writes them.
const SYSLOG: Escape = Escape {
    leads: b"#",
    read: |text| match text.get(1..4)? {
        b"011" | b"012" | b"015" | b"033" => numbered_byte(text, 1..4, 8),
        _ => None,
    },
    wraps_message: |line| {
        lines::find(line, b"#01")
            .is_some_and(|at| at < first_tag(line).len() || contains(line, b">#01"))
    },
    signs: &[b"#01", b"#033["],
};

/// The body of an e-mail.
const QUOTED_PRINTABLE: Escape = Escape {
    leads: b"=",
    read: |text| match text[1..] {
        [b'\n', ..] => nothing(2),
        [b'\r', b'\n', ..] => nothing(3),
        _ => numbered_byte(text, 1..3, 16),
    },
    wraps_message: |line| contains(first_tag(line), b"=3D"),
    signs: &[b"=3D"],
};

/// Quoted-printable as the outermost wrapping, where a fold may split another escape.
pub(super) const OUTER_MAIL: Escape = Escape {
    wraps_message: |line| match line {
        _ if line.len() > LONGEST_MAIL_LINE => false,
        [b'%', .., b'='] => true,
        [b'&', ..] | [.., b'='] => contains(line, b"=3D"),
        _ => false,
    },
    signs: &[],
    ..QUOTED_PRINTABLE
};

/// RFC 2045, section 6.7.
const LONGEST_MAIL_LINE: usize = 76;

/// The wire log of Apache's HttpClient, which quotes each line and spells out its end.
const WIRE: Escape = Escape {
    leads: b"[",
    read: |text| match text[1..] {
        [b'\\', b'r', b']', ..] => nothing(4),
        [b'\\', b'n', b']', b'"', ..] => nothing(5),
        [b'0', b'x', high, low, b']', ..] => byte(number(&[high, low], 16)?.try_into().ok()?, 6),
        [b'0', b'x', b'9', b']', ..] => byte(b'\t', 5),
        _ => None,
    },
    wraps_message: |line| line.ends_with(b"[\\n]\""),
    signs: &[b"[\\n]\""],
};

const QUOTES: [u8; 3] = [b'\'', b'"', b'`'];

/// A long string in pieces, one on each line, as Python's `pprint` and Node print it.
pub(super) const PIECES: Escape = Escape {
    leads: &QUOTES,
    read: |text| {
        let next = on_next_line(text[1..].strip_prefix(b" +").unwrap_or(&text[1..]))?;
        let next = next.strip_prefix(b"b").unwrap_or(next);
        nothing(text.len() - next.len() + 1)
            .filter(|_| next.first().is_some_and(|first| QUOTES.contains(first)))
    },
    wraps_message: |line| {
        line.strip_suffix(b" +").unwrap_or(line).last().is_some_and(|last| QUOTES.contains(last))
    },
    signs: &[b"\\n'\n", b"\\n' +\n"],
};

/// The tag that PHP's `nl2br` puts at the end of each line of escaped text.
const BREAKS: Escape = Escape {
    leads: b"<",
    read: |text| {
        let spellings = ["<br />", "<br/>", "<br>"];
        nothing(spellings.iter().find(|tag| text.starts_with(tag.as_bytes()))?.len())
    },
    wraps_message: |line| line.starts_with(b"&") && contains(line, b"<br"),
    signs: &[b"&gt;<br"],
};

/// A terminal's colours. They may start on any line, and XML cannot have them, so each message loses them.
pub(super) const COLOUR: Escape = Escape {
    leads: b"\x1b",
    read: |text| {
        let parameters = text.strip_prefix(b"\x1b[")?;
        let length = parameters.iter().position(|byte| !matches!(byte, b'0'..=b';'))?;
        nothing(length + 3).filter(|_| matches!(parameters[length], b'm' | b'K'))
    },
    wraps_message: |_| false,
    signs: &[b"\x1b["],
};
