//! Generates the bindings.

use epp_codegen::Generator;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Not by `build_as`, which would show the warnings that these are there to cause.
    for (folder, name) in [("xsd", "bindings"), ("ambiguous", "ambiguous")] {
        let out = PathBuf::from(std::env::var("OUT_DIR")?).join(name);
        Generator::new().schema(folder).generate()?.write_to(out)?;
        println!("cargo::rerun-if-changed={folder}");
    }
    Ok(Generator::new().schema("copied").schema("../../xsd/contact-1.0.xsd").build_as("copied")?)
}
