//! The tests of the generator. They are one executable, which is linked once.

#[path = "../common/mod.rs"]
mod common;

mod comments;
mod cures;
mod diff;
mod edits;
mod folders;
mod matching;
mod replacements;
mod schemas;
mod sides;
mod w3c;
