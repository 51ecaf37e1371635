//! The lower-level error behind a finding, for `source()`.

use std::{error::Error, panic::AssertUnwindSafe, sync::Arc};

type AnyError = Box<dyn Error + Send + Sync>;

/// A lower-level error, if there is one. An error that holds a `Cause` can still be cloned and
/// compared: any two causes are equal.
///
/// A cause must not quote the input, which may be secret.
#[derive(Debug, Clone, Default)]
pub struct Cause {
    // The cause is never changed, so a panic cannot leave it in a broken state.
    error: Option<Arc<AssertUnwindSafe<AnyError>>>,
}

impl Cause {
    /// Keeps `error`.
    pub fn new(error: impl Error + Send + Sync + 'static) -> Self {
        Self { error: Some(Arc::new(AssertUnwindSafe(Box::new(error)))) }
    }

    /// What `source()` returns.
    pub fn get(&self) -> Option<&(dyn Error + 'static)> {
        let AssertUnwindSafe(error) = self.error.as_deref()?;
        Some(error.as_ref())
    }
}

impl PartialEq for Cause {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Cause {}
