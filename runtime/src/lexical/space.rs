//! The three white-space rules.

use super::class;
use std::borrow::Cow;

/// What a type does with white space before a value is checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WhiteSpace {
    /// Nothing.
    Preserve,
    /// Tabs and line ends become spaces.
    Replace,
    /// Runs become one space, and the ends are trimmed.
    Collapse,
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

impl WhiteSpace {
    /// Whether the rule leaves `text` as it is.
    #[inline]
    pub(crate) fn keeps(self, text: &str) -> bool {
        self.keeps_classed(text, class::shared(text))
    }

    /// As [`keeps`](Self::keeps), given the classes that the bytes of `text` share.
    #[inline]
    pub(crate) fn keeps_classed(self, text: &str, classes: u8) -> bool {
        let is_tight = || {
            let has_gap = text.as_bytes().windows(2).fold(false, |gap, pair| gap | (pair == b"  "));
            !(text.starts_with(' ') || text.ends_with(' ') || has_gap)
        };
        match (self, classes) {
            (Self::Preserve, _) => true,
            (Self::Replace, classes) => classes & class::FLAT != 0,
            (Self::Collapse, classes) => {
                classes & class::SOLID != 0 || (classes & class::FLAT != 0 && is_tight())
            }
        }
    }

    pub(crate) fn apply(self, text: &str) -> Cow<'_, str> {
        const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];
        match self {
            _ if self.keeps(text) => Cow::Borrowed(text),
            Self::Collapse => text
                .split(SPACES)
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
                .into(),
            _ => text.replace(SPACES, " ").into(),
        }
    }
}
