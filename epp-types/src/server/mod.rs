//! What a server makes of commands, and what it answers.

mod offer;
mod response;
pub mod session;
