//! The tests of the extensions. They are one executable, which is linked once.

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code)]
#[path = "../../../tests/common/shared.rs"]
mod shared;

mod jobs;
mod lenient;
mod prices;
mod rules;
mod server;
mod session;
mod snapshot;
