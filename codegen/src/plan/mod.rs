//! Decides the Rust items for a model: their names, their shapes and their fields' types.

mod cycles;
mod fields;
mod item;
mod simple;
mod uses;

pub use item::*;

use crate::error::{Origin, Result};
use crate::model::{ANY_TYPE, Compositor, Element, Set, TypeRef};
use crate::names::{self, Claim, Grant, Taken, Tie};
use fields::Storage;
use std::collections::{BTreeMap, BTreeSet};
use uses::Uses;

struct Planner<'a> {
    set: &'a Set,
    plan: Plan,
    /// The names taken in each module.
    taken: Vec<Taken>,
    uses: Uses<'a>,
    types: BTreeMap<TypeRef, usize>,
    /// Groups, substitution groups and enums of derived types, by namespace and path.
    shared: BTreeMap<(usize, String), usize>,
    /// The module that is being planned.
    current: usize,
    /// Items whose shape is yet to be decided.
    queue: Vec<usize>,
    warned: BTreeSet<String>,
}

pub fn plan(set: &Set) -> Result<Plan> {
    for binding in set.namespaces.iter().map(|namespace| &namespace.binding) {
        let chosen = binding
            .types
            .values()
            .chain(binding.fields.values())
            .chain(binding.slots.values().map(|slot| &slot.name));
        if let Some(name) = chosen.into_iter().find(|name| !names::is_identifier(name)) {
            return Err(binding.error(&[name], format!("`{name}` is not a Rust identifier")));
        }
    }
    let plan = Plan {
        items: Vec::new(),
        globals: BTreeMap::new(),
        slots: BTreeMap::new(),
        warnings: Vec::new(),
    };
    let mut taken = vec![Taken::of(["Deserialize", "Serialize"]); set.namespaces.len()];
    for (taken, binding) in
        taken.iter_mut().zip(set.namespaces.iter().map(|namespace| &namespace.binding))
    {
        let pinned = binding.types.iter().filter(|(path, _)| binding.named.contains(path));
        pinned.for_each(|(path, name)| taken.pin(name, path));
    }
    let mut planner = Planner {
        set,
        plan,
        taken,
        uses: Uses::new(set),
        types: BTreeMap::new(),
        shared: BTreeMap::new(),
        current: 0,
        queue: Vec::new(),
        warned: BTreeSet::new(),
    };
    // The modules of `epp-types` come first, so that they get the very names that they have there.
    for is_external in [true, false] {
        let modules = || {
            (0..set.namespaces.len())
                .filter(|module| set.namespaces[*module].is_external == is_external)
        };
        modules().for_each(|module| planner.name_module(module));
        planner.queue.reverse();
        while let Some(item) = planner.queue.pop() {
            planner.current = planner.plan.items[item].module;
            planner.plan.items[item].shape = planner.shape(item);
        }
    }
    planner.fill_slots()?;
    planner.hide_by_use();
    cycles::box_cycles(&mut planner.plan.items);
    Ok(planner.plan)
}

impl Planner<'_> {
    /// Adds an item under the name that the binding file gives it, or the first free candidate.
    fn add(&mut self, origin: &Origin, candidates: Vec<String>) -> usize {
        let is_frozen = self.set.namespaces[origin.namespace].is_external
            && !self.set.namespaces[self.current].is_external;
        let module = if is_frozen { self.current } else { origin.namespace };
        let chosen = self.set.namespaces[origin.namespace].binding.types.get(&origin.path).cloned();
        // Top-level elements come before named types, and those before the rest, whatever the order.
        let is_part = origin.path.contains(['/', '(', '#']);
        let rank = if is_part { 2 } else { u8::from(!origin.path.starts_with('<')) };
        let claim = Claim { rank, key: origin.path.clone() };
        let name = self.taken[module].claim(claim, chosen.into_iter().chain(candidates));
        if let Some(tie) = self.taken[module].ties.pop() {
            self.warn_of_tie(origin, "types", &tie);
        }
        self.plan.items.push(Item {
            module,
            name,
            origin: origin.clone(),
            shape: Shape::Text,
            ty: None,
            global: None,
            is_secret: false,
            keeps_display: false,
        });
        self.plan.items.len() - 1
    }

    fn warn_of_tie(&mut self, origin: &Origin, table: &str, tie: &Tie) {
        let Grant { key, name } = &tie.later;
        let Grant { key: first_key, name: first } = &tie.earlier;
        let namespace = &self.set.namespaces[origin.namespace];
        if !namespace.is_given {
            return;
        }
        let section = match namespace.binding.name.as_str() {
            "" => format!("`[module.{}]` with `namespace = {:?}`", namespace.module, namespace.uri),
            name => format!("`[module.{name}]`"),
        };
        let cause = format!(
            "only its order gives it the name `{name}`, and `{first}` to `{first_key}`; to pin them, put \
             `{table}.{first_key:?} = {first:?}` and `{table}.{key:?} = {name:?}` under {section} in the binding file"
        );
        let warning = origin.error(cause).to_string();
        // An inherited member is met in each type that has it.
        if self.warned.insert(warning.clone()) {
            self.plan.warnings.push(warning);
        }
    }

    fn add_type(&mut self, ty: TypeRef, origin: &Origin, candidates: Vec<String>) -> usize {
        let item = self.add(origin, candidates);
        self.plan.items[item].ty = Some(ty);
        self.plan.items[item].is_secret =
            self.set.definition(ty).is_some_and(|definition| definition.is_secret);
        self.queue.push(item);
        item
    }

    /// Names what has a name in the schema: global elements first, then types.
    fn name_module(&mut self, module: usize) {
        let set = self.set;
        self.current = module;
        let globals = || {
            set.elements
                .iter()
                .enumerate()
                .filter(|(_, element)| element.origin.namespace == module && !element.is_abstract)
        };
        for (index, element) in globals() {
            let mut origin = element.origin.clone();
            if origin.doc.is_empty() {
                origin.doc = set
                    .definition(element.ty)
                    .map(|definition| definition.origin.doc.clone())
                    .unwrap_or_default();
            }
            let item = self.add_type(element.ty, &origin, vec![names::camel(&element.name)]);
            self.plan.items[item].global = Some(index);
            self.plan.items[item].is_secret |= element.is_secret;
            self.plan.globals.insert(index, item);
        }
        for (key, slot) in &set.namespaces[module].binding.slots {
            let origin = Origin {
                namespace: module,
                doc: slot.doc.clone(),
                path: format!("#slot {key}"),
                ..Origin::default()
            };
            let item = self.add(&origin, vec![slot.name.clone()]);
            self.plan.slots.insert((module, key.clone()), item);
        }
        let mut owners = BTreeMap::new();
        for (index, element) in globals().filter(|(_, element)| !self.is_wrapper(element)) {
            owners.entry(element.ty).or_insert(self.plan.globals[&index]);
        }
        for (index, definition) in set.types.iter().enumerate().filter(|(_, definition)| {
            definition.origin.namespace == module && !definition.name.is_empty()
        }) {
            let ty = TypeRef::Defined(index);
            let locals: Vec<_> =
                self.uses.locals(ty).filter(|element| element.origin.namespace == module).collect();
            let users = || locals.iter();
            let name = names::type_name(&definition.name);
            let owner = owners.get(&ty).copied();
            let is_chosen =
                set.namespaces[module].binding.types.contains_key(&definition.origin.path);
            match owner {
                Some(owner)
                    if !is_chosen
                        && (users().next().is_none() || self.plan.items[owner].name == name) =>
                {
                    _ = self.types.insert(ty, owner)
                }
                None if users().next().is_some() && users().all(|element| element.is_inline) => {}
                _ if simple::is_qname(set, ty) => {}
                _ => {
                    let item = self.add_type(
                        ty,
                        &definition.origin,
                        vec![
                            name.clone(),
                            names::camel(&definition.name),
                            format!("{name}Content"),
                        ],
                    );
                    self.types.insert(ty, item);
                }
            }
        }
    }

    fn is_wrapper(&self, element: &Element) -> bool {
        self.set.complex(element.ty).is_none()
            || element.is_nillable
            || !self.uses.selectable(element.ty).is_empty()
    }

    fn shape(&mut self, item: usize) -> Shape {
        let set = self.set;
        let ty = self.plan.items[item].ty.unwrap_or(ANY_TYPE);
        let parent = self.plan.items[item].name.clone();
        match (self.plan.items[item].global.map(|index| &set.elements[index]), set.complex(ty)) {
            (Some(element), _) if self.is_wrapper(element) => {
                self.plan.items[item].ty = None;
                Shape::Wrapper(self.content_of(element, "Value", &parent))
            }
            (_, Some(complex)) if complex.content.compositor() == Some(Compositor::Choice) => {
                Shape::Choice(self.arms(&complex.content, &parent))
            }
            (_, Some(_)) => Shape::Struct(self.fields(ty, &parent)),
            (_, None) => self.simple_shape(ty, &parent),
        }
    }

    /// The Rust type for a schema type. An anonymous one is named for its `user`, in `parent`.
    fn rust_type(&mut self, ty: TypeRef, user: &str, parent: &str) -> Ty {
        let Some(definition) = self.set.definition(ty).filter(|_| !simple::is_qname(self.set, ty))
        else {
            return simple::builtin(self.set, ty);
        };
        if !self.types.contains_key(&ty) {
            let plain = if definition.name.is_empty() {
                names::camel(user)
            } else {
                names::type_name(&definition.name)
            };
            let qualified = format!("{}{plain}", parent.trim_end_matches('_'));
            let is_vague = matches!(plain.as_str(), "Value" | "Item" | "Type");
            let item = self.add_type(
                ty,
                &definition.origin,
                if is_vague { vec![qualified] } else { vec![plain, qualified] },
            );
            self.types.insert(ty, item);
        }
        Ty::Item(self.types[&ty])
    }

    /// Hides each type that only secrets have, so that a value stays hidden outside its struct.
    fn hide_by_use(&mut self) {
        for item in &mut self.plan.items {
            let can_hide = !matches!(item.shape, Shape::Enumeration(_))
                && !self.set.namespaces[item.module].is_external;
            if can_hide && !item.is_secret && item.ty.is_some_and(|ty| self.uses.is_only_secret(ty))
            {
                item.is_secret = true;
                item.keeps_display = true;
            }
        }
    }

    fn fill_slots(&mut self) -> Result<()> {
        let set = self.set;
        for ((module, key), item) in self.plan.slots.clone() {
            let is_member = |element: &Element| {
                element.slot == key && !set.namespaces[element.origin.namespace].is_external
            };
            let members: Vec<_> = self
                .plan
                .globals
                .keys()
                .copied()
                .filter(|index| is_member(&set.elements[*index]))
                .collect();
            let is_boxed = set.namespaces[module].binding.slots[&key].boxed;
            let storage = if is_boxed { Storage::Boxed } else { Storage::Inline };
            self.plan.items[item].shape =
                Shape::Slot(self.slot_members(&members, Some(&key), storage));
        }
        let slots = set.envelope().map(|envelope| &set.namespaces[envelope].binding.slots);
        let is_verb = |verb: &str| {
            slots.is_some_and(|slots| slots.contains_key(verb))
                && ![crate::binding::DATA, crate::binding::EXTENSION].contains(&verb)
        };
        let is_command = |element: &&Element| {
            set.namespaces[element.origin.namespace].binding.commands.contains_key(&element.name)
        };
        match set
            .elements
            .iter()
            .filter(is_command)
            .find(|element| slots.is_some() && !is_verb(&element.slot))
        {
            Some(element) => Err(element.origin.error(format!(
                "the binding file makes it a command, but `{}` is not an EPP verb",
                element.slot
            ))),
            None => Ok(()),
        }
    }
}
