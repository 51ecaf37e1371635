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
    let body = &design.types[ty].1;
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
struct Source<'a>(&'a Design, String);

impl<'a> Source<'a> {
    fn of(design: &'a Design, generator: &Generator) -> Self {
        let bindings = generator.generate().unwrap();
        let (_, text) =
            bindings.files().find(|(name, _)| *name == format!("{}.rs", design.module)).unwrap();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        Self(design, code.flat_map(str::split_whitespace).collect())
    }

    fn between(&self, start: &str, end: &str) -> Option<&str> {
        Some(self.1.split_once(start)?.1.split_once(end)?.0)
    }

    /// The name, the JSON key and the type of each member of an item, in the schema's order.
    fn members(&self, item: &str) -> Vec<(&str, &str, &str)> {
        let keys = ["serde_struct", "serde_enum"]
            .map(|call| self.between(&format!("rt::{call}!({item},"), ");"));
        let declaration =
            ["struct", "enum"].map(|kind| self.between(&format!("pub{kind}{item}{{"), "}"));
        let (keys, declaration) = keys[0]
            .or(keys[1])
            .zip(declaration[0].or(declaration[1]))
            .unwrap_or_else(|| panic!("{item} in {}", self.1));
        let ty = |name: &str| {
            let starts = [format!("pub{name}:"), format!(",{name}("), format!("{name}(")];
            let (_, rest) =
                starts.iter().find_map(|start| declaration.split_once(start)).expect(name);
            rest.split([',', ')']).next().unwrap()
        };
        let pairs = keys.split(',').filter_map(|pair| pair.split_once('='));
        pairs.map(|(name, key)| (name, key, ty(name))).collect()
    }

    /// For each part of a message: its Rust path with the types on it, its JSON path, and its value.
    fn trace(&self, part: &Part, ty: usize, item: &str, path: &str, lines: &mut Vec<String>) {
        let (attributes, children) = match &self.0.types[ty].1 {
            Body::Complex { attributes, children, .. } => (attributes, children),
            Body::Length(..) => return lines.push(format!("{path} = {}", part.text)),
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
            let (name, key, ty) = members[index];
            let item = ty.rsplit('<').next().unwrap().trim_end_matches('>');
            self.trace(inner, member.ty, item, &format!("{path}.{name}: {ty} {key}"), lines)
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
    fn defaults(&self) -> Vec<(usize, &str, Option<String>)> {
        let attributes = self.0.types.iter().enumerate().flat_map(|(key, (_, body))| match body {
            Body::Complex { attributes, .. } => {
                attributes.iter().map(|attribute| (key, attribute)).collect()
            }
            _ => Vec::new(),
        });
        attributes
            .map(|(key, attribute)| (key, attribute.name, self.0.default(attribute)))
            .collect()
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
            source.trace(&message, 4, "Root", source.0.module, &mut lines);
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
    for (key, name, default) in sources[0].defaults() {
        assert!(sources[1].defaults().contains(&(key, name, default)));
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
