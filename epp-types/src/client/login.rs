//! A login that fits a greeting.

use crate::epp::{Greeting, Login, LoginOptions, LoginServices, Password, Version};
use crate::xsd::{AnyUri, List};
use crate::{Error, Schema, Validator, ValueError, eppcom::ClId};
use epp_runtime::{report::quote, values::Value, values::known};
use std::fmt;

/// Why a login does not fit a greeting.
///
/// For `Invalid`, `Display` includes the text of the error that `source()` gives.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoginError {
    /// The server does not offer version 1.0.
    Version,
    /// The server does not offer this language.
    Language(String),
    /// The server offers this namespace neither as an object nor as an extension.
    Service(String),
    /// None of the services is an object, and a session needs one.
    NoObject,
    /// The login breaks a rule, or the session has one already.
    Invalid(Error),
}

/// What orders the versions of one service.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    numbers: Vec<u64>,
    /// The IETF's later namespaces have `epp:`.
    has_epp_prefix: bool,
}

fn without_version(namespace: &str) -> &str {
    namespace.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
}

fn rank(namespace: &str) -> Rank {
    let version = &namespace[without_version(namespace).len()..];
    Rank {
        numbers: version.split('.').flat_map(str::parse).collect(),
        has_epp_prefix: namespace.contains(":ns:epp:"),
    }
}

/// Whether two namespaces differ at most in their version.
fn is_same_service(one: &str, other: &str) -> bool {
    let family =
        |namespace| without_version(namespace).trim_end_matches('-').replace(":ns:epp:", ":ns:");
    family(one) == family(other)
}

impl Greeting {
    /// The services to log in with: each that is `needed`, and each `wanted` one that is offered.
    ///
    /// Namespaces that differ only in their version are one service. Of those that you list, the
    /// highest that is offered is taken.
    ///
    /// # Errors
    ///
    /// [`LoginError::Service`] if no listed version of a needed service is offered.
    pub fn choose<'a>(
        &self,
        needed: &[&'a str],
        wanted: &[&'a str],
    ) -> Result<Vec<&'a str>, LoginError> {
        let mut chosen = Vec::new();
        for (index, service) in needed.iter().chain(wanted).enumerate() {
            let is_needed = index < needed.len();
            let listed = if is_needed { needed } else { wanted };
            let is_rival = |other: &&str| is_same_service(other, service);
            let offered =
                listed.iter().copied().filter(is_rival).filter(|rival| self.offers(rival));
            match offered.max_by_key(|rival| rank(rival)) {
                None if is_needed => {
                    return Err(LoginError::Service((*service).to_owned()));
                }
                Some(best) if !chosen.iter().any(is_rival) => chosen.push(best),
                _ => {}
            }
        }
        Ok(chosen)
    }
}

/// English if it is offered, or else the first language.
pub(super) fn preferred_language(greeting: &Greeting) -> &str {
    let mut languages = greeting.svc_menu.langs.iter().map(|language| language.as_str());
    let english = languages.clone().find(|language| language.eq_ignore_ascii_case("en"));
    english.or_else(|| languages.next()).unwrap_or("en")
}

/// Adds to a greeting what a login needs and it lacks, for a server that understates its offer.
pub(super) fn assume_offered(greeting: &mut Greeting, needed: &[&str], profile: &Validator) {
    let is_met = |service: &str| {
        needed.iter().any(|rival| is_same_service(rival, service) && greeting.offers(rival))
    };
    let lacking: Vec<_> = needed.iter().filter(|service| !is_met(service)).collect();
    let menu = &mut greeting.svc_menu;
    let mut objects = menu.obj_uris.to_vec();
    for service in lacking {
        let Ok(uri) = service.parse::<AnyUri>() else { continue };
        let is_object = has_commands(service, profile)
            || objects.iter().any(|object| is_same_service(object.as_str(), service));
        if is_object { objects.push(uri) } else { menu.ext_uris.push(uri) }
    }
    if let Ok(objects) = List::new(objects) {
        menu.obj_uris = objects;
    }
    menu.versions = [Version::V1_0].into();
    if menu.langs.iter().all(|language| language.as_str().is_empty()) {
        menu.langs = [known("en")].into();
    }
}

/// Whether a known schema of this namespace is that of an object.
fn has_commands(namespace: &str, profile: &Validator) -> bool {
    const VERBS: [&str; 4] = ["check", "create", "info", "update"];
    let mut schemas = crate::SCHEMAS.iter().chain(&profile.schemas);
    let is_verb =
        |schema: &Schema, verb| schema.element(verb).is_some_and(|element| element.slot == verb);
    schemas.any(|schema| {
        schema.namespace() == namespace && VERBS.iter().any(|verb| is_verb(schema, *verb))
    })
}

impl Login {
    /// A login in English for these namespaces, where no greeting is at hand.
    ///
    /// # Errors
    ///
    /// The ID, the password or a namespace is not a valid value, or there is no object.
    pub fn for_services(
        cl_id: &str,
        pw: &str,
        objects: &[&str],
        extensions: &[&str],
    ) -> Result<Self, ValueError> {
        let mut svcs = LoginServices::new(List::parse(objects)?);
        svcs.ext_uris = List::<_, 0>::parse(extensions)?.into_vec();
        Ok(Self::new(
            cl_id.parse()?,
            pw.parse()?,
            LoginOptions::new(Version::V1_0, "en".parse()?),
            svcs,
        ))
    }

    /// A login for `services`, which are namespaces. The greeting says which are objects and which
    /// extensions. Each is named once.
    ///
    /// # Errors
    ///
    /// The greeting does not offer a service, the language or version 1.0, or no service is an object.
    pub fn for_greeting(
        greeting: &Greeting,
        cl_id: ClId,
        pw: Password,
        lang: &str,
        services: &[&str],
    ) -> Result<Self, LoginError> {
        let menu = &greeting.svc_menu;
        let version = menu
            .versions
            .iter()
            .copied()
            .find(|version| *version == Version::V1_0)
            .ok_or(LoginError::Version)?;
        let lang = menu
            .langs
            .iter()
            .find(|offered| offered.as_str().eq_ignore_ascii_case(lang))
            .ok_or_else(|| LoginError::Language(lang.to_owned()))?;
        if let Some(missing) = services.iter().find(|service| !greeting.offers(service)) {
            return Err(LoginError::Service((*missing).to_owned()));
        }
        // If a service is offered under both the dialect's namespace and the standard's, the
        // dialect's is used. The two compare equal here, so they are told apart by address.
        let mut offers: Vec<_> = menu.obj_uris.iter().chain(&menu.ext_uris).collect();
        offers.sort_by_key(|uri| uri.is_verbatim());
        let best: Vec<_> = services
            .iter()
            .filter_map(|service| offers.iter().find(|uri| **uri == service))
            .collect();
        let chosen = |offered: &[AnyUri]| {
            let is_best = |uri: &&AnyUri| best.iter().any(|best| std::ptr::eq(**best, *uri));
            offered.iter().filter(is_best).cloned().collect::<Vec<_>>()
        };
        let mut svcs = LoginServices::new(
            List::new(chosen(&menu.obj_uris)).map_err(|_| LoginError::NoObject)?,
        );
        svcs.ext_uris = chosen(&menu.ext_uris);
        Ok(Self::new(cl_id, pw, LoginOptions::new(version, lang.clone()), svcs))
    }
}

impl fmt::Display for LoginError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Version => f.write_str("the greeting does not offer EPP 1.0"),
            Self::Language(lang) => {
                write!(f, "the greeting does not offer the language {}", quote(lang))
            }
            Self::Service(uri) => {
                write!(f, "the greeting does not offer the service {}", quote(uri))
            }
            Self::Invalid(error) => error.fmt(f),
            Self::NoObject => f.write_str("a login needs the namespace of one object at least"),
        }
    }
}

impl std::error::Error for LoginError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Invalid(error) = self { Some(error) } else { None }
    }
}
