//! Qualified names as values.

use super::{Value, ValueError, check_characters};
use crate::document::Node;
use crate::lexical::{is_nc_name, split_qname};
use crate::limits::{MAX_NAME, MAX_NAMESPACE};
use crate::problem::{Problem, quote, rules};
use crate::tables::{Simple, XML, builtin};
use crate::{Str, value_traits};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

/// `QName`: a local name in a namespace. Outside XML it is written `{namespace}name`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QName {
    namespace: Str,
    name: Str,
}

/// Checks the two parts of a name.
pub(super) fn check_name(
    type_name: &'static str,
    namespace: &str,
    name: &str,
) -> Result<(), ValueError> {
    check_characters(type_name, namespace)?;
    let summary = match namespace {
        "http://www.w3.org/2000/xmlns/" => "the namespace of `xmlns` is reserved".to_owned(),
        _ if name.len() > MAX_NAME || namespace.len() > MAX_NAMESPACE => {
            "the name or its namespace is too long".to_owned()
        }
        _ if !is_nc_name(name) => {
            format!("{} is not an XML name without a colon", quote(name))
        }
        _ => return Ok(()),
    };
    Err(ValueError::new(type_name, Problem::new(&rules::XML_SYNTAX, summary)))
}

impl QName {
    /// A name in a namespace, which may be empty.
    ///
    /// # Errors
    ///
    /// If `name` is not an XML name without a colon, if the namespace is reserved or has a
    /// character that XML cannot carry, or if either is too long.
    pub fn new(namespace: &str, name: &str) -> Result<Self, ValueError> {
        check_name("QName", namespace, name)?;
        Ok(Self { namespace: namespace.into(), name: name.into() })
    }

    /// The namespace; empty for none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The local name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl std::str::FromStr for QName {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let (namespace, name) =
            text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')).unwrap_or(("", text));
        Self::new(namespace, name)
    }
}

impl Value for QName {
    const NAME: &'static str = "QName";

    fn table() -> &'static Simple {
        builtin::Q_NAME.simple()
    }

    fn from_text(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn from_node(node: Node<'_>) -> Option<Self> {
        // A default has its namespace inline.
        let Some((prefix, name)) = split_qname(node.value()) else {
            return Self::from_text(node.value()).filter(|_| node.is_valid());
        };
        Self::new(if prefix == "xml" { XML } else { node.resolve(prefix)? }, name).ok()
    }

    fn text<'a>(&'a self, scratch: &'a mut String) -> &'a str {
        if !self.namespace.is_empty() {
            scratch.extend(["{", &self.namespace, "}"]);
        }
        scratch.push_str(&self.name);
        scratch
    }

    fn as_qname(&self) -> Option<(&str, &str)> {
        Some((&self.namespace, &self.name))
    }
}

impl Serialize for QName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for QName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

value_traits!(@display QName);
