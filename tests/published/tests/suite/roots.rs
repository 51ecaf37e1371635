//! Every top-level type of the published bindings, and of the shipped extensions.
#![allow(dead_code)]

use arbitrary::{Arbitrary, Unstructured};
use epp_types::xsd::RawElement;
use epp_types::{IntoElement, Payload, Validator, Writer, Xml};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

/// What can be done with one top-level type.
pub struct Root {
    /// The element again, after it was typed and stored as JSON; `None` if it is another element.
    pub retype: fn(&RawElement) -> Option<RawElement>,
    /// The XML of the arbitrary value for a seed.
    pub arbitrary: fn(u64) -> Option<String>,
    /// The `Debug` text of what reading gives, be it a value or an error.
    pub debug: fn(&str) -> String,
}

fn root<T: Xml + PartialEq + Debug + Serialize + DeserializeOwned + for<'a> Arbitrary<'a>>() -> Root
{
    Root {
        retype: |raw| {
            let typed: T = raw.get().unwrap()?;
            let json = serde_json::to_string(&typed).unwrap();
            assert_eq!(serde_json::from_str::<T>(&json).unwrap(), typed);
            assert!(!json.contains(r#""raw":"#), "{json}");
            Some(typed.into_raw())
        },
        arbitrary: |seed| {
            let mut bytes = vec![0; 8192];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            let value = T::arbitrary(&mut Unstructured::new(&bytes)).ok()?;
            let xml =
                Writer::new().with_validator(Validator::new().schema_only()).write(&value).unwrap();
            assert_eq!(T::from_xml(&xml).unwrap(), value);
            Some(xml)
        },
        debug: |xml| format!("{:?}", T::from_xml(xml)),
    }
}

pub fn published() -> Vec<Root> {
    include!(concat!(env!("OUT_DIR"), "/epp_published.rs"))
}

pub fn shipped() -> Vec<Root> {
    include!(concat!(env!("OUT_DIR"), "/epp_extensions.rs"))
}

/// The elements of a message that stand in a wildcard of the envelope.
pub fn payloads(message: &RawElement) -> impl Iterator<Item = &RawElement> {
    let holders = message.children().flat_map(|body| body.children().chain([body]));
    let is_core = |element: &RawElement| {
        let name = element.namespace().strip_prefix("urn:ietf:params:xml:ns:");
        matches!(name, Some("epp-1.0" | "domain-1.0" | "host-1.0"))
    };
    let holders = holders.filter(|holder| !matches!(holder.name(), "hello" | "logout"));
    holders.flat_map(RawElement::children).filter(move |payload| !is_core(payload))
}
