//! The automaton of a complex type, with the data that reading and writing need quickly.

use super::{Element, Namespace, Particle, Term, complex::NamesOf};
use crate::automaton::{self, Compositor, Edge, Group, State, Step};
use crate::lexical::runs::same_bytes;

pub(crate) type Automaton = automaton::Automaton<Particle>;
pub(crate) type Part = automaton::Part<Particle>;

/// A particle's element, if it has one.
pub(crate) struct Leaf {
    pub element: Option<&'static Element>,
    /// The element's tags, with the customary prefix.
    pub start_tag: String,
    pub end_tag: String,
    /// Whether it is an element with no secret, default or identity constraint.
    pub is_plain: bool,
}

/// An element that the content model expects next, and the step that takes it.
pub(crate) struct Prediction {
    pub step: Step,
    pub element: &'static Element,
}

impl automaton::Particle for Particle {
    type Data = Leaf;
    type Label = Option<&'static Element>;

    fn min_occurs(&self) -> usize {
        self.min
    }

    fn max_occurs(&self) -> usize {
        self.max
    }

    #[inline]
    fn group(&self) -> Option<Group<Self>> {
        match self.term {
            Term::Sequence(children) => Some(Group { compositor: Compositor::Sequence, children }),
            Term::Choice(children) => Some(Group { compositor: Compositor::Choice, children }),
            Term::All(children) => Some(Group { compositor: Compositor::All, children }),
            _ => None,
        }
    }

    fn data(&'static self) -> Leaf {
        let element = self.element();
        let name = element.map(|element| element.namespace.qualify(element.name));
        let start_tag = name.as_ref().map(|name| format!("<{name}>")).unwrap_or_default();
        let end_tag = name.map(|name| format!("</{name}>")).unwrap_or_default();
        let is_plain = element.is_some_and(|element| !element.secret && element.is_unconstrained());
        Leaf { element, start_tag, end_tag, is_plain }
    }

    fn edge_label(&'static self) -> Self::Label {
        self.element()
    }
}

impl Automaton {
    pub fn of(content: &'static Particle) -> Self {
        let mut model = Self::new(content);
        let mut names: Vec<_> =
            model.parts.iter().filter_map(|part| Some(part.element?.name)).collect();
        names.sort_unstable();
        model.ambiguous = names.windows(2).any(|pair| pair[0] == pair[1])
            && !model.unordered
            && model.ambiguity(&|element, _| vec![(element.namespace.uri, element.name)]).is_some();
        model.counted |= model.ambiguous;
        model
    }

    /// The fast path: finds the step to an element of `namespace` whose local name starts `tag`.
    /// Where it finds none, [`step`](Self::step) may still find one.
    #[inline(always)]
    pub fn predict(&self, state: &State, namespace: &Namespace, tag: &[u8]) -> Option<Prediction> {
        if self.counted {
            return None;
        }
        for edge in &self.parts[state.leaf()].edges {
            if let Some(element) = edge.label
                && matches!(tag.get(element.name.len()), Some(b'>' | b' ' | b'/'))
                && same_bytes(&tag[..element.name.len()], element.name.as_bytes())
                && std::ptr::eq(element.namespace, namespace)
                && let Some(step) = self.along(state, edge)
            {
                return Some(Prediction { step, element });
            }
        }
        None
    }

    /// The leaves under a part.
    pub fn leaves(&self, part: usize) -> impl Iterator<Item = usize> {
        (part..self.parts[part].end).filter(|leaf| self.parts[*leaf].is_leaf())
    }

    pub fn has_secret(&self) -> bool {
        self.parts.iter().any(|part| part.element.is_some_and(|element| element.secret))
    }

    /// The labels of two particles that one element could match.
    pub fn ambiguity(&self, names_of: &NamesOf<'_, '_>) -> Option<(String, String)> {
        let names_of_part = |part: &Part| {
            let is_global = matches!(part.particle.term, Term::Global(_));
            part.element.map(|element| names_of(element, is_global)).unwrap_or_default()
        };
        let names: Vec<_> = self.parts.iter().map(names_of_part).collect();
        let mut leaf_by_name = std::collections::HashMap::new();
        for from in &self.parts {
            // A particle that occurs an exact number of times leaves no choice of when to go on.
            let is_free = |edge: &&Edge<Particle>| {
                !edge.repeat || self.parts[edge.pivot].min != self.parts[edge.pivot].max
            };
            let next_leaves = || from.edges.iter().filter(is_free).map(|edge| edge.to);
            leaf_by_name.clear();
            for leaf in next_leaves() {
                let part = &self.parts[leaf];
                let rival = match part.particle.term {
                    Term::Any(wildcard) => {
                        next_leaves().find(|other| match self.parts[*other].particle.term {
                            Term::Any(other_wildcard) => {
                                *other != leaf && wildcard.overlaps(&other_wildcard)
                            }
                            _ => names[*other].iter().any(|(uri, _)| wildcard.admits(uri)),
                        })
                    }
                    _ => names[leaf].iter().find_map(|name| {
                        leaf_by_name.insert(*name, leaf).filter(|other| *other != leaf)
                    }),
                };
                if let Some(rival) = rival {
                    return Some((part.particle.label(), self.parts[rival].particle.label()));
                }
            }
        }
        None
    }
}
