//! Where a message ends.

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
    /// It ends here: after its end tag, or where the next message starts.
    Ends(usize),
    /// More text may tell. If there is none, it ends here.
    Open(Option<usize>),
}

/// The name that `text` starts with, if that is short enough to be a root's.
pub(super) fn name(text: &[u8]) -> &[u8] {
    let is_name =
        |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'.' | b'-');
    &text[..text.iter().take(64).take_while(is_name).count()]
}

pub(super) fn is_epp(name: &[u8]) -> bool {
    name == b"epp" || name.ends_with(b":epp")
}

/// What follows a `<`, up to its `>` or the next `<`.
fn tag(rest: &[u8]) -> &[u8] {
    &rest[..memchr::memchr2(b'<', b'>', rest).unwrap_or(rest.len())]
}

/// Whether this is a message's root, and not a word such as `<epp>` in a sentence.
fn is_root(rest: &[u8], has_declaration: bool) -> bool {
    let tag = tag(rest);
    if !is_epp(name(rest)) {
        return has_declaration && find(tag, b":epp-").is_some();
    }
    let after = rest.get(tag.len() + 1..).unwrap_or_default().trim_ascii_start();
    has_declaration
        || tag.contains(&b'=')
        || find(tag, b" xml").is_some()
        || (rest.get(tag.len()) == Some(&b'>') && after.starts_with(b"<"))
}

/// The end of the message that `text` starts with, at its declaration or its root.
pub(super) fn of(text: &[u8]) -> Extent {
    let (mut root, mut depth) = (None, 0);
    // The other messages inside it, and the last declaration that has had no root yet.
    let (mut nested, mut first_nested, mut declaration) = (0, None, None);
    // The end of the comment or the CDATA section that the search is in.
    let mut quoted_until = 0;
    let mut from = 0;
    while let Some(at) = next_tag(text, from, root.is_some_and(is_epp) && declaration.is_none()) {
        from = at + 1;
        let (rest, is_quoted) = (&text[at + 1..], at < quoted_until);
        match rest.first() {
            _ if root.is_none() && at > MAX_PROLOG => return Extent::NoMessage,
            Some(b'?') if rest.starts_with(b"?xml ") && root.is_none() && at > 0 => {
                return Extent::NoMessage;
            }
            Some(b'?') if rest.starts_with(b"?xml") => declaration = Some(at),
            Some(b'!')
                if !is_quoted && (rest.starts_with(b"!--") || rest.starts_with(b"![CDATA[")) =>
            {
                let close = if rest[1] == b'-' { b"-->" } else { b"]]>" };
                quoted_until = find(rest, close).map_or(text.len(), |end| at + end);
            }
            Some(b'?' | b'!') | None => {}
            _ if root.is_none() && is_quoted => {}
            _ if root.is_none() => {
                let is_cut_short = tag(rest).len() + 16 > rest.len();
                match is_root(rest, declaration.take().is_some()) {
                    true if rest
                        .get(tag(rest).len() - 1..)
                        .is_some_and(|own| own.starts_with(b"/>")) =>
                    {
                        return Extent::Ends(at + tag(rest).len() + 2);
                    }
                    true => (root, depth) = (Some(name(rest)), 1),
                    false => {
                        return if is_cut_short { Extent::Open(None) } else { Extent::NoMessage };
                    }
                }
            }
            Some(b'/') if !is_quoted && is_like(&rest[1..], root) => {
                depth -= 1;
                let length = tag(rest).len();
                match rest.get(length) {
                    Some(b'>') if depth == 0 => return Extent::Ends(at + length + 2),
                    Some(_) if depth == 0 => return Extent::Ends(at + 2 + name(&rest[1..]).len()),
                    None => break,
                    _ => {}
                }
            }
            _ if is_like(rest, root) => {
                depth += usize::from(!is_quoted && !tag(rest).ends_with(b"/"));
                let first = *first_nested.get_or_insert(declaration.take().unwrap_or(at));
                nested += 1;
                if nested > MAX_NESTED {
                    return Extent::Ends(first);
                }
            }
            _ => declaration = None,
        }
    }
    match root {
        None if text.len() > MAX_PROLOG => Extent::NoMessage,
        _ => Extent::Open(root.map(|_| first_nested.unwrap_or(text.len()))),
    }
}

/// The next `<`. Under a root `epp`, most tags are passed over: all that matter have `!`, `?` or `epp`.
fn next_tag(text: &[u8], from: usize, skips: bool) -> Option<usize> {
    let first = from + memchr::memchr(b'<', &text[from..])?;
    if !skips {
        return Some(first);
    }
    // The bound keeps the work linear where each tag has one and none has the other.
    let near = &text[first..text.len().min(first + 1024)];
    let sign = memchr::memchr2(b'!', b'?', near).unwrap_or(near.len());
    let word = EPP.find(&near[..sign]).unwrap_or(sign);
    memchr::memrchr(b'<', &near[..word]).map(|at| first + at)
}

/// Whether a tag has the root's name, or that of any other message's.
fn is_like(rest: &[u8], root: Option<&[u8]>) -> bool {
    let own = name(rest);
    is_epp(own) || Some(own) == root
}
