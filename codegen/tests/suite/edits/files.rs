//! Random edits of files. The generator and the validator say what `diff` has to report.

use super::project::Project;
use super::{arbitrary, xml};
use crate::common::is_valid;
use epp_codegen::{Change, ChangeKind, Generator};
use fastrand::Rng;
use std::collections::BTreeSet;

/// A generated item: its file, and its words in alphabetical order.
type Item = (String, Vec<String>);

/// The generated items without their docs, the names of their tables, and the order of their parts.
fn items(generator: &Generator) -> BTreeSet<Item> {
    let bindings = generator.generate().unwrap();
    let mut items = BTreeSet::new();
    for (file, text) in bindings.files().filter(|(file, _)| !file.ends_with(".tables.rs")) {
        for item in text.split("\n\n") {
            let code = item.lines().filter(|line| !line.trim_start().starts_with("//"));
            let words = code.flat_map(|line| line.split(|c: char| " ,;(){}[]".contains(c)));
            let words = words.filter(|word| !word.is_empty() && !word.starts_with("tables::"));
            let mut words: Vec<_> = words.map(str::to_owned).collect();
            words.sort();
            items.insert((file.to_owned(), words));
        }
    }
    items
}

/// The file and the name of each generated type.
fn type_names(generator: &Generator) -> BTreeSet<(String, String)> {
    let bindings = generator.generate().unwrap();
    let mut names = BTreeSet::new();
    for (file, text) in bindings.files() {
        let declared = text
            .lines()
            .filter_map(|line| line.strip_prefix("pub struct ").or(line.strip_prefix("pub enum ")));
        let name = |rest: &str| rest.split([' ', '(', ';']).next().unwrap().to_owned();
        names.extend(declared.map(|rest| (file.to_owned(), name(rest))));
    }
    names
}

/// Messages that may be valid for a project, in its own schemas and in the built-in ones.
fn messages(project: &Project, rng: &mut Rng) -> Vec<String> {
    let mut messages = Vec::new();
    let ietf = "urn:ietf:params:xml:ns";
    for step in 0..3 {
        let id = "x".repeat(15 + step);
        let address = "x".repeat(44 + step);
        let line = "x".repeat(254 + step);
        messages.push(format!("<check xmlns='{ietf}:contact-1.0'><id>{id}</id></check>"));
        messages.push(format!(
            "<create xmlns='{ietf}:host-1.0'><name>a</name><addr>{address}</addr></create>"
        ));
        messages.push(format!(
            "<update xmlns='{ietf}:contact-1.0'><id>abc</id><chg><postalInfo type='int'><name>{line}</name></postalInfo></chg></update>"
        ));
        for file in &project.files {
            messages.push(format!("<owner xmlns='{}'>{id}</owner>", file.namespace));
        }
    }
    for file in &project.files {
        let root =
            |_| xml(&arbitrary(&file.design, "root", 4, rng)).replace("urn:t", &file.namespace);
        messages.extend((0..10).map(root));
    }
    messages
}

/// What the judges have found in one edit.
struct Verdict {
    items_differ: bool,
    refuses_message: bool,
}

fn try_edit(seed: u64) -> Verdict {
    let rng = &mut Rng::with_seed(seed);
    let old = Project::new(rng);
    let mut new = old.clone();
    (0..rng.usize(1..3)).for_each(|_| new.edit(rng));
    let folders = [old.folder(), new.folder()];
    let argument = if rng.u8(..3) == 0 { "all.xsd" } else { "" };
    let [old_path, new_path] = folders.each_ref().map(|folder| folder.path().join(argument));
    let changes = epp_codegen::diff(&old_path, &new_path).unwrap();
    let report = changes.iter().map(Change::to_string).collect::<Vec<_>>().join("\n");
    let has = |kind| changes.iter().any(|change| change.kinds.contains(&kind));
    let generators = [&old_path, &new_path].map(|path| Generator::new().schema(path));

    let [old_items, new_items] = generators.each_ref().map(items);
    let difference = old_items.symmetric_difference(&new_items).next();
    assert!(difference.is_none() || !changes.is_empty(), "{difference:?}");
    let [old_names, new_names] = generators.each_ref().map(type_names);
    let lost = old_names.difference(&new_names).next();
    assert!(
        lost.is_none() || has(ChangeKind::ApiBreaks) || has(ChangeKind::MeaningChanges),
        "{lost:?}\n{report}"
    );

    let [old_schemas, new_schemas] = generators.map(|generator| generator.load().unwrap());
    let is_refused =
        |message: &String| is_valid(old_schemas, message) && !is_valid(new_schemas, message);
    let refused: Vec<_> = messages(&old, rng).into_iter().filter(is_refused).collect();
    for message in &refused {
        // A schema that takes another's place has a kind of its own.
        let namespace = message.split('\'').nth(1).unwrap();
        let is_replaced = report.contains(&format!("the namespace changes from `{namespace}`"));
        assert!(is_replaced || has(ChangeKind::OldMessagesRefused), "{message}\n{report}");
    }

    // What is given for both sides hides nothing.
    let beside = epp_codegen::diff_beside(&old_path, &new_path, std::slice::from_ref(&new_path));
    assert_eq!(beside.unwrap().0, changes);
    Verdict { items_differ: difference.is_some(), refuses_message: !refused.is_empty() }
}

#[test]
#[ignore = "takes a minute; `EDITS` sets how many"]
fn diff_reports_each_edit_of_files_that_changes_the_items_or_refuses_a_message() {
    let count = std::env::var("EDITS").map_or(100, |count| count.parse().unwrap());
    let verdict = |seed| {
        std::panic::catch_unwind(|| try_edit(seed)).unwrap_or_else(|_| panic!("seed {seed}"))
    };
    let verdicts: Vec<_> = (0..count).map(verdict).collect();
    let differing = verdicts.iter().filter(|verdict| verdict.items_differ).count();
    let refusing = verdicts.iter().filter(|verdict| verdict.refuses_message).count();
    println!("of {count} edits, {differing} changed the items and {refusing} refused a message");
    assert!(differing > verdicts.len() / 3 && refusing > verdicts.len() / 20);
}
