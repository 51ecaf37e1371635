//! The tables `[[pending]]` and `[[fault]]`, which choose commands by their verb and name.

use crate::faults::{Fault, FaultRule};
use crate::subject::{Object, Pattern, Selector, Verb};
use crate::time::duration;
use epp_types::ResultCode;
use serde::{Deserialize, Deserializer};
use std::time::Duration;

/// How the review of a pending command ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    #[default]
    Approve,
    Reject,
}

#[derive(Debug, Clone)]
pub(crate) struct PendingRule {
    pub selector: Selector,
    pub verdict: Verdict,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PendingEntry {
    verb: Verb,
    object: Option<Object>,
    name: Option<Pattern>,
    #[serde(default)]
    outcome: Verdict,
}

impl PendingEntry {
    pub fn to_rule(&self) -> Result<PendingRule, String> {
        if !matches!(self.verb, Verb::Create | Verb::Renew | Verb::Update | Verb::Delete) {
            return Err("expected the verb `create`, `renew`, `update` or `delete`".to_owned());
        }
        let selector = selector(Some(self.verb), self.object, self.name.clone())?;
        Ok(PendingRule { selector, verdict: self.outcome })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum FaultKind {
    Code,
    Delay,
    Cut,
    Malformed,
    BadLength,
    OtherName,
    DropBefore,
    DropAfter,
    SessionLimit,
    Any,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FaultEntry {
    kind: FaultKind,
    verb: Option<Verb>,
    object: Option<Object>,
    name: Option<Pattern>,
    code: Option<u16>,
    #[serde(default, deserialize_with = "optional_duration")]
    delay: Option<Duration>,
    chance: Option<f64>,
    times: Option<u64>,
}

fn optional_duration<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Duration>, D::Error> {
    duration(deserializer).map(Some)
}

impl FaultEntry {
    pub fn to_rule(&self) -> Result<FaultRule, String> {
        if self.code.is_some() && self.kind != FaultKind::Code {
            return Err("only a fault of the kind `code` has a `code`".to_owned());
        }
        if self.delay.is_some() && self.kind != FaultKind::Delay {
            return Err("only a fault of the kind `delay` has a `delay`".to_owned());
        }
        let chance = self.chance.unwrap_or(1.0);
        if !(0.0..=1.0).contains(&chance) {
            return Err("expected a `chance` from 0 to 1".to_owned());
        }
        let selector = selector(self.verb, self.object, self.name.clone())?;
        Ok(FaultRule { selector, fault: self.fault()?, chance, times: self.times })
    }

    /// `None` for any.
    fn fault(&self) -> Result<Option<Fault>, String> {
        Ok(Some(match self.kind {
            FaultKind::Code => Fault::Code(self.failure_code()?),
            FaultKind::Delay => Fault::Delay(self.delay.ok_or("this fault needs a `delay`")?),
            FaultKind::Cut => Fault::Cut,
            FaultKind::Malformed => Fault::Malformed,
            FaultKind::BadLength => Fault::BadLength,
            FaultKind::OtherName if self.verb.is_some_and(|verb| !verb.is_answered_with_name()) => {
                return Err("the response to this verb has no name to change".to_owned());
            }
            FaultKind::OtherName => Fault::OtherName,
            FaultKind::DropBefore => Fault::DropBefore,
            FaultKind::DropAfter => Fault::DropAfter,
            FaultKind::SessionLimit => Fault::Code(ResultCode::SessionLimitExceeded),
            FaultKind::Any => return Ok(None),
        }))
    }

    fn failure_code(&self) -> Result<ResultCode, String> {
        let number = self.code.ok_or("this fault needs a `code`")?;
        ResultCode::from_code(number).filter(|code| !code.is_success()).ok_or_else(|| {
            format!("{number} is no failure of RFC 5730; for 1001, use a `[[pending]]` table")
        })
    }
}

/// Refuses a choice that no message can meet, since such a rule would be lost in silence.
fn selector(
    verb: Option<Verb>,
    object: Option<Object>,
    name: Option<Pattern>,
) -> Result<Selector, String> {
    let has_no_name =
        matches!(verb, Some(Verb::Greeting | Verb::Hello | Verb::Logout | Verb::Poll));
    if has_no_name && name.is_some() {
        return Err("this verb has no name".to_owned());
    }
    let has_object = match (verb, object) {
        (_, None) => true,
        (Some(Verb::Login), _) => false,
        (Some(Verb::Renew | Verb::Restore), Some(object)) => object == Object::Domain,
        (Some(Verb::Transfer), Some(object)) => object != Object::Host,
        _ => !has_no_name,
    };
    if !has_object {
        return Err("this verb has no such object".to_owned());
    }
    Ok(Selector { verb, object, name })
}
