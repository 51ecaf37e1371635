//! The sandbox, as a client meets it.

mod harness;
#[allow(dead_code)]
#[path = "../../../tests/common/shared.rs"]
mod shared;

mod contacts;
mod domains;
mod faults;
mod grace;
mod hosts;
mod icann;
mod money;
mod pending;
mod seeded;
mod sessions;
mod settings;
mod transfers;
