//! The statuses that a server sets (RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2).

use crate::Refusal;
use crate::objects::statuses::with_ok_as_due;

macro_rules! statuses {
    ($module:ident) => {
        impl crate::$module::InfData {
            /// For a server: sets a status, unless the object has it, and keeps `ok` right.
            ///
            /// # Errors
            ///
            /// 2306 if the object would have more statuses than its schema allows.
            pub fn add_status(
                &mut self,
                value: crate::$module::StatusValue,
            ) -> Result<(), Refusal> {
                let mut statuses = self.statuses.to_vec();
                if !self.has_status(value) {
                    statuses.push(value.into());
                }
                self.statuses = with_ok_as_due(statuses)?;
                Ok(())
            }

            /// For a server: removes a status, if the object has it, and keeps `ok` right.
            pub fn remove_status(&mut self, value: crate::$module::StatusValue) {
                let mut statuses = self.statuses.to_vec();
                statuses.retain(|status| status.value != value);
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
