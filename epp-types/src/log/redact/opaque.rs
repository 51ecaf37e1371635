//! Encodings in which a secret can be seen, and cannot be replaced. A log that has one is refused.

use crate::log::encoding::{self, CONTAINERS};
use crate::log::lines::{self, contains};
use std::ops::Range;

/// Encoded text is only decoded from this length on. A password with its key is longer.
const SHORTEST: usize = 12;
/// Text has fewer kinds of control characters than this in a window, and random bytes have more.
const MOST_CONTROLS: u32 = 7;
const WINDOW: usize = 128;

/// Something that may hide a secret.
pub(super) struct Opaque {
    pub offset: usize,
    pub name: &'static str,
    /// How to make text of it.
    pub remedy: &'static str,
}

/// Whether decoded text holds a secret.
pub(super) type Reveals<'a> = &'a dyn Fn(&[u8]) -> bool;

pub(super) fn find(text: &[u8], reveals: Reveals<'_>) -> Option<Opaque> {
    container(text)
        .or_else(|| ebcdic(text))
        .or_else(|| binary(text))
        .or_else(|| encoded(text, reveals))
}

/// Only the encodings that are text themselves.
pub(super) fn encoded(text: &[u8], reveals: Reveals<'_>) -> Option<Opaque> {
    base64(text, reveals)
        .or_else(|| numbers(text, reveals))
        .or_else(|| uuencoded(text, reveals))
        .or_else(|| spread(text))
}

fn container(text: &[u8]) -> Option<Opaque> {
    let each = CONTAINERS.iter().filter_map(|container| {
        let offset = memchr::memmem::find(text, container.magic)?;
        Some(Opaque { offset, name: container.name, remedy: container.remedy })
    });
    each.min_by_key(|opaque| opaque.offset)
}

fn ebcdic(text: &[u8]) -> Option<Opaque> {
    // `<epp`, `<pw>` and `assw`.
    const SIGNS: [&[u8]; 3] = [b"\x4c\x85\x97\x97", b"\x4c\x97\xa6\x6e", b"\x81\xa2\xa2\xa6"];
    let offset = SIGNS.iter().find_map(|sign| memchr::memmem::find(text, sign))?;
    Some(Opaque { offset, name: "EBCDIC", remedy: "convert it, as with `iconv -f cp037 -t utf-8`" })
}

fn binary(text: &[u8]) -> Option<Opaque> {
    let is_wide = |window: &[u8]| {
        let mut after_zeros = memchr::memchr_iter(0, window).filter_map(|at| window.get(at + 1));
        after_zeros.by_ref().filter(|byte| byte.is_ascii_graphic()).count() >= 10
    };
    let is_random = |window: &[u8]| {
        let controls =
            window.iter().filter(|byte| matches!(byte, 1..=8 | 11 | 12 | 14..=26 | 28..=31));
        let kinds = controls.fold(0_u32, |kinds, byte| kinds | 1 << byte).count_ones();
        kinds > MOST_CONTROLS || (kinds > 2 && window.utf8_chunks().count() > window.len() / 4)
    };
    (0..text.len()).step_by(WINDOW / 2).find_map(|offset| {
        let window = &text[offset..text.len().min(offset + WINDOW)];
        if is_wide(window) {
            Some(Opaque {
                offset,
                name: "UTF-16 or UTF-32 among other text",
                remedy: "save each part as UTF-8",
            })
        } else if is_random(window) {
            Some(Opaque {
                offset,
                name: "binary data",
                remedy: "unpack it or export it as text, or cut it out",
            })
        } else {
            None
        }
    })
}

/// Whether bytes that were decoded on a guess are a message, are packed, or hold a secret.
fn is_telling(decoded: &[u8], reveals: Reveals<'_>) -> bool {
    const SIGNS: [&[u8]; 7] =
        [b"<epp ", b"<epp>", b"epp-1.0", b"</epp>", b"<command>", b"clTRID>", b"authInfo>"];
    if decoded.len() < SHORTEST / 2 {
        return false;
    }
    let narrow: Vec<u8> = decoded.iter().copied().filter(|byte| *byte != 0).collect();
    let mut readable =
        narrow.split(|byte| !(byte.is_ascii_graphic() || byte.is_ascii_whitespace()));
    readable.any(|run| {
        run.len() >= 8
            && (SIGNS.iter().any(|sign| contains(run, sign))
                || ((run.len() >= 24 || run.len() == narrow.len()) && reveals(run)))
    })
}

/// Whether decoded bytes start as compressed data does.
fn is_packed(decoded: &[u8]) -> bool {
    let is_zlib = matches!(decoded, [0x78, 0x9c | 0xda, ..]) && decoded.len() > 80;
    is_zlib || (decoded.len() > 20 && encoding::container_of(decoded).is_some())
}

fn base64_digit(byte: u8) -> Option<u8> {
    match byte {
        b'A'..=b'Z' => Some(byte - b'A'),
        b'a'..=b'z' => Some(byte - b'a' + 26),
        b'0'..=b'9' => Some(byte - b'0' + 52),
        b'+' | b'-' => Some(62),
        b'/' | b'_' => Some(63),
        _ => None,
    }
}

/// The runs of base64 digits. A long one goes on over a line end.
fn base64_runs(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let length =
        |from: usize| text[from..].iter().take_while(|byte| base64_digit(**byte).is_some()).count();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].iter().position(|byte| base64_digit(*byte).is_some())?;
        let mut last_line = length(start);
        end = start + last_line;
        while last_line >= 40 && matches!(text.get(end), Some(b'\n' | b'\r')) {
            end = text.len() - text[end..].trim_ascii_start().len();
            last_line = length(end);
            end += last_line;
        }
        Some(start..end)
    })
}

fn base32_digit(byte: u8) -> Option<u8> {
    match byte.to_ascii_uppercase() {
        letter @ b'A'..=b'Z' => Some(letter - b'A'),
        digit @ b'2'..=b'7' => Some(digit - b'2' + 26),
        _ => None,
    }
}

/// The bytes that digits of so many bits each stand for.
fn regrouped(digits: &[u8], width: u32) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(digits.len());
    let mut bits = 0_u32;
    let mut count = 0;
    for digit in digits {
        bits = bits << width | u32::from(*digit);
        count += width;
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count).to_le_bytes()[0]);
        }
    }
    bytes
}

/// Base32 too, whose digits are among those of base64.
fn base64(text: &[u8], reveals: Reveals<'_>) -> Option<Opaque> {
    // The run may start with a word that is no part of it.
    let hides_something = |digits: &[u8], width: u32| {
        (0..4).any(|skipped| {
            let decoded = regrouped(&digits[skipped.min(digits.len())..], width);
            (skipped == 0 && is_packed(&decoded)) || is_telling(&decoded, reveals)
        })
    };
    base64_runs(text).filter(|run| run.len() >= SHORTEST).find_map(|run| {
        let offset = run.start;
        let written = text[run].iter().copied().filter(|byte| !byte.is_ascii_whitespace());
        let digits: Vec<u8> = written.clone().filter_map(base64_digit).collect();
        if hides_something(&digits, 6) {
            let remedy = "decode it, as with `base64 -d`, or cut it out";
            return Some(Opaque { offset, name: "base64", remedy });
        }
        let digits: Vec<u8> = written.map(base32_digit).collect::<Option<_>>()?;
        let remedy = "decode it, as with `base32 -d`, or cut it out";
        hides_something(&digits, 5).then_some(Opaque { offset, name: "base32", remedy })
    })
}

/// Each line of it starts with the count of its bytes.
fn uuencoded(text: &[u8], reveals: Reveals<'_>) -> Option<Opaque> {
    let mut offset = None;
    let mut decoded = Vec::new();
    for line in lines::ranges(text) {
        let written = lines::first(&text[line.clone()]);
        if written.len() > SHORTEST && written.iter().all(|byte| matches!(byte, b' '..=b'`')) {
            let digits: Vec<u8> = written.iter().map(|byte| (byte - b' ') & 63).collect();
            if digits.len() == 1 + 4 * usize::from(digits[0]).div_ceil(3) {
                offset.get_or_insert(line.start);
                decoded.extend(regrouped(&digits[1..], 6));
            }
        }
    }
    let offset = offset.filter(|_| is_packed(&decoded) || is_telling(&decoded, reveals))?;
    Some(Opaque {
        offset,
        name: "uuencoded data",
        remedy: "decode it with `uudecode`, or cut it out",
    })
}

/// The bytes that the numbers on a line stand for, or none if there are too few.
fn bytes_of(words: &[&[u8]], radix: u32) -> Vec<u8> {
    let number = |digits: &[u8]| {
        i16::from_str_radix(str::from_utf8(digits).ok()?, radix)
            .ok()
            .and_then(|number| u8::try_from(number).ok())
    };
    // Without options, `od` writes two bytes in each word.
    if radix == 8 && words.iter().filter(|word| word.len() == 6).count() >= SHORTEST / 2 {
        let pair = |word: &&[u8]| u16::from_str_radix(str::from_utf8(word).ok()?, 8).ok();
        let pairs = words.iter().filter(|word| word.len() == 6).filter_map(pair);
        return pairs.flat_map(u16::to_le_bytes).collect();
    }
    if radix != 16 {
        let bytes: Vec<u8> =
            words.iter().filter(|word| word.len() <= 3).filter_map(|word| number(word)).collect();
        return if bytes.len() >= SHORTEST { bytes } else { Vec::new() };
    }
    // An offset is not as wide as the groups beside it, or else it is only a little noise.
    let is_common =
        |width: usize| words.iter().filter(|word| word.len() == width).count() * width >= SHORTEST;
    let width = [2, 4, 8].into_iter().find(|width| is_common(*width));
    let groups = words.iter().filter(|word| Some(word.len()) == width || word.len() > SHORTEST);
    groups.flat_map(|group| group.chunks_exact(2)).filter_map(number).collect()
}

/// The rows of numbers so far, read in one radix.
struct Dump {
    radix: u32,
    /// Where its first row is.
    offset: usize,
    bytes: Vec<u8>,
}

/// Dumps in hexadecimal, decimal or octal, with or without offsets and a column of text.
fn numbers(text: &[u8], reveals: Reveals<'_>) -> Option<Opaque> {
    let mut dumps = [16, 10, 8].map(|radix| Dump { radix, offset: 0, bytes: Vec::new() });
    let mut words = Vec::new();
    // A dump goes on over a blank line, and over what is left of its column of text.
    let rows = lines::ranges(text).filter(|line| line.len() > 4);
    for line in rows.chain(std::iter::once(text.len()..text.len())) {
        let all = text[line.clone()].split(|byte| !byte.is_ascii_alphanumeric());
        let all = all.map(|word| word.strip_prefix(b"0x").unwrap_or(word));
        words.clear();
        words.extend(all.filter(|word| !word.is_empty() && word.iter().all(u8::is_ascii_hexdigit)));
        for dump in &mut dumps {
            let row = bytes_of(&words, dump.radix);
            if dump.bytes.is_empty() {
                dump.offset = line.start;
            }
            dump.bytes.extend(&row);
            let has_ended = row.is_empty() && !dump.bytes.is_empty();
            if !has_ended {
                continue;
            }
            // `hexdump` and `od -x` reverse each pair of bytes, and `xxd -e` each four.
            let mut orders = [1, 2, 4].into_iter().map(|width| {
                let reversed = dump.bytes.chunks(width).flat_map(|group| group.iter().rev());
                reversed.copied().collect::<Vec<_>>()
            });
            if orders.any(|bytes| is_packed(&bytes) || is_telling(&bytes, reveals)) {
                let name = if dump.radix == 16 { "a hex dump" } else { "a list of byte values" };
                return Some(Opaque {
                    offset: dump.offset,
                    name,
                    remedy: "turn it back into bytes, as with `xxd -r`, or cut it out",
                });
            }
            dump.bytes.clear();
        }
    }
    None
}

/// A message with something between its letters, as `od -c` and lists of characters have it.
fn spread(text: &[u8]) -> Option<Opaque> {
    const SIGNS: [&[u8]; 5] =
        [b"<   e   p   p", b"p   w   >", b"<.e.p.p.", b"'<', 'e', 'p', 'p'", b"< e p p "];
    let offset = SIGNS.iter().find_map(|sign| memchr::memmem::find(text, sign))?;
    Some(Opaque {
        offset,
        name: "a dump of single characters",
        remedy: "give the file that was dumped",
    })
}
