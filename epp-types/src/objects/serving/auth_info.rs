//! Whether a client knows an object's auth info (RFC 9154 4.4).

use crate::eppcom::{PwAuthInfo, Roid};
use crate::{Refusal, ResultCode};
use std::hint::black_box;

/// Takes a time that depends on the length of `given` alone, which its sender knows.
fn is_equal_in_constant_time(given: &[u8], stored: &[u8]) -> bool {
    let mut difference = given.len() ^ stored.len();
    for (given_byte, stored_byte) in given.iter().zip(stored.iter().cycle()) {
        difference = black_box(difference | usize::from(given_byte ^ stored_byte));
    }
    difference == 0
}

fn check(given: &PwAuthInfo, stored: Option<&str>, roid: &Roid) -> Result<(), Refusal> {
    let stored = stored.filter(|password| !password.trim_ascii().is_empty());
    // Unset auth info is compared too, so that the time does not tell whether it is set.
    let compared = stored.unwrap_or("-");
    let is_equal = is_equal_in_constant_time(given.value.as_str().as_bytes(), compared.as_bytes());
    let is_for_this_object = given.roid.as_ref().is_none_or(|named| named == roid);
    if is_equal & stored.is_some() & is_for_this_object {
        Ok(())
    } else {
        Err(ResultCode::InvalidAuthInfo.into())
    }
}

macro_rules! auth_info {
    ($module:ident) => {
        impl crate::$module::InfData {
            /// For a server: checks a client's password against this object's, in constant time.
            ///
            /// A password with a `roid` is that object's. For a domain, find the registrant or
            /// contact with that ROID, and ask the contact.
            ///
            /// # Errors
            ///
            /// 2202 if the passwords differ, if either is unset or blank (RFC 9154 4.4), or if the
            /// `roid` is another object's. The refusal does not tell these apart.
            pub fn check_auth_info(&self, given: &PwAuthInfo) -> Result<(), Refusal> {
                let stored = self.auth_info.as_ref().and_then(|stored| stored.as_password());
                check(given, stored, &self.roid)
            }
        }
    };
}

auth_info!(domain);
#[cfg(feature = "contact")]
auth_info!(contact);
