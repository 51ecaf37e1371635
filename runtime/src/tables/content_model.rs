//! The automaton of a complex type, with what reading and writing want to have at hand in it.

use super::{Element, Namespace, Particle, Term};
use crate::automaton::{self, Compositor, Edge, State, Step};
use crate::lexical::runs::same_bytes;

pub(crate) type Automaton = automaton::Automaton<Particle>;
pub(crate) type Part = automaton::Part<Particle>;

/// A particle's element, if it has one.
pub(crate) struct Leaf {
    pub element: Option<&'static Element>,
    /// The element's tags, with the customary prefix.
    pub start_tag: String,
    pub end_tag: String,
    /// Whether it is an element with no secret, default or constraint of its own.
    pub is_plain: bool,
}

impl automaton::Particle for Particle {
    type Data = Leaf;
    type Label = Option<&'static Element>;

    fn bounds(&self) -> (usize, usize) {
        (self.min, self.max)
    }

    #[inline]
    fn group(&self) -> Option<(Compositor, &'static [Self])> {
        match self.term {
            Term::Sequence(children) => Some((Compositor::Sequence, children)),
            Term::Choice(children) => Some((Compositor::Choice, children)),
            Term::All(children) => Some((Compositor::All, children)),
            _ => None,
        }
    }

    fn data(&'static self) -> Leaf {
        let element = self.element();
        let [start_tag, end_tag] = ["", "/"].map(|slash| {
            element
                .map(|own| format!("<{slash}{}>", own.namespace.qualify(own.name)))
                .unwrap_or_default()
        });
        let is_plain = element.is_some_and(|own| !own.secret && own.is_unconstrained());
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
            && model.ambiguity(&|own, _| vec![(own.namespace.uri, own.name)]).is_some();
        model.counted |= model.ambiguous;
        model
    }

    /// The usual step: to an element of this namespace, whose local name `tag` has before a
    /// space, a `/` or a `>`. Where it finds none, [`step`](Self::step) may.
    #[inline(always)]
    pub fn predict(
        &self,
        state: &State,
        namespace: &Namespace,
        tag: &[u8],
    ) -> Option<(Step, &'static Element)> {
        if self.counted {
            return None;
        }
        for edge in &self.parts[state.leaf()].edges {
            if let Some(own) = edge.label
                && matches!(tag.get(own.name.len()), Some(b'>' | b' ' | b'/'))
                && same_bytes(&tag[..own.name.len()], own.name.as_bytes())
                && std::ptr::eq(own.namespace, namespace)
                && let Some(step) = self.along(state, edge)
            {
                return Some((step, own));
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

    /// `names` gives the namespace and the name of each element that a particle's stands for.
    pub fn ambiguity<'a>(
        &self,
        names: &dyn Fn(&'static Element, bool) -> Vec<(&'a str, &'a str)>,
    ) -> Option<(String, String)> {
        let mut named = std::collections::HashMap::new();
        let of = |part: &Part| {
            part.element.map(|own| names(own, matches!(part.particle.term, Term::Global(_))))
        };
        let names: Vec<_> = self.parts.iter().map(|part| of(part).unwrap_or_default()).collect();
        for from in &self.parts {
            // A particle that occurs an exact number of times leaves no choice of when to go on.
            let is_free = |edge: &&Edge<Particle>| {
                !edge.repeat || self.parts[edge.pivot].min != self.parts[edge.pivot].max
            };
            let edges =
                || from.edges.iter().filter(is_free).map(|edge| (edge.to, &self.parts[edge.to]));
            named.clear();
            for (id, part) in edges() {
                let rival = match (part.element, part.particle.term) {
                    (Some(_), _) => names[id]
                        .iter()
                        .find_map(|name| named.insert(*name, id).filter(|other| *other != id)),
                    (None, Term::Any(wildcard)) => edges()
                        .find(|(other, rival)| match (rival.element, rival.particle.term) {
                            (Some(_), _) => {
                                names[*other].iter().any(|(uri, _)| wildcard.admits(uri))
                            }
                            (None, Term::Any(rival)) => *other != id && wildcard.overlaps(&rival),
                            _ => false,
                        })
                        .map(|(other, _)| other),
                    _ => None,
                };
                if let Some(rival) = rival {
                    return Some((part.particle.label(), self.parts[rival].particle.label()));
                }
            }
        }
        None
    }
}
