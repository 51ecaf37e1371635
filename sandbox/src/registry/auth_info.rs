//! Auth info: setting it, checking it and showing it (RFC 9154).

use super::Registry;
use super::call::{Call, Origin};
use super::objects::Domain;
use super::refusals::{Result, against_policy, refuse};
use crate::settings::Permission;
use epp_types::eppcom::PwAuthInfo;
use epp_types::{ResultCode, SECURE_AUTH_INFO, contact, domain};

/// A password of this length is strong whatever it is made of.
const LONG: usize = 20;
/// A password of this length is strong if it has two kinds of character.
const SHORTEST: usize = 10;

/// The auth info of a domain or a contact, or a change to it.
pub(super) trait Given {
    /// The password. An empty one is none, and the form `ext` is refused.
    fn given_password(&self) -> Result<Option<&PwAuthInfo>>;
}

fn unless_empty(password: &PwAuthInfo) -> Result<Option<&PwAuthInfo>> {
    Ok(Some(password).filter(|password| !password.value.as_str().is_empty()))
}

fn other_form<T>() -> Result<T> {
    refuse(ResultCode::UnimplementedOption, "Auth info is a password here")
}

impl Given for domain::AuthInfo {
    fn given_password(&self) -> Result<Option<&PwAuthInfo>> {
        if let Self::Pw(password) = self { unless_empty(password) } else { other_form() }
    }
}

impl Given for domain::AuthInfoChg {
    fn given_password(&self) -> Result<Option<&PwAuthInfo>> {
        match self {
            Self::Pw(password) => unless_empty(password),
            Self::Null(_) => Ok(None),
            _ => other_form(),
        }
    }
}

impl Given for contact::AuthInfo {
    fn given_password(&self) -> Result<Option<&PwAuthInfo>> {
        if let Self::Pw(password) = self { unless_empty(password) } else { other_form() }
    }
}

impl<T: Given> Given for Option<T> {
    fn given_password(&self) -> Result<Option<&PwAuthInfo>> {
        self.as_ref().map_or(Ok(None), Given::given_password)
    }
}

fn is_strong(password: &str) -> bool {
    let kinds: [fn(char) -> bool; 4] =
        [char::is_lowercase, char::is_uppercase, char::is_numeric, |c| !c.is_alphanumeric()];
    let kind_count = kinds.into_iter().filter(|is_of_kind| password.contains(is_of_kind)).count();
    let length = password.chars().count();
    length >= LONG || (length >= SHORTEST && kind_count >= 2)
}

/// Checks the auth info that an update sets. RFC 9154 5.2 has the code for a weak password.
pub(super) fn require_fit_to_set(call: &Call, auth_info: &impl Given) -> Result<()> {
    let Some(password) = auth_info.given_password()? else { return Ok(()) };
    require_no_roid(password)?;
    if call.has_agreed(SECURE_AUTH_INFO) && !is_strong(password.value.as_str()) {
        let reason = format!("Auth info needs {LONG} characters, or {SHORTEST} of two kinds");
        return refuse(ResultCode::InvalidAuthInfo, reason);
    }
    Ok(())
}

fn require_no_roid(password: &PwAuthInfo) -> Result<()> {
    if password.roid.is_some() {
        return against_policy("An object's own auth info has no roid");
    }
    Ok(())
}

/// The password of a transfer request.
pub(super) fn required_password(auth_info: &impl Given) -> Result<&PwAuthInfo> {
    auth_info.given_password()?.ok_or_else(|| ResultCode::InvalidAuthInfo.into())
}

impl Registry {
    /// The auth info to store with a new object.
    pub(super) fn first_auth_info<T: Given + Clone>(
        &self,
        call: &Call,
        auth_info: &T,
    ) -> Result<Option<T>> {
        let Some(password) = auth_info.given_password()? else { return Ok(None) };
        require_no_roid(password)?;
        let is_refused = self.settings.policy.auth_info_at_creation == Permission::Refused;
        if is_refused && call.origin == Origin::Client {
            return against_policy("Create it with empty auth info, and set that for a transfer");
        }
        Ok(Some(auth_info.clone()))
    }

    /// With a ROID, it may be the password of one of the domain's contacts (RFC 5731 3.1.2).
    pub(super) fn check_domain_password(&self, domain: &Domain, given: &PwAuthInfo) -> Result<()> {
        let mut contacts = domain.contact_ids().filter_map(|id| self.store.contact(id).ok());
        match contacts.find(|contact| given.roid.as_ref() == Some(&contact.data.roid)) {
            Some(contact) => contact.data.check_auth_info(given),
            None => domain.data.check_auth_info(given),
        }
    }

    /// What an info response shows the sponsor. A registry that offers RFC 9154 shows only that
    /// auth info is set, by the `empty` password (section 5.3).
    pub(super) fn shown_auth_info<T>(&self, stored: Option<T>, empty: T) -> Option<T> {
        if self.settings.services.contains(&SECURE_AUTH_INFO) {
            stored.and(Some(empty))
        } else {
            stored
        }
    }
}
