//! A command, and what the registry knows of the session in which it came.

use super::refusals::{Result, refuse};
use crate::services::UNHANDLED_NAMESPACES;
use crate::subject::{Object, Subject, Verb};
use epp_extensions::{launch, prices};
use epp_types::eppcom::ClId;
use epp_types::{Refusal, ResultCode, Xml, epp, rgp, secdns};

#[derive(Clone)]
pub(crate) struct Call {
    pub client: ClId,
    pub command: epp::Command,
    /// The IDs that the response gets.
    pub tr_ids: epp::TrIds,
    /// The services of the login.
    pub services: Vec<&'static str>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Client,
    /// It makes an object of the settings. It is free, and never pending.
    Settings,
}

impl Call {
    pub(super) fn has_agreed(&self, namespace: &str) -> bool {
        self.services.contains(&namespace)
    }

    /// Whether the client wants a service's data, in place or in an `extValue` (RFC 9038 5).
    pub(super) fn wants(&self, namespace: &str) -> bool {
        self.has_agreed(namespace) || self.has_agreed(UNHANDLED_NAMESPACES)
    }

    pub(super) fn extension<T: Xml>(&self) -> Result<Option<T>> {
        self.command
            .find_extension()
            .map_err(|error| Refusal::new(ResultCode::ParameterValueSyntaxError, error.to_string()))
    }

    pub(super) fn price_version(&self) -> Option<prices::Version> {
        prices::Version::for_command(&self.command, |namespace| self.has_agreed(namespace))
    }

    pub(super) fn has_price_element(&self) -> bool {
        let mut namespaces = self.command.extensions.iter().map(epp::Extension::namespace);
        namespaces.any(|namespace| prices::NAMESPACES.contains(&namespace))
    }

    pub(super) fn require_sponsor(&self, sponsor: &ClId) -> Result<()> {
        if self.client != *sponsor {
            return refuse(ResultCode::AuthorizationError, "Another client sponsors it");
        }
        Ok(())
    }

    /// An extension that no command here reads would be lost in silence.
    pub(super) fn require_implemented_extensions(&self) -> Result<()> {
        if self.command.extensions.is_empty() {
            return Ok(());
        }
        let subject = Subject::of(&self.command);
        for extension in &self.command.extensions {
            let namespace = extension.namespace();
            if !is_implemented(namespace, &subject) {
                let reason = format!("The registry does not take {namespace} with this command");
                return refuse(ResultCode::UnimplementedExtension, reason);
            }
        }
        Ok(())
    }
}

fn is_implemented(namespace: &str, subject: &Subject) -> bool {
    if subject.object != Some(Object::Domain) {
        return false;
    }
    match namespace {
        secdns::NAMESPACE => matches!(subject.verb, Verb::Create | Verb::Update | Verb::Restore),
        rgp::NAMESPACE => subject.verb == Verb::Restore,
        launch::NAMESPACE => !matches!(subject.verb, Verb::Renew | Verb::Transfer),
        _ => prices::NAMESPACES.contains(&namespace) && subject.verb != Verb::Delete,
    }
}
