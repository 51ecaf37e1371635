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

/// One step of a path: whether it is an attribute, its customary prefix and its local name.
pub(crate) type Step<'a> = (bool, &'a str, &'a str);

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

    /// Whether it is for `rule` at the place that `lineage` leads out from. Where that ends early,
    /// it is of a payload that is looked at alone.
    pub(crate) fn is_at<'a>(&self, rule: &Rule, lineage: impl Iterator<Item = Step<'a>>) -> bool {
        self.rule.name() == rule.name()
            && self.steps.iter().zip(lineage).all(|(step, (is_attribute, prefix, name))| {
                let own = step.strip_prefix('@');
                own.is_some() == is_attribute
                    && match own.unwrap_or(step).split_once(':') {
                        Some(own) => own == (prefix, name),
                        None => own.unwrap_or(step) == name,
                    }
            })
    }

    /// Whether it covers a finding at the first node of `lineage`, or at what that node lacks.
    pub(crate) fn covers<'a>(
        &self,
        problem: &Problem,
        lineage: impl Iterator<Item = Node<'a>> + Clone,
    ) -> bool {
        let step = |node: Node<'a>| {
            let prefix = node.namespace().map_or(node.prefix(), |own| own.label());
            (node.entry.kind == Kind::Attribute, prefix, node.name())
        };
        let steps = lineage.filter(|node| node.entry.kind != Kind::Text).map(step);
        let lacked = problem.lacks.zip(steps.clone().next()).map(|(name, (_, prefix, _))| {
            (problem.breaks(&rules::MISSING_ATTRIBUTE), prefix, name)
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
