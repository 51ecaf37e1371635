//! Puts what happens to the generated code on the line of the edit that causes it.

use crate::change::ChangeKind;
use crate::compare::{Finding, Findings, NEITHER, Place, Subject};
use crate::cure::Cure;
use std::collections::BTreeMap;

/// A difference between the generated items of the two sides.
pub struct Break {
    pub place: Place,
    pub description: String,
    pub kind: ChangeKind,
    pub cure: Cure,
    /// The components that it may follow from, other than its own.
    pub causes: Vec<Subject>,
    /// Whether it is about a type that has moved between `epp-types` and the set.
    pub has_moved: bool,
    /// Whether it only says that a member's XML name has another namespace, as its cause does.
    pub is_requalified: bool,
}

impl Break {
    pub fn new(place: &Place, description: String, kind: ChangeKind) -> Self {
        let place = place.clone();
        Self {
            place,
            description,
            kind,
            cure: Cure::default(),
            causes: Vec::new(),
            has_moved: false,
            is_requalified: false,
        }
    }

    fn finding(&self) -> Finding {
        let finding = Finding::new(&self.place, &self.description, NEITHER).with(self.kind);
        Finding { cure: self.cure.clone(), ..finding }
    }
}

/// The findings, by the components that they bear on.
#[derive(Default)]
struct Index {
    at: BTreeMap<Subject, Vec<usize>>,
    related: BTreeMap<Subject, Vec<usize>>,
    wholesale: BTreeMap<Subject, Vec<usize>>,
}

impl Index {
    fn insert(&mut self, number: usize, finding: &Finding) {
        let subject = &finding.place.subject;
        self.at.entry(subject.clone()).or_default().push(number);
        for related in &finding.related {
            self.related.entry(related.clone()).or_default().push(number);
        }
        if finding.is_wholesale {
            self.wholesale.entry(subject.clone()).or_default().push(number);
        }
    }

    /// The nearest findings that account for a break.
    fn causes(&self, found: &Break) -> Option<&Vec<usize>> {
        let subjects = || std::iter::once(&found.place.subject).chain(&found.causes);
        let near = |subject| self.at.get(subject).or_else(|| self.related.get(subject));
        let around = |subject: &Subject| {
            let mut holders = std::iter::successors(subject.parent(), Subject::parent);
            holders.find_map(|holder| self.wholesale.get(&holder))
        };
        subjects().find_map(near).or_else(|| subjects().find_map(around))
    }
}

/// Adds each break to the findings that cause it, or else as a finding of its own. The harmless
/// ones are only returned.
///
/// `move_of_types` is the finding that says that types move between `epp-types` and the set.
pub fn account_for(
    findings: &mut Findings,
    breaks: Vec<Break>,
    move_of_types: Option<usize>,
) -> Vec<Finding> {
    let mut index = Index::default();
    findings.list.iter().enumerate().for_each(|(number, finding)| index.insert(number, finding));
    let (harmless, breaks): (Vec<_>, Vec<_>) =
        breaks.into_iter().partition(|found| found.kind == ChangeKind::Harmless);
    for found in breaks {
        let finding = found.finding();
        let causes = match move_of_types {
            Some(cause) if found.has_moved => Some(vec![cause]),
            // What a name has come to mean is not to be missed among details.
            _ if found.kind == ChangeKind::MeaningChanges && !found.is_requalified => None,
            _ => index.causes(&found).cloned(),
        };
        let Some(causes) = causes else {
            let number = findings.add(finding.clone());
            index.insert(number, &finding);
            continue;
        };
        // A cure is printed once. A type's new name is the last of that type's findings.
        let first = if found.cure.is_empty() { 0 } else { causes.len() - 1 };
        for cause in causes.into_iter().skip(first) {
            let cause = &mut findings.list[cause];
            let is_evident = found.cure.is_empty()
                && !found.has_moved
                && (found.kind != ChangeKind::SecretUncovered || cause.kinds.contains(&found.kind))
                && (cause.is_wholesale || cause.place.subject == found.place.subject);
            let is_said = cause.place.subject == found.place.subject && !cause.cure.is_empty();
            cause.absorb(&finding);
            let is_news = !is_evident && !is_said && !found.is_requalified;
            if is_news && cause.description != found.description {
                cause.add_detail(found.description.clone());
            }
        }
    }
    harmless.iter().map(Break::finding).collect()
}
