//! Whether a response fits the command that it answers.

use super::names::Naming;
use super::{Conversation, Sent};
use crate::profile::Validator;
use crate::rules::{self, Findings};
use epp_runtime::document::Node;
use epp_runtime::report::{Problem, quote};
use std::collections::HashSet;

/// The name that the standard mappings give to a verb's data, if the verb is answered with data.
fn data_name(verb: &str) -> Option<&'static str> {
    match verb {
        "check" => Some("chkData"),
        "create" => Some("creData"),
        "info" => Some("infData"),
        "renew" => Some("renData"),
        "transfer" => Some("trnData"),
        _ => None,
    }
}

/// How a response's data does not fit its command.
enum Mismatch<'a> {
    /// It is the data of another verb or mapping.
    OtherCommand,
    /// It has this name, which the command lacks.
    OtherObject(Node<'a>),
    /// It leaves out this name of a check. What it does say holds.
    Unanswered(&'a str),
}

impl Mismatch<'_> {
    fn is_foreign(&self) -> bool {
        !matches!(self, Self::Unanswered(_))
    }

    fn report(&self, sent: &Sent, data: Node<'_>, findings: &mut Findings<'_>) {
        let summary = match self {
            Self::OtherCommand => {
                let command = format!("{} {}", sent.mapping, sent.verb);
                let command = quote(command.trim_start());
                format!("{command} is answered with <{}>", data.qualified_name())
            }
            Self::OtherObject(name) => {
                let name = quote(name.value());
                format!("the response is about {name}, which the command does not name")
            }
            Self::Unanswered(name) => format!("the response leaves {} unanswered", quote(name)),
        };
        let place = if let Self::OtherObject(name) = self { *name } else { data };
        findings.add(place, Problem::new(&rules::RESPONSE_MISMATCH, summary));
    }
}

impl Conversation {
    /// Adds a finding for each way in which a response does not fit its command. Returns whether
    /// the data is another command's, unless the profile allows that.
    pub fn check_response(
        &self,
        sent: &Sent,
        response: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) -> bool {
        let agreed = self.agreed().or(sent.services.as_deref());
        let mut is_foreign = false;
        for part in response.children() {
            let name = part.name();
            if name == "result" {
                check_code(sent, part, findings);
            }
            if matches!(name, "resData" | "extension")
                && let Some(agreed) = agreed
            {
                agreed.check_use(part.children(), profile, findings);
            }
            if name == "resData" {
                for data in part.children() {
                    let Some(mismatch) = mismatch(sent, data) else { continue };
                    mismatch.report(sent, data, findings);
                    is_foreign |= mismatch.is_foreign();
                }
            }
        }
        is_foreign && !allows_mismatch(profile)
    }
}

/// What [`Conversation::check_response`] returns, without its findings.
pub(super) fn is_foreign(sent: &Sent, response: Node<'_>, profile: &Validator) -> bool {
    let holders = response.children().filter(|part| part.name() == "resData");
    let mut mismatches = holders.flat_map(Node::children).filter_map(|data| mismatch(sent, data));
    !allows_mismatch(profile) && mismatches.any(|mismatch| mismatch.is_foreign())
}

fn allows_mismatch(profile: &Validator) -> bool {
    profile.allowed.contains(&&rules::RESPONSE_MISMATCH)
}

fn check_code(sent: &Sent, result: Node<'_>, findings: &mut Findings<'_>) {
    let Some(code) = result.attribute("code") else { return };
    let verb = match code.value() {
        "1300" | "1301" => "poll",
        "1500" => "logout",
        _ => return,
    };
    // A protocol extension may be a poll or a logout of its own.
    if sent.verb != verb && sent.verb != "extension" {
        let summary = format!(
            "{} is answered with code {}, which is for a {verb}",
            quote(&sent.verb),
            code.value()
        );
        findings.add(code, Problem::new(&rules::RESULT_MISMATCH, summary));
    }
}

/// Only the standard mappings can tell: a poll, or a registry's own object, may get any data.
fn mismatch<'a>(sent: &'a Sent, data: Node<'a>) -> Option<Mismatch<'a>> {
    let naming = Naming::of(data.mapping())?;
    if sent.mapping.is_empty() && !matches!(&*sent.verb, "login" | "logout") {
        return None;
    }
    if data.mapping() != sent.mapping || data_name(&sent.verb) != Some(data.name()) {
        return Some(Mismatch::OtherCommand);
    }
    // RFC 5733 3.2.1: the ID of a new contact is only the one that the client desires.
    let server_picks_name = naming == Naming::Contact && sent.verb == "create";
    if server_picks_name || sent.names.is_empty() {
        return None;
    }
    if sent.verb == "check" {
        let names = || data.children().filter_map(|answer| answer.child(naming.element()));
        if names().map(Node::value).eq(sent.names.iter().map(|name| name.as_str())) {
            return None;
        }
        other_object(sent, naming, names()).or_else(|| unanswered(sent, naming, names()))
    } else {
        let name = data.child(naming.element()).filter(|name| sent.names[0] != name.value())?;
        other_object(sent, naming, std::iter::once(name))
    }
}

fn other_object<'a>(
    sent: &Sent,
    naming: Naming,
    mut answered: impl Iterator<Item = Node<'a>>,
) -> Option<Mismatch<'a>> {
    let asked: HashSet<_> = sent.names.iter().map(|name| naming.key(name)).collect();
    let was_asked = |name: &Node<'_>| {
        naming.questions(&naming.key(name.value())).any(|question| asked.contains(question))
    };
    answered.find(|name| !was_asked(name)).map(Mismatch::OtherObject)
}

fn unanswered<'a>(
    sent: &'a Sent,
    naming: Naming,
    answered: impl Iterator<Item = Node<'a>>,
) -> Option<Mismatch<'a>> {
    let keys: Vec<_> = answered.map(|name| naming.key(name.value())).collect();
    let questions: HashSet<_> = keys.iter().flat_map(|key| naming.questions(key)).collect();
    let name = sent.names.iter().find(|name| !questions.contains(naming.key(name).as_str()))?;
    Some(Mismatch::Unanswered(name))
}
