//! Well-formedness: characters, references, attribute syntax and the XML declaration.

use crate::lexical::{is_name_char, is_nc_name, is_space, is_xml_char};
use crate::problem::{Problem, quote, rules};
use quick_xml::errors::{Error, IllFormedError};
use std::ops::Range;

pub type Outcome<T> = Result<T, Box<Problem>>;

pub const ESCAPE_AMPERSAND: &str = "write `&amp;` for `&`";
pub const ESCAPE_BRACKET: &str = "write `&lt;` for `<` in a value";

#[cold]
pub fn malformed(offset: usize, summary: impl Into<String>, help: &str) -> Box<Problem> {
    Box::new(Problem::new(&rules::XML_SYNTAX, summary).help(help).at_offset(offset))
}

/// As [`malformed`], where only whoever runs the check can follow the help.
#[cold]
pub fn misplaced(offset: usize, summary: &str, help: &str) -> Box<Problem> {
    Box::new(Problem::new(&rules::XML_SYNTAX, summary).operator_help(help).at_offset(offset))
}

/// As [`malformed`], for a summary that gives away `found`, a piece of the input.
#[cold]
pub fn quoting(found: &str, offset: usize, summary: String, help: &str) -> Box<Problem> {
    Box::new(malformed(offset, summary, help).found(found))
}

/// The line of an offset. CR, LF and CRLF each end one.
pub fn line(source: &str, offset: usize) -> usize {
    let before = &source[..offset];
    1 + before.matches(['\r', '\n']).count() - before.matches("\r\n").count()
}

/// Checks that XML can carry every character of `text`, which is at `offset`.
pub fn check_characters(text: &str, offset: usize) -> Outcome<()> {
    let Some((index, character)) =
        text.char_indices().find(|(_, character)| !is_xml_char(*character))
    else {
        return Ok(());
    };
    Err(malformed(
        offset + index,
        format!("XML cannot carry the character U+{:04X}", u32::from(character)),
        "remove it",
    ))
}

/// The character that `&name;` stands for. No other entity is ever expanded.
pub fn reference(name: &str, offset: usize) -> Outcome<char> {
    let number = |digits: &str, radix| {
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        let character = code.and_then(char::from_u32).filter(|character| is_xml_char(*character));
        character.ok_or_else(|| {
            malformed(
                offset,
                "the character reference names no character that XML can carry",
                "remove it",
            )
        })
    };
    match name {
        "amp" => Ok('&'),
        "lt" => Ok('<'),
        "gt" => Ok('>'),
        "quot" => Ok('"'),
        "apos" => Ok('\''),
        _ if name.starts_with("#x") => number(&name[2..], 16),
        _ if name.starts_with('#') => number(&name[1..], 10),
        _ if !name.is_empty() && name.chars().all(is_name_char) => {
            let help = "XML has only `&amp;`, `&lt;`, `&gt;`, `&quot;` and `&apos;`: write the character itself, or `&amp;` for `&`";
            Err(quoting(name, offset, format!("the entity {} is not defined", quote(name)), help))
        }
        _ => Err(bare_ampersand(offset)),
    }
}

pub fn bare_ampersand(offset: usize) -> Box<Problem> {
    malformed(offset, "a bare `&` is not allowed", ESCAPE_AMPERSAND)
}

/// The finding for a tag at `offset` whose name is not an XML name.
pub fn bad_name(name: &str, offset: usize) -> Box<Problem> {
    if name.strip_suffix(':').is_some_and(is_nc_name) {
        malformed(
            offset,
            "the name after the colon is missing",
            "write the element's name after its prefix",
        )
    } else {
        malformed(offset, "a bare `<` starts no valid tag", ESCAPE_BRACKET)
    }
}

/// One `name="value"` of a tag, as offsets into the source.
#[derive(Clone)]
pub struct Pair {
    pub name: Range<usize>,
    pub value: Range<usize>,
    /// Whether the value has no references, tabs or line ends.
    pub plain: bool,
    /// Whether the name is known to be short, valid and without a prefix.
    pub has_simple_name: bool,
}

/// Takes the next attribute from `source[*at..end]`.
#[inline]
pub fn next_pair(source: &str, at: &mut usize, end: usize) -> Outcome<Option<Pair>> {
    let bytes = &source.as_bytes()[..end];
    let skip =
        |from: usize| from + bytes[from..].iter().take_while(|byte| is_space(**byte)).count();
    let start = skip(*at);
    if start == end {
        return Ok(None);
    }
    let name_length =
        bytes[start..].iter().take_while(|byte| **byte > b' ' && **byte != b'=').count();
    let name = start..start + name_length;
    let equals = skip(name.end);
    let open = skip((equals + 1).min(end));
    let follows_space = start > *at;
    let has_equals = bytes.get(equals) == Some(&b'=');
    let quote = bytes.get(open).filter(|byte| matches!(byte, b'"' | b'\''));
    let Some(delimiter) = quote.filter(|_| follows_space && has_equals) else {
        return Err(malformed(
            start,
            "the attribute is malformed",
            "write `name=\"value\"`, with a space before it",
        ));
    };
    let mut plain = true;
    for (index, byte) in bytes.iter().enumerate().skip(open + 1) {
        if *byte > b'<' {
            continue;
        }
        if byte == delimiter {
            *at = index + 1;
            return Ok(Some(Pair { name, value: open + 1..index, plain, has_simple_name: false }));
        }
        if *byte == b'<' {
            return Err(malformed(
                index,
                "a bare `<` is not allowed in an attribute",
                ESCAPE_BRACKET,
            ));
        }
        plain &= *byte >= b' ' && *byte != b'&';
    }
    Err(malformed(open, "the attribute's value is not closed", "add the closing quote"))
}

/// An attribute's value with its references resolved, and spaces for tabs and line ends.
pub fn attribute_value(raw: &str, offset: usize) -> Outcome<String> {
    let spaced = |text: &str| text.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
    let mut value = String::new();
    let mut rest = raw;
    while let Some((before, after)) = rest.split_once('&') {
        let at = offset + raw.len() - after.len() - 1;
        let (name, after) = after.split_once(';').ok_or_else(|| bare_ampersand(at))?;
        value += &spaced(before);
        value.push(reference(name, at)?);
        rest = after;
    }
    Ok(value + &spaced(rest))
}

/// The length of the XML declaration, if it is one of the two that nearly every message has.
pub fn usual_declaration(source: &str) -> Option<usize> {
    let rest = source.strip_prefix(r#"<?xml version="1.0" encoding="UTF-8""#)?;
    let rest = rest.strip_prefix("?>").or_else(|| rest.strip_prefix(r#" standalone="no"?>"#))?;
    Some(source.len() - rest.len())
}

/// Checks the XML declaration, which is that stretch of `source`.
pub fn declaration(source: &str, Range { start, end }: Range<usize>) -> Outcome<()> {
    let wrong = |offset| {
        malformed(
            offset,
            "the XML declaration is malformed",
            r#"write `<?xml version="1.0" encoding="UTF-8"?>`"#,
        )
    };
    /// The last pseudo-attribute that was read. They must come in this order.
    #[derive(PartialEq)]
    enum Stage {
        Start,
        Version,
        Encoding,
        Standalone,
    }

    let mut at = start + "<?xml".len();
    let mut stage = Stage::Start;
    while let Some(pair) = next_pair(source, &mut at, end - 2).map_err(|_| wrong(0))? {
        stage = match (stage, &source[pair.name.clone()], &source[pair.value]) {
            (Stage::Start, "version", "1.0" | "1.1") => Stage::Version,
            (Stage::Version, "encoding", name) if is_encoding_name(name) => Stage::Encoding,
            (Stage::Version | Stage::Encoding, "standalone", "yes" | "no") => Stage::Standalone,
            _ => return Err(wrong(pair.name.start)),
        };
    }
    if stage == Stage::Start { Err(wrong(0)) } else { Ok(()) }
}

fn is_encoding_name(name: &str) -> bool {
    name.starts_with(|character: char| character.is_ascii_alphabetic())
        && crate::lexical::class::all(name, crate::lexical::class::NAME)
}

/// Whether the lines start as the examples in the RFCs do.
pub fn is_pasted_from_rfc(source: &str) -> bool {
    let is_marked = |line: &str| {
        ["C:", "S:"].iter().any(|mark| {
            line.trim_start()
                .strip_prefix(mark)
                .is_some_and(|rest| rest.trim_start().starts_with('<'))
        })
    };
    source.lines().take(3).any(is_marked)
}

/// The finding for an error of quick-xml in the event that starts at `offset`.
pub fn explain(error: &Error, source: &str, offset: usize) -> Box<Problem> {
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => bare_ampersand(offset),
        Error::IllFormed(IllFormedError::DoubleHyphenInComment) => {
            malformed(offset, "a comment cannot hold `--`", "remove it")
        }
        Error::Syntax(_) if source[offset..].starts_with("<!DOCTYPE") => doctype(offset),
        Error::Syntax(error) => {
            let help = "check that the message is whole, and write `&lt;` for `<` in a value";
            Box::new(malformed(offset, error.to_string(), help).caused_by(*error))
        }
        _ => malformed(offset, "the markup is malformed", ESCAPE_BRACKET),
    }
}

pub fn doctype(offset: usize) -> Box<Problem> {
    let problem = Problem::new(&rules::DOCTYPE, "a message cannot have a DOCTYPE");
    Box::new(problem.help("remove it; no entity is ever expanded or fetched").at_offset(offset))
}
