//! Makes two registries' schemas by editing the standard ones, and generates their bindings.
//!
//! With a real registry's files, this is `Generator::new().schema("xsd/name").build_as("name")`.

use std::{fs, path::PathBuf};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn dialect(name: &str, edit: impl Fn(&str, String) -> String) -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let folder = out.join("xsd").join(name);
    fs::create_dir_all(&folder)?;
    for schema in ["epp", "eppcom", "domain", "host", "contact"] {
        let source = format!("../../xsd/{schema}-1.0.xsd");
        println!("cargo::rerun-if-changed={source}");
        fs::write(folder.join(format!("{schema}.xsd")), edit(schema, fs::read_to_string(source)?))?;
    }
    Ok(epp_codegen::Generator::new().schema(folder).generate()?.write_to(out.join(name))?)
}

fn main() -> Result<()> {
    dialect("roomy", |schema, text| match schema {
        "epp" | "eppcom" => {
            text.replace(r#"<maxLength value="16"/>"#, r#"<maxLength value="64"/>"#)
        }
        _ => text,
    })?;
    dialect("island", |schema, text| {
        let text = text.replace("urn:ietf:params:xml:ns:", "https://island.example/epp/");
        let auth_info = r#"type="domain:authInfoType">"#;
        let disclose = r#"<element name="disclose""#;
        match schema {
            "domain" => text.replacen(auth_info, &auth_info.replace('>', r#" minOccurs="0">"#), 1),
            "contact" => text.replace(
                disclose,
                &format!(r#"<element name="vat" type="token" minOccurs="0"/>{disclose}"#),
            ),
            _ => text,
        }
    })
}
