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
    let Some(Fault { what, allowed }) = in_name(name) else { return Ok(()) };
    let problem = Problem::new(&NAME_SYNTAX, format!("{} {what}", quote(name)));
    Err(Box::new(problem.found(name).allowed(allowed)))
}

/// What is wrong with a name, and what would be right.
struct Fault {
    what: &'static str,
    allowed: &'static str,
}

fn fault(what: &'static str, allowed: &'static str) -> Option<Fault> {
    Some(Fault { what, allowed })
}

fn in_name(name: &str) -> Option<Fault> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.');
    if !name.is_ascii() {
        fault("is not ASCII, so it needs A-labels", "the `xn--` form of the name")
    } else if !name.bytes().all(is_plain) {
        let allowed = "letters, digits and hyphens, with dots between the labels";
        fault("has a character that a name cannot have", allowed)
    } else if name.ends_with('.') {
        fault("ends with a dot", "no trailing dot")
    } else if name.len() > MAX_NAME {
        fault("is too long", "at most 253 characters")
    } else {
        name.split('.').find_map(in_label).or_else(|| in_last_label(name.rsplit('.').next()?))
    }
}

fn in_label(label: &str) -> Option<Fault> {
    if label.is_empty() {
        fault("has an empty label", "one dot between labels")
    } else if label.starts_with('-') || label.ends_with('-') {
        let allowed = "a letter or a digit at each end of a label";
        fault("has a label that starts or ends with a hyphen", allowed)
    } else if label.len() > MAX_LABEL {
        fault("has a label that is too long", "at most 63 characters in a label")
    } else {
        None
    }
}

fn in_last_label(label: &str) -> Option<Fault> {
    if label.bytes().all(|byte| byte.is_ascii_digit()) {
        fault("ends in a number, as an IP address does", "a last label with a letter")
    } else {
        None
    }
}
