//! The position automaton of a content model. Counts are kept in counters and never unrolled, so
//! a huge `maxOccurs` costs nothing.

use crate::lexical::same_bytes;
use crate::tables::{Element, Namespace, Particle, Term, UNBOUNDED};

/// One particle of the model, numbered in document order from the root's 0.
pub(crate) struct Part {
    pub particle: &'static Particle,
    pub element: Option<&'static Element>,
    pub parent: usize,
    /// The number of the first part after its descendants.
    pub end: usize,
    depth: usize,
    /// Where it sorts among siblings: all parts of a repeated group sort alike.
    pub rank: usize,
    /// Whether one round of it can match nothing.
    pub hollow: bool,
    /// The ways on, once this leaf has matched; for the root, the ways in.
    pub edges: Vec<Edge>,
    is_last: bool,
    /// An element's tags, with the customary prefix.
    pub start_tag: String,
    pub end_tag: String,
    /// Whether it is an element with no secret, default or constraint of its own.
    pub is_plain: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub to: usize,
    /// The innermost part that is not left.
    pivot: usize,
    /// Whether the pivot starts another round.
    repeat: bool,
    /// The leaf's element, if it has one; kept here for the sake of speed.
    element: Option<Name>,
}

#[derive(Clone, Copy)]
struct Name {
    namespace: &'static Namespace,
    local: &'static [u8],
    /// The first eight bytes of the local name at most, and a mask for as many.
    start: u64,
    mask: u64,
}

impl Name {
    fn of(element: &Element) -> Self {
        let (local, mut start, mut mask) = (element.name.as_bytes(), [0; 8], [0; 8]);
        for (index, byte) in local.iter().take(8).enumerate() {
            (start[index], mask[index]) = (*byte, u8::MAX);
        }
        let [start, mask] = [start, mask].map(u64::from_le_bytes);
        Self { namespace: element.namespace, local, start, mask }
    }
}

pub(crate) struct Automaton {
    pub parts: Vec<Part>,
    /// Whether a group has to be counted; else the last leaf and its count say everything.
    counted: bool,
    /// Whether it has an `all` group, which is judged when its element ends.
    pub unordered: bool,
    pub has_secret: bool,
}

/// How far the children of one element have come.
#[derive(Clone, Default)]
pub(crate) struct State {
    at: usize,
    count: usize,
    /// For a counted model: each way to have come here, as the rounds of the parts from the root.
    ways: Vec<Vec<usize>>,
}

/// A step of a model that counts no group: the next leaf, and how often that will have matched.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub to: usize,
    count: usize,
}

/// More ways than this are only open where counted groups nest ambiguously, with large minimums.
const MAX_WAYS: usize = 512;

impl State {
    /// The leaf that matched last; 0 before the first.
    pub fn leaf(&self) -> usize {
        self.at
    }

    /// Takes a step, and returns its leaf.
    #[inline(always)]
    pub fn take(&mut self, step: Step) -> usize {
        (self.at, self.count) = (step.to, step.count);
        step.to
    }
}

impl Part {
    pub fn is_leaf(&self) -> bool {
        self.particle.children().is_none()
    }

    pub fn is_optional(&self) -> bool {
        self.hollow || self.particle.min == 0
    }
}

impl Automaton {
    pub fn new(root: &'static Particle) -> Self {
        let mut this =
            Self { parts: Vec::new(), counted: false, unordered: false, has_secret: false };
        let (first, last) = this.add(root, 0, 0, None);
        this.link(&[0], &first, 0, false);
        for leaf in last {
            this.parts[leaf].is_last = true;
        }
        this.parts[0].is_last = this.parts[0].is_optional();
        this
    }

    /// Adds a particle, and returns the leaves that it can start and end with.
    fn add(
        &mut self,
        particle: &'static Particle,
        parent: usize,
        depth: usize,
        repeated: Option<usize>,
    ) -> (Vec<usize>, Vec<usize>) {
        let id = self.parts.len();
        let (element, rank) = (particle.element(), repeated.unwrap_or(id));
        let [start_tag, end_tag] = ["", "/"].map(|slash| {
            element
                .map(|own| format!("<{slash}{}>", own.namespace.qualify(own.name)))
                .unwrap_or_default()
        });
        let is_plain = element.is_some_and(|own| {
            !own.secret && !own.is_abstract && own.default.is_none() && own.keys.is_empty()
        });
        self.parts.push(Part {
            particle,
            element,
            parent,
            end: 0,
            depth,
            rank,
            hollow: false,
            edges: Vec::new(),
            is_last: false,
            start_tag,
            end_tag,
            is_plain,
        });
        self.has_secret |= element.is_some_and(|element| element.secret);
        self.unordered |= matches!(particle.term, Term::All(_));
        let (mut first, mut last) = (Vec::new(), Vec::new());
        if let Some(children) = particle.children() {
            self.counted |= particle.min > 1 || (2..UNBOUNDED).contains(&particle.max);
            let is_choice = matches!(particle.term, Term::Choice(_));
            let mut hollow = !is_choice;
            for child in children {
                let child_id = self.parts.len();
                let (starts, ends) =
                    self.add(child, id, depth + 1, repeated.or((particle.max > 1).then_some(id)));
                let optional = self.parts[child_id].is_optional();
                if is_choice || hollow {
                    first.extend(&starts);
                }
                if !is_choice {
                    self.link(&last, &starts, id, false);
                    last.retain(|_| optional);
                }
                last.extend(ends);
                hollow = if is_choice { hollow || optional } else { hollow && optional };
            }
            self.parts[id].hollow = hollow;
        } else {
            self.counted |= particle.min > 1 && repeated.is_some();
            (first, last) = (vec![id], vec![id]);
        }
        if particle.max > 1 {
            self.link(&last, &first, id, true);
        }
        self.parts[id].end = self.parts.len();
        (first, last)
    }

    fn link(&mut self, from: &[usize], to: &[usize], pivot: usize, repeat: bool) {
        for from in from {
            for to in to {
                let element = self.parts[*to].element.map(Name::of);
                self.parts[*from].edges.push(Edge { to: *to, pivot, repeat, element });
            }
        }
    }

    /// The numbers of a group's own particles.
    pub fn children(&self, group: usize) -> impl Iterator<Item = usize> {
        let end = self.parts[group].end;
        std::iter::successors(Some(group + 1), |child| self.parts.get(*child).map(|part| part.end))
            .take_while(move |child| *child < end)
    }

    /// A part and the groups around it, inside out.
    pub fn lineage(&self, part: usize) -> impl Iterator<Item = &Part> {
        std::iter::successors(Some(&self.parts[part]), |part| {
            (part.depth > 0).then(|| &self.parts[part.parent])
        })
    }

    /// Moves on to the first leaf that may come next and that `matches`, and returns its number.
    pub fn step(&self, state: &mut State, mut matches: impl FnMut(&Part) -> bool) -> Option<usize> {
        if self.counted {
            self.step_counted(state, &mut matches)
        } else {
            let mut edges =
                self.parts[state.at].edges.iter().filter(|edge| matches(&self.parts[edge.to]));
            edges.find_map(|edge| self.along(state, edge)).map(|step| state.take(step))
        }
    }

    /// The usual step: to an element of this namespace, whose local name `tag` has before a
    /// space, a `/` or a `>`. Where it finds none, [`step`](Self::step) may.
    #[inline(always)]
    pub fn foresee(&self, state: &State, namespace: &Namespace, tag: &[u8]) -> Option<Step> {
        let start = u64::from_le_bytes(*tag.first_chunk()?);
        if self.counted {
            return None;
        }
        for edge in &self.parts[state.at].edges {
            if let Some(own) = &edge.element
                && start & own.mask == own.start
                && matches!(tag.get(own.local.len()), Some(b'>' | b' ' | b'/'))
                && (own.local.len() <= 8 || same_bytes(own.local, &tag[..own.local.len()]))
                && std::ptr::eq(own.namespace, namespace)
                && let Some(step) = self.along(state, edge)
            {
                return Some(step);
            }
        }
        None
    }

    /// The step along `edge`, if the count of the last leaf allows it.
    #[inline(always)]
    fn along(&self, state: &State, edge: &Edge) -> Option<Step> {
        let from = self.parts[state.at].particle;
        if edge.repeat && edge.pivot == state.at {
            (state.count < from.max).then(|| Step { to: edge.to, count: state.count + 1 })
        } else {
            (state.at == 0 || state.count >= from.min).then_some(Step { to: edge.to, count: 1 })
        }
    }

    #[cold]
    fn step_counted(
        &self,
        state: &mut State,
        matches: &mut dyn FnMut(&Part) -> bool,
    ) -> Option<usize> {
        let start = [vec![1]];
        let ways = if state.at == 0 { &start[..] } else { &state.ways };
        let (mut target, mut next) = (None, Vec::new());
        for edge in &self.parts[state.at].edges {
            if target.map_or_else(|| matches(&self.parts[edge.to]), |target| target == edge.to) {
                next.extend(ways.iter().filter_map(|rounds| self.follow(state.at, *edge, rounds)));
                target = target.or((!next.is_empty()).then_some(edge.to));
            }
        }
        state.at = target?;
        // Once a minimum is met, fewer rounds leave more open, so the ways with more can go.
        let mut parts: Vec<_> = self.lineage(state.at).collect();
        parts.reverse();
        let covers = |a: &[usize], b: &[usize]| {
            parts
                .iter()
                .zip(a.iter().zip(b))
                .all(|(part, (a, b))| a == b || (a < b && (part.hollow || *a >= part.particle.min)))
        };
        next.sort_unstable();
        state.ways.clear();
        for way in next {
            if state.ways.len() < MAX_WAYS && !state.ways.iter().any(|kept| covers(kept, &way)) {
                state.ways.push(way);
            }
        }
        target
    }

    fn follow(&self, from: usize, edge: Edge, rounds: &[usize]) -> Option<Vec<usize>> {
        let pivot = &self.parts[edge.pivot];
        if !self.may_leave(from, pivot.depth + 1, rounds)
            || (edge.repeat && rounds[pivot.depth] >= pivot.particle.max)
        {
            return None;
        }
        let mut next = rounds[..=pivot.depth].to_vec();
        next[pivot.depth] += usize::from(edge.repeat);
        next.resize(self.parts[edge.to].depth + 1, 1);
        Some(next)
    }

    fn may_leave(&self, leaf: usize, depth: usize, rounds: &[usize]) -> bool {
        self.lineage(leaf)
            .take_while(|part| part.depth >= depth)
            .all(|part| part.hollow || rounds[part.depth] >= part.particle.min)
    }

    /// Whether the content may end here.
    #[inline]
    pub fn accepts(&self, state: &State) -> bool {
        let at = &self.parts[state.at];
        at.is_last
            && match (state.at, self.counted) {
                (0, _) => true,
                (_, false) => state.count >= at.particle.min,
                (leaf, true) => state.ways.iter().any(|rounds| self.may_leave(leaf, 0, rounds)),
            }
    }

    /// The leaves that may come next.
    pub fn expected(&self, state: &State) -> Vec<usize> {
        let mut leaves: Vec<_> = self.parts[state.at].edges.iter().map(|edge| edge.to).collect();
        leaves.sort_unstable();
        leaves.dedup();
        leaves.retain(|leaf| {
            self.step(&mut state.clone(), |part| std::ptr::eq(part, &self.parts[*leaf])).is_some()
        });
        leaves
    }

    pub fn ambiguity(&self) -> Option<(String, String)> {
        let mut named = std::collections::HashMap::new();
        for from in &self.parts {
            // A particle that occurs an exact number of times leaves no choice of when to go on.
            let is_free = |edge: &&Edge| {
                !edge.repeat
                    || self.parts[edge.pivot].particle.min != self.parts[edge.pivot].particle.max
            };
            let edges =
                || from.edges.iter().filter(is_free).map(|edge| (edge.to, &self.parts[edge.to]));
            named.clear();
            for (id, part) in edges() {
                let rival = match (part.element, part.particle.term) {
                    (Some(element), _) => named
                        .insert((element.namespace.uri, element.name), id)
                        .filter(|other| *other != id),
                    (None, Term::Any(wildcard)) => edges()
                        .find(|(other, rival)| match (rival.element, rival.particle.term) {
                            (Some(element), _) => wildcard.admits(element.namespace.uri),
                            (None, Term::Any(rival)) => *other != id && wildcard.overlaps(&rival),
                            _ => false,
                        })
                        .map(|(other, _)| other),
                    _ => None,
                };
                if let Some(rival) = rival {
                    return Some((part.particle.label(), self.parts[rival].particle.label()));
                }
            }
        }
        None
    }
}
