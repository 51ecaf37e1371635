//! Contacts' names, addresses, phone numbers and e-mail addresses, and valid values to replace them.

use super::edits::{Edit, same_shape};
use super::values::{Value, values};
use crate::log::lines;
use epp_runtime::tokens::dump::{self, Key};
use std::ops::Range;

/// In a dump, a `name` is a contact's if postal info has begun so soon before it. White space does not count.
const NEAR: usize = 200;
const NEAR_WITH_SPACE: usize = 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text,
    Phone,
    Email,
}

/// A personal value.
pub(super) struct Datum {
    pub range: Range<usize>,
    kind: Kind,
}

/// What an element or a key of this name holds, wherever it stands.
fn kind_of(name: &str) -> Option<Kind> {
    let is_numbered = name.ends_with(|last: char| last.is_ascii_digit());
    let letters = name
        .bytes()
        .filter(u8::is_ascii_alphabetic)
        .map(|byte| char::from(byte.to_ascii_lowercase()));
    let name: String = letters.collect();
    let ends_with = |endings: &[&str]| endings.iter().any(|ending| name.ends_with(ending));
    if ends_with(&["email", "emailaddress"]) {
        Some(Kind::Email)
    } else if matches!(&*name, "voice" | "fax" | "tel")
        || ends_with(&["phone", "phonenumber", "mobile"])
    {
        Some(Kind::Phone)
    } else if matches!(&*name, "street" | "city" | "sp" | "pc" | "org" | "zip")
        || (is_numbered && ends_with(&["address", "addressline"]))
        || ends_with(&[
            "firstname",
            "lastname",
            "fullname",
            "surname",
            "companyname",
            "organization",
            "organisation",
            "postcode",
            "postalcode",
        ])
    {
        Some(Kind::Text)
    } else {
        None
    }
}

fn kind_in_markup(value: &Value<'_>) -> Option<Kind> {
    let element = value.element?;
    let is_of_contact = || {
        matches!(value.parent, "postalInfo" | "holder" | "contact")
            || element.name.starts_with("contact:")
            || element
                .attributes()
                .any(|(name, uri)| name.starts_with("xmlns") && uri.contains("contact"))
    };
    match (element.local(), value.attribute) {
        ("voice" | "fax", Some("x")) => Some(Kind::Phone),
        (_, Some(_)) => None,
        // It has its holder's address in base64, which the mask is too.
        ("encodedSignedMark", None) => Some(Kind::Text),
        ("name", None) => is_of_contact().then_some(Kind::Text),
        (name, None) => kind_of(name),
    }
}

/// Those in the elements of a message, or of a scrap of one.
pub(super) fn in_markup(text: &str) -> Vec<Datum> {
    let datum =
        |value: Value<'_>| Some(Datum { kind: kind_in_markup(&value)?, range: value.range });
    values(text).into_iter().filter_map(datum).collect()
}

/// Those in text that is no message: scraps of XML, dumps, and any e-mail address.
pub(super) fn in_text(text: &str) -> Vec<Datum> {
    let mut found = in_markup(text);
    // An element that is only named in a sentence has no end tag.
    found.retain(|datum| text[datum.range.end..].trim_ascii_start().starts_with("</"));
    let is_contact_name = |key: Key<'_>| {
        let is_near_postal_info = || {
            let backwards = key.before.bytes().rev().take(NEAR_WITH_SPACE);
            let mut near: Vec<u8> =
                backwards.filter(|byte| !byte.is_ascii_whitespace()).take(NEAR).collect();
            near.reverse();
            lines::contains(&near.to_ascii_lowercase(), b"postal")
        };
        key.name.eq_ignore_ascii_case("name") && is_near_postal_info()
    };
    let kind_of_key =
        |key: Key<'_>| kind_of(key.name).or_else(|| is_contact_name(key).then_some(Kind::Text));
    for kind in [Kind::Text, Kind::Phone, Kind::Email] {
        let ranges = dump::values(text, |key| kind_of_key(key) == Some(kind));
        found.extend(ranges.into_iter().map(|range| Datum { range, kind }));
    }
    found.extend(addresses(text));
    found
}

/// Each e-mail address, wherever it stands.
pub(super) fn addresses(text: &str) -> impl Iterator<Item = Datum> {
    let is_inside = |letter: char| letter.is_alphanumeric() || "._+-".contains(letter);
    text.match_indices('@').filter_map(move |(at, _)| {
        let start = text[..at].trim_end_matches(is_inside).len();
        let domain =
            text[at + 1..].split(|letter| !is_inside(letter)).next()?.trim_end_matches('.');
        let is_address =
            start < at && domain.contains('.') && domain.ends_with(char::is_alphabetic);
        is_address.then(|| Datum { range: start..at + 1 + domain.len(), kind: Kind::Email })
    })
}

impl Datum {
    /// Punctuation stays, since a wrapping may have escaped it.
    pub fn edits(&self, text: &str) -> Vec<Edit> {
        let Range { start, end } = self.range;
        let value = &text[start..end];
        match (self.kind, value.rfind('@')) {
            (Kind::Email, Some(at)) if at > 0 && start + at + 1 < end => vec![
                Edit::new(start..start + at, "redacted"),
                Edit::new(start + at + 1..end, "example.invalid").continued(),
            ],
            (Kind::Phone, _) if !value.contains(['&', '%', '\\']) => {
                same_shape(text, start..end, Some('x'), '5')
            }
            _ => vec![Edit::mask(start..end)],
        }
    }
}
