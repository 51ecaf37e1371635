//! Changes to what a binding file says, beyond the names of components.

use crate::change::ChangeKind::{self, ApiBreaks, Harmless, MeaningChanges, SecretUncovered};
use crate::compare::{Finding, Findings, NEITHER, Place, Secret, Sides, Subject};
use crate::cure::{Cure, Setting, quoted};
use crate::model::{Namespace, Set};
use std::collections::BTreeMap;

/// One thing that a binding file says.
struct Choice {
    /// The top-level element that it is about, if any.
    element: Option<String>,
    /// For a pairing, its command.
    target: String,
    description: String,
    /// The key of the module's table that has it, and its name under that key.
    key: &'static str,
    name: String,
    /// Who is hurt if it goes.
    loss: ChangeKind,
}

/// A schema of one side, with the means to name namespaces as the old side does.
struct Schema<'a> {
    set: &'a Set,
    index: usize,
    old_uri: &'a dyn Fn(&str) -> String,
}

impl Schema<'_> {
    fn namespace(&self) -> &Namespace {
        &self.set.namespaces[self.index]
    }

    fn has_element(&self, name: &str) -> bool {
        self.set
            .elements
            .iter()
            .any(|element| element.origin.namespace == self.index && element.name == name)
    }

    fn is_built_in(&self, command: &str) -> bool {
        let element = self.set.global(command).map(|index| &self.set.elements[index]);
        element.is_some_and(|element| !self.set.namespaces[element.origin.namespace].is_given)
    }

    /// A command as both sides call it, whatever its module's name.
    fn identity(&self, command: &str) -> Option<String> {
        if !command.contains(':') {
            return Some(command.to_owned());
        }
        let element = &self.set.elements[self.set.global(command)?];
        let home = &self.set.namespaces[element.origin.namespace];
        let schema = match home.binding.mapping.as_str() {
            "" => (self.old_uri)(&home.uri),
            mapping => mapping.to_owned(),
        };
        Some(format!("{schema} {}", element.name))
    }

    /// Each choice, by a text that is equal on both sides if the choice is.
    fn choices(&self) -> BTreeMap<String, Choice> {
        let binding = &self.namespace().binding;
        let mut choices = BTreeMap::new();
        let mut add = |key, name: &String, target: &str, terms: &str, description: String, loss| {
            let is_element = !matches!(key, "secrets" | "also-hide" | "mapping" | "prefix");
            if !is_element || self.has_element(name) {
                let element = is_element.then(|| name.clone());
                let choice = Choice {
                    element,
                    target: target.to_owned(),
                    description,
                    key,
                    name: name.clone(),
                    loss,
                };
                choices.insert(format!("{key} {name} {target} {terms}"), choice);
            }
        };
        let answer = |response: &Option<String>| {
            response.as_ref().map_or(String::new(), |name| format!(", answered by <{name}>,"))
        };
        for (name, command) in &binding.commands {
            let what =
                format!("the command `{}`{}", binding.slot_of(name), answer(&command.response));
            add("commands", name, "", &what.clone(), what, ApiBreaks);
        }
        for (name, extension) in &binding.extends {
            let data = if extension.optional_data { " in place of its data," } else { "" };
            let answer = answer(&extension.response);
            let terms = if data.is_empty() {
                answer
            } else {
                answer.trim_end_matches(',').to_owned() + data
            };
            for command in &extension.commands {
                let Some(identity) = self.identity(command) else { continue };
                let what = format!("the pairing with `{command}`{terms}");
                add("extends", name, &identity, &terms, what, ApiBreaks);
            }
        }
        for (key, names, what, loss) in [
            ("answers", &binding.answers, "the place in a response", Harmless),
            ("data", &binding.data, "the place among a response's data", Harmless),
            ("extensions", &binding.extensions, "the place among the extensions", Harmless),
        ] {
            names.iter().for_each(|name| add(key, name, "", "", what.to_owned(), loss));
        }
        if !binding.mapping.is_empty() {
            let what = format!("the mapping `{}`", binding.mapping);
            add("mapping", &binding.mapping, "", "", what, MeaningChanges);
        }
        if let Some(prefix) = &binding.prefix {
            add("prefix", prefix, "", "", format!("the prefix `{prefix}`"), Harmless);
        }
        // Both lists hide a name, so moving it from one to the other is no change.
        for (key, names) in [("also-hide", &binding.also_hide), ("secrets", &binding.secrets)] {
            for name in names {
                let description = format!("the secret name `{name}`");
                let name = name.clone();
                let choice = Choice {
                    element: None,
                    target: String::new(),
                    description,
                    key,
                    name,
                    loss: SecretUncovered,
                };
                choices.insert(choice.description.clone(), choice);
            }
        }
        choices
    }

    /// The line that gives this schema a choice of the `earlier` one.
    fn cure(&self, choice: &Choice, earlier: &Self) -> Cure {
        let old = &earlier.namespace().binding;
        let namespace = self.namespace();
        let name = &choice.name;
        let response = |name: &Option<String>| {
            name.as_ref().map(|name| format!("response = {}", quoted(name)))
        };
        let (answer, entries) = match choice.key {
            "commands" => {
                let command = &old.commands[name];
                let verb = command.verb.as_ref().map(|verb| format!("verb = {}", quoted(verb)));
                (&command.response, vec![verb, response(&command.response)])
            }
            "extends" => {
                let extension = &old.extends[name];
                let is_there = |command: &String| {
                    self.identity(command).is_some() || earlier.is_built_in(command)
                };
                if !extension.commands.iter().all(is_there) {
                    return Cure::default();
                }
                let commands: Vec<_> =
                    extension.commands.iter().map(|command| quoted(command)).collect();
                let commands = format!("commands = [{}]", commands.join(", "));
                let optional = extension.optional_data.then(|| "optional-data = true".to_owned());
                (&extension.response, vec![Some(commands), response(&extension.response), optional])
            }
            // No declaration has the name, or its secrecy would be the finding.
            "secrets" | "also-hide" => {
                return list_cure(namespace, "also-hide", namespace.binding.also_hide.iter(), name);
            }
            _ => return Cure::default(),
        };
        if answer.as_ref().is_some_and(|answer| !self.has_element(answer)) {
            return Cure::default();
        }
        let entries: Vec<_> = entries.into_iter().flatten().collect();
        let table = if entries.is_empty() {
            "{}".to_owned()
        } else {
            format!("{{ {} }}", entries.join(", "))
        };
        let key = format!("{}.{}", choice.key, quoted(name));
        Cure::module(&namespace.module, &namespace.uri).with(&key, Setting::Value(table))
    }
}

/// The list `key` with one more name.
fn list_cure<'a>(
    namespace: &Namespace,
    key: &str,
    listed: impl Iterator<Item = &'a String>,
    name: &str,
) -> Cure {
    let names = listed.cloned().chain([name.to_owned()]).collect();
    Cure::module(&namespace.module, &namespace.uri).with(key, Setting::List(names))
}

/// Gives each finding of an uncovered secret the line that hides it again.
pub fn cure_secrets(sides: &Sides<'_>, findings: &mut Findings) {
    for finding in
        findings.list.iter_mut().filter(|finding| finding.kinds.contains(&SecretUncovered))
    {
        let home = sides.new.namespace(sides.new_uri(&finding.place.subject.namespace));
        let Some(home) = home.map(|home| &sides.new.namespaces[home]).filter(|home| home.is_given)
        else {
            continue;
        };
        // What a dialect inherits is not in the user's file.
        let binding = &home.binding;
        let is_written = |key: &str, name: &str| binding.position(&[key, name]).is_some();
        let cure = |key: &str, listed: &[String], name: &str| {
            list_cure(home, key, listed.iter().filter(|name| is_written(key, name)), name)
        };
        finding.cure = match &finding.secret {
            Some(Secret::Name(name)) => cure("secrets", &binding.secrets, name),
            Some(Secret::Type(name)) => cure("secret-types", &binding.secret_types, name),
            None => continue,
        };
    }
}

/// Notes the choices that only one of two schemas has.
pub fn compare(sides: &Sides<'_>, before: usize, after: usize, findings: &mut Findings) {
    let old =
        Schema { set: sides.old, index: before, old_uri: &|uri| sides.old_uri(uri).to_owned() };
    let new = Schema { set: sides.new, index: after, ..old };
    let old_binding = &old.namespace().binding;
    let new_binding = &new.namespace().binding;
    let schema = sides.old_schema(before).at(&new.namespace().position);
    let place = |choice: &Choice| {
        let component = choice.element.as_ref().map_or(String::new(), |name| format!("<{name}>"));
        let subject = Subject { component, ..schema.subject.clone() };
        let position =
            new_binding.position(&[choice.key, &choice.name]).or(new_binding.start.clone());
        Place { subject, ..schema.clone() }.at(&position.unwrap_or_default())
    };
    // The removal of an element, or a change to its secrecy, has its own line.
    let is_said = |choice: &Choice, findings: &Findings| match &choice.element {
        Some(element) => !new.has_element(element),
        None => findings.list.iter().any(|finding| {
            finding.place.subject.namespace == schema.subject.namespace
                && finding.secret == Some(Secret::Name(choice.name.clone()))
        }),
    };
    let olds = old.choices();
    let mut news = new.choices();
    let lost: Vec<_> =
        olds.iter().filter(|(identity, _)| news.remove(*identity).is_none()).collect();
    for (_, choice) in lost {
        if is_said(choice, findings) {
            continue;
        }
        let is_successor = |other: &Choice| {
            other.key == choice.key
                && other.element == choice.element
                && other.target == choice.target
                && choice.loss != SecretUncovered
        };
        let successor =
            news.iter().find(|(_, other)| is_successor(other)).map(|(key, _)| key.clone());
        let mut finding =
            Finding::new(&place(choice), format!("{} is removed", choice.description), NEITHER);
        if let Some(successor) = successor.and_then(|identity| news.remove(&identity)) {
            finding.add_detail(format!("{} is added", successor.description));
        }
        finding.cure = new.cure(choice, &old);
        findings.add(finding.with(choice.loss));
    }
    for choice in news.values() {
        let is_new_element = choice.element.as_ref().is_some_and(|name| !old.has_element(name));
        if !is_new_element && !is_said(choice, findings) {
            findings.add(Finding::new(
                &place(choice),
                format!("{} is added", choice.description),
                NEITHER,
            ));
        }
    }
    if old_binding.feature != new_binding.feature {
        let place = schema.at(&new_binding.position(&["feature"]).unwrap_or_default());
        findings.add(match &new_binding.feature {
            Some(feature) => {
                let description = format!("the module now needs the feature `{feature}`");
                Finding::new(&place, description, NEITHER).with(ApiBreaks)
            }
            None => Finding::new(&place, "the module no longer needs a feature", NEITHER),
        });
    }
}

/// Notes the extensions that go with a command of one version, and not with that of an added one.
pub fn unpaired_commands(sides: &Sides<'_>, version: usize, added: usize, findings: &mut Findings) {
    let set = sides.new;
    for home in set.namespaces.iter().filter(|home| home.is_given) {
        for (name, extension) in &home.binding.extends {
            let targets: Vec<_> =
                extension.commands.iter().filter_map(|command| set.global(command)).collect();
            let commands = targets.iter().map(|target| &set.elements[*target]);
            for command in commands.filter(|command| command.origin.namespace == version) {
                let twin =
                    set.global(&format!("{}:{}", set.namespaces[added].module, command.name));
                let Some(twin) = twin.filter(|twin| !targets.contains(twin)) else { continue };
                let place = sides.new_place(&set.elements[twin].origin);
                let description =
                    format!("the extension `{}:{name}` is not paired with it", home.module);
                findings.add(Finding::new(&place, description, NEITHER));
            }
        }
    }
}
