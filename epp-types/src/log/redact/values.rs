//! The texts and the attribute values in XML, which can change while its tags stay.

use crate::log::lines;
use epp_runtime::tokens::markup::{Tag, tags};
use std::ops::Range;

/// Deeper elements are taken for children of the one at this depth.
const DEEPEST: usize = 64;

pub(super) struct Value<'a> {
    /// Without white space around it.
    pub range: Range<usize>,
    /// The start tag of the element that it is in, and the local name of the parent of that.
    pub element: Option<Tag<'a>>,
    pub parent: &'a str,
    /// Its name, if it is an attribute.
    pub attribute: Option<&'a str>,
    /// Whether it describes a trademark (RFC 7848).
    pub is_in_mark: bool,
}

/// Those that are not blank, ascending. A comment and a CDATA section are one each.
pub(super) fn values(text: &str) -> Vec<Value<'_>> {
    let mut walk = Walk { text, open: Vec::new(), found: Vec::new() };
    let mut quoted_until = 0;
    for tag in tags(text) {
        if tag.start < quoted_until {
            continue;
        }
        let rest = &text[tag.start..];
        let quoting = [("<![CDATA[", "]]>"), ("<!--", "-->")]
            .into_iter()
            .find(|(open, _)| rest.starts_with(open));
        if let Some((open, close)) = quoting {
            let start = tag.start + open.len();
            let end = text[start..].find(close).map_or(text.len(), |length| start + length);
            walk.add(start..end, None);
            quoted_until = text.len().min(end + close.len());
            walk.add(
                quoted_until
                    ..text[quoted_until..]
                        .find('<')
                        .map_or(text.len(), |length| quoted_until + length),
                None,
            );
        } else if let Some(end) = tag.end() {
            walk.tag(tag);
            walk.add(end..tag.next, None);
        }
    }
    walk.found
}

struct Walk<'a> {
    text: &'a str,
    open: Vec<Tag<'a>>,
    found: Vec<Value<'a>>,
}

impl<'a> Walk<'a> {
    fn add(&mut self, range: Range<usize>, attribute: Option<&'a str>) {
        let range = lines::trimmed(self.text.as_bytes(), range);
        if !range.is_empty() {
            let parent = self.open.iter().rev().nth(1).map_or("", |parent| parent.local());
            let element = self.open.last().copied();
            let is_in_mark = self.open.iter().any(|tag| tag.name.ends_with("mark"));
            self.found.push(Value { range, element, parent, attribute, is_in_mark });
        }
    }

    fn tag(&mut self, tag: Tag<'a>) {
        if tag.is_end {
            let start = self.open.iter().rposition(|start| start.name == tag.name);
            return self.open.truncate(start.unwrap_or(self.open.len()));
        }
        self.open.truncate(DEEPEST);
        self.open.push(tag);
        for (name, value) in tag.attributes().filter(|(name, _)| !name.starts_with("xmlns")) {
            let start = value.as_ptr().addr() - self.text.as_ptr().addr();
            self.add(start..start + value.len(), Some(name));
        }
        if tag.is_empty() {
            self.open.pop();
        }
    }
}
