//! What every generated top-level element can do, and how one comes out of a wildcard.

use crate::message::unreadable;
use crate::xsd::RawElement;
use crate::{Deviation, Error, Report, Schema, Validator, Writer};
use epp_runtime::bind::{self, Global, Manner, Partial, Slot};
use std::collections::HashSet;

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
    /// against `T`'s schema first, and the error is from that check. It points into the message.
    /// The payload of a lenient reply's [`Notice`](crate::Notice) is read as
    /// [`Reply::extension`](crate::Reply::extension) reads an extension. If it could not be read
    /// at all, that is an error for each `T` that it may have been.
    fn get<T: Xml>(&self) -> Result<Option<T>, Error>;
}

/// Whether this is the name of a `T`. A message has the standard's namespaces for a dialect's.
#[inline]
pub(crate) fn is<T: Xml>((namespace, name): (&str, &str)) -> bool {
    let own = T::element().namespace;
    let is_standard =
        |schema: &&Schema| schema.mapping() == own.mapping && schema.namespace() == namespace;
    name == T::element().name
        && (namespace == own.uri
            || (!own.mapping.is_empty() && crate::SCHEMAS.iter().any(is_standard)))
}

pub(crate) fn manner(is_lenient: bool) -> Manner {
    Manner { is_lenient, spoiled: crate::objects::losses::spoiled }
}

/// An element that [`is`] a `T`, as one.
pub(crate) fn convert<T: Xml>(element: &impl Slot, is_lenient: bool) -> Result<Partial<T>, Error> {
    match (element.as_any().downcast_ref::<T>(), element.as_any().downcast_ref::<RawElement>()) {
        (Some(typed), _) => Ok(Partial { value: Ok(typed.clone()), deviations: Vec::new() }),
        (_, Some(raw)) => bind::extract(raw, crate::SCHEMAS, manner(is_lenient)),
        _ => bind::extract(&element.to_raw(), crate::SCHEMAS, manner(is_lenient)),
    }
}

impl<S: Slot> Payload for S {
    fn get<T: Xml>(&self) -> Result<Option<T>, Error> {
        if !is::<T>(self.name()) {
            return unreadable::check(std::slice::from_ref(self), T::element().name).map(|()| None);
        }
        let value = match self.as_any().downcast_ref::<RawElement>().filter(|raw| raw.is_lenient())
        {
            Some(raw) if raw.was_checked() => convert(self, true)?.typed()?.0,
            raw => convert(self, raw.is_some())?.whole()?,
        };
        Ok(Some(value))
    }
}

/// The first of `elements` that is a `T`, read leniently.
pub(crate) fn find_leniently<T: Xml>(elements: &[impl Slot]) -> Option<Result<Partial<T>, Error>> {
    elements.iter().find(|element| is::<T>(element.name())).map(|element| convert(element, true))
}

/// The value, unless it lacks a part of which `reported` says nothing.
pub(crate) fn unless_lost<T>(mut partial: Partial<T>, reported: &[Deviation]) -> Result<T, Error> {
    if partial.value.is_ok() && !partial.deviations.is_empty() {
        let known: HashSet<_> = reported.iter().map(place).collect();
        partial.deviations.retain(|own| !known.contains(&place(own)));
    }
    partial.whole()
}

pub(crate) fn place(deviation: &Deviation) -> (usize, usize, &str) {
    (deviation.line(), deviation.column(), deviation.rule())
}

/// The first of `elements` that is a `T`.
pub(crate) fn find<T: Xml>(elements: &[impl Slot]) -> Result<Option<T>, Error> {
    match elements.iter().find(|element| is::<T>(element.name())) {
        Some(element) => element.get(),
        None => unreadable::check(elements, T::element().name).map(|()| None),
    }
}
