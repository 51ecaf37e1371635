//! The syntax of domain and host names: RFC 952, as RFC 1123 updates it.

use super::prose::NAME_SYNTAX;
use epp_runtime::report::{Problem, quote};

const MAX_LABEL: usize = 63;
/// The DNS allows 255 bytes, two of which the text form does not show.
const MAX_NAME: usize = 253;

#[inline]
pub(crate) fn check(name: &str) -> Result<(), Box<Problem>> {
    if is_usual(name) { Ok(()) } else { check_in_full(name) }
}

/// One pass that clears most names. The checks that say what is wrong take four times as long.
fn is_usual(name: &str) -> bool {
    let mut before = b'.';
    for byte in name.bytes() {
        match (before, byte) {
            (_, b'a'..=b'z') => {}
            (b'.', b'-') | (b'.' | b'-', b'.') => return false,
            (_, b'0'..=b'9' | b'-' | b'.') => {}
            _ => return false,
        }
        before = byte;
    }
    before.is_ascii_alphabetic() && name.len() <= MAX_LABEL
}

fn check_in_full(name: &str) -> Result<(), Box<Problem>> {
    let Some((fault, allowed)) = fault(name) else { return Ok(()) };
    Err(Box::new(
        Problem::new(&NAME_SYNTAX, format!("{} {fault}", quote(name))).found(name).allowed(allowed),
    ))
}

/// What is wrong with a name, and what would be right.
fn fault(name: &str) -> Option<(&'static str, &'static str)> {
    let is_plain =
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.'));
    match name {
        _ if !is_plain && !name.is_ascii() => {
            return Some(("is not ASCII, so it needs A-labels", "the `xn--` form of the name"));
        }
        _ if !is_plain => {
            return Some((
                "has a character that a name cannot have",
                "letters, digits and hyphens, with dots between the labels",
            ));
        }
        _ if name.ends_with('.') => return Some(("ends with a dot", "no trailing dot")),
        _ if name.len() > MAX_NAME => return Some(("is too long", "at most 253 characters")),
        _ => {}
    }
    let mut labels = name.as_bytes().split(|byte| *byte == b'.');
    let is_numeric =
        labels.clone().next_back().is_some_and(|last| last.iter().all(u8::is_ascii_digit));
    let in_label = labels.find_map(|label| match label {
        [] => Some(("has an empty label", "one dot between labels")),
        [b'-', ..] | [.., b'-'] => Some((
            "has a label that starts or ends with a hyphen",
            "a letter or a digit at each end of a label",
        )),
        _ => (label.len() > MAX_LABEL)
            .then_some(("has a label that is too long", "at most 63 characters in a label")),
    });
    in_label.or(is_numeric
        .then_some(("ends in a number, as an IP address does", "a last label with a letter")))
}
