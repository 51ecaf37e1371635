//! Changes to what a binding file says, beyond the names and the secrets of components.

use crate::change::ChangeKind::{self, ApiBreaks, MeaningChanges, SecretUncovered};
use crate::compare::{Comparison, Place};
use crate::model::{Namespace, Set};
use std::collections::BTreeMap;

/// Each choice in words: its component, its key in the file, and who is hurt if it goes.
fn choices(
    sides: [&Set; 2],
    own: &Namespace,
) -> BTreeMap<(String, String), (String, Vec<ChangeKind>)> {
    let (binding, mut choices) = (&own.binding, BTreeMap::new());
    let answer = |response: &Option<String>| {
        response.as_ref().map_or(String::new(), |name| format!(", answered by <{name}>"))
    };
    for (name, command) in &binding.commands {
        let what = format!("the command `{}`{}", binding.slot_of(name), answer(&command.response));
        choices.insert((format!("<{name}>"), what), ("commands".to_owned(), vec![ApiBreaks]));
    }
    for (name, extension) in &binding.extends {
        let data = if extension.optional_data { " in place of its data" } else { "" };
        for command in &extension.commands {
            let what = format!("the pairing with `{command}`{}{data}", answer(&extension.response));
            choices.insert((format!("<{name}>"), what), ("extends".to_owned(), vec![ApiBreaks]));
        }
    }
    for name in &binding.answers {
        let what = "the place in a response".to_owned();
        choices.insert((format!("<{name}>"), what), ("answers".to_owned(), Vec::new()));
    }
    for name in binding.also_hide.iter().chain(&binding.secrets) {
        let what = format!("the secret name `{name}`");
        choices.insert((String::new(), what), (format!("{name:?}"), vec![SecretUncovered]));
    }
    for name in &binding.secret_types {
        // A type that is gone is a change of its own.
        if sides.iter().all(|set| set.types.iter().any(|own| own.origin.path == *name)) {
            let what = "the secrecy of the type".to_owned();
            choices
                .insert((name.clone(), what), ("secret-types".to_owned(), vec![SecretUncovered]));
        }
    }
    if !binding.mapping.is_empty() {
        let what = format!("the mapping `{}`", binding.mapping);
        choices.insert((String::new(), what), ("mapping".to_owned(), vec![MeaningChanges]));
    }
    choices
}

pub(super) fn compare(comparison: &mut Comparison<'_>, before: usize, after: usize) {
    let (old, new) = (comparison.old, comparison.new);
    let (from, to) = (&old.namespaces[before], &new.namespaces[after]);
    let place = |component: &str, key: &str| Place {
        module: from.module.clone(),
        component: component.to_owned(),
        at: to
            .binding
            .place(key)
            .or_else(|| from.binding.place(key))
            .unwrap_or_else(|| to.place.clone()),
    };
    let (olds, news) = (choices([old, new], from), choices([old, new], to));
    for (choice @ (component, what), (key, kinds)) in &olds {
        if !news.contains_key(choice) {
            comparison.add(&place(component, key), format!("{what} is removed"), kinds.clone());
        }
    }
    for (choice @ (component, what), (key, _)) in &news {
        if !olds.contains_key(choice) {
            comparison.add(&place(component, key), format!("{what} is added"), Vec::new());
        }
    }
    if from.binding.feature != to.binding.feature {
        let (what, kinds) = match &to.binding.feature {
            Some(feature) => {
                (format!("the module now needs the feature `{feature}`"), vec![ApiBreaks])
            }
            None => ("the module no longer needs a feature".to_owned(), Vec::new()),
        };
        comparison.add(&place("", "feature"), what, kinds);
    }
}
