//! Simple types and their facets.

use super::{Lowering, Scope, TypeSyntax, attribute::checked_default};
use crate::error::{Origin, Result};
use crate::leak::{leak, leak_all, leak_str};
use crate::model::{self, Body, Derivation, Simple, TypeDef, TypeRef};
use crate::source::decoded;
use epp_runtime::lexical::{Primitive, WhiteSpace};
use epp_runtime::tables::{self as t, Type, Variety};
use std::{collections::BTreeSet, ops::Bound};
use xsd_parser::models::schema::{QName, xs};

/// A facet, and its value as a qualified name.
pub(super) type Facet = (model::Facet, Option<String>);

pub(super) fn facet(scope: Scope<'_>, facet: &xs::Facet) -> Option<Facet> {
    use xs::Facet as F;
    let (name, facet) = match facet {
        F::MinExclusive(facet) => ("minExclusive", facet),
        F::MinInclusive(facet) => ("minInclusive", facet),
        F::MaxExclusive(facet) => ("maxExclusive", facet),
        F::MaxInclusive(facet) => ("maxInclusive", facet),
        F::TotalDigits(facet) => ("totalDigits", facet),
        F::FractionDigits(facet) => ("fractionDigits", facet),
        F::Length(facet) => ("length", facet),
        F::MinLength(facet) => ("minLength", facet),
        F::MaxLength(facet) => ("maxLength", facet),
        F::Enumeration(facet) => ("enumeration", facet),
        F::WhiteSpace(facet) => ("whiteSpace", facet),
        F::Pattern(facet) => ("pattern", facet),
        // The vocabulary check has refused these.
        F::Assertion(_) | F::ExplicitTimezone(_) => return None,
    };
    let note = scope.source.note(facet.id.as_ref());
    Some((
        model::Facet {
            name,
            value: decoded(&facet.value),
            doc: note.doc.clone(),
            is_fixed: note.is_fixed,
            position: scope.source.position(facet.id.as_ref()),
        },
        note.expanded.clone(),
    ))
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
                let (mut inline, mut facets) = (None, Vec::new());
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
                self.restrict(base.0, &facets, name, origin)
            }
            [Content::List(list)] => {
                let (item, table) = self.simple_type(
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
                    _ => Ok(simple(Derivation::List(item), t::list(leak_str(name), table))),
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
                let (members, tables): (Vec<_>, Vec<_>) = members.into_iter().unzip();
                if tables.iter().any(|table| table.simple().primitive() == Some(Primitive::QName)) {
                    return Err(origin.unsupported("a union with `QName`"));
                }
                if !(1..=256).contains(&tables.iter().map(|table| breadth(table)).sum::<usize>()) {
                    return Err(origin
                        .error("a union needs 1 to 256 members, those of its members included"));
                }
                Ok(simple(Derivation::Union(members), t::union(leak_str(name), tables.leak())))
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
    ) -> Result<(TypeRef, &'static Type)> {
        let user = Origin {
            path: origin.path.split("/#").next().unwrap_or_default().to_owned(),
            ..origin.clone()
        };
        let ty = match (name, inline) {
            (Some(name), None) => self.named_type(scope, name, &user)?,
            (None, Some(inline)) => self.anonymous(scope, TypeSyntax::Simple(inline), origin),
            _ => return Err(user.error("a type must be either named or defined in place")),
        };
        let is_complex = matches!(ty, TypeRef::Defined(index) if matches!(self.pending.get(&index), Some((_, TypeSyntax::Complex(_)))));
        let table = if is_complex {
            None
        } else {
            self.complete(ty).map(|ty| self.set.simple_table(ty))?
        };
        Ok((
            ty,
            table.ok_or_else(|| user.error("a simple type is needed here, not a complex one"))?,
        ))
    }

    /// Adds an anonymous restriction that the schema implies.
    pub(super) fn implied(
        &mut self,
        base: TypeRef,
        facets: &[Facet],
        origin: Origin,
    ) -> Result<TypeRef> {
        let body = Body::Simple(self.restrict(base, facets, "", &origin)?);
        self.set.types.push(TypeDef { name: String::new(), origin, is_secret: false, body });
        Ok(TypeRef::Defined(self.set.types.len() - 1))
    }

    fn restrict(
        &self,
        base: TypeRef,
        facets: &[Facet],
        name: &str,
        origin: &Origin,
    ) -> Result<Simple> {
        let base_table = self
            .set
            .simple_table(base)
            .ok_or_else(|| origin.error("the base is not a simple type"))?;
        let mut table = t::restrict(leak_str(name), base_table);
        let is_qname = table.primitive() == Some(Primitive::QName);
        let of = |kind: &'static str| facets.iter().filter(move |(facet, _)| facet.name == kind);
        for (model::Facet { name, value, .. }, _) in
            facets.iter().filter(|(facet, _)| !matches!(facet.name, "pattern" | "enumeration"))
        {
            let result = if of(name).count() > 1 {
                Err("it is given twice".to_owned())
            } else {
                apply(&mut table, base_table.simple(), name, value.trim())
            };
            result.map_err(|cause| origin.error(format!("{name} `{value}`: {cause}")))?;
        }
        if table.length.0 > table.length.1 || is_inverted(&table) {
            return Err(origin.error("the lower limit is above the upper one"));
        }
        if of("pattern").next().is_some() {
            // Each must be a pattern by itself, and any one of them may match.
            let sources: Vec<_> = of("pattern").map(|(facet, _)| facet.value.as_str()).collect();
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
        for (model::Facet { value, doc, .. }, expanded) in of("enumeration") {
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
        // The runtime trusts a listed value, so those that other facets exclude must go.
        let (unlisted, mut keys) = (table.values(&[]), BTreeSet::new());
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
            facets: facets.iter().map(|(facet, _)| facet.clone()).collect(),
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

fn is_inverted(table: &t::Simple) -> bool {
    let order = || table.primitive()?.compare(limit(table.min)?, limit(table.max)?);
    order().is_some_and(std::cmp::Ordering::is_gt)
}

fn apply(
    table: &mut t::Simple,
    base: &t::Simple,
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
    match name {
        "length" => table.length = (count()?, count()?),
        "minLength" => table.length.0 = count()?,
        "maxLength" => table.length.1 = count()?,
        "totalDigits" => table.digits.0 = count()?,
        "fractionDigits" => table.digits.1 = count()?,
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
    let widens = table.length.0 < base.length.0
        || table.length.1 > base.length.1
        || table.digits.0 > base.digits.0
        || table.digits.1 > base.digits.1
        || table.white_space < base.white_space;
    if widens { Err("a restriction cannot allow more than its base".to_owned()) } else { Ok(()) }
}
