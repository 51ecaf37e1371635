//! Whether text is a value of a simple type, and if not, why.

use super::{Simple, UNBOUNDED, Variety};
use crate::lexical::{Primitive, WhiteSpace};
use crate::problem::{Problem, nearest, one_of, quote, rules};
use std::{borrow::Cow, cmp::Ordering, ops::Bound};

/// A pattern that many schemas have, and a value that matches it.
struct Example {
    pattern: &'static str,
    value: &'static str,
}

const EXAMPLES: [Example; 6] = [
    Example { pattern: r"(\+[0-9]{1,3}\.[0-9]{1,14})?", value: "+44.2079460000" },
    Example { pattern: r"(\w|_){1,80}-\w{1,8}", value: "D123456-EXAMPLE" },
    Example { pattern: r"[1-9]+\.[0-9]+", value: "1.0" },
    Example { pattern: "[A-Z]{3}", value: "USD" },
    Example { pattern: r"[a-zA-Z0-9]([a-zA-Z0-9\-]*[a-zA-Z0-9])?", value: "my-label" },
    Example { pattern: r"\d+-\d+", value: "12345-67" },
];

/// The constraint that a text breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    /// It is not written as the primitive must be, or no member of the union takes it.
    Syntax,
    /// An item of the list is wrong.
    Item,
    /// It is too short or too long.
    Length,
    /// The pattern at this index does not match.
    Pattern(u16),
    /// It is none of the listed values.
    Enumeration,
    /// It is outside the bounds.
    Range,
    /// It has too many digits.
    Digits,
}

impl Simple {
    /// The white-space rule that applies to `text`: for a union, that of the member that takes it.
    #[inline]
    pub fn white_space_for(&self, text: &str) -> WhiteSpace {
        match self.variety {
            Variety::Union(_) => self
                .member(text)
                .map_or(WhiteSpace::Collapse, |member| member.white_space_for(text)),
            _ => self.white_space,
        }
    }

    /// `text` after the white-space rule.
    pub fn normalize<'a>(&self, text: &'a str) -> Cow<'a, str> {
        self.white_space_for(text).apply(text)
    }

    /// Whether `text`, as it stands in a message, is a value of this type.
    pub fn accepts(&self, text: &str) -> bool {
        self.check(&self.normalize(text)).is_ok()
    }

    /// For a union, the first member type that accepts `text`.
    pub(crate) fn member(&self, text: &str) -> Option<&'static Simple> {
        let Variety::Union(members) = self.variety else { return None };
        members.iter().map(|member| member.simple()).find(|member| member.accepts(text))
    }

    /// Checks text to which the white-space rule has been applied.
    ///
    /// # Errors
    ///
    /// The first constraint that the text breaks. [`explain`](Self::explain) puts it into words.
    #[inline(always)]
    pub fn check(&self, text: &str) -> Result<(), Flaw> {
        if self.takes_at_sight(text.len(), || text.as_bytes()) && text.is_ascii() {
            Ok(())
        } else {
            self.check_in_full(text)
        }
    }

    /// The fast path for ASCII text: accepts a string whose length fits, and `0` or `1` as a
    /// boolean. `false` means that the text needs the full check.
    #[inline(always)]
    pub(crate) fn takes_at_sight<'a>(&self, length: usize, text: impl Fn() -> &'a [u8]) -> bool {
        self.values.len() + self.patterns.len() == 0
            && match self.variety {
                Variety::Atomic(Primitive::String) => {
                    let (min, max) = self.length;
                    (min..=max).contains(&length)
                }
                Variety::Atomic(Primitive::Boolean) => matches!(text(), b"0" | b"1"),
                _ => false,
            }
    }

    /// The same type without the facet that `flaw` is about, if it is about one.
    pub(crate) fn relaxed(&self, flaw: Flaw) -> Option<Self> {
        Some(match flaw {
            Flaw::Length => self.length(0, UNBOUNDED),
            Flaw::Pattern(_) => self.patterns(&[]),
            Flaw::Enumeration => self.values(&[]),
            Flaw::Range => Self { min: Bound::Unbounded, max: Bound::Unbounded, ..*self },
            Flaw::Digits => self.digits(UNBOUNDED, UNBOUNDED),
            Flaw::Syntax | Flaw::Item => return None,
        })
    }

    pub(crate) fn check_in_full(&self, text: &str) -> Result<(), Flaw> {
        // Only the engine knows what a prefix stands for, so it compares the listed names.
        if !self.values.is_empty() && self.primitive() == Some(Primitive::QName) {
            return self.values(&[]).check_in_full(text);
        }
        // The generator lists only values that pass the type's other facets.
        if self.values.contains(&text) {
            return Ok(());
        }
        match self.variety {
            Variety::Atomic(Primitive::String) => {}
            Variety::Atomic(primitive) if primitive.accepts(text) => {}
            Variety::List(item) => {
                if !items(text).all(|text| item.simple().check(text).is_ok()) {
                    return Err(Flaw::Item);
                }
            }
            Variety::Union(_) if self.member(text).is_some() => {}
            _ => return Err(Flaw::Syntax),
        }
        if !self.values.is_empty() {
            let key = self.key(text);
            if !self.values.iter().any(|value| self.key(value) == key) {
                return Err(Flaw::Enumeration);
            }
        }
        if !self.fits_length(text) {
            return Err(Flaw::Length);
        }
        if let Some(index) = self.patterns.iter().position(|pattern| !pattern.matches(text)) {
            return Err(Flaw::Pattern(index as u16));
        }
        match self.variety {
            Variety::Atomic(primitive) if primitive.is_ordered() => {
                self.check_number(primitive, text)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn fits_length(&self, text: &str) -> bool {
        let (min, max) = self.length;
        self.length == (0, UNBOUNDED)
            || self.measure(text).is_none_or(|length| (min..=max).contains(&length))
    }

    fn measure(&self, text: &str) -> Option<usize> {
        match self.variety {
            Variety::Atomic(primitive) => primitive.length(text),
            _ => Some(items(text).count()),
        }
    }

    fn check_number(&self, primitive: Primitive, text: &str) -> Result<(), Flaw> {
        let compare = |limit: &str| primitive.compare(text, limit);
        let within = |bound: Bound<&str>, side: Ordering| match bound {
            Bound::Unbounded => true,
            Bound::Included(limit) => {
                compare(limit).is_some_and(|order| order == side || order.is_eq())
            }
            Bound::Excluded(limit) => compare(limit) == Some(side),
        };
        if !within(self.min, Ordering::Greater) || !within(self.max, Ordering::Less) {
            return Err(Flaw::Range);
        }
        let (max_digits, max_fraction) = self.digits;
        if self.digits != (UNBOUNDED, UNBOUNDED)
            && let Some(number) = crate::lexical::Number::parse(text)
            && (number.whole.len() + number.fraction.len() > max_digits
                || number.fraction.len() > max_fraction)
        {
            return Err(Flaw::Digits);
        }
        Ok(())
    }

    /// A text that is equal for equal values, however they are written.
    pub fn key<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match self.variety {
            Variety::Atomic(primitive) => primitive.key(text),
            Variety::List(item) => {
                items(text).map(|text| item.simple().key(text)).collect::<Vec<_>>().join(" ").into()
            }
            Variety::Union(_) => self.member(text).map_or(text.into(), |member| member.key(text)),
        }
    }

    /// Puts a flaw into words. Of a `secret`, neither the text nor its length is given.
    #[cold]
    pub fn explain(&self, flaw: Flaw, text: &str, secret: bool) -> Problem {
        let shown = if secret { crate::problem::SECRET_VALUE.to_owned() } else { quote(text) };
        let problem = match flaw {
            Flaw::Item => {
                let Variety::List(item) = self.variety else {
                    return self.explain(Flaw::Syntax, text, secret);
                };
                let wrong =
                    items(text).find_map(|text| Some((item.simple().check(text).err()?, text)));
                let (flaw, text) = wrong.unwrap_or((Flaw::Syntax, text));
                return item.simple().explain(flaw, text, secret);
            }
            Flaw::Syntax => Problem::new(
                &rules::VALUE_SYNTAX,
                format!("{shown} is not a valid {}", self.noun()),
            )
            .allowed(self.describe()),
            Flaw::Length => {
                let length = self.measure(text).unwrap_or(0);
                let (min, _) = self.length;
                let side = if length < min { "short" } else { "long" };
                let count =
                    if secret { String::new() } else { format!(" ({})", self.units(length)) };
                Problem::new(&rules::VALUE_LENGTH, format!("{shown} is too {side}{count}"))
                    .allowed(self.describe_length())
            }
            Flaw::Pattern(index) => {
                let pattern = self.patterns[usize::from(index)].source();
                let example = EXAMPLES.iter().find(|example| example.pattern == pattern);
                let example = example.map(|example| format!(", such as `{}`", example.value));
                Problem::new(&rules::VALUE_PATTERN, format!("{shown} does not match the pattern"))
                    .allowed(format!(
                        "text that matches `{pattern}`{}",
                        example.unwrap_or_default()
                    ))
            }
            Flaw::Enumeration => {
                Problem::new(&rules::VALUE_ENUMERATION, format!("{shown} is not a listed value"))
                    .allowed(self.describe())
                    .suggest(nearest(text, self.values.iter().copied()).filter(|_| !secret))
            }
            Flaw::Range => Problem::new(&rules::VALUE_RANGE, format!("{shown} is out of range"))
                .allowed(self.describe_range()),
            Flaw::Digits => {
                Problem::new(&rules::VALUE_DIGITS, format!("{shown} has too many digits"))
                    .allowed(self.describe_digits())
            }
        };
        if secret { problem } else { problem.found(text) }
    }

    fn noun(&self) -> &'static str {
        self.primitive().map_or("value of this union", |primitive| primitive.words().noun)
    }

    fn units(&self, count: usize) -> String {
        let unit = match self.variety {
            Variety::List(_) => "item",
            Variety::Atomic(Primitive::HexBinary | Primitive::Base64Binary) => "byte",
            _ => "character",
        };
        format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
    }

    fn describe_length(&self) -> String {
        match self.length {
            (0, UNBOUNDED) => String::new(),
            (min, UNBOUNDED) => format!("at least {}", self.units(min)),
            (min, max) if min == max => format!("exactly {}", self.units(max)),
            (0, max) => format!("at most {}", self.units(max)),
            (min, max) => format!("{min} to {}", self.units(max)),
        }
    }

    fn describe_range(&self) -> String {
        let side = |bound: Bound<&str>, included: &str, excluded: &str| match bound {
            Bound::Included(limit) => Some(format!("{included} {limit}")),
            Bound::Excluded(limit) => Some(format!("{excluded} {limit}")),
            Bound::Unbounded => None,
        };
        if let (Bound::Included(min), Bound::Included(max)) = (self.min, self.max) {
            return format!("{min} to {max}");
        }
        let sides = [side(self.min, "at least", "above"), side(self.max, "at most", "below")];
        sides.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    }

    fn describe_digits(&self) -> String {
        match self.digits {
            (UNBOUNDED, UNBOUNDED) => String::new(),
            (total, UNBOUNDED) => format!("at most {total} digits"),
            (UNBOUNDED, fraction) => format!("at most {fraction} digits after the point"),
            (total, fraction) => {
                format!("at most {total} digits, {fraction} of them after the point")
            }
        }
    }

    /// What the type allows, in words.
    pub fn describe(&self) -> String {
        if !self.values.is_empty() {
            return one_of(self.values.iter().map(|value| format!("`{value}`")));
        }
        let kind = match self.variety {
            Variety::Atomic(primitive) => primitive.words().description.to_owned(),
            Variety::List(item) => format!("a list of ({})", item.simple().describe()),
            Variety::Union(members) => {
                one_of(members.iter().map(|member| format!("({})", member.simple().describe())))
            }
        };
        let patterns =
            self.patterns.iter().map(|pattern| format!("matching `{}`", pattern.source()));
        let parts = [kind, self.describe_length(), self.describe_range(), self.describe_digits()];
        parts
            .into_iter()
            .chain(patterns)
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(' ').filter(|item| !item.is_empty())
}
