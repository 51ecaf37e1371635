//! Generates the bindings.

use epp_codegen::Generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Not by `build_as`, which would show the warning that this one is there to cause.
    let out = std::path::Path::new(&std::env::var("OUT_DIR")?).join("ambiguous");
    Generator::new().schema("ambiguous").generate()?.write_to(out)?;
    println!("cargo::rerun-if-changed=ambiguous");
    Generator::new().schema("copied").schema("../../xsd/contact-1.0.xsd").build_as("copied")?;
    Ok(Generator::new().schema("xsd").build()?)
}
