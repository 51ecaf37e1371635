//! Writing, with settings.

use crate::profile::Checking;
use crate::{Error, Validator, Xml};
use epp_runtime::writer::{Setup, Style, Written};

/// Writes messages as XML in UTF-8. `to_xml` on a message is `Writer::new().write`.
///
/// A [`Command`](crate::Command) becomes a message by `to_message`, and a response or a greeting by
/// `Message::from`.
///
/// ```
/// use epp_types::{Message, Writer};
///
/// let xml = Writer::new().indented().write(&Message::hello())?;
/// assert!(xml.lines().any(|line| line.trim() == "<hello/>"));
/// # Ok::<(), epp_types::Error>(())
/// ```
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

    /// The XML, if it is valid.
    ///
    /// # Errors
    ///
    /// The value breaks a schema or a rule. The error names the path of each fault.
    ///
    /// A response from `Response::from(code)` has no `svTRID` until [`Server::send`](crate::Server::send)
    /// sets it. Without a session, start from [`command.respond`](crate::epp::Command::respond).
    pub fn write<T: Xml>(&self, value: &T) -> Result<String, Error> {
        self.validator.checked::<T>(self.written(value, Checking::Checked))
    }

    /// The XML, unchecked: values from lenient reading go out as they came in. This is for echoing
    /// a registry's own odd ID back to it.
    pub fn write_as_received<T: Xml>(&self, value: &T) -> String {
        self.written(value, Checking::Unchecked).xml
    }

    /// The XML, unchecked, with `REDACTED` for each secret: for a log.
    pub fn write_redacted<T: Xml>(&self, value: &T) -> String {
        self.redacting().written(value, Checking::Unchecked).xml
    }

    pub(crate) fn redacting(&self) -> Self {
        Self { redact: true, ..self.clone() }
    }

    #[inline]
    fn style(&self) -> Style {
        Style { declaration: true, indent: self.indent, redact: self.redact }
    }

    pub(crate) fn setup(&self, checking: Checking) -> Setup<'_> {
        self.validator.setup(self.style(), checking)
    }

    #[inline]
    pub(crate) fn written<T: Xml>(&self, value: &T, checking: Checking) -> Written {
        self.validator.written(value, self.style(), checking)
    }
}
