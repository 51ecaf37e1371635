//! The versions, and where each has its parts.

/// A way to talk about prices. Of two versions, the greater is the one to prefer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Version {
    Charge1_0,
    Fee0_5,
    Fee0_6,
    Fee0_7,
    Fee0_8,
    Fee0_9,
    Fee0_11,
    Fee0_12,
    Fee0_21,
    Fee0_23,
    /// The last draft, whose namespace lacks `epp:`.
    Fee1_0Draft,
    /// RFC 8748.
    Fee1_0,
}

use Version::*;

const ALL: [Version; 12] = [
    Charge1_0,
    Fee0_5,
    Fee0_6,
    Fee0_7,
    Fee0_8,
    Fee0_9,
    Fee0_11,
    Fee0_12,
    Fee0_21,
    Fee0_23,
    Fee1_0Draft,
    Fee1_0,
];

/// The namespaces of all versions, to give to a login as wanted.
pub const NAMESPACES: &[&str] = &[
    "http://www.unitedtld.com/epp/charge-1.0",
    "urn:ietf:params:xml:ns:fee-0.5",
    "urn:ietf:params:xml:ns:fee-0.6",
    "urn:ietf:params:xml:ns:fee-0.7",
    "urn:ietf:params:xml:ns:fee-0.8",
    "urn:ietf:params:xml:ns:fee-0.9",
    "urn:ietf:params:xml:ns:fee-0.11",
    "urn:ietf:params:xml:ns:fee-0.12",
    "urn:ietf:params:xml:ns:fee-0.21",
    "urn:ietf:params:xml:ns:fee-0.23",
    "urn:ietf:params:xml:ns:fee-1.0",
    crate::fee::NAMESPACE,
];

/// How a check asks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Asking {
    /// It has no extension.
    Unasked,
    /// An element for each name and action.
    EachName,
    /// One action for all its names.
    OneAction,
    /// Several actions for all its names. The answer has a name's actions in one element.
    ManyActions,
}

impl Version {
    /// The best version whose namespace passes a test, such as `|own| client.agreed(own)`.
    pub fn best(mut test: impl FnMut(&str) -> bool) -> Option<Self> {
        ALL.into_iter().rev().find(|version| test(version.namespace()))
    }

    /// Its namespace.
    pub fn namespace(self) -> &'static str {
        NAMESPACES[self as usize]
    }

    pub(super) fn of(namespace: &str) -> Option<Self> {
        Self::best(|own| own == namespace)
    }

    pub(super) fn asking(self) -> Asking {
        match self {
            Charge1_0 => Asking::Unasked,
            Fee0_5 | Fee0_6 | Fee0_7 | Fee0_8 | Fee0_9 => Asking::EachName,
            Fee0_11 => Asking::OneAction,
            _ => Asking::ManyActions,
        }
    }

    /// Where the name stands.
    pub(super) fn name_element(self) -> &'static str {
        match self {
            Charge1_0 | Fee0_5 | Fee0_6 | Fee0_7 | Fee0_8 => "name",
            Fee0_11 | Fee0_12 => "object",
            _ => "objID",
        }
    }

    /// Whether a quote without a fee is free. Before, that meant that the action is forbidden.
    pub(super) fn has_free_quotes(self) -> bool {
        self >= Fee0_11
    }

    /// Whether a quote or an agreement can have a credit.
    pub(super) fn has_credits(self) -> bool {
        self >= Fee0_7
    }

    /// Whether an action of the registry's own is `custom` with a name, and not just that name.
    pub(super) fn has_custom_action(self) -> bool {
        self >= Fee0_21
    }

    /// Whether the class is the name's, and not each action's.
    pub(super) fn has_class_on_name(self) -> bool {
        self >= Fee1_0Draft
    }
}
