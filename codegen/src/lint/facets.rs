//! Simple types: facets that contradict each other or their base.

use super::{Lint, is_final};
use crate::error::Origin;
use crate::model::{ANY_SIMPLE_TYPE, Derivation, Facet, Simple, TypeRef};
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::{self, UNBOUNDED, Variety};
use std::ops::Bound;

/// Facets that one restriction cannot both give.
const EXCLUSIVE: [(&str, &str); 4] = [
    ("length", "minLength"),
    ("length", "maxLength"),
    ("minInclusive", "minExclusive"),
    ("maxInclusive", "maxExclusive"),
];

fn has_list(simple: &tables::Simple) -> bool {
    match simple.variety {
        Variety::Atomic(_) => false,
        Variety::List(_) => true,
        Variety::Union(members) => members.iter().any(|member| has_list(member.simple())),
    }
}

/// Whether an inclusive and an exclusive bound are the same value.
fn is_empty_range(table: &tables::Simple) -> bool {
    match (table.min, table.max) {
        (Bound::Included(min), Bound::Excluded(max))
        | (Bound::Excluded(min), Bound::Included(max)) => table
            .primitive()
            .and_then(|primitive| primitive.compare(min, max))
            .is_some_and(|order| order.is_eq()),
        _ => false,
    }
}

impl Lint<'_> {
    pub(super) fn simple(&mut self, origin: &Origin, simple: &Simple) {
        let set = self.set;
        let (method, bases) = match &simple.derivation {
            Derivation::Restriction(base) => ("restriction", std::slice::from_ref(base)),
            Derivation::List(item) => ("list", std::slice::from_ref(item)),
            Derivation::Union(members) => ("union", &members[..]),
        };
        // A fixed attribute and the text of a complex type have types that the schema does not define.
        let is_implied = origin.path.ends_with("#text")
            || (origin.path.contains('@')
                && simple.facets.len() == 1
                && !origin.path.contains('#'));
        for base in bases
            .iter()
            .filter_map(|base| set.definition(*base))
            .filter(|base| !is_implied && is_final(&base.origin, method))
        {
            self.warn(
                origin,
                format!("`{}` is final for derivation by {method}", base.origin.path),
            );
        }
        let table = simple.table.simple();
        let is_bare_notation = |ty: &TypeRef| {
            set.simple(*ty).is_none()
                && set.simple_table(*ty).is_some_and(|table| table.name() == "NOTATION")
        };
        let is_from_any = !is_implied && method != "union" && bases == [ANY_SIMPLE_TYPE];
        let is_nested_list = method == "list"
            && matches!(table.variety, Variety::List(item) if has_list(item.simple()));
        let is_open_notation = method == "restriction"
            && bases.iter().any(is_bare_notation)
            && table.values.is_empty();
        self.warn_of(
            origin,
            [
                (is_from_any, "no type can be made from `anySimpleType`"),
                (is_nested_list, "the items of a list cannot be lists"),
                (is_open_notation, "a `NOTATION` must list its values"),
            ],
        );
        if let Derivation::Restriction(base) = simple.derivation {
            self.facets(origin, simple, base);
        }
    }

    fn facets(&mut self, origin: &Origin, simple: &Simple, base: TypeRef) {
        let set = self.set;
        let table = simple.table.simple();
        let given = |name: &str| simple.facets.iter().find(|facet| facet.name == name);
        // A bound of the length that only repeats the base's may stand beside `length`.
        let inherited = set.simple_table(base).map(|base| base.simple().length);
        let is_new = |facet: &&Facet| match facet.name {
            "minLength" => facet.value.trim().parse().ok() != inherited.map(|(min, _)| min),
            "maxLength" => facet.value.trim().parse().ok() != inherited.map(|(_, max)| max),
            _ => true,
        };
        let clashes = |(first, second): &(&str, &str)| {
            given(first).and(given(second).filter(is_new)).is_some()
        };
        for (first, second) in EXCLUSIVE.into_iter().filter(clashes) {
            self.warn(origin, format!("{first} and {second} cannot be given together"));
        }
        let bases = std::iter::successors(set.simple(base), |base| match base.derivation {
            Derivation::Restriction(base) => set.simple(base),
            _ => None,
        });
        let is_same = |first: &Facet, second: &Facet| {
            let is_bound = first.name.ends_with("clusive");
            let first = first.value.trim();
            let second = second.value.trim();
            let primitive = table.primitive().filter(|_| is_bound).unwrap_or(Primitive::Integer);
            first == second || primitive.compare(first, second).is_some_and(|order| order.is_eq())
        };
        for fixed in bases.flat_map(|base| &base.facets).filter(|facet| facet.is_fixed) {
            if given(fixed.name).is_some_and(|facet| !is_same(facet, fixed)) {
                self.warn(origin, format!("its base fixes {} at `{}`", fixed.name, fixed.value));
            }
        }
        let (total, fraction) = table.digits;
        let gives = |names: &[&str]| {
            simple.facets.iter().any(|facet| names.iter().any(|name| facet.name.ends_with(name)))
        };
        self.warn_of(
            origin,
            [
                (gives(&["Digits"]) && total == 0, "totalDigits must be 1 or more"),
                (
                    gives(&["Digits"]) && fraction != UNBOUNDED && fraction > total,
                    "fractionDigits is above totalDigits",
                ),
                (
                    gives(&["fractionDigits"])
                        && fraction > 0
                        && table.primitive() == Some(Primitive::Integer),
                    "an integer's fractionDigits is fixed at 0",
                ),
                (gives(&["clusive"]) && is_empty_range(table), "its bounds leave no value"),
                (
                    gives(&["enumeration"])
                        && !origin.path.contains('@')
                        && table.primitive() == Some(Primitive::Boolean),
                    "a boolean cannot list its values",
                ),
            ],
        );
    }
}
