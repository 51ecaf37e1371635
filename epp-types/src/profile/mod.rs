//! [`Validator`]: reading, writing and checking with settings. This file has the settings of the
//! rules, and `registry` has those that describe a registry.

mod element;
#[cfg(feature = "profile-file")]
mod file;
#[cfg(feature = "profile-file")]
pub mod file_error;
mod losses;
mod read;
mod registry;
mod result_codes;
mod secrets;
mod write;

pub use element::Xml;
pub(crate) use read::Reading;
pub use secrets::redact;
pub(crate) use write::Checking;

use crate::rules::{self, Policy, Rule};
use crate::{Limits, Schema};
use epp_runtime::dialect::Dialect;
use epp_runtime::document::{Move, Profile};
use epp_runtime::engine::Unknown;
use epp_runtime::writer::Spelling;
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
        // Under `schema_only`, the schemas refuse an unknown namespace, and that cannot be allowed.
        let rule_applies = self.checks_prose || self.denied.contains(&rule);
        if *rule == rules::UNKNOWN_NAMESPACE && rule_applies {
            self.unknown = Unknown::Keep;
        }
        self.denied.retain(|denied| *denied != rule);
        self.allowed.push(rule);
        self
    }

    /// Turns a rule's warnings into errors. If the rule was allowed, it is turned on again.
    ///
    /// A server without a [`Server`](crate::Server) should deny [`rules::UNKNOWN_NAMESPACE`], so that
    /// it answers 2103 or 2307 and does not carry out half a command.
    pub fn deny(mut self, rule: &'static Rule) -> Self {
        self.allowed.retain(|allowed| *allowed != rule);
        self.denied.push(rule);
        if *rule == rules::UNKNOWN_NAMESPACE {
            self.unknown = Unknown::Reject;
        }
        self
    }

    /// Makes an element of an unknown namespace an error instead of a warning.
    #[deprecated(note = "use `deny(&rules::UNKNOWN_NAMESPACE)`")]
    pub fn denying_unknown_namespaces(mut self) -> Self {
        self.unknown = Unknown::Reject;
        self
    }

    /// Turns off every prose rule and warning. Elements of unknown namespaces are kept unchecked.
    #[inline]
    pub fn without_rules(mut self) -> Self {
        self.checks_prose = false;
        self.unknown = Unknown::Keep;
        self
    }

    /// Gives exactly an XSD validator's verdict: no prose rules, and an element of an unknown
    /// namespace is an error where the schema demands a declaration.
    pub fn schema_only(mut self) -> Self {
        self.checks_prose = false;
        self.unknown = Unknown::Reject;
        self
    }

    pub(crate) fn policy(&self) -> Policy<'_> {
        Policy {
            allowed: &self.allowed,
            denied: &self.denied,
            waivers: self.waivers(),
            guards_commands: self.guards_commands,
        }
    }

    /// This validator with the schemas of a command's body.
    pub(crate) fn knowing(&self, schemas: &[&'static Schema]) -> Cow<'_, Self> {
        if schemas.is_empty() || std::ptr::eq(schemas, crate::SCHEMAS) {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(self.clone().with_schemas(schemas))
        }
    }
}
