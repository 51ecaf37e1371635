//! The prose rules of contacts (RFC 5733), which organisations share (RFC 8543).

use super::nodes::{has_children, named};
use super::{findings::Findings, prose::*};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

/// Checks the element of a create, an update or an info response, or the `chg` in it.
pub(super) fn check(parent: Node<'_>, findings: &mut Findings<'_>) {
    let mut earlier = None;
    for part in parent.children().filter(|part| part.is_valid()) {
        match part.name() {
            "postalInfo" => {
                let form = part.attribute("type").map(Node::value);
                if let Some(form) = form.filter(|form| earlier.replace(*form) == Some(*form)) {
                    let problem =
                        Problem::new(&POSTAL_FORM, format!("the {} form comes twice", quote(form)));
                    findings.add(part, problem.allowed("one `int` form and one `loc` form"));
                }
                lines(part, form == Some("int"), findings);
            }
            "email" => email(part, findings),
            "disclose" if !has_children(part) => {
                let problem = Problem::new(&EMPTY_DISCLOSE, "<disclose> is empty");
                findings.add(part, problem.allowed("one child element at least"));
            }
            "chg" if !has_children(part) => {
                findings
                    .add(part, Problem::new(&EMPTY_CHANGE, "<chg> is empty").help("leave it out"));
            }
            "chg" => check(part, findings),
            _ => {}
        }
    }
}

fn lines(parent: Node<'_>, is_international: bool, findings: &mut Findings<'_>) {
    named(parent, "addr").for_each(|addr| lines(addr, is_international, findings));
    for line in parent.children().filter(|line| line.is_valid() && line.name() != "addr") {
        let text = line.value();
        if line.name() == "cc" {
            country(line, findings);
        } else if is_international && !text.is_ascii() {
            let summary = format!("{} is not ASCII, but in the `int` form", quote(text));
            let problem = Problem::new(&POSTAL_FORM, summary).found(text);
            findings.add(line, problem.help("transliterate it, or use `type=\"loc\"`"));
        }
    }
}

pub(super) fn country(node: Node<'_>, findings: &mut Findings<'_>) {
    let text = node.value();
    if !text.bytes().all(|byte| byte.is_ascii_uppercase()) {
        let problem =
            Problem::new(&COUNTRY_CODE, format!("{} is not the code of a country", quote(text)));
        findings.add(
            node,
            problem.found(text).allowed("two capital letters from ISO 3166-1, such as `DE`"),
        );
    }
}

pub(super) fn email(node: Node<'_>, findings: &mut Findings<'_>) {
    let text = node.value();
    if !is_address(text) {
        let problem =
            Problem::new(&EMAIL_SYNTAX, format!("{} is not an e-mail address", quote(text)));
        findings.add(node, problem.found(text).allowed("an address such as `post@bakery.example`"));
    }
}

/// RFC 5322's `addr-spec`, without comments. Letters beyond ASCII pass, as RFC 6532 has it.
fn is_address(text: &str) -> bool {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || !c.is_ascii() || "!#$%&'*+-/=?^_`{|}~".contains(c);
    let is_part = |part: &str, open: char, close: char| {
        part.strip_prefix(open).is_some_and(|rest| rest.ends_with(close))
            || part.split('.').all(|atom| !atom.is_empty() && atom.chars().all(is_letter))
    };
    text.rsplit_once('@')
        .is_some_and(|(local, host)| is_part(local, '"', '"') && is_part(host, '[', ']'))
}
