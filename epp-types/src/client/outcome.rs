//! What became of a command, as four cases to match on.

use crate::epp::TrId;
use crate::{Failure, Reply, ReplyError};

/// What became of a command, from [`Client::outcome`](crate::Client::outcome).
///
/// A reply's data is `None` if it is missing, unreadable or about another object.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use = "the command may be pending, refused or in doubt"]
pub enum CommandOutcome<D> {
    /// The server has carried it out.
    Done(Reply<Option<D>>),
    /// The server has taken it, but the action is not complete and may still be denied: the code is
    /// 1001, or a requested transfer has a status that is `pending` or unreadable. A
    /// [`Notice`](crate::Notice) follows.
    ActionPending(Reply<Option<D>>),
    /// The server has not carried it out.
    Refused(Failure),
    /// This answer does not tell. The command may have been carried out, and a later frame may
    /// still be its response.
    InDoubt(ReplyError),
}

impl<D> CommandOutcome<D> {
    pub(super) fn of_error(error: ReplyError) -> Self {
        match error {
            ReplyError::Failed(failure) => Self::Refused(failure),
            other => Self::InDoubt(other),
        }
    }
}

/// The response to a command that was [abandoned](crate::Client::abandon).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LateReply {
    /// The ID of that command.
    pub cl_trid: TrId,
    /// What became of it. Its data stays in the reply's response, for
    /// [`find_data`](crate::Response::find_data).
    pub outcome: CommandOutcome<()>,
}
