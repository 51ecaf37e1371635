//! Copies a log without its secrets, or refuses to.

// Each uses only those before it.

mod edits;

mod values;

mod personal;

mod message;

mod opaque;

mod text;

mod block;

use super::find::{Piece, Scanner};
use crate::Validator;
use message::Scope;
use std::io::{self, Read, Write};

/// Copies any text or capture of frames, with `REDACTED` for each secret and all else unchanged.
///
/// A valid message stays valid, and a frame's header gets its new length. `docs/logs.md` says
/// where it finds secrets.
///
/// ```
/// use epp_types::{Validator, log::Redactor};
///
/// let log = "login {'user': 'shop', 'password': 'open-sesame'} for desk@mail.example\n";
/// let mut copy = Vec::new();
/// let hidden = Redactor::new(&Validator::new()).with_personal().copy(log.as_bytes(), &mut copy)?;
/// assert_eq!(copy, b"login {'user': 'shop', 'password': 'REDACTED'} for redacted@example.invalid\n");
/// assert_eq!(hidden, 2);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Redactor<'a> {
    profile: &'a Validator,
    scope: Scope,
}

impl<'a> Redactor<'a> {
    /// Hides the secrets that a profile knows.
    pub fn new(profile: &'a Validator) -> Self {
        Self { profile, scope: Scope::Secrets }
    }

    /// Also replaces contacts' names, addresses, phone numbers and e-mail addresses, with valid values.
    pub fn with_personal(self) -> Self {
        Self { scope: Scope::SecretsAndPersonal, ..self }
    }

    /// Copies a log, and returns how many values it has hidden.
    ///
    /// # Errors
    ///
    /// The errors of `log` and of `copy`. The kind is `InvalidData` if the log may hold a secret in
    /// an encoding that cannot be rewritten, such as base64, a hex dump or compressed data. The copy
    /// then ends before that place, and a short log has none. To write all or nothing, first copy
    /// to [`io::sink`].
    pub fn copy(&self, log: impl Read, mut copy: impl Write) -> io::Result<usize> {
        let mut scanner = Scanner::new(log, self.profile.limits().size);
        let mut held = block::Block::new(self.profile, self.scope);
        let mut has_ended = false;
        while !has_ended {
            let ready = match scanner.next()? {
                Some(Piece::Message(found)) => {
                    held.add_message(found, scanner.held())?;
                    continue;
                }
                Some(Piece::Inside(bytes)) => held.add_bytes(bytes)?,
                Some(Piece::Between(text)) => held.add_text(text)?,
                None => {
                    has_ended = true;
                    held.finish()?
                }
            };
            match scanner.utf16() {
                Some(order) => {
                    let wide = order.encode(&ready);
                    held.check_utf16(&wide)?;
                    copy.write_all(&wide)?;
                }
                None => copy.write_all(&ready)?,
            }
        }
        copy.flush()?;
        Ok(held.hidden)
    }
}

/// Copies a log without its secrets, as a [`Redactor`] does.
///
/// # Errors
///
/// As [`Redactor::copy`].
#[deprecated(note = "use `Redactor::new(profile).copy(log, copy)`")]
pub fn redact(profile: &Validator, log: impl Read, copy: impl Write) -> io::Result<()> {
    Redactor::new(profile).copy(log, copy).map(drop)
}
