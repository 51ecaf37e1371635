//! Counts what recurs in logs, so that it is shown only a few times, and sums up a run.

use crate::format::counted;
use epp_types::log::Refusal;
use epp_types::{Diagnostic, ResultCode, rules};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::hash::{BuildHasher, Hash, RandomState};

/// How often the same fault is shown.
const FAULTS_SHOWN: usize = 3;
/// How often the same refusal is shown, and how many commands without a response.
const NOTES_SHOWN: usize = 10;
/// So many different faults and refusals are counted. Any further one is always shown.
const MOST_KINDS: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Showing {
    Shown,
    /// It is only counted.
    Hidden,
}

#[derive(Default)]
struct Count {
    all: usize,
    hidden: usize,
}

impl Count {
    /// Counts one more, and returns whether it is shown.
    fn add(&mut self, showing: Showing) -> bool {
        self.all += 1;
        self.hidden += usize::from(showing == Showing::Hidden);
        showing == Showing::Shown
    }

    fn line(&self, name: &str) -> String {
        let hidden =
            if self.hidden > 0 { format!(" ({} not shown)", self.hidden) } else { String::new() };
        format!("{:>8}  {name}{hidden}\n", self.all)
    }
}

pub struct Summary {
    /// Whether all is shown, however often it recurs.
    shows_all: bool,
    /// By the hash of what makes two the same.
    recurrences: HashMap<u64, usize>,
    hasher: RandomState,
    by_rule: BTreeMap<String, Count>,
    by_code: BTreeMap<u16, Count>,
    unanswered: Count,
}

impl Summary {
    pub fn new(format: crate::arguments::Format) -> Self {
        Self {
            shows_all: !matches!(format, crate::arguments::Format::Text),
            recurrences: HashMap::new(),
            hasher: RandomState::new(),
            by_rule: BTreeMap::new(),
            by_code: BTreeMap::new(),
            unanswered: Count::default(),
        }
    }

    /// Only the first `most` of a kind are shown.
    fn showing(&mut self, kind: impl Hash, most: usize) -> Showing {
        let kind = self.hasher.hash_one(kind);
        if self.shows_all
            || (self.recurrences.len() == MOST_KINDS && !self.recurrences.contains_key(&kind))
        {
            return Showing::Shown;
        }
        let count = self.recurrences.entry(kind).or_default();
        *count += 1;
        if *count <= most { Showing::Shown } else { Showing::Hidden }
    }

    /// Counts a finding, and returns whether to show it.
    pub fn add_finding(&mut self, finding: &Diagnostic) -> bool {
        let showing = if finding.breaks(&rules::UNKNOWN_NAMESPACE) {
            self.showing(finding.found(), 1)
        } else if finding.lacks_schema() {
            self.showing(finding.summary(), 1)
        } else {
            // The value and the position among namesakes differ from one time to the next.
            let steps: Vec<_> = finding.steps().collect();
            let is_lack = finding.breaks(&rules::MISSING_ELEMENT)
                || finding.breaks(&rules::MISSING_ATTRIBUTE);
            let detail = if is_lack { Some(finding.summary()) } else { finding.allowed() };
            self.showing((finding.rule(), steps, detail), FAULTS_SHOWN)
        };
        self.by_rule.entry(finding.rule().to_owned()).or_default().add(showing)
    }

    pub fn add_success(&mut self, code: u16) {
        self.by_code.entry(code).or_default().add(Showing::Shown);
    }

    /// Counts a refusal, and returns whether to show it.
    pub fn add_refusal(&mut self, refusal: &Refusal) -> bool {
        let showing = self.showing((refusal.code(), refusal.text()), NOTES_SHOWN);
        self.by_code.entry(refusal.code()).or_default().add(showing)
    }

    /// Counts a command without a response, and returns whether to show it.
    pub fn add_unanswered(&mut self) -> bool {
        let is_shown = self.shows_all || self.unanswered.all < NOTES_SHOWN;
        self.unanswered.add(if is_shown { Showing::Shown } else { Showing::Hidden })
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        if !self.by_rule.is_empty() {
            text += "findings by rule:\n";
            let mut commonest_first: Vec<_> = self.by_rule.iter().collect();
            commonest_first.sort_by_key(|(_, count)| std::cmp::Reverse(count.all));
            text.extend(commonest_first.into_iter().map(|(rule, count)| count.line(rule)));
        }
        if !self.by_code.is_empty() {
            text += "responses by result code:\n";
            for (code, count) in &self.by_code {
                let meaning = ResultCode::from_code(*code).map_or("", |code| code.text());
                text += &count.line(format!("{code} {meaning}").trim_end());
            }
            if self.unanswered.all > 0 {
                text += &self.unanswered.line("no response");
            }
        }
        let counts = self.by_rule.values().chain(self.by_code.values()).chain([&self.unanswered]);
        let hidden: usize = counts.map(|count| count.hidden).sum();
        if hidden > 0 {
            _ = writeln!(text, "{} left out; `--format json` has each", counted(hidden, "repeat"));
        }
        text
    }
}
