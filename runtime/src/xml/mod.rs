//! From bytes to text, and from text to a raw element.

// Each module uses only the modules before it.

mod faults;

mod legacy;

mod decode;

pub use decode::{decode, decode_lossy};

use crate::document::{Document, Shared};
use crate::report::{Error, Problems};
use crate::values::RawElement;
use crate::{Limits, engine};

impl RawElement {
    /// Reads any well-formed XML, within the default [`Limits`].
    ///
    /// # Errors
    ///
    /// If the input cannot be decoded, is not well formed, or is past a limit.
    pub fn from_xml(xml: impl AsRef<[u8]>) -> Result<Self, Error> {
        let limits = Limits::default();
        let source = decode(xml.as_ref(), limits.size)?;
        let reading = engine::read(&source, engine::Options::unchecked(limits));
        let document = Document::new(&source, &reading.tape);
        reading.problems.locate(&document).into_result()?;
        document
            .check_expansion(&limits)
            .map_err(|problem| Problems::from(*problem).locate(&document).into_error())?;
        Ok(Self::root(Shared::new(source.into_owned(), reading.tape)))
    }
}
