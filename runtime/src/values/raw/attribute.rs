//! Attributes without a generated type.

use super::{Aside, uri_of};
use crate::Str;
use crate::document::{Node, flag};
use crate::report::{Problem, rules};
use crate::values::{ValueError, check_characters, qname::check_name};
use std::{fmt, sync::Arc};

/// An attribute of a [`RawElement`](super::RawElement), or one that a wildcard admits.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RawAttribute {
    pub(super) namespace: Arc<str>,
    pub(super) name: Str,
    pub(super) value: Str,
    pub(super) prefix: Aside<Str>,
    pub(super) secret: Aside<bool>,
}

impl RawAttribute {
    /// An attribute; its namespace is usually empty.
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
            secret: Aside(false),
        })
    }

    pub(crate) fn capture(node: Node<'_>) -> Self {
        let (prefix, secret) = (Aside(node.prefix().into()), Aside(node.has(flag::SECRET)));
        Self {
            namespace: uri_of(node),
            name: node.name().into(),
            value: node.value().into(),
            prefix,
            secret,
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

    pub(crate) fn is_secret(&self) -> bool {
        self.secret.0
    }
}

impl fmt::Debug for RawAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.name)
    }
}
