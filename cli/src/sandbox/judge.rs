//! The findings about a client's message, as `epp validate --log` gives them.

use epp_runtime::report::Problem;
use epp_types::rules::{self, Rule};
use epp_types::{Diagnostic, Error, Report, Severity, Validator};

pub struct Judge {
    validator: Validator,
    denied: Vec<&'static Rule>,
}

impl Judge {
    pub fn new(profile: &Validator, denied: &[&'static Rule]) -> Self {
        Self { validator: profile.clone(), denied: denied.to_vec() }
    }

    pub fn validator(&self) -> &Validator {
        &self.validator
    }

    /// What the message gets alone, and what only the session that refused it could know.
    pub fn message(&self, message: &[u8], rejection: Option<&Error>) -> Report {
        let mut report = self.validator.validate(message);
        let refused = rejection.map_or(&[][..], |error| error.report().diagnostics());
        let findings = report.diagnostics_mut();
        // A session refuses a namespace that it has no schema for. The validator has judged that.
        for finding in refused.iter().filter(|finding| !finding.lacks_schema()) {
            let is_same = |other: &Diagnostic| {
                other.rule() == finding.rule() && other.path() == finding.path()
            };
            if !findings.iter().any(is_same) {
                let mut finding = finding.clone();
                finding.set_severity(self.severity(&finding));
                findings.push(finding);
            }
        }
        findings.sort_by_key(|finding| (finding.line(), finding.column()));
        report
    }

    /// To a session, all that it refuses is an error. To a run, a rule has its usual severity.
    fn severity(&self, finding: &Diagnostic) -> Severity {
        match rules::find(finding.rule()) {
            Some(rule) if !self.denied.contains(&rule) => rule.severity(),
            _ => Severity::Error,
        }
    }

    /// The finding for bytes that are no frame.
    pub fn broken_frame(cause: &str) -> Report {
        let problem = Problem::new(&rules::FRAME, cause).help(
            "a message follows four bytes, high byte first, that count its bytes and their own",
        );
        problem.into_error("").report().clone()
    }
}
