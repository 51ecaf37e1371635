//! Whether one simple type takes every text that another takes. In doubt, it does not.

use super::findings::Effect;
use epp_runtime::lexical::{Primitive, WhiteSpace};
use epp_runtime::tables::{Simple, UNBOUNDED, Variety};
use std::{cmp::Ordering, ops::Bound};

/// What it does to put `new` in the place of `old`.
pub fn effect(old: &Simple, new: &Simple) -> Effect {
    Effect { narrows: !includes(new, old), widens: !includes(old, new) }
}

/// Whether a length, a pattern or a list of values limits it.
pub fn has_text_facets(simple: &Simple) -> bool {
    simple.length != (0, UNBOUNDED) || !simple.patterns.is_empty() || !simple.values.is_empty()
}

pub fn takes_any_text(simple: &Simple) -> bool {
    simple.primitive() == Some(Primitive::String) && !has_text_facets(simple)
}

fn includes(outer: &Simple, inner: &Simple) -> bool {
    if takes_any_text(outer) {
        return true;
    }
    // An ID must be unique and a reference must have its target, which no facet shows.
    let is_checked_across = matches!(outer.primitive(), Some(Primitive::Id | Primitive::IdRef));
    if is_checked_across && outer.primitive() != inner.primitive() {
        return false;
    }
    if !inner.values.is_empty() && includes_listed(outer, inner) {
        return true;
    }
    match (outer.variety, inner.variety) {
        (Variety::Union(wide), Variety::Union(narrow)) if has_text_facets(outer) => {
            // The first member that takes a text decides its value, so the order must stay.
            let has_same_members = wide.len() >= narrow.len()
                && wide.iter().zip(narrow).all(|(wide, narrow)| {
                    includes(wide.simple(), narrow.simple())
                        && wide.simple().primitive() == narrow.simple().primitive()
                        && wide.simple().white_space == narrow.simple().white_space
                });
            let has_values = outer.values.is_empty()
                || (!inner.values.is_empty()
                    && inner.values.iter().all(|value| outer.accepts(value)));
            has_same_members && has_values && patterns_cover(outer, inner)
        }
        (_, Variety::Union(members)) => {
            members.iter().all(|member| includes(outer, member.simple()))
        }
        (Variety::Union(members), _) => {
            !has_text_facets(outer) && members.iter().any(|member| includes(member.simple(), inner))
        }
        (Variety::List(wide), Variety::List(narrow)) => {
            includes(wide.simple(), narrow.simple()) && facets_cover(outer, inner)
        }
        (Variety::Atomic(wide), Variety::Atomic(narrow)) => {
            syntax_covers(wide, narrow) && facets_cover(outer, inner)
        }
        _ => false,
    }
}

/// Whether `outer` takes each listed value of `inner`, however that may be written.
fn includes_listed(outer: &Simple, inner: &Simple) -> bool {
    let takes_other_spellings = match (outer.primitive(), inner.primitive()) {
        (_, Some(narrow)) if narrow.is_text() => {
            inner.values.iter().all(|value| outer.white_space_for(value) >= inner.white_space)
        }
        // `01` is the integer 1, but is not the token `1`.
        (Some(wide), Some(narrow)) => {
            !wide.is_text() && syntax_covers(wide, narrow) && patterns_cover(outer, inner)
        }
        _ => false,
    };
    let takes = |value: &&str| match inner.primitive() {
        Some(Primitive::QName) => outer.values.is_empty() || outer.values.contains(value),
        _ => outer.accepts(value),
    };
    takes_other_spellings && inner.values.iter().all(takes)
}

fn syntax_covers(wide: Primitive, narrow: Primitive) -> bool {
    use Primitive::*;
    wide == narrow
        || matches!(
            (wide, narrow),
            (String, _)
                | (Decimal, Integer)
                | (Float | Double, Integer | Decimal | Float | Double)
                | (NcName, Language | Id | IdRef)
                | (Name, Language | Id | IdRef | NcName)
                | (NmToken, Language | Id | IdRef | NcName | Name | Boolean)
        )
}

pub fn patterns_cover(outer: &Simple, inner: &Simple) -> bool {
    outer.patterns.iter().all(|wide| inner.patterns.iter().any(|narrow| wide.covers(narrow)))
}

fn facets_cover(outer: &Simple, inner: &Simple) -> bool {
    let sees_same_text = outer.patterns.is_empty() || outer.white_space == inner.white_space;
    let has_range = |limit: Limit| {
        let wide = limit.of(outer);
        let narrow = limit.of(inner);
        wide == Bound::Unbounded
            || limit.room(outer.primitive(), narrow, wide).is_some_and(Ordering::is_ge)
    };
    outer.values.is_empty()
        && sees_same_text
        && patterns_cover(outer, inner)
        && length_covers(outer, inner)
        && has_range(Limit::Minimum)
        && has_range(Limit::Maximum)
        && digits_cover(outer, inner)
}

fn digits_cover(outer: &Simple, inner: &Simple) -> bool {
    let (total, fraction) = outer.digits;
    let (inner_total, inner_fraction) = inner.digits;
    let is_integer = inner.primitive() == Some(Primitive::Integer);
    total >= inner_total && (is_integer || fraction >= inner_fraction)
}

fn length_covers(outer: &Simple, inner: &Simple) -> bool {
    let (min, max) = outer.length;
    let (inner_min, inner_max) = inner.length;
    let is_text = |simple: &Simple| simple.primitive().is_some_and(Primitive::is_text);
    // Lengths count characters, bytes or items.
    let has_same_unit =
        outer.primitive() == inner.primitive() || (is_text(outer) && is_text(inner));
    let collapses = |simple: &Simple| simple.white_space == WhiteSpace::Collapse;
    let may_be_shorter = collapses(outer) && !collapses(inner);
    let may_be_longer = collapses(inner) && !collapses(outer);
    let has_min = min == 0
        || (!may_be_shorter && has_same_unit && min <= inner_min)
        || (!may_be_shorter && min == 1 && !inner.accepts(""));
    let has_max = max == UNBOUNDED || (!may_be_longer && has_same_unit && max >= inner_max);
    has_min && has_max
}

/// One end of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Minimum,
    Maximum,
}

impl Limit {
    pub fn name(self) -> &'static str {
        if self == Self::Minimum { "minimum" } else { "maximum" }
    }

    /// The schema elements that can give it.
    pub fn facets(self) -> &'static [&'static str] {
        match self {
            Self::Minimum => &["minInclusive", "minExclusive"],
            Self::Maximum => &["maxInclusive", "maxExclusive"],
        }
    }

    pub fn of(self, simple: &Simple) -> Bound<&'static str> {
        if self == Self::Minimum { simple.min } else { simple.max }
    }

    /// How the new bound compares with the old: `Less` if it allows less, `None` if that depends.
    pub fn room(
        self,
        primitive: Option<Primitive>,
        old: Bound<&str>,
        new: Bound<&str>,
    ) -> Option<Ordering> {
        let (Bound::Included(before) | Bound::Excluded(before)) = old else {
            return Some(if new == Bound::Unbounded { Ordering::Equal } else { Ordering::Less });
        };
        let (Bound::Included(after) | Bound::Excluded(after)) = new else {
            return Some(Ordering::Greater);
        };
        let order = primitive?.compare(after, before)?;
        let order = if self == Self::Maximum { order } else { order.reverse() };
        let is_included = |bound| matches!(bound, Bound::Included(_));
        Some(order.then(is_included(new).cmp(&is_included(old))))
    }
}
