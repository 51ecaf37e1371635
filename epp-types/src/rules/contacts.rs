//! The prose rules of contacts (RFC 5733), which organisations share (RFC 8543).

use super::nodes::{has_children, named};
use super::{countries, emails, findings::Findings, prose::*};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

/// Checks the element of a create, an update or an info response, or the `chg` in it.
pub(super) fn check(parent: Node<'_>, findings: &mut Findings<'_>) {
    let mut previous_form = None;
    for part in parent.children().filter(|part| part.is_valid()) {
        match part.name() {
            "postalInfo" => {
                let form = part.attribute("type").map(Node::value);
                if let Some(form) = form
                    && previous_form.replace(form) == Some(form)
                {
                    let problem =
                        Problem::new(&POSTAL_FORM, format!("the {} form comes twice", quote(form)));
                    findings.add(part, problem.allowed("one `int` form and one `loc` form"));
                }
                lines(part, form, findings);
            }
            "email" => emails::check(part, findings),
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

fn lines(parent: Node<'_>, form: Option<&str>, findings: &mut Findings<'_>) {
    named(parent, "addr").for_each(|addr| lines(addr, form, findings));
    for line in parent.children().filter(|line| line.is_valid() && line.name() != "addr") {
        let text = line.value();
        if line.name() == "cc" && !countries::is_assigned(text) {
            no_country(line, findings);
        } else if form == Some("int") && !text.is_ascii() {
            let summary = format!("{} is not ASCII, but in the `int` form", quote(text));
            let problem = Problem::new(&POSTAL_FORM, summary).found(text);
            findings.add(line, problem.help("transliterate it, or use `type=\"loc\"`"));
        }
    }
}

/// Checks the form of a code alone. A mark may name an office, such as `EM`, that is no country.
pub(super) fn country_form(node: Node<'_>, findings: &mut Findings<'_>) {
    if !node.value().bytes().all(|byte| byte.is_ascii_uppercase()) {
        no_country(node, findings);
    }
}

fn no_country(node: Node<'_>, findings: &mut Findings<'_>) {
    let code = node.value();
    let summary = format!("{} is not the code of a country", quote(code));
    let problem = Problem::new(&COUNTRY_CODE, summary)
        .found(code)
        .allowed("two capital letters from ISO 3166-1, such as `DE`");
    findings.add(node, if code == "UK" { problem.help("did you mean `GB`?") } else { problem });
}
