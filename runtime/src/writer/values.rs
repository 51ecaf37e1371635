//! Writes the values of elements and attributes, and checks each once more.

use super::{Out, markup::AttributeName};
use crate::document::{DEFAULT_SLOT, flag};
use crate::lexical::{Calendar, Primitive, class, parse_boolean};
use crate::problem::{Problem, rules};
use crate::tables::{Attribute, Namespace, Simple, Type, Variety};
use crate::values::{MixedText, Value};

#[inline]
fn is_spelling_of(attribute: &Attribute, text: &str, default: &str) -> bool {
    text == default
        || (attribute.ty.simple().primitive() == Some(Primitive::Boolean)
            && parse_boolean(text) == parse_boolean(default))
}

impl Out {
    #[inline]
    pub(crate) fn put_attribute(&mut self, attribute: &Attribute, text: &str, is_sound: bool) {
        let is_default =
            attribute.default.is_some_and(|default| is_spelling_of(attribute, text, default));
        if is_default && self.spelling.omits_defaults && !attribute.required {
            return;
        }
        let classes = class::shared(text);
        let value_flags =
            self.check(self.tape.nodes.len(), attribute.ty.simple(), text, classes, is_sound);
        let is_secret = attribute.secret || self.is_listed(attribute.name);
        let flags = value_flags | if is_secret { flag::SECRET } else { 0 };
        if attribute.namespace.uri.is_empty()
            && !self.style.redact
            && classes & class::UNESCAPED != 0
        {
            self.plain_attribute(attribute.name, text, flags);
        } else {
            let Namespace { uri, prefix, .. } = *attribute.namespace;
            self.write_attribute(AttributeName { uri, prefix, local: attribute.name }, text, flags);
        }
        if let Some(entry) =
            self.tape.nodes.last_mut().filter(|_| is_default && !attribute.required)
        {
            entry.slot = DEFAULT_SLOT;
        }
    }

    /// Writes the element's value.
    #[inline]
    pub fn value<T: Value>(&mut self, value: &T) {
        self.with_text(value, |out, text| {
            let text =
                if value.is_verbatim() { text } else { out.spelled(out.open.ty.simple(), text) };
            out.put_value(text, value.is_sound())
        });
    }

    fn put_value(&mut self, text: &str, is_sound: bool) {
        let classes = class::shared(text);
        let flags =
            self.check(self.open.node as usize, self.open.ty.simple(), text, classes, is_sound);
        if self.open.has_default && text.is_empty() {
            self.lose("an empty value here would be read as the element's default");
        }
        let span = self.write_text(text, classes);
        let entry = &mut self.tape.nodes[self.open.node as usize];
        entry.text = span;
        entry.flags |= flags;
    }

    #[inline]
    pub(crate) fn with_text<T: Value>(&mut self, value: &T, write: impl FnOnce(&mut Self, &str)) {
        match (value.as_text(), value.as_qname()) {
            (Some(text), _) => write(self, text),
            (_, Some((uri, name))) => {
                let text = self.qualify(uri, "", name);
                write(self, &text);
            }
            _ => {
                let mut scratch = std::mem::take(&mut self.scratch);
                scratch.clear();
                write(self, value.text(&mut scratch));
                self.scratch = scratch;
            }
        }
    }

    /// Checks a value, and returns the flags for its `node`, which need not exist yet. `classes`
    /// are the classes that all bytes of `text` share.
    #[inline(always)]
    pub(super) fn check(
        &mut self,
        node: usize,
        simple: &Simple,
        text: &str,
        classes: u8,
        is_sound: bool,
    ) -> u8 {
        if classes & class::WORD != 0 && simple.takes_at_sight(text.len(), || text.as_bytes()) {
            return 0;
        }
        // A dialect or lenient JSON can give a value white space that its type does not keep.
        if classes & class::SOLID == 0 && !simple.white_space_for(text).keeps_classed(text, classes)
        {
            self.doubt_white_space(node);
        }
        // A dialect may refuse a value that the standard allows.
        self.in_doubt |=
            !(is_sound && self.dialect.is_none()) && simple.check_in_full(text).is_err();
        match simple.variety {
            Variety::Atomic(Primitive::Calendar(Calendar::DateTime)) => return flag::DATE_TIME,
            Variety::Atomic(Primitive::Id | Primitive::IdRef | Primitive::QName)
            | Variety::List(_)
            | Variety::Union(_) => self.in_doubt = true,
            Variety::Atomic(_) => {}
        }
        0
    }

    #[cold]
    fn doubt_white_space(&mut self, node: usize) {
        if self.dialect.is_some() {
            // These may be the standard's tables, and the dialect's may keep the white space.
            self.in_doubt = true;
        } else {
            let summary = "the value has white space that a reader would change";
            self.loss.get_or_insert(Box::new(
                Problem::new(&rules::VALUE_SYNTAX, summary).on(node as u32),
            ));
        }
    }

    /// Sets the text to write between the children.
    pub fn mixed(&mut self, text: &MixedText) {
        self.runs.extend(text.runs().iter().rev().cloned());
    }

    /// Makes `ty` the element's type, with an `xsi:type` if that is not its declared one.
    pub(crate) fn retype(&mut self, namespace: &Namespace, ty: &'static Type) {
        if !std::ptr::eq(ty, self.open.ty) {
            let name = self.qualify(namespace.uri, namespace.prefix, ty.name());
            self.write_attribute(AttributeName::xsi("type"), &name, 0);
            self.set_type(ty);
            self.in_doubt = true;
        }
    }
}
