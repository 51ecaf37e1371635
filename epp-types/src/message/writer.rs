//! Writing, with settings.

use crate::{Error, Validator, Xml};
use epp_runtime::bind::write::write_as;
use epp_runtime::writer::{Setup, Style, Written};

/// Writes messages as XML in UTF-8. `to_xml` on a message is `Writer::new().write`.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Writer {
    pub(crate) validator: Validator,
    indent: bool,
    redact: bool,
}

impl Writer {
    /// Writes on one line, and checks the schemas and the prose rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts each element on a line of its own, where white space is not content.
    pub fn indented(mut self) -> Self {
        self.indent = true;
        self
    }

    /// Sets what to check against, whose secrets to know, and the registry to write for.
    pub fn with_validator(mut self, validator: Validator) -> Self {
        self.validator = validator;
        self
    }

    /// The XML, if it is valid. An error names the path of what is not.
    pub fn write<T: Xml>(&self, value: &T) -> Result<String, Error> {
        self.validator.checked::<T>(self.written(value, true))
    }

    /// The XML, unchecked: values from lenient reading go out as they came in. This is for echoing
    /// a registry's own odd ID back to it.
    pub fn write_as_received<T: Xml>(&self, value: &T) -> String {
        self.written(value, false).xml
    }

    /// The XML, unchecked, with `REDACTED` for each secret: for a log.
    pub fn write_redacted<T: Xml>(&self, value: &T) -> String {
        self.redacting().written(value, false).xml
    }

    pub(crate) fn redacting(&self) -> Self {
        Self { redact: true, ..self.clone() }
    }

    /// Only what will be checked is held to the limits.
    pub(crate) fn setup(&self, is_checked: bool) -> Setup<'_> {
        self.validator.setup(
            Style { declaration: true, indent: self.indent, redact: self.redact },
            is_checked,
        )
    }

    #[inline]
    pub(crate) fn written<T: Xml>(&self, value: &T, is_checked: bool) -> Written {
        write_as::<T>(self.setup(is_checked), &|out| value.write(out))
    }
}
