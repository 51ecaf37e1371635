//! What a server's greeting offers, and the checks of a command that depend on the greeting.

use crate::conversation::Services;
use crate::rules::{self, Findings};
use crate::xsd::AnyUri;
use crate::{Greeting, Validator, host};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};

/// The services of a greeting, by the standard's namespaces.
#[derive(Debug)]
pub(super) struct Offer {
    objects: Vec<String>,
    extensions: Vec<String>,
    languages: Vec<String>,
}

impl Offer {
    pub fn of(greeting: &Greeting, profile: &Validator) -> Self {
        let standard = |uri: &AnyUri| profile.standard_namespace(uri.as_str()).to_owned();
        let menu = &greeting.svc_menu;
        Self {
            objects: menu.obj_uris.iter().map(standard).collect(),
            extensions: menu.ext_uris.iter().map(standard).collect(),
            languages: menu.langs.iter().map(ToString::to_string).collect(),
        }
    }

    pub fn services(&self) -> Services {
        Services::new([&self.objects[..], &self.extensions].concat(), self.languages.clone())
    }

    pub fn check(&self, command: Node<'_>, profile: &Validator, findings: &mut Findings<'_>) {
        let Some(verb) = command.children().next() else { return };
        if let Some(services) = verb.child("svcs").filter(|_| verb.name() == "login") {
            self.check_kinds(services, profile, findings);
        }
        // The form of name servers is a prose rule, and a profile may have turned all those off.
        if !profile.checks_prose {
            return;
        }
        for domain in verb.children().filter(|object| object.mapping() == "domain") {
            // A create has its name servers itself, and an update in `add` and `rem`.
            let holders = std::iter::once(domain).chain(domain.children());
            for ns in holders.filter_map(|holder| holder.child("ns")) {
                self.check_name_servers(ns, findings);
            }
        }
    }

    /// A login names an object as an object, and an extension as an extension (RFC 5730 2.9.1.1).
    fn check_kinds(&self, services: Node<'_>, profile: &Validator, findings: &mut Findings<'_>) {
        for uri in Services::uris(services) {
            let namespace = profile.standard_namespace(uri.value());
            let is_object = self.objects.iter().any(|offered| offered == namespace);
            let is_extension = self.extensions.iter().any(|offered| offered == namespace);
            let names_object = uri.name() == "objURI";
            let is_misplaced =
                if names_object { is_extension && !is_object } else { is_object && !is_extension };
            if !is_misplaced {
                continue;
            }
            let kind = if is_object { "an object" } else { "an extension" };
            let element = if is_object { "<objURI>" } else { "<extURI>" };
            let summary = format!("the greeting offers {} only as {kind}", quote(uri.value()));
            let problem = Problem::new(&rules::SERVICE_NOT_OFFERED, summary);
            findings.add(uri, problem.found(uri.value()).allowed(element));
        }
    }

    /// A server keeps to one form: host objects if it offers them, else attributes (RFC 5731 1.1).
    fn check_name_servers(&self, ns: Node<'_>, findings: &mut Findings<'_>) {
        let Some(server) = ns.children().next() else { return };
        let has_host_objects = self.objects.iter().any(|offered| offered == host::NAMESPACE);
        let problem = match server.name() {
            "hostAttr" if has_host_objects => {
                Problem::new(&rules::MIXED_FORMS, "this server has name servers as host objects")
                    .allowed("<hostObj>")
            }
            "hostObj" if !has_host_objects => {
                Problem::new(&rules::MIXED_FORMS, "this server offers no host objects")
                    .allowed("<hostAttr>")
            }
            _ => return,
        };
        findings.add(server, problem);
    }
}
