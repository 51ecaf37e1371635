//! Whether two messages mean the same.

use crate::xsd::{DateTime, RawAttribute, RawElement, RawNode};
use crate::{Error, Message, Writer};
use epp_runtime::report::{printable, quote, secrets};
use epp_runtime::tables::Schemas;
use std::collections::{BTreeMap, HashMap};

/// The first place where two messages differ in meaning, in words; `None` if there is none.
///
/// These do not count: prefixes, white space between elements and words, comments, the order of
/// attributes and `xsi:schemaLocation`. If both messages are valid, neither does a default that is
/// spelled out, or another spelling of the same value. Secrets are compared, but not shown.
///
/// ```
/// use epp_types::testing::difference;
///
/// assert_eq!(difference("<a><b>1</b></a>", "<a> <b>1</b> </a>"), None);
/// let found = difference("<a><b>1</b></a>", "<a><b>2</b></a>").unwrap();
/// assert!(found.starts_with("at /a/b,"));
/// ```
pub fn difference(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> Option<String> {
    let trees = match (Message::from_xml(&left), Message::from_xml(&right)) {
        (Ok(left), Ok(right)) => [left, right]
            .map(|message| RawElement::from_xml(Writer::new().write_as_received(&message))),
        _ => [RawElement::from_xml(left), RawElement::from_xml(right)],
    };
    let unreadable =
        |side: &str, error: &Error| Some(format!("the {side} one cannot be read: {error}"));
    match &trees {
        [Ok(left), Ok(right)] => {
            elements(left, right, &Place { path: format!("/{}", label(left)), is_secret: false })
                .map(|text| printable(&text).into_owned())
        }
        [Err(error), _] => unreadable("left", error),
        [_, Err(error)] => unreadable("right", error),
    }
}

/// The place in both messages that is being compared.
struct Place {
    path: String,
    /// Whether its values must not be shown.
    is_secret: bool,
}

/// An attribute's name. Attributes are compared in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct AttributeName<'a> {
    local: &'a str,
    namespace: &'a str,
}

/// The value of one attribute in each message.
#[derive(Default)]
struct AttributeValues<'a> {
    left: Option<&'a str>,
    right: Option<&'a str>,
}

fn label(element: &RawElement) -> String {
    match element.prefix() {
        None | Some("") => element.name().to_owned(),
        Some(prefix) => format!("{prefix}:{}", element.name()),
    }
}

fn values(left: Option<&str>, right: Option<&str>, place: &Place) -> Option<String> {
    let Place { path, is_secret } = place;
    let words = |text: Option<&str>| {
        text.map(|text| text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    };
    let left = words(left);
    let right = words(right);
    let instant = |text: &Option<String>| text.as_ref()?.parse::<DateTime>().ok();
    let shown = |text: &Option<String>| {
        text.as_ref().map_or("nothing".to_owned(), |text| {
            quote(if *is_secret { secrets::MASK } else { text })
        })
    };
    let is_same_instant = || instant(&left).is_some_and(|left| Some(left) == instant(&right));
    let is_same = left == right || is_same_instant();
    (!is_same).then(|| {
        format!("at {path}, {} on the left and {} on the right", shown(&left), shown(&right))
    })
}

/// The attributes of both elements, without schema locations.
fn attributes<'a>(
    left: &'a RawElement,
    right: &'a RawElement,
) -> BTreeMap<AttributeName<'a>, AttributeValues<'a>> {
    let name = |attribute: &'a RawAttribute| AttributeName {
        local: attribute.name(),
        namespace: attribute.namespace(),
    };
    let mut all = BTreeMap::<_, AttributeValues<'a>>::new();
    for attribute in left.content().attributes() {
        all.entry(name(attribute)).or_default().left = Some(attribute.value());
    }
    for attribute in right.content().attributes() {
        all.entry(name(attribute)).or_default().right = Some(attribute.value());
    }
    all.retain(|name, _| {
        name.namespace.is_empty() || !name.local.to_ascii_lowercase().ends_with("schemalocation")
    });
    all
}

/// The text before each child, and after the last.
fn runs(element: &RawElement) -> Vec<&str> {
    let mut runs = vec![""];
    for node in element.content().nodes() {
        match (node, runs.last_mut()) {
            (RawNode::Text(text), Some(run)) => *run = text.as_str(),
            _ => runs.push(""),
        }
    }
    runs
}

fn elements(left: &RawElement, right: &RawElement, place: &Place) -> Option<String> {
    let path = &place.path;
    if left.namespace() != right.namespace() || left.name() != right.name() {
        let name = |element: &RawElement| {
            if left.name() == right.name() {
                format!("the namespace {}", quote(element.namespace()))
            } else {
                format!("<{}>", label(element))
            }
        };
        return Some(format!(
            "at {path}, {} on the left and {} on the right",
            name(left),
            name(right)
        ));
    }
    let schemas = Schemas(crate::SCHEMAS, &[]);
    let is_secret = place.is_secret || secrets::is_secret_element(&schemas, left.name());
    let inside = Place { path: path.clone(), is_secret };
    let in_attributes = || {
        attributes(left, right).iter().find_map(|(name, both)| {
            let place = Place {
                path: format!("{path}/@{}", name.local),
                is_secret: is_secret || secrets::is_secret_attribute(&schemas, name.local),
            };
            values(both.left, both.right, &place)
        })
    };
    let in_text = || {
        runs(left)
            .into_iter()
            .zip(runs(right))
            .find_map(|(left, right)| values(Some(left), Some(right), &inside))
    };
    in_attributes().or_else(in_text).or_else(|| children(left, right, &inside))
}

fn children(left: &RawElement, right: &RawElement, parent: &Place) -> Option<String> {
    let mut left_children = left.children();
    let mut right_children = right.children();
    let mut counts = HashMap::new();
    loop {
        let left_child = left_children.next();
        let right_child = right_children.next();
        let child = left_child.or(right_child)?;
        let count = *counts.entry(child.name()).and_modify(|count| *count += 1).or_insert(1);
        let ordinal = if count == 1 { String::new() } else { format!("[{count}]") };
        let path = format!("{}/{}{ordinal}", parent.path, label(child));
        let Some((left_child, right_child)) = left_child.zip(right_child) else {
            let side = if left_child.is_some() { "left" } else { "right" };
            return Some(format!("at {path}, only the {side} one has this element"));
        };
        let found = elements(left_child, right_child, &Place { path, is_secret: parent.is_secret });
        if found.is_some() {
            return found;
        }
    }
}
