//! The tests of `epp-types`. They are one executable, which is linked once.

#[path = "../common/mod.rs"]
mod common;

mod client;
mod commands;
mod corpus;
mod diagnostics;
mod examples;
mod files;
mod formats;
mod frames;
mod layers;
mod lenient;
mod logs;
mod permits;
mod profiles;
mod properties;
mod reading;
mod replies;
mod rfc_examples;
mod rules;
mod schemas;
mod secrets;
mod serving;
mod sessions;
mod updates;
mod values;
mod writing;
