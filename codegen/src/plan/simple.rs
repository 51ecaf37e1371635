//! The Rust shapes of simple types.

use super::{Member, Planner, Role, Shape, Ty};
use crate::model::{Derivation, Set, TypeRef, builtin_table};
use crate::names::{self, Taken};
use epp_runtime::lexical::Primitive;
use epp_runtime::tables::{Simple, UNBOUNDED};
use std::ops::Bound;

const BUILTINS: &[(&str, Ty)] = &[
    ("anyType", super::ANY_CONTENT),
    ("normalizedString", Ty::Xsd("NormalizedString")),
    ("token", Ty::Xsd("Token")),
    ("language", Ty::Xsd("Language")),
    ("Name", Ty::Xsd("Name")),
    ("NCName", Ty::Xsd("NcName")),
    ("ID", Ty::Xsd("Id")),
    ("IDREF", Ty::Xsd("IdRef")),
    ("IDREFS", Ty::Xsd("IdRefs")),
    ("NMTOKEN", Ty::Xsd("NmToken")),
    ("NMTOKENS", Ty::Xsd("NmTokens")),
    ("anyURI", Ty::Xsd("AnyUri")),
    ("QName", Ty::Xsd("QName")),
    ("NOTATION", Ty::Xsd("QName")),
    ("boolean", Ty::Machine("bool")),
    ("float", Ty::Xsd("Float")),
    ("double", Ty::Xsd("Double")),
    ("decimal", Ty::Xsd("Decimal")),
    ("integer", Ty::Xsd("Integer")),
    ("nonPositiveInteger", Ty::Xsd("NonPositiveInteger")),
    ("negativeInteger", Ty::Xsd("NegativeInteger")),
    ("nonNegativeInteger", Ty::Xsd("NonNegativeInteger")),
    ("positiveInteger", Ty::Xsd("PositiveInteger")),
    ("long", Ty::Machine("i64")),
    ("int", Ty::Machine("i32")),
    ("short", Ty::Machine("i16")),
    ("byte", Ty::Machine("i8")),
    ("unsignedLong", Ty::Machine("u64")),
    ("unsignedInt", Ty::Machine("u32")),
    ("unsignedShort", Ty::Machine("u16")),
    ("unsignedByte", Ty::Machine("u8")),
    ("duration", Ty::Xsd("Duration")),
    ("dateTime", Ty::Xsd("DateTime")),
    ("date", Ty::Xsd("Date")),
    ("time", Ty::Xsd("Time")),
    ("gYearMonth", Ty::Xsd("GYearMonth")),
    ("gYear", Ty::Xsd("GYear")),
    ("gMonthDay", Ty::Xsd("GMonthDay")),
    ("gDay", Ty::Xsd("GDay")),
    ("gMonth", Ty::Xsd("GMonth")),
    ("hexBinary", Ty::Xsd("HexBinary")),
    ("base64Binary", Ty::Xsd("Base64Binary")),
];

/// The type that all of a type's restrictions start from: a built-in one, a list or a union.
fn foundation(set: &Set, mut ty: TypeRef) -> TypeRef {
    while let Some(Derivation::Restriction(base)) = set.simple(ty).map(|simple| &simple.derivation)
    {
        ty = *base;
    }
    ty
}

/// The Rust type of the built-in type that `ty` is or restricts.
pub(super) fn builtin(set: &Set, ty: TypeRef) -> Ty {
    let name = if let TypeRef::Builtin(index) = foundation(set, ty) {
        builtin_table(index).name()
    } else {
        ""
    };
    BUILTINS.iter().find(|(known, _)| *known == name).map_or(Ty::Xsd("Text"), |(_, ty)| ty.clone())
}

/// A restriction of `QName` gets no type of its own. Its facets are checked in reading and in writing.
pub(super) fn is_qname(set: &Set, ty: TypeRef) -> bool {
    set.simple_table(ty).is_some_and(|table| table.simple().primitive() == Some(Primitive::QName))
}

fn fits_i64(table: &Simple) -> bool {
    [table.min, table.max].iter().all(|bound| match bound {
        Bound::Included(limit) | Bound::Excluded(limit) => limit.parse::<i64>().is_ok(),
        Bound::Unbounded => false,
    })
}

impl Planner<'_> {
    pub(super) fn simple_shape(&mut self, ty: TypeRef, name: &str) -> Shape {
        let set = self.set;
        let (Some(definition), Some(simple)) = (set.definition(ty), set.simple(ty)) else {
            return Shape::Text;
        };
        let table = simple.table.simple();
        let primitive = simple.table.simple().primitive();
        let is_text = primitive.is_some_and(Primitive::is_text);
        if !table.values.is_empty()
            && !definition.is_secret
            && (is_text || primitive == Some(Primitive::Integer))
        {
            let mut taken = Taken::of(["Unlisted", "ALL"]);
            table
                .values
                .iter()
                .for_each(|value| self.pin(&mut taken, &definition.origin.child(value)));
            let variant = |value: &&str| {
                let mut origin = definition.origin.child(value);
                origin.doc = simple.docs.get(*value).cloned().unwrap_or_default();
                let candidates =
                    self.chosen_name(&origin).into_iter().chain([names::variant(value)]);
                let name = self.name_member(&mut taken, &origin, 0, candidates);
                Member::new(name, value, Role::Value, Ty::Machine("()"), origin)
            };
            return Shape::Enumeration(table.values.iter().map(variant).collect());
        }
        // A pattern is about how a value is written, so the text itself must be kept.
        match set.simple(foundation(set, ty)).map(|simple| &simple.derivation) {
            _ if is_text || !table.patterns.is_empty() => Shape::Text,
            Some(Derivation::List(item)) => {
                Shape::Restricted(self.rust_type(*item, "Item", name).repeated(0, UNBOUNDED))
            }
            _ if primitive.is_none() => Shape::Text,
            _ => Shape::Restricted(match builtin(set, ty) {
                Ty::Xsd(_) if primitive == Some(Primitive::Integer) => {
                    if fits_i64(table) {
                        Ty::Machine("i64")
                    } else {
                        Ty::Xsd("Integer")
                    }
                }
                inner => inner,
            }),
        }
    }
}
