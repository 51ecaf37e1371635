//! Faults that are let pass at one element.

use super::{Document, Kind, NONE, Node};
use crate::lexical::split_qname;
use crate::problem::{Problem, Rule, rules};
use std::cell::OnceCell;

/// A rule, and the end of the path at which it does not apply.
#[derive(Debug, Clone)]
pub struct Waiver {
    rule: &'static Rule,
    /// Innermost first.
    steps: Vec<String>,
}

/// One element or attribute of a path.
#[derive(Clone, Copy)]
pub(crate) struct PathStep<'a> {
    pub is_attribute: bool,
    /// The customary prefix.
    pub prefix: &'a str,
    pub name: &'a str,
}

impl PathStep<'_> {
    /// Whether `written`, a step of a waiver such as `@s` or `domain:name`, names this step.
    fn is_named_by(self, written: &str) -> bool {
        let attribute_name = written.strip_prefix('@');
        let name = attribute_name.unwrap_or(written);
        attribute_name.is_some() == self.is_attribute
            && match name.split_once(':') {
                Some((prefix, local)) => prefix == self.prefix && local == self.name,
                None => name == self.name,
            }
    }
}

impl Waiver {
    /// `path` is as a diagnostic has it, or any end of that. Prefixes can be left out.
    pub fn new(rule: &'static Rule, path: &str) -> Option<Self> {
        let steps = path
            .trim_start_matches('/')
            .rsplit('/')
            .map(|step| step.split('[').next().unwrap_or(step));
        let is_name = |step: &str| split_qname(step.strip_prefix('@').unwrap_or(step)).is_some();
        steps.clone().all(is_name).then(|| Self { rule, steps: steps.map(str::to_owned).collect() })
    }

    /// Whether it waives `rule` at the place whose path is `lineage`, innermost step first. The
    /// lineage of a payload that is read alone ends early, and only its steps are compared.
    pub(crate) fn is_at<'a>(
        &self,
        rule: &Rule,
        lineage: impl Iterator<Item = PathStep<'a>>,
    ) -> bool {
        self.rule.name() == rule.name()
            && self.steps.iter().zip(lineage).all(|(written, step)| step.is_named_by(written))
    }

    /// Whether it covers a finding at the first node of `lineage`, or at what that node lacks.
    pub(crate) fn covers<'a>(
        &self,
        problem: &Problem,
        lineage: impl Iterator<Item = Node<'a>> + Clone,
    ) -> bool {
        let step = |node: Node<'a>| PathStep {
            is_attribute: node.entry.kind == Kind::Attribute,
            prefix: node.namespace().map_or(node.prefix(), |namespace| namespace.label()),
            name: node.name(),
        };
        let steps = lineage.filter(|node| node.entry.kind != Kind::Text).map(step);
        let lacked = problem.lacks.zip(steps.clone().next()).map(|(name, parent)| PathStep {
            is_attribute: problem.breaks(&rules::MISSING_ATTRIBUTE),
            prefix: parent.prefix,
            name,
        });
        self.is_at(problem.rule, steps.clone())
            || lacked.is_some_and(|lacked| {
                self.is_at(problem.rule, std::iter::once(lacked).chain(steps))
            })
    }

    /// Whether it covers a finding in a whole document. `parents` is kept from call to call.
    pub fn covers_in(
        &self,
        problem: &Problem,
        document: &Document<'_>,
        parents: &OnceCell<Vec<u32>>,
    ) -> bool {
        let parent = |id: &u32| {
            Some(parents.get_or_init(|| document.parents())[*id as usize]).filter(|id| *id != NONE)
        };
        self.covers(
            problem,
            std::iter::successors(Some(problem.node), parent).map(|id| document.node(id)),
        )
    }
}
