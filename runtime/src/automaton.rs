//! The position automaton of a content model. Counts are kept in counters and never unrolled, so
//! a huge `maxOccurs` costs nothing.

/// How a group joins its particles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compositor {
    Sequence,
    Choice,
    All,
}

/// A particle that is made of other particles.
pub(crate) struct Group<P: 'static> {
    pub compositor: Compositor,
    pub children: &'static [P],
}

/// A node of a content model's tree.
pub(crate) trait Particle: Sized + 'static {
    /// What a [`Part`] stores about its particle, for quick access.
    type Data;
    /// What an [`Edge`] stores about the leaf that it leads to.
    type Label;

    fn min_occurs(&self) -> usize;
    fn max_occurs(&self) -> usize;
    /// `None` for a leaf: an element or a wildcard.
    fn group(&self) -> Option<Group<Self>>;
    fn data(&'static self) -> Self::Data;
    fn edge_label(&'static self) -> Self::Label;
}

/// One particle of the model, numbered in document order from the root's 0.
pub(crate) struct Part<P: Particle> {
    pub particle: &'static P,
    data: P::Data,
    pub min: usize,
    pub max: usize,
    pub parent: usize,
    /// The number of the first part after its descendants.
    pub end: usize,
    depth: usize,
    /// The key that sorts children into the schema's order. All parts of a repeated group share one.
    pub rank: usize,
    /// Whether one occurrence can match no element at all.
    pub is_emptiable: bool,
    /// The transitions from this leaf. For the root, the transitions to the first leaves.
    pub edges: Vec<Edge<P>>,
    /// Whether the content may end after this leaf.
    is_last: bool,
}

/// A transition to a leaf.
pub(crate) struct Edge<P: Particle> {
    pub to: usize,
    /// The innermost part that holds both ends of the transition.
    pub pivot: usize,
    /// Whether the transition starts another occurrence, or round, of the pivot.
    pub repeat: bool,
    pub label: P::Label,
}

pub(crate) struct Automaton<P: Particle> {
    pub parts: Vec<Part<P>>,
    /// Whether a [`State`] must track [`Way`]s. If not, the last leaf and its count are enough.
    pub counted: bool,
    /// Whether it has an `all` group, which is judged when its element ends.
    pub unordered: bool,
    /// Whether one child can match two leaves. XML Schema forbids that, yet registries publish it.
    pub ambiguous: bool,
}

/// How far the children of one element have come.
#[derive(Clone, Default)]
pub(crate) struct State {
    /// The leaf that matched last; 0 before the first child.
    leaf: usize,
    /// How often that leaf has matched in a row.
    count: usize,
    /// For a counted model: each way to divide the children so far into rounds.
    ways: Vec<Way>,
}

/// A leaf, and the round that each part from the root down to it is in.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    leaf: usize,
    rounds: Vec<usize>,
}

/// A step of a model that counts no group: the next leaf, and how often that will have matched.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub to: usize,
    count: usize,
}

/// The leaf that one child matched in a counted model.
pub(crate) struct Match {
    pub leaf: usize,
    /// The part that the child starts another round of. If there is none, the leaf.
    pub starts: usize,
}

/// The leaves that a particle can start and end with.
#[derive(Default)]
struct Ends {
    first: Vec<usize>,
    last: Vec<usize>,
}

/// Whether an edge stays in the current round of its pivot, or starts the next round.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Same,
    Next,
}

/// Only counted groups that nest ambiguously, with large minimums, need more ways than this.
const MAX_WAYS: usize = 512;

impl State {
    /// The leaf that matched last; 0 before the first.
    #[inline]
    pub fn leaf(&self) -> usize {
        self.leaf
    }

    /// Takes a step, and returns its leaf.
    #[inline]
    pub fn take(&mut self, step: Step) -> usize {
        self.leaf = step.to;
        self.count = step.count;
        step.to
    }
}

impl<P: Particle> std::ops::Deref for Part<P> {
    type Target = P::Data;

    #[inline]
    fn deref(&self) -> &P::Data {
        &self.data
    }
}

impl<P: Particle> Part<P> {
    pub fn is_leaf(&self) -> bool {
        self.particle.group().is_none()
    }

    pub fn is_optional(&self) -> bool {
        self.is_emptiable || self.min == 0
    }
}

impl<P: Particle> Automaton<P> {
    pub fn new(root: &'static P) -> Self {
        let mut automaton =
            Self { parts: Vec::new(), counted: false, unordered: false, ambiguous: false };
        let ends = automaton.add(root, 0, 0, None);
        automaton.link(&[0], &ends.first, 0, Round::Same);
        for leaf in ends.last {
            automaton.parts[leaf].is_last = true;
        }
        automaton.parts[0].is_last = automaton.parts[0].is_optional();
        automaton
    }

    /// Adds a particle and its descendants. `repeated` is the outermost group around it that repeats.
    fn add(
        &mut self,
        particle: &'static P,
        parent: usize,
        depth: usize,
        repeated: Option<usize>,
    ) -> Ends {
        let id = self.parts.len();
        let min = particle.min_occurs();
        let max = particle.max_occurs();
        self.parts.push(Part {
            particle,
            data: particle.data(),
            min,
            max,
            parent,
            end: 0,
            depth,
            rank: repeated.unwrap_or(id),
            is_emptiable: false,
            edges: Vec::new(),
            is_last: false,
        });
        let mut ends = Ends::default();
        if let Some(Group { compositor, children }) = particle.group() {
            self.unordered |= compositor == Compositor::All;
            self.counted |= min > 1 || (2..usize::MAX).contains(&max);
            let is_choice = compositor == Compositor::Choice;
            let mut is_emptiable = !is_choice;
            for child in children {
                let child_id = self.parts.len();
                let child_ends =
                    self.add(child, id, depth + 1, repeated.or((max > 1).then_some(id)));
                let is_optional = self.parts[child_id].is_optional();
                if is_choice || is_emptiable {
                    ends.first.extend(&child_ends.first);
                }
                if is_choice {
                    is_emptiable |= is_optional;
                } else {
                    self.link(&ends.last, &child_ends.first, id, Round::Same);
                    if !is_optional {
                        ends.last.clear();
                    }
                    is_emptiable &= is_optional;
                }
                ends.last.extend(child_ends.last);
            }
            self.parts[id].is_emptiable = is_emptiable;
        } else {
            self.counted |= min > 1 && repeated.is_some();
            ends = Ends { first: vec![id], last: vec![id] };
        }
        if max > 1 {
            self.link(&ends.last, &ends.first, id, Round::Next);
        }
        self.parts[id].end = self.parts.len();
        ends
    }

    /// Adds an edge from each of `sources` to each of `targets`.
    fn link(&mut self, sources: &[usize], targets: &[usize], pivot: usize, round: Round) {
        let repeat = round == Round::Next;
        for from in sources {
            for to in targets {
                let label = self.parts[*to].particle.edge_label();
                self.parts[*from].edges.push(Edge { to: *to, pivot, repeat, label });
            }
        }
    }

    /// The numbers of a group's direct children.
    pub fn children(&self, group: usize) -> impl Iterator<Item = usize> {
        let end = self.parts[group].end;
        std::iter::successors(Some(group + 1), |child| self.parts.get(*child).map(|part| part.end))
            .take_while(move |child| *child < end)
    }

    /// A part and the groups around it, inside out.
    pub fn lineage(&self, part: usize) -> impl Iterator<Item = &Part<P>> {
        std::iter::successors(Some(&self.parts[part]), |part| {
            (part.depth > 0).then(|| &self.parts[part.parent])
        })
    }

    /// Moves on to the first leaf that may come next and that `matches`, and returns its number.
    pub fn step(
        &self,
        state: &mut State,
        mut matches: impl FnMut(&Part<P>) -> bool,
    ) -> Option<usize> {
        if self.counted {
            self.step_counted(state, &mut matches)
        } else {
            let mut edges =
                self.parts[state.leaf].edges.iter().filter(|edge| matches(&self.parts[edge.to]));
            edges.find_map(|edge| self.along(state, edge)).map(|step| state.take(step))
        }
    }

    /// The step along `edge`, if the count of the last leaf allows it.
    #[inline]
    pub fn along(&self, state: &State, edge: &Edge<P>) -> Option<Step> {
        let from = &self.parts[state.leaf];
        if edge.repeat && edge.pivot == state.leaf {
            (state.count < from.max).then(|| Step { to: edge.to, count: state.count + 1 })
        } else {
            (state.leaf == 0 || state.count >= from.min).then_some(Step { to: edge.to, count: 1 })
        }
    }

    #[cold]
    fn step_counted(
        &self,
        state: &mut State,
        matches: &mut dyn FnMut(&Part<P>) -> bool,
    ) -> Option<usize> {
        let start = [Way { leaf: 0, rounds: vec![1] }];
        let ways = if state.leaf == 0 { &start[..] } else { &state.ways };
        let mut next = Vec::new();
        for at_one_leaf in ways.chunk_by(|left, right| left.leaf == right.leaf) {
            let edges = &self.parts[at_one_leaf[0].leaf].edges;
            for edge in edges.iter().filter(|edge| matches(&self.parts[edge.to])) {
                next.extend(at_one_leaf.iter().filter_map(|way| self.follow(way, edge)));
            }
        }
        state.leaf = next.first()?.leaf;
        next.retain(|way| self.ambiguous || way.leaf == state.leaf);
        next.sort_unstable();
        state.ways.clear();
        for way in next {
            if state.ways.len() < MAX_WAYS && !state.ways.iter().any(|kept| self.covers(kept, &way))
            {
                state.ways.push(way);
            }
        }
        Some(state.leaf)
    }

    /// Whether `kept` allows every continuation that `other` does. Once a minimum is met, fewer
    /// rounds allow more.
    fn covers(&self, kept: &Way, other: &Way) -> bool {
        kept.leaf == other.leaf
            && self.lineage(kept.leaf).all(|part| {
                let kept_rounds = kept.rounds[part.depth];
                let other_rounds = other.rounds[part.depth];
                let has_minimum = part.is_emptiable || kept_rounds >= part.min;
                kept_rounds == other_rounds || (kept_rounds < other_rounds && has_minimum)
            })
    }

    /// The way after `edge`, if the counts allow that edge.
    fn follow(&self, way: &Way, edge: &Edge<P>) -> Option<Way> {
        let pivot = &self.parts[edge.pivot];
        if !self.may_leave(way, pivot.depth + 1)
            || (edge.repeat && way.rounds[pivot.depth] >= pivot.max)
        {
            return None;
        }
        let mut rounds = way.rounds[..=pivot.depth].to_vec();
        rounds[pivot.depth] += usize::from(edge.repeat);
        rounds.resize(self.parts[edge.to].depth + 1, 1);
        Some(Way { leaf: edge.to, rounds })
    }

    /// Whether each part around the way's leaf, from `depth` down, has had its minimum of rounds.
    fn may_leave(&self, way: &Way, depth: usize) -> bool {
        self.lineage(way.leaf)
            .take_while(|part| part.depth >= depth)
            .all(|part| part.is_emptiable || way.rounds[part.depth] >= part.min)
    }

    fn may_end(&self, way: &Way) -> bool {
        self.parts[way.leaf].is_last && self.may_leave(way, 0)
    }

    /// What each of `count` children of a counted model matched. Repeats match greedily.
    pub fn trace(
        &self,
        count: usize,
        matches: impl Fn(usize, &Part<P>) -> bool,
    ) -> Option<Vec<Match>> {
        let mut state = State::default();
        let mut states = Vec::new();
        for index in 0..count {
            self.step_counted(&mut state, &mut |part| matches(index, part))?;
            states.push(state.clone());
        }
        // Only the last child shows which way was right, so the path is traced backwards.
        let mut way = state.ways.iter().find(|way| self.may_end(way)).or(state.ways.first())?;
        let mut path = Vec::new();
        for before in states[..count - 1].iter().rev() {
            let (earlier, edge) = (before.ways.iter())
                .flat_map(|earlier| {
                    self.parts[earlier.leaf].edges.iter().map(move |edge| (earlier, edge))
                })
                .find(|(earlier, edge)| {
                    edge.to == way.leaf && self.follow(earlier, edge).as_ref() == Some(way)
                })?;
            let starts = if edge.repeat { edge.pivot } else { edge.to };
            path.push(Match { leaf: way.leaf, starts });
            way = earlier;
        }
        path.push(Match { leaf: way.leaf, starts: way.leaf });
        path.reverse();
        Some(path)
    }

    /// Whether the content may end here.
    #[inline(always)]
    pub fn accepts(&self, state: &State) -> bool {
        let current = &self.parts[state.leaf];
        match (state.leaf, self.counted) {
            (0, _) => current.is_last,
            (_, false) => current.is_last && state.count >= current.min,
            (_, true) => state.ways.iter().any(|way| self.may_end(way)),
        }
    }

    /// The leaves that may come next.
    pub fn expected(&self, state: &State) -> Vec<usize> {
        let last = state.ways.iter().map(|way| way.leaf).chain([state.leaf]);
        let mut leaves: Vec<_> =
            last.flat_map(|leaf| &self.parts[leaf].edges).map(|edge| edge.to).collect();
        leaves.sort_unstable();
        leaves.dedup();
        leaves.retain(|leaf| {
            self.step(&mut state.clone(), |part| std::ptr::eq(part, &self.parts[*leaf])).is_some()
        });
        leaves
    }
}
