//! Compiled `pattern` facets. Characters fall into classes, and an automaton steps over those.

use std::collections::HashSet;

/// One step of a pattern that is too large as a deterministic automaton.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// Takes a character of any class in the given row, and goes on at the given step.
    Take(u32, u32),
    /// Goes on at both steps.
    Fork(u32, u32),
    /// The text may end here.
    Accept,
}

/// A compiled pattern.
#[derive(Debug)]
pub struct Pattern {
    source: &'static str,
    /// The first code point of each run of characters of one class, ascending from 0.
    pub(crate) starts: &'static [u32],
    pub(crate) classes: &'static [u8],
    ascii: [u8; 128],
    pub(crate) width: usize,
    /// Without `ops`, a row for each state: the next state for each class, then 1 if it accepts.
    /// State 0 is dead and 1 the start. With `ops`, a row of flags for each set of classes.
    pub(crate) rows: &'static [u16],
    /// The steps, to start at the last.
    pub(crate) ops: &'static [Op],
}

impl Pattern {
    /// Assembles a pattern from the generator's tables; `width` is the length of a row.
    pub const fn new(
        source: &'static str,
        starts: &'static [u32],
        classes: &'static [u8],
        width: usize,
        rows: &'static [u16],
        ops: &'static [Op],
    ) -> Self {
        let mut ascii = [0; 128];
        let (mut code, mut run) = (0, 0);
        while code < 128 {
            if run + 1 < starts.len() && starts[run + 1] as usize <= code {
                run += 1;
            }
            ascii[code] = classes[run];
            code += 1;
        }
        Self { source, starts, classes, ascii, width, rows, ops }
    }

    /// The pattern as the schema has it.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The arguments of [`Pattern::new`] after the source.
    pub fn parts(&self) -> (&[u32], &[u8], usize, &[u16], &[Op]) {
        (self.starts, self.classes, self.width, self.rows, self.ops)
    }

    #[inline]
    pub(crate) fn class(&self, c: char) -> usize {
        usize::from(match self.ascii.get(c as usize) {
            Some(class) => *class,
            None => self.classes[self.starts.partition_point(|start| *start <= u32::from(c)) - 1],
        })
    }

    /// Whether the pattern matches the whole of `text`.
    pub fn matches(&self, text: &str) -> bool {
        if !self.ops.is_empty() {
            return self.simulate(text);
        }
        let state = text
            .chars()
            .fold(1, |state, c| usize::from(self.rows[state * self.width + self.class(c)]));
        self.rows[state * self.width + self.width - 1] == 1
    }

    /// Whether it matches all that `other` does; `false` too where that cannot be told.
    pub fn covers(&self, other: &Self) -> bool {
        if self.source == other.source || !self.ops.is_empty() || !other.ops.is_empty() {
            return self.source == other.source;
        }
        let samples = self
            .starts
            .iter()
            .chain(other.starts)
            .chain(&[0xe000])
            .filter_map(|start| char::from_u32(*start));
        let columns: HashSet<_> = samples.map(|c| (self.class(c), other.class(c))).collect();
        let cell = |pattern: &Self, state: u16, column: usize| {
            pattern.rows[usize::from(state) * pattern.width + column]
        };
        let (mut seen, mut pending) = (HashSet::new(), vec![(1, 1)]);
        while let Some((own, theirs)) = pending.pop() {
            if cell(other, theirs, other.width - 1) > cell(self, own, self.width - 1) {
                return false;
            }
            pending.extend(
                columns
                    .iter()
                    .map(|(a, b)| (cell(self, own, *a), cell(other, theirs, *b)))
                    .filter(|pair| seen.insert(*pair)),
            );
        }
        true
    }

    fn simulate(&self, text: &str) -> bool {
        let mut seen = vec![usize::MAX; self.ops.len()];
        let mut pending = vec![self.ops.len() - 1];
        let mut next = Vec::new();
        let classes = text.chars().map(|c| Some(self.class(c))).chain([None]);
        for (round, class) in classes.enumerate() {
            while let Some(step) = pending.pop() {
                if std::mem::replace(&mut seen[step], round) == round {
                    continue;
                }
                match (self.ops[step], class) {
                    (Op::Fork(a, b), _) => pending.extend([a as usize, b as usize]),
                    (Op::Take(row, to), Some(class))
                        if self.rows[row as usize * self.width + class] == 1 =>
                    {
                        next.push(to as usize)
                    }
                    (Op::Accept, None) => return true,
                    _ => {}
                }
            }
            std::mem::swap(&mut pending, &mut next);
        }
        false
    }
}
