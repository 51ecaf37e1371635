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

/// The first state of a deterministic automaton.
const START: usize = 1;

/// A state or a class in each of the two patterns that [`Pattern::covers`] compares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Both {
    wide: usize,
    narrow: usize,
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
        let mut code = 0;
        let mut run = 0;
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
    #[allow(clippy::type_complexity, reason = "the signature is released")]
    pub fn parts(&self) -> (&[u32], &[u8], usize, &[u16], &[Op]) {
        (self.starts, self.classes, self.width, self.rows, self.ops)
    }

    #[inline]
    pub(crate) fn class(&self, character: char) -> usize {
        usize::from(match self.ascii.get(character as usize) {
            Some(class) => *class,
            None => {
                self.classes
                    [self.starts.partition_point(|start| *start <= u32::from(character)) - 1]
            }
        })
    }

    /// Whether the pattern matches the whole of `text`.
    pub fn matches(&self, text: &str) -> bool {
        if !self.ops.is_empty() {
            return self.simulate(text);
        }
        let state =
            text.chars().fold(START, |state, character| self.cell(state, self.class(character)));
        self.is_accepting(state)
    }

    /// Whether this pattern matches every text that `other` matches. It is `false` too where a
    /// pattern is too large to compare.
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
        let columns: HashSet<_> = samples
            .map(|sample| Both { wide: self.class(sample), narrow: other.class(sample) })
            .collect();
        let mut seen = HashSet::new();
        let mut pending = vec![Both { wide: START, narrow: START }];
        while let Some(states) = pending.pop() {
            if other.is_accepting(states.narrow) && !self.is_accepting(states.wide) {
                return false;
            }
            let next = columns.iter().map(|classes| Both {
                wide: self.cell(states.wide, classes.wide),
                narrow: other.cell(states.narrow, classes.narrow),
            });
            pending.extend(next.filter(|states| seen.insert(*states)));
        }
        true
    }

    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> usize {
        usize::from(self.rows[row * self.width + column])
    }

    /// Whether the text may end in this state of a deterministic automaton.
    #[inline]
    pub(crate) fn is_accepting(&self, state: usize) -> bool {
        self.cell(state, self.width - 1) == 1
    }

    /// Follows all paths through `ops` at once, in time that is linear in the text.
    fn simulate(&self, text: &str) -> bool {
        let mut seen = vec![usize::MAX; self.ops.len()];
        let mut pending = vec![self.ops.len() - 1];
        let mut next = Vec::new();
        let classes = text.chars().map(|character| Some(self.class(character))).chain([None]);
        for (round, class) in classes.enumerate() {
            while let Some(step) = pending.pop() {
                if std::mem::replace(&mut seen[step], round) == round {
                    continue;
                }
                match (self.ops[step], class) {
                    (Op::Fork(first, second), _) => {
                        pending.extend([first as usize, second as usize])
                    }
                    (Op::Take(row, to), Some(class)) if self.cell(row as usize, class) == 1 => {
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
