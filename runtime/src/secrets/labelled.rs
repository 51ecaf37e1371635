//! Secrets that are not under a key of their own: a label beside them says what they are.

use super::Names;
use crate::tokens::dump::Key;
use crate::tokens::markup::{Tag, tags};
use std::ops::Range;

/// A label and its value are within so many bytes.
const NEAR: usize = 256;

pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    spans.extend(
        tags(text).filter(|tag| !tag.is_end).filter_map(|tag| {
            in_parameter(text, tag, names).or_else(|| in_member(text, tag, names))
        }),
    );
    let mut add = |lead: &str, secret_in: &dyn for<'a> Fn(&'a str) -> Option<&'a str>| {
        let rests = text.match_indices(lead).map(|(at, _)| near(text, at + lead.len()));
        spans.extend(rests.filter_map(secret_in).map(|secret| place_of(secret, text)));
    };
    add("form-data; name=\"", &|rest| in_form_part(rest, names));
    add("curl ", &in_curl_arguments);
    add("login('", &in_login_arguments);
}

fn near(text: &str, start: usize) -> &str {
    &text[start..text.floor_char_boundary(start + NEAR)]
}

/// Where a slice of `text` is in it.
fn place_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

/// A domain name or a sentence is no label, whatever words it has.
fn is_secret_label(label: &str, names: Names<'_>) -> bool {
    !label.contains(['.', ' ']) && names.hides_attribute(label)
}

/// Whether the key is the second word of `Auth code`, or YAML's `value` below a secret's `name`.
pub(super) fn has_secret_label(key: Key<'_>, names: Names<'_>) -> bool {
    let is_among =
        |word: &str, words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    if is_among(key.name, &["code", "key"]) {
        let first = key
            .head()
            .strip_suffix(' ')
            .and_then(|head| head.rsplit(|letter: char| !letter.is_alphabetic()).next());
        return first.is_some_and(|first| {
            is_among(first, &["auth", "authinfo", "authorization", "epp", "transfer"])
        });
    }
    key.name == "value" && {
        let above = Key { before: key.before.trim_ascii_end(), ..key }.head();
        above
            .rsplit_once("name: ")
            .is_some_and(|(_, label)| is_secret_label(label.trim_matches(['"', '\'']), names))
    }
}

/// Whether a value is that of `EPP code: 2303`, which is no auth code.
pub(super) fn is_result_code(text: &str, value: &Range<usize>) -> bool {
    let word = text[value.clone()].split([' ', ',']).next().unwrap_or_default();
    let label = text[..value.start].trim_end_matches([' ', ':', '=']);
    ["EPP code", "EPP Code", "epp code"].iter().any(|spelling| label.ends_with(spelling))
        && matches!(word.parse::<u16>(), Ok(1000..=2502))
}

/// `<param name="password">x</param>` and `<input type="password" value="x">`.
fn in_parameter(text: &str, tag: Tag<'_>, names: Names<'_>) -> Option<Range<usize>> {
    let is_label =
        |name: &str| matches!(name, "name" | "key") || (name == "type" && tag.name == "input");
    tag.attributes().find(|(name, value)| is_label(name) && is_secret_label(value, names))?;
    let value = tag.attributes().find(|(name, _)| *name == "value").map(|(_, value)| value);
    let content = tag.text().filter(|_| !tag.is_empty() && text[tag.next..].starts_with("</"));
    Some(place_of(value.or(content)?, text))
}

/// XML-RPC's `<name>password</name><value><string>x</string></value>`.
fn in_member(text: &str, tag: Tag<'_>, names: Names<'_>) -> Option<Range<usize>> {
    if tag.name != "name" || !is_secret_label(tag.text()?, names) {
        return None;
    }
    let later = tags(&text[tag.next..]).skip(1);
    let inside =
        later.take(2).take_while(|tag| !tag.is_end && matches!(tag.name, "value" | "string"));
    Some(place_of(inside.last()?.text()?, text))
}

/// `rest` starts with the name of a part of a multipart form.
fn in_form_part<'a>(rest: &'a str, names: Names<'_>) -> Option<&'a str> {
    let (label, _) = rest.split_once('"')?;
    let content = rest.lines().skip_while(|line| !line.is_empty()).nth(1);
    content.filter(|_| is_secret_label(label, names))
}

/// `-u user:x`.
fn in_curl_arguments(rest: &str) -> Option<&str> {
    let line = rest.lines().next()?;
    let (_, account) = line.split_once("--user ").or_else(|| line.split_once("-u "))?;
    let end = account.chars().next().filter(|first| matches!(first, '"' | '\'')).unwrap_or(' ');
    let (_, password) = account.trim_start_matches(end).split(end).next()?.split_once(':')?;
    Some(password)
}

/// `login('user', 'x')` in a stack trace.
fn in_login_arguments(rest: &str) -> Option<&str> {
    let (_, second) = rest.lines().next()?.split_once("', '")?;
    Some(&second[..second.find("', ").or_else(|| second.find("')"))?])
}
