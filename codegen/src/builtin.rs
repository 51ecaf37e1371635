//! The schemas of `epp-types`. `builtin/` is a copy of `xsd/`, so that this crate packages alone.

macro_rules! bundled {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../builtin/", $name)))),*] };
}

/// File names and texts; the first [`CORE`] are the core schemas.
pub const SCHEMAS: &[(&str, &str)] = bundled!(
    "epp-1.0.xsd",
    "eppcom-1.0.xsd",
    "domain-1.0.xsd",
    "host-1.0.xsd",
    "contact-1.0.xsd",
    "secDNS-1.1.xsd",
    "rgp-1.0.xsd"
);

/// How many of [`SCHEMAS`] make up the envelope: `epp` and `eppcom`.
pub const ENVELOPE: usize = 2;

pub const CORE: usize = 4;

pub const BINDINGS: &str = include_str!("../builtin/bindings.toml");

/// The attributes of the `xml` prefix, which schemas import from the web.
pub const XML: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace">
  <attribute name="lang">
    <simpleType>
      <union memberTypes="language"><simpleType><restriction base="string"><length value="0"/></restriction></simpleType></union>
    </simpleType>
  </attribute>
  <attribute name="space">
    <simpleType><restriction base="NCName"><enumeration value="default"/><enumeration value="preserve"/></restriction></simpleType>
  </attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
</schema>"#;
