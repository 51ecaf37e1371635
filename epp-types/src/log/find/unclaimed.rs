//! The stretches of a log that belong to no message yet.
//!
//! Where several processes write at once, a message leaves the lines of the others unclaimed.

use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Unclaimed {
    /// The stretches between the lines of messages, ascending and apart.
    gaps: VecDeque<Range<usize>>,
    /// All from here on is unclaimed.
    frontier: usize,
}

impl Unclaimed {
    pub fn new() -> Self {
        Self { gaps: VecDeque::new(), frontier: 0 }
    }

    /// The first unclaimed stretch that ends after `offset`. Earlier stretches are dropped.
    pub fn next_from(&mut self, offset: usize) -> Range<usize> {
        while self.gaps.pop_front_if(|gap| gap.end <= offset).is_some() {}
        self.gaps.front().cloned().unwrap_or(self.frontier..usize::MAX)
    }

    pub fn contains(&self, offset: usize) -> bool {
        if offset >= self.frontier {
            return true;
        }
        let next = self.gaps.partition_point(|gap| gap.end <= offset);
        self.gaps.get(next).is_some_and(|gap| gap.start <= offset)
    }

    /// Claims a message's bytes, except the lines in `passed_over`, whose offsets count from the
    /// message's start. All before the message is dropped.
    pub fn claim(&mut self, message: Range<usize>, passed_over: &[Range<usize>]) {
        if message.end > self.frontier {
            self.gaps.push_back(self.frontier..message.end);
            self.frontier = message.end;
        }
        let shifted = |line: &Range<usize>| message.start + line.start..message.start + line.end;
        let mut lines: Vec<_> = passed_over.iter().map(shifted).collect();
        lines.sort_unstable_by_key(|line| line.start);
        let mut lines = lines.into_iter().peekable();

        let mut still_unclaimed: Vec<Range<usize>> = Vec::with_capacity(passed_over.len());
        while let Some(mut gap) = self.gaps.pop_front_if(|gap| gap.start < message.end) {
            if gap.end > message.end {
                self.gaps.push_front(message.end..gap.end);
                gap.end = message.end;
            }
            while let Some(line) = lines.peek().filter(|line| line.start < gap.end) {
                let shared = line.start.max(gap.start)..line.end.min(gap.end);
                match still_unclaimed.last_mut() {
                    _ if shared.is_empty() => {}
                    Some(last) if last.end >= shared.start => last.end = last.end.max(shared.end),
                    _ => still_unclaimed.push(shared),
                }
                // The rest of the line may be in the next gap.
                if line.end > gap.end {
                    break;
                }
                lines.next();
            }
        }
        still_unclaimed.into_iter().rev().for_each(|gap| self.gaps.push_front(gap));
    }
}
