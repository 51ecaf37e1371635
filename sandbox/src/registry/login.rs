//! Logins (RFC 5730 2.9.1.1), with long passwords and their events (RFC 8807).

use super::Registry;
use super::accounts::Account;
use super::refusals::{OrFail, Result, refuse};
use crate::time::{DAY, Moment};
use epp_extensions::login_sec::{self, Event, EventKind, Level, LoginSec, LoginSecData};
use epp_types::{Response, ResultCode, epp};
use std::time::Duration;

/// It stands in a login for a password that is in the extension.
const IN_EXTENSION: &str = "[LOGIN-SECURITY]";
/// For how long before its expiry a login is warned of a password.
const WARNING_TIME: Duration = Duration::from_secs(30 * DAY);

/// A login's passwords, wherever they stand.
struct Passwords {
    current: String,
    new: Option<String>,
}

impl Passwords {
    fn of(command: &epp::Command, login: &epp::Login) -> Result<Self> {
        if command.extensions.iter().any(|other| other.namespace() != login_sec::NAMESPACE) {
            return Err(ResultCode::UnimplementedExtension.into());
        }
        let extension = command.find_extension::<LoginSec>().or_fail()?.unwrap_or_default();
        let new = login.new_pw.as_ref().map(|short| choose(short, extension.new_pw.as_ref()));
        Ok(Self { current: choose(&login.pw, extension.pw.as_ref())?, new: new.transpose()? })
    }
}

fn choose(short: &epp::Password, long: Option<&login_sec::Password>) -> Result<String> {
    match long {
        _ if short.as_str() != IN_EXTENSION => Ok(short.as_str().to_owned()),
        Some(long) => Ok(long.as_str().to_owned()),
        None => refuse(ResultCode::RequiredParameterMissing, "The extension lacks the password"),
    }
}

impl Registry {
    /// `certificate` is the SHA-256 of the one that the client has shown.
    pub fn log_in(
        &mut self,
        command: &epp::Command,
        login: &epp::Login,
        certificate: Option<&[u8; 32]>,
    ) -> Result<Response> {
        let passwords = Passwords::of(command, login)?;
        self.authenticate(login, &passwords.current, certificate)?;
        if !self.accounts.contains_key(&login.cl_id) {
            self.require_room()?;
        }

        let account = self.account_mut(&login.cl_id);
        if let Some(new) = passwords.new {
            account.password = new;
            account.password_expires = None;
        }
        match account.password_expires {
            Some(expiry) => self.report_expiry(login, expiry),
            None => Ok(ResultCode::Success.into()),
        }
    }

    /// The refusal does not say what is wrong, as at a real registry.
    fn authenticate(
        &self,
        login: &epp::Login,
        password: &str,
        certificate: Option<&[u8; 32]>,
    ) -> Result<()> {
        let unopened = Account::default();
        let account = self.accounts.get(&login.cl_id).unwrap_or(&unopened);
        let has_certificate =
            account.certificate_sha256.as_ref().is_none_or(|wanted| certificate == Some(wanted));
        let has_account = self.require_account(&login.cl_id).is_ok();
        if has_account && has_certificate && account.password == password {
            Ok(())
        } else {
            Err(ResultCode::AuthenticationError.into())
        }
    }

    /// The response to a login whose password expires. Once it has, only a new one lets it in.
    fn report_expiry(&self, login: &epp::Login, expiry: Moment) -> Result<Response> {
        let has_expired = expiry <= self.now;
        let code = if has_expired { ResultCode::AuthenticationError } else { ResultCode::Success };
        let wants_events = login.svcs.ext_uris.iter().any(|uri| *uri == login_sec::NAMESPACE);
        if !wants_events || expiry > self.now.plus(WARNING_TIME) {
            return Ok(code.into());
        }
        let level = if has_expired { Level::Error } else { Level::Warning };
        let text =
            if has_expired { "The password has expired" } else { "The password expires soon" };
        let event = Event::new(EventKind::Password, level)
            .with_ex_date(expiry.date_time())
            .with_text(text.parse().or_fail()?);
        Ok(Response::from(code).with_extension(LoginSecData::new(event)))
    }
}
