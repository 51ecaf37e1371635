//! What the RFCs settle about carrying out a command, so that no server writes it again.
//! Storage and policy stay the server's.

mod auth_info;
mod info;
mod renewal;
mod statuses;
mod transfer;
