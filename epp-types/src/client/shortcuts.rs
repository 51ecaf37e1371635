//! Methods of the generated types that make a whole command.

use super::command::Transferring;
#[cfg(feature = "contact")]
use crate::contact;
use crate::{domain, epp::TransferOp};
#[cfg(feature = "rgp")]
use {super::command::Command, crate::eppcom::Label};

macro_rules! transfer_steps {
    ($module:ident) => {
        impl $module::Transfer {
            /// Starts the transfer, as the gaining registrar.
            pub fn request(self, auth_info: $module::AuthInfo) -> Transferring<Self> {
                Transferring::new(TransferOp::Request, self.with_auth_info(auth_info))
            }

            /// Starts the transfer at a registry that wants no auth info for it. Its profile must
            /// allow the rule [`transfer-auth-info`](crate::rules::TRANSFER_AUTH_INFO).
            pub fn request_without_auth_info(mut self) -> Transferring<Self> {
                self.auth_info = None;
                Transferring::new(TransferOp::Request, self)
            }

            /// Asks where the transfer stands.
            pub fn query(self) -> Transferring<Self> {
                Transferring::new(TransferOp::Query, self)
            }

            /// Withdraws the request, as the gaining registrar.
            pub fn cancel(self) -> Transferring<Self> {
                Transferring::new(TransferOp::Cancel, self)
            }

            /// Agrees, as the losing registrar.
            pub fn approve(self) -> Transferring<Self> {
                Transferring::new(TransferOp::Approve, self)
            }

            /// Refuses, as the losing registrar.
            pub fn reject(self) -> Transferring<Self> {
                Transferring::new(TransferOp::Reject, self)
            }
        }
    };
}

transfer_steps!(domain);
#[cfg(feature = "contact")]
transfer_steps!(contact);

#[cfg(feature = "rgp")]
impl crate::rgp::Update {
    /// The whole command for this step: a domain update that changes nothing else.
    pub fn for_domain(self, name: Label) -> Command<domain::Update> {
        Command::new(domain::Update::new(name).with_chg(domain::Chg::new())).with_extension(self)
    }
}
