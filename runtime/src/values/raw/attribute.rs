//! Attributes without a generated type.

use super::Aside;
use crate::Str;
use crate::document::{DEFAULT_SLOT, Node};
use crate::problem::{Problem, rules};
use crate::values::{ValueError, check_characters, qname::check_name};
use std::{fmt, sync::Arc};

/// An attribute of a [`RawElement`](super::RawElement), or one that a wildcard admits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RawAttribute {
    pub(super) namespace: Arc<str>,
    pub(super) name: Str,
    pub(super) value: Str,
    pub(super) prefix: Aside<Str>,
    /// Whether it is secret, if that is known.
    pub(super) secret: Aside<Option<bool>>,
    /// Whether it only spells out its default.
    is_default: Aside<bool>,
}

impl RawAttribute {
    /// An attribute; its namespace is usually empty.
    ///
    /// # Errors
    ///
    /// If `name` is `xmlns` or is not an XML name without a colon, if the namespace is reserved, or
    /// if a text is too long or has a character that XML cannot carry.
    pub fn new(namespace: &str, name: &str, value: &str) -> Result<Self, ValueError> {
        check_name("RawAttribute", namespace, name)?;
        check_characters("RawAttribute", value)?;
        if namespace.is_empty() && name == "xmlns" {
            return Err(ValueError::new(
                "RawAttribute",
                Problem::new(&rules::XML_SYNTAX, "`xmlns` is not an attribute"),
            ));
        }
        Ok(Self {
            namespace: namespace.into(),
            name: name.into(),
            value: value.into(),
            prefix: Aside::default(),
            secret: Aside(None),
            is_default: Aside(false),
        })
    }

    pub(crate) fn capture(node: Node<'_>, namespace: Arc<str>) -> Self {
        Self {
            namespace,
            name: node.name().into(),
            value: node.value().into(),
            prefix: Aside(node.prefix().into()),
            secret: Aside(node.secrecy()),
            is_default: Aside(node.entry.slot == DEFAULT_SLOT),
        }
    }

    /// The namespace; empty for none.
    pub fn namespace(&self) -> &str {
        &self.namespace
    }

    /// The local name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value.
    pub fn value(&self) -> &str {
        &self.value
    }

    pub(crate) fn prefix(&self) -> &str {
        &self.prefix.0
    }

    pub(crate) fn secrecy(&self) -> Option<bool> {
        self.secret.0
    }

    pub(crate) fn is_default(&self) -> bool {
        self.is_default.0
    }
}

impl fmt::Debug for RawAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.name)
    }
}
