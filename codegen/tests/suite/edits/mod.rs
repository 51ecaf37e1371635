//! Random edits: wherever `diff` passes, nothing that a program or its stored data relies on has changed.
//!
//! Nothing is compiled. The generated source says which Rust name and which JSON key each part of a
//! message has, and those must be the same before and after.

mod design;
mod files;
mod project;

use crate::common;
use design::{Body, Design, Member};
use epp_codegen::{ChangeKind, Generator};
use fastrand::Rng;

/// An element or an attribute of a message.
struct Part {
    name: &'static str,
    text: String,
    attributes: Vec<Part>,
    children: Vec<Part>,
}

fn arbitrary(design: &Design, name: &'static str, ty: usize, rng: &mut Rng) -> Part {
    let body = &design.types[ty].body;
    let mut part =
        Part { name, text: body.value(rng), attributes: Vec::new(), children: Vec::new() };
    if let Body::Complex { is_choice, attributes, children } = body {
        for member in attributes {
            if member.count.min > 0 || rng.bool() {
                part.attributes.push(arbitrary(design, member.name, member.ty, rng));
            }
        }
        let arm = rng.usize(..children.len());
        for member in if *is_choice { &children[arm..=arm] } else { children } {
            let count = if rng.bool() { member.count.min } else { member.count.max };
            part.children
                .extend((0..count).map(|_| arbitrary(design, member.name, member.ty, rng)));
        }
    }
    part
}

fn xml(part: &Part) -> String {
    let attributes: String = part
        .attributes
        .iter()
        .map(|attribute| format!(" {}='{}'", attribute.name, attribute.text))
        .collect();
    let children: String = part.children.iter().map(xml).collect();
    format!("<{0} xmlns='urn:t'{attributes}>{1}{children}</{0}>", part.name, part.text)
}

/// The generated module of a design, on one line.
struct Source<'a> {
    design: &'a Design,
    code: String,
}

/// A field or a variant, as the generated source has it.
#[derive(Clone, Copy)]
struct RustMember<'a> {
    name: &'a str,
    json_key: &'a str,
    ty: &'a str,
}

/// The default of an attribute, or that it has none.
#[derive(PartialEq)]
struct AttributeDefault {
    type_key: usize,
    name: &'static str,
    value: Option<String>,
}

impl<'a> Source<'a> {
    fn of(design: &'a Design, generator: &Generator) -> Self {
        let bindings = generator.generate().unwrap();
        let (_, text) =
            bindings.files().find(|(name, _)| *name == format!("{}.rs", design.module)).unwrap();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        Self { design, code: code.flat_map(str::split_whitespace).collect() }
    }

    fn between(&self, start: &str, end: &str) -> Option<&str> {
        let (_, rest) = self.code.split_once(start)?;
        let (inside, _) = rest.split_once(end)?;
        Some(inside)
    }

    /// The members of an item, in the schema's order.
    fn members(&self, item: &str) -> Vec<RustMember<'_>> {
        let keys = ["serde_struct", "serde_enum"]
            .iter()
            .find_map(|call| self.between(&format!("rt::{call}!({item},"), ");"))
            .unwrap_or_else(|| panic!("{item} in {}", self.code));
        let declaration = ["struct", "enum"]
            .iter()
            .find_map(|kind| self.between(&format!("pub{kind}{item}{{"), "}"))
            .unwrap_or_else(|| panic!("{item} in {}", self.code));
        let ty = |name: &str| {
            let starts = [format!("pub{name}:"), format!(",{name}("), format!("{name}(")];
            let (_, rest) =
                starts.iter().find_map(|start| declaration.split_once(start)).expect(name);
            rest.split([',', ')']).next().unwrap()
        };
        let pairs = keys.split(',').filter_map(|pair| pair.split_once('='));
        pairs.map(|(name, json_key)| RustMember { name, json_key, ty: ty(name) }).collect()
    }

    /// For each part of a message: its Rust path with the types on it, its JSON path, and its value.
    fn trace(&self, part: &Part, ty: usize, item: &str, path: &str, lines: &mut Vec<String>) {
        let (attributes, children) = match &self.design.types[ty].body {
            Body::Complex { attributes, children, .. } => (attributes, children),
            Body::Length { .. } => return lines.push(format!("{path} = {}", part.text)),
            Body::Values(_) => {
                let variants = self.between(&format!("rt::enumeration!({item},"), ");").unwrap();
                let variant = variants
                    .split(',')
                    .find(|variant| variant.ends_with(&format!("={:?}", part.text)));
                return lines.push(format!("{path} = {item}::{}", variant.unwrap()));
            }
        };
        let members = self.members(item);
        let mut follow = |inner: &Part, index: usize, member: &Member| {
            let RustMember { name, json_key, ty } = members[index];
            let item = ty.rsplit('<').next().unwrap().trim_end_matches('>');
            self.trace(inner, member.ty, item, &format!("{path}.{name}: {ty} {json_key}"), lines)
        };
        for attribute in &part.attributes {
            let index = attributes.iter().position(|member| member.name == attribute.name).unwrap();
            follow(attribute, index, &attributes[index]);
        }
        for child in &part.children {
            let index = children.iter().position(|member| member.name == child.name).unwrap();
            follow(child, attributes.len() + index, &children[index]);
        }
    }

    /// The defaults, which `new` sets and writing spells out.
    fn defaults(&self) -> Vec<AttributeDefault> {
        let mut defaults = Vec::new();
        for (type_key, ty) in self.design.types.iter().enumerate() {
            let Body::Complex { attributes, .. } = &ty.body else { continue };
            defaults.extend(attributes.iter().map(|attribute| AttributeDefault {
                type_key,
                name: attribute.name,
                value: self.design.default(attribute),
            }));
        }
        defaults
    }
}

/// Returns whether `diff` passes the edit.
fn try_edit(seed: u64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let old = Design::new(rng);
    let mut new = old.clone();
    (0..rng.usize(1..3)).for_each(|_| new.edit(rng));
    let folders = [old.folder(), new.folder()];
    let changes = epp_codegen::diff(&folders[0], &folders[1]).unwrap();
    if changes.iter().any(|change| change.is_breaking()) {
        return false;
    }
    let generators = folders.each_ref().map(|folder| Generator::new().schema(folder));
    let sources = [Source::of(&old, &generators[0]), Source::of(&new, &generators[1])];
    let [old_schemas, new_schemas] = generators.map(|generator| generator.load().unwrap());
    let is_widened =
        changes.iter().any(|change| change.kinds.contains(&ChangeKind::OldReadersRefuse));
    for _ in 0..20 {
        let message = arbitrary(&old, "root", 4, rng);
        assert!(common::is_valid(new_schemas, &xml(&message)), "{}", xml(&message));
        let [before, after] = sources.each_ref().map(|source| {
            let mut lines = Vec::new();
            source.trace(&message, 4, "Root", source.design.module, &mut lines);
            lines
        });
        assert_eq!(before.len(), after.len());
        for (before, after) in before.iter().zip(&after) {
            assert_eq!(before.replace("secret", ""), after.replace("secret", ""));
            assert!(after.contains("secret") || !before.contains("secret"), "{before}");
        }
        assert!(
            is_widened || common::is_valid(old_schemas, &xml(&arbitrary(&new, "root", 4, rng)))
        );
    }
    for default in sources[0].defaults() {
        assert!(sources[1].defaults().contains(&default));
    }
    true
}

/// Tries edits on copies until one makes a change and leaves the value sound.
fn edit_soundly<T: Clone + PartialEq>(
    value: &mut T,
    mut edit: impl FnMut(&mut T),
    is_sound: fn(&T) -> bool,
) {
    loop {
        let mut draft = value.clone();
        edit(&mut draft);
        if draft != *value && is_sound(&draft) {
            return *value = draft;
        }
    }
}

#[test]
#[ignore = "takes half a minute; `EDITS` sets how many"]
fn where_diff_passes_the_same_names_write_the_same_messages() {
    let count = std::env::var("EDITS").map_or(300, |count| count.parse().unwrap());
    let passes = |seed: &u64| {
        std::panic::catch_unwind(|| try_edit(*seed)).unwrap_or_else(|_| panic!("seed {seed}"))
    };
    let passed = (0..count).filter(passes).count() as u64;
    println!("`diff` passed {passed} of {count} edits");
    assert!(passed > count / 10 && passed < count * 9 / 10, "{passed}");
}
