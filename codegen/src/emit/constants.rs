//! A simple type's limits, as constants.

use super::print::{docs, tokens};
use crate::plan::Ty;
use epp_runtime::tables::{Simple, UNBOUNDED};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Bound;

pub fn constant_names(facets: &Simple, inner: Option<&Ty>) -> Vec<&'static str> {
    constants(facets, inner).into_iter().map(|constant| constant.name).collect()
}

/// The constants for one end of a range of values.
struct Side {
    inclusive_name: &'static str,
    inclusive_doc: &'static str,
    exclusive_name: &'static str,
    exclusive_doc: &'static str,
    /// What to add to an exclusive integer bound to make it inclusive.
    inward: i128,
}

const LOWER: Side = Side {
    inclusive_name: "MIN",
    inclusive_doc: "The least value.",
    exclusive_name: "ABOVE",
    exclusive_doc: "Each value is above this.",
    inward: 1,
};

const UPPER: Side = Side {
    inclusive_name: "MAX",
    inclusive_doc: "The greatest value.",
    exclusive_name: "BELOW",
    exclusive_doc: "Each value is below this.",
    inward: -1,
};

pub(super) struct Constant {
    name: &'static str,
    pub declaration: TokenStream,
}

/// A type's limits as constants. `inner` is the type that it wraps, unless it holds text.
pub(super) fn constants(facets: &Simple, inner: Option<&Ty>) -> Vec<Constant> {
    let (min_length, max_length) = facets.length;
    let (total_digits, fraction_digits) = facets.digits;
    let constant = |label: &'static str, doc: &str, ty: &str, value: String| {
        let name = tokens(label);
        let doc = docs(&[doc]);
        let ty = tokens(ty);
        let value = tokens(&value);
        Constant { name: label, declaration: quote! { #doc pub const #name: #ty = #value; } }
    };
    let count = |name, doc, count: usize| {
        (count != UNBOUNDED).then(|| constant(name, doc, "usize", count.to_string()))
    };
    let text = |name, doc, text: &str| {
        constant(name, doc, "&'static str", Literal::string(text).to_string())
    };
    let bound = |side: Side, bound: Bound<&str>| match (bound, inner) {
        (Bound::Included(limit) | Bound::Excluded(limit), Some(Ty::Machine(ty))) => {
            let step = if matches!(bound, Bound::Excluded(_)) { side.inward } else { 0 };
            let value = limit.parse::<i128>().ok()? + step;
            Some(constant(side.inclusive_name, side.inclusive_doc, ty, value.to_string()))
        }
        (Bound::Included(limit), _) => Some(text(side.inclusive_name, side.inclusive_doc, limit)),
        (Bound::Excluded(limit), _) => Some(text(side.exclusive_name, side.exclusive_doc, limit)),
        (Bound::Unbounded, _) => None,
    };
    // These exist without their facets too, so that lifting a limit breaks no code.
    let has_length = facets.has_length();
    let longest =
        if max_length == UNBOUNDED { "usize::MAX".to_owned() } else { max_length.to_string() };
    let patterns = format!(
        "&{:?}",
        facets.patterns.iter().map(|pattern| pattern.source()).collect::<Vec<_>>()
    );
    let constants = [
        has_length
            .then(|| constant("MIN_LENGTH", "The least length.", "usize", min_length.to_string())),
        has_length.then(|| constant("MAX_LENGTH", "The greatest length.", "usize", longest)),
        bound(LOWER, facets.min),
        bound(UPPER, facets.max),
        count("TOTAL_DIGITS", "The most digits.", total_digits),
        count("FRACTION_DIGITS", "The most digits after the point.", fraction_digits),
        inner.is_none().then(|| {
            constant(
                "PATTERNS",
                "The XML Schema patterns that it matches.",
                "&'static [&'static str]",
                patterns,
            )
        }),
    ];
    constants.into_iter().flatten().collect()
}
