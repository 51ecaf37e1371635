//! What became of a command: the server refused it, or never answered.

use super::echoes::Echoes;
use crate::Validator;
use epp_runtime::document::Node;
use epp_runtime::report::printable;
use epp_runtime::secrets::{Names, mask_echo};
use std::fmt;

const MOST_PARTS: usize = 12;
const LONGEST_PART: usize = 500;

/// A response with a code of 2000 or more. Its texts hold no secrets and no control characters.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    pub(super) code: u16,
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) command: Option<Mention>,
}

impl Refusal {
    /// The result code.
    pub fn code(&self) -> u16 {
        self.code
    }

    /// The line on which the response starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The server's own messages and reasons.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The command, if the log has it.
    pub fn command(&self) -> Option<&Mention> {
        self.command.as_ref()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answered {} on line {}", self.code, self.line)?;
        if self.text.is_empty() {
            f.write_str(", with no text")
        } else {
            write!(f, ": {}", self.text)
        }
    }
}

/// A command of a log. It displays as its verb, its object and its `clTRID`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mention {
    pub(super) line: usize,
    pub(super) description: String,
    pub(super) is_certain: bool,
}

impl Mention {
    /// The line on which the command starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Whether it is surely the one. Commands that share a `clTRID`, or have none, leave a doubt.
    pub fn is_certain(&self) -> bool {
        self.is_certain
    }
}

impl fmt::Display for Mention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

/// Gathers the texts below a node, each with the name of its element.
fn leaves(node: Node<'_>, names: Names<'_>, depth: usize, found: &mut Vec<String>) {
    if depth == 0
        || found.len() >= MOST_PARTS
        || node.is_secret()
        || names.hides_element(node.name())
    {
        return;
    }
    let text = node.text();
    if node.children().next().is_none() && !text.trim().is_empty() {
        found.push(format!("<{}> {text}", node.qualified_name()));
    }
    node.children().for_each(|child| leaves(child, names, depth - 1, found));
}

/// A response's messages and reasons, the values that it objects to, and what its extensions say.
pub(super) fn server_text(response: Node<'_>, profile: &Validator, echoes: &Echoes) -> String {
    let listed = profile.secret_names();
    let names = Names::listing(&listed);
    let mut parts = Vec::new();
    let mut details = Vec::new();
    let results = response.children().filter(|part| part.name() == "result");
    for part in results
        .flat_map(Node::children)
        .flat_map(|part| std::iter::once(part).chain(part.children()))
    {
        match part.name() {
            "msg" | "reason" => parts.push(part.text()),
            "value" if part.children().next().is_none() => parts.push(part.text()),
            "value" => part.children().for_each(|value| leaves(value, names, 4, &mut details)),
            _ => {}
        }
    }
    let more = response.children().filter(|part| matches!(part.name(), "extension" | "resData"));
    more.for_each(|part| leaves(part, names, 6, &mut details));

    parts.dedup();
    joined(parts.iter().chain(&details).map(|part| echoes.mask(&mask_echo(part, names))))
}

/// The first parts as one line that is fit to show.
pub(super) fn joined(parts: impl Iterator<Item = String>) -> String {
    let shown = |part: String| {
        let text = part.split_whitespace().collect::<Vec<_>>().join(" ");
        printable(&text[..text.floor_char_boundary(LONGEST_PART)]).into_owned()
    };
    let parts = parts.map(shown).filter(|part| !part.is_empty());
    parts.take(MOST_PARTS).collect::<Vec<_>>().join("; ")
}
