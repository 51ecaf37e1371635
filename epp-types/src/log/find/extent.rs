//! Where a message ends, in text that has been unwrapped.

use crate::log::lines::{self, contains};
use memchr::memmem::{Finder, find};
use std::sync::LazyLock;

/// A message may hold this many others. With more, it is taken for one that was cut off before
/// them. So each byte of a log is looked at only a few times.
const MAX_NESTED: usize = 8;
/// The root comes this soon after the start.
const MAX_PROLOG: usize = 8192;

pub(super) static EPP: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("epp"));

pub(super) enum Extent {
    NoMessage,
    /// It ends here, after its end tag.
    Whole(usize),
    /// It is cut off before this place, where the next message starts.
    Cut(usize),
    /// More text may tell. If there is none, it is cut off before this place.
    Open(usize),
    /// More text may tell whether it is a message at all.
    Undecided,
}

/// The name that `text` starts with, if that is short enough to be a root's.
fn name(text: &[u8]) -> &[u8] {
    let is_name =
        |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'.' | b'-');
    &text[..text.iter().take(64).take_while(is_name).count()]
}

fn is_epp(name: &[u8]) -> bool {
    name == b"epp" || name.ends_with(b":epp")
}

/// Whether plain text starts as a message does.
pub(super) fn may_start(text: &[u8]) -> bool {
    text.strip_prefix(b"<").is_some_and(|rest| rest.starts_with(b"?xml") || is_epp(name(rest)))
}

/// What follows a `<`, up to its `>` or the next `<`.
fn tag(rest: &[u8]) -> &[u8] {
    &rest[..memchr::memchr2(b'<', b'>', rest).unwrap_or(rest.len())]
}

/// Whether this is a message's root, and not a word such as `<epp>` in a sentence.
fn is_root(rest: &[u8], declaration: Option<usize>) -> bool {
    let tag = tag(rest);
    if !is_epp(name(rest)) {
        return declaration.is_some() && contains(tag, b":epp-");
    }
    let after = rest.get(tag.len() + 1..).unwrap_or_default().trim_ascii_start();
    declaration.is_some()
        || tag.contains(&b'=')
        || contains(tag, b" xml")
        || (rest.get(tag.len()) == Some(&b'>') && after.starts_with(b"<"))
}

/// Where the comment or the CDATA section ends that starts at `at`.
fn quoted_end(text: &[u8], at: usize) -> Option<usize> {
    let close = match &text[at..] {
        rest if rest.starts_with(b"<!--") => b"-->",
        rest if rest.starts_with(b"<![CDATA[") => b"]]>",
        _ => return None,
    };
    Some(find(&text[at..], close).map_or(text.len(), |end| at + end))
}

/// The end of the message that `text` starts with, at its declaration or its root.
pub(super) fn of(text: &[u8]) -> Extent {
    let mut declaration = None;
    let mut quoted_until = 0;
    for at in memchr::memchr_iter(b'<', &text[..text.len().min(MAX_PROLOG)]) {
        let rest = &text[at + 1..];
        match rest.first() {
            Some(b'?') if rest.starts_with(b"?xml ") && at > 0 => return Extent::NoMessage,
            Some(b'?') if rest.starts_with(b"?xml") => declaration = Some(at),
            _ if at < quoted_until => {}
            Some(b'!') => quoted_until = quoted_end(text, at).unwrap_or(0),
            Some(b'?') | None => {}
            _ if is_root(rest, declaration) => {
                let tag = tag(rest);
                let is_empty = tag.ends_with(b"/") && rest.get(tag.len()) == Some(&b'>');
                return if is_empty {
                    Extent::Whole(at + tag.len() + 2)
                } else {
                    below_root(text, at)
                };
            }
            _ if tag(rest).len() + 16 > rest.len() => return Extent::Undecided,
            _ => return Extent::NoMessage,
        }
    }
    if text.len() > MAX_PROLOG { Extent::NoMessage } else { Extent::Undecided }
}

/// The end of the message whose root starts at `root_at`.
fn below_root(text: &[u8], root_at: usize) -> Extent {
    let root = name(&text[root_at + 1..]);
    let is_like_root = |name: &[u8]| is_epp(name) || name == root;
    let mut depth = 1;
    // Where the other messages inside it start, and the declaration just before this tag.
    let mut nested = Vec::new();
    let mut declaration = None;
    let mut quoted_until = 0;
    let mut at = root_at;
    loop {
        let next = if is_epp(root) && declaration.is_none() { next_telling_tag } else { next_tag };
        let Some(found) = next(text, at + 1) else { break };
        at = found;
        let rest = &text[at + 1..];
        let is_quoted = at < quoted_until;
        match rest.first() {
            Some(b'?') if rest.starts_with(b"?xml") => declaration = Some(at),
            Some(b'!') if !is_quoted => quoted_until = quoted_end(text, at).unwrap_or(0),
            Some(b'?' | b'!') | None => {}
            Some(b'/') => {
                let closed = name(&rest[1..]);
                if is_quoted || !is_like_root(closed) {
                    declaration = None;
                    continue;
                }
                depth -= 1;
                let length = tag(rest).len();
                let is_plain = rest[1 + closed.len()..length].trim_ascii().is_empty();
                match rest.get(length) {
                    Some(b'>') if depth == 0 && is_plain => return Extent::Whole(at + length + 2),
                    // The text may end inside the escape for its `>`.
                    None if is_plain || length < 32 => break,
                    _ if depth == 0 => return Extent::Whole(at + 2 + closed.len()),
                    _ => {}
                }
            }
            _ if is_like_root(name(rest)) => {
                depth += usize::from(!is_quoted && !tag(rest).ends_with(b"/"));
                nested.push(declaration.take().unwrap_or(at));
                if nested.len() > MAX_NESTED {
                    return Extent::Cut(nested[0]);
                }
            }
            _ => declaration = None,
        }
    }
    Extent::Open(nested.first().copied().unwrap_or(text.len()))
}

fn next_tag(text: &[u8], from: usize) -> Option<usize> {
    memchr::memchr(b'<', &text[from..]).map(|at| from + at)
}

/// Under a root `epp`, most tags are passed over: all that matter have `!`, `?` or `epp`.
fn next_telling_tag(text: &[u8], from: usize) -> Option<usize> {
    let first = next_tag(text, from)?;
    // The bound keeps the work linear where each tag has one and none has the other.
    let near = &text[first..text.len().min(first + 1024)];
    let sign = memchr::memchr2(b'!', b'?', near).unwrap_or(near.len());
    let word = EPP.find(&near[..sign]).unwrap_or(sign);
    memchr::memrchr(b'<', &near[..word]).map(|at| first + at)
}

/// The length of a message that is cut off, without the ordinary lines of the log that follow it.
pub(super) fn without_later_lines(text: &[u8]) -> usize {
    let mut end = 0;
    let mut awaits_value = true;
    for range in lines::ranges(text) {
        let line = text[range.clone()].trim_ascii();
        if line.contains(&b'<') {
            awaits_value = line.ends_with(b">");
        } else if line.contains(&b' ') && !std::mem::take(&mut awaits_value) {
            continue;
        }
        end = range.end;
    }
    end
}
