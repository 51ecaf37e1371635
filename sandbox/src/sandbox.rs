//! The registry as a test holds it.

use crate::connection::Connection;
use crate::settings::{Settings, SettingsError};
use crate::shared::Shared;
use crate::stream::Stream;
use crate::time::CENTURY;
use epp_types::eppcom::{ClId, MinToken};
use epp_types::xsd::{DateTime, Decimal, MixedText};
use epp_types::{Refusal, ResultCode, contact, domain, host};
use std::time::{Duration, SystemTime};
use std::{fmt, sync::Arc};

/// A registry in memory. A clone is another handle to the same registry, for another thread.
///
/// [The crate's page](crate) has a whole test. This one moves the clock:
///
/// ```
/// use epp_sandbox::Sandbox;
/// use std::time::{Duration, SystemTime};
///
/// let settings = r#"
///     format = 1
///     [[domain]]
///     name = "bakery.example"
///     sponsor = "shop"
///     expires = 1970-01-15T00:00:00Z
/// "#;
/// let sandbox = Sandbox::new(settings.parse()?, || SystemTime::UNIX_EPOCH)?;
/// sandbox.advance(Duration::from_hours(14 * 24))?;
/// let renewed = sandbox.domain("bakery.example").unwrap();
/// assert_eq!(renewed.ex_date.unwrap().as_str(), "1971-01-15T00:00:00Z");
/// assert_eq!(sandbox.balance("shop").unwrap().as_str(), "-10.00");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Sandbox(Arc<Shared>);

impl Sandbox {
    /// A registry with the settings' objects, which reads the time from `clock`.
    ///
    /// Give `SystemTime::now`, or a closure with a fixed time, which then only
    /// [`advance`](Self::advance) moves.
    ///
    /// # Errors
    ///
    /// [`Object`](crate::SettingsErrorKind::Object) if the registry would refuse one of the
    /// settings' objects or notices, such as a domain whose registrant does not exist.
    pub fn new(
        settings: Settings,
        clock: impl Fn() -> SystemTime + Send + Sync + 'static,
    ) -> Result<Self, SettingsError> {
        Ok(Self(Arc::new(Shared::new(settings, Box::new(clock))?)))
    }

    /// A new connection that stands in for a socket.
    pub fn stream(&self) -> Stream {
        Stream::new(self.connect(), self.0.settings.limits.message_bytes)
    }

    /// A new connection, for a transport of your own.
    pub fn connect(&self) -> Connection {
        Connection::new(Arc::clone(&self.0))
    }

    /// The registry's time.
    pub fn now(&self) -> DateTime {
        self.0.state().registry.now().date_time()
    }

    /// Moves the clock on, and gives the new time. All that falls due on the way happens, in order.
    ///
    /// # Errors
    ///
    /// 2004 if the clock would be moved by more than a century in all.
    pub fn advance(&self, by: Duration) -> Result<DateTime, Refusal> {
        {
            let mut state = self.0.state();
            let offset = state.clock_offset.saturating_add(by);
            if offset > CENTURY {
                let reason = "The clock can be moved by a century in all";
                return Err(Refusal::new(ResultCode::ParameterValueRangeError, reason));
            }
            state.clock_offset = offset;
        }
        Ok(self.now())
    }

    /// Puts a notice with this text on a client's poll queue, and gives the notice's ID.
    ///
    /// # Errors
    ///
    /// 2005 if `client` is no client ID, or if XML cannot carry the text. 2303 if the settings list
    /// accounts and this is none of them. 2308 if the registry is full.
    pub fn add_notice(&self, client: &str, text: &str) -> Result<MinToken, Refusal> {
        let malformed = |reason| Refusal::new(ResultCode::ParameterValueSyntaxError, reason);
        let client =
            ClId::new(client).map_err(|_| malformed("A client ID has 3 to 16 characters"))?;
        let text = MixedText::new(text)
            .map_err(|_| malformed("The text has a character that XML cannot carry"))?;
        self.0.state().registry.add_notice(&client, text)
    }

    /// Returns to the start: the objects, the queues, the accounts, the faults' counts and the clock.
    /// Open sessions stay logged in.
    pub fn reset(&self) {
        self.0.reset();
    }

    /// All that the registry has of a domain, with its auth info.
    pub fn domain(&self, name: &str) -> Option<domain::InfData> {
        let name = name.parse().ok()?;
        let domain = self.0.state().registry.store.domain(&name).ok()?;
        Some(domain.data)
    }

    /// All that the registry has of a host.
    pub fn host(&self, name: &str) -> Option<host::InfData> {
        let name = name.parse().ok()?;
        let host = self.0.state().registry.store.host(&name).ok()?;
        Some(host.data)
    }

    /// All that the registry has of a contact, with its auth info.
    pub fn contact(&self, id: &str) -> Option<contact::InfData> {
        let id = id.parse().ok()?;
        let contact = self.0.state().registry.store.contact(&id).ok()?;
        Some(contact.data)
    }

    /// A client's balance. It is `None` if no such client can log in.
    pub fn balance(&self, client: &str) -> Option<Decimal> {
        let client = client.parse().ok()?;
        let registry = &self.0.state().registry;
        registry.require_account(&client).ok()?;
        Some(registry.balance(&client).to_decimal())
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sandbox").finish_non_exhaustive()
    }
}
