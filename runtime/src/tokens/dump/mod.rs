//! The keys and values in the dump of a value: JSON, YAML, Perl, PHP, Python, Ruby, Rust or Java,
//! a query string, a header or a command line. The text may start anywhere, even inside a string.

mod key;
mod search;
mod syntax;

pub use key::Key;

use key::{LONGEST_HEAD, Linked, is_key_byte, key_length};
use search::Search;
use std::ops::Range;

const QUOTES: [char; 3] = ['"', '\'', '`'];
const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The values whose keys are `wanted`, without their quotes. A structure gives each value in it.
pub fn values(text: &str, wanted: impl Fn(Key<'_>) -> bool) -> Vec<Range<usize>> {
    let mut search = Search { text, found: Vec::new() };
    let mut at = 0;
    while let Some(skipped) = text.as_bytes()[at..].iter().position(|byte| is_key_byte(*byte)) {
        let start = at + skipped;
        at = start + key_length(&text[start..]);
        let key = Key { name: &text[start..at], before: &text[..start] };
        let after_key = start_of(&text[at..], LONGEST_HEAD);
        let Some(Linked { link, rest }) = key.link(after_key).filter(|_| wanted(key)) else {
            continue;
        };
        let value_at = at + after_key.len() - rest.len();
        // In `loginSec:pw`, the key is the second word.
        let next = Key { name: &rest[..key_length(rest)], before: &text[..value_at] };
        let is_prefix = next.before.ends_with(':')
            && next.link(&rest[next.name.len()..]).is_some()
            && wanted(next);
        if !is_prefix {
            at = search.value(key, link, value_at).max(value_at);
        }
    }
    search.found
}

/// At most the first `length` bytes of `text`.
fn start_of(text: &str, length: usize) -> &str {
    &text[..text.floor_char_boundary(length)]
}
