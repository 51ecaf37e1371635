#![doc = include_str!("../README.md")]

#[cfg(feature = "fee")]
mod fees;
#[cfg(feature = "launch")]
mod launches;
#[cfg(feature = "login-sec")]
mod login;
mod poll;
#[cfg(feature = "prices")]
pub mod prices;
#[cfg(all(feature = "fee", not(feature = "prices")))]
#[allow(dead_code, unused_imports, reason = "`Price` needs only the reader")]
mod prices;

#[cfg(feature = "generate")]
epp_types::include_bindings!();
#[cfg(not(feature = "generate"))]
include!("../snapshot/mod.rs");

#[cfg(feature = "fee")]
#[expect(deprecated, reason = "the old name keeps working")]
pub use fees::Price;
pub use poll::PollMessage;

#[cfg(all(doctest, feature = "prices"))]
#[doc = include_str!("../../docs/prices.md")]
mod manual {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/polling.md")]
mod polling_manual {}
