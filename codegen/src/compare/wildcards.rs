//! Changes to wildcards.

use super::findings::{Effect, NARROWS, WIDENS};
use super::{Finding, Place, Sides};
use crate::model::{Admits, Set, Term, TypeRef, Wildcard};
use epp_runtime::tables::Process;

/// An old wildcard, with each namespace as the new side calls it.
pub fn translated(sides: &Sides<'_>, wildcard: &Wildcard) -> Wildcard {
    let translate = |uri: &String| sides.new_uri(uri).to_owned();
    let namespaces = match &wildcard.namespaces {
        Admits::Any => Admits::Any,
        Admits::Other(home) => Admits::Other(translate(home)),
        Admits::Only(listed) => Admits::Only(listed.iter().map(translate).collect()),
    };
    Wildcard { namespaces, process: wildcard.process }
}

fn describe(namespaces: &Admits) -> String {
    match namespaces {
        Admits::Any => "any".to_owned(),
        Admits::Other(home) if home.is_empty() => "any but the empty one".to_owned(),
        Admits::Other(home) => format!("any but `{home}`"),
        Admits::Only(listed) if listed.is_empty() => "none".to_owned(),
        Admits::Only(listed) => format!("`{}`", listed.join(" ")),
    }
}

pub fn compare(sides: &Sides<'_>, place: &Place, old: &Wildcard, new: &Wildcard) -> Vec<Finding> {
    let mut findings = Vec::new();
    let before = translated(sides, old).namespaces;
    let effect = Effect {
        narrows: !new.namespaces.covers(&before),
        widens: !before.covers(&new.namespaces),
    };
    if (effect.narrows || effect.widens) && old.namespaces != new.namespaces {
        let from = describe(&old.namespaces);
        let to = describe(&new.namespaces);
        let description = format!("the wildcard's namespaces change from {from} to {to}");
        findings.push(Finding::new(place, description, effect));
    }
    if old.process != new.process {
        let from = format!("{:?}", old.process).to_lowercase();
        let to = format!("{:?}", new.process).to_lowercase();
        let description = format!("processContents changes from {from} to {to}");
        let effect = if new.process > old.process { NARROWS } else { WIDENS };
        findings.push(Finding::new(place, description, effect));
    }
    findings
}

/// Whether a lax wildcard is meant for this namespace, so that a new declaration checks what passed.
///
/// One that is open to all the world does not count, or no schema could ever be added.
pub fn was_left_unchecked(set: &Set, uri: &str) -> bool {
    let complexes = (0..set.types.len()).filter_map(|index| set.complex(TypeRef::Defined(index)));
    complexes.flat_map(|complex| complex.content.descendants()).any(|particle| {
        let Term::Any(wildcard) = &particle.term else { return false };
        let is_meant = matches!(wildcard.namespaces, Admits::Only(_))
            || set.uri(Some(particle.origin.namespace)) == uri;
        wildcard.process == Process::Lax && wildcard.namespaces.admits(uri) && is_meant
    })
}
