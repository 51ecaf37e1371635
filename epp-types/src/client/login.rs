//! A login that fits a greeting.

use crate::epp::{Greeting, Login, LoginOptions, LoginServices, Password, Version};
use crate::xsd::{AnyUri, List};
use crate::{Error, ValueError, eppcom::ClId};
use epp_runtime::{report::quote, values::Value};
use std::fmt;

/// Why a login does not fit a greeting.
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

/// A namespace without its version, and what orders its versions. The IETF's later ones have `epp:`.
fn version(namespace: &str) -> (String, (Vec<u64>, bool)) {
    let family = namespace.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let numbers = namespace[family.len()..].split('.').flat_map(str::parse).collect();
    (family.replace(":ns:epp:", ":ns:"), (numbers, family.contains(":ns:epp:")))
}

impl Greeting {
    /// The services to log in with: each that is `needed`, and each `wanted` one that is offered.
    ///
    /// Namespaces that differ only in their version are one service. Of those that you list, the
    /// highest that is offered is taken.
    pub fn choose<'a>(
        &self,
        needed: &[&'a str],
        wanted: &[&'a str],
    ) -> Result<Vec<&'a str>, LoginError> {
        let mut chosen = Vec::new();
        for (index, service) in needed.iter().chain(wanted).enumerate() {
            let rivals = if index < needed.len() { needed } else { wanted }.iter().copied();
            let is_rival = |other: &&str| version(other).0 == version(service).0;
            match rivals
                .filter(is_rival)
                .filter(|own| self.offers(own))
                .max_by_key(|own| version(own).1)
            {
                None if index < needed.len() => {
                    return Err(LoginError::Service((*service).to_owned()));
                }
                Some(best) if !chosen.iter().any(is_rival) => chosen.push(best),
                _ => {}
            }
        }
        Ok(chosen)
    }
}

impl Login {
    /// A login in English for these namespaces, where no greeting is at hand.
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
    /// extensions, and must offer each of them, the language and version 1.0. Each is named once.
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
        // Of a service that is offered both as a dialect has it and as it is, the dialect's is used.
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

impl std::error::Error for LoginError {}
