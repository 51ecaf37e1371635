//! Complex types and their content models.

use super::{
    Attribute, Automaton, EXTENSION, Element, Namespaces, RESTRICTION, Simple, Type, Wildcard,
};
use std::sync::OnceLock;

/// Gives the namespace and the local name of each element that can stand for a declaration.
pub(super) type NamesOf<'f, 'a> = dyn Fn(&'static Element, bool) -> Vec<(&'a str, &'a str)> + 'f;

/// What a particle is made of.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    Element(Element),
    Global(&'static Element),
    Any(Wildcard),
    Sequence(&'static [Particle]),
    Choice(&'static [Particle]),
    All(&'static [Particle]),
}

/// A part of a content model, with how often it occurs.
#[derive(Clone, Copy)]
pub struct Particle {
    pub(crate) min: usize,
    pub(crate) max: usize,
    pub(crate) term: Term,
}

const fn once(term: Term) -> Particle {
    Particle { min: 1, max: 1, term }
}

/// These particles, in order.
pub const fn sequence(particles: &'static [Particle]) -> Particle {
    once(Term::Sequence(particles))
}

/// One of these particles.
pub const fn choice(particles: &'static [Particle]) -> Particle {
    once(Term::Choice(particles))
}

/// These elements, in any order.
pub const fn all(particles: &'static [Particle]) -> Particle {
    once(Term::All(particles))
}

/// An element that the wildcard admits.
pub const fn any(wildcard: Wildcard) -> Particle {
    once(Term::Any(wildcard))
}

/// A global element, or one of its substitutes.
pub const fn reference(element: &'static Element) -> Particle {
    once(Term::Global(element))
}

impl Particle {
    /// Sets how often it occurs.
    pub const fn occurs(mut self, min: usize, max: usize) -> Self {
        self.min = min;
        self.max = max;
        self
    }

    #[inline]
    pub(crate) fn element(&self) -> Option<&Element> {
        match &self.term {
            Term::Element(element) => Some(element),
            Term::Global(element) => Some(element),
            _ => None,
        }
    }

    /// What an element or a wildcard is called in a diagnostic.
    pub(crate) fn label(&self) -> String {
        match (self.element(), self.term) {
            (Some(element), _) if element.is_abstract => {
                format!("a substitute for {}", element.tag())
            }
            (Some(element), _) => element.tag(),
            (_, Term::Any(Wildcard { namespaces: Namespaces::Other(_), .. })) => {
                "an element of another namespace".to_owned()
            }
            (_, Term::Any(Wildcard { namespaces: Namespaces::Only(listed), .. })) => {
                format!("an element of the namespaces {listed:?}")
            }
            _ => "any element".to_owned(),
        }
    }
}

/// A complex type.
pub struct Complex {
    pub(crate) name: &'static str,
    pub(crate) base: Option<&'static Type>,
    pub(crate) derivation: u8,
    pub(crate) block: u8,
    pub(crate) is_abstract: bool,
    pub(crate) attributes: &'static [Attribute],
    pub(crate) any_attribute: Option<Wildcard>,
    pub(crate) text: Option<&'static Simple>,
    pub(crate) mixed: bool,
    content: Particle,
    automaton: OnceLock<Automaton>,
}

/// Starts a complex type with no attributes and no content.
pub const fn complex(name: &'static str) -> Complex {
    Complex {
        name,
        base: None,
        derivation: RESTRICTION,
        block: 0,
        is_abstract: false,
        attributes: &[],
        any_attribute: None,
        text: None,
        mixed: false,
        content: sequence(&[]),
        automaton: OnceLock::new(),
    }
}

impl Complex {
    /// Records that it extends `base`. The tables list inherited parts again.
    pub const fn extends(mut self, base: &'static Type) -> Self {
        self.derivation = EXTENSION;
        self.restricts(base)
    }

    /// Records that it restricts `base`.
    pub const fn restricts(mut self, base: &'static Type) -> Self {
        self.base = Some(base);
        self
    }

    /// Sets the `block` bits.
    pub const fn block(mut self, block: u8) -> Self {
        self.block = block;
        self
    }

    /// Demands an `xsi:type` that names a derived type.
    pub const fn abstract_(mut self) -> Self {
        self.is_abstract = true;
        self
    }

    /// Sets the attributes.
    pub const fn attributes(mut self, attributes: &'static [Attribute]) -> Self {
        self.attributes = attributes;
        self
    }

    /// Admits further attributes.
    pub const fn any_attribute(mut self, wildcard: Wildcard) -> Self {
        self.any_attribute = Some(wildcard);
        self
    }

    /// Makes the content text of a simple type.
    pub const fn text(mut self, ty: &'static Type) -> Self {
        self.text = ty.text();
        self
    }

    /// Allows text between the child elements.
    pub const fn mixed(mut self) -> Self {
        self.mixed = true;
        self
    }

    /// Sets the content model, whose root is a group.
    pub const fn content(mut self, content: Particle) -> Self {
        self.content = content;
        self
    }

    #[inline]
    pub(crate) fn automaton(&'static self) -> &'static Automaton {
        self.automaton.get_or_init(|| Automaton::of(&self.content))
    }

    /// Two particles that one element could match, which XML Schema forbids.
    pub fn ambiguity(&'static self) -> Option<(String, String)> {
        self.ambiguity_among(&|element, _| vec![(element.namespace.uri, element.name)])
    }

    /// As [`ambiguity`](Self::ambiguity), where `names` gives the elements that can stand for a
    /// declaration. Its second argument says whether the declaration is global.
    #[doc(hidden)]
    pub fn ambiguity_among<'a>(&'static self, names: &NamesOf<'_, 'a>) -> Option<(String, String)> {
        self.automaton().ambiguity(names)
    }
}
