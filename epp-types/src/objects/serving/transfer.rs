//! The steps of a transfer (RFC 5730 2.9.3.4, RFC 5731 3.2.4, RFC 5733 3.2.4).
//!
//! | State | Step | By | Becomes |
//! |---|---|---|---|
//! | not pending | request | any client but the sponsor | `pending` |
//! | `pending` | approve | the sponsor | `clientApproved` |
//! | `pending` | reject | the sponsor | `clientRejected` |
//! | `pending` | cancel | the client that has requested it | `clientCancelled` |
//! | `pending` | the deadline passes | the server | `serverApproved` |

use crate::epp::TransferOp;
use crate::eppcom::{ClId, TrStatus};
use crate::xsd::DateTime;
use crate::{Refusal, ResultCode};

/// The two clients of a pending transfer.
struct Parties<'a> {
    losing: &'a ClId,
    gaining: &'a ClId,
}

/// The state to which a client's step leads.
fn outcome(op: TransferOp, client: &ClId, parties: &Parties<'_>) -> Result<TrStatus, Refusal> {
    let unauthorized = |reason| Err(Refusal::new(ResultCode::AuthorizationError, reason));
    match op {
        TransferOp::Approve | TransferOp::Reject if client != parties.losing => {
            unauthorized("Only the sponsor can approve or reject a transfer")
        }
        TransferOp::Cancel if client != parties.gaining => {
            unauthorized("Only the client that has requested a transfer can cancel it")
        }
        TransferOp::Approve => Ok(TrStatus::ClientApproved),
        TransferOp::Reject => Ok(TrStatus::ClientRejected),
        TransferOp::Cancel => Ok(TrStatus::ClientCancelled),
        _ => Err(Refusal::new(ResultCode::CommandUseError, "This step does not end a transfer")),
    }
}

macro_rules! transfer {
    ($module:ident, $key:ident, $settle_expiry:expr) => {
        impl crate::$module::InfData {
            /// For a server: starts a transfer to `client`, on which the sponsor should act by
            /// `deadline`. Store the result with the object: it is the data of the response, of the
            /// sponsor's notice, and of each query.
            ///
            /// Ask [`check_auth_info`](Self::check_auth_info) and [`permits`](Self::permits) first.
            /// If the transfer of a domain extends it, set `ex_date` in the result.
            ///
            /// # Errors
            ///
            /// 2106 if `client` is the sponsor, and 2300 if a transfer is pending. 2304 if a status
            /// prohibits transfers, or another action is pending.
            pub fn request_transfer(
                &mut self,
                client: &ClId,
                now: DateTime,
                deadline: DateTime,
            ) -> Result<crate::$module::TrnData, Refusal> {
                if *client == self.cl_id {
                    let reason = "You are its sponsor already";
                    return Err(Refusal::new(ResultCode::NotEligibleForTransfer, reason));
                }
                if self.has_status(crate::$module::StatusValue::PendingTransfer) {
                    return Err(ResultCode::ObjectPendingTransfer.into());
                }
                self.add_status(crate::$module::StatusValue::PendingTransfer)?;
                Ok(crate::$module::TrnData::new(
                    self.$key.clone(),
                    TrStatus::Pending,
                    client.clone(),
                    now,
                    self.cl_id.clone(),
                    deadline,
                ))
            }

            /// For a server: ends a pending transfer as `client` approves, rejects or cancels it.
            ///
            /// An approval gives the object its new sponsor, its `trDate` and the transfer's
            /// expiry, and unsets its auth info (RFC 9154 5.4). A domain's subordinate hosts are
            /// yours to move with it.
            ///
            /// # Errors
            ///
            /// Nothing changes after an error. The code is 2301 unless this is the object's pending
            /// transfer, 2201 if the step is not this client's to take, and 2002 for a request or a
            /// query.
            pub fn answer_transfer(
                &mut self,
                transfer: &mut crate::$module::TrnData,
                op: TransferOp,
                client: &ClId,
                now: DateTime,
            ) -> Result<(), Refusal> {
                self.require_pending(transfer)?;
                let parties = Parties { losing: &self.cl_id, gaining: &transfer.re_id };
                let status = outcome(op, client, &parties)?;
                transfer.ac_id = client.clone();
                self.end_transfer(transfer, status, now);
                Ok(())
            }

            /// For a server: approves a pending transfer itself, as it may once the deadline has
            /// passed. The object changes as by [`answer_transfer`](Self::answer_transfer).
            ///
            /// # Errors
            ///
            /// 2301 unless this is the object's pending transfer.
            pub fn approve_transfer_as_server(
                &mut self,
                transfer: &mut crate::$module::TrnData,
                now: DateTime,
            ) -> Result<(), Refusal> {
                self.require_pending(transfer)?;
                self.end_transfer(transfer, TrStatus::ServerApproved, now);
                Ok(())
            }

            fn require_pending(&self, transfer: &crate::$module::TrnData) -> Result<(), Refusal> {
                let is_pending = transfer.tr_status == TrStatus::Pending
                    && transfer.$key == self.$key
                    && self.has_status(crate::$module::StatusValue::PendingTransfer);
                if is_pending { Ok(()) } else { Err(ResultCode::ObjectNotPendingTransfer.into()) }
            }

            fn end_transfer(
                &mut self,
                transfer: &mut crate::$module::TrnData,
                status: TrStatus,
                now: DateTime,
            ) {
                self.remove_status(crate::$module::StatusValue::PendingTransfer);
                transfer.tr_status = status;
                transfer.ac_date = now.clone();
                if is_approval(status) {
                    self.cl_id = transfer.re_id.clone();
                    self.tr_date = Some(now);
                    self.auth_info = None;
                }
                $settle_expiry(self, transfer);
            }
        }
    };
}

fn is_approval(status: TrStatus) -> bool {
    matches!(status, TrStatus::ClientApproved | TrStatus::ServerApproved)
}

/// An ended transfer has an `exDate` only if it has changed the expiry (RFC 5731 3.1.3).
fn settle_expiry(domain: &mut crate::domain::InfData, transfer: &mut crate::domain::TrnData) {
    if !is_approval(transfer.tr_status) {
        transfer.ex_date = None;
    }
    if transfer.ex_date.is_some() {
        domain.ex_date.clone_from(&transfer.ex_date);
    }
}

/// A contact does not expire.
#[cfg(feature = "contact")]
fn without_expiry(_: &mut crate::contact::InfData, _: &mut crate::contact::TrnData) {}

transfer!(domain, name, settle_expiry);
#[cfg(feature = "contact")]
transfer!(contact, id, without_expiry);
