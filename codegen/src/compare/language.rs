//! Whether one content model takes every list of children that another takes.
//!
//! Both models read the same children, one at a time. A state is what is left to match, so the
//! search ends once it has seen each pair of states.

use super::{Sides, wildcards};
use crate::model::{Compositor, Element, Particle, Set, Term};
use epp_runtime::tables::{Process, UNBOUNDED};
use std::collections::BTreeSet;

/// How many steps one search may take. Counts in the thousands and large `all` groups need more.
const MOST_STEPS: usize = 200_000;

#[derive(Clone, Copy)]
pub enum Inclusion {
    Holds,
    Fails,
    /// The search was too long.
    Unknown,
}

pub struct Verdict<'a> {
    pub old_in_new: Inclusion,
    pub new_in_old: Inclusion,
    /// The old and the new declarations that can meet one child.
    pub elements: Vec<(&'a Element, &'a Element)>,
}

pub fn compare<'a>(sides: &Sides<'a>, old: &'a Particle, new: &'a Particle) -> Verdict<'a> {
    let old_model = Model::of(old);
    let new_model = Model::of(new);
    let mut met = BTreeSet::new();
    let old_in_new = search(&old_model, &new_model, |old_leaf, new_leaf| {
        let leaves =
            Leaves { sides, old: old_model.particle(old_leaf), new: new_model.particle(new_leaf) };
        let takes = leaves.new_takes_old();
        met.extend(takes.then_some((old_leaf, new_leaf)));
        takes
    });
    let new_in_old = search(&new_model, &old_model, |new_leaf, old_leaf| {
        Leaves { sides, old: old_model.particle(old_leaf), new: new_model.particle(new_leaf) }
            .old_takes_new()
    });
    let declarations = |(old_leaf, new_leaf)| {
        let before = sides.old.element(old_model.particle(old_leaf));
        before.zip(sides.new.element(new_model.particle(new_leaf)))
    };
    Verdict { old_in_new, new_in_old, elements: met.into_iter().filter_map(declarations).collect() }
}

/// Whether other elements can stand for the one that a particle refers to.
pub fn has_substitutes(set: &Set, particle: &Particle) -> bool {
    matches!(particle.term, Term::Global(head) if set.elements.iter().any(|element| element.head == Some(head)))
}

/// An element or a wildcard of each side.
struct Leaves<'a> {
    sides: &'a Sides<'a>,
    old: &'a Particle,
    new: &'a Particle,
}

impl Leaves<'_> {
    fn is_same_element(&self) -> bool {
        let Sides { old, new, .. } = *self.sides;
        old.element(self.old).zip(new.element(self.new)).is_some_and(|(before, after)| {
            before.name == after.name
                && self.sides.corresponds(old.uri(before.namespace), new.uri(after.namespace))
        })
    }

    fn new_takes_old(&self) -> bool {
        let old = self.sides.old;
        match (&self.new.term, &self.old.term) {
            (Term::Any(outer), Term::Any(inner)) => {
                let translated = wildcards::translated(self.sides, inner).namespaces;
                outer.process <= inner.process
                    && (outer.namespaces == inner.namespaces
                        || outer.namespaces.covers(&translated))
            }
            (Term::Any(outer), _) => old.element(self.old).is_some_and(|element| {
                outer.process == Process::Skip
                    && outer.namespaces.admits(self.sides.new_uri(old.uri(element.namespace)))
            }),
            (Term::Element(_), _) => self.is_same_element() && !has_substitutes(old, self.old),
            _ => self.is_same_element(),
        }
    }

    fn old_takes_new(&self) -> bool {
        let new = self.sides.new;
        match (&self.old.term, &self.new.term) {
            (Term::Any(outer), Term::Any(inner)) => {
                let translated = wildcards::translated(self.sides, outer).namespaces;
                outer.process <= inner.process
                    && (outer.namespaces == inner.namespaces
                        || translated.covers(&inner.namespaces))
            }
            (Term::Any(outer), _) => new.element(self.new).is_some_and(|element| {
                outer.process == Process::Skip
                    && outer.namespaces.admits(self.sides.old_uri(new.uri(element.namespace)))
            }),
            (Term::Element(_), _) => self.is_same_element() && !has_substitutes(new, self.new),
            _ => self.is_same_element(),
        }
    }
}

/// A point in the search, after some children have been read.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Progress {
    /// What is left of one way through the inner model.
    state: State,
    /// What is left of each way through the outer model that reads the same children.
    rivals: BTreeSet<State>,
}

/// Follows each way through `inner`, beside all ways through `outer` that read the same children.
fn search(
    inner: &Model<'_>,
    outer: &Model<'_>,
    mut takes: impl FnMut(usize, usize) -> bool,
) -> Inclusion {
    let start = Progress { state: inner.start(), rivals: BTreeSet::from([outer.start()]) };
    let mut seen = BTreeSet::from([start.clone()]);
    let mut pending = vec![start];
    let mut inclusion = Inclusion::Holds;
    let mut steps = 0;
    // It goes on after a failure, to meet all declarations that are to be compared.
    while let Some(Progress { state, rivals }) = pending.pop() {
        if inner.can_end(&state) && !rivals.iter().any(|rival| outer.can_end(rival)) {
            inclusion = Inclusion::Fails;
        }
        let rival_moves: Vec<_> = rivals.iter().flat_map(|rival| outer.moves(rival)).collect();
        for step in inner.moves(&state) {
            steps += 1 + rival_moves.len();
            if steps > MOST_STEPS {
                return if let Inclusion::Fails = inclusion {
                    inclusion
                } else {
                    Inclusion::Unknown
                };
            }
            let followers = rival_moves.iter().filter(|rival| takes(step.leaf, rival.leaf));
            let rivals = followers.map(|follower| follower.rest.clone()).collect();
            let next = Progress { state: step.rest, rivals };
            if next.rivals.is_empty() {
                inclusion = Inclusion::Fails;
            } else if seen.insert(next.clone()) {
                pending.push(next);
            }
        }
    }
    inclusion
}

/// A content model whose particles have numbers. The root is 0.
struct Model<'a> {
    nodes: Vec<Node<'a>>,
}

struct Node<'a> {
    particle: &'a Particle,
    children: Vec<usize>,
    is_optional: bool,
    /// Whether one round of it can match nothing.
    has_empty_round: bool,
}

/// A piece of what is left to match.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Remainder {
    /// So many more rounds of a particle.
    Rounds { node: usize, min: usize, max: usize },
    /// The children of a sequence, from this one on.
    Tail { node: usize, first: usize },
    /// These children of an `all` group.
    Unordered(Vec<usize>),
}

/// What is left to match. The last piece comes first.
type State = Vec<Remainder>;

/// A leaf that can match the next child, and what is left then.
struct Move {
    leaf: usize,
    rest: State,
}

impl<'a> Model<'a> {
    fn of(root: &'a Particle) -> Self {
        let mut model = Self { nodes: Vec::new() };
        model.number(root);
        model
    }

    fn number(&mut self, particle: &'a Particle) -> usize {
        let index = self.nodes.len();
        let has_empty_round = match particle.compositor() {
            Some(Compositor::Choice) => particle.children().iter().any(Particle::is_optional),
            Some(_) => particle.children().iter().all(Particle::is_optional),
            None => false,
        };
        let is_optional = particle.min == 0 || has_empty_round;
        self.nodes.push(Node { particle, children: Vec::new(), is_optional, has_empty_round });
        self.nodes[index].children =
            particle.children().iter().map(|child| self.number(child)).collect();
        index
    }

    fn particle(&self, node: usize) -> &'a Particle {
        self.nodes[node].particle
    }

    fn all_rounds(&self, node: usize) -> Remainder {
        Remainder::Rounds { node, min: self.particle(node).min, max: self.particle(node).max }
    }

    fn start(&self) -> State {
        vec![self.all_rounds(0)]
    }

    fn can_skip(&self, remainder: &Remainder) -> bool {
        let are_optional = |nodes: &[usize]| nodes.iter().all(|node| self.nodes[*node].is_optional);
        match remainder {
            Remainder::Rounds { node, min, .. } => *min == 0 || self.nodes[*node].has_empty_round,
            Remainder::Tail { node, first } => are_optional(&self.nodes[*node].children[*first..]),
            Remainder::Unordered(nodes) => are_optional(nodes),
        }
    }

    fn can_end(&self, state: &State) -> bool {
        state.iter().all(|remainder| self.can_skip(remainder))
    }

    fn moves(&self, state: &State) -> Vec<Move> {
        let mut moves = Vec::new();
        for (depth, remainder) in state.iter().enumerate().rev() {
            self.enter(remainder, &state[..depth], &mut moves);
            if !self.can_skip(remainder) {
                break;
            }
        }
        moves
    }

    /// Adds the moves that match the next child within `remainder`, which `rest` follows.
    fn enter(&self, remainder: &Remainder, rest: &[Remainder], moves: &mut Vec<Move>) {
        let before_rest =
            |next: Option<Remainder>| -> State { rest.iter().cloned().chain(next).collect() };
        match *remainder {
            Remainder::Rounds { node, min, max } => {
                let max = if max == UNBOUNDED { max } else { max.saturating_sub(1) };
                let later = Remainder::Rounds { node, min: min.saturating_sub(1), max };
                self.enter_round(node, before_rest((max > 0).then_some(later)), moves);
            }
            Remainder::Tail { node, first } => {
                let children = &self.nodes[node].children;
                for (index, child) in children.iter().enumerate().skip(first) {
                    let tail = Remainder::Tail { node, first: index + 1 };
                    let rest = before_rest((index + 1 < children.len()).then_some(tail));
                    self.enter(&self.all_rounds(*child), &rest, moves);
                    if !self.nodes[*child].is_optional {
                        break;
                    }
                }
            }
            Remainder::Unordered(ref children) => {
                for child in children {
                    let others = children.iter().copied().filter(|other| other != child).collect();
                    let rest = before_rest(Some(Remainder::Unordered(others)));
                    self.enter(&self.all_rounds(*child), &rest, moves);
                }
            }
        }
    }

    fn enter_round(&self, node: usize, rest: State, moves: &mut Vec<Move>) {
        let children = &self.nodes[node].children;
        match self.particle(node).compositor() {
            None => moves.push(Move { leaf: node, rest }),
            Some(Compositor::Sequence) => {
                self.enter(&Remainder::Tail { node, first: 0 }, &rest, moves)
            }
            Some(Compositor::All) => {
                self.enter(&Remainder::Unordered(children.clone()), &rest, moves)
            }
            Some(Compositor::Choice) => {
                children.iter().for_each(|child| self.enter(&self.all_rounds(*child), &rest, moves))
            }
        }
    }
}
