//! The status `ok`, which follows from the others (RFC 5731 2.3, RFC 5732 2.3, RFC 5733 2.2).

use crate::xsd::List;
use crate::{Refusal, ResultCode};

/// What the statuses of the three mappings have alike.
pub(super) trait Status: Clone {
    fn ok() -> Self;
    fn name(&self) -> &str;
}

/// The list to store. It has `ok` exactly when it has no other status than `linked`.
pub(super) fn with_ok_as_due<Item: Status, const MIN: usize, const MAX: usize>(
    mut statuses: Vec<Item>,
) -> Result<List<Item, MIN, MAX>, Refusal> {
    let is_ok = |status: &Item| status.name() == "ok";
    if statuses.iter().any(|status| !is_ok(status) && status.name() != "linked") {
        statuses.retain(|status| !is_ok(status));
    } else if !statuses.iter().any(is_ok) {
        statuses.insert(0, Item::ok());
    }
    List::new(statuses).map_err(|_| {
        let reason = "The object would have too many statuses";
        Refusal::new(ResultCode::ParameterValuePolicyError, reason)
    })
}
