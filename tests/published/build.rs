//! Generates the sets of bindings that the tests use, and lists of their top-level types.

use epp_codegen::{Bindings, Generator};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let published = Generator::new().schema("../../../shared/schemas/published");
    published.build()?;
    Generator::new()
        .schema("../../../shared/schemas/dialects/centralnic")
        .build_as("centralnic")?;
    Generator::new().schema("../../../shared/conversations/eurid/xsd").build_as("eurid")?;
    Generator::new().schema("xsd").build_as("comments")?;

    // The core under a registry's own namespaces, with one facet changed.
    let moved = out.join("moved-schemas");
    fs::create_dir_all(&moved)?;
    for name in ["epp", "eppcom", "domain", "host"] {
        let source = format!("../../xsd/{name}-1.0.xsd");
        println!("cargo::rerun-if-changed={source}");
        let text = fs::read_to_string(source)?
            .replace("urn:ietf:params:xml:ns:", "https://registry.example/xml/");
        fs::write(
            moved.join(format!("{name}.xsd")),
            text.replace(r#"<maxInclusive value="99"/>"#, r#"<maxInclusive value="10"/>"#),
        )?;
    }
    let moved = Generator::new().schema(moved);
    moved.generate()?.write_to(out.join("moved"))?;
    // An edited schema in the IETF's namespace brings the IETF's envelope along.
    let edited = "../../../shared/schemas/dialects/centralnic/eppcom-1.0.xsd";
    moved.schema(edited).generate()?.write_to(out.join("both"))?;

    sample(&out)?;
    list_roots("epp_published", &published, &out)?;
    list_roots("epp_extensions", &Generator::new().schema("../../extensions/xsd"), &out)
}

/// An array with `root::<T>()` for each top-level type.
fn roots(module: &str, bindings: &Bindings) -> String {
    let mut roots = String::new();
    for (file, text) in bindings.files() {
        for name in text.split("rt::global!(").skip(1).filter_map(|call| call.split(',').next()) {
            roots += &format!(
                "root::<{module}::r#{}::{}>(),",
                file.trim_end_matches(".rs"),
                name.trim()
            );
        }
    }
    format!("vec![{roots}]")
}

fn list_roots(name: &str, generator: &Generator, out: &Path) -> Result<()> {
    Ok(fs::write(out.join(format!("{name}.rs")), roots(name, &generator.generate()?))?)
}

/// Generates 300 of the W3C's valid schemas. `SAMPLE_SEED` draws others.
fn sample(out: &Path) -> Result<()> {
    println!("cargo::rerun-if-env-changed=SAMPLE_SEED");
    let suite = out.join("suite");
    fs::create_dir_all(&suite)?;
    let mut tar = std::process::Command::new("tar");
    assert!(
        tar.args(["-xzf", "../../../shared/w3c/xsd-1.0.tar.gz", "-C"])
            .arg(&suite)
            .status()?
            .success()
    );
    let lines = fs::read_to_string(suite.join("groups.jsonl"))?;
    let mut groups =
        lines.lines().map(serde_json::from_str).collect::<serde_json::Result<Vec<Value>>>()?;
    let misses = fs::read_to_string("../../codegen/tests/w3c-misses.txt")?;
    let is_refused =
        |name: &str| misses.lines().any(|line| line.strip_prefix("refused ") == Some(name));
    groups
        .retain(|group| group["valid"] == true && !group["group"].as_str().is_some_and(is_refused));
    fastrand::Rng::with_seed(std::env::var("SAMPLE_SEED").map_or(Ok(1), |seed| seed.parse())?)
        .shuffle(&mut groups);

    let mut modules = String::new();
    let mut entries = String::new();
    for (index, group) in groups.iter().take(300).enumerate() {
        let each = |key: &str| group[key].as_array().into_iter().flatten();
        let schemas = each("schemas").filter_map(Value::as_str).map(|path| suite.join(path));
        let bindings = schemas.fold(Generator::new(), Generator::schema).generate()?;
        let name = format!("sample{index}");
        bindings.write_to(out.join(&name))?;
        modules += &format!(
            "#[allow(missing_docs, clippy::disallowed_names)] pub mod {name} {{ epp_types::include_bindings!({name:?}); }}\n"
        );
        let valid = each("instances").filter(|instance| instance["valid"] == true);
        let files: Vec<_> = valid.filter_map(|instance| instance["file"].as_str()).collect();
        entries += &format!("({}, vec!{files:?}),\n", roots(&name, &bindings));
    }
    Ok(fs::write(
        out.join("sample.rs"),
        format!("{modules}fn sample() -> Vec<Group> {{ vec![{entries}] }}"),
    )?)
}
