//! What every generated top-level element can do.

use super::{Checking, Validator, write::ONE_LINE};
use crate::{Error, Report};
use epp_runtime::bind::Global;

/// A generated top-level element: a [`Message`](crate::Message), a `domain::Create`, or one from
/// your own schemas. It can be read and written as a document.
pub trait Xml: Global {
    /// Reads it, checked against the schemas. Elements of unknown namespaces are kept raw.
    ///
    /// The prose rules do not apply: [`Validator::read`] has them.
    ///
    /// # Errors
    ///
    /// The input is not well formed, breaks a schema or is past a limit. The error displays the
    /// first fault, and its report has them all.
    fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Validator::new().without_rules().read(input)
    }

    /// Writes it, checked against the schemas and the prose rules.
    ///
    /// # Errors
    ///
    /// It breaks a schema or a rule. The error's report has each fault.
    fn to_xml(&self) -> Result<String, Error> {
        let validator = Validator::new();
        validator.checked::<Self>(validator.written(self, ONE_LINE, Checking::Checked))
    }

    /// Every error and warning that the schemas and the prose rules find in it.
    fn check(&self) -> Report {
        Validator::new().check(self)
    }
}

/// Makes a generated type a top-level element.
#[doc(hidden)]
#[macro_export]
macro_rules! __global {
    ($name:ident, $element:expr) => {
        $crate::__private::bind_global!($name, $element);

        impl $crate::Xml for $name {}
    };
}
