//! What lenient reading reports.

use crate::report::Diagnostic;
use crate::secrets::{MASK, Names, mask_echo};
use serde::{Deserialize, Serialize};
use std::fmt;

/// One way in which a message departs from its schemas. It dereferences to its [`Diagnostic`].
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deviation {
    #[serde(flatten)]
    pub(super) diagnostic: Diagnostic,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) text: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) secret: bool,
}

impl Deviation {
    /// What had no place in the value: an attribute's value, stray text, or an element as XML.
    ///
    /// It is whole, so it may hold a secret. `Debug` and `Display` never show that.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    #[doc(hidden)]
    pub fn redact(&mut self) {
        self.text = self.shown().map(Into::into);
    }

    fn shown(&self) -> Option<std::borrow::Cow<'_, str>> {
        self.text()
            .map(|text| if self.secret { MASK.into() } else { mask_echo(text, Names::default()) })
    }

    /// A deviation for damage that keeps the whole `text` from being read.
    #[doc(hidden)]
    pub fn unreadable(diagnostic: Diagnostic, text: String) -> Self {
        Self { diagnostic, text: Some(text), secret: true }
    }

    /// A deviation that has left nothing out.
    #[doc(hidden)]
    pub fn of(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, text: None, secret: false }
    }

    #[doc(hidden)]
    pub fn diagnostic_mut(&mut self) -> &mut Diagnostic {
        &mut self.diagnostic
    }
}

impl std::ops::Deref for Deviation {
    type Target = Diagnostic;

    fn deref(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl fmt::Debug for Deviation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.shown();
        f.debug_struct("Deviation")
            .field("diagnostic", &self.diagnostic)
            .field("text", &text)
            .finish()
    }
}
