//! Constructors and conversions for daily use: what a schema cannot say about its types.

mod apply;
#[cfg(feature = "contact")]
mod contact;
mod domain;
pub mod domain_name;
mod domain_update;
mod epp;
mod host;
mod permits;
pub mod refusal;
#[cfg(feature = "rgp")]
mod rgp;
#[cfg(feature = "secdns")]
mod secdns;
mod serving;
mod statuses;

/// Lets a struct that is a value with optional attributes be made from that value, or parsed.
macro_rules! from_value {
    ($name:ty, $value:ty) => {
        impl From<$value> for $name {
            fn from(value: $value) -> Self {
                Self::new(value)
            }
        }

        impl std::str::FromStr for $name {
            type Err = crate::ValueError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self::new)
            }
        }
    };
}

/// Lets a module's `Status` be made from its value.
macro_rules! status {
    () => {
        impl From<StatusValue> for Status {
            fn from(value: StatusValue) -> Self {
                Self::new(value)
            }
        }
    };
}

/// What the object mappings have alike: check answers, and statuses to look for.
macro_rules! object {
    ($field:ident: $key:ty, $checked:ident, has_subordinate_hosts: $has_subordinate_hosts:expr) => {
        impl Cd {
            /// The answer that it can be created.
            pub fn available($field: $key) -> Self {
                Self::new($checked::new($field, true))
            }

            /// The answer that it cannot be created. `with_reason` says why.
            pub fn unavailable($field: $key) -> Self {
                Self::new($checked::new($field, false))
            }

            /// Whether it can be created.
            pub fn is_available(&self) -> bool {
                self.$field.avail
            }
        }

        impl InfData {
            /// Whether its state lets a server carry out a command on it.
            ///
            /// Under `clientUpdateProhibited`, an update may only unlock the object or restore a
            /// deleted domain. Neither may change anything else, whichever extension carries the
            /// change. `docs/servers.md` has the table.
            ///
            /// # Errors
            ///
            /// Code 2304 for a prohibition, a pending action, or a restore that is out of turn or
            /// changes more. Code 2300 or 2301 for a step of a transfer out of turn. Code 2305 for
            /// deleting what is `linked`, or a domain that lists subordinate `hosts`.
            pub fn permits(&self, command: &crate::epp::Command) -> Result<(), crate::Refusal> {
                let state = super::permits::State {
                    statuses: self.statuses.iter().map(|status| status.value.as_str()).collect(),
                    has_subordinate_hosts: $has_subordinate_hosts(self),
                };
                state.permits(command)
            }

            /// Whether it has this status, in any letter case.
            pub fn has_status(&self, value: StatusValue) -> bool {
                let mut statuses = self.statuses.iter().map(|status| status.value.as_str());
                statuses.any(|status| status.eq_ignore_ascii_case(value.as_str()))
            }
        }

        impl super::statuses::Status for Status {
            fn ok() -> Self {
                StatusValue::Ok.into()
            }

            fn name(&self) -> &str {
                self.value.as_str()
            }
        }

        super::status!();
    };
}

/// What the objects that can be transferred have alike.
macro_rules! transferable {
    () => {
        impl AuthInfo {
            /// The object's own password.
            ///
            /// # Errors
            ///
            /// If the password has a tab, a line break, or a character that XML cannot carry.
            pub fn password(password: &str) -> Result<Self, crate::ValueError> {
                Ok(Self::Pw(crate::eppcom::PwAuthInfo::new(password.parse()?)))
            }

            /// The password of the contact with this repository ID.
            ///
            /// # Errors
            ///
            /// If the password has a tab, a line break, or a character that XML cannot carry.
            pub fn password_of(
                roid: crate::eppcom::Roid,
                password: &str,
            ) -> Result<Self, crate::ValueError> {
                Ok(Self::Pw(crate::eppcom::PwAuthInfo::new(password.parse()?).with_roid(roid)))
            }

            /// The empty password, by which a create leaves auth info unset and an update unsets it (RFC 9154).
            pub fn unset() -> Self {
                Self::Pw(crate::eppcom::PwAuthInfo::new(epp_runtime::values::known("")))
            }

            pub(crate) fn unless_empty(self) -> Option<Self> {
                Some(self).filter(|auth_info| auth_info.as_password() != Some(""))
            }

            /// The password, if it is one.
            pub fn as_password(&self) -> Option<&str> {
                if let Self::Pw(password) = self { Some(password.value.as_str()) } else { None }
            }
        }
    };
}

use {from_value, object, status, transferable};
