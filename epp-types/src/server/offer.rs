//! What a server's greeting offers, and what only that server can hold a command to.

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
            let (kind, element) = match (uri.name(), is_object, is_extension) {
                ("objURI", false, true) => ("an extension", "<extURI>"),
                ("extURI", true, false) => ("an object", "<objURI>"),
                _ => continue,
            };
            let summary = format!("the greeting offers {} only as {kind}", quote(uri.value()));
            let problem = Problem::new(&rules::SERVICE_NOT_OFFERED, summary);
            findings.add(uri, problem.found(uri.value()).allowed(element));
        }
    }

    /// A server keeps to one form: host objects if it offers them, else attributes (RFC 5731 1.1).
    fn check_name_servers(&self, ns: Node<'_>, findings: &mut Findings<'_>) {
        let Some(server) = ns.children().next() else { return };
        let has_host_objects = self.objects.iter().any(|offered| offered == host::NAMESPACE);
        let (summary, allowed) = match (server.name(), has_host_objects) {
            ("hostAttr", true) => ("this server has name servers as host objects", "<hostObj>"),
            ("hostObj", false) => ("this server offers no host objects", "<hostAttr>"),
            _ => return,
        };
        findings.add(server, Problem::new(&rules::MIXED_FORMS, summary).allowed(allowed));
    }
}
