//! Lenient reading under a profile.

use crate::message::{element::Reading, essentials::Essentials, writer::Checking};
use crate::{Deviation, Error, Lenient, Validator, Writer};
use epp_runtime::bind::{self, Partial};
use epp_runtime::document::Document;

impl Validator {
    /// As [`Lenient::from_xml`], under this validator's profile. No prose rule applies.
    pub fn read_lenient(&self, input: impl AsRef<[u8]>) -> Result<Lenient, Error> {
        let (input, mut essentials) = (input.as_ref(), Essentials::default());
        let look = |document: &Document<'_>, _: &mut _| {
            essentials = document.root().map(Essentials::of).unwrap_or_default()
        };
        match self.load(input, Reading::Lenient, look) {
            Ok(Partial { value, deviations }) => Ok(Lenient { value, essentials, deviations }),
            Err(error) => Lenient::damaged(input, &error).ok_or(error),
        }
    }

    /// As [`Lenient::redacted`], for the secrets of this profile too.
    #[doc(hidden)]
    pub fn redact_lenient(&self, message: &Lenient) -> Result<Lenient, Error> {
        let plain = Self::new()
            .with_schemas(self.dialect.as_ref().map_or(&[], |dialect| dialect.schemas()))
            .with_schemas(&self.schemas)
            .with_secrets(self.secrets());
        let value = match &message.value {
            Ok(message) => bind::write::redacted(
                message,
                Writer::new().with_validator(plain).setup(Checking::Unchecked),
            ),
            Err(root) => Err(root.redacted_with(
                Writer::new()
                    .with_validator(plain.with_schemas(crate::SCHEMAS))
                    .setup(Checking::Unchecked),
            )),
        };
        let mut deviations = message.deviations.clone();
        deviations.iter_mut().for_each(Deviation::redact);
        Ok(Lenient { value, essentials: message.essentials.clone(), deviations })
    }
}
