//! Decides the Rust items for a model: their names, their shapes and their fields' types.

mod fields;
mod item;
pub mod names;
mod simple;

pub use item::*;

use crate::error::{Origin, Result};
use crate::model::{ANY_TYPE, Compositor, Element, Set, TypeRef};
use std::collections::{BTreeMap, BTreeSet};

struct Planner<'a> {
    set: &'a Set,
    plan: Plan,
    /// The names taken in each module.
    taken: Vec<BTreeSet<String>>,
    types: BTreeMap<TypeRef, usize>,
    /// Groups, substitution groups and enums of derived types, by namespace and path.
    shared: BTreeMap<(usize, String), usize>,
    /// The module that is being planned.
    current: usize,
    /// Items whose shape is yet to be decided.
    queue: Vec<usize>,
}

pub fn plan(set: &Set) -> Result<Plan> {
    for binding in set.namespaces.iter().map(|namespace| &namespace.binding) {
        let chosen = binding
            .types
            .values()
            .chain(binding.fields.values())
            .chain(binding.slots.values().map(|slot| &slot.name));
        if let Some(name) = chosen.into_iter().find(|name| !names::is_identifier(name)) {
            return Err(crate::Error::new(format!(
                "{}: module `{}`: `{name}` is not a Rust identifier",
                binding.file, binding.name
            )));
        }
    }
    let plan = Plan { items: Vec::new(), globals: BTreeMap::new(), slots: BTreeMap::new() };
    let taken = vec![
        BTreeSet::from(["Deserialize".to_owned(), "Serialize".to_owned()]);
        set.namespaces.len()
    ];
    let mut this = Planner {
        set,
        plan,
        taken,
        types: BTreeMap::new(),
        shared: BTreeMap::new(),
        current: 0,
        queue: Vec::new(),
    };
    // The modules of `epp-types` come first, so that they get the very names that they have there.
    for is_external in [true, false] {
        let modules = || {
            (0..set.namespaces.len())
                .filter(|module| set.namespaces[*module].is_external == is_external)
        };
        modules().for_each(|module| this.name_module(module));
        this.queue.reverse();
        while let Some(item) = this.queue.pop() {
            this.current = this.plan.items[item].module;
            this.plan.items[item].shape = this.shape(item);
        }
    }
    this.fill_slots()?;
    this.box_cycles();
    Ok(this.plan)
}

impl Planner<'_> {
    /// Adds an item under the name that the binding file gives it, or the first free candidate.
    fn add(&mut self, origin: &Origin, candidates: Vec<String>) -> usize {
        let is_frozen = self.set.namespaces[origin.namespace].is_external
            && !self.set.namespaces[self.current].is_external;
        let module = if is_frozen { self.current } else { origin.namespace };
        let chosen = self.set.namespaces[origin.namespace].binding.types.get(&origin.path).cloned();
        let name = names::unique(&mut self.taken[module], chosen.into_iter().chain(candidates));
        self.plan.items.push(Item {
            module,
            name,
            origin: origin.clone(),
            shape: Shape::Text,
            ty: None,
            global: None,
            is_secret: false,
        });
        self.plan.items.len() - 1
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
        let locals: Vec<_> =
            set.local_elements().filter(|element| element.origin.namespace == module).collect();
        for (index, definition) in set
            .types
            .iter()
            .enumerate()
            .filter(|(_, own)| own.origin.namespace == module && !own.name.is_empty())
        {
            let ty = TypeRef::Defined(index);
            let users = || locals.iter().filter(|element| element.ty == ty);
            let name = names::type_name(&definition.name);
            let owner = globals()
                .find(|(_, element)| element.ty == ty && !self.is_wrapper(element))
                .map(|(index, _)| self.plan.globals[&index]);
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
            || !self.derived_types(element).is_empty()
    }

    fn shape(&mut self, item: usize) -> Shape {
        let (set, ty) = (self.set, self.plan.items[item].ty.unwrap_or(ANY_TYPE));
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
            let own = if definition.name.is_empty() {
                names::camel(user)
            } else {
                names::type_name(&definition.name)
            };
            let qualified = format!("{}{own}", parent.trim_end_matches('_'));
            let is_vague = matches!(own.as_str(), "Value" | "Item" | "Type");
            let item = self.add_type(
                ty,
                &definition.origin,
                if is_vague { vec![qualified] } else { vec![own, qualified] },
            );
            self.types.insert(ty, item);
        }
        Ty::Item(self.types[&ty])
    }

    /// The types that an element's `xsi:type` is meant to select; none if it is not meant to.
    fn derived_types(&self, element: &Element) -> Vec<TypeRef> {
        let set = self.set;
        let (Some(definition), Some(complex)) =
            (set.definition(element.ty), set.complex(element.ty))
        else {
            return Vec::new();
        };
        let named = (0..set.types.len())
            .filter(|index| !set.types[*index].name.is_empty())
            .map(TypeRef::Defined);
        let is_concrete =
            |ty: &TypeRef| set.complex(*ty).is_some_and(|complex| !complex.is_abstract);
        let derived: Vec<_> = named
            .filter(|ty| set.ancestry(*ty).any(|base| base == element.ty))
            .filter(is_concrete)
            .collect();
        // A derived type that no element has, and that no other is derived from, can only be there for `xsi:type`.
        let is_spare = |ty: &TypeRef| {
            *ty != element.ty
                && set
                    .definition(*ty)
                    .is_some_and(|own| own.origin.namespace == definition.origin.namespace)
                && !set
                    .local_elements()
                    .chain(&set.elements)
                    .any(|other| set.ancestry(other.ty).any(|base| base == *ty))
        };
        let is_listed = set.namespaces[definition.origin.namespace]
            .binding
            .polymorphic
            .contains(&definition.origin.path);
        let is_open = complex.is_abstract || is_listed || derived.iter().any(is_spare);
        if is_open && !set.namespaces[definition.origin.namespace].is_external {
            derived
        } else {
            Vec::new()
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
            self.plan.items[item].shape = Shape::Slot(self.slot_members(
                &members,
                Some(&key),
                set.namespaces[module].binding.slots[&key].boxed,
            ));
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

    /// Boxes each field through which a type would contain itself.
    fn box_cycles(&mut self) {
        fn held(shape: &mut Shape) -> Vec<&mut Ty> {
            match shape {
                Shape::Struct(members) | Shape::Choice(members) | Shape::Slot(members) => {
                    members.iter_mut().filter_map(|member| member.ty.held()).collect()
                }
                Shape::Wrapper(ty) => ty.held().into_iter().collect(),
                _ => Vec::new(),
            }
        }
        let edges: Vec<Vec<usize>> = self
            .plan
            .items
            .iter_mut()
            .map(|item| held(&mut item.shape).iter().filter_map(|ty| ty.item()).collect())
            .collect();
        let reaches = |from: usize, to: usize| {
            let (mut seen, mut pending) = (BTreeSet::from([from]), vec![from]);
            while let Some(item) = pending.pop() {
                pending.extend(edges[item].iter().filter(|next| seen.insert(**next)));
            }
            seen.contains(&to)
        };
        for (index, item) in self.plan.items.iter_mut().enumerate() {
            for ty in held(&mut item.shape)
                .into_iter()
                .filter(|ty| ty.item().is_some_and(|target| reaches(target, index)))
            {
                *ty = Ty::Boxed(Box::new(ty.clone()));
            }
        }
    }
}
