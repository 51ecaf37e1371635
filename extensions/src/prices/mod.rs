//! Prices at every registry: one question, one price and one receipt for each [`Version`] of the
//! fee extension, and for `charge-1.0`.
//!
//! | Step | A client | A server |
//! |---|---|---|
//! | Choose a version | [`Version::best`] | [`Version::for_command`] |
//! | Ask | [`Version::ask`] | [`Version::questions`] |
//! | Answer | [`Prices::of`], then [`Prices::get`] | [`Version::answer_command`] |
//! | Agree | [`Price::agree`] | [`Version::agreement`] |
//! | Receipt | [`Receipt::of`] | [`Version::receipt`] |
//!
//! A client asks what a create costs, and agrees to that price:
//!
//! ```
//! use epp_extensions::prices::{Action, Prices, Question, Version};
//! use epp_types::{Command, domain};
//!
//! # let exchange = |_: String| r#"<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response>
//! # <result code="1000"><msg>Done</msg></result>
//! # <resData><chkData xmlns="urn:ietf:params:xml:ns:domain-1.0"><cd><name avail="1">gold.example</name></cd></chkData></resData>
//! # <extension><chkData xmlns="urn:ietf:params:xml:ns:epp:fee-1.0"><currency>EUR</currency><cd><objID>gold.example</objID>
//! # <command name="create"><period unit="y">1</period><fee>500.00</fee></command></cd></chkData></extension>
//! # <trID><svTRID>reg-1</svTRID></trID></response></epp>"#;
//! // In a session, take the version from `Version::best`.
//! let question = Question::new("gold.example".parse()?, Action::Create);
//! let check = Version::Fee1_0.ask(std::slice::from_ref(&question))?.remove(0);
//!
//! // `exchange` sends a command to the registry, and gives its response.
//! let reply = check.read_response(exchange(check.to_xml()?))?;
//! let answer = Prices::of(&reply.response).get(&question);
//! let price = answer.price().ok_or("the registry names no price")?;
//! assert_eq!(price.amount(), 500.into());
//!
//! let create = Command::new(domain::Create::new(question.name, domain::AuthInfo::unset()));
//! assert!(price.agree(create)?.to_xml()?.contains("500.00"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `docs/prices.md` goes through each step.

// From the bottom up: a module uses only those before it, and a test holds them to that.
mod error;
mod group;
#[cfg(feature = "prices")]
mod schemas;
mod version;

mod question;

mod price;

mod answer;
mod parts;
mod quote;
#[cfg(feature = "prices")]
mod write;

mod read;

#[cfg(feature = "prices")]
mod agreement;
#[cfg(feature = "prices")]
mod asking;
mod list;
mod receipt;

#[cfg(feature = "prices")]
mod answering;
#[cfg(feature = "prices")]
mod charging;

pub use crate::fee::{Action, Currency};
pub use answer::Answer;
pub use error::{PriceError, PriceErrorKind};
pub use list::Prices;
pub use price::Price;
pub use question::Question;
pub use receipt::Receipt;
#[cfg(feature = "prices")]
pub use schemas::SCHEMAS;
pub use version::{NAMESPACES, Version};
