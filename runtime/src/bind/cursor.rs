//! Walks one element's attributes and children in step with its type.
//!
//! The generic functions are compiled again for each bound type. To keep users' builds short, they
//! leave what they can to plain ones, and those that run for each element are forced inline only
//! in release builds.

use super::{
    AttributeField, Bind, Bound, Field, Global, Unbound,
    lenient::{Usage, Use, is_stand_in},
};
use crate::document::{Kind, LazyShared, NO_SLOT, NONE, Node, Shared, WILD_SLOT, flag};
use crate::tables::{Automaton, Element, Namespace, Part, Term, Type, builtin};
use crate::values::{AnyContent, MixedText, RawAttribute, RawElement, Value};
use std::sync::Arc;

/// A place in an element that is being bound.
pub struct Cursor<'a> {
    node: Node<'a>,
    ty: &'static Type,
    model: Option<&'static Automaton>,
    /// The particle and the attribute that the next fields stand for.
    part: usize,
    attribute: usize,
    /// The next child, and the particle that it matched. If it starts another round of a group in a
    /// counted model, that group stands in until the round starts, so this one cannot take it.
    next: u32,
    slot: usize,
    /// Where children must be sorted or divided: the same for the others, last first, and an end.
    queue: Vec<(u32, usize)>,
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
        inner.start(ty, self.in_payload);
        read(&mut inner)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&mut self, ty: &'static Type, in_payload: bool) {
        (self.ty, self.in_payload) = (ty, in_payload);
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
        self.queue = children.map(|child| (child.id, child.entry.slot.into())).collect();
        let leaves: Vec<_> = self.queue.iter().map(|(_, leaf)| *leaf).collect();
        if self.node.has(flag::DISORDERED) {
            self.queue.sort_by_key(|(_, leaf)| model.parts[*leaf].rank);
        } else if let Some(path) =
            model.trace(leaves.len(), |index, part| std::ptr::eq(part, &model.parts[leaves[index]]))
        {
            self.queue.iter_mut().zip(path).for_each(|((_, slot), (_, start))| *slot = start);
        }
        self.queue.push((NONE, 0));
        self.queue.reverse();
    }

    /// Finds the next child that matched a particle.
    #[inline]
    fn seek(&mut self, mut id: u32) {
        if let Some(queued) = self.queue.pop() {
            return (self.next, self.slot) = queued;
        }
        let nodes = &self.node.document.tape.nodes;
        while id < self.node.entry.end {
            let entry = &nodes[id as usize];
            if entry.kind == Kind::Element && entry.slot != NO_SLOT {
                (self.next, self.slot) = (id, usize::from(entry.slot));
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
    pub fn choose(&mut self) -> Bound<usize> {
        let (choice, model) = (self.part, self.model.ok_or(self.unbound())?);
        let arms = || model.children(choice).enumerate();
        let taken = arms()
            .find(|(_, arm)| self.has_next(*arm))
            .or_else(|| arms().find(|(_, arm)| model.parts[*arm].is_optional()));
        let (number, arm) =
            taken.or_else(|| self.empty_arm(model, choice)).ok_or(self.unbound())?;
        self.part = arm;
        Ok(number)
    }

    /// Reads the next field.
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

    /// Leaves behind what earlier fields had no room for. It is reported later.
    fn skip_to(&mut self, part: &Part) {
        while self.next != NONE && self.parts()[self.slot].rank < part.rank {
            self.take_child();
        }
    }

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
    pub(super) fn rounds(&self, part: usize) -> (usize, usize) {
        let this = &self.parts()[part];
        // Lenient reading and dialects can give a list more than its bound.
        let is_open = this.rank == part && (self.usage.is_some() || this.is_leaf());
        let most = if is_open { usize::MAX } else { this.max };
        if !self.has_next(part) || !this.is_leaf() || !self.queue.is_empty() {
            return (0, most);
        }
        let nodes = &self.node.document.tape.nodes[..self.node.entry.end as usize];
        let siblings = std::iter::successors(nodes.get(self.next as usize), |entry| {
            nodes.get(entry.end as usize)
        });
        (siblings.take_while(|entry| usize::from(entry.slot) == part).take(most).count(), most)
    }

    /// Reads one round of `part`, which is required.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn one<T: Bind>(&mut self, part: usize) -> Bound<T> {
        let this = &self.parts()[part];
        if !this.is_leaf() {
            if self.slot == part && self.next != NONE {
                self.slot = self.node.document.node(self.next).entry.slot.into();
            }
            self.part = part;
            return T::read(self);
        }
        if !self.has_next(part) {
            return self.missing(this);
        }
        let child = self.take_child();
        match &this.particle.term {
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
        if let Some((node, ty)) = self.stand_in(part, T::OPEN)
            && let Ok(value) = self.at(node, ty, T::read)
        {
            return Ok(value);
        }
        Err(self.unbound())
    }

    fn stand_in(&self, part: &Part, is_open: bool) -> Option<(Node<'a>, &'static Type)> {
        let is_mixed = self.ty.complex().is_some_and(|complex| complex.mixed);
        let ty = match part.element {
            Some(element) if !is_open => element.ty(),
            None if is_mixed && self.in_envelope() => &builtin::ANY_TYPE,
            _ => return None,
        };
        Some((self.usage?.stand_in(self.node)?, ty))
    }

    /// Whether lenient reading takes a required list that is missing for one of an empty item. An
    /// element with nothing else in it is better left out.
    #[cold]
    pub(super) fn can_lack_items(&self) -> bool {
        self.in_envelope() || (self.usage.is_some() && self.node.children().next().is_some())
    }

    /// Whether this is lenient reading of what no wildcard can keep raw, so that it must be typed.
    fn in_envelope(&self) -> bool {
        self.usage.is_some() && !self.in_payload && self.node.document.node(0).mapping() == "epp"
    }

    /// For a choice that the envelope does not make, the arm that claims nothing.
    #[cold]
    fn empty_arm(&self, model: &Automaton, choice: usize) -> Option<(usize, usize)> {
        let is_none = |(_, arm): &(usize, usize)| {
            model.parts[*arm].element.is_some_and(|own| own.name == "none")
        };
        model.children(choice).enumerate().find(is_none).filter(|_| self.in_envelope())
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
        if self.leaves_out(before, value.is_ok(), T::OPEN) { Ok(None) } else { value.map(Some) }
    }

    /// Whether lenient reading goes on without the child `id`, which is then noted.
    fn leaves_out(&self, id: u32, is_bound: bool, is_open: bool) -> bool {
        let child = self.node.document.node(id);
        let is_leaf = child.children().next().is_none();
        let is_left_out = if is_bound {
            !is_open && is_leaf && child.has(flag::INVALID) && child.value().is_empty()
        } else {
            is_leaf || !self.in_payload
        };
        if is_left_out {
            self.note(child, Use::None);
        }
        is_left_out
    }

    /// Reads the next attribute.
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

    #[inline]
    fn can_be(&self, element: &Element) -> bool {
        let tape = self.node.document.tape;
        let is_own = |own: &Namespace| {
            std::ptr::eq(own, element.namespace)
                || (tape.is_adapted
                    && own.mapping == element.namespace.mapping
                    && !own.mapping.is_empty())
        };
        self.node.namespace().is_some_and(is_own)
            && self.node.name() == element.name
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
        // `undef` is the custom for an element that must be there, and is not.
        let stand_in =
            is_stand_in(self.node).then(|| RawElement::new(parent().uri(), "undef").ok());
        stand_in.flatten().unwrap_or_else(|| RawElement::at(&self.shared(), self.node.id, false))
    }

    pub(crate) fn any_content(&mut self) -> AnyContent {
        self.note(self.node, Use::Whole);
        if self.node.entry.end <= self.node.id + 1 && self.node.value().is_empty() {
            return AnyContent::default();
        }
        AnyContent::capture(&self.shared(), self.node.id, false)
    }
}
