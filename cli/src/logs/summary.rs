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

#[derive(Default)]
struct Count {
    all: usize,
    hidden: usize,
}

impl Count {
    /// Counts one more, and returns `is_shown`.
    fn add(&mut self, is_shown: bool) -> bool {
        self.all += 1;
        self.hidden += usize::from(!is_shown);
        is_shown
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

    fn is_among_first(&mut self, kind: impl Hash, most: usize) -> bool {
        let kind = self.hasher.hash_one(kind);
        if self.shows_all
            || (self.recurrences.len() == MOST_KINDS && !self.recurrences.contains_key(&kind))
        {
            return true;
        }
        let count = self.recurrences.entry(kind).or_default();
        *count += 1;
        *count <= most
    }

    /// Counts a finding, and returns whether to show it.
    pub fn add_finding(&mut self, finding: &Diagnostic) -> bool {
        let is_shown = if finding.breaks(&rules::UNKNOWN_NAMESPACE) {
            self.is_among_first(finding.found(), 1)
        } else if finding.lacks_schema() {
            self.is_among_first(finding.summary(), 1)
        } else {
            // The value and the position among namesakes differ from one time to the next.
            let steps: Vec<_> = finding.steps().collect();
            let is_lack = finding.breaks(&rules::MISSING_ELEMENT)
                || finding.breaks(&rules::MISSING_ATTRIBUTE);
            let detail = if is_lack { Some(finding.summary()) } else { finding.allowed() };
            self.is_among_first((finding.rule(), steps, detail), FAULTS_SHOWN)
        };
        self.by_rule.entry(finding.rule().to_owned()).or_default().add(is_shown)
    }

    pub fn add_success(&mut self, code: u16) {
        self.by_code.entry(code).or_default().add(true);
    }

    /// Counts a refusal, and returns whether to show it.
    pub fn add_refusal(&mut self, refusal: &Refusal) -> bool {
        let is_shown = self.is_among_first((refusal.code(), refusal.text()), NOTES_SHOWN);
        self.by_code.entry(refusal.code()).or_default().add(is_shown)
    }

    /// Counts a command without a response, and returns whether to show it.
    pub fn add_unanswered(&mut self) -> bool {
        self.unanswered.add(self.shows_all || self.unanswered.all < NOTES_SHOWN)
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
