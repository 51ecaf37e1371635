//! Bindings for a seeded sample of the W3C's valid schemas compile, and hold the valid instances.

use epp_types::xsd::{RawAttribute, RawElement};
use epp_types::{Error, Payload, Validator, Writer, Xml};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

/// What is wrong after a trip through one type, if the instance is of that type.
type Root = fn(&RawElement, &[u8]) -> Option<Result<Vec<&'static str>, Error>>;
/// A schema's types, and its valid instances.
type Group = (Vec<Root>, Vec<&'static str>);

include!(concat!(env!("OUT_DIR"), "/sample.rs"));

fn root<T: Xml + PartialEq + Debug + Serialize + DeserializeOwned>() -> Root {
    |raw, bytes| {
        raw.get::<T>().transpose()?.ok();
        Some(T::from_xml(bytes).and_then(|value| {
            let xml = Writer::new().with_validator(Validator::new().schema_only()).write(&value)?;
            let stored = serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap());
            let checks = [
                (T::from_xml(&xml)? == value, "the XML reads as another value"),
                (stored.is_ok_and(|stored| stored == value), "the JSON reads as another value"),
                (names(&RawElement::from_xml(&xml)?) == names(raw), "the elements differ"),
            ];
            Ok(checks.into_iter().filter(|(holds, _)| !holds).map(|(_, fault)| fault).collect())
        }))
    }
}

fn names(element: &RawElement) -> Vec<(&str, &str)> {
    let mut all: Vec<_> =
        element.children().flat_map(names).chain([(element.namespace(), element.name())]).collect();
    all.sort();
    all
}

fn is_xsi_type(attribute: &RawAttribute) -> bool {
    (attribute.namespace(), attribute.name())
        == ("http://www.w3.org/2001/XMLSchema-instance", "type")
}

#[test]
fn each_valid_instance_comes_back_equal_or_is_refused_by_name() {
    let mut whole = 0;
    let mut refused = 0;
    let mut faults = Vec::new();
    for (roots, files) in sample() {
        for file in files {
            let bytes = std::fs::read(format!("{}/suite/{file}", env!("OUT_DIR"))).unwrap();
            let raw = RawElement::from_xml(&bytes).expect(file);
            match roots.iter().find_map(|root| root(&raw, &bytes)) {
                Some(Ok(found)) if found.is_empty() => whole += 1,
                Some(Err(error)) if error.first().rule() == "unrepresentable" => {
                    println!("{file}: {error}");
                    refused += 1;
                }
                // A root that only has an `xsi:type` has no declaration, and so no Rust type.
                None if raw.content().attributes().iter().any(is_xsi_type) => refused += 1,
                other => faults.push(format!(
                    "{file}: {:?}",
                    other.map(|outcome| outcome.map_err(|error| error.to_string()))
                )),
            }
        }
    }
    println!("{whole} instances come back, and {refused} are refused");
    assert!(faults.is_empty() && sample().len() == 300 && whole > 80, "{}", faults.join("\n"));
}
