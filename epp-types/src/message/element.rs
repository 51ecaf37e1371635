//! How a generated top-level element comes out of a wildcard.

use crate::message::unreadable;
use crate::profile::Reading;
use crate::xsd::RawElement;
use crate::{Deviation, Error, Schema, Xml};
use epp_runtime::bind::{self, Partial, Slot};
use std::collections::HashSet;

/// An element in a wildcard, typed or raw: a command's object, response data or an extension.
pub trait Payload {
    /// The element as a `T`, or `None` if it is another element.
    ///
    /// This is how types from your own schemas come out of a message. The payload of a lenient
    /// reply's [`Notice`](crate::Notice) is read as [`Reply::extension`](crate::Reply::extension)
    /// reads an extension.
    ///
    /// # Errors
    ///
    /// A raw element breaks the schema of `T`; the error points into the message. Or the element
    /// could not be read at all, and may have been a `T`.
    fn get<T: Xml>(&self) -> Result<Option<T>, Error>;
}

/// Whether an element has the name of a `T`.
#[inline]
pub(crate) fn is<T: Xml>(element: &impl Slot) -> bool {
    let (namespace, name) = element.name();
    is_name_of::<T>(namespace, name)
}

/// Whether this is the name of a `T`. A dialect's `T` also goes by the standard's namespace, since
/// a typed message has only that.
#[inline]
pub(crate) fn is_name_of<T: Xml>(namespace: &str, name: &str) -> bool {
    let wanted = T::element().namespace;
    let is_standard =
        |schema: &&Schema| schema.mapping() == wanted.mapping && schema.namespace() == namespace;
    name == T::element().name
        && (namespace == wanted.uri
            || (!wanted.mapping.is_empty() && crate::SCHEMAS.iter().any(is_standard)))
}

/// An element that [`is`] a `T`, as one.
pub(crate) fn convert<T: Xml>(element: &impl Slot, reading: Reading) -> Result<Partial<T>, Error> {
    if let Some(typed) = element.as_any().downcast_ref::<T>() {
        return Ok(Partial { value: Ok(typed.clone()), deviations: Vec::new() });
    }
    match element.as_any().downcast_ref::<RawElement>() {
        Some(raw) => bind::extract(raw, crate::SCHEMAS, reading.manner()),
        None => bind::extract(&element.to_raw(), crate::SCHEMAS, reading.manner()),
    }
}

impl<S: Slot> Payload for S {
    fn get<T: Xml>(&self) -> Result<Option<T>, Error> {
        if !is::<T>(self) {
            return unreadable::check(std::slice::from_ref(self), T::element().name).map(|()| None);
        }
        let value = match self.as_any().downcast_ref::<RawElement>().filter(|raw| raw.is_lenient())
        {
            Some(raw) if raw.was_checked() => {
                let (value, _deviations) = convert(self, Reading::Lenient)?.typed()?;
                value
            }
            Some(_) => convert(self, Reading::Lenient)?.whole()?,
            None => convert(self, Reading::Strict)?.whole()?,
        };
        Ok(Some(value))
    }
}

/// The first of `elements` that is a `T`, read leniently.
pub(crate) fn find_leniently<T: Xml>(elements: &[impl Slot]) -> Option<Result<Partial<T>, Error>> {
    elements
        .iter()
        .find(|element| is::<T>(*element))
        .map(|element| convert(element, Reading::Lenient))
}

/// The value, unless it has lost a part that is not among the `reported` deviations.
pub(crate) fn unless_lost<T>(mut partial: Partial<T>, reported: &[Deviation]) -> Result<T, Error> {
    if partial.value.is_ok() && !partial.deviations.is_empty() {
        let known: HashSet<_> = reported.iter().map(place).collect();
        partial.deviations.retain(|deviation| !known.contains(&place(deviation)));
    }
    partial.whole()
}

/// What is the same in two reports of one fault.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Place<'a> {
    line: usize,
    column: usize,
    rule: &'a str,
}

pub(crate) fn place(deviation: &Deviation) -> Place<'_> {
    Place { line: deviation.line(), column: deviation.column(), rule: deviation.rule() }
}

/// The first of `elements` that is a `T`.
pub(crate) fn find<T: Xml>(elements: &[impl Slot]) -> Result<Option<T>, Error> {
    match elements.iter().find(|element| is::<T>(*element)) {
        Some(element) => element.get(),
        None => unreadable::check(elements, T::element().name).map(|()| None),
    }
}
