//! Arbitrary messages that keep the prose rules.

use crate::Message;
use epp_runtime::arbitrary::{Error, Result, Unstructured};
use epp_runtime::bind::Global;
use epp_runtime::{arbitrary_values, tables::Namespace};

const ATTEMPTS: usize = 32;

/// An arbitrary message that keeps the prose rules as well as the schemas, so `to_xml` takes it.
///
/// Give it a few kilobytes of input: it tries again when a draw breaks a rule.
///
/// # Errors
///
/// `IncorrectFormat` if no attempt gives such a message. Try other input.
pub fn sendable_message(input: &mut Unstructured<'_>) -> Result<Message> {
    for _ in 0..ATTEMPTS {
        let message: Message =
            arbitrary_values::value(input, Message::element(), Message::schemas(), Some(hint))?;
        if message.check().is_valid() {
            return Ok(message);
        }
    }
    Err(Error::IncorrectFormat)
}

/// Proposes the values that chance alone would almost never get right.
fn hint(namespace: &Namespace, name: &str, input: &mut Unstructured<'_>) -> Result<Option<String>> {
    let number = input.int_in_range(1..=99_u8)?;
    Ok(match (namespace.mapping, name) {
        ("domain" | "host", "name" | "host" | "hostObj" | "hostName") => Some(format!(
            "{}{number}.example",
            input.choose(&["a", "ns", "my-shop-", "xn--caf-dma.N"])?
        )),
        ("domain" | "host", "addr" | "hostAddr") => Some(if number % 4 == 0 {
            format!("2001:db8::{number}")
        } else {
            format!("192.0.2.{number}")
        }),
        (_, "s") if number % 4 != 0 => {
            Some((*input.choose(&["clientDeleteProhibited", "clientUpdateProhibited"])?).to_owned())
        }
        _ => None,
    })
}
