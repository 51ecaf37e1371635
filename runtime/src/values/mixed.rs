//! The text of an element that has both text and children.

use super::{ValueError, check_characters};
use crate::secrets::mask_any_echo;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;

/// The text around an element's children: one run before the first child, then one after each.
///
/// Runs that are not given are empty, and those past the last child are written after it.
/// `Display` joins the runs, and values compare by that text, since only the element knows which
/// runs end up side by side.
///
/// ```
/// # use epp_runtime::values::{MixedText, ValueError};
/// let text = MixedText::from_runs(["Before the child, ", "and after it."])?;
/// assert_eq!(text.runs().len(), 2);
/// assert_eq!(text.to_string(), "Before the child, and after it.");
/// # Ok::<(), ValueError>(())
/// ```
#[derive(Clone, Default)]
pub struct MixedText(Vec<String>);

impl MixedText {
    /// Text that comes before any children.
    ///
    /// # Errors
    ///
    /// If the text has a character that XML cannot carry.
    pub fn new(text: impl Into<String>) -> Result<Self, ValueError> {
        Self::from_runs([text])
    }

    /// Text to go before the first child, after it, after the second, and so on.
    ///
    /// # Errors
    ///
    /// If a run has a character that XML cannot carry.
    pub fn from_runs(
        runs: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, ValueError> {
        let runs: Vec<String> = runs.into_iter().map(Into::into).collect();
        runs.iter().try_for_each(|run| check_characters("MixedText", run))?;
        Ok(Self::from_checked(runs))
    }

    pub(crate) fn from_checked(mut runs: Vec<String>) -> Self {
        runs.truncate(runs.iter().rposition(|run| !run.is_empty()).map_or(0, |last| last + 1));
        Self(runs)
    }

    /// The runs, up to the last that is not empty.
    pub fn runs(&self) -> &[String] {
        &self.0
    }

    /// Whether there is no text.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl PartialEq for MixedText {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.0.concat() == other.0.concat()
    }
}

impl Eq for MixedText {}

impl std::hash::Hash for MixedText {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.concat().hash(state);
    }
}

impl std::str::FromStr for MixedText {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::new(text)
    }
}

impl fmt::Display for MixedText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|run| f.write_str(run))
    }
}

impl fmt::Debug for MixedText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|run| mask_any_echo(run))).finish()
    }
}

impl Serialize for MixedText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0[..] {
            [only] => only.serialize(serializer),
            runs => runs.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for MixedText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a string, or an array of strings")]
        enum Form {
            One(String),
            Runs(Vec<String>),
        }
        match Form::deserialize(deserializer)? {
            Form::One(text) => Self::new(text),
            Form::Runs(runs) => Self::from_runs(runs),
        }
        .map_err(de::Error::custom)
    }
}
