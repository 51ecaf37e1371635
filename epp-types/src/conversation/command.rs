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
}

/// Memory is estimated in short names. A long name counts once more for each this many bytes.
pub(super) const BYTES_PER_NAME: usize = 128;

const VERBS: [&str; 10] =
    ["check", "create", "delete", "info", "login", "logout", "poll", "renew", "transfer", "update"];

impl Services {
    pub fn new(mut namespaces: Vec<String>, languages: Vec<String>) -> Self {
        namespaces.sort_unstable();
        Self { namespaces, languages }
    }

    pub(super) fn of(list: Node<'_>, options: Node<'_>, profile: &Validator) -> Self {
        let standard = |uri: Node<'_>| profile.standard_namespace(uri.value()).to_owned();
        let languages = options.children().filter(|option| option.name() == "lang");
        let languages = languages.map(|lang| lang.value().to_owned()).collect();
        Self::new(Self::uris(list).map(standard).collect(), languages)
    }

    /// The `objURI`s and `extURI`s of a greeting's menu, or of a login.
    pub fn uris(list: Node<'_>) -> impl Iterator<Item = Node<'_>> {
        let extensions = list.child("svcExtension").into_iter().flat_map(Node::children);
        list.children().filter(|uri| uri.name() == "objURI").chain(extensions)
    }

    pub fn has(&self, namespace: &str) -> bool {
        self.namespaces.binary_search_by(|named| named.as_str().cmp(namespace)).is_ok()
    }

    fn has_language(&self, language: &str) -> bool {
        self.languages.iter().any(|named| named.eq_ignore_ascii_case(language))
    }

    pub(super) fn size(&self) -> usize {
        let names = self.namespaces.iter().chain(&self.languages);
        names.map(|name| 1 + name.len() / BYTES_PER_NAME).sum()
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
    pub(super) wait: super::pairing::Wait,
}

/// The object inside a verb, unless the verb takes none.
fn object(verb: Node<'_>) -> Option<Node<'_>> {
    verb.children()
        .next()
        .filter(|_| !matches!(verb.name(), "login" | "logout" | "poll" | "extension"))
}

fn extensions(command: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    command.child("extension").into_iter().flat_map(Node::children)
}

impl Sent {
    pub fn of(command: Node<'_>, profile: &Validator) -> Self {
        let cl_trid = command.child("clTRID").map(|id| known(id.value()));
        let Some(verb) = command.children().next() else { return Self::default() };
        let mut sent = Self { cl_trid, verb: verb.name().into(), ..Self::default() };
        if let Some(object) = object(verb) {
            let names = object.children().take_while(|part| matches!(part.name(), "name" | "id"));
            sent.mapping = object.mapping();
            sent.names = names.map(|name| name.value().into()).collect();
        } else if let Some(list) = verb.child("svcs").filter(|_| verb.name() == "login") {
            sent.services =
                Some(Box::new(Services::of(list, verb.child("options").unwrap_or(list), profile)));
        }
        sent
    }
}

impl Conversation {
    /// A server's conversation, which is held to its greeting even before that is sent.
    pub fn offering(services: Services) -> Self {
        Self { offered: Some(services), ..Self::default() }
    }

    /// Opens a command that a server has received. A login agrees on no more than is offered.
    pub fn open_within_offer(&mut self, mut command: Sent) {
        if let Some((asked, offered)) = command.services.as_mut().zip(self.offered.as_ref()) {
            asked.namespaces.retain(|namespace| offered.has(namespace));
        }
        self.open(command);
    }

    /// Checks a command that a client is about to send.
    pub fn check_command(
        &self,
        command: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        let Some(verb) = command.children().next() else { return };
        match self.out_of_order(verb) {
            Some(problem) => findings.add(verb, problem),
            None => self.check_services(command, verb, profile, findings),
        }
    }

    /// Checks a command that a server has received. Its services count even if it is out of order,
    /// since the profile may allow that.
    pub fn check_incoming(
        &self,
        command: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        // The schema refuses an unknown verb in any phase, so that needs no finding here.
        let is_verb = |first: &Node<'_>| first.mapping() == "epp" && VERBS.contains(&first.name());
        let Some(verb) = command.children().next().filter(is_verb) else { return };
        if let Some(problem) = self.out_of_order(verb) {
            findings.add(verb, problem);
        }
        self.check_services(command, verb, profile, findings);
    }

    fn out_of_order(&self, verb: Node<'_>) -> Option<Problem> {
        let last = self.open.iter().rfind(|sent| !sent.is_hello());
        let is_last = |name: &str| last.is_some_and(|sent| sent.verb == name);
        let fault = match (&self.phase, verb.name()) {
            (Phase::Ended, _) => "the session has ended",
            _ if is_last("logout") => "a logout has been sent",
            _ if is_last("login") => "the login has no response yet",
            (Phase::LoggedOut, "login") => return None,
            (Phase::LoggedOut, _) => "the session is not logged in",
            (Phase::LoggedIn(_), "login") => "the session is logged in already",
            (Phase::LoggedIn(_), _) => return None,
        };
        let summary = format!("<{}> cannot come now: {fault}", verb.name());
        Some(Problem::new(&rules::COMMAND_ORDER, summary))
    }

    fn check_services(
        &self,
        command: Node<'_>,
        verb: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        if verb.name() == "login" {
            self.check_login(command, profile, findings);
        } else if let Some(services) = self.agreed().or(self.offered.as_ref()) {
            let payloads = object(verb).into_iter().chain(extensions(command));
            services.check_use(payloads, profile, findings);
        }
    }

    pub fn check_login(&self, command: Node<'_>, profile: &Validator, findings: &mut Findings<'_>) {
        let Some(offered) = &self.offered else { return };
        let Some(login) = command.child("login") else { return };
        let is_offered = |namespace: &str| offered.has(profile.standard_namespace(namespace));
        let not_offered = |what: &str| {
            let summary = format!("the greeting does not offer {}", quote(what));
            Problem::new(&rules::SERVICE_NOT_OFFERED, summary)
        };

        let language = login.child("options").and_then(|options| options.child("lang"));
        let language = language.filter(|language| !offered.has_language(language.value()));
        let uris = login.child("svcs").into_iter().flat_map(Services::uris);
        for asked in language.into_iter().chain(uris.filter(|uri| !is_offered(uri.value()))) {
            findings.add(asked, not_offered(asked.value()).found(asked.value()));
        }
        // Nothing is agreed before the login, so its extensions need only be offered.
        for extension in extensions(command).filter(|extension| !is_offered(extension.uri())) {
            findings.add(extension, not_offered(extension.uri()));
        }
    }
}
