//! The one way from nodes to a value: for strict and for lenient reading, and for a raw element.

use super::lenient::{Losses, Usage, unrepresentable};
use super::{Bind, Bound, Cursor, Deviation, Global, Unbound};
use crate::Limits;
use crate::dialect::Dialect;
use crate::document::{Document, LazyShared, Node, flag};
use crate::engine::{self, Options, Reading, Root, Settings, Unknown};
use crate::report::{Error, Problem, Problems, Report, path_around};
use crate::tables::{Element, Schema, Schemas};
use crate::values::{Origin, RawElement};
use crate::writer::Setup;

/// What lenient binding gives.
pub struct Partial<T> {
    /// The value, or the root element if it cannot be typed.
    pub value: Result<T, RawElement>,
    /// The deviations, in the order of the text.
    pub deviations: Vec<Deviation>,
}

impl<T> Partial<T> {
    /// The value, unless it lacks a part of the message.
    #[doc(hidden)]
    #[inline]
    pub fn whole(self) -> Result<T, Error> {
        match self.value {
            Ok(value) if self.deviations.iter().all(|deviation| deviation.text.is_none()) => {
                Ok(value)
            }
            _ => Err(refusal(self.deviations)),
        }
    }

    /// The value with its deviations, unless it cannot be typed.
    #[doc(hidden)]
    pub fn typed(self) -> Result<(T, Vec<Deviation>), Error> {
        match self.value {
            Ok(value) => Ok((value, self.deviations)),
            Err(_) => Err(refusal(self.deviations)),
        }
    }
}

#[cold]
fn refusal(deviations: Vec<Deviation>) -> Error {
    let mut report = Report::default();
    report.diagnostics_mut().extend(deviations.into_iter().map(|deviation| deviation.diagnostic));
    report.into_error()
}

/// Binds the root of a valid document that was read as `element`.
///
/// # Errors
///
/// If a node has no place in `T`.
#[inline]
pub fn root<T: Bind>(
    document: &Document<'_>,
    element: &'static Element,
) -> Result<T, Box<Problem>> {
    let shared = LazyShared::default();
    bind_exactly(Document { shared: Some(&shared), ..*document }.node(0), element)
        .map_err(|Unbound(id)| Box::new(unrepresentable(document.node(id))))
}

/// Binds the root of a well-formed document that was read as `element`.
pub fn salvage<T: Bind>(
    document: &Document<'_>,
    element: &'static Element,
    problems: Problems,
) -> Partial<T> {
    let shared = LazyShared::default();
    let document = Document { shared: Some(&shared), ..*document };
    let raw =
        |_| Partial { value: Err(RawElement::at(shared.of(&document), 0)), deviations: Vec::new() };
    let manner = Manner { is_lenient: true, spoiled: |_| Vec::new() };
    bind_leniently(document.node(0), element, &shared, problems, &Limits::MAX, manner)
        .unwrap_or_else(raw)
}

/// How to bind a document that may be invalid.
#[derive(Clone, Copy)]
pub struct Manner {
    /// Unless it is lenient, the document must be valid.
    pub is_lenient: bool,
    /// The elements that would mislead if they were typed without what they have lost.
    pub spoiled: for<'a> fn(&Losses<'a>) -> Vec<Node<'a>>,
}

/// Binds the root of a well-formed document.
///
/// # Errors
///
/// If strict binding meets a node that has no place in `T`, or the raw content or the deviations
/// are past their limits.
#[inline]
pub fn value<T: Bind>(
    document: &Document<'_>,
    element: &'static Element,
    problems: Problems,
    limits: &Limits,
    manner: Manner,
) -> Result<Partial<T>, Error> {
    let shared = LazyShared::default();
    let tape = document.tape;
    let document = Document { shared: Some(&shared), ..*document };
    let refuse = |problem: Box<Problem>| Problems::from(*problem).locate(&document).into_error();
    document.check_expansion(limits).map_err(refuse)?;
    if problems.is_empty() && !tape.is_waived && !tape.kept_raw.contains(&0) {
        match bind_exactly(document.node(0), element) {
            Ok(value) => return Ok(Partial { value: Ok(value), deviations: Vec::new() }),
            Err(Unbound(id)) if !manner.is_lenient => {
                return Err(refuse(Box::new(unrepresentable(document.node(id)))));
            }
            Err(_) => {}
        }
    }
    bind_leniently(document.node(0), element, &shared, problems, limits, manner).map_err(refuse)
}

#[inline]
fn bind_exactly<T: Bind>(node: Node<'_>, element: &'static Element) -> Bound<T> {
    Cursor::root(node, None).bind(element)
}

#[cold]
fn bind_leniently<T: Bind>(
    root: Node<'_>,
    element: &'static Element,
    shared: &LazyShared,
    problems: Problems,
    limits: &Limits,
    manner: Manner,
) -> Result<Partial<T>, Box<Problem>> {
    let bind = |usage: &Usage| {
        let mut cursor = Cursor::root(root, Some(usage));
        let value = if root.has(flag::UNCHECKED) { None } else { cursor.bind(element).ok() };
        value.ok_or_else(|| cursor.raw())
    };
    let mut usage = Usage::new(root.document, limits, &[]);
    let mut value = bind(&usage);
    let spoiled = (manner.spoiled)(&usage.losses(root));
    if !spoiled.is_empty() {
        usage = Usage::new(root.document, limits, &spoiled);
        value = bind(&usage);
    }
    Ok(Partial { deviations: usage.account(root, shared, problems, value.is_err())?, value })
}

/// A raw element as a `T`, whose name it has. Findings point into the text that it was read from.
///
/// If `T` is of a dialect, the element may have the namespaces of the `standard` schemas.
///
/// # Errors
///
/// If the element breaks the schema of `T` and binding is strict, or as for [`value`].
pub fn extract<T: Global>(
    raw: &RawElement,
    standard: &'static [&'static Schema],
    manner: Manner,
) -> Result<Partial<T>, Error> {
    let element = T::element();
    let is_lenient = manner.is_lenient;
    let options = Options {
        schemas: Schemas(T::schemas(), &[]),
        root: Root::Exactly(element),
        unknown: Unknown::Keep,
        limits: Limits { diagnostics: Limits::default().diagnostics, ..Limits::MAX },
        lenient: is_lenient,
    };
    let mut settings = Settings { repair: is_lenient, ..Settings::default() };
    if let Some(Origin { shared: original, id }) = raw.node() {
        let shared = LazyShared::at(original);
        let document = Document { shared: Some(&shared), ..original.document() };
        let node = document.node(id);
        let tape = document.tape;
        let is_checked = tape.is_sound
            && !node.has(flag::UNCHECKED)
            && node.global().is_some_and(|global| std::ptr::eq(global, element));
        if let Some(Ok(value)) = is_checked.then(|| bind_exactly(node, element)) {
            return Ok(Partial { value: Ok(value), deviations: Vec::new() });
        }
        settings.profile = original.tape.profile.as_ref();
        if document.written_uri(original.binding(id)) == element.namespace.uri {
            let reading = engine::read_element(node, options, settings);
            // The children may be in a dialect's namespaces, where `T` has the standard's. If that
            // may be the cause of a finding, the element is written anew below.
            if reading.problems.is_empty()
                || !tape.is_moved
                || !element.namespace.mapping.is_empty()
            {
                return with_full_paths(node, conclude(&original.text, reading, &options, manner));
            }
        }
    }
    let dialect = Dialect::new(standard, T::schemas()).into();
    let xml = raw.write_with(Setup { dialect: Some(&dialect), ..Setup::default() }).xml;
    conclude(&xml, engine::read_with(&xml, options, settings), &options, manner)
}

fn conclude<T: Global>(
    source: &str,
    reading: Reading,
    options: &Options<'_>,
    manner: Manner,
) -> Result<Partial<T>, Error> {
    let document = Document::new(source, &reading.tape);
    if !reading.complete || (reading.problems.has_errors() && !options.lenient) {
        return Err(reading.problems.locate(&document).into_error());
    }
    value(&document, T::element(), reading.problems, &options.limits, manner)
}

/// Makes the paths of findings in `node` start at the root of its document.
fn with_full_paths<T>(
    node: Node<'_>,
    result: Result<Partial<T>, Error>,
) -> Result<Partial<T>, Error> {
    let extend = |diagnostics: &mut dyn Iterator<Item = &mut crate::report::Diagnostic>| {
        let around = path_around(node);
        diagnostics
            .for_each(|diagnostic| diagnostic.set_path(&format!("{around}{}", diagnostic.path())));
    };
    match result {
        Ok(partial) if partial.deviations.is_empty() => Ok(partial),
        Ok(mut partial) => {
            extend(&mut partial.deviations.iter_mut().map(Deviation::diagnostic_mut));
            Ok(partial)
        }
        Err(error) => {
            let mut report = error.report().clone();
            extend(&mut report.diagnostics_mut().iter_mut());
            Err(report.into_error())
        }
    }
}
