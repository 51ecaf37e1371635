//! Applies the binding choices that reading and writing need: secrets, slots and inlining.

use crate::binding::{RESPONSE, SESSION};
use crate::error::Result;
use crate::model::{
    Attribute, Body, Derivation, Element, Particle, Set, Simple, Term, TypeDef, TypeRef,
};
use epp_runtime::report::nearest;
use epp_runtime::secrets::looks_secret;
use epp_runtime::tables::{Type, restrict};
use std::collections::BTreeSet;

pub fn apply(set: &mut Set) -> Result<()> {
    for index in 0..set.types.len() {
        mark_secret_type(set, index);
    }
    let mut secrets: Vec<BTreeSet<String>> = set
        .namespaces
        .iter()
        .map(|namespace| {
            let public = namespace.binding.public.iter().map(|name| format!("!{name}"));
            namespace
                .binding
                .secrets
                .iter()
                .chain(&namespace.binding.also_hide)
                .cloned()
                .chain(public)
                .collect()
        })
        .collect();
    for index in 0..set.types.len() {
        let Some(mut complex) = set.complex(TypeRef::Defined(index)).cloned() else { continue };
        complex
            .attributes
            .iter_mut()
            .for_each(|attribute| mark_attribute(set, attribute, &mut secrets));
        mark_particle(set, &mut complex.content, &mut secrets)?;
        set.types[index].body = Body::Complex(Box::new(complex));
    }
    for index in 0..set.elements.len() {
        let mut element = set.elements[index].clone();
        mark_element(set, &mut element, &mut secrets);
        element.slot =
            set.namespaces[element.origin.namespace].binding.slot_of(&element.name).to_owned();
        element.extends = places(set, &element)?;
        set.elements[index] = element;
    }
    let mut attributes = std::mem::take(&mut set.attributes);
    attributes.iter_mut().for_each(|attribute| mark_attribute(set, attribute, &mut secrets));
    set.attributes = attributes;
    set.namespaces
        .iter_mut()
        .zip(secrets)
        .for_each(|(namespace, names)| namespace.secrets = names.into_iter().collect());
    (0..set.namespaces.len()).try_for_each(|namespace| check_names(set, namespace))
}

/// Marks a type that the binding file lists as secret. Its text gets a secret type too, so that
/// the text stays hidden when it is taken out of its struct.
fn mark_secret_type(set: &mut Set, index: usize) {
    let origin = set.types[index].origin.clone();
    set.types[index].is_secret =
        set.namespaces[origin.namespace].binding.secret_types.contains(&origin.path);
    let text = set
        .complex(TypeRef::Defined(index))
        .and_then(|complex| complex.text)
        .filter(|_| set.types[index].is_secret);
    let Some((text, base)) = text.and_then(|text| Some((text, set.simple_table(text)?))) else {
        return;
    };
    let simple = Simple {
        derivation: Derivation::Restriction(text),
        table: crate::leak::leak(Type::Simple(restrict("", base))),
        docs: Default::default(),
        facets: Vec::new(),
    };
    set.types.push(TypeDef {
        name: String::new(),
        origin: origin.child("#text"),
        is_secret: true,
        body: Body::Simple(simple),
    });
    let secret_text = TypeRef::Defined(set.types.len() - 1);
    if let Body::Complex(complex) = &mut set.types[index].body {
        complex.text = Some(secret_text);
    }
}

/// Whether a type is secret, or is made from one that is.
fn is_secret(set: &Set, ty: TypeRef) -> bool {
    set.definition(ty).is_some_and(|definition| definition.is_secret)
        || match set.simple(ty).map(|simple| &simple.derivation) {
            Some(Derivation::Restriction(base) | Derivation::List(base)) => is_secret(set, *base),
            Some(Derivation::Union(members)) => {
                members.iter().any(|member| is_secret(set, *member))
            }
            None => set
                .complex(ty)
                .and_then(|complex| complex.base)
                .is_some_and(|base| is_secret(set, base.ty)),
        }
}

/// Why an element or an attribute is secret, if it is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Secrecy {
    Public,
    /// Its name looks like a secret's, and the binding file does not list it as public.
    Guessed,
    /// The binding file lists its name or its type.
    Declared,
}

fn secrecy(set: &Set, namespace: usize, name: &String, ty: TypeRef) -> Secrecy {
    let binding = &set.namespaces[namespace].binding;
    if binding.secrets.contains(name) || is_secret(set, ty) {
        Secrecy::Declared
    } else if looks_secret(name) && !binding.public.contains(name) {
        Secrecy::Guessed
    } else {
        Secrecy::Public
    }
}

fn mark_attribute(set: &Set, attribute: &mut Attribute, secrets: &mut [BTreeSet<String>]) {
    let name = format!("@{}", attribute.name);
    let namespace = attribute.origin.namespace;
    let secrecy = secrecy(set, namespace, &name, attribute.ty);
    attribute.is_secret = secrecy != Secrecy::Public;
    secrets[namespace].extend((secrecy == Secrecy::Declared).then_some(name));
}

fn mark_element(set: &Set, element: &mut Element, secrets: &mut [BTreeSet<String>]) {
    let namespace = element.origin.namespace;
    let secrecy = secrecy(set, namespace, &element.name, element.ty);
    element.is_secret = secrecy != Secrecy::Public;
    // A wrapper's name is not listed as secret, since names such as `ext` are too common.
    let is_wrapper = set.complex(element.ty).is_some_and(|complex| complex.text.is_none());
    secrets[namespace]
        .extend((secrecy == Secrecy::Declared && !is_wrapper).then(|| element.name.clone()));
}

/// Where an extension belongs. A command is named by its mapping if it has one, so that the name
/// also matches the command in a dialect.
fn places(set: &Set, element: &Element) -> Result<Vec<String>> {
    let binding = &set.namespaces[element.origin.namespace].binding;
    let mut places = Vec::new();
    for command in
        binding.extends.get(&element.name).into_iter().flat_map(|extension| &extension.commands)
    {
        let target = set.global(command).map(|index| &set.elements[index]);
        let target = target.map(|target| (&set.namespaces[target.origin.namespace], &target.name));
        places.push(match target.filter(|(home, name)| home.binding.commands.contains_key(*name)) {
            Some((home, name)) if home.binding.mapping.is_empty() => format!("{}:{name}", home.uri),
            Some((home, name)) => format!("{}:{name}", home.binding.mapping),
            // What a dialect inherits may name a module that its set lacks.
            None if SESSION.contains(&command.as_str()) || !binding.named.contains(&element.origin.path) => command.clone(),
            None if binding.is_borrowed => command.clone(),
            None => {
                let cause = format!(
                    "`extends.{}`: `{command}` is not a command; expected `module:element` for one of a module's `commands`, `login`, `logout` or `poll`",
                    element.name
                );
                return Err(binding.error(&["extends", &element.name, command], cause));
            }
        });
    }
    places
        .extend(binding.answering().any(|name| *name == element.name).then(|| RESPONSE.to_owned()));
    Ok(places)
}

fn mark_particle(
    set: &Set,
    particle: &mut Particle,
    secrets: &mut [BTreeSet<String>],
) -> Result<()> {
    let min = particle.min;
    let max = particle.max;
    match &mut particle.term {
        Term::Group(_, children) => {
            children.iter_mut().try_for_each(|child| mark_particle(set, child, secrets))?
        }
        Term::Element(element) => {
            mark_element(set, element, secrets);
            let binding = &set.namespaces[element.origin.namespace].binding;
            let path = &element.origin.path;
            element.slot = binding
                .slots
                .iter()
                .find(|(_, slot)| slot.at.contains(path))
                .map(|(key, _)| key.clone())
                .unwrap_or_default();
            let wraps_one = set.complex(element.ty).is_some_and(|complex| {
                let is_bare = complex.attributes.is_empty()
                    && complex.any_attribute.is_none()
                    && !complex.mixed
                    && !complex.is_abstract;
                let [only] = complex.content.children() else { return false };
                let is_required_leaf = only.compositor().is_none() && only.min >= 1;
                is_bare && is_required_leaf && (min == 1 || only.min == 1)
            });
            let is_listed = binding.inline.contains(path);
            element.is_inline = (is_listed || !element.slot.is_empty())
                && wraps_one
                && max == 1
                && !element.is_nillable;
            if is_listed && !element.is_inline && binding.named.contains(path) {
                return Err(element.origin.error("only a single element that wraps one required particle, and has no attributes, can be inline"));
            }
        }
        _ => {}
    }
    Ok(())
}

/// Refuses a binding file that names a component which the schema lacks: a misspelt secret would
/// otherwise stay visible.
fn check_names(set: &mut Set, namespace: usize) -> Result<()> {
    let binding = &set.namespaces[namespace].binding;
    if binding.named.is_empty() {
        return Ok(());
    }
    let mut known = BTreeSet::new();
    for (index, definition) in set
        .types
        .iter()
        .enumerate()
        .filter(|(_, definition)| definition.origin.namespace == namespace)
    {
        let ty = TypeRef::Defined(index);
        let path = &definition.origin.path;
        known.extend([path.clone(), format!("{path}/#text")]);
        known.extend(
            set.simple_table(ty)
                .iter()
                .flat_map(|table| table.simple().values)
                .map(|value| format!("{path}/{value}")),
        );
        let Some(complex) = set.complex(ty) else { continue };
        known.extend(complex.attributes.iter().flat_map(|attribute| {
            [attribute.origin.path.clone(), format!("secret @{}", attribute.name)]
        }));
        for particle in complex.content.descendants() {
            known.insert(particle.origin.path.clone());
            known.extend(set.element(particle).map(|element| format!("secret {}", element.name)));
        }
    }
    for element in set.elements.iter().filter(|element| element.origin.namespace == namespace) {
        known.extend([element.origin.path.clone(), format!("secret {}", element.name)]);
    }
    let attributes =
        set.attributes.iter().filter(|attribute| attribute.origin.namespace == namespace);
    known.extend(attributes.map(|attribute| format!("secret @{}", attribute.name)));
    if binding.is_borrowed {
        set.namespaces[namespace].binding.named.retain(|name| known.contains(name));
        return Ok(());
    }
    let Some(name) = binding.named.iter().find(|name| !known.contains(*name)) else {
        return Ok(());
    };
    let shown = |name: &str| name.trim_start_matches("secret ").to_owned();
    let is_secret = |name: &str| name.starts_with("secret ");
    let alike = known.iter().filter(|known| is_secret(known) == is_secret(name));
    let help = nearest(&shown(name), alike.map(|known| known.trim_start_matches("secret ")))
        .map(|near| format!("; did you mean `{near}`?"))
        .unwrap_or_default();
    let missing = shown(name);
    // A key or a list has a top-level element without its brackets.
    let bare = missing.trim_matches(['<', '>']);
    let written = if binding.position(&[&missing]).is_some() { &missing } else { bare };
    Err(binding.error(&[written], format!("the schema has no `{missing}`{help}")))
}
