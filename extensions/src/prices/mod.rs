//! Prices at every registry: one question, one price and one receipt for each [`Version`] of the
//! fee extension, and for `charge-1.0`.
//!
//! | Step | A client | A server |
//! |---|---|---|
//! | Ask | [`Version::ask`] | [`Version::questions`] |
//! | Answer | [`Prices::of`], then [`Prices::get`] | [`Version::answer`] |
//! | Agree | [`Price::agree`] | [`Version::agreement`] |
//! | Receipt | [`Receipt::of`] | [`Version::receipt`] |
//!
//! `docs/prices.md` goes through them.

mod agreement;
mod answer;
mod parts;
mod price;
mod question;
mod read;
mod receipt;
mod schemas;
mod version;
mod write;

pub use crate::fee::{Action, Currency};
pub use answer::{Answer, Prices};
pub use price::Price;
pub use question::Question;
pub use receipt::Receipt;
pub use schemas::SCHEMAS;
pub use version::{NAMESPACES, Version};

/// Why something about prices cannot be written, or cannot be read without a guess.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriceError(String);

fn refuse<T>(reason: impl Into<String>) -> Result<T, PriceError> {
    Err(PriceError(reason.into()))
}

impl std::fmt::Display for PriceError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PriceError {}
