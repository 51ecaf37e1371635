//! Whether two messages mean the same.

use crate::xsd::{DateTime, RawElement, RawNode};
use crate::{Error, Message, Writer};
use epp_runtime::report::{printable, quote, secrets};
use epp_runtime::tables::Schemas;
use std::collections::{BTreeMap, HashMap};

/// The first place where two messages differ in meaning, in words; `None` if there is none.
///
/// Prefixes, white space between elements and words, comments, the order of attributes and
/// `xsi:schemaLocation` are no difference. In valid messages, neither is a default that is spelled
/// out, or another spelling of the same value. Secrets are compared, but not shown.
pub fn difference(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> Option<String> {
    let trees = match (Message::from_xml(&left), Message::from_xml(&right)) {
        (Ok(left), Ok(right)) => [left, right]
            .map(|message| RawElement::from_xml(Writer::new().write_as_received(&message))),
        _ => [RawElement::from_xml(left), RawElement::from_xml(right)],
    };
    let unreadable =
        |side: &str, error: &Error| Some(format!("the {side} one cannot be read: {error}"));
    match &trees {
        [Ok(left), Ok(right)] => elements(left, right, &format!("/{}", label(left)), false)
            .map(|text| printable(&text).into_owned()),
        [Err(error), _] => unreadable("left", error),
        [_, Err(error)] => unreadable("right", error),
    }
}

fn label(element: &RawElement) -> String {
    match element.prefix() {
        None | Some("") => element.name().to_owned(),
        Some(prefix) => format!("{prefix}:{}", element.name()),
    }
}

fn values(left: Option<&str>, right: Option<&str>, path: &str, is_secret: bool) -> Option<String> {
    let words = |text: Option<&str>| {
        text.map(|text| text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    };
    let (left, right) = (words(left), words(right));
    let instant = |text: &Option<String>| text.as_ref()?.parse::<DateTime>().ok();
    let shown = |text: &Option<String>| {
        text.as_ref().map_or("nothing".to_owned(), |text| {
            quote(if is_secret { secrets::MASK } else { text })
        })
    };
    let is_same = left == right || instant(&left).is_some_and(|own| Some(own) == instant(&right));
    (!is_same).then(|| {
        format!("at {path}, {} on the left and {} on the right", shown(&left), shown(&right))
    })
}

/// The values on each side, by name and namespace.
fn attributes(sides: [&RawElement; 2]) -> BTreeMap<(&str, &str), [Option<&str>; 2]> {
    let mut all = BTreeMap::<_, [_; 2]>::new();
    for (side, element) in sides.into_iter().enumerate() {
        for attribute in element.content().attributes() {
            let (name, namespace) = (attribute.name(), attribute.namespace());
            if namespace.is_empty() || !name.to_ascii_lowercase().ends_with("schemalocation") {
                all.entry((name, namespace)).or_default()[side] = Some(attribute.value());
            }
        }
    }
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

fn elements(left: &RawElement, right: &RawElement, path: &str, in_secret: bool) -> Option<String> {
    if (left.namespace(), left.name()) != (right.namespace(), right.name()) {
        let name = |own: &RawElement| {
            if left.name() == right.name() {
                format!("the namespace {}", quote(own.namespace()))
            } else {
                format!("<{}>", label(own))
            }
        };
        return Some(format!(
            "at {path}, {} on the left and {} on the right",
            name(left),
            name(right)
        ));
    }
    let is_secret =
        in_secret || secrets::is_secret_element(&Schemas(crate::SCHEMAS, &[]), left.name());
    let in_attributes = || {
        attributes([left, right]).iter().find_map(|((name, _), [ours, theirs])| {
            values(
                *ours,
                *theirs,
                &format!("{path}/@{name}"),
                is_secret || secrets::is_secret_attribute(&Schemas(crate::SCHEMAS, &[]), name),
            )
        })
    };
    let in_text = || {
        runs(left)
            .into_iter()
            .zip(runs(right))
            .find_map(|(left, right)| values(Some(left), Some(right), path, is_secret))
    };
    in_attributes().or_else(in_text).or_else(|| children(left, right, path, is_secret))
}

fn children(left: &RawElement, right: &RawElement, path: &str, is_secret: bool) -> Option<String> {
    let (mut ours, mut theirs, mut counts) = (left.children(), right.children(), HashMap::new());
    loop {
        let (own, other) = (ours.next(), theirs.next());
        let child = own.or(other)?;
        let count = counts.entry(child.name()).and_modify(|count| *count += 1).or_insert(1);
        let path = if *count == 1 {
            format!("{path}/{}", label(child))
        } else {
            format!("{path}/{}[{count}]", label(child))
        };
        let found = match own.zip(other) {
            Some((own, other)) => elements(own, other, &path, is_secret),
            None => Some(format!(
                "at {path}, only the {} one has this element",
                if own.is_some() { "left" } else { "right" }
            )),
        };
        if found.is_some() {
            return found;
        }
    }
}
