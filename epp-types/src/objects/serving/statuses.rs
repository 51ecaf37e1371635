//! The statuses that a server sets (RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2).

use crate::xsd::List;
use crate::{Refusal, ResultCode};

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
                self.statuses = List::new(Self::with_ok_as_due(statuses)).map_err(|_| {
                    let reason = "The object would have too many statuses";
                    Refusal::new(ResultCode::ParameterValuePolicyError, reason)
                })?;
                Ok(())
            }

            /// For a server: removes a status, if the object has it, and keeps `ok` right.
            pub fn remove_status(&mut self, value: crate::$module::StatusValue) {
                let mut statuses = self.statuses.to_vec();
                statuses.retain(|status| status.value != value);
                // The list has not grown, and `ok` fills an empty one.
                if let Ok(statuses) = List::new(Self::with_ok_as_due(statuses)) {
                    self.statuses = statuses;
                }
            }

            /// `ok` is there just if nothing but `linked` is.
            pub(in crate::objects) fn with_ok_as_due(
                mut statuses: Vec<crate::$module::Status>,
            ) -> Vec<crate::$module::Status> {
                statuses.retain(|status| status.value != crate::$module::StatusValue::Ok);
                if statuses.iter().all(|status| status.value.as_str() == "linked") {
                    statuses.insert(0, crate::$module::StatusValue::Ok.into());
                }
                statuses
            }
        }
    };
}

statuses!(domain);
statuses!(host);
#[cfg(feature = "contact")]
statuses!(contact);
