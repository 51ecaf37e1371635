//! A conversation as a log shows it, which may be several at once. So it has each service that any
//! greeting offers, and that any login names.

use super::{Conversation, Phase, Sent, Services};
use crate::epp::TrId;
use crate::profile::Validator;
use crate::rules::Findings;
use epp_runtime::document::{Document, Node};
use epp_runtime::report::Problems;

impl Conversation {
    pub fn overhear_greeting(&mut self, greeting: Node<'_>, profile: &Validator) {
        let mut all = self.offered.take().unwrap_or_default();
        self.greet(greeting, profile);
        all.add(&self.offered.take().unwrap_or_default());
        self.offered = Some(all);
    }

    pub fn overhear_login(&mut self, services: &Services) {
        match &mut self.phase {
            Phase::LoggedIn(all) => all.add(services),
            phase => *phase = Phase::LoggedIn(services.clone()),
        }
    }

    /// Whether nothing speaks against this being the command's response.
    pub fn fits(
        sent: &Sent,
        response: Node<'_>,
        profile: &Validator,
        document: &Document<'_>,
    ) -> bool {
        let mut problems = Problems::new(1);
        Self::default().check_response(
            sent,
            response,
            profile,
            &mut Findings::new(document, profile.policy(), &mut problems),
        );
        problems.is_empty() || sent.verb.is_empty()
    }
}

impl Sent {
    /// A command that cannot be read.
    pub fn unread(cl_trid: Option<TrId>) -> Self {
        Self { cl_trid, ..Self::default() }
    }

    /// About how much memory it takes, in short names.
    pub fn size(&self) -> usize {
        let names: usize = self.names.iter().map(|name| 1 + name.len() / 128).sum();
        4 + names + self.services.as_ref().map_or(0, |own| own.size())
    }
}
