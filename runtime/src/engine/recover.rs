//! What happens once a child does not fit: the rest are matched by name alone, and when their
//! parent ends they are judged together. So one fault gives one diagnostic, and the right one.

use super::{Content, Engine, validate::Matched};
use crate::automaton::State;
use crate::document::{NO_SLOT, flag};
use crate::problem::{Problem, nearest, one_of, quote, rules};
use crate::tables::{Automaton, Part, Term};

/// What is known of an open element whose children went wrong.
#[derive(Default)]
pub(super) struct Recovery {
    /// The first known child that came out of turn.
    stray: Option<u32>,
    /// Leaves that an unexpected child was probably meant to be.
    excused: Vec<usize>,
}

/// The children of one element, matched by name.
struct Children {
    /// How many children matched each leaf.
    counts: Vec<usize>,
    /// The leaf of each child that is within its `maxOccurs`.
    kept: Vec<usize>,
    problems: Vec<Problem>,
}

/// Whether these leaves are valid content, once the `missing` parts are put in where they are due.
fn fits_without(model: &Automaton, leaves: &[usize], missing: &[usize]) -> bool {
    let mut state = State::default();
    let mut leaves = leaves.iter().peekable();
    let take = |state: &mut State, leaf: usize| {
        model.step(state, |part| std::ptr::eq(part, &model.parts[leaf])).is_some()
    };
    let mut steps_left = model.parts.len();
    loop {
        if leaves.next_if(|leaf| take(&mut state, **leaf)).is_some() {
            steps_left = model.parts.len();
            continue;
        }
        if leaves.peek().is_none() && model.accepts(&state) {
            return true;
        }
        // Later leaves are tried first. Otherwise a leaf that can repeat would be taken for ever.
        let mut due: Vec<_> = missing.iter().flat_map(|part| model.leaves(*part)).collect();
        due.sort_by_key(|leaf| *leaf <= state.leaf());
        if steps_left == 0 || !due.into_iter().any(|leaf| take(&mut state, leaf)) {
            return false;
        }
        steps_left -= 1;
    }
}

fn labels(model: &Automaton, leaves: &[usize]) -> Vec<String> {
    leaves.iter().map(|leaf| model.parts[*leaf].particle.label()).collect()
}

/// How often a part can occur in all.
fn max_occurrences(model: &Automaton, part: usize) -> usize {
    model.lineage(part).fold(1, |product, part| product.saturating_mul(part.particle.max))
}

fn is_choice(part: &Part) -> bool {
    matches!(part.particle.term, Term::Choice(_))
}

/// Adds to `found` the required parts under `part` that have too few children. The parent of
/// `part` must be present.
fn find_missing(model: &Automaton, part: usize, counts: &[usize], found: &mut Vec<usize>) {
    let current = &model.parts[part];
    let is_present =
        |part: usize| counts[part..model.parts[part].end].iter().any(|count| *count > 0);
    match (is_present(part), current.is_leaf()) {
        (false, _) if current.is_optional() => {}
        (false, false) if is_choice(current) => found.push(part),
        (_, true) if counts[part] < current.particle.min => found.push(part),
        (_, true) => {}
        (_, false) => {
            let relevant =
                model.children(part).filter(|child| !is_choice(current) || is_present(*child));
            relevant.for_each(|child| find_missing(model, child, counts, found));
        }
    }
}

/// Whether two leaves are in different arms of a choice that is made only once.
fn exclude_each_other(model: &Automaton, left: usize, right: usize) -> bool {
    let mut common = left.min(right);
    while model.parts[common].end <= left.max(right) {
        common = model.parts[common].parent;
    }
    is_choice(&model.parts[common]) && max_occurrences(model, common) == 1
}

impl Engine<'_> {
    /// Whether a secret is next to this place, so that a misnamed element or stray text here
    /// may be that secret.
    pub(super) fn secret_is_near(&self, model: &Automaton) -> bool {
        let Some(frame) = self.frames.last().filter(|_| model.has_secret()) else { return false };
        if self.problems.is_full() {
            return true;
        }
        let mut near = model.expected(&frame.state);
        near.push(frame.state.leaf());
        near.iter().any(|leaf| model.parts[*leaf].element.is_some_and(|element| element.secret))
    }

    /// Finds a leaf for a child that the content model does not take now.
    #[cold]
    pub(super) fn admit_out_of_turn(&mut self, id: u32) -> Option<Matched> {
        let frame = self.frames.last()?;
        let parent = frame.node;
        let content = frame.content;
        let (Content::Elements(model) | Content::Mixed(model)) = content else {
            // Inside a secret, the name may be a part of it.
            let in_secret = self.has(parent, flag::SECRET);
            let place = if in_secret { parent } else { id };
            let what = if in_secret { "an element".to_owned() } else { self.tag(id) };
            let allowed =
                if matches!(content, Content::Nothing) { "an empty element" } else { "text only" };
            let summary = format!("{what} is not allowed in {}", self.tag(parent));
            let problem = Problem::new(&rules::UNEXPECTED_ELEMENT, summary).allowed(allowed);
            if self.problems.is_full() || self.record(problem.on(place)) {
                self.mark(parent, flag::INVALID);
            }
            return None;
        };
        let document = self.document();
        let node = document.node(id);
        let candidates = || model.leaves(0).filter(|leaf| node.fits(&model.parts[*leaf]));
        let Some(slot) =
            candidates().find(|leaf| *leaf >= frame.state.leaf()).or_else(|| candidates().next())
        else {
            self.reject(parent, id, model);
            return None;
        };
        if !self.has(parent, flag::DISORDERED) {
            self.mark(parent, flag::DISORDERED);
            self.recovery.entry(parent).or_default().stray = Some(id);
        }
        Some(Matched { slot, part: &model.parts[slot] })
    }

    /// Reports a child that matches no leaf, and guesses which leaf was meant.
    fn reject(&mut self, parent: u32, id: u32, model: &'static Automaton) {
        if self.problems.is_full() {
            return self.mark(id, if model.has_secret() { flag::SECRET } else { 0 });
        }
        let Some(frame) = self.frames.last() else { return };
        let document = self.document();
        let node = document.node(id);
        let in_step = !self.has(parent, flag::DISORDERED);
        let expected =
            if in_step { model.expected(&frame.state) } else { model.leaves(0).collect() };
        let named = || model.leaves(0).filter_map(|leaf| Some((leaf, model.parts[leaf].element?)));
        let namesake = named().map(|(_, element)| element.name).find(|name| *name == node.name());
        let likely =
            namesake.or_else(|| nearest(node.name(), named().map(|(_, element)| element.name)));
        let meant = named().find(|(_, element)| Some(element.name) == likely);

        let mut allowed = labels(model, &expected);
        if in_step && model.accepts(&frame.state) {
            allowed.push(format!("the end of {}", self.tag(parent)));
        }
        let problem = match meant {
            Some((_, element)) if element.name == node.name() => {
                let actual = if node.uri().is_empty() {
                    "no namespace".to_owned()
                } else {
                    format!("the namespace {}", quote(node.uri()))
                };
                let help = match element.namespace.uri {
                    "" => "put it in no namespace".to_owned(),
                    uri => format!("put it in the namespace `{uri}`"),
                };
                Problem::new(
                    &rules::UNEXPECTED_ELEMENT,
                    format!("<{}> is in {actual}", node.name()),
                )
                .help(help)
            }
            _ => Problem::new(
                &rules::UNEXPECTED_ELEMENT,
                format!("{} is not allowed in {}", self.tag(id), self.tag(parent)),
            )
            .suggest(likely),
        };
        let problem = problem.found(node.name()).allowed(one_of(allowed));
        let is_secret =
            meant.map_or_else(|| self.secret_is_near(model), |(_, element)| element.secret);
        let is_open = |leaf: &&usize| {
            model.parts[**leaf].element.is_none()
                || is_choice(&model.parts[model.parts[**leaf].parent])
        };
        let excuse = meant.map(|(leaf, _)| leaf).or(expected.iter().find(is_open).copied());
        self.mark(id, if is_secret { flag::SECRET } else { 0 });
        // A waived child does not excuse a missing element.
        if self.record(problem.on(id)) {
            self.recovery.entry(parent).or_default().excused.extend(excuse);
        }
    }

    /// Says what is wrong with the children of an element that has ended.
    #[cold]
    pub(super) fn judge_children(&mut self, id: u32, model: &'static Automaton) {
        let Recovery { stray, excused } = self.recovery.remove(&id).unwrap_or_default();
        if self.problems.is_full() {
            return;
        }
        let Children { counts, mut kept, mut problems } = self.count_children(id, model);
        let mut missing = Vec::new();
        find_missing(model, 0, &counts, &mut missing);
        let is_excused =
            |part: usize| excused.iter().any(|leaf| (part..model.parts[part].end).contains(leaf));
        let mut is_explained = model.unordered || missing.iter().any(|part| is_excused(*part));
        for part in missing.iter().copied().filter(|part| !is_excused(*part)) {
            let particle = model.parts[part].particle;
            let is_leaf = model.parts[part].is_leaf();
            let what = if is_leaf { particle.label() } else { "a child".to_owned() };
            let allowed = if is_leaf {
                (particle.min != 1).then(|| format!("at least {} of them", particle.min))
            } else {
                Some(one_of(labels(model, &model.leaves(part).collect::<Vec<_>>())))
            };
            let mut problem =
                Problem::new(&rules::MISSING_ELEMENT, format!("{} lacks {what}", self.tag(id)));
            problem.wording.allowed = allowed;
            problem.lacks = model.parts[part].element.map(|element| element.name);
            problems.push(problem.on(id));
        }
        // Counts do not show a broken round of a group, and a waived finding must not hide that.
        if !problems.is_empty() {
            kept.sort_by_key(|leaf| model.parts[*leaf].rank);
            is_explained |= !problems.iter().all(|problem| self.is_waived(problem))
                || fits_without(model, &kept, &missing);
        }
        if let Some(frame) = self.frames.last().filter(|_| !is_explained) {
            let mut expected = labels(model, &model.expected(&frame.state));
            if model.accepts(&frame.state) {
                expected.push(format!("the end of {}", self.tag(id)));
            }
            let problem = match stray {
                Some(stray) => Problem::new(
                    &rules::ELEMENT_ORDER,
                    format!("{} cannot come here", self.tag(stray)),
                )
                .on(stray),
                None => Problem::new(
                    &rules::MISSING_ELEMENT,
                    format!("{} ends too early", self.tag(id)),
                )
                .on(id),
            };
            problems.push(problem.allowed(one_of(expected)));
        }
        problems.into_iter().for_each(|problem| _ = self.record(problem));
    }

    /// Counts the children, and finds those that are one too many or out of order.
    fn count_children(&self, parent: u32, model: &Automaton) -> Children {
        let document = self.document();
        let label = |leaf: usize| model.parts[leaf].particle.label();
        let mut counts = vec![0; model.parts.len()];
        let mut kept = Vec::new();
        let mut problems = Vec::new();
        let mut seen = Vec::new();
        let mut previous = None::<usize>;
        let mut errors = 0;
        let mut is_any_waived = false;
        for child in document.node(parent).children().filter(|child| child.entry.slot != NO_SLOT) {
            if errors > self.options.limits.diagnostics {
                // The counts are incomplete now, and must not pass for missing elements.
                counts.fill(usize::MAX);
                break;
            }
            let slot = usize::from(child.entry.slot);
            let tag = || self.tag(child.id);
            // Returns whether the finding counts. One waived finding about the order is enough.
            let mut report = |rule, summary: String, allowed: String| {
                let problem = Problem::new(rule, summary).allowed(allowed).at(child);
                let is_waived = self.is_waived(&problem);
                if !(is_waived && is_any_waived && *rule == rules::ELEMENT_ORDER) {
                    problems.push(problem);
                }
                is_any_waived |= is_waived;
                errors += usize::from(!is_waived);
                !is_waived
            };
            let is_rival =
                |seen: &&usize| **seen != slot && exclude_each_other(model, **seen, slot);
            if let Some(rival) = seen.iter().find(is_rival) {
                let summary = format!("{} cannot stand beside {}", tag(), label(*rival));
                report(&rules::UNEXPECTED_ELEMENT, summary, "only one of the two".to_owned());
                continue;
            }
            if counts[slot] == 0 {
                seen.push(slot);
            }
            counts[slot] += 1;
            let limit = max_occurrences(model, slot);
            if counts[slot] <= limit {
                kept.push(slot);
            } else {
                if counts[slot] - 1 == limit {
                    let summary = format!("{} is one too many in {}", tag(), self.tag(parent));
                    report(&rules::TOO_MANY, summary, format!("at most {limit}"));
                }
                if !self.is_waived(&Problem::new(&rules::TOO_MANY, "").at(child)) {
                    continue;
                }
            }
            let is_later = |earlier: &usize| model.parts[*earlier].rank > model.parts[slot].rank;
            if let Some(earlier) = previous.filter(|earlier| !model.unordered && is_later(earlier))
            {
                let summary = format!("{} is out of order", tag());
                let allowed = format!("it before {}", label(earlier));
                // After a waived child, the next child is compared with the child before it.
                if !report(&rules::ELEMENT_ORDER, summary, allowed) {
                    continue;
                }
            }
            previous = Some(slot);
        }
        Children { counts, kept, problems }
    }
}
