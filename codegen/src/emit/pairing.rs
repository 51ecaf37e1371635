//! What goes with what: objects with their verbs, extensions with their commands, and both with their responses.

use super::Context;
use super::print::{Source, tokens};
use crate::error::Result;
use crate::model::Element;
use crate::plan::{Item, Ty};
use heck::ToUpperCamelCase;
use quote::quote;

impl Context<'_> {
    /// The type of this module's global element of this name.
    fn global_type(&self, name: Option<&String>) -> Option<String> {
        let name = format!("{}:{}", self.set.namespaces[self.module].module, name?);
        Some(self.plan.items[*self.plan.globals.get(&self.set.global(&name)?)?].name.clone())
    }

    /// If `item` is the envelope's slot for a verb, binds it to that verb.
    pub(super) fn verb(&self, item: &Item, source: &mut Source) {
        let is_verb = |key: &str| ![crate::binding::DATA, crate::binding::EXTENSION].contains(&key);
        let mut slots = self
            .plan
            .slots
            .iter()
            .filter(|((module, key), _)| *module == self.module && is_verb(key));
        if let Some(((_, key), _)) =
            slots.find(|(_, slot)| self.plan.items[**slot].name == item.name)
        {
            source.call("verb", &[item.name.clone(), format!("{key:?}")]);
        }
    }

    /// Pairs a command with its verb and its response.
    pub(super) fn command(&self, item: &Item, global: usize, source: &mut Source) -> Result<()> {
        let element = &self.set.elements[global];
        let verb = self
            .set
            .envelope()
            .and_then(|envelope| self.plan.slots.get(&(envelope, element.slot.clone())));
        let (Some(command), Some(verb)) =
            (self.set.namespaces[self.module].binding.commands.get(&element.name), verb)
        else {
            return Ok(());
        };
        let data = tokens(self.global_type(command.response.as_ref()).as_deref().unwrap_or("()"));
        let name = tokens(&item.name);
        let verb = tokens(&self.ty(&Ty::Item(*verb)));
        source.item(quote! { impl ::epp_types::ObjectCommand for #name { type Verb = #verb; type Data = #data; } })
    }

    /// Pairs an extension with its commands and with what comes back.
    pub(super) fn extension(&self, item: &Item, global: usize, source: &mut Source) {
        let Some(extension) =
            self.set.namespaces[self.module].binding.extends.get(&self.set.elements[global].name)
        else {
            return;
        };
        for command in extension.commands.iter().collect::<std::collections::BTreeSet<_>>() {
            let target = self.set.global(command).and_then(|index| {
                Some((&self.set.elements[index], self.plan.globals.get(&index)?))
            });
            let body = match target {
                Some((element, body)) => {
                    let home = element.origin.namespace;
                    source.gate(
                        self.set.namespaces[home]
                            .binding
                            .feature
                            .as_deref()
                            .filter(|_| home != self.module),
                    );
                    format!("{:?} {}", element.slot, self.ty(&Ty::Item(*body)))
                }
                None if crate::binding::SESSION.contains(&command.as_str()) => {
                    format!("{command:?}")
                }
                None => continue,
            };
            let response = self.global_type(extension.response.as_ref());
            let optional =
                (extension.optional_data && response.is_some()).then(|| "optional".to_owned());
            let standard = target.and_then(|(element, _)| self.standard_body(element));
            for body in std::iter::once(body).chain(standard) {
                let arguments =
                    [Some(item.name.clone()), Some(body), response.clone(), optional.clone()];
                source.call("extends", &arguments.into_iter().flatten().collect::<Vec<_>>());
            }
        }
    }

    /// The type of `epp-types` for a command of the user's own copy of a built-in schema.
    fn standard_body(&self, command: &Element) -> Option<String> {
        let standard = self.set.namespaces[command.origin.namespace].standard.as_ref()?;
        let module = &standard.name;
        let verb = standard.slot_of(&command.name);
        standard.commands.contains_key(&command.name).then(|| {
            format!(
                "standard {module} {verb:?} ::epp_types::{module}::{}",
                command.name.to_upper_camel_case()
            )
        })
    }
}
