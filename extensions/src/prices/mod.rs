//! Prices at every registry: one question, one price and one receipt for each [`Version`] of the
//! fee extension, and for `charge-1.0`.
//!
//! | Step | A client | A server |
//! |---|---|---|
//! | Choose a version | [`Version::best`] | [`Version::for_command`] |
//! | Ask | [`Version::ask`] | [`Version::questions`] |
//! | Answer | [`Prices::of`], then [`Prices::get`] | [`Version::answer_command`] |
//! | Agree | [`Price::agree`] | [`Version::agreement`] |
//! | Receipt | [`Receipt::of`] | [`Version::receipt`] |
//!
//! `docs/prices.md` goes through them.

// From the bottom up: a module uses only those before it, and a test holds them to that.
mod error;
mod group;
#[cfg(feature = "prices")]
mod schemas;
mod version;

mod question;

mod price;

mod answer;
mod parts;
mod quote;
#[cfg(feature = "prices")]
mod write;

mod read;

#[cfg(feature = "prices")]
mod agreement;
#[cfg(feature = "prices")]
mod asking;
mod list;
mod receipt;

#[cfg(feature = "prices")]
mod answering;
#[cfg(feature = "prices")]
mod charging;

pub use crate::fee::{Action, Currency};
pub use answer::Answer;
pub use error::{PriceError, PriceErrorKind};
pub use list::Prices;
pub use price::Price;
pub use question::Question;
pub use receipt::Receipt;
#[cfg(feature = "prices")]
pub use schemas::SCHEMAS;
pub use version::{NAMESPACES, Version};
