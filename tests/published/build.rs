//! Generates three sets of bindings, and a list of the first one's top-level types.

use epp_codegen::Generator;
use std::{fs, path::PathBuf};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let published = Generator::new().schema("../../../shared/schemas/published");
    published.build()?;
    Generator::new()
        .schema("../../../shared/schemas/dialects/centralnic")
        .build_as("centralnic")?;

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
    Generator::new().schema(moved).generate()?.write_to(out.join("moved"))?;

    let mut roots = Vec::new();
    for (file, text) in published.generate()?.files() {
        let names = text.split("rt::global!(").skip(1).filter_map(|call| call.split(',').next());
        roots.extend(names.map(|name| {
            format!("epp_published::{}::{}", file.trim_end_matches(".rs"), name.trim())
        }));
    }
    Ok(fs::write(out.join("roots.rs"), format!("roots![{}]", roots.join(",")))?)
}
