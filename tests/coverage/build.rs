//! Generates the bindings for the schemas in `xsd/`.

fn main() -> Result<(), epp_codegen::Error> {
    epp_codegen::Generator::new().schema("xsd").build()
}
