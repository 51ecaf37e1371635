//! The W3C's XML Schema 1.0 tests, with Xerces's result for each. `w3c-misses.txt` lists those
//! that come out otherwise; `UPDATE_MISSES=1` writes that list anew.

use epp_codegen::Generator;
use epp_runtime::engine::{self, Options, Root, Unknown};
use epp_runtime::tables::{Schema, Schemas};
use serde::Deserialize;
use std::collections::BTreeSet;
use std::path::Path;

#[derive(Deserialize)]
struct Group {
    group: String,
    schemas: Vec<String>,
    valid: bool,
    instances: Vec<Instance>,
}

#[derive(Deserialize)]
struct Instance {
    file: String,
    valid: bool,
}

/// What is wrong with an instance first, if anything is.
fn fault(schemas: &[&'static Schema], path: &Path) -> Option<String> {
    let bytes = std::fs::read(path).unwrap();
    let text = match epp_runtime::xml::decode(&bytes, 1 << 24) {
        Ok(text) => text,
        Err(error) => return Some(error.to_string()),
    };
    let options = Options {
        schemas: Schemas(schemas, &[]),
        root: Root::Declared,
        unknown: Unknown::Reject,
        ..Options::unchecked(Default::default())
    };
    let reading = engine::read(&text, options);
    let report =
        reading.problems.locate(&epp_runtime::document::Document::new(&text, &reading.tape));
    report.errors().next().map(ToString::to_string)
}

#[test]
#[ignore = "needs the reference corpus in ../shared, and tar"]
fn the_suite_has_no_miss_but_the_known_ones() {
    let suite = tempfile::tempdir().unwrap();
    let archive = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/w3c/xsd-1.0.tar.gz");
    assert!(
        std::process::Command::new("tar")
            .args(["-xzf", archive, "-C"])
            .arg(suite.path())
            .status()
            .unwrap()
            .success()
    );
    let lines = std::fs::read_to_string(suite.path().join("groups.jsonl")).unwrap();
    let groups: Vec<Group> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let judge = |group: &Group| {
        let generator = group
            .schemas
            .iter()
            .fold(Generator::new(), |all, path| all.schema(suite.path().join(path)));
        let miss = |kind: &str, cause: String| (format!("{kind} {}", group.group), cause);
        let (schemas, warnings) = match generator.load_with_warnings() {
            Err(error) => {
                return Vec::from_iter(group.valid.then(|| miss("refused", error.to_string())));
            }
            Ok(loaded) => loaded,
        };
        // An import that cannot be resolved leaves a schema valid.
        let warning =
            warnings.into_iter().find(|warning| !warning.ends_with("nothing refers to it"));
        if !group.valid {
            return Vec::from_iter(
                warning.is_none().then(|| miss("unnoticed", group.schemas[0].clone())),
            );
        }
        let wrong = group.instances.iter().filter_map(|instance| {
            let fault = fault(schemas, &suite.path().join(&instance.file));
            (fault.is_none() != instance.valid)
                .then(|| (format!("verdict {}", instance.file), fault.unwrap_or_default()))
        });
        warning.map(|cause| miss("warned", cause)).into_iter().chain(wrong).collect()
    };
    let misses: Vec<_> = std::thread::scope(|scope| {
        let halves: Vec<_> = groups
            .chunks(groups.len().div_ceil(2))
            .map(|half| scope.spawn(|| half.iter().flat_map(judge).collect::<Vec<_>>()))
            .collect();
        halves.into_iter().flat_map(|half| half.join().unwrap()).collect()
    });

    let count = |kind: &str| misses.iter().filter(|(name, _)| name.starts_with(kind)).count();
    let valid = groups.iter().filter(|group| group.valid).count();
    let taken = valid - count("refused");
    let invalid = groups.len() - valid;
    let noticed = invalid - count("unnoticed");
    let instances: usize = groups.iter().map(|group| group.instances.len()).sum();
    println!(
        "taken {taken} of {valid}; noticed {noticed} of {invalid}; {} wrong verdicts in {instances}",
        count("verdict")
    );

    let list = "tests/w3c-misses.txt";
    let found = misses.iter().map(|(name, _)| name.as_str()).collect::<BTreeSet<_>>();
    if std::env::var_os("UPDATE_MISSES").is_some() {
        std::fs::write(list, found.iter().map(|name| format!("{name}\n")).collect::<String>())
            .unwrap();
    }
    let known = std::fs::read_to_string(list).unwrap();
    let new: Vec<_> = misses
        .iter()
        .filter(|(name, _)| !known.lines().any(|line| line == name))
        .map(|(name, cause)| format!("{name}: {cause}"))
        .collect();
    assert!(new.is_empty(), "new misses:\n{}", new.join("\n"));
    assert_eq!(
        known.lines().filter(|line| !found.contains(line)).collect::<Vec<_>>(),
        [""; 0],
        "these are mended"
    );
    assert!(taken * 100 >= valid * 99 && noticed * 100 >= invalid * 85 && count("warned") == 0);
}
