//! The third stage: one message is checked, less what only the logger or a missing schema caused.

use super::conversations::{Conversations, Message, Role};
use super::echoes::Echoes;
use super::find::Found;
use super::unwrap::{self, Unwrapped};
use super::{lines, masks, refusal};
use crate::{Report, Severity, Validator, rules};
use epp_runtime::document::Document;
use epp_runtime::report::Problems;
use epp_runtime::secrets::{self, Names, mask_echo};
use epp_runtime::tokens::markup::tags;

/// Nobody else names a namespace like this, so an unknown one is a slip.
const IETF: &str = "urn:ietf:";

pub(super) struct Checked {
    pub report: Report,
    pub role: Role,
    /// What the server says, if the message is a refusal.
    pub server_text: String,
}

pub(super) struct Checker<'a> {
    profile: &'a Validator,
    pub conversations: Conversations,
    pub echoes: Echoes,
}

/// What the nodes of a well-formed message have shown.
struct Looked {
    role: Role,
    server_text: String,
    has_foreign_root: bool,
}

impl<'a> Checker<'a> {
    pub fn new(profile: &'a Validator) -> Self {
        Self { profile, conversations: Conversations::default(), echoes: Echoes::default() }
    }

    /// Most messages have nothing to show, so this waits until one has.
    fn remember_overheard_secrets(&mut self) {
        self.echoes.search_overheard(Names::listing(&self.profile.secret_names()));
    }

    /// Checks the message with this number, which starts on this line.
    pub fn check(&mut self, found: &mut Found, number: usize, line: usize) -> Checked {
        let profile = self.profile;
        let stand_ins = |text: &Unwrapped<'_>| {
            masks::stand_ins(text.text(), Names::listing(&profile.secret_names()))
        };
        let mut looked = None;
        let mut report = profile.validate_and(found.text.text(), |document, problems| {
            if !problems.has_errors() || stand_ins(&found.text).is_empty() {
                looked = Some(self.look(&Message { document, profile, number, line }, problems));
            }
        });
        if looked.is_none()
            && let stand_ins = stand_ins(&found.text)
            && !stand_ins.is_empty()
        {
            masks::put_in(&mut found.text, stand_ins);
            report = profile.validate_and(found.text.text(), |document, problems| {
                looked = Some(self.look(&Message { document, profile, number, line }, problems));
            });
        }
        let xml = found.text.text();
        let Looked { role, server_text, has_foreign_root } =
            looked.unwrap_or_else(|| self.look_at_damaged(xml));
        if has_foreign_root {
            self.excuse_root(&mut report);
        }
        if !report.is_valid()
            && masks::has_taken_the_rest(xml, Names::listing(&profile.secret_names()))
        {
            for finding in report.diagnostics_mut() {
                finding.set_severity(Severity::Warning);
                finding.add_help(
                    "the logger's mask has taken the rest of the message, so it cannot be checked",
                );
            }
        }
        if !report.diagnostics().is_empty() {
            self.remember_overheard_secrets();
            self.hide_more(&mut report, xml, &role);
        }
        if let Some(problem) = found.framing.problem() {
            report.diagnostics_mut().insert(0, problem.into_error("").first().clone());
        }
        self.echoes.overhear_break();
        Checked { report, role, server_text }
    }

    fn look(&mut self, message: &Message<'_>, problems: &mut Problems) -> Looked {
        let has_errors = problems.has_errors();
        let is_clean = problems.is_empty();
        let mut unwanted = Problems::new(1);
        let role = self
            .conversations
            .look(message, if self.profile.checks_prose { problems } else { &mut unwanted });
        let root = message.document.root();
        self.remember_secrets(message.document);
        let mut server_text = String::new();
        match (&role, root.and_then(|root| root.children().next())) {
            // Where the schemas do not apply, a secret may be in any text.
            (_, Some(body)) if !is_clean && matches!(body.name(), "command" | "extension") => {
                self.remember_written_secrets(message.document.source());
            }
            (Role::Response { code: 2000.., .. }, Some(response)) => {
                self.remember_overheard_secrets();
                server_text = refusal::server_text(response, self.profile, &self.echoes);
            }
            _ => {}
        }
        let has_foreign_root = has_errors
            && root.is_some_and(|root| root.name() == "epp" && !root.uri().starts_with(IETF));
        Looked { role, server_text, has_foreign_root }
    }

    fn remember_secrets(&mut self, message: &Document<'_>) {
        message.secrets().for_each(|secret| self.echoes.remember(secret.value().as_bytes()));
    }

    fn remember_written_secrets(&mut self, text: &str) {
        for secret in self.profile.secrets_in(text) {
            self.echoes.remember_damaged(text.as_bytes(), text, &secret);
        }
        self.echoes.remember_in_text(text.as_bytes(), Names::listing(&self.profile.secret_names()));
    }

    fn look_at_damaged(&mut self, xml: &[u8]) -> Looked {
        let text = lines::as_text(xml);
        let role = self.conversations.damaged(&text);
        let mut server_text = String::new();
        match role {
            Role::Command { .. } => self.remember_written_secrets(&text),
            Role::Response { code: 2000.., .. } => {
                self.remember_overheard_secrets();
                let listed = self.profile.secret_names();
                let said = tags(&text)
                    .filter(|tag| !tag.is_end && matches!(tag.local(), "msg" | "reason"));
                let said =
                    said.filter_map(|tag| Some(mask_echo(tag.text()?, Names::listing(&listed))));
                server_text = refusal::joined(said.map(|part| self.echoes.mask(&part)));
            }
            _ => {}
        }
        Looked { role, server_text, has_foreign_root: false }
    }

    /// A message may repeat an earlier secret, or have swallowed one that is wrapped in another way.
    fn hide_more(&self, report: &mut Report, xml: &[u8], role: &Role) {
        let listed = self.profile.secret_names();
        let find = |text: &str| {
            let mut found = if matches!(role, Role::Command { .. }) {
                Vec::new()
            } else {
                self.echoes.find(text)
            };
            unwrap::each_layer(Unwrapped::new(text.as_bytes()), |layer| {
                if layer.text().len() < text.len() {
                    let secrets = secrets::find_in_text(
                        &lines::as_text(layer.text()),
                        Names::listing(&listed),
                    );
                    found.extend(secrets.into_iter().flat_map(|secret| layer.stretches(secret)));
                }
            });
            secrets::merged(text, found)
        };
        let hidden = find(&epp_runtime::xml::decode_lossy(xml));
        if !hidden.is_empty() {
            report.hide(hidden, |text| secrets::mask(text, &find(text)));
        }
    }

    /// Some registries have moved all of EPP to a namespace of their own. That is no fault.
    fn excuse_root(&self, report: &mut Report) {
        if !self.profile.checks_prose || self.profile.denied.contains(&&rules::UNKNOWN_NAMESPACE) {
            return;
        }
        let is_at_root =
            |finding: &crate::Diagnostic| finding.lacks_schema() && finding.steps().count() == 1;
        if self.profile.allowed.contains(&&rules::UNKNOWN_NAMESPACE) {
            report.diagnostics_mut().retain(|finding| !is_at_root(finding));
        }
        let at_root = report.diagnostics_mut().iter_mut().filter(|finding| is_at_root(finding));
        at_root.for_each(|finding| finding.set_severity(Severity::Warning));
    }
}
