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
    /// Whether a group has to be counted; else the last leaf and its count say everything.
    pub counted: bool,
    /// Whether it has an `all` group, which is judged when its element ends.
    pub unordered: bool,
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
    #[inline(always)]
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

impl<P: Particle> std::ops::Deref for Part<P> {
    type Target = P::Data;

    #[inline(always)]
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
        let mut this = Self { parts: Vec::new(), counted: false, unordered: false };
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
    #[inline(always)]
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
        let start = [vec![1]];
        let ways = if state.at == 0 { &start[..] } else { &state.ways };
        let (mut target, mut next) = (None, Vec::new());
        for edge in &self.parts[state.at].edges {
            if target.map_or_else(|| matches(&self.parts[edge.to]), |target| target == edge.to) {
                next.extend(ways.iter().filter_map(|rounds| self.follow(state.at, edge, rounds)));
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
                .all(|(part, (a, b))| a == b || (a < b && (part.hollow || *a >= part.min)))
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

    fn follow(&self, from: usize, edge: &Edge<P>, rounds: &[usize]) -> Option<Vec<usize>> {
        let pivot = &self.parts[edge.pivot];
        if !self.may_leave(from, pivot.depth + 1, rounds)
            || (edge.repeat && rounds[pivot.depth] >= pivot.max)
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
            .all(|part| part.hollow || rounds[part.depth] >= part.min)
    }

    /// For children that matched these leaves of a counted model, the part that each starts another
    /// round of, or else its leaf. Earlier rounds take as much as the later ones can spare.
    pub fn divide(&self, leaves: &[usize]) -> Option<Vec<usize>> {
        let (mut state, mut states) = (State::default(), Vec::new());
        for leaf in leaves {
            self.step_counted(&mut state, &mut |part| std::ptr::eq(part, &self.parts[*leaf]))?;
            states.push(state.clone());
        }
        let complete = state.ways.iter().find(|rounds| self.may_leave(state.at, 0, rounds));
        let (mut way, mut starts) = (complete.or(state.ways.first())?, leaves.to_vec());
        // Only the end shows which way was right, so it is traced back from there.
        for (before, start) in states.iter().zip(&mut starts[1..]).rev() {
            let edges = self.parts[before.at].edges.iter().filter(|edge| edge.to == *start);
            let (earlier, edge) = (before.ways.iter())
                .flat_map(|rounds| edges.clone().map(move |edge| (rounds, edge)))
                .find(|(rounds, edge)| {
                    self.follow(before.at, edge, rounds).as_ref() == Some(way)
                })?;
            (way, *start) = (earlier, if edge.repeat { edge.pivot } else { edge.to });
        }
        Some(starts)
    }

    /// Whether the content may end here.
    #[inline]
    pub fn accepts(&self, state: &State) -> bool {
        let at = &self.parts[state.at];
        at.is_last
            && match (state.at, self.counted) {
                (0, _) => true,
                (_, false) => state.count >= at.min,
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
}
