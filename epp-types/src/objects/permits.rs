//! Whether an object's statuses prohibit a command (RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2).

use crate::epp::{Action, Command, TransferOp, Update};
use crate::{Refusal, ResultCode, domain, host};

/// What an update does, as far as statuses care.
#[derive(PartialEq)]
enum Effect {
    /// It only removes statuses, and `clientUpdateProhibited` is one.
    Unlocks,
    /// It is a restore, which changes nothing else.
    Restores,
    Changes,
}

fn effect(update: &Update, command: &Command) -> Effect {
    const LOCK: &str = "clientUpdateProhibited";
    let (unlocks, does_more) = match update {
        Update::Domain(domain::Update { add, rem, chg, .. }) => {
            let rem = rem.clone().unwrap_or_default();
            let does_more = add.as_ref().is_some_and(|add| *add != domain::AddRem::new())
                || chg.as_ref().is_some_and(|chg| *chg != domain::Chg::new())
                || rem.ns.is_some()
                || !rem.contacts.is_empty();
            let is_restore =
                |own: &crate::epp::Extension| own.namespace() == "urn:ietf:params:xml:ns:rgp-1.0";
            if !does_more && rem.statuses.is_empty() && command.extensions.iter().any(is_restore) {
                return Effect::Restores;
            }
            (rem.statuses.iter().any(|status| status.value.as_str() == LOCK), does_more)
        }
        Update::Host(host::Update { add, rem: Some(rem), chg, .. }) => (
            rem.statuses.iter().any(|status| status.value.as_str() == LOCK),
            add.as_ref().is_some_and(|add| *add != host::AddRem::new())
                || chg.is_some()
                || !rem.addrs.is_empty(),
        ),
        #[cfg(feature = "contact")]
        Update::Contact(crate::contact::Update { add, rem: Some(rem), chg, .. }) => (
            rem.statuses.iter().any(|status| status.value.as_str() == LOCK),
            add.is_some() || chg.as_ref().is_some_and(|chg| *chg != crate::contact::Chg::new()),
        ),
        _ => return Effect::Changes,
    };
    let changes_keys = command.extensions.iter().any(|own| own.namespace().contains(":secDNS-"));
    if unlocks && !does_more && !changes_keys { Effect::Unlocks } else { Effect::Changes }
}

pub(super) fn permits(statuses: &[&str], command: &Command) -> Result<(), Refusal> {
    let has = |wanted: &str| statuses.contains(&wanted);
    let (verb, effect) = match &command.action {
        Action::Delete(_) => ("Delete", Effect::Changes),
        Action::Renew(_) => ("Renew", Effect::Changes),
        Action::Update(update) => ("Update", effect(update, command)),
        Action::Transfer(transfer) => match (transfer.op, has("pendingTransfer")) {
            (TransferOp::Request, true) => return Err(ResultCode::ObjectPendingTransfer.into()),
            (TransferOp::Request, false) => ("Transfer", Effect::Changes),
            (TransferOp::Query, _) | (_, true) => return Ok(()),
            (_, false) => return Err(ResultCode::ObjectNotPendingTransfer.into()),
        },
        _ => return Ok(()),
    };
    let prohibits = |status: &&&str| match **status {
        "clientUpdateProhibited" if effect == Effect::Unlocks => false,
        "pendingDelete" if effect == Effect::Restores => false,
        status => {
            let prohibited = status.strip_prefix("client").or(status.strip_prefix("server"));
            status.starts_with("pending")
                || prohibited.and_then(|own| own.strip_suffix("Prohibited")) == Some(verb)
        }
    };
    match statuses.iter().find(prohibits) {
        Some(status) => Err(Refusal::new(
            ResultCode::StatusProhibitsOperation,
            format!("The object has the status {status}"),
        )),
        None if verb == "Delete" && has("linked") => Err(Refusal::new(
            ResultCode::AssociationProhibitsOperation,
            "Another object refers to it",
        )),
        None => Ok(()),
    }
}
