//! Secrets that are not under a key of their own: a label beside them says what they are.

use super::Names;
use crate::tokens::dump::Key;
use crate::tokens::markup::{Tag, tags};
use std::ops::Range;

/// The most bytes from a label to the end of its value.
const NEAR: usize = 256;

pub(super) fn find(text: &str, names: Names<'_>, spans: &mut Vec<Range<usize>>) {
    let start_tags = tags(text).filter(|tag| !tag.is_end);
    let in_element = |tag| in_parameter(text, tag, names).or_else(|| in_member(text, tag, names));
    spans.extend(start_tags.filter_map(in_element));
    spans.extend(after_each(text, "form-data; name=\"", |rest| in_form_part(rest, names)));
    spans.extend(after_each(text, "curl ", in_curl_arguments));
    spans.extend(after_each(text, "login('", in_login_arguments));
}

/// The secrets that `secret_in` finds in the text that follows each `lead`.
fn after_each<'a>(
    text: &'a str,
    lead: &'a str,
    secret_in: impl Fn(&'a str) -> Option<&'a str>,
) -> impl Iterator<Item = Range<usize>> {
    text.match_indices(lead).filter_map(move |(at, _)| {
        let start = at + lead.len();
        let secret = secret_in(&text[start..text.floor_char_boundary(start + NEAR)])?;
        Some(place_of(secret, text))
    })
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
    if is_among(key.name, &["code", "key"]) {
        return word_before(key).is_some_and(|word| {
            is_among(word, &["auth", "authinfo", "authorization", "epp", "transfer"])
        });
    }
    key.name == "value" && name_above(key).is_some_and(|label| is_secret_label(label, names))
}

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// The word that one space parts from the key.
fn word_before(key: Key<'_>) -> Option<&str> {
    key.head().strip_suffix(' ')?.rsplit(|character: char| !character.is_alphabetic()).next()
}

/// The `x` of a `name: x` that comes last before the key.
fn name_above(key: Key<'_>) -> Option<&str> {
    let line = Key { before: key.before.trim_ascii_end(), ..key }.head();
    let (_, name) = line.rsplit_once("name: ")?;
    Some(name.trim_matches(['"', '\'']))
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
    let after_name = tags(&text[tag.next..]).skip(1);
    let wrappers =
        after_name.take(2).take_while(|tag| !tag.is_end && matches!(tag.name, "value" | "string"));
    Some(place_of(wrappers.last()?.text()?, text))
}

/// The content of a secret part of a multipart form. `rest` starts with the part's name.
fn in_form_part<'a>(rest: &'a str, names: Names<'_>) -> Option<&'a str> {
    let (label, _) = rest.split_once('"')?;
    let content = rest.lines().skip_while(|line| !line.is_empty()).nth(1);
    content.filter(|_| is_secret_label(label, names))
}

/// `-u user:x`.
fn in_curl_arguments(rest: &str) -> Option<&str> {
    let line = rest.lines().next()?;
    let (_, account) = line.split_once("--user ").or_else(|| line.split_once("-u "))?;
    let delimiter =
        account.chars().next().filter(|first| matches!(first, '"' | '\'')).unwrap_or(' ');
    let argument = account.trim_start_matches(delimiter).split(delimiter).next()?;
    let (_, password) = argument.split_once(':')?;
    Some(password)
}

/// `login('user', 'x')` in a stack trace.
fn in_login_arguments(rest: &str) -> Option<&str> {
    let (_, after_user) = rest.lines().next()?.split_once("', '")?;
    let length = after_user.find("', ").or_else(|| after_user.find("')"))?;
    Some(&after_user[..length])
}
