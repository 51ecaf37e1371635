//! What a comparison has found so far. Each finding becomes one line of the report.

use crate::change::ChangeKind;
use crate::cure::Cure;
use crate::position::Position;
use std::collections::{BTreeMap, BTreeSet};

/// What a change does to the messages that are valid.
#[derive(Clone, Copy)]
pub struct Effect {
    /// Some that were valid may not be now.
    pub narrows: bool,
    /// Some that were not may be.
    pub widens: bool,
}

pub const NARROWS: Effect = Effect { narrows: true, widens: false };
pub const WIDENS: Effect = Effect { narrows: false, widens: true };
pub const BOTH: Effect = Effect { narrows: true, widens: true };
pub const NEITHER: Effect = Effect { narrows: false, widens: false };

impl Effect {
    /// What both allow for.
    pub fn within(self, limit: Self) -> Self {
        Self { narrows: self.narrows && limit.narrows, widens: self.widens && limit.widens }
    }

    pub fn reversed(self) -> Self {
        Self { narrows: self.widens, widens: self.narrows }
    }

    pub fn kinds(self) -> BTreeSet<ChangeKind> {
        let narrows = self.narrows.then_some(ChangeKind::OldMessagesRefused);
        let widens = self.widens.then_some(ChangeKind::OldReadersRefuse);
        narrows.into_iter().chain(widens).collect()
    }
}

/// A component, by the namespace that its schema has on the old side, if it is there.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    pub namespace: String,
    /// Empty for the schema as a whole.
    pub component: String,
}

impl Subject {
    pub fn child(&self, step: &str) -> Self {
        Self { namespace: self.namespace.clone(), component: format!("{}/{step}", self.component) }
    }

    /// The component that holds it, or else its schema.
    pub fn parent(&self) -> Option<Self> {
        let component = self.component.rsplit_once('/').map_or("", |(parent, _)| parent);
        let parent = Self { namespace: self.namespace.clone(), component: component.to_owned() };
        (!self.component.is_empty()).then_some(parent)
    }
}

/// Where a change is reported.
#[derive(Clone)]
pub struct Place {
    pub subject: Subject,
    pub position: Position,
}

impl Place {
    /// The same component at another line, unless that is in a built-in file.
    pub fn at(&self, position: &Position) -> Self {
        let position = if position.is_on_disk { position } else { &self.position };
        Self { subject: self.subject.clone(), position: position.clone() }
    }
}

/// A secret that has come to be shown or hidden, as a binding file would name it.
#[derive(Clone, PartialEq, Eq)]
pub enum Secret {
    Name(String),
    Type(String),
}

#[derive(Clone)]
pub struct Finding {
    pub place: Place,
    pub description: String,
    pub kinds: BTreeSet<ChangeKind>,
    /// What follows from it, or what it consists of.
    pub details: Vec<String>,
    /// Whether it replaces its subject, and so accounts for all that happens to the parts.
    pub is_wholesale: bool,
    /// Other components that it bears on, such as the groups around an added element.
    pub related: BTreeSet<Subject>,
    pub secret: Option<Secret>,
    pub cure: Cure,
}

impl Finding {
    pub fn new(place: &Place, description: impl Into<String>, effect: Effect) -> Self {
        Self {
            place: place.clone(),
            description: description.into(),
            kinds: effect.kinds(),
            details: Vec::new(),
            is_wholesale: false,
            related: BTreeSet::new(),
            secret: None,
            cure: Cure::default(),
        }
    }

    pub fn with(mut self, kind: ChangeKind) -> Self {
        self.kinds.insert(kind);
        self
    }

    pub fn wholesale(self) -> Self {
        Self { is_wholesale: true, ..self }
    }

    /// Takes over whom another finding hurts, and its cure.
    pub fn absorb(&mut self, other: &Self) {
        self.kinds.extend(&other.kinds);
        self.related.extend(other.related.iter().cloned());
        self.cure.merge(&other.cure);
    }

    pub fn add_detail(&mut self, detail: String) {
        if !self.details.contains(&detail) {
            self.details.push(detail);
        }
    }

    /// The description, and the first few details.
    pub fn text(&self) -> String {
        const SHOWN: usize = 4;
        let mut parts = vec![self.description.clone()];
        parts.extend(self.details.iter().take(SHOWN).cloned());
        if self.details.len() > SHOWN {
            parts.push(format!("and {} more", self.details.len() - SHOWN));
        }
        parts.join("; ")
    }
}

#[derive(Default)]
pub struct Findings {
    pub list: Vec<Finding>,
    /// The index of each, since one change can be met on several ways.
    known: BTreeMap<(Subject, String), usize>,
}

impl Findings {
    /// Returns its index.
    pub fn add(&mut self, finding: Finding) -> usize {
        let key = (finding.place.subject.clone(), finding.description.clone());
        let index = *self.known.entry(key).or_insert(self.list.len());
        match self.list.get_mut(index) {
            Some(known) => known.absorb(&finding),
            None => self.list.push(finding),
        }
        index
    }
}
