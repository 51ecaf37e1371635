//! Joins the Rust blocks of the tutorial into one program.

use std::{env, error::Error, fs, path::Path};

const TUTORIAL: &str = "../../docs/tutorial.md";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={TUTORIAL}");
    let page = fs::read_to_string(TUTORIAL)?;
    let blocks = page.split("```rust").skip(1).filter_map(|rest| rest.split("```").next());
    fs::write(Path::new(&env::var("OUT_DIR")?).join("tutorial.rs"), blocks.collect::<String>())?;
    Ok(())
}
