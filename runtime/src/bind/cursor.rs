//! Walks one element's attributes and children in step with its type.
//!
//! The generic functions are compiled again for each bound type. To keep users' builds short, they
//! leave what they can to functions that are not generic. The functions that run for each element
//! are forced inline only in release builds.

use super::{
    AttributeField, Bind, Bound, Field, Global, Unbound,
    lenient::{Usage, Use, is_stand_in},
};
use crate::document::{Kind, LazyShared, NO_SLOT, NONE, Node, Shared, WILD_SLOT, flag};
use crate::lexical::runs::same_bytes;
use crate::tables::{Automaton, Element, Namespace, Part, Term, Type, builtin};
use crate::values::{AnyContent, Enclosure, MixedText, RawAttribute, RawElement, Value};
use std::sync::Arc;

/// A child that waits to become a cursor's `next` and `slot`.
struct Queued {
    node: u32,
    slot: usize,
}

/// An arm of a choice.
#[derive(Clone, Copy)]
struct Arm {
    /// Its place among the arms, from 0.
    number: usize,
    part: usize,
}

/// How many rounds of a particle a list is to take.
pub(super) struct Rounds {
    /// The capacity to reserve.
    pub expected: usize,
    pub most: usize,
}

/// An empty element that takes the place of a missing one.
struct StandIn<'a> {
    node: Node<'a>,
    ty: &'static Type,
}

/// What came of binding a child that lenient reading may leave out.
#[derive(Clone, Copy)]
enum Attempt {
    Failed,
    Bound,
    /// It is in a type that can hold any element.
    BoundOpen,
}

fn arms(model: &Automaton, choice: usize) -> impl Iterator<Item = Arm> {
    model.children(choice).enumerate().map(|(number, part)| Arm { number, part })
}

/// A place in an element that is being bound.
pub struct Cursor<'a> {
    node: Node<'a>,
    ty: &'static Type,
    model: Option<&'static Automaton>,
    /// The particle that the next field stands for.
    part: usize,
    /// The attribute that the next attribute field stands for.
    attribute: usize,
    /// The next child; `NONE` after the last.
    next: u32,
    /// The leaf that the next child matched. If the child starts another round of a counted group,
    /// this is that group until the round starts, so that the current round cannot take the child.
    slot: usize,
    /// If the children must be sorted or divided into rounds: those after `next`, last first.
    queue: Vec<Queued>,
    /// For lenient reading: which nodes went into the value.
    usage: Option<&'a Usage>,
    /// Whether a wildcard around it can keep it raw.
    in_payload: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn root(node: Node<'a>, usage: Option<&'a Usage>) -> Self {
        let ty = &builtin::ANY_TYPE;
        Self {
            node,
            ty,
            model: None,
            part: 0,
            attribute: 0,
            next: NONE,
            slot: 0,
            queue: Vec::new(),
            usage,
            in_payload: false,
        }
    }

    /// Reads with a cursor at the start of `node`. It is set up in place, since moving it costs.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at<R>(&self, node: Node<'a>, ty: &'static Type, read: impl FnOnce(&mut Self) -> R) -> R {
        let mut inner = Self::root(node, self.usage);
        inner.in_payload = self.in_payload;
        inner.start(ty);
        read(&mut inner)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&mut self, ty: &'static Type) {
        self.ty = ty;
        let Some(complex) = ty.complex().filter(|complex| complex.text.is_none()) else { return };
        let model = complex.automaton();
        self.model = Some(model);
        if self.node.has(flag::DISORDERED) || model.counted {
            self.queue_children(model);
        }
        self.seek(self.node.id + 1);
    }

    #[cold]
    fn queue_children(&mut self, model: &Automaton) {
        let children = self.node.children().filter(|child| child.entry.slot != NO_SLOT);
        self.queue = children
            .map(|child| Queued { node: child.id, slot: child.entry.slot.into() })
            .collect();
        let leaves: Vec<_> = self.queue.iter().map(|child| child.slot).collect();
        if self.node.has(flag::DISORDERED) {
            self.queue.sort_by_key(|child| model.parts[child.slot].rank);
        } else if let Some(path) =
            model.trace(leaves.len(), |index, part| std::ptr::eq(part, &model.parts[leaves[index]]))
        {
            for (child, matched) in self.queue.iter_mut().zip(path) {
                child.slot = matched.starts;
            }
        }
        self.queue.push(Queued { node: NONE, slot: 0 });
        self.queue.reverse();
    }

    /// Finds the next child that matched a particle.
    #[inline]
    fn seek(&mut self, mut id: u32) {
        if let Some(queued) = self.queue.pop() {
            self.next = queued.node;
            self.slot = queued.slot;
            return;
        }
        let nodes = &self.node.document.tape.nodes;
        while id < self.node.entry.end {
            let entry = &nodes[id as usize];
            if entry.kind == Kind::Element && entry.slot != NO_SLOT {
                self.next = id;
                self.slot = usize::from(entry.slot);
                return;
            }
            id = entry.end;
        }
        self.next = NONE;
    }

    #[inline]
    fn take_child(&mut self) -> Node<'a> {
        let child = self.node.document.node(self.next);
        self.seek(child.entry.end);
        child
    }

    /// The error for this element.
    pub fn unbound(&self) -> Unbound {
        Unbound(self.node.id)
    }

    #[inline]
    fn note(&self, node: Node<'_>, how: Use) {
        if let Some(usage) = self.usage {
            usage.note(node, how);
        }
    }

    #[inline]
    fn parts(&self) -> &'static [Part] {
        self.model.map_or(&[], |model| &model.parts)
    }

    /// Binds this element as `element`.
    #[inline]
    pub(super) fn bind<T: Bind>(&self, element: &'static Element) -> Bound<T> {
        self.descend(self.node, element.ty())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn descend<T: Bind>(&self, node: Node<'a>, ty: &'static Type) -> Bound<T> {
        let is_spoiled = || self.usage.is_some_and(|usage| usage.is_spoiled(node));
        if !T::OPEN && (node.has((flag::NIL | flag::RETYPED) & !T::KEEPS) || is_spoiled()) {
            return Err(Unbound(node.id));
        }
        self.note(node, Use::Itself);
        if T::OPEN || T::IS_VALUE {
            T::read(&mut Self::root(node, self.usage))
        } else {
            self.at(node, ty, T::read)
        }
    }

    /// Moves into the group that the type stands for.
    #[inline]
    pub fn enter(&mut self) {
        self.part += 1;
    }

    /// Moves to the arm of the choice that the next child is in, and returns its number.
    ///
    /// # Errors
    ///
    /// If no child is in an arm, and no arm is optional.
    pub fn choose(&mut self) -> Bound<usize> {
        let choice = self.part;
        let model = self.model.ok_or(self.unbound())?;
        let taken = arms(model, choice)
            .find(|arm| self.has_next(arm.part))
            .or_else(|| arms(model, choice).find(|arm| model.parts[arm.part].is_optional()));
        let arm = taken.or_else(|| self.empty_arm(model, choice)).ok_or(self.unbound())?;
        self.part = arm.part;
        Ok(arm.number)
    }

    /// Reads the next field.
    ///
    /// # Errors
    ///
    /// If a required child is missing, or a child has no place in `F`.
    #[inline]
    pub fn field<F: Field>(&mut self) -> Bound<F> {
        let id = self.part;
        let part = &self.parts()[id];
        if self.usage.is_some() {
            self.skip_to(part);
        }
        let value = match part.element {
            Some(wrapper) if wrapper.inline => self.inline(id, wrapper),
            _ => F::read(self, id),
        };
        self.part = part.end;
        value
    }

    /// Skips the children that earlier fields had no room for. They become deviations later.
    fn skip_to(&mut self, part: &Part) {
        while self.next != NONE && self.parts()[self.slot].rank < part.rank {
            self.take_child();
        }
    }

    /// Reads a field from inside its wrapper element. It is kept out of line, so that
    /// [`field`](Self::field) stays small enough to be inlined.
    #[inline(never)]
    fn inline<F: Field>(&mut self, part: usize, wrapper: &Element) -> Bound<F> {
        if !self.has_next(part) {
            return F::absent().ok_or(self.unbound());
        }
        let child = self.take_child();
        if child.has(flag::RETYPED) {
            return Err(Unbound(child.id));
        }
        self.note(child, Use::Itself);
        self.at(child, wrapper.ty(), |inner| F::read(inner, 1))
    }

    /// Whether the next child belongs to `part`.
    #[inline]
    pub(super) fn has_next(&self, part: usize) -> bool {
        self.next != NONE && (part..self.parts()[part].end).contains(&self.slot)
    }

    /// How many rounds of `part` to expect, and the most to take.
    pub(super) fn rounds(&self, part: usize) -> Rounds {
        let current = &self.parts()[part];
        // Lenient reading and dialects can give a list more than its bound.
        let is_open = current.rank == part && (self.usage.is_some() || current.is_leaf());
        let most = if is_open { usize::MAX } else { current.max };
        if !self.has_next(part) || !current.is_leaf() || !self.queue.is_empty() {
            return Rounds { expected: 0, most };
        }
        let nodes = &self.node.document.tape.nodes[..self.node.entry.end as usize];
        let siblings = std::iter::successors(nodes.get(self.next as usize), |entry| {
            nodes.get(entry.end as usize)
        });
        let expected =
            siblings.take_while(|entry| usize::from(entry.slot) == part).take(most).count();
        Rounds { expected, most }
    }

    /// Reads one round of `part`, which is required.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn one<T: Bind>(&mut self, part: usize) -> Bound<T> {
        let current = &self.parts()[part];
        if !current.is_leaf() {
            if self.slot == part && self.next != NONE {
                self.slot = self.node.document.node(self.next).entry.slot.into();
            }
            self.part = part;
            return T::read(self);
        }
        if !self.has_next(part) {
            return self.missing(current);
        }
        let child = self.take_child();
        match &current.particle.term {
            Term::Element(element) => self.descend(child, element.ty()),
            Term::Global(head) if T::OPEN || child.is(head) => self.descend(child, head.ty()),
            Term::Any(_) => self.descend(child, &builtin::ANY_TYPE),
            _ => Err(Unbound(child.id)),
        }
    }

    /// Lenient reading takes a missing element for an empty one, so that what is around it stays
    /// typed. That works for text, and for nothing that would need a guess.
    #[cold]
    fn missing<T: Bind>(&self, part: &Part) -> Bound<T> {
        if let Some(StandIn { node, ty }) = self.stand_in(part, T::OPEN)
            && let Ok(value) = self.at(node, ty, T::read)
        {
            return Ok(value);
        }
        Err(self.unbound())
    }

    fn stand_in(&self, part: &Part, is_open: bool) -> Option<StandIn<'a>> {
        let is_mixed = self.ty.complex().is_some_and(|complex| complex.mixed);
        let ty = match part.element {
            Some(element) if !is_open => element.ty(),
            None if is_mixed && self.in_envelope() => &builtin::ANY_TYPE,
            _ => return None,
        };
        Some(StandIn { node: self.usage?.stand_in(self.node)?, ty })
    }

    /// Whether lenient reading may fill a missing required list with one empty item. An element
    /// that has no children at all is left out instead.
    #[cold]
    pub(super) fn can_lack_items(&self) -> bool {
        self.in_envelope() || (self.usage.is_some() && self.node.children().next().is_some())
    }

    /// Whether this is lenient reading of the envelope, which must be typed: no wildcard is around
    /// it to keep it raw.
    fn in_envelope(&self) -> bool {
        self.usage.is_some() && !self.in_payload && self.node.document.node(0).mapping() == "epp"
    }

    /// The arm `<none>`, for a choice of the envelope that has no child.
    #[cold]
    fn empty_arm(&self, model: &Automaton, choice: usize) -> Option<Arm> {
        let is_none =
            |arm: &Arm| model.parts[arm.part].element.is_some_and(|element| element.name == "none");
        arms(model, choice).find(is_none).filter(|_| self.in_envelope())
    }

    /// Whether `part` is an element in strict reading, so that a large value needs no `Option`.
    #[inline]
    pub(super) fn is_indispensable(&self, part: usize) -> bool {
        self.usage.is_none() && self.parts()[part].is_leaf()
    }

    /// Reads one round of `part`, which is there. Lenient reading leaves out an element that is
    /// empty or unreadable, unless that is a reason to keep its whole payload raw.
    #[inline]
    pub(super) fn dispensable<T: Bind>(&mut self, part: usize) -> Bound<Option<T>> {
        let before = self.next;
        let value = self.one(part);
        if self.next == before {
            return Err(self.unbound());
        }
        if self.usage.is_none() || !self.parts()[part].is_leaf() {
            return value.map(Some);
        }
        let attempt = match value {
            Err(_) => Attempt::Failed,
            Ok(_) if T::OPEN => Attempt::BoundOpen,
            Ok(_) => Attempt::Bound,
        };
        if self.leaves_out(before, attempt) { Ok(None) } else { value.map(Some) }
    }

    /// Whether lenient reading goes on without the child `id`, which is then noted.
    fn leaves_out(&self, id: u32, attempt: Attempt) -> bool {
        let child = self.node.document.node(id);
        let is_leaf = child.children().next().is_none();
        let is_left_out = match attempt {
            Attempt::Failed => is_leaf || !self.in_payload,
            Attempt::Bound => is_leaf && child.has(flag::INVALID) && child.value().is_empty(),
            Attempt::BoundOpen => false,
        };
        if is_left_out {
            self.note(child, Use::None);
        }
        is_left_out
    }

    /// Reads the next attribute.
    ///
    /// # Errors
    ///
    /// If a required attribute is missing, or `F` cannot hold its value.
    #[inline]
    pub fn attribute<F: AttributeField>(&mut self) -> Bound<F> {
        let slot = self.attribute;
        self.attribute += 1;
        let Some(node) = self.node.attributes().find(|node| usize::from(node.entry.slot) == slot)
        else {
            let default = self.ty.complex().and_then(|complex| complex.attributes[slot].default);
            let empty =
                || is_stand_in(self.node).then(|| F::from_value(F::Value::from_text("")))?;
            return F::from_value(default.and_then(F::Value::from_text))
                .or_else(empty)
                .ok_or(self.unbound());
        };
        let value = F::Value::from_node(node);
        self.note(node, if value.is_some() { Use::Itself } else { Use::None });
        // Only lenient reading can account for an attribute that is left out.
        let value = value.or_else(|| self.mended(node));
        if value.is_none() && self.usage.is_none() {
            return Err(Unbound(node.id));
        }
        F::from_value(value).ok_or(Unbound(node.id))
    }

    /// Reads the attributes that a wildcard admitted.
    pub fn other_attributes(&mut self) -> Vec<RawAttribute> {
        let others = self.node.attributes().filter(|node| node.entry.slot == WILD_SLOT);
        let capture = |node: Node<'_>| {
            self.note(node, Use::Itself);
            RawAttribute::capture(node, self.shared().uri(node.entry.binding))
        };
        others.map(capture).collect()
    }

    /// Reads the element's value.
    ///
    /// # Errors
    ///
    /// If `T` cannot hold the text.
    #[inline]
    pub fn value<T: Value>(&mut self) -> Bound<T> {
        T::from_node(self.node).or_else(|| self.mended(self.node)).ok_or(self.unbound())
    }

    #[cold]
    fn mended<T: Value>(&self, node: Node<'_>) -> Option<T> {
        let value = self.usage.and_then(|_| T::mend(node.value()))?;
        self.note(node, Use::Mended);
        Some(value)
    }

    /// Reads the text between the children.
    pub fn mixed(&mut self) -> MixedText {
        let mut runs = vec![String::new()];
        for node in self.node.inside() {
            match (node.entry.kind, runs.last_mut()) {
                (Kind::Text, Some(run)) => {
                    self.note(node, Use::Itself);
                    run.push_str(node.value());
                }
                (Kind::Element, _) if node.entry.slot != NO_SLOT => runs.push(String::new()),
                _ => {}
            }
        }
        MixedText::from_checked(runs)
    }

    /// This element as a `T`, if it is one and `T` can hold it.
    #[inline]
    pub fn payload<T: Global>(&mut self) -> Option<T> {
        self.in_payload = true;
        if self.can_be(T::element()) { self.bind(T::element()).ok() } else { None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn can_be(&self, element: &Element) -> bool {
        let tape = self.node.document.tape;
        let is_its_namespace = |namespace: &Namespace| {
            std::ptr::eq(namespace, element.namespace)
                || (tape.is_adapted
                    && namespace.mapping == element.namespace.mapping
                    && !namespace.mapping.is_empty())
        };
        self.node.namespace().is_some_and(is_its_namespace)
            && same_bytes(self.node.name_bytes(), element.name.as_bytes())
            && !self.node.has(flag::UNCHECKED)
            && !tape.kept_raw.contains(&self.node.id)
    }

    /// This element's content as a `T`, if its type is `T`'s.
    pub fn derived<T: Bind + super::Typed>(&mut self) -> Option<Bound<T>> {
        std::ptr::eq(self.node.retyped().unwrap_or(self.ty), T::ty())
            .then(|| self.at(self.node, T::ty(), T::read))
    }

    pub(crate) fn is_nil(&self) -> bool {
        self.node.has(flag::NIL)
    }

    /// The document, as raw elements keep it.
    fn shared(&self) -> Arc<Shared> {
        let document = self.node.document;
        document.shared.unwrap_or(&LazyShared::default()).of(document).clone()
    }

    /// The whole element.
    pub fn raw(&mut self) -> RawElement {
        self.note(self.node, Use::Whole);
        let parent = || self.node.document.node(self.node.id);
        // Servers customarily write `<undef>` where an element is required and they have none.
        let stand_in =
            is_stand_in(self.node).then(|| RawElement::new(parent().uri(), "undef").ok());
        stand_in.flatten().unwrap_or_else(|| RawElement::at(&self.shared(), self.node.id))
    }

    pub(crate) fn any_content(&mut self) -> AnyContent {
        self.note(self.node, Use::Whole);
        if self.node.entry.end <= self.node.id + 1 && self.node.value().is_empty() {
            return AnyContent::default();
        }
        AnyContent::capture(&self.shared(), self.node.id, Enclosure::Plain)
    }
}
