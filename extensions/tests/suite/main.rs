//! The tests of the extensions. They are one executable, which is linked once.

#[path = "../common/mod.rs"]
mod common;

mod jobs;
mod lenient;
mod rules;
mod snapshot;
