//! The versions, and where each has its parts.

use crate::fee::Action;
use Version::*;
use epp_types::epp;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Makes [`Version`], [`Version::ALL`] and [`NAMESPACES`] from one table.
macro_rules! versions {
    ($($(#[$doc:meta])* $version:ident = $namespace:expr,)*) => {
        /// A way to talk about prices. Of two versions, the greater is the one to prefer.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Version {
            $($(#[$doc])* $version,)*
        }

        impl Version {
            /// Every version, from the least preferred to the most.
            pub const ALL: &[Self] = &[$(Self::$version),*];

            /// The version's namespace.
            pub fn namespace(self) -> &'static str {
                match self {
                    $(Self::$version => $namespace,)*
                }
            }
        }

        /// The namespaces of all versions, to give to a login as wanted.
        pub const NAMESPACES: &[&str] = &[$($namespace),*];
    };
}

versions! {
    /// `charge-1.0`, which lists the prices of premium names without being asked.
    Charge1_0 = "http://www.unitedtld.com/epp/charge-1.0",
    /// The draft `fee-0.5`.
    Fee0_5 = "urn:ietf:params:xml:ns:fee-0.5",
    /// The draft `fee-0.6`.
    Fee0_6 = "urn:ietf:params:xml:ns:fee-0.6",
    /// The draft `fee-0.7`.
    Fee0_7 = "urn:ietf:params:xml:ns:fee-0.7",
    /// The draft `fee-0.8`.
    Fee0_8 = "urn:ietf:params:xml:ns:fee-0.8",
    /// The draft `fee-0.9`.
    Fee0_9 = "urn:ietf:params:xml:ns:fee-0.9",
    /// The draft `fee-0.11`.
    Fee0_11 = "urn:ietf:params:xml:ns:fee-0.11",
    /// The draft `fee-0.12`.
    Fee0_12 = "urn:ietf:params:xml:ns:fee-0.12",
    /// The draft `fee-0.21`.
    Fee0_21 = "urn:ietf:params:xml:ns:fee-0.21",
    /// The draft `fee-0.23`.
    Fee0_23 = "urn:ietf:params:xml:ns:fee-0.23",
    /// The last draft, whose namespace lacks `epp:`.
    Fee1_0Draft = "urn:ietf:params:xml:ns:fee-1.0",
    /// RFC 8748.
    Fee1_0 = crate::fee::NAMESPACE,
}

/// A version is stored as its namespace.
impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.namespace())
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let namespace = String::deserialize(deserializer)?;
        Self::of(&namespace).ok_or_else(|| de::Error::unknown_variant(&namespace, NAMESPACES))
    }
}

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
    /// The best version whose namespace passes a test, such as `|namespace| client.agreed(namespace)`.
    pub fn best(mut test: impl FnMut(&str) -> bool) -> Option<Self> {
        Self::ALL.iter().copied().rev().find(|version| test(version.namespace()))
    }

    /// For a server: the version in which to answer a command. It is the version of the command's
    /// own price element, or else the best that is agreed.
    ///
    /// For `is_agreed`, pass `|namespace| server.agreed(namespace)`.
    pub fn for_command(
        command: &epp::Command,
        mut is_agreed: impl FnMut(&str) -> bool,
    ) -> Option<Self> {
        let namespaces = command.extensions.iter().map(epp::Extension::namespace);
        let used = namespaces.filter_map(Self::of).find(|version| is_agreed(version.namespace()));
        used.or_else(|| Self::best(is_agreed))
    }

    pub(super) fn of(namespace: &str) -> Option<Self> {
        Self::best(|known| known == namespace)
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

    /// The element of an action's receipt.
    pub(super) fn receipt_element(self, action: Action) -> &'static str {
        match action {
            Action::Create => "creData",
            Action::Renew => "renData",
            Action::Transfer => "trnData",
            Action::Delete => "delData",
            _ if self == Charge1_0 => "upData",
            _ => "updData",
        }
    }

    /// Whether its answers have the shape of RFC 8748 5.1.1, and are held to that section.
    pub(super) fn has_rfc_shape(self) -> bool {
        self >= Fee0_12
    }

    /// Whether a `<cd>` can refuse all the actions on its name at once.
    pub(super) fn can_refuse_a_name(self) -> bool {
        self >= Fee0_21
    }

    /// Whether an info can ask for a price. `charge-1.0` answers one without being asked.
    pub(super) fn has_info_question(self) -> bool {
        matches!(self, Fee0_5 | Fee0_6 | Fee0_7)
    }

    /// Whether a fee can say until when it is refunded. Not every copy of 0.5 can.
    pub(super) fn has_grace_periods(self) -> bool {
        self >= Fee0_6
    }

    /// Whether a fee can say that it is charged later.
    pub(super) fn has_delayed_fees(self) -> bool {
        self >= Fee0_6
    }

    pub(super) fn requires_credit_on_delete(self) -> bool {
        self <= Fee0_7
    }

    pub(super) fn has_account_after_transfer(self) -> bool {
        !matches!(self, Fee0_8 | Fee0_9)
    }

    /// Whether a quote without a fee is free. Before, that meant that the action is forbidden.
    pub(super) fn has_free_quotes(self) -> bool {
        self >= Fee0_11
    }

    /// Whether an answer can say that an action cannot be had.
    pub(super) fn has_refusals(self) -> bool {
        self >= Fee0_6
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
