//! Short ways to refuse a command.

use epp_types::{IntoElement, Refusal, ResultCode};
use std::fmt::Display;

pub(super) type Result<T, E = Refusal> = std::result::Result<T, E>;

pub(super) fn refuse<T>(code: ResultCode, reason: impl Into<String>) -> Result<T> {
    Err(Refusal::new(code, reason))
}

/// Refuses what the RFCs allow and this registry does not, with code 2306.
pub(super) fn against_policy<T>(reason: impl Into<String>) -> Result<T> {
    refuse(ResultCode::ParameterValuePolicyError, reason)
}

pub(super) fn require_at_most(limit: usize, count: usize, things: &str) -> Result<()> {
    if count > limit {
        return against_policy(format!("The registry takes at most {limit} {things}"));
    }
    Ok(())
}

pub(super) trait OrFail<T> {
    /// Makes an error that is the registry's own fault a 2400.
    fn or_fail(self) -> Result<T>;
}

impl<T, E: Display> OrFail<T> for Result<T, E> {
    fn or_fail(self) -> Result<T> {
        self.map_err(|error| Refusal::new(ResultCode::CommandFailed, error.to_string()))
    }
}

pub(super) trait At {
    /// Points a refusal at a part of the command, as [`Refusal::at`] does.
    fn at(self, payload: &(impl IntoElement + Clone), path: &str) -> Self;
}

impl<T> At for Result<T> {
    fn at(self, payload: &(impl IntoElement + Clone), path: &str) -> Self {
        self.map_err(|refusal| refusal.at(payload, path))
    }
}
