//! The position automaton of a content model. Counts are kept in counters and never unrolled, so
//! a huge `maxOccurs` costs nothing.

/// How a group joins its particles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compositor {
    Sequence,
    Choice,
    All,
}

/// A node of a content model's tree.
pub(crate) trait Particle: Sized + 'static {
    /// What a part keeps of it.
    type Data;
    /// What an edge keeps of the leaf that it leads to.
    type Label;

    /// How often it occurs, at least and at most.
    fn bounds(&self) -> (usize, usize);
    fn group(&self) -> Option<(Compositor, &'static [Self])>;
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
    /// Where it sorts among siblings: all parts of a repeated group sort alike.
    pub rank: usize,
    /// Whether one round of it can match nothing.
    pub hollow: bool,
    /// The ways on, once this leaf has matched; for the root, the ways in.
    pub edges: Vec<Edge<P>>,
    is_last: bool,
}

pub(crate) struct Edge<P: Particle> {
    pub to: usize,
    /// The innermost part that is not left.
    pub pivot: usize,
    /// Whether the pivot starts another round.
    pub repeat: bool,
    pub label: P::Label,
}

pub(crate) struct Automaton<P: Particle> {
    pub parts: Vec<Part<P>>,
    /// Whether it must keep its [`Way`]s; else the last leaf and its count say everything.
    pub counted: bool,
    /// Whether it has an `all` group, which is judged when its element ends.
    pub unordered: bool,
    /// Whether one child can match two leaves. XML Schema forbids that, yet registries publish it.
    pub ambiguous: bool,
}

/// How far the children of one element have come.
#[derive(Clone, Default)]
pub(crate) struct State {
    at: usize,
    count: usize,
    /// For a counted model: each way to have come here.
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

/// More ways than this are only open where counted groups nest ambiguously, with large minimums.
const MAX_WAYS: usize = 512;

impl State {
    /// The leaf that matched last; 0 before the first.
    #[inline]
    pub fn leaf(&self) -> usize {
        self.at
    }

    /// Takes a step, and returns its leaf.
    #[inline]
    pub fn take(&mut self, step: Step) -> usize {
        (self.at, self.count) = (step.to, step.count);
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
        self.hollow || self.min == 0
    }
}

impl<P: Particle> Automaton<P> {
    pub fn new(root: &'static P) -> Self {
        let mut this =
            Self { parts: Vec::new(), counted: false, unordered: false, ambiguous: false };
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
        particle: &'static P,
        parent: usize,
        depth: usize,
        repeated: Option<usize>,
    ) -> (Vec<usize>, Vec<usize>) {
        let id = self.parts.len();
        let (min, max) = particle.bounds();
        self.parts.push(Part {
            particle,
            data: particle.data(),
            min,
            max,
            parent,
            end: 0,
            depth,
            rank: repeated.unwrap_or(id),
            hollow: false,
            edges: Vec::new(),
            is_last: false,
        });
        let (mut first, mut last) = (Vec::new(), Vec::new());
        if let Some((compositor, children)) = particle.group() {
            self.unordered |= compositor == Compositor::All;
            self.counted |= min > 1 || (2..usize::MAX).contains(&max);
            let is_choice = compositor == Compositor::Choice;
            let mut hollow = !is_choice;
            for child in children {
                let child_id = self.parts.len();
                let (starts, ends) =
                    self.add(child, id, depth + 1, repeated.or((max > 1).then_some(id)));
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
            self.counted |= min > 1 && repeated.is_some();
            (first, last) = (vec![id], vec![id]);
        }
        if max > 1 {
            self.link(&last, &first, id, true);
        }
        self.parts[id].end = self.parts.len();
        (first, last)
    }

    fn link(&mut self, from: &[usize], to: &[usize], pivot: usize, repeat: bool) {
        for from in from {
            for to in to {
                let label = self.parts[*to].particle.edge_label();
                self.parts[*from].edges.push(Edge { to: *to, pivot, repeat, label });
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
                self.parts[state.at].edges.iter().filter(|edge| matches(&self.parts[edge.to]));
            edges.find_map(|edge| self.along(state, edge)).map(|step| state.take(step))
        }
    }

    /// The step along `edge`, if the count of the last leaf allows it.
    #[inline]
    pub fn along(&self, state: &State, edge: &Edge<P>) -> Option<Step> {
        let from = &self.parts[state.at];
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
        matches: &mut dyn FnMut(&Part<P>) -> bool,
    ) -> Option<usize> {
        let start = [Way { leaf: 0, rounds: vec![1] }];
        let ways = if state.at == 0 { &start[..] } else { &state.ways };
        let mut next = Vec::new();
        for alike in ways.chunk_by(|a, b| a.leaf == b.leaf) {
            for edge in
                self.parts[alike[0].leaf].edges.iter().filter(|edge| matches(&self.parts[edge.to]))
            {
                next.extend(alike.iter().filter_map(|way| self.follow(way, edge)));
            }
        }
        state.at = next.first()?.leaf;
        next.retain(|way| self.ambiguous || way.leaf == state.at);
        next.sort_unstable();
        state.ways.clear();
        for way in next {
            if state.ways.len() < MAX_WAYS && !state.ways.iter().any(|kept| self.covers(kept, &way))
            {
                state.ways.push(way);
            }
        }
        Some(state.at)
    }

    /// Once a minimum is met, fewer rounds leave more open, so a way with more can go.
    fn covers(&self, a: &Way, b: &Way) -> bool {
        a.leaf == b.leaf
            && self.lineage(a.leaf).all(|part| {
                let (a, b) = (a.rounds[part.depth], b.rounds[part.depth]);
                a == b || (a < b && (part.hollow || a >= part.min))
            })
    }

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

    fn may_leave(&self, way: &Way, depth: usize) -> bool {
        self.lineage(way.leaf)
            .take_while(|part| part.depth >= depth)
            .all(|part| part.hollow || way.rounds[part.depth] >= part.min)
    }

    fn may_end(&self, way: &Way) -> bool {
        self.parts[way.leaf].is_last && self.may_leave(way, 0)
    }

    /// For `count` children of a counted model: the leaf of each, and the part that it starts
    /// another round of, or else that leaf. Earlier rounds take as much as the later ones can spare.
    pub fn trace(
        &self,
        count: usize,
        matches: impl Fn(usize, &Part<P>) -> bool,
    ) -> Option<Vec<(usize, usize)>> {
        let (mut state, mut states) = (State::default(), Vec::new());
        for index in 0..count {
            self.step_counted(&mut state, &mut |part| matches(index, part))?;
            states.push(state.clone());
        }
        // Only the end shows which way was right, so it is traced back from there.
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
            path.push((way.leaf, if edge.repeat { edge.pivot } else { edge.to }));
            way = earlier;
        }
        path.push((way.leaf, way.leaf));
        path.reverse();
        Some(path)
    }

    /// Whether the content may end here.
    #[inline]
    pub fn accepts(&self, state: &State) -> bool {
        let at = &self.parts[state.at];
        match (state.at, self.counted) {
            (0, _) => at.is_last,
            (_, false) => at.is_last && state.count >= at.min,
            (_, true) => state.ways.iter().any(|way| self.may_end(way)),
        }
    }

    /// The leaves that may come next.
    pub fn expected(&self, state: &State) -> Vec<usize> {
        let last = state.ways.iter().map(|way| way.leaf).chain([state.at]);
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
