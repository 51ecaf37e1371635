//! Changes to simple types.

use super::{Comparison, Effect, NARROWS, Place, WIDENS};
use crate::change::ChangeKind;
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::{Simple, UNBOUNDED, Variety};
use std::{cmp::Ordering, ops::Bound};

fn bound(bound: Bound<&str>) -> String {
    match bound {
        Bound::Included(limit) => limit.to_owned(),
        Bound::Excluded(limit) => format!("{limit} (exclusive)"),
        Bound::Unbounded => "none".to_owned(),
    }
}

/// How the new bound compares with the old: `Less` if it allows less.
fn room(
    primitive: Option<Primitive>,
    old: Bound<&str>,
    new: Bound<&str>,
    is_upper: bool,
) -> Ordering {
    match (old, new) {
        (Bound::Included(a) | Bound::Excluded(a), Bound::Included(b) | Bound::Excluded(b)) => {
            let order = primitive.and_then(|primitive| {
                if is_upper { primitive.compare(b, a) } else { primitive.compare(a, b) }
            });
            order
                .unwrap_or(Ordering::Less)
                .then(matches!(new, Bound::Included(_)).cmp(&matches!(old, Bound::Included(_))))
        }
        _ => (new == Bound::Unbounded).cmp(&(old == Bound::Unbounded)),
    }
}

impl Comparison<'_> {
    pub(super) fn facets(&mut self, place: &Place, a: &Simple, b: &Simple) {
        // With an enumeration, it is known exactly whether anything is lost.
        let exceeds = |a: &Simple, b: &Simple| {
            a.values.is_empty() || !a.values.iter().all(|value| b.values(&[]).accepts(value))
        };
        let (can_lose, can_gain) = (exceeds(a, b), exceeds(b, a));
        let mut found = Vec::new();
        match (a.variety, b.variety) {
            (Variety::List(a), Variety::List(b)) => self.facets(place, a.simple(), b.simple()),
            (Variety::Union(before), Variety::Union(after)) => {
                before
                    .iter()
                    .zip(after)
                    .for_each(|(a, b)| self.facets(place, a.simple(), b.simple()));
                if before.len() != after.len() {
                    let what =
                        format!("the union has {} members, not {}", after.len(), before.len());
                    found.push((what, Effect::one_way(after.len() < before.len())));
                }
            }
            (Variety::Atomic(before), Variety::Atomic(after)) if before == after => {}
            (before, after) => {
                let holds = |outer, inner| {
                    use {Primitive::*, Variety::Atomic};
                    matches!(
                        (outer, inner),
                        (Atomic(String), _) | (Atomic(Decimal), Atomic(Integer))
                    )
                };
                let what =
                    format!("the type changes from ({}) to ({})", a.describe(), b.describe());
                found.push((
                    what,
                    Effect { narrows: !holds(after, before), widens: !holds(before, after) },
                ));
            }
        }
        if a.white_space != b.white_space {
            let has_facets = |own: &Simple| {
                own.length != (0, UNBOUNDED) || !own.patterns.is_empty() || !own.values.is_empty()
            };
            let mut kinds = Effect { narrows: has_facets(b), widens: has_facets(a) }.kinds();
            // A value that was stored may have white space that the type now refuses.
            if b.white_space > a.white_space && a.values.is_empty() {
                kinds.push(ChangeKind::StoredJsonBreaks);
            }
            self.add(
                place,
                format!("whiteSpace changes from {:?} to {:?}", a.white_space, b.white_space),
                kinds,
            );
        }
        let counts = [
            ("minLength", a.length.0, b.length.0),
            ("maxLength", a.length.1, b.length.1),
            ("totalDigits", a.digits.0, b.digits.0),
            ("fractionDigits", a.digits.1, b.digits.1),
        ];
        for (name, before, after) in counts.into_iter().filter(|(_, before, after)| before != after)
        {
            let shown = |count: usize| {
                if count == UNBOUNDED { "none".to_owned() } else { count.to_string() }
            };
            found.push((
                format!("{name} changes from {} to {}", shown(before), shown(after)),
                Effect::one_way((after > before) == (name == "minLength")),
            ));
        }
        for (name, before, after) in [("minimum", a.min, b.min), ("maximum", a.max, b.max)] {
            let room = room(b.primitive(), before, after, name == "maximum");
            if before != after && room.is_ne() {
                let what = format!("the {name} changes from {} to {}", bound(before), bound(after));
                found.push((what, Effect::one_way(room.is_lt())));
            }
        }
        let patterns = |simple: &Simple| match simple.patterns {
            [] => "none".to_owned(),
            patterns => patterns
                .iter()
                .map(|pattern| format!("`{}`", pattern.source()))
                .collect::<Vec<_>>()
                .join(" and "),
        };
        if patterns(a) != patterns(b) {
            let holds = |outer: &Simple, inner: &Simple| {
                outer
                    .patterns
                    .iter()
                    .all(|wide| inner.patterns.iter().any(|narrow| wide.covers(narrow)))
            };
            let what = format!("the pattern changes from {} to {}", patterns(a), patterns(b));
            found.push((what, Effect { narrows: !holds(b, a), widens: !holds(a, b) }));
        }
        for (what, Effect { narrows, widens }) in found {
            self.note(
                place,
                what,
                Effect { narrows: narrows && can_lose, widens: widens && can_gain },
            );
        }
        self.values(place, a, b);
    }

    fn values(&mut self, place: &Place, a: &Simple, b: &Simple) {
        match (a.values, b.values) {
            ([], []) => {}
            ([], _) => {
                self.note(place, format!("the values are now limited to {}", b.describe()), NARROWS)
            }
            (_, []) => self.note(place, "the enumeration is removed", WIDENS),
            (before, after) => {
                let describe = |_: &_, value: &&str, added: bool| {
                    (
                        Place {
                            component: format!("{}/{value}", place.component),
                            ..place.clone()
                        },
                        format!("the enumeration value `{value}`"),
                        Effect::one_way(!added),
                    )
                };
                self.align_named(
                    place,
                    (before.iter().collect(), after.iter().collect()),
                    |_, value| b.key(value).into_owned(),
                    describe,
                );
            }
        }
    }
}
