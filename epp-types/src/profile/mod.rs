//! Reading and checking, with settings.

#[cfg(feature = "profile-file")]
pub mod file;
#[cfg(feature = "json")]
mod json;
mod lenient;
mod registry;
mod write;

use crate::message::{element, writer::Checking};
use crate::rules::{self, Findings, Policy, Rule};
use crate::{Error, Limits, Report, Schema, Source, Writer, Xml};
use epp_runtime::bind::{self, Partial};
use epp_runtime::dialect::Dialect;
use epp_runtime::document::{Document, Move, Profile, Tape};
use epp_runtime::engine::{self, Options, Reading, Root, Settings, Unknown};
use epp_runtime::report::Problems;
use epp_runtime::tables::Schemas;
use epp_runtime::writer::Spelling;
use epp_runtime::xml;
use std::{borrow::Cow, sync::Arc};

/// Checks and reads messages: against the schemas and, unless told otherwise, the prose [`rules`].
///
/// It is also a registry's profile: the one value that says how that registry differs from the
/// standard. See [`with_dialect`](Self::with_dialect) and the methods after it.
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
    pub(crate) allowed: Vec<&'static Rule>,
    pub(crate) denied: Vec<&'static Rule>,
    pub(crate) checks_prose: bool,
    /// Set for what a server receives. See [`Policy::guards_commands`].
    pub(crate) guards_commands: bool,
    unknown: Unknown,
    pub(crate) dialect: Option<Arc<Dialect>>,
    /// The standard namespaces that the registry has moved.
    pub(crate) moves: Vec<Move>,
    pub(crate) profile: Option<Arc<Profile>>,
    pub(crate) spelling: Spelling,
    pub(crate) has_lenient_replies: bool,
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
            guards_commands: false,
            unknown: Unknown::Warn,
            denied: Vec::new(),
            dialect: None,
            moves: Vec::new(),
            profile: None,
            spelling: Spelling::default(),
            has_lenient_replies: false,
        }
    }

    /// Adds schemas: the `SCHEMAS` of your own bindings, or what `epp_codegen::Generator::load` gives.
    ///
    /// In [`validate`](Self::validate) they replace built-in schemas of the same namespace. A
    /// generated type is read and written by the schemas that it was generated from, unless
    /// [`with_dialect`](Self::with_dialect) says otherwise.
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
        // `schema_only` refuses an unknown namespace as a schema does, and not by this rule.
        if *rule == rules::UNKNOWN_NAMESPACE && (self.checks_prose || self.denied.contains(&rule)) {
            self.unknown = Unknown::Keep;
        }
        self.denied.retain(|denied| *denied != rule);
        self.allowed.push(rule);
        self
    }

    /// Makes a rule that only warns an error, and turns it on again if it was allowed.
    pub fn deny(mut self, rule: &'static Rule) -> Self {
        self.allowed.retain(|allowed| *allowed != rule);
        self.denied.push(rule);
        if *rule == rules::UNKNOWN_NAMESPACE { self.denying_unknown_namespaces() } else { self }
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
        let Reading { mut tape, mut problems, complete } = reading;
        if self.checks_prose && complete {
            let (document, has_errors) = (Document::new(&source, &tape), problems.has_errors());
            rules::check_root(
                has_errors,
                &mut Findings::new(&document, self.policy(), &mut problems),
            );
        }
        if complete {
            look(&Document::new(&source, &tape), &mut problems);
        }
        self.conclude(&source, &mut tape, problems, complete)
    }

    /// Reads a message, or any other top-level element. The error holds every diagnostic.
    #[inline]
    pub fn read<T: Xml>(&self, input: impl AsRef<[u8]>) -> Result<T, Error> {
        self.load(input.as_ref(), element::Reading::Strict, |_, _| {})?.whole()
    }

    /// The one way from bytes to a value. `look` sees the nodes of a well-formed message, and may
    /// add to its findings.
    pub(crate) fn load<T: Xml>(
        &self,
        input: &[u8],
        reading: element::Reading,
        look: impl FnOnce(&Document<'_>, &mut Problems),
    ) -> Result<Partial<T>, Error> {
        let is_lenient = reading == element::Reading::Lenient;
        let source = xml::decode(input, self.limits.size)?;
        let (dialect, mut options) =
            (self.dialect_for::<T>(), self.options_for::<T>(&self.schemas));
        if is_lenient {
            (options.lenient, options.unknown) = (true, Unknown::Keep);
        }
        let settings =
            Settings { repair: is_lenient, any_dialect: dialect.is_some(), ..self.settings() };
        let Reading { mut tape, mut problems, complete } =
            engine::read_with(&source, options, settings);
        if complete {
            look(&Document::new(&source, &tape), &mut problems);
        }
        if is_lenient && !problems.is_empty() {
            tape.learn_secrets(self.in_force(), self.profile.as_deref());
        }
        if !(is_lenient && complete) && (self.checks_prose || !problems.is_empty()) {
            let found = std::mem::replace(&mut problems, Problems::new(self.limits.diagnostics));
            self.conclude(&source, &mut tape, found, complete).into_result()?;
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
            crate::message::result_code::refine(deviation.diagnostic_mut(), &document);
        }
        if let (Some(dialect), Ok(value)) = (dialect, &mut partial.value) {
            registry::rename_services(value, dialect);
        }
        Ok(partial)
    }

    /// Every error and warning in a value. Positions refer to its indented XML.
    pub fn check<T: Xml>(&self, value: &T) -> Report {
        self.judge::<T>(
            &mut Writer::new()
                .indented()
                .with_validator(self.clone())
                .written(value, Checking::Checked),
        )
    }

    /// The text of `input` with its secrets found, to show the diagnostics of `report` in.
    pub fn source<'a>(&self, input: &'a [u8], report: &Report) -> Source<'a> {
        self.hiding(xml::decode_lossy(input), report)
    }

    /// As [`redact`], for the secrets of this validator's schemas too.
    pub fn redact(&self, input: impl AsRef<[u8]>) -> String {
        let input = input.as_ref();
        let Ok(source) = xml::decode(input, self.limits.size) else {
            return self.source(input, &Report::default()).redacted();
        };
        self.hiding(Cow::Borrowed(&source), &self.declared_secrets(&source)).redacted()
    }

    /// The stretches of a message that are secret, ascending.
    pub(crate) fn secrets_in(&self, text: &str) -> Vec<std::ops::Range<usize>> {
        self.hiding(text.into(), &self.declared_secrets(text)).into_secrets()
    }

    fn declared_secrets(&self, text: &str) -> Report {
        let options = Options { lenient: true, ..self.options(self.in_force(), Root::Declared) };
        let reading =
            engine::read_with(text, options, Settings { repair: true, ..self.settings() });
        Report::of_secrets(&Document::new(text, &reading.tape))
    }

    fn hiding<'a>(&self, text: Cow<'a, str>, report: &Report) -> Source<'a> {
        Source::hiding(text, &self.secret_names(), report)
    }

    /// The names that its schemas and its profile hide.
    pub(crate) fn secret_names(&self) -> Vec<&'static str> {
        [&self.in_force().secrets(), self.secrets()].concat()
    }

    pub(crate) fn policy(&self) -> Policy<'_> {
        Policy {
            allowed: &self.allowed,
            denied: &self.denied,
            waivers: self.waivers(),
            guards_commands: self.guards_commands,
        }
    }

    /// The same, with the schemas of a command's body.
    pub(crate) fn knowing(&self, schemas: &[&'static Schema]) -> Cow<'_, Self> {
        match schemas.is_empty() || std::ptr::eq(schemas, crate::SCHEMAS) {
            true => Cow::Borrowed(self),
            false => Cow::Owned(self.clone().with_schemas(schemas)),
        }
    }

    /// The schemas for text that no type stands for.
    fn in_force(&self) -> Schemas<'_> {
        match &self.dialect {
            Some(dialect) => Schemas(dialect.schemas(), &self.schemas),
            None => Schemas(&self.schemas, crate::SCHEMAS),
        }
    }

    #[inline]
    fn settings(&self) -> Settings<'_> {
        Settings { profile: self.profile.as_ref(), ..Settings::default() }
    }

    #[inline]
    fn options<'a>(&self, schemas: Schemas<'a>, root: Root) -> Options<'a> {
        Options { schemas, root, unknown: self.unknown, limits: self.limits, lenient: false }
    }

    #[inline]
    pub(crate) fn dialect_for<T: Xml>(&self) -> Option<&Dialect> {
        self.dialect.as_deref().filter(|dialect| dialect.covers(T::element()))
    }

    #[inline]
    fn options_for<'a, T: Xml>(&'a self, more: &'a [&'static Schema]) -> Options<'a> {
        let own = self.dialect_for::<T>().map_or(T::schemas(), Dialect::schemas);
        self.options(Schemas(own, more), Root::Exactly(T::element()))
    }

    /// Adds the prose rules' findings to the schemas', and places them all.
    #[inline]
    fn conclude(
        &self,
        source: &str,
        tape: &mut Tape,
        mut problems: Problems,
        complete: bool,
    ) -> Report {
        if self.checks_prose && complete {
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
        report
            .diagnostics_mut()
            .iter_mut()
            .for_each(|diagnostic| crate::message::result_code::refine(diagnostic, document));
        report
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
