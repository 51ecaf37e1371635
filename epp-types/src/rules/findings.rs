//! Where the prose rules put what they find.

use super::prose::MISSING_DETAIL;
use epp_runtime::document::{Document, Node, Waiver};
use epp_runtime::report::{Problem, Problems, Rule, quote};
use std::cell::OnceCell;

/// What a profile makes of the rules.
#[derive(Clone, Copy)]
pub(crate) struct Policy<'a> {
    pub allowed: &'a [&'static Rule],
    pub denied: &'a [&'static Rule],
    pub waivers: &'a [Waiver],
    /// Whether a command that breaks a MUST is an error, though its rule only warns.
    pub guards_commands: bool,
}

pub(crate) struct Findings<'a> {
    pub document: &'a Document<'a>,
    policy: Policy<'a>,
    problems: &'a mut Problems,
    /// Each node's parent, once a waiver needs it.
    parents: OnceCell<Vec<u32>>,
    denies_all: bool,
}

impl<'a> Findings<'a> {
    pub fn new(document: &'a Document<'a>, policy: Policy<'a>, problems: &'a mut Problems) -> Self {
        Self { document, policy, problems, parents: OnceCell::new(), denies_all: false }
    }

    /// Makes each finding an error, unless its rule is allowed.
    pub fn denying(self) -> Self {
        Self { denies_all: true, ..self }
    }

    /// Whether the message has an error so far, under its schemas or a rule.
    pub fn has_errors(&self) -> bool {
        self.problems.has_errors()
    }

    /// Notes that the document is a command, which a server holds to every MUST.
    pub(super) fn enter_command(&mut self) {
        self.denies_all |= self.policy.guards_commands;
    }

    /// Adds what an RFC forbids.
    #[cold]
    pub fn add(&mut self, node: Node<'_>, problem: Problem) {
        self.record(node, if self.denies_all { problem.denied() } else { problem });
    }

    /// Adds a warning about what is probably a slip, but is allowed. A server lets it pass.
    #[cold]
    pub fn remark(&mut self, node: Node<'_>, problem: Problem) {
        self.record(node, problem.as_warning());
    }

    fn record(&mut self, node: Node<'_>, problem: Problem) {
        let problem = problem.at(node);
        let is_among = |rules: &[&Rule]| rules.iter().any(|rule| problem.breaks(rule));
        let covers = |waiver: &Waiver| waiver.covers_in(&problem, self.document, &self.parents);
        if is_among(self.policy.allowed) || self.policy.waivers.iter().any(covers) {
            return;
        }
        let problem = if is_among(self.policy.denied) { problem.denied() } else { problem };
        self.problems.push(problem.allowable());
    }

    /// Adds what an RFC forbids as a warning, under a rule that is otherwise an error. A server
    /// still refuses it in a command. A rule's newer cases use this, so that a program can still
    /// send each message that it could send before.
    pub fn warn(&mut self, node: Node<'_>, problem: Problem) {
        self.add(node, problem.as_warning());
    }

    /// Warns unless an element of this kind has the attribute.
    pub fn require(&mut self, node: Node<'_>, kind: &str, attribute: &str) {
        if node.attribute(attribute).is_none() {
            let summary = format!("a {} <{}> has no `{attribute}`", quote(kind), node.name());
            self.add(node, Problem::new(&MISSING_DETAIL, summary));
        }
    }
}
