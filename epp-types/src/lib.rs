//! Checked types for EPP, the protocol between domain registrars and registries.
//!
//! There is a module for each schema, generated from it: [`epp`], [`eppcom`], [`domain`],
//! [`host`], and by default `contact`, `secdns` and `rgp`. The crate does no I/O.
//!
//! | To | Use |
//! |---|---|
//! | hold a session as a client | [`Client`], with a [`Command`] for each exchange |
//! | hold a session as a server | [`Server`], and [`Refusal`] |
//! | read or write any message | [`Message::from_xml`], [`Message::to_xml`], [`Writer`] |
//! | get every error in a message | [`Validator::validate`] |
//! | talk to a registry that differs from the standard | a [`Validator`] as its profile |
//! | read any message that breaks the schemas | [`Lenient`] |
//! | put messages on a stream, and take them off | [`frame`] |
//! | compare domain or host names, whatever their case | [`DomainName`] |
//! | log a message | [`redact`] |
//! | check or redact a log | [`log`] |
//! | test EPP code | [`testing`] |
//!
//! To write a client, start at [`Client`]; `docs/tutorial.md` builds one over TLS. To write a server,
//! start at [`Server`]. Both exchange values of the generated types, which are made like this:
//!
//! ```
//! use epp_types::{Command, domain};
//!
//! let create = domain::Create::new("example.com".parse()?, domain::AuthInfo::password("k3y-of-mine")?)
//!     .with_period(domain::Period::years(2)?);
//! let xml = Command::new(create).with_cl_trid("order-17".parse()?).to_xml()?;
//! assert!(xml.contains(r#"<domain:period unit="y">2</domain:period>"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A checked text, such as a `Label`, is made by `parse` and read by `as_str`. An [`xsd::List`] is made
//! from an array, or by `List::new`. A renewal takes its date from an expiry: `ex_date.date()`. A
//! `Transfer` becomes a command by its step, such as `request(auth_info)` or `approve()`.
//!
//! The types keep what the schemas say. What the RFCs say only in prose, such as the syntax of a
//! domain name, is kept by the [`rules`]. The `to_xml` of a message or a command checks both.
//!
//! To write XML or to read it, take the first row that fits:
//!
//! | If you | Write with | Read with |
//! |---|---|---|
//! | hold a session | [`Client::send`], [`Server::send`] | [`Client::outcome`], [`Server::receive`] |
//! | have one command, and no session | [`Command::to_xml`] | [`Command::read_response`] |
//! | have one command and a profile | [`Command::to_xml_with`] | [`Command::read_response_with`] |
//! | have any other message | [`Message::to_xml`] | [`Message::from_xml`] |
//! | need a profile, indentation, redaction or unchecked XML | [`Writer`] | [`Validator::read`] |
//!
//! Each error has something to match on, and gives any lower-level cause through `source()`:
//!
//! | Error | Means | Match on |
//! |---|---|---|
//! | [`ValueError`] | A type does not allow this value | [`ValueError::rule`] |
//! | [`Error`] | A message cannot be read or written | [`Diagnostic::breaks`] or [`Diagnostic::rule`] of [`Error::first`] |
//! | [`Failure`] | The server has refused a command | [`Failure::code`] |
//! | [`ReplyError`] | A command has no reply | its variant, or [`ReplyError::execution`] |
//! | [`LoginError`] | A login does not fit the greeting | its variant |
//! | [`Refusal`] | A server's helper refuses a command | [`Refusal::code`] |
//! | `ProfileError` | A profile file cannot be read | its `kind` |
//!
//! An error's `Display` is whole: it includes what its cause has to say. So print the error alone,
//! and use `source()` to get at the cause's type. A reporter that prints the chain may repeat a text.
//!
//! A deprecated call keeps working, and its note names the call that replaces it.

// Generated code names this crate the same way here as in a user's crate.
extern crate self as epp_types;

// The layers, lowest first. Each module uses only the modules before it.

pub mod rules;

mod profile;

mod objects;

mod message;

mod conversation;

mod client;

mod server;

pub mod log;

pub mod testing;

#[cfg(doctest)]
mod doctests;

#[cfg(feature = "generate")]
include_bindings!();
#[cfg(not(feature = "generate"))]
include!("../snapshot/mod.rs");

pub use client::command::{Command, CommandBody, Logout, ObjectCommand, Transferring};
pub use client::data::{Notice, ReplyData};
pub use client::error::{Execution, ReplyError};
pub use client::extension::{Extended, Extends};
pub use client::outcome::{CommandOutcome, LateReply};
pub use client::{failure::Failure, login::LoginError};
pub use client::{pending::Pending, reply::Reply, session::Client};
pub use epp::{Greeting, Message, Response, ResultCode};
pub use epp_runtime::Limits;
pub use epp_runtime::bind::{Deviation, IntoElement};
pub use epp_runtime::report::{Diagnostic, Error, Excerpt, Report, Severity, Source};
pub use epp_runtime::tables::Schema;
pub use epp_runtime::values::ValueError;
pub use message::element::Payload;
pub use message::{frame, lenient::Lenient, result_code::Category, writer::Writer};
pub use objects::{domain_name::DomainName, refusal::Refusal};
#[cfg(feature = "profile-file")]
pub use profile::file_error::{ProfileError, ProfileErrorKind};
pub use profile::{Validator, Xml, redact};
pub use server::session::{Request, Server};

/// The service by which both sides say that they keep RFC 9154: auth info is set only for a
/// transfer, and is never shown. It has no elements.
pub const SECURE_AUTH_INFO: &str = "urn:ietf:params:xml:ns:epp:secure-authinfo-transfer-1.0";

/// The built-in types of XML Schema, and the containers that generated types are made of.
pub mod xsd {
    pub use epp_runtime::values::{
        AnyContent, AnyUri, Base64Binary, Date, DateTime, Decimal, Double, Duration, Float, GDay,
        GMonth, GMonthDay, GYear, GYearMonth, HexBinary, Id, IdRef, IdRefs, Integer, Language,
        List, MixedText, Name, NcName, NegativeInteger, Nillable, NmToken, NmTokens,
        NonNegativeInteger, NonPositiveInteger, NormalizedString, PositiveInteger, QName,
        RawAttribute, RawElement, RawNode, Text, Time, Token, Unlisted,
    };
}

/// Includes the modules that `epp_codegen::Generator::build` made, or the named set of `build_as`.
#[macro_export]
macro_rules! include_bindings {
    () => {
        $crate::include_bindings!("bindings");
    };
    ($name:literal) => {
        include!(concat!(env!("OUT_DIR"), "/", $name, "/mod.rs"));
    };
}

/// What generated code calls. It is kept for bindings that users have checked in.
#[doc(hidden)]
pub mod __private {
    pub use crate::client::command::TransferSlot;
    pub use crate::conversation::{domain_key, is_same_domain};
    pub use crate::{__extends as extends, __global as global, __verb as verb};
    pub use epp_runtime::values::{Hidden, deserialize_secret, has_no_text, is_empty, known};
    pub use epp_runtime::{Str, serde, tables};
    pub use epp_runtime::{bind::Slot, report::Problem};
    pub use epp_runtime::{
        choice, derived, enumeration, global as bind_global, hidden, restricted, sequence,
        serde_enum, serde_struct, slot, text, typed, wrapper,
    };
}
