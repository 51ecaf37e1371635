//! Auth info: setting it, checking it and showing it (RFC 9154).

use super::Registry;
use super::call::{Call, Origin};
use super::objects::Domain;
use super::refusals::{Result, against_policy, refuse};
use crate::settings::{Permission, SecureAuthInfo};
use epp_types::eppcom::{ClId, PwAuthInfo};
use epp_types::{ResultCode, SECURE_AUTH_INFO, contact, domain};

/// One way for a password to be strong enough: a length, and a number of kinds of character.
struct Strength {
    length: usize,
    /// Of these four: lower case, upper case, digits and all else.
    kinds: usize,
}

/// It refuses a plain word, and takes the passwords in the examples of RFC 5731 and 5733.
const MILD: &[Strength] = &[
    Strength { length: 7, kinds: 3 },
    Strength { length: 10, kinds: 2 },
    Strength { length: 20, kinds: 1 },
];
/// The lengths that RFC 9154 4.1 gives for 128 bits.
const STRICT: &[Strength] = &[Strength { length: 20, kinds: 3 }, Strength { length: 25, kinds: 2 }];

impl Strength {
    fn is_met_by(&self, password: &str) -> bool {
        let is_other = |character: char| !character.is_alphanumeric();
        let kinds = [char::is_lowercase, char::is_uppercase, char::is_numeric, is_other];
        let kinds_used = kinds.into_iter().filter(|is_of_kind| password.contains(is_of_kind));
        password.chars().count() >= self.length && kinds_used.count() >= self.kinds
    }
}

/// The auth info of a domain or a contact, or a change to it.
pub(super) trait Given {
    /// The password, even an empty one. The form `ext` is refused.
    fn any_password(&self) -> Result<Option<&PwAuthInfo>>;

    /// The password, unless it is empty or only white space.
    fn filled_password(&self) -> Result<Option<&PwAuthInfo>> {
        Ok(self.any_password()?.filter(|password| !password.value.as_str().trim_ascii().is_empty()))
    }
}

fn other_form<T>() -> Result<T> {
    refuse(ResultCode::UnimplementedOption, "Auth info is a password here")
}

impl Given for domain::AuthInfo {
    fn any_password(&self) -> Result<Option<&PwAuthInfo>> {
        if let Self::Pw(password) = self { Ok(Some(password)) } else { other_form() }
    }
}

impl Given for domain::AuthInfoChg {
    fn any_password(&self) -> Result<Option<&PwAuthInfo>> {
        match self {
            Self::Pw(password) => Ok(Some(password)),
            Self::Null(_) => Ok(None),
            _ => other_form(),
        }
    }
}

impl Given for contact::AuthInfo {
    fn any_password(&self) -> Result<Option<&PwAuthInfo>> {
        if let Self::Pw(password) = self { Ok(Some(password)) } else { other_form() }
    }
}

impl<T: Given> Given for Option<T> {
    fn any_password(&self) -> Result<Option<&PwAuthInfo>> {
        self.as_ref().map_or(Ok(None), Given::any_password)
    }
}

/// The password that an info or a transfer query must be checked against. An empty one matches
/// nothing (RFC 9154 4.4), but the sponsor needs none.
pub(super) fn password_to_check<'a>(
    call: &Call,
    sponsor: &ClId,
    auth_info: &'a impl Given,
) -> Result<Option<&'a PwAuthInfo>> {
    if call.client == *sponsor { auth_info.filled_password() } else { auth_info.any_password() }
}

fn require_no_roid(password: &PwAuthInfo) -> Result<()> {
    if password.roid.is_some() {
        return against_policy("An object's own auth info has no roid");
    }
    Ok(())
}

/// The password of a transfer request.
pub(super) fn required_password(auth_info: &impl Given) -> Result<&PwAuthInfo> {
    auth_info.filled_password()?.ok_or_else(|| ResultCode::InvalidAuthInfo.into())
}

impl Registry {
    /// The auth info to store with a new object.
    pub(super) fn first_auth_info<T: Given + Clone>(
        &self,
        call: &Call,
        auth_info: &T,
    ) -> Result<Option<T>> {
        let Some(password) = auth_info.filled_password()? else { return Ok(None) };
        require_no_roid(password)?;
        let is_refused = self.settings.policy.auth_info_at_creation == Permission::Refused;
        if is_refused && call.origin == Origin::Client {
            return against_policy("Create it with empty auth info, and set that for a transfer");
        }
        Ok(Some(auth_info.clone()))
    }

    /// Checks the auth info that an update sets. RFC 9154 5.2 has the code for a weak password.
    pub(super) fn require_fit_to_set(&self, call: &Call, auth_info: &impl Given) -> Result<()> {
        let Some(password) = auth_info.filled_password()? else { return Ok(()) };
        require_no_roid(password)?;
        if !self.holds_to_rfc_9154(call) {
            return Ok(());
        }
        let is_strict = self.settings.policy.secure_auth_info == SecureAuthInfo::Always;
        let ways = if is_strict { STRICT } else { MILD };
        if ways.iter().any(|way| way.is_met_by(password.value.as_str())) {
            return Ok(());
        }
        let Strength { length, kinds } = ways[0];
        let reason = format!("Too weak; {length} characters of {kinds} kinds would do");
        refuse(ResultCode::InvalidAuthInfo, reason)
    }

    /// With a ROID, it may be the password of one of the domain's contacts (RFC 5731 3.1.2).
    pub(super) fn check_domain_password(&self, domain: &Domain, given: &PwAuthInfo) -> Result<()> {
        let mut contacts = domain.contact_ids().filter_map(|id| self.store.contact(id).ok());
        match contacts.find(|contact| given.roid.as_ref() == Some(&contact.data.roid)) {
            Some(contact) => contact.data.check_auth_info(given),
            None => domain.data.check_auth_info(given),
        }
    }

    /// What an info response shows the sponsor. Under RFC 9154 it shows only that auth info is set,
    /// by the `empty` password (section 5.3).
    pub(super) fn shown_auth_info<T>(&self, call: &Call, stored: Option<T>, empty: T) -> Option<T> {
        if self.holds_to_rfc_9154(call) { stored.and(Some(empty)) } else { stored }
    }

    fn holds_to_rfc_9154(&self, call: &Call) -> bool {
        self.settings.policy.secure_auth_info == SecureAuthInfo::Always
            || call.has_agreed(SECURE_AUTH_INFO)
    }
}
