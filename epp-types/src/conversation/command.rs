//! What is kept of a command, and whether it may be sent now.

use super::{Conversation, Phase};
use crate::epp::TrId;
use crate::profile::Validator;
use crate::rules::{self, Findings};
use epp_runtime::report::{Problem, quote};
use epp_runtime::{Str, document::Node, values::known};

/// What a greeting offers or a login names, by the standard's namespaces.
#[derive(Debug, Clone, Default)]
pub(crate) struct Services {
    /// Sorted, since a login may name very many.
    namespaces: Vec<String>,
    languages: Vec<String>,
    /// Whether a log has named too many to keep, so that none can be missed.
    is_past_counting: bool,
}

fn uris(list: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let extensions = list.child("svcExtension").into_iter().flat_map(Node::children);
    list.children().filter(|uri| uri.name() == "objURI").chain(extensions)
}

impl Services {
    pub(super) fn of(list: Node<'_>, options: Node<'_>, profile: &Validator) -> Self {
        let mut namespaces: Vec<_> =
            uris(list).map(|uri| profile.standard_namespace(uri.value()).to_owned()).collect();
        namespaces.sort_unstable();
        let languages = options.children().filter(|option| option.name() == "lang");
        let languages = languages.map(|lang| lang.value().to_owned()).collect();
        Self { namespaces, languages, is_past_counting: false }
    }

    pub fn has(&self, namespace: &str) -> bool {
        self.is_past_counting
            || self.namespaces.binary_search_by(|own| own.as_str().cmp(namespace)).is_ok()
    }

    pub(super) fn add(&mut self, other: &Self) {
        if self.is_past_counting {
            return;
        }
        for (own, more) in
            [(&mut self.namespaces, &other.namespaces), (&mut self.languages, &other.languages)]
        {
            own.extend_from_slice(more);
            own.sort_unstable();
            own.dedup();
        }
        self.is_past_counting = self.size() > 1000;
    }

    pub(super) fn size(&self) -> usize {
        self.namespaces.iter().chain(&self.languages).map(|own| 1 + own.len() / 128).sum()
    }

    /// Finds the payloads of a namespace that is not among these.
    pub(super) fn check_use<'a>(
        &self,
        payloads: impl Iterator<Item = Node<'a>>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        for payload in
            payloads.filter(|payload| !self.has(profile.standard_namespace(payload.uri())))
        {
            let summary = format!("the login has not named the service {}", quote(payload.uri()));
            findings.add(
                payload,
                Problem::new(&rules::SERVICE_NOT_AGREED, summary).found(payload.uri()),
            );
        }
    }
}

/// What the response to a command is checked against.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sent {
    pub cl_trid: Option<TrId>,
    pub verb: Str,
    /// The mapping of its object, and the names or IDs in that.
    pub(super) mapping: &'static str,
    pub(super) names: Vec<Str>,
    /// For a login, what it names.
    pub services: Option<Box<Services>>,
}

/// The object of a verb, if that is one which has an object.
fn object(verb: Node<'_>) -> Option<Node<'_>> {
    verb.children()
        .next()
        .filter(|_| !matches!(verb.name(), "login" | "logout" | "poll" | "extension"))
}

impl Sent {
    pub fn of(command: Node<'_>, profile: &Validator) -> Self {
        let cl_trid = command.child("clTRID").map(|id| known(id.value()));
        let Some(verb) = command.children().next() else { return Self::default() };
        let mut sent = Self { cl_trid, verb: verb.name().into(), ..Self::default() };
        if let Some(object) = object(verb) {
            let names = object.children().take_while(|part| matches!(part.name(), "name" | "id"));
            (sent.mapping, sent.names) =
                (object.mapping(), names.map(|name| name.value().into()).collect());
        } else if let Some(list) = verb.child("svcs").filter(|_| verb.name() == "login") {
            sent.services =
                Some(Box::new(Services::of(list, verb.child("options").unwrap_or(list), profile)));
        }
        sent
    }
}

impl Conversation {
    pub fn check_command(
        &self,
        command: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        let Some(verb) = command.children().next() else { return };
        let is_last = |name: &str| self.open.back().is_some_and(|sent| sent.verb == name);
        let fault = match (&self.phase, verb.name()) {
            (Phase::Ended, _) => "the session has ended",
            _ if is_last("logout") => "a logout has been sent",
            _ if is_last("login") => "the login has no response yet",
            (Phase::LoggedOut, "login") => {
                return self.check_login(command, profile, findings);
            }
            (Phase::LoggedOut, _) => "the session is not logged in",
            (Phase::LoggedIn(_), "login") => "the session is logged in already",
            (Phase::LoggedIn(agreed), _) => {
                let extensions = command.child("extension").into_iter().flat_map(Node::children);
                return agreed.check_use(
                    object(verb).into_iter().chain(extensions),
                    profile,
                    findings,
                );
            }
        };
        let summary = format!("<{}> cannot come now: {fault}", verb.name());
        findings.add(verb, Problem::new(&rules::COMMAND_ORDER, summary));
    }

    pub fn check_login(&self, command: Node<'_>, profile: &Validator, findings: &mut Findings<'_>) {
        let (Some(offered), Some(login)) = (&self.offered, command.child("login")) else { return };
        let is_offered = |asked: &Node<'_>| match asked.name() {
            "lang" => {
                offered.is_past_counting
                    || offered.languages.iter().any(|lang| lang.eq_ignore_ascii_case(asked.value()))
            }
            _ => offered.has(profile.standard_namespace(asked.value())),
        };
        let language = login.child("options").and_then(|options| options.child("lang"));
        let asked = language.into_iter().chain(login.child("svcs").into_iter().flat_map(uris));
        for asked in asked.filter(|asked| !is_offered(asked)) {
            let summary = format!("the greeting does not offer {}", quote(asked.value()));
            findings.add(
                asked,
                Problem::new(&rules::SERVICE_NOT_OFFERED, summary).found(asked.value()),
            );
        }
        // Nothing is agreed before the login, so its own extensions need only be offered.
        let extensions = command.child("extension").into_iter().flat_map(Node::children);
        for extension in
            extensions.filter(|own| !offered.has(profile.standard_namespace(own.uri())))
        {
            let summary = format!("the greeting does not offer {}", quote(extension.uri()));
            findings.add(extension, Problem::new(&rules::SERVICE_NOT_OFFERED, summary));
        }
    }
}
