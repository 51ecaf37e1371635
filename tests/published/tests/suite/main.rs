//! The tests against the published schemas. They are one executable, which is linked once.

#[allow(dead_code)]
#[path = "../../../common/shared.rs"]
mod shared;

mod extensions;
mod former_names;
mod published;
mod roots;
mod sample;
mod secrets;
