//! From an expression to steps, and from those to a deterministic automaton where that is small.

use super::{
    classes::Alphabet,
    parse::{Counts, Expression},
};
use epp_runtime::tables::Op;
use std::collections::{BTreeSet, HashMap};

const MAX_WORK: usize = 200_000;
const MAX_CELLS: usize = 20_000;

struct Program {
    ops: Vec<Op>,
    work: usize,
}

/// The steps that match an expression. Matching starts at the last step.
pub fn program(expression: &Expression) -> Result<Vec<Op>, String> {
    let mut program = Program { ops: vec![Op::Accept], work: 0 };
    let start = program.before(expression, 0)?;
    program.push(Op::Fork(start, start));
    Ok(program.ops)
}

impl Program {
    fn push(&mut self, op: Op) -> u32 {
        self.ops.push(op);
        self.ops.len() as u32 - 1
    }

    /// Adds steps that match `expression` and go on at `next`, and returns their start.
    fn before(&mut self, expression: &Expression, next: u32) -> Result<u32, String> {
        self.work += 1;
        if self.work > MAX_WORK {
            return Err(
                "counts this large are not supported; limit the length with `maxLength`".to_owned()
            );
        }
        match expression {
            Expression::Set(set) => Ok(self.push(Op::Take(*set as u32, next))),
            Expression::Sequence(pieces) => {
                pieces.iter().try_rfold(next, |next, piece| self.before(piece, next))
            }
            Expression::Choice(branches) => {
                let starts = branches
                    .iter()
                    .map(|branch| self.before(branch, next))
                    .collect::<Result<Vec<_>, _>>()?;
                Ok(starts
                    .into_iter()
                    .reduce(|left, right| self.push(Op::Fork(left, right)))
                    .unwrap_or(next))
            }
            Expression::Repeat(body, Counts { min, max }) => {
                let tail = match max {
                    Some(max) => (*min..*max).try_fold(next, |tail, _| {
                        self.before(body, tail).map(|start| self.push(Op::Fork(start, next)))
                    })?,
                    None => {
                        let fork = self.push(Op::Accept);
                        self.ops[fork as usize] = Op::Fork(self.before(body, fork)?, next);
                        fork
                    }
                };
                (0..*min).try_fold(tail, |next, _| self.before(body, next))
            }
        }
    }
}

/// The steps that take a character or accept, reached from `pending` without taking one.
fn closure(ops: &[Op], mut pending: Vec<u32>, work: &mut usize) -> Vec<u32> {
    let mut seen = BTreeSet::new();
    while let Some(step) = pending.pop() {
        *work += 1;
        if seen.insert(step)
            && let Op::Fork(left, right) = ops[step as usize]
        {
            pending.extend([left, right]);
        }
    }
    seen.into_iter().filter(|step| !matches!(ops[*step as usize], Op::Fork(..))).collect()
}

/// The rows of the deterministic automaton, unless it is too large.
pub fn determinize(ops: &[Op], alphabet: &Alphabet) -> Option<Vec<u16>> {
    let mut work = 0;
    let mut states = vec![Vec::new(), closure(ops, vec![ops.len() as u32 - 1], &mut work)];
    let mut numbers: HashMap<Vec<u32>, usize> = states.iter().cloned().zip(0..).collect();
    let mut rows = Vec::new();
    let mut index = 0;
    while let Some(state) = states.get(index).cloned() {
        for class in 0..alphabet.count {
            let taken = state.iter().filter_map(|step| match ops[*step as usize] {
                Op::Take(set, to) if alphabet.members[set as usize][class] => Some(to),
                _ => None,
            });
            let next = *numbers.entry(closure(ops, taken.collect(), &mut work)).or_insert_with_key(
                |next| {
                    states.push(next.clone());
                    states.len() - 1
                },
            );
            rows.push(next as u16);
            if states.len() * alphabet.count > MAX_CELLS || work > MAX_WORK {
                return None;
            }
        }
        rows.push(u16::from(state.contains(&0)));
        index += 1;
    }
    Some(rows)
}
