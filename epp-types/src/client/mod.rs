//! What a client sends, and what it makes of the answers.
//!
//! Each reply goes through three steps, in a session or without one:
//!
//! | Step | Where | Gives |
//! |---|---|---|
//! | Read | `answer`, and `echo` for a refusal | as much of a response as can be typed |
//! | Pair | `conversation::pairing` | the command that it answers |
//! | Take the data | `data` | what that command calls for |
//!
//! `session` takes these steps for a `Client`, and `exchange` for a command on its own. They differ
//! in what they refuse: a session never turns a success into an error.

mod answer;
pub mod command;
pub mod data;
mod echo;
pub mod error;
mod exchange;
pub mod extension;
pub mod failure;
pub mod login;
mod optional;
pub mod outcome;
pub mod pending;
mod receive;
pub mod reply;
pub mod session;
mod shortcuts;
