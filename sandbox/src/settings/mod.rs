//! The settings: what `docs/sandbox-settings.md` lists, checked and with its defaults.

mod error;
mod file;
mod objects;
mod policy;
mod rules;
mod transport;

pub use error::{SettingsError, SettingsErrorKind};
pub(crate) use objects::{ContactEntry, DomainEntry, HostEntry, NoticeEntry, Placed, Start};
pub(crate) use policy::{
    AccountEntry, Agreement, Dnssec, HostModel, Periods, Permission, Policy, Premium, Presence,
    Prices, SecureAuthInfo,
};
pub(crate) use rules::{PendingRule, Verdict};
pub use transport::{ClientCertificate, Limits, Tls};

use crate::faults::FaultRule;
use crate::subject::Pattern;
use epp_types::{DomainName, Greeting, Validator};
use std::{fmt, str::FromStr};

/// How a [`Sandbox`](crate::Sandbox) behaves, and what it has at the start.
///
/// The default is an empty registry of the zone `example`. Anything else is parsed from TOML, whose
/// keys are in `docs/sandbox-settings.md`.
///
/// ```
/// use epp_sandbox::Settings;
///
/// let settings: Settings = "format = 1\nzones = ['test']\nseed = 7".parse()?;
/// assert_eq!(settings.seed, Some(7));
///
/// let error = "format = 1\nhosts = 'both'".parse::<Settings>().unwrap_err();
/// assert_eq!(error.line(), 2);
/// # Ok::<(), epp_sandbox::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Settings {
    /// What a transport needs for TLS.
    pub tls: Tls,
    /// How much the registry and a transport take.
    pub limits: Limits,
    /// With a seed, the spelling of each message varies. It also draws the faults that have a chance.
    pub seed: Option<u64>,
    /// What each session holds a command to. It has the schemas of all services.
    pub profile: Validator,
    pub(crate) greeting: Greeting,
    pub(crate) services: Vec<&'static str>,
    pub(crate) zones: Vec<DomainName>,
    pub(crate) hosts: HostModel,
    pub(crate) reserved: Vec<Pattern>,
    pub(crate) policy: Policy,
    pub(crate) periods: Periods,
    pub(crate) prices: Prices,
    pub(crate) premium: Vec<Premium>,
    /// If there are none, any client can log in.
    pub(crate) accounts: Vec<AccountEntry>,
    pub(crate) pending: Vec<PendingRule>,
    pub(crate) faults: Vec<FaultRule>,
    pub(crate) start: Start,
}

impl Default for Settings {
    fn default() -> Self {
        "format = 1".parse().expect("every other key has a default")
    }
}

impl FromStr for Settings {
    type Err = SettingsError;

    /// Reads the text of a settings file.
    ///
    /// # Errors
    ///
    /// If the text is not TOML, lacks `format = 1`, or has an unknown key or a bad value.
    fn from_str(toml: &str) -> Result<Self, SettingsError> {
        file::read(toml)
    }
}

/// It leaves out the accounts and the objects, which have secrets.
impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("zones", &self.zones)
            .field("services", &self.services)
            .field("seed", &self.seed)
            .field("limits", &self.limits)
            .field("tls", &self.tls)
            .finish_non_exhaustive()
    }
}
