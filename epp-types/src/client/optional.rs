//! Whether a command is still the same command without one of its extensions.

use crate::epp::{self, Action};
use crate::rules::PASSWORD_PLACEHOLDER;
use crate::xsd::RawElement;
use epp_runtime::bind::Slot;

/// Namespaces, less their versions, whose elements say what is done, or to which object: a
/// restore, a phase or an application, a new expiry date.
const DECISIVE: [&str; 3] = [
    "urn:ietf:params:xml:ns:rgp-",
    "urn:ietf:params:xml:ns:launch-",
    "http://www.verisign.com/epp/sync-",
];

/// The namespaces of prices, less their versions. A price only accompanies a command.
pub(super) const PRICES: [&str; 3] = [
    "urn:ietf:params:xml:ns:epp:fee-",
    "urn:ietf:params:xml:ns:fee-",
    "http://www.unitedtld.com/epp/charge-",
];

/// The extension that says which registry a command is for. It too only accompanies the command.
const REGISTRY_NAME: &str = "http://www.verisign-grs.com/epp/namestoreExt-";

/// Whether `action` does the same without an extension of this standard namespace.
pub(super) fn can_do_without(action: &Action, namespace: &str) -> bool {
    let is_among = |families: &[&str]| families.iter().any(|family| namespace.starts_with(family));
    match action {
        _ if is_among(&DECISIVE) => false,
        _ if is_among(&PRICES) || namespace.starts_with(REGISTRY_NAME) => true,
        Action::Update(object) => has_change(&object.to_raw()),
        // Registries extend a delete to put it off, or to undo it.
        Action::Delete(_) => false,
        Action::Login(login) => !has_placeholder(login),
        _ => true,
    }
}

/// Whether an update says anything after the name of its object.
fn has_change(update: &RawElement) -> bool {
    let is_filled =
        |part: &RawElement| part.children().next().is_some() || !part.text().trim().is_empty();
    update.children().skip(1).any(is_filled)
}

fn has_placeholder(login: &epp::Login) -> bool {
    let mut passwords = std::iter::once(&login.pw).chain(&login.new_pw);
    passwords.any(|password| password.as_str() == PASSWORD_PLACEHOLDER)
}
