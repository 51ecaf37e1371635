//! Writing, with settings.

use crate::{Error, Message, Validator, Xml};
use epp_runtime::bind::Field;
use epp_runtime::write::{self, Style, Written};

/// Writes messages as XML in UTF-8. `to_xml` on a message is `Writer::new().write`.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Writer {
    pub(crate) validator: Validator,
    indent: bool,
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

    /// Sets what to check against, and whose secrets to know.
    pub fn with_validator(mut self, validator: Validator) -> Self {
        self.validator = validator;
        self
    }

    /// The XML, if it is valid. An error names the path of what is not.
    pub fn write<T: Xml>(&self, value: &T) -> Result<String, Error> {
        self.checked::<T>(write::document(value, &self.validator.schemas, self.style(false)))
    }

    /// The XML, unchecked: values from lenient reading go out as they came in. This is for echoing
    /// a registry's own odd ID back to it.
    pub fn write_as_received<T: Xml>(&self, value: &T) -> String {
        write::document(value, &self.validator.schemas, self.style(false)).xml
    }

    /// The XML, unchecked, with `REDACTED` for each secret: for a log.
    pub fn write_redacted<T: Xml>(&self, value: &T) -> String {
        write::document(value, &self.validator.schemas, self.style(true)).xml
    }

    /// Writes the message that has `part` as its element `name`, without making that message.
    pub(crate) fn write_part(&self, name: &str, part: &impl Field) -> Result<String, Error> {
        let content = |out: &mut write::Out| out.choose_element(name).field(part);
        self.checked::<Message>(write::document_with::<Message>(
            &self.validator.schemas,
            self.style(false),
            &content,
        ))
    }

    pub(crate) fn style(&self, redact: bool) -> Style {
        Style { declaration: true, indent: self.indent, redact }
    }

    fn checked<T: Xml>(&self, mut written: Written) -> Result<String, Error> {
        self.validator.judge::<T>(&mut written).into_result()?;
        Ok(written.xml)
    }
}
