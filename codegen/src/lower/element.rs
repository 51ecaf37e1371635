//! Element declarations and their identity constraints.

use super::{Lowering, Scope, Symbol, TypeSyntax, attribute::checked_default, find};
use crate::error::{Origin, Result};
use crate::leak::{leak_all, leak_str};
use crate::model::{ANY_SIMPLE_TYPE, ANY_TYPE, Body, Element, Particle, Set, Term, TypeRef};
use crate::source::decoded;
use epp_runtime::tables::{EXTENSION, Key, KeyKind, Paths, RESTRICTION, SUBSTITUTION, Step};
use xsd_parser::models::schema::xs;

pub(super) fn block_bits(items: &xs::BlockSetItemList) -> u8 {
    items.0.iter().fold(0, |bits, item| match item {
        xs::DerivationControlType::Extension => bits | EXTENSION,
        xs::DerivationControlType::Restriction => bits | RESTRICTION,
        xs::DerivationControlType::Substitution => bits | SUBSTITUTION,
        _ => bits,
    })
}

pub(super) fn block(set: &xs::BlockSetType) -> u8 {
    match set {
        xs::BlockSetType::All => EXTENSION | RESTRICTION | SUBSTITUTION,
        xs::BlockSetType::BlockSetItemList(items) => block_bits(items),
    }
}

/// Reads the form that `source::prepare` gives an XPath.
fn paths(field: &xs::Field) -> Paths {
    let step = |step: &'static str| match (
        step.strip_prefix('@').and_then(|test| test.rsplit_once(' ')),
        step.rsplit_once(' '),
    ) {
        (Some((uri, name)), _) => Step::Attribute(uri, name),
        (_, Some((uri, name))) => Step::Child(uri, name),
        _ => Step::Descend,
    };
    leak_all(
        leak_str(&decoded(&field.xpath))
            .split('\n')
            .map(|path| leak_all(path.split('\t').filter(|step| !step.is_empty()).map(step))),
    )
}

fn key(
    name: Option<&String>,
    kind: KeyKind,
    selector: Option<&xs::Field>,
    fields: &[xs::Field],
    origin: &Origin,
) -> Result<Key> {
    let (Some(name), Some(selector)) = (name, selector) else {
        return Err(origin.error("an identity constraint needs a name, a selector and a field"));
    };
    Ok(Key {
        name: leak_str(name),
        kind,
        selector: paths(selector),
        fields: leak_all(fields.iter().map(paths)),
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn global_element(
        &mut self,
        scope: Scope<'a>,
        index: usize,
        syntax: &'a xs::ElementType,
    ) -> Result<TypeRef> {
        if let Some(element) = self.globals.get(&index) {
            return Ok(element.ty);
        }
        let origin = scope
            .origin(syntax.id.as_ref(), format!("<{}>", syntax.name.clone().unwrap_or_default()));
        let mut head = None;
        let mut inherited = ANY_TYPE;
        if let Some(name) = syntax.substitution_group.as_ref().and_then(|names| names.0.first()) {
            let Symbol { scope: home, value: global } =
                find(&self.elements, "element", scope, name, &origin)?;
            inherited = self.nested(&origin, |lowering| {
                lowering.global_element(home, global.index, global.syntax)
            })?;
            head = Some(global.index);
        }
        let element = Element {
            namespace: Some(scope.namespace),
            head,
            ..self.element(scope, syntax, inherited, origin)?
        };
        Ok(self.globals.entry(index).or_insert(element).ty)
    }

    /// Lowers a declaration. If it gives no type, it gets the type `inherited`.
    pub(super) fn element(
        &mut self,
        scope: Scope<'a>,
        syntax: &'a xs::ElementType,
        inherited: TypeRef,
        origin: Origin,
    ) -> Result<Element> {
        use xs::ElementTypeContent as Content;
        let mut types: Vec<_> = syntax
            .type_
            .iter()
            .map(|name| self.named_type(scope, name, &origin))
            .collect::<Result<_>>()?;
        let mut keys = Vec::new();
        for content in &syntax.content {
            match content {
                Content::SimpleType(ty) => {
                    types.push(self.anonymous(scope, TypeSyntax::Simple(ty), &origin))
                }
                Content::ComplexType(ty) => {
                    types.push(self.anonymous(scope, TypeSyntax::Complex(ty), &origin))
                }
                Content::Unique(constraint) | Content::Key(constraint) => {
                    let kind = if matches!(content, Content::Key(_)) {
                        KeyKind::Key
                    } else {
                        KeyKind::Unique
                    };
                    keys.push(key(
                        constraint.name.as_ref(),
                        kind,
                        constraint.content.as_ref().map(|parts| &parts.selector),
                        constraint.content.as_ref().map_or(&[], |parts| &parts.field),
                        &origin,
                    )?);
                }
                Content::Keyref(constraint) => {
                    let kind = KeyKind::Refers(leak_str(
                        &constraint
                            .refer
                            .as_ref()
                            .map(|name| scope.source.resolve(name).local)
                            .unwrap_or_default(),
                    ));
                    keys.push(key(
                        constraint.name.as_ref(),
                        kind,
                        constraint.content.as_ref().map(|parts| &parts.selector),
                        constraint.content.as_ref().map_or(&[], |parts| &parts.field),
                        &origin,
                    )?);
                }
                Content::Annotation(_) | Content::Alternative(_) => {}
            }
        }
        if types.len() > 1 || (syntax.default.is_some() && syntax.fixed.is_some()) {
            return Err(origin.error(
                "an element has one type at most, and not both a default and a fixed value",
            ));
        }
        let schema = &scope.source.schema;
        let is_qualified = matches!(
            syntax.form.as_ref().unwrap_or(&schema.element_form_default),
            xs::FormChoiceType::Qualified
        );
        Ok(Element {
            namespace: is_qualified.then_some(scope.namespace),
            name: syntax
                .name
                .clone()
                .ok_or_else(|| origin.error("an element needs a `name` or a `ref`"))?,
            ty: types.pop().unwrap_or(inherited),
            default: syntax.default.as_ref().or(syntax.fixed.as_ref()).map(|value| {
                // The value is text or a qualified name, depending on a type that may not be lowered
                // yet. Both readings are kept, apart by NUL, until `settle_defaults` picks one.
                format!(
                    "{}\0{}",
                    decoded(value),
                    scope.source.note(syntax.id.as_ref()).expanded.as_deref().unwrap_or_default()
                )
            }),
            is_fixed: syntax.fixed.is_some(),
            is_nillable: syntax.nillable == Some(true),
            is_abstract: syntax.abstract_,
            block: block(syntax.block.as_ref().unwrap_or(&schema.block_default)),
            head: None,
            keys,
            is_secret: false,
            is_inline: false,
            slot: String::new(),
            extends: Vec::new(),
            origin,
        })
    }
}

/// Checks the elements' default values, once their types are known.
pub(super) fn settle_defaults(set: &mut Set) -> Result<()> {
    fn settle(set: &Set, element: &mut Element) -> Result<()> {
        let is_mixed = element.ty == ANY_TYPE
            || set
                .complex(element.ty)
                .is_some_and(|complex| complex.mixed && complex.content.is_optional());
        let table = set
            .text_type(element.ty)
            .or(is_mixed.then_some(ANY_SIMPLE_TYPE))
            .and_then(|text| set.simple_table(text));
        let readings = element.default.as_ref().and_then(|both| both.split_once('\0'));
        let checked = |(value, name): (&str, &str)| {
            checked_default(
                table,
                value,
                Some(name).filter(|name| !name.is_empty()),
                &element.origin,
            )
        };
        element.default = readings.map(checked).transpose()?.or(element.default.take());
        // An empty default changes nothing, and must not make an empty value look lost.
        element.default.take_if(|value| value.is_empty() && !element.is_fixed);
        Ok(())
    }
    fn walk(set: &Set, particle: &mut Particle) -> Result<()> {
        match &mut particle.term {
            Term::Element(element) => settle(set, element),
            Term::Group(_, children) => children.iter_mut().try_for_each(|child| walk(set, child)),
            _ => Ok(()),
        }
    }
    let mut elements = std::mem::take(&mut set.elements);
    elements.iter_mut().try_for_each(|element| settle(set, element))?;
    set.elements = elements;
    for index in 0..set.types.len() {
        if let Some(mut complex) = set.complex(TypeRef::Defined(index)).cloned() {
            walk(set, &mut complex.content)?;
            set.types[index].body = Body::Complex(Box::new(complex));
        }
    }
    Ok(())
}
