//! Complex types, with what they inherit.

use super::attribute::{AttributeSyntax, Combination, combine, is_same};
use super::particle::{GroupSyntax, Owner, RootChoice, root};
use super::{Lowering, Scope, element, simple};
use crate::error::{Origin, Result};
use crate::model::{
    ANY_TYPE, Admits, Base, Complex, Compositor, Method, Particle, Term, TypeRef, Wildcard,
};
use epp_runtime::tables::{EXTENSION, Process, RESTRICTION, UNBOUNDED};
use xsd_parser::models::schema::{QName, xs};

#[derive(Clone, Copy)]
struct BaseSyntax<'a> {
    name: &'a QName,
    method: Method,
}

/// What a complex type says, wherever in its syntax it does.
#[derive(Default)]
struct Parts<'a> {
    base: Option<BaseSyntax<'a>>,
    is_simple: bool,
    mixed: bool,
    groups: Vec<GroupSyntax<'a>>,
    attributes: Vec<AttributeSyntax<'a>>,
    text: Option<&'a xs::SimpleBaseType>,
    facets: Vec<&'a xs::Facet>,
}

/// xsd-parser has an enum of these same variants for each place where they can stand.
macro_rules! gather {
    ($parts:ident, $contents:expr, $kind:ident $(, $pattern:pat => $action:expr)*) => {
        for content in $contents {
            match content {
                xs::$kind::Group(group) => $parts.groups.push(GroupSyntax::reference(group)),
                xs::$kind::Sequence(group) => $parts.groups.push(GroupSyntax::of(Compositor::Sequence, group)),
                xs::$kind::Choice(group) => $parts.groups.push(GroupSyntax::of(Compositor::Choice, group)),
                xs::$kind::All(group) => $parts.groups.push(GroupSyntax::of(Compositor::All, group)),
                xs::$kind::Attribute(attribute) => $parts.attributes.push(AttributeSyntax::One(attribute)),
                xs::$kind::AttributeGroup(group) => $parts.attributes.push(AttributeSyntax::Group(group)),
                xs::$kind::AnyAttribute(any) => $parts.attributes.push(AttributeSyntax::Any(any)),
                $($pattern => $action,)*
                _ => {}
            }
        }
    };
}

impl<'a> Parts<'a> {
    fn of(syntax: &'a xs::ComplexBaseType) -> Self {
        let mut parts = Self { mixed: syntax.mixed == Some(true), ..Self::default() };
        gather!(parts, &syntax.content, ComplexBaseTypeContent,
            xs::ComplexBaseTypeContent::SimpleContent(simple) => parts.simple_content(simple),
            xs::ComplexBaseTypeContent::ComplexContent(complex) => parts.complex_content(complex));
        parts
    }

    fn simple_content(&mut self, syntax: &'a xs::SimpleContent) {
        self.is_simple = true;
        for content in &syntax.content {
            match content {
                xs::SimpleContentContent::Restriction(restriction) => self.restriction(restriction),
                xs::SimpleContentContent::Extension(extension) => self.extension(extension),
                xs::SimpleContentContent::Annotation(_) => {}
            }
        }
    }

    fn complex_content(&mut self, syntax: &'a xs::ComplexContent) {
        self.mixed = syntax.mixed.unwrap_or(self.mixed);
        for content in &syntax.content {
            match content {
                xs::ComplexContentContent::Restriction(restriction) => {
                    self.restriction(restriction)
                }
                xs::ComplexContentContent::Extension(extension) => self.extension(extension),
                xs::ComplexContentContent::Annotation(_) => {}
            }
        }
    }

    fn extension(&mut self, syntax: &'a xs::ExtensionType) {
        self.base = Some(BaseSyntax { name: &syntax.base, method: Method::Extension });
        gather!(self, &syntax.content, ExtensionTypeContent);
    }

    fn restriction(&mut self, syntax: &'a xs::RestrictionType) {
        self.base = Some(BaseSyntax { name: &syntax.base, method: Method::Restriction });
        gather!(self, &syntax.content, RestrictionTypeContent,
            xs::RestrictionTypeContent::SimpleType(ty) => self.text = Some(ty),
            xs::RestrictionTypeContent::Facet(facet) => self.facets.push(facet));
    }
}

/// `anyType`, for a type that extends it.
pub(super) fn any_type(origin: &Origin) -> Complex {
    let lax = Wildcard { namespaces: Admits::Any, process: Process::Lax };
    let content = Particle {
        min: 0,
        max: UNBOUNDED,
        term: Term::Any(lax.clone()),
        origin: origin.child("#any"),
    };
    Complex {
        base: None,
        block: 0,
        is_abstract: false,
        mixed: true,
        says_mixed: None,
        attributes: Vec::new(),
        any_attribute: Some(lax),
        text: None,
        content,
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn complex(
        &mut self,
        scope: Scope<'a>,
        syntax: &'a xs::ComplexBaseType,
        origin: &Origin,
    ) -> Result<Complex> {
        let parts = Parts::of(syntax);
        let base = match parts.base {
            Some(BaseSyntax { name, method }) => {
                let ty = self.named_type(scope, name, origin)?;
                Some(Base { ty: self.complete(ty)?, method })
            }
            None => None,
        };
        let extends = base.is_some_and(Base::is_extended);
        let inherited = base.and_then(|Base { ty, .. }| {
            if ty == ANY_TYPE { Some(any_type(origin)) } else { self.set.complex(ty).cloned() }
        });
        let has_simple_base = base.is_some() && inherited.is_none();
        let is_malformed = if parts.is_simple {
            !parts.groups.is_empty()
        } else {
            parts.groups.len() > 1 || !parts.facets.is_empty() || has_simple_base
        };
        if is_malformed {
            return Err(origin.error("simple content takes facets and complex content one group; only the first can have a simple base"));
        }

        let declared = self.uses(scope, &parts.attributes, origin)?;
        let mut attributes =
            inherited.as_ref().map(|base| base.attributes.clone()).unwrap_or_default();
        let replaceable = if extends { 0 } else { attributes.len() };
        for attribute in declared.attributes {
            match attributes.iter().position(|known| is_same(known, &attribute)) {
                Some(index) if index < replaceable => attributes[index] = attribute,
                // Two attribute groups may both refer to the group that declares it.
                Some(index)
                    if attribute.origin.path.starts_with('(')
                        && attributes[index].origin.path == attribute.origin.path => {}
                Some(_) => return Err(attribute.origin.error("the type has this attribute twice")),
                None => attributes.push(attribute),
            }
        }
        attributes.retain(|attribute| {
            extends || !declared.prohibited.iter().any(|prohibited| is_same(prohibited, attribute))
        });
        let extended = inherited.filter(|_| extends);
        let any_attribute = combine(
            declared.wildcard,
            extended.as_ref().and_then(|base| base.any_attribute.clone()),
            Combination::Union,
            origin,
        )?;

        let text = self.text(scope, &parts, base, origin)?;
        let mixed =
            text.is_none() && (parts.mixed || extended.as_ref().is_some_and(|base| base.mixed));
        self.grow(
            extended
                .as_ref()
                .map_or(0, |base| base.content.descendants().len() + base.attributes.len()),
            origin,
        )?;
        let mut particles: Vec<_> = extended.map(|base| base.content).into_iter().collect();
        let inherited_parts = particles.len();
        for group in parts.groups {
            particles.push(self.group(scope, group, &mut Owner::new(origin))?);
        }
        let adds_elements = particles[inherited_parts..]
            .iter()
            .any(|particle| particle.max > 0 && !particle.children().is_empty());
        let has_only_elements = attributes.is_empty() && any_attribute.is_none() && !mixed;
        let choice = if has_only_elements { RootChoice::Allowed } else { RootChoice::InSequence };
        let content = root(particles, choice, origin)?;
        if text.is_some() && !content.children().is_empty() {
            return Err(origin.error("a type with simple content cannot gain elements"));
        }
        let block = match &syntax.block {
            Some(xs::DerivationSetType::All) => EXTENSION | RESTRICTION,
            Some(xs::DerivationSetType::BlockSetItemList(items)) => element::block_bits(items),
            None => element::block(&scope.source.schema.block_default) & (EXTENSION | RESTRICTION),
        };
        let base = base.filter(|base| base.ty != ANY_TYPE || base.is_extended());
        Ok(Complex {
            base,
            block,
            is_abstract: syntax.abstract_,
            mixed,
            says_mixed: (adds_elements || parts.mixed)
                .then_some(parts.mixed)
                .filter(|_| !parts.is_simple),
            attributes,
            any_attribute,
            text,
            content,
        })
    }

    /// The simple type of the content, if that is text.
    fn text(
        &mut self,
        scope: Scope<'a>,
        parts: &Parts<'a>,
        base: Option<Base>,
        origin: &Origin,
    ) -> Result<Option<TypeRef>> {
        let inherited = base.and_then(|base| self.set.text_type(base.ty));
        if !parts.is_simple {
            return Ok(inherited.filter(|_| base.is_some_and(Base::is_extended)));
        }
        let text = match parts.text {
            Some(inline) => self.simple_type(scope, None, Some(inline), &origin.child("#base"))?.ty,
            None => inherited
                .ok_or_else(|| origin.error("simple content needs a base whose content is text"))?,
        };
        let facets: Vec<_> =
            parts.facets.iter().filter_map(|facet| simple::facet(scope, facet)).collect();
        Ok(Some(if facets.is_empty() {
            text
        } else {
            self.implied(text, &facets, origin.child("#text"))?
        }))
    }
}
