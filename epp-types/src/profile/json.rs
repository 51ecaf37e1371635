//! Reading JSON under a profile.

use crate::message::json::parse;
use crate::message::writer::Checking;
use crate::{Error, Lenient, Limits, Validator, Writer, Xml, rules};
use epp_runtime::{document::Document, report::Problems, values::leniently};
use serde::de::DeserializeOwned;

impl Validator {
    /// As [`read`](Self::read), for the JSON form.
    ///
    /// A fault that only the whole message shows, such as a prose rule's, has its place in the XML.
    pub fn read_json<T: Xml + DeserializeOwned>(
        &self,
        input: impl AsRef<[u8]>,
    ) -> Result<T, Error> {
        let read = || parse(input.as_ref(), self.limits);
        // What a profile allows is for the XML to show.
        let value = if self.departs() { leniently(read) } else { read() }?;
        let mut written = Writer::new()
            .indented()
            .with_validator(self.clone())
            .written(&value, Checking::Checked);
        // Reading it as XML applies the limits on depth, attributes and namespaces.
        written.in_doubt = true;
        self.judge::<T>(&mut written).into_result()?;
        Ok(value)
    }

    /// As [`read_lenient`](Self::read_lenient), for the JSON form of a [`Lenient`] or of a message.
    pub fn read_json_lenient(&self, input: impl AsRef<[u8]>) -> Result<Lenient, Error> {
        let stored: Lenient = parse(input.as_ref(), self.limits)?;
        let mut unbounded = self.clone();
        unbounded.limits.size = Limits::MAX.size;
        let written = Writer::new()
            .indented()
            .with_validator(self.clone())
            .lenient(&stored, Checking::Checked);
        if let Some(limit) = written.loss.filter(|loss| loss.rule() == rules::LIMIT.name()) {
            return Err(Problems::from(*limit)
                .locate(&Document::new(&written.xml, &written.tape))
                .into_error());
        }
        let fresh = unbounded.read_lenient(written.xml)?;
        // Stored deviations may hold what the message had no place for. Without any, it is judged anew.
        let is_sound = stored.message().is_ok() && fresh.deviations().is_empty();
        Ok(if is_sound || !stored.deviations().is_empty() { stored } else { fresh })
    }
}
