//! Simple types and their facets.

use super::{Lowering, Scope, TypeSyntax, attribute::checked_default};
use crate::error::{Origin, Result};
use crate::leak::{leak, leak_all, leak_str};
use crate::model::{self, Body, Derivation, Simple, TypeDef, TypeRef};
use crate::source::decoded;
use epp_runtime::lexical::{Primitive, WhiteSpace};
use epp_runtime::tables::{self, Type, Variety};
use std::{collections::BTreeSet, ops::Bound};
use xsd_parser::models::schema::{QName, xs};

/// A facet as a restriction gives it.
pub(super) struct GivenFacet {
    pub facet: model::Facet,
    /// The value as `{namespace}name`, if it could be a qualified name.
    pub expanded: Option<String>,
}

/// A simple type with its table.
pub(super) struct SimpleType {
    pub ty: TypeRef,
    pub table: &'static Type,
}

pub(super) fn facet(scope: Scope<'_>, facet: &xs::Facet) -> Option<GivenFacet> {
    let (name, facet) = match facet {
        xs::Facet::MinExclusive(facet) => ("minExclusive", facet),
        xs::Facet::MinInclusive(facet) => ("minInclusive", facet),
        xs::Facet::MaxExclusive(facet) => ("maxExclusive", facet),
        xs::Facet::MaxInclusive(facet) => ("maxInclusive", facet),
        xs::Facet::TotalDigits(facet) => ("totalDigits", facet),
        xs::Facet::FractionDigits(facet) => ("fractionDigits", facet),
        xs::Facet::Length(facet) => ("length", facet),
        xs::Facet::MinLength(facet) => ("minLength", facet),
        xs::Facet::MaxLength(facet) => ("maxLength", facet),
        xs::Facet::Enumeration(facet) => ("enumeration", facet),
        xs::Facet::WhiteSpace(facet) => ("whiteSpace", facet),
        xs::Facet::Pattern(facet) => ("pattern", facet),
        // The vocabulary check has refused these.
        xs::Facet::Assertion(_) | xs::Facet::ExplicitTimezone(_) => return None,
    };
    let note = scope.source.note(facet.id.as_ref());
    Some(GivenFacet {
        facet: model::Facet {
            name,
            value: decoded(&facet.value),
            doc: note.doc.clone(),
            is_fixed: note.is_fixed,
            position: scope.source.position(facet.id.as_ref()),
        },
        expanded: note.expanded.clone(),
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn simple(
        &mut self,
        scope: Scope<'a>,
        syntax: &'a xs::SimpleBaseType,
        name: &str,
        origin: &Origin,
    ) -> Result<Simple> {
        use xs::SimpleBaseTypeContent as Content;
        let simple = |derivation, table| Simple {
            derivation,
            table: leak(Type::Simple(table)),
            docs: Default::default(),
            facets: Vec::new(),
        };
        match &syntax.content[..] {
            [Content::Restriction(restriction)] => {
                let mut inline = None;
                let mut facets = Vec::new();
                for content in &restriction.content {
                    match content {
                        xs::RestrictionContent::SimpleType(ty) => inline = Some(ty),
                        xs::RestrictionContent::Facet(syntax) => {
                            facets.extend(facet(scope, syntax))
                        }
                        xs::RestrictionContent::Annotation(_) => {}
                    }
                }
                let base = self.simple_type(
                    scope,
                    restriction.base.as_ref(),
                    inline,
                    &origin.child("#base"),
                )?;
                self.restrict(base.ty, &facets, name, origin)
            }
            [Content::List(list)] => {
                let SimpleType { ty: item, table } = self.simple_type(
                    scope,
                    list.item_type.as_ref(),
                    list.simple_type.as_deref(),
                    &origin.child("#item"),
                )?;
                match table.simple().variety {
                    Variety::List(_) => Err(origin.error("the items of a list cannot be lists")),
                    Variety::Atomic(Primitive::QName) => {
                        Err(origin.unsupported("a list of `QName`"))
                    }
                    _ => Ok(simple(Derivation::List(item), tables::list(leak_str(name), table))),
                }
            }
            [Content::Union(union)] => {
                let named = union
                    .member_types
                    .iter()
                    .flat_map(|names| &names.0)
                    .map(|name| (Some(name), None));
                let mut members = Vec::new();
                for (index, (name, inline)) in
                    named.chain(union.simple_type.iter().map(|ty| (None, Some(ty)))).enumerate()
                {
                    members.push(self.simple_type(
                        scope,
                        name,
                        inline,
                        &origin.child(&format!("#member{}", index + 1)),
                    )?);
                }
                let member_tables: Vec<_> = members.iter().map(|member| member.table).collect();
                let members = members.iter().map(|member| member.ty).collect();
                if member_tables
                    .iter()
                    .any(|table| table.simple().primitive() == Some(Primitive::QName))
                {
                    return Err(origin.unsupported("a union with `QName`"));
                }
                if !(1..=256)
                    .contains(&member_tables.iter().map(|table| breadth(table)).sum::<usize>())
                {
                    return Err(origin
                        .error("a union needs 1 to 256 members, those of its members included"));
                }
                Ok(simple(
                    Derivation::Union(members),
                    tables::union(leak_str(name), member_tables.leak()),
                ))
            }
            _ => Err(origin.error("a simple type needs one of <restriction>, <list> and <union>")),
        }
    }

    /// The simple type that is named, or else defined in place.
    pub(super) fn simple_type(
        &mut self,
        scope: Scope<'a>,
        name: Option<&QName>,
        inline: Option<&'a xs::SimpleBaseType>,
        origin: &Origin,
    ) -> Result<SimpleType> {
        let user = Origin {
            path: origin.path.split("/#").next().unwrap_or_default().to_owned(),
            ..origin.clone()
        };
        let ty = match (name, inline) {
            (Some(name), None) => self.named_type(scope, name, &user)?,
            (None, Some(inline)) => self.anonymous(scope, TypeSyntax::Simple(inline), origin),
            _ => return Err(user.error("a type must be either named or defined in place")),
        };
        let pending =
            if let TypeRef::Defined(index) = ty { self.pending.get(&index) } else { None };
        let is_complex =
            pending.is_some_and(|symbol| matches!(symbol.value, TypeSyntax::Complex(_)));
        let table = if is_complex {
            None
        } else {
            self.complete(ty).map(|ty| self.set.simple_table(ty))?
        };
        let table =
            table.ok_or_else(|| user.error("a simple type is needed here, not a complex one"))?;
        Ok(SimpleType { ty, table })
    }

    /// Adds an anonymous restriction that the schema implies.
    pub(super) fn implied(
        &mut self,
        base: TypeRef,
        facets: &[GivenFacet],
        origin: Origin,
    ) -> Result<TypeRef> {
        let body = Body::Simple(self.restrict(base, facets, "", &origin)?);
        self.set.types.push(TypeDef { name: String::new(), origin, is_secret: false, body });
        Ok(TypeRef::Defined(self.set.types.len() - 1))
    }

    fn restrict(
        &self,
        base: TypeRef,
        facets: &[GivenFacet],
        name: &str,
        origin: &Origin,
    ) -> Result<Simple> {
        let base_table = self
            .set
            .simple_table(base)
            .ok_or_else(|| origin.error("the base is not a simple type"))?;
        let mut table = tables::restrict(leak_str(name), base_table);
        let is_qname = table.primitive() == Some(Primitive::QName);
        let facets_named = |kind: &'static str| {
            facets.iter().filter(move |GivenFacet { facet, .. }| facet.name == kind)
        };
        for GivenFacet { facet: model::Facet { name, value, .. }, .. } in facets
            .iter()
            .filter(|GivenFacet { facet, .. }| !matches!(facet.name, "pattern" | "enumeration"))
        {
            let result = if facets_named(name).count() > 1 {
                Err("it is given twice".to_owned())
            } else {
                apply(&mut table, base_table.simple(), name, value.trim())
            };
            result.map_err(|cause| origin.error(format!("{name} `{value}`: {cause}")))?;
        }
        let (min_length, max_length) = table.length;
        if min_length > max_length || is_inverted(&table) {
            return Err(origin.error("the lower limit is above the upper one"));
        }
        if facets_named("pattern").next().is_some() {
            // Each must be a pattern by itself, and any one of them may match.
            let sources: Vec<_> = facets_named("pattern")
                .map(|GivenFacet { facet, .. }| facet.value.as_str())
                .collect();
            let error =
                |source: &str, cause: String| origin.error(format!("pattern `{source}`: {cause}"));
            sources.iter().try_for_each(|source| {
                crate::pattern::check(source).map_err(|cause| error(source, cause))
            })?;
            let source = sources.join("|");
            let pattern =
                crate::pattern::compile(&source).map_err(|cause| error(&source, cause))?;
            table.patterns = leak_all(table.patterns.iter().copied().chain([pattern]));
        }
        let mut docs = self.set.simple(base).map(|base| base.docs.clone()).unwrap_or_default();
        let mut values = Vec::new();
        for GivenFacet { facet: model::Facet { value, doc, .. }, expanded } in
            facets_named("enumeration")
        {
            if is_qname {
                values.push(leak_str(&checked_default(
                    Some(base_table),
                    value,
                    expanded.as_deref(),
                    origin,
                )?));
                continue;
            }
            let value = base_table.simple().normalize(value);
            if let Err(flaw) = base_table.simple().check(&value) {
                return Err(origin.error(format!(
                    "a listed or fixed value is invalid: {}",
                    table.explain(flaw, &value, false).message()
                )));
            }
            docs.extend((!doc.is_empty()).then(|| (value.to_string(), doc.clone())));
            values.push(leak_str(&value));
        }
        if values.is_empty() {
            values = table.values.to_vec();
        }
        // The runtime checks no other facet on a listed value, so values that break one are dropped.
        let unlisted = table.values(&[]);
        let mut keys = BTreeSet::new();
        table.values = leak_all(values.iter().copied().filter(|value| {
            (is_qname || (unlisted.normalize(value) == *value && unlisted.accepts(value)))
                && keys.insert(unlisted.key(value))
        }));
        if table.values.is_empty() && !values.is_empty() {
            return Err(origin.error("its other facets exclude every listed value"));
        }
        Ok(Simple {
            derivation: Derivation::Restriction(base),
            table: leak(Type::Simple(table)),
            docs,
            facets: facets.iter().map(|GivenFacet { facet, .. }| facet.clone()).collect(),
        })
    }
}

/// How many types a value may have to be tried against.
fn breadth(ty: &Type) -> usize {
    match ty.simple().variety {
        Variety::Atomic(_) => 1,
        Variety::List(item) => breadth(item),
        Variety::Union(members) => 1 + members.iter().map(|member| breadth(member)).sum::<usize>(),
    }
}

fn limit(bound: Bound<&'static str>) -> Option<&'static str> {
    match bound {
        Bound::Included(limit) | Bound::Excluded(limit) => Some(limit),
        Bound::Unbounded => None,
    }
}

fn is_inverted(table: &tables::Simple) -> bool {
    let order = || table.primitive()?.compare(limit(table.min)?, limit(table.max)?);
    order().is_some_and(std::cmp::Ordering::is_gt)
}

/// Sets the facet `name` in `table`, or says why it cannot restrict `base` so.
fn apply(
    table: &mut tables::Simple,
    base: &tables::Simple,
    name: &str,
    value: &str,
) -> std::result::Result<(), String> {
    let primitive = table.primitive();
    let is_union = matches!(table.variety, Variety::Union(_));
    let applies = match name {
        "whiteSpace" => !is_union,
        "length" | "minLength" | "maxLength" => {
            table.has_length() || primitive == Some(Primitive::QName)
        }
        "totalDigits" | "fractionDigits" => {
            matches!(primitive, Some(Primitive::Decimal | Primitive::Integer))
        }
        _ => primitive.is_some_and(Primitive::is_ordered),
    };
    if !applies {
        return Err("this facet does not apply to the base type".to_owned());
    }
    let count = || value.parse::<usize>().map_err(|_| "this is not a count".to_owned());
    let bound = || {
        let is_same =
            [base.min, base.max].contains(&Bound::Excluded(value)) && name.ends_with("Exclusive");
        match base.values(&[]).patterns(&[]).check(value) {
            Err(flaw) if !is_same => Err(base.explain(flaw, value, false).message()),
            _ => Ok(leak_str(value)),
        }
    };
    let (min_length, max_length) = &mut table.length;
    let (total_digits, fraction_digits) = &mut table.digits;
    match name {
        "length" => {
            *min_length = count()?;
            *max_length = *min_length;
        }
        "minLength" => *min_length = count()?,
        "maxLength" => *max_length = count()?,
        "totalDigits" => *total_digits = count()?,
        "fractionDigits" => *fraction_digits = count()?,
        "minInclusive" => table.min = Bound::Included(bound()?),
        "minExclusive" => table.min = Bound::Excluded(bound()?),
        "maxInclusive" => table.max = Bound::Included(bound()?),
        "maxExclusive" => table.max = Bound::Excluded(bound()?),
        _ => {
            table.white_space = match value {
                "preserve" => WhiteSpace::Preserve,
                "replace" => WhiteSpace::Replace,
                "collapse" => WhiteSpace::Collapse,
                _ => return Err("expected `preserve`, `replace` or `collapse`".to_owned()),
            }
        }
    }
    let (min_length, max_length) = table.length;
    let (base_min_length, base_max_length) = base.length;
    let (total_digits, fraction_digits) = table.digits;
    let (base_total_digits, base_fraction_digits) = base.digits;
    let widens = min_length < base_min_length
        || max_length > base_max_length
        || total_digits > base_total_digits
        || fraction_digits > base_fraction_digits
        || table.white_space < base.white_space;
    if widens { Err("a restriction cannot allow more than its base".to_owned()) } else { Ok(()) }
}
