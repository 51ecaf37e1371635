//! Text that has been unwrapped, and the map back to the bytes that it came from.

use crate::log::lines;
use std::borrow::Cow;
use std::ops::Range;

/// A stretch of the source, and what stands for it in the text. That is empty for a deletion.
#[derive(Debug, Clone)]
struct Change {
    text: Range<usize>,
    source: Range<usize>,
}

/// The changes of one step, in order. All between them is copied.
#[derive(Debug, Clone)]
struct Step(Vec<Change>);

impl Step {
    /// Where the byte at `offset` starts in the source.
    fn start(&self, offset: usize) -> usize {
        match self.0[..self.0.partition_point(|change| change.text.start <= offset)].last() {
            Some(change) if offset < change.text.end => change.source.start,
            Some(change) => change.source.end + offset - change.text.end,
            None => offset,
        }
    }

    /// Where the byte before `offset` ends in the source.
    fn end(&self, offset: usize) -> usize {
        match self.0[..self.0.partition_point(|change| change.text.start < offset)].last() {
            Some(change) => change.source.end + offset.saturating_sub(change.text.end),
            None => offset,
        }
    }

    /// The source of `range`, less what was deleted from it.
    fn stretches(&self, range: Range<usize>, found: &mut Vec<Range<usize>>) {
        let later = &self.0[self.0.partition_point(|change| change.text.start <= range.start)..];
        let inside = later.iter().take_while(|change| change.text.start < range.end);
        let mut start = self.start(range.start);
        for deletion in inside.filter(|change| change.text.is_empty()) {
            found.push(start..deletion.source.start);
            start = deletion.source.end;
        }
        found.push(start..self.end(range.end));
    }
}

/// Where a byte of the text after these steps starts in the original.
fn origin(steps: &[Step], offset: usize) -> usize {
    steps.iter().rev().fold(offset, |offset, step| step.start(offset))
}

/// Makes one step's text from its source, from left to right.
pub(in crate::log) struct Rewriter<'a> {
    pub source: &'a [u8],
    /// The steps that have made the source.
    earlier: &'a [Step],
    passed_over: &'a mut Vec<Range<usize>>,
    text: Vec<u8>,
    changes: Vec<Change>,
    /// How much of the source has been copied or replaced.
    done: usize,
}

impl Rewriter<'_> {
    /// Puts `with` in the place of a stretch. One that overlaps an earlier stretch is ignored.
    // Most callers give a constant, whose copy then costs next to nothing.
    #[inline(always)]
    pub fn replace(&mut self, source: Range<usize>, with: &[u8]) {
        if source.start < self.done || (source.is_empty() && with.is_empty()) {
            return;
        }
        if self.changes.is_empty() {
            self.text = Vec::with_capacity(self.source.len());
            self.changes = Vec::with_capacity(4 + self.source.len() / 24);
        }
        if source.start > self.done {
            self.text.extend_from_slice(&self.source[self.done..source.start]);
        }
        let start = self.text.len();
        self.text.extend_from_slice(with);
        self.done = source.end;
        self.changes.push(Change { text: start..self.text.len(), source });
    }

    #[inline]
    pub fn delete(&mut self, source: Range<usize>) {
        self.replace(source, b"");
    }

    /// Deletes a line that another writer has put among a message's own.
    pub fn pass_over(&mut self, line: Range<usize>) {
        self.passed_over.push(self.origin(line.start)..self.origin(line.end));
        self.delete(line);
    }

    /// Where a byte of the source starts in the original.
    pub fn origin(&self, offset: usize) -> usize {
        origin(self.earlier, offset)
    }
}

/// Text, and for each of its bytes the place that it came from.
#[derive(Debug, Clone)]
pub(in crate::log) struct Unwrapped<'a> {
    text: Cow<'a, [u8]>,
    steps: Vec<Step>,
    passed_over: Vec<Range<usize>>,
}

impl<'a> Unwrapped<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { text: bytes.into(), steps: Vec::new(), passed_over: Vec::new() }
    }

    /// Where the original has the lines of other writers. Those of several steps may overlap.
    pub fn passed_over(&self) -> &[Range<usize>] {
        &self.passed_over
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn into_text(self) -> Vec<u8> {
        self.text.into_owned()
    }

    /// Takes one more step, and returns whether that has changed anything.
    pub fn rewrite(&mut self, step: impl FnOnce(&mut Rewriter<'_>)) -> bool {
        let mut rewriter = Rewriter {
            source: &self.text,
            earlier: &self.steps,
            passed_over: &mut self.passed_over,
            text: Vec::new(),
            changes: Vec::new(),
            done: 0,
        };
        step(&mut rewriter);
        let Rewriter { source, mut text, changes, done, .. } = rewriter;
        if changes.is_empty() {
            return false;
        }
        text.extend_from_slice(&source[done..]);
        self.text = text.into();
        self.steps.push(Step(changes));
        true
    }

    pub fn truncate(&mut self, end: usize) {
        match &mut self.text {
            Cow::Borrowed(text) => *text = &text[..end],
            Cow::Owned(text) => text.truncate(end),
        }
    }

    /// The text up to `end`, which no longer borrows its bytes.
    pub fn cut(mut self, end: usize) -> Unwrapped<'static> {
        self.truncate(end);
        let text = self.text.into_owned();
        Unwrapped { text: text.into(), steps: self.steps, passed_over: self.passed_over }
    }

    /// Where a byte of the text starts in the original.
    pub fn origin(&self, offset: usize) -> usize {
        origin(&self.steps, offset)
    }

    /// Where the text ends in the original.
    pub fn original_end(&self) -> usize {
        self.steps.iter().rev().fold(self.text.len(), |offset, step| step.end(offset))
    }

    /// The stretches of the original that a range of the text came from, ascending.
    ///
    /// They leave out line ends, indentation and prefixes, so replacing them keeps a log's form.
    pub fn stretches(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let inside = &self.text[range.clone()];
        let each_line = lines::ranges(inside).map(|line| lines::trimmed(inside, line));
        let mut stretches: Vec<_> =
            each_line.map(|line| range.start + line.start..range.start + line.end).collect();
        stretches.retain(|stretch| !stretch.is_empty());
        for step in self.steps.iter().rev() {
            let mut earlier = Vec::with_capacity(stretches.len());
            stretches.into_iter().for_each(|stretch| step.stretches(stretch, &mut earlier));
            earlier.retain(|stretch| !stretch.is_empty());
            stretches = earlier;
        }
        stretches
    }
}
