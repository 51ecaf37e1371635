//! Each module of the runtime, the generator and this crate uses only those that `lib.rs` lists before it.

use std::{fs, path::Path};

fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| entry.unwrap().path())
            .filter(|path| !path.ends_with("tests.rs"))
            .map(|path| source(&path))
            .collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

/// The modules that are named right after `crate::`, in a group or alone.
fn used(code: &str) -> Vec<&str> {
    let is_break = |c: char| !c.is_alphanumeric() && c != '_';
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let mut depth = 0;
        let mut starts = vec![0];
        for (at, c) in rest.char_indices().take_while(|_| rest.starts_with('{')) {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => starts.push(at + 1),
                _ => {}
            }
        }
        names.extend(
            starts.into_iter().filter_map(|at| rest[at..].trim_start().split(is_break).next()),
        );
    }
    names
}

/// The module that `name` is, or that the crate's root takes `name` from.
fn home<'a>(root: &'a str, name: &'a str) -> &'a str {
    let is_break = |c: char| !c.is_alphanumeric() && c != '_';
    let exports = root.split("\npub use ").skip(1).filter_map(|rest| rest.split(';').next());
    for export in exports {
        let mut items = export.split([',', '}']);
        if items.any(|item| item.rsplit(is_break).next() == Some(name) && !name.is_empty()) {
            return export.split("::").next().unwrap();
        }
    }
    name
}

#[test]
fn a_name_at_the_root_counts_as_the_module_that_it_comes_from() {
    let root = source(Path::new("epp-types/src/lib"));
    let code = "use crate::{Writer, Xml, frame, rules::Rule}; crate::Command::new(body);";
    let homes: Vec<_> = used(code)
        .into_iter()
        .map(|name| home(&root, name))
        .filter(|name| !name.is_empty())
        .collect();
    assert_eq!(homes, ["message", "profile", "message", "rules", "client"]);
}

#[test]
fn dependencies_point_one_way_and_the_manual_draws_each_layer() {
    let manual = fs::read_to_string("docs/architecture.md").unwrap();
    for folder in ["runtime/src", "codegen/src", "epp-types/src"].map(Path::new) {
        let root = source(&folder.join("lib"));
        let layers: Vec<_> = root
            .lines()
            .filter_map(|line| {
                line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')
            })
            .filter(|layer| *layer != "doctests")
            .collect();
        assert!(layers.len() > 8);
        for (index, layer) in layers.iter().enumerate() {
            // An exported macro is expanded in generated code, which is above every layer.
            let text = source(&folder.join(layer)).replace("$crate::", "");
            let code: String = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"))
                .flat_map(|line| [line, "\n"])
                .collect();
            let homes = used(&code).into_iter().map(|name| home(&root, name));
            let upward: Vec<_> = homes.filter(|name| layers[index + 1..].contains(name)).collect();
            assert_eq!(upward, [""; 0], "{layer} in {}", folder.display());
            assert!(manual.contains(&format!("`{layer}`")), "{layer}");
        }
    }
}

#[test]
fn the_modules_of_the_rules_of_decoding_and_of_prices_import_in_no_circle() {
    for folder in ["epp-types/src/rules", "runtime/src/xml", "extensions/src/prices"].map(Path::new)
    {
        let root = source(&folder.join("mod"));
        let modules: Vec<_> =
            root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
        assert!(modules.len() > 2);
        for (index, module) in modules.iter().enumerate() {
            let code =
                source(&folder.join(module)).replace("crate::", "").replace("super::", "crate::");
            let earlier = &modules[..index];
            let others: Vec<_> = used(&code)
                .into_iter()
                .filter(|name| !name.is_empty() && !earlier.contains(name))
                .collect();
            assert_eq!(others, [""; 0], "{module}");
        }
    }
}
