//! Changes to content models. A walk over the two trees names them, and `language` says what they do.

use super::findings::{BOTH, Effect, NARROWS, WIDENS};
use super::language::{self, Inclusion};
use super::{Finding, Place, Sides, Subject, align, wildcards};
use crate::change::ChangeKind;
use crate::model::{Compositor, Element, Particle, Set, Term};
use epp_runtime::tables::UNBOUNDED;
use std::collections::BTreeSet;

/// How two content models differ.
pub struct Content<'a> {
    /// The changes to which children may come, how often and in what order.
    pub findings: Vec<Finding>,
    /// The declarations that check one child on the two sides. They are yet to be compared.
    pub elements: Vec<(&'a Element, &'a Element)>,
}

pub fn compare<'a>(
    sides: &Sides<'a>,
    place: &Place,
    old: &'a Particle,
    new: &'a Particle,
) -> Content<'a> {
    let mut walk = Walk {
        sides,
        content: Content { findings: Vec::new(), elements: Vec::new() },
        groups: vec![place.subject.clone()],
        removed: BTreeSet::new(),
        added: BTreeSet::new(),
    };
    walk.roots(place, old, new);
    let is_regrouped = !walk.removed.is_disjoint(&walk.added);
    let mut content = walk.content;
    if content.findings.is_empty() {
        return content;
    }
    if is_regrouped {
        let from = outline(sides.old, old);
        let to = outline(sides.new, new);
        let mut finding = Finding::new(place, format!("{from} becomes {to}"), BOTH).wholesale();
        for part in &content.findings {
            finding.related.insert(part.place.subject.clone());
            finding.absorb(part);
        }
        content.findings = vec![finding];
    }
    let verdict = language::compare(sides, old, new);
    settle(&mut content.findings, ChangeKind::OldMessagesRefused, verdict.old_in_new);
    settle(&mut content.findings, ChangeKind::OldReadersRefuse, verdict.new_in_old);
    content.elements.extend(verdict.elements);
    content
}

/// Makes the findings agree with what the two models do as a whole.
fn settle(findings: &mut [Finding], kind: ChangeKind, inclusion: Inclusion) {
    let is_named = findings.iter().any(|finding| finding.kinds.contains(&kind));
    for finding in findings {
        match inclusion {
            Inclusion::Holds => _ = finding.kinds.remove(&kind),
            Inclusion::Fails if !is_named => _ = finding.kinds.insert(kind),
            Inclusion::Fails | Inclusion::Unknown => {}
        }
    }
}

fn count(min: usize, max: usize) -> String {
    if max == UNBOUNDED { format!("{min}..unbounded") } else { format!("{min}..{max}") }
}

fn render(set: &Set, particle: &Particle, child: fn(&Set, &Particle) -> String) -> String {
    match (set.element(particle), particle.compositor()) {
        (Some(element), _) => format!("<{}>", element.name),
        (_, Some(_)) if particle.children().is_empty() => "empty content".to_owned(),
        (_, Some(compositor)) => {
            let children: Vec<_> =
                particle.children().iter().map(|inner| child(set, inner)).collect();
            format!("{}({})", format!("{compositor:?}").to_lowercase(), children.join(", "))
        }
        _ => "a wildcard".to_owned(),
    }
}

pub fn label(set: &Set, particle: &Particle) -> String {
    render(set, particle, label)
}

/// A label with the counts.
fn outline(set: &Set, particle: &Particle) -> String {
    let mark = match (particle.min, particle.max) {
        (1, 1) => String::new(),
        (0, 1) => "?".to_owned(),
        (0, UNBOUNDED) => "*".to_owned(),
        (1, UNBOUNDED) => "+".to_owned(),
        (min, max) => format!("{{{}}}", count(min, max)),
    };
    render(set, particle, outline) + &mark
}

/// The names of the elements in a particle. A wildcard has `None`.
fn leaf_names<'a>(set: &'a Set, particle: &'a Particle) -> BTreeSet<Option<&'a str>> {
    let leaves = particle.descendants().into_iter().filter(|leaf| leaf.compositor().is_none());
    leaves.map(|leaf| set.element(leaf).map(|element| element.name.as_str())).collect()
}

/// A particle as the walk sees it. It may stand in a group that the schema does not have.
#[derive(Clone, Copy)]
struct View<'a> {
    particle: &'a Particle,
    min: usize,
    max: usize,
    /// The group that is put around it, with the count that it has in there.
    wrapping: Option<Wrapping>,
}

#[derive(Clone, Copy)]
struct Wrapping {
    compositor: Compositor,
    min: usize,
    max: usize,
}

impl<'a> View<'a> {
    fn of(particle: &'a Particle) -> Self {
        Self { particle, min: particle.min, max: particle.max, wrapping: None }
    }

    fn compositor(self) -> Option<Compositor> {
        self.wrapping.map(|wrapping| wrapping.compositor).or(self.particle.compositor())
    }

    fn children(self) -> Vec<Self> {
        match self.wrapping {
            Some(Wrapping { min, max, .. }) => vec![Self { min, max, wrapping: None, ..self }],
            None => self.particle.children().iter().map(Self::of).collect(),
        }
    }

    /// As the only child of a group that occurs once.
    fn inside(self, compositor: Compositor) -> Self {
        let wrapping = Some(Wrapping { compositor, min: self.min, max: self.max });
        Self { min: 1, max: 1, wrapping, ..self }
    }

    /// As the only child of a group like `model`, with its count where `model` has it.
    fn inside_like(self, model: Self, twin: Option<Self>) -> Self {
        let compositor = model.compositor().unwrap_or(Compositor::Sequence);
        let is_once = |view: Self| (view.min, view.max) == (1, 1);
        if twin.is_some_and(is_once) && !is_once(model) {
            return Self { wrapping: Some(Wrapping { compositor, min: 1, max: 1 }), ..self };
        }
        // The model has a choice of something optional as an optional choice.
        if compositor == Compositor::Choice && self.min == 0 {
            return Self { min: 0, ..Self { min: 1, ..self }.inside(compositor) };
        }
        self.inside(compositor)
    }
}

struct Walk<'a, 'b> {
    sides: &'b Sides<'a>,
    content: Content<'a>,
    /// The type, and the groups that the walk is in.
    groups: Vec<Subject>,
    /// The leaves that have left a group, and that have joined one.
    removed: BTreeSet<Option<&'a str>>,
    added: BTreeSet<Option<&'a str>>,
}

impl<'a> Walk<'a, '_> {
    fn add(&mut self, mut finding: Finding) {
        finding.related.extend(self.groups.iter().cloned());
        self.content.findings.push(finding);
    }

    /// Whether two particles have a leaf in common.
    fn overlap(&self, old: View<'a>, new: View<'a>) -> bool {
        let Sides { old: old_set, new: new_set, .. } = *self.sides;
        match (old_set.element(old.particle), new_set.element(new.particle)) {
            (Some(before), Some(after)) => before.name == after.name,
            _ => !leaf_names(old_set, old.particle).is_disjoint(&leaf_names(new_set, new.particle)),
        }
    }

    /// A type whose whole content is a choice has no sequence around that.
    fn roots(&mut self, place: &Place, old: &'a Particle, new: &'a Particle) {
        let mut old = View::of(old);
        let mut new = View::of(new);
        let is_choice = |view: View<'_>| view.compositor() == Some(Compositor::Choice);
        let is_sequence = |view: View<'_>| view.compositor() == Some(Compositor::Sequence);
        if is_choice(old) && is_sequence(new) {
            let children = new.children();
            if children.is_empty()
                || children.iter().any(|child| is_choice(*child) && self.overlap(old, *child))
            {
                old = old.inside(Compositor::Sequence);
            }
        } else if is_sequence(old) && is_choice(new) {
            let children = old.children();
            if children.is_empty()
                || children.iter().any(|child| is_choice(*child) && self.overlap(*child, new))
            {
                new = new.inside(Compositor::Sequence);
            }
        }
        self.group(place, old, new);
    }

    fn particle(&mut self, mut old: View<'a>, mut new: View<'a>) {
        let Sides { old: old_set, new: new_set, .. } = *self.sides;
        let place = self.sides.place(&old.particle.origin, &new.particle.origin);
        // An element that has become one of a group's, or the reverse, is compared as a group of one.
        if old.compositor().is_none() && new.compositor().is_some() {
            let twin = new.children().into_iter().find(|child| self.overlap(old, *child));
            old = old.inside_like(new, twin);
        } else if old.compositor().is_some() && new.compositor().is_none() {
            let twin = old.children().into_iter().find(|child| self.overlap(*child, new));
            new = new.inside_like(old, twin);
        }
        if (old.min, old.max) != (new.min, new.max) {
            let from = count(old.min, old.max);
            let to = count(new.min, new.max);
            let effect = Effect {
                narrows: new.min > old.min || new.max < old.max,
                widens: new.min < old.min || new.max > old.max,
            };
            self.add(Finding::new(
                &place,
                format!("the count changes from {from} to {to}"),
                effect,
            ));
        }
        if old.compositor().is_some() {
            let depth = self.groups.len();
            self.groups.push(place.subject.clone());
            self.groups.push(self.sides.new_place(&new.particle.origin).subject);
            self.group(&place, old, new);
            self.groups.truncate(depth);
        } else if let (Term::Any(before), Term::Any(after)) =
            (&old.particle.term, &new.particle.term)
        {
            for finding in wildcards::compare(self.sides, &place, before, after) {
                self.add(finding);
            }
        } else if let Some(pair) = old_set.element(old.particle).zip(new_set.element(new.particle))
        {
            self.content.elements.push(pair);
            let effect = Effect {
                narrows: language::has_substitutes(old_set, old.particle),
                widens: language::has_substitutes(new_set, new.particle),
            };
            match (&old.particle.term, &new.particle.term) {
                (Term::Global(_), Term::Element(_)) if effect.narrows => {
                    self.add(Finding::new(&place, "no other element can stand for it now", effect))
                }
                (Term::Element(_), Term::Global(_)) if effect.widens => {
                    self.add(Finding::new(&place, "other elements can stand for it now", effect))
                }
                _ => {}
            }
        }
    }

    fn group(&mut self, place: &Place, old: View<'a>, new: View<'a>) {
        let Sides { old: old_set, new: new_set, .. } = *self.sides;
        let olds = old.children();
        let news = new.children();
        if old.compositor() != new.compositor() && olds.len() > 1 && news.len() > 1 {
            let effect = match (old.compositor(), new.compositor()) {
                (Some(Compositor::Sequence), Some(Compositor::All)) => WIDENS,
                (Some(Compositor::All), Some(Compositor::Sequence)) => NARROWS,
                _ => BOTH,
            };
            let from = label(old_set, old.particle);
            let to = label(new_set, new.particle);
            self.add(Finding::new(place, format!("{from} becomes {to}"), effect).wholesale());
        }
        let children = align(olds, news.iter().copied(), |old, new| self.overlap(old, new));
        let is_required = |child: View<'_>, group: View<'_>| {
            !child.particle.is_optional() && group.compositor() != Some(Compositor::Choice)
        };
        for child in children.removed {
            let at = self.sides.old_place(&child.particle.origin).at(&place.position);
            let description = format!("{} is removed", label(old_set, child.particle));
            let effect = if is_required(child, old) { BOTH } else { NARROWS };
            let mut finding = Finding::new(&at, description, effect).wholesale();
            let parts = child.particle.descendants().into_iter();
            finding.related.extend(parts.map(|part| self.sides.old_place(&part.origin).subject));
            self.removed.extend(leaf_names(old_set, child.particle));
            self.add(finding);
        }
        for child in children.added {
            let at = self.sides.new_place(&child.particle.origin);
            let name = label(new_set, child.particle);
            self.added.extend(leaf_names(new_set, child.particle));
            self.add(if is_required(child, new) {
                Finding::new(&at, format!("the required {name} is added"), BOTH)
            } else {
                Finding::new(&at, format!("the optional {name} is added"), WIDENS)
            });
        }
        let are_sequences =
            [old, new].iter().all(|group| group.compositor() == Some(Compositor::Sequence));
        let rank = |child: &View<'_>| {
            news.iter().position(|other| std::ptr::eq(other.particle, child.particle))
        };
        if are_sequences && !children.pairs.is_sorted_by_key(|(_, child)| rank(child)) {
            let (before, mut after): (Vec<_>, Vec<_>) = children.pairs.iter().copied().unzip();
            after.sort_by_key(rank);
            let labels = |set: &Set, views: &[View<'_>]| {
                views.iter().map(|view| label(set, view.particle)).collect::<Vec<_>>().join(", ")
            };
            let from = labels(old_set, &before);
            let to = labels(new_set, &after);
            self.add(Finding::new(place, format!("the order changes from {from} to {to}"), BOTH));
        }
        for (old, new) in children.pairs {
            self.particle(old, new);
        }
    }
}
