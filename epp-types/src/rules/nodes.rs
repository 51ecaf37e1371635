//! Questions that several rules ask of a node.

use epp_runtime::document::Node;

/// How a response's data reaches the client.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// As the answer to a command about that data.
    Direct,
    /// From the message queue, with code 1301.
    Poll,
}

/// The children of this name that the schema has accepted.
pub(crate) fn named<'a>(parent: Node<'a>, name: &'a str) -> impl Iterator<Item = Node<'a>> {
    parent.children().filter(move |child| child.name_bytes() == name.as_bytes() && child.is_valid())
}

pub(super) fn has_children(node: Node<'_>) -> bool {
    node.children().next().is_some()
}

/// The `add`, `rem` and `chg` of an update.
pub(super) fn changes(update: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    update.children().filter(|part| matches!(part.name(), "add" | "rem" | "chg"))
}

/// Whether it is a checked element of the domain, host or contact mapping.
pub(super) fn is_object(element: Node<'_>) -> bool {
    element.is_valid() && matches!(element.mapping(), "domain" | "host" | "contact")
}

/// The short name of a valid top-level element's standard, such as `domain` or `epp:fee-1.0`.
/// It is empty for any other element.
pub(crate) fn standard(element: Node<'_>) -> &'static str {
    match element.namespace().filter(|_| element.is_valid() && element.global().is_some()) {
        Some(namespace) if !namespace.mapping.is_empty() => namespace.mapping,
        Some(namespace) => {
            namespace.uri.strip_prefix("urn:ietf:params:xml:ns:").unwrap_or_default()
        }
        None => "",
    }
}
