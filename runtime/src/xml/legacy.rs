//! Encodings other than Unicode's. Beyond Western European ones, they need the feature `encodings`.

use super::faults::{Decoded, SAVE, mismatch, problem};
use crate::report::quote;
use std::borrow::Cow;

/// Windows-1252 from 0x80 to 0x9F. Its five unassigned bytes are NUL here.
const WINDOWS_1252: &str = "€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ";

pub(super) fn decode<'a>(bytes: &'a [u8], label: &str) -> Decoded<'a> {
    let name = label.to_ascii_lowercase().replace(['-', '_'], "");
    let is_windows = matches!(name.as_str(), "windows1252" | "cp1252");
    let is_latin = matches!(name.as_str(), "iso88591" | "latin1" | "l1");
    let is_ascii = matches!(name.as_str(), "usascii" | "ascii");
    let lossy = String::from_utf8_lossy(bytes);
    if name.starts_with("utf16") || name.starts_with("utf32") {
        return Decoded::faulty(lossy, mismatch(label, "in an 8-bit encoding"));
    }
    #[cfg(feature = "encodings")]
    if let Some(encoding) = encoding(label, &name).filter(|_| !(is_windows || is_latin || is_ascii))
    {
        return other(bytes, label, encoding, lossy);
    }
    let is_numbered =
        |family: &str| name.strip_prefix(family).is_some_and(|number| number.parse::<u8>().is_ok());
    let extends_ascii =
        is_windows || is_latin || is_ascii || is_numbered("iso8859") || is_numbered("windows125");
    match &lossy {
        _ if extends_ascii && bytes.is_ascii() => Decoded::sound(lossy),
        // Text in a single-byte encoding is almost never valid UTF-8 as well.
        Cow::Borrowed(_) if extends_ascii => Decoded::faulty(lossy, mismatch(label, "UTF-8")),
        _ if is_ascii => Decoded::faulty(lossy, mismatch(label, "not ASCII")),
        _ if is_windows => western(bytes, CodePage::Windows1252),
        _ if is_latin => western(bytes, CodePage::Latin1),
        _ => {
            let help = if cfg!(feature = "encodings") {
                "use UTF-8"
            } else {
                "use UTF-8, or turn on the feature `encodings`"
            };
            Decoded::faulty(
                lossy,
                problem(format!("the encoding {} is not supported", quote(label)), help),
            )
        }
    }
}

/// The two differ only from 0x80 to 0x9F.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CodePage {
    Latin1,
    Windows1252,
}

fn western(bytes: &[u8], code_page: CodePage) -> Decoded<'static> {
    let mut text = String::with_capacity(bytes.len());
    let mut found = None;
    for byte in bytes {
        let character = match byte {
            0x80..0xa0 if code_page == CodePage::Windows1252 => {
                WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('\0')
            }
            _ => char::from(*byte),
        };
        if character == '\0' && *byte != 0 && found.is_none() {
            found =
                Some(problem("a byte is not valid in Windows-1252", SAVE).at_offset(text.len()));
        }
        text.push(character);
    }
    Decoded { text: text.into(), problem: found }
}

#[cfg(feature = "encodings")]
fn encoding(label: &str, name: &str) -> Option<&'static encoding_rs::Encoding> {
    // Windows and Java use these names for code pages, and the web's list of labels lacks them.
    let label = match name {
        "cp932" => "shift_jis",
        "cp936" | "ms936" | "euccn" => "gbk",
        "cp949" | "ms949" => "euc-kr",
        "cp950" | "ms950" => "big5",
        "cp874" => "windows-874",
        _ => label,
    };
    encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).filter(|encoding| {
        *encoding != encoding_rs::X_USER_DEFINED && encoding.output_encoding() == *encoding
    })
}

#[cfg(feature = "encodings")]
fn other<'a>(
    bytes: &'a [u8],
    label: &str,
    encoding: &'static encoding_rs::Encoding,
    lossy: Cow<'a, str>,
) -> Decoded<'a> {
    let (text, is_broken) = encoding.decode_without_bom_handling(bytes);
    // A few double-byte characters pass for UTF-8 by chance, but not as its longer sequences.
    let is_utf8 = matches!(lossy, Cow::Borrowed(_))
        && !bytes.is_ascii()
        && (is_broken || encoding.is_single_byte() || bytes.iter().any(|byte| *byte >= 0xe0));
    if is_utf8 {
        return Decoded::faulty(lossy, mismatch(label, "UTF-8"));
    }
    if !is_broken {
        return Decoded::sound(text);
    }
    let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let summary = format!("a byte is not valid in {}", encoding.name());
    Decoded::faulty(text, problem(summary, SAVE).at_offset(offset))
}
