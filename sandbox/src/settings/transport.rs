//! The tables `[limits]` and `[tls]`. The registry has no sockets, so most of them is for its caller.

use crate::time::duration;
use serde::Deserialize;
use serde::de::{Deserializer, Error as _};
use std::{path::PathBuf, time::Duration};

/// How much a sandbox takes. The registry enforces `sessions` and `objects`, and a transport must
/// enforce the rest.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The most connections at once.
    #[serde(deserialize_with = "count")]
    pub connections: usize,
    /// The most sessions of one client at once.
    #[serde(deserialize_with = "count")]
    pub sessions: usize,
    /// The most domains, hosts, contacts, accounts and notices together.
    #[serde(deserialize_with = "count")]
    pub objects: usize,
    /// The most bytes in a client's message.
    #[serde(deserialize_with = "message_size")]
    pub message_bytes: usize,
    /// How long a client may be silent between messages.
    #[serde(deserialize_with = "time_limit")]
    pub idle: Duration,
    /// How long a client may take over a handshake, over a frame that it has begun, or to read one.
    #[serde(deserialize_with = "time_limit")]
    pub message_time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 1000,
            sessions: 1000,
            objects: 2_000_000,
            message_bytes: 1 << 20,
            idle: Duration::from_mins(10),
            message_time: Duration::from_secs(30),
        }
    }
}

fn count<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    let number = toml::Value::deserialize(deserializer)?.as_integer();
    let count = number.and_then(|number| usize::try_from(number).ok()).filter(|count| *count > 0);
    count.ok_or_else(|| D::Error::custom("expected a whole number from 1, without quotes"))
}

fn message_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    let most = epp_types::Limits::default().size;
    match count(deserializer)? {
        size if size <= most => Ok(size),
        _ => Err(D::Error::custom(format!("expected at most {most} bytes"))),
    }
}

fn time_limit<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    match duration(deserializer)? {
        Duration::ZERO => Err(D::Error::custom("expected a time that is longer than zero")),
        limit => Ok(limit),
    }
}

/// The certificates for TLS, as PEM files. `epp sandbox` finds them from the settings' folder.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tls {
    /// The server's certificate chain, in place of one that is made at the start.
    pub certificate: Option<PathBuf>,
    /// The private key of `certificate`.
    pub key: Option<PathBuf>,
    /// Whether a client must show a certificate.
    pub client_certificate: ClientCertificate,
    /// The CAs that may have signed a client's certificate. Without them, any certificate is taken.
    pub client_ca: Option<PathBuf>,
}

/// Whether the TLS handshake asks a client for a certificate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClientCertificate {
    /// It does not ask.
    #[default]
    NotAsked,
    /// It asks, and goes on without one.
    Optional,
    /// It fails without one.
    Required,
}
