//! Helpers for the tests of EPP clients and servers.
//!
//! ```
//! use epp_types::{Command, Logout, testing};
//!
//! let xml = Command::new(Logout).with_cl_trid("bye-1".parse()?).to_xml()?;
//! testing::assert_valid(&xml);
//! testing::assert_same(
//!     &xml,
//!     r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
//!          <command><logout/><clTRID>bye-1</clTRID></command>
//!        </epp>"#,
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With the feature `arbitrary`, each generated type that stands for an element or a type of a
//! schema implements `arbitrary::Arbitrary`, those from your own schemas included. Such values are
//! valid against the schemas; `sendable_message` keeps the prose rules too.

mod compare;
#[cfg(feature = "arbitrary")]
mod sendable;

pub use compare::difference;
#[cfg(feature = "arbitrary")]
pub use sendable::sendable_message;

use crate::Validator;

/// Asserts that `xml` is valid EPP, by the schemas and the prose rules.
///
/// # Panics
///
/// If it is not, with each error and its line.
#[track_caller]
pub fn assert_valid(xml: impl AsRef<[u8]>) {
    assert_valid_with(&Validator::new(), xml);
}

/// As [`assert_valid`], with your own schemas and rules.
///
/// # Panics
///
/// If `xml` is not valid, with each error and its line.
#[track_caller]
pub fn assert_valid_with(validator: &Validator, xml: impl AsRef<[u8]>) {
    let report = validator.validate(&xml);
    if !report.is_valid() {
        let source = validator.source(xml.as_ref(), &report);
        let errors: Vec<_> = report
            .errors()
            .map(|error| format!("{error}\n    {}", source.excerpt(error).text.trim()))
            .collect();
        panic!("the message is not valid EPP:\n{}", errors.join("\n"));
    }
}

/// Asserts that two messages mean the same: see [`difference`].
///
/// # Panics
///
/// If they do not, with the first path that differs.
#[track_caller]
pub fn assert_same(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) {
    if let Some(difference) = difference(left, right) {
        panic!("the messages differ: {difference}");
    }
}
