//! Reading and checking XML under a profile.

use super::{Validator, Xml, losses, registry, result_codes};
use crate::rules::{self, Findings};
use crate::{Error, Report, Schema};
use epp_runtime::bind::{self, Manner, Partial};
use epp_runtime::dialect::Dialect;
use epp_runtime::document::{Document, Tape};
use epp_runtime::engine::{self, Options, Root, Settings, Unknown};
use epp_runtime::report::Problems;
use epp_runtime::tables::Schemas;
use epp_runtime::xml;

/// Whether a message that breaks its schemas is typed all the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Strict,
    Lenient,
}

impl Reading {
    pub fn manner(self) -> Manner {
        Manner { is_lenient: self == Self::Lenient, spoiled: losses::spoiled }
    }
}

/// How much of a text has nodes. The prose rules run only on a whole message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    Whole,
    Partial,
}

impl Coverage {
    #[inline]
    pub fn of(is_complete: bool) -> Self {
        if is_complete { Self::Whole } else { Self::Partial }
    }
}

impl Validator {
    /// Every error and warning in a message.
    pub fn validate(&self, input: impl AsRef<[u8]>) -> Report {
        self.validate_and(input.as_ref(), |_, _| {})
    }

    /// `look` sees the nodes of a well-formed message, and may add to its findings.
    pub(crate) fn validate_and(
        &self,
        input: &[u8],
        look: impl FnOnce(&Document<'_>, &mut Problems),
    ) -> Report {
        let source = match xml::decode(input, self.limits.size) {
            Ok(source) => source,
            Err(error) => return error.report().clone(),
        };
        let reading = engine::read_with(
            &source,
            self.options(self.in_force(), Root::Declared),
            self.settings(),
        );
        let engine::Reading { mut tape, mut problems, complete } = reading;
        if self.checks_prose && complete {
            let document = Document::new(&source, &tape);
            rules::check_root(&mut Findings::new(&document, self.policy(), &mut problems));
        }
        if complete {
            look(&Document::new(&source, &tape), &mut problems);
        }
        self.conclude(&source, &mut tape, problems, Coverage::of(complete))
    }

    /// Reads a message, or any other top-level element.
    ///
    /// # Errors
    ///
    /// If the input is not well formed, is past a limit, or breaks a schema or a rule. The error
    /// displays the first fault, and its report has them all.
    #[inline]
    pub fn read<T: Xml>(&self, input: impl AsRef<[u8]>) -> Result<T, Error> {
        self.load(input.as_ref(), Reading::Strict, |_, _| {})?.whole()
    }

    /// The one way from bytes to a value. `look` sees the nodes of a well-formed message, and may
    /// add to its findings.
    pub(crate) fn load<T: Xml>(
        &self,
        input: &[u8],
        reading: Reading,
        look: impl FnOnce(&Document<'_>, &mut Problems),
    ) -> Result<Partial<T>, Error> {
        let is_lenient = reading == Reading::Lenient;
        let source = xml::decode(input, self.limits.size)?;
        let dialect = self.dialect_for::<T>();
        let mut options = self.options_for::<T>(&self.schemas);
        if is_lenient {
            options.lenient = true;
            options.unknown = Unknown::Keep;
        }
        let settings =
            Settings { repair: is_lenient, any_dialect: dialect.is_some(), ..self.settings() };
        let engine::Reading { mut tape, mut problems, complete } =
            engine::read_with(&source, options, settings);
        if complete {
            look(&Document::new(&source, &tape), &mut problems);
        }
        if is_lenient && !problems.is_empty() {
            tape.learn_secrets(self.in_force(), self.profile.as_deref());
        }
        // Lenient reading turns the findings in a well-formed message into deviations.
        let tolerates_findings = is_lenient && complete;
        if !tolerates_findings && (self.checks_prose || !problems.is_empty()) {
            let found = std::mem::replace(&mut problems, Problems::new(self.limits.diagnostics));
            self.conclude(&source, &mut tape, found, Coverage::of(complete)).into_result()?;
        }
        if let Some(dialect) = dialect {
            dialect.adapt(&source, &mut tape);
        }
        let document = Document::new(&source, &tape);

        let manner = reading.manner();
        if dialect.is_none() && problems.is_empty() {
            return bind::value(&document, T::element(), problems, &self.limits, manner);
        }
        let mut partial = bind::value(&document, T::element(), problems, &self.limits, manner)?;
        for deviation in &mut partial.deviations {
            result_codes::refine(deviation.diagnostic_mut(), &document);
        }
        if let (Some(dialect), Ok(value)) = (dialect, &mut partial.value) {
            registry::rename_services(value, dialect);
        }
        Ok(partial)
    }

    /// The schemas for text that no type stands for.
    pub(super) fn in_force(&self) -> Schemas<'_> {
        match &self.dialect {
            Some(dialect) => Schemas(dialect.schemas(), &self.schemas),
            None => Schemas(&self.schemas, crate::SCHEMAS),
        }
    }

    #[inline]
    pub(super) fn settings(&self) -> Settings<'_> {
        Settings { profile: self.profile.as_ref(), ..Settings::default() }
    }

    #[inline]
    pub(super) fn options<'a>(&self, schemas: Schemas<'a>, root: Root) -> Options<'a> {
        Options { schemas, root, unknown: self.unknown, limits: self.limits, lenient: false }
    }

    #[inline]
    pub(crate) fn dialect_for<T: Xml>(&self) -> Option<&Dialect> {
        self.dialect.as_deref().filter(|dialect| dialect.covers(T::element()))
    }

    #[inline]
    pub(super) fn options_for<'a, T: Xml>(&'a self, more: &'a [&'static Schema]) -> Options<'a> {
        let schemas = self.dialect_for::<T>().map_or(T::schemas(), Dialect::schemas);
        self.options(Schemas(schemas, more), Root::Exactly(T::element()))
    }

    /// Adds the prose rules' findings to the schemas', and gives each its path and position.
    #[inline]
    pub(super) fn conclude(
        &self,
        source: &str,
        tape: &mut Tape,
        mut problems: Problems,
        coverage: Coverage,
    ) -> Report {
        if self.checks_prose && coverage == Coverage::Whole {
            rules::check(&mut Findings::new(
                &Document::new(source, tape),
                self.policy(),
                &mut problems,
            ));
        }
        if problems.is_empty() {
            return Report::default();
        }
        tape.learn_secrets(self.in_force(), self.profile.as_deref());
        let document = &Document::new(source, tape);
        let mut report = problems.locate(document);
        for diagnostic in report.diagnostics_mut() {
            result_codes::refine(diagnostic, document);
        }
        report
    }
}
