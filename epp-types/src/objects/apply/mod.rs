//! Applies an update to an object's data: all of it, or nothing. What is removed goes first.

#[cfg(feature = "contact")]
mod contact;
mod domain;
mod host;
#[cfg(feature = "secdns")]
mod secdns;

use super::statuses::{Status, with_ok_as_due};
use crate::xsd::List;
use crate::{IntoElement, Refusal, ResultCode};
use std::{collections::HashSet, hash::Hash};

/// The refusal of an update that does not fit its object, at `path` in that update.
fn conflict(update: &(impl IntoElement + Clone), path: &str, reason: &str) -> Refusal {
    Refusal::new(ResultCode::ParameterValuePolicyError, reason).at(update, path)
}

/// Refuses a new password of only white space, which anyone could guess. Most likely the client
/// meant to unset the auth info, and its empty element was indented.
fn check_new_password(
    update: &(impl IntoElement + Clone),
    password: Option<&str>,
) -> Result<(), Refusal> {
    if password.is_some_and(|password| !password.is_empty() && password.trim_ascii().is_empty()) {
        let reason = "The password is only white space; an empty one unsets the auth info";
        return Err(conflict(update, "chg/authInfo", reason));
    }
    Ok(())
}

/// What an update does to one of an object's lists.
struct ListChange<'a, Update, Item> {
    update: &'a Update,
    /// The path of an item inside `rem` and `add`.
    path: &'a str,
    removed: &'a [Item],
    added: &'a [Item],
}

impl<Update: IntoElement + Clone, Item: Clone> ListChange<'_, Update, Item> {
    /// The list afterwards. Two items are the same if their keys are.
    fn apply<Key: Eq + Hash>(
        &self,
        stored: &[Item],
        key: impl Fn(&Item) -> Key,
    ) -> Result<Vec<Item>, Refusal> {
        let mut keys: HashSet<_> = stored.iter().map(&key).collect();
        if let Some(index) = self.removed.iter().position(|item| !keys.remove(&key(item))) {
            return Err(self.conflict("rem", index, "The object does not have this"));
        }
        let mut items: Vec<_> =
            stored.iter().filter(|item| keys.contains(&key(item))).cloned().collect();
        if let Some(index) = self.added.iter().position(|item| !keys.insert(key(item))) {
            return Err(self.conflict("add", index, "The object has this already"));
        }
        items.extend_from_slice(self.added);
        Ok(items)
    }

    fn conflict(&self, part: &str, index: usize, reason: &str) -> Refusal {
        conflict(self.update, &format!("{part}/{}[{}]", self.path, index + 1), reason)
    }
}

impl<Update: IntoElement + Clone, Item: Status> ListChange<'_, Update, Item> {
    /// The statuses afterwards. A client can change only its own.
    fn apply_to_statuses<const MIN: usize, const MAX: usize>(
        &self,
        stored: &[Item],
    ) -> Result<List<Item, MIN, MAX>, Refusal> {
        let is_server_status = |status: &Item| !status.name().starts_with("client");
        for (part, statuses) in [("rem", self.removed), ("add", self.added)] {
            if let Some(index) = statuses.iter().position(is_server_status) {
                return Err(self.conflict(part, index, "Only the server sets this status"));
            }
        }
        let statuses = self.apply(stored, |status| status.name().to_owned())?;
        with_ok_as_due(statuses).map_err(|refusal| refusal.at(self.update, "add"))
    }
}
