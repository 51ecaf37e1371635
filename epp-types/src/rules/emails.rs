//! The syntax of e-mail addresses: RFC 5322 3.4.1, within the lengths of RFC 5321 4.5.3.1.

use super::{findings::Findings, prose::EMAIL_SYNTAX};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

const MAX_LOCAL_PART: usize = 64;
/// A path has at most 256 bytes, two of which are its angle brackets.
const MAX_ADDRESS: usize = 254;

pub(super) fn check(node: Node<'_>, findings: &mut Findings<'_>) {
    let text = node.value();
    let allowed = match local_part(text) {
        None => "an address such as `post@bakery.example`",
        Some(local) if local.len() > MAX_LOCAL_PART => "at most 64 bytes before the `@`",
        Some(_) if text.len() > MAX_ADDRESS => "at most 254 bytes",
        Some(_) => return,
    };
    let problem = Problem::new(&EMAIL_SYNTAX, format!("{} is not an e-mail address", quote(text)));
    findings.add(node, problem.found(text).allowed(allowed));
}

/// The part before the `@`, if the text is an `addr-spec` without comments.
fn local_part(text: &str) -> Option<&str> {
    let (local, domain) = text.rsplit_once('@')?;
    let is_local = is_dot_atom(local) || is_quoted(local);
    let is_domain = is_dot_atom(domain) || is_literal(domain);
    (is_local && is_domain).then_some(local)
}

/// Letters beyond ASCII pass, as RFC 6532 has it.
fn is_dot_atom(text: &str) -> bool {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || !c.is_ascii() || "!#$%&'*+-/=?^_`{|}~".contains(c);
    text.split('.').all(|atom| !atom.is_empty() && atom.chars().all(is_letter))
}

fn is_quoted(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('"') else { return false };
    let mut characters = rest.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '"' => return characters.next().is_none(),
            _ => {}
        }
    }
    false
}

fn is_literal(text: &str) -> bool {
    let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    inside.is_some_and(|inside| !inside.contains(['[', ']', '\\']))
}
