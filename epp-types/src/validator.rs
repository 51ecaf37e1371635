//! Reading and checking, with settings.

use crate::rules::{self, Rule};
use crate::{Error, Limits, Report, Schema, Source, Xml};
use epp_runtime::document::Document;
use epp_runtime::engine::{self, Options, Reading, Root, Unknown};
use epp_runtime::report::Problems;
use epp_runtime::tables::Schemas;
use epp_runtime::write::{self, Style, Written};
use epp_runtime::{bind, xml};

/// Checks and reads messages: against the schemas and, unless told otherwise, the prose [`rules`].
///
/// ```
/// use epp_types::{Validator, rules};
///
/// let xml = r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><poll op="ack"/></command></epp>"#;
/// let report = Validator::new().validate(xml);
/// assert_eq!(report.diagnostics()[0].rule(), "poll-ack-id");
/// assert!(Validator::new().allow(&rules::POLL_ACK_ID).validate(xml).is_valid());
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Validator {
    pub(crate) schemas: Vec<&'static Schema>,
    pub(crate) limits: Limits,
    allowed: Vec<&'static Rule>,
    pub(crate) checks_prose: bool,
    unknown: Unknown,
}

impl Default for Validator {
    fn default() -> Self {
        Self::new()
    }
}

impl Validator {
    /// The built-in schemas, every prose rule and the default limits.
    #[inline]
    pub fn new() -> Self {
        Self {
            schemas: Vec::new(),
            limits: Limits::default(),
            allowed: Vec::new(),
            checks_prose: true,
            unknown: Unknown::Warn,
        }
    }

    /// Adds schemas: the `SCHEMAS` of your own bindings, or what `epp_codegen::Generator::load` gives.
    ///
    /// In [`validate`](Self::validate) they replace built-in schemas of the same namespace. A
    /// generated type is always read and written by the schemas that it was generated from.
    pub fn with_schemas(mut self, schemas: &[&'static Schema]) -> Self {
        self.schemas.extend(schemas);
        self
    }

    /// Sets the limits.
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits.effective();
        self
    }

    /// Turns off one rule for which [`rules::can_allow`] holds. The schemas' rules always apply.
    pub fn allow(mut self, rule: &'static Rule) -> Self {
        if *rule == rules::UNKNOWN_NAMESPACE && self.unknown == Unknown::Warn {
            self.unknown = Unknown::Keep;
        }
        self.allowed.push(rule);
        self
    }

    /// Makes an element of an unknown namespace an error instead of a warning: what a server wants,
    /// so that it answers 2103 or 2307 and does not carry out half a command.
    pub fn denying_unknown_namespaces(mut self) -> Self {
        self.unknown = Unknown::Reject;
        self
    }

    /// Turns off every prose rule and warning. Elements of unknown namespaces are kept unchecked.
    #[inline]
    pub fn without_rules(mut self) -> Self {
        (self.checks_prose, self.unknown) = (false, Unknown::Keep);
        self
    }

    /// Gives exactly an XSD validator's verdict: no prose rules, and an element of an unknown
    /// namespace is an error where the schema demands a declaration.
    pub fn schema_only(mut self) -> Self {
        (self.checks_prose, self.unknown) = (false, Unknown::Reject);
        self
    }

    /// Every error and warning in a message.
    pub fn validate(&self, input: impl AsRef<[u8]>) -> Report {
        let source = match xml::decode(input.as_ref(), self.limits.size) {
            Ok(source) => source,
            Err(error) => return error.report().clone(),
        };
        let reading = engine::read(
            &source,
            self.options(Schemas(&self.schemas, crate::SCHEMAS), Root::Declared),
        );
        let (document, mut problems) = (Document::new(&source, &reading.tape), reading.problems);
        if self.checks_prose && reading.complete {
            rules::check_root(&document, &self.allowed, &mut problems);
        }
        self.conclude(&document, problems, reading.complete)
    }

    /// Reads a message, or any other top-level element. The error holds every diagnostic.
    pub fn read<T: Xml>(&self, input: impl AsRef<[u8]>) -> Result<T, Error> {
        let source = xml::decode(input.as_ref(), self.limits.size)?;
        let Reading { tape, problems, complete } = engine::read(&source, self.options_for::<T>());
        let document = Document::new(&source, &tape);
        self.conclude(&document, problems, complete).into_result()?;
        bind::root(&document, T::element())
            .map_err(|problem| Problems::from(*problem).locate(&document).into_error())
    }

    /// Every error and warning in a value. Positions refer to its indented XML.
    pub fn check<T: Xml>(&self, value: &T) -> Report {
        self.judge::<T>(&mut write::document(
            value,
            &self.schemas,
            Style { declaration: true, indent: true, redact: false },
        ))
    }

    /// The text of `input` with its secrets found, to show the diagnostics of `report` in.
    pub fn source<'a>(&self, input: &'a [u8], report: &Report) -> Source<'a> {
        Source::new(xml::decode_lossy(input), &Schemas(&self.schemas, crate::SCHEMAS), report)
    }

    /// As [`redact`], for the secrets of this validator's schemas too.
    pub fn redact(&self, input: impl AsRef<[u8]>) -> String {
        let input = input.as_ref();
        let Ok(source) = xml::decode(input, self.limits.size) else {
            return self.source(input, &Report::default()).redacted();
        };
        let schemas = Schemas(&self.schemas, crate::SCHEMAS);
        let reading = engine::read(
            &source,
            Options { lenient: true, ..self.options(schemas, Root::Declared) },
        );
        let report = Report::of_secrets(&Document::new(&source, &reading.tape));
        Source::new(source, &schemas, &report).redacted()
    }

    fn options<'a>(&self, schemas: Schemas<'a>, root: Root) -> Options<'a> {
        Options { schemas, root, unknown: self.unknown, limits: self.limits, lenient: false }
    }

    pub(crate) fn options_for<T: Xml>(&self) -> Options<'_> {
        self.options(Schemas(T::schemas(), &self.schemas), Root::Exactly(T::element()))
    }

    /// Adds the prose rules' findings to the schemas', and places them all.
    #[inline]
    fn conclude(&self, document: &Document<'_>, mut problems: Problems, complete: bool) -> Report {
        if self.checks_prose && complete {
            rules::check(document, &self.allowed, &mut problems);
        }
        if problems.is_empty() {
            return Report::default();
        }
        let mut report = problems.locate(document);
        report
            .diagnostics_mut()
            .iter_mut()
            .for_each(|diagnostic| crate::result_code::refine(diagnostic, document));
        report
    }

    /// Checks what was written. Only where the types leave a doubt is it read again.
    pub(crate) fn judge<T: Xml>(&self, written: &mut Written) -> Report {
        let mut complete = true;
        let mut problems = Problems::new(self.limits.diagnostics);
        if written.in_doubt {
            let options =
                self.options(Schemas(T::schemas(), &written.origins), Root::Exactly(T::element()));
            Reading { tape: written.tape, problems, complete } =
                engine::read(&written.xml, options);
        }
        if let Some(loss) = written.loss.take() {
            problems.push(*loss);
        }
        self.conclude(&Document::new(&written.xml, &written.tape), problems, complete)
    }
}

/// Any bytes from the wire as text that is fit for a log, with `REDACTED` for passwords and auth info.
///
/// The input need not be valid, or even well formed. Its layout is kept.
///
/// ```
/// assert_eq!(epp_types::redact("<login><pw>hunter-22</pw>"), "<login><pw>REDACTED</pw>");
/// ```
pub fn redact(input: impl AsRef<[u8]>) -> String {
    Validator::new().redact(input)
}
