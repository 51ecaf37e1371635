//! What a server makes of commands, and what it answers.

mod response;
pub mod session;
