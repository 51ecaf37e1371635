//! What every generated top-level element can do, and how one comes out of a wildcard.

use crate::{Error, Report, Validator, Writer};
use epp_runtime::bind::{Global, Slot};

/// A generated top-level element: a [`Message`](crate::Message), a `domain::Create`, or one from
/// your own schemas. It can be read and written as a document.
pub trait Xml: Global {
    /// Reads it, checked against the schemas. Elements of unknown namespaces are kept raw.
    ///
    /// The prose rules do not apply: [`Validator::read`] has them.
    fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Error> {
        Validator::new().without_rules().read(input)
    }

    /// Writes it, checked against the schemas and the prose rules.
    fn to_xml(&self) -> Result<String, Error> {
        Writer::new().write(self)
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

/// An element in a wildcard, typed or raw: a command's object, response data or an extension.
pub trait Payload {
    /// The element as a `T`, or `None` if it is another element.
    ///
    /// This is how types from your own schemas come out of a message. A raw element is checked
    /// against `T`'s schema first, and the error is from that check.
    fn get<T: Xml>(&self) -> Result<Option<T>, Error>;
}

pub(crate) fn is<T: Xml>((namespace, name): (&str, &str)) -> bool {
    name == T::element().name && namespace == T::element().namespace.uri
}

impl<S: Slot> Payload for S {
    fn get<T: Xml>(&self) -> Result<Option<T>, Error> {
        match self.as_any().downcast_ref::<T>() {
            Some(typed) => Ok(Some(typed.clone())),
            None if is::<T>(self.name()) => Validator::new()
                .without_rules()
                .with_limits(crate::Limits::MAX)
                .read(self.to_raw().to_xml())
                .map(Some),
            None => Ok(None),
        }
    }
}

/// The first of `elements` that is a `T`.
pub(crate) fn find<T: Xml>(elements: &[impl Slot]) -> Result<Option<T>, Error> {
    elements.iter().find(|element| is::<T>(element.name())).map_or(Ok(None), Payload::get)
}
