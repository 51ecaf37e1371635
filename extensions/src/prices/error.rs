//! Why a price cannot be read or written.

/// Why something about prices cannot be written, or cannot be read without a guess.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriceError(String);

pub(super) fn refuse<T>(reason: impl Into<String>) -> Result<T, PriceError> {
    Err(PriceError(reason.into()))
}

impl std::fmt::Display for PriceError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PriceError {}
