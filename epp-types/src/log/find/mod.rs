//! The second stage: where each message starts and ends.

mod extent;
mod frames;
mod scanner;

pub(super) use scanner::{Found, Piece, Scanner};
