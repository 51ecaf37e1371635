#![doc = include_str!("../README.md")]

// Each uses only those before it.
mod amount;

mod time;

mod subject;

mod services;

mod faults;

mod settings;

mod registry;

mod respell;

mod exchange;

mod shared;

mod connection;

mod stream;

mod sandbox;

pub use connection::Connection;
pub use exchange::{Exchange, Then};
pub use sandbox::Sandbox;
pub use settings::{ClientCertificate, Limits, Settings, SettingsError, SettingsErrorKind, Tls};
pub use stream::Stream;

#[cfg(doctest)]
#[doc = include_str!("../../docs/sandbox.md")]
mod manual {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/sandbox-settings.md")]
mod manual_of_settings {}
