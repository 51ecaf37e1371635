//! How a registry differs from the standard. A [`Validator`] that says so is its profile.

use crate::epp::{self, Action};
use crate::rules::{self, Rule};
use crate::xsd::{AnyUri, RawElement};
use crate::{Greeting, Message, Schema, Validator, ValueError};
use epp_runtime::dialect::Dialect;
use epp_runtime::document::{Move, Profile, Waiver};
use epp_runtime::report::{Problem, one_of, quote};
use epp_runtime::values::{Value, known, parse, parse_under};
use std::any::Any;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

impl Validator {
    /// Lets a registry's own schemas judge the standard types, in reading and in writing: the
    /// `SCHEMAS` of bindings, or what `epp_codegen::Generator::load` gives.
    ///
    /// Values have the standard namespaces, and the XML has the registry's. A payload that would
    /// not fit its standard type is kept raw, and can be had as the dialect's own type.
    pub fn with_dialect(mut self, schemas: &[&'static Schema]) -> Self {
        let earlier = self.dialect.as_ref().map_or(&[][..], |dialect| dialect.schemas());
        let dialect =
            Dialect::new(crate::SCHEMAS, &[earlier, schemas].concat()).moving(&self.moves);
        if !self.moves.is_empty() {
            self.profile_mut().moves = dialect.moves().to_vec();
        }
        self.dialect = Some(Arc::new(dialect));
        self
    }

    /// Says that the registry has a standard schema under another namespace. `mapping` is
    /// `epp`, `eppcom`, `domain`, `host`, `contact`, `secDNS` or `rgp`.
    ///
    /// ```
    /// use epp_types::{Command, Logout, Validator};
    ///
    /// let registry = Validator::new().with_namespace("epp", "https://registry.example/epp-2.1")?;
    /// assert!(Command::new(Logout).to_xml_with(&registry)?.contains("registry.example/epp-2.1"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such mapping, or `namespace` is empty, is no URI or belongs to another
    /// mapping.
    pub fn with_namespace(mut self, mapping: &str, namespace: &str) -> Result<Self, ValueError> {
        let refuse = |problem| Err(ValueError::new("namespace", problem));
        let Some(schema) = crate::SCHEMAS.iter().find(|schema| schema.mapping() == mapping) else {
            let known = crate::SCHEMAS.iter().map(|schema| format!("`{}`", schema.mapping()));
            let summary = format!("there is no mapping {}", quote(mapping));
            return refuse(Problem::new(&rules::VALUE_ENUMERATION, summary).allowed(one_of(known)));
        };
        RawElement::new(namespace.parse::<AnyUri>()?.as_str(), "epp")?;
        let from = schema.namespace();
        self.moves.retain(|earlier| earlier.from != from);
        let standard = crate::SCHEMAS
            .iter()
            .map(|schema| schema.namespace())
            .filter(|standard| *standard != from);
        let mut taken = standard.chain(self.moves.iter().map(|earlier| earlier.to)).chain([""]);
        if taken.any(|taken| taken == namespace) {
            let summary = format!("{} cannot be the namespace of `{mapping}`", quote(namespace));
            let problem = Problem::new(&rules::VALUE_SYNTAX, summary);
            return refuse(problem.allowed("a URI that no other mapping has"));
        }
        self.moves.push(Move { from, to: intern(namespace) });
        Ok(self.with_dialect(&[]))
    }

    /// Lets one rule pass at one element or attribute. All else stays checked.
    ///
    /// `path` is the end of a diagnostic's path, with or without prefixes: `login/pw`,
    /// `domain:status/@s`. For a missing part, it is that part's path or its parent's.
    ///
    /// ```
    /// use epp_types::{Validator, epp::Password, rules};
    ///
    /// let registry = Validator::new().waive(&rules::VALUE_LENGTH, "login/pw")?;
    /// assert!(registry.value::<Password>("eighteen-letters-!").is_ok());
    /// # Ok::<(), epp_types::ValueError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `path` is not a path, or the rule is about a message as a whole, as `xml-syntax` is.
    pub fn waive(mut self, rule: &'static Rule, path: &str) -> Result<Self, ValueError> {
        let refuse = |summary: String| {
            ValueError::new("waiver", Problem::new(&rules::VALUE_SYNTAX, summary))
        };
        if !can_waive(rule) {
            return Err(refuse(format!(
                "the rule `{}` is about a message as a whole",
                rule.name()
            )));
        }
        let waiver = Waiver::new(rule, path)
            .ok_or_else(|| refuse(format!("{} is not a path such as `login/pw`", quote(path))))?;
        self.profile_mut().waivers.push(waiver);
        Ok(self)
    }

    /// Has [`Command::read_response_with`](crate::Command::read_response_with) read as
    /// [`Lenient`](crate::Lenient) does. The reply or the failure has the deviations.
    pub fn with_lenient_replies(mut self) -> Self {
        self.has_lenient_replies = true;
        self
    }

    /// Leaves out each attribute that has its default value.
    pub fn omitting_defaults(mut self) -> Self {
        self.spelling.omits_defaults = true;
        self
    }

    /// Writes an `xsi:schemaLocation` on the envelope and on each payload whose schema is known.
    pub fn with_schema_locations(mut self) -> Self {
        self.spelling.has_schema_location = true;
        self
    }

    /// Hides the elements and attributes of these local names too, in any namespace.
    pub fn with_secrets(mut self, names: &[&str]) -> Self {
        for name in names.iter().filter_map(|name| name.rsplit([':', '@']).next()) {
            if !name.is_empty() {
                self.profile_mut().secrets.push(intern(name));
            }
        }
        self
    }

    /// Makes a value as `parse` does, but by what this registry allows for its type.
    ///
    /// If the standard forbids it, only writing under this profile takes it.
    ///
    /// # Errors
    ///
    /// If neither the standard nor this profile allows the text for `T`.
    pub fn value<T: Value>(&self, text: &str) -> Result<T, ValueError> {
        match (&self.dialect, self.waivers()) {
            (None, []) => parse(text),
            (Some(dialect), waivers) => parse_under(text, dialect, waivers),
            (None, waivers) => {
                parse_under(text, &Dialect::new(crate::SCHEMAS, &self.without_mappings()), waivers)
            }
        }
    }

    /// The namespace that typed values have, for a namespace in the registry's XML.
    pub(crate) fn standard_namespace<'a>(&self, namespace: &'a str) -> &'a str {
        self.dialect.as_ref().map_or(namespace, |dialect| dialect.standard_namespace(namespace))
    }

    /// The namespace that the registry's XML has, for the namespace of a typed value.
    pub(crate) fn written_namespace<'a>(&self, namespace: &'a str) -> &'a str {
        self.dialect.as_ref().map_or(namespace, |dialect| dialect.namespace(namespace))
    }

    fn profile_mut(&mut self) -> &mut Profile {
        Arc::make_mut(self.profile.get_or_insert_default())
    }

    pub(crate) fn waivers(&self) -> &[Waiver] {
        self.profile.as_ref().map_or(&[], |profile| &profile.waivers)
    }

    pub(crate) fn secrets(&self) -> &[&'static str] {
        self.profile.as_ref().map_or(&[], |profile| &profile.secrets)
    }

    /// Whether this profile may accept what the standard's schemas refuse.
    pub(crate) fn departs(&self) -> bool {
        self.dialect.is_some() || !self.waivers().is_empty()
    }

    /// The added schemas, except those that stand for a standard mapping.
    fn without_mappings(&self) -> Vec<&'static Schema> {
        self.schemas.iter().copied().filter(|schema| schema.mapping().is_empty()).collect()
    }

    #[doc(hidden)]
    pub fn has_lenient_replies(&self) -> bool {
        self.has_lenient_replies
    }

    #[doc(hidden)]
    pub fn has_dialect(&self) -> bool {
        self.dialect.is_some()
    }

    #[doc(hidden)]
    pub fn limits(&self) -> crate::Limits {
        self.limits
    }
}

pub(crate) fn can_waive(rule: &Rule) -> bool {
    let whole = [
        &rules::ENCODING,
        &rules::XML_SYNTAX,
        &rules::JSON_INPUT,
        &rules::DOCTYPE,
        &rules::LIMIT,
        &rules::UNREPRESENTABLE,
    ];
    !whole.contains(&rule)
}

/// A `'static` copy of `name`. Documents refer to the names of secrets and namespaces, so each
/// distinct name is leaked once.
fn intern(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

/// Gives a greeting's or a login's services their standard namespaces, if `value` is such a message.
pub(crate) fn rename_services(value: &mut dyn Any, dialect: &Dialect) {
    let rename = |uri: &mut AnyUri| {
        if dialect.namespace(uri.as_str()) == uri.as_str() {
            *uri = known(dialect.standard_namespace(uri.as_str()));
        } else {
            uri.set_verbatim();
        }
    };
    match value.downcast_mut() {
        Some(Message::Greeting(Greeting { svc_menu, .. })) => {
            svc_menu.obj_uris.iter_mut().chain(svc_menu.ext_uris.iter_mut()).for_each(rename);
        }
        Some(Message::Command(epp::Command { action: Action::Login(login), .. })) => {
            login.svcs.obj_uris.iter_mut().chain(login.svcs.ext_uris.iter_mut()).for_each(rename);
        }
        _ => {}
    }
}
