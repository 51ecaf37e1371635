//! The fields of structs and the variants of enums.

use super::{Member, Planner, RAW_ELEMENT, Role, Shape, Ty, XmlName};
use crate::error::Origin;
use crate::model::{Compositor, Element, Particle, Term, TypeRef};
use crate::names::{self, Claim, Taken};
use epp_runtime::tables::UNBOUNDED;

/// How the variants of a slot hold their elements.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    Inline,
    Boxed,
}

impl Member {
    pub(super) fn new(name: String, key: &str, role: Role, ty: Ty, origin: Origin) -> Self {
        Self {
            singular: name.clone(),
            alias: None,
            name,
            key: key.to_owned(),
            xml_name: None,
            role,
            ty,
            default: None,
            is_secret: false,
            origin,
        }
    }
}

fn documented(origin: &Origin, step: &str, doc: &str) -> Origin {
    Origin { doc: doc.to_owned(), ..origin.child(step) }
}

impl Planner<'_> {
    /// Makes the names, the setters' names and the keys distinct. In a clash, a child element wins.
    fn distinguish(&mut self, mut members: Vec<Member>, reserved: &[&str]) -> Vec<Member> {
        let reserved = || Taken::of(reserved.iter().copied());
        let mut names = reserved();
        let mut singulars = reserved();
        let mut keys = Taken::default();
        let mut order: Vec<_> = members.iter_mut().collect();
        order.sort_by_key(|member| member.role != Role::Child);
        order.iter().for_each(|member| self.pin(&mut names, &member.origin));
        for member in &mut order {
            let is_attribute = member.role == Role::Attribute;
            let options = |name: &str, other: String| {
                std::iter::once(name.to_owned()).chain(is_attribute.then_some(other))
            };
            let other = format!("{}_attribute", member.name.trim_end_matches('_'));
            let rank = member.role as u8;
            let candidates = options(&member.name, other);
            member.name = self.name_member(&mut names, &member.origin, rank, candidates);
            // The names of the first release are given out first, so that each keeps its field.
            let singular = member.alias.as_ref().unwrap_or(&member.singular).trim_end_matches('_');
            let first = names::unique(
                &mut singulars,
                [singular.to_owned(), member.name.trim_end_matches('_').to_owned()],
            );
            *member.alias.as_mut().unwrap_or(&mut member.singular) = first;
            member.key = names::unique(&mut keys, options(&member.key, format!("@{}", member.key)));
        }
        for member in order.into_iter().filter(|member| member.alias.is_some()) {
            member.singular =
                names::unique(&mut singulars, [member.singular.trim_end_matches('_').to_owned()]);
        }
        members
    }

    /// Reserves the name that the user's binding file gives a member, so no earlier member takes it.
    pub(super) fn pin(&self, taken: &mut Taken, origin: &Origin) {
        if let Some(name) = self.chosen_name(origin)
            && self.set.namespaces[origin.namespace].binding.named.contains(&origin.path)
        {
            taken.pin(&name, &origin.path);
        }
    }

    pub(super) fn name_member(
        &mut self,
        taken: &mut Taken,
        origin: &Origin,
        rank: u8,
        candidates: impl IntoIterator<Item = String>,
    ) -> String {
        let name = taken.claim(Claim { rank, key: origin.path.clone() }, candidates);
        // No binding file can name the variants for top-level elements and for derived types.
        if let Some(tie) = taken.ties.pop().filter(|_| origin.path.contains('/')) {
            self.warn_of_tie(origin, "fields", &tie);
        }
        name
    }

    pub(super) fn chosen_name(&self, origin: &Origin) -> Option<String> {
        self.set.namespaces[origin.namespace].binding.fields.get(&origin.path).cloned()
    }

    /// A struct's field. `key` is its name in the schema, if it has one there.
    fn field(&self, key: Option<&str>, stem: &str, role: Role, ty: Ty, origin: Origin) -> Member {
        let chosen = self.chosen_name(&origin);
        let singular = names::field(key.unwrap_or(stem));
        let is_list = matches!(ty, Ty::Repeated { max: 2.., .. });
        let name = chosen
            .clone()
            .unwrap_or_else(|| if is_list { names::plural(&singular) } else { singular.clone() });
        let mut alias = None;
        let singular = match &chosen {
            // A list with a bound is set as a whole; one without is added to, an item at a time.
            _ if matches!(ty, Ty::Repeated { max: 2..UNBOUNDED, .. }) => name.clone(),
            Some(chosen) if is_list => {
                let current = names::singular(chosen, &singular);
                alias = Some(names::first_singular(chosen)).filter(|first| *first != current);
                current
            }
            _ => chosen.unwrap_or(singular),
        };
        let key = key.map_or_else(
            || heck::AsLowerCamelCase(if role == Role::Value { stem } else { &name }).to_string(),
            str::to_owned,
        );
        Member { singular, alias, ..Member::new(name, &key, role, ty, origin) }
    }

    pub(super) fn fields(&mut self, ty: TypeRef, parent: &str) -> Vec<Member> {
        let set = self.set;
        let (Some(definition), Some(complex)) = (set.definition(ty), set.complex(ty)) else {
            return Vec::new();
        };
        let mut members = Vec::new();
        if let Some(text) = complex.text {
            let ty = self.rust_type(text, "Value", parent);
            let mut member = self.field(
                None,
                "value",
                Role::Value,
                ty,
                documented(&definition.origin, "#text", "The element's text."),
            );
            // Beside a required attribute, as in a status, the text is only a remark: `new` omits it.
            let is_remark = complex.attributes.iter().any(|attribute| attribute.is_required)
                && !definition.is_secret;
            member.default = set
                .simple_table(text)
                .filter(|table| is_remark && table.simple().accepts(""))
                .map(|_| String::new());
            members.push(member);
        }
        for attribute in &complex.attributes {
            let min = usize::from(attribute.is_required || attribute.default.is_some());
            let ty = self.rust_type(attribute.ty, &attribute.name, parent).repeated(min, 1);
            let member = self.field(
                Some(&attribute.name),
                "",
                Role::Attribute,
                ty,
                attribute.origin.clone(),
            );
            members.push(Member {
                default: attribute.default.clone(),
                xml_name: Some(XmlName {
                    namespace: attribute.namespace,
                    local: attribute.name.clone(),
                }),
                is_secret: attribute.is_secret,
                ..member
            });
        }
        if complex.any_attribute.is_some() {
            let origin = documented(
                &definition.origin,
                "#anyAttribute",
                "Attributes that the schema does not name.",
            );
            members.push(self.field(
                None,
                "other_attribute",
                Role::OtherAttributes,
                Ty::Xsd("RawAttribute").repeated(0, UNBOUNDED),
                origin,
            ));
        }
        if complex.mixed {
            let origin =
                documented(&definition.origin, "#text", "The text around the child elements.");
            members.push(self.field(None, "text", Role::Mixed, Ty::Xsd("MixedText"), origin));
        }
        let slot = self.uses.locals(ty).find(|element| !element.slot.is_empty());
        members.extend(self.children(&complex.content, slot, parent));
        self.distinguish(members, &[])
    }

    fn children(
        &mut self,
        group: &Particle,
        holder: Option<&Element>,
        parent: &str,
    ) -> Vec<Member> {
        let mut members = Vec::new();
        for particle in group.children() {
            let ty = self.particle(particle, holder, parent);
            let element = self.set.element(particle);
            let member = self.field(
                element.map(|element| element.name.as_str()),
                &self.stem(particle),
                Role::Child,
                ty,
                self.origin_of(particle),
            );
            members.push(Member {
                is_secret: element.is_some_and(|element| element.is_secret),
                xml_name: element.map(XmlName::of),
                ..member
            });
        }
        members
    }

    pub(super) fn arms(&mut self, choice: &Particle, parent: &str) -> Vec<Member> {
        let mut members = Vec::new();
        for particle in choice.children() {
            let ty = self.particle(particle, None, parent);
            let stem = self.stem(particle);
            let origin = self.origin_of(particle);
            let element = self.set.element(particle);
            let name = self.chosen_name(&origin).unwrap_or_else(|| names::camel(&stem));
            let key = element.map_or_else(
                || heck::AsLowerCamelCase(&name).to_string(),
                |element| element.name.clone(),
            );
            let is_secret = element.is_some_and(|element| element.is_secret);
            members.push(Member {
                singular: names::field(&name),
                is_secret,
                xml_name: element.map(XmlName::of),
                ..Member::new(name, &key, Role::Child, ty, origin)
            });
        }
        self.distinguish(members, &[])
    }

    fn origin_of(&self, particle: &Particle) -> Origin {
        let mut origin = particle.origin.clone();
        if origin.doc.is_empty() {
            origin.doc = match (self.set.element(particle), particle.compositor()) {
                (Some(element), _) if !element.origin.doc.is_empty() => element.origin.doc.clone(),
                (Some(element), _) => format!("The `<{}>` element.", element.name),
                (None, Some(Compositor::Choice)) => "One of several alternatives.".to_owned(),
                (None, Some(_)) => "Elements that belong together.".to_owned(),
                (None, None) => "An element that the schema leaves open.".to_owned(),
            };
        }
        origin
    }

    /// What to name a particle's field or variant after.
    fn stem(&self, particle: &Particle) -> String {
        let group_name =
            particle.origin.path.strip_prefix('(').and_then(|path| path.strip_suffix(')'));
        match (self.set.element(particle), group_name, particle.compositor(), particle.children()) {
            (Some(element), ..) => element.name.clone(),
            (_, Some(name), ..) => name.to_owned(),
            (_, _, Some(Compositor::Choice), [first, second]) => {
                format!("{}_or_{}", self.stem(first), self.stem(second))
            }
            (_, _, Some(Compositor::Choice), _) => "choice".to_owned(),
            (_, _, _, [first, ..]) => format!("{}_group", self.stem(first)),
            _ => "element".to_owned(),
        }
    }

    /// The type of a particle's field. A wildcard takes the slot of its `holder`.
    fn particle(&mut self, particle: &Particle, holder: Option<&Element>, parent: &str) -> Ty {
        let set = self.set;
        let single = match &particle.term {
            Term::Element(element) if element.is_inline => {
                let Some([inner]) =
                    set.complex(element.ty).map(|complex| complex.content.children())
                else {
                    return RAW_ELEMENT;
                };
                let single = self.particle(
                    &Particle { min: 1, max: 1, ..inner.clone() },
                    Some(element),
                    parent,
                );
                return single.repeated(inner.min * particle.min, inner.max);
            }
            Term::Element(element) => self.content_of(element, &element.name, parent),
            Term::Global(index) => self.reference(*index),
            Term::Any(_) => holder
                .and_then(|holder| {
                    self.plan.slots.get(&(holder.origin.namespace, holder.slot.clone()))
                })
                .map_or(RAW_ELEMENT, |item| Ty::Item(*item)),
            Term::Group(compositor, _) => {
                let origin = self.origin_of(particle);
                let stem = names::camel(&self.stem(particle));
                let qualified = format!("{}{stem}", parent.trim_end_matches('_'));
                self.share(
                    &origin,
                    if stem == "Choice" { vec![qualified] } else { vec![stem, qualified] },
                    |planner, name| match compositor {
                        Compositor::Choice => Shape::Choice(planner.arms(particle, name)),
                        _ => {
                            let members = planner.children(particle, None, name);
                            Shape::Struct(planner.distinguish(members, &[]))
                        }
                    },
                )
            }
        };
        single.repeated(particle.min, particle.max)
    }

    /// The item for `origin`, which is made when it is first needed.
    fn share(
        &mut self,
        origin: &Origin,
        candidates: Vec<String>,
        shape: impl FnOnce(&mut Self, &str) -> Shape,
    ) -> Ty {
        let key = (origin.namespace, origin.path.clone());
        if !self.shared.contains_key(&key) {
            let item = self.add(origin, candidates);
            self.shared.insert(key.clone(), item);
            self.plan.items[item].shape = shape(self, &self.plan.items[item].name.clone());
        }
        Ty::Item(self.shared[&key])
    }

    /// The type of an element's content.
    pub(super) fn content_of(&mut self, element: &Element, user: &str, parent: &str) -> Ty {
        let set = self.set;
        let ty = match set
            .definition(element.ty)
            .filter(|_| !self.uses.selectable(element.ty).is_empty())
        {
            None => self.rust_type(element.ty, user, parent),
            Some(base) => {
                let origin = documented(
                    &base.origin,
                    "#derived",
                    &format!("The types that `xsi:type` can select for `{}`.", base.name),
                );
                self.share(
                    &origin,
                    vec![format!("Any{}", names::type_name(&base.name))],
                    |planner, _| {
                        let derived = planner.uses.selectable(element.ty).to_vec();
                        let variant = |(ty, definition): (&TypeRef, &crate::model::TypeDef)| {
                            let ty = Ty::Boxed(Box::new(planner.rust_type(*ty, "", "")));
                            Member::new(
                                names::type_name(&definition.name),
                                &definition.name,
                                Role::Child,
                                ty,
                                definition.origin.clone(),
                            )
                        };
                        let defined =
                            derived.iter().filter_map(|ty| Some((ty, set.definition(*ty)?)));
                        let members = defined.map(variant).collect();
                        Shape::Derived(planner.distinguish(members, &[]))
                    },
                )
            }
        };
        if element.is_nillable { Ty::Nillable(Box::new(ty)) } else { ty }
    }

    /// A global element, or the enum of its substitution group.
    fn reference(&mut self, head: usize) -> Ty {
        let set = self.set;
        let members = |planner: &Self| {
            planner.uses.substitutes[head]
                .iter()
                .copied()
                .filter(|index| planner.plan.globals.contains_key(index))
                .collect::<Vec<_>>()
        };
        let concrete = self.uses.substitutes[head]
            .iter()
            .filter(|index| self.plan.globals.contains_key(index));
        if concrete.take(2).eq([&head]) {
            return Ty::Item(self.plan.globals[&head]);
        }
        let element = &set.elements[head];
        let origin = documented(
            &element.origin,
            "#substitutes",
            &format!("The elements that can stand for `<{}>`.", element.name),
        );
        let name = format!(
            "Any{}",
            names::camel(element.name.strip_prefix("abstract").unwrap_or(&element.name))
        );
        self.share(&origin, vec![name], |planner, _| {
            Shape::Slot(planner.slot_members(&members(planner), None, Storage::Boxed))
        })
    }

    /// In the slot `key`, each variant has its module's name, so that a new module renames none.
    pub(super) fn slot_members(
        &mut self,
        globals: &[usize],
        key: Option<&str>,
        storage: Storage,
    ) -> Vec<Member> {
        let member = |index: &usize| {
            let element = &self.set.elements[*index];
            let item = self.plan.globals[index];
            // A variant can have no alias, and a key is stored, so both keep a module's former name.
            let home = &self.set.namespaces[element.origin.namespace];
            let module = home.former_module.as_ref().unwrap_or(&home.module);
            let is_at_home = element.head.is_none_or(|head| {
                self.set.elements[head].origin.namespace == element.origin.namespace
            });
            let name = match key {
                Some(key) if key == element.name => names::camel(module),
                None if is_at_home => self.plan.items[item].name.clone(),
                _ => names::camel(&format!("{module}_{}", self.plan.items[item].name)),
            };
            let ty = match storage {
                Storage::Boxed => Ty::Boxed(Box::new(Ty::Item(item))),
                Storage::Inline => Ty::Item(item),
            };
            let origin = Origin {
                doc: format!(
                    "`<{}:{}>`",
                    self.set.namespaces[element.origin.namespace].prefix, element.name
                ),
                ..element.origin.clone()
            };
            let key = format!("{module}:{}", element.name);
            let xml_name = Some(XmlName::of(element));
            Member { xml_name, ..Member::new(name, &key, Role::Child, ty, origin) }
        };
        let mut members: Vec<_> = globals.iter().map(member).collect();
        members.sort_by(|left, right| left.key.cmp(&right.key));
        let mut members = self.distinguish(members, &["Other"]);
        for member in &mut members {
            let home = &self.set.namespaces[member.origin.namespace];
            let item = member.ty.item().unwrap_or_default();
            member.alias = home
                .former_module
                .as_ref()
                .map(|_| names::field(&format!("{}_{}", home.module, self.plan.items[item].name)));
        }
        members
    }
}
