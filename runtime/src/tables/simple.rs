//! Simple types: a variety and the facets in force, the base's included.

use super::{Pattern, Type, UNBOUNDED, builtin};
use crate::lexical::{Primitive, WhiteSpace};
use std::ops::Bound;

/// What the values of a simple type are made of.
#[derive(Clone, Copy)]
pub enum Variety {
    /// One value of a primitive.
    Atomic(Primitive),
    /// Items, separated by spaces.
    List(&'static Type),
    /// A value of the first member that takes it.
    Union(&'static [&'static Type]),
}

/// A simple type.
#[derive(Clone, Copy)]
pub struct Simple {
    pub(crate) name: &'static str,
    pub(crate) base: Option<&'static Type>,
    /// What the values are made of.
    pub variety: Variety,
    /// The white-space rule.
    pub white_space: WhiteSpace,
    /// The least and the greatest length.
    pub length: (usize, usize),
    /// Patterns that must all match.
    pub patterns: &'static [&'static Pattern],
    /// The enumeration; empty if there is none.
    pub values: &'static [&'static str],
    /// The lower bound.
    pub min: Bound<&'static str>,
    /// The upper bound.
    pub max: Bound<&'static str>,
    /// The most digits in all, and after the point.
    pub digits: (usize, usize),
}

/// Starts a type that restricts `base`.
pub const fn restrict(name: &'static str, base: &'static Type) -> Simple {
    Simple { name, base: Some(base), ..*base.simple() }
}

/// Starts a type whose values are lists of `item`.
pub const fn list(name: &'static str, item: &'static Type) -> Simple {
    let list = restrict(name, &builtin::ANY_SIMPLE_TYPE);
    Simple { variety: Variety::List(item), white_space: WhiteSpace::Collapse, ..list }
}

/// Starts a type whose values are those of any of its `members`.
pub const fn union(name: &'static str, members: &'static [&'static Type]) -> Simple {
    Simple { variety: Variety::Union(members), ..restrict(name, &builtin::ANY_SIMPLE_TYPE) }
}

impl Simple {
    pub(crate) const ANY: Self = Self {
        name: "anySimpleType",
        base: None,
        variety: Variety::Atomic(Primitive::String),
        white_space: WhiteSpace::Preserve,
        length: (0, UNBOUNDED),
        patterns: &[],
        values: &[],
        min: Bound::Unbounded,
        max: Bound::Unbounded,
        digits: (UNBOUNDED, UNBOUNDED),
    };

    /// Sets the white-space rule.
    pub const fn white_space(mut self, rule: WhiteSpace) -> Self {
        self.white_space = rule;
        self
    }

    /// Sets the least and the greatest length.
    pub const fn length(mut self, min: usize, max: usize) -> Self {
        self.length = (min, max);
        self
    }

    /// Sets the patterns, the base's included.
    pub const fn patterns(mut self, patterns: &'static [&'static Pattern]) -> Self {
        self.patterns = patterns;
        self
    }

    /// Sets the enumeration.
    pub const fn values(mut self, values: &'static [&'static str]) -> Self {
        self.values = values;
        self
    }

    /// Sets `minInclusive`.
    pub const fn at_least(mut self, value: &'static str) -> Self {
        self.min = Bound::Included(value);
        self
    }

    /// Sets `minExclusive`.
    pub const fn above(mut self, value: &'static str) -> Self {
        self.min = Bound::Excluded(value);
        self
    }

    /// Sets `maxInclusive`.
    pub const fn at_most(mut self, value: &'static str) -> Self {
        self.max = Bound::Included(value);
        self
    }

    /// Sets `maxExclusive`.
    pub const fn below(mut self, value: &'static str) -> Self {
        self.max = Bound::Excluded(value);
        self
    }

    /// Sets `totalDigits` and `fractionDigits`.
    pub const fn digits(mut self, total: usize, fraction: usize) -> Self {
        self.digits = (total, fraction);
        self
    }

    /// Whether the length facets apply.
    pub fn has_length(&self) -> bool {
        match self.variety {
            Variety::Atomic(primitive) => {
                primitive.is_text()
                    || matches!(primitive, Primitive::HexBinary | Primitive::Base64Binary)
            }
            Variety::List(_) => true,
            Variety::Union(_) => false,
        }
    }

    /// The primitive, if the type is atomic.
    #[inline]
    pub fn primitive(&self) -> Option<Primitive> {
        match self.variety {
            Variety::Atomic(primitive) => Some(primitive),
            _ => None,
        }
    }
}
