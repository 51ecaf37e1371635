//! Whether an object's state prohibits a command.
//!
//! A command is first reduced to its [`Operation`]. [`PROHIBITIONS`] then says what each status
//! stands in the way of.

use crate::epp::{self, Action, Command, Extension, TransferOp, Update};
use crate::{Refusal, ResultCode, domain, host};
use Operation::{Change, Delete, Renew, RequestTransfer, Restore, Unlock};

/// What a command does to an object, as far as statuses care.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Operation {
    /// A check, a create, an info or a transfer query, which no status prohibits.
    Query,
    Delete,
    Renew,
    RequestTransfer,
    /// An approval, a rejection or a cancellation.
    DecideTransfer,
    /// An update that only lifts prohibitions, `clientUpdateProhibited` among them.
    Unlock,
    /// An update that is only a step of a restore.
    Restore,
    /// A step of a restore beside any other change.
    RestoreAndChange,
    /// Any other update.
    Change,
}

/// A status, and the operations that it stands in the way of.
struct Prohibition {
    status: &'static str,
    stops: &'static [Operation],
}

/// RFC 5731 2.3, RFC 5732 2.3 and RFC 5733 2.2, which agree on the statuses that they share.
/// A status without a row, such as `ok` or `clientHold`, prohibits nothing.
#[rustfmt::skip]
const PROHIBITIONS: &[Prohibition] = &[
    Prohibition { status: "clientDeleteProhibited",   stops: &[Delete] },
    Prohibition { status: "serverDeleteProhibited",   stops: &[Delete] },
    Prohibition { status: "clientRenewProhibited",    stops: &[Renew] },
    Prohibition { status: "serverRenewProhibited",    stops: &[Renew] },
    Prohibition { status: "clientTransferProhibited", stops: &[RequestTransfer] },
    Prohibition { status: "serverTransferProhibited", stops: &[RequestTransfer] },
    // A locked domain can be deleted, and then no longer unlocked, so a restore must get past.
    Prohibition { status: "clientUpdateProhibited",   stops: &[Change] },
    // A client must not alter a status that the server has set, so nothing gets past.
    Prohibition { status: "serverUpdateProhibited",   stops: &[Change, Unlock, Restore] },
    // Only one action can be pending, and the object stays as it is until that is complete.
    Prohibition { status: "pendingCreate",            stops: &[Delete, Renew, RequestTransfer, Change, Unlock, Restore] },
    Prohibition { status: "pendingRenew",             stops: &[Delete, Renew, RequestTransfer, Change, Unlock, Restore] },
    Prohibition { status: "pendingTransfer",          stops: &[Delete, Renew, RequestTransfer, Change, Unlock, Restore] },
    Prohibition { status: "pendingUpdate",            stops: &[Delete, Renew, RequestTransfer, Change, Unlock, Restore] },
    // RFC 3915 2: a restore is the way back.
    Prohibition { status: "pendingDelete",            stops: &[Delete, Renew, RequestTransfer, Change, Unlock] },
];

const RGP: &str = "urn:ietf:params:xml:ns:rgp-1.0";
const LAUNCH: &str = "urn:ietf:params:xml:ns:launch-1.0";

/// The namespaces, up to their versions, of the extensions that change nothing themselves. They
/// agree to a price, or say which registry or application is meant. Any other may be a change.
const PASSIVE_EXTENSIONS: [&str; 5] = [
    "urn:ietf:params:xml:ns:epp:fee-",
    "urn:ietf:params:xml:ns:fee-",
    "http://www.unitedtld.com/epp/charge-",
    "http://www.verisign-grs.com/epp/namestoreExt-",
    LAUNCH,
];

/// What `permits` needs to know of an object.
pub(super) struct State<'a> {
    pub statuses: Vec<&'a str>,
    pub has_subordinate_hosts: bool,
}

impl State<'_> {
    /// Lenient reading keeps a status in whatever letter case it came.
    fn has(&self, wanted: &str) -> bool {
        self.statuses.iter().any(|status| status.eq_ignore_ascii_case(wanted))
    }

    pub fn permits(&self, command: &Command) -> Result<(), Refusal> {
        let operation = Operation::of(command);
        self.check_turn(operation)?;
        self.check_prohibitions(operation, command)?;
        if operation == Delete { self.check_associations() } else { Ok(()) }
    }

    /// The steps of a transfer (RFC 5730 3) and of a restore (RFC 3915 2 and 4.2.5).
    fn check_turn(&self, operation: Operation) -> Result<(), Refusal> {
        match operation {
            RequestTransfer if self.has("pendingTransfer") => {
                Err(ResultCode::ObjectPendingTransfer.into())
            }
            Operation::DecideTransfer if !self.has("pendingTransfer") => {
                Err(ResultCode::ObjectNotPendingTransfer.into())
            }
            Restore if !self.has("pendingDelete") => {
                Err(prohibited("Only a domain with the status pendingDelete can be restored"))
            }
            Operation::RestoreAndChange => Err(prohibited("A restore cannot change anything else")),
            _ => Ok(()),
        }
    }

    fn check_prohibitions(&self, operation: Operation, command: &Command) -> Result<(), Refusal> {
        let is_waived = |status: &str| status == "pendingCreate" && is_for_application(command);
        let mut rows = PROHIBITIONS.iter().filter(|row| !is_waived(row.status));
        match rows.find(|row| row.stops.contains(&operation) && self.has(row.status)) {
            Some(row) => Err(prohibited(format!("The object has the status {}", row.status))),
            None => Ok(()),
        }
    }

    /// Section 3.2.2 of each of the three RFCs.
    fn check_associations(&self) -> Result<(), Refusal> {
        let reason = if self.has("linked") {
            "Another object refers to it"
        } else if self.has_subordinate_hosts {
            "The domain has subordinate hosts"
        } else {
            return Ok(());
        };
        Err(Refusal::new(ResultCode::AssociationProhibitsOperation, reason))
    }
}

/// An application is `pendingCreate` until it is decided (RFC 8334 2.4), and its client may change
/// or withdraw it meanwhile (3.4 and 3.5).
fn is_for_application(command: &Command) -> bool {
    matches!(
        command.action,
        Action::Update(Update::Domain(_)) | Action::Delete(epp::Delete::Domain(_))
    ) && command.extensions.iter().any(|extension| extension.namespace() == LAUNCH)
}

fn prohibited(reason: impl Into<String>) -> Refusal {
    Refusal::new(ResultCode::StatusProhibitsOperation, reason)
}

impl Operation {
    fn of(command: &Command) -> Self {
        match &command.action {
            Action::Delete(_) => Delete,
            Action::Renew(_) => Renew,
            Action::Update(update) => Self::of_update(update, &command.extensions),
            Action::Transfer(transfer) => match transfer.op {
                TransferOp::Request => RequestTransfer,
                TransferOp::Query => Self::Query,
                _ => Self::DecideTransfer,
            },
            _ => Self::Query,
        }
    }

    fn of_update(update: &Update, extensions: &[Extension]) -> Self {
        let namespaces = || extensions.iter().map(Extension::namespace);
        let is_passive =
            |namespace: &str| PASSIVE_EXTENSIONS.iter().any(|start| namespace.starts_with(start));
        let is_restore = |namespace| namespace == RGP && matches!(update, Update::Domain(_));
        let extension_changes = namespaces().any(|uri| !is_passive(uri) && !is_restore(uri));
        let removed = only_removed_statuses(update).filter(|_| !extension_changes);
        match (namespaces().any(is_restore), removed.as_deref()) {
            (true, Some([])) => Restore,
            (true, _) => Self::RestoreAndChange,
            (false, Some(statuses)) if is_unlock(statuses) => Unlock,
            (false, _) => Change,
        }
    }
}

/// Clients lift all their locks at once. Lifting a hold is more: it publishes the delegation.
fn is_unlock(removed: &[&str]) -> bool {
    let is_lock = |status: &&str| status.starts_with("client") && status.ends_with("Prohibited");
    removed.contains(&"clientUpdateProhibited") && removed.iter().all(is_lock)
}

/// The statuses that an update removes, unless it also does something else. Empty parts do nothing.
fn only_removed_statuses(update: &Update) -> Option<Vec<&str>> {
    fn is_empty<T: Default + PartialEq>(part: Option<&T>) -> bool {
        part.is_none_or(|part| *part == T::default())
    }
    match update {
        Update::Domain(domain::Update { add, rem, chg, .. }) => {
            let removes_more = rem.iter().any(|rem| rem.ns.is_some() || !rem.contacts.is_empty());
            let statuses = rem.iter().flat_map(|rem| &rem.statuses);
            (is_empty(add.as_ref()) && is_empty(chg.as_ref()) && !removes_more)
                .then(|| statuses.map(|status| status.value.as_str()).collect())
        }
        Update::Host(host::Update { add, rem, chg, .. }) => {
            let removes_more = rem.iter().any(|rem| !rem.addrs.is_empty());
            let statuses = rem.iter().flat_map(|rem| &rem.statuses);
            (is_empty(add.as_ref()) && chg.is_none() && !removes_more)
                .then(|| statuses.map(|status| status.value.as_str()).collect())
        }
        #[cfg(feature = "contact")]
        Update::Contact(crate::contact::Update { add, rem, chg, .. }) => {
            let statuses = rem.iter().flat_map(|rem| &rem.statuses);
            (add.is_none() && is_empty(chg.as_ref()))
                .then(|| statuses.map(|status| status.value.as_str()).collect())
        }
        _ => None,
    }
}
