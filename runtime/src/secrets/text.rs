//! Finds secrets in text that is no message: dumps of values, scraps of XML, and sentences.

use super::{Names, json, labelled, markup, sentences, shifted};
use crate::tokens::dump::{self, Key};
use crate::tokens::json::{Token, tokens};
use crate::tokens::markup::{Tag, tags};
use std::ops::Range;

/// A start tag counts as unclosed unless its end tag comes within this many bytes.
const LONGEST_ELEMENT: usize = 8192;
const LONGEST_CDATA: usize = 256;
/// The most secret elements that are kept open at once.
const DEEPEST: usize = 8;

/// Keys that programs give to secrets, and that no schema has. Case and separators do not count.
const KEY_ENDINGS: [&str; 14] = [
    "eppcode",
    "eppkey",
    "eppauth",
    "authid",
    "auth",
    "udai",
    "sessionid",
    "sessid",
    "sessionkey",
    "cookie",
    "authorization",
    "secretkey",
    "transferpin",
    "domainpin",
];

pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let values = dump::values(text, |key| {
        is_secret_key(key, names) || labelled::has_secret_label(key, names)
    });
    spans.extend(values.into_iter().filter(|value| !labelled::is_result_code(text, value)));
    labelled::find(text, names, spans);
    spans.extend(sentences::quoted_by_validator(text, names));
    in_urls(text, spans);
    in_objects(text, names, spans);
    in_elements(text, names, spans);
}

fn is_secret_key(key: Key<'_>, names: Names<'_>) -> bool {
    let letters_backwards = || {
        key.name
            .bytes()
            .rev()
            .filter(u8::is_ascii_alphanumeric)
            .map(|byte| byte.to_ascii_lowercase())
    };
    let is_ending = |ending: &&str| letters_backwards().take(ending.len()).eq(ending.bytes().rev());
    // A name that starts a line, or follows a time, may be a program's, as `auth:` is.
    let is_program =
        key.name.eq_ignore_ascii_case("auth") && !key.before.ends_with(['"', '\'', '[', '&', '?']);
    names.hides_attribute(key.name) || (KEY_ENDINGS.iter().any(is_ending) && !is_program)
}

/// The password in `scheme://user:password@host`.
fn in_urls(text: &str, spans: &mut Vec<Range<usize>>) {
    for (at, separator) in text.match_indices("://") {
        let start = at + separator.len();
        let authority = text[start..].split(['/', ' ', '"', '\n', '\r']).next().unwrap_or_default();
        if let Some((user, _host)) = authority.rsplit_once('@')
            && let Some(colon) = user.find(':')
        {
            spans.push(start + colon + 1..start + user.len());
        }
    }
}

/// JSON in which a secret's name is a value, as it is for a raw element.
fn in_objects(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    if !text.contains("\"name\"") {
        return;
    }
    let mut end = 0;
    for (start, _) in text.match_indices('{') {
        if start < end || !text[start + 1..].trim_ascii_start().starts_with('"') {
            continue;
        }
        end = start + object_length(&text[start..]);
        let mut found = Vec::new();
        json::find(&text[start..end], names, &mut found);
        let is_secret_string = |span: &Range<usize>| {
            text[..span.start].strip_suffix('"').is_some_and(|before| !is_under_public_key(before))
        };
        spans.extend(found.into_iter().map(|span| shifted(span, start)).filter(is_secret_string));
    }
}

/// Whether `before` ends with the key of a value that only says what or whose a secret is.
fn is_under_public_key(before: &str) -> bool {
    let key = before.trim_ascii_end().trim_end_matches(':').trim_ascii_end();
    ["\"roid\"", "\"namespace\"", "\"name\""].iter().any(|public| key.ends_with(public))
}

/// The length of the JSON object that `text` starts with, or of the part that looks like JSON.
fn object_length(text: &str) -> usize {
    let mut depth = 0;
    for (token, span) in tokens(text) {
        match token {
            Token::OpenObject | Token::OpenArray => depth += 1,
            Token::Close if depth == 1 => return span.end,
            Token::Close => depth -= 1,
            Token::Key | Token::Value => {
                let word = text[span.clone()].trim_ascii_end();
                let is_quoted = text[..span.start].ends_with('"');
                let is_prose = word.contains('\n') || (!is_quoted && word.contains(' '));
                if is_prose {
                    return span.end;
                }
            }
            Token::Comma => {}
        }
    }
    text.len()
}

/// Unlike in a message, a secret element that is never closed does not hide all that follows.
fn in_elements(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let mut open: Vec<Tag<'_>> = Vec::new();
    let mut last_start = 0;
    let mut cdata_end = 0;
    for tag in tags(text) {
        let previous_start = std::mem::replace(&mut last_start, tag.start);
        if !open.is_empty() && tag.start >= cdata_end && text[tag.start..].starts_with("<![CDATA[")
        {
            let near = &text[tag.start..text.floor_char_boundary(tag.start + LONGEST_CDATA)];
            cdata_end = tag.start + near.find("]]>").unwrap_or(0);
        }
        if tag.start < cdata_end || !names.hides_element(tag.name) {
            continue;
        }
        let is_unclosed = |opening: &mut Tag<'_>| {
            let is_opened_again = opening.name == tag.name && !tag.is_end;
            is_opened_again || tag.start - opening.start > LONGEST_ELEMENT
        };
        for opening in open.extract_if(.., is_unclosed) {
            spans.extend(after_unclosed(text, opening));
        }
        let end = tag.end().unwrap_or(tag.name_end());
        match open.iter().position(|opening| opening.name == tag.name) {
            Some(index) => {
                let start = open[index].start;
                open.truncate(index);
                markup::in_elements_of(text, start..end, names, spans);
            }
            None if tag.is_end => spans.extend(before_unopened(text, previous_start, tag)),
            None if tag.is_empty() => markup::in_elements_of(text, tag.start..end, names, spans),
            None if open.len() < DEEPEST => open.push(tag),
            None => spans.extend(after_unclosed(text, tag)),
        }
    }
    spans.extend(open.into_iter().filter_map(|opening| after_unclosed(text, opening)));
}

/// The rest of the line after a start tag, unless the tag is only named in a sentence.
fn after_unclosed(text: &str, tag: Tag<'_>) -> Option<Range<usize>> {
    let start = tag.end().unwrap_or(tag.name_end());
    let near = &text[start..text.floor_char_boundary(start + LONGEST_ELEMENT)];
    let mut lines = near.split_inclusive('\n');
    let rest = lines.next()?;
    let before = text[..tag.start].trim_end_matches([' ', '\t']);
    if rest.trim_ascii().is_empty() {
        // Indented XML may have the value on a line of its own.
        let is_in_markup = before.is_empty() || before.ends_with(['>', '\n']);
        let next =
            lines.next().filter(|next| is_in_markup && !next.trim_ascii().contains(['<', ' ']))?;
        return Some(start + rest.len()..start + rest.len() + next.len());
    }
    let first_word = rest.split_ascii_whitespace().next()?;
    let is_set_off =
        before.ends_with(['\'', '"', '`', '(']) && rest.starts_with(['\'', '"', '`', ')']);
    let is_sentence =
        rest.starts_with([' ', '.', ',', ':', ';', ')']) && sentences::is_plain_word(first_word);
    let is_explained = rest.starts_with(' ') && rest.split_ascii_whitespace().nth(2).is_some();
    let is_at_end =
        [r#""}"#, r#"",""#, r#"", ""#, r"\n", "#012"].iter().any(|end| rest.starts_with(end));
    let is_mention = is_set_off || is_sentence || is_explained || is_at_end;
    (!is_mention).then_some(start..start + rest.len())
}

/// What stands before an end tag on its line, back to the previous tag, unless the end tag is only
/// named in a sentence.
fn before_unopened(text: &str, previous_start: usize, tag: Tag<'_>) -> Option<Range<usize>> {
    let before = &text[previous_start..tag.start];
    let trimmed = before.trim_ascii_end();
    let value = trimmed.rsplit(['\n', '\r', '>']).next()?;
    let is_mention = trimmed.len() < before.len() && value.trim_ascii().contains(' ');
    let end = previous_start + trimmed.len();
    if is_mention {
        return behind_same_prefix(&trimmed[..trimmed.len() - value.len()], value)
            .map(|word| shifted(word, previous_start));
    }
    Some(end - value.len()..end)
}

/// The one word on the last of these lines, if that line has this prefix but for some digits. What
/// seemed to be a sentence before an end tag is then a logger's prefix, and the word is the value.
fn behind_same_prefix(earlier_lines: &str, prefix: &str) -> Option<Range<usize>> {
    let earlier_lines = earlier_lines.trim_ascii_end();
    let line = earlier_lines.rsplit(['\n', '\r']).next()?;
    let (start, rest) = line.split_at_checked(prefix.len())?;
    let is_alike = start.bytes().zip(prefix.bytes()).all(|(found, expected)| {
        found == expected || (found.is_ascii_digit() && expected.is_ascii_digit())
    });
    let word = rest.trim_ascii();
    let is_value = is_alike && !word.is_empty() && !word.contains([' ', '<']);
    is_value.then(|| earlier_lines.len() - word.len()..earlier_lines.len())
}
