//! The result code with which a server refuses a fault, where that depends on the fault's place.

use crate::{Diagnostic, rules};
use epp_runtime::{document::Document, report::rules::OF_VALUES};

/// Replaces a rule's usual code where the place in the message calls for a more exact one.
pub(super) fn refine(diagnostic: &mut Diagnostic, document: &Document<'_>) {
    let Some(root) = document.root().filter(|root| root.mapping() == "epp") else { return };
    let steps: Vec<_> = diagnostic.steps().collect();
    let is_foreign = diagnostic.lacks_schema();
    let is_service = rules::is_about_service(diagnostic);
    let is_unexpected = diagnostic.breaks(&rules::UNEXPECTED_ELEMENT);
    let is_about_value = OF_VALUES.iter().any(|rule| diagnostic.breaks(rule));
    let has_verb = || {
        root.child("command")
            .and_then(|command| command.children().next())
            .is_some_and(|first| first.is_valid())
    };
    let code = match steps[..] {
        [_, "command", _] if is_unexpected && !has_verb() => 2000,
        [_, "command", "login", "options", "version"] if is_about_value => 2100,
        [.., "extension", _] if is_foreign || is_service => 2103,
        [.., "extURI"] if is_service => 2103,
        [.., "lang"] if is_service => 2102,
        [_, "command", _, _] | [_, "response", "resData", _] if is_foreign => 2307,
        _ => return,
    };
    diagnostic.set_result_code(code);
}
