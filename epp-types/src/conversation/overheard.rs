//! A conversation as a log shows it, where any message may be missing or damaged.

use super::command::BYTES_PER_NAME;
use super::{Conversation, Phase, Sent, Services};
use crate::epp::TrId;
use crate::profile::Validator;
use crate::rules::Findings;
use epp_runtime::document::Node;
use epp_runtime::report::{printable, quote};
use epp_runtime::values::known;

/// A description has at most so many of a command's names.
const NAMES_SHOWN: usize = 3;
/// A description has at most so many bytes of a verb, which an invalid command can make long.
const LONGEST_VERB: usize = 80;

impl Conversation {
    /// The services of a login whose response has not come, or is not in the log.
    fn asked(&self) -> Option<&Services> {
        self.open.front()?.services.as_deref()
    }

    /// Whether it is logged in, as far as the log shows.
    pub fn has_session(&self) -> bool {
        self.agreed().is_some() || (!self.has_ended() && self.asked().is_some())
    }

    pub fn awaits_login(&self) -> bool {
        matches!(self.phase, Phase::LoggedOut) && self.open.is_empty()
    }

    /// As [`check_command`](Self::check_command), but a login without a response has succeeded.
    pub fn check_overheard(
        &self,
        command: Node<'_>,
        profile: &Validator,
        findings: &mut Findings<'_>,
    ) {
        match self.asked() {
            Some(services) => {
                let logged_in =
                    Self { phase: Phase::LoggedIn(services.clone()), ..Self::default() };
                logged_in.check_command(command, profile, findings);
            }
            None => self.check_command(command, profile, findings),
        }
    }
}

impl Sent {
    /// A command that cannot be read.
    pub fn unread(cl_trid: Option<TrId>) -> Self {
        Self { cl_trid, ..Self::default() }
    }

    pub fn is_unread(&self) -> bool {
        self.verb.is_empty()
    }

    /// A registry's own command, which stands in `<extension>` in place of `<command>`.
    pub fn protocol_extension(extension: Node<'_>) -> Self {
        let cl_trid = extension.children().find_map(|command| command.child("clTRID"));
        Self {
            cl_trid: cl_trid.map(|id| known(id.value())),
            verb: "extension".into(),
            ..Self::default()
        }
    }

    /// Whether `next` is this command again, with the same `clTRID`.
    pub fn is_repeated_by(&self, next: &Self) -> bool {
        self.cl_trid.is_some()
            && self.cl_trid == next.cl_trid
            && self.verb == next.verb
            && self.mapping == next.mapping
            && self.names == next.names
    }

    /// Such as ``domain delete `bakery.example` with clTRID `T-1` ``.
    pub fn description(&self) -> String {
        let verb = if self.is_unread() { "command that cannot be read" } else { &self.verb };
        let verb = &verb[..verb.floor_char_boundary(LONGEST_VERB)];
        let mut text = printable(format!("{} {verb}", self.mapping).trim_start()).into_owned();
        for (index, name) in self.names.iter().take(NAMES_SHOWN).enumerate() {
            text.extend([if index == 0 { " " } else { ", " }, &quote(name)]);
        }
        if self.names.len() > NAMES_SHOWN {
            text += &format!(" and {} more", self.names.len() - NAMES_SHOWN);
        }
        if let Some(id) = &self.cl_trid {
            text += &format!(" with clTRID {}", quote(id.as_str()));
        }
        text
    }

    /// About how much memory it takes, in short names.
    pub fn size(&self) -> usize {
        const FIXED_FIELDS: usize = 4;
        let text_bytes = self.cl_trid.as_ref().map_or(0, |id| id.as_str().len()) + self.verb.len();
        let names: usize = self.names.iter().map(|name| 1 + name.len() / BYTES_PER_NAME).sum();
        let services = self.services.as_ref().map_or(0, |services| services.size());
        FIXED_FIELDS + text_bytes / BYTES_PER_NAME + names + services
    }
}
