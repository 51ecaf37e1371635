//! Where an extension may stand, and how it agrees with the rest of its message.

use super::nodes::{Delivery, changes, has_children, is_object, named, standard};
use super::{fees, findings::Findings, launches, prose::*, statuses::statuses};
use epp_runtime::document::Node;
use epp_runtime::report::Problem;

/// What stands in a login for a password that is in the extension (RFC 8807).
pub(crate) const PASSWORD_PLACEHOLDER: &str = "[LOGIN-SECURITY]";

/// Identifies an extension's element by its standard and its local name.
#[derive(Clone, Copy, PartialEq)]
struct Kind<'a> {
    standard: &'static str,
    name: &'a str,
}

impl<'a> Kind<'a> {
    /// `None` for an element of no standard.
    fn of(element: Node<'a>) -> Option<Self> {
        let standard = standard(element);
        (!standard.is_empty()).then(|| Self { standard, name: element.name() })
    }
}

/// Checks the children of a command's `<extension>` against that command.
pub(super) fn in_command(command: Node<'_>, extension: Node<'_>, findings: &mut Findings<'_>) {
    let Some(verb) = command.children().next().filter(|verb| verb.is_valid()) else { return };
    let object = verb.children().next().filter(|object| is_object(*object));
    let mut seen = Vec::new();
    for element in extension.children() {
        placement(element, Some(verb), findings);
        let Some(kind) = Kind::of(element) else { continue };
        if seen.contains(&kind) {
            let summary = format!("<{}> comes twice", element.qualified_name());
            findings.add(element, Problem::new(&REPEATED_EXTENSION, summary).help("remove one"));
        } else {
            seen.push(kind);
        }
    }
    let is_restore = seen.contains(&Kind { standard: "rgp", name: "update" });
    if let Some(update) = object.filter(|object| object.name() == "update" && is_restore) {
        restore_update(update, findings);
    }
}

fn restore_update(update: Node<'_>, findings: &mut Findings<'_>) {
    let problem =
        |summary| Problem::new(&RESTORE_UPDATE, summary).allowed("the name and an empty `chg`");
    if let Some(change) = changes(update).find(|change| has_children(*change)) {
        findings.add(change, problem("the update of a restore changes the domain"));
    } else if changes(update).next().is_none() {
        findings.add(update, problem("the update of a restore has only a name"));
    }
}

/// Checks the children of a response's `<extension>` against its data.
pub(super) fn in_response(
    response: Node<'_>,
    extension: Node<'_>,
    delivery: Delivery,
    findings: &mut Findings<'_>,
) {
    let data = response.child("resData").and_then(|data| data.children().next());
    let data = data.filter(|data| is_object(*data));
    let mut seen = Vec::new();
    for element in extension.children() {
        placement(element, None, findings);
        let Some(data) = data else { continue };
        // Checking only the first of each kind keeps the work linear.
        let Some(kind) = Kind::of(element).filter(|kind| !seen.contains(kind)) else { continue };
        seen.push(kind);
        match (kind.standard, kind.name, data.name()) {
            ("epp:fee-1.0", "chkData", "chkData") => fees::beside_check(element, data, findings),
            ("launch-1.0", "infData", "infData") => {
                launches::beside_info(element, data, delivery, findings)
            }
            ("launch-1.0", "chkData", "chkData") => {
                let problem =
                    Problem::new(&EXTENSION_MISMATCH, "claims come together with availability");
                findings.add(data, problem.allowed("no <resData>"));
            }
            ("rgp", "infData", "infData") => purge(element, data, findings),
            _ => {}
        }
    }
}

fn purge(periods: Node<'_>, domain: Node<'_>, findings: &mut Findings<'_>) {
    let is_deleted = |status: &Node<'_>| status.value() == "pendingDelete";
    let mut values = named(periods, "rgpStatus").filter_map(|status| status.attribute("s"));
    if let Some(status) = values.find(is_deleted)
        && statuses(domain).next().is_some()
        && !statuses(domain).any(|status| is_deleted(&status))
    {
        let summary = "the grace period is `pendingDelete`, and the domain is not";
        findings.warn(status, Problem::new(&STATUS_COMBINATION, summary));
    }
}

/// Checks an extension against the verb of its command; without one, it is in a response.
fn placement(element: Node<'_>, verb: Option<Node<'_>>, findings: &mut Findings<'_>) {
    let Some(global) = element.global().filter(|_| element.is_valid()) else { return };
    let name = || element.qualified_name();
    let places = global.extends;
    let object = verb.and_then(|verb| verb.children().next().filter(|_| verb.name() != "login"));
    let is_here = |place: &&str| match (verb, object) {
        (None, _) => *place == "response",
        (Some(verb), None) => *place == verb.name(),
        // No binding file can list the objects that other schemas will bring.
        (_, Some(object)) if !is_object(object) => place.contains(':'),
        (_, Some(object)) => place.rsplit_once(':') == Some((object.mapping(), object.name())),
    };
    let problem = if places.is_empty() && is_object(element) {
        Problem::new(&EXTENSION_MISMATCH, format!("<{}> is not an extension", name()))
    } else if !places.is_empty() && !places.iter().any(is_here) {
        let here = object
            .or(verb)
            .map_or("a response".to_owned(), |holder| format!("<{}>", holder.qualified_name()));
        Problem::new(&EXTENSION_MISMATCH, format!("<{}> does not extend {here}", name()))
            .allowed(places.join(", "))
    } else {
        return;
    };
    findings.add(element, problem);
}

/// Checks a login's passwords against the long ones in its `<extension>`.
pub(super) fn login(login: Node<'_>, extension: Option<Node<'_>>, findings: &mut Findings<'_>) {
    let mut elements = extension.into_iter().flat_map(Node::children);
    let long = elements.find(|element| element.uri() == "urn:ietf:params:xml:ns:epp:loginSec-1.0");
    let problem = |summary: String| {
        let allowed =
            format!("`{PASSWORD_PLACEHOLDER}` in the login, and the password in the extension");
        Problem::new(&LOGIN_SECURITY, summary).allowed(allowed)
    };
    for name in ["pw", "newPW"] {
        let placeholder =
            login.child(name).filter(|password| password.value() == PASSWORD_PLACEHOLDER);
        match (placeholder, long.and_then(|long| long.child(name))) {
            (Some(placeholder), None) => {
                let summary = format!("<{name}> points to a long password that is not there");
                findings.add(placeholder, problem(summary));
            }
            (None, Some(long)) => {
                let summary = format!("the login's own <{name}> is not the placeholder");
                findings.add(long, problem(summary));
            }
            (_, Some(long)) if long.value() == PASSWORD_PLACEHOLDER => {
                findings.add(long, problem(format!("the long <{name}> is the placeholder itself")));
            }
            _ => {}
        }
    }
}
