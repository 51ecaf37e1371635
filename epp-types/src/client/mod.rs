//! What a client sends, and what it makes of the answers.

pub mod command;
pub mod extension;
pub mod failure;
pub mod login;
pub mod reply;
pub mod session;
