//! Attributes, attribute groups and wildcards.

use super::{Lowering, Scope, Symbol, find, simple::GivenFacet};
use crate::error::{Origin, Result};
use crate::model::{ANY_SIMPLE_TYPE, Admits, Attribute, Facet, Wildcard};
use crate::source::decoded;
use epp_runtime::{lexical::Primitive, tables::Process};
use xsd_parser::models::schema::xs;

/// What a type or an attribute group says of attributes.
#[derive(Clone, Copy)]
pub(super) enum AttributeSyntax<'a> {
    One(&'a xs::AttributeType),
    Group(&'a xs::AttributeGroupType),
    Any(&'a xs::AnyAttribute),
}

#[derive(Default)]
pub(super) struct Uses {
    pub attributes: Vec<Attribute>,
    pub prohibited: Vec<Attribute>,
    pub wildcard: Option<Wildcard>,
}

pub(super) struct AttributeGroup {
    pub origin: Origin,
    pub uses: Uses,
}

pub(super) fn is_same(first: &Attribute, second: &Attribute) -> bool {
    (first.namespace, &first.name) == (second.namespace, &second.name)
}

pub(super) fn wildcard(
    scope: Scope<'_>,
    namespaces: Option<&xs::NamespaceListType>,
    process: &xs::ProcessContentsType,
) -> Wildcard {
    let target = &scope.source.namespace;
    let uri = |item: &xs::BasicNamespaceListItemType| match item {
        xs::BasicNamespaceListItemType::String(uri) => decoded(uri),
        xs::BasicNamespaceListItemType::TargetNamespace => target.clone(),
        xs::BasicNamespaceListItemType::Local => String::new(),
    };
    let namespaces = match namespaces {
        None | Some(xs::NamespaceListType::Any) => Admits::Any,
        Some(xs::NamespaceListType::Other) => Admits::Other(target.clone()),
        Some(xs::NamespaceListType::BasicNamespaceList(items)) => {
            Admits::Only(items.0.iter().map(uri).collect())
        }
    };
    let process = match process {
        xs::ProcessContentsType::Skip => Process::Skip,
        xs::ProcessContentsType::Lax => Process::Lax,
        xs::ProcessContentsType::Strict => Process::Strict,
    };
    Wildcard { namespaces, process }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Combination {
    Union,
    Intersection,
}

/// Combines two attribute wildcards. The result has the `processContents` of the first.
pub(super) fn combine(
    first: Option<Wildcard>,
    second: Option<Wildcard>,
    combination: Combination,
    origin: &Origin,
) -> Result<Option<Wildcard>> {
    let (Some(first), Some(second)) = (&first, &second) else { return Ok(first.or(second)) };
    let unite = combination == Combination::Union;
    let inexpressible = || {
        origin.error("XML Schema 1.0 cannot express this combination of `anyAttribute` namespaces")
    };
    let namespaces = match (&first.namespaces, &second.namespaces) {
        (wide, narrow) | (narrow, wide) if wide.covers(narrow) => {
            if unite { wide } else { narrow }.clone()
        }
        (Admits::Only(first_list), Admits::Only(second_list)) if unite => {
            Admits::Only([&first_list[..], second_list].concat())
        }
        (Admits::Only(listed), other) | (other, Admits::Only(listed)) if !unite => {
            Admits::Only(listed.iter().filter(|uri| other.admits(uri)).cloned().collect())
        }
        (Admits::Other(_), Admits::Other(_)) if unite => Admits::Other(String::new()),
        (Admits::Only(listed), Admits::Other(excluded))
        | (Admits::Other(excluded), Admits::Only(listed)) => {
            match (listed.contains(excluded), listed.contains(&String::new())) {
                (true, true) => Admits::Any,
                (true, false) => Admits::Other(String::new()),
                (false, false) => Admits::Other(excluded.clone()),
                (false, true) => return Err(inexpressible()),
            }
        }
        _ => return Err(inexpressible()),
    };
    Ok(Some(Wildcard { namespaces, process: first.process }))
}

impl<'a> Lowering<'a> {
    pub(super) fn uses(
        &mut self,
        scope: Scope<'a>,
        syntax: &[AttributeSyntax<'a>],
        owner: &Origin,
    ) -> Result<Uses> {
        let mut uses = Uses::default();
        for syntax in syntax {
            self.grow(1, owner)?;
            match *syntax {
                AttributeSyntax::Any(any) => {
                    uses.wildcard = combine(
                        Some(wildcard(scope, any.namespace.as_ref(), &any.process_contents)),
                        uses.wildcard,
                        Combination::Intersection,
                        owner,
                    )?;
                }
                AttributeSyntax::One(syntax) => {
                    let list = if matches!(syntax.use_, xs::AttributeUseType::Prohibited) {
                        &mut uses.prohibited
                    } else {
                        &mut uses.attributes
                    };
                    list.push(self.attribute(scope, syntax, Some(owner))?);
                }
                AttributeSyntax::Group(reference) => {
                    let name = reference
                        .ref_
                        .as_ref()
                        .ok_or_else(|| owner.error("<attributeGroup> needs a `ref` here"))?;
                    let Symbol { scope: home, value: group } =
                        find(&self.attribute_groups, "attribute group", scope, name, owner)?;
                    let inner = self.attribute_group(home, group)?.uses;
                    uses.attributes.extend(inner.attributes);
                    uses.wildcard =
                        combine(uses.wildcard, inner.wildcard, Combination::Intersection, owner)?;
                }
            }
        }
        Ok(uses)
    }

    pub(super) fn attribute_group(
        &mut self,
        scope: Scope<'a>,
        group: &'a xs::AttributeGroupType,
    ) -> Result<AttributeGroup> {
        use xs::AttributeGroupTypeContent as Content;
        self.used_groups.insert((scope.namespace, std::ptr::from_ref(group).addr()));
        let origin = scope
            .origin(group.id.as_ref(), format!("({})", group.name.clone().unwrap_or_default()));
        let syntax = group.content.iter().filter_map(|content| match content {
            Content::Attribute(attribute) => Some(AttributeSyntax::One(attribute)),
            Content::AttributeGroup(group) => Some(AttributeSyntax::Group(group)),
            Content::AnyAttribute(any) => Some(AttributeSyntax::Any(any)),
            Content::Annotation(_) => None,
        });
        let uses = self.nested(&origin, |lowering| {
            lowering.uses(scope, &syntax.collect::<Vec<_>>(), &origin)
        })?;
        Ok(AttributeGroup { origin, uses })
    }

    /// Lowers an attribute of `owner`, or a global one.
    pub(super) fn attribute(
        &mut self,
        scope: Scope<'a>,
        syntax: &'a xs::AttributeType,
        owner: Option<&Origin>,
    ) -> Result<Attribute> {
        let local = syntax
            .name
            .clone()
            .or(syntax.ref_.as_ref().map(|name| scope.source.resolve(name).local))
            .unwrap_or_default();
        let origin = scope.origin(
            syntax.id.as_ref(),
            owner.map_or(format!("@{local}"), |owner| format!("{}/@{local}", owner.path)),
        );
        let mut attribute = match (&syntax.ref_, &syntax.name, owner) {
            (Some(name), None, Some(_)) => {
                let Symbol { scope: home, value: global } =
                    find(&self.attributes, "attribute", scope, name, &origin)?;
                let global = self.attribute(home, global, None)?;
                let doc = if origin.doc.is_empty() {
                    global.origin.doc.clone()
                } else {
                    origin.doc.clone()
                };
                Attribute { origin: Origin { doc, ..origin.clone() }, ..global }
            }
            (None, Some(_), _) => {
                let is_qualified = matches!(
                    syntax.form.as_ref().unwrap_or(&scope.source.schema.attribute_form_default),
                    xs::FormChoiceType::Qualified
                );
                let ty = match (&syntax.type_, &syntax.simple_type) {
                    (None, None) => ANY_SIMPLE_TYPE,
                    (name, inline) => {
                        self.simple_type(scope, name.as_ref(), inline.as_ref(), &origin)?.ty
                    }
                };
                let namespace = (is_qualified || owner.is_none()).then_some(scope.namespace);
                Attribute {
                    namespace,
                    name: local,
                    ty,
                    is_required: false,
                    is_fixed: false,
                    default: None,
                    is_secret: false,
                    origin: origin.clone(),
                }
            }
            _ => return Err(origin.error("an attribute needs either a `name` or a `ref`")),
        };
        attribute.is_required = matches!(syntax.use_, xs::AttributeUseType::Required);
        if syntax.default.is_some() && (syntax.fixed.is_some() || attribute.is_required) {
            return Err(
                origin.error("an attribute with a default can be neither fixed nor required")
            );
        }
        if let Some(value) = syntax.default.as_ref().or(syntax.fixed.as_ref()) {
            let table = self.set.simple_table(attribute.ty);
            let note = scope.source.note(syntax.id.as_ref());
            if attribute.is_fixed && syntax.default.is_some() {
                self.set.warnings.push(
                    origin
                        .error("the attribute is fixed, so it cannot have a default here")
                        .to_string(),
                );
            }
            attribute.default =
                Some(checked_default(table, &decoded(value), note.expanded.as_deref(), &origin)?);
            attribute.is_fixed |= syntax.fixed.is_some();
        }
        // A fixed attribute gets a type that lists only its value.
        if syntax.fixed.is_some()
            && let Some(value) = &attribute.default
        {
            let key = scope.site(syntax.id.as_ref());
            attribute.ty = match self.anonymous.get(&key) {
                Some(index) => crate::model::TypeRef::Defined(*index),
                None => {
                    let facet = Facet {
                        name: "enumeration",
                        value: value.clone(),
                        position: origin.position.clone(),
                        ..Facet::default()
                    };
                    let only_value = GivenFacet { facet, expanded: Some(value.clone()) };
                    self.implied(attribute.ty, &[only_value], origin)?
                }
            };
            self.anonymous.entry(key).or_insert(self.set.types.len() - 1);
        }
        Ok(attribute)
    }
}

/// A default or fixed value after the white-space rule. A qualified name is `expanded`.
pub(super) fn checked_default(
    ty: Option<&epp_runtime::tables::Type>,
    value: &str,
    expanded: Option<&str>,
    origin: &Origin,
) -> Result<String> {
    let simple = ty
        .ok_or_else(|| {
            origin.error(
                "only text, or mixed content that may be empty, can have a default or fixed value",
            )
        })?
        .simple();
    if simple.primitive() == Some(Primitive::QName) {
        let name = expanded.filter(|name| simple.values.is_empty() || simple.values.contains(name));
        return name.map(str::to_owned).ok_or_else(|| {
            origin.error(format!(
                "the default or fixed value is invalid: `{value}` is not a name of its type"
            ))
        });
    }
    let value = simple.normalize(value);
    simple.check(&value).map_err(|flaw| {
        origin.error(format!(
            "the default or fixed value is invalid: {}",
            simple.explain(flaw, &value, false).message()
        ))
    })?;
    Ok(value.into_owned())
}
