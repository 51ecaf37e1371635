//! What happens once a child does not fit: the rest are matched by name alone, and when their
//! parent ends they are judged together. So one fault gives one diagnostic, and the right one.

use super::{Content, Engine};
use crate::document::{NO_SLOT, Node, flag};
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

fn labels(model: &Automaton, leaves: &[usize]) -> Vec<String> {
    leaves.iter().map(|leaf| model.parts[*leaf].particle.label()).collect()
}

/// How often a part can occur in all.
fn most(model: &Automaton, part: usize) -> usize {
    model.lineage(part).fold(1, |product, part| product.saturating_mul(part.particle.max))
}

fn is_choice(part: &Part) -> bool {
    matches!(part.particle.term, Term::Choice(_))
}

/// The parts that the counts of the leaves leave wanting, given that `part`'s parent is there.
fn wanting(model: &Automaton, part: usize, counts: &[usize], found: &mut Vec<usize>) {
    let this = &model.parts[part];
    let is_present =
        |part: usize| counts[part..model.parts[part].end].iter().any(|count| *count > 0);
    match (is_present(part), this.is_leaf()) {
        (false, _) if this.is_optional() => {}
        (false, false) if is_choice(this) => found.push(part),
        (_, true) => found.extend((counts[part] < this.particle.min).then_some(part)),
        (_, false) => {
            let relevant =
                model.children(part).filter(|child| !is_choice(this) || is_present(*child));
            relevant.for_each(|child| wanting(model, child, counts, found));
        }
    }
}

/// Whether two leaves are in different arms of a choice that is made only once.
fn exclude_each_other(model: &Automaton, a: usize, b: usize) -> bool {
    let mut common = a.min(b);
    while model.parts[common].end <= a.max(b) {
        common = model.parts[common].parent;
    }
    is_choice(&model.parts[common]) && most(model, common) == 1
}

impl Engine<'_> {
    /// Whether a secret is next to this place, so that a misnamed thing here may be one.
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
    pub(super) fn admit_out_of_turn(&mut self, id: u32) -> Option<(usize, &'static Part)> {
        let frame = self.frames.last()?;
        let (parent, content) = (frame.node, frame.content);
        let (Content::Elements(model) | Content::Mixed(model)) = content else {
            self.mark(parent, flag::INVALID);
            // Inside a secret, the name may be a part of it.
            let (place, what) = if self.has(parent, flag::SECRET) {
                (parent, "an element".to_owned())
            } else {
                (id, self.tag(id))
            };
            self.report(place, |this| {
                let allowed = if matches!(content, Content::Nothing) {
                    "an empty element"
                } else {
                    "text only"
                };
                Problem::new(
                    &rules::UNEXPECTED_ELEMENT,
                    format!("{what} is not allowed in {}", this.tag(parent)),
                )
                .allowed(allowed)
            });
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
        Some((slot, &model.parts[slot]))
    }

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
        allowed.extend(
            (in_step && model.accepts(&frame.state))
                .then(|| format!("the end of {}", self.tag(parent))),
        );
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
        self.recovery.entry(parent).or_default().excused.extend(excuse);
        self.report(id, |_| problem);
    }

    /// Says what is wrong with the children of an element that has ended.
    #[cold]
    pub(super) fn judge_children(&mut self, id: u32, model: &'static Automaton) {
        let Recovery { stray, excused } = self.recovery.remove(&id).unwrap_or_default();
        if self.problems.is_full() {
            return;
        }
        let document = self.document();
        let mut counts = vec![0; model.parts.len()];
        let mut problems = self.misplaced(document.node(id), model, &mut counts);

        let mut parts = Vec::new();
        wanting(model, 0, &counts, &mut parts);
        let is_explained = !problems.is_empty() || !parts.is_empty() || model.unordered;
        parts.retain(|part| {
            !excused.iter().any(|leaf| (*part..model.parts[*part].end).contains(leaf))
        });
        for part in parts {
            let particle = model.parts[part].particle;
            let (what, allowed) = match (model.parts[part].is_leaf(), particle.min) {
                (true, 1) => (particle.label(), None),
                (true, min) => (particle.label(), Some(format!("at least {min} of them"))),
                (false, _) => (
                    "a child".to_owned(),
                    Some(one_of(labels(model, &model.leaves(part).collect::<Vec<_>>()))),
                ),
            };
            let problem =
                Problem::new(&rules::MISSING_ELEMENT, format!("{} lacks {what}", self.tag(id)));
            problems.push(
                Problem {
                    allowed,
                    lacks: model.parts[part].element.map(|own| own.name),
                    ..problem
                }
                .on(id),
            );
        }
        if let Some(frame) = self.frames.last().filter(|_| !is_explained) {
            let mut expected = labels(model, &model.expected(&frame.state));
            expected.extend(
                model.accepts(&frame.state).then(|| format!("the end of {}", self.tag(id))),
            );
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
    fn misplaced(&self, parent: Node<'_>, model: &Automaton, counts: &mut [usize]) -> Vec<Problem> {
        let (mut problems, mut seen, mut previous) = (Vec::new(), Vec::new(), None::<usize>);
        for child in parent.children().filter(|child| child.entry.slot != NO_SLOT) {
            let slot = usize::from(child.entry.slot);
            let (tag, label) =
                (|| self.tag(child.id), |leaf: usize| model.parts[leaf].particle.label());
            if let Some(rival) =
                seen.iter().find(|seen| **seen != slot && exclude_each_other(model, **seen, slot))
            {
                let summary = format!("{} cannot stand beside {}", tag(), label(*rival));
                problems.push(
                    Problem::new(&rules::UNEXPECTED_ELEMENT, summary)
                        .allowed("only one of the two")
                        .at(child),
                );
            } else {
                seen.extend((counts[slot] == 0).then_some(slot));
                counts[slot] += 1;
                let limit = most(model, slot);
                if counts[slot] - 1 == limit {
                    let summary = format!("{} is one too many in {}", tag(), self.tag(parent.id));
                    problems.push(
                        Problem::new(&rules::TOO_MANY, summary)
                            .allowed(format!("at most {limit}"))
                            .at(child),
                    );
                } else if counts[slot] <= limit
                    && let Some(earlier) = previous.replace(slot).filter(|earlier| {
                        !model.unordered && model.parts[*earlier].rank > model.parts[slot].rank
                    })
                {
                    let problem =
                        Problem::new(&rules::ELEMENT_ORDER, format!("{} is out of order", tag()));
                    problems
                        .push(problem.allowed(format!("it before {}", label(earlier))).at(child));
                }
            }
            if problems.len() > self.options.limits.diagnostics {
                // The counts are incomplete now, and must not pass for missing elements.
                counts.fill(usize::MAX);
                break;
            }
        }
        problems
    }
}
