//! URI references (RFC 3986). As XML Schema asks, a character that would first be escaped, such
//! as a space or `é`, counts as escaped.

use super::class;

pub(crate) fn is_reference(text: &str) -> bool {
    is_usual(text) || is_any(text)
}

/// The bytes that most URNs are made of.
static IS_USUAL_IN_URN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte.is_ascii() {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_' | b':');
        byte += 1;
    }
    table
};

/// Whether `text` has the form of most namespace names, which is valid without a full parse.
fn is_usual(text: &str) -> bool {
    if let Some(rest) = text.strip_prefix("urn:") {
        // Without an early exit, the compiler unrolls the loop.
        let look_up = |all, byte| all & IS_USUAL_IN_URN[usize::from(byte)];
        return !rest.is_empty() && rest.bytes().fold(true, look_up);
    }
    let is_in_path = |byte| class::of(byte) & class::NAME != 0 || byte == b'/';
    text.strip_prefix("http://")
        .is_some_and(|rest| !rest.is_empty() && rest.bytes().all(is_in_path))
}

fn is_any(text: &str) -> bool {
    let is_escape = |rest: &str| {
        rest.as_bytes().get(..2).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit))
    };
    let (rest, fragment) = text.split_once('#').unwrap_or((text, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let rest = match rest.split_once(':') {
        Some((scheme, _)) if scheme.contains('/') => rest,
        Some((scheme, rest)) if is_scheme(scheme) && (!rest.is_empty() || text.contains('?')) => {
            rest
        }
        Some(_) => return false,
        None => rest,
    };
    let (authority, path) = rest
        .strip_prefix("//")
        .map_or(("", rest), |rest| rest.split_once('/').unwrap_or((rest, "")));
    let is_cut_short = rest == "//" && text.ends_with("//");
    let has_stray_mark =
        fragment.contains('#') || query.contains(['[', ']']) || path.contains(['[', ']']);
    !is_cut_short
        && !has_stray_mark
        && text.split('%').skip(1).all(is_escape)
        && is_authority(authority)
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

fn is_authority(text: &str) -> bool {
    let (user, rest) = text.split_once('@').unwrap_or(("", text));
    let (host_is_valid, port) = match rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((address, port)) => (address.parse::<std::net::Ipv6Addr>().is_ok(), port),
        None => {
            let (host, port) = rest.split_at(rest.find(':').unwrap_or(rest.len()));
            (!host.contains(['[', ']', '@']), port)
        }
    };
    let is_port = |digits: &str| !digits.starts_with(['+', '-']) && digits.parse::<i32>().is_ok();
    host_is_valid
        && !user.contains(['[', ']'])
        && (port.is_empty() || port.strip_prefix(':').is_some_and(is_port))
}
