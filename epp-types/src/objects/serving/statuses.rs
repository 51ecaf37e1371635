//! The statuses that a server sets (RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2).

use crate::objects::statuses::{Status, with_ok_as_due};
use crate::{Refusal, ResultCode, rules};

/// Refuses a status that one of `statuses` excludes, since no response could show the two.
fn check_combination(mapping: &str, statuses: &[impl Status], added: &str) -> Result<(), Refusal> {
    // `ok` gives way to any status that it excludes.
    if added == "ok" {
        return Ok(());
    }
    let mut names = statuses.iter().map(Status::name).filter(|name| *name != "ok");
    match names.find(|name| rules::are_exclusive(mapping, name, added)) {
        Some(name) => {
            let reason = format!("The object cannot have the status {added} beside {name}");
            Err(Refusal::new(ResultCode::StatusProhibitsOperation, reason))
        }
        None => Ok(()),
    }
}

macro_rules! statuses {
    ($module:ident) => {
        impl crate::$module::InfData {
            /// For a server: sets a status, unless the object has it, and keeps `ok` right.
            ///
            /// # Errors
            ///
            /// 2304 if the object has a status that excludes this one, as `clientDeleteProhibited`
            /// excludes `pendingDelete`. 2306 if it would have more statuses than its schema allows.
            pub fn add_status(
                &mut self,
                value: crate::$module::StatusValue,
            ) -> Result<(), Refusal> {
                let mut statuses = self.statuses.to_vec();
                if !self.has_status(value) {
                    check_combination(stringify!($module), &statuses, value.as_str())?;
                    statuses.push(value.into());
                }
                self.statuses = with_ok_as_due(statuses)?;
                Ok(())
            }

            /// For a server: removes a status, if the object has it, and keeps `ok` right.
            pub fn remove_status(&mut self, value: crate::$module::StatusValue) {
                let mut statuses = self.statuses.to_vec();
                statuses.retain(|status| !status.name().eq_ignore_ascii_case(value.as_str()));
                // The list has not grown, and `ok` fills an empty one.
                if let Ok(statuses) = with_ok_as_due(statuses) {
                    self.statuses = statuses;
                }
            }
        }
    };
}

statuses!(domain);
statuses!(host);
#[cfg(feature = "contact")]
statuses!(contact);
