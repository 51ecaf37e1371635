//! The second stage: where each message starts and ends.

mod extent;
mod frames;
mod scanner;
mod unclaimed;

pub(super) use scanner::{Found, Piece, Scanner};
