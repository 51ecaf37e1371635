//! A finding before it has a path and a position, which are only worked out when there is one.

mod cause;
pub mod rules;
mod wording;
mod words;

pub use cause::Cause;
pub use rules::{Rule, Severity};
pub(crate) use wording::{Audience, CitedLine, Hint, Wording};
pub(crate) use words::{is_unprintable, safe_start, shorten};
pub use words::{nearest, one_of, printable, quote};

/// No node, binding or slot.
pub(crate) const NONE: u32 = u32::MAX;

/// What a summary has in place of a value that is secret.
pub(crate) const SECRET_VALUE: &str = "the secret value";

/// One finding.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub(crate) rule: &'static Rule,
    pub(crate) severity: Severity,
    pub(crate) result_code: u16,
    pub(crate) wording: Wording,
    pub(crate) found: Option<String>,
    /// Whether its element is of a namespace for which no schema is loaded.
    pub(crate) lacks_schema: bool,
    /// Whether its rule can be turned off.
    pub(crate) can_allow: bool,
    pub(crate) node: u32,
    /// Where it is in the source, if not at the node's start.
    pub(crate) offset: Option<usize>,
    /// The child or the attribute that its node lacks.
    pub(crate) lacks: Option<&'static str>,
    pub(crate) cause: Cause,
}

impl Problem {
    /// A finding under `rule`; the summary says what is wrong.
    pub fn new(rule: &'static Rule, summary: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            result_code: rule.result_code(),
            wording: Wording::new(summary.into()),
            found: None,
            lacks_schema: false,
            can_allow: false,
            node: NONE,
            offset: None,
            lacks: None,
            cause: Cause::default(),
        }
    }

    /// The finding for input past a limit.
    pub fn limit(name: &str, what: &str, limit: usize) -> Self {
        Self::new(&rules::LIMIT, format!("{what}: the {name} limit is {limit}"))
    }

    /// Records the offending value or name.
    pub fn found(mut self, found: &str) -> Self {
        self.found = Some(safe_start(found, 255));
        self
    }

    /// Says what would be right, to follow "expected".
    pub fn allowed(mut self, allowed: impl Into<String>) -> Self {
        self.wording.allowed = Some(allowed.into());
        self
    }

    /// Says how to mend the message, in place of any earlier help.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.wording.hints = vec![Hint { text: help.into(), audience: Audience::Sender }];
        self
    }

    /// Adds help that only whoever runs the check can follow. A server does not send it.
    #[doc(hidden)]
    pub fn operator_help(mut self, help: impl Into<String>) -> Self {
        self.wording.hints.push(Hint { text: help.into(), audience: Audience::Operator });
        self
    }

    pub(crate) fn suggest(self, nearest: Option<&str>) -> Self {
        match nearest {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Ends the summary with "line", this number and `rest`.
    pub(crate) fn citing_line(mut self, number: usize, rest: &'static str) -> Self {
        self.wording.cited_line = Some(CitedLine { number, rest });
        self
    }

    pub(crate) fn caused_by(self, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { cause: Cause::new(cause), ..self }
    }

    pub(crate) fn lacking_schema(self) -> Self {
        Self { lacks_schema: true, ..self }
    }

    /// Gives it a result code other than its rule's usual one.
    #[doc(hidden)]
    pub fn with_result_code(self, result_code: u16) -> Self {
        Self { result_code, ..self }
    }

    /// Makes it an error, whatever its rule is by default.
    #[doc(hidden)]
    pub fn denied(self) -> Self {
        Self { severity: Severity::Error, ..self }
    }

    /// Makes it a warning, whatever its rule is by default.
    #[doc(hidden)]
    pub fn as_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    /// Says that its rule can be turned off.
    #[doc(hidden)]
    pub fn allowable(self) -> Self {
        Self { can_allow: true, ..self }
    }

    pub(crate) fn on(mut self, node: u32) -> Self {
        self.node = node;
        self
    }

    /// Places it at a byte of the source.
    pub fn at_offset(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }

    /// The name of its rule.
    pub fn rule(&self) -> &'static str {
        self.rule.name()
    }

    /// Whether it is a finding of this rule.
    #[doc(hidden)]
    pub fn breaks(&self, rule: &Rule) -> bool {
        self.rule.name() == rule.name()
    }

    /// The summary, what is allowed and the help, in one line.
    pub fn message(&self) -> String {
        self.wording.message(Audience::Operator)
    }
}

/// The findings in one message, up to a limit.
#[derive(Debug)]
pub struct Problems {
    pub(crate) list: Vec<Problem>,
    limit: usize,
    errors: usize,
    warnings: usize,
}

impl Problems {
    /// Room for `limit` errors and as many warnings.
    pub fn new(limit: usize) -> Self {
        Self { list: Vec::new(), limit, errors: 0, warnings: 0 }
    }

    /// Adds a finding; for the first past the limit, a note that there are more.
    #[cold]
    pub fn push(&mut self, problem: Problem) {
        let severity = problem.severity;
        let (count, what) = match severity {
            Severity::Error => (&mut self.errors, "there are more errors than are shown"),
            Severity::Warning => (&mut self.warnings, "there are more warnings than are shown"),
        };
        *count += 1;
        if *count <= self.limit {
            self.list.push(problem);
        } else if *count - 1 == self.limit {
            let note = Problem::limit("diagnostics", what, self.limit);
            self.list.push(Problem {
                severity,
                node: problem.node,
                offset: problem.offset,
                ..note
            });
        }
    }

    /// Whether one is an error.
    #[inline]
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.errors > self.limit
    }

    /// Whether one more of this severity would show.
    #[inline]
    pub(crate) fn has_room(&self, severity: Severity) -> bool {
        (if severity == Severity::Error { self.errors } else { self.warnings }) <= self.limit
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        let mut problems = Self::new(1);
        problems.push(problem);
        problems
    }
}
